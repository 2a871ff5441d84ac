"""From a laboratory's table to a table of points."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from operator import attrgetter
from typing import Any, Callable

from ..messages import Note, SillmarkError, counted, listed
from ..progress import Progress, part, report
from .analytes import Results, read_analytes
from .checks import check_layout
from .coordinates import with_degrees
from .finding import Finder
from .guessing import guess_layout
from .imported import Analyte, Imported, Point, with_fields, with_free_product
from .joining import join_samples
from .layout import Layout, Role
from .locations import Location, Locations, join_locations, naming_columns, read_locations
from .overrides import column_index
from .rows import Rows
from .selection import (
    ImportOptions,
    drop_quality_control,
    drop_repeated_rows,
    select_dates,
    select_depths,
    select_places,
)
from .strata import read_strata
from .tables import Table
from .turning import orient
from .units import is_length, length_factor, scaled, short_name

_WHERE = attrgetter("name", "x", "y", "aquifer")
_GROUND = re.compile("lith|soil|rock|geol|strat|facies|boden|grond|land.?use", re.I)


def import_results(
    table: Table,
    layout: Layout | None = None,
    locations: Locations | None = None,
    options: ImportOptions | None = None,
    progress: Progress = None,
) -> Imported:
    """Turn a wide or long table into a point for each sample, with an account of every row.

    Coordinates come from `locations` if given, or else from the table or another of the same
    file. Nothing is averaged: several results of one analyte in one sample become several points.
    """
    options = options or ImportOptions()
    if layout is None:
        table = orient(table)
        layout = guess_layout(table)
        if samples := Finder(table).samples(table, layout):
            table = join_samples(table, layout, samples)
            layout = guess_layout(table, layout.header_row)
    finder = Finder(table)
    if locations is None and not layout.axes and (places := finder.locations(table, layout)):
        layout, locations = locations_in(
            places, guess_layout(places), table, layout, options.decimal
        )
    layout = check_layout(table, with_degrees(table, layout), options.non_detect_codes)
    return with_strata(import_checked(table, layout, locations, options, progress), finder)


def locations_in(
    places: Table, theirs: Layout, table: Table, layout: Layout, decimal: str, field: str = ""
) -> tuple[Layout, Locations]:
    """The results' layout and their locations, joined by the columns whose names match."""
    fields = naming_columns(places, theirs)
    layout, field, note = join_locations(table, layout, fields, places.title, field)
    theirs = theirs.with_role(column_index(theirs, field), Role.LOCATION)
    locations = read_locations(places, theirs, decimal)
    return layout, replace(locations, notes=(note, *locations.notes), field=field)


def with_strata(imported: Imported, finder: Finder) -> Imported:
    places = {point.location for point in imported.points}
    if not (found := finder.strata(places)):
        return imported
    strata, note = read_strata(*found, places, imported.depth_unit)
    return replace(imported, strata=strata, notes=(*imported.notes, note))


def import_checked(
    table: Table,
    layout: Layout,
    locations: Locations | None,
    options: ImportOptions,
    progress: Progress = None,
) -> Imported:
    """The import itself, once the layout and the locations are settled."""
    rows = Rows(table, layout, options.decimal)
    _check_roles(table, layout, locations)
    report(progress, 0.15)
    if locations is not None and layout.find(Role.X) and layout.find(Role.Y):
        rows.warn("two-places", "The locations are used in place of the table's own coordinates.")
    drop_quality_control(rows)
    drop_repeated_rows(rows)
    depths, depth_unit = select_depths(rows, options)
    dates = select_dates(rows, options)
    report(progress, 0.3)
    places = select_places(rows, locations)
    grounds, depth_unit = _ground_levels(rows, places, locations, depth_unit, bool(depths))
    samples, sample_of = _samples(rows, places, depths, dates, grounds)
    axes = locations.axes if locations else layout.axes
    level_unit = next((axis.unit for axis in axes if is_length(axis.unit)), "")
    results = read_analytes(
        rows, options, sample_of, short_name(level_unit), part(progress, 0.4, 0.8)
    )
    if not rows.numbers:
        reasons = " ".join(n.text for n in rows.notes if n.topic not in ("heading", "empty-row"))
        raise SillmarkError(f"No row of {table.name} is left to import. {reasons}")
    point_of = _number_points(rows, sample_of, results)
    points = tuple({point_of[row]: samples[sample_of[row]] for row in rows.numbers}.values())
    columns = [_analyte(each, point_of, len(points)) for each in results]
    named = with_fields(columns + _classes(rows, point_of, len(points)))
    analytes, free_product = with_free_product(named[: len(columns)])
    classes = named[len(columns) :]
    report(progress, 0.9)
    _warn_of_twins(rows)
    if not layout.is_long and layout.find(Role.IGNORE) and len(samples) < len(points):
        counts = Counter(sample_of[row] for row in rows.numbers)
        rows.warn(
            "repeated-samples",
            "Some rows differ only in their results and in columns that were not used; if such a "
            "column names the analyte or the depth, give it that role.",
            (counts[sample_of[row]] > 1 for row in rows.numbers),
        )
    summary = (
        f"Imported {counted(len(rows.numbers), table.row_name)} of {table.name} as "
        f"{counted(len(points), 'point')} with {counted(len(analytes), 'analyte')}."
    )
    imported = Note("imported", summary, rows.lines(rows.numbers), warning=False)
    notes = [imported, *rows.notes, *free_product]

    def lines_at(analyte: int, chosen: set[int]) -> Iterable[int]:
        return rows.lines(row for row in results[analyte].cells if point_of[row] in chosen)

    notes += mixing_notes(points, analytes, lines_at)
    if depths:
        text = "Holes are taken as vertical: each sample lies straight under its location."
        notes.append(Note("vertical", text, warning=False))
    report(progress, 1.0)
    notes += _unused_columns(rows, classes)
    return Imported(points, analytes, depth_unit, tuple(notes), classes)


