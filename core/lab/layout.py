"""Where a table's header is, and what each of its columns holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any

from ..messages import Note
from .names import SAMPLES, key
from .tables import Table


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
    SAMPLE = "sample id"
    REPLICATE = "replicate or round"
    CAS = "CAS number or chemical code"
    GROUND_LEVEL = "ground level"
    AQUIFER = "aquifer"


COMPANIONS = (Role.QUALIFIER, Role.LIMIT, Role.UNIT, Role.LIMIT_UNIT)
REPEATABLE = (Role.IGNORE, Role.RESULT, Role.SAMPLE_TYPE, Role.MEDIUM, Role.REPLICATE, *COMPANIONS)


@dataclass(frozen=True)
class Heading:
    """A column. `unit` and `limit` hold for the cells that have none of their own.

    For a qualifier, a limit or a unit, `owner` is the index of the column of results that it
    describes, or None for all of them. `codes` translates a laboratory's own qualifiers into
    ours. A role that `is_chosen` was set by the user or by a format, and is never corrected.
    """

    name: str
    role: Role = Role.IGNORE
    unit: str = ""
    limit: str = ""
    owner: int | None = None
    cas: str = ""
    codes: tuple[tuple[str, str], ...] = ()
    is_chosen: bool = False


@dataclass(frozen=True)
class Layout:
    """How to read a table. Rows count from 1, as in a spreadsheet, and columns from 0.

    `notes` say what was assumed. `limit_rows` are rows of limits among or under the results.
    """

    header_row: int
    first_row: int
    columns: tuple[Heading, ...]
    notes: tuple[Note, ...] = ()
    limit_rows: tuple[int, ...] = ()
    is_checked: bool = field(default=False, compare=False)

    @property
    def is_long(self) -> bool:
        """Whether a row is one result, with a column to name its analyte."""
        return bool(self.find(Role.ANALYTE))

    @property
    def names_samples(self) -> bool:
        """Whether samples have ids: in a column of their own, or as the names of their places."""
        places = (key(self.columns[index].name) for index in self.find(Role.LOCATION))
        return bool(self.find(Role.SAMPLE)) or any(name in SAMPLES for name in places)

    @property
    def axes(self) -> tuple[Heading, ...]:
        """The columns of x and y."""
        return tuple(self.columns[index] for index in self.find(Role.X) + self.find(Role.Y))

    def find(self, role: Role) -> list[int]:
        return list(self._places.get(role, ()))

    @cached_property
    def _places(self) -> dict[Role, list[int]]:
        places: dict[Role, list[int]] = {}
        for index, column in enumerate(self.columns):
            places.setdefault(column.role, []).append(index)
        return places

    def body(self, table: Table) -> range:
        """The numbers of the rows under the header."""
        return range(self.first_row, len(table.rows) + 1)

    def sampled(self, table: Table, most: int = 2000) -> range:
        """Enough of those rows to judge a column by."""
        rows = self.body(table)
        return rows[:: len(rows) // most + 1]

    def describe(self, index: int) -> str:
        """`result in mg/kg`, or `qualifier of Cadmium`."""
        column = self.columns[index]
        if column.owner is not None:
            return f"{column.role.value} of {self.columns[column.owner].name}"
        has_unit = column.unit and column.role is not Role.IGNORE
        return f"{column.role.value} in {column.unit}" if has_unit else column.role.value

    def with_role(self, index: int, role: Role, owner: int | None = None) -> Layout:
        """Give a column a role, and take it from another if only one can have it."""
        columns = list(self.columns)
        for other in self.find(role):
            is_single = role in COMPANIONS[1:] and columns[other].owner == owner
            if role not in REPEATABLE or is_single:
                columns[other] = replace(columns[other], role=Role.IGNORE)
        columns[index] = replace(columns[index], role=role, owner=owner, is_chosen=True)
        return replace(self, columns=tuple(columns), is_checked=False)

    def guessing(self, index: int, role: Role) -> Layout:
        """The same for a guess, which may still be corrected."""
        return self.with_role(index, role).changed({index: {"is_chosen": False}})

    def changed(self, changes: Mapping[int, Mapping[str, Any]]) -> Layout:
        """The layout with new attributes for some of its headings."""
        columns = list(self.columns)
        for index, attributes in changes.items():
            columns[index] = replace(columns[index], **attributes)
        return replace(self, columns=tuple(columns))

    def noting(self, topic: str, text: str, warning: bool = True) -> Layout:
        return replace(self, notes=(*self.notes, Note(topic, text, warning=warning)))

    def named(self, phrases: Sequence[str]) -> list[int]:
        """The free columns with one of these names, the best first."""
        keys = {index: key(self.columns[index].name) for index in self.find(Role.IGNORE)}
        return sorted((i for i in keys if keys[i] in phrases), key=lambda i: phrases.index(keys[i]))

    def with_named(self, roles: Mapping[Role, str]) -> Layout:
        """Give each role to the best of the columns that a format has for it, or to them all."""
        layout = self
        for role, names in roles.items():
            several = role in REPEATABLE and role not in (Role.RESULT, *COMPANIONS[1:])
            for index in layout.named(names.split())[: None if several else 1]:
                layout = layout.with_role(index, role)
        return layout
