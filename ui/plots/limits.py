"""What the samples cannot show, on a variogram: the lags below their spacing, and a band."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._vendor import pyqtgraph as pg
from ...core.sampling.intervals import Diagnosis
from ...core.sampling.resolution import Resolution
from ..text import tr, with_unit
from .base import DASHED, add_to
from .colours import ACCENT, STRUCTURES

if TYPE_CHECKING:
    from .variogram import VariogramPlot

Entry = tuple[str, Any, str]
"""One part of a caption."""

_BAND = STRUCTURES[4]
_ALONG = np.linspace(0, 1, 40) ** 1.5


def add_shade(panel: pg.PlotItem) -> pg.LinearRegionItem:
    """An upright strip with dashed edges, for what the samples miss."""
    pen = pg.mkPen(ACCENT, style=DASHED)
    return add_to(panel, pg.LinearRegionItem(brush=ACCENT + "26", pen=pen, movable=False), -2)


class _Marks:
    def __init__(self, panel: pg.PlotItem) -> None:
        self.shade = add_shade(panel)
        self.shade.lines[0].hide()
        self.edges = [pg.PlotCurveItem([0, 1], [0, 0]) for _ in range(2)]
        self.band = add_to(panel, pg.FillBetweenItem(*self.edges, brush=_BAND + "55"), -1)
        self.shade.hide()
        self.band.hide()


class Limits:
    """Draws what is `seen` and `found`, if anything, on each panel of a variogram plot."""

    def __init__(self, plot: VariogramPlot) -> None:
        self._plot = plot
        self.marks = [_Marks(panel.item) for panel in plot.directions]
        self.seen: Resolution | None = None
        self.found: Diagnosis | None = None
        self.caption: list[Entry] = []

    def draw(self, unit: str) -> None:
        seen, found = self.seen, self.found
        for panel, marks in zip(self._plot.directions, self.marks):
            marks.shade.setVisible(seen is not None)
            marks.band.setVisible(found is not None)
            if seen:
                marks.shade.setRegion((0, seen.smallest_lag))
            if found and panel.curve and panel.item.isVisible():
                band = found.band(_ALONG * panel.item.viewRange()[0][1], panel.curve.direction)
                for edge, heights in zip(marks.edges, (band.lower, band.upper)):
                    edge.setData(band.lags, heights)
        self.caption = [("▮", _BAND, tr("90 % band"))] if found else []
        if seen:
            words = tr("unseen below {}").format(with_unit(seen.smallest_lag, unit))
            self.caption.append(("▮", ACCENT, words))
