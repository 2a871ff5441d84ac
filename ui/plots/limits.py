"""Uncertainty on a variogram: lags below the spacing, the curve's band, the points' envelope."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._vendor import pyqtgraph as pg
from ...core.messages import with_unit
from ...core.model.model import Model
from ...core.planning.intervals import Diagnosis
from ...core.planning.resolution import Resolution
from ...core.variogram.directions import Direction
from ...core.variogram.envelope import Envelope
from ..text import tr
from .base import DASHED, add_to
from .colours import ACCENT, ENVELOPE, STRUCTURES
from .variogram_panel import VariogramPanel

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
        self.envelope_edges = [pg.PlotCurveItem([0, 1], [0, 0]) for _ in range(2)]
        self.envelope = add_to(panel, pg.FillBetweenItem(*self.envelope_edges), -3)

    def show_envelope(self, envelope: Envelope | None) -> None:
        self.envelope.setVisible(envelope is not None)
        if envelope is not None:
            self.envelope.setBrush(ENVELOPE + "38")
            for edge, heights in zip(self.envelope_edges, (envelope.lower, envelope.upper)):
                edge.setData(envelope.lag, heights)


class Limits:
    """Draws what is `seen` and `found`, if anything, on the panels of a variogram plot."""

    def __init__(self) -> None:
        self.marks: dict[VariogramPanel, _Marks] = {}
        self.seen: Resolution | None = None
        self.found: Diagnosis | None = None
        self.others: Sequence[Model] = ()
        """The models that are averaged. Their band is drawn unless a diagnosis has one."""
        self.envelopes: Mapping[Direction, Envelope] | None = None
        """Empty while they are awaited, and None if there will be none."""
        self.caption: list[Entry] = []

    def hide_envelopes(self) -> None:
        """They are for the model as it was before a drag."""
        for marks in self.marks.values():
            marks.show_envelope(None)

    def draw(self, panels: Iterable[VariogramPanel], unit: str) -> None:
        seen, found, averaged = self.seen, self.found, len(self.others) > 1
        for panel in panels:
            marks = self.marks[panel] = self.marks.get(panel) or _Marks(panel.item)
            marks.shade.setVisible(seen is not None)
            marks.band.setVisible(found is not None or averaged)
            if seen:
                marks.shade.setRegion((0, seen.smallest_lag))
            lags, direction = _ALONG * panel.item.viewRange()[0][1], panel.curve.direction
            marks.show_envelope((self.envelopes or {}).get(direction))
            if found:
                band = found.band(lags, direction)
                for edge, heights in zip(marks.edges, (band.lower, band.upper)):
                    edge.setData(band.lags, heights)
            elif averaged:
                curves = [panel.empirical.model_curve(m, direction, lags) for m in self.others]
                for edge, heights in zip(marks.edges, np.quantile(curves, [0.05, 0.95], axis=0)):
                    edge.setData(lags, heights)
        words = tr("90 % band") if found else tr("90 % of the averaged models")
        self.caption = [("▮", _BAND, words)] if found or averaged else []
        if self.envelopes is not None:
            self.caption.insert(0, ("▮", ENVELOPE, tr("90 % envelope of the points")))
        if seen:
            words = tr("unseen below {}").format(with_unit(seen.smallest_lag, unit))
            self.caption.append(("▮", ACCENT, words))
