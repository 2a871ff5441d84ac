"""How well trends, a plume's centres, water levels and flow arrows look."""

from __future__ import annotations

from qgis.core import (
    QgsArrowSymbolLayer,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from ...core.groundwater.trends import NEVER_DETECTED, UNTESTED
from ...ui.plots.verdicts import LOOKS, WATER, Look
from ...ui.text import tr
from .contours import style_contours
from .labels import label_settings, set_labels, text_format
from .symbols import print_marker, set_rules

_SHAPES = {"up": ("equilateral_triangle", 0), "down": ("equilateral_triangle", 180)}


def _marker(look: Look) -> QgsMarkerSymbol:
    name, angle = _SHAPES.get(look.shape, (look.shape, 0))
    symbol = print_marker(look.colour, look.size, name)
    symbol.setAngle(angle)
    return symbol


def _label_points(layer: QgsVectorLayer, expression: str, distance: float) -> None:
    """Where they would overlap, some are left out."""
    labels = label_settings(expression, text_format(7, halo=0.6))
    labels.dist, labels.priority = distance, 8
    set_labels(layer, labels)


def style_trends(layer: QgsVectorLayer) -> None:
    """Triangles point the way of the trend, so that it reads without colour too."""
    rules = {verdict: f"detections > 0 AND trend = '{verdict}'" for verdict in LOOKS}
    rules[NEVER_DETECTED] = "detections = 0 AND trend <> ''"
    rules[UNTESTED] = "coalesce(trend, '') = ''"
    set_rules(layer, [(rules[key], tr(key), _marker(look)) for key, look in LOOKS.items()])
    _label_points(layer, "well", 2.2)


def style_levels(layer: QgsVectorLayer) -> None:
    layer.setRenderer(QgsSingleSymbolRenderer(print_marker(WATER, 1.8)))
    _label_points(layer, "well || '\\n' || round(level, 3)", 1.2)


def style_level_contours(layer: QgsVectorLayer) -> None:
    """As any contours, but blue, to stand apart from those of a plume beneath."""
    style_contours(layer)
    for rule in layer.renderer().rootRule().children():
        rule.symbol().setColor(QColor(WATER))
        rule.symbol().setWidth(0.3)
    labels = layer.labeling().settings()
    colour = QgsProperty.fromValue(QColor(WATER))
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Color, colour)
    set_labels(layer, labels)


def style_arrows(layer: QgsVectorLayer) -> None:
    arrow = QgsArrowSymbolLayer()
    arrow.setIsCurved(False)
    arrow.setArrowStartWidth(0.45)
    arrow.setArrowWidth(0.45)
    arrow.setHeadLength(2.2)
    arrow.setHeadThickness(0.9)
    look = {"color": WATER, "outline_color": "white", "outline_width": "0.1"}
    arrow.setSubSymbol(QgsFillSymbol.createSimple(look))
    symbol = QgsLineSymbol()
    symbol.changeSymbolLayer(0, arrow)  # the constructor of QGIS 3.22 would let Python delete it
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def style_plume(layer: QgsVectorLayer) -> None:
    """The centres of mass grow darker from the first round to the last."""
    marker = print_marker("white", 3.2, "diamond")
    age = 'day(age("date", minimum("date"))) / day(age(maximum("date"), minimum("date")))'
    colour = QgsProperty.fromExpression(f"color_hsl(285, 60, 90 - 65 * {age})")
    marker.symbolLayer(0).setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillColor, colour)
    marker.setColor(QColor("#8e44ad"))
    layer.setRenderer(QgsSingleSymbolRenderer(marker))
    _label_points(layer, """format_date("date", 'yyyy-MM')""", 1.8)


def style_ranking(layer: QgsVectorLayer) -> None:
    """A circle's area follows what the map would lose without its well."""
    marker = print_marker("#fee090", 3.0)
    size = "1.2 + 5 * sqrt(coalesce(loss / maximum(loss), 0))"
    marker.setDataDefinedSize(QgsProperty.fromExpression(size))
    layer.setRenderer(QgsSingleSymbolRenderer(marker))
    _label_points(layer, """"rank" || '. ' || well""", 2.4)


WELL_STYLES = {
    "plume": style_plume,
    "ranking": style_ranking,
    "trends": style_trends,
    "levels": style_levels,
    "level_contours": style_level_contours,
    "arrows": style_arrows,
}
"""By the kind of output."""
