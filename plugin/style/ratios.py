"""Samples by the ratio of their result to its limit."""

from __future__ import annotations

from qgis.core import QgsMarkerSymbol, QgsRuleBasedRenderer, QgsVectorLayer

from ...ui.ratios import CLASSES
from ...ui.text import tr


def style_ratios(layer: QgsVectorLayer) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for level, (label, colour, size, rule) in reversed(list(enumerate(CLASSES))):
        symbol = QgsMarkerSymbol.createSimple(
            {"color": colour, "size": str(size), "outline_color": "#222222", "outline_width": "0.2"}
        )
        symbol.symbolLayer(0).setRenderingPass(level)  # the worst of a hole's samples lies on top
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, rule, tr(label)))
    layer.setRenderer(QgsRuleBasedRenderer(root))
