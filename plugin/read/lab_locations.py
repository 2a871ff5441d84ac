"""The locations of an import, from a file or a layer."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsWkbTypes

from ...core.lab import (
    Location,
    Locations,
    Role,
    Table,
    guess_layout,
    read_locations,
    table_from_rows,
)
from ...core.lab.cells import as_text
from ...core.lab.locations import naming_field
from ...core.lab.overrides import column_index
from ...core.messages import Note, SillmarkError, listed
from ...core.workflow.settings.importing import Delivery, ImportSettings
from ..crs import Crs
from .features import Snapshot, check_points, is_null, place_of
from .workbooks import is_workbook, open_table, sheet_names

TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".gslib", ".out", ".prn")


def is_table_file(source: object) -> bool:
    """Whether this names a file that is read as results are, rather than as a layer."""
    path = source.partition("|")[0] if isinstance(source, str) else ""
    return is_workbook(path) or Path(path).suffix.lower() in TEXT_ENDINGS


class LocationsReader:
    """Reads a layer. Without one, it reads the file that the settings name."""

    def __init__(self, settings: ImportSettings, layer: Snapshot | None = None) -> None:
        self._settings, self._layer, self.crs = settings, layer, Crs()
        self._has_points = layer is not None and layer.wkb_type != QgsWkbTypes.Type.NoGeometry
        if layer and self._has_points:
            check_points(layer)
            self.crs = layer.crs

    def __call__(self, names: Sequence[str], delivery: Delivery) -> Locations:
        """`names` are those of the results. The choices made are put into `delivery`."""
        if (layer := self._layer) is None:
            return self._from_table(self._open_file(delivery), names, delivery)
        with layer.features() as found:
            features = list(found)
        rows = [[None if is_null(cell) else cell for cell in f.attributes()] for f in features]
        table = table_from_rows([layer.fields, *rows], layer.name)
        if not self._has_points:
            return self._from_table(table, names, delivery)
        columns = dict(zip(layer.fields, zip(*table.rows[1:])))
        if not columns:
            raise SillmarkError(f"{layer.name} has no named points. Choose other locations.")
        field, note = self._choose_field(table, columns, names, delivery)
        places = zip(columns[field], features)
        return Locations(tuple(Location(n, *place_of(f.geometry())) for n, f in places), (note,))

    def _open_file(self, delivery: Delivery) -> Table:
        settings = self._settings
        path, _, layer = settings.locations.partition("|layername=")
        sheet = settings.locations_sheet or layer.partition("|")[0]
        if is_workbook(path):
            delivery.locations_sheets = tuple(sheet_names(path))
            for name in () if sheet else delivery.locations_sheets:
                with suppress(SillmarkError):  # an empty sheet
                    table = open_table(path, sheet=name)
                    if len(guess_layout(table).axes) == 2:
                        return table
        table = open_table(path, sheet=sheet)
        in_doubt = any(note.topic == "encoding" for note in table.notes)
        return open_table(path, encoding=settings.encoding) if in_doubt else table

    def _from_table(self, table: Table, names: Sequence[str], delivery: Delivery) -> Locations:
        delivery.locations_sheet = table.sheet
        layout = guess_layout(table)
        rows = range(layout.first_row, len(table.rows) + 1)
        columns = {
            column.name: table.column(index, rows)
            for index, column in enumerate(layout.columns)
            if column.name and column not in layout.axes
        }
        field, note = self._choose_field(table, columns, names, delivery)
        layout = layout.with_role(column_index(layout, field), Role.LOCATION)
        locations = read_locations(table, layout, self._settings.decimal)
        return replace(locations, notes=(note, *locations.notes))

    def _choose_field(
        self, table: Table, columns: dict[str, Any], names: Sequence[str], delivery: Delivery
    ) -> tuple[str, Note]:
        delivery.locations_fields = tuple(columns)
        field = self._settings.locations_field or naming_field(columns, names)
        if field not in columns:
            examples = listed([f"“{as_text(name)}”" for name in dict.fromkeys(names) if name], 3)
            lacking = f"“{field}”" if field else f"with names such as {examples}"
            raise SillmarkError(
                f"{table.name} has no field {lacking}. Choose the locations' names among"
                f" {listed(list(columns), 20)}, or other locations."
            )
        delivery.locations_field = field
        where = f"{table.name}, sheet “{table.sheet}”" if table.sheet else table.name
        return field, Note("joined", f"Found the places by “{field}” in {where}.", warning=False)
