"""Kriging with a search: one small system for each target, solved in batches.

What makes it fast: nearby targets are taken together, so the covariances among all of their
neighbours are computed once and then only gathered.
"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import cKDTree

from ..model.covariance import CovarianceTo, Sites, own_sills, point_variance
from ..model.model import Model
from ..parallel import run_jobs
from ..progress import Progress, report
from .drift import Drift, independent_basis
from .observations import Fallback, Moments, Observations
from .search import Finder, Search
from .system import support_covariances

_BATCH_ENTRIES = 400_000
_JITTER = 1e-13


@dataclass(frozen=True)
class _Batch:
    """Some targets, all of their neighbours, and each one's positions among those, or -1."""

    rows: np.ndarray
    targets: Sites
    observations: Observations
    neighbours: np.ndarray


class Nearest:
    """The neighbourhood of a `Search`. With several variables, each is searched on its own."""

    def __init__(
        self, model: Model, observations: Observations, drift: Drift, search: Search
    ) -> None:
        self.model, self.observations, self.drift, self.search = model, observations, drift, search
        self.description = str(search)
        numbers = observations.sites.variable_numbers()
        self._finders = [
            Finder(
                search,
                observations.sites,
                np.flatnonzero(numbers == n),
                observations.places,
                observations.holes,
            )
            for n in range(model.variable_count)
        ]

    def replace(self, observations: Observations) -> Nearest:
        return Nearest(self.model, observations, self.drift, self.search)

    def solve(
        self,
        targets: Sites,
        block: np.ndarray | None = None,
        progress: Progress = None,
        executor: Executor | None = None,
        barred: np.ndarray | None = None,
    ) -> Moments:
        result, done = Moments.unknown(len(targets)), 0
        work = partial(_solve_batch, self.model, self.drift, block)
        for rows, moments in run_jobs(work, self._batches(targets, barred), executor):
            result.put(rows, moments)
            done += len(rows)
            report(progress, done / len(targets))
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Moments:
        withheld = self.observations.take(rows)
        moments = self.solve(withheld.sites, progress=progress, barred=withheld.places)
        return moments.measured(own_sills(self.model.error, withheld.sites))

    def _batches(self, targets: Sites, barred: np.ndarray | None) -> Iterator[_Batch]:
        if not len(targets):
            return
        order = cKDTree(targets.coordinates, balanced_tree=False, compact_nodes=False).indices
        width = min(self.search.max_samples * len(self._finders), len(self.observations))
        step = max(min(_BATCH_ENTRIES // width**2, 2000), 1)
        for start in range(0, len(order), step):
            rows = order[start : start + step]
            points, places = targets.coordinates[rows], None if barred is None else barred[rows]
            found = [finder.neighbours(points, places) for finder in self._finders]
            counts = np.column_stack([(own >= 0).sum(axis=1) for own in found])
            own = targets.take(rows).variable_numbers()
            enough = counts[np.arange(len(rows)), own] >= self.search.min_samples
            if enough.any():
                yield from self._compact(targets, rows[enough], np.hstack(found)[enough])

    def _compact(self, targets: Sites, rows: np.ndarray, found: np.ndarray) -> Iterator[_Batch]:
        """Halve a batch of scattered targets until sharing their covariances pays."""
        used = np.unique(found[found >= 0])
        if len(rows) > 1 and len(used) ** 2 > max(found.size * found.shape[1], 40_000):
            half = len(rows) // 2
            yield from self._compact(targets, rows[:half], found[:half])
            yield from self._compact(targets, rows[half:], found[half:])
            return
        neighbours = np.where(found >= 0, used.searchsorted(found), -1)
        yield _Batch(rows, targets.take(rows), self.observations.take(used), neighbours)


def _solve_batch(
    model: Model, drift: Drift, block: np.ndarray | None, batch: _Batch
) -> tuple[np.ndarray, Moments]:
    """Solve [K F; Fᵀ 0]·[weights; μ] = [k; f]. An unused slot has a row of the identity."""
    sites, neighbours = batch.observations.sites, batch.neighbours
    covariance = CovarianceTo(model, sites)
    scale = model.total_sill
    among = np.zeros((len(sites) + 1,) * 2)
    own_noise = batch.observations.diagonal(model) + _JITTER * point_variance(model, sites)
    among[:-1, :-1] = (covariance.among() + np.diag(own_noise)) / scale
    towards, own = support_covariances(model, covariance, batch.targets, block)

    origin, unused = sites.coordinates.mean(axis=0), neighbours < 0
    columns = drift.columns(sites, origin)[neighbours] * ~unused[..., None]
    basis = independent_basis(columns)
    dropped = ~basis.any(axis=1)
    wanted = np.einsum("tp,tpq->tq", drift.columns(batch.targets, origin), basis)

    width, extra = neighbours.shape[1], wanted.shape[1]
    slots = np.pad(np.where(unused, len(sites), neighbours), ((0, 0), (0, extra)))
    matrix = among.take(slots[:, :, None] * len(among) + slots[:, None, :])
    matrix[:, :width, width:] = columns @ basis
    matrix[:, width:, :width] = matrix[:, :width, width:].transpose(0, 2, 1)
    matrix[:, width:, width:] = 0.0
    np.einsum("tii->ti", matrix)[...] += np.hstack([unused, dropped])
    right = np.hstack([np.take_along_axis(towards, neighbours, axis=1) * ~unused / scale, wanted])

    solution = np.linalg.solve(matrix, right[..., None])[..., 0]
    variance = np.maximum(own - scale * np.einsum("ti,ti->t", solution, right), 0.0)
    return batch.rows, Moments(
        np.einsum("ti,ti->t", solution[:, :width], batch.observations.values[neighbours]),
        variance,
        variance + 2 * scale * np.einsum("ti,ti->t", solution[:, width:], wanted),
        dropped[:, drift.constant_count :].any(axis=1) * np.uint8(Fallback.DRIFT),
    )
