"""Files of text, as rows of cells: CSV in its dialects, and GSLIB's data format."""

from __future__ import annotations

import codecs
import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from itertools import islice

from ...files import csv_cell
from ...messages import Note, SillmarkError
from ..coordinates import axis_of
from ..names import is_known
from ..numerals import to_float
from ..tables import HEADER_WITHIN, Table

SEPARATORS = ("\t", ";", "|", ",", " ")
"""In order of preference. A space stands for any run of spaces."""

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


def read_delimited(text: str, name: str, separator: str) -> Table:
    """Read the text of a CSV or GSLIB file."""
    if separator not in ("auto", *SEPARATORS):
        raise SillmarkError("The separator must be a comma, a semicolon, a tab, | or a space.")
    if separator in ("auto", " ") and (rows := _gslib_rows(text, name)):
        return Table(name, rows, separator=" ")
    if declared := re.match(r'"?sep=([\t;|,])"?[\t;|,]*\n', text, re.IGNORECASE):
        text = text[declared.end() - 1 :]
        separator = declared[1] if separator == "auto" else separator
    if separator == "auto":
        separator = _guess_separator(text)
    return Table(name, _csv_rows(text, separator, name), separator=separator)


def decode(data: bytes, name: str, encoding: str) -> tuple[str, str, tuple[Note, ...]]:
    """The text with plain line ends, its encoding, and a warning if that is uncertain."""
    certain, guessed = True, encoding == "auto"
    if guessed:
        encoding, certain = _guess_encoding(data)
    try:
        lenient = guessed and encoding == "utf-8"
        text = data.decode(encoding, "surrogateescape" if lenient else "strict")
    except (LookupError, ValueError):
        text = "\0"
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text or data.startswith((b"PK\3\4", b"%PDF", b"\x1f\x8b")):
        raise SillmarkError(
            f"{name} is not plain text in the encoding {encoding}. Choose its encoding "
            "(ENCODING), or save it again as a workbook or as CSV UTF-8."
        )
    doubtful = re.search("[\udc80-\udcff]", text)
    if doubtful:  # Lines from a Windows program were added to a file in UTF-8.
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
        text = text.translate(strays)
    elif not certain:
        doubtful = re.search(r"[^\0-\x7f]", text)
    notes: tuple[Note, ...] = ()
    if doubtful:
        around = " ".join(text[max(doubtful.start() - 10, 0) : doubtful.end() + 10].split())
        warning = (
            f"The encoding of {name} is uncertain, and was taken as {encoding}; "
            f"choose another if '{around}' looks wrong."
        )
        notes = (Note("encoding", warning),)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise SillmarkError(f"{name} is empty. Choose a file with a header and rows of results.")
    return unicodedata.normalize("NFC", text).replace("\xa0", " "), encoding, notes


def _guess_encoding(data: bytes) -> tuple[str, bool]:
    """The encoding, and whether the bytes leave no doubt about it."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding, True
    start = data[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding, True
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if re.search(rb"[\xc2\xc3][\xa0-\xbf]", data):
            return "utf-8", False
        # Excel's "CSV (MS-DOS)" has its own byte for the µ of µg, and some that Windows lacks.
        is_dos = re.search(rb"\xe6g/|[\x81\x8d\x8f\x90\x9d]", data)
        return "cp850" if is_dos else "windows-1252", False
    return "utf-8", True


def _gslib_rows(text: str, name: str) -> tuple[tuple[str | float, ...], ...]:
    """A title, the number of variables, their names, and numbers. Empty for any other text."""
    start = re.match(r"[^\n]*\n[ \t]*([1-9][0-9]{0,3})(?:[ \t][ \t0-9.eE+-]*)?\n", text)
    if start is None:
        return ()
    count, lines = int(start[1]), text.split("\n")
    names = tuple(line.strip() for line in lines[2 : 2 + count])
    if len(names) < count or not all(re.match(r"[^\W\d]|[\"']", each) for each in names):
        return ()
    # The names go in the row of the last one, so that rows keep their line numbers.
    rows: list[tuple[str | float, ...]] = [(lines[0].strip(),), *[()] * count, names]
    for line in lines[2 + count :]:
        cells = line.split()
        if cells and len(cells) != count:
            raise SillmarkError(
                f"Line {len(rows) + 1} of {name} has {len(cells)} values, but its GSLIB header "
                f"names {count} variables. Give each line one value for each."
            )
        numbers = (math.nan if "," in cell else to_float(cell) for cell in cells)
        rows.append(tuple(c if math.isnan(n) else n for c, n in zip(cells, numbers)))
    return tuple(rows)


def _split(text: str, separator: str) -> Iterable[list[str]]:
    lines: Iterable[str] = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _guess_separator(text: str) -> str:
    """The one that gives the most familiar headings, and then the most rows of one width."""
    start = text[:100_000]
    scores: dict[str, tuple[int, int]] = {}
    for separator in SEPARATORS:
        rows = [row for row in islice(_split(start, separator), HEADER_WITHIN) if len(row) > 1]
        if not rows or (separator == " " and any(known for known, _ in scores.values())):
            continue
        known = max(sum(is_known(c) or bool(axis_of(c)) for c in row[:200]) for row in rows)
        regular = Counter(map(len, rows)).most_common(1)[0][1]
        scores[separator] = (known, regular)
    return max(scores, key=scores.__getitem__, default=",")


def _holds_rows(cell: str, width: int, separator: str, text: str) -> bool:
    """Whether a stray quotation mark made one cell of whole rows, or of the rest of the file."""
    if width > 2 and cell.count(separator) == (width - 1) * cell.count("\n"):
        return True
    return cell.endswith("\n\n") and text.count('"') % 2 == 1


def _unguarded(cell: str) -> str:
    """Text as it was before `csv_cell` kept a spreadsheet from running it."""
    return cell[1:] if cell[:1] == "'" and csv_cell(cell[1:]) == cell else cell


class _Cleaned(dict[str, str]):
    """Each distinct cell is cleaned once, and stored once."""

    def __missing__(self, cell: str) -> str:
        self[cell] = _unguarded(cell.strip())
        return self[cell]


def _csv_rows(text: str, separator: str, name: str) -> tuple[tuple[str, ...], ...]:
    rows: list[tuple[str, ...]] = []
    cleaned = _Cleaned()
    try:
        # The extra line ends up inside a cell if a quotation mark is left open.
        for row in _split(text.rstrip("\n") + "\n\n", separator):
            if "\n" in "".join(row) and any(
                "\n" in cell and _holds_rows(cell, len(row), separator, text) for cell in row
            ):
                raise csv.Error
            rows.append(tuple(map(cleaned.__getitem__, row)))
    except csv.Error:
        raise SillmarkError(
            f'Row {len(rows) + 1} of {name} opens a quotation mark (") that is not closed, or '
            "has an overlong cell. Correct that row."
        ) from None
    return tuple(rows[:-1])
