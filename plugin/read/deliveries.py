"""From the settings of an import to its points, for the algorithm and its preview alike."""

from __future__ import annotations

from contextlib import suppress

from ...core.lab import Layout, Role, Table, guess_layout, import_results, orient
from ...core.lab.cells import as_text
from ...core.lab.contents import describe, list_contents
from ...core.lab.overrides import apply_overrides
from ...core.messages import Note, SillmarkError, listed
from ...core.progress import Progress, part, report
from ...core.workflow.settings.importing import SEPARATORS, Delivery, ImportSettings
from ..crs import Crs, crs_name
from .features import Snapshot
from .lab_crs import settle_crs, stand_ins
from .lab_locations import LocationsReader
from .workbooks import open_table


class DeliveryReader:
    """Made on the GUI thread, with the layer of locations if there is one, and called on any."""

    def __init__(
        self, settings: ImportSettings, crs: Crs, locations: Snapshot | None = None
    ) -> None:
        self._settings, self._crs, self._stand_ins = settings, crs, stand_ins()
        self._locations = LocationsReader(settings, locations) if settings.locations else None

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
        if delivery.table and delivery.table.is_turned and settings.samples_in == "rows":
            delivery.table = None
        table = delivery.table = delivery.table or open_table(
            settings.input,
            sheet=settings.sheet,
            encoding=settings.encoding,
            separator=SEPARATORS[settings.separator],
        )
        table = delivery.table = orient(table, settings.samples_in)
        report(progress, 0.2)
        delivery.layout = guess_layout(table, settings.header_row)
        layout = delivery.layout = apply_overrides(delivery.layout, settings.columns)
        locations = None
        if self._locations:
            if not (named := layout.find(Role.LOCATION)):
                raise SillmarkError(
                    f"No column of {table.name} names the locations. Give one that role."
                )
            cells = table.column(named[0], range(layout.first_row, len(table.rows) + 1))
            locations = self._locations([as_text(cell) for cell in cells], delivery)
        imported = import_results(
            table, layout, locations, settings.import_options(), part(progress, 0.3, 1)
        )
        own = self._locations.crs if self._locations else Crs()
        axes = locations.axes if locations else layout.axes
        delivery.crs, about_crs = settle_crs(
            own if own.isValid() else self._crs, axes, imported.points, self._stand_ins
        )
        if own.isValid() and self._crs.isValid() and own != self._crs:
            text = (
                f"The locations keep their own CRS, {crs_name(own)}; if that is wrong, change it"
                " in their layer's properties."
            )
            about_crs = Note("crs", text)
        first, *rest = imported.notes
        delivery.imported = imported
        delivery.notes += [first, *map(describe, imported.analytes), *rest, about_crs]


def how_it_was_read(table: Table, layout: Layout) -> str:
    separator = next((name for name, mark in SEPARATORS.items() if mark == table.separator), "")
    form = f"sheet “{table.sheet}”" if table.sheet else f"{table.encoding}, {separator}-separated"
    roles = [
        f"“{column.name}” as {layout.describe(index)}"
        for index, column in enumerate(layout.columns)
        if column.role is not Role.IGNORE
    ]
    return (
        f"Read {table.name} ({form}) with its header in {table.row_name} {layout.header_row}:"
        f" {listed(roles, 200)}."
    )
