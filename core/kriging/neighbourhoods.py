"""Which samples inform a target: all of them, or those of a few blended tiles."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from copy import copy
from functools import partial
from typing import Callable, Protocol

import numpy as np

from ..linalg import dots
from ..model.covariance import Points
from ..model.model import Model
from ..parallel import run_jobs, single_threaded_blas
from ..progress import Progress, part, report
from ..samples.parts import compact_parts
from .drift import Drift, DriftEstimate
from .observations import Moments, Observations
from .reach import Reach
from .regression import Regression, regression_groups, regression_rows
from .system import System
from .tiling import Patch, Tiling

_JOB_COVARIANCES = 2_000_000
"""The size of a job: some tens of milliseconds, so that a cancel acts at once."""
_FACTORISING = 400
"""Factorising a tile takes about as long as this many of its targets."""
_FEWEST_SHARED = 1500
"""Fewer targets than this are not worth a thread of their own."""
_MANY_TARGETS = 50_000
"""With fewer, tiles would gain next to nothing from single precision."""


class Neighbourhood(Protocol):
    """A way to krige from observations."""

    description: str
    exact: bool
    """If false, it may trade precision for speed, at about the precision of a 32-bit raster."""

    def replace(self, observations: Observations) -> Neighbourhood:
        """The same neighbourhood, for other values and noise at the same sites."""

    def solve(
        self,
        targets: Points,
        block: np.ndarray | None = None,
        progress: Progress = None,
        executor: Executor | None = None,
    ) -> Moments:
        """Kriging at the targets, or over blocks about them."""

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Moments:
        """These observations, each estimated from those at other places."""


class AllSamples:
    """One system for every target."""

    description, exact = "all samples", True

    def __init__(self, model: Model, observations: Observations, drift: Drift) -> None:
        with single_threaded_blas():
            self.system = System(model, observations, drift)

    def replace(self, observations: Observations) -> AllSamples:
        return AllSamples(self.system.model, observations, self.system.drift)

    def solve(
        self,
        targets: Points,
        block: np.ndarray | None = None,
        progress: Progress = None,
        executor: Executor | None = None,
    ) -> Moments:
        each = len(self.system.observations) * (1 if block is None else len(block))
        step = max(_JOB_COVARIANCES // each, 128)
        solver: System | Reach = self.system
        if Reach.suits(self.system, len(targets), self.exact):
            with single_threaded_blas():
                solver = Reach(self.system)
                size = min(solver.group, 2 * step)
                groups = list(compact_parts(dots(targets.coordinates, solver.frame.T).T, size))
            count = max(step // size, 1)
            jobs = [groups[start : start + count] for start in range(0, len(groups), count)]
        else:
            every = np.arange(len(targets))
            step = min(step, max(-(-len(targets) // 4), _FEWEST_SHARED))
            jobs = [[every[start : start + step]] for start in range(0, len(targets), step)]
        result, work = Moments.unknown(len(targets)), partial(_solve_groups, solver, block)
        sites = ([targets.take(rows) for rows in job] for job in jobs)
        for done, (job, solved) in enumerate(zip(jobs, run_jobs(work, sites, executor))):
            for rows, moments in zip(job, solved):
                result.put(rows, moments)
            report(progress, (done + 1) / len(jobs))
        return result

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Moments:
        return self.system.leave_out(self.system.observations.places).take(rows)


def _solve_groups(
    solver: System | Reach, block: np.ndarray | None, groups: list[Points]
) -> list[Moments]:
    return [solver.solve(targets, block) for targets in groups]


_Task = tuple[Patch, Observations, Points]


class Tiles:
    """One system for each tile, and a smooth blend of the tiles that overlap at a target.

    The blended variance is the mean of the tiles' variances, which is never less than the true
    variance of the blend.

    Far from samples, kriging returns to the mean. If each tile had its own mean, the tiles would
    show as patches there, so all share one drift, estimated by a `regression`. Evenly spread
    samples are enough for a constant or a plane. A covariate may matter anywhere, and needs many
    more. Under an unbounded model, each tile estimates its own drift.
    """

    description, exact = "blended tiles of nearby samples", True

    def __init__(
        self, model: Model, observations: Observations, drift: Drift, progress: Progress = None
    ) -> None:
        self.model, self.drift = model, drift
        self.tiling = Tiling(model, observations.sites, progress)
        self._groups = [(self.tiling.overview, 0)] if model.bounded and not drift.known else []
        if self._groups and drift.external and observations.sites.covariates is not None:
            rows = np.union1d(self.tiling.overview, regression_rows(observations)[0])
            self._groups = regression_groups(model, observations, rows, part(progress, 0, 0))
        self._observe(observations)

    def _observe(self, observations: Observations) -> Tiles:
        self.observations, groups = observations, self._groups
        self.regression = (
            Regression(self.model, observations, self.drift, groups) if groups else None
        )
        self.shared = self.regression.drift_estimate if self.regression else None
        return self

    def replace(self, observations: Observations) -> Tiles:
        return copy(self)._observe(observations)

    def solve(
        self,
        targets: Points,
        block: np.ndarray | None = None,
        progress: Progress = None,
        executor: Executor | None = None,
    ) -> Moments:
        exact = self.exact or len(targets) < _MANY_TARGETS
        work = partial(_solve_tiles, self.model, self.drift, self.shared, block, exact)
        return self._blend(work, targets, 1 if block is None else len(block), progress, executor)

    def leave_out(self, rows: np.ndarray, progress: Progress = None) -> Moments:
        work = partial(_leave_out_tiles, self.model, self.drift, self.shared, rows)
        return self._blend(work, self.observations.sites.take(rows), 1, progress, None)

    def _jobs(self, targets: Points, points_each: int) -> Iterator[list[_Task]]:
        """Lists of tiles, each with only its own data, so that they are cheap to send."""
        job: list[_Task] = []
        size = 0
        for patch in self.tiling.patches(targets.coordinates):
            observations = self.observations.take(patch.samples)
            each = len(observations) * points_each
            step = max(_JOB_COVARIANCES // each, 128)
            for start in range(0, len(patch.targets), step):
                rows, weights = (a[start : start + step] for a in (patch.targets, patch.weights))
                job.append((Patch(patch.samples, rows, weights), observations, targets.take(rows)))
                size += len(rows) * each + _FACTORISING * len(observations)
                if size >= _JOB_COVARIANCES:
                    yield job
                    job, size = [], 0
        if job:
            yield job

    def _blend(
        self,
        work: Callable[[list[_Task]], list[tuple[Patch, Moments]]],
        targets: Points,
        points_each: int,
        progress: Progress,
        executor: Executor | None,
    ) -> Moments:
        weight, mean, variance, spread = np.zeros((4, len(targets)))
        fallbacks = np.zeros(len(targets), dtype=np.uint8)
        done = 0.0
        for solved in run_jobs(work, self._jobs(targets, points_each), executor):
            for patch, moments in solved:
                weight[patch.targets] += patch.weights
                mean[patch.targets] += patch.weights * moments.mean
                variance[patch.targets] += patch.weights * moments.variance
                spread[patch.targets] += patch.weights * moments.spread
                if moments.fallbacks[0]:
                    fallbacks[patch.targets] |= moments.fallbacks
                done += float(patch.weights.sum())
            report(progress, min(done / len(targets), 1.0))
        return Moments(mean / weight, variance / weight, spread / weight, fallbacks)


def _solve_tiles(
    model: Model,
    drift: Drift,
    shared: DriftEstimate | None,
    block: np.ndarray | None,
    exact: bool,
    job: list[_Task],
) -> list[tuple[Patch, Moments]]:
    return [
        (patch, System(model, observations, drift, shared).solve(targets, block, exact))
        for patch, observations, targets in job
    ]


def _leave_out_tiles(
    model: Model, drift: Drift, shared: DriftEstimate | None, rows: np.ndarray, job: list[_Task]
) -> list[tuple[Patch, Moments]]:
    """Leave-one-out in each tile. A tile holds all samples in its reach, except excess
    replicates."""
    solved = []
    for patch, observations, _ in job:
        moments = System(model, observations, drift, shared).leave_out(observations.places)
        own = np.minimum(patch.samples.searchsorted(rows[patch.targets]), len(observations) - 1)
        moments = moments.take(own)
        moments.mean[patch.samples[own] != rows[patch.targets]] = np.nan
        solved.append((patch, moments))
    return solved
