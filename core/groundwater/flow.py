"""The hydraulic gradient and the direction of flow, from water levels.

Water is taken to flow straight down the gradient, as it does in an isotropic aquifer. An azimuth
is the direction towards which it flows, in degrees clockwise from grid north.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Callable

import numpy as np
from scipy.special import stdtrit

from ..drawing.levels import round_step
from ..limits import MAX_CONTOURS
from ..messages import SillmarkError
from ..model.model import Model
from ..samples.grid import Grid

_COMPASS = (
    "north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west",
)  # fmt: skip
_IN_LINE = 1e-3
"""Wells whose spread across their line is this share of that along it fix no plane."""
_ARROWS, _CONTOURS = 40, 20


def compass(azimuth: float) -> str:
    """The nearest of eight directions, in words."""
    return _COMPASS[round(azimuth / 45) % 8]


def azimuth_of(east: np.ndarray | float, north: np.ndarray | float) -> np.ndarray:
    return np.degrees(np.arctan2(east, north)) % 360


@dataclass(frozen=True, eq=False)
class Plane:
    """The least-squares plane through some water levels.

    It has the `level` at the wells' `centre`, and falls by `fall` for each unit of distance towards
    the `azimuth`. `margin` is half the azimuth's 90 % interval in degrees: 180 if the plane may be
    level, and NaN for three wells. `breadth` is the wells' least spread as a share of their most.
    """

    centre: np.ndarray = field(repr=False)
    level: float
    fall: float
    azimuth: float
    margin: float
    breadth: float

    def downstream(self, points: np.ndarray) -> np.ndarray:
        """How far each point lies from the centre, in the direction of flow."""
        angle = math.radians(self.azimuth)
        return (points - self.centre) @ (math.sin(angle), math.cos(angle))

    def at(self, points: np.ndarray) -> np.ndarray:
        return self.level - self.fall * self.downstream(points)


def fit_plane(points: np.ndarray, levels: np.ndarray) -> Plane:
    """From three wells or more.

    >>> plane = fit_plane(np.array([(0, 0), (100, 0), (0, 100)]), np.array([10.0, 9, 10]))
    >>> round(plane.fall, 6), round(plane.azimuth)
    (0.01, 90)
    """
    centre, level = points.mean(axis=0), float(levels.mean())
    offsets = points - centre
    scatter = offsets.T @ offsets
    least, most = np.sqrt(np.linalg.eigvalsh(scatter).clip(min=0)).tolist()
    if len(points) < 3 or least <= _IN_LINE * most:
        raise SillmarkError(
            "The wells lie on one line, so they cannot show which way the water flows. Add a well"
            " to one side of that line."
        )
    inverse = np.linalg.inv(scatter)
    slopes = inverse @ (offsets.T @ (levels - level))
    fall, margin = float(np.hypot(*slopes)), math.nan
    if spare := len(points) - 3:
        variance = np.square(levels - level - offsets @ slopes).sum() / spare
        margin = _margin(slopes, inverse * variance, float(stdtrit(spare, 0.95)))
    return Plane(centre, level, fall, float(azimuth_of(*-slopes)), margin, least / most)


def _margin(slopes: np.ndarray, covariance: np.ndarray, quantile: float) -> float:
    """By Fieller's method: the turns at which the slope across the flow may still be zero."""
    turns = np.radians(np.arange(-90, 90.05, 0.1))
    angles = math.atan2(slopes[1], slopes[0]) + turns
    across = np.column_stack([-np.sin(angles), np.cos(angles)])
    errors = np.sqrt(np.einsum("ij,jk,ik->i", across, covariance, across))
    possible = np.abs(across @ slopes) <= quantile * errors
    if possible[0]:
        return 180.0
    return float(np.degrees(np.abs(turns[possible]).max(initial=0.0)))


def level_values(low: float, high: float, interval: float | None = None) -> tuple[float, ...]:
    """Contour values at one interval, so that their spacing on the map shows the gradient.

    >>> level_values(91.4, 93.2, 0.5)
    (91.5, 92.0, 92.5, 93.0)
    """
    if interval is None:
        interval = round_step((high - low) / _CONTOURS or 1.0)
    if (high - low) / interval > MAX_CONTOURS - 1:
        raise SillmarkError(
            f"The levels run from {low:.6g} to {high:.6g}, so an interval of {interval:g} gives"
            f" more than {MAX_CONTOURS} contours. Use a wider one."
        )
    steps = range(math.ceil(low / interval), math.floor(high / interval) + 1)
    return tuple(float(f"{step * interval:.12g}") for step in steps)


@dataclass(frozen=True, eq=False)
class Arrows:
    """Each runs from its tail to its head. `fall` is in levels for each unit of distance."""

    tails: np.ndarray
    heads: np.ndarray
    fall: np.ndarray
    azimuth: np.ndarray


def flow_arrows(
    levels_at: Callable[[np.ndarray], np.ndarray], grid: Grid, mapped: np.ndarray
) -> Arrows:
    """Arrows of one length, spread evenly over the `mapped` cells of a grid.

    Each shows the mean slope over its own length, so that a single well does not turn it.
    """
    step = max(round(math.sqrt(np.count_nonzero(mapped) / _ARROWS)), 1)
    lattice = np.zeros(grid.shape, dtype=bool)
    lattice[(grid.rows - 1) % step // 2 :: step, (grid.columns - 1) % step // 2 :: step] = True
    centres, reach = grid.centres()[(lattice & mapped).ravel()], step * grid.cell_size / 4
    downhill = np.column_stack(
        [levels_at(centres - offset) - levels_at(centres + offset) for offset in reach * np.eye(2)]
    ) / (2 * reach)
    sloping = np.hypot(*downhill.T) > 0
    centres, downhill = centres[sloping], downhill[sloping]
    fall = np.hypot(*downhill.T)
    half = reach * downhill / fall[:, None]
    return Arrows(centres - half, centres + half, fall, azimuth_of(*downhill.T))


def along_flow(model: Model, azimuth: float, dimension: int) -> Model:
    """The model with each structure's first range along the flow, as the start of a new fit."""
    structures = []
    for own in model.structures:
        across = own.ranges[1:] or own.ranges * (dimension - 1)
        turned = replace(own, ranges=(own.ranges[0], *across), azimuth=round(azimuth, 1) % 180)
        structures.append(turned)
    return replace(model, structures=tuple(structures))
