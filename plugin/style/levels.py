"""Layers in 3-D: a band, or some features, for each level, of which the map shows one."""

from __future__ import annotations

import json
import math

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer

from .bands import show_band
from .rounds import mark_rounds

_PROPERTY = "sillmark/levels"


def mark_levels(layer: QgsMapLayer, text: str) -> None:
    """Let `show_level` find this layer, also once the project has been saved and opened."""
    if isinstance(stored := json.loads(text), dict):  # rounds take the place of levels
        mark_rounds(layer, stored["periods"])
        return
    layer.setCustomProperty(_PROPERTY, text)
    _turn(layer, math.inf)


def show_level(project: QgsProject, height: float) -> None:
    for layer in project.mapLayers().values():
        if layer.isValid():
            _turn(layer, height)


def _turn(layer: QgsMapLayer, height: float) -> None:
    if not (text := layer.customProperty(_PROPERTY)):
        return
    top, thickness, count = json.loads(text)
    level = int(min(max((top - height) / thickness, 0), count - 1))
    if not isinstance(layer, QgsRasterLayer):
        layer.setSubsetString(f'"level" = {level + 1}')
        return
    show_band(layer, (layer.renderer().usesBands()[0] - 1) // count * count + level + 1)
