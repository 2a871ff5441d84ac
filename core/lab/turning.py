"""Tables with a column for each sample, turned so that they have a row for each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Union

from ..limits import MAX_TABLE_BYTES
from ..messages import Note, SillmarkError, choose, listed
from . import names as known
from .cells import Status, as_result, as_text, read_cell, read_qualifier
from .companions import flag_meaning, general_role
from .layout import Role, guess_layout
from .tables import HEADER_WITHIN, Table
from .units import read_unit

ORIENTATIONS = ("auto", "rows", "columns")

_Cells = Sequence[Union[str, float]]
_LABELS_WITHIN = 8
"""The names of analytes are looked for in this many columns."""


def orient(table: Table, samples_in: str = "auto") -> Table:
    """The table with a row for each sample or result. `samples_in` says how the file has them."""
    choose(samples_in, ORIENTATIONS, "place for the samples")
    if table.is_turned or samples_in == "rows":
        return table
    return _turn(table) if samples_in == "columns" or _has_samples_across(table) else table


def _is_label(cell: str | float) -> bool:
    return isinstance(cell, str) and known.is_known(cell)


def _count_labels(cells: _Cells) -> int:
    """The usual headings, and those such as `Zinc (mg/kg)`."""
    texts = {cell for cell in cells if isinstance(cell, str) and not read_cell(cell).numeral}
    return sum(
        _is_label(text) or (known.split_unit(text)[1] != "" and not read_unit(text).known)
        for text in texts
    )


def _filled(cells: _Cells) -> int:
    return sum(cell != "" for cell in cells)


def _has_samples_across(table: Table) -> bool:
    """Either the headings stand down the side, or each analyte has one row and no sample."""
    layout = guess_layout(table)
    results = sum(known.key(column.name) in known.RESULTS for column in layout.columns)
    is_plainly_long = layout.is_long and (results == 1 or (results and layout.find(Role.LOCATION)))
    if len(layout.axes) == 2 or is_plainly_long:
        return False
    rows = table.rows[:HEADER_WITHIN]
    fullest = max(map(_filled, rows))
    full = [row for row in rows if _filled(row) > max(2, fullest / 3)]
    if not full:
        return False
    if layout.is_long and not layout.find(Role.LOCATION):
        body = range(layout.first_row, len(table.rows) + 1)
        names = [name for name in table.column(layout.find(Role.ANALYTE)[0], body) if name != ""]
        if 2 * len(set(names)) > len(names):
            return True
    sides = zip_longest(*(row[:_LABELS_WITHIN] for row in full), fillvalue="")
    down = max(_count_labels(side) for side in sides)
    return down > max(1, *(_count_labels(row[:200]) for row in full))


def _turn(table: Table) -> Table:
    """Row n of the result is column n of the file."""
    if len(table.rows) * max(map(len, table.rows), default=0) > MAX_TABLE_BYTES:
        raise SillmarkError(f"{table.name} is too large to turn. Give it a row for each sample.")
    columns: list[_Cells] = list(zip_longest(*table.rows, fillvalue=""))
    first = next((index for index, column in enumerate(columns) if _filled(column)), None)
    if first is None:
        return table
    corner = _corner_row(table)
    heads = ["" if corner is None else as_text(column[corner]) for column in columns]
    names_at = next((i for i, h in enumerate(heads) if known.key(h) in known.ANALYTES), first)
    roles = [_column_role(head, column) for head, column in zip(heads, columns)]
    roles[: names_at + 1] = ["label"] * (names_at + 1)
    units, limits = (_shared(table, role, roles, heads, columns) for role in ("unit", "limit"))
    samples = _samples(table, columns, roles)
    # A label may stand in any column before the samples, as in ",,Sample ID,BH1,BH2".
    side = [columns[names_at], *reversed(columns[: min(samples)])]
    labels = [next(filter(None, map(as_text, cells)), "") for cells in zip(*side)]
    counts = [_filled(cells) for cells in zip(*samples.values())]
    top = next(row for row, count in enumerate(counts) if 2 * count > max(counts))
    kept = [row for row in range(top, len(counts)) if counts[row]]
    if corner is not None and known.key(labels[corner]) not in known.LOCATIONS:
        # It holds the samples' names, or else a word such as "Result" over each.
        labels[corner] = "Name" if len({heads[i] for i in samples}) > 1 else "Description"
    if not any(known.key(labels[row]) in known.LOCATIONS for row in kept):
        labels[top] = "Name"

    rows: list[tuple[str | float, ...]] = [()] * len(columns)
    rows[names_at] = tuple(_with_unit(labels[row], as_text(units[row])) for row in kept)
    for index, cells in samples.items():
        rows[index] = tuple(_with_limit(cells[row], limits[row]) for row in kept)
    text = f"Read {table.name} with a column for each sample, so this account numbers its columns."
    if titles := [row + 1 for row in range(top) if _filled(table.rows[row])]:
        text += f" Took row {listed(titles)} as titles."
    notes = (*table.notes, Note("turned", text, warning=False))
    return replace(table, rows=tuple(rows), notes=notes, is_turned=True)


def _corner_row(table: Table) -> int | None:
    """The index of the row that heads the analytes, units and limits, if there is one."""
    heads = {*known.ANALYTES, *known.UNITS, *known.LIMITS}
    scores = [
        len(heads & {known.key(as_text(cell)) for cell in row[:200]})
        for row in table.rows[:HEADER_WITHIN]
    ]
    return scores.index(max(scores)) if max(scores) else None


def _column_role(head: str, cells: _Cells) -> str:
    """One of sample, unit, limit, qualifier and label."""
    texts = [as_text(cell) for cell in cells if cell != ""]
    role = general_role(head)
    if role in ("unit", "limit", "qualifier"):
        return role
    if role or not texts or known.key(head) in known.DESCRIPTIONS:
        return "label"
    if {"<", ">"} & set(texts) or all(_is_flag(text) or _heads_flags(text) for text in texts):
        return "qualifier"
    units = sum(read_unit(text).known for text in texts)
    return "unit" if 2 * units >= len(texts) else "sample"


def _is_flag(text: str) -> bool:
    """A code such as U or J+. ND is a result, and B1 a name."""
    is_code = re.fullmatch("[A-Z]{1,3}[+*-]?", text) and text != "ND"
    return bool(is_code) and read_qualifier(text) not in (None, Status.MISSING)


def _heads_flags(text: str) -> bool:
    return general_role(text) == "qualifier" and text != "ND"


def _samples(table: Table, columns: list[_Cells], roles: list[str]) -> dict[int, _Cells]:
    """The columns of samples, each with the qualifiers that follow it written into its cells."""
    samples = {index: columns[index] for index, role in enumerate(roles) if role == "sample"}
    for index in (index for index, role in enumerate(roles) if role == "qualifier"):
        flags = [as_text(cell) for cell in columns[index]]
        heads = list(filter(_heads_flags, flags))
        # With no heading, a bare < may as well stand before its number as after it.
        is_unclear = not heads and {"<", ">"} & set(flags)
        is_yes_or_no = any(flag_meaning(head) is not None for head in heads)
        if index - 1 not in samples or is_unclear or is_yes_or_no:
            raise SillmarkError(
                f"{table.name} has a column for each sample, and the flags in column {index + 1} "
                "cannot be matched to results. Write them into the results' cells, as in <0.5."
            )
        samples[index - 1] = [
            cell if flag in ("", as_text(cell), *heads) else f"{as_result(cell)} {flag}".strip()
            for cell, flag in zip(samples[index - 1], flags)
        ]
    if not samples:
        raise SillmarkError(f"Found no columns of samples in {table.name}. Set them to be in rows.")
    return samples


def _shared(
    table: Table, role: str, roles: list[str], heads: list[str], columns: list[_Cells]
) -> _Cells:
    """The one column of units or of limits. A reporting limit comes before a detection limit."""
    found = [index for index, each in enumerate(roles) if each == role]
    if len({known.key(heads[index]) for index in found}) < len(found):
        raise SillmarkError(
            f"{table.name} has a column for each sample, and several columns of {role}s. "
            f"Keep one column of {role}s, or ask the laboratory for a row for each result."
        )
    rank = {phrase: place for place, phrase in enumerate(known.LIMITS)}
    best = min(found, key=lambda index: rank.get(known.key(heads[index]), 0), default=None)
    return [""] * len(columns[0]) if best is None else columns[best]


def _with_unit(label: str, unit: str) -> str:
    is_stated = unit.strip("-") and unit != label and known.key(unit) not in known.UNITS
    return f"{label} ({unit})" if is_stated and not _is_label(unit) else label


def _with_limit(cell: str | float, limit: str | float) -> str | float:
    if isinstance(cell, str) and read_cell(cell)[:2] == (Status.BELOW, ""):
        bound = as_result(limit).lstrip("< ")
        return f"<{bound}" if read_cell(bound).numeral else cell
    return cell
