"""The report's maps, each with its legend, a scale bar and north."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QPen

from ...core.messages import number
from ...core.samples.grid import Grid, round_up
from ...core.samples.polygons import Polygon
from ...core.samples.samples import Samples
from ...ui.plots.colours import Legend
from ...ui.plots.markers import as_image, draw_marker, fill_with_ramp
from ...ui.text import tr
from .figure import ALIGN, GREY, INK, Figure

_WIDTH, _TALLEST = 326, 330
_MOST_MARKERS, _MOST_LABELS = 3000, 30


class MapFigure(Figure):
    def __init__(self, title: str, grid: Grid, samples: Samples) -> None:
        self._grid, self._samples = grid, samples
        west, south, east, north = grid.extent
        self._scale = min((_WIDTH - 16) / (east - west), _TALLEST / (north - south))
        width, height = self._scale * (east - west), self._scale * (north - south)
        super().__init__(_WIDTH, round(height) + 104)
        self._box = QRectF((_WIDTH - width) / 2, 24, width, height)
        self.text(_WIDTH / 2, 10, title)

    def _place(self, points: np.ndarray) -> np.ndarray:
        offsets = (points[:, :2] - (self._grid.west, self._grid.north)) * (1, -1)
        return offsets * self._scale + (self._box.left(), self._box.top())

    def draw_cells(self, image: np.ndarray, legend: Legend) -> MapFigure:
        self.painter.drawImage(self._box, as_image(legend.pixels(image)))
        self._draw_samples()
        self._draw_scale()
        bar = QRectF(30, self.height - 42, _WIDTH - 60, 10)
        if not legend.classes:
            fill_with_ramp(self.painter, bar, legend)
        for position, (words, colour) in enumerate(legend.entries):
            if legend.classes:
                left = 24 + position * 90
                self.painter.fillRect(QRectF(left, bar.top(), 14, 10), QColor(colour))
                self.text(left + 18, bar.center().y(), words, ALIGN.AlignLeft)
            else:
                self.text(bar.left() + position * bar.width() / 4, bar.bottom() + 9, words)
        return self

    def draw_outlines(self, shapes: Sequence[Polygon], names: Sequence[str]) -> MapFigure:
        self.painter.setClipRect(self._box.adjusted(-2, -2, 2, 2))
        for shape, name in zip(shapes, names):
            for ring in (ring for part in shape.parts for ring in part):
                self.line(self._place(ring), INK, 0.8)
            if len(shapes) <= _MOST_LABELS and shape:
                x, y = self._place(shape.inner_point()[None])[0]
                box = self.painter.fontMetrics().boundingRect(name[:14])
                plate = QRectF(x - box.width() / 2 - 2, y - 7, box.width() + 4, 14)
                self.painter.fillRect(plate, QColor(255, 255, 255, 190))
                self.text(x, y, name[:14])
        self.painter.setClipping(False)
        return self

    def _draw_samples(self) -> None:
        samples = self._samples
        rows = np.flatnonzero(
            (self._grid.locate(samples.coordinates) >= 0) & (samples.variables == 0)
        )
        if len(rows) > _MOST_MARKERS:
            return
        self.painter.setPen(QPen(QColor(INK), 0.5))
        for (x, y), side in zip(
            self._place(samples.coordinates[rows]).tolist(), samples.censoring[rows].tolist()
        ):
            draw_marker(self.painter, x, y, side, 0.6)

    def _draw_scale(self) -> None:
        length = round_up(
            self._box.width() / self._scale / 6 if self._box.width() > 100 else 40 / self._scale
        )
        y, right = self._box.bottom() + 16, 30 + length * self._scale
        self.line([(30, y - 4), (30, y), (right, y), (right, y - 4)], INK, 1.2)
        self.text(
            right + 5, y - 2, f"{number(length)} {self._samples.distance_unit}", ALIGN.AlignLeft
        )
        x = _WIDTH - 34
        self.fill([(x - 4, y + 4), (x + 4, y + 4), (x, y - 9)], GREY)
        self.text(x - 7, y - 2, tr("grid north"), ALIGN.AlignRight)
