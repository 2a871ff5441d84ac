"""Directions in 3-D. Sites are far wider than they are deep, so steep directions get shorter
lags."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..messages import SillmarkError
from ..model.anisotropy import axes, bearing
from ..model.model import Model
from ..model.sills import primary_sill
from ..samples.samples import Samples
from .directions import Cones, Direction, Sorter, sorter_for

STEEP = 60.0
"""A direction that dips by more than this takes the vertical lags."""
_TOLERANCE = 22.5
_COURSES = 12
_LAYERS = 20
"""By default, a pair along a flat direction lies within this share of the site's thickness."""
_SAME_DAY = 1e-6


@dataclass(frozen=True)
class DownHole(Direction):
    """The pairs within one borehole, whichever way it runs. `courses` are unit vectors along a
    fair choice of the holes, and `azimuth` and `dip` are those of their mean."""

    courses: tuple[tuple[float, ...], ...] = ((0.0, 0.0, -1.0),)

    @property
    def is_omnidirectional(self) -> bool:
        return False


@dataclass(frozen=True)
class InTime(DownHole):
    """The pairs of visits to one well. Their lags are in days."""


@dataclass(frozen=True)
class Layered(Direction):
    """The pairs of a direction that also lie within `height` of its plane, like GSLIB's vertical
    bandwidth. Without that, a level cone soon spans all the layers of a thin site."""

    height: float = math.inf
    roll: float = 0.0


class _LayeredCones(Cones):
    def codes(self, offsets: list[np.ndarray], squared: np.ndarray) -> np.ndarray | int:
        codes = np.asarray(super().codes(offsets, squared))
        for bit, direction in enumerate(self._directions):
            if isinstance(direction, Layered):
                normal = axes(direction.azimuth, direction.dip, direction.roll)[2]
                off = sum(o * share for o, share in zip(offsets, normal) if abs(share) > 1e-12)
                outside = np.abs(off) > direction.height * (1 + 1e-9)
                codes &= ~(outside.astype(np.uint16) << bit)
        return codes


def sorter_in_depth(directions: Sequence[Direction], dimension: int) -> Sorter:
    """As `sorter_for`, which knows nothing of layers."""
    sorter = sorter_for(directions, dimension)
    layered = dimension == 3 and any(isinstance(direction, Layered) for direction in directions)
    return _LayeredCones(directions) if layered else sorter


def is_steep(direction: Direction) -> bool:
    """Whether it takes the vertical lags."""
    if isinstance(direction, DownHole):
        return True
    return not direction.is_omnidirectional and abs(direction.vector(3)[2]) > math.sin(
        math.radians(STEEP)
    )


def direction_name(direction: Direction) -> str:
    """Such as `30°`, `30°, dip 10°`, `vertical` or `down-hole`."""
    if isinstance(direction, DownHole):
        return "in time" if isinstance(direction, InTime) else "down-hole"
    if direction.is_omnidirectional:
        return "in space" if isinstance(direction, Layered) else "all directions"
    if abs(direction.dip) == 90:
        return "vertical"
    return f"{direction.azimuth:.4g}°" + (f", dip {direction.dip:.3g}°" if direction.dip else "")


def thickness(samples: Samples) -> float:
    """From the lowest sample to the highest."""
    return float(samples.bounds[1][2] - samples.bounds[0][2])


def hole_spans(samples: Samples) -> tuple[np.ndarray, np.ndarray]:
    """For each hole with some length, the offset from end to end, and its count of samples."""
    holes, points = samples.hole_numbers, samples.coordinates
    order = np.lexsort((*points.T, holes))
    last = np.append(np.flatnonzero(np.diff(holes[order])), len(order) - 1)
    first = np.append(0, last[:-1] + 1)
    spans = points[order[first]] - points[order[last]]
    long = spans.any(axis=1)
    return spans[long], (last - first + 1)[long]


