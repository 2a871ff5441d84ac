"""The spectrum, the micro-scale comparison, and the gain of a plan."""

from __future__ import annotations

import math

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.messages import number, with_unit
from ...core.planning.micro_scale import NuggetComparison
from ...core.planning.plan import Plan
from ...core.planning.resolution import Spectrum
from ...core.samples.grid import Grid
from ..text import percent, titled, tr
from .base import Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES, Legend, ramp_stops, structure_colour
from .limits import add_shade

_BLUE, _ORANGE = STRUCTURES[:2]


def label_decades(axis: pg.AxisItem, low: float, high: float) -> None:
    """Ticks for an axis that holds logarithms to base ten."""
    powers = range(math.floor(low), math.ceil(high) + 1)
    steps = (1, 2, 5) if high - low < 2.5 else (1,)
    values = [step * 10.0**power for power in powers for step in steps]
    axis.setTicks([[(math.log10(value), number(value)) for value in values]])


def add_map(panel: pg.PlotItem, grid: Grid, pixels: np.ndarray) -> None:
    """Fill a panel with an image, north up and true to shape, in place of what it held."""
    west, south, east, north = grid.extent
    panel.clear()
    image = add_to(panel, pg.ImageItem(pixels[::-1], axisOrder="row-major", levels=(0, 255)))
    image.setRect(QRectF(west, south, east - west, north - south))
    for side in ("left", "bottom"):
        panel.hideAxis(side)
    panel.setAspectLocked(True)
    set_ranges(panel, (west, east), (south, north))


class SpectrumPlot(Plot):
    """The density times the frequency, so that on a logarithmic axis area is still variance."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = self.add_panel()
        self.label(self.panel, "left", tr("density × frequency"))

    def show_spectrum(self, spectrum: Spectrum, unit: str) -> None:
        panel, frequencies = self.panel, spectrum.frequencies
        logs, limit = np.log10(frequencies), math.log10(spectrum.nyquist)
        panel.clear()
        self.shade = add_shade(panel)
        self.shade.setRegion((limit, logs[-1] + 1))
        top, entries = 0.0, []
        for index, part in enumerate(spectrum.structures):
            heights, colour = part.density * frequencies, structure_colour(index)
            add_to(panel, pg.PlotCurveItem(logs, heights, pen=pg.mkPen(colour, width=2)))
            # Without a sill, the curve has no bound at low frequencies.
            endless = math.isnan(part.share_beyond)
            top = max(top, heights[logs > limit - 1 if endless else slice(None)].max())
            share = "" if endless else tr(" ({} beyond)").format(percent(part.share_beyond))
            entries.append(("━", colour, part.label + share))
        set_ranges(panel, logs, (0, 1.08 * top or 1.0))
        label_decades(panel.getAxis("bottom"), logs[0], logs[-1])
        self.label(panel, "bottom", titled(tr("frequency"), unit and f"rad/{unit}"))
        spacing = with_unit(math.pi / spectrum.nyquist, unit)
        self.set_caption(
            *entries,
            ("▮", ACCENT, tr("Nyquist limit, π/{}").format(spacing)),
            ("", None, " ".join([spectrum.text, *(note.text for note in spectrum.notes)])),
        )
        self.table = {"frequency": frequencies, **{p.label: p.density for p in spectrum.structures}}


class MicroScalePlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.histograms, self.map = self.add_panel(0, 0), self.add_panel(0, 1)
        self.divide((3, 2))
        self.label(self.histograms, "left", tr("% of cells"))
        self.label(self.histograms, "bottom", tr("kriging variance"))

    def show_comparison(
        self, comparison: NuggetComparison, grid: Grid, difference: np.ndarray, unit: str
    ) -> None:
        edges, both = comparison.edges, (comparison.explicit, comparison.inflated)
        shares = [100 * own.counts / own.counts.sum() for own in both]
        self.histograms.clear()
        for heights, colour in zip(shares, (_BLUE, _ORANGE)):
            steps = np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]])
            style = {"pen": pg.mkPen(colour, width=1.5), "brush": colour + "60", "fillLevel": 0}
            add_to(self.histograms, pg.PlotCurveItem(*steps, **style))
        set_ranges(self.histograms, edges, np.append(shares, 0), 0.03)
        legend = Legend(ramp_stops(difference), "variance")
        add_map(self.map, grid, legend.pixels(difference))
        low, high = number(np.nanmin(difference)), number(np.nanmax(difference))
        length = with_unit(comparison.micro_range, unit)
        self.set_caption(
            ("■", _BLUE, tr("structure of {}: mean {}").format(length, number(both[0].mean))),
            ("■", _ORANGE, tr("nugget in its place: mean {}").format(number(both[1].mean))),
            ("■", legend.entries[-1][1], tr("map: the nugget adds {} to {}").format(low, high)),
        )
        self.table = {
            "from": edges[:-1],
            "to": edges[1:],
            "explicit_cells": both[0].counts,
            "inflated_cells": both[1].counts,
        }


class GainPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = self.add_panel()
        self.curve = add_to(self.panel, pg.PlotCurveItem(pen=pg.mkPen(_BLUE, width=2)))
        self.dots = add_to(self.panel, pg.ScatterPlotItem(size=5, pen=None, brush=_BLUE), 1)
        self.label(self.panel, "bottom", tr("new samples"))
        self.label(self.panel, "left", tr("expected gain (%)"))

    def show_plan(self, plan: Plan) -> None:
        counts, gain = np.arange(len(plan) + 1), 100 * plan.gain
        self.curve.setData(counts, gain)
        self.dots.setData(counts, gain)
        set_ranges(self.panel, counts, gain, 0.04)
        self.set_caption(("", None, plan.text))
        self.table = {"count": counts, "expected": plan.expected, "gain": plan.gain}
