"""Where the plugin's own files are, and its version."""

from __future__ import annotations

import configparser
from functools import lru_cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
ICON = ROOT / "resources" / "icons" / "sillmark.svg"
EXAMPLE = ROOT / "resources" / "example"
GROUNDWATER_EXAMPLE = ROOT / "resources" / "groundwater" / "idaho.geojson"
LANGUAGES = ROOT / "resources" / "i18n"
MANUAL = ROOT / "docs"


@lru_cache(maxsize=1)
def version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]
