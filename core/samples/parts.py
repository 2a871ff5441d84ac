"""Points in compact groups, for work that neighbours can share."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np


def compact_parts(points: np.ndarray, most: int) -> Iterator[np.ndarray]:
    """The rows of groups of near-equal size, by repeated cuts across the longest side."""
    stack = [(np.ascontiguousarray(points.T), np.arange(len(points)))] if len(points) else []
    while stack:
        axes, rows = stack.pop()
        pieces = -(-len(rows) // most)
        if pieces == 1:
            yield rows
            continue
        cut = len(rows) * (pieces // 2) // pieces
        order = np.argpartition(axes[(axes.max(axis=1) - axes.min(axis=1)).argmax()], cut)
        stack += [(axes.take(own, axis=1), rows.take(own)) for own in (order[cut:], order[:cut])]


def within_reach(points: np.ndarray, low: np.ndarray, high: np.ndarray, reach: float) -> np.ndarray:
    """Whether each box, from `low` to `high`, comes this near to the box around `points`.

    All three have one row for each axis.
    """
    gaps = np.maximum(low - points.max(axis=1)[:, None], points.min(axis=1)[:, None] - high)
    gaps *= gaps > 0
    return np.einsum("ij,ij->j", gaps, gaps) <= reach**2 * (1 + 1e-9)
