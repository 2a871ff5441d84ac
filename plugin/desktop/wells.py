"""The wells on the map while the dock shows them: verdicts to click on, and flow arrows."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.gui import QgsMapCanvas, QgsMapToolPan
from qgis.PyQt.QtCore import QEvent, QLineF, QObject, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ...core.groundwater.trends import Trend
from ...core.workflow.steps.trends import WellTrends
from ...core.workflow.steps.water_levels import WaterTable
from ...ui.dock import Dock
from ...ui.plots.markers import polygon
from ...ui.plots.verdicts import LOOKS, WATER, Look
from ...ui.text import tr
from .canvas import CanvasDrawing

_REACH = 12
"""In pixels: how near to a well a click must be."""
_PIXELS_PER_MILLIMETRE = 3.8
_CORNERS = {
    "up": np.array([(-0.43, 0.25), (0.43, 0.25), (0, -0.5)]),
    "down": np.array([(-0.43, -0.25), (0.43, -0.25), (0, 0.5)]),
    "square": np.array([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]),
}


def _paint_look(painter: QPainter, x: float, y: float, look: Look) -> None:
    size = (
        max(look.size, 2.4) * _PIXELS_PER_MILLIMETRE * (1.2 if look.shape in ("up", "down") else 1)
    )
    painter.setPen(QPen(QColor("black"), 1))
    painter.setBrush(QColor(look.colour))
    if look.shape in _CORNERS:
        painter.drawPolygon(polygon(size * _CORNERS[look.shape] + (x, y)))
    else:
        painter.drawEllipse(QPointF(x, y), size / 2, size / 2)


class WellMarks(CanvasDrawing):
    """It lies over the preview."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setZValue(self.zValue() + 1)
        self.trends: WellTrends | None = None
        self.chosen: Trend | None = None
        self.table: WaterTable | None = None

    def well_pixels(self, found: WellTrends) -> np.ndarray:
        return self._pixels(found.frame, np.array([own.series.place for own in found.trends]))

    def paint(self, painter: QPainter, option: Any = None, widget: Any = None) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.table:
            self._paint_arrows(painter, self.table)
        if self.trends:
            self._paint_trends(painter, self.trends)

    def _paint_arrows(self, painter: QPainter, table: WaterTable) -> None:
        site, arrows = table.flow.levels.site, table.arrows
        tails, heads = (
            self._pixels(site.frame, arrows.tails),
            self._pixels(site.frame, arrows.heads),
        )
        barbs = (heads - tails) / 3
        across = barbs[:, ::-1] * (0.45, -0.45)
        starts = np.vstack([tails, heads - barbs + across, heads - barbs - across])
        lines = [QLineF(*ends) for ends in np.hstack([starts, np.tile(heads, (3, 1))]).tolist()]
        for colour, width in (("white", 3.6), (WATER, 1.8)) if lines else ():
            painter.setPen(QPen(QColor(colour), width, cap=Qt.PenCapStyle.RoundCap))
            painter.drawLines(lines)

    def _paint_trends(self, painter: QPainter, found: WellTrends) -> None:
        wells = list(zip(found.trends, self.well_pixels(found).tolist()))
        for trend, (x, y) in sorted(wells, key=lambda well: LOOKS[well[0].kind].size):
            _paint_look(painter, x, y, LOOKS[trend.kind])
        for x, y in (at for trend, at in wells if trend is self.chosen):
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in (("white", 4), ("black", 1.6)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawEllipse(QPointF(x, y), 15, 15)
        kinds = {trend.kind for trend in found.trends}
        self._paint_key(painter, [key for key in LOOKS if key in kinds])

    def _paint_key(self, painter: QPainter, keys: list[str]) -> None:
        """In the one corner that the preview's legend never takes."""
        metrics, hint = painter.fontMetrics(), tr("Click a well")
        line = max(metrics.height(), 20)
        width = 26 + max(metrics.horizontalAdvance(tr(key)) for key in [*keys, hint])
        box = QRectF(self._canvas.width() - width - 14, 14, width, line * (len(keys) + 1))
        painter.fillRect(box.adjusted(-6, -4, 6, 4), QColor(255, 255, 255, 225))
        painter.setPen(QColor("black"))
        painter.drawText(box, Qt.AlignmentFlag.AlignLeft, hint)
        for position, key in enumerate(keys, 1):
            place = QRectF(box.left() + 26, box.top() + position * line, width, line)
            _paint_look(painter, box.left() + 10, place.center().y(), LOOKS[key])
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter, tr(key))


class WellsOnMap(QObject):
    """A click on a well plots its series, whichever map tool is in use."""

    def __init__(self, canvas: QgsMapCanvas, dock: Dock) -> None:
        super().__init__(dock)
        self.canvas, self.dock, self.session = canvas, dock, dock.session
        self.marks, self._taken = WellMarks(canvas), False
        self.session.changed.connect(self._follow)
        dock.visibilityChanged.connect(self._follow)
        canvas.viewport().installEventFilter(self)

    def close(self) -> None:
        self.session.changed.disconnect(self._follow)
        self.dock.visibilityChanged.disconnect(self._follow)
        self.canvas.viewport().removeEventFilter(self)
        self.canvas.scene().removeItem(self.marks)

    def _follow(self, *_: object) -> None:
        session, marks, page = self.session, self.marks, self.dock.plots.chooser.currentData()
        shown = self.dock.isVisible() and session.state.output.preview
        trends = session.value("well_trends") if shown and page == "series" else None
        preview = session.preview() if shown and session.site else None
        table = session.value("water_table") if preview and preview.of == "waterlevels" else None
        now = trends, trends and trends.of(session.state.wells.shown_well), table
        if now != (marks.trends, marks.chosen, marks.table):
            marks.trends, marks.chosen, marks.table = now
            marks.update()

    def eventFilter(self, watched: QObject, event: Any) -> bool:
        """The pan tool does not get such a click, since it would move the map."""
        if event.type() == QEvent.Type.MouseButtonRelease and self._taken:
            self._taken = False
            return True
        pressed = event.type() == QEvent.Type.MouseButtonPress
        if not (pressed and self.marks.trends and event.button() == Qt.MouseButton.LeftButton):
            return False
        found, at = self.marks.trends, (event.pos().x(), event.pos().y())
        distances = np.nan_to_num(np.hypot(*(self.marks.well_pixels(found) - at).T), nan=np.inf)
        if distances.min() > _REACH:
            return False
        # Wells at one place take turns.
        nearest = [own for own, far in zip(found.trends, distances) if far < distances.min() + 1]
        turn = nearest.index(self.marks.chosen) + 1 if self.marks.chosen in nearest else 0
        self.session.set(shown_well=nearest[turn % len(nearest)].series.name)
        self._taken = isinstance(self.canvas.mapTool(), QgsMapToolPan)
        return self._taken
