"""Means over blocks, such as raster cells, in place of values at points."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..limits import MAX_BLOCK_POINTS
from ..messages import SillmarkError
from ..model.covariance import CovarianceTo, Points, point_variance
from ..model.model import Model
from ..samples.samples import as_coordinates
from ..samples.transforms import Transform


def block_offsets(size: Any, points_a_side: int = 4) -> np.ndarray:
    """The centres of equal parts of a block, from its own centre.

    `size` is the side of a square, or the sides to the east, north and, in 3-D, up.
    """
    sides = np.repeat(float(size), 2) if np.ndim(size) == 0 else np.asarray(size, dtype=float)
    if sides.shape not in ((2,), (3,)) or not (np.isfinite(sides) & (sides > 0)).all():
        raise SillmarkError("A block needs one, two or three sides, each finite and above zero.")
    _check_point_count(max(points_a_side, 0) ** len(sides))
    indices = np.indices((points_a_side,) * len(sides)).reshape(len(sides), -1).T
    return ((indices + 0.5) / points_a_side - 0.5) * sides


def _check_point_count(count: int) -> None:
    if not 1 <= count <= MAX_BLOCK_POINTS:
        raise SillmarkError(f"Describe a block by 1 to {MAX_BLOCK_POINTS:,} points.")


def as_block(block: Any, dimension: int) -> np.ndarray:
    """A block's size, or a table of offsets, as offsets about their own centre."""
    offsets = as_coordinates(block) if np.ndim(block) == 2 else block_offsets(block)
    _check_point_count(len(offsets))
    if offsets.shape[1] != dimension or not np.isfinite(offsets).all():
        raise SillmarkError(f"The samples are in {dimension}-D. Give a finite block in the same.")
    return offsets


def block_variance(model: Model, offsets: np.ndarray) -> float:
    """The variance of a block's mean, in which the nugget has averaged away."""
    return float(CovarianceTo(model, Points(offsets))(Points(offsets), nugget=False).mean())


def variance_within(model: Model, offsets: np.ndarray) -> float:
    """The variance of points about the mean of their block, including the nugget."""
    whole = float(point_variance(model, Points(offsets))[0])
    return max(whole - block_variance(model, offsets), 0.0)


class BlockMean(Transform):
    """From a block's mean on the model's scale to its mean in the data's units.

    The points of a block are taken as normal about its mean, with the variance `within`. For logs
    this is lognormal block kriging. It holds for blocks well below the spacing of the samples.
    """

    def __init__(self, points: Transform, within: float) -> None:
        self.name, self._points, self._within = points.name, points, within

    def backward(self, scaled: np.ndarray) -> np.ndarray:
        return self.mean(scaled, np.zeros(np.shape(scaled)))

    def mean(self, centre: np.ndarray, variance: np.ndarray) -> np.ndarray:
        return self._points.mean(centre, variance + self._within)

    def forward(self, values: np.ndarray) -> np.ndarray:
        """By bisection, about the value that a point would have."""
        start = self._points.forward(values)
        centre = np.where(np.isfinite(start), start, 0.0)
        reach = 40 * self._within**0.5 + self._within
        low, high = centre - reach, centre + reach
        for _ in range(60):
            middle = (low + high) / 2
            above = self.backward(middle) > values
            low, high = np.where(above, low, middle), np.where(above, middle, high)
        return np.where(np.isfinite(start), high, start)
