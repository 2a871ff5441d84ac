"""Files as tables. A file's kind is told by its content, whatever its name ends in."""

from __future__ import annotations

import io
import os
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Callable, Optional

from ..messages import Note, SillmarkError, listed
from .chemicals import is_chemical
from .formats.ags import read_ags
from .formats.ags_groups import is_ags
from .formats.delimited import decode, read_delimited
from .formats.spreadsheet_xml import is_spreadsheet_xml, read_spreadsheet_xml
from .guessing import guess_layout
from .layout import Role
from .names import words
from .tables import HEADER_WITHIN, Table, check_size

Workbooks = Optional[Callable[[bytes, str, str], list[Table]]]
"""Reads the sheets of a file's bytes, given its name and its kind: XLSX, ODS or XLS."""

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".gslib", ".out", ".prn", ".ags", ".xml")
WORKBOOK_ENDINGS = (".xlsx", ".xlsm", ".ods", ".xls")
ENDINGS = (*TEXT_ENDINGS, *WORKBOOK_ENDINGS, ".zip")

_MOST_MEMBERS = 200
_NO_RESULTS = re.compile(r"\b(qc|locations?|wells|coord\w*|geology|strata|sample2e|header)\b")
_ONLY_CHECKS = re.compile(r"(?<!result )(?<!results )\bqc\b")
"""EQuIS keeps the samples' own results in a sheet called TestResultQC."""


def read_table(
    path: str | os.PathLike[str], *, encoding: str = "auto", separator: str = "auto"
) -> Table:
    """Read a file of text (CSV, GSLIB, AGS or Excel 2003 XML), or a zip of such files."""
    return choose_sheet(read_tables(path, encoding, separator))


def parse_table(
    data: bytes, name: str = "the table", *, encoding: str = "auto", separator: str = "auto"
) -> Table:
    """Read the contents of such a file."""
    return choose_sheet(_parse(data, name, encoding, separator, None))


def read_tables(
    path: str | os.PathLike[str],
    encoding: str = "auto",
    separator: str = "auto",
    workbooks: Workbooks = None,
) -> list[Table]:
    """Every sheet of a workbook or file of a zip, or the one table of any other file."""
    file = Path(path)
    try:
        check_size(file.name, file.stat().st_size)
        data = file.read_bytes()
    except OSError as error:
        raise SillmarkError(
            f"Cannot read {file}: {error.strerror}. Check the path, and close the file elsewhere."
        ) from error
    return _parse(data, file.name, encoding, separator, workbooks)


def _parse(
    data: bytes,
    name: str,
    encoding: str,
    separator: str,
    workbooks: Workbooks,
    packed: bool = False,
) -> list[Table]:
    check_size(name, len(data))
    kind = "XLS" if data.startswith(b"\xd0\xcf\x11\xe0") else ""
    if data.startswith(b"PK\3\4"):
        kind, members = _unpack(data, name, packed)
        if not kind:
            return _read_members(members, name, encoding, separator, workbooks)
    if kind and workbooks:
        return workbooks(data, name, kind)
    if kind:
        raise SillmarkError(f"{name} is a workbook. Import it in QGIS, or save it again as CSV.")
    if is_spreadsheet_xml(data):
        return read_spreadsheet_xml(data, name)
    text, encoding, notes = decode(data, name, encoding)
    if name.lower().endswith(WORKBOOK_ENDINGS) and ("\n" not in text.strip() or text[0] == "<"):
        raise SillmarkError(
            f"{name} is not a workbook that Sillmark can read. Save it again as XLSX."
        )
    table = read_ags(text, name) if is_ags(text) else read_delimited(text, name, separator)
    return [replace(table, encoding=encoding, notes=notes + table.notes)]


def _unpack(data: bytes, name: str, packed: bool) -> tuple[str, dict[str, bytes]]:
    """The kind of workbook that a zip is, or else the files in it that may be tables."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_size(name, sum(member.file_size for member in archive.infolist()))
            names = archive.namelist()
            if "[Content_Types].xml" in names or "content.xml" in names:
                return "ODS" if "content.xml" in names else "XLSX", {}
            wanted = [n for n in names if n.lower().endswith(ENDINGS[:-1]) and "__MACOSX" not in n]
            if packed or len(wanted) > _MOST_MEMBERS:
                raise SillmarkError(f"{name} holds too many files or zips. Unpack it first.")
            return "", {member: archive.read(member) for member in wanted}
    except SillmarkError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise SillmarkError(
            f"Cannot read {name} as a workbook or a zip ({error}). Remove any password, or save "
            "it again as XLSX or CSV."
        ) from None


def _read_members(
    members: dict[str, bytes], name: str, encoding: str, separator: str, workbooks: Workbooks
) -> list[Table]:
    tables, notes = [], []
    for member, data in members.items():
        try:
            for table in _parse(data, member, encoding, separator, workbooks, packed=True):
                sheet = f"{member}: {table.sheet}" if table.sheet else member
                tables.append(replace(table, name=name, sheet=sheet))
        except SillmarkError as error:
            notes.append(Note("unread-file", f"Did not use a file of {name}: {error}"))
    if not tables:
        reasons = " ".join(note.text for note in notes)
        raise SillmarkError(
            f"Found no table in {name}. Choose a file of results. {reasons}".strip()
        )
    return [replace(table, notes=(*table.notes, *notes)) for table in tables]


def choose_sheet(tables: Sequence[Table], sheet: str = "") -> Table:
    """The named sheet, or else the longest of those with results. The others are `beside` it."""
    if len(tables) == 1 and not tables[0].sheet:
        return tables[0]
    name = tables[0].name if tables else "the workbook"
    names = tuple(table.sheet for table in tables)
    if tables and sheet and sheet not in names:
        raise SillmarkError(
            f"{name} has no sheet '{sheet}'. Choose the sheet (SHEET) among {listed(names, 20)}."
        )
    filled = [table for table in tables if any(map(any, table.rows))]
    wanted = [table for table in filled if sheet in ("", table.sheet)]
    if not wanted:
        raise SillmarkError(f"Found no cells in {sheet or name}. Choose a sheet with results.")
    likely = wanted if len(wanted) == 1 else _with_results(wanted) or wanted
    chosen = max(likely, key=lambda table: len(table.rows))
    notes = chosen.notes
    if others := [f"'{table.sheet}'" for table in likely if table is not chosen]:
        text = (
            f"Read the sheet '{chosen.sheet}', and not {listed(others)}; choose another if that "
            "is wrong."
        )
        notes += (Note("sheet", text),)
    beside = (*chosen.beside, *(table for table in filled if table is not chosen))
    return replace(chosen, sheets=names, notes=notes, beside=beside)


def _with_results(tables: list[Table]) -> list[Table]:
    """The tables that seem to hold results.

    If there is a long table, another counts only if its columns have units or chemical names.
    """
    long, wide, numeric = [], [], []
    for table in tables:
        name = " ".join(words(table.sheet))
        with suppress(SillmarkError):
            layout = guess_layout(replace(table, rows=table.rows[: 2 * HEADER_WITHIN]))
            results = [layout.columns[index] for index in layout.find(Role.RESULT)]
            if layout.is_long and results and not _ONLY_CHECKS.search(name):
                long.append(table)
            elif (results or layout.is_long) and not _NO_RESULTS.search(name):
                numeric.append(table)
                if layout.is_long or any(each.unit or is_chemical(each.name) for each in results):
                    wide.append(table)
    return long + (wide if long else numeric)
