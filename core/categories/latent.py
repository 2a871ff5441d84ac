"""Values of a latent Gaussian field at the samples, each within its category's thresholds.

To the field, a sample is an interval-censored value. Expectation propagation gives it a
pseudo-observation, as it does for a non-detect. The samples are then drawn in turn, each within its
interval, given the values drawn so far and the pseudo-observations of the rest. These steer each
draw towards what the later intervals need, so no Markov chain or burn-in is needed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.censoring import CensoredRows, initial_pseudo_observations, propagate
from ..kriging.drift import Drift
from ..kriging.observations import Moments, Observations
from ..kriging.stability import stable_factor
from ..kriging.system import System
from ..kriging.tiling import isotropic_frame
from ..linalg import inner, whiten
from ..model.covariance import CovarianceTo, Points
from ..model.model import Model
from ..model.sills import primary_sill
from ..parallel import run_all, run_jobs
from ..progress import Progress, report, split
from ..samples.parts import compact_parts
from ..samples.truncated import draw_truncated

_KNOWN_MEAN = Drift(True, False, 1)
_GROUP, _WITH_HALO = 300, 600
"""Samples are drawn in compact groups, each given the others around it."""


class LatentValues:
    """Draws at `points` of a field with mean 0, between `lower` and `upper`.

    The model needs a trace of measurement error, which the draws include.
    """

    def __init__(
        self,
        model: Model,
        points: np.ndarray,
        lower: np.ndarray,
        upper: np.ndarray,
        progress: Progress = None,
    ) -> None:
        rows, self._model = np.arange(len(points)), model
        self._intervals = intervals = CensoredRows(rows, lower, upper)
        start = initial_pseudo_observations(
            Observations(Points(points), 0.0 * rows, 0.0 * rows, rows), intervals, 1
        )
        reduced = (points - points[0]) @ isotropic_frame(model, points.shape[1])
        order = np.random.default_rng(0).permutation(rows)
        groups = [order[own] for own in compact_parts(reduced[order], _GROUP)]
        neighbourhood: Any = _Groups(model, start, [(own, _around(reduced, own)) for own in groups])
        propagating, solving = split(progress, 9, 1)
        result = propagate(neighbourhood, start, intervals, propagating)
        self._pseudo, self.converged = result.observations, result.converged

        self._turn = np.empty(len(points), dtype=np.intp)
        for turn, group in enumerate(groups):
            self._turn[group] = turn
        self._groups = run_all(self._solve, neighbourhood.groups, solving)

    def _solve(self, job: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, ...]:
        """A group, the samples that inform it, their weights, and the factor of its covariance."""
        group, near = job
        given, sites = self._pseudo.take(near), self._pseudo.sites.take(group)
        given = replace(given, noise=given.noise * (self._turn[near] >= self._turn[group[0]]))
        system = System(self._model, given, _KNOWN_MEAN)
        whitened = system.whitened(sites)[0]
        covariance = CovarianceTo(self._model, sites).among() - inner(whitened, whitened)
        covariance.flat[:: len(group) + 1] += primary_sill(self._model.error)
        weights = whiten(system.factor, whitened, transpose=True)
        return group, near, weights, stable_factor(covariance, self._model.total_sill)[0]

    def draw(self, count: int, rng: np.random.Generator, progress: Progress = None) -> np.ndarray:
        """One row for each of `count` realisations."""
        pseudo, intervals = self._pseudo, self._intervals
        values = np.tile(pseudo.values, (count, 1))
        for done, (group, near, weights, factor) in enumerate(self._groups):
            report(progress, done / len(self._groups))
            means, steps = inner(weights, values[:, near]), np.zeros((len(group), count))
            for at, row in enumerate(group):
                mean, variance = means[at] + factor[at] @ steps, factor[at, at] ** 2
                # The interval replaces the sample's own pseudo-observation, so divide that out.
                own = min(variance / pseudo.noise[row], 0.99)
                free = (mean - own * pseudo.values[row]) / (1 - own), variance / (1 - own)
                values[:, row] = draw_truncated(
                    *free, intervals.lower[row], intervals.upper[row], rng
                )
                steps[at] = (values[:, row] - mean) / factor[at, at]
        return values


def _around(points: np.ndarray, group: np.ndarray) -> np.ndarray:
    """The rows of a group and of the points nearest to it, in order."""
    return np.sort(np.argsort(cKDTree(points[group]).query(points)[0])[:_WITH_HALO])


@dataclass(frozen=True)
class _Groups:
    """The part of a neighbourhood that expectation propagation needs.

    Kriging's own tiles are too small here. Along a borehole, a smooth field is constrained by
    samples far outside them.
    """

    model: Model
    observations: Observations
    groups: list[tuple[np.ndarray, np.ndarray]]

    def replace(self, observations: Observations) -> _Groups:
        return replace(self, observations=observations)

    def leave_out(self, rows: np.ndarray) -> Moments:
        def solve(job: tuple[np.ndarray, np.ndarray]) -> Moments:
            group, near = job
            system = System(self.model, self.observations.take(near), _KNOWN_MEAN)
            return system.leave_out(near).take(near.searchsorted(group))

        moments = Moments.unknown(len(self.observations))
        for (group, _), own in zip(self.groups, run_jobs(solve, self.groups)):
            moments.put(group, own)
        return moments.take(rows)
