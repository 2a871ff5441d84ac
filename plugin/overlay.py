"""What the dock draws over the map: the preview, the samples, and picked pairs.

It is a canvas item and no layer, so it never ends up in a project or a printed map.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QImage, QLinearGradient, QPainter, QPen, QTransform

from ..core.messages import number
from ..ui.host import Site
from ..ui.plots.colours import ACCENT, RAMPS, coloured
from ..ui.plots.markers import as_image, draw_marker, polygon
from ..ui.preview import Preview
from ..ui.text import tr
from .crs import transformed, transformer

_MOST_MARKERS = 5000
_MOST_PAIRS = 2000


class Overlay(QgsMapCanvasItem):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.site: Site | None = None
        self.preview: Preview | None = None
        self.pairs: tuple[tuple[int, int], ...] = ()
        self._image = QImage()
        self.updatePosition()

    def display(
        self, site: Site | None, preview: Preview | None, pairs: tuple[tuple[int, int], ...]
    ) -> None:
        if (site, preview, pairs) == (self.site, self.preview, self.pairs):
            return
        if preview is not None and preview is not self.preview:
            self._image = as_image(coloured(preview.image, preview.stops, preview.ramp))
        self.site, self.preview, self.pairs = site, preview, pairs
        self.update()

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.setPos(0, 0)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    def _pixels(self, site: Site, points: np.ndarray) -> np.ndarray:
        settings = self._canvas.mapSettings()
        context = QgsProject.instance().transformContext()
        points = transformed(
            points[:, :2], transformer(site.crs, settings.destinationCrs(), context)
        )
        centre, step = self._canvas.extent().center(), 100 * settings.mapUnitsPerPixel()
        probes = [
            settings.mapToPixel().transform(centre.x() + east, centre.y() + north)
            for east, north in ((0, 0), (step, 0), (0, step))
        ]
        origin, *ends = np.array([(probe.x(), probe.y()) for probe in probes])
        return origin + (points - (centre.x(), centre.y())) / step @ (np.array(ends) - origin)

    def paint(self, painter: QPainter, option: Any = None, widget: Any = None) -> None:
        site = self.site
        if site is None:
            return
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        if self.preview is not None:
            self._paint_preview(painter, site, self.preview)
        self._paint_samples(painter, site)
        if self.preview is not None:
            self._paint_legend(painter, site, self.preview)

    def _paint_preview(self, painter: QPainter, site: Site, preview: Preview) -> None:
        west, south, east, north = preview.grid.extent
        corners = self._pixels(
            site, np.array([(west, north), (east, north), (east, south), (west, south)])
        )
        width, height = self._image.width(), self._image.height()
        source, mapping = polygon([(0, 0), (width, 0), (width, height), (0, height)]), QTransform()
        if np.isfinite(corners).all() and QTransform.quadToQuad(source, polygon(corners), mapping):
            painter.save()
            painter.setTransform(mapping, True)
            painter.drawImage(0, 0, self._image)
            painter.restore()

    def _paint_samples(self, painter: QPainter, site: Site) -> None:
        """The preview hides the layer's own symbols, so they are drawn again over it."""
        samples = site.samples
        if self.pairs:
            ends = self._pixels(site, samples.coordinates[np.ravel(self.pairs[:_MOST_PAIRS])])
            lines = [QLineF(*line) for line in ends.reshape(-1, 4).tolist()]
            for colour, width in (("white", 3.6), (ACCENT, 2)):
                painter.setPen(QPen(QColor(colour), width))
                painter.drawLines(lines)
        rows = np.flatnonzero(samples.censored | (self.preview is not None))
        if len(rows) <= _MOST_MARKERS:
            painter.setPen(QPen(QColor("#222222"), 1))
            pixels = self._pixels(site, samples.coordinates[rows])
            for (x, y), side in zip(pixels.tolist(), samples.censoring[rows].tolist()):
                draw_marker(painter, x, y, side)
        painter.setPen(QPen(QColor(ACCENT), 2.5))
        for x, y in self._pixels(site, site.excluded[:_MOST_MARKERS]).tolist():
            painter.drawLines(
                [QLineF(x - 5, y - 5, x + 5, y + 5), QLineF(x - 5, y + 5, x + 5, y - 5)]
            )

    def _emptiest_corner(self, site: Site, width: float, height: float) -> QRectF:
        """Where a box covers the fewest samples."""
        pixels = self._pixels(site, site.samples.coordinates[:: 1 + len(site.samples) // 500])
        right, bottom = self._canvas.width() - width - 14, self._canvas.height() - height - 14
        corners = np.array([(14, bottom), (right, bottom), (14, 14)])
        apart = np.abs(pixels - (corners + (width / 2, height / 2))[:, None])
        covered = (apart < (width / 2 + 30, height / 2 + 30)).all(axis=2).sum(axis=1)
        return QRectF(*corners[covered.argmin()].tolist(), width, height)

    def _paint_legend(self, painter: QPainter, site: Site, preview: Preview) -> None:
        metrics, samples = painter.fontMetrics(), site.samples
        title = tr("Preview: {}").format(preview.title)
        line, width = metrics.height(), max(metrics.horizontalAdvance(title), 9 * metrics.height())
        below = bool((samples.censoring < 0).any())
        height = (3.2 + below) * line
        box = self._emptiest_corner(site, width, height)
        painter.fillRect(box.adjusted(-6, -4, 6, 4), QColor(255, 255, 255, 225))
        gradient = QLinearGradient(box.topLeft(), box.topRight())
        for position, colour in enumerate(RAMPS[preview.ramp]):
            gradient.setColorAt(position / 4, QColor(colour))
        painter.fillRect(QRectF(box.left(), box.top() + 1.2 * line, width, 0.8 * line), gradient)
        painter.setPen(QColor("black"))
        align = Qt.AlignmentFlag
        painter.drawText(box, align.AlignLeft, title)
        labels = box.adjusted(0, 2.1 * line, 0, 0)
        for stop, side in zip(
            preview.stops[::2], (align.AlignLeft, align.AlignHCenter, align.AlignRight)
        ):
            painter.drawText(labels, side, number(stop))
        if below:
            painter.drawText(labels.adjusted(16, line, 0, 0), align.AlignLeft, tr("non-detect"))
            draw_marker(painter, box.left() + 6, labels.top() + 1.5 * line, -1)
