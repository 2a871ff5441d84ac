"""The rows of a table that are still in use, and the account of those that are not."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from ..messages import Note, SillmarkError, counted, listed
from .cells import Status, as_text, read_cell
from .columns import read_column
from .coordinates import angle_parts, axis_of, read_angle
from .depths import split_depth
from .layout import REPEATABLE, Layout, Role
from .names import words
from .numerals import check_decimal, marks_shown
from .tables import Table

_OF_PLACES = (Role.X, Role.Y, Role.Z, Role.GROUND_LEVEL, Role.DEPTH, Role.DEPTH_END)
_SHAPES = str.maketrans("23456789", "11111111")


class Rows:
    """`numbers` are the rows in use. A row leaves only through `leave_out`, with a note."""

    def __init__(self, table: Table, layout: Layout, decimal: str) -> None:
        check_decimal(decimal)
        _check_layout(table, layout)
        self.table, self.layout = table, layout
        self.notes = [*table.notes, *layout.notes]
        self.numbers = list(range(1, len(table.rows) + 1))
        why = "no sample" if table.is_turned else "empty"
        self.leave_out("empty-row", (row.count("") == len(row) for row in table.rows), why)
        header = table.rows[layout.header_row - 1]
        above = {*range(1, layout.first_row), *layout.limit_rows}
        headings = (row in above or table.rows[row - 1] == header for row in self.numbers)
        self.leave_out("heading", headings, "title, header or units")
        if table.form:  # the header is our own
            self.notes = [note for note in self.notes if note.topic != "heading"]
        if not self.numbers:
            raise SillmarkError(f"{table.name} has no rows under its header. Choose another file.")
        self._check_widths(len(header))
        self._decimal_was_given = decimal != "auto"
        self.decimal = self.place_decimal = decimal
        """The decimal mark of the results, and that of the coordinates and depths."""
        self.points_are_ambiguous = False
        """Whether a result such as 1.480 may be a thousand times larger."""
        if not self._decimal_was_given:
            self._find_decimals()

    def lines(self, rows: Iterable[int]) -> tuple[int, ...]:
        """The numbers that rows have in the file."""
        return tuple(map(self.table.line, rows) if self.table.lines else rows)

    def leave_out(self, topic: str, which: Iterable[bool], why: str, warning: bool = False) -> None:
        """`which` has one entry for each row in use."""
        flags = list(which)
        gone = self.lines(compress(self.numbers, flags))
        if gone:
            self.numbers = [row for row, flag in zip(self.numbers, flags) if not flag]
            count = counted(len(gone), self.table.row_name)
            text = f"Left out {count} ({listed(gone, 3)}): {why}."
            self.notes.append(Note(topic, text, gone, warning))

    def warn(self, topic: str, text: str, which: Iterable[bool] | None = None) -> None:
        """Warn of the table, or of some rows if there are any."""
        ids = () if which is None else self.lines(compress(self.numbers, which))
        if ids or which is None:
            self.notes.append(Note(topic, text, ids))

    def adopt(self, notes: Iterable[Note], column: str) -> None:
        """Take over the notes on a column."""
        for note in notes:
            guessed = note.topic == "thousands" and not self._decimal_was_given
            text, ids = f"{column}: {note.text}", self.lines(note.ids)
            self.notes.append(Note(note.topic, text, ids, note.warning or guessed))

    def cells(self, role: Role) -> list[str | float]:
        """The cells of the column with this role; empty ones if there is none."""
        found = self.layout.find(role)
        return self.table.column(found[0], self.numbers) if found else [""] * len(self.numbers)

    def texts(self, role: Role) -> list[str]:
        found = self.layout.find(role)
        return self.table.texts(found[0], self.numbers) if found else [""] * len(self.numbers)

    def coordinates(self, role: Role) -> NDArray[np.float64]:
        """A column of plain numbers or of angles, with NaN for anything else."""
        index = self.layout.find(role)[0]
        heading, values = self.layout.columns[index], self._numbers(index)
        if role not in (Role.X, Role.Y):
            return values
        is_degrees = axis_of(heading.name) in ("lon", "lat") or heading.unit == "°"
        if is_degrees or np.isnan(values).any():
            texts = self.texts(role)
            angles = {text: read_angle(text, is_degrees) for text in set(texts)}
            read = np.array([angles[text] for text in texts])
            values = np.where(np.isnan(read), values, read)
        return self._with_parts(index, values) if is_degrees else values

    def lengths(self, role: Role) -> tuple[list[float | None], str]:
        """A column such as the ground level, with None for no number; and its unit."""
        if not (found := self.layout.find(role)):
            return [None] * len(self.numbers), ""
        values = self.coordinates(role).tolist()
        return [None if math.isnan(v) else v for v in values], self.layout.columns[found[0]].unit

    def _numbers(self, index: int) -> NDArray[np.float64]:
        name, cells = self.layout.columns[index].name, self.table.column(index, self.numbers)
        try:
            column = read_column(cells, ids=self.numbers, decimal=self.place_decimal)
        except SillmarkError as error:
            raise SillmarkError(f"{name} in {self.table.name}: {error}") from None
        self.adopt((n for n in column.notes if n.topic in ("thousands", "no-data-code")), name)
        return np.where(column.status == Status.DETECTED, column.values, np.nan)

    def _with_parts(self, index: int, degrees: NDArray[np.float64]) -> NDArray[np.float64]:
        """Add the minutes, the seconds and the hemisphere, where other columns give them."""
        parts, name = angle_parts(self.layout, index), self.layout.columns[index].name
        for kind, size in (("min", 60), ("sec", 3600)):
            if kind in parts:
                degrees = (
                    degrees + np.copysign(np.nan_to_num(self._numbers(parts[kind])), degrees) / size
                )
        if "side" in parts:
            sides = [text[:1].upper() for text in self.table.texts(parts["side"], self.numbers)]
            return np.where(np.isin(sides, ("S", "W")), -np.abs(degrees), degrees)
        if words(name)[-1:] in (["w"], ["s"]) and not (degrees < 0).any():
            self.warn("hemisphere", f"Took '{name}' as west or south, and so as negative.")
            return -degrees
        return degrees

    def _check_widths(self, width: int) -> None:
        """Refuse a row with extra cells, since a stray separator has shifted the cells after it."""
        aligned = self.table.separator == " "
        for row in self.numbers:
            cells = self.table.rows[row - 1]
            if len(cells) == width:
                continue
            uneven = any(cell != "" for cell in cells[width:]) or (aligned and len(cells) < width)
            if uneven and any(read_cell(as_text(cell)).numeral for cell in cells[1:]):
                raise SillmarkError(
                    f"Row {row} of {self.table.name} has {len(cells)} cells, but the header has"
                    f" {width}. Give each column a name, and put quotation marks around any cell"
                    " that holds the separator."
                )

    def _find_decimals(self) -> None:
        """Find the decimal mark from the results themselves. "auto" leaves it to each column."""
        results, places = self._marks(Role.RESULT, Role.LIMIT), self._marks(*_OF_PLACES)
        if len(results) == 1:
            self.decimal = next(iter(results))
        if len(shown := places or results) == 1:
            self.place_decimal = next(iter(shown))
        may_be_comma = self.table.separator == ";" or "comma" in results | places
        self.points_are_ambiguous = self.decimal == "auto" and may_be_comma

    def _marks(self, *roles: Role) -> set[str]:
        numerals: set[str] = set()
        for role in roles:
            for index in self.layout.find(role):
                cells = set(self.table.column(index, self.numbers))
                texts = [c for c in cells if isinstance(c, str) and ("." in c or "," in c)]
                if role in (Role.DEPTH, Role.DEPTH_END):
                    numerals.update(part for text in texts for part in split_depth(text)[::2])
                else:
                    numerals.update(read_cell(text).numeral for text in _distinct_shapes(texts))
        return marks_shown(numerals)


def _distinct_shapes(texts: list[str]) -> Iterable[str]:
    """One text of each shape, since 12.5 and 37.1 tell the same of the decimal mark."""
    return {text.translate(_SHAPES): text for text in texts}.values()


def _check_layout(table: Table, layout: Layout) -> None:
    if not 1 <= layout.header_row <= len(table.rows) or layout.first_row <= layout.header_row:
        raise SillmarkError(f"The header must be a row of {table.name}, above the first result.")
    for role in Role:
        if role not in REPEATABLE and len(layout.find(role)) > 1:
            raise SillmarkError(f"Several columns have the role '{role.value}'. Keep one.")
