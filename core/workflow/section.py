"""A vertical section through a 3-D image, with the ground and the holes near its line."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from ..samples.grid import Grid
from .ground import Ground
from .site import Site

_COLUMNS, _ROWS = 300, 240
_CORRIDOR = 0.03
"""Samples are drawn if they lie within this share of the line's length from it."""
_WIDEST_CORRIDOR, _FEWEST_HOLES = 0.12, 8
"""It widens up to this share, until it holds this many holes."""
_MOST_SAMPLES, _MOST_HOLES = 3000, 200


def section_line(grid: Grid, drawn: tuple[float, ...]) -> np.ndarray:
    """Both ends: as drawn, or else along the middle of the grid's longer side."""
    if len(drawn) == 4:
        return np.reshape(drawn, (2, 2)).astype(float)
    west, south, east, north = grid.extent
    if grid.columns >= grid.rows:
        return np.array([(west, (south + north) / 2), (east, (south + north) / 2)])
    return np.array([((west + east) / 2, south), ((west + east) / 2, north)])


@dataclass(frozen=True)
class Trace:
    """A hole in a section: its distance along the line, and the height of the ground at it."""

    name: str
    along: float
    top: float
    bottom: float


@dataclass(frozen=True, eq=False)
class Section:
    """`image` runs from the height `top` down to `bottom`, and from the line's start to its end.

    `places` holds the distance along the line and the height of the `rows` of the samples within
    `corridor` of it. Heights are elevations if there is a `ground` line, which has one for each
    column; depths then hang from it, also those of holes beside the line.
    """

    length: float
    image: np.ndarray
    top: float
    bottom: float
    corridor: float
    places: np.ndarray
    rows: np.ndarray
    holes: tuple[Trace, ...]
    ground: np.ndarray | None

    @property
    def distances(self) -> np.ndarray:
        """Of the middle of each column."""
        return (np.arange(_COLUMNS) + 0.5) * self.length / _COLUMNS


def cut_section(
    grid: Grid,
    cells: np.ndarray,
    smooth: bool,
    line: np.ndarray,
    site: Site,
    ground: Ground | None = None,
) -> Section:
    length, samples = float(np.hypot(*(line[1] - line[0]))), site.samples
    points = line[0] + np.outer((np.arange(_COLUMNS) + 0.5) / _COLUMNS, line[1] - line[0])
    surface = ground.at(points) if ground else np.full(_COLUMNS, np.nan)
    known = bool(np.isfinite(surface).any())
    lift = surface if known and site.downward else np.zeros(_COLUMNS)
    top = grid.top + float(np.nanmax(lift))
    bottom = grid.top - grid.levels * grid.level_height + float(np.nanmin(lift))
    count = max(_ROWS // grid.levels, 1) * grid.levels
    heights = top - (np.arange(count)[:, None] + 0.5) * (top - bottom) / count
    image = _sliced(grid, cells, smooth, points, heights - lift)
    image[heights > surface] = np.nan

    def lifted(along: np.ndarray) -> np.ndarray:
        return np.interp(along, (np.arange(_COLUMNS) + 0.5) * length / _COLUMNS, lift)

    holes = site.boreholes
    corridor = _corridor(holes.places if holes else samples.coordinates, line)
    along, across = _beside(samples.coordinates, line)
    rows = np.flatnonzero((across <= corridor) & (samples.variables == 0))
    rows = rows[np.argsort(across[rows], kind="stable")][:_MOST_SAMPLES][::-1]
    corridor = float(across[rows[0]]) if len(rows) == _MOST_SAMPLES else corridor
    places = np.column_stack([along[rows], samples.coordinates[rows, 2] + lifted(along[rows])])
    traces = []
    if holes:
        along, across = _beside(holes.places, line)
        near = np.argsort(across, kind="stable")[: np.count_nonzero(across <= corridor)]
        near = near[:_MOST_HOLES]
        tops = lifted(along[near])
        if not site.downward:
            tops = ground.at(holes.places[near]) if ground else np.full(len(near), np.nan)
        for hole, start in zip(near.tolist(), tops.tolist()):
            own = places[places[:, 0] == along[hole], 1]
            ends = [start, *own.tolist()]
            if np.isfinite(ends).any():
                low, high = float(np.nanmin(ends)), float(np.nanmax(ends))
                traces.append(Trace(holes.names[hole], float(along[hole]), high, low))
    ground_line = surface if known else None
    return Section(length, image, top, bottom, corridor, places, rows, tuple(traces), ground_line)


def _sliced(
    grid: Grid, cells: np.ndarray, smooth: bool, points: np.ndarray, heights: np.ndarray
) -> np.ndarray:
    """The values at a column of heights over each of the points."""
    levels = (grid.top - heights) / grid.level_height
    inside = (levels >= 0) & (levels <= grid.levels) & (grid.flat.locate(points) >= 0)
    position = np.broadcast_arrays(
        np.nan_to_num(levels) - 0.5,
        (grid.north - points[:, 1]) / grid.cell_size - 0.5,
        (points[:, 0] - grid.west) / grid.cell_size - 0.5,
    )
    image = map_coordinates(cells, position, order=0, mode="nearest")
    if smooth:
        blended = map_coordinates(cells, position, order=1, mode="nearest")
        image = np.where(np.isnan(blended), image, blended)
    return np.where(inside, image, np.nan)


def _beside(points: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distance along the line, and that from it, which is infinite beyond its ends."""
    length = np.hypot(*(line[1] - line[0]))
    (east, north), (x, y) = (line[1] - line[0]) / length, (points[:, :2] - line[0]).T
    along = x * east + y * north
    return along, np.where((along >= 0) & (along <= length), np.abs(y * east - x * north), np.inf)


def _corridor(places: np.ndarray, line: np.ndarray) -> float:
    enough = np.sort(_beside(places, line)[1])[:_FEWEST_HOLES][-1] * (1 + 1e-9)
    length = np.hypot(*(line[1] - line[0]))
    return float(np.clip(enough, _CORRIDOR * length, _WIDEST_CORRIDOR * length))
