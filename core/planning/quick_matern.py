"""A Matérn structure for work that changes ν at every step.

Kriging's table for one ν takes ten times as long to make as the likelihood of 200 samples takes to
weigh. This one is made once: cubic splines in the logarithm of distance, whose coefficients are a
Chebyshev series in the logarithm of ν.
"""

from __future__ import annotations

import math
from dataclasses import asdict, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.interpolate import CubicSpline

from ..model.families import Matern
from ..model.matern import matern_correlation
from ..model.model import Model

_FIRST, _STEP, _PIECES = -20.0, 1 / 32, 768
_TERMS, _LOW, _HIGH = 48, math.log(0.04), math.log(21.1)


@lru_cache(maxsize=1)
def _series() -> np.ndarray:
    """One row of spline coefficients for each term of the series."""
    knots, nodes = np.arange(_PIECES + 1.0), chebyshev.chebpts1(_TERMS)
    shapes = np.exp(_LOW + (_HIGH - _LOW) * (nodes + 1) / 2)
    tables = [matern_correlation(np.exp(_FIRST + _STEP * knots), nu) for nu in shapes]
    terms = chebyshev.chebfit(nodes, tables, _TERMS - 1)
    return np.array([CubicSpline(knots, term).c for term in terms])


@lru_cache(maxsize=16)
def _pieces(nu: float) -> np.ndarray:
    angle = math.acos(2 * (math.log(nu) - _LOW) / (_HIGH - _LOW) - 1)
    return np.einsum("i,ijk->jk", np.cos(angle * np.arange(_TERMS)), _series())


class QuickMatern(Matern):
    """Within 1e-7 of `Matern`, at distances beyond 1e-8 of the range."""

    def correlation(self, distance: np.ndarray) -> np.ndarray:
        place = np.clip((np.log(distance + 1e-300) - _FIRST) / _STEP, 0, _PIECES - 1)
        piece = place.astype(np.intp)
        place -= piece
        result = np.zeros(distance.shape)
        for coefficients in _pieces(self.nu):
            result *= place
            result += coefficients.take(piece)
        result[distance == 0] = 1.0
        return result


def with_materns(model: Model, kind: type[Matern]) -> Model:
    """The model with each Matérn structure as one of this kind."""
    structures = (kind(**asdict(s)) if isinstance(s, Matern) else s for s in model.structures)
    return replace(model, structures=tuple(structures))
