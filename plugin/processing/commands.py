"""An algorithm's run as a `qgis_process` command."""

from __future__ import annotations

import os
import re
import shlex
import shutil
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

from qgis.core import QgsApplication

from ...core.workflow.settings.options import LAYER_KINDS, Kind
from ...core.workflow.sources import Sources
from ...core.workflow.state import State
from .parameters import parameters_from

UNSAVED = "(save these features as a layer of their own first)"


def command_line(algorithm: Any, state: State, sources: Sources, others: Mapping[str, str]) -> str:
    """The settings that differ from their defaults, and `others`, quoted for the shell.

    A layer is named by its source. A list of layers gives its parameter once for each.
    """
    words = []
    for key, value in {**parameters_from(state, algorithm.options), **others}.items():
        option = algorithm.options.get(key.lower())
        if option and option.kind in (*LAYER_KINDS, Kind.TABLE):
            words += [f"{key}={uri or UNSAVED}" for uri in sources(key.lower()).uris]
        else:
            words.append(f"{key}={str(value).lower() if isinstance(value, bool) else value}")
    windows = os.name == "nt"
    name = program(Path(QgsApplication.prefixPath()), windows)
    parts = [name, "run", f"sillmark:{algorithm.key}", "--", *words]
    return " ".join(map(quoted_for_cmd if windows else shlex.quote, parts))


def program(prefix: PurePath, windows: bool) -> str:
    """What starts `qgis_process` for the QGIS that is installed under this prefix."""
    if windows:  # OSGeo4W has a batch file for each of its QGIS packages, such as apps/qgis-ltr
        if prefix.parent.name.lower() == "apps":
            return str(prefix.parent.parent / "bin" / f"qgis_process-{prefix.name}.bat")
        return "qgis_process"
    for name in ("qgis_process.bin", "qgis_process"):  # Debian 12's script of the second name fails
        if shutil.which(name):
            return name
    bundled = (Path(prefix, folder, "qgis_process") for folder in ("bin", "", "Contents/MacOS"))
    return next((str(path) for path in bundled if path.is_file()), "qgis_process")


def quoted_for_cmd(word: str) -> str:
    """A per cent sign would start a variable even within quotes."""
    if re.fullmatch(r"[\w=.:\\/-]+", word):
        return word
    return '"' + word.replace('"', '""').replace("%", '"^%"') + '"'
