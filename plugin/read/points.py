"""A point layer's features, as the arrays that the core's steps take."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest, QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import Qt

from ...core.messages import Note, SillmarkError, counted
from ...core.progress import Progress, report
from ...core.samples.samples import check_sample_count
from ...core.workflow.sources import Features, Frame, cell_array
from ..crs import distance_unit, metres_per_unit, transformed, transformer, working_crs
from .features import Snapshot, check_points, is_null, place_of

_AT_ONCE = 250
"""Rows become arrays in batches. In larger ones the features would live long enough to set off
full garbage collections, each of which holds up the GUI."""


class PointLayer(Snapshot):
    """A `PointSource`."""

    def points(
        self, fields: Sequence[str], with_z: bool, frame: Frame | None, progress: Progress
    ) -> Features:
        check_points(self)
        check_sample_count(self.count)
        if with_z and not QgsWkbTypes.hasZ(self.wkb_type):
            raise SillmarkError(
                f"The points of “{self.name}” have no Z. Choose a depth field instead."
            )
        columns = {name: self.index(name) for name in fields}
        multipoints: list[int] = []
        batches = [self._batch([], columns.values(), with_z, multipoints)]
        request = QgsFeatureRequest().setSubsetOfAttributes(list(columns.values()))
        with self.features(request) as features:
            while batch := list(islice(features, _AT_ONCE)):
                batches.append(self._batch(batch, columns.values(), with_z, multipoints))
                check_sample_count(done := _AT_ONCE * (len(batches) - 2) + len(batch))
                report(progress, min(done / max(self.count, 1), 1.0))
        arrays = [np.concatenate(parts) for parts in zip(*batches)]
        order = np.argsort(arrays[0], kind="stable")  # a selection comes in no fixed order
        ids, points, z, *cells = (array[order] for array in arrays)
        notes = self._notes(with_z, tuple(multipoints))
        if frame is None:
            crs, about_crs = working_crs(self.crs, points, self.context)
            frame, notes = Frame(crs, distance_unit(crs), metres_per_unit(crs)), notes + about_crs
        points = transformed(points, transformer(self.crs, frame.crs, self.context))
        return Features(ids, points, dict(zip(columns, cells)), frame, z if with_z else None, notes)

    def first_cells(self) -> dict[str, np.ndarray]:
        """Every field's cells, with no geometry, for a snapshot that has a limit."""
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        with self.features(request) as features:
            rows = [feature.attributes() for feature in features]
        return {name: _cells([row[at] for row in rows]) for at, name in enumerate(self.fields)}

    def records(self, ids: Collection[int] | None = None) -> dict[int, tuple[str, ...]]:
        request = (
            QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(list(ids))
        )
        with self.features(request, whole=True) as features:
            return {
                each.id(): (each.geometry().asWkt(7), *map(_as_text, each.attributes()))
                for each in features
            }

    def _batch(
        self,
        features: list[QgsFeature],
        columns: Iterable[int],
        with_z: bool,
        multipoints: list[int],
    ) -> list[np.ndarray]:
        """Ids, places, the geometries' Z, and the cells of each field."""
        places = _plain_points(features) if self.wkb_type == QgsWkbTypes.Type.Point else None
        if places is None:
            geometries = {each.id(): each.geometry() for each in features}
            places = np.array(list(map(place_of, geometries.values())))
            multipoints += [
                key
                for key, own in geometries.items()
                if own.isMultipart() and own.constGet().partCount() > 1
            ]
        return [
            np.array([feature.id() for feature in features], dtype=np.int64),
            places.reshape(-1, 2),
            np.array(list(map(_z_of, features)) if with_z else [0] * len(places), dtype=float),
            *(_cells([feature[index] for feature in features]) for index in columns),
        ]

    def _notes(self, with_z: bool, multipoints: tuple[int, ...]) -> tuple[Note, ...]:
        notes = []
        if QgsWkbTypes.hasM(self.wkb_type) or (QgsWkbTypes.hasZ(self.wkb_type) and not with_z):
            unused = "M" if with_z else "Z and M"
            notes.append(Note("z", f"The points' {unused} values are not used.", warning=False))
        if multipoints:
            text = (
                f"{counted(len(multipoints), 'multipoint')} taken as one sample each, at the middle"
                " of its points: split them if each point was sampled."
            )
            notes.append(Note("multipoints", text, multipoints))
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


def _cells(values: list[object]) -> np.ndarray:
    return cell_array([v if type(v) is float or not is_null(v) else None for v in values])


def _as_text(value: Any) -> str:
    """The same in every session, which the text of a Qt object is not."""
    if is_null(value):
        return ""
    if hasattr(value, "toString"):
        return value.toString(Qt.DateFormat.ISODate)
    return str(value) if isinstance(value, (str, int, float)) else ""
