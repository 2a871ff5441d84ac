"""The raster that a map is made on: square cells, north up, and in 3-D a stack of levels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..limits import MAX_CELLS, MAX_LEVELS
from ..messages import SillmarkError, number
from .samples import Samples

Extent = tuple[float, float, float, float]
"""West, south, east, north."""

_DEFAULT_CELLS = 150_000


@dataclass(frozen=True)
class Grid:
    """Cells counted from the north-west corner: rows run south, and columns east.

    With `levels` it is in 3-D: they run down from the height `top`, each `level_height` thick.
    """

    west: float
    north: float
    cell_size: float
    columns: int
    rows: int
    levels: int = 0
    top: float = 0.0
    level_height: float = 1.0

    def __post_init__(self) -> None:
        _check_cell_size(self.cell_size)
        if not (math.isfinite(self.west + self.north) and min(self.columns, self.rows) >= 1):
            raise SillmarkError("A grid needs a finite corner, and at least one row and column.")
        if not (0 <= self.levels <= MAX_LEVELS and math.isfinite(self.top)):
            raise SillmarkError(
                f"A grid needs a finite top, and can have up to {MAX_LEVELS:,} levels."
                " Use thicker levels, or a shorter span of depths."
            )
        _check_cell_size(self.level_height, "level height")
        if self.cell_count > MAX_CELLS:
            sides = self.columns * self.cell_size, self.rows * self.cell_size
            _refuse(*sides, self.cell_size, max(self.levels, 1))

    @classmethod
    def covering(
        cls, extent: Extent, cell_size: float | None = None, cells: int = _DEFAULT_CELLS
    ) -> Grid:
        """The grid that starts at the extent's north-west corner and covers all of it.

        The default cell size is a round number that gives no more than `cells`.
        """
        west, south, east, north = extent
        width, height = east - west, north - south
        if not (math.isfinite(width + height) and width > 0 and height > 0):
            raise SillmarkError("The extent has no area. Give one with a width and a height.")
        if cell_size is None:
            even = math.sqrt(width * height / cells)
            cell_size = round_up(max(even, max(width, height) / 4000))
        _check_cell_size(cell_size)
        if max(width / cell_size, 1) * max(height / cell_size, 1) > MAX_CELLS:
            _refuse(width, height, cell_size)
        columns, rows = (max(math.ceil(side / cell_size - 1e-6), 1) for side in (width, height))
        return cls(west, north, cell_size, columns, rows)

    def stacked(self, bottom: float, top: float, level_height: float | None = None) -> Grid:
        """The same cells, in levels from `top` down to `bottom`. By default there are some 20."""
        if not (math.isfinite(top - bottom) and top > bottom):
            raise SillmarkError("The top of the levels must lie above their bottom.")
        height = round_up((top - bottom) / 25) if level_height is None else level_height
        _check_cell_size(height, "level height")
        count = max(math.ceil(min((top - bottom) / height, 2 * MAX_LEVELS) - 1e-6), 1)
        return replace(self, levels=count, top=top, level_height=height)

    @property
    def flat(self) -> Grid:
        """The grid as seen from above."""
        return Grid(self.west, self.north, self.cell_size, self.columns, self.rows)

    @property
    def dimension(self) -> int:
        return 3 if self.levels else 2

    @property
    def shape(self) -> tuple[int, ...]:
        """Rows and columns, after the levels if there are any."""
        return (self.levels, self.rows, self.columns)[-self.dimension :]

    @property
    def cell_count(self) -> int:
        return math.prod(self.shape)

    @property
    def cell_measure(self) -> float:
        """A cell's area, or in 3-D its volume."""
        return self.cell_size**2 * (self.level_height if self.levels else 1.0)

    @property
    def heights(self) -> np.ndarray:
        """The middle of each level, from the top down."""
        return self.top - (np.arange(self.levels) + 0.5) * self.level_height

    @property
    def extent(self) -> Extent:
        size = self.cell_size
        return self.west, self.north - self.rows * size, self.west + self.columns * size, self.north

    def centres(self) -> np.ndarray:
        """(east, north) or (east, north, up) of each cell. Results reshape to `shape`."""
        points = np.empty((*self.shape, self.dimension))
        points[..., 0] = self.west + (np.arange(self.columns) + 0.5) * self.cell_size
        points[..., 1] = self.north - (np.arange(self.rows)[:, None] + 0.5) * self.cell_size
        if self.levels:
            points[..., 2] = self.heights[:, None, None]
        return points.reshape(-1, self.dimension)

    def locate(self, points: np.ndarray) -> np.ndarray:
        """The position among `centres` of the cell that holds each point, or -1."""
        steps = [(self.north - points[:, 1]), (points[:, 0] - self.west)]
        indices = np.floor(np.array(steps) / self.cell_size)
        if self.levels:
            indices = np.vstack([np.floor((self.top - points[:, 2]) / self.level_height), indices])
        inside = np.all([(at >= 0) & (at < n) for at, n in zip(indices, self.shape)], axis=0)
        positions = np.ravel_multi_index(
            tuple(np.where(inside, indices, 0).astype(np.intp)), self.shape
        )
        return np.where(inside, positions, -1)

    def windows(self, cells: int = 1024**2) -> Iterator[tuple[int, int, Grid]]:
        """Square parts of up to this many cells through all levels, with their first row and
        column. Their side is a power of two, as that of a GeoTIFF's tiles is."""
        side = 2 ** int(math.log2(max(cells / max(self.levels, 1), 1)) / 2)
        for row in range(0, self.rows, side):
            for column in range(0, self.columns, side):
                west, north = self.west + column * self.cell_size, self.north - row * self.cell_size
                columns, rows = min(side, self.columns - column), min(side, self.rows - row)
                yield row, column, replace(self, west=west, north=north, columns=columns, rows=rows)


