"""What a drag does to a model. No Qt here."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.model.model import Model
from ...core.model.sills import primary_sill
from ...core.model.structure import Structure
from ...core.variogram.directions import Direction


def tidy(value: float) -> float:
    """Three figures: a mouse gives no more."""
    return float(f"{value:.3g}")


def with_structure(model: Model, index: int, structure: Structure) -> Model:
    return replace(
        model, structures=(*model.structures[:index], structure, *model.structures[index + 1 :])
    )


def shown_range(structure: Structure, direction: Direction) -> float:
    """The range that a plot of this direction shows."""
    if direction.is_omnidirectional:
        return float(
            np.exp(np.mean(np.log([r for r in structure.ranges[:2] if r < math.inf] or [math.inf])))
        )
    return structure.range_along(direction.vector(2))


def moved_sill(sill: float, start: float, now: float) -> float:
    """A sill after its handle went from one height to another. A handle that was held at the
    plot's edge, below its true place, scales the sill instead."""
    moved = sill * now / start if sill > start * (1 + 1e-9) > 0 else sill + now - start
    return tidy(max(moved, 0.0))


def drag_nugget(model: Model, start: np.ndarray, now: np.ndarray) -> Model:
    origin = moved_sill(model.origin, start[1], now[1])
    return replace(model, nugget=tidy(max(origin - primary_sill(model.error), 0.0)))


def drag_structure(
    model: Model,
    index: int,
    direction: Direction,
    first: Direction,
    start: np.ndarray,
    now: np.ndarray,
) -> Model:
    """Height sets the sill, and distance scales the axis that lies nearest to `direction`.

    A round structure stays round in the `first` plot, and becomes an ellipse in any other.
    """
    structure = model.structures[index]
    factor = max(now[0] / start[0], 0.01)
    ranges, azimuth = list(structure.ranges), structure.azimuth
    if len(ranges) == 1 and direction != first and abs(factor - 1) > 0.03:
        ranges, azimuth = (
            ranges * 2,
            first.azimuth
            if abs(direction.azimuth - first.azimuth) == 90
            else (direction.azimuth + 90) % 180,
        )
    if len(ranges) == 1 or direction.is_omnidirectional:
        ranges = [tidy(length * factor) for length in ranges]
    else:
        axis = int(not Direction(azimuth, 45).holds(np.array(direction.azimuth)))
        ranges[axis] = tidy(ranges[axis] * factor)
    sill = moved_sill(primary_sill(structure.sill), start[1], now[1])
    return with_structure(
        model, index, replace(structure, sill=sill, ranges=tuple(ranges), azimuth=azimuth)
    )


def drag_axis(model: Model, index: int, axis: int, start: np.ndarray, now: np.ndarray) -> Model:
    """The tip of an axis, dragged to (east, north), turns and stretches the ellipse."""
    structure = model.structures[index]
    ranges = list(structure.ranges * 2 if len(structure.ranges) == 1 else structure.ranges)
    ranges[axis] = tidy(ranges[axis] * max(float(np.hypot(*now) / np.hypot(*start)), 0.01))
    azimuth = round(bearing(now) - 90 * axis) % 180
    return with_structure(model, index, replace(structure, ranges=tuple(ranges), azimuth=azimuth))


def bearing(point: np.ndarray) -> float:
    """Degrees clockwise from north."""
    return math.degrees(math.atan2(point[0], point[1]))
