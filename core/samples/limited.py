"""Back-transforms with a floor, or with a capped upper tail."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from .transforms import Transform


class Floored(Transform):
    """Another transform, whose back-transform never gives less than `floor`."""

    def __init__(self, inner: Transform, floor: float) -> None:
        self.name, self._inner, self._floor = inner.name, inner, floor

    def forward(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.less(values, self._floor), -np.inf, self._inner.forward(values))

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return np.maximum(self._inner.backward(scaled), self._floor)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return np.maximum(self._inner.mean(centre, variance), self._floor)


class Capped(Transform):
    """Another transform, whose back-transform follows its tangent above `start`, up to `limit`.

    `start` and `limit` are in the data's units. No value can exceed the limit, so `forward` maps it
    to infinity.
    """

    def __init__(self, inner: Transform, start: float, limit: float) -> None:
        self.name, self._inner, self._start, self._limit = inner.name, inner, start, limit
        self._knee = float(inner.forward(np.array(start)))
        self._slope = 1.0
        if limit > start and not inner.identity:
            self._slope = float(np.exp(-inner.log_slope(np.array([start]))[0]))
        self._run = (limit - start) / self._slope

    def forward(self, values: np.ndarray) -> np.ndarray:
        above = np.maximum(np.subtract(values, self._start), 0.0) / self._slope
        scaled = self._inner.forward(np.minimum(values, self._start)) + above
        return np.where(np.less(values, self._limit), scaled, np.inf)

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        above = self._slope * np.maximum(scaled - self._knee, 0.0)
        return np.minimum(self._inner.backward(np.minimum(scaled, self._knee)) + above, self._limit)

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        if self._inner.identity:
            return np.minimum(centre, self._limit)
        result = self._inner.mean_up_to(centre, variance, self._knee)
        if self._run:
            deviation, past = np.sqrt(variance), centre - self._knee
            straight = _mean_excess(past, deviation) - _mean_excess(past - self._run, deviation)
            result = result + self._slope * straight
        return np.minimum(result, self._limit)


def _mean_excess(centre: np.ndarray, deviation: np.ndarray) -> np.ndarray:
    """The mean of max(s, 0) for a normal s."""
    if (centre < -8 * deviation).all():
        return np.zeros(np.shape(centre))
    z = np.clip(centre / np.maximum(deviation, 1e-100), -37, 37)
    return centre * ndtr(z) + deviation * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
