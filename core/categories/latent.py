"""Values of a latent Gaussian field at the samples, each within its category's thresholds.

To the field, a sample is a bounded value like a non-detect, and `settle` gives it a stand-in with a
noise of its own. The samples are then drawn in turn, each within its bounds, given the values drawn
so far and the stand-ins of those still to come. The stand-ins steer each draw towards what later
bounds will need, so there is no Markov chain to run in.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ..kriging.bounds import Bounds, first_stand_ins, settle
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
_BLOCK, _WITH_HALO = 300, 600
"""Samples are drawn in compact blocks, each given the others around it."""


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
        self._bounds = bounds = Bounds(rows, lower, upper)
        start = first_stand_ins(
            Observations(Points(points), 0.0 * rows, 0.0 * rows, rows), bounds, 1
        )
        reduced = (points - points[0]) @ isotropic_frame(model, points.shape[1])
        order = np.random.default_rng(0).permutation(rows)
        blocks = [order[own] for own in compact_parts(reduced[order], _BLOCK)]
        neighbourhood: Any = _Blocks(model, start, [(own, _around(reduced, own)) for own in blocks])
        settling, solving = split(progress, 9, 1)
        settled = settle(neighbourhood, start, bounds, settling)
        self._stand_ins, self.converged = settled.observations, settled.converged

        self._turn = np.empty(len(points), dtype=np.intp)
        for turn, block in enumerate(blocks):
            self._turn[block] = turn
        self._blocks = run_all(self._solve, neighbourhood.blocks, solving)

    def _solve(self, job: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, ...]:
        """A block, the samples that inform it, their weights, and the factor of its covariance."""
        block, near = job
        given, sites = self._stand_ins.take(near), self._stand_ins.sites.take(block)
        given = replace(given, noise=given.noise * (self._turn[near] >= self._turn[block[0]]))
        system = System(self._model, given, _KNOWN_MEAN)
        whitened = system.whitened(sites)[0]
        covariance = CovarianceTo(self._model, sites).among() - inner(whitened, whitened)
        covariance.flat[:: len(block) + 1] += primary_sill(self._model.error)
        weights = whiten(system.factor, whitened, transpose=True)
        return block, near, weights, stable_factor(covariance, self._model.total_sill)[0]

    def draw(self, count: int, rng: np.random.Generator, progress: Progress = None) -> np.ndarray:
        """One row for each of `count` realisations."""
        stand_ins, bounds = self._stand_ins, self._bounds
        values = np.tile(stand_ins.values, (count, 1))
        for done, (block, near, weights, factor) in enumerate(self._blocks):
            report(progress, done / len(self._blocks))
            means, steps = inner(weights, values[:, near]), np.zeros((len(block), count))
            for at, row in enumerate(block):
                mean, variance = means[at] + factor[at] @ steps, factor[at, at] ** 2
                # The bounds take the place of the sample's own stand-in, so that is divided out.
                own = min(variance / stand_ins.noise[row], 0.99)
                free = (mean - own * stand_ins.values[row]) / (1 - own), variance / (1 - own)
                values[:, row] = draw_truncated(*free, bounds.lower[row], bounds.upper[row], rng)
                steps[at] = (values[:, row] - mean) / factor[at, at]
        return values


def _around(points: np.ndarray, block: np.ndarray) -> np.ndarray:
    """The rows of a block and of the points nearest to it, in order."""
    return np.sort(np.argsort(cKDTree(points[block]).query(points)[0])[:_WITH_HALO])


@dataclass(frozen=True)
class _Blocks:
    """As much of a neighbourhood as `settle` needs. Kriging's own tiles are too small for it: along
    a hole, a smooth field is bound by samples far beyond them."""

    model: Model
    observations: Observations
    blocks: list[tuple[np.ndarray, np.ndarray]]

    def replace(self, observations: Observations) -> _Blocks:
        return replace(self, observations=observations)

    def leave_out(self, rows: np.ndarray) -> Moments:
        def solve(job: tuple[np.ndarray, np.ndarray]) -> Moments:
            block, near = job
            system = System(self.model, self.observations.take(near), _KNOWN_MEAN)
            return system.leave_out(near).take(near.searchsorted(block))

        moments = Moments.unknown(len(self.observations))
        for (block, _), own in zip(self.blocks, run_jobs(solve, self.blocks)):
            moments.put(block, own)
        return moments.take(rows)
