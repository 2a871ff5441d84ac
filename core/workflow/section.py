"""A vertical section through a 3-D image."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from ..samples.grid import Grid
from ..samples.samples import Samples

_COLUMNS, _ROWS = 300, 120
_CORRIDOR = 0.03
"""Samples are drawn if they lie within this share of the line's length from it."""
_MOST_SAMPLES = 3000


def section_line(grid: Grid, drawn: tuple[float, ...]) -> np.ndarray:
    """Both ends: as drawn, or else along the middle of the grid's longer side."""
    if len(drawn) == 4:
        return np.reshape(drawn, (2, 2)).astype(float)
    west, south, east, north = grid.extent
    if grid.columns >= grid.rows:
        return np.array([(west, (south + north) / 2), (east, (south + north) / 2)])
    return np.array([((west + east) / 2, south), ((west + east) / 2, north)])


@dataclass(frozen=True, eq=False)
class Section:
    """`image` runs from the top down, and from the line's start to its end. `places` holds the
    distance along the line and the height of the samples within `corridor` of it."""

    length: float
    image: np.ndarray
    corridor: float
    places: np.ndarray
    values: np.ndarray


def cut_section(
    grid: Grid, cells: np.ndarray, smooth: bool, line: np.ndarray, samples: Samples
) -> Section:
    length = float(np.hypot(*(line[1] - line[0])))
    points = line[0] + np.outer((np.arange(_COLUMNS) + 0.5) / _COLUMNS, line[1] - line[0])
    rows = max(_ROWS // grid.levels, 1) * grid.levels
    position = np.broadcast_arrays(
        (np.arange(rows)[:, None] + 0.5) * grid.levels / rows - 0.5,
        (grid.north - points[:, 1]) / grid.cell_size - 0.5,
        (points[:, 0] - grid.west) / grid.cell_size - 0.5,
    )
    image = map_coordinates(cells, position, order=0, mode="nearest")
    if smooth:
        blended = map_coordinates(cells, position, order=1, mode="nearest")
        image = np.where(np.isnan(blended), image, blended)
    image[:, grid.flat.locate(points) < 0] = np.nan
    east, north = (line[1] - line[0]) / length
    along, across = ((samples.coordinates[:, :2] - line[0]) @ [[east, -north], [north, east]]).T
    near = (np.abs(across) <= _CORRIDOR * length) & (along >= 0) & (along <= length)
    chosen = np.flatnonzero(near & (samples.variables == 0))
    chosen = chosen[np.argsort(np.abs(across[chosen]), kind="stable")][:_MOST_SAMPLES][::-1]
    corridor = np.abs(across[chosen[0]]) if len(chosen) == _MOST_SAMPLES else _CORRIDOR * length
    places = np.column_stack([along[chosen], samples.coordinates[chosen, 2]])
    return Section(length, image, float(corridor), places, samples.values[chosen])
