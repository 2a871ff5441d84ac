"""The spectrum of any isotropic correlation function, by numerical Hankel transforms.

The share of the sill beyond a frequency k is ∫ γ(u/k)·K(u) du, where K is J₁(u) in the plane and
2/π·(sin u/u − cos u) in space. A window makes that converge, and blurs k by a few per cent at most.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.special import expit, j0, j1

from ..linalg import inner

_STEP, _WINDOW = 0.1, 100.0
_ROUNDING = 1e-13
"""A smaller share of the sill is lost in the rounding of the correlation."""


class NumericalSpectrum:
    """Tables for sill 1 and range 1, with frequencies in radians a range."""

    def __init__(self, correlation: Callable[[np.ndarray], np.ndarray]) -> None:
        low, middle, high = (
            np.arange(-6, -1, 0.1),
            np.arange(-1, 2.5, 0.01),
            np.arange(2.5, 12, 0.1),
        )
        k = 10.0 ** np.concatenate([low, middle, high])
        # The nodes are evenly spaced far out, and evenly spaced in logarithms near zero.
        t = np.arange(-30, 2.4 * _WINDOW, _STEP)
        u = np.logaddexp(0, t)
        weights = _STEP * expit(t) * np.exp(-((u / _WINDOW) ** 4))
        kernels = np.array([j1(u), -u * j0(u), 2 / np.pi * (np.sin(u) / u - np.cos(u))])
        sums = inner(kernels * weights, 1 - correlation(u / k[:, None]))
        self._log_k = np.log(k)
        self._beyond, density, in_space = np.log(np.maximum(sums, _ROUNDING))
        self._density = density - self._log_k
        kept = np.minimum.accumulate(in_space) > np.log(_ROUNDING)
        self._rarity = -np.minimum.accumulate(in_space)[kept]

    def in_plane(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variance beyond each frequency, and its density there."""
        at = np.log(np.maximum(frequencies, 1e-300))
        beyond, density = (np.interp(at, self._log_k, t) for t in (self._beyond, self._density))
        return np.exp(beyond), np.exp(density)

    def frequencies(self, shares: np.ndarray) -> np.ndarray:
        """In space, the frequency beyond which each share of the sill lies."""
        return np.exp(np.interp(-np.log(shares), self._rarity, self._log_k[: len(self._rarity)]))