def _check_roles(table: Table, layout: Layout, locations: Locations | None) -> None:
    header = [f"'{column.name[:40]}'" for column in layout.columns if column.name]
    where = f"in {table.name}, whose header (row {layout.header_row}) has {listed(header, 8)}"
    results = layout.find(Role.RESULT)
    if not results:
        raise SillmarkError(
            f"Found no results {where}. Check the separator (SEPARATOR), the header row "
            "(HEADER_ROW) and the roles of columns (COLUMNS)."
        )
    if layout.is_long and len(results) > 1:
        raise SillmarkError(
            "A table with a column of analyte names takes one column of results. Correct the "
            "roles of columns (COLUMNS)."
        )
    if locations is None and not (layout.find(Role.X) and layout.find(Role.Y)):
        where = f"in {table.name}" if table.form else where
        raise SillmarkError(
            f"Found no coordinates {where}. Give locations (LOCATIONS), or set the roles of "
            "columns (COLUMNS) to x and y."
        )
    if locations is not None:
        check_names_places(table, layout)
    for column in layout.columns:
        owner = None if column.role is Role.IGNORE else column.owner
        if owner is not None and layout.columns[owner].role is not Role.RESULT:
            raise SillmarkError(
                f"'{column.name}' describes a column that holds no results. Reassign it in "
                "the roles of columns (COLUMNS)."
            )


def check_names_places(table: Table, layout: Layout) -> None:
    if not layout.find(Role.LOCATION):
        raise SillmarkError(
            f"No column of {table.name} names the locations. Give one that role in the roles of "
            "columns (COLUMNS)."
        )


def _ground_levels(
    rows: Rows,
    places: Mapping[int, Location],
    locations: Locations | None,
    depth_unit: str,
    has_depths: bool,
) -> tuple[list[float | None], str]:
    """Each row's ground level in the depths' unit, and that unit."""
    levels, unit = rows.lengths(Role.GROUND_LEVEL)
    if locations and not rows.layout.find(Role.GROUND_LEVEL):
        levels, unit = [places[row].ground_level for row in rows.numbers], locations.ground_unit
    if not has_depths and is_length(unit):
        return levels, short_name(unit)
    if (factor := length_factor(unit, depth_unit)) == 1:
        return levels, depth_unit
    text = f"Converted the ground levels from {unit} to {depth_unit}, the unit of the depths."
    rows.notes.append(Note("ground-unit", text, warning=False))
    return [level and scaled(level, factor) for level in levels], depth_unit


def _samples(
    rows: Rows,
    places: Mapping[int, Location],
    depths: Mapping[int, tuple[float, ...]],
    dates: Mapping[int, str],
    grounds: Sequence[float | None],
) -> tuple[list[Point], dict[int, int]]:
    """The distinct samples, and the index of each row's."""
    layout, numbers = rows.layout, rows.numbers
    is_place = layout.names_samples and not layout.find(Role.SAMPLE)
    keys = zip(
        map(_WHERE, map(places.__getitem__, numbers)),
        rows.lengths(Role.Z)[0],
        map(depths.get, numbers),
        map(dates.get, numbers),
        rows.texts(Role.LOCATION if is_place else Role.SAMPLE),
        grounds,
        rows.texts(Role.AQUIFER),
        *(rows.table.column(index, numbers) for index in layout.find(Role.REPLICATE)),
    )
    found: dict[tuple[Any, ...], int] = {}
    sample_of = {row: found.setdefault(key, len(found)) for row, key in zip(numbers, keys)}
    samples = []
    for (name, x, y, its_aquifer), z, depth, day, code, ground, aquifer, *_ in found:
        top, bottom = depth or (None, None)
        where = (name, x, y, z, top, bottom)
        samples.append(Point(*where, day or "", code, ground, aquifer or its_aquifer))
    return samples, sample_of


