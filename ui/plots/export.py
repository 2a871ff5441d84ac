"""A plot as an image, and its numbers as CSV."""

from __future__ import annotations

import csv
from pathlib import Path

import numpy as np
from qgis.PyQt.QtGui import QImage, QPainter, QPalette
from qgis.PyQt.QtWidgets import QWidget

from ...core.files import csv_cell, replacing, unwritable
from .base import Table

_SHARPNESS = 3


def save_image(widgets: list[QWidget], path: Path) -> None:
    """The widgets side by side, at three times their size on screen."""
    width, height = sum(w.width() for w in widgets), max(w.height() for w in widgets)
    image = QImage(width * _SHARPNESS, height * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    image.fill(widgets[0].palette().color(QPalette.ColorRole.Base))
    painter = QPainter(image)
    for widget in widgets:
        widget.render(painter)
        painter.translate(widget.width(), 0)
    painter.end()
    with replacing(path) as draft:
        if not image.save(str(draft)):
            raise unwritable(path, "the image could not be saved")


def _cell(value: object) -> object:
    return "" if isinstance(value, float) and np.isnan(value) else csv_cell(value)


def save_table(table: Table, path: Path) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8-sig") as file:
        rows = zip(*(np.asarray(column).tolist() for column in table.values()))
        csv.writer(file).writerows([map(_cell, row) for row in (table, *rows)])
