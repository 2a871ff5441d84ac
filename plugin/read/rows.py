"""From a point layer to rows: each with its id, its place in 2-D or 3-D, and some of its cells.

A reader opens its features when it is made, on the GUI thread. What it then reads, on any thread,
is the layer as it was at that moment, even if that is edited or removed meanwhile.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsWkbTypes,
)

from ...core.messages import Note, SillmarkError, counted
from ...core.progress import Progress, report
from ...core.samples.samples import check_sample_count
from ...core.workflow.settings.depth import DepthSettings
from ...ui.host import Site
from ..crs import Crs, crs_of, transformed, transformer, working_crs
from .depths import Heights, read_heights
from .features import check_points, field_index, is_null, open_features, place_of

_AT_ONCE = 250
"""Rows become arrays in batches. In larger ones the features would live long enough to set off
full garbage collections, each of which holds up the GUI."""


@dataclass(frozen=True, eq=False)
class Rows:
    """In the order of their ids. A row with no place has NaN. `cells` holds floats for a field
    with nothing but numbers, and objects for any other. `holes` is a number for each borehole."""

    ids: np.ndarray
    points: np.ndarray
    cells: dict[str, np.ndarray]
    holes: np.ndarray | None
    crs: Crs
    heights: Heights | None
    notes: tuple[Note, ...]

    @property
    def downward(self) -> bool:
        return bool(self.heights and self.heights.downward)

    def span_of(self, ids: np.ndarray) -> tuple[float, float]:
        """In 3-D, the heights from the lowest end of these rows' intervals to the highest."""
        if self.heights is None:
            return 0.0, 0.0
        rows = self.ids.searchsorted(ids)
        middles, halves = self.heights.middles[rows], self.heights.thicknesses[rows] / 2
        return float((middles - halves).min()), float((middles + halves).max())

    def holes_of(self, ids: np.ndarray) -> np.ndarray | None:
        return None if self.holes is None else self.holes[self.ids.searchsorted(ids)]


class RowReader:
    """Reads `fields` of a layer or a Processing source, or of the features in `selection`."""

    def __init__(
        self,
        source: Any,
        fields: Iterable[str],
        depth: DepthSettings,
        context: QgsCoordinateTransformContext,
        selection: Sequence[int] | None = None,
    ) -> None:
        check_points(source)
        self._count = source.featureCount() if selection is None else len(selection)
        check_sample_count(self._count)
        self._crs, self._context, self._depth = crs_of(source), context, depth
        self._has_z = QgsWkbTypes.hasZ(source.wkbType())
        self._has_m = QgsWkbTypes.hasM(source.wkbType())
        self._plain = source.wkbType() == QgsWkbTypes.Type.Point
        depth.check()
        if depth.z_from_geometry and not self._has_z:
            raise SillmarkError(
                f"The points of “{source.sourceName()}” have no Z. Choose a depth field instead."
            )
        names = filter(None, [*fields, depth.z_field, depth.z_end_field, depth.hole_field])
        self._columns = {name: field_index(source, name) for name in names}
        request = QgsFeatureRequest().setSubsetOfAttributes(list(self._columns.values()))
        if selection is not None:
            request.setFilterFids(list(selection))
        self._features = open_features(source, request)
        self._multipoints: list[int] = []

    def _place(self, feature: QgsFeature) -> Any:
        geometry = feature.geometry()
        try:
            return geometry.asPoint()
        except (TypeError, ValueError):
            if geometry.isMultipart() and geometry.constGet().partCount() > 1:
                self._multipoints.append(feature.id())
            return place_of(geometry)

    def _batch(self, features: list[QgsFeature]) -> list[np.ndarray]:
        """Ids, places, the geometries' Z, and the cells of each field."""
        places = _plain_points(features) if self._plain else None
        if places is None:
            places = np.array([(place[0], place[1]) for place in map(self._place, features)])
        levels = list(map(_z_of, features)) if self._depth.z_from_geometry else [0] * len(places)
        return [
            np.array([feature.id() for feature in features], dtype=np.int64),
            places.reshape(-1, 2),
            np.array(levels, dtype=float),
            *(_as_cells([f[index] for f in features]) for index in self._columns.values()),
        ]

    def __call__(self, progress: Progress = None, like: Site | Rows | None = None) -> Rows:
        """In a CRS that suits the layer; or in that of other rows, and the same way up."""
        batches = [self._batch([])]
        while features := list(islice(self._features, _AT_ONCE)):
            batches.append(self._batch(features))
            check_sample_count(done := _AT_ONCE * (len(batches) - 2) + len(features))
            report(progress, min(done / max(self._count, 1), 1.0))
        columns = [np.concatenate(parts) for parts in zip(*batches)]
        order = np.argsort(columns[0], kind="stable")  # a selection comes in no fixed order
        ids, points, levels, *read = (column[order] for column in columns)
        cells, depth, notes = dict(zip(self._columns, read)), self._depth, self._notes()
        if like is None:
            crs, about_crs = working_crs(self._crs, points, self._context)
            notes += about_crs
        else:
            crs, depth = like.crs, replace(depth, z_direction="down" if like.downward else "up")
        points = transformed(points, transformer(self._crs, crs, self._context))
        holes = heights = None
        if depth.three_d:
            ends = [cells[name] for name in (depth.z_field, depth.z_end_field) if name] or [levels]
            heights = read_heights(ends, depth, crs, ids)
            points, notes = np.column_stack([points, heights.middles]), notes + heights.notes
            holes = _hole_numbers(cells[depth.hole_field], points) if depth.hole_field else None
        return Rows(ids, points, cells, holes, crs, heights, notes)

    def _notes(self) -> tuple[Note, ...]:
        notes = []
        if self._has_m or (self._has_z and not self._depth.z_from_geometry):
            unused = "M" if self._depth.z_from_geometry else "Z and M"
            notes.append(Note("z", f"The points' {unused} values are not used.", warning=False))
        if named := tuple(self._multipoints):
            text = (
                f"{counted(len(named), 'multipoint')} taken as one sample each, at the middle of"
                " its points: split them if each point was sampled."
            )
            notes.append(Note("multipoints", text, named))
        return tuple(notes)


def _plain_points(features: list[QgsFeature]) -> np.ndarray | None:
    """As one multipoint, which saves a call for each. None if some feature has no geometry."""
    data = bytes(QgsGeometry.collectGeometry([feature.geometry() for feature in features]).asWkb())
    if len(data) != 9 + 21 * len(features):
        return None
    return np.frombuffer(data, "u1, u4, 2f8", offset=9)["f2"]


def _z_of(feature: QgsFeature) -> float:
    levels = [vertex.z() for vertex in feature.geometry().vertices()]
    return sum(levels) / len(levels) if levels else math.nan


def _as_cells(values: list[object]) -> np.ndarray:
    """Floats if there is no text among them, which are far quicker to read."""
    values = [value if type(value) is float or not is_null(value) else None for value in values]
    if set(map(type, values)) <= {float, int, type(None)}:
        return np.array(values, dtype=float)
    cells = np.empty(len(values), dtype=object)
    for row, value in enumerate(values):  # one by one, since a cell may itself be a list
        cells[row] = value
    return cells


def _hole_numbers(names: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Case and spaces do not matter. Rows with no name are a hole if they share a place."""
    numbers: dict[object, int] = {}
    keys = (
        "".join(str(name).casefold().split()) if name is not None and name == name else ""
        for name in names.tolist()
    )
    places = map(tuple, points[:, :2].tolist())
    return np.array([numbers.setdefault(key or at, len(numbers)) for key, at in zip(keys, places)])
