"""How planned samples look on the map."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsRendererCategory,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...ui.plots.colours import ACCENT, STRUCTURES
from ...ui.text import tr
from .labels import label_all
from .symbols import marker


def style_plan(layer: QgsVectorLayer) -> None:
    """Marked by kind, and each labelled with its rank, even in a close pair."""
    kinds = (("diamond", ACCENT, tr("new location")), ("square", STRUCTURES[4], tr("replicate")))
    present, classes = layer.uniqueValues(layer.fields().lookupField("replicate")), []
    for code, (shape, colour, words) in enumerate(kinds):
        if code in present:
            classes.append(QgsRendererCategory(code, marker(colour, 3.6, shape, "white", 0), words))
    layer.setRenderer(QgsCategorizedSymbolRenderer("replicate", classes))
    label_all(layer, "rank")


def paint_plan(painter: QPainter, pixels: np.ndarray) -> None:
    """On the preview: each location as a disc with its rank, the first ones on top."""
    painter.save()
    font = painter.font()
    font.setPixelSize(10)
    painter.setFont(font)
    painter.setPen(QPen(QColor("black"), 1))
    painter.setBrush(QColor("#f0e442"))
    for rank, (x, y) in reversed(list(enumerate(pixels.tolist(), 1))):
        painter.drawEllipse(QPointF(x, y), 8, 8)
        painter.drawText(QRectF(x - 15, y - 8, 30, 16), Qt.AlignmentFlag.AlignCenter, str(rank))
    painter.restore()
