"""Points drawn one after another, each by simple kriging from a few earlier ones.

The weights do not depend on the values. So they are found once, and a whole pass along the points
is then one sparse triangular solve, for any number of realisations.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.linalg import splu

from ..kriging.search import Finder, Search
from ..kriging.stability import solve_stack
from ..model.covariance import Points
from ..model.model import Model
from ..model.sills import primary_sill
from ..parallel import run_all, run_jobs
from ..progress import Progress, report, staged

_JOB_ENTRIES = 200_000
_STRETCH_WEIGHTS = 500_000
_FURTHEST = 4000
"""A search that is short of points stops once it has looked at this many."""


class _EarlierFinder(Finder):
    """Finds the neighbours of the sites themselves, among those that come before each."""

    def before(self, rows: np.ndarray, further: int = 1) -> np.ndarray:
        search, points, total = self._search, self._points[rows], len(self._points)
        count = min(further * (2 if search.sectors == 1 else 4) * search.max_samples + 4, total)
        reach = 1 + 1e-12 if search.radii else np.inf
        found = self._tree.query(points, count, distance_upper_bound=reach)[1].reshape(-1, count)
        usable = self._within_caps(points, found, found < rows[:, None])
        counts = usable.sum(axis=1)
        usable &= counts[:, None] >= search.min_samples
        first = np.argsort(~usable, axis=1, kind="stable")[:, : search.max_samples]
        chosen = np.full((len(rows), search.max_samples), -1, dtype=np.int32)
        chosen[:, : first.shape[1]] = np.take_along_axis(np.where(usable, found, -1), first, axis=1)
        if search.max_per_hole and count < min(total, _FURTHEST):  # one hole may fill the search
            short = np.flatnonzero((counts < search.max_samples) & (found[:, -1] < total))
            for own in np.array_split(short, 4) if len(short) else ():
                chosen[own] = self.before(rows[own], 4 * further)
        return chosen


def earlier_neighbours(
    points: np.ndarray,
    given: int,
    search: Search,
    progress: Progress = None,
    holes: np.ndarray | None = None,
) -> np.ndarray:
    """For each point after the first `given`, its earlier neighbours, padded with -1.

    `holes` numbers the boreholes of the given points. The maximum for one borehole applies only to
    those. Each tree holds only a fifth more than the points so far, so most of what it finds is
    usable.
    """
    neighbours = np.empty((len(points) - given, search.max_samples), dtype=np.int32)
    labels = np.arange(len(points))
    if holes is not None:
        labels[:given] = len(points) + holes
    start = given
    while start < len(points):
        end = min(start + max(start // 5, 8), len(points))
        so_far = np.arange(end)
        finder = _EarlierFinder(search, Points(points[:end]), so_far, so_far, labels)
        parts = np.array_split(so_far[start:], 1 + (end - start) // 2000)
        for rows, found in zip(parts, run_jobs(finder.before, parts)):
            neighbours[rows - given] = found
            report(progress, rows[-1] / len(points))
        start = end
    return neighbours


class Chain:
    """Draws distinct `points` in order.

    `neighbours` has a row for each point to be drawn. The points before those are given.
    """

    def __init__(
        self, model: Model, points: np.ndarray, neighbours: np.ndarray, progress: Progress = None
    ) -> None:
        self._count, given = len(neighbours), len(points) - len(neighbours)
        length, self._stretches = max(_STRETCH_WEIGHTS // neighbours.shape[1], 1), []
        for start, stage in staged(progress, range(0, self._count, length)):
            own = neighbours[start : start + length]
            self._stretches.append(_Stretch(model, points, given + start, own, stage))

    def draw(self, given: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The values at the later points. One row a realisation, in and out."""
        values = np.empty((given.shape[1] + self._count, len(given)))
        values[: given.shape[1]] = given.T
        for stretch in self._stretches:
            stretch.draw(values, rng)
        return values[given.shape[1] :].T


class _Stretch:
    """The points of a chain from `first` on, one for each row of `neighbours`. Building the sparse
    matrices takes several times their memory, so a long chain is built in stretches."""

    def __init__(
        self,
        model: Model,
        points: np.ndarray,
        first: int,
        neighbours: np.ndarray,
        progress: Progress,
    ) -> None:
        count, used = len(neighbours), neighbours >= 0
        self._rows = slice(first, first + count)
        weights, self._deviations = np.empty(neighbours.shape), np.empty(count)

        def solve(rows: slice) -> None:
            offsets = points[neighbours[rows]] - points[self._rows][rows, None]
            weights[rows], self._deviations[rows] = simple_weights(model, offsets, used[rows])

        run_all(solve, weighing_jobs(neighbours), progress)
        starts = np.append(0, np.cumsum(used.sum(axis=1)))
        matrix = csr_matrix((weights[used], neighbours[used], starts), (count, first + count))
        self._from_earlier = matrix[:, :first]
        # The transpose is upper triangular and stored by columns: it is its own factor.
        upper = (identity(count, format="csr") - matrix[:, first:]).T
        self._factor = splu(upper, "NATURAL", 0.0, relax=1, panel_size=1)

    def draw(self, values: np.ndarray, rng: np.random.Generator) -> None:
        """Fill in this stretch of `values`, which has a row for each point of the chain."""
        own = rng.standard_normal(values[self._rows].shape) * self._deviations[:, None]
        own += self._from_earlier @ values[: self._rows.start]
        values[self._rows] = self._factor.solve(own, "T")


def weighing_jobs(neighbours: np.ndarray) -> list[slice]:
    """Runs of rows whose systems fit in the processor's cache together."""
    step = max(_JOB_ENTRIES // neighbours.shape[1] ** 2, 1)
    return [slice(start, start + step) for start in range(0, len(neighbours), step)]


def simple_weights(
    model: Model, offsets: np.ndarray, used: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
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
    whole = model.total_sill - primary_sill(model.error)
    scales = np.full(used.shape, whole or model.total_sill)  # a model may be all error
    np.einsum("tii->ti", among)[...] = scales
    weights = solve_stack(among, towards, scales)[0]
    variance = whole - (weights * towards).sum(axis=1)
    return weights, np.sqrt(np.maximum(variance, 0.0))
