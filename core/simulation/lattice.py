"""Evenly spaced nodes, in any number of dimensions."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..samples.grid import Grid


@dataclass(frozen=True, eq=False)
class Lattice:
    """The node with index i lies at `origin + i @ steps`: `steps` has a row for each array axis.

    With `days`, the first axis is time. Its nodes lie on those days, which may be unevenly spaced.
    """

    origin: np.ndarray
    steps: np.ndarray
    shape: tuple[int, ...]
    days: np.ndarray | None = None

    @classmethod
    def in_time(cls, grid: Grid, days: np.ndarray) -> Lattice:
        """The centres of a flat grid's cells, on each of some rising days."""
        flat, steps = cls.from_grid(grid), np.zeros((3, 3))
        steps[0, 2], steps[1:, :2] = 1.0, flat.steps
        return cls(np.append(flat.origin, days[0]), steps, (len(days), *flat.shape), days)

    @classmethod
    def from_grid(cls, grid: Grid) -> Lattice:
        """The centres of a grid's cells."""
        size = grid.cell_size
        origin = np.array([grid.west + size / 2, grid.north - size / 2, *grid.heights[:1]])
        steps = np.diag([size, -size, -grid.level_height][: grid.dimension])[::-1]
        return cls(origin, steps, grid.shape)

    def indices(self, points: np.ndarray) -> np.ndarray:
        """The index of each point, with its fraction."""
        indices = (points - self.origin) @ np.linalg.inv(self.steps)
        if self.days is not None:
            indices[:, 0] = np.interp(points[:, 2], self.days, np.arange(len(self.days)))
        return indices

    def points(self, nodes: np.ndarray) -> np.ndarray:
        """The coordinates of nodes, given by their positions in the flattened array."""
        indices = np.unravel_index(nodes, self.shape)
        points = self.origin + np.stack(indices, axis=-1) @ self.steps
        if self.days is not None:
            points[:, 2] = self.days[indices[0]]
        return points

    def coarse_to_fine(
        self, nodes: np.ndarray, taken: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """A random path along the `nodes` that are not `taken`, which visits coarser lattices
        first. The path and `taken` are positions among the nodes."""
        free = rng.permutation(np.delete(np.arange(len(nodes)), taken))
        bits = np.bitwise_or.reduce(np.unravel_index(nodes[free], self.shape)) | 2**30
        return free[np.argsort(-(bits & -bits), kind="stable")]

    def around(self, points: np.ndarray, margin: int) -> tuple[Lattice, tuple[slice, ...]]:
        """This lattice, extended to `margin` nodes past each point, and the slices of the
        original."""
        indices = np.floor(self.indices(points))
        before = [int(n) for n in (margin - indices).max(axis=0, initial=0)]
        ends = np.maximum((indices + margin + 2).max(axis=0, initial=0), self.shape)
        shape = tuple(int(end) + added for end, added in zip(ends, before))
        window = tuple(slice(added, added + n) for added, n in zip(before, self.shape))
        return Lattice(self.origin - np.array(before) @ self.steps, self.steps, shape), window
