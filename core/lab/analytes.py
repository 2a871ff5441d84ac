"""The results of each analyte in a wide or a long table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..messages import SillmarkError, listed
from ..progress import Progress, report
from .cells import Status, as_text, read_cell
from .columns import Column, read_column, read_qualifiers
from .companions import flag_meaning, general_role
from .layout import Role
from .names import ends_in_role, split_unit, tidy
from .rows import Rows
from .selection import ImportOptions
from .units import read_unit

_SYMBOLS = {Status.BELOW: "<", Status.ABOVE: ">", Status.REJECTED: "R"}


@dataclass(frozen=True)
class Results:
    """One analyte's cells, by row number, in a form that `read_column` reads back."""

    name: str
    unit: str
    cells: dict[int, str]


def read_analytes(rows: Rows, options: ImportOptions, progress: Progress = None) -> list[Results]:
    """Read each analyte, and leave out the rows that have no result for any."""
    layout = rows.layout
    if layout.is_long:
        nameless = (not name for name in rows.texts(Role.ANALYTE))
        rows.leave_out("no-analyte", nameless, "no analyte is named; fill in the name", True)
    found = []
    done, total = 0, max(len(layout.find(Role.RESULT)) * len(rows.numbers), 1)
    for index in layout.find(Role.RESULT):
        for name, numbers in _groups(rows, index):
            report(progress, done / total)
            done += len(numbers)
            try:
                column = _read(rows, index, name, numbers, options)
            except SillmarkError as error:
                raise SillmarkError(f"{name}: {error}") from None
            cells = _write(column, numbers, options.no_data)
            emptied = tuple(np.array(numbers)[_is_no_data(column, options.no_data)].tolist())
            notes = [n for n in column.notes if n.topic != "no-data-code" or n.ids != emptied]
            rows.adopt(notes, name)
            if cells:
                found.append(Results(name, column.unit, cells))
    filled = {row for results in found for row in results.cells}
    rows.leave_out("no-result", (row not in filled for row in rows.numbers), "no result")
    _warn_of_unused_flags(rows)
    return found


def _companions(rows: Rows, index: int, role: Role) -> list[int]:
    """A result column's own companions, or else the general ones."""
    columns = rows.layout.columns
    own = [i for i in rows.layout.find(role) if columns[i].owner == index]
    if role is Role.UNIT and columns[index].unit and not rows.layout.is_long:
        return own
    return own or [i for i in rows.layout.find(role) if columns[i].owner is None]


def _texts(rows: Rows, index: int, numbers: list[int]) -> list[str]:
    return [as_text(cell) for cell in rows.table.column(index, numbers)]


def _split(numbers: list[int], labels: list[str]) -> dict[str, list[int]]:
    """Rows by label, whatever its case and spacing, under its first spelling."""
    spellings: dict[str, str] = {}
    groups: dict[str, list[int]] = defaultdict(list)
    for row, label in zip(numbers, labels):
        label = tidy(label).rstrip(".")
        # Co is cobalt, and CO carbon monoxide.
        key = label if label == "CO" else label.casefold()
        groups[spellings.setdefault(key, label)].append(row)
    return groups


def _groups(rows: Rows, index: int) -> Iterator[tuple[str, list[int]]]:
    """The rows that belong on one map: one analyte, medium, fraction and kind of unit."""
    groups = {split_unit(rows.layout.columns[index].name)[0] or f"Column {index + 1}": rows.numbers}
    if rows.layout.is_long:
        groups = _split(rows.numbers, rows.texts(Role.ANALYTE))
    for name, numbers in groups.items():
        parts = {name: numbers}
        for column in rows.layout.find(Role.MEDIUM) + _companions(rows, index, Role.UNIT)[:1]:
            divided = {}
            for label, members in parts.items():
                labels = _texts(rows, column, members)
                if rows.layout.columns[column].role is Role.UNIT:
                    labels = _unit_kinds(labels)
                split = _split(members, labels)
                for part, chosen in split.items():
                    divided[f"{label} {part}".strip() if len(split) > 1 else label] = chosen
            parts = divided
        if len(parts) > 1:
            rows.warn(
                "split-analyte",
                f"{name} comes in several media, fractions or kinds of unit, which were kept "
                f"apart as {listed(list(parts))}; map the one that you need.",
            )
        yield from parts.items()


