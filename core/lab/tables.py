"""A table of cells, whatever kind of file it came from."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter
from typing import Any, Union

from ..limits import MAX_TABLE_BYTES
from ..messages import Note, SillmarkError
from .cells import as_text

Cells = Sequence[Union[str, float]]

HEADER_WITHIN = 100
"""The header is looked for in this many rows."""


@dataclass(frozen=True)
class Table:
    """Rows of cells, titles and empty rows included, so that `rows[0]` is row 1 of the file.

    A cell is text or a float. `encoding` and `separator` are empty for a spreadsheet, which
    has its `sheet`, one of the workbook's `sheets`. If it `is_turned`, its rows are the file's
    columns. A table that was put together from a file has the `lines` of the file that its rows
    came from, and the name of its `form`. `beside` are the other tables of the same file.
    """

    name: str
    rows: tuple[tuple[str | float, ...], ...]
    encoding: str = ""
    separator: str = ""
    notes: tuple[Note, ...] = ()
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    is_turned: bool = False
    lines: tuple[int, ...] = field(default=(), repr=False)
    form: str = ""
    beside: tuple[Table, ...] = field(default=(), repr=False)

    @property
    def title(self) -> str:
        part = "group" if self.form else "file" if self.name.lower().endswith(".zip") else "sheet"
        return f"{self.name}, {part} “{self.sheet}”" if self.sheet else self.name

    def line(self, row: int) -> int:
        """The number that a row has in the file."""
        return self.lines[row - 1] if self.lines else row

    @property
    def row_name(self) -> str:
        """What a row is in the file."""
        return "column" if self.is_turned else "row"

    def column(self, index: int, rows: Iterable[int]) -> list[str | float]:
        """A column's cells in the rows with these numbers, which count from 1."""
        cells = self._whole(index)
        if isinstance(rows, range) and rows and rows.step > 0 and rows[-1] < len(cells):
            return cells[rows.start : rows.stop : rows.step]
        return list(map(cells.__getitem__, rows))

    def texts(self, index: int, rows: Iterable[int]) -> list[str]:
        """The same cells as text."""
        cells: list[Any] = self.column(index, rows)
        return list(map(as_text, cells)) if float in set(map(type, cells)) else cells

    def _whole(self, index: int) -> list[str | float]:
        """A column by row number, which is made once since it is read many times."""
        if index not in self._columns:
            try:
                self._columns[index] = ["", *map(itemgetter(index), self.rows)]
            except IndexError:
                padded = [row[index] if index < len(row) else "" for row in self.rows]
                self._columns[index] = ["", *padded]
        return self._columns[index]

    @cached_property
    def _columns(self) -> dict[int, list[str | float]]:
        return {}


def table_from_rows(rows: Iterable[Iterable[object]], name: str = "the table") -> Table:
    """A table of cells from elsewhere, such as a spreadsheet or a layer's attributes."""
    cells = [
        tuple(c if isinstance(c, float) and math.isfinite(c) else as_text(c) for c in row)
        for row in rows
    ]
    width = max(map(len, cells), default=0)
    return Table(name, tuple(row + ("",) * (width - len(row)) for row in cells))


def count_filled(cells: Cells) -> int:
    return len(cells) - cells.count("")


def check_size(name: str, size: int) -> None:
    if size > MAX_TABLE_BYTES:
        raise SillmarkError(
            f"{name} holds {size / 1e6:,.0f} MB, and the limit is {MAX_TABLE_BYTES / 1e6:,.0f} MB. "
            "Split it, or remove the analytes that you do not need."
        )
