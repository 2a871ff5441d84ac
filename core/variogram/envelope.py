"""How far the points of an empirical variogram would scatter if the model were true."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..linalg import cholesky, inner
from ..model.model import Model
from ..progress import Progress, report
from ..samples.samples import Samples
from .curves import Curve, EmpiricalVariogram
from .depth import DownHole, sorter_in_depth
from .directions import Direction
from .empirical import semivariance
from .values import residuals

MOST_SAMPLES = 2000
"""Every sample is simulated, so the work grows with the cube of their number."""
_REALISATIONS = 400
_MOST_PAIRS = 10_000
"""A random choice of this many stands for the pairs of a lag. That adds 1.4 % of scatter."""
_AT_ONCE = 250
_JITTER = 1e-9


@dataclass(frozen=True, eq=False)
class Envelope:
    """For the points of one curve, the 5 % and the 95 % quantile of their semivariance."""

    lag: np.ndarray = field(repr=False)
    lower: np.ndarray = field(repr=False)
    upper: np.ndarray = field(repr=False)


def simulated_envelopes(
    samples: Samples, empirical: EmpiricalVariogram, model: Model, progress: Progress = None
) -> dict[Direction, Envelope]:
    """A pointwise 90 % envelope for each curve of the direct variogram of these samples.

    Gaussian realisations of the model are drawn at the samples' places. Their variograms are
    worked out as the samples' was: with the same pairs, trend and estimator. Points at
    neighbouring lags share samples, so they tend to leave the envelope together.
    """
    rng, robust = np.random.default_rng(0), empirical.estimator == "cressie"
    drawn = _realisations(samples.coordinates, model, rng, progress)
    drawn = residuals(samples, drawn, empirical.trend).astype(np.float32)
    envelopes = {}
    for done, curve in enumerate(empirical.curves):
        lags, levels = [], []
        for one, other, distance in _pairs_by_lag(samples, empirical, curve):
            report(progress, (1 + done / len(empirical.curves)) / 2)
            kept = rng.permutation(len(one))[:_MOST_PAIRS]
            sums = _summed_differences(drawn, one[kept], other[kept], robust)
            levels.append(semivariance(np.array(len(kept)), sums, robust))
            lags.append(distance.mean())
        if lags:
            lower, upper = np.quantile(levels, [0.05, 0.95], axis=1) * model.total_sill
            envelopes[curve.direction] = Envelope(np.array(lags), lower, upper)
    return envelopes


def _realisations(
    points: np.ndarray, model: Model, rng: np.random.Generator, progress: Progress
) -> np.ndarray:
    """A column for each, in units of the root of the total sill.

    Only differences matter, so γ is centred on its rows and columns. With a constant added, that
    is a valid covariance even for a model with no sill.
    """
    count = len(points)
    gamma = np.empty((count, count))
    for start in range(0, count, _AT_ONCE):
        report(progress, 0.4 * start / count)
        rows = slice(start, start + _AT_ONCE)
        gamma[rows] = model.semivariance(points[rows, None] - points) / model.total_sill
    np.fill_diagonal(gamma, 0)
    means = gamma.mean(axis=0)
    covariance = np.subtract(means[:, None] + means, gamma, out=gamma)
    covariance.flat[:: count + 1] += _JITTER * count * means.max()
    return inner(cholesky(covariance), rng.standard_normal((_REALISATIONS, count)))


def _pairs_by_lag(
    samples: Samples, empirical: EmpiricalVariogram, curve: Curve
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each point of the curve, the rows at both ends of its pairs, and their distances."""
    one, other = np.triu_indices(len(samples), 1)
    offsets = [axis[one] - axis[other] for axis in samples.coordinates.T]
    squared = np.sum(np.square(offsets), axis=0)
    distance = np.sqrt(squared) * (1 - 1e-12)
    inside = (distance > 0) & (distance <= (curve.max_lag or empirical.max_lag))
    if isinstance(curve.direction, DownHole):
        inside &= samples.hole_numbers[one] == samples.hole_numbers[other]
    else:
        sorter = sorter_in_depth([curve.direction], samples.dimension)
        inside &= sorter.members(curve.direction)[sorter.codes(offsets, squared)]
    one, other, distance = one[inside], other[inside], distance[inside]
    bins = np.ceil(distance / (curve.lag_width or empirical.lag_width))
    for lag in np.unique(bins):
        own = bins == lag
        yield one[own], other[own], distance[own]


def _summed_differences(
    drawn: np.ndarray, one: np.ndarray, other: np.ndarray, robust: bool
) -> np.ndarray:
    sums = np.zeros(drawn.shape[1])
    for start in range(0, len(one), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        differences = drawn[one[rows]] - drawn[other[rows]]
        sums += (np.sqrt(np.abs(differences)) if robust else np.square(differences)).sum(axis=0)
    return sums
