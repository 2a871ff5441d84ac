"""Named places, and how a laboratory's spelling of a name finds its place."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from ..messages import Note, SillmarkError, listed
from .cells import as_text, read_cell
from .coordinates import with_degrees
from .guessing import guess_layout
from .layout import Heading, Layout, Role
from .names import DESCRIPTIONS, LOCATIONS, SAMPLES, key
from .placing import check_zones
from .rows import Rows
from .tables import Table


@dataclass(frozen=True)
class Location:
    """A named place. Its name may be a number, as in a layer's id field."""

    name: str | float
    x: float
    y: float
    ground_level: float | None = None
    aquifer: str = ""


@dataclass(frozen=True)
class Locations:
    """The places to join results to, from `read_locations` or from a layer's points.

    `axes` are the columns of x and y, if they come from a table.
    """

    places: tuple[Location, ...]
    notes: tuple[Note, ...] = ()
    axes: tuple[Heading, ...] = ()
    ground_unit: str = ""
    field: str = ""
    """The column that holds their names."""

    def match(self, names: Iterable[str]) -> dict[str, list[Location]]:
        """The distinct places that each name may mean. An exact spelling goes first."""
        exact: dict[str, list[Location]] = defaultdict(list)
        loose: dict[str, list[Location]] = defaultdict(list)
        squeezed: dict[str, list[Location]] = defaultdict(list)
        for place in self.places:
            name = as_text(place.name)
            if name and math.isfinite(place.x) and math.isfinite(place.y):
                exact[name].append(place)
                loose[loosely(name)].append(place)
                squeezed[_squeezed(name)].append(place)
        found = {
            name: exact.get(name) or loose.get(loosely(name)) or squeezed.get(_squeezed(name), [])
            for name in set(names)
        }
        return {name: list({(p.x, p.y): p for p in found[name]}.values()) for name in found}


def read_locations(table: Table, layout: Layout | None = None, decimal: str = "auto") -> Locations:
    """Read a table of names and coordinates."""
    layout = layout or guess_layout(table)
    if not all(layout.find(role) for role in (Role.LOCATION, Role.X, Role.Y)):
        raise SillmarkError(
            f"Found no names with coordinates in {table.name}. "
            "Set the roles of the locations' columns (LOCATIONS_COLUMNS), as in "
            "Name=location; E=x; N=y."
        )
    layout = check_zones(table, with_degrees(table, layout), "(LOCATIONS_COLUMNS)")
    rows = Rows(table, layout, decimal)
    x, y = rows.coordinates(Role.X).tolist(), rows.coordinates(Role.Y).tolist()
    grounds, unit = rows.lengths(Role.GROUND_LEVEL if layout.find(Role.GROUND_LEVEL) else Role.Z)
    names, aquifers = rows.texts(Role.LOCATION), rows.texts(Role.AQUIFER)
    places = tuple(map(Location, names, x, y, grounds, aquifers))
    # The ids of an import's notes are rows of the results, so these keep none.
    notes = (replace(note, ids=()) for note in rows.notes if note.warning)
    return Locations(places, tuple(notes), rows.layout.axes, unit)


def naming_columns(table: Table, layout: Layout) -> dict[str, list[str]]:
    """The columns of a table of locations that may hold their names."""
    chosen = [i for i in layout.find(Role.LOCATION) if layout.columns[i].is_chosen]
    axes = layout.find(Role.X) + layout.find(Role.Y)
    return {
        column.name: table.texts(index, layout.body(table))
        for index, column in enumerate(layout.columns[:200])
        if column.name and index not in axes and (index in chosen or not chosen)
    }


def best_join(
    table: Table, layout: Layout, fields: Mapping[str, Sequence[object]]
) -> tuple[Layout, str, float]:
    """The results' layout, the locations' field, and the share of the names that it holds.

    If the column that was guessed to name the places finds few of them, another is tried.
    """
    held = {field: {loosely(as_text(cell)) for cell in set(fields[field])} for field in fields}
    named = layout.find(Role.LOCATION)
    others = layout.find(Role.SAMPLE) + layout.find(Role.IGNORE)[:100]
    if any(layout.columns[index].is_chosen for index in named):
        others = []
    best: tuple[float, int, str] = (0.0, -1, "")
    for index in named + [i for i in others if not layout.columns[i].is_chosen]:
        names = set(table.texts(index, layout.body(table))) - {""}
        # Numbers match by chance.
        if index not in named and all(read_cell(name).numeral for name in islice(names, 20)):
            continue
        if field := naming_field(held, names):
            wanted = set(map(loosely, names))
            share = len(wanted & held[field]) / len(wanted)
            if index in named or (share >= 0.5 > best[0] and len(wanted) > bool(named)):
                best = (share, index, field)
        if best[0] >= 0.5:
            break
    share, index, field = best
    if field and index not in named:
        layout = layout.guessing(index, Role.LOCATION)
        if named and key(layout.columns[named[0]].name) in SAMPLES:
            layout = layout.guessing(named[0], Role.SAMPLE)
    return layout, field, share


def join_locations(
    table: Table,
    layout: Layout,
    fields: Mapping[str, Sequence[object]],
    source: str,
    field: str = "",
) -> tuple[Layout, str, Note]:
    """The same, with a note, or a refusal. `field` is the user's choice among the `fields`."""
    if field in fields or not field:
        layout, found, _ = best_join(table, layout, {field: fields[field]} if field else fields)
        field = field or found
    if field not in fields:
        rows = layout.body(table)
        names = (name for i in layout.find(Role.LOCATION) for name in table.texts(i, rows))
        examples = listed([f"“{name}”" for name in dict.fromkeys(names) if name], 3)
        lacking = f"“{field}”" if field else f"with names such as {examples}"
        raise SillmarkError(
            f"{source} has no field {lacking}. Choose the locations' names (LOCATIONS_FIELD) among "
            f"{listed(list(fields), 20)}, other locations (LOCATIONS), or a sample table "
            "(SAMPLE_TABLE) that gives each sample's place."
        )
    return layout, field, Note("joined", f"Found the places by “{field}” in {source}.", (), False)


def naming_field(fields: Mapping[str, Iterable[object]], names: Iterable[str]) -> str:
    """The field that holds these names, or "". Row numbers such as `fid` match only by chance."""
    wanted = {loosely(name) for name in set(names) if name}
    found = {
        field: len(wanted & {loosely(as_text(cell)) for cell in cells})
        for field, cells in fields.items()
        if key(field) not in DESCRIPTIONS
    }
    good = [field for field, count in found.items() if 2 * count > max(found.values(), default=0)]
    ranks = {phrase: rank for rank, phrase in enumerate(LOCATIONS)}
    return min(good, key=lambda f: (ranks.get(key(f), len(ranks)), -found[f]), default="")


@lru_cache(maxsize=32768)
def loosely(name: str) -> str:
    """Without what typing and spreadsheets change: case, spaces, dashes, a number's zeros."""
    name = re.sub("[‐–—−]", "-", " ".join(unicodedata.normalize("NFKC", name).casefold().split()))
    return name.lstrip("0") or "0" if name.isdigit() else name


def _squeezed(name: str) -> str:
    """`MW-1` and `MW 1` both give mw1. `B1-2` and `B12` stay apart."""
    return re.sub(r"(?<=[^\W\d])[ _-](?=\d)|(?<=\d)[ _-](?=[^\W\d])", "", loosely(name))
