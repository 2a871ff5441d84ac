"""The samples by their ratio to a limit, drawn over the map while the Screen step is open."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...ui.ratios import CLASSES, RatioMarkers
from ...ui.text import tr
from .canvas import CanvasDrawing, corner_boxes, emptiest
from .overlay import Overlay


class RatioOverlay(CanvasDrawing):
    def __init__(self, canvas: QgsMapCanvas, beneath: Overlay) -> None:
        super().__init__(canvas)
        self._beneath = beneath
        self.shown: RatioMarkers | None = None

    def display(self, markers: RatioMarkers | None) -> None:
        if markers is not self.shown:
            self.shown = markers
            self.update()

    def paint(self, painter: QPainter, option: Any = None, widget: Any = None) -> None:
        if (markers := self.shown) is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pixels = self._pixels(markers.frame, markers.points)
        known = np.isfinite(pixels).all(axis=1)
        for (x, y), kind in zip(pixels[known].tolist(), markers.classes[known].tolist()):
            self._marker(painter, QPointF(x, y), kind)
        self._legend(painter, markers, pixels[known])

    def _marker(self, painter: QPainter, centre: QPointF, kind: int) -> None:
        """A white ring sets it off from the colours of the preview."""
        radius = CLASSES[kind].size / 2 * self._canvas.logicalDpiX() / 25.4
        painter.setBrush(QColor(CLASSES[kind].colour))
        for colour, width in (("white", 3), ("#222222", 1)):
            painter.setPen(QPen(QColor(colour), width))
            painter.drawEllipse(centre, radius, radius)

    def _legend(self, painter: QPainter, markers: RatioMarkers, pixels: np.ndarray) -> None:
        """In a corner that the preview's legend leaves free."""
        kinds, metrics = np.unique(markers.classes)[::-1].tolist(), painter.fontMetrics()
        line, labels = 1.25 * metrics.height(), [tr(CLASSES[kind].label) for kind in kinds]
        title = metrics.elidedText(markers.title, Qt.TextElideMode.ElideMiddle, round(14 * line))
        widths = [1.2 * line + metrics.horizontalAdvance(label) for label in labels]
        width = max(metrics.horizontalAdvance(title), *widths) + 2
        boxes = corner_boxes(self._canvas, width, line * (len(kinds) + 1))
        free = [box for box in boxes if not box.intersects(self._beneath.legend_box)]
        box = emptiest(free or boxes, pixels)
        painter.fillRect(box.adjusted(-6, -4, 6, 2), QColor(255, 255, 255, 225))
        for position, text in enumerate([title, *labels]):
            place = QRectF(box.left(), box.top() + position * line, width, line)
            if position:
                centre = QPointF(place.left() + 0.45 * line, place.center().y())
                self._marker(painter, centre, kinds[position - 1])
                place.adjust(1.2 * line, 0, 0, 0)
            painter.setPen(QColor("black"))
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, text)
