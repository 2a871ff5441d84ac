"""The Matérn correlation, without a Bessel function for each pair of points."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaln, kve

_BITS = 8
"""The table has 2**_BITS quadratic pieces for each doubling of the distance."""
_FIRST, _LAST = 2.0**-40, 2.0**7
_SHIFT = 52 - _BITS
_START = int(np.float64(_FIRST).view(np.int64)) >> _SHIFT
_TABLE_FROM = 4000
"""For fewer distances than this, the Bessel function is quicker than making a table."""


def _bessel_form(argument: np.ndarray, nu: float) -> np.ndarray:
    """2^(1−ν)/Γ(ν) · t^ν · K_ν(t)."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = (1 - nu) * math.log(2) - gammaln(nu) + nu * np.log(argument) - argument
        value = np.exp(logs) * kve(nu, np.minimum(argument, 1e6))
    return np.where(np.isfinite(value), np.minimum(value, 1.0), 1.0)


@lru_cache(maxsize=256)
def matern_rate(nu: float) -> float:
    """The argument t at which the correlation is e⁻³: range × κ."""
    return brentq(lambda t: _bessel_form(np.array(t), nu) - math.exp(-3), 1e-3, 50, xtol=1e-14)


@lru_cache(maxsize=16)
def _table(nu: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The coefficients of 1, h and h² for each piece, through three Chebyshev nodes."""
    pieces = round(math.log2(_LAST / _FIRST)) << _BITS
    edges = ((_START + np.arange(pieces + 1, dtype=np.int64)) << _SHIFT).view(np.float64)
    middle, step = (edges[1:] + edges[:-1]) / 2, np.diff(edges) * math.sqrt(3) / 4
    before, at, after = (
        _bessel_form((middle + side * step) * matern_rate(nu), nu) for side in (-1, 0, 1)
    )
    slope, bend = (after - before) / (2 * step), (after + before - 2 * at) / (2 * step**2)
    constant = at - middle * (slope - middle * bend)
    return (
        np.concatenate([[1.0], constant, [0.0]]),
        np.concatenate([[0.0], slope - 2 * middle * bend, [0.0]]),
        np.concatenate([[0.0], bend, [0.0]]),
    )


def matern_correlation(distance: np.ndarray, nu: float) -> np.ndarray:
    """The correlation at distances in units of the range. It may overwrite `distance`.

    Half-integer ν has a closed form. Otherwise the leading bits of each float, which are a
    piecewise-linear logarithm, index a table that is good to 1e-8 right down to the origin.
    """
    if nu in (0.5, 1.5, 2.5):
        distance *= -matern_rate(nu)
        result = np.exp(distance)
        if nu > 1:
            result *= 1 - distance if nu < 2 else 1 + distance * (distance / 3 - 1)
        return result
    # Rows of covariances with a kriging system's samples find the table that its matrix made.
    if max(distance.size, distance.shape[-1] ** 2 if distance.ndim == 2 else 0) < _TABLE_FROM:
        return _bessel_form(distance * matern_rate(nu), nu)
    constant, slope, bend = _table(nu)
    piece = np.ascontiguousarray(distance).view(np.int64) >> _SHIFT
    piece -= _START - 1
    result = bend.take(piece, mode="clip")
    result *= distance
    result += slope.take(piece, mode="clip")
    result *= distance
    result += constant.take(piece, mode="clip")
    return result
