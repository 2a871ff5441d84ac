"""The mass of the contaminant itself, in the ground that is above any threshold."""

from __future__ import annotations

import numpy as np

from ..lab.units import read_unit
from ..samples.samples import Samples

_LEVELS = 2048
_MARGIN = 1000
"""Levels reach this many times beyond the lowest and the highest result."""


def mass_fraction(unit: str) -> float | None:
    """The mass fraction that one of this unit stands for: 1e-6 for mg/kg. None for other kinds."""
    found = read_unit(unit)
    return found.size if found.kind == "g/g" else None


class Contents:
    """Takes one realisation after another, and keeps the sum of its values above many levels."""

    def __init__(self, samples: Samples, count: int, shares: np.ndarray | None) -> None:
        positive = np.log(samples.values[samples.values > 0])
        low, high = (positive.min(), positive.max()) if len(positive) else (0.0, 0.0)
        self._start = low - np.log(_MARGIN)
        self._step = (high - low + 2 * np.log(_MARGIN)) / _LEVELS
        self._shares, self._sums = shares, np.zeros((count, _LEVELS + 1))

    def _position(self, values: np.ndarray) -> np.ndarray:
        return ((np.log(values) - self._start) / self._step).clip(0, _LEVELS - 1)

    def add(self, number: int, image: np.ndarray) -> None:
        counted = image > 0
        values = image[counted]
        weights = values if self._shares is None else values * self._shares[counted]
        sums = np.bincount(self._position(values).astype(np.intp), weights, _LEVELS)
        self._sums[number, :-1] = np.cumsum(sums[::-1])[::-1]

    def above(self, threshold: float) -> np.ndarray:
        """For each realisation, the sum of the values of the cells that are above it."""
        below, part = divmod(float(self._position(np.array(max(threshold, 1e-300)))), 1)
        return self._sums[:, int(below) : int(below) + 2] @ np.array([1 - part, part])
