"""Kriging a grid window by window, so that memory does not grow with its size."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Callable

import numpy as np
from scipy.spatial import cKDTree

from ..messages import Note, SillmarkError
from ..progress import Progress, part
from ..samples.grid import Grid
from ..samples.samples import Samples

_MOST_SPARSENESS = 8


@dataclass(frozen=True, eq=False)
class Area:
    """The cells to map: those of `grid` that are `within` a boundary, if there is one, and no
    further than `max_distance` from a sample, if that is given."""

    grid: Grid
    samples: Samples
    within: Callable[[Grid], np.ndarray] | None = None
    max_distance: float | None = None
    notes: tuple[Note, ...] = ()
    shares: Callable[[Grid], np.ndarray] | None = None
    """The share of each cell that counts in areas and volumes. By default, all of it."""
    sparseness: float = 1.0
    """The factor by which the grid has more cells than usual, because most are not mapped."""
    underground: Callable[[Grid], np.ndarray] | None = None
    """In 3-D, true for the cells below the ground surface."""

    def __post_init__(self) -> None:
        if self.max_distance is not None and not self.max_distance > 0:
            raise SillmarkError("The distance for blanking must be above zero, or empty for none.")

    @cached_property
    def _tree(self) -> cKDTree:
        return cKDTree(self.samples.variable(0).coordinates, balanced_tree=False)

    def mask(self, window: Grid | None = None) -> np.ndarray:
        """True for the cells to map, in a window of the grid or in all of it."""
        window = window or self.grid
        mask = np.ones(window.shape, dtype=bool)
        if self.within:
            mask &= self.within(window.flat)
        if self.underground:
            mask &= self.underground(window)
        if self.max_distance is not None:
            centres = window.centres()[mask.ravel()]
            reach = self.max_distance * (1 + 1e-12)
            mask[mask] = np.isfinite(self._tree.query(centres, distance_upper_bound=reach)[0])
        return mask

    def cell_shares(self) -> np.ndarray | None:
        if self.shares is None:
            return None
        return np.broadcast_to(self.shares(self.grid.flat), self.grid.shape)

    def coarsened(self, cells: int) -> Area:
        """The same area with about this many cells in its grid, if it has more."""
        cells = round(cells * min(self.sparseness, _MOST_SPARSENESS))
        if self.grid.cell_count <= cells:
            return self
        grid = self.grid
        size = grid.cell_size * (grid.cell_count / cells) ** 0.5
        flat = Grid.covering(grid.extent, size)
        return replace(
            self, grid=replace(grid, cell_size=size, columns=flat.columns, rows=flat.rows)
        )

    def parts(self, progress: Progress = None) -> Iterator[Part]:
        """Windows of the grid, each with its share of the progress."""
        done, mapped, total = 0, False, self.grid.cell_count
        for row, column, window in self.grid.windows():
            mask = self.mask(window)
            mapped |= bool(mask.any())
            share = part(progress, done / total, (done + window.cell_count) / total)
            yield Part(row, column, window, mask, share)
            done += window.cell_count
        if not mapped:
            raise SillmarkError(
                "No cell is left to map. Use smaller cells or a longer distance for blanking, and"
                " check that the extent and the boundary overlap."
            )


@dataclass(frozen=True)
class Part:
    """A window of an area, with its first row and column in the whole grid."""

    row: int
    column: int
    window: Grid
    mask: np.ndarray
    progress: Progress

    @property
    def targets(self) -> np.ndarray:
        """The centres of the cells to map."""
        return self.window.centres().compress(self.mask.ravel(), axis=0)

    def image(self, values: np.ndarray) -> np.ndarray:
        return laid_out(self.mask, values)


def laid_out(mask: np.ndarray, values: np.ndarray) -> np.ndarray:
    """An image with one of the values in each cell of the mask, and NaN elsewhere."""
    image = np.full(mask.shape, np.nan)
    image[mask] = values
    return image
