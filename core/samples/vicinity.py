"""The ground near the samples, which is what a map shows unless it is told otherwise."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .grid import Grid, round_up, site_extent
from .samples import Samples, group_rows
from .spacing import sparse_spacing

_PROBES = 10_000


class Vicinity:
    """The ground between the samples, and a fringe around them of about half of `distance`.

    `distance` is twice the spacing where the samples are thinnest, so that ordinary gaps between
    them stay filled. It is at least a tenth of the site's diagonal. Ground further than `distance`
    from every sample is left out, and so is all ground within half of `distance` of that ground.
    """

    def __init__(self, samples: Samples) -> None:
        points, (low, high) = samples.coordinates[:, :2], samples.bounds
        diagonal = float(np.hypot(*(high - low)[:2])) or samples.diagonal
        cells = group_rows(np.floor(points / (diagonal / 200)))
        points = points[np.unique(cells, return_index=True)[1]]  # enough for so long a distance
        spacing = sparse_spacing(Samples(points, np.zeros(len(points))))
        self.distance = round_up(max(2 * spacing, diagonal / 10))
        probes = Grid.covering(site_extent(samples), cells=_PROBES).centres()
        self._far = cKDTree(probes[cKDTree(points).query(probes)[0] > self.distance])

    def cells(self, grid: Grid) -> np.ndarray:
        """True for the cells of a flat grid whose centres lie in it."""
        if not self._far.n:
            return np.ones(grid.shape, dtype=bool)
        found = self._far.query(grid.centres(), distance_upper_bound=self.distance / 2)[0]
        return np.isinf(found).reshape(grid.shape)
