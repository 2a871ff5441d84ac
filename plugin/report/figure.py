"""Charts painted onto an image. pyqtgraph needs widgets, which an algorithm may not make."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QBuffer, QIODevice, QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter, QPen

from ...core.messages import number
from ...core.samples.grid import round_up
from ...ui.plots.markers import polygon

INK, GREY = "#222222", "#999999"
ALIGN = Qt.AlignmentFlag
_SHARPNESS = 2
_QUICK_PNG = 70
"""As a quality, this asks Qt for light compression. Nothing is lost."""


class Figure:
    """An image of `width` × `height` units, which are pixels on a screen."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self._image = QImage(width * _SHARPNESS, height * _SHARPNESS, QImage.Format.Format_RGB32)
        self._image.fill(QColor("white"))
        self.painter = QPainter(self._image)
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.painter.scale(_SHARPNESS, _SHARPNESS)
        font = QFont()
        font.setPixelSize(11)
        self.painter.setFont(font)

    def text(self, x: float, y: float, words: str, align: Any = ALIGN.AlignHCenter) -> None:
        """Centred on `y`. It starts at, is centred on or ends at `x`, as `align` says."""
        left = x - {ALIGN.AlignLeft: 0, ALIGN.AlignHCenter: 400, ALIGN.AlignRight: 800}[align]
        self.painter.setPen(QColor(INK))
        self.painter.drawText(QRectF(left, y - 10, 800, 20), align | ALIGN.AlignVCenter, words)

    def line(self, points: Any, colour: str = INK, width: float = 1, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self.painter.setPen(QPen(QColor(colour), width, style))
        self.painter.drawPolyline(polygon(points))

    def fill(self, points: Any, colour: str) -> None:
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(QColor(colour))
        self.painter.drawPolygon(polygon(points))

    def as_html(self, description: str) -> str:
        self.painter.end()
        return image_html(self._image, self.width, description)


def image_html(image: QImage, width: int, description: str) -> str:
    """An `img` that holds the picture itself. `description` must be escaped already."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    image.convertToFormat(QImage.Format.Format_RGB32).save(buffer, "PNG", _QUICK_PNG)
    data = base64.b64encode(bytes(buffer.data())).decode("ascii")
    size = f'width="{width}" height="{round(width * image.height() / image.width())}"'
    return f'<img {size} alt="{description}" src="data:image/png;base64,{data}">'


class Axes:
    """One of `count` charts side by side, whose axes span the values of `x` and `y`."""

    def __init__(
        self, figure: Figure, position: int, count: int, x: Any, y: Any, labels: Sequence[str]
    ) -> None:
        self.figure = figure
        share = figure.width / count
        self.box = box = QRectF(position * share + 58, 22, share - 72, figure.height - 60)
        self._low, self._high = np.array([_span(x), _span(y)]).T
        figure.line(
            [(box.left(), box.top()), (box.left(), box.bottom()), (box.right(), box.bottom())], GREY
        )
        for tick in _ticks(self._low[0], self._high[0], box.width() / 55):
            at = self.place([tick], [0])[0, 0]
            figure.line([(at, box.bottom()), (at, box.bottom() + 3)], GREY)
            figure.text(at, box.bottom() + 11, number(tick, 6))
        for tick in _ticks(self._low[1], self._high[1], box.height() / 32):
            at = self.place([0], [tick])[0, 1]
            figure.line([(box.left() - 3, at), (box.left(), at)], GREY)
            figure.text(box.left() - 5, at, number(tick), ALIGN.AlignRight)
        figure.text(box.center().x(), box.bottom() + 27, labels[0])
        figure.text(box.center().x(), 9, labels[2])
        figure.painter.save()
        figure.painter.translate(position * share + 7, box.center().y())
        figure.painter.rotate(-90)
        figure.text(0, 0, labels[1])
        figure.painter.restore()

    def place(self, x: Any, y: Any) -> np.ndarray:
        shares = np.clip((np.column_stack([x, y]) - self._low) / (self._high - self._low), 0, 1)
        shares = shares[np.isfinite(shares).all(axis=1)]
        return shares * (self.box.width(), -self.box.height()) + (
            self.box.left(),
            self.box.bottom(),
        )

    def line(
        self, x: Any, y: Any, colour: str = INK, width: float = 1, dashed: bool = False
    ) -> None:
        self.figure.line(self.place(x, y), colour, width, dashed)

    def band(self, x: Any, low: Any, high: Any, colour: str) -> None:
        self.figure.fill(np.vstack([self.place(x, low), self.place(x, high)[::-1]]), colour)

    def dots(self, x: Any, y: Any, colour: str, radii: Any = 2.0) -> None:
        painter, points = self.figure.painter, self.place(x, y)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for (across, down), radius in zip(points.tolist(), np.resize(radii, len(points)).tolist()):
            painter.drawEllipse(QPointF(across, down), radius, radius)


def _span(values: Any) -> tuple[float, float]:
    values = np.asarray(values, dtype=float)
    values = values[np.isfinite(values)]
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    margin = 0.04 * (high - low) or abs(high) or 1.0
    return low - margin * (low != 0), high + margin


def _ticks(low: float, high: float, count: float) -> list[float]:
    step = round_up((high - low) / max(count, 2))
    return (step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0).tolist()
