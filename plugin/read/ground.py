"""Where samples may be taken: inside a boundary, and outside exclusion polygons."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateTransformContext, QgsFeatureRequest, QgsGeometry, QgsPoint

from ...core.messages import Note
from ...core.progress import Progress
from ...core.workflow.settings.mapping import AreaSettings
from ...ui.host import Site
from ...ui.sampling import Ground
from ...ui.text import tr
from ..crs import crs_of, transformer
from .areas import AreaReader, check_polygons, corners, flat_polygon
from .features import open_features


def _in_box(points: np.ndarray, box: Sequence[float]) -> np.ndarray:
    return ((points >= box[:2]) & (points <= box[2:])).all(axis=1)


def _inside(shapes: Sequence[QgsGeometry], points: np.ndarray) -> np.ndarray:
    """True for the points in or on any of the polygons."""
    inside = np.zeros(len(points), dtype=bool)
    for shape in shapes:
        rows = np.flatnonzero(_in_box(points, corners(shape.boundingBox())) & ~inside)
        if len(rows):
            engine = QgsGeometry.createGeometryEngine(shape.constGet())
            engine.prepareGeometry()
            inside[rows] = [engine.intersects(QgsPoint(x, y)) for x, y in points[rows].tolist()]
    return inside


class GroundReader:
    """Opens both layers when it is made, on the GUI thread. Either may be None."""

    def __init__(
        self,
        boundary: Any,
        exclusions: Any,
        settings: AreaSettings,
        context: QgsCoordinateTransformContext,
    ) -> None:
        self._area_reader, self._context = AreaReader(boundary, settings, context), context
        self._unbounded = boundary is None and not (settings.extent or settings.max_distance)
        self._layers = [self._open(source) for source in (boundary, exclusions)]

    def _open(self, source: Any) -> Any:
        if source is None:
            return None
        check_polygons(source)
        return open_features(source, QgsFeatureRequest().setNoAttributes()), crs_of(source)

    def _shapes(self, layer: Any, site: Site) -> list[QgsGeometry]:
        if layer is None:
            return []
        transform = transformer(layer[1], site.crs, self._context)
        shapes = (flat_polygon(feature.geometry(), transform) for feature in layer[0])
        return [shape for shape in shapes if not shape.isNull()]

    def __call__(self, site: Site, progress: Progress = None) -> Ground:
        area = self._area_reader(site)
        boundary, exclusions = (self._shapes(layer, site) for layer in self._layers)
        west, south, east, north = extent = area.grid.extent
        boxes = (corners(shape.boundingBox()) for shape in exclusions)
        near = any(w < east and e > west and s < north and n > south for w, s, e, n in boxes)
        notes = list(area.notes)
        if self._layers[1] and not near:
            text = tr("No exclusion lies on the site: check that layer's CRS and filter.")
            notes.append(Note("far-exclusions", text))
        if self._unbounded:
            text = tr("Locations may fall anywhere in the samples' rectangle: give a boundary.")
            notes.append(Note("no-boundary", text))

        def allowed(points: np.ndarray) -> np.ndarray:
            within = _inside(boundary, points) if boundary else True
            return _in_box(points, extent) & within & ~_inside(exclusions, points)

        return Ground(replace(area, notes=tuple(notes)), allowed)