def _unit_kinds(units: list[str]) -> list[str]:
    """For each row, the first unit of its kind; nothing if there is only one kind."""
    first: dict[str, str] = {}
    for unit in map(read_unit, dict.fromkeys(units)):
        if unit.known:
            first.setdefault(unit.kind, unit.name)
    if len(first) < 2:
        return [""] * len(units)
    return [first.get(read_unit(unit).kind, unit) for unit in units]


def _read(rows: Rows, index: int, name: str, numbers: list[int], options: ImportOptions) -> Column:
    heading = rows.layout.columns[index]

    def companion(role: Role, otherwise: str) -> list[str | float] | None:
        for column in _companions(rows, index, role):
            cells = rows.table.column(column, numbers)
            return [otherwise if cell == "" else cell for cell in cells]
        return [otherwise] * len(numbers) if otherwise else None

    limit_unit = next(
        (rows.layout.columns[i].unit for i in _companions(rows, index, Role.LIMIT)), ""
    )
    qualifiers, qualifier_name = _qualifiers(rows, index, numbers)
    cells = rows.table.column(index, numbers)
    if options.negatives_are_limits and options.no_data is not None:  # or -9 would become <9
        codes = _is_no_data(read_column(cells, decimal=rows.decimal), options.no_data)
        cells = ["" if is_code else cell for cell, is_code in zip(cells, codes)]
    return read_column(
        cells,
        ids=numbers,
        qualifiers=qualifiers,
        qualifier_name=qualifier_name,
        limits=companion(Role.LIMIT, heading.limit),
        units=companion(Role.UNIT, heading.unit or split_unit(name)[1]),
        limit_units=companion(Role.LIMIT_UNIT, limit_unit),
        decimal=rows.decimal,
        negatives_are_limits=options.negatives_are_limits,
    )


def _qualifiers(rows: Rows, index: int, numbers: list[int]) -> tuple[list[str] | None, str]:
    """All columns of qualifiers as one. Rejection outranks a limit, and a limit a detection."""
    columns = {i: rows.layout.columns[i].name for i in _companions(rows, index, Role.QUALIFIER)}
    if len(columns) <= 1:
        return next(((_texts(rows, i, numbers), name) for i, name in columns.items()), (None, ""))
    merged = np.full(len(numbers), "", dtype=object)
    texts = {i: np.array(_texts(rows, i, numbers), dtype=object) for i in columns}
    said = {i: read_qualifiers(texts[i], name) for i, name in columns.items()}
    affirmed = np.zeros(len(numbers), dtype=bool)
    for i, name in columns.items():
        merged[said[i] == Status.UNREADABLE] = texts[i][said[i] == Status.UNREADABLE]
        if flag_meaning(name) is not None:
            affirmed |= said[i] == Status.DETECTED
    merged[affirmed] = ""
    for status, symbol in _SYMBOLS.items():
        for verdicts in said.values():
            merged[verdicts == status] = symbol
    if disputed := set(np.array(numbers)[affirmed & (merged == "<")].tolist()):
        rows.warn(
            "qualifier-conflict",
            "A qualifier marks a non-detect where the flag says detected, and the qualifier was "
            f"used; check row {listed(sorted(disputed))}.",
            (row in disputed for row in rows.numbers),
        )
    return merged.tolist(), ""


def _is_no_data(column: Column, code: float | None) -> np.ndarray:
    return (column.values == (np.nan if code is None else code)) & (
        column.status == Status.DETECTED
    )


def _write(column: Column, numbers: list[int], no_data: float | None) -> dict[int, str]:
    # A limit that only stood in is not written down as if the laboratory had given it.
    unlimited = {row for note in column.notes if note.topic == "no-limit" for row in note.ids}
    statuses = np.where(_is_no_data(column, no_data), Status.MISSING, column.status)
    cells = {}
    for row, value, status in zip(numbers, column.values.tolist(), statuses.tolist()):
        if status == Status.UNREADABLE:
            cells[row] = "unreadable"
        elif status != Status.MISSING:
            cells[row] = "ND" if row in unlimited else _SYMBOLS.get(status, "") + as_text(value)
    return cells


def _warn_of_unused_flags(rows: Rows) -> None:
    for index in rows.layout.find(Role.IGNORE):
        name = rows.layout.columns[index].name
        texts = set(_texts(rows, index, rows.numbers)) - {""}
        named = general_role(name) == "qualifier" or (ends_in_role(name) and flag_meaning(name))
        if texts and (named or any(read_cell(text).status == Status.BELOW for text in texts)):
            rows.warn(
                "unused-qualifier",
                f"Column {index + 1} ('{name}') may mark non-detects, but was not used; "
                "give it a role if it does.",
            )
