"""Writing features to a Processing output."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPoint,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QDate, QMetaType, QVariant

from ...core.files import csv_cell, unwritable
from ...core.messages import SillmarkError
from ..crs import UNDEFINED, Crs, lasting_crs
from .batch import Batch
from .files import gdal_checked

Row = tuple[Any, Sequence[Any]]
"""A geometry or None, and the attributes."""


@dataclass(frozen=True)
class TableSpec:
    """Features to write. `kind` decides how the layer is styled, and `levels` marks it as 3-D."""

    title: str
    fields: QgsFields
    rows: Iterable[Row]
    geometry: Any = QgsWkbTypes.Type.NoGeometry
    crs: Crs | None = None
    kind: str = ""
    levels: str = ""


def joined_fields(before: QgsFields, added: QgsFields) -> QgsFields:
    """Ours keep their names: one of an input's that is called the same gets `_input` added."""
    fields, taken = QgsFields(), {name.lower() for name in added.names()}
    for original in map(QgsField, before):
        while original.name().lower() in taken:
            original.setName(original.name() + "_input")
        taken.add(original.name().lower())
        fields.append(original)
    fields.extend(added)
    return fields


def make_fields(columns: Mapping[str, type]) -> QgsFields:
    """Fields of float, int, str or date."""
    fields = QgsFields()
    for name, kind in columns.items():
        try:
            meta = QMetaType.Type
            types = {float: meta.Double, int: meta.LongLong, date: meta.QDate}
            fields.append(QgsField(name, types.get(kind, meta.QString)))
        except TypeError:  # before QGIS 3.38
            types = {float: QVariant.Double, int: QVariant.LongLong, date: QVariant.Date}
            fields.append(QgsField(name, types.get(kind, QVariant.String)))
    return fields


def table_of(
    title: str,
    columns: Mapping[str, Sequence[Any] | np.ndarray],
    *,
    points: np.ndarray | None = None,
    crs: Crs | None = None,
    kind: str = "",
) -> TableSpec:
    """A table whose fields are whole numbers, real numbers, dates or text, as its columns are. None
    and NaN are NULL. `points` has a row of x, y and perhaps z for each row of the table."""
    typed = {name: _typed(column) for name, column in columns.items()}
    fields = make_fields({name: field_type for name, (field_type, _) in typed.items()})
    cells = [column for _, column in typed.values()]
    lengths = {*map(len, cells)} | (set() if points is None else {len(points)})
    if len(lengths) > 1:
        raise ValueError(f"The columns of “{title}” differ in length.")
    if points is None:
        return TableSpec(title, fields, [(None, row) for row in zip(*cells)], kind=kind)
    points = np.asarray(points, dtype=float)
    shape = QgsWkbTypes.Type.PointZ if points.shape[-1] == 3 else QgsWkbTypes.Type.Point
    geometries = (QgsGeometry(QgsPoint(*point.tolist())) for point in points)
    return TableSpec(title, fields, zip(geometries, zip(*cells)), shape, crs, kind)


def _typed(column: Sequence[Any] | np.ndarray) -> tuple[type, list[Any]]:
    """A column's type, and its values as Python's own of that type."""
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        return float if column.dtype.kind == "f" else int, column.tolist()
    if isinstance(column, np.ndarray) and column.dtype == object:  # text, even if all of it is None
        return str, column.tolist()
    values = [v.item() if isinstance(v, np.generic) else v for v in column]
    values = [None if isinstance(v, float) and math.isnan(v) else v for v in values]
    types = {type(v) for v in values if v is not None}
    if types == {date}:
        return date, values
    kind = int if types and types <= {int, bool} else float if types <= {int, bool, float} else str
    return kind, [None if v is None else kind(v) for v in values]


def _stored(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return QDate(value.year, value.month, value.day) if type(value) is date else value


def _fill(sink: QgsFeatureSink, table: TableSpec, path: Path) -> int:
    count = 0
    for count, (geometry, values) in enumerate(table.rows, 1):  # noqa: B007
        feature = QgsFeature(table.fields)
        if geometry is not None:
            feature.setGeometry(geometry)
        feature.setAttributes([v if type(v) is str else _stored(v) for v in values])
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise unwritable(path, sink.lastError())
    return count


def write_to_sink(sink: QgsFeatureSink | None, destination: str, table: TableSpec) -> None:
    """For layers in memory or in a database."""
    if sink is None:
        raise SillmarkError(f"The output “{destination}” cannot be made. Choose another.")
    _fill(sink, table, Path(destination))


def write_to_file(path: Path, table: TableSpec, context: Any, batch: Batch) -> None:
    """Write a draft of the file, and count the rows in it."""
    if table.geometry == QgsWkbTypes.Type.NoGeometry and path.suffix.lower() in (".shp", ".fgb"):
        raise SillmarkError(f"This table has no geometry for “{path.name}”. Use .csv or .gpkg.")
    if path.suffix.lower() == ".csv":
        table = _without_formulas(table)
    try:
        with gdal_checked(path):
            _write_draft(batch.draft(path), path, table, context)
    except QgsProcessingException as error:
        raise unwritable(path, error) from None


def _without_formulas(table: TableSpec) -> TableSpec:
    fields = QgsFields()
    for field in map(QgsField, table.fields):
        field.setName(csv_cell(field.name()))
        fields.append(field)
    rows = ((geometry, [*map(csv_cell, values)]) for geometry, values in table.rows)
    return replace(table, fields=fields, rows=rows)


def _write_draft(draft: Path, path: Path, table: TableSpec, context: Any) -> None:
    crs = table.crs or Crs()
    if not crs.isValid() and draft.suffix.lower() == ".gpkg":
        crs = lasting_crs(UNDEFINED)
    sink, _ = QgsProcessingUtils.createFeatureSink(
        str(draft), context, table.fields, table.geometry, crs
    )
    try:
        count = _fill(sink, table, path)
    finally:
        sip.delete(sink)  # closes the file, even while an error still refers to it
    if count and _rows_in(draft) != count:
        raise unwritable(path, "not all rows reached the disk")


def _rows_in(path: Path) -> int:
    """By GDAL. A layer opened here would share its CRS with the one that the user then loads, and
    QGIS would empty that CRS once this thread ends."""
    try:
        dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR)
        layer = dataset and dataset.GetLayer(0)
        return 0 if layer is None else layer.GetFeatureCount()
    except RuntimeError:
        return 0