def _number_points(
    rows: Rows, sample_of: Mapping[int, int], results: Iterable[Results]
) -> dict[int, int]:
    """Each row's point. In a long table, an analyte's nth result in a sample is on its nth."""
    if not rows.layout.is_long:
        return {row: index for index, row in enumerate(rows.numbers)}
    repeats = {}
    for each in results:
        seen: dict[int, int] = {}
        for row in each.cells:
            seen[sample_of[row]] = count = seen.get(sample_of[row], -1) + 1
            if count:
                repeats[row] = count
    if repeats:
        text = (
            f"Kept {counted(len(repeats), 'repeated result')} of an analyte in one sample on "
            "points of their own, in the order of the file."
        )
        rows.notes.append(Note("replicates", text, rows.lines(repeats), warning=False))
    points: dict[tuple[int, int], int] = {}
    return {
        row: points.setdefault((sample_of[row], repeats.get(row, 0)), len(points))
        for row in rows.numbers
    }


def _analyte(results: Results, point_of: Mapping[int, int], count: int) -> Analyte:
    cells, group = [""] * count, results.group
    for row, cell in results.cells.items():
        cells[point_of[row]] = cell
    return Analyte(
        group.name, "", results.unit, tuple(cells), group.cas, group.substance, group.medium
    )


def _classes(rows: Rows, point_of: Mapping[int, int], count: int) -> list[Analyte]:
    """The columns that are named like a kind of ground, and have one label a sample."""
    classes = []
    for index in rows.layout.find(Role.IGNORE):
        name = rows.layout.columns[index].name
        if not _GROUND.search(name):
            continue
        texts = rows.table.texts(index, rows.numbers)
        pairs = {(point_of[row], text) for row, text in zip(rows.numbers, texts) if text}
        if pairs and len(labels := dict(pairs)) == len(pairs):
            classes.append(Analyte(name, "", "", tuple(labels.get(i, "") for i in range(count))))
    return classes


def mixing_notes(
    points: Sequence[Point],
    analytes: Sequence[Analyte],
    lines_at: Callable[[int, set[int]], Iterable[int]] = lambda *_: (),
) -> list[Note]:
    """Warnings that a map would merge several depths or dates.

    `lines_at` gives the rows of the file in which an analyte has its results at some points.
    """
    notes = []
    places = [point[1:3] for point in points]
    for what, fields in (("depths", slice(4, 6)), ("dates", slice(6, 7))):
        kinds = [point[fields] for point in points]
        if len(set(kinds)) == 1 or len(set(zip(places, kinds))) == len(set(places)):
            continue
        mixed: set[tuple[object, ...]] = set()
        lines: set[int] = set()
        alike = defaultdict(list)  # analytes with results at the same points
        for index, each in enumerate(analytes):
            alike[bytes(map(bool, each.cells))].append(index)
        for filled, indices in alike.items():
            counts = Counter(place for place, _ in set(compress(zip(places, kinds), filled)))
            chosen = {i for i in compress(range(len(points)), filled) if counts[places[i]] > 1}
            mixed.update(places[i] for i in chosen)
            lines.update(*(lines_at(index, chosen) for index in indices))
        years = sorted({p.date for p, place in zip(points, places) if place in mixed} - {""})
        span = f" ({years[0]} to {years[-1]})" if what == "dates" and years[1:] else ""
        text = (
            f"At {counted(len(mixed), 'place')} an analyte has results from several {what}{span}, "
            f"which one map would merge; import one range of {what} at a time"
        ) + (", or map them in 3-D." if what == "depths" else ".")
        notes += [Note(f"mixed-{what}", text, tuple(sorted(lines)))] if mixed else []
    return notes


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
        if any(cell != "" for cell in rows.table.column(index, rows.numbers))
        and all(each.name != rows.layout.columns[index].name for each in classes)
    ]
    count = counted(len(names), "row" if rows.table.is_turned else "column")
    text = f"Did not use {count}: {listed(names, 20)}."
    return [Note("unused-columns", text, warning=False)] if names and not rows.table.form else []
