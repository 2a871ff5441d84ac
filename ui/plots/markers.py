"""What every map of ours draws: cells, outlines and samples."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QImage, QLinearGradient, QPainter, QPolygonF

from .colours import STRUCTURES, Legend


def polygon(points: Any) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in np.asarray(points).tolist()])


def as_image(pixels: np.ndarray) -> QImage:
    """From red, green, blue and alpha bytes for each cell."""
    rows, columns, data = *pixels.shape[:2], pixels.tobytes()
    return QImage(data, columns, rows, QImage.Format.Format_RGBA8888).copy()


def fill_with_ramp(painter: QPainter, bar: QRectF, legend: Legend) -> None:
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for position, (_, colour) in enumerate(legend.entries):
        gradient.setColorAt(position / 4, QColor(colour))
    painter.fillRect(bar, gradient)


def draw_marker(
    painter: QPainter, x: float, y: float, side: int, size: float = 1.0, fill: QColor | None = None
) -> None:
    """A dot for a measurement, and a triangle that points past the limit for a censored one."""
    painter.setBrush(QColor(STRUCTURES[1] if side else "white") if side or fill is None else fill)
    if side:
        corners = np.array([(-5, 3 * side), (5, 3 * side), (0, -6 * side)])
        painter.drawPolygon(polygon(size * corners + (x, y)))
    else:
        painter.drawEllipse(QPointF(x, y), 2.4 * size, 2.4 * size)
