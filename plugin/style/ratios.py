"""Samples by the ratio of their result to its limit."""

from __future__ import annotations

from qgis.core import QgsVectorLayer

from ...ui.ratios import CLASSES
from ...ui.text import tr
from .symbols import marker, set_rules


def style_ratios(layer: QgsVectorLayer) -> None:
    rules = []
    for level, (label, colour, size, rule) in reversed(list(enumerate(CLASSES))):
        symbol = marker(colour, size)
        symbol.symbolLayer(0).setRenderingPass(level)  # the worst of a hole's samples lies on top
        rules.append((rule, tr(label), symbol))
    set_rules(layer, rules, keep_unused=True)
