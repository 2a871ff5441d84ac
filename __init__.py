"""Sillmark: variography, kriging and simulation for QGIS."""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS's entry point. The import is late so that `sillmark.core` works without QGIS."""
    from .plugin.desktop.menu import SillmarkPlugin

    return SillmarkPlugin(iface)
