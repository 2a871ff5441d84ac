"""The raster that a map is made on: square cells, north up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..limits import MAX_CELLS
from ..messages import SillmarkError, number
from .samples import Samples

Extent = tuple[float, float, float, float]
"""West, south, east, north."""

_DEFAULT_CELLS = 150_000


@dataclass(frozen=True)
class Grid:
    """Cells counted from the north-west corner: rows run south, and columns east."""

    west: float
    north: float
    cell_size: float
    columns: int
    rows: int

    def __post_init__(self) -> None:
        _check_cell_size(self.cell_size)
        if not (math.isfinite(self.west + self.north) and min(self.columns, self.rows) >= 1):
            raise SillmarkError("A grid needs a finite corner, and at least one row and column.")
        if self.cell_count > MAX_CELLS:
            _refuse(self.columns * self.cell_size, self.rows * self.cell_size, self.cell_size)

    @classmethod
    def covering(cls, extent: Extent, cell_size: float | None = None) -> Grid:
        """The grid that starts at the extent's north-west corner and covers all of it.

        The default cell size is a round number that gives some 100,000 cells.
        """
        west, south, east, north = extent
        width, height = east - west, north - south
        if not (math.isfinite(width + height) and width > 0 and height > 0):
            raise SillmarkError("The extent has no area. Give one with a width and a height.")
        if cell_size is None:
            even = math.sqrt(width * height / _DEFAULT_CELLS)
            cell_size = round_up(max(even, max(width, height) / 4000))
        _check_cell_size(cell_size)
        if max(width / cell_size, 1) * max(height / cell_size, 1) > MAX_CELLS:
            _refuse(width, height, cell_size)
        columns, rows = (max(math.ceil(side / cell_size - 1e-6), 1) for side in (width, height))
        return cls(west, north, cell_size, columns, rows)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows, columns."""
        return self.rows, self.columns

    @property
    def cell_count(self) -> int:
        return self.rows * self.columns

    @property
    def extent(self) -> Extent:
        size = self.cell_size
        return self.west, self.north - self.rows * size, self.west + self.columns * size, self.north

    def centres(self) -> np.ndarray:
        """(east, north) of each cell, row by row. Results reshape to `shape`."""
        points = np.empty((self.rows, self.columns, 2))
        points[..., 0] = self.west + (np.arange(self.columns) + 0.5) * self.cell_size
        points[..., 1] = self.north - (np.arange(self.rows)[:, None] + 0.5) * self.cell_size
        return points.reshape(-1, 2)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The position among `centres` of the cell that holds each point, or -1."""
        column = np.floor((points[:, 0] - self.west) / self.cell_size)
        row = np.floor((self.north - points[:, 1]) / self.cell_size)
        inside = (column >= 0) & (column < self.columns) & (row >= 0) & (row < self.rows)
        return np.where(inside, row * self.columns + column, -1).astype(np.intp)

    def windows(self, side: int = 1024) -> Iterator[tuple[int, int, Grid]]:
        """Square parts of the grid, each with its first row and column."""
        for row in range(0, self.rows, side):
            for column in range(0, self.columns, side):
                west, north = self.west + column * self.cell_size, self.north - row * self.cell_size
                columns, rows = min(side, self.columns - column), min(side, self.rows - row)
                yield row, column, Grid(west, north, self.cell_size, columns, rows)


def site_extent(samples: Samples) -> Extent:
    """The samples' extent, strays apart, with a margin of a twentieth of its longer side."""
    low, high = (corner[:2] for corner in samples.bounds)
    margin = (float((high - low).max()) or samples.diagonal) / 20
    return (*(low - margin).tolist(), *(high + margin).tolist())


def round_up(value: float) -> float:
    """The next round number: 1, 2, 2.5, 4 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    steps = (float(f"{step}e{power}") for step in (1, 2, 2.5, 4, 5, 10))
    return next(step for step in steps if step >= value * (1 - 1e-9))


def _check_cell_size(cell_size: float) -> None:
    if not (math.isfinite(cell_size) and cell_size > 0):
        raise SillmarkError(f"The cell size is {cell_size:g}. Give a size above zero.")


def _refuse(width: float, height: float, cell_size: float) -> None:
    fits = max(math.sqrt(width * height / MAX_CELLS), max(width, height) / MAX_CELLS)
    cells = max(width / cell_size, 1) * max(height / cell_size, 1)
    raise SillmarkError(
        f"A cell size of {cell_size:g} gives {cells:.3g} cells over {number(width)} ×"
        f" {number(height)}, and the limit is {MAX_CELLS:,}. Use a cell size of at least"
        f" {round_up(1.01 * fits):g}, or a smaller extent."
    )
