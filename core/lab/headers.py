"""Where a table's header is, and the rows of units, limits and CAS numbers that go with it."""

from __future__ import annotations

import re
from dataclasses import replace

from ..messages import SillmarkError, listed
from . import names as known
from .cells import Status, as_result, as_text, read_cell
from .chemicals import cas_number
from .layout import Heading, Layout, Role
from .numerals import to_float
from .tables import HEADER_WITHIN, Table
from .units import read_unit

MOST_COLUMNS = 16_384
"""As in a spreadsheet."""
_NEAR = 5
"""Rows that describe the columns are looked for this close to the header, and to the end."""
_LIMIT_LABEL = re.compile(r"\b(lo[dqr]|[mr]dl|pql|(detection|reporting|quanti\w+) limits?)\b")


def read_header(table: Table, header_row: int | None) -> Layout:
    """The headings with their units and limits, and no roles yet."""
    if not any(any(cell != "" for cell in row) for row in table.rows):
        raise SillmarkError(f"{table.name} is empty. Choose a table with a header and results.")
    if max(map(len, table.rows)) > MOST_COLUMNS:
        raise SillmarkError(
            f"{table.name} has more than {MOST_COLUMNS:,} columns. Check the separator (SEPARATOR)."
        )
    if header_row is None:
        scores = [_header_score(row[:200]) for row in table.rows[:HEADER_WITHIN]]
        header_row = 1 if table.lines else scores.index(max(scores)) + 1
    if not 1 <= header_row <= len(table.rows):
        raise SillmarkError(
            f"{table.name} has no row {header_row}. Choose another header row (HEADER_ROW)."
        )
    names = [as_text(cell).lstrip("#").strip() for cell in table.rows[header_row - 1]]
    columns = [Heading(" ".join(name.split()), unit=known.split_unit(name)[1]) for name in names]
    first_row = header_row + 1
    for row in () if table.form else table.rows[header_row : header_row + _NEAR]:
        cells = [as_text(cell) for cell in row][: len(columns)]
        filled = {index: cell for index, cell in enumerate(cells) if cell.strip("-")}
        if _are_units(filled):
            for index, cell in filled.items():
                if known.key(cell) not in known.UNITS:
                    columns[index] = replace(columns[index], unit=read_unit(cell).name)
        elif filled and known.key(next(iter(filled.values()))) in known.CHEMICAL_CODES[:5]:
            for index, cell in filled.items():
                columns[index] = replace(columns[index], cas=cas_number(cell))
        elif _is_labelled_as_limits(row):
            for index, limit in _limits_in(row[: len(columns)]).items():
                columns[index] = replace(columns[index], limit=limit)
        elif filled and not _is_comment(cells):
            break
        first_row += 1
    return Layout(header_row, first_row, tuple(columns))


def _header_score(row: tuple[str | float, ...]) -> int:
    texts = [cell for cell in row if isinstance(cell, str) and cell]
    words = [
        text for text in texts if text[-1] != ":" and text[0] != "<" and not read_cell(text).numeral
    ]
    words = [word for word in words if read_cell(word).status != Status.MISSING or word == "Na"]
    words = [word for word in words if not read_unit(word).known]
    return len(words) + 2 * len({known.key(word) for word in words if known.is_known(word)})


def _is_comment(cells: list[str]) -> bool:
    """Such as the row of data types in a template of EQuIS: `#Text(40), Numeric`."""
    return cells[0].startswith("#") and not any(read_cell(cell).numeral for cell in cells)


def _are_units(filled: dict[int, str]) -> bool:
    """A row with no numbers, which has a label, mostly units, or units and no sample's name."""
    cells = list(filled.values())
    if not cells or any(read_cell(cell).numeral for cell in cells):
        return False
    count = sum(read_unit(cell).known for cell in cells)
    is_labelled = known.key(cells[0]) in known.UNITS
    return is_labelled or (count > 0 and (2 * count >= len(cells) or 0 not in filled))


def _is_labelled_as_limits(row: tuple[str | float, ...]) -> bool:
    label = next((as_text(cell) for cell in row if as_text(cell).strip("-")), "")
    if read_cell(label).status == Status.BELOW and label.startswith("<"):
        return False
    is_named = known.key(label) in known.LIMITS and known.key(label) != "limit"
    return is_named or _LIMIT_LABEL.search(" ".join(known.words(label))) is not None


def _limits_in(row: tuple[str | float, ...]) -> dict[int, str]:
    return {i: as_result(cell) for i, cell in enumerate(row) if read_cell(as_text(cell)).numeral}


def with_limit_rows(table: Table, layout: Layout) -> Layout:
    """Find a row of limits above the header or at the end, or one with no label under it."""
    results = set(layout.find(Role.RESULT))
    if layout.is_long or not results or any(layout.columns[i].limit for i in results):
        return layout
    body = layout.body(table)
    for number in (*range(1, layout.header_row)[-_NEAR:], *body[:1], *body[-_NEAR:]):
        row = table.rows[number - 1]
        limits = {index: limit for index, limit in _limits_in(row).items() if index in results}
        if not limits:
            continue
        if not _is_labelled_as_limits(row):
            if number != layout.first_row or not _may_be_limits(table, layout, limits):
                continue
            layout = layout.noting(
                "limit-row",
                f"Took {table.row_name} {table.line(number)}, which names no sample, as the "
                f"detection limits ({listed(list(limits.values()), 3)}); check that it holds them.",
            )
        layout = layout.changed({index: {"limit": limit} for index, limit in limits.items()})
        return replace(layout, limit_rows=(number,))
    return layout


def _may_be_limits(table: Table, layout: Layout, limits: dict[int, str]) -> bool:
    """The row has no place, and few detections lie under it, as many would under a guideline."""
    places = layout.find(Role.LOCATION) + layout.find(Role.X) + layout.find(Role.SAMPLE)
    if not places or any(table.texts(index, [layout.first_row])[0] for index in places):
        return False
    under = detections = unlimited = 0
    for index, limit in limits.items():
        level = to_float(read_cell(limit).numeral)
        for cell in map(read_cell, table.texts(index, layout.sampled(table, 200)[1:])):
            unlimited += cell[:2] == (Status.BELOW, "")
            if cell.status == Status.DETECTED:
                detections += 1
                under += to_float(cell.numeral) < level
    return unlimited > 0 and 10 * under <= detections
