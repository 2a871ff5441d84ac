"""The values whose differences make a variogram: on a scale, and less any trend."""

from __future__ import annotations

import numpy as np
from scipy.linalg import lstsq

from ..messages import choose
from ..model.model import TRENDS
from ..samples.samples import Samples
from ..samples.transforms import Transform, make_transform
from ..samples.truncated import censoring_intervals, draw_truncated, truncated_normal


def scaled_values(
    samples: Samples, transform: str = Transform.name, trend: str = "constant"
) -> np.ndarray:
    """One variable's values on a scale, as residuals from a plane and from any external drifts."""
    values = make_transform(transform, samples).forward(samples.values)
    if samples.censored.any():
        values = _with_censored_drawn(values, samples.censoring)
    return residuals(samples, values, trend)


def residuals(samples: Samples, values: np.ndarray, trend: str) -> np.ndarray:
    """Values at the samples, less any plane and external drifts. Each column is taken alone."""
    columns = samples.covariates
    if choose(trend, TRENDS, "trend") == "linear":
        columns = np.hstack([columns, samples.coordinates])
    if not columns.size:
        return values
    columns = columns - columns.mean(axis=0)
    columns = columns / np.maximum(np.abs(columns).max(axis=0), 1e-300)
    return values - columns @ lstsq(columns, values - values.mean(axis=0), cond=1e-6)[0]


def _with_censored_drawn(values: np.ndarray, censoring: np.ndarray) -> np.ndarray:
    """Draw each censored value from the normal distribution fitted to all values by EM.

    This ignores the positions, so it keeps the sill but adds to the nugget. Once there is a model,
    `Kriging.completed` draws them conditionally on their neighbours instead.
    """
    rows = np.flatnonzero(censoring)
    intervals = censoring_intervals(values[rows], censoring[rows])
    filled, mean, variance = values.copy(), values.mean(), np.array(values.var() or 1.0)
    for _ in range(100):
        filled[rows], variances, _ = truncated_normal(mean, variance, *intervals)
        mean, variance = filled.mean(), filled.var() + variances.sum() / len(values)
    filled[rows] = draw_truncated(mean, variance, *intervals, seed=0)
    return filled
