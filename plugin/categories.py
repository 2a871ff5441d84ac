"""Categories in QGIS: from a layer's rows to a site, and from a raster to its legend."""

from __future__ import annotations

import json
import re
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsPalettedRasterRenderer, QgsRasterLayer
from qgis.PyQt.QtGui import QColor

from ..core.categories.collect import collect_categories, holds_names
from ..core.workflow.settings.data import DataSettings
from ..ui.categories import COLOURS
from ..ui.host import Site
from .crs import distance_unit, metres_per_unit
from .read.rows import Rows

_GLANCE = 5000


def is_categorical(holds: str, cells: np.ndarray) -> bool:
    """`holds` is what the user says of the field."""
    if holds != "auto":
        return holds == "categories"
    if cells.dtype != object:
        return False
    return holds_names(np.random.default_rng(0).permutation(cells)[:_GLANCE])


def category_site(rows: Rows, data: DataSettings) -> Site:
    found = collect_categories(
        rows.points,
        rows.cells[data.field],
        ids=rows.ids,
        holes=rows.holes,
        excluded=data.excluded,
        name=data.field,
        distance_unit=distance_unit(rows.crs),
    )
    samples = replace(found.samples, notes=rows.notes + found.samples.notes)
    excluded, metres = rows.points[np.isin(rows.ids, data.excluded)], metres_per_unit(rows.crs)
    return Site(
        samples,
        samples,
        rows.crs,
        metres,
        excluded,
        rows.downward,
        categories=found,
        span=rows.span_of(samples.ids[~samples.strays]),
    )


def raster_values(labels: tuple[str, ...]) -> list[int]:
    """What a raster holds for each category: its own code if all have one, or else 1, 2, 3, …"""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,6}", label) for label in labels):
        return list(map(int, labels))
    return list(range(1, len(labels) + 1))


def style_categories(layer: QgsRasterLayer, dataset: Any) -> None:
    names = json.loads(dataset.GetMetadataItem("SILLMARK_CATEGORIES"))
    classes = [
        QgsPalettedRasterRenderer.Class(int(value), QColor(colour), label)
        for (value, label), colour in zip(names.items(), COLOURS)
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
