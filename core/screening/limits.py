"""The user's limits: read from a table, or from the one line of text that a project keeps."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Callable

from ..lab import names as known
from ..lab.cells import Status, as_result, as_text, read_cell
from ..lab.chemicals import cas_number
from ..lab.files import parse_table
from ..lab.numerals import is_ambiguous, marks_shown, to_float
from ..lab.tables import HEADER_WITHIN, Table, table_from_rows
from ..lab.units import read_unit
from ..limits import MAX_LIMITS
from ..messages import Note, SillmarkError, counted, listed

_LIMIT_HEADINGS = known.phrases(
    "limit limits limitvalue threshold actionlevel screeninglevel screeningvalue cleanuplevel "
    "criterion criteria standard guideline mcl gac sgv interventionvalue grenzwert prufwert "
    "seuil valeurlimite limite level value"
)
_NAME_HEADINGS = (*known.ANALYTES, "analytes", "name", "field")
_CAS_HEADINGS = known.phrases("cas casrn casno casnr casnumber")
_ENTRY = re.compile(r"\s*([^=]+?)\s*=([^=;]*)(?:;|$)")
_WITH_CAS = re.compile(r"(.*?)\s*\[([0-9]+-[0-9]{2}-[0-9])\]")
_AMOUNT = re.compile(r"(.*?[0-9]\.?)\s*((?![eE][-+]?[0-9])(?:[^\W\d]|[%‰°]).*)?")


@dataclass(frozen=True)
class Limit:
    """A result above `value` exceeds it. With no `unit`, it is in the unit of the results."""

    name: str
    value: float
    unit: str = ""
    cas: str = ""


@dataclass(frozen=True)
class Limits:
    entries: tuple[Limit, ...] = ()
    notes: tuple[Note, ...] = ()

    def __str__(self) -> str:
        """Such as `Lead [7439-92-1] = 200 mg/kg; Zinc = 720`, which `parse_limits` reads back."""
        return "; ".join(map(_entry_text, self.entries))

    def updated(self, entries: Sequence[Limit]) -> Limits:
        """With these in place of any that have their name and a unit of their kind."""

        def subject(limit: Limit) -> tuple[str, str]:
            return known.key(limit.name), read_unit(limit.unit).kind

        new = set(map(subject, entries))
        bare = {name for name, kind in new if not kind}
        names = {name for name, _ in new}
        kept = (
            each
            for each in self.entries
            if subject(each) not in new and subject(each)[0] not in (bare if each.unit else names)
        )
        return Limits((*kept, *entries))


def _entry_text(limit: Limit) -> str:
    name, unit = (re.sub("[=;]", " ", text).strip() for text in (limit.name, limit.unit))
    cas = f" [{limit.cas}]" if limit.cas else ""
    return f"{name}{cas} = {as_text(limit.value)} {unit}".rstrip()


def is_limit_text(text: str) -> bool:
    """Whether this gives limits itself, and is not the source of a file or a layer."""
    return "=" in text and not re.search(r"\||://|\\|dbname=|^[^=]*\?|\.[A-Za-z]{3,4}$", text)


def parse_limits(text: str) -> Limits:
    """Read text such as `Lead = 200 mg/kg; Zinc = 720`. A point is always a decimal mark."""
    rows, position = [], 0
    text = text.replace("\n", ";").strip("; \r")
    while position < len(text):
        if not (entry := _ENTRY.match(text, position)):
            raise SillmarkError(
                f"“{text[position:][:40].strip()}” is not a limit. Write each as in"
                " Lead = 200 mg/kg, with semicolons between them."
            )
        name, position = entry[1].strip("; \r"), entry.end()
        named = _WITH_CAS.fullmatch(name)
        rows.append((named[1] if named else name, entry[2].strip(), "", named[2] if named else ""))
    return _limits_of(rows, "the limits", point_is_decimal=True)


def pasted_limits(text: str) -> Limits:
    """Read cells copied from a spreadsheet, lines of a CSV file, or what `parse_limits` reads."""
    if "=" in text and "\t" not in text and all("=" in line for line in text.strip().split("\n")):
        return parse_limits(text)
    separator = "\t" if "\t" in text else "auto"
    return read_limits(parse_table(text.encode(), "the pasted text", separator=separator))


def read_limits(table: Table) -> Limits:
    """Read a table with a row for each analyte, or with a column for each. It needs no header."""
    columns = _by_header(table) or _by_contents(table)
    if columns is None and len(table.rows) <= HEADER_WITHIN:
        turned = table_from_rows(zip(*table_from_rows(table.rows).rows), table.name)
        if columns := _by_header(turned) or _by_contents(turned):
            return _read_columns(turned, columns, table.notes)
    if columns is None:
        raise SillmarkError(
            f"Found no limits in {table.name}. Give it the columns analyte, limit and unit, with"
            " one row for each analyte."
        )
    return _read_columns(table, columns, table.notes)


@dataclass(frozen=True)
class _Columns:
    """Where things are. `first` counts rows from 1, and -1 is a column that is not there."""

    first: int
    name: int
    limit: int
    unit: int = -1
    cas: int = -1
    heading_unit: str = ""
    notes: tuple[Note, ...] = ()


def _texts(table: Table, column: int, first: int) -> list[str]:
    rows = range(first, len(table.rows) + 1)
    return [as_result(cell) for cell in table.column(column, rows)] if column >= 0 else []


def _split(cell: str) -> tuple[str, str]:
    """The numeral and the unit of a cell such as `≤ 10 mg/L as N`. No numeral if it is no limit."""
    whole = read_cell(cell)
    if whole.numeral and whole.status <= Status.BELOW:
        return whole.numeral, whole.unit
    parts = _AMOUNT.fullmatch(cell[:100])
    if parts and parts[2] and read_unit(parts[2]).known:
        amount = read_cell(parts[1])
        return (amount.numeral, parts[2]) if amount.status <= Status.BELOW else ("", "")
    return "", ""


def _holds_numbers(table: Table, column: int, first: int) -> bool:
    return _mostly(_texts(table, column, first), lambda cell: _split(cell)[0])


def _mostly(cells: Iterable[str], test: Callable[[str], object]) -> bool:
    filled = [cell for cell in cells if cell][:200]
    return 2 * sum(bool(test(cell)) for cell in filled) > len(filled)


def _find(keys: Sequence[str], headings: Sequence[str]) -> int:
    return next((keys.index(heading) for heading in headings if heading in keys), -1)


def _by_header(table: Table) -> _Columns | None:
    for first, row in enumerate(table.rows[:HEADER_WITHIN], 2):
        headings = [as_text(cell) for cell in row[:200]]
        keys = [known.key(heading) for heading in headings]
        name, cas = _find(keys, _NAME_HEADINGS), _find(keys, _CAS_HEADINGS)
        if name < 0 and cas < 0:
            continue
        numeric = [
            index
            for index, heading in enumerate(headings)
            if index not in (name, cas)
            and (keys[index] in _LIMIT_HEADINGS or _holds_numbers(table, index, first))
            and (keys[index] in _LIMIT_HEADINGS or not known.is_known(heading))
        ]
        if not numeric:
            continue
        named = [index for index in numeric if keys[index] in _LIMIT_HEADINGS]
        limit = min(named, key=lambda i: _LIMIT_HEADINGS.index(keys[i]), default=numeric[0])
        others = [f"“{headings[index]}”" for index in numeric if index != limit]
        if others and not named:
            raise SillmarkError(
                f"{table.name} has several columns of numbers: “{headings[limit]}”,"
                f" {listed(others)}. Give the column to use the heading “limit”, or paste only"
                " that column."
            )
        text = f"The limits are those under “{headings[limit]}”, and not {listed(others)}."
        notes = (Note("limit-column", text, warning=False),) if others else ()
        unit = _find(keys, (*known.UNITS, *known.LIMIT_UNITS))
        heading_unit = known.split_unit(headings[limit])[1]
        if not heading_unit and "/" in headings[limit] and read_unit(headings[limit]).known:
            heading_unit = headings[limit]
        return _Columns(first, cas if name < 0 else name, limit, unit, cas, heading_unit, notes)
    return None


def _by_contents(table: Table) -> _Columns | None:
    """Names, one column of numbers, and perhaps units and CAS numbers, under unknown headings."""
    width = min(max(map(len, table.rows), default=0), 200)
    starts = (n for n, row in enumerate(table.rows, 1) if any(_split(as_result(c))[0] for c in row))
    first = next(starts, 0)
    if not first:
        return None
    cells = [_texts(table, index, first) for index in range(width)]
    numeric = [index for index in range(width) if _holds_numbers(table, index, first)]
    units = [i for i in range(width) if _mostly(cells[i], lambda cell: read_unit(cell).known)]
    numbers = [index for index in range(width) if _mostly(cells[index], cas_number)]
    names = [i for i in range(width) if any(cells[i]) and i not in (*numeric, *units, *numbers)]
    if len(numeric) != 1 or not (names or numbers):
        return None
    heading = as_text(table.column(numeric[0], [first - 1])[0]) if first > 1 else ""
    stated = known.split_unit(heading)[1] or (heading if read_unit(heading).known else "")
    unit, cas = (*units, -1)[0], (*numbers, -1)[0]
    return _Columns(first, (*names, *numbers)[0], numeric[0], unit, cas, stated)


def _read_columns(table: Table, at: _Columns, notes: tuple[Note, ...]) -> Limits:
    names, cells = _texts(table, at.name, at.first), _texts(table, at.limit, at.first)
    units, numbers = (_texts(table, i, at.first) or [""] * len(names) for i in (at.unit, at.cas))
    units = ["" if read_cell(unit).status == Status.MISSING else unit for unit in units]
    rows = zip(names, cells, (unit or at.heading_unit for unit in units), numbers)
    found = _limits_of([row for row in rows if row[0] or row[1]], table.name)
    if not found.entries:
        raise SillmarkError(f"{table.name} has no limit that is a number above zero. Fill them in.")
    return Limits(found.entries, notes + at.notes + found.notes)


def _limits_of(
    rows: Sequence[tuple[str, str, str, str]], source: str, point_is_decimal: bool = False
) -> Limits:
    """From the name, the limit, the unit and the CAS number of each, as text."""
    if len(rows) > MAX_LIMITS:
        raise SillmarkError(
            f"There are {len(rows):,} rows in {source}, but at most {MAX_LIMITS:,} limits can be"
            " read. Check that these are limits, and not results."
        )
    amounts = [_split(cell) for _, cell, _, _ in rows]
    marks = marks_shown(numeral for numeral, _ in amounts)
    entries, unread = [], []
    for (name, cell, unit, cas), (numeral, own_unit) in zip(rows, amounts):
        if point_is_decimal and "," not in numeral:
            mark = "point"
        else:
            mark = _decimal_mark(numeral, marks, name)
        value, cas = (
            to_float(numeral, mark) if numeral else 0.0,
            cas_number(cas) or cas_number(name),
        )
        name, unit_in_name = known.split_unit(name or cas)
        if name and value > 0:
            entries.append(Limit(name, value, known.tidy(own_unit or unit or unit_in_name), cas))
        else:
            unread.append(f"{name or 'no name'} (“{cell[:20]}”)" if cell else name)
    text = (
        f"Left out {counted(len(unread), 'row')} of {source} without a name and one number above"
        f" zero: {listed(unread)}."
    )
    return Limits(tuple(entries), (Note("limits-unread", text),) if unread else ())


def _decimal_mark(numeral: str, shown: set[str], name: str) -> str:
    """Refuse to guess, since a wrong guess would change the limit by a factor of a thousand."""
    if not is_ambiguous(numeral):
        return "point"
    if len(shown) == 1:
        return next(iter(shown))
    if "." in numeral and not shown:
        return "point"
    raise SillmarkError(
        f"The limit {numeral} for {name} may mean {numeral.replace(',', '.')} or"
        f" {re.sub('[.,]', '', numeral)}. Write it without a mark between the thousands, or with"
        " one more decimal."
    )
