"""Sums over pairs for one variable or two, all from the one routine that sums squared differences.

A product is a difference of squares: 4·u·v = (u + v)² − (u − v)².
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..progress import Progress, split, staged
from ..samples.samples import Samples, group_rows
from .pairs import PairSums

Summer = Callable[[np.ndarray, np.ndarray, Progress], PairSums]
"""From points and their values to the sums over their pairs."""
_FEWEST_SHARED, _LEAST_SHARE = 30, 0.5
"""A cross variogram needs this many common points, or this share of the sparser variable's."""


@dataclass(frozen=True, eq=False)
class Scattered:
    """Values on a model's scale. `points` has a last column for the hole if pairs stay in one."""

    points: np.ndarray
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Sums:
    """The sums over pairs, and the `unit` of the result. A cross variogram subtracts `less`."""

    sums: PairSums
    variance: float
    less: PairSums | None = None
    unit: float = 1.0
    covariance: bool = False


def direct_sums(one: Scattered, summer: Summer, progress: Progress) -> Sums:
    variance = float(one.values.var(ddof=1)) if len(one.values) > 1 else 0.0
    return Sums(summer(one.points, one.values, progress), variance)


def at_common_points(one: Scattered, other: Scattered) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The points that have both variables, and the mean of each there."""
    points = np.vstack([one.points, other.points])
    places = group_rows(points)
    size, halves = places.max() + 1, np.split(places, [len(one.points)])
    counts = [np.bincount(half, minlength=size) for half in halves]
    both = (counts[0] > 0) & (counts[1] > 0)
    first, second = (
        np.bincount(half, variable.values, size)[both] / count[both]
        for half, variable, count in zip(halves, (one, other), counts)
    )
    return points[np.unique(places, return_index=True)[1][both]], first, second


def share_points(one: Samples, other: Samples) -> bool:
    """Whether two variables have enough points in common for a cross variogram."""
    common = at_common_points(*(Scattered(s.coordinates, s.values) for s in (one, other)))[0]
    sparser = min(one.place_count, other.place_count)
    return len(common) >= max(min(_FEWEST_SHARED, _LEAST_SHARE * sparser), 3)


def cross_sums(one: Scattered, other: Scattered, summer: Summer, progress: Progress) -> Sums:
    """For the cross variogram, from the points that have both variables."""
    points, first, second = at_common_points(one, other)
    sizes = [float(values.std()) or 1.0 for values in (first, second)]
    u, v = (first - first.mean()) / sizes[0], (second - second.mean()) / sizes[1]
    adding, subtracting = split(progress, 1, 1)
    plus, minus = summer(points, u + v, adding), summer(points, u - v, subtracting)
    unit = sizes[0] * sizes[1]
    return Sums(plus, unit * float(u @ v) / max(len(u) - 1, 1), minus, unit / 4)


def covariance_sums(
    one: Scattered, other: Scattered, summer: Summer, most: int | None, progress: Progress
) -> Sums:
    """For the cross covariance, from every pair with one sample of each variable.

    The pairs within a variable must cancel exactly, so `summer` may not thin them. Instead, at
    most `most` samples of each variable are used.
    """
    parts, unit, rng = [], 1.0, np.random.default_rng(0)
    for variable in (one, other):
        size = float(variable.values.std()) or 1.0
        rows = rng.permutation(len(variable.values))[:most]
        parts.append(
            (variable.points[rows], (variable.values[rows] - variable.values.mean()) / size)
        )
        unit *= size
    (here, u), (there, v) = parts
    points = np.vstack([here, there])
    jobs = ((points, np.append(u, -v)), (points, np.append(u, v)), *parts)
    plus, minus, first, second = (summer(*job, stage) for job, stage in staged(progress, jobs))
    sums = plus.sums - first.sums - second.sums
    sums[2] = (plus.sums[2] - minus.sums[2]) / 2  # twice the products, as if they were squares
    thinned = len(points) < len(one.points) + len(other.points)
    return Sums(replace(plus, sums=sums, thinned=thinned), 0.0, None, unit, covariance=True)
