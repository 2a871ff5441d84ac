"""The variogram plot: one panel a direction, with the model over the points and handles to drag."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.messages import SillmarkError, number
from ...core.model.model import Model
from ...core.model.sills import primary_sill
from ...core.variogram.empirical import Curve, EmpiricalVariogram, curve_offsets, model_curve
from ..text import titled, tr
from .base import DASHED, DOTTED, Handle, Plot, add_to
from .colours import ACCENT, structure_colour
from .dragging import drag_nugget, drag_structure, shown_range

_BAR_HEIGHT = 0.13
"""The tallest bar of pair counts, as a share of the plot's height."""
_ALONG = np.linspace(0, 1, 90) ** 1.5


class _Panel:
    """The items of one direction. They are made once, and only their data changes."""

    def __init__(self, plot: VariogramPlot, position: int) -> None:
        self.plot, self.position = plot, position
        self.item = item = plot.add_panel(*divmod(position, 2))
        self.bars = add_to(item, pg.BarGraphItem(x=[0], height=[0], width=1, pen=pg.mkPen(None)))
        self.variance = add_to(item, pg.InfiniteLine(angle=0), 1)
        self.reference = add_to(item, pg.PlotCurveItem(), 2)
        self.total = add_to(item, pg.PlotCurveItem(), 3)
        self.points = add_to(item, pg.ScatterPlotItem(hoverable=True, tip=self._tip), 4)
        self.title = pg.TextItem(anchor=(0, 0))
        self.title.setFont(plot.small_font)
        self.title.setParentItem(item.getViewBox())
        self.title.setPos(4, -2)
        self.nugget = self._handle(partial(plot.drag, drag_nugget), "d", 15)
        self.nugget.setToolTip(tr("Drag up or down to set the nugget."))
        self.curves: list[pg.PlotCurveItem] = []
        self.handles: list[Handle] = []
        self.curve: Curve | None = None

    def _handle(self, dragged: Any, symbol: str, size: int) -> Handle:
        return add_to(self.item, Handle(dragged, symbol, size), 10)

    def _tip(self, x: float, y: float, data: int) -> str:
        return tr("{} pairs, {} apart on average: {}").format(f"{data:,}", number(x), number(y))

    def show_points(
        self, curve: Curve, empirical: EmpiricalVariogram, most: int, top: float
    ) -> None:
        plot, self.curve = self.plot, curve
        share = curve.pairs / max(most, 1)
        self.points.setData(
            curve.lag,
            curve.semivariance,
            size=4 + 4 * np.sqrt(share),
            data=curve.pairs.tolist(),
            pen=pg.mkPen(None),
            brush=pg.mkBrush(plot.faint(0.65)),
        )
        self.bars.setVisible(len(share) > 0)
        if len(share):
            size = {"height": share * _BAR_HEIGHT * top, "width": 0.7 * empirical.lag_width}
            self.bars.setOpts(x=curve.lag, brush=pg.mkBrush(plot.faint(0.16)), **size)
        self.variance.setPen(pg.mkPen(plot.faint(0.6), style=DOTTED))
        self.variance.setValue(empirical.variance)
        direction = curve.direction
        words = f"{direction.azimuth:g}° ± {direction.tolerance:g}°"
        self.title.setText(tr("all directions") if curve.azimuth is None else words, plot.ink)

    def show_model(self, model: Model, reference: Model | None, right: float, top: float) -> None:
        if self.curve is None:
            return
        direction, ink = self.curve.direction, self.plot.ink
        lags = np.maximum(_ALONG, 1e-9) * right
        offsets = curve_offsets(direction, lags, 2)
        while len(self.curves) < len(model.structures):
            self.curves.append(add_to(self.item, pg.PlotCurveItem(), 2))
            self.handles.append(self._handle(partial(self._drag, len(self.handles)), "s", 11))
            self.handles[-1].setToolTip(tr("Drag to set this structure's sill and range."))
        total = np.full(len(lags), model.origin)
        for index, (curve, handle) in enumerate(zip(self.curves, self.handles)):
            curve.setVisible(index < len(model.structures))
            if index >= len(model.structures):
                handle.hide()
                continue
            structure, colour = model.structures[index], structure_colour(index)
            own = structure.semivariance(offsets).mean(axis=1)
            total += own
            curve.setData(lags, own, pen=pg.mkPen(colour, width=1.6, style=DASHED))
            x, y = shown_range(structure, direction), primary_sill(structure.sill)
            held = min(x, 0.97 * right), min(y, 0.96 * top)
            handle.show_at(*held, colour, ink, hollow=held != (x, y))
            handle.setVisible(bool(np.isfinite(x)))
        self.total.setData(lags, total, pen=pg.mkPen(ink, width=2.6))
        self.nugget.show_at(0, min(model.origin, 0.96 * top), "#999999", ink)
        self.reference.setVisible(reference is not None)
        if reference is not None:
            pen = pg.mkPen(ACCENT, width=2, style=DOTTED)
            self.reference.setData(lags, model_curve(reference, direction, lags, 2), pen=pen)

    def _drag(self, index: int, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        own, first = self.curve, self.plot.directions[0].curve
        if own and first:
            along = own.direction, first.direction
            self.plot.drag(
                lambda m, a, b: drag_structure(m, index, *along, a, b), start, now, going
            )


class VariogramPlot(Plot):
    """`edited` gives the model that a drag asks for, and whether the drag goes on."""

    edited = pyqtSignal(object, bool)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.directions = [_Panel(self, position) for position in range(4)]
        self.stacked = False
        """Whether two directions lie one above the other, for a narrow place."""
        self._count, self._columns = 4, 0
        self._model: Model | None = None
        self._before_drag: Model | None = None
        self._last_edit: Model | None = None
        self._empirical: EmpiricalVariogram | None = None
        self._right = self._top = 1.0

    def drag(
        self,
        change: Callable[[Model, np.ndarray, np.ndarray], Model],
        start: np.ndarray,
        now: np.ndarray,
        going: bool,
    ) -> None:
        before = self._before_drag = self._before_drag or self._model
        if before is None:
            return
        with suppress(SillmarkError):  # such as every sill at zero: stay at the last valid model
            self._last_edit = change(before, start, now)
        edited = self._last_edit or before
        if not going:
            self._before_drag = self._last_edit = None
        self.edited.emit(edited, going)

    def show_variogram(
        self,
        empirical: EmpiricalVariogram,
        model: Model,
        scale: str,
        unit: str,
        reference: tuple[Model, str] | None = None,
    ) -> None:
        """`scale` names the values, and `reference` is a second model to draw, with its name."""
        self._model = model
        if self._before_drag is None:  # during a drag, the points and the axes stay as they are
            self._empirical = empirical
            self._show_points(empirical, model, scale, unit)
            self._describe(empirical, model, reference and reference[1])
        for panel in self.directions[: self._count]:
            panel.show_model(model, reference and reference[0], self._right, self._top)

    def _show_points(
        self, empirical: EmpiricalVariogram, model: Model, scale: str, unit: str
    ) -> None:
        curves = empirical.curves
        self._arrange(len(curves))
        highest = max([empirical.variance, *(c.semivariance.max(initial=0) for c in curves)])
        self._top = 1.14 * max(highest, min(model.total_sill, 1.5 * highest)) or 1.0
        reach = max((r for s in model.structures for r in s.ranges if r < np.inf), default=0)
        self._right = 1.06 * (reach if 1 < reach / empirical.max_lag < 1.5 else empirical.max_lag)
        most = max(int(curve.pairs.max(initial=0)) for curve in curves)
        for position, (panel, curve) in enumerate(zip(self.directions, curves)):
            panel.show_points(curve, empirical, most, self._top)
            ranges = (-0.035 * self._right, self._right), (-0.035 * self._top, self._top)
            panel.item.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)
            first_column = position % self._columns == 0
            self.label(
                panel.item,
                "left",
                "γ" if len(curves) > self._columns else tr("γ of {}").format(scale),
            )
            panel.item.showLabel("left", first_column)
            panel.item.getAxis("left").setStyle(showValues=first_column)
            last_row = position >= len(curves) - self._columns
            panel.item.getAxis("bottom").setStyle(showValues=last_row)
            self.label(panel.item, "bottom", titled(tr("distance"), unit) if last_row else "")
            panel.item.showLabel("bottom", last_row)

    def _arrange(self, count: int) -> None:
        columns = 1 if count == 1 or (count == 2 and self.stacked) else 2
        if (count, columns) == (self._count, self._columns):
            return
        layout = self.canvas.ci.layout
        for panel in self.directions[: self._count]:
            layout.removeItem(panel.item)
        for position, panel in enumerate(self.directions):
            if position < count:
                layout.addItem(panel.item, *divmod(position, columns))
            panel.item.setVisible(position < count)
        self.divide((6, 5 * (columns - 1)), (2, 3 * (count > columns)))  # room for the axes too
        self._count, self._columns = count, columns

    def _describe(self, empirical: EmpiricalVariogram, model: Model, reference: str | None) -> None:
        curves = empirical.curves
        most = max(int(curve.pairs.max(initial=0)) for curve in curves)
        self.caption.setVisible(not self.stacked)
        self.set_caption(
            ("━", None, tr("model")),
            *(("╍", structure_colour(i), s.family) for i, s in enumerate(model.structures)),
            ("◆", "#999999", tr("nugget")),
            ("┈", None, tr("sample variance")),
            ("▮", "#aaaaaa", tr("pairs (up to {})").format(f"{most:,}")),
            *([("┈", ACCENT, reference)] if reference else []),
        )
        self.table = {
            "azimuth": [curve.azimuth for curve in curves for _ in curve.lag],
            "lag": np.concatenate([curve.lag for curve in curves]),
            "pairs": np.concatenate([curve.pairs for curve in curves]),
            "semivariance": np.concatenate([curve.semivariance for curve in curves]),
            "model": np.concatenate([model_curve(model, c.direction, c.lag, 2) for c in curves]),
        }
