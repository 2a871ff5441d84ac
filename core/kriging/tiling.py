"""Overlapping tiles that depend only on the samples, so every target has one answer.

Space is stretched until the model is roughly isotropic, and halved again and again until a tile
and its margin hold few samples. A tile's system takes the samples nearest to its centre, which
reach well past its margin, and rings of ever thinner samples beyond them, which carry the
large scales and span gaps. Each tile's weight falls smoothly to zero across its margin.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from scipy.spatial import cKDTree

from ..model.covariance import Points
from ..model.model import Model
from ..model.sills import primary_sill
from ..parallel import worker_count
from ..progress import Progress, report
from ..samples.samples import group_rows

_MARGIN = 0.25
"""How far a tile reaches past its edge, as a share of its half-width."""
_WITHIN = {2: 72, 3: 160}
"""The most samples in the ball that just holds a tile and its margin, by dimension."""
_NEAREST = {2: 96, 3: 200}
_RINGS = {2: {0: 14, 1: 14}, 3: {0: 28, 1: 28}}
"""By dimension, how many samples a tile takes from each lattice, whose cells are up to 2^key times
the radius of its nearest samples."""
_GAP_RINGS = {2: {-3: 64, -2: 48, -1: 24, 2: 14}, 3: {}}
"""Extra rings for a tile in a gap. Its nearest samples lie on one side, and these surround it."""
_LOPSIDED = 0.25
"""A tile is in a gap if the middle of its nearest samples is this share of their radius away."""
_OVERVIEW = 900
"""The most samples of a variable from which a constant or a plane is estimated."""
_DEEPEST = 90
_TILES_AT_ONCE = 64


@dataclass(frozen=True)
class Patch:
    """One tile's samples, the targets that it reaches, and its weight at each of them."""

    samples: np.ndarray
    targets: np.ndarray
    weights: np.ndarray


def isotropic_frame(model: Model, dimension: int) -> np.ndarray:
    """A matrix that makes the model roughly isotropic: its structures' ellipsoids, averaged by
    their steepness at the origin. No axis is shrunk more than fiftyfold."""
    total = np.zeros((dimension, dimension))
    for structure in model.structures:
        matrix = structure.reduction(dimension)
        total += (
            primary_sill(structure.sill) * matrix @ matrix.T / max(np.abs(matrix).max(), 1e-300)
        )
    values, vectors = np.linalg.eigh(total)
    if values[-1] - values[0] <= 1e-9 * values[-1]:
        return np.eye(dimension)
    vectors *= np.where(vectors[np.abs(vectors).argmax(axis=0), np.arange(dimension)] < 0, -1, 1)
    return vectors * np.sqrt(np.maximum(values / values[-1], 50.0**-2))


