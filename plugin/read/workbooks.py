"""Workbooks (XLSX, ODS, XLS) as tables of cells, read through GDAL."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsProcessingUtils

from ...core.lab import Table, table_from_rows
from ...core.lab.files import choose_sheet, read_tables
from ...core.messages import SillmarkError

_STORED_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)\.[0-9]*[1-9](?:[eE][+-]?[0-9]+)?")


def open_table(
    path: str | os.PathLike[str],
    *,
    sheet: str = "",
    encoding: str = "auto",
    separator: str = "auto",
) -> Table:
    """Read any file of results or locations: a workbook's sheet, a file of text, or a zip."""
    return choose_sheet(open_tables(path, encoding, separator), sheet)


def open_tables(
    path: str | os.PathLike[str], encoding: str = "auto", separator: str = "auto"
) -> list[Table]:
    return read_tables(path, encoding, separator, _read_workbook)


def _read_workbook(data: bytes, name: str, driver: str) -> list[Table]:
    """GDAL goes by a file's ending, and its reader of XLS needs a real file, so it gets a copy."""
    copy = Path(QgsProcessingUtils.tempFolder(), f"{uuid.uuid4().hex}.{driver.lower()}")
    try:
        with _sheets(copy, data, name, driver) as sheets:
            return [
                replace(table_from_rows(_rows(layer), name), sheet=sheet)
                for sheet, layer in sheets.items()
            ]
    finally:
        with suppress(OSError):  # QGIS empties its temporary folder when it closes
            copy.unlink()


@contextmanager
def _sheets(file: Path, data: bytes, title: str, driver: str) -> Iterator[dict[str, Any]]:
    """The sheets by name, with every row as data and every cell as text."""
    options = {f"OGR_{driver}_HEADERS": "DISABLE", f"OGR_{driver}_FIELD_TYPES": "STRING"}
    before = {name: gdal.GetThreadLocalConfigOption(name, None) for name in options}
    failures: list[str] = []

    def collect(level: int, _number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        for name, value in options.items():
            gdal.SetThreadLocalConfigOption(name, value)
        file.write_bytes(data)
        book = gdal.OpenEx(str(file.resolve()), gdal.OF_VECTOR, allowed_drivers=[driver])
        if book is None:
            raise RuntimeError(f"GDAL cannot open it as {driver}")
        layers = [book.GetLayer(index) for index in range(book.GetLayerCount())]
        yield {layer.GetName(): layer for layer in layers}
        if failures:  # A sheet that breaks off still gives its first rows.
            raise RuntimeError(failures[0])
    except (OSError, RuntimeError) as error:
        raise SillmarkError(
            f"Cannot read {title} ({error}). Remove any password, and save it again as XLSX or CSV."
        ) from error
    finally:
        gdal.PopErrorHandler()
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)


def _rows(layer: Any) -> Iterator[list[str | float]]:
    width = layer.GetLayerDefn().GetFieldCount()
    count = 0
    for feature in layer:
        # A feature's id is its row number.
        for _ in range(count + 1, feature.GetFID()):
            yield []
        count = feature.GetFID()
        yield [_cell(feature.GetFieldAsString(index)) for index in range(width)]


def _cell(text: str) -> str | float:
    """GDAL writes stored numbers with a point, even beside typed text such as `<0,05`."""
    return float(f"{float(text):.15g}") if _STORED_NUMBER.fullmatch(text) else text
