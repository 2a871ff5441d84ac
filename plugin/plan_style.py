"""How planned samples look on the map."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from ..ui.plots.colours import ACCENT, STRUCTURES
from ..ui.text import tr


def style_plan(layer: QgsVectorLayer) -> None:
    """Marked by kind, and each labelled with its rank, even in a close pair."""
    kinds = (("diamond", ACCENT, tr("new location")), ("square", STRUCTURES[4], tr("replicate")))
    present, classes = layer.uniqueValues(layer.fields().lookupField("replicate")), []
    for code, (shape, colour, words) in enumerate(kinds):
        look = {"name": shape, "color": colour, "size": "3.6", "outline_color": "white"}
        if code in present:
            classes.append(QgsRendererCategory(code, QgsMarkerSymbol.createSimple(look), words))
    layer.setRenderer(QgsCategorizedSymbolRenderer("replicate", classes))
    text = QgsTextFormat()
    halo = text.buffer()
    halo.setEnabled(True)
    text.setBuffer(halo)
    labels = QgsPalLayerSettings()
    labels.fieldName, labels.dist, labels.displayAll = "rank", 1.5, True
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
