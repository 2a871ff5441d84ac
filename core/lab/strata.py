"""The layers of ground that were logged in each hole."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from ..messages import Note, counted
from .depths import read_depths
from .guessing import guess_layout
from .layout import Layout, Role
from .locations import loosely
from .names import phrases
from .tables import Table
from .units import length_factor, scaled

_STRATA = phrases("stratum strata geology formation lithology lith soiltype rocktype schicht")
_CODES = phrases("unit geologicalunit legend legendcode code")
_DESCRIPTIONS = phrases("description desc lithologydescription beschreibung")


class Stratum(NamedTuple):
    location: str
    depth_from: float
    depth_to: float
    stratum: str
    description: str


def strata_layout(table: Table) -> Layout | None:
    """The layout of a table of holes, tops, bases and kinds of ground; None for any other."""
    layout = guess_layout(table)
    has_intervals = all(layout.find(role) for role in (Role.LOCATION, Role.DEPTH, Role.DEPTH_END))
    is_described = _columns(layout, _STRATA + _CODES + _DESCRIPTIONS)
    is_of_samples = layout.is_long or layout.find(Role.SAMPLE)
    return layout if has_intervals and is_described and not is_of_samples else None


def _columns(layout: Layout, names: tuple[str, ...]) -> list[int]:
    free = {index: {"role": Role.IGNORE} for index in range(len(layout.columns))}
    return layout.changed(free).named(names)


def read_strata(
    table: Table, layout: Layout, places: Iterable[str], depth_unit: str
) -> tuple[tuple[Stratum, ...], Note]:
    """In the samples' unit of depth, and with each hole's name spelt as the `places` have it."""
    rows = [row for row in layout.body(table) if any(table.rows[row - 1])]
    top, base = layout.find(Role.DEPTH)[0], layout.find(Role.DEPTH_END)[0]
    stated = layout.columns[top].unit or layout.columns[base].unit
    depths, unit = read_depths(
        table.column(top, rows), table.column(base, rows), [stated] * len(rows), "auto"
    )
    factor = length_factor(unit, depth_unit)
    spellings = {loosely(name): name for name in places}

    def first(names: tuple[str, ...]) -> list[str]:
        columns = [table.texts(index, rows) for index in _columns(layout, names)]
        filled = [next((c for c in cells if c.strip("-")), "") for cells in zip(*columns)]
        return filled or [""] * len(rows)

    found = zip(
        table.texts(layout.find(Role.LOCATION)[0], rows),
        depths.tolist(),
        first(_STRATA + _CODES),
        first(_DESCRIPTIONS),
    )
    strata = tuple(
        Stratum(spellings.get(loosely(hole), hole), scaled(a, factor), scaled(b, factor), *words)
        for hole, (a, b), *words in found
        if hole and not math.isnan(a)
    )
    text = f"Read the strata, {counted(len(strata), 'layer')}, from {table.title}"
    if lost := len(rows) - len(strata):
        return strata, Note("strata", f"{text}, and left out {lost:,} with no hole or depth.")
    return strata, Note("strata", f"{text}.", warning=False)
