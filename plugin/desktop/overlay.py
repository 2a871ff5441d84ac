"""What the dock draws over the map: the preview, the samples, and picked pairs.

It is a canvas item and no layer, so it never ends up in a project or a printed map.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPen, QTransform

from ...core.workflow.site import Site
from ...ui.plots.colours import ACCENT
from ...ui.plots.markers import as_image, draw_marker, fill_with_ramp, polygon
from ...ui.preview import Preview
from ...ui.text import tr
from ..style.contours import BAND_OPACITY, paint_contours
from ..style.plan import paint_plan
from .canvas import CanvasDrawing, corner_boxes, emptiest

_MOST_MARKERS, _MOST_COLOURED = 5000, 500
_MOST_PAIRS, _MOST_CONTOURS = 2000, 3000


@dataclass(frozen=True)
class Scene:
    """`pairs` holds rows of the samples, and `line` both ends of a section. The preview is
    `opaque` over earlier results, whose colours would mix with its own."""

    site: Site | None = None
    preview: Preview | None = None
    level: int = 0
    pairs: tuple[tuple[int, int], ...] = ()
    line: tuple[float, ...] = ()
    marks_samples: bool = True
    opaque: bool = False


class Overlay(CanvasDrawing):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._image, self.shown = QImage(), Scene()
        self.legend_box = QRectF()

    def display(self, scene: Scene) -> None:
        if scene != self.shown:
            if preview := scene.preview:
                self._image = as_image(preview.legend.pixels(preview.level(scene.level)))
            self.shown = scene
            self.update()

    def paint(self, painter: QPainter, option: Any = None, widget: Any = None) -> None:
        site, preview = self.shown.site, self.shown.preview
        if site is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if preview is not None:
            smooth = not preview.legend.classes
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth)
            self._paint_preview(painter, site, preview)
            if preview.drawings:
                self._paint_contours(painter, site, preview)
        self._paint_lines(painter, site)
        self._paint_samples(painter, site)
        if preview is not None:
            if preview.planned is not None:
                paint_plan(painter, self._pixels(site.frame, preview.planned))
            self._paint_legend(painter, site, preview)

    def _paint_preview(self, painter: QPainter, site: Site, preview: Preview) -> None:
        west, south, east, north = preview.grid.extent
        corners = self._pixels(
            site.frame, np.array([(west, north), (east, north), (east, south), (west, south)])
        )
        width, height = self._image.width(), self._image.height()
        source, mapping = polygon([(0, 0), (width, 0), (width, height), (0, height)]), QTransform()
        if np.isfinite(corners).all() and QTransform.quadToQuad(source, polygon(corners), mapping):
            painter.save()
            painter.setTransform(mapping, True)
            painter.setOpacity(1.0 if self.shown.opaque else BAND_OPACITY)
            painter.drawImage(0, 0, self._image)
            painter.restore()

    def _paint_contours(self, painter: QPainter, site: Site, preview: Preview) -> None:
        drawing = preview.drawings[min(self.shown.level, len(preview.drawings) - 1)]
        if contours := drawing.contours[:_MOST_CONTOURS]:
            pixels = self._pixels(site.frame, np.vstack([contour.points for contour in contours]))
            lines = np.split(pixels, np.cumsum([len(own.points) for own in contours])[:-1])
            paint_contours(painter, contours, lines, drawing.limit)

    def _paint_lines(self, painter: QPainter, site: Site) -> None:
        pairs = site.samples.coordinates[np.array(self.shown.pairs[:_MOST_PAIRS], int).ravel(), :2]
        ends = self._pixels(site.frame, np.vstack([np.reshape(self.shown.line, (-1, 2)), pairs]))
        for colour, width in (("white", 3.6), (ACCENT, 2)) if len(ends) else ():
            painter.setPen(QPen(QColor(colour), width))
            painter.drawLines([QLineF(*line) for line in ends.reshape(-1, 4).tolist()])
        for name, (x, y) in zip("AB" * bool(self.shown.line), ends[:2].tolist()):
            painter.setBrush(QColor("white"))
            painter.drawEllipse(box := QRectF(x - 9, y - 9, 18, 18))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _paint_samples(self, painter: QPainter, site: Site) -> None:
        """The preview hides the layer's own symbols, so those in its level are drawn again."""
        samples, preview = site.samples, self.shown.preview
        drawn = (samples.censored | (preview is not None)) & (samples.variables == 0)
        if preview is not None and preview.grid.levels:
            level = (preview.grid.top - samples.coordinates[:, 2]) // preview.grid.level_height
            drawn &= level == self.shown.level
            self._paint_holes(painter, site)
        rows = np.flatnonzero(drawn & self.shown.marks_samples)
        if len(rows) <= _MOST_MARKERS:
            painter.setPen(QPen(QColor("#222222"), 1))
            pixels = self._pixels(site.frame, samples.coordinates[rows])
            fills: list[Any] = [None] * len(rows)
            if preview is not None and preview.shows_values and len(rows) <= _MOST_COLOURED:
                fills = [
                    QColor(*own) for own in preview.legend.pixels(samples.values[rows]).tolist()
                ]
            for (x, y), side, fill in zip(pixels.tolist(), samples.censoring[rows].tolist(), fills):
                draw_marker(painter, x, y, side, 1.0 if side or fill is None else 1.6, fill)
        painter.setPen(QPen(QColor(ACCENT), 2.5))
        for x, y in self._pixels(site.frame, site.excluded[:_MOST_MARKERS]).tolist():
            painter.drawLines(
                [QLineF(x - 5, y - 5, x + 5, y + 5), QLineF(x - 5, y + 5, x + 5, y - 5)]
            )

    def _paint_holes(self, painter: QPainter, site: Site) -> None:
        """A cross for each, whether or not it has a sample in the level that is shown."""
        if site.boreholes is None or len(site.boreholes.places) > _MOST_MARKERS:
            return
        crosses = []
        for x, y in self._pixels(site.frame, site.boreholes.places).tolist():
            crosses += [QLineF(x - 3, y, x + 3, y), QLineF(x, y - 3, x, y + 3)]
        for colour, width in (("white", 3), ("#222222", 1)):
            painter.setPen(QPen(QColor(colour), width))
            painter.drawLines(crosses)

    def _paint_legend(self, painter: QPainter, site: Site, preview: Preview) -> None:
        metrics, legend = painter.fontMetrics(), preview.legend
        span = site.interval.span_text if site.interval else ""
        title = tr("Preview: {}").format(", ".join(filter(None, [preview.title, span])))
        censored = self.shown.marks_samples and bool((site.samples.censoring < 0).any())
        below = [(tr("non-detect"), "")] * censored
        listed, line = [*legend.classes, *below], metrics.height()
        texts = [title, *(f"––– {words}" for words, _ in listed)]
        width = min(max(9 * line, *map(metrics.horizontalAdvance, texts)), 24 * line)
        start = (1.2 if legend.classes else 3.2) * line
        pixels = self._pixels(site.frame, site.samples.coordinates[:: 1 + len(site.samples) // 500])
        size = width, start + len(listed) * line
        box = self.legend_box = emptiest(corner_boxes(self._canvas, *size)[1:], pixels)
        painter.fillRect(box.adjusted(-6, -4, 6, 4), QColor(255, 255, 255, 225))
        painter.setPen(QColor("black"))
        align = Qt.AlignmentFlag
        painter.drawText(box, align.AlignLeft, title)
        if not legend.classes:
            bar = QRectF(box.left(), box.top() + 1.2 * line, width, 0.8 * line)
            fill_with_ramp(painter, bar, legend)
            sides = align.AlignLeft, align.AlignHCenter, align.AlignRight
            for (words, _), side in zip(legend.entries[::2], sides):
                painter.drawText(box.adjusted(0, 2.1 * line, 0, 0), side, words)
        for position, (words, colour) in enumerate(listed):
            place = box.adjusted(16, start + position * line, 0, 0)
            painter.drawText(place, align.AlignLeft, words)
            if colour:
                painter.fillRect(QRectF(box.left(), place.top() + 3, 12, line - 6), QColor(colour))
            else:
                draw_marker(painter, box.left() + 6, place.top() + 0.5 * line, -1)
