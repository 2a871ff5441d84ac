"""Writing features to a Processing output, so that a failure spares the earlier file."""

from __future__ import annotations

import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...core.files import unwritable
from ...core.messages import SillmarkError
from ..crs import UNDEFINED, Crs
from .files import free_name, gdal_checked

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


def make_fields(columns: Mapping[str, type], before: Iterable[QgsField] = ()) -> QgsFields:
    """Fields of float, int or str, after those of an input. Ours keep their names: one of the
    input's that is called the same gets `_input` added."""
    fields = QgsFields()
    taken = {name.lower() for name in columns}
    for original in map(QgsField, before):
        while original.name().lower() in taken:
            original.setName(original.name() + "_input")
        taken.add(original.name().lower())
        fields.append(original)
    for name, kind in columns.items():
        try:
            types = {float: QMetaType.Type.Double, int: QMetaType.Type.LongLong}
            fields.append(QgsField(name, types.get(kind, QMetaType.Type.QString)))
        except TypeError:  # before QGIS 3.38
            types = {float: QVariant.Double, int: QVariant.LongLong}
            fields.append(QgsField(name, types.get(kind, QVariant.String)))
    return fields


def rows_with(
    features: Iterable[tuple[QgsGeometry, list[Any]]], columns: Iterable[np.ndarray]
) -> Iterator[Row]:
    """Each feature, with its value from each column added."""
    for (geometry, attributes), added in zip(features, zip(*(c.tolist() for c in columns))):
        yield geometry, [*attributes, *added]


def _fill(sink: QgsFeatureSink, table: TableSpec, path: Path) -> int:
    count = 0
    for count, (geometry, values) in enumerate(table.rows, 1):  # noqa: B007
        feature = QgsFeature(table.fields)
        if geometry is not None:
            feature.setGeometry(geometry)
        feature.setAttributes(
            [None if isinstance(v, float) and not math.isfinite(v) else v for v in values]
        )
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise unwritable(path, sink.lastError())
    return count


def write_to_sink(sink: QgsFeatureSink | None, destination: str, table: TableSpec) -> None:
    """For layers in memory or in a database."""
    if sink is None:
        raise SillmarkError(f"The output “{destination}” cannot be made. Choose another.")
    _fill(sink, table, Path(destination))


def write_to_file(path: Path, table: TableSpec, context: Any) -> Path:
    """Write under the same name in a scratch folder beside the file, count the rows, then move.

    A folder, because a format may have several files, and may name its layer after the file.
    """
    if table.geometry == QgsWkbTypes.Type.NoGeometry and path.suffix.lower() in (".shp", ".fgb"):
        raise SillmarkError(f"This table has no geometry for “{path.name}”. Use .csv or .gpkg.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".part", "sillmark.", path.parent) as scratch:
            draft = Path(scratch, path.name)
            with gdal_checked(path):
                _write_draft(draft, path, table, context)
            if path.exists() and not _replaceable(path):
                path = free_name(path)
            for written in Path(scratch).iterdir():
                os.replace(written, path.with_name(path.stem + written.name[len(draft.stem) :]))
    except (OSError, QgsProcessingException) as error:
        raise unwritable(path, error) from None
    return path


def _write_draft(draft: Path, path: Path, table: TableSpec, context: Any) -> None:
    crs = table.crs or Crs()
    if not crs.isValid() and draft.suffix.lower() == ".gpkg":
        crs = Crs.fromWkt(UNDEFINED)
    sink, _ = QgsProcessingUtils.createFeatureSink(
        str(draft), context, table.fields, table.geometry, crs
    )
    try:
        count = _fill(sink, table, path)
    finally:
        sip.delete(sink)  # closes the file, even while an error still refers to it
    if count and QgsVectorLayer(str(draft), "", "ogr").featureCount() != count:
        raise unwritable(path, "not all rows reached the disk")


def _replaceable(path: Path) -> bool:
    """Not while another program has it open: Windows refuses, and SQLite's log would be stale."""
    try:
        os.replace(path, path)
    except PermissionError:
        return False
    return not os.path.exists(f"{path}-wal")
