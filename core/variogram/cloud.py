"""The variogram cloud: single pairs, before they are averaged into lags."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from .directions import Direction


@dataclass(frozen=True, eq=False)
class Cloud:
    """`rows` holds the two samples of each pair. It is `complete` unless pairs were left out."""

    rows: np.ndarray
    distance: np.ndarray
    values: np.ndarray
    complete: bool

    @property
    def semivariance(self) -> np.ndarray:
        return (self.values[:, 0] - self.values[:, 1]) ** 2 / 2


def variogram_cloud(
    coordinates: np.ndarray,
    values: np.ndarray,
    max_lag: float,
    direction: Direction | None = None,
    most: int = 6000,
) -> Cloud:
    """The pairs within `max_lag`, along a direction if one is given.

    Of more than `most`, it keeps those that people look for: the closest, and those that differ
    most for their distance. The rest are drawn at random.
    """
    rng, count = np.random.default_rng(0), len(values)
    subset = np.arange(count) if count <= 1500 else np.sort(rng.choice(count, 1500, replace=False))
    rows = subset[cKDTree(coordinates[subset]).query_pairs(max_lag, output_type="ndarray")]
    if len(subset) < count:
        probes = rng.choice(count, min(count, 20_000), replace=False)
        nearest = cKDTree(coordinates, balanced_tree=False).query(coordinates[probes], k=[2])[1]
        rows = np.unique(np.sort(np.vstack([rows, np.column_stack([probes, nearest])])), axis=0)
    offsets = coordinates[rows[:, 0]] - coordinates[rows[:, 1]]
    distance = np.linalg.norm(offsets, axis=1)
    kept = (distance <= max_lag) & (rows[:, 0] != rows[:, 1])
    if direction is not None:
        kept &= direction.holds(np.degrees(np.arctan2(offsets[:, 0], offsets[:, 1])))
    rows, distance = rows[kept], distance[kept]
    complete = len(subset) == count and len(rows) <= most
    if len(rows) > most:
        steepness = np.ptp(values[rows], axis=1) ** 2 / (distance + max_lag / 15)
        priority = rng.uniform(size=len(rows))
        priority[np.argsort(distance)[: most // 4]] = -1
        priority[np.argsort(-steepness)[: most // 4]] = -1
        chosen = np.sort(np.argsort(priority)[:most])
        rows, distance = rows[chosen], distance[chosen]
    return Cloud(rows, distance, values[rows], complete)
