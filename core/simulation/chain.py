"""Points drawn one after another, each by simple kriging from a few earlier ones.

The weights do not depend on the values. So they are found once, and a whole pass along the points
is then one sparse triangular solve, for any number of realisations.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import splu

from ..kriging.search import Finder, Search
from ..model.covariance import Sites
from ..model.model import Model
from ..model.sills import primary_sill
from ..parallel import run_jobs
from ..progress import Progress, report

_JOB_ENTRIES = 200_000
_JITTER = 1e-11


class _EarlierFinder(Finder):
    """Finds the neighbours of the sites themselves, among those that come before each."""

    def before(self, rows: np.ndarray) -> np.ndarray:
        search, points = self._search, self._points[rows]
        count = min((2 if search.sectors == 1 else 4) * search.max_samples + 4, len(self._points))
        reach = 1 + 1e-12 if search.radii else np.inf
        found = self._tree.query(points, count, distance_upper_bound=reach)[1].reshape(-1, count)
        usable = found < rows[:, None]
        if search.sectors > 1:
            usable &= self._within_share(points, found, usable)
        usable &= usable.sum(axis=1, keepdims=True) >= search.min_samples
        first = np.argsort(~usable, axis=1, kind="stable")[:, : search.max_samples]
        return np.take_along_axis(np.where(usable, found, -1), first, axis=1)


def earlier_neighbours(
    points: np.ndarray, given: int, search: Search, progress: Progress = None
) -> np.ndarray:
    """For each point after the first `given`, the earlier ones in its search, padded with -1.

    Each tree holds only a fifth more than the points so far, so most of what it finds is usable.
    """
    neighbours = np.full((len(points) - given, search.max_samples), -1, dtype=np.int32)
    start = given
    while start < len(points):
        end = min(start + max(start // 5, 8), len(points))
        finder = _EarlierFinder(search, Sites(points[:end]), np.arange(end), np.arange(end))
        for rows in np.array_split(np.arange(start, end), 1 + (end - start) // 5000):
            found = finder.before(rows)
            neighbours[rows - given, : found.shape[1]] = found
            report(progress, rows[-1] / len(points))
        start = end
    return neighbours


class Chain:
    """Draws distinct `points` given the first few, whose number is what `neighbours` leaves out."""

    def __init__(
        self, model: Model, points: np.ndarray, neighbours: np.ndarray, progress: Progress = None
    ) -> None:
        count, given = len(neighbours), len(points) - len(neighbours)
        weights, self._deviations = np.empty(neighbours.shape), np.empty(count)
        step = max(_JOB_ENTRIES // neighbours.shape[1] ** 2, 1)
        parts = [slice(start, start + step) for start in range(0, count, step)]

        def jobs() -> Iterator[tuple[np.ndarray, np.ndarray]]:
            for rows in parts:
                yield points[neighbours[rows]] - points[given:][rows, None], neighbours[rows] >= 0

        for rows, solved in zip(parts, run_jobs(lambda job: _krige(model, *job), jobs())):
            weights[rows], self._deviations[rows] = solved
            report(progress, rows.start / count)
        used = neighbours >= 0
        starts = np.append(0, np.cumsum(used.sum(axis=1)))
        matrix = csr_matrix((weights[used], neighbours[used], starts), (count, len(points)))
        self._from_given = matrix[:, :given]
        # The transpose is upper triangular and stored by columns: it is its own factor.
        upper = (identity(count, format="csr") - matrix[:, given:]).T
        self._factor = splu(upper, "NATURAL", 0.0, relax=1, panel_size=1) if count else None

    def draw(self, given: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The values at the later points. One row a realisation, in and out."""
        own = rng.standard_normal((len(given), len(self._deviations))) * self._deviations
        if self._factor is None:
            return own
        return self._factor.solve(own.T + self._from_given @ given.T, "T").T


def _krige(model: Model, offsets: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Weights and standard deviations, from the offsets of each point's neighbours."""
    count, width = used.shape
    among, towards = np.zeros((count, width, width)), np.zeros((count, width))
    for structure in model.structures:
        reduced = offsets @ structure.reduction(offsets.shape[-1])
        squared = np.zeros(among.shape)
        for axis in np.ascontiguousarray(reduced.transpose(2, 0, 1)):
            apart = axis[:, :, None] - axis[:, None, :]
            squared += np.square(apart, out=apart)
        sill = primary_sill(structure.sill)
        distance = np.sqrt(squared, out=squared).reshape(count, -1)
        among += sill * structure.correlation(distance).reshape(among.shape)
        towards += sill * structure.correlation(structure.reduced_distance(offsets))
    if not used.all():
        among *= used[:, :, None] & used[:, None, :]
        towards *= used
    np.einsum("tii->ti", among)[...] += primary_sill(model.nugget) + _JITTER * model.total_sill
    weights = np.linalg.solve(among, towards[..., None])[..., 0]
    variance = model.total_sill - primary_sill(model.error) - (weights * towards).sum(axis=1)
    return weights, np.sqrt(np.maximum(variance, 0.0))
