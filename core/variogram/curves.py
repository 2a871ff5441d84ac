"""What an empirical variogram holds, and the model's curve to set beside it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..messages import Note
from ..model.model import Model
from ..samples.transforms import Transform
from .depth import DownHole
from .directions import Direction

Pair = tuple[int, int]
"""The numbers of two variables. They are equal for a direct variogram."""


@dataclass(frozen=True, eq=False)
class Curve:
    """One direction's bins that hold pairs: their mean distance, count and semivariance.

    In 3-D, directions have a `lag_width` and `max_lag` of their own.
    """

    direction: Direction
    lag: np.ndarray = field(repr=False)
    pairs: np.ndarray = field(repr=False)
    semivariance: np.ndarray = field(repr=False)
    lag_width: float | None = None
    max_lag: float | None = None

    @property
    def azimuth(self) -> float | None:
        """None for all directions at once, and down the holes."""
        aimless = self.direction.is_omnidirectional or isinstance(self.direction, DownHole)
        return None if aimless else self.direction.azimuth

    @property
    def dip(self) -> float | None:
        """Degrees below the horizontal, or None where there is no `azimuth`."""
        return None if self.azimuth is None else self.direction.dip


@dataclass(frozen=True, eq=False)
class EmpiricalVariogram:
    """One curve for each direction, with the sample `variance` on the same scale.

    For a `pair` of two variables these are the cross variogram and the covariance. Variables that
    share too few points have no cross variogram. Then `covariance` is true, and the curves hold
    the cross covariance instead, which falls towards zero with distance.
    """

    curves: tuple[Curve, ...]
    variance: float
    lag_width: float
    max_lag: float
    dimension: int = 2
    transform: str = Transform.name
    trend: str = "constant"
    estimator: str = "matheron"
    notes: tuple[Note, ...] = ()
    pair: Pair = (0, 0)
    covariance: bool = False

    def model_curve(self, model: Model, direction: Direction, lags: np.ndarray) -> np.ndarray:
        """What the model says of the quantity that these curves hold."""
        return model_curve(model, direction, lags, self.dimension, self.pair, self.covariance)


def curve_offsets(direction: Direction, lags: np.ndarray, dimension: int) -> np.ndarray:
    """`offsets[lag, turn, axis]` over which a model is averaged to compare with a curve: along
    the direction's axis, along the holes, or all round the horizon if it has none."""
    if isinstance(direction, DownHole):
        return np.asarray(lags)[:, None, None] * np.array(direction.courses)
    return np.asarray(lags)[:, None, None] * _vectors(direction, dimension)


@lru_cache(maxsize=64)  # a drag asks for the same ones again and again
def _vectors(direction: Direction, dimension: int) -> np.ndarray:
    turns = range(0, 180, 15) if direction.is_omnidirectional else ()
    vectors = [Direction(turn).vector(dimension) for turn in turns] or [direction.vector(dimension)]
    return np.array(vectors)


def model_curve(
    model: Model,
    direction: Direction,
    lags: np.ndarray,
    dimension: int,
    pair: Pair = (0, 0),
    covariance: bool = False,
) -> np.ndarray:
    """The model's semivariance along a direction, or else the covariance of its structures."""
    offsets = curve_offsets(direction, lags, dimension)
    if not covariance:
        return model.cross_semivariance(offsets, pair).mean(axis=1)
    sills = list(model.sills().values())[2:]
    terms = (
        sill[pair] * structure.correlation(structure.reduced_distance(offsets)).mean(axis=1)
        for sill, structure in zip(sills, model.structures)
    )
    return sum(terms, np.zeros(len(offsets)))
