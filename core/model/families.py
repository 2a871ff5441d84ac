"""The families of structure. Their correlations work in place, since kriging spends most of
its time in them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import chdtri, gamma

from ..messages import SillmarkError
from .matern import matern_correlation, matern_frequencies, matern_rate, matern_spectrum
from .sills import primary_sill
from .structure import Shape, Structure


class Spherical(Structure):
    """γ = sill·(1.5·h − 0.5·h³), with h = distance/range up to 1."""

    family, gstat_name, gslib_type = "spherical", "Sph", 1

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= distance
        return self.covariance(distance, 1.0)

    def covariance(self, squared: np.ndarray, sill: Any) -> np.ndarray:
        """As sill·(2 + h·(h² − 3))/2, which takes two passes fewer than going by the distance."""
        # Against a row of ones numpy uses vector instructions; against a scalar it does not.
        np.minimum(squared, np.ones(squared.shape[-1], squared.dtype), out=squared)
        distance = np.sqrt(squared)
        squared -= 3.0
        squared *= distance
        squared += 2.0
        squared *= 0.5 * sill
        return squared

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        known, frequencies = _spherical_tail()
        far = 6 / np.pi / shares
        return np.where(shares < known[0], far, np.interp(shares, known, frequencies))


@lru_cache(maxsize=1)
def _spherical_tail() -> tuple[np.ndarray, np.ndarray]:
    """Half the frequency, t, has the density 6/π·(sin t − t·cos t)²/t⁴."""
    edges = np.linspace(0, 100 * np.pi, 20_001)
    t = (edges[1:] + edges[:-1]) / 2
    mass = 6 / np.pi * (np.sin(t) - t * np.cos(t)) ** 2 / t**4 * edges[1]
    return np.append(1, 1 - np.cumsum(mass))[::-1], 2 * edges[::-1]


class Exponential(Structure):
    """γ = sill·(1 − exp(−3·h))."""

    family, gstat_name, gslib_type = "exponential", "Exp", 2

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= -3.0
        return np.exp(distance, out=distance)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return matern_spectrum(frequencies, 0.5)

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        return matern_frequencies(shares, 0.5)

    def gstat_arguments(self, length: float) -> str:
        return super().gstat_arguments(length / 3)


class Gaussian(Structure):
    """γ = sill·(1 − exp(−3·h²)). Very smooth, and unstable without a nugget."""

    family, label, gstat_name, gslib_type = "gaussian", "Gaussian", "Gau", 3
    needs_nugget = True

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        distance *= distance
        distance *= -3.0
        return np.exp(distance, out=distance)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        beyond = np.exp(-(frequencies**2) / 12)
        return beyond, beyond * frequencies / 6

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        return np.sqrt(6 * chdtri(3, shares))

    def gstat_arguments(self, length: float) -> str:
        return super().gstat_arguments(length / math.sqrt(3))


@dataclass(frozen=True)
class Matern(Structure):
    """Smoothness `nu`, scaled so that the correlation at the range is e⁻³."""

    nu: float = 1.5

    family, label, gstat_name = "matern", "Matérn", "Mat"
    shape = Shape(
        "nu",
        valid=(0.04, 21.0),
        fitted=(0.2, 5.0),
        label="smoothness",
        help="Smoothness: 0.5 is as rough as the exponential, and larger is smoother.",
        unresolved="only closely spaced samples can show how smooth the site is",
    )

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        return matern_correlation(distance, self.nu)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return matern_spectrum(frequencies, self.nu)

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        return matern_frequencies(shares, self.nu)

    def gstat_arguments(self, length: float) -> str:
        return f"{super().gstat_arguments(length / matern_rate(self.nu))}, kappa = {self.nu!r}"


@dataclass(frozen=True)
class Power(Structure):
    """γ = sill·h^exponent. It has no sill: `sill` is only its value at the range."""

    exponent: float = 1.0

    family, gstat_name, gslib_type = "power", "Pow", 4
    bounded = False
    shape = Shape(
        "exponent",
        valid=(0.0, 2.0),
        fitted=(0.1, 1.9),
        label="exponent",
        help="How the variogram keeps rising: between 0 and 2, where 1 is a straight line.",
    )

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        np.power(distance, self.exponent, out=distance)
        return np.subtract(1.0, distance, out=distance)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The variance has no total, but what lies beyond any frequency is finite."""
        k, half = np.maximum(frequencies, 1e-100), self.exponent / 2
        beyond = (2 / k) ** self.exponent * gamma(1 + half) / gamma(1 - half)
        return beyond, beyond * self.exponent / k

    def gstat_arguments(self, length: float) -> str:
        return f'{primary_sill(self.sill) / length**self.exponent!r}, "Pow", {self.exponent!r}'

    def gslib_values(self, ranges: list[float]) -> tuple[float, list[float]]:
        """GSLIB's form is cc·h^a_hmax, with the other two lengths giving only ratios."""
        if math.isinf(ranges[0]):
            raise SillmarkError("GSLIB needs a power structure's first range to be finite.")
        lengths = [self.exponent * (length / ranges[0]) for length in ranges]
        return primary_sill(self.sill) / ranges[0] ** self.exponent, lengths

    @classmethod
    def from_gslib_lengths(cls, lengths: list[float]) -> tuple[list[float], dict[str, float]]:
        first = lengths[0] if 0 < lengths[0] < math.inf else 1.0
        return [length / first for length in lengths], {"exponent": lengths[0]}


class Hole(Structure):
    """γ = sill·(1 − sin(π·h)/(π·h)): a hole effect that is valid in up to three dimensions."""

    family, title, gstat_name = "hole", "Hole effect", "Wav"

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        return np.sinc(distance)

    def spectrum(self, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        beyond = np.sqrt(np.maximum(1 - (frequencies / np.pi) ** 2, 0.0))
        return beyond, frequencies / np.pi**2 / np.where(beyond > 0, beyond, np.inf)

    def wave_frequencies(self, shares: np.ndarray) -> np.ndarray:
        return np.full(len(shares), np.pi)
