"""From a layer to `Samples`.

A reader opens its features when it is made, on the GUI thread. What it then reads, on any thread,
is the layer as it was at that moment, even if that is edited or removed meanwhile.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..core.lab import doubtful_companions, guess_companions, read_column
from ..core.messages import Note, SillmarkError, counted, listed
from ..core.progress import Progress, report
from ..core.samples.collect import collect_samples
from ..core.samples.samples import check_sample_count
from ..ui.host import Site
from ..ui.state.data import DataSettings
from .crs import crs_of, distance_unit, metres_per_unit, transformed, transformer, working_crs

_NOWHERE = (math.nan, math.nan)


def open_features(source: Any, request: QgsFeatureRequest | None = None) -> Iterator[QgsFeature]:
    """The features of a layer or a Processing source, with those of invalid geometry."""
    request = request or QgsFeatureRequest()
    if isinstance(source, QgsProcessingFeatureSource):
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        return source.getFeatures(request, unchecked)
    return source.getFeatures(request)


def is_null(value: object) -> bool:
    """QGIS 3 gives an empty QVariant for NULL, and QGIS 4 gives None."""
    return value is None or (hasattr(value, "isNull") and value.isNull())


def place_of(geometry: QgsGeometry) -> tuple[float, float]:
    """Where a feature lies: at its point, or at the middle of its several points."""
    if geometry.isNull() or geometry.isEmpty():
        return _NOWHERE
    point = (geometry.centroid() if geometry.isMultipart() else geometry).asPoint()
    return point.x(), point.y()


def is_point_layer(layer: Any) -> bool:
    points = QgsWkbTypes.GeometryType.PointGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == points


def check_points(source: Any) -> None:
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PointGeometry:
        raise SillmarkError(
            f"“{source.sourceName()}” is not a point layer. Make one with “Create points layer"
            " from table”, “Centroids” or Sillmark's “Import lab results”."
        )


@dataclass(frozen=True)
class _Rows:
    ids: np.ndarray
    points: np.ndarray
    cells: dict[str, list[object]]
    several_points: tuple[int, ...]


class SiteReader:
    """Reads the samples of a layer or a Processing source."""

    def __init__(
        self,
        source: Any,
        data: DataSettings,
        context: QgsCoordinateTransformContext,
        selection: Sequence[int] | None = None,
        notes: tuple[Note, ...] = (),
    ) -> None:
        check_points(source)
        self._count = source.featureCount() if selection is None else len(selection)
        check_sample_count(self._count)
        self._own_crs, self._context = crs_of(source), context
        self._data, found = _with_companions(data, source.fields().names())
        self._notes = notes + found
        if QgsWkbTypes.hasZ(source.wkbType()) or QgsWkbTypes.hasM(source.wkbType()):
            self._notes += (Note("z", "The points' Z and M values are not used.", (), False),)

        self._columns = {}
        for name in filter(None, [self._data.field, *_companions(self._data).values()]):
            self._columns[name] = source.fields().lookupField(name)
            if self._columns[name] < 0:
                raise SillmarkError(
                    f"“{source.sourceName()}” has no field “{name}”. Choose one of:"
                    f" {listed(source.fields().names(), 20)}."
                )
        request = QgsFeatureRequest().setSubsetOfAttributes(list(self._columns.values()))
        if selection is not None:
            request.setFilterFids(list(selection))
        self._features = open_features(source, request)

    def _rows(self, progress: Progress) -> _Rows:
        ids, points, several = [], [], []
        columns: list[tuple[int, list[object]]] = [(index, []) for index in self._columns.values()]
        for row, feature in enumerate(self._features):
            if not row % 2000:
                check_sample_count(row)
                report(progress, min(row / max(self._count, 1), 1.0))
            geometry = feature.geometry()
            try:
                point = geometry.asPoint()
                points.append((point.x(), point.y()))
            except (TypeError, ValueError):
                points.append(place_of(geometry))
                if geometry.isMultipart() and geometry.constGet().partCount() > 1:
                    several.append(feature.id())
            ids.append(feature.id())
            for index, cells in columns:
                cell = feature[index]
                cells.append(cell if type(cell) is float or not is_null(cell) else None)
        order = np.argsort(ids, kind="stable")  # a selection comes in no fixed order
        return _Rows(
            np.array(ids, dtype=np.int64)[order],
            np.array(points, dtype=float).reshape(-1, 2)[order],
            {name: [c[i] for i in order] for name, (_, c) in zip(self._columns, columns)},
            tuple(several),
        )

    def __call__(self, progress: Progress = None, like: Site | None = None) -> Site:
        """Given another site, the samples are in its CRS, and must be in its unit."""
        data, rows, notes = self._data, self._rows(progress), self._notes
        if like is None:
            crs, about_crs = working_crs(self._own_crs, rows.points, self._context)
            notes += about_crs
        else:
            crs = like.crs
        if named := rows.several_points:
            text = (
                f"{counted(len(named), 'multipoint')} taken as one sample each, at the middle of"
                " its points: split them if each point was sampled."
            )
            notes += (Note("multipoints", text, named),)
        points = transformed(rows.points, transformer(self._own_crs, crs, self._context))
        kept = ~np.isin(rows.ids, data.excluded)
        column = read_column(
            _numbers_if_all(rows.cells[data.field]),
            ids=rows.ids,
            qualifier_name=data.qualifier_field,
            decimal=data.decimal,
            negatives_are_limits=data.negatives_are_limits,
            **{role: rows.cells.get(name) for role, name in _companions(data).items()},
        )
        if like and like.samples.unit and column.unit and like.samples.unit != column.unit:
            raise SillmarkError(
                f"One layer is in {like.samples.unit} and the other in {column.unit}."
                " Convert one, so that both are in the same unit."
            )
        collect = partial(
            collect_samples,
            points,
            column,
            ids=rows.ids,
            duplicates=data.duplicates,
            excluded=data.excluded,
            name=data.field,
            distance_unit=distance_unit(crs),
        )
        samples = collect(non_detects=data.non_detects)
        samples = replace(samples, notes=notes + samples.notes)
        reported = samples if data.non_detects == "censored" else collect()
        return Site(samples, reported, crs, metres_per_unit(crs), points[~kept])


def _numbers_if_all(cells: list[object]) -> Any:
    """An array if there is no text among the cells, which is far quicker to read."""
    numeric = set(map(type, cells)) <= {float, int, type(None)}
    return np.array(cells, dtype=float) if numeric else cells


def _companions(data: DataSettings) -> dict[str, str]:
    return {
        "qualifiers": data.qualifier_field,
        "limits": data.limit_field,
        "units": data.unit_field,
        "limit_units": data.limit_unit_field,
    }


def _with_companions(data: DataSettings, names: list[str]) -> tuple[DataSettings, tuple[Note, ...]]:
    """The settings with any guessed fields filled in, and notes that say which are used."""
    notes: tuple[Note, ...] = ()
    if data.guess_fields:
        guessed = vars(guess_companions(data.field, names))
        fields = {f"{role}_field": name for role, name in guessed.items()}
        data = replace(data, **{key: getattr(data, key) or name for key, name in fields.items()})
    if not data.qualifier_field:
        notes += doubtful_companions(data.field, names)
    used = [f"{role.replace('_', ' ')} from “{n}”" for role, n in _companions(data).items() if n]
    if used:
        notes += (Note("companions", f"Read with {', '.join(used)}.", warning=False),)
    return data, notes
