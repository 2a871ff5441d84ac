"""Excel 2003's XML workbooks, which laboratories often send with the ending .xls."""

from __future__ import annotations

import math
from dataclasses import replace
from xml.parsers import expat  # nosec B407: document types, and so entities, are refused

from ...messages import SillmarkError
from ..tables import Table, table_from_rows

_NAMESPACE = b"urn:schemas-microsoft-com:office:spreadsheet"
_MOST_EMPTY_CELLS = 2_000_000
"""A few bytes can ask for a cell that is a billion rows down."""


def is_spreadsheet_xml(data: bytes) -> bool:
    start = data[:8000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t")
    return start.startswith(b"<") and _NAMESPACE in start and b"Workbook" in start


class _Sheets:
    """Collects the cells as the parser meets them."""

    def __init__(self) -> None:
        self.rows: dict[str, list[list[str | float]]] = {}
        self._sheet: list[list[str | float]] = []
        self._text: list[str] | None = None
        self._kind, self._merged, self._skipped, self._in_comment = "", 0, 0, False

    def _gap(self, count: int) -> range:
        self._skipped += max(count, 0)
        if self._skipped > _MOST_EMPTY_CELLS:
            raise ValueError("it skips too many cells")
        return range(count)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        given = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        if tag == "Worksheet":
            self._sheet = self.rows[given.get("Name", f"Sheet{len(self.rows) + 1}")] = []
        elif tag == "Row":
            skipped = int(given.get("Index", 0)) - 1 - len(self._sheet)
            self._sheet.extend([*([] for _ in self._gap(skipped)), []])
            self._merged = 0
        elif tag == "Cell":
            row = self._sheet[-1]
            skipped = int(given["Index"]) - 1 - len(row) if "Index" in given else self._merged
            row.extend([""] * (len(self._gap(skipped)) + 1))
            self._merged = int(given.get("MergeAcross", 0))
        elif tag == "Comment":
            self._in_comment = True
        elif tag == "Data" and not self._in_comment:
            self._text, self._kind = [], given.get("Type", "")

    def characters(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "Comment":
            self._in_comment = False
        elif tag == "Data" and self._text is not None:
            text, self._text = "".join(self._text), None
            self._sheet[-1][-1] = _number(text) if self._kind == "Number" else text


def _number(text: str) -> str | float:
    try:
        value = float(text)
    except ValueError:
        return text
    return float(f"{value:.15g}") if math.isfinite(value) else text


def _refuse_document_type(*_: object) -> None:
    raise ValueError("it declares a document type")


def read_spreadsheet_xml(data: bytes, name: str) -> list[Table]:
    """A table for each sheet."""
    sheets, parser = _Sheets(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = sheets.start, sheets.end
    parser.CharacterDataHandler = sheets.characters
    parser.StartDoctypeDeclHandler = _refuse_document_type
    try:
        parser.Parse(data.lstrip(b" \r\n\t"), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise SillmarkError(
            f"Cannot read {name} as Excel 2003 XML ({error}). Save it again as XLSX or CSV."
        ) from None
    return [replace(table_from_rows(rows, name), sheet=s) for s, rows in sheets.rows.items()]
