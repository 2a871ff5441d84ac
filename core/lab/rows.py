"""The rows of a table that are still in use, and the account of those that are not."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..messages import Note, SillmarkError, counted, listed
from .cells import Status, as_text, read_cell
from .columns import read_column
from .depths import split_depth
from .layout import REPEATABLE, Layout, Role
from .numerals import check_decimal, is_ambiguous, marks_shown
from .tables import Table

_NUMERIC = (Role.X, Role.Y, Role.Z, Role.RESULT, Role.LIMIT)


class Rows:
    """`numbers` are the rows in use. A row leaves only through `leave_out`, with a note."""

    def __init__(self, table: Table, layout: Layout, decimal: str) -> None:
        check_decimal(decimal)
        _check_layout(table, layout)
        self.table, self.layout = table, layout
        self.notes = list(table.notes)
        self.numbers = list(range(1, len(table.rows) + 1))
        why = "no sample" if table.is_turned else "empty"
        self.leave_out("empty-row", (all(c == "" for c in row) for row in table.rows), why)
        header = table.rows[layout.header_row - 1]
        self.leave_out(
            "heading",
            (row < layout.first_row or table.rows[row - 1] == header for row in self.numbers),
            "title, header or units",
        )
        if not self.numbers:
            raise SillmarkError(f"{table.name} has no rows under its header. Choose another file.")
        self._check_widths(len(header))
        self._decimal_was_given = decimal != "auto"
        self.decimal = decimal if self._decimal_was_given else self._find_decimal()

    def leave_out(self, topic: str, which: Iterable[bool], why: str, warning: bool = False) -> None:
        """`which` has one entry for each row in use."""
        flags = list(which)
        gone = tuple(compress(self.numbers, flags))
        if gone:
            self.numbers = [row for row, flag in zip(self.numbers, flags) if not flag]
            count = counted(len(gone), self.table.row_name)
            text = f"Left out {count} ({listed(gone, 3)}): {why}."
            self.notes.append(Note(topic, text, gone, warning))

    def warn(self, topic: str, text: str, which: Iterable[bool] | None = None) -> None:
        """Warn of the table, or of some rows if there are any."""
        ids = () if which is None else tuple(compress(self.numbers, which))
        if ids or which is None:
            self.notes.append(Note(topic, text, ids))

    def adopt(self, notes: Iterable[Note], column: str) -> None:
        """Take over the notes on a column."""
        for note in notes:
            guessed = note.topic == "thousands" and not self._decimal_was_given
            self.notes.append(
                replace(note, text=f"{column}: {note.text}", warning=note.warning or guessed)
            )

    def cells(self, role: Role) -> list[str | float]:
        """The cells of the column with this role; empty ones if there is none."""
        found = self.layout.find(role)
        return self.table.column(found[0], self.numbers) if found else [""] * len(self.numbers)

    def texts(self, role: Role) -> list[str]:
        return [as_text(cell) for cell in self.cells(role)]

    def coordinates(self, role: Role) -> NDArray[np.float64]:
        """A column of plain numbers, with NaN for anything else."""
        name = self.layout.columns[self.layout.find(role)[0]].name
        try:
            column = read_column(self.cells(role), ids=self.numbers, decimal=self.decimal)
        except SillmarkError as error:
            raise SillmarkError(f"{name} in {self.table.name}: {error}") from None
        self.adopt((n for n in column.notes if n.topic in ("thousands", "no-data-code")), name)
        return np.where(column.status == Status.DETECTED, column.values, np.nan)

    def _check_widths(self, width: int) -> None:
        """Surplus cells mean that a separator slipped in, and moved the cells after it."""
        aligned = self.table.separator == " "
        for row in self.numbers:
            cells = self.table.rows[row - 1]
            uneven = any(cell != "" for cell in cells[width:]) or (aligned and len(cells) < width)
            if uneven and any(read_cell(as_text(cell)).numeral for cell in cells[1:]):
                raise SillmarkError(
                    f"Row {row} of {self.table.name} has {len(cells)} cells, but the header has "
                    f"{width}. Give each column a name and each row one cell a column, with "
                    "quotation marks around any cell that holds the separator."
                )

    def _find_decimal(self) -> str:
        """The whole table's decimal mark, or "auto" to leave it to each column."""
        numerals: set[str] = set()
        for index, column in enumerate(self.layout.columns):
            cells = (c for c in set(self.table.column(index, self.numbers)) if isinstance(c, str))
            if column.role in _NUMERIC:
                numerals.update(read_cell(cell).numeral for cell in cells)
            elif column.role in (Role.DEPTH, Role.DEPTH_END):
                numerals.update(part for cell in cells for part in split_depth(cell)[::2])
        shown = marks_shown(numerals)
        if not shown and self.table.separator == ";":
            doubtful = min((n for n in numerals if "." in n and is_ambiguous(n)), default="")
            if doubtful:
                self.warn(
                    "decimal-mark",
                    f"Read the point in '{doubtful}' as a decimal mark; set the decimal mark to "
                    "comma if it stands between thousands.",
                )
        return shown.pop() if len(shown) == 1 else "auto"


def _check_layout(table: Table, layout: Layout) -> None:
    if not 1 <= layout.header_row <= len(table.rows) or layout.first_row <= layout.header_row:
        raise SillmarkError(f"The header must be a row of {table.name}, above the first result.")
    for role in Role:
        if role not in REPEATABLE and len(layout.find(role)) > 1:
            raise SillmarkError(f"Several columns have the role '{role.value}'. Keep one.")