class Tiling:
    """The tiles of some sites, as a binary tree."""

    def __init__(self, model: Model, sites: Points, progress: Progress = None) -> None:
        self._dimension = dimension = sites.coordinates.shape[1]
        self._frame = isotropic_frame(model, dimension)
        self._origin = sites.coordinates.min(axis=0)
        points = (sites.coordinates - self._origin) @ self._frame
        low, high = points.min(axis=0), points.max(axis=0)
        # Sides in these proportions keep their shape when the longest is halved.
        self._root = (float((high - low).max()) or 1.0) * 2 ** (-np.arange(dimension) / dimension)
        self._middle = (low + high) / 2
        numbers = sites.variable_numbers()
        self._variables = [
            _Thinned(points, np.flatnonzero(numbers == number), self._root[0])
            for number in np.unique(numbers)
        ]
        self.overview = np.concatenate([own.spread(_OVERVIEW, progress) for own in self._variables])
        self._grow(progress)

    def _half_widths(self, depth: int) -> np.ndarray:
        axis = np.arange(self._dimension)
        return self._root / 2.0 ** ((depth + self._dimension - 1 - axis) // self._dimension)

    def _grow(self, progress: Progress) -> None:
        """Split a level at a time. A node's two children lie side by side in the next level."""
        self._centres, self._children, self._halves = [self._middle[None]], [], []
        for depth in range(_DEEPEST + 1):
            report(progress, 0)
            centres, half = self._centres[depth], self._half_widths(depth)
            reach = float(np.linalg.norm(half)) * (1 + _MARGIN)
            crowded = np.zeros(len(centres), dtype=bool)
            for variable in self._variables if depth < _DEEPEST else ():
                crowded |= variable.holds(centres, reach, _WITHIN[self._dimension])
            self._halves.append(half)
            self._children.append(np.where(crowded, 2 * np.cumsum(crowded) - 2, -1))
            if not crowded.any():
                return
            step = np.eye(self._dimension)[depth % self._dimension] * half / 2
            pairs = centres[crowded, None] + np.array([-step, step])
            self._centres.append(pairs.reshape(-1, self._dimension))

    def patches(self, coordinates: np.ndarray) -> Iterator[Patch]:
        """The tiles that reach any of these targets. The outermost tiles extend without limit."""
        points = self._frame.T @ (coordinates - self._origin).T
        for axis, row in enumerate(points):
            half = self._root[axis]
            np.clip(row, self._middle[axis] - half, self._middle[axis] + half, out=row)
        waiting: list[tuple[int, int, np.ndarray]] = []
        for leaf in self._leaves(points):
            waiting.append(leaf)
            if len(waiting) == _TILES_AT_ONCE:
                yield from self._make_patches(waiting, points)
                waiting = []
        yield from self._make_patches(waiting, points)

    def _leaves(self, points: np.ndarray) -> Iterator[tuple[int, int, np.ndarray]]:
        stack = [(0, 0, np.arange(points.shape[1]))]
        while stack:
            depth, node, rows = stack.pop()
            if not len(rows):
                continue
            child = int(self._children[depth][node])
            if child < 0:
                yield depth, node, rows
                continue
            axis = depth % self._dimension
            middle, half = self._centres[depth][node, axis], self._halves[depth][axis] / 2
            along = points[axis].take(rows)
            for side, centre in ((1, middle + half), (0, middle - half)):
                reached = np.abs(along - centre) < half * (1 + _MARGIN)
                stack.append((depth + 1, child + side, rows.compress(reached)))

    def _make_patches(
        self, leaves: list[tuple[int, int, np.ndarray]], points: np.ndarray
    ) -> Iterator[Patch]:
        if not leaves:
            return
        centres = np.array([self._centres[depth][node] for depth, node, _ in leaves])
        chosen = np.hstack([variable.around(centres) for variable in self._variables])
        chosen.sort(axis=1)
        distinct = np.diff(chosen, axis=1, prepend=-1) != 0
        halves = np.array([self._halves[depth] for depth, _, _ in leaves])
        counts, every = (
            [len(leaf[2]) for leaf in leaves],
            np.concatenate([leaf[2] for leaf in leaves]),
        )
        weights = np.ones(len(every))
        for axis, centre, half in zip(points, centres.T, halves.T):
            away = np.abs(axis.take(every) - centre.repeat(counts)) / half.repeat(counts)
            inside = np.minimum((1 + _MARGIN - away) / (2 * _MARGIN), 1.0)
            weights *= inside * inside * (3 - 2 * inside)
        for leaf, samples, own, end in zip(leaves, chosen, distinct, accumulate(counts)):
            yield Patch(samples[own], leaf[2], weights[end - len(leaf[2]) : end])


class _Thinned:
    """One variable's samples: all of them, and one for each cell of ever coarser lattices."""

    def __init__(self, points: np.ndarray, rows: np.ndarray, size: float) -> None:
        self._points, self._rows, self._size = points[rows], rows, size
        self._tree = cKDTree(self._points, balanced_tree=False)
        self._levels: dict[int, tuple[np.ndarray, cKDTree]] = {}

    def holds(self, centres: np.ndarray, radius: float, count: int) -> np.ndarray:
        """Whether each ball holds more than `count` samples."""
        if count >= len(self._rows):
            return np.zeros(len(centres), dtype=bool)
        workers = worker_count() if len(centres) > 1000 else 1
        found = self._tree.query(
            centres, [count + 1], distance_upper_bound=radius, workers=workers
        )[0]
        return np.isfinite(found[:, 0])

    def spread(self, most: int, progress: Progress) -> np.ndarray:
        """The rows of the finest lattice that has no more than `most`."""
        level = -3
        report(progress, 0)
        while len(self._level(level)[0]) > most:
            level += 1
        while level > -40 and len(self._level(level - 1)[0]) <= most:
            report(progress, 0)
            level -= 1
        return self._rows[self._level(level)[0]]

    def around(self, centres: np.ndarray) -> np.ndarray:
        """The rows for the tile at each centre, some of them twice."""
        dimension = centres.shape[1]
        count = min(_NEAREST[dimension], len(self._rows))
        distances, near = self._tree.query(centres, k=np.arange(1, count + 1))
        radius = np.maximum(distances[:, -1], 1e-9 * self._size)
        finest = np.floor(np.log2(radius / self._size)).astype(int)
        lean = np.linalg.norm(self._points[near].mean(axis=1) - centres, axis=1) / radius
        chosen = [near]
        for rings, tiles in ((_RINGS, True), (_GAP_RINGS, lean > _LOPSIDED)):
            for ring, count in rings[dimension].items():
                rows = np.repeat(near[:, :1], count, axis=1)
                for level in np.unique(finest[tiles]):
                    kept, tree = self._level(int(level) + ring)
                    own, wanted = tiles & (finest == level), np.arange(min(count, len(kept))) + 1
                    rows[own, : len(wanted)] = kept[tree.query(centres[own], k=wanted)[1]]
                chosen.append(rows)
        return self._rows[np.hstack(chosen)]

    def _level(self, level: int) -> tuple[np.ndarray, cKDTree]:
        """The sample nearest to the middle of each occupied cell of side size·2^level."""
        if level not in self._levels:
            position = self._points / (self._size * 2.0**level)
            corner = np.floor(position)
            cells, offsets = _cell_numbers(corner), position - corner - 0.5
            off_centre = np.einsum("ij,ij->i", offsets, offsets)
            order = np.argsort(cells + off_centre)
            kept = order[np.flatnonzero(np.diff(cells[order], prepend=-1))]
            self._levels[level] = kept, cKDTree(self._points[kept], balanced_tree=False)
        return self._levels[level]


def _cell_numbers(corners: np.ndarray) -> np.ndarray:
    """A number for each distinct row. Unless the lattice is vast, that needs no sort."""
    axes = [axis - axis.min() for axis in corners.T]
    sides = [float(axis.max()) + 1 for axis in axes]
    if np.prod(sides) > 2**26:
        return group_rows(corners)
    return np.ravel_multi_index([axis.astype(np.intp) for axis in axes], tuple(map(int, sides)))
