"""Named places, and how a laboratory's spelling of a name finds its place."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from ..messages import Note, SillmarkError
from .cells import as_text
from .layout import Heading, Layout, Role, guess_layout
from .names import DESCRIPTIONS, LOCATIONS, key
from .rows import Rows
from .tables import Table


@dataclass(frozen=True)
class Location:
    """A named place. Its name may be a number, as in a layer's id field."""

    name: str | float
    x: float
    y: float


@dataclass(frozen=True)
class Locations:
    """The places to join results to, from `read_locations` or from a layer's points.

    `axes` are the columns of x and y, if they come from a table.
    """

    places: tuple[Location, ...]
    notes: tuple[Note, ...] = ()
    axes: tuple[Heading, ...] = ()

    def match(self, names: Iterable[str]) -> dict[str, list[Location]]:
        """The distinct places that each name may mean. An exact spelling goes first."""
        exact: dict[str, list[Location]] = defaultdict(list)
        loose: dict[str, list[Location]] = defaultdict(list)
        for place in self.places:
            name = as_text(place.name)
            if name and math.isfinite(place.x) and math.isfinite(place.y):
                exact[name].append(place)
                loose[_loosely(name)].append(place)
        found = {name: exact.get(name) or loose.get(_loosely(name), []) for name in set(names)}
        return {name: list({(p.x, p.y): p for p in found[name]}.values()) for name in found}


def read_locations(table: Table, layout: Layout | None = None, decimal: str = "auto") -> Locations:
    """Read a table of names and coordinates."""
    layout = layout or guess_layout(table)
    if not all(layout.find(role) for role in (Role.LOCATION, Role.X, Role.Y)):
        raise SillmarkError(
            f"Found no names with coordinates in {table.name}. "
            "Name its columns Location, X and Y, or set their roles."
        )
    rows = Rows(table, layout, decimal)
    x, y = rows.coordinates(Role.X).tolist(), rows.coordinates(Role.Y).tolist()
    places = tuple(map(Location, rows.texts(Role.LOCATION), x, y))
    # The ids of an import's notes are rows of the results, so these keep none.
    notes = (replace(note, ids=()) for note in rows.notes if note.warning)
    return Locations(places, tuple(notes), layout.axes)


def naming_field(fields: Mapping[str, Iterable[object]], names: Iterable[str]) -> str:
    """The field that holds these names, or "". Row numbers such as `fid` match only by chance."""
    wanted = {_loosely(name) for name in set(names) if name}
    found = {
        field: len(wanted & {_loosely(as_text(cell)) for cell in cells})
        for field, cells in fields.items()
        if key(field) not in DESCRIPTIONS
    }
    good = [field for field, count in found.items() if 2 * count > max(found.values())]
    ranks = {phrase: rank for rank, phrase in enumerate(LOCATIONS)}
    return min(good, key=lambda f: (ranks.get(key(f), len(ranks)), -found[f]), default="")


def _loosely(name: str) -> str:
    """Without what typing and spreadsheets change: case, spaces, dashes, a number's zeros."""
    name = re.sub("[‐–—−]", "-", " ".join(unicodedata.normalize("NFKC", name).casefold().split()))
    return name.lstrip("0") or "0" if name.isdigit() else name
