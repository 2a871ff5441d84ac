"""Realisations' variograms and histograms, over the model and the samples."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.simulation.check import Check
from ..text import titled, tr
from .base import Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES

_REALISATION = STRUCTURES[4]


def _as_one_line(x: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Many curves, with a gap after each."""
    return np.tile(np.append(x, np.nan), len(rows)), np.pad(rows, ((0, 0), (0, 1))).ravel()


class SimulationCheckPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._items = []
        for column in range(3):
            panel = self.add_panel(0, column)
            many = pg.PlotCurveItem(pen=pg.mkPen(_REALISATION + "a0"))
            dots = pg.ScatterPlotItem(size=5, pen=None, brush=ACCENT)
            self._items.append([add_to(panel, i) for i in (many, pg.PlotCurveItem(), dots)])
        self.panels[1].getAxis("left").setStyle(showValues=False)
        self.panels[2].hideAxis("left")
        self.divide((13, 9, 9))
        self.set_caption(
            ("━", _REALISATION, tr("realisations")),
            ("━", None, tr("model")),
            ("●", ACCENT, tr("samples (histogram: declustered)")),
        )

    def show_check(self, check: Check, scale: str, unit: str) -> None:
        heights = [0.0]
        axes = check.axes[0], check.axes[-1]  # in 3-D, the last is the vertical
        for axis, (many, model, dots) in zip(axes, self._items):
            many.setData(*_as_one_line(axis.lag, axis.realizations), connect="finite")
            model.setData(axis.lag, axis.model, pen=pg.mkPen(self.ink, width=2))
            own = axis.samples
            points = np.array([own.lag, own.semivariance]) if own else np.empty((2, 0))
            dots.setData(*points)
            heights += [*axis.realizations.ravel(), *axis.model, *points[1]]
        for axis, panel in zip(axes, self.panels):
            set_ranges(panel, np.append(axis.lag, 0), heights, 0.04)
            along = tr("vertical") if axis.dip else tr("along {:.0f}°").format(axis.azimuth)
            self.label(panel, "bottom", titled(along, unit))
        self.label(self.panels[0], "left", tr("γ of {}").format(scale))
        many, _, dots = self._items[2]
        middles = (check.edges[1:] + check.edges[:-1]) / 2
        sampled = np.full(len(middles), np.nan) if check.samples is None else check.samples
        many.setData(*_as_one_line(middles, check.realizations), connect="finite")
        dots.setData(middles[sampled > 0], sampled[sampled > 0])
        set_ranges(self.panels[2], check.edges, np.append(check.realizations, sampled), 0.04)
        self.label(self.panels[2], "bottom", scale)
        self.table = {
            "azimuth": [axis.azimuth for axis in check.axes for _ in axis.lag],
            "dip": [axis.dip for axis in check.axes for _ in axis.lag],
            "lag": np.concatenate([axis.lag for axis in check.axes]),
            "realizations": np.concatenate([axis.realizations.mean(axis=0) for axis in check.axes]),
            "model": np.concatenate([axis.model for axis in check.axes]),
        }
