"""The groups of an AGS file, in the syntax of version 4 or of version 3."""

from __future__ import annotations

import csv
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from ...messages import SillmarkError

_GROUP = re.compile(r'^[ \t]*(?:"?GROUP"?[,;\t] ?"?|"?\*\*\??)([A-Z0-9]{3,4})\b.*$', re.MULTILINE)


@dataclass
class Group:
    """Each row has the number of its line in the file, and its cells by heading."""

    headings: list[str] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, str]]] = field(default_factory=list)
    damaged: list[int] = field(default_factory=list)
    """The lines whose cells do not match the headings."""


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
        group = groups.setdefault(start[1], Group())
        group.headings = []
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
    if len(cells) < width or any(cells[width:]):
        group.damaged.append(number)
    else:
        group.rows.append((number, dict(zip(group.headings, map(str.strip, cells)))))


def _read_version_4(group: Group, lines: Iterator[tuple[int, list[str]]]) -> None:
    for number, (kind, *cells) in lines:
        if kind == "HEADING":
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
        if cells[0].startswith("*"):
            group.headings += [cell.strip("*? ") for cell in cells if cell.strip()]
        elif cells[0] == "<UNITS>" or units_run_on:
            is_short = len(units) + len(cells) < len(group.headings)
            units_run_on = is_short and cells[-1] == ""
            units += cells[:-1] if units_run_on else cells
            group.units = dict(zip(group.headings[1:], units[1:]))
        elif cells[0] != "<CONT>":
            _add(group, number, cells)
        elif group.rows and group.rows[-1][0] > max(group.damaged[-1:], default=0):
            row = group.rows[-1][1]
            for heading, cell in zip(group.headings[1:], cells[1:]):
                gap = " " if heading.endswith("_DESC") else ""
                row[heading] = f"{row[heading]}{gap}{cell.strip()}".strip()
