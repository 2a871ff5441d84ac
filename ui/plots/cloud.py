"""The variogram cloud and a lag's scatter plot. Pairs are picked in either."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.messages import number
from ...core.variogram.cloud import Cloud
from ..text import titled, tr
from .base import DOTTED, Plot, add_to, set_ranges
from .colours import ACCENT, STRUCTURES


class _PickingBox(pg.ViewBox):
    """Reports the rectangle that was dragged out, or a small one about a click."""

    def __init__(self, picked: Callable[[QRectF], None]) -> None:
        super().__init__(enableMenu=False)
        self._picked = picked

    def mouseDragEvent(self, event: Any, axis: Any = None) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        event.accept()
        self.updateScaleBox(event.buttonDownPos(), event.pos())
        if event.isFinish():
            self.rbScaleBox.hide()
            self._report(QRectF(event.buttonDownPos(), event.pos()))

    def mouseClickEvent(self, event: Any) -> None:
        event.accept()
        self._report(QRectF(event.pos().x() - 4, event.pos().y() - 4, 8, 8))

    def _report(self, box: QRectF) -> None:
        self._picked(self.childGroup.mapRectFromParent(box.normalized()))


class CloudPlot(Plot):
    """`picked` gives the rows of the two samples of each picked pair."""

    picked = pyqtSignal(object)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._dots, self._marks = [], []
        for column in range(2):
            panel = self.add_panel(0, column, _PickingBox(partial(self._pick, column)))
            self._dots.append(add_to(panel, pg.ScatterPlotItem(size=4, pen=None)))
            self._marks.append(add_to(panel, pg.ScatterPlotItem(size=7, pen=None, brush=ACCENT), 2))
        self.divide((5, 4))
        self._band = add_to(
            self.panels[0], pg.LinearRegionItem(movable=False, pen=pg.mkPen(None)), -1
        )
        self._diagonal = add_to(self.panels[1], pg.InfiniteLine(angle=45))
        self._cloud: Cloud | None = None
        self._shown: tuple[Any, ...] = ()
        self._places: list[tuple[np.ndarray, np.ndarray]] = []

    def _pick(self, column: int, box: QRectF) -> None:
        if self._cloud is not None:
            pairs, points = self._places[column]
            inside = (points >= (box.left(), box.top())) & (points <= (box.right(), box.bottom()))
            self.picked.emit(self._cloud.rows[pairs[inside.all(axis=1)]].tolist())

    def show_cloud(
        self,
        cloud: Cloud,
        lag: tuple[float, float],
        picked: tuple[tuple[int, int], ...],
        scale: str,
        unit: str,
    ) -> None:
        """The scatter plot has the pairs whose distance is within `lag`."""
        if (cloud, lag) != self._shown:
            self._cloud, self._shown = cloud, (cloud, lag)
            self._show_pairs(cloud, lag, scale, unit)
        chosen = np.isin(cloud.rows @ [2**31, 1], [a * 2**31 + b for a, b in picked])
        for marks, (pairs, points) in zip(self._marks, self._places):
            marks.setData(*points[chosen[pairs]].T)

    def _show_pairs(self, cloud: Cloud, lag: tuple[float, float], scale: str, unit: str) -> None:
        within = np.flatnonzero((cloud.distance > lag[0]) & (cloud.distance <= lag[1]))
        both_ways = np.vstack([cloud.values[within], cloud.values[within, ::-1]])
        self._places = [
            (np.arange(len(cloud.rows)), np.column_stack([cloud.distance, cloud.semivariance])),
            (np.tile(within, 2), both_ways),
        ]
        for dots, (_, points) in zip(self._dots, self._places):
            dots.setData(*points.T, brush=pg.mkBrush(STRUCTURES[0] + "70"))
        set_ranges(
            self.panels[0], np.append(cloud.distance, 0), np.append(cloud.semivariance, 0), 0.04
        )
        set_ranges(self.panels[1], cloud.values, cloud.values, 0.04)
        self._band.setRegion(lag)
        self._band.setBrush(self.faint(0.12))
        self._diagonal.setPen(pg.mkPen(self.faint(0.6), style=DOTTED))
        self.label(self.panels[0], "bottom", titled(tr("distance"), unit))
        self.label(self.panels[0], "left", tr("γ of {}").format(scale))
        self.label(self.panels[1], "bottom", scale)
        self.label(self.panels[1], "left", tr("its neighbour"))
        varied = len(within) > 2 and np.ptp(both_ways) > 0
        words = tr("Right: pairs {} to {} apart, correlation {}.").format(
            *map(number, lag), f"{np.corrcoef(both_ways.T)[0, 1]:.2f}" if varied else "–"
        )
        if not cloud.complete:
            words += " " + tr("Not all pairs are shown.")
        self.set_caption(("", None, words))
        self.table = {
            "distance": cloud.distance,
            "semivariance": cloud.semivariance,
            "first": cloud.values[:, 0],
            "second": cloud.values[:, 1],
        }
