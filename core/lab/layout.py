"""Where a table's header is, and what each of its columns holds."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from enum import Enum

from ..messages import SillmarkError
from . import names as known
from .cells import Status, as_result, as_text, read_cell
from .companions import candidates, general_role
from .tables import HEADER_WITHIN, Table
from .units import read_unit

_SAMPLED_ROWS = 2000


class Role(Enum):
    """What a column holds. The values are fit to show."""

    IGNORE = "not used"
    LOCATION = "location"
    X = "x"
    Y = "y"
    Z = "elevation"
    DEPTH = "depth or its top"
    DEPTH_END = "bottom depth"
    DEPTH_UNIT = "depth unit"
    DATE = "date"
    SAMPLE_TYPE = "sample type"
    REPORTABLE = "reportable"
    MEDIUM = "medium or fraction"
    ANALYTE = "analyte name"
    RESULT = "result"
    QUALIFIER = "qualifier"
    LIMIT = "limit"
    UNIT = "unit"
    LIMIT_UNIT = "limit unit"


COMPANIONS = (Role.QUALIFIER, Role.LIMIT, Role.UNIT, Role.LIMIT_UNIT)
REPEATABLE = (Role.IGNORE, Role.RESULT, Role.SAMPLE_TYPE, Role.MEDIUM, *COMPANIONS)

_BY_NAME = {
    Role.LOCATION: known.LOCATIONS,
    Role.Z: known.ELEVATIONS,
    Role.DEPTH: known.DEPTHS,
    Role.DEPTH_END: known.DEPTH_ENDS,
    Role.DEPTH_UNIT: known.DEPTH_UNITS,
    Role.DATE: known.DATES,
    Role.SAMPLE_TYPE: known.SAMPLE_TYPES,
    Role.REPORTABLE: known.REPORTABLE,
    Role.MEDIUM: known.MEDIA + known.FRACTIONS,
    Role.ANALYTE: known.ANALYTES,
}


@dataclass(frozen=True)
class Heading:
    """A column. `unit` and `limit` hold for the cells that have none of their own.

    For a qualifier, a limit or a unit, `owner` is the index of the column of results that it
    describes, or None for all of them.
    """

    name: str
    role: Role = Role.IGNORE
    unit: str = ""
    limit: str = ""
    owner: int | None = None


@dataclass(frozen=True)
class Layout:
    """How to read a table. Rows count from 1, as in a spreadsheet, and columns from 0."""

    header_row: int
    first_row: int
    columns: tuple[Heading, ...]

    @property
    def is_long(self) -> bool:
        """Whether a row is one result, with a column to name its analyte."""
        return bool(self.find(Role.ANALYTE))

    @property
    def axes(self) -> tuple[Heading, ...]:
        """The columns of x and y."""
        return tuple(self.columns[index] for index in self.find(Role.X) + self.find(Role.Y))

    def find(self, role: Role) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role is role]

    def describe(self, index: int) -> str:
        """`result in mg/kg`, or `qualifier of Cadmium`."""
        column = self.columns[index]
        if column.owner is not None:
            return f"{column.role.value} of {self.columns[column.owner].name}"
        has_unit = column.unit and column.role is not Role.IGNORE
        return f"{column.role.value} in {column.unit}" if has_unit else column.role.value

    def with_role(self, index: int, role: Role, owner: int | None = None) -> Layout:
        """Give a column a role, and take it from another if only one can have it."""
        columns = [
            replace(column, role=Role.IGNORE)
            if column.role is role
            and (role not in REPEATABLE or (role in COMPANIONS[1:] and column.owner == owner))
            else column
            for column in self.columns
        ]
        columns[index] = replace(columns[index], role=role, owner=owner)
        return replace(self, columns=tuple(columns))


def guess_layout(table: Table, header_row: int | None = None) -> Layout:
    """Find the header, unless it is given, the rows of units and limits, and the roles."""
    if not any(any(cell != "" for cell in row) for row in table.rows):
        raise SillmarkError(f"{table.name} is empty. Choose a table with a header and results.")
    if header_row is None:
        scores = [_header_score(row) for row in table.rows[:HEADER_WITHIN]]
        header_row = scores.index(max(scores)) + 1
    if not 1 <= header_row <= len(table.rows):
        raise SillmarkError(f"{table.name} has no row {header_row}. Choose another header row.")
    layout = _read_headings(table, header_row)
    layout = _place_coordinates(_place_named(layout))
    rows = range(layout.first_row, len(table.rows) + 1)
    rows = rows[:: len(rows) // _SAMPLED_ROWS + 1]
    shares = [_share_of_results(table.column(i, rows)) for i in range(len(layout.columns))]
    layout = _place_results(layout, shares)
    unnamed = layout.columns[:1] and layout.columns[0].role is Role.IGNORE and shares[0] == 0
    if unnamed and not layout.find(Role.LOCATION):
        layout = layout.with_role(0, Role.LOCATION)
    return layout


def _header_score(row: tuple[str | float, ...]) -> int:
    texts = [cell for cell in row if isinstance(cell, str) and cell]
    names = [text for text in texts if not text.endswith(":") and not read_unit(text).known]
    words = [name for name in names if not read_cell(name).numeral]
    return len(words) + 2 * len({known.key(word) for word in words if known.is_known(word)})


def _read_headings(table: Table, header_row: int) -> Layout:
    names = [as_text(cell).lstrip("#").strip() for cell in table.rows[header_row - 1]]
    columns = [Heading(" ".join(name.split()), unit=known.split_unit(name)[1]) for name in names]
    first_row = header_row + 1
    for row in table.rows[header_row : header_row + 5]:
        cells = [as_text(cell) for cell in row][: len(columns)]
        filled = [cell for cell in cells if cell.strip("-")]
        units = [cell for cell in filled if read_unit(cell).known]
        if units and not any(read_cell(cell).numeral for cell in filled):
            if len(units) < len(filled) / 2 and known.key(filled[0]) not in known.UNITS:
                break
            for index, cell in enumerate(cells):
                if cell.strip("-") and known.key(cell) not in known.UNITS:
                    columns[index] = replace(columns[index], unit=read_unit(cell).name)
        elif filled and known.key(filled[0]) in set(known.LIMITS) - {"limit"}:
            for index, cell in enumerate(cells):
                if read_cell(cell).numeral:
                    columns[index] = replace(columns[index], limit=as_result(row[index]))
        elif filled:
            break
        first_row += 1
    return Layout(header_row, first_row, tuple(columns))


def _named(layout: Layout, phrases: tuple[str, ...]) -> list[int]:
    """The free columns with one of these names, the best first."""
    keys = {i: known.key(layout.columns[i].name) for i in layout.find(Role.IGNORE)}
    return sorted((i for i in keys if keys[i] in phrases), key=lambda i: phrases.index(keys[i]))


def _place_named(layout: Layout) -> Layout:
    for role, phrases in _BY_NAME.items():
        for index in _named(layout, phrases)[: None if role in REPEATABLE else 1]:
            layout = layout.with_role(index, role)
    return layout


def _is_concentration(column: Heading) -> bool:
    return "/" in read_unit(column.unit).kind


def _place_coordinates(layout: Layout) -> Layout:
    """Take the y nearest to the x, and of its kind: a column Y may also be yttrium."""
    for x in _named(layout, known.EASTINGS):
        x_key = known.key(layout.columns[x].name)
        fitting = []
        for y in _named(layout, known.NORTHINGS):
            y_key = known.key(layout.columns[y].name)
            same_kind = x_key.startswith("l") == y_key.startswith("l")
            if same_kind and not _is_concentration(layout.columns[y]):
                fitting.append(((x_key == "x") != (y_key == "y"), abs(y - x), y))
        if fitting:
            return layout.with_role(x, Role.X).with_role(min(fitting)[-1], Role.Y)
    return layout


def _share_of_results(cells: list[str | float]) -> float:
    """The share of results among the filled cells."""
    counts = Counter(read_cell(as_result(cell)).status for cell in cells)
    filled = len(cells) - counts[Status.MISSING]
    return (filled - counts[Status.UNREADABLE]) / max(filled, 1)


def _place_results(layout: Layout, shares: list[float]) -> Layout:
    names = [column.name for column in layout.columns]
    free = [i for i in layout.find(Role.IGNORE) if names[i]]
    general = {i: Role[name.upper()] for i in free if (name := general_role(names[i]))}
    results = [
        i
        for i in free
        if i not in general
        and (shares[i] >= 0.5 or (shares[i] > 0 and _is_concentration(layout.columns[i])))
        and (names[i] == "Y" or not known.describes_sample(names[i]))
    ]
    if layout.is_long:
        named = sorted(_named(layout, known.RESULTS), key=lambda i: shares[i] == 0)
        results = (named or results)[:1]
        for index in results:
            layout = layout.with_role(index, Role.RESULT)
        for role in COMPANIONS:
            found = candidates("result", [names[i] for i in general], role.name.lower())
            for name in found[: None if role is Role.QUALIFIER else 1]:
                for twin in _twins(names, name)[: None if role is Role.QUALIFIER else 1]:
                    layout = layout.with_role(twin, role)
        return layout
    # An analyte that was never detected may have nothing but its flags and limits.
    flagged = [
        i
        for i in free
        if shares[i] == 0
        and known.may_be_analyte(names[i])
        and any(name.startswith(names[i]) for name in candidates(names[i], names, "qualifier"))
    ]
    return _place_wide(layout, sorted(results + flagged), general)


def _twins(names: list[str], name: str) -> list[int]:
    return [index for index, each in enumerate(names) if each == name]


def _twins_of_result(names: list[str], name: str, result: int) -> list[int]:
    """Of the companions called `name`, those of one result, whose own name may be repeated too.

    Equal numbers pair off in order. Otherwise each goes with the result before it.
    """
    results, companions = _twins(names, names[result]), _twins(names, name)
    if len(results) == len(companions):
        return [companions[results.index(result)]]
    return [
        index
        for index in companions
        if max((each for each in results if each < index), default=results[0]) == result
    ]


def _place_wide(layout: Layout, results: list[int], general: dict[int, Role]) -> Layout:
    names = [column.name for column in layout.columns]
    repeated = [i for i in general if names.count(names[i]) > 1]
    # Columns of plain text are no analytes, and so no rivals for a general flag.
    rivals = [
        names[i]
        for i in layout.find(Role.IGNORE)
        if i not in repeated and (i in results or i in general or known.ends_in_role(names[i]))
    ]
    for index in results:
        layout = layout.with_role(index, Role.RESULT)
    for index in results:
        for role in COMPANIONS:
            if layout.columns[index].role is not Role.RESULT:
                break
            found = candidates(names[index], rivals, role.name.lower())
            for name in found[: None if role is Role.QUALIFIER else 1]:
                for twin in _twins_of_result(names, name, index):
                    layout = layout.with_role(twin, role, index)
    results = layout.find(Role.RESULT)
    for index, role in general.items():
        if index in repeated and results:
            # "Cd, Qual, Zn, Qual" or "Prefix, Cd, Prefix, Zn".
            leads = names.index(names[index]) < results[0]
            beside = (
                [i for i in results if i > index] if leads else [i for i in results if i < index]
            )
            if beside:
                layout = layout.with_role(index, role, beside[0 if leads else -1])
        elif role is Role.UNIT and layout.columns[index].role is Role.IGNORE:
            layout = layout.with_role(index, Role.UNIT)
    return layout
