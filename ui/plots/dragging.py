"""What a drag does to a model. No Qt here."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.model.anisotropy import axes
from ...core.model.model import Model
from ...core.model.structure import Structure
from ...core.variogram.curves import EmpiricalVariogram, Pair
from ...core.variogram.directions import Direction

_NEAR_AN_AXIS = 30.0


def tidy(value: float) -> float:
    """Three figures: a mouse gives no more."""
    return float(f"{value:.3g}")


def with_structure(model: Model, index: int, structure: Structure) -> Model:
    return replace(
        model, structures=(*model.structures[:index], structure, *model.structures[index + 1 :])
    )


def shown_range(structure: Structure, direction: Direction, dimension: int) -> float:
    """The range that a plot of this direction shows."""
    if direction.is_omnidirectional:
        finite = [length for length in structure.ranges[:2] if length < math.inf]
        return float(np.exp(np.mean(np.log(finite or [math.inf]))))
    return structure.range_along(direction.vector(dimension))


def drag_sill(model: Model, name: str, pair: Pair, start: np.ndarray, now: np.ndarray) -> Model:
    """A sill after its handle went from one height to another. A handle that was held at the
    plot's edge, short of its true place, scales the sill instead."""
    sill, before, after = float(model.sills()[name][pair]), float(start[1]), float(now[1])
    moved = (
        sill * after / before if abs(sill) > abs(before) * (1 + 1e-9) > 0 else sill + after - before
    )
    return model.with_sill(name, pair, tidy(moved if pair[0] != pair[1] else max(moved, 0.0)))


def drag_structure(
    model: Model,
    index: int,
    empirical: EmpiricalVariogram,
    direction: Direction,
    start: np.ndarray,
    now: np.ndarray,
) -> Model:
    """Height sets the sill, and distance scales the axis that lies nearest to `direction`.

    Between the axes of an ellipse, it scales both. A round structure stays round in the first
    plot, and is stretched in any other.
    """
    structure, dimension = model.structures[index], empirical.dimension
    factor, first = max(now[0] / start[0], 0.01), empirical.curves[0].direction
    if len(structure.ranges) == 1 and direction != first and abs(factor - 1) > 0.03:
        across = dimension == 3 or abs(direction.azimuth - first.azimuth) == 90
        azimuth = first.azimuth if across else (direction.azimuth + 90) % 180
        structure = replace(stretchable(structure, dimension, azimuth), dip=first.dip)
    ranges = np.array(structure.ranges)
    scaled: Any = slice(None)
    if direction.is_omnidirectional:
        scaled = slice(2)
    elif len(ranges) > 1:
        frame = axes(structure.azimuth, structure.dip, structure.roll)[: len(ranges), :dimension]
        cosines = np.abs(frame @ direction.vector(dimension))
        oblique = dimension == 2 and cosines.max() < math.cos(math.radians(_NEAR_AN_AXIS))
        scaled = slice(2) if oblique else cosines.argmax()
    ranges[scaled] = np.vectorize(tidy)(ranges[scaled] * factor)
    model = with_structure(model, index, replace(structure, ranges=ranges))
    return drag_sill(model, f"{index + 1}.sill", empirical.pair, start, now)


def stretchable(structure: Structure, dimension: int, azimuth: float = 0.0) -> Structure:
    """The same shape with a range for each axis. A round one gets this azimuth."""
    ranges = structure.ranges
    turned = replace(structure, azimuth=azimuth) if len(ranges) == 1 else structure
    return replace(turned, ranges=ranges + ranges[-1:] * (dimension - len(ranges)))


def drag_axis(model: Model, index: int, axis: int, start: np.ndarray, now: np.ndarray) -> Model:
    """The tip of an axis, dragged to (east, north), turns and stretches the ellipse."""
    structure = model.structures[index]
    ranges = list(stretchable(structure, 2).ranges)
    ranges[axis] = tidy(ranges[axis] * max(float(np.hypot(*now) / np.hypot(*start)), 0.01))
    azimuth = round(bearing(now) - 90 * axis) % 180
    return with_structure(model, index, replace(structure, ranges=tuple(ranges), azimuth=azimuth))


def bearing(point: np.ndarray) -> float:
    """Degrees clockwise from north."""
    return math.degrees(math.atan2(point[0], point[1]))
