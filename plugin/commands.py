"""An algorithm's call as a `qgis_process` command."""

from __future__ import annotations

import os
import shlex
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject


def command_line(key: str, parameters: dict[str, Any]) -> str:
    """Layers of the project are named by their source. Quoted for this system's shell."""
    words = ["qgis_process", "run", f"sillmark:{key}", "--"]
    for name, value in parameters.items():
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        layer = QgsProject.instance().mapLayer(value) if isinstance(value, str) else None
        if layer is not None:
            prefix = "" if layer.providerType() in ("ogr", "gdal") else f"{layer.providerType()}://"
            value = prefix + layer.publicSource()
        words.append(f"{name}={str(value).lower() if isinstance(value, bool) else value}")
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if os.name != "nt":
        return shlex.quote(word)
    return (
        word
        if word.replace("_", "").replace("=", "").replace(":", "").replace("-", "").isalnum()
        else '"' + word.replace('"', '""') + '"'
    )
