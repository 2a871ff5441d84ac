"""Polygons with holes and several parts: which points and cells lie in them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .grid import Extent, Grid

_MOST_CELLS = 1_000_000


class Polygon:
    """Each of the `parts` is an outer ring and then its holes. A ring has a row for each corner."""

    def __init__(self, parts: Iterable[Iterable[Any]] = ()) -> None:
        rings = ([np.asarray(ring, dtype=float)[:, :2] for ring in part] for part in parts)
        self.parts = [part for part in rings if part]

    @classmethod
    def union(cls, polygons: Iterable[Polygon]) -> Polygon:
        return cls(part for polygon in polygons for part in polygon.parts)

    @classmethod
    def rectangle(cls, extent: Extent) -> Polygon:
        west, south, east, north = extent
        return cls([[[(west, south), (east, south), (east, north), (west, north)]]])

    def __bool__(self) -> bool:
        return bool(self.parts)

    @cached_property
    def _boxes(self) -> np.ndarray:
        return np.array([(*p[0].min(axis=0), *p[0].max(axis=0)) for p in self.parts]).reshape(-1, 4)

    @property
    def extent(self) -> Extent:
        west, south = self._boxes[:, :2].min(axis=0).tolist()
        east, north = self._boxes[:, 2:].max(axis=0).tolist()
        return west, south, east, north

    @property
    def area(self) -> float:
        """Parts that overlap count twice."""
        return sum(
            abs(_signed_area(ring)) * (-1 if index else 1)
            for part in self.parts
            for index, ring in enumerate(part)
        )

    def edges_near(self, extent: Sequence[float]) -> Iterator[np.ndarray]:
        """For each part whose box meets this one, rows of x and y at both ends of each edge."""
        boxes = self._boxes
        near = ((boxes[:, :2] <= extent[2:]) & (boxes[:, 2:] >= extent[:2])).all(axis=1)
        for index in np.flatnonzero(near):
            yield np.vstack([np.hstack([r, np.roll(r, -1, axis=0)]) for r in self.parts[index]])

    def cells(self, grid: Grid) -> np.ndarray:
        """True for the cells of a flat grid whose centres are inside, by the even-odd rule."""
        inside = np.zeros(grid.shape, dtype=bool)
        norths = grid.north - (np.arange(grid.rows)[::-1] + 0.5) * grid.cell_size
        for edges in self.edges_near(grid.extent):
            lines, _, easts = _crossings(edges, norths, "left")
            if len(lines):
                rows = grid.rows - 1 - lines
                columns = np.floor((easts - grid.west) / grid.cell_size + 0.5)
                columns = columns.clip(0, grid.columns).astype(np.intp)
                top, left, bottom, right = rows.min(), columns.min(), rows.max() + 1, columns.max()
                flips = np.zeros((bottom - top, right + 1 - left), dtype=bool)
                np.logical_xor.at(flips, (rows - top, columns - left), True)
                inside[top:bottom, left:right] |= np.logical_xor.accumulate(flips, axis=1)[:, :-1]
        return inside

    def shares(self, grid: Grid) -> np.ndarray:
        """The share of each cell of a flat grid that lies inside.

        Edges are cut at the grid's lines. Each piece adds the signed area to its east, which sums
        along a row to the area within the ring (Green's theorem).
        """
        sums = np.zeros((grid.rows, grid.columns + 2))
        for part in self.parts:
            for index, ring in enumerate(part):
                corners = (ring - (grid.west, grid.north)) * (1, -1) / grid.cell_size
                start, end = _pieces(corners, grid.columns, grid.rows)
                east, south = ((start + end) / 2).T
                height = (end - start)[:, 1] * np.sign(_signed_area(ring)) * (-1 if index else 1)
                kept = (south >= 0) & (south < grid.rows)
                rows, east = south[kept].astype(np.intp), east[kept].clip(0, grid.columns)
                columns, height = east.astype(np.intp), height[kept]
                np.add.at(sums, (rows, columns), height * (columns + 1 - east))
                np.add.at(sums, (rows, columns + 1), height * (east - columns))
        return sums.cumsum(axis=1)[:, :-2].round(9).clip(0, 1)

    def contains(self, points: np.ndarray) -> np.ndarray:
        """True for the points that lie inside, or on an edge."""
        inside = np.zeros(len(points), dtype=bool)
        rows = np.flatnonzero(in_extent(points, self.extent) if self else inside)
        if not len(rows):
            return inside
        rows = rows[np.argsort(points[rows, 1])]
        x, y = points[rows, :2].T
        for edges in self.edges_near((x.min(), y[0], x.max(), y[-1])):
            at, _, easts = _crossings(edges, y, "left")
            inside[rows] |= np.bincount(at[easts > x[at]], minlength=len(rows)) % 2 == 1
            at, edge, easts = _crossings(edges, y, "right")
            (x1, y1, x2, y2), own = edges[edge].T, x[at]
            along = (y1 == y2) & ((own - x1) * (own - x2) <= 0)
            inside[rows[at[along | np.isclose(easts, own, rtol=1e-14, atol=0)]]] = True
        return inside

    def even_points(self, count: int) -> np.ndarray:
        """About this many points inside, evenly spread. A sliver gets fewer, but at least one."""
        if not (self and self.area > 0):
            return np.empty((0, 2))
        west, south, east, north = self.extent
        size = max(self.area / count, (east - west) * (north - south) / _MOST_CELLS) ** 0.5
        grid = Grid.covering(self.extent, size)
        _, grid_south, grid_east, _ = grid.extent  # centred, so that no side is favoured
        grid = replace(
            grid, west=west - (grid_east - east) / 2, north=north + (south - grid_south) / 2
        )
        points = grid.centres()[self.cells(grid).ravel()]
        return points if len(points) else self.inner_point()[None]

    def inner_point(self) -> np.ndarray:
        """The middle of the widest span across the middle of a part."""
        spans = []
        for edges in self.edges_near(self.extent):
            north = (edges[:, 1].min() + edges[:, 1].max()) / 2
            ends = np.sort(_crossings(edges, np.array([north]), "left")[2]).reshape(-1, 2)
            spans += [(east - west, (west + east) / 2, north) for west, east in ends.tolist()]
        return np.array(max(spans)[1:] if spans else self.extent[:2])


def in_extent(points: np.ndarray, extent: Extent) -> np.ndarray:
    return ((points[:, :2] >= extent[:2]) & (points[:, :2] <= extent[2:])).all(axis=1)


def _signed_area(ring: np.ndarray) -> float:
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def _pieces(corners: np.ndarray, columns: int, rows: int) -> tuple[np.ndarray, np.ndarray]:
    """Both ends of each piece of a ring, cut at whole numbers up to these along each axis."""
    closed = np.vstack([corners, corners[:1]])
    cuts = [np.arange(len(closed), dtype=float)]
    for axis, count in enumerate((columns, rows)):
        along = closed[:, axis]
        edges = np.column_stack([cuts[0][:-1], along[:-1], cuts[0][1:], along[1:]])
        cuts.append(_crossings(edges, np.arange(count + 1.0), "left")[2])
    places = np.sort(np.concatenate(cuts))
    points = np.column_stack([np.interp(places, cuts[0], own) for own in closed.T])
    return points[:-1], points[1:]


def _crossings(
    edges: np.ndarray, norths: np.ndarray, side: Any
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Find where the edges cross east-west lines, which lie at `norths` in ascending order.

    Returns the line, the edge and the easting of each crossing. An edge includes its southern end,
    and also its northern end if `side` is `right`.
    """
    first = norths.searchsorted(np.minimum(edges[:, 1], edges[:, 3]), "left")
    counts = norths.searchsorted(np.maximum(edges[:, 1], edges[:, 3]), side) - first
    edge = np.repeat(np.arange(len(edges)), counts)
    lines = np.arange(len(edge)) + np.repeat(first + counts - counts.cumsum(), counts)
    x1, y1, x2, y2 = edges[edge].T
    with np.errstate(divide="ignore", invalid="ignore"):
        return lines, edge, x1 + (norths[lines] - y1) * (x2 - x1) / (y2 - y1)
