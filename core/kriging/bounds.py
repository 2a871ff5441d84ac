"""Observations that are only bounds, such as non-detects, by expectation propagation.

Each bound is replaced by a stand-in value with a noise variance of its own. They are chosen so
that kriging from the stand-in gives, at that place, the mean and variance that the bound itself
implies, given all other samples. Every kriging system then takes non-detects as they are, and its
variance includes the doubt about them. No random numbers are needed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, report
from ..samples.truncated import limits_as_bounds, truncated_normal
from .neighbourhoods import Neighbourhood
from .observations import Observations

_ROUNDS = 60
TOLERANCE = 1e-3
"""Settled once no bound's mean is off by more than this share of its standard deviation."""
_WEAKEST = 1e-6
"""The least precision of a stand-in, as a share of what the other samples already give."""


@dataclass(frozen=True)
class Bounds:
    """The rows that are known only to lie between `lower` and `upper`, on the model's scale."""

    rows: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def from_censoring(cls, limits: np.ndarray, censoring: np.ndarray) -> Bounds:
        rows = np.flatnonzero(censoring)
        return cls(rows, *limits_as_bounds(limits[rows], censoring[rows]))


@dataclass(frozen=True)
class Settled:
    """The stand-ins, their neighbourhood, and each bound's moments given the other samples."""

    observations: Observations
    neighbourhood: Neighbourhood
    cavity_mean: np.ndarray
    cavity_variance: np.ndarray
    converged: bool


def first_stand_ins(
    observations: Observations, bounds: Bounds, variance: float | np.ndarray
) -> Observations:
    """Where the search starts: at each limit, with its variable's whole variance as noise."""
    ends = np.array([bounds.lower, bounds.upper])
    finite = np.isfinite(ends)
    values, noise = observations.values.copy(), observations.noise.copy()
    values[bounds.rows] = np.where(finite, ends, 0).sum(axis=0) / np.maximum(finite.sum(axis=0), 1)
    noise[bounds.rows] = np.atleast_1d(variance)[observations.sites.variable_numbers()[bounds.rows]]
    return replace(observations, values=values, noise=noise)


def settle(
    neighbourhood: Neighbourhood,
    observations: Observations,
    bounds: Bounds,
    progress: Progress = None,
    tolerance: float = TOLERANCE,
) -> Settled:
    """Refine all stand-ins at once, from leave-one-out kriging, with damping."""
    rows, damping, last_change = bounds.rows, 0.8, np.inf
    for round_number in range(_ROUNDS + 1):
        cavity = neighbourhood.leave_out(rows)
        known = np.isfinite(cavity.mean + cavity.variance)
        values, noise = observations.values.copy(), observations.noise.copy()
        mean = np.where(known, cavity.mean, values[rows])
        variance = np.where(known, np.maximum(cavity.variance, 1e-12 * noise[rows]), noise[rows])
        goal, goal_variance, _ = truncated_normal(mean, variance, bounds.lower, bounds.upper)

        now = mean + (values[rows] - mean) * variance / (variance + noise[rows])
        change = float((np.abs(goal - now) / np.sqrt(variance))[known].max(initial=0.0))
        if (change < tolerance and round_number) or round_number == _ROUNDS:
            break
        damping = max(damping * 0.7, 0.2) if change > last_change else damping
        last_change = change

        precision = np.maximum(1 / goal_variance - 1 / variance, _WEAKEST / variance)
        pull = goal * precision + (goal - mean) / variance
        step = damping * known
        precision = step * precision + (1 - step) / noise[rows]
        values[rows] = (step * pull + (1 - step) * values[rows] / noise[rows]) / precision
        noise[rows] = 1 / precision
        observations = replace(observations, values=values, noise=noise)
        neighbourhood = neighbourhood.replace(observations)
        report(progress, 1 - 0.8**round_number)
    return Settled(observations, neighbourhood, mean, variance, change < 30 * tolerance)
