"""How a structure's variance is shared among frequencies, in the horizontal plane.

Frequencies ω are in radians a unit of distance, and C(h) = ∫ S(ω)·cos(ω·h) dω over the plane.
A ring at |ω| holds 2π·|ω|·S of an isotropic structure, and that is the density given here: the
area under it is the sill, and it exists for a zonal structure too.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .sills import primary_sill
from .structure import Structure

_TURNS = 720


def horizontal_ranges(structure: Structure) -> tuple[float, float]:
    """The longest and the shortest range in the horizontal plane. A zonal axis gives `inf`."""
    rates = np.linalg.svd(structure.reduction(2), compute_uv=False)
    least = 1e-12 / min(structure.ranges)
    shortest, longest = (1 / float(rate) if rate > least else math.inf for rate in rates)
    return longest, shortest


def _over_directions(structure: Structure, frequencies: Any) -> tuple[np.ndarray, np.ndarray]:
    """Anisotropy stretches each wave of the isotropic structure by a factor set by its heading."""
    frequencies = np.asarray(frequencies, dtype=float)
    longest, shortest = horizontal_ranges(structure)
    if math.isinf(shortest):
        return np.zeros(frequencies.shape), np.zeros(frequencies.shape)
    count = 1 if math.isclose(longest, shortest) else _TURNS
    turns = (np.arange(count) + 0.5) * np.pi / 2 / count
    lengths = 1 / np.hypot(np.cos(turns) / longest, np.sin(turns) / shortest)
    beyond, density = structure.spectrum(frequencies[..., None] * lengths)
    sill = primary_sill(structure.sill)
    return sill * beyond.mean(axis=-1), sill * (density * lengths).mean(axis=-1)


def spectral_density(structure: Structure, frequencies: Any) -> np.ndarray:
    """The variance for each unit of |ω|, all directions together."""
    return _over_directions(structure, frequencies)[1]


def variance_beyond(structure: Structure, frequency: float) -> float:
    """The variance at frequencies above this one, in any direction."""
    return float(_over_directions(structure, frequency)[0])
