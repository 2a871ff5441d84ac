"""Drawing a section's line on the map: by one drag, or by a click at each end."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor

from ...ui.plots.colours import ACCENT


class SectionTool(QgsMapTool):
    """`drawn` gives both ends, in the canvas's CRS. Then the tool before this one is back."""

    drawn = pyqtSignal(QgsPointXY, QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._start: QgsPointXY | None = None
        self._band: QgsRubberBand | None = None
        self._before: QgsMapTool | None = None

    def begin(self) -> None:
        if self.canvas().mapTool() is not self:
            self._before = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def canvasPressEvent(self, event: Any) -> None:
        if self._start is None:
            self._start, self._band = event.mapPoint(), QgsRubberBand(self.canvas())
            self._band.setColor(QColor(ACCENT))
            self._band.setWidth(2)
            for _ in range(2):
                self._band.addPoint(self._start)

    def canvasMoveEvent(self, event: Any) -> None:
        if self._band is not None:
            self._band.movePoint(event.mapPoint())

    def canvasReleaseEvent(self, event: Any) -> None:
        start, end = self._start, event.mapPoint()
        if start is not None and start.distance(end) > 8 * self.canvas().mapUnitsPerPixel():
            self.end()
            self.drawn.emit(start, end)

    def end(self) -> None:
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._before is not None:
                self.canvas().setMapTool(self._before)

    def deactivate(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
        self._start = self._band = None
        super().deactivate()
