"""Parts of a set of points: compact groups that can share work, and rows that a subset needs."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

_HIGH_LEVERAGE = 5
"""Times the mean leverage. The ones of a 0/1 covariate pass this if they are under a tenth."""
_CONTRASTS = 12


def compact_parts(points: np.ndarray, most: int) -> Iterator[np.ndarray]:
    """The rows of groups of near-equal size, by repeated cuts across the longest side.

    Rows keep their order within a group, and that order settles ties at a cut.
    """
    stack = [(np.ascontiguousarray(points.T), np.arange(len(points)))] if len(points) else []
    while stack:
        axes, rows = stack.pop()
        pieces = -(-len(rows) // most)
        if pieces == 1:
            yield rows
            continue
        cut, along = len(rows) * (pieces // 2) // pieces, axes[_longest_side(axes)]
        middle = np.partition(along, cut)[cut]
        low = along < middle
        low[(along == middle).nonzero()[0][: cut - np.count_nonzero(low)]] = True
        for own in ((~low).nonzero()[0], low.nonzero()[0]):
            stack.append((axes.take(own, axis=1), rows.take(own)))


def equal_parts(points: np.ndarray, most: int) -> np.ndarray:
    """As `compact_parts`, but as a table with one group in each row.

    Some points are repeated, so that the groups are of equal size. It is fast for many small
    groups, because all groups of one size are halved at once.
    """
    halvings = int(np.ceil(np.log2(max(len(points) / most, 1))))
    size = -(-len(points) // 2**halvings) * 2**halvings
    members = (np.arange(size) * len(points) // size)[None]
    for _ in range(halvings):
        axes, each = points.T[:, members], np.arange(len(members))
        order = axes[_longest_side(axes), each].argsort(axis=1)
        members = members[each[:, None], order].reshape(2 * len(members), -1)
    return members


def _longest_side(axes: np.ndarray) -> np.ndarray:
    return (axes.max(axis=-1) - axes.min(axis=-1)).argmax(axis=0)


def within_reach(points: np.ndarray, low: np.ndarray, high: np.ndarray, reach: float) -> np.ndarray:
    """Whether each box, from `low` to `high`, comes this near to the box around `points`.

    All three have one row for each axis.
    """
    gaps = np.maximum(low - points.max(axis=1)[:, None], points.min(axis=1)[:, None] - high)
    gaps *= gaps > 0
    return np.einsum("ij,ij->j", gaps, gaps) <= reach**2 * (1 + 1e-9)


def without_units(points: np.ndarray) -> np.ndarray:
    """The points as whole numbers, so that ties on a grid are broken alike for any origin and
    unit."""
    moved = points - points.min(axis=0)
    return np.rint(moved * (2**20 / (moved.max() or 1.0)) + 0.123)


def distinct(values: np.ndarray) -> np.ndarray:
    """The values without repeats, in the order in which they first occur."""
    return values[np.sort(np.unique(values, return_index=True)[1])]


def covariate_support(points: np.ndarray, covariates: np.ndarray, most: int) -> np.ndarray:
    """Up to `most` rows that a subset must keep, so that the covariates' slopes can be estimated.

    These are the rows of high leverage, such as those at a hot spot, and their nearest neighbours.
    If there are too many, they are drawn with probability proportional to leverage, so that every
    covariate is represented. The measured values are not used, so the choice does not bias a slope.
    """
    varying = covariates[:, np.ptp(covariates, axis=0) > 0]
    if not varying.size:
        return np.empty(0, dtype=np.intp)
    columns = (varying - varying.mean(axis=0)) / varying.std(axis=0)
    precision = np.linalg.pinv(columns.T @ columns, 1e-12)
    leverage = 1 / len(points) + np.einsum("ij,ij->i", columns @ precision, columns)
    rows = np.flatnonzero(leverage > _HIGH_LEVERAGE * leverage.mean())
    turns = np.random.default_rng(0).random(len(rows)) / leverage[rows]
    rows = rows[np.argsort(turns)[: most // 2]]
    if not len(rows):
        return rows
    tree = cKDTree(points, leafsize=64, balanced_tree=False, compact_nodes=False)
    near = tree.query(points[rows], min(_CONTRASTS, len(points)))[1]
    return distinct(np.append(rows, near.T))[:most]
