"""Points in compact groups, for work that neighbours can share."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np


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
    """As `compact_parts`, but as a table with a group in each row. Repeats make up the number.

    What makes it fast for many small groups: all those of one size are halved at once.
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
