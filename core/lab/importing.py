"""From a laboratory's table to a table of points."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..limits import MAX_ANALYTES
from ..messages import Note, SillmarkError, counted, listed
from ..progress import Progress, part, report
from .analytes import Results, read_analytes
from .cells import as_text
from .companions import unit_field
from .layout import Layout, Role, guess_layout
from .locations import Locations
from .rows import Rows
from .selection import (
    ImportOptions,
    drop_quality_control,
    select_dates,
    select_depths,
    select_places,
)
from .tables import Table
from .turning import orient

_PLACE_FIELDS = ("location", "x", "y", "z", "depth", "depth_from", "depth_to", "date")
_GROUND = re.compile("lith|soil|rock|geol|strat|facies|boden|grond|land.?use", re.I)
_RESERVED = ("fid", "geom", "geometry", *_PLACE_FIELDS)


class Point(NamedTuple):
    """Where and when a sample was taken. `date` is in ISO form wherever that is certain."""

    location: str
    x: float
    y: float
    z: float | None = None
    depth_from: float | None = None
    depth_to: float | None = None
    date: str = ""

    @property
    def depth(self) -> float | None:
        """The middle of the sampled interval."""
        if self.depth_from is None or self.depth_to is None:
            return None
        return (self.depth_from + self.depth_to) / 2


@dataclass(frozen=True)
class Analyte:
    """One cell for each point, such as `11.7`, `<1` or "". `field` is its name in a layer."""

    name: str
    field: str
    unit: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Imported:
    """Points with their results. The ids in `notes` are rows of the file, counted from 1."""

    points: tuple[Point, ...]
    analytes: tuple[Analyte, ...]
    depth_unit: str
    notes: tuple[Note, ...]
    classes: tuple[Analyte, ...] = ()
    """Columns that describe the ground, such as its lithology."""

    def fields(self) -> list[tuple[str, type]]:
        """The name and type, `str` or `float`, of each field of a layer of these points."""
        fields = [(name, str if name in ("location", "date") else float) for name in self._places()]
        for analyte in self.analytes + self.classes:
            fields.append((analyte.field, str))
            if analyte.unit:
                fields.append((unit_field(analyte.field), str))
        return list(fields)

    def records(self) -> Iterator[list[str | float | None]]:
        """The attributes of each point, in the order of `fields`, with None for an empty one."""
        names = self._places()
        for index, point in enumerate(self.points):
            record = [getattr(point, name) for name in names]
            for analyte in self.analytes + self.classes:
                record.append(analyte.cells[index])
                if analyte.unit:
                    record.append(analyte.unit)
            yield [None if cell == "" else cell for cell in record]

    def _places(self) -> list[str]:
        return [
            n for n in _PLACE_FIELDS if any(getattr(p, n) not in ("", None) for p in self.points)
        ]


def import_results(
    table: Table,
    layout: Layout | None = None,
    locations: Locations | None = None,
    options: ImportOptions | None = None,
    progress: Progress = None,
) -> Imported:
    """Turn a wide or long table into points, with an account of every row.

    Coordinates come from `locations` if given, or else from the table. Nothing is averaged:
    several results of one analyte at one place become several points.
    """
    options = options or ImportOptions()
    if layout is None:
        table = orient(table)
        layout = guess_layout(table)
    rows = Rows(table, layout, options.decimal)
    _check_roles(table, layout, locations)
    report(progress, 0.15)
    if locations is not None and layout.find(Role.X) and layout.find(Role.Y):
        rows.warn("two-places", "The locations are used in place of the table's own coordinates.")
    drop_quality_control(rows)
    depths, depth_unit = select_depths(rows, options)
    dates = select_dates(rows, options)
    report(progress, 0.3)
    places = select_places(rows, locations)
    results = read_analytes(rows, options, part(progress, 0.4, 0.8))
    if not rows.numbers:
        reasons = " ".join(n.text for n in rows.notes if n.topic not in ("heading", "empty-row"))
        raise SillmarkError(f"No row of {table.name} is left to import. {reasons}")
    samples = _samples(rows, places, depths, dates)
    points, analytes = _tabulate(samples, results, layout.is_long)
    classes = _classes(rows, samples, points, analytes)
    report(progress, 0.9)
    _warn_of_mixing(rows, samples, results)
    _warn_of_twins(rows)
    if not layout.is_long and len(set(points)) < len(points) and layout.find(Role.IGNORE):
        counts = Counter(points)
        rows.warn(
            "repeated-samples",
            "Some rows differ only in their results and in columns that were not used; if such a "
            "column names the analyte or the depth, give it that role.",
            (counts[point] > 1 for point in points),
        )
    summary = (
        f"Imported {counted(len(rows.numbers), table.row_name)} of {table.name} as "
        f"{counted(len(points), 'point')} with {counted(len(analytes), 'analyte')}."
    )
    notes = [Note("imported", summary, tuple(rows.numbers), warning=False), *rows.notes]
    report(progress, 1.0)
    return Imported(
        points, analytes, depth_unit, (*notes, *_unused_columns(rows, classes)), classes
    )


def _check_roles(table: Table, layout: Layout, locations: Locations | None) -> None:
    header = [f"'{column.name[:40]}'" for column in layout.columns if column.name]
    where = f"in {table.name}, whose header (row {layout.header_row}) has {listed(header, 8)}"
    results = layout.find(Role.RESULT)
    if not results:
        raise SillmarkError(
            f"Found no results {where}. Check the separator and the columns' roles."
        )
    if layout.is_long and len(results) > 1:
        raise SillmarkError("A table with a column of analyte names takes one column of results.")
    if locations is None and not (layout.find(Role.X) and layout.find(Role.Y)):
        raise SillmarkError(f"Found no coordinates {where}. Give locations, or name them X and Y.")
    if locations is not None and not layout.find(Role.LOCATION):
        raise SillmarkError(f"Found no location names {where}. Name that column Location.")
    for column in layout.columns:
        if column.role is not Role.IGNORE and column.owner not in (None, *results):
            raise SillmarkError(
                f"'{column.name}' describes a column that holds no results. Reassign it."
            )


def _samples(
    rows: Rows,
    places: dict[int, tuple[str, float, float]],
    depths: dict[int, tuple[float, ...]],
    dates: dict[int, str],
) -> dict[int, Point]:
    heights = {}
    if rows.layout.find(Role.Z):
        elevations = zip(rows.numbers, rows.coordinates(Role.Z).tolist())
        heights = {row: z for row, z in elevations if not math.isnan(z)}
    samples = {}
    for row in rows.numbers:
        top, bottom = depths.get(row, (None, None))
        samples[row] = Point(*places[row], heights.get(row), top, bottom, dates.get(row, ""))
    return samples


def _tabulate(
    samples: dict[int, Point], results: list[Results], is_long: bool
) -> tuple[tuple[Point, ...], tuple[Analyte, ...]]:
    """In a long table, the nth result of each analyte in a sample goes to its nth point."""
    if len(results) > MAX_ANALYTES:
        raise SillmarkError(
            f"The table has {len(results):,} analytes, and the limit is {MAX_ANALYTES}. "
            "Check the columns' roles, or remove the analytes that you do not need."
        )
    slots = {row: (sample, row) for row, sample in samples.items()}
    if is_long:
        for each in results:
            seen: Counter[Point] = Counter()
            for row in each.cells:
                seen[samples[row]] += 1
                slots[row] = (samples[row], seen[samples[row]])
    order = {slot: index for index, slot in enumerate(dict.fromkeys(slots.values()))}
    analytes = []
    taken = set(_RESERVED)
    for each in results:
        cells = [""] * len(order)
        for row, cell in each.cells.items():
            cells[order[slots[row]]] = cell
        analytes.append(Analyte(each.name, _field_name(each.name, taken), each.unit, tuple(cells)))
    return tuple(sample for sample, _ in order), tuple(analytes)


def _classes(
    rows: Rows, samples: dict[int, Point], points: tuple[Point, ...], analytes: tuple[Analyte, ...]
) -> tuple[Analyte, ...]:
    """The unused columns that are named like a kind of ground, and have one label a sample."""
    taken, classes = {*_RESERVED, *(analyte.field.casefold() for analyte in analytes)}, []
    for index in rows.layout.find(Role.IGNORE):
        name = rows.layout.columns[index].name
        labels: dict[Point, set[str]] = defaultdict(set)
        if not _GROUND.search(name):
            continue
        for row, cell in zip(rows.numbers, rows.table.column(index, rows.numbers)):
            labels[samples[row]] |= {as_text(cell)} - {""}
        if max(map(len, labels.values())) == 1:
            cells = tuple("".join(labels[point]) for point in points)
            classes.append(Analyte(name, _field_name(name, taken), "", cells))
    return tuple(classes)


def _field_name(name: str, taken: set[str]) -> str:
    """A name that is unique whatever its case, and is no formula or quotation anywhere."""
    stem = re.sub(r"[^\w ()+,.%-]", "_", name).lstrip("+- ")[:50].strip() or "result"
    field, count = stem, 1
    while {field.casefold(), unit_field(field).casefold()} & taken:
        count += 1
        field = f"{stem}_{count}"
    taken.update({field.casefold(), unit_field(field).casefold()})
    return field


def _warn_of_mixing(rows: Rows, samples: dict[int, Point], results: list[Results]) -> None:
    mixed: dict[str, set[int]] = {"depths": set(), "dates": set()}
    for each in results:
        by_place = defaultdict(list)
        for row in each.cells:
            by_place[samples[row].x, samples[row].y].append(row)
        for together in (group for group in by_place.values() if len(group) > 1):
            if len({(samples[row].depth_from, samples[row].depth_to) for row in together}) > 1:
                mixed["depths"].update(together)
            if len({samples[row].date for row in together}) > 1:
                mixed["dates"].update(together)
    for what, numbers in mixed.items():
        places = len({(samples[row].x, samples[row].y) for row in numbers})
        rows.warn(
            f"mixed-{what}",
            f"At {counted(places, 'place')} an analyte has results from several {what}, which a "
            f"map would merge; import one range of {what} at a time"
            + (", or map them in 3-D." if what == "depths" else "."),
            (row in numbers for row in rows.numbers),
        )


def _warn_of_twins(rows: Rows) -> None:
    names = Counter(rows.layout.columns[index].name for index in rows.layout.find(Role.RESULT))
    if twins := [f"'{name}'" for name, count in names.items() if count > 1]:
        rows.warn(
            "repeated-heading",
            f"Several columns of results are headed {listed(twins)}, and each became a field; "
            "check their roles, and which flags and limits go with which.",
        )


def _unused_columns(rows: Rows, classes: tuple[Analyte, ...]) -> list[Note]:
    names = [
        f"'{rows.layout.columns[index].name or index + 1}'"
        for index in rows.layout.find(Role.IGNORE)
        if any(map(as_text, rows.table.column(index, rows.numbers)))
        and all(each.name != rows.layout.columns[index].name for each in classes)
    ]
    count = counted(len(names), "row" if rows.table.is_turned else "column")
    text = f"Did not use {count}: {listed(names, 20)}."
    return [Note("unused-columns", text, warning=False)] if names else []
