"""Finding room for posted results. QGIS never lets labels overlap, but leaves some out instead.

Each of those is pinned to a free place nearby, as QGIS's Move Label tool would do, and gets a
leader line. The others are then pinned where they are.
Places and sizes are in millimetres on the paper.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsLayoutItemMap, QgsMapRendererCustomPainterJob, QgsVectorLayer
from qgis.PyQt.QtGui import QImage, QPainter

from ...core.drawing.room import Room, is_crowded
from ..style.contours import PADDING, posted_size, show_pinned
from ..write.contours import NAME_AND_RESULT, RESULT_ONLY
from .items import text_size

_ROUNDS = 6


def is_posted(layer: QgsVectorLayer) -> bool:
    return "label_x" in layer.fields().names()


class Posting:
    """The results that one layer posts."""

    def __init__(self, layer: QgsVectorLayer) -> None:
        self.layer = layer
        features = list(layer.getFeatures())
        places = (feature.geometry().asPoint() for feature in features)
        self._points = np.array([(place.x(), place.y()) for place in places]).reshape(-1, 2)
        self._rows = {own.id(): row for row, own in enumerate(features) if own["posted"]}

    @classmethod
    def among(cls, layers: Sequence[Any]) -> Posting | None:
        return next((cls(own) for own in layers if is_posted(own)), None)

    def is_crowded(self, scale: float) -> bool:
        """At this many map units to a millimetre."""
        return is_crowded(self._points[list(self._rows.values())] / scale)

    def drop_names(self) -> bool:
        """Post the bare results, and tell whether that changed anything."""
        named = self.layer.getFeatures(f"posted = {NAME_AND_RESULT} AND name IS NOT NULL")
        changed = [feature.id() for feature in named]
        for key in changed:
            self._set(key, posted=RESULT_ONLY)
        return bool(changed)

    def make_room(self, item: QgsLayoutItemMap, dpi: float) -> int:
        """Gives the number of labels that still have no room."""
        if not self._rows:
            return 0
        extent, size = item.extent(), item.rect().size()
        origin, scale = (extent.xMinimum(), extent.yMinimum()), extent.width() / size.width()
        points = (self._points - origin) / scale
        pinned: set[tuple[Any, ...]] = set()
        for remaining in reversed(range(_ROUNDS)):
            found = _labels(item, dpi)
            boxes = {key: (box - np.tile(origin, 2)) / scale for key, box in found.items()}
            room = Room((size.width(), size.height()), points, boxes)
            own = {(self.layer.id(), key): row for key, row in self._rows.items()}
            for key in pinned & boxes.keys():
                room.add_leader(key, points[own[key]])
            missing = [key for key in own if key not in boxes]
            amiss = missing + [key for key in sorted(pinned & boxes.keys()) if room.is_crossed(key)]
            if not (amiss and remaining):
                break
            for key in amiss:
                centre = room.place(key, points[own[key]], self._size(key[1]))
                if centre is not None:
                    self._pin(key[1], origin + scale * centre)
                    pinned.add(key)
        if pinned:  # QGIS places labels differently each time, and might next leave out others
            for key in own.keys() & found.keys():
                self._pin(key[1], found[key].reshape(2, 2).mean(axis=0))
            for key in missing:
                self._set(key[1], posted=0)
            show_pinned(self.layer)
        return len(missing)

    def _pin(self, key: int, centre: np.ndarray) -> None:
        self._set(key, label_x=float(centre[0]), label_y=float(centre[1]))

    def _size(self, key: int) -> tuple[float, float]:
        feature = self.layer.getFeature(key)
        named = feature["posted"] == NAME_AND_RESULT and feature["name"]
        lines = [feature["name"], feature["result"]] if named else [PADDING + feature["result"]]
        lines = [line + PADDING for line in lines]
        return text_size(lines, posted_size(self.layer), bool(feature["exceeds"]))

    def _set(self, key: int, **values: float) -> None:
        changes = {self.layer.fields().lookupField(name): value for name, value in values.items()}
        self.layer.dataProvider().changeAttributeValues({key: changes})


def _labels(item: QgsLayoutItemMap, dpi: float) -> dict[tuple[Any, ...], np.ndarray]:
    """The box of each label, by layer and feature. They are placed as the export will place them,
    but painted onto a single pixel."""
    settings = item.mapSettings(item.extent(), item.rect().size() * (dpi / 25.4), dpi, True)
    vectors = [layer for layer in settings.layers() if isinstance(layer, QgsVectorLayer)]
    settings.setLayers([layer for layer in vectors if layer.labelsEnabled()])
    pixel = QImage(1, 1, QImage.Format.Format_ARGB32_Premultiplied)
    pixel.setDotsPerMeterX(round(dpi / 0.0254))
    pixel.setDotsPerMeterY(round(dpi / 0.0254))
    painter = QPainter(pixel)
    job = QgsMapRendererCustomPainterJob(settings, painter)
    job.renderSynchronously()
    painter.end()
    results, boxes = job.takeLabelingResults(), {}
    for position, label in enumerate(results.allLabels() if results else ()):
        if not label.isUnplaced:
            key, box = (label.layerID, label.featureId), label.labelRect
            corners = box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()
            boxes[(*key, position) if key in boxes else key] = np.array(corners)
    return boxes
