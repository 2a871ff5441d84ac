"""The predictions of several equally likely models, as one distribution at each target."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from ..parallel import run_jobs
from ..samples.transforms import Transform
from .observations import Moments

_AT_ONCE = 4096
"""Targets worked on together: few enough to stay in the processor's cache."""
_TOLERANCE, _LAST_MISS, _MOST_STEPS = 1e-6, 0.01, 60


@dataclass(frozen=True, eq=False)
class Mixture:
    """Normal distributions on the model's scale: a row for each model, and a column a target.

    To halve their memory they are kept in single precision, as departures from a `centre`.
    """

    centre: np.ndarray
    departures: np.ndarray
    deviations: np.ndarray

    @classmethod
    def joined(cls, parts: Sequence[Mixture]) -> Mixture:
        """One mixture with the targets of all the parts, in turn."""
        columns = ((part.centre, part.departures, part.deviations) for part in parts)
        return cls(*map(np.hstack, zip(*columns)))

    def _normals(self, columns: slice) -> tuple[np.ndarray, np.ndarray]:
        """The means and the variances at some targets."""
        means = self.centre[columns] + self.departures[:, columns]
        return means, np.square(self.deviations[:, columns], dtype=float)

    def _by_parts(self, work: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        if len(self.centre) <= _AT_ONCE:
            return work(*self._normals(slice(None)))
        parts = (slice(start, start + _AT_ONCE) for start in range(0, len(self.centre), _AT_ONCE))
        return np.concatenate(list(run_jobs(lambda part: work(*self._normals(part)), parts)))

    def variance(self) -> np.ndarray:
        return self._by_parts(lambda means, variances: variances.mean(axis=0) + means.var(axis=0))

    def mean(self, transform: Transform) -> np.ndarray:
        """The mean in the data's units."""
        return self._by_parts(lambda *moments: transform.mean(*moments).mean(axis=0))

    def above(self, level: float, rounding: float) -> np.ndarray:
        """The probability of exceeding a level."""
        return self._by_parts(
            lambda means, variances: chance_above(means - level, variances, rounding).mean(axis=0)
        )

    def quantile(self, share: float) -> np.ndarray:
        return self._by_parts(lambda means, variances: mixed_quantile(means, variances, share))

    def scores(self, values: np.ndarray) -> np.ndarray:
        """The standard normal score that has the same probability below it as each value."""
        with np.errstate(divide="ignore", invalid="ignore"):
            z = (values - self.centre - self.departures) / self.deviations
        side = np.where(z.mean(axis=0) > 0, -1.0, 1.0)  # the smaller tail keeps its digits
        tail = ndtr(side * z).mean(axis=0)
        return side * np.where(tail > 0, ndtri(tail), (side * z).max(axis=0))


def mix(parts: Iterable[Moments], count: int) -> tuple[Moments, Mixture | None]:
    """The moments of the mixture of `count` predictions, and that mixture if there are several."""
    parts = iter(parts)
    first = next(parts)
    if count == 1:
        return first, None
    departures, deviations = np.empty((2, count, len(first.mean)), dtype=np.float32)
    fallbacks = first.fallbacks
    for row, part in enumerate(chain([first], parts)):
        departures[row], deviations[row] = part.mean - first.mean, np.sqrt(part.variance)
        fallbacks = fallbacks | part.fallbacks
    mixture = Mixture(first.mean, departures, deviations)
    mean, variance = first.mean + departures.mean(axis=0, dtype=float), mixture.variance()
    return Moments(mean, variance, variance, fallbacks), mixture


def chance_above(excess: np.ndarray, variance: np.ndarray, rounding: float) -> np.ndarray:
    """The probability that a normal value with the mean `excess` is above zero.

    At a sample, the variance is zero apart from `rounding`. A value equal to zero is not above it.
    """
    deviation = np.sqrt(variance)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(deviation <= rounding, excess > rounding, ndtr(excess / deviation))


def mixed_quantile(means: np.ndarray, variances: np.ndarray, share: float) -> np.ndarray:
    """For each column, by Newton's method. A step that leaves the bracket becomes a bisection."""
    deviations = np.maximum(np.sqrt(variances), 1e-100)
    own = means + ndtri(share) * deviations
    low, high = own.min(axis=0), own.max(axis=0)
    whole = np.sqrt(variances.mean(axis=0) + means.var(axis=0))
    result = np.clip(means.mean(axis=0) + ndtri(share) * whole, low, high)
    width = high - low
    left = np.flatnonzero(width > 0)
    for _ in range(_MOST_STEPS):
        if not len(left):
            break
        now, spreads = result[left], deviations[:, left]
        z = np.clip((now - means[:, left]) / spreads, -37, 37)
        miss = ndtr(z).mean(axis=0) - share
        density = (np.exp(-z * z / 2) / spreads).mean(axis=0) / np.sqrt(2 * np.pi)
        low[left], high[left] = np.where(miss < 0, (now, high[left]), (low[left], now))
        step = now - miss / np.maximum(density, 1e-200)
        inside = (low[left] <= step) & (step <= high[left])
        result[left] = np.where(inside, step, (low[left] + high[left]) / 2)
        # Newton's next error is about the square of this one.
        close = inside & (miss**2 < (_LAST_MISS * min(share, 1 - share)) ** 2)
        left = left[~close & (high[left] - low[left] > _TOLERANCE * width[left])]
    return result