def site_extent(samples: Samples) -> Extent:
    """The extent of the samples, without strays, and with a margin of 5 % on each side."""
    low, high = (corner[:2] for corner in samples.bounds)
    margin = np.maximum((high - low) / 20, (float((high - low).max()) or samples.diagonal) / 100)
    return (*(low - margin).tolist(), *(high + margin).tolist())


def site_levels(
    sampled: tuple[float, float],
    bottom: float | None,
    top: float | None,
    level_height: float | None,
) -> tuple[float, float, float | None]:
    """The arguments for `Grid.stacked`: the bottom, the top and the level height.

    A missing bottom or top is taken from the `sampled` range, and rounded outwards. The default
    height is a round number, unless it has to shrink to fit a bottom or top that was given.
    """
    low, high = sampled
    if low == high and None in (bottom, top):
        raise SillmarkError("All samples lie at one depth. Clear the depth field, to map in 2-D.")
    span = (high if top is None else top) - (low if bottom is None else bottom)
    step = round_up(span / 25) if level_height is None and 0 < span < math.inf else level_height
    if not (step and 0 < step < math.inf):
        return low if bottom is None else bottom, high if top is None else top, step
    low = math.floor(low / step + 1e-9) * step if bottom is None else bottom
    high = math.ceil(high / step - 1e-9) * step if top is None else top
    return low, high, level_height or (high - low) / max(math.ceil((high - low) / step - 1e-6), 1)


def round_up(value: float) -> float:
    """The next round number: 1, 2, 2.5, 4 or 5 times a power of ten."""
    power = math.floor(math.log10(value))
    steps = (float(f"{step}e{power}") for step in (1, 2, 2.5, 4, 5, 10))
    return next(step for step in steps if step >= value * (1 - 1e-9))


def _check_cell_size(cell_size: float, what: str = "cell size") -> None:
    if not (math.isfinite(cell_size) and cell_size > 0):
        raise SillmarkError(f"The {what} is {cell_size:g}. Give a size above zero.")


def _refuse(width: float, height: float, cell_size: float, levels: int = 1) -> None:
    most = MAX_CELLS / levels
    fits = max(math.sqrt(width * height / most), max(width, height) / most)
    cells = max(width / cell_size, 1) * max(height / cell_size, 1) * levels
    raise SillmarkError(
        f"A cell size of {cell_size:g} gives {cells:.3g} cells over {number(width)} ×"
        f" {number(height)}, and the limit is {MAX_CELLS:,}. Use a cell size of at least"
        f" {round_up(1.01 * fits):g}, or a smaller extent."
    )
