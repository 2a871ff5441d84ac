"""The user's own layers, over which a figure is drawn."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsMapLayer,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
)

from ..read.features import is_point_layer
from ..style.layers import KIND, is_ours, is_outline
from .sheet import Sheet

_MOST_LEGEND_ROWS = 8


def base_layers(project: QgsProject, without: Collection[str]) -> list[QgsMapLayer]:
    """Those that are switched on, from the top down. `without` holds layers' sources."""
    root = project.layerTreeRoot()
    shown = {layer.id() for layer in root.checkedLayers()}
    return [
        layer
        for layer in root.layerOrder()
        if layer.id() in shown
        and layer.isValid()
        and layer.isSpatial()
        and not is_ours(layer)
        and layer.source() not in without
    ]


def stacked(own: Sequence[QgsMapLayer], base: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """The user's points, lines and outlines go over our coloured areas, and all else beneath."""

    def is_line_work(layer: QgsMapLayer) -> bool:
        return is_point_layer(layer) or is_outline(layer)

    filled = next((at for at, layer in enumerate(base) if not is_line_work(layer)), len(base))
    areas = next((at for at, layer in enumerate(own) if _is_area(layer)), len(own))
    return [*own[:areas], *base[:filled], *own[areas:], *base[filled:]]


def _is_area(layer: QgsMapLayer) -> bool:
    return not isinstance(layer, QgsVectorLayer) or layer.customProperty(KIND) == "bands"


def for_legend(base: Sequence[QgsMapLayer], sheet: Sheet, project: QgsProject) -> list[QgsMapLayer]:
    """The vector layers that reach the site, for as long as their symbols are few."""
    listed, rows = [], 0
    for layer in base:
        if isinstance(layer, QgsVectorLayer) and layer.renderer():
            count = len(layer.renderer().symbols(QgsRenderContext()))
            if count and rows + count <= _MOST_LEGEND_ROWS and _reaches(layer, sheet, project):
                listed.append(layer)
                rows += count
    return listed


def _reaches(layer: QgsVectorLayer, sheet: Sheet, project: QgsProject) -> bool:
    transform = QgsCoordinateTransform(sheet.crs, layer.crs(), project)
    try:
        return transform.transformBoundingBox(sheet.extent).intersects(layer.extent())
    except QgsCsException:
        return False
