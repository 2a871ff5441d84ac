"""An image as a continuous surface, from which contours, bands and values at points all come."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, Callable

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.linalg import cho_factor, cho_solve
from scipy.ndimage import binary_dilation, map_coordinates

from ..messages import SillmarkError
from ..model.families import Spherical
from ..samples.grid import Grid
from ..samples.polygons import Polygon
from .tracing import cut, trace

_MARGIN = 3
"""The cells by which an image is carried past its edge, so that lines run straight up to it."""
_SMOOTH_NODES, _MOST_DIVISIONS = 160_000, 8
_NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
_AROUND = np.ones((3, 3), dtype=bool)
_PINNING_PASSES = 8


@dataclass(frozen=True, eq=False)
class Contour:
    """One line, with a row of east and north for each vertex. Higher values lie to its left."""

    value: float
    points: np.ndarray = field(repr=False)
    inferred: bool = False


@dataclass(frozen=True, eq=False)
class Surface:
    """Heights at the centres of `nodes`. They are the values, or else their logarithms.

    It is drawn on the `mapped` cells of `grid`, as far as those lie within the `boundary` and
    outside what is left `blank`.
    """

    grid: Grid
    mapped: np.ndarray = field(repr=False)
    boundary: Polygon | None
    nodes: Grid
    heights: np.ndarray = field(repr=False)
    logarithmic: bool
    blank: Polygon | None = None

    @classmethod
    def of(
        cls,
        image: np.ndarray,
        grid: Grid,
        boundary: Polygon | None = None,
        logarithmic: bool = False,
        smooth: bool = True,
    ) -> Surface:
        """From any image on a flat grid, with NaN where it has no value.

        To be `smooth`, large cells are divided by monotone cubic interpolation, which passes
        through each cell's value and makes no new peaks. Logarithms need values above zero.
        """
        if image.shape != grid.shape or grid.levels:
            raise SillmarkError("Contours need one image, with the rows and columns of its grid.")
        mapped = known = np.isfinite(image)
        if boundary:  # a cell whose centre is outside may still have a corner inside
            mapped = known | (binary_dilation(known, _AROUND) & ~boundary.cells(grid))
        logarithmic = logarithmic and bool((image[known] > 0).all())
        heights = np.where(known, image, np.nan)
        heights = _extended(np.log(heights) if logarithmic else heights)
        parts = int(math.sqrt(_SMOOTH_NODES / heights.size)) if smooth else 1
        parts = min(max(parts, 1), _MOST_DIVISIONS)
        for axis in (0, 1) if parts > 1 else ():
            count = heights.shape[axis]
            between = np.arange((count - 1) * parts + 1) / parts
            with np.errstate(over="ignore"):  # the reciprocal of a slope that is all but zero
                heights = PchipInterpolator(np.arange(count), heights, axis=axis)(between)
        size = grid.cell_size / parts
        beyond = (_MARGIN - 0.5) * grid.cell_size + size / 2
        nodes = Grid(grid.west - beyond, grid.north + beyond, size, *heights.shape[::-1])
        return cls(grid, mapped, boundary, nodes, np.ascontiguousarray(heights), logarithmic)

    def covers(self, points: np.ndarray) -> np.ndarray:
        """True for the points at which the surface is drawn."""
        cells = self.grid.locate(points)
        covered = (cells >= 0) & self.mapped.ravel()[cells]
        covered = covered & ~self.blank.contains(points) if self.blank else covered
        return covered & self.boundary.contains(points) if self.boundary else covered

    def at(self, points: np.ndarray) -> np.ndarray:
        """The value at each point, or NaN where the surface is not drawn."""
        heights = map_coordinates(self.heights, self._indices(points).T, order=1)
        return np.where(
            self.covers(points), np.exp(heights) if self.logarithmic else heights, np.nan
        )

    def contours(
        self, values: Iterable[float], inferred: Callable[[np.ndarray], np.ndarray] | None = None
    ) -> list[Contour]:
        """Each is a ring, or ends at the surface's edge or where `inferred` changes its answer."""
        found = []
        for value in values:
            lines = [self._points(line) for line in trace(self.heights, self._height(value))]
            lines = [line for line, covered in cut(lines, self.covers) if covered]
            parts = cut(lines, inferred) if inferred else [(line, False) for line in lines]
            found += [Contour(value, line, far) for line, far in parts]
        return found

    def above(self, value: float) -> Polygon:
        """Where the surface is higher than this. It reaches past the edge of what is drawn."""
        height = self._height(value)
        if height == -math.inf:
            height = float(self.heights.min()) - 1
        moat = np.pad(self.heights, 1, constant_values=height - 1 - abs(height))
        rings = [self._points(line - 1) for line in trace(moat, height) if len(line) > 3]
        sizes = np.array([_signed_area(ring) for ring in rings])
        parts = [[rings[at]] for at in np.argsort(sizes) if sizes[at] > 0]
        holes = [rings[at] for at in np.flatnonzero(sizes < 0)]
        for part in parts:  # a hole belongs to the smallest ring around it
            if holes:
                inside = Polygon([part]).contains(np.array([hole[0] for hole in holes]))
                part += [hole for hole, own in zip(holes, inside) if own]
                holes = [hole for hole, own in zip(holes, inside) if not own]
        return Polygon(parts)

    def through(self, points: np.ndarray, values: np.ndarray, reach: float) -> Surface:
        """The surface bent to pass through these values, and unchanged beyond `reach` of them.

        The residuals are kriged with a spherical structure of that range and a mean of zero.
        Points that share a cell can only be met on average.
        """
        usable = self.covers(points) & np.isfinite(values) & ((values > 0) | (not self.logarithmic))
        if not usable.any():
            return self
        indices = self._indices(points[usable])
        targets = np.log(values[usable]) if self.logarithmic else values[usable]
        residuals = targets - map_coordinates(self.heights, indices.T, order=1)
        radius = max(reach / self.nodes.cell_size, 2.0)
        heights = self.heights + _kriged(self.heights.shape, indices, residuals, radius)
        # Several close residuals may add up, but must not give a value that nothing supports.
        lowest = np.minimum(self.heights, targets.min())
        heights = np.clip(heights, lowest, np.maximum(self.heights, targets.max()))
        return replace(self, heights=_pinned(heights, indices, targets))

    def _height(self, value: float) -> float:
        if not self.logarithmic:
            return value
        return math.log(value) if value > 0 else -math.inf

    def _indices(self, points: np.ndarray) -> np.ndarray:
        offsets = (points[:, 1::-1] - (self.nodes.north, self.nodes.west)) * (-1, 1)
        return offsets / self.nodes.cell_size - 0.5

    def _points(self, indices: np.ndarray) -> np.ndarray:
        offsets = (indices[:, ::-1] + 0.5) * self.nodes.cell_size * (1, -1)
        return offsets + (self.nodes.west, self.nodes.north)


