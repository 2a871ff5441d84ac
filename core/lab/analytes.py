"""The results of each analyte in a wide or a long table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np

from ..messages import Note, SillmarkError, listed
from ..progress import Progress, report
from .cells import FREE_PRODUCT, Status, as_text, read_cell
from .columns import Column, read_column, read_qualifiers
from .companions import flag_meaning, general_role
from .formats.gwsdat import LEVEL
from .grouping import Group, companions_of, group_results
from .imported import check_count
from .layout import Role
from .names import ends_in_role, is_error, split_unit
from .numerals import choose_decimal
from .rows import Rows
from .selection import ImportOptions
from .units import read_unit, short_name

_SYMBOLS = {Status.BELOW: "<", Status.ABOVE: ">", Status.REJECTED: "R"}


_FREE_PRODUCT = re.compile("[ld]?napl|free[ -](product|phase)", re.IGNORECASE)


@dataclass(frozen=True)
class Results:
    """One analyte's cells, by row number, in a form that `read_column` reads back."""

    group: Group
    unit: str
    cells: dict[int, str]


def read_analytes(
    rows: Rows,
    options: ImportOptions,
    samples: Mapping[int, int],
    level_unit: str,
    progress: Progress = None,
) -> list[Results]:
    """Read each analyte, and leave out the rows that have no result for any.

    `samples` numbers each row's sample. `level_unit` is the unit of a water level that has none.
    """
    if rows.layout.is_long:
        nameless = (not name for name in rows.texts(Role.ANALYTE))
        rows.leave_out("no-analyte", nameless, "no analyte is named; fill in the name", True)
    check_count(len(rows.layout.find(Role.RESULT)))
    groups = [g for i in rows.layout.find(Role.RESULT) for g in group_results(rows, i, samples)]
    check_count(len(groups))
    found = []
    for done, group in enumerate(groups):
        report(progress, done / len(groups))
        try:
            results = _read_group(rows, group, options, level_unit)
        except SillmarkError as error:
            raise SillmarkError(f"{group.name}: {error}") from None
        if set(results.cells.values()) - {"unreadable"} or (results.cells and len(groups) == 1):
            found.append(results)
    filled = set().union(*(results.cells for results in found))
    rows.leave_out("no-result", (row not in filled for row in rows.numbers), "no result")
    if unknown := sorted({f"'{each.unit}'" for each in found if _is_unknown(each.unit)}):
        rows.warn(
            "unknown-unit",
            f"The unit {listed(unknown)} is not known, so it was kept as written and cannot be "
            "converted; check that it is a unit.",
        )
    _warn_of_unused_flags(rows)
    return found


def _is_unknown(unit: str) -> bool:
    return bool(unit) and not read_unit(unit).known


def _read_group(rows: Rows, group: Group, options: ImportOptions, level_unit: str) -> Results:
    numbers, cells = group.rows, rows.table.column(group.column, group.rows)
    written = {cell for cell in set(cells) if isinstance(cell, str)}
    product = set(filter(_FREE_PRODUCT.fullmatch, written))
    holding = [row for row, cell in zip(numbers, cells) if cell in product] if product else []
    if rows.points_are_ambiguous:
        choose_decimal(sorted(read_cell(text).numeral for text in written), "auto", True)
    cells = ["" if cell in product else cell for cell in cells] if product else cells
    column = _read(rows, group, cells, options)
    emptied = tuple(np.array(numbers)[_is_no_data(column, options.no_data)].tolist())
    rows.adopt(
        (n for n in column.notes if n.topic != "no-data-code" or n.ids != emptied), group.name
    )
    unit = column.unit
    if unit.lower() == LEVEL:
        unit = level_unit
        taken = f"in {unit}, as the coordinates are" if unit else "with no unit"
        rows.notes.append(
            Note("level-unit", f"{group.name}: Took the levels {taken}.", (), not unit)
        )
    cells_by_row = _write(column, numbers, options.no_data) | dict.fromkeys(holding, FREE_PRODUCT)
    return Results(group, short_name(unit), cells_by_row)


