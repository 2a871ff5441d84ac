"""Observed against estimated, the standardised errors, and nominal against actual coverage."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.kriging.validation import Validation
from ...core.samples.transforms import scale_label
from ..text import tr
from .base import DOTTED, Plot, add_to, set_ranges
from .colours import STRUCTURES

_LEVELS = np.linspace(0.05, 0.95, 19)
_MEASURED, _BOUND = STRUCTURES[0], STRUCTURES[1]


class ValidationPlot(Plot):
    """`clicked` gives the ids of the samples under a click."""

    clicked = pyqtSignal(object)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        scatter, errors, coverage = (self.add_panel(0, column) for column in range(3))
        self.divide((10, 6, 8))
        self._dots = add_to(scatter, pg.ScatterPlotItem(size=5, pen=None, brush=_MEASURED + "a0"))
        self._bounds = add_to(scatter, pg.ScatterPlotItem(size=7, pen=_BOUND, brush=None))
        for item in (self._dots, self._bounds):
            item.sigClicked.connect(self._click)
        self._diagonals = [add_to(p, pg.InfiniteLine(angle=45)) for p in (scatter, coverage)]
        self._bars = add_to(errors, pg.BarGraphItem(x=[0], height=[0], width=0.45, brush=_MEASURED))
        self._bars.setOpts(pen=pg.mkPen(None))
        self._normal = add_to(errors, pg.PlotCurveItem(), 1)
        self._coverage = add_to(coverage, pg.PlotCurveItem(pen=pg.mkPen(_MEASURED, width=2)))
        errors.hideAxis("left")
        set_ranges(coverage, (0, 100), (0, 100), 0.03)
        self.label(errors, "bottom", tr("z-score"))
        self.label(coverage, "bottom", tr("nominal %"))
        self.label(coverage, "left", tr("actual coverage %"))

    def _click(self, item: Any, points: Any, event: Any = None) -> None:
        self.clicked.emit([int(point.data()) for point in points])

    def show_validation(self, validation: Validation, transform: str) -> None:
        samples, prediction = validation.samples, validation.prediction
        points = np.column_stack([prediction.scaled_estimate, validation.scaled_observed])
        known, censored = np.isfinite(points).all(axis=1), samples.censored
        self._dots.setData(*points[known & ~censored].T, data=samples.ids[known & ~censored])
        symbols = ["t" if side < 0 else "t1" for side in samples.censoring[known & censored]]
        self._bounds.setData(
            *points[known & censored].T, data=samples.ids[known & censored], symbol=symbols or "t"
        )
        set_ranges(self.panels[0], points, points, 0.05)
        self.label(self.panels[0], "bottom", tr("estimated"))
        self.label(
            self.panels[0], "left", tr("observed {}").format(scale_label(transform, samples.name))
        )

        guide = pg.mkPen(self.faint(0.8), style=DOTTED)
        for line in self._diagonals:
            line.setPen(guide)
        zscores = np.clip(validation.zscore[~np.isnan(validation.zscore)], -3.99, 3.99)
        counts, edges = np.histogram(zscores, 16, (-4, 4))
        self._bars.setOpts(x=edges[:-1] + 0.25, height=counts)
        z = np.linspace(-4, 4, 61)
        normal = 0.5 * len(zscores) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
        self._normal.setData(z, normal, pen=guide)
        set_ranges(self.panels[1], z, np.append(counts, normal), 0.03)
        self._coverage.setData(
            100 * _LEVELS, 100 * np.array([validation.coverage(v) for v in _LEVELS])
        )

        limits = [("▽", _BOUND, tr("non-detects, at their limit"))] if censored.any() else []
        self.set_caption(
            ("●", _MEASURED, tr("samples left out")), *limits, ("┈", None, tr("ideal"))
        )
        self.table = {
            "id": samples.ids,
            "observed": samples.values,
            "censoring": samples.censoring,
            "estimate": prediction.estimate,
            "variance": prediction.variance,
            "residual": validation.residual,
            "zscore": validation.zscore,
        }
