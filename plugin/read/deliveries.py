"""From the settings of an import to its points, for the algorithm and its preview alike."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ...core.lab import (
    Heading,
    Imported,
    ImportOptions,
    Layout,
    Locations,
    Role,
    Table,
    guess_layout,
    orient,
)
from ...core.lab.contents import account, list_contents
from ...core.lab.coordinates import axis_of
from ...core.lab.finding import Finder
from ...core.lab.importing import TableImport, check_names_places
from ...core.lab.merging import merge_imports
from ...core.lab.overrides import apply_overrides, known_overrides
from ...core.lab.units import read_unit
from ...core.messages import Note, SillmarkError, listed
from ...core.progress import Progress, part, report, split
from ...core.workflow.settings.importing import SEPARATORS, Delivery, ImportSettings
from ..crs import Crs, crs_name
from .features import Snapshot
from .lab_crs import default_crs_by_unit, settle_crs
from .lab_locations import LocationsReader
from .workbooks import open_table, open_tables


class DeliveryReader:
    """Made on the GUI thread, with the layer of locations if there is one, and called on any."""

    def __init__(
        self, settings: ImportSettings, crs: Crs, locations: Snapshot | None = None
    ) -> None:
        self._settings, self._crs, self._default_crs = settings, crs, default_crs_by_unit()
        self._locations = LocationsReader(settings, locations)

    def __call__(self, progress: Progress = None, table: Table | None = None) -> Delivery:
        """`table` is the file's, if it has been read already."""
        delivery = Delivery(table)
        try:
            self._read(delivery, progress)
        except SillmarkError as error:
            delivery.problem = str(error)
            delivery.notes += delivery.table.notes if delivery.table else ()
        return delivery

    def preview(self, progress: Progress, table: Table | None = None) -> Delivery:
        """The same, with the depths and dates that there are to choose from."""
        delivery = self(progress, table)
        if delivery.table and delivery.layout:
            with suppress(SillmarkError):  # the import has reported it
                settings = self._settings
                options = ImportSettings(decimal=settings.decimal, date_order=settings.date_order)
                delivery.contents = list_contents(
                    delivery.table, delivery.layout, options.import_options()
                )
        return delivery

    def _read(self, delivery: Delivery, progress: Progress) -> None:
        settings = self._settings
        paths = list(dict.fromkeys(map(Path, (settings.input, *settings.more_inputs))))
        shares = list(split(progress, *[1] * len(paths)))
        imported, axes = self._read_file(paths[0], delivery, shares[0])
        imports = {paths[0].name: imported}
        for path, share in zip(paths[1:], shares[1:]):
            try:
                imported, its_axes = self._read_file(path, Delivery(), share, is_first=False)
            except SillmarkError as error:
                raise SillmarkError(f"{path.name}: {error}") from None
            if len(set(map(_kind_of_axes, (axes, its_axes))) - {""}) > 1:
                raise SillmarkError(
                    f"The coordinates of {path.name} are not in the unit of those of "
                    f"{paths[0].name}. Give the same locations (LOCATIONS) for both."
                )
            imports[str(path) if path.name in imports else path.name] = imported
        imported, own = merge_imports(imports), self._locations.crs
        delivery.crs, about_crs = settle_crs(
            own if own.isValid() else self._crs, axes, imported.points, self._default_crs
        )
        if own.isValid() and self._crs.isValid() and own != self._crs:
            text = (
                f"The locations keep their own CRS, {crs_name(own)}; if that is wrong, change it"
                " in their layer's properties."
            )
            about_crs = Note("crs", text)
        delivery.imported = imported
        delivery.notes += account(imported, about_crs)

    def _read_file(
        self, path: Path, delivery: Delivery, progress: Progress, is_first: bool = True
    ) -> tuple[Imported, tuple[Heading, ...]]:
        """One file's points, and the headings of their coordinates."""
        settings = self._settings
        table = delivery.table = delivery.opened = delivery.opened or open_table(
            path,
            sheet=settings.sheet,
            encoding=settings.encoding,
            separator=SEPARATORS[settings.separator],
        )
        report(progress, 0.2)
        steps = _FileImport(table, path, settings, self._locations, delivery, is_first)
        try:
            imported = steps.run(part(progress, 0.3, 1))
        finally:
            delivery.table, delivery.layout = steps.table, steps.layout
        placed = steps.locations or steps.layout
        return imported, placed.axes if placed else ()


class _FileImport(TableImport):
    """The import of one file, with the user's choices. What it finds goes into the `delivery`."""

    def __init__(
        self,
        table: Table,
        path: Path,
        settings: ImportSettings,
        locations: LocationsReader,
        delivery: Delivery,
        is_first: bool,
    ) -> None:
        super().__init__(table, ImportOptions())
        self._path, self._settings, self._reader = path, settings, locations
        self._delivery, self._is_first = delivery, is_first

    def oriented(self) -> Table:
        return orient(self.table, self._settings.samples_in)

    def finder(self) -> Finder:
        return Finder(self.table, self._path, open_tables)

    def guessed_layout(self) -> Layout:
        return guess_layout(self.table, self._settings.header_row)

    def corrected(self, layout: Layout, final: bool) -> Layout:
        """A further file need not have all the columns whose roles were corrected."""
        columns, strict = self._settings.columns, final and self._is_first
        return apply_overrides(layout, columns if strict else known_overrides(layout, columns))

    def sample_table(self, layout: Layout, finder: Finder) -> Table | None:
        """The one that was chosen, unless a further file has its own."""
        chosen = self._settings.sample_table
        found = None if chosen and self._is_first else finder.samples(self.table, layout)
        if chosen and not found:
            tables = tuple(open_tables(chosen))
            beside = Finder(replace(self.table, beside=tables))
            found = beside.samples(self.table, layout) or tables[0]
        if found:
            self._delivery.sample_table = found.sheet or found.name
        return found

    def locate(self, layout: Layout, finder: Finder) -> tuple[Layout, Locations | None]:
        # The dates are checked only now, so that a mistyped one leaves the preview its columns.
        self.options = self._settings.import_options()
        if not self._settings.locations:
            return super().locate(layout, finder)
        if not layout.find(Role.IGNORE) + layout.find(Role.SAMPLE):
            check_names_places(self.table, layout)
        return self._reader(self.table, layout, self._delivery)

    def join_places(self, places: Table, layout: Layout) -> tuple[Layout, Locations]:
        return self._reader.from_table(places, self.table, layout, self._delivery)


def _kind_of_axes(axes: tuple[Heading, ...]) -> str:
    if not axes or axis_of(axes[0].name) == "lon" or read_unit(axes[0].unit).kind == "°":
        return "degrees" if axes else ""
    return "projected"


def how_it_was_read(table: Table, layout: Layout) -> str:
    separator = next((name for name, mark in SEPARATORS.items() if mark == table.separator), "")
    form = f"sheet “{table.sheet}”" if table.sheet else f"{table.encoding}, {separator}-separated"
    if table.form:
        return f"Read {table.name} ({table.encoding}) as {table.form}."
    roles = [
        f"“{column.name}” as {layout.describe(index)}"
        for index, column in enumerate(layout.columns)
        if column.role is not Role.IGNORE
    ]
    return (
        f"Read {table.name} ({form}) with its header in {table.row_name} "
        f"{table.line(layout.header_row)}: {listed(roles, 200)}."
    )
