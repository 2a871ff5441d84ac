"""What all work on the map canvas shares: zooming, finding pixels, and placing a legend."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem
from qgis.PyQt.QtCore import QRectF, QTimer

from ...core.workflow.sources import Frame
from ..crs import transformed, transformer


def zoom_to(canvas: QgsMapCanvas, layer: QgsMapLayer, margin: float, delay: int = 0) -> None:
    """After `delay` milliseconds, because QGIS first zooms to a project's first layer itself."""

    def zoom() -> None:
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        canvas.setExtent(extent.scaled(margin))
        canvas.refresh()

    later = QTimer(layer)
    later.setSingleShot(True)
    later.timeout.connect(zoom)
    later.start(delay)


def corner_boxes(canvas: QgsMapCanvas, width: float, height: float) -> list[QRectF]:
    """Top right, bottom left, bottom right and top left."""
    right, bottom = canvas.width() - width - 14, canvas.height() - height - 14
    corners = (right, 14), (14, bottom), (right, bottom), (14, 14)
    return [QRectF(x, y, width, height) for x, y in corners]


def emptiest(boxes: list[QRectF], pixels: np.ndarray) -> QRectF:
    """The first of those that cover the fewest samples."""

    def covered(box: QRectF) -> int:
        apart = np.abs(pixels - (box.center().x(), box.center().y()))
        return int((apart < (box.width() / 2 + 30, box.height() / 2 + 30)).all(axis=1).sum())

    return min(boxes, key=covered)


class CanvasDrawing(QgsMapCanvasItem):
    """An item that covers the whole canvas, and paints in its pixels."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self.updatePosition()

    def updatePosition(self) -> None:
        self.prepareGeometryChange()
        self.setPos(0, 0)

    def boundingRect(self) -> QRectF:
        return QRectF(0, 0, self._canvas.width(), self._canvas.height())

    def _pixels(self, frame: Frame, points: np.ndarray) -> np.ndarray:
        settings = self._canvas.mapSettings()
        context = QgsProject.instance().transformContext()
        points = transformed(
            points[:, :2], transformer(frame.crs, settings.destinationCrs(), context)
        )
        centre, step = self._canvas.extent().center(), 100 * settings.mapUnitsPerPixel()
        probes = [
            settings.mapToPixel().transform(centre.x() + east, centre.y() + north)
            for east, north in ((0, 0), (step, 0), (0, step))
        ]
        origin, *ends = np.array([(probe.x(), probe.y()) for probe in probes])
        return origin + (points - (centre.x(), centre.y())) / step @ (np.array(ends) - origin)
