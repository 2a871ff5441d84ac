"""A vertical section, with the ground, and the holes, results and strata near its line."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtWidgets import QWidget

from ..._vendor import pyqtgraph as pg
from ...core.workflow.section import Section
from ..text import titled, tr
from .base import DASHED, Plot, add_to, set_ranges
from .colours import ACCENT, Legend

_STRATA = ("#a6761d", "#f6e8c3", "#cc79a7", "#d55e00", "#999933", "#882255")
_OTHER_STRATA = "#bbbbbb"
_MOST_LABELS = 80


class SectionPlot(Plot):
    """Its methods take heights, which it shows as depths if the section is `downward`."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.panel = self.add_panel()
        self._image = add_to(self.panel, pg.ImageItem(axisOrder="row-major"))
        self.ground = add_to(self.panel, pg.PlotCurveItem(connect="finite"), 1)
        self.holes = add_to(self.panel, pg.PlotCurveItem(connect="pairs", pen="#222222"), 1)
        self._rims = add_to(self.panel, pg.ScatterPlotItem(pen=None, brush="#222222"), 3)
        self._dots = add_to(self.panel, pg.ScatterPlotItem(pen=None), 4)
        self.level = add_to(self.panel, pg.PlotCurveItem(pen=pg.mkPen(ACCENT, style=DASHED)), 2)
        self._beds: list[Any] = []
        self.texts: list[Any] = []
        self._up = 1.0
        self.panel.getViewBox().sigResized.connect(self._thin_labels)

    def show_section(self, section: Section, legend: Legend, downward: bool, unit: str) -> None:
        self._up = up = -1.0 if downward else 1.0
        image, span = section.image, section.top - section.bottom
        pixels, start = legend.pixels(image), min(up * section.top, up * section.bottom)
        self._image.setImage(pixels if downward else pixels[::-1], levels=(0, 255))
        self._image.setRect(QRectF(0, start, section.length, span))
        self.panel.invertY(downward)
        above = section.top + 0.1 * span * any(hole.name for hole in section.holes)
        set_ranges(self.panel, (0, section.length), (up * section.bottom, up * above), 0.01)
        self.label(self.panel, "bottom", titled(tr("from A to B"), unit))
        self.label(self.panel, "left", titled(tr("depth") if downward else tr("elevation"), unit))
        self.ground.setVisible(section.ground is not None)
        if section.ground is not None:
            self.ground.setData(section.distances, section.ground, pen=pg.mkPen(self.ink, width=2))
        ends = [(h.along, up * end) for h in section.holes for end in (h.top, h.bottom)]
        self.holes.setData(*np.reshape(ends, (-1, 2)).T, connect="pairs")
        rows, columns = np.nonzero(np.isfinite(image))
        self.table = {
            "distance": section.distances[columns],
            "depth" if downward else "elevation": up
            * (section.top - (rows + 0.5) * span / len(image)),
            "value": image[rows, columns],
        }
        if legend.classes:
            self.table["value"] = [legend.classes[int(code)][0] for code in self.table["value"]]

    def show_level(self, distances: np.ndarray, heights: np.ndarray) -> None:
        self.level.setData(distances, self._up * heights, connect="finite")

    def show_samples(self, places: np.ndarray, pixels: np.ndarray) -> None:
        """`pixels` has a colour for each of the places."""
        colours, which = np.unique(pixels // 8 * 8 + 7, axis=0, return_inverse=True)
        brushes = [pg.mkBrush(*colour) for colour in colours.tolist()]
        places, size = places * (1, self._up), 4 if len(places) > _MOST_LABELS else 6
        self._rims.setData(*places.T, size=size + 2)
        self._dots.setData(*places.T, size=size, brush=[brushes[i] for i in which.ravel()] or None)

    def show_beds(self, beds: Sequence[Any]) -> list[tuple[str, str]]:
        """Each has a `name`, and lies `along` the line from `top` to `bottom`. Gives the legend."""
        for item in self._beds:
            self.panel.removeItem(item)
        thickness: Counter[str] = Counter()
        for bed in beds:
            thickness[bed.name] += bed.top - bed.bottom
        colours = dict(zip((name for name, _ in thickness.most_common() if name), _STRATA))
        self._beds = []
        for colour in (*colours.values(), _OTHER_STRATA):
            own = [bed for bed in beds if colours.get(bed.name, _OTHER_STRATA) == colour]
            ends = [(bed.along, self._up * end) for bed in own for end in (bed.top, bed.bottom)]
            for depth, (paint, width) in enumerate([("#222222", 7), (colour, 5)] * bool(own)):
                pen = pg.mkPen(paint, width=width)
                pen.setCapStyle(Qt.PenCapStyle.FlatCap)
                item = pg.PlotCurveItem(*np.transpose(ends), connect="pairs", pen=pen)
                self._beds.append(add_to(self.panel, item, 1.2 + depth / 10))
        others = [(tr("other"), _OTHER_STRATA)] * (len(thickness) > len(colours))
        return [*colours.items(), *others]

    def show_labels(self, section: Section, results: Sequence[tuple[str, int]]) -> None:
        """The holes' names, and some results: a text and its place's row, most important first."""
        for item in self.texts:
            self.panel.removeItem(item)
        paper = pg.mkBrush(255, 255, 255, 190)
        labels: list[tuple[Any, ...]] = [
            (text, *section.places[row], "black", (-0.2, 0.5), paper) for text, row in results
        ]
        labels = labels[:_MOST_LABELS]
        labels += [(h.name, h.along, h.top, self.ink, (0.5, 1.2), None) for h in section.holes]
        self.texts = []
        for text, along, height, colour, anchor, fill in labels:
            if text and np.isfinite(height):
                item = pg.TextItem(text, colour, anchor=anchor, fill=fill)
                item.setFont(self.small_font)
                item.textItem.document().setDocumentMargin(0)
                item.setAnchor(anchor)
                item.setPos(along, self._up * height)
                self.texts.append(add_to(self.panel, item, 5))
        self._thin_labels()

    def _thin_labels(self) -> None:
        """Hide each label that would be cut off, or would overlap a more important one."""
        view = self.panel.getViewBox()
        taken: list[QRectF] = []
        for item in self.texts:
            box = item.textItem.boundingRect()
            shift = QPointF(item.anchor.x() * box.width(), item.anchor.y() * box.height())
            box.moveTopLeft(view.mapViewToScene(item.pos()) - shift)
            free = view.sceneBoundingRect().contains(box) and not any(map(box.intersects, taken))
            item.setVisible(free)
            taken += [box] * free
