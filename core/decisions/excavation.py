"""How deep to dig, and how much of what is dug is clean cover."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..messages import Note, number
from ..samples.grid import Grid
from .zones import Zone


@dataclass(frozen=True, eq=False)
class Excavation:
    """An excavation with vertical walls, deep enough that all ground below is zoned as clean.

    `depth` is an image in the grid's unit, and is zero where nothing is dug. The volume `dug`
    consists of contaminated and uncertain `soil`, the clean `cover` above that, and any ground
    above the grid's top. `open_share` is the fraction of the dug area in which the lowest level is
    not clean.
    """

    depth: np.ndarray = field(repr=False)
    dug: float
    soil: float
    cover: float
    open_share: float

    @property
    def notes(self) -> tuple[Note, ...]:
        text = (
            f"Under {number(100 * self.open_share, 2)} % of the area to dig, the lowest level is"
            " not clean, so the depth there is only a minimum: sample deeper."
        )
        notes = [Note("open-at-depth", text)] if self.open_share else []
        if (rest := self.dug - self.soil - self.cover) > 1e-6 * self.dug:
            text = (
                f"{number(100 * rest / self.dug, 2)} % of the volume to dig lies above the highest"
                " level, and is counted neither as contaminated nor as clean: raise the map's top."
            )
            notes.append(Note("above-levels", text))
        return tuple(notes)


def excavation(
    zones: np.ndarray,
    grid: Grid,
    surface: np.ndarray | float,
    shares: np.ndarray | None = None,
    metres_per_unit: float = 1.0,
) -> Excavation:
    """From zones in 3-D. `surface` is the height of the ground, on the scale of the grid's levels,
    and `shares` has the share of each cell that counts. Volumes are in m³."""
    to_dig = zones >= Zone.UNCERTAIN
    reached = np.logical_or.accumulate(to_dig[::-1], axis=0)[::-1]
    tops = grid.heights[:, None, None] + grid.level_height / 2
    thickness = np.clip(surface - (tops - grid.level_height), 0, grid.level_height)
    floor = grid.top - reached.sum(axis=0) * grid.level_height
    depth = np.where(reached[0], np.maximum(surface - floor, 0), 0.0)
    areas = np.ones(grid.flat.shape) if shares is None else shares[0]
    scale = grid.cell_size**2 * metres_per_unit**3

    def volume(cells: np.ndarray) -> float:
        return float((cells * thickness * areas).sum() * scale)

    return Excavation(
        np.where((zones != Zone.OUTSIDE).any(axis=0), depth, np.nan),
        float((depth * areas).sum() * scale),
        volume(to_dig),
        volume(reached & (zones == Zone.CLEAN)),
        float((to_dig[-1] * areas).sum() / ((reached[0] * areas).sum() or 1.0)),
    )
