"""The area above any threshold, and the risk that digging leaves behind."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.decisions.zones import DigCurve
from ..text import titled, tr
from .base import DASHED, Handle, Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES
from .dragging import tidy

_BLUE = STRUCTURES[0]


class DecisionPlot(Plot):
    """`moved` gives the threshold that a drag asks for, and whether the drag goes on."""

    moved = pyqtSignal(float, bool)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        left, right = self.add_panel(0, 0), self.add_panel(0, 1)
        self.divide((1, 1))
        self._edges = [pg.PlotCurveItem([0, 1], [0, 0]) for _ in range(2)]
        add_to(left, pg.FillBetweenItem(*self._edges, brush=STRUCTURES[4] + "70"))
        self._median = add_to(left, pg.PlotCurveItem(pen=pg.mkPen(_BLUE, width=2)), 1)
        self._line = add_to(left, pg.InfiniteLine(pen=pg.mkPen(ACCENT, style=DASHED)), 2)
        self.handle = add_to(left, Handle(self._drag), 10)
        self.handle.setToolTip(tr("Drag to move the threshold."))
        self._risk = add_to(right, pg.PlotCurveItem(pen=pg.mkPen(_BLUE, width=2)))
        self._span = (0.0, 1.0)
        self.set_caption(
            ("━", _BLUE, tr("median, with P5 to P95")),
            ("●", ACCENT, tr("threshold")),
            ("", None, tr("Right: likeliest ground dug first.")),
        )

    def _drag(self, start: np.ndarray, now: np.ndarray, going: bool) -> None:
        self.moved.emit(tidy(float(np.clip(now[0], *self._span))), going)

    def show_areas(
        self, thresholds: np.ndarray, areas: np.ndarray, name: str, measure: str, unit: str
    ) -> None:
        """`areas` has rows of P5, P50 and P95, with a column for each threshold."""
        for curve, values in zip((self._edges[0], self._median, self._edges[1]), areas):
            curve.setData(thresholds, values)
        self._span = float(thresholds[0]), float(thresholds[-1])
        set_ranges(self.panels[0], thresholds, np.append(areas, 0), 0.04)
        self.label(self.panels[0], "bottom", name)
        self.label(self.panels[0], "left", titled(tr("{} above").format(tr(measure)), unit))
        self.label(self.panels[1], "bottom", titled(tr("{} dug").format(tr(measure)), unit))
        self.label(self.panels[1], "left", tr("% of it left in the ground"))
        self._areas = {"threshold": thresholds, **dict(zip(("p5", "p50", "p95"), areas))}

    def show_threshold(self, threshold: float, area: float, curve: DigCurve, size: float) -> None:
        """`size` is the plots' unit of area, in the curve's."""
        self._line.setValue(threshold)
        held = float(np.clip(threshold, *self._span))
        self.handle.show_at(held, area, ACCENT, self.ink, hollow=held != threshold)
        self._risk.setData(curve.dug / size, 100 * curve.share_left)
        set_ranges(self.panels[1], curve.dug / size, (0, 100), 0.04)
        self.table = {**self._areas, "dug": curve.dug / size, "left": curve.left / size}
