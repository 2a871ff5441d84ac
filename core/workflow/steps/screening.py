"""From every analyte of the layer, and the user's limits, to the screening table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...lab import names as known
from ...lab.cells import Status, as_text
from ...lab.chemicals import cas_number
from ...lab.columns import Column, read_column
from ...lab.companions import Relatives, cas_field, guess_companions, unit_field
from ...messages import Note, SillmarkError, listed
from ...progress import Progress, report, split
from ...screening.analytes import AnalyteColumn, analyte_fields, first_text
from ...screening.limits import Limits
from ...screening.table import Screening, screen
from ..graph import step
from ..rows import Rows, read_rows
from ..settings.depth import DepthSettings
from ..sources import LimitSource, PointSource
from .left_out import LeftOut


@dataclass(frozen=True, eq=False)
class LayerResults:
    """Every analyte of a layer, with a cell for each of its `rows`."""

    rows: Rows
    analytes: tuple[AnalyteColumn, ...]
    places: Sequence[str]
    notes: tuple[Note, ...]


@step("Reading the analytes", on_demand=True)
def layer_results(
    input: PointSource,
    depth: DepthSettings,
    left_out: LeftOut | None,
    decimal: str,
    negatives_are_limits: bool,
    progress: Progress,
) -> LayerResults:
    reading, parsing = split(progress, 1, 1)
    rows = read_rows(input, input.fields, depth, reading)
    own = {depth.z_field, depth.z_end_field, depth.hole_field}
    fields = [name for name in analyte_fields(rows.cells) if name not in own]
    unused = np.isin(rows.ids, left_out.ids if left_out else ())
    analytes, notes, relatives = [], list(rows.notes), Relatives(list(rows.cells))
    for index, field in enumerate(fields):
        report(parsing, index / len(fields))
        try:
            column = _column(field, relatives.of(field), rows, decimal, negatives_are_limits)
        except SillmarkError as error:
            notes.append(Note("not-screened", f"{field} is not screened. {error}"))
            continue
        column.values[unused], column.status[unused] = np.nan, Status.MISSING
        cas = cas_number(first_text(rows.cells.get(cas_field(field), ()))) or cas_number(field)
        analytes.append(AnalyteColumn(field, column, column.unit or _stated_unit(field, rows), cas))
    if not analytes:
        raise SillmarkError(f"No field of “{input.name}” holds results. Choose another layer.")
    notes += _reading_notes(analytes)
    if unused.any():
        text = f"Not counted, by your choice: id {listed(rows.ids[unused].tolist())}."
        notes.append(Note("excluded", text, tuple(rows.ids[unused].tolist()), warning=False))
    return LayerResults(rows, tuple(analytes), _Places(rows, depth.hole_field), tuple(notes))


@step("Reading the limits", cost=0.1, on_demand=True)
def given_limits(limits: LimitSource) -> Limits:
    return limits.read()


@step("Screening", cost=0.1, on_demand=True)
def screening(layer_results: LayerResults, given_limits: Limits | None) -> Screening:
    read, rows = layer_results, layer_results.rows
    found = screen(read.analytes, given_limits or Limits(), rows.ids, rows.points, read.places)
    return replace(found, notes=found.notes + read.notes)


def _column(
    field: str, names: list[str], rows: Rows, decimal: str, negatives_are_limits: bool
) -> Column:
    beside = guess_companions(field, names)
    return read_column(
        rows.cells[field],
        ids=rows.ids,
        qualifiers=rows.cells.get(beside.qualifier),
        qualifier_name=beside.qualifier,
        limits=rows.cells.get(beside.limit),
        units=rows.cells.get(beside.unit),
        limit_units=rows.cells.get(beside.limit_unit),
        decimal=decimal,
        negatives_are_limits=negatives_are_limits,
    )


def _stated_unit(field: str, rows: Rows) -> str:
    return first_text(rows.cells.get(unit_field(field), ())) or known.split_unit(field)[1]


def _reading_notes(analytes: Sequence[AnalyteColumn]) -> list[Note]:
    """Each kind of warning once: in full for the first analyte, with the names of the others."""
    by_topic: dict[str, list[tuple[str, Note]]] = {}
    for analyte in analytes:
        for note in analyte.column.notes:
            if note.warning or note.topic == "rejected":
                by_topic.setdefault(note.topic, []).append((analyte.field, note))
    notes = []
    for (field, note), *others in by_topic.values():
        also = f" Likewise {listed([name for name, _ in others])}." if others else ""
        notes.append(replace(note, text=f"{field}: {note.text}{also}"))
    return notes


class _Places(Sequence[str]):
    """What each row is called, such as `BH4, depth 1.5`. Each is put together when it is wanted."""

    def __init__(self, rows: Rows, hole_field: str) -> None:
        fields = {known.key(name): name for name in reversed(list(rows.cells))}

        def cells(names: Sequence[str]) -> np.ndarray | None:
            return next((rows.cells[fields[name]] for name in names if name in fields), None)

        self._ids = rows.ids
        self._names = rows.cells[hole_field] if hole_field else cells(known.LOCATIONS)
        self._depths = cells(("depth", "sampledepth", "depthfrom"))

    def __len__(self) -> int:
        return len(self._ids)

    def __getitem__(self, row: Any) -> Any:
        name, depth = ("" if c is None else as_text(c[row]) for c in (self._names, self._depths))
        if self._depths is not None and self._depths.dtype != object and depth:
            depth = f"{self._depths[row]:.4g}"
        return (name or f"id {self._ids[row]}") + (f", depth {depth}" if depth else "")
