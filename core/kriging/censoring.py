"""Censored values, such as non-detects, by expectation propagation.

Each is replaced by a pseudo-observation with its own noise variance. These are chosen so that
kriging gives, at that place, the mean and variance that the limit and all other samples imply.
Every kriging system can then use non-detects, and its variance includes their uncertainty. No
random numbers are needed.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..progress import Progress, report
from ..samples.truncated import censoring_intervals, truncated_normal
from .neighbourhoods import Neighbourhood
from .observations import Observations

_ROUNDS = 60
TOLERANCE = 1e-3
"""The iteration has converged when no censored value's mean or standard deviation is wrong by this
fraction of its standard deviation given the other samples."""
_WEAKEST = 1e-6
"""The least precision of a pseudo-observation, as a fraction of that from the other samples."""


@dataclass(frozen=True)
class CensoredRows:
    """The rows that are known only to lie between `lower` and `upper`, on the model's scale."""

    rows: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def from_censoring(cls, limits: np.ndarray, censoring: np.ndarray) -> CensoredRows:
        rows = np.flatnonzero(censoring)
        return cls(rows, *censoring_intervals(limits[rows], censoring[rows]))


@dataclass(frozen=True)
class Propagation:
    """The pseudo-observations and their neighbourhood.

    The cavity moments are those of each censored value, given the other samples.
    """

    observations: Observations
    neighbourhood: Neighbourhood
    cavity_mean: np.ndarray
    cavity_variance: np.ndarray
    converged: bool


def initial_pseudo_observations(
    observations: Observations, censored: CensoredRows, variance: float | np.ndarray
) -> Observations:
    """The starting point: each at its limit, with its variable's whole variance as noise."""
    ends = np.array([censored.lower, censored.upper])
    finite = np.isfinite(ends)
    values, noise = observations.values.copy(), observations.noise.copy()
    values[censored.rows] = np.where(finite, ends, 0).sum(axis=0) / np.maximum(
        finite.sum(axis=0), 1
    )
    noise[censored.rows] = np.atleast_1d(variance)[
        observations.sites.variable_numbers()[censored.rows]
    ]
    return replace(observations, values=values, noise=noise)


def propagate(
    neighbourhood: Neighbourhood,
    observations: Observations,
    censored: CensoredRows,
    progress: Progress = None,
    tolerance: float = TOLERANCE,
) -> Propagation:
    """Update all pseudo-observations at once from leave-one-out kriging, until they converge.

    The updates are damped, and accelerated by extrapolation.
    """
    rows, damping, last_change = censored.rows, 0.8, np.inf
    last: tuple[np.ndarray, np.ndarray] | None = None
    for round_number in range(_ROUNDS + 1):
        cavity = neighbourhood.leave_out(rows)
        known = np.isfinite(cavity.mean + cavity.variance)
        values, noise = observations.values.copy(), observations.noise.copy()
        mean = np.where(known, cavity.mean, values[rows])
        variance = np.where(known, np.maximum(cavity.variance, 1e-12 * noise[rows]), noise[rows])
        goal, goal_variance, _ = truncated_normal(mean, variance, censored.lower, censored.upper)

        trust = variance / (variance + noise[rows])
        misses = (
            (goal - mean - (values[rows] - mean) * trust) / np.sqrt(variance),
            np.sqrt(goal_variance / variance) - np.sqrt(1 - trust),
        )
        change = float(np.abs(misses)[:, known].max(initial=0.0))
        if (change < tolerance and round_number) or round_number == _ROUNDS:
            break
        if change > last_change:
            damping, last = max(damping * 0.7, 0.2), None
        last_change = change

        held = np.array([1 / noise[rows], values[rows] / noise[rows]])
        precision = np.maximum(1 / goal_variance - 1 / variance, _WEAKEST / variance)
        wanted = np.array([precision, goal * precision + (goal - mean) / variance])
        step = damping * known * (wanted - held)
        this = held + step, step
        precision, pull = _extrapolated(last, this, goal, goal_variance) if last else this[0]
        last = this
        values[rows], noise[rows] = pull / precision, 1 / precision
        observations = replace(observations, values=values, noise=noise)
        neighbourhood = neighbourhood.replace(observations)
        report(progress, 1 - 0.8**round_number)
    return Propagation(observations, neighbourhood, mean, variance, change < 30 * tolerance)


def _extrapolated(
    last: tuple[np.ndarray, np.ndarray],
    this: tuple[np.ndarray, np.ndarray],
    mean: np.ndarray,
    variance: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Anderson's acceleration, which halves the number of rounds.

    Each round has its result, as precision and precision × value, and the step that led there.
    The two are mixed so that their steps would change the `mean` and `variance` least.
    """
    before, now = (
        np.append(step[0] * variance, (step[1] - step[0] * mean) * np.sqrt(variance))
        for _, step in (last, this)
    )
    share = np.clip(now @ (before - now) / (np.square(before - now).sum() + 1e-300), -0.5, 5)
    mixed, pull = this[0] + share * (this[0] - last[0])
    precision = np.maximum(mixed, this[0][0] / 4)
    return precision, pull + (precision - mixed) * mean