def _read(rows: Rows, group: Group, cells: list[str | float], options: ImportOptions) -> Column:
    index, numbers = group.column, group.rows
    heading = rows.layout.columns[index]

    def companion(role: Role, otherwise: str) -> list[str | float] | None:
        for column in companions_of(rows, index, role):
            own = rows.table.column(column, numbers)
            return [otherwise if cell == "" else cell for cell in own] if otherwise else own
        return [otherwise] * len(numbers) if otherwise else None

    limit_unit = next(
        (rows.layout.columns[i].unit for i in companions_of(rows, index, Role.LIMIT)), ""
    )
    qualifiers, qualifier_name = _qualifiers(rows, index, numbers)
    if options.negatives_are_limits and options.no_data is not None:  # or -9 would become <9
        codes = _is_no_data(read_column(cells, decimal=rows.decimal), options.no_data)
        cells = ["" if is_code else cell for cell, is_code in zip(cells, codes)]
    return read_column(
        cells,
        ids=numbers,
        qualifiers=qualifiers,
        qualifier_name=qualifier_name,
        limits=companion(Role.LIMIT, heading.limit),
        units=companion(Role.UNIT, heading.unit or split_unit(group.substance)[1]),
        limit_units=companion(Role.LIMIT_UNIT, limit_unit),
        decimal=rows.decimal,
        negatives_are_limits=options.negatives_are_limits,
    )


def _codes(rows: Rows, index: int, numbers: list[int]) -> list[str]:
    """A column of qualifiers, with a laboratory's own codes translated."""
    texts, codes = rows.table.texts(index, numbers), dict(rows.layout.columns[index].codes)
    return [codes.get(text, text) for text in texts] if codes else texts


def _qualifiers(rows: Rows, index: int, numbers: list[int]) -> tuple[list[str] | None, str]:
    """Merge all columns of qualifiers. A rejection overrides a non-detect, and that a detection."""
    columns = {i: rows.layout.columns[i].name for i in companions_of(rows, index, Role.QUALIFIER)}
    if len(columns) <= 1:
        return next(((_codes(rows, i, numbers), name) for i, name in columns.items()), (None, ""))
    merged = np.full(len(numbers), "", dtype=object)
    texts = {i: np.array(_codes(rows, i, numbers), dtype=object) for i in columns}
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
    # An assumed limit is not written as if the laboratory had given it.
    unlimited = {row for note in column.notes if note.topic == "no-limit" for row in note.ids}
    statuses = np.where(_is_no_data(column, no_data), Status.MISSING, column.status)
    values, places = np.unique(np.nan_to_num(column.values), return_inverse=True)
    cells = np.array(list(map(as_text, values.tolist())), dtype=object)[places]
    for status in (Status.BELOW, Status.ABOVE):
        cells[statuses == status] = _SYMBOLS[status] + cells[statuses == status]
    cells[statuses == Status.REJECTED] = _SYMBOLS[Status.REJECTED]
    cells[statuses == Status.UNREADABLE] = "unreadable"
    filled = (statuses != Status.MISSING).tolist()
    return dict(compress(zip(numbers, cells.tolist()), filled)) | dict.fromkeys(unlimited, "ND")


def _is_below(text: str) -> bool:
    """Whether the text is a non-detect. Ids and long texts are skipped, as there may be many."""
    is_short = len(text) < 25 and (text[0] == "<" or not text[-1].isdigit() or text[:2] == "ND")
    return is_short and read_cell(text).status == Status.BELOW


def _warn_of_unused_flags(rows: Rows) -> None:
    for index in rows.layout.find(Role.IGNORE):
        name = rows.layout.columns[index].name
        if rows.layout.columns[index].is_chosen or is_error(name):
            continue
        texts = set(rows.table.texts(index, rows.numbers)) - {""}
        named = general_role(name) == "qualifier" or (ends_in_role(name) and flag_meaning(name))
        # Among the codes of states, ND is North Dakota.
        is_marked = len(texts) <= 20 or any(text[0] == "<" for text in texts)
        if texts and (named or (is_marked and any(map(_is_below, texts)))):
            rows.warn(
                "unused-qualifier",
                f"Column {index + 1} ('{name}') may mark non-detects, but was not used; "
                "give it a role if it does.",
            )
