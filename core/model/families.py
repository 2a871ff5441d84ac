"""The families of structure. Their correlations work in place, since kriging spends most of
its time in them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from .matern import matern_correlation
from .structure import Shape, Structure


class Spherical(Structure):
    """γ = sill·(1.5·h − 0.5·h³), with h = distance/range up to 1."""

    family = "spherical"

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= distance
        return self.covariance(distance, 1.0)

    def covariance(self, squared: np.ndarray, sill: Any) -> np.ndarray:
        """As sill·(2 + h·(h² − 3))/2, which takes two passes fewer than going by the distance."""
        # Against a row of ones numpy uses vector instructions; against a scalar it does not.
        np.minimum(squared, np.ones(squared.shape[-1]), out=squared)
        distance = np.sqrt(squared)
        squared -= 3.0
        squared *= distance
        squared += 2.0
        squared *= 0.5 * sill
        return squared


class Exponential(Structure):
    """γ = sill·(1 − exp(−3·h))."""

    family = "exponential"

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= -3.0
        return np.exp(distance, out=distance)


class Gaussian(Structure):
    """γ = sill·(1 − exp(−3·h²)). Very smooth, and unstable without a nugget."""

    family = "gaussian"

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= distance
        distance *= -3.0
        return np.exp(distance, out=distance)


@dataclass(frozen=True)
class Matern(Structure):
    """Smoothness `nu`, scaled so that the correlation at the range is e⁻³."""

    nu: float = 1.5

    family = "matern"
    shape = Shape("nu", valid=(0.04, 21.0), fitted=(0.2, 5.0))

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        return matern_correlation(distance, self.nu)


@dataclass(frozen=True)
class Power(Structure):
    """γ = sill·h^exponent. It has no sill: `sill` is only its value at the range."""

    exponent: float = 1.0

    family = "power"
    bounded = False
    shape = Shape("exponent", valid=(0.0, 2.0), fitted=(0.1, 1.9))

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        np.power(distance, self.exponent, out=distance)
        return np.subtract(1.0, distance, out=distance)


class Hole(Structure):
    """γ = sill·(1 − sin(π·h)/(π·h)): a hole effect that is valid in up to three dimensions."""

    family = "hole"

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        return np.sinc(distance)


FAMILIES: dict[str, type[Structure]] = {
    kind.family: kind for kind in (Spherical, Exponential, Gaussian, Matern, Power, Hole)
}
