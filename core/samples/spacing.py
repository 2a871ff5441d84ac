"""How densely the site is sampled: typical spacing, and weights that undo clustering."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from .samples import Samples, group_rows

_MOST_PROBES = 5000
_CELL_ORIGINS = 5


def neighbour_distances(samples: Samples, rank: int = 1) -> np.ndarray:
    """The distance from places to their `rank`-th nearest other place; from a subset if many."""
    points = samples.coordinates[np.unique(samples.places, return_index=True)[1]]
    rank = max(min(rank, len(points) - 1), 0)
    probes = points[:: 1 + len(points) // _MOST_PROBES]
    return cKDTree(points, balanced_tree=False).query(probes, k=[rank + 1])[0][:, 0]


def sparse_spacing(samples: Samples) -> float:
    """The spacing where the site is most thinly sampled, ignoring a few isolated points."""
    return float(np.quantile(neighbour_distances(samples, rank=3), 0.9))


def declustering_weights(samples: Samples, cell_size: float | None = None) -> np.ndarray:
    """Cell declustering: weights that sum to 1, shared equally among the occupied cells.

    The default cell is the spacing of the thinnest sampling, so that a cell there holds about one
    sample. Unlike a search for the lowest mean, this does not look at the values. The weights are
    averaged over several origins of the cells.
    For samples in time, only the position in plan is used.
    """
    samples = samples.in_plan() if samples.timed else samples
    size = cell_size or sparse_spacing(samples) or 1.0
    position = (samples.coordinates - samples.coordinates.min(axis=0)) / size
    weights = np.zeros(len(samples))
    for origin in range(_CELL_ORIGINS):
        cells = group_rows(np.floor(position + (origin + 0.5) / _CELL_ORIGINS))
        counts = np.bincount(cells)
        weights += 1 / (counts[cells] * len(counts))
    return weights / _CELL_ORIGINS
