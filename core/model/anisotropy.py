"""Axes of an ellipse or ellipsoid, in (east, north, up)."""

from __future__ import annotations

import math

import numpy as np

from ..messages import SillmarkError


def axes(azimuth: float, dip: float = 0.0, roll: float = 0.0) -> np.ndarray:
    """Unit vectors of the major, minor and third axes, one a row.

    The major axis points to `azimuth`, clockwise from north, and `dip` degrees below the
    horizontal. The minor axis starts level, to its left. `roll` then lifts the minor axis about
    the major one, as GSLIB's third angle does.
    """
    turn, tilt, twist = (math.radians(angle) for angle in (azimuth, dip, roll))
    ahead = np.array([math.sin(turn), math.cos(turn), 0.0])
    left = np.array([-math.cos(turn), math.sin(turn), 0.0])
    up = np.array([0.0, 0.0, 1.0])
    major = math.cos(tilt) * ahead - math.sin(tilt) * up
    top = math.sin(tilt) * ahead + math.cos(tilt) * up
    cos, sin = math.cos(twist), math.sin(twist)
    return np.array([major, cos * left + sin * top, cos * top - sin * left])


def reduction(
    lengths: tuple[float, ...], azimuth: float, dip: float, roll: float, dimension: int
) -> np.ndarray:
    """The matrix M for which |offset @ M| is 1 on the ellipsoid with these semi-axes.

    An ellipsoid used in 2-D is its horizontal section.
    """
    if len(lengths) == 1:
        return np.eye(dimension) / lengths[0]
    if len(lengths) < dimension:
        raise SillmarkError(
            "The samples are in 3-D, but an ellipse with two lengths says nothing of the vertical."
            " Give three, as in spherical(400, 200, 40), or one."
        )
    return axes(azimuth, dip, roll)[: len(lengths), :dimension].T / np.array(lengths)


def bearing(vector: np.ndarray) -> tuple[float, float]:
    """The azimuth, from 0° to 360°, and the dip of a vector."""
    east, north, up = vector
    dip = math.degrees(math.atan2(-up, math.hypot(east, north)))
    return math.degrees(math.atan2(east, north)) % 360, dip


def upright(
    lengths: tuple[float, ...], azimuth: float, dip: float, roll: float
) -> tuple[tuple[float, ...], float, float, float]:
    """The same ellipsoid, with its steepest axis third, the longer of the others first, an azimuth
    below 180°, and a roll within 90°."""
    frame = axes(azimuth, dip, roll)
    third = int(np.abs(frame[:, 2]).argmax())
    first, second = sorted({0, 1, 2} - {third}, key=lambda axis: (-lengths[axis], axis))
    azimuth, dip = bearing(frame[first])
    if azimuth >= 180:
        azimuth, dip = azimuth - 180, -dip
    _, left, top = axes(azimuth, dip)
    roll = math.degrees(math.atan2(frame[second] @ top, frame[second] @ left))
    return (lengths[first], lengths[second], lengths[third]), azimuth, dip, (roll + 90) % 180 - 90
