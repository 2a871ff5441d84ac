"""The locations of an import, from a file or a layer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsWkbTypes

from ...core.lab import (
    Layout,
    Location,
    Locations,
    Role,
    Table,
    guess_layout,
    orient,
    table_from_rows,
)
from ...core.lab.files import ENDINGS, choose_sheet
from ...core.lab.importing import locations_in
from ...core.lab.locations import join_locations
from ...core.lab.overrides import apply_overrides
from ...core.lab.rows import Rows
from ...core.messages import SillmarkError
from ...core.workflow.settings.importing import Delivery, ImportSettings
from ..crs import Crs
from .features import Snapshot, check_points, is_null, place_of
from .workbooks import open_tables


def is_table_file(source: object) -> bool:
    """Whether this names a file that is read as results are, rather than as a layer."""
    path = source.partition("|")[0] if isinstance(source, str) else ""
    ending = Path(path).suffix.lower()
    return ending in ENDINGS and ending not in (".zip", ".xml")  # these may hold a layer


class LocationsReader:
    """Reads a layer. Without one, it reads the file that the settings name."""

    def __init__(self, settings: ImportSettings, layer: Snapshot | None = None) -> None:
        self._settings, self._layer, self.crs = settings, layer, Crs()
        self._has_points = layer is not None and layer.wkb_type != QgsWkbTypes.Type.NoGeometry
        if layer and self._has_points:
            check_points(layer)
            self.crs = layer.crs

    def __call__(
        self, table: Table, layout: Layout, delivery: Delivery
    ) -> tuple[Layout, Locations]:
        """The results' layout, and their locations. The choices made are put into `delivery`."""
        if (layer := self._layer) is None:
            return self.from_table(self._open_file(delivery), table, layout, delivery)
        with layer.features() as found:
            features = list(found)
        rows = [[None if is_null(cell) else cell for cell in f.attributes()] for f in features]
        places = table_from_rows([layer.fields, *rows], layer.name)
        if not self._has_points:
            return self.from_table(places, table, layout, delivery)
        columns = dict(zip(layer.fields, zip(*places.rows[1:])))
        if not columns:
            raise SillmarkError(f"{layer.name} has no named points. Choose other locations.")
        delivery.locations_fields = tuple(columns)
        chosen = self._settings.locations_field
        layout, field, note = join_locations(table, layout, columns, layer.name, chosen)
        delivery.locations_field = field
        attributes = Rows(places, self._lay_out(places, delivery, 1), self._settings.decimal)
        has_ground = attributes.layout.find(Role.GROUND_LEVEL)
        levels, unit = attributes.lengths(Role.GROUND_LEVEL if has_ground else Role.Z)
        more = dict(zip(attributes.numbers, zip(levels, attributes.texts(Role.AQUIFER))))
        points = (
            Location(name, *place_of(feature.geometry()), *more.get(row, (None, "")))
            for row, (name, feature) in enumerate(zip(columns[field], features), 2)
        )
        return layout, Locations(tuple(points), (note,), ground_unit=unit, field=field)

    def from_table(
        self, places: Table, table: Table, layout: Layout, delivery: Delivery
    ) -> tuple[Layout, Locations]:
        settings, theirs = self._settings, self._lay_out(places, delivery)
        delivery.locations_sheet = places.sheet
        names = (each.name for each in theirs.columns if each not in theirs.axes)
        delivery.locations_fields = tuple(filter(None, names))
        field = settings.locations_field
        layout, locations = locations_in(places, theirs, table, layout, settings.decimal, field)
        delivery.locations_field = locations.field
        return layout, locations

    def _lay_out(self, places: Table, delivery: Delivery, header_row: int | None = None) -> Layout:
        delivery.locations_table = places
        delivery.locations_layout = layout = guess_layout(places, header_row)
        delivery.locations_layout = apply_overrides(layout, self._settings.locations_columns)
        return delivery.locations_layout

    def _open_file(self, delivery: Delivery) -> Table:
        settings = self._settings
        path, _, layer = settings.locations.partition("|layername=")
        tables = open_tables(path)
        if any(note.topic == "encoding" for table in tables for note in table.notes):
            tables = open_tables(path, settings.encoding)
        delivery.locations_sheets = tuple(table.sheet for table in tables if table.sheet)
        if sheet := settings.locations_sheet or layer.partition("|")[0]:
            tables = [choose_sheet(tables, sheet)]
        for table in tables:
            with suppress(SillmarkError):  # an empty sheet
                whole = orient(replace(table, beside=table.beside if table.form else ()))
                for part in (*whole.beside, table):
                    if len(guess_layout(part).axes) == 2:
                        return part
        return choose_sheet(tables)
