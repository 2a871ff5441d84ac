"""The truncated normal distribution, which describes what is known of a censored value."""

from __future__ import annotations

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from .samples import ABOVE, BELOW

_FAR = 1e3


def censoring_intervals(limits: np.ndarray, censoring: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower and the upper end of the interval in which each censored value lies."""
    return np.where(censoring == ABOVE, limits, -np.inf), np.where(
        censoring == BELOW, limits, np.inf
    )


def _left_tail(
    mean: np.ndarray, variance: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The standardised ends of each interval, and the signed standard deviation that restores them.

    An interval in the right tail is mirrored into the left tail, where floats hold small
    probabilities accurately.
    """
    deviation = np.sqrt(variance)
    unit = np.where(lower - mean > mean - upper, -deviation, deviation)
    low, high = np.sort([(lower - mean) / unit, (upper - mean) / unit], axis=0)
    return np.maximum(low, -_FAR - 1), np.clip(high, -_FAR, _FAR), unit


def truncated_normal(
    mean: np.ndarray, variance: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The mean and variance of each truncated normal, and the log-probability of its interval."""
    low, high, unit = _left_tail(mean, variance, lower, upper)
    log_mass = log_ndtr(high) + np.log1p(-np.exp(log_ndtr(low) - log_ndtr(high)))
    at_low, at_high = (np.exp(-z * z / 2 - log_mass) / np.sqrt(2 * np.pi) for z in (low, high))
    shift = at_low - at_high
    ratio = np.clip(1 + low * at_low - high * at_high - shift**2, 1e-6, 1.0)
    return np.clip(mean + shift * unit, lower, upper), variance * ratio, log_mass


def draw_truncated(
    mean: np.ndarray,
    variance: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
    seed: int | np.random.Generator,
) -> np.ndarray:
    """One draw from each truncated normal distribution."""
    low, high, unit = _left_tail(mean, variance, lower, upper)
    shares = 1 - np.random.default_rng(seed).uniform(size=np.shape(low))
    z = ndtri(ndtr(low) + shares * (ndtr(high) - ndtr(low)))
    return np.clip(mean + np.where(np.isfinite(z), z, high) * unit, lower, upper)
