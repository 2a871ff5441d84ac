"""From a laboratory's table to a table of points."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ..messages import Note, SillmarkError, counted, listed
from ..progress import Progress, part, report
from .analytes import Results, read_analytes
from .checks import check_layout
from .coordinates import with_degrees
from .finding import Finder
from .guessing import guess_layout
from .imported import Analyte, Imported, with_fields, with_free_product
from .joining import join_samples
from .layout import Layout, Role
from .locations import Locations, join_locations, naming_columns, read_locations
from .overrides import column_index
from .points import find_samples, ground_levels, mixing_notes, number_points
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
from .units import is_length, short_name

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
    return TableImport(table, options or ImportOptions(), layout, locations).run(progress)


class TableImport:
    """The steps of an import, in order. A subclass overrides those in which the user has a choice.

    If a step fails, `table` and `layout` still hold what was understood up to then.
    """

    def __init__(
        self,
        table: Table,
        options: ImportOptions,
        layout: Layout | None = None,
        locations: Locations | None = None,
    ) -> None:
        self.table, self.options, self.layout, self.locations = table, options, layout, locations

    def run(self, progress: Progress = None) -> Imported:
        if self.layout is None:
            self.table = self.oriented()
        finder = self.finder()
        layout = self.layout or self._lay_out(finder)
        self.layout = with_degrees(self.table, layout)
        self.layout, self.locations = self.locate(self.layout, finder)
        self.layout = check_layout(self.table, self.layout, self.options.non_detect_codes)
        imported = _import_checked(self.table, self.layout, self.locations, self.options, progress)
        return _with_strata(imported, finder)

    def _lay_out(self, finder: Finder) -> Layout:
        """Find the roles of the columns, and join any table of samples to the results."""
        layout = self.layout = self.guessed_layout()
        if samples := self.sample_table(own := self.corrected(layout, final=False), finder):
            self.table = join_samples(self.table, own, samples)
            layout = self.layout = guess_layout(self.table, layout.header_row)
        return self.corrected(layout, final=True)

    def oriented(self) -> Table:
        return orient(self.table)

    def finder(self) -> Finder:
        return Finder(self.table)

    def guessed_layout(self) -> Layout:
        return guess_layout(self.table)

    def corrected(self, layout: Layout, final: bool) -> Layout:
        """Until the layout is `final`, it may lack the columns of the table of samples."""
        return layout

    def sample_table(self, layout: Layout, finder: Finder) -> Table | None:
        return finder.samples(self.table, layout)

    def locate(self, layout: Layout, finder: Finder) -> tuple[Layout, Locations | None]:
        """Locations are looked for only if none were given and the table lacks coordinates."""
        lacking = self.locations is None and len(layout.axes) < 2
        if lacking and (places := finder.locations(self.table, layout)):
            return self.join_places(places, layout)
        return layout, self.locations

    def join_places(self, places: Table, layout: Layout) -> tuple[Layout, Locations]:
        return locations_in(places, guess_layout(places), self.table, layout, self.options.decimal)


def locations_in(
    places: Table, theirs: Layout, table: Table, layout: Layout, decimal: str, field: str = ""
) -> tuple[Layout, Locations]:
    """The results' layout and their locations, joined by the columns whose names match."""
    fields = naming_columns(places, theirs)
    layout, field, note = join_locations(table, layout, fields, places.title, field)
    theirs = theirs.with_role(column_index(theirs, field), Role.LOCATION)
    locations = read_locations(places, theirs, decimal)
    return layout, replace(locations, notes=(note, *locations.notes), field=field)


def _with_strata(imported: Imported, finder: Finder) -> Imported:
    places = {point.location for point in imported.points}
    if not (found := finder.strata(places)):
        return imported
    strata, note = read_strata(*found, places, imported.depth_unit)
    return replace(imported, strata=strata, notes=(*imported.notes, note))


def _import_checked(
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
    grounds, depth_unit = ground_levels(rows, places, locations, depth_unit, bool(depths))
    samples, sample_of = find_samples(rows, places, depths, dates, grounds)
    axes = locations.axes if locations else layout.axes
    level_unit = next((axis.unit for axis in axes if is_length(axis.unit)), "")
    results = read_analytes(
        rows, options, sample_of, short_name(level_unit), part(progress, 0.4, 0.8)
    )
    if not rows.numbers:
        reasons = " ".join(n.text for n in rows.notes if n.topic not in ("heading", "empty-row"))
        raise SillmarkError(f"No row of {table.name} is left to import. {reasons}")
    point_of = number_points(rows, sample_of, results)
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
