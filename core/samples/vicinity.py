"""The ground near the samples, which is what a map shows unless it is told otherwise."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .grid import Grid, round_up
from .samples import Samples, group_rows
from .spacing import sparse_spacing

_PROBES = 2500


class Vicinity:
    """All ground within `distance` of a sample on the map.

    That is twice the spacing where the samples are thinnest, so that the usual gaps between them
    stay filled, and at least a tenth of the site's diagonal.
    """

    def __init__(self, samples: Samples) -> None:
        points, (low, high) = samples.coordinates[:, :2], samples.bounds
        diagonal = float(np.hypot(*(high - low)[:2])) or samples.diagonal
        cells = group_rows(np.floor(points / (diagonal / 200)))
        points = points[np.unique(cells, return_index=True)[1]]  # enough for so long a distance
        spacing = sparse_spacing(Samples(points, np.zeros(len(points))))
        self.distance = round_up(max(2 * spacing, diagonal / 10))
        self._tree = cKDTree(points)

    def cells(self, grid: Grid) -> np.ndarray:
        """True for the cells of a flat grid whose centres lie in it."""
        probes = Grid.covering(grid.extent, cells=_PROBES)
        if self._tree.query(probes.centres())[0].max() + probes.cell_size < self.distance:
            return np.ones(grid.shape, dtype=bool)
        found = self._tree.query(grid.centres(), distance_upper_bound=self.distance)[0]
        return np.isfinite(found).reshape(grid.shape)
