"""Layers in 3-D: a band, or some features, for each level, of which the map shows one."""

from __future__ import annotations

import json
import math

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer

_PROPERTY = "sillmark/levels"


def mark_levels(layer: QgsMapLayer, text: str) -> None:
    """Let `show_level` find this layer, also once the project has been saved and opened."""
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
    renderer = layer.renderer().clone()
    band = (renderer.usesBands()[0] - 1) // count * count + level + 1
    if band == renderer.usesBands()[0]:
        return
    if hasattr(renderer, "setInputBand"):  # from QGIS 3.38
        renderer.setInputBand(band)
    elif hasattr(renderer, "setBand"):
        renderer.setInput(layer.dataProvider())
        renderer.setBand(band)
    elif hasattr(renderer, "classes"):
        renderer = type(renderer)(layer.dataProvider(), band, renderer.classes())
    layer.setRenderer(renderer)
    layer.triggerRepaint()
