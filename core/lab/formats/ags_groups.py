"""The groups of an AGS file, in the syntax of version 4 or of version 3."""

from __future__ import annotations

import csv
import re
import sys
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from ...messages import SillmarkError

_GROUP = re.compile(r'^[ \t]*(?:"?GROUP"?[,;\t] ?"?|"?\*\*\??)([A-Z0-9]{3,4})\b.*$', re.MULTILINE)


@dataclass
class Group:
    """`lines` are the numbers that the `rows` have in the file."""

    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[str, ...]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    damaged: list[int] = field(default_factory=list)
    """The lines whose cells do not match the headings."""

    def column(self, *headings: str) -> list[str]:
        """For each row, the first filled cell under these headings."""
        places = [self.headings.index(each) for each in headings if each in self.headings]
        columns = [list(map(itemgetter(place), self.rows)) for place in places]
        return first_filled(*columns) if columns else [""] * len(self.rows)

    def extend(self, other: Group) -> None:
        """Files that were pasted together have a group twice, perhaps with other headings."""
        headings = list(dict.fromkeys(self.headings + other.headings))
        if headings != self.headings:
            self.rows = list(zip(*map(self.column, headings)))
        self.rows += other.rows if headings == other.headings else zip(*map(other.column, headings))
        self.headings, self.units = headings, other.units | self.units
        self.lines += other.lines
        self.damaged += other.damaged


def first_filled(first: list[str], *others: list[str]) -> list[str]:
    for other in others:
        first = [cell or instead for cell, instead in zip(first, other)]
    return first


def is_ags(text: str) -> bool:
    start = _GROUP.search(text[:5000])
    following = text[start.end() : start.end() + 200].lstrip() if start else ""
    return following.lstrip('"').startswith(("HEADING", "*"))


def read_groups(text: str, name: str, wanted: Collection[str]) -> dict[str, Group]:
    """Only the wanted groups are parsed, so geotechnical tests cost no time."""
    groups: dict[str, Group] = {}
    starts = list(_GROUP.finditer(text))
    line, counted_to = 1, 0
    for start, end in zip(starts, [*(each.start() for each in starts[1:]), len(text)]):
        line, counted_to = line + text.count("\n", counted_to, start.start()), start.start()
        if start[1] not in wanted:
            continue
        group = Group()
        separator = next(
            (mark for mark in ";\t" if f"GROUP{mark}" in start[0].replace('"', "")), ","
        )
        read = _read_version_3 if "**" in start[0] else _read_version_4
        try:
            read(group, _lines(text[start.end() : end], line, separator))
        except csv.Error:
            raise SillmarkError(
                f"The group {start[1]} of {name} has an overlong cell. Correct or remove it."
            ) from None
        groups.setdefault(start[1], Group()).extend(group)
    return groups


def _lines(text: str, first: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each line is parsed alone, so that a stray quotation mark harms only its own."""
    for number, line in enumerate(text.split("\n"), first):
        line = line.strip(" ")
        if not line.strip(',;\t" '):
            continue
        cells = line[1:-1].split('","')
        if line[0] != '"' or line.count('"') != 2 * len(cells) or line[-1] != '"':
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        yield number, cells


def _add(group: Group, number: int, cells: list[str]) -> None:
    width = len(group.headings)
    if not width or len(cells) < width or any(cells[width:]):
        group.damaged.append(number)
    else:
        group.rows.append(tuple(map(sys.intern, map(str.strip, cells[:width]))))
        group.lines.append(number)


def _read_version_4(group: Group, lines: Iterator[tuple[int, list[str]]]) -> None:
    for number, (kind, *cells) in lines:
        if kind == "HEADING" and not group.rows:
            group.headings = [cell.strip() for cell in cells if cell.strip()]
        elif kind == "UNIT":
            group.units = dict(zip(group.headings, cells))
        elif kind == "DATA":
            _add(group, number, cells)
        elif kind != "TYPE":
            group.damaged.append(number)


def _read_version_3(group: Group, lines: Iterator[tuple[int, list[str]]]) -> None:
    """Long lines of headings and units run on after a comma, and those of data after <CONT>."""
    units: list[str] = []
    units_run_on = False
    for number, cells in lines:
        if cells[0].startswith("*") and not group.rows:
            group.headings += [cell.strip("*? ") for cell in cells if cell.strip()]
        elif cells[0] == "<UNITS>" or units_run_on:
            is_short = len(units) + len(cells) < len(group.headings)
            units_run_on = is_short and cells[-1] == ""
            units += cells[:-1] if units_run_on else cells
            group.units = dict(zip(group.headings[1:], units[1:]))
        elif cells[0] != "<CONT>":
            _add(group, number, cells)
        elif group.rows and group.lines[-1] > max(group.damaged[-1:], default=0):
            row = list(group.rows[-1])
            for index, cell in enumerate(cells[1 : len(row)], 1):
                gap = " " if group.headings[index].endswith("_DESC") else ""
                row[index] = f"{row[index]}{gap}{cell.strip()}".strip()
            group.rows[-1] = tuple(row)
