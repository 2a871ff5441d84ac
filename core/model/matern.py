"""The Matérn correlation, without a Bessel function for each pair of points."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import brentq
from scipy.special import betaincinv, expit, gammaln, kve, logit

from ..linalg import inner

_BITS = 8
"""The table has 2**_BITS quadratic pieces for each doubling of the distance."""
_OCTAVES = 2.0 ** np.arange(-40, 7)[:, None]
"""The distance at which each doubling starts."""
_NODES = chebyshev.chebpts1(14)
"""Where the Bessel function is worked out within each doubling."""
_SHIFT = 52 - _BITS
_START = int(_OCTAVES[0, 0].view(np.int64)) >> _SHIFT
_TABLE_FROM = 400
"""For fewer distances than this, the Bessel function is quicker than making a table."""
_LOG_ODDS = np.linspace(-36, 20, 2801)


def _bessel_form(argument: np.ndarray, nu: float) -> np.ndarray:
    """2^(1−ν)/Γ(ν) · t^ν · K_ν(t)."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = (1 - nu) * math.log(2) - gammaln(nu) + nu * np.log(argument) - argument
        value = np.exp(logs) * kve(nu, np.minimum(argument, 1e6))
    return np.where(np.isfinite(value), np.minimum(value, 1.0), 1.0)


@lru_cache(maxsize=256)
def matern_rate(nu: float) -> float:
    """The argument t at which the correlation is e⁻³: range × κ."""
    constant = (1 - nu) * math.log(2) - math.lgamma(nu) + 3
    return brentq(
        lambda t: constant + nu * math.log(t) - t + math.log(kve(nu, t)), 1e-3, 50, xtol=1e-14
    )


@lru_cache(maxsize=1)
def _pieces_from_nodes() -> list[np.ndarray]:
    """Matrices that take a function's values at the nodes, for h from 1 to 2, to the coefficients
    of 1, h and h² for each piece. A piece goes through three Chebyshev points of its own."""
    width = 2.0**-_BITS
    middle, step = 1 + width * (np.arange(1 << _BITS)[:, None] + 0.5), width * math.sqrt(3) / 4
    series = chebyshev.chebfit(_NODES, np.eye(len(_NODES)), len(_NODES) - 1)
    before, at, after = (
        chebyshev.chebval(2 * (middle[:, 0] + side * step) - 3, series).T for side in (-1, 0, 1)
    )
    slope, bend = (after - before) / (2 * step), (after + before - 2 * at) / (2 * step**2)
    matrices = at - middle * (slope - middle * bend), slope - 2 * middle * bend, bend
    return [np.ascontiguousarray(matrix) for matrix in matrices]


@lru_cache(maxsize=16)
def _table(nu: float) -> np.ndarray:
    """The coefficients of 1, h and h² for each piece. It is quick to make, since a fit changes ν at
    every step: all doublings share the matrices that interpolate within one."""
    values = _bessel_form(_OCTAVES * (_NODES + 3) / 2 * matern_rate(nu), nu)
    level = values[:, :1]  # taken out, so that no digits are lost near the origin
    table = np.empty((3, (len(_OCTAVES) << _BITS) + 2))
    for power, matrix in enumerate(_pieces_from_nodes()):
        table[power, 1:-1] = inner((values - level) / _OCTAVES**power, matrix).ravel()
    table[0, 1:-1] += level.repeat(1 << _BITS)
    table[:, 0], table[:, -1] = (1, 0, 0), 0
    return table


def matern_spectrum(frequencies: np.ndarray, nu: float) -> tuple[np.ndarray, np.ndarray]:
    """As `Structure.spectrum`."""
    kappa = matern_rate(nu)
    beyond = (1 + (frequencies / kappa) ** 2) ** -nu
    return beyond, beyond * 2 * nu * frequencies / (kappa**2 + frequencies**2)


def matern_frequencies(shares: np.ndarray, nu: float) -> np.ndarray:
    """As `Structure.wave_frequencies`."""
    return np.exp(np.interp(logit(shares), _LOG_ODDS, _log_frequencies(nu)))


@lru_cache(maxsize=16)
def _log_frequencies(nu: float) -> np.ndarray:
    """At each of the `_LOG_ODDS` of a share. Both ends of this table are straight lines."""
    beyond, within = betaincinv(nu, 1.5, expit(_LOG_ODDS)), betaincinv(1.5, nu, expit(-_LOG_ODDS))
    return np.log(matern_rate(nu) ** 2 * within / np.maximum(beyond, 1e-100)) / 2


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
    distance = distance.astype(float, copy=False)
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
