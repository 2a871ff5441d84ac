"""A vertical section, with the samples near its line."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.samples.grid import Grid
from ..text import titled, tr
from .base import DASHED, Plot, add_to, set_ranges
from .colours import ACCENT, Legend


class SectionPlot(Plot):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = self.add_panel()
        self._image = add_to(self.panel, pg.ImageItem(axisOrder="row-major"))
        self._rims = add_to(self.panel, pg.ScatterPlotItem(size=6, pen=None, brush="#222222"), 1)
        self._dots = add_to(self.panel, pg.ScatterPlotItem(size=4, pen=None), 2)
        self.level = add_to(
            self.panel, pg.InfiniteLine(angle=0, pen=pg.mkPen(ACCENT, style=DASHED)), 3
        )

    def show_image(
        self,
        image: np.ndarray,
        length: float,
        grid: Grid,
        legend: Legend,
        downward: bool,
        unit: str,
    ) -> None:
        """`image` runs from the grid's top down. Depths rise `downward`, and elevations do not."""
        top, span = grid.top, grid.levels * grid.level_height
        start = -top if downward else top - span
        pixels = legend.pixels(image)
        self._image.setImage(pixels if downward else pixels[::-1], levels=(0, 255))
        self._image.setRect(QRectF(0, start, length, span))
        self.panel.invertY(downward)
        set_ranges(self.panel, (0, length), (start, start + span), 0.01)
        self.label(self.panel, "bottom", titled(tr("from A to B"), unit))
        self.label(self.panel, "left", titled(tr("depth") if downward else tr("elevation"), unit))
        rows, columns = np.nonzero(np.isfinite(image))
        heights = top - (rows + 0.5) * span / len(image)
        self.table = {
            "distance": (columns + 0.5) * length / image.shape[1],
            "depth" if downward else "elevation": -heights if downward else heights,
            "value": image[rows, columns],
        }
        if legend.classes:
            self.table["value"] = [legend.classes[int(code)][0] for code in self.table["value"]]

    def show_samples(self, places: np.ndarray, pixels: np.ndarray) -> None:
        """`pixels` has a colour for each of the places."""
        colours, which = np.unique(pixels // 8 * 8 + 7, axis=0, return_inverse=True)
        brushes = [pg.mkBrush(*colour) for colour in colours.tolist()]
        self._rims.setData(*places.T)
        self._dots.setData(*places.T, brush=[brushes[at] for at in which.ravel()] or None)