def down_hole(samples: Samples) -> DownHole:
    """The down-hole direction of these samples."""
    spans, counts = hole_spans(samples.variable(0))
    if samples.dimension != 3 or not len(spans):
        raise SillmarkError(
            "No borehole has samples at two depths, so there is no down-hole variogram."
            " Give the depths, and the field that names the holes."
        )
    if samples.timed:
        return InTime(0.0, dip=90.0)
    units = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    order = np.lexsort(units.T)
    shares = (np.arange(_COURSES) + 0.5) / _COURSES * counts.sum()
    courses = units[order[np.cumsum(counts[order]).searchsorted(shares)]]
    mean = np.linalg.eigh(courses.T @ courses)[1][:, -1]
    azimuth, dip = bearing(-mean if mean[2] > 0 else mean)
    return DownHole(azimuth, dip=dip, courses=tuple(map(tuple, courses.tolist())))


def aimed(
    samples: Samples,
    azimuth: float,
    dip: float = 0.0,
    tolerance: float | None = None,
    bandwidth: float | None = None,
    roll: float = 0.0,
) -> Direction:
    """A direction in 3-D. With no `bandwidth`, one that is not steep keeps close to its plane."""
    width = math.inf if bandwidth is None else bandwidth
    plain = Direction(azimuth, _TOLERANCE if tolerance is None else tolerance, width, dip)
    free = bandwidth is not None or plain.is_omnidirectional
    if is_steep(plain) or (free and not samples.timed):
        return plain
    height = _SAME_DAY if samples.timed else thickness(samples) / _LAYERS
    return Layered(azimuth, plain.tolerance, width, dip, height, roll)


def depth_directions(
    samples: Samples,
    model: Model | None = None,
    *,
    azimuth: float | None = None,
    tolerance: float | None = None,
    bandwidth: float | None = None,
) -> tuple[Direction, ...]:
    """The major, minor and third axes of the model's main structure, for samples in 3-D.

    With an `azimuth`, or no ellipsoid, the first two are level. Where the samples lie in holes,
    down-hole takes the place of a vertical third axis if the holes are vertical too, and otherwise
    comes fourth.
    """
    shaped = [s for s in (model.structures if model else ()) if len(s.ranges) == 3]
    turn, dip, roll = azimuth or 0.0, 0.0, 0.0
    if shaped and azimuth is None:
        main = max(shaped, key=lambda structure: primary_sill(structure.sill))
        turn, dip, roll = main.azimuth, main.dip, main.roll
    frame, directions = axes(turn, dip, roll), []
    for vector, normal in zip(frame, frame[[2, 2, 0]]):
        along, down = bearing(vector)
        if round(along, 6) % 360 >= 180:
            along, down = along - 180, -down
        along, down = (0.0, 90.0) if abs(down) > 89.95 else (round(along, 1), round(down, 1) + 0.0)
        _, left, top = axes(along, down)
        twist = math.degrees(math.atan2(-normal @ left, normal @ top))
        directions.append(aimed(samples, along % 360, down, tolerance, bandwidth, round(twist, 1)))
    if not len(hole_spans(samples.variable(0))[0]):
        return tuple(directions)
    holes = down_hole(samples)
    alike = directions[2].dip == 90 and all(abs(course[2]) > 0.98 for course in holes.courses)
    return (*directions[: 3 - alike], holes)


def time_directions(samples: Samples, level: Sequence[Direction] = ()) -> tuple[Direction, ...]:
    """Within a round, along the `level` directions or else all together; and then in time."""
    revisited = len(hole_spans(samples.variable(0))[0]) > 0
    return (*(level or [aimed(samples, 0, tolerance=90)]), *[InTime(0.0, dip=90.0)] * revisited)


def directions_to_fit(samples: Samples, tilted: bool = True) -> tuple[Direction, ...]:
    """Enough directions in 3-D to fix an ellipsoid: four level ones, the vertical, down the
    holes, and if `tilted` four that dip through the site."""
    level = [aimed(samples, azimuth) for azimuth in (0, 45, 90, 135)]
    if samples.timed:
        return time_directions(samples, level)
    if not thickness(samples):
        return tuple(level)
    dip = float(np.clip(round(math.degrees(2 * thickness(samples) / samples.diagonal)), 5, 45))
    dipping = [aimed(samples, azimuth, dip) for azimuth in (0, 90, 180, 270) if tilted]
    return (*level, *dipping, *depth_directions(samples)[2:])
