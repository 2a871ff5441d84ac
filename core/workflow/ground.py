"""The ground surface, and the boreholes that start at it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.interpolate import RBFInterpolator

from ..messages import Note
from ..samples.grid import Grid
from ..samples.samples import group_rows

_MOST_HOLES = 1000
"""Of more, the ground level at a point comes from the nearest `_NEAREST`."""
_NEAREST = 16


@dataclass(frozen=True, eq=False)
class Boreholes:
    """Each hole's name, which may be empty, its place, and its ground level or NaN."""

    names: tuple[str, ...]
    places: np.ndarray
    levels: np.ndarray

    @classmethod
    def of(
        cls, points: np.ndarray, holes: np.ndarray | None, names: np.ndarray, levels: np.ndarray
    ) -> Boreholes:
        """From rows in 3-D. A hole lies where its highest sample does."""
        rows = np.flatnonzero(np.isfinite(points).all(axis=1))
        rows = rows[np.argsort(-points[rows, 2], kind="stable")]
        numbers = group_rows(points[rows, :2] if holes is None else holes[rows, None])
        first = rows[np.unique(numbers, return_index=True)[1]]
        highest = np.full(len(first), np.nan)
        np.fmax.at(highest, numbers, levels[rows])
        return cls(tuple(map(hole_name, names[first].tolist())), points[first, :2], highest)


def hole_name(cell: object) -> str:
    """A cell that names a hole, as text."""
    if isinstance(cell, float):
        return f"{cell:.15g}" if cell == cell else ""
    return "" if cell is None else str(cell).strip()


def hole_key(cell: object) -> str:
    """The same for all spellings of a name that differ in case and spaces."""
    return "".join(hole_name(cell).casefold().split())


@dataclass(frozen=True, eq=False)
class Ground:
    """The elevation of the ground: from a `terrain` where that has data, and elsewhere from the
    holes, by kriging with a linear variogram. It is NaN where neither gives any."""

    holes: Boreholes
    terrain: Callable[[np.ndarray], np.ndarray] | None = None
    notes: tuple[Note, ...] = ()

    @cached_property
    def _between_holes(self) -> Callable[[np.ndarray], np.ndarray]:
        known = np.isfinite(self.holes.levels)
        places, levels = self.holes.places[known], self.holes.levels[known]
        single = np.unique(group_rows(places), return_index=True)[1]
        if len(single) < 2:
            return lambda points: np.full(len(points), levels[0] if len(levels) else np.nan)
        nearest = _NEAREST if len(single) > _MOST_HOLES else None
        return RBFInterpolator(places[single], levels[single], nearest, kernel="linear")

    def at(self, points: np.ndarray) -> np.ndarray:
        levels = self.terrain(points[:, :2]) if self.terrain else np.full(len(points), np.nan)
        lacking = np.flatnonzero(np.isnan(levels))
        for rows in np.split(lacking, range(2000, len(lacking), 2000)) if len(lacking) else ():
            levels[rows] = self._between_holes(points[rows, :2])
        return levels

    def image(self, grid: Grid) -> np.ndarray:
        return self.at(grid.flat.centres()).reshape(grid.flat.shape)

    def covers(self, grid: Grid) -> np.ndarray:
        """True for the cells, in levels of elevation, whose centres are not above the ground."""
        return ~(grid.heights[:, None, None] > self.image(grid))
