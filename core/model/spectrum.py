"""How a structure's variance is shared among frequencies, in the horizontal plane.

Frequencies ω are in radians a unit of distance, and C(h) = ∫ S(ω)·cos(ω·h) dω over the plane.
A ring at |ω| holds 2π·|ω|·S of an isotropic structure, and that is the density given here: the
area under it is the sill, and it exists for a zonal structure too.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import gamma, j0, j1, roots_legendre

from .families import Spherical
from .matern import matern_rate
from .sills import primary_sill
from .structure import Structure

_Spectrum = tuple[np.ndarray, np.ndarray]
"""For sill 1 and range 1, at frequencies k: the variance beyond k, and its density at k."""

_TURNS = 720
_TABLE_END = 300.0


def _matern(k: np.ndarray, structure: Structure) -> _Spectrum:
    nu = getattr(structure, "nu", 0.5)
    kappa = matern_rate(nu)
    beyond = (1 + (k / kappa) ** 2) ** -nu
    return beyond, beyond * 2 * nu * k / (kappa**2 + k**2)


def _gaussian(k: np.ndarray, _: Structure) -> _Spectrum:
    beyond = np.exp(-k * k / 12)
    return beyond, beyond * k / 6


@lru_cache(maxsize=1)
def _spherical_table() -> CubicSpline:
    """Hankel transforms of the correlation, which has no simple spectrum in the plane."""
    nodes, weights = roots_legendre(128)
    h, k = (nodes + 1) / 2, np.linspace(0, _TABLE_END, 1501)
    weights = weights / 2 * Spherical().correlation(h.copy())
    beyond = 1 - k * (j1(np.outer(k, h)) @ weights)
    return CubicSpline(k, np.array([beyond, k * (j0(np.outer(k, h)) @ (weights * h))]), axis=1)


def _spherical(k: np.ndarray, _: Structure) -> _Spectrum:
    """Past the table only the slope at the origin matters."""
    beyond, density = _spherical_table()(np.minimum(k, _TABLE_END))
    far = np.maximum(k, _TABLE_END)
    return np.where(k < far, beyond, 1.5 / far), np.where(k < far, density, 1.5 / far**2)


def _hole(k: np.ndarray, _: Structure) -> _Spectrum:
    beyond = np.sqrt(np.maximum(1 - (k / np.pi) ** 2, 0.0))
    return beyond, k / np.pi**2 / np.where(beyond > 0, beyond, np.inf)


def _power(k: np.ndarray, structure: Structure) -> _Spectrum:
    """The variance has no total, but what lies beyond any frequency is finite."""
    exponent = structure.parameters()["exponent"]
    k = np.maximum(k, 1e-100)
    beyond = (2 / k) ** exponent * gamma(1 + exponent / 2) / gamma(1 - exponent / 2)
    return beyond, beyond * exponent / k


_SPECTRA: dict[str, Callable[[np.ndarray, Structure], _Spectrum]] = {
    "spherical": _spherical,
    "exponential": _matern,
    "matern": _matern,
    "gaussian": _gaussian,
    "hole": _hole,
    "power": _power,
}


def horizontal_ranges(structure: Structure) -> tuple[float, float]:
    """The longest and the shortest range in the horizontal plane. A zonal axis gives `inf`."""
    rates = np.linalg.svd(structure.reduction(2), compute_uv=False)
    least = 1e-12 / min(structure.ranges)
    shortest, longest = (1 / float(rate) if rate > least else math.inf for rate in rates)
    return longest, shortest


def _over_directions(structure: Structure, frequencies: Any) -> _Spectrum:
    """Anisotropy stretches each wave of the isotropic structure by a factor set by its heading."""
    frequencies = np.asarray(frequencies, dtype=float)
    longest, shortest = horizontal_ranges(structure)
    if math.isinf(shortest):
        return np.zeros(frequencies.shape), np.zeros(frequencies.shape)
    count = 1 if math.isclose(longest, shortest) else _TURNS
    turns = (np.arange(count) + 0.5) * np.pi / 2 / count
    lengths = 1 / np.hypot(np.cos(turns) / longest, np.sin(turns) / shortest)
    beyond, density = _SPECTRA[structure.family](frequencies[..., None] * lengths, structure)
    sill = primary_sill(structure.sill)
    return sill * beyond.mean(axis=-1), sill * (density * lengths).mean(axis=-1)


def spectral_density(structure: Structure, frequencies: Any) -> np.ndarray:
    """The variance for each unit of |ω|, all directions together."""
    return _over_directions(structure, frequencies)[1]


def variance_beyond(structure: Structure, frequency: float) -> float:
    """The variance at frequencies above this one, in any direction."""
    return float(_over_directions(structure, frequency)[0])
