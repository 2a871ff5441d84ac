"""The indicator variograms of all categories, with one panel for each axis."""

from __future__ import annotations

from typing import Callable

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.categories.variograms import VERTICAL, IndicatorVariograms
from ...core.variogram.directions import Direction
from ..text import titled, tr
from .base import Plot, add_to, set_ranges
from .colours import Legend

_MOST_AXES = 3
_SYMBOLS = (("o", "●"), ("s", "■"), ("t1", "▲"), ("d", "◆"), ("t", "▼"))


def _name(direction: Direction, dimension: int) -> str:
    if direction.is_omnidirectional:
        return tr("horizontal") if dimension == 3 else tr("distance")
    return (
        tr("vertical") if direction == VERTICAL else tr("along {:.0f}°").format(direction.azimuth)
    )


class IndicatorPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        for column in range(_MOST_AXES):
            self.add_panel(0, column).getAxis("left").setStyle(showValues=not column)
        self.label(self.panels[0], "left", tr("γ of the indicator"))

    def show_fit(
        self,
        variograms: IndicatorVariograms,
        fitted: Callable[[int, np.ndarray], np.ndarray],
        legend: Legend,
        unit: str,
    ) -> None:
        """`fitted` gives each category's line along an axis, at some lags."""
        count, rows = len(variograms.directions), []
        styles = [(*_SYMBOLS[at % len(_SYMBOLS)], *own) for at, own in enumerate(legend.classes)]
        heights = [curve.semivariance.max() for curves in variograms.curves for curve in curves]
        top = 1.05 * max(*heights, *variograms.variances)
        for axis, panel in enumerate(self.panels):
            panel.clear()
            panel.setVisible(axis < count)
        for axis, (panel, direction) in enumerate(zip(self.panels, variograms.directions)):
            lags, name = variograms.curves[0][axis].lag, _name(direction, variograms.dimension)
            fine = 1.04 * lags[-1] * np.linspace(1e-3, 1, 80) ** 2
            lines, at_lags = fitted(axis, fine), fitted(axis, lags)
            for code, (symbol, _, label, colour) in enumerate(styles):
                curve = variograms.curves[code][axis]
                add_to(panel, pg.PlotCurveItem(fine, lines[code], pen=pg.mkPen(colour, width=2)))
                marks = {"symbol": symbol, "size": 6, "brush": colour, "pen": self.faint(0.4)}
                add_to(panel, pg.ScatterPlotItem(lags, curve.semivariance, **marks), 1)
                columns = zip(lags, curve.pairs, curve.semivariance, at_lags[code])
                rows += [(label, name, *numbers) for numbers in columns]
            set_ranges(panel, (0, fine[-1]), (0, top))
            self.label(panel, "bottom", titled(name, unit))
        self.divide([share * (axis < count) for axis, share in enumerate((13, 10, 10))])
        self.set_caption(*((mark, colour, label) for _, mark, label, colour in styles))
        names = ("category", "direction", "lag", "pairs", "semivariance", "model")
        self.table = dict(zip(names, map(list, zip(*rows))))
