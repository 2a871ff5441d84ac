"""Workbooks (XLSX, ODS, XLS) as tables of cells, read through GDAL."""

from __future__ import annotations

import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from osgeo import gdal

from ...core.lab import Table, read_table, table_from_rows
from ...core.lab.tables import check_size
from ...core.messages import Note, SillmarkError, listed

DRIVERS = {".xlsx": "XLSX", ".xlsm": "XLSX", ".ods": "ODS", ".xls": "XLS"}

_STORED_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)\.[0-9]*[1-9](?:[eE][+-]?[0-9]+)?")


def open_table(
    path: str | os.PathLike[str],
    *,
    sheet: str = "",
    encoding: str = "auto",
    separator: str = "auto",
) -> Table:
    """Read any file of results or locations: a workbook's sheet, CSV or GSLIB."""
    if is_workbook(path):
        return read_sheet(path, sheet)
    return read_table(path, encoding=encoding, separator=separator)


def is_workbook(path: str | os.PathLike[str]) -> bool:
    return Path(path).suffix.lower() in DRIVERS


def sheet_names(path: str | os.PathLike[str]) -> list[str]:
    with _sheets(Path(path)) as sheets:
        return list(sheets)


def read_sheet(path: str | os.PathLike[str], sheet: str = "") -> Table:
    """Read the named sheet, or else the one with the most rows."""
    file = Path(path)
    with _sheets(file) as sheets:
        if sheets and sheet and sheet not in sheets:
            raise SillmarkError(
                f"{file.name} has no sheet '{sheet}'. Choose among {listed(list(sheets), 20)}."
            )
        wanted = [name for name in sheets if sheet in ("", name)]
        filled = [name for name in wanted if sheets[name].GetFeatureCount()]
        if not filled:
            raise SillmarkError(
                f"Found no cells in {sheet or file.name}. Choose a sheet with results."
            )
        chosen = max(filled, key=lambda name: sheets[name].GetFeatureCount())
        table = table_from_rows(_rows(sheets[chosen]), file.name)
        table = replace(table, sheet=chosen, sheets=tuple(sheets))
    if len(filled) == 1:
        return table
    others = listed([f"'{name}'" for name in filled if name != chosen])
    text = f"Read the sheet '{chosen}', and not {others}; choose another if that is wrong."
    return replace(table, notes=(Note("sheet", text),))


@contextmanager
def _sheets(file: Path) -> Iterator[dict[str, Any]]:
    """The sheets by name, with every row as data and every cell as text."""
    driver = DRIVERS.get(file.suffix.lower(), "XLSX")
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
        check_size(file.name, _unpacked_size(file))
        book = gdal.OpenEx(str(file.resolve()), gdal.OF_VECTOR, allowed_drivers=[driver])
        if book is None:
            raise RuntimeError(f"GDAL cannot open it as {driver}")
        layers = [book.GetLayer(index) for index in range(book.GetLayerCount())]
        yield {layer.GetName(): layer for layer in layers}
        if failures:  # A sheet that breaks off still gives its first rows.
            raise RuntimeError(failures[0])
    except (OSError, RuntimeError, zipfile.BadZipFile) as error:
        raise SillmarkError(
            f"Cannot read {file.name} ({error}). Check the path, remove any password, "
            "and save it again as XLSX or CSV."
        ) from error
    finally:
        gdal.PopErrorHandler()
        for name, value in before.items():
            gdal.SetThreadLocalConfigOption(name, value)


def _unpacked_size(file: Path) -> int:
    if not zipfile.is_zipfile(file):
        return file.stat().st_size
    with zipfile.ZipFile(file) as archive:
        return sum(member.file_size for member in archive.infolist())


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
