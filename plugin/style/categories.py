"""Categories in a raster: the values that stand for them, and their legend."""

from __future__ import annotations

import json
import re
from typing import Any

from qgis.core import QgsPalettedRasterRenderer, QgsRasterLayer
from qgis.PyQt.QtGui import QColor

from ...ui.plots.colours import CATEGORIES


def raster_values(labels: tuple[str, ...]) -> list[int]:
    """What a raster holds for each category: its own code if all have one, or else 1, 2, 3, …"""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,6}", label) for label in labels):
        return list(map(int, labels))
    return list(range(1, len(labels) + 1))


def style_categories(layer: QgsRasterLayer, dataset: Any) -> None:
    names = json.loads(dataset.GetMetadataItem("SILLMARK_CATEGORIES"))
    classes = [
        QgsPalettedRasterRenderer.Class(int(value), QColor(colour), label)
        for (value, label), colour in zip(names.items(), CATEGORIES)
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
