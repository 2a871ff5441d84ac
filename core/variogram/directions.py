"""Directions, and the ways of sorting pairs into them.

A sorter gives each pair one small code. Directions may overlap, so each is a set of codes.
A pair on the very edge of a direction belongs to it, which matters for samples on a grid.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..messages import SillmarkError
from ..model.anisotropy import axes

MOST_DIRECTIONS = 12
_EDGE = 1e-7
"""Degrees by which a direction is widened, so that rounding cannot drop a pair on its edge."""


@dataclass(frozen=True)
class Direction:
    """The pairs within `tolerance` degrees of an axis, and within `bandwidth` of its line."""

    azimuth: float = 0.0
    tolerance: float = 90.0
    bandwidth: float = math.inf
    dip: float = 0.0

    def __post_init__(self) -> None:
        if not math.isfinite(self.azimuth + self.dip):
            raise SillmarkError("An azimuth must be a finite number of degrees from north.")
        if not 0 < self.tolerance <= 90:
            raise SillmarkError("The tolerance must be above 0° and at most 90°.")
        if not self.bandwidth > 0:
            raise SillmarkError("The bandwidth must be above zero. Leave it empty for none.")

    @property
    def is_omnidirectional(self) -> bool:
        return self.tolerance == 90 and math.isinf(self.bandwidth)

    def vector(self, dimension: int) -> np.ndarray:
        """The unit vector of the axis."""
        return axes(self.azimuth, self.dip if dimension == 3 else 0.0)[0, :dimension]

    def holds(self, azimuths: np.ndarray) -> np.ndarray:
        """Whether each azimuth is within the tolerance."""
        return np.abs((azimuths - self.azimuth + 90) % 180 - 90) <= self.tolerance + _EDGE


class Sorter(Protocol):
    code_count: int

    def codes(self, offsets: list[np.ndarray], squared: np.ndarray) -> np.ndarray | int:
        """A code for each pair, from its offset along each axis and its squared distance."""

    def members(self, direction: Direction) -> np.ndarray:
        """True for the codes that make up a direction."""


class Sectors:
    """For a few directions in the plane. The slope north/east falls steadily with azimuth, so one
    division and a few comparisons replace an arc tangent."""

    def __init__(self, directions: Sequence[Direction]) -> None:
        ends = {
            (direction.azimuth + side * (direction.tolerance + 2 * _EDGE)) % 180
            for direction in directions
            for side in (-1, 1)
            if direction.tolerance < 90
        }
        edges = np.array(sorted(ends))
        with np.errstate(divide="ignore"):
            self._slopes = 1 / np.tan(np.radians(edges))
        self._middles = (np.append(0, edges) + np.append(edges, 180)) / 2
        self.code_count = len(self._middles)

    def codes(self, offsets: list[np.ndarray], squared: np.ndarray) -> np.ndarray | int:
        if not len(self._slopes):
            return 0
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.divide(offsets[1], offsets[0], out=offsets[1])
        codes = np.zeros(slope.shape, dtype=np.uint8)
        for edge in self._slopes:
            codes += (slope < edge).view(np.uint8)
        return codes

    def members(self, direction: Direction) -> np.ndarray:
        return direction.holds(self._middles)


class Compass:
    """Every half degree in the plane, so that any direction can be put together afterwards.

    Even codes are the half degrees themselves, and odd ones the gaps between them.
    """

    code_count = 721
    azimuths = np.arange(code_count) / 4

    def codes(self, offsets: list[np.ndarray], squared: np.ndarray) -> np.ndarray | int:
        with np.errstate(divide="ignore", invalid="ignore"):
            slope = np.divide(offsets[1], offsets[0], out=offsets[1])
            halves = np.arctan(slope, out=slope)
            halves *= -360 / np.pi
            codes = (halves + (181 + 2 * _EDGE)).astype(np.int16)
            codes += (halves + (181 - 2 * _EDGE)).astype(np.int16)
        # Two samples at one place have no slope; they are in no lag, so any code will do.
        return np.clip(codes - np.int16(1), 0, self.code_count - 1)

    def members(self, direction: Direction) -> np.ndarray:
        return direction.holds(self.azimuths)


class Cones:
    """Any directions, with dips and bandwidths: one bit for each."""

    def __init__(self, directions: Sequence[Direction]) -> None:
        self._directions = list(directions)
        self.code_count = 2 ** len(directions)

    def codes(self, offsets: list[np.ndarray], squared: np.ndarray) -> np.ndarray | int:
        codes = np.zeros(squared.shape, dtype=np.uint16)
        for bit, direction in enumerate(self._directions):
            along = sum(o * share for o, share in zip(offsets, direction.vector(len(offsets))))
            across = squared - along * along
            inside = across <= squared * (math.sin(math.radians(direction.tolerance)) ** 2 + 1e-12)
            if math.isfinite(direction.bandwidth):
                inside &= across <= direction.bandwidth**2 * (1 + 1e-9)
            codes |= inside.astype(np.uint16) << bit
        return codes

    def members(self, direction: Direction) -> np.ndarray:
        return (np.arange(self.code_count) >> self._directions.index(direction)) % 2 == 1


def sorter_for(directions: Sequence[Direction], dimension: int) -> Sorter:
    """The quickest sorter that is exact for these directions."""
    if not 1 <= len(directions) <= MOST_DIRECTIONS:
        raise SillmarkError(f"Give from 1 to {MOST_DIRECTIONS} azimuths, or none for all at once.")
    flat = dimension == 2 and all(math.isinf(direction.bandwidth) for direction in directions)
    if flat or all(direction.is_omnidirectional for direction in directions):
        return Sectors(directions)
    return Cones(directions)