def _extended(image: np.ndarray) -> np.ndarray:
    """With a margin, and carried linearly into that and into its gaps. The rest is filled level."""
    image = np.pad(image, _MARGIN + 2, constant_values=np.nan)
    for _ in range(_MARGIN):
        known = np.isfinite(image)
        rows, columns = np.nonzero(binary_dilation(known, _AROUND) & ~known)
        near = np.array([image[rows + r, columns + c] for r, c in _NEIGHBOURS])
        next_out = np.array([image[rows + 2 * r, columns + 2 * c] for r, c in _NEIGHBOURS])
        linear = 2 * near - next_out
        image[rows, columns] = np.nanmean(np.where(np.isnan(linear).all(axis=0), near, linear), 0)
    image = image[2:-2, 2:-2]
    known = np.isfinite(image)
    return np.where(known, image, image[known].min() if known.any() else 0.0)


def _kriged(shape: Any, indices: np.ndarray, residuals: np.ndarray, radius: float) -> np.ndarray:
    """Simple kriging in its dual form, so that each sample touches only the nodes in its range."""
    correlation = Spherical(1, 1).correlation
    matrix = correlation(np.linalg.norm(indices[:, None] - indices, axis=2) / radius)
    factor = cho_factor(matrix + 1e-9 * np.eye(len(matrix)))
    image = np.zeros(shape)
    for centre, weight in zip(indices, cho_solve(factor, residuals).tolist()):
        first = np.ceil(centre - radius).clip(min=0).astype(int)
        end = np.minimum(np.floor(centre + radius) + 1, shape).astype(int)
        window = slice(first[0], end[0]), slice(first[1], end[1])
        rows, columns = np.ogrid[window]
        image[window] += weight * correlation(
            np.hypot(rows - centre[0], columns - centre[1]) / radius
        )
    return image


def _pinned(heights: np.ndarray, indices: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """A peak lies between the nodes, so the four around each sample take up what is still amiss."""
    corners = np.floor(indices).astype(int)[:, None] + [(0, 0), (0, 1), (1, 0), (1, 1)]
    around = corners[..., 0], corners[..., 1]
    sharing = np.zeros(heights.shape)
    np.add.at(sharing, around, 1)
    for _ in range(_PINNING_PASSES):
        amiss = targets - map_coordinates(heights, indices.T, order=1)
        np.add.at(heights, around, amiss[:, None] / sharing[around])
    return heights


def _signed_area(ring: np.ndarray) -> float:
    """Above zero for a ring that runs anticlockwise."""
    x, y = (ring - ring[0]).T
    return float((x[:-1] * y[1:] - x[1:] * y[:-1]).sum()) / 2
