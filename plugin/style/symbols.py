"""The markers and the rule-based legends that all styles share."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import QgsMarkerSymbol, QgsRuleBasedRenderer, QgsSymbol, QgsVectorLayer


def marker(
    colour: str, size: float, shape: str = "circle", edge: str = "#222222", width: float = 0.2
) -> QgsMarkerSymbol:
    """Its size, and the `width` of its edge, are in millimetres."""
    look = {"name": shape, "color": colour, "size": str(size)}
    return QgsMarkerSymbol.createSimple(look | {"outline_color": edge, "outline_width": str(width)})


def print_marker(colour: str, size: float, shape: str = "circle") -> QgsMarkerSymbol:
    """With a thin black edge, which stays sharp on paper."""
    return marker(colour, size, shape, "black", 0.15)


def set_rules(
    layer: QgsVectorLayer, rules: Iterable[tuple[str, str, QgsSymbol]], keep_unused: bool = False
) -> None:
    """Each rule is a condition, its words in the legend, and its symbol."""
    root = QgsRuleBasedRenderer.Rule(None)
    for condition, words, symbol in rules:
        if keep_unused or any(True for _ in layer.getFeatures(condition)):
            root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, words))
    layer.setRenderer(QgsRuleBasedRenderer(root))
