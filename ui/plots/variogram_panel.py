"""One panel of a variogram plot: the points of one curve, the model over them, and its handles."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF

from ..._vendor import pyqtgraph as pg
from ...core.messages import number
from ...core.model.model import Model
from ...core.variogram.curves import Curve, EmpiricalVariogram
from ...core.variogram.lags import SOUND_PAIRS
from ..text import tr
from .base import DASHED, DOTTED, Handle, add_to
from .colours import ACCENT, structure_colour
from .curves import structure_curves
from .dragging import drag_sill, drag_structure, shown_range
from .model_plot import ModelPlot

_BAR_HEIGHT = 0.13
"""The tallest bar of pair counts, as a share of the plot's height."""
_HOVER_PIXELS, _INDENT = 12, 22
_ALONG = np.maximum(np.linspace(0, 1, 90) ** 1.5, 1e-9)


class VariogramPanel:
    """Its items are made once, and only their data changes. It shows distances up to `right`, and
    heights from `bottom` to `top`."""

    curve: Curve
    empirical: EmpiricalVariogram

    def __init__(self, plot: ModelPlot, row: int, column: int) -> None:
        self.plot = plot
        self.item = item = plot.add_panel(row, column)
        self.bars = add_to(item, pg.BarGraphItem(x=[0], height=[0], width=1, pen=pg.mkPen(None)))
        self.variance = add_to(item, pg.InfiniteLine(angle=0), 1)
        self.reference = add_to(item, pg.PlotCurveItem(), 2)
        self.total = add_to(item, pg.PlotCurveItem(), 3)
        self.points = add_to(item, pg.ScatterPlotItem(), 4)
        self.ring = add_to(item, pg.ScatterPlotItem(size=15, brush=None), 5)
        self.readout = pg.TextItem(anchor=(0, 0))
        self.readout.setFont(plot.small_font)
        self.readout.setParentItem(item.getViewBox())
        self.readout.setZValue(20)
        self.title = pg.TextItem(anchor=(0, 0))
        self.title.setFont(plot.small_font)
        self.title.setParentItem(item.getViewBox())
        self.title.setPos(_INDENT, -2)
        self.nugget = self._handle(self._drag_nugget, "d", 15)
        self.nugget.setToolTip(tr("Drag up or down to set the nugget."))
        self.curves: list[pg.PlotCurveItem] = []
        self.handles: list[Handle] = []
        self.right, self.bottom, self.top = 1.0, 0.0, 1.0

    def _handle(self, dragged: Any, symbol: str, size: int) -> Handle:
        return add_to(self.item, Handle(dragged, symbol, size), 10)

    def hover(self, place: QPointF | None) -> None:
        """Ring the point that is near this place of the scene, and give its numbers."""
        at = self._point_near(place)
        for item in (self.ring, self.readout):
            item.setVisible(at is not None)
        if at is None:
            return
        curve, ink = self.curve, self.plot.ink
        lag, level = curve.lag[at], curve.semivariance[at]
        self.ring.setData([lag], [level], pen=pg.mkPen(ACCENT, width=2))
        pairs = tr("1 pair") if curve.pairs[at] == 1 else tr("{:,} pairs").format(curve.pairs[at])
        self.readout.fill = pg.mkBrush(self.plot.palette().base())
        self.readout.setText(tr("lag {}, γ {}, {}").format(number(lag), number(level), pairs), ink)
        self.readout.setPos(0, self.title.boundingRect().height() - 8)

    def _point_near(self, place: QPointF | None) -> int | None:
        box, curve = self.item.getViewBox(), self.curve
        if place is None or not len(curve.lag) or not box.sceneBoundingRect().contains(place):
            return None
        mouse, (width, height) = box.mapSceneToView(place), box.viewPixelSize()
        apart = np.hypot((curve.lag - mouse.x()) / width, (curve.semivariance - mouse.y()) / height)
        return int(apart.argmin()) if apart.min() <= _HOVER_PIXELS else None

    def show_points(
        self, empirical: EmpiricalVariogram, curve: Curve, model: Model, title: str
    ) -> None:
        plot, self.empirical, self.curve = self.plot, empirical, curve
        self._frame(model)
        width = curve.lag_width or empirical.lag_width
        alike = [c.pairs.max(initial=1) for c in empirical.curves if c.lag_width == curve.lag_width]
        share = curve.pairs / max(alike)
        solid, hollow = pg.mkBrush(plot.faint(0.65)), pg.mkBrush(None)
        self.points.setData(
            curve.lag,
            curve.semivariance,
            size=4 + 4 * np.sqrt(share),
            pen=pg.mkPen(plot.faint(0.7)),
            brush=[solid if count >= SOUND_PAIRS else hollow for count in curve.pairs],
        )
        self.hover(None)
        self.bars.setVisible(len(share) > 0)
        if len(share):
            size = {"height": share * _BAR_HEIGHT * (self.top - self.bottom), "width": 0.7 * width}
            brush = pg.mkBrush(plot.faint(0.16))
            self.bars.setOpts(x=curve.lag, y0=self.bottom, brush=brush, **size)
        self.variance.setPen(pg.mkPen(plot.faint(0.6), style=DOTTED))
        self.variance.setValue(empirical.variance)
        self.title.setText(title, plot.ink)

    def _frame(self, model: Model) -> None:
        """Room for the points, and for the model's handles unless they lie far beyond."""
        empirical, longest = self.empirical, self.curve.max_lag or self.empirical.max_lag
        heights = np.concatenate(
            [[0, empirical.variance], *(c.semivariance for c in empirical.curves)]
        )
        sill = sum(matrix[empirical.pair] for matrix in model.sills().values())
        heights = np.append(heights, np.clip(sill, 1.5 * heights.min(), 1.5 * heights.max()))
        span = np.ptp(heights) or 1.0
        self.bottom, self.top = heights.min(), heights.max() + self.plot.headroom * span
        alike = [
            curve.direction for curve in empirical.curves if curve.max_lag == self.curve.max_lag
        ]
        ranges = [shown_range(s, d, empirical.dimension) for s in model.structures for d in alike]
        self.right = 1.06 * max([longest, *(r for r in ranges if r < 1.5 * longest)])
        across, up = (-0.035 * self.right, self.right), (self.bottom - 0.04 * span, self.top)
        self.item.setRange(xRange=across, yRange=up, padding=0)

    def _held(self, height: float) -> float:
        return float(np.clip(height, self.bottom, self.top - 0.04 * (self.top - self.bottom)))

    def _near(self, heights: np.ndarray) -> np.ndarray:
        """Qt works out every dash of a line, however far beyond the plot it runs."""
        reach = 10 * (self.top - self.bottom)
        return np.clip(heights, self.bottom - reach, self.top + reach)

    def show_model(self, model: Model, reference: Model | None) -> None:
        empirical, direction, ink = self.empirical, self.curve.direction, self.plot.ink
        lags, sills = _ALONG * self.right, model.sills()
        while len(self.curves) < len(model.structures):
            self.curves.append(add_to(self.item, pg.PlotCurveItem(), 2))
            self.handles.append(self._handle(partial(self._drag, len(self.handles)), "s", 11))
            self.handles[-1].setToolTip(tr("Drag to set this structure's partial sill and range."))
        own = structure_curves(model, empirical, direction, lags)
        for index, (curve, handle) in enumerate(zip(self.curves, self.handles)):
            curve.setVisible(index < len(own))
            if index >= len(own):
                handle.hide()
                continue
            colour = structure_colour(index)
            pen = pg.mkPen(colour, width=1.6, style=DASHED)
            curve.setData(lags, self._near(own[index]), pen=pen)
            x = shown_range(model.structures[index], direction, empirical.dimension)
            y = sills[f"{index + 1}.sill"][empirical.pair]
            held = min(x, 0.97 * self.right), self._held(y)
            handle.show_at(*held, colour, ink, hollow=held != (x, y))
            handle.setVisible(bool(np.isfinite(x)))
        total = empirical.model_curve(model, direction, lags)
        self.total.setData(lags, total, pen=pg.mkPen(ink, width=2.6))
        origin = (sills["nugget"] + np.diag(np.diag(sills["error"])))[empirical.pair]
        self.nugget.show_at(0, self._held(origin), "#999999", ink)
        self.nugget.setVisible(not empirical.covariance)
        self.reference.setVisible(reference is not None)
        if reference is not None:
            pen = pg.mkPen(ACCENT, width=2, style=DOTTED)
            heights = empirical.model_curve(reference, direction, lags)
            self.reference.setData(lags, self._near(heights), pen=pen)

    def _drag_nugget(self, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        self.plot.drag(lambda m: drag_sill(m, "nugget", self.empirical.pair, start, now), going)

    def _drag(self, index: int, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        where = self.empirical, self.curve.direction
        self.plot.drag(lambda model: drag_structure(model, index, *where, start, now), going)
