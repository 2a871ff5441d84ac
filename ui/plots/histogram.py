"""The values' distribution, before and after the transform."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.samples.summary import Summary
from ..text import tr
from .base import Plot, add_to, set_ranges
from .colours import STRUCTURES

_MEASURED, _BOUND = STRUCTURES[4], STRUCTURES[1]


class HistogramPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._items = []
        for column in range(2):
            panel = self.add_panel(0, column)
            bars = [
                pg.BarGraphItem(x=[0], height=[0], width=1, brush=colour, pen=pg.mkPen(None))
                for colour in (_MEASURED, _BOUND)
            ]
            self._items.append([add_to(panel, item) for item in (*bars, pg.PlotCurveItem())])
        self.divide((11, 10))
        self.label(self.panels[0], "left", tr("% of samples"))

    def show_summaries(self, summaries: Sequence[Summary], names: Sequence[str]) -> None:
        for panel, (bars, bounds, line), summary, name in zip(
            self.panels, self._items, summaries, names
        ):
            edges = summary.edges
            where = {"x": (edges[1:] + edges[:-1]) / 2, "width": 0.92 * (edges[1] - edges[0])}
            bars.setOpts(height=100 * summary.shares, **where)
            bounds.setOpts(height=100 * summary.censored_shares, **where)
            steps = np.concatenate([[0], np.repeat(100 * summary.declustered_shares, 2), [0]])
            line.setData(np.repeat(edges, 2), steps, pen=pg.mkPen(self.ink, width=1.4))
            set_ranges(panel, edges, np.append(steps, 100 * summary.shares), 0.03)
            self.label(panel, "bottom", name)
        limits = (
            [("■", _BOUND, tr("non-detects, at their limit"))]
            if summaries[0].censored_shares.any()
            else []
        )
        self.set_caption(
            ("■", _MEASURED, tr("as sampled")), *limits, ("━", None, tr("declustered"))
        )
        self.table = {
            "scale": np.repeat(names, [len(summary.shares) for summary in summaries]),
            "from": np.concatenate([summary.edges[:-1] for summary in summaries]),
            "to": np.concatenate([summary.edges[1:] for summary in summaries]),
            "share": np.concatenate([summary.shares for summary in summaries]),
            "declustered_share": np.concatenate([s.declustered_shares for s in summaries]),
        }
