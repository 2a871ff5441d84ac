"""What all plots share: the theme, plain axes, a caption, and handles to drag."""

from __future__ import annotations

import html
from collections.abc import Sequence
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QColor, QPalette
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from ..._vendor import pyqtgraph as pg

pg.setConfigOptions(antialias=True)  # our own copy of pyqtgraph, so no other plugin is affected

DASHED, DOTTED = Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
Table = dict[str, Any]
"""A plot's numbers, as columns by name."""


class Plot(QWidget):
    """Panels side by side, over a caption that serves as their legend."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.canvas = pg.GraphicsLayoutWidget(self)
        self.canvas.setAntialiasing(True)
        self.canvas.ci.setContentsMargins(2, 2, 6, 0)
        self.canvas.ci.setSpacing(4)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.caption = QLabel(self)
        self.caption.setTextFormat(Qt.TextFormat.RichText)
        self.caption.setWordWrap(True)
        self.caption.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.caption.setContentsMargins(4, 0, 4, 2)
        self.small_font = self.font()
        self.small_font.setPointSizeF(max(self.font().pointSizeF() * 0.87, 7.0))
        self.caption.setFont(self.small_font)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.canvas, 1)
        layout.addWidget(self.caption)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)
        self.canvas.setBackground(None)
        self.panels: list[pg.PlotItem] = []
        self.table: Table = {}
        self._shares: tuple[Any, ...] = ((), ())
        self.canvas.sigDeviceRangeChanged.connect(lambda *_: self.divide(*self._shares))
        self._labels: dict[tuple[int, str], str] = {}

    @property
    def ink(self) -> QColor:
        """The theme's colour for text. A style sheet sets it on the caption."""
        self.caption.ensurePolished()
        return self.caption.palette().color(self.caption.foregroundRole())

    def faint(self, opacity: float) -> QColor:
        colour = self.ink
        colour.setAlphaF(opacity)
        return colour

    def add_panel(
        self, row: int = 0, column: int = 0, box: pg.ViewBox | None = None
    ) -> pg.PlotItem:
        panel = pg.PlotItem(viewBox=box or pg.ViewBox(enableMenu=False), enableMenu=False)
        panel.setMouseEnabled(False, False)
        panel.hideButtons()
        for side in ("left", "bottom"):
            axis = panel.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=self.small_font, tickLength=3, maxTickLevel=1)
            axis.label.setFont(self.small_font)
        panel.getAxis("bottom").setStyle(tickTextHeight=12, autoExpandTextSpace=False)
        self.canvas.addItem(panel, row, column)
        self.panels.append(panel)
        self._theme(panel)
        return panel

    def divide(
        self,
        columns: Sequence[float],
        rows: Sequence[float] = (1,),
        left: float = 0,
        bottom: float = 0,
    ) -> None:
        """Share out the room in these proportions. Qt's stretch factors follow the labels.

        The first column gets `left` pixels more, and the last row `bottom` more, for their axes.
        """
        self._shares, layout = (columns, rows, left, bottom), self.canvas.ci.layout
        for shares, room, fix, extra, edge in (
            (columns, self.canvas.width() - 8, layout.setColumnFixedWidth, left, 0),
            (rows, self.canvas.height() - 2, layout.setRowFixedHeight, bottom, len(rows) - 1),
        ):
            room -= 4 * (np.count_nonzero(shares) - 1) + extra
            for index, share in enumerate(shares):
                fix(index, max(room, 0) * share / sum(shares) + extra * (index == edge))

    def _theme(self, panel: pg.PlotItem) -> None:
        for side in ("left", "bottom"):
            panel.getAxis(side).setPen(self.faint(0.55))
            panel.getAxis(side).setTextPen(self.ink)

    def label(self, panel: pg.PlotItem, side: str, text: str) -> None:
        """Name an axis. The text may hold a user's words, and stays text."""
        if self._labels.get((id(panel), side)) != text:
            self._labels[id(panel), side] = text
            panel.setLabel(side, html.escape(text))

    def set_caption(self, *entries: tuple[str, Any, str]) -> None:
        """Each entry is a symbol, its colour (None for the ink) and its words."""
        parts = []
        for symbol, colour, words in entries:
            style = f' style="color:{QColor(colour).name()}"' if colour is not None else ""
            mark = f"<b{style}>{html.escape(symbol)}</b>&nbsp;" if symbol else ""
            text = html.escape(words)
            parts.append(mark + (text.replace(" ", "&nbsp;") if symbol else text))
        self.caption.setText(" &nbsp; ".join(parts))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            for panel in getattr(self, "panels", ()):
                self._theme(panel)
        super().changeEvent(event)


def add_to(panel: pg.PlotItem, item: Any, depth: float = 0) -> Any:
    """Put an item in a panel, where it does not affect the axes, and give it back."""
    item.setZValue(depth)
    panel.addItem(item, ignoreBounds=True)
    return item


def set_ranges(panel: pg.PlotItem, x: Any, y: Any, padding: float = 0.0) -> None:
    """Show from the least to the greatest finite value of `x` and of `y`."""
    spans = []
    for values in (x, y):
        values = np.asarray(values, dtype=float).ravel()
        values = values[np.isfinite(values)]
        spans.append((float(values.min()), float(values.max())) if values.size else (0.0, 1.0))
    panel.setRange(xRange=spans[0], yRange=spans[1], padding=padding)


Dragged = Callable[[np.ndarray, np.ndarray, bool], None]
"""Takes where a handle was, where it is being dragged to, and whether the drag goes on."""


class Handle(pg.TargetItem):
    """It only reports a drag. It moves when the plot is next drawn from the changed state."""

    def __init__(self, dragged: Dragged, symbol: str = "o", size: int = 13) -> None:
        super().__init__(size=size, symbol=symbol, movable=True)
        self._dragged = dragged
        self._start = self._grip = np.zeros(2)
        self.setCursor(Qt.CursorShape.SizeAllCursor)

    def show_at(self, x: float, y: float, colour: Any, ink: QColor, hollow: bool = False) -> None:
        self.setPos(x, y)
        self.setPen(pg.mkPen(colour if hollow else ink, width=2 if hollow else 1))
        self.setBrush(pg.mkBrush(None if hollow else colour))
        self.setHoverPen(pg.mkPen(ink, width=2))
        self.setHoverBrush(pg.mkBrush(colour))
        self.show()

    def _in_plot(self, scene_point: Any) -> np.ndarray:
        point = self.getViewBox().mapSceneToView(scene_point)
        return np.array([point.x(), point.y()])

    def mouseDragEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        if event.isStart():
            self._start = np.array([self.pos().x(), self.pos().y()])
            self._grip = self._in_plot(event.buttonDownScenePos()) - self._start
        self._dragged(
            self._start, self._in_plot(event.scenePos()) - self._grip, not event.isFinish()
        )
