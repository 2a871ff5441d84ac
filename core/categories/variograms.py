"""Each category's indicator variogram, along the axes that the samples show."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..fitting.least_squares import fit_least_squares, weighted_error
from ..messages import SillmarkError
from ..model.families import Exponential
from ..model.model import Nugget
from ..progress import Progress, split, staged
from ..samples.samples import Samples
from ..variogram.curves import Curve, EmpiricalVariogram
from ..variogram.directions import Direction
from ..variogram.empirical import BinnedPairs, make_directions
from ..variogram.lags import default_lags
from ..variogram.pairs import Lags
from .samples import CategorySamples

VERTICAL = Direction(tolerance=30.0, dip=90.0)
_MOST_PAIRS = 10_000_000
_VERTICAL_LAGS = 30
_FEWEST_FOR_DIRECTIONS, _LEAST_RATIO, _BETTER = 60, 1.5, 0.65


@dataclass(frozen=True, eq=False)
class IndicatorVariograms:
    """`curves[category][axis]`, and the samples' own share in each category.

    The first axis is all horizontal directions, or the first two are along and across the
    direction in which bodies are longest. In 3-D the last is vertical.
    """

    labels: tuple[str, ...]
    curves: tuple[tuple[Curve, ...], ...]
    lag_widths: tuple[float, ...]
    counts: tuple[int, ...]
    dimension: int

    @property
    def directions(self) -> tuple[Direction, ...]:
        return tuple(curve.direction for curve in self.curves[0])

    @property
    def variances(self) -> np.ndarray:
        """p·(1 − p), at which each category's curves should level off."""
        shares = np.array(self.counts) / sum(self.counts)
        return shares * (1 - shares)

    def along(self, code: int, axis: int) -> EmpiricalVariogram:
        """One curve, as a variogram of its own."""
        curve, width = self.curves[code][axis], self.lag_widths[axis]
        reach = width * math.ceil(curve.lag[-1] / width)
        variance = float(self.variances[code])
        return EmpiricalVariogram((curve,), variance, width, reach, self.dimension)


def indicator_variograms(
    categories: CategorySamples, progress: Progress = None
) -> IndicatorVariograms:
    """In 3-D, horizontal pairs are those at one level, and vertical ones those in one hole."""
    points, plan = categories.samples.coordinates, categories.plan
    if len(plan) < 2:
        raise SillmarkError(
            "All samples lie in one hole, which cannot show how far a category reaches sideways."
            " Add other holes."
        )
    upright: list[Curve] = []
    down, across = split(progress, points.shape[1] == 3, 2)
    flat, widths = default_lags(plan), []
    if points.shape[1] == 3:
        upright, width, thickness = _vertical(categories, down)
        levels, widths = np.rint((points[:, 2] - points[:, 2].min()) / thickness), [width]
        points = _apart(points[:, :2], levels, flat)
    binned = _binned(categories, points, flat, None, across)
    directions = _axes(binned) if len(plan) >= _FEWEST_FOR_DIRECTIONS else (Direction(),)
    curves = tuple(
        (*map(pairs.curve, directions), *upright[code : code + 1])
        for code, pairs in enumerate(binned)
    )
    return IndicatorVariograms(
        categories.labels,
        curves,
        (*[flat.width] * len(directions), *widths),
        tuple(np.bincount(categories.codes).tolist()),
        categories.samples.dimension,
    )


def _apart(points: np.ndarray, groups: np.ndarray, lags: Lags) -> np.ndarray:
    """Points in a plane, with the groups moved so far apart that no pair spans two."""
    points = points - points.min(axis=0)
    points[:, 0] += groups * (points[:, 0].max() + 2 * lags.maximum)
    return points


def _binned(
    categories: CategorySamples,
    points: np.ndarray,
    lags: Lags,
    direction: Direction | None,
    progress: Progress,
) -> list[BinnedPairs]:
    try:
        return [
            BinnedPairs(
                Samples(points, categories.codes == code),
                [direction] if direction else None,
                lag_width=lags.width,
                max_lag=lags.maximum,
                max_pairs=_MOST_PAIRS,
                progress=stage,
            )
            for code, stage in staged(progress, range(len(categories.labels)))
        ]
    except SillmarkError:
        if categories.samples.dimension == 2:
            raise
        raise _too_sparse() from None


def _too_sparse() -> SillmarkError:
    return SillmarkError(
        "Too few samples lie beside or above one another to show the categories' shapes in 3-D."
        " Check that the depths of all holes are measured alike, or map one level in 2-D."
    )


def _vertical(categories: CategorySamples, progress: Progress) -> tuple[list[Curve], float, float]:
    """The vertical curves, their lag width, and the thickness of what counts as one level."""
    points, holes = categories.samples.coordinates, categories.holes
    height = float(np.ptp(points[:, 2]))
    if not height:
        raise SillmarkError("All samples lie at one depth. Clear the depth field, to map in 2-D.")
    if thickness := categories.hole_step:
        above, below = categories.down_hole
        steps = np.abs(points[above, 2] - points[below, 2])
        contacts = np.count_nonzero(categories.codes[above] != categories.codes[below])
        reach = min(6 * steps.sum() / max(contacts, 1), height / 2)  # some six beds
        width = 1.001 * thickness * math.ceil(reach / thickness / _VERTICAL_LAGS)
        lags, stretch = Lags(width, width * max(round(reach / width), 3)), 1.0
        points, direction = _apart(points[:, 2:] * (0, 1), holes, lags), Direction()
    else:  # scattered points: a cone, in a site that is made as high as it is wide
        stretch, thickness = categories.plan.diagonal / height, height / 10
        lags = Lags(stretch * height / 16, stretch * height / 2)
        points, direction = points * (1, 1, stretch), VERTICAL
    binned = _binned(categories, points, lags, direction, progress)
    curves = [pairs.curve(direction) for pairs in binned]
    if not len(curves[0].lag):
        raise _too_sparse()
    upright = [replace(curve, direction=VERTICAL, lag=curve.lag / stretch) for curve in curves]
    return upright, lags.width / stretch, thickness


def _axes(binned: list[BinnedPairs]) -> tuple[Direction, ...]:
    """Two axes if an ellipse is far better than a circle for the sum of all the variograms."""
    each = [pairs.variogram(make_directions((0, 45, 90, 135))) for pairs in binned]
    curves = tuple(
        replace(own[0], semivariance=np.sum([curve.semivariance for curve in own], axis=0))
        for own in zip(*(variogram.curves for variogram in each))
    )
    if not all(curve.semivariance.any() for curve in curves):
        return (Direction(),)
    total = replace(each[0], curves=curves)
    circle = fit_least_squares(total, Nugget() + Exponential())
    ellipse = fit_least_squares(total, Nugget() + Exponential(1.0, (1.0, 1.0)))
    (major, minor), azimuth = ellipse.structures[0].ranges, ellipse.main_azimuth
    axes = make_directions((azimuth, (azimuth + 90) % 180))
    better = weighted_error(total, ellipse) < _BETTER * weighted_error(total, circle)
    paired = all(len(binned[0].curve(axis).lag) for axis in axes)
    return axes if better and paired and major > _LEAST_RATIO * minor else (Direction(),)
