"""Tracing lines through an image by marching squares, and cutting them into parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Callable

import numpy as np

_CORNERS = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])
"""The row and column of a square's corners, clockwise. Side k runs from corner k to the next."""
_HALVINGS = 12


def trace(image: np.ndarray, value: float) -> list[np.ndarray]:
    """The lines along which a finite image has this value, as fractional rows and columns.

    With row 0 at the top, higher values lie to the left of a line. A ring ends where it starts.
    """
    above = image > value
    corners = above[:-1, :-1], above[:-1, 1:], above[1:, 1:], above[1:, :-1]
    mixed = (corners[0] != corners[1]) | (corners[0] != corners[2]) | (corners[0] != corners[3])
    rows, columns = np.nonzero(mixed)
    nodes = (rows[:, None] + _CORNERS[:, 0]) * image.shape[1] + columns[:, None] + _CORNERS[:, 1]
    heights = image.ravel()[nodes]
    high = heights > value
    rising, falling = ~high & np.roll(high, -1, axis=1), high & ~np.roll(high, -1, axis=1)
    square, entered = np.nonzero(rising)
    left = falling.argmax(axis=1)[square]
    # A saddle has two lines, which keep its high corners apart unless its middle is high too.
    saddle = (rising.sum(axis=1) == 2)[square]
    turn = np.where(heights.mean(axis=1) > value, -1, 1)[square]
    left = np.where(saddle, (entered + turn) % 4, left)

    def side_number(side: np.ndarray) -> np.ndarray:
        """Twice its first node, plus one if it runs down: the same from both of its squares."""
        return 2 * np.minimum(nodes[square, side], nodes[square, (side + 1) % 4]) + side % 2

    following = dict(zip(side_number(entered).tolist(), side_number(left).tolist()))
    lines = (_crossings(image, value, np.array(chain)) for chain in _chains(following))
    return [line for line in lines if len(line) > 1]


def _chains(following: dict[int, int]) -> Iterator[list[int]]:
    """The open chains first, so that none is entered in its middle. Then the rings."""
    for start in [*sorted(following.keys() - set(following.values())), *following]:
        chain = [start]
        while chain[-1] in following:
            chain.append(following.pop(chain[-1]))
        if len(chain) > 1:
            yield chain


def _crossings(image: np.ndarray, value: float, sides: np.ndarray) -> np.ndarray:
    first, down = np.divmod(sides, 2)
    rows, columns = np.divmod(first, image.shape[1])
    start, end = image[rows, columns], image[rows + down, columns + 1 - down]
    share = (value - start) / (end - start)
    points = np.column_stack([rows + share * down, columns + share * (1 - down)])
    return points[np.append(True, np.diff(points, axis=0).any(axis=1))]


def cut(
    lines: Sequence[np.ndarray], test: Callable[[np.ndarray], np.ndarray]
) -> list[tuple[np.ndarray, bool]]:
    """The parts of lines, each with the one answer that `test` gives for all its points.

    A cut is placed between two vertices by bisection, and belongs to both parts.
    """
    if not lines:
        return []
    points, ends = np.vstack(lines), np.cumsum([len(line) for line in lines])
    answers = test(points)
    changes = np.setdiff1d(np.flatnonzero(answers[1:] != answers[:-1]), ends - 1)
    near, far = points[changes], points[changes + 1]
    for _ in range(_HALVINGS if len(changes) else 0):
        middle = (near + far) / 2
        same = (test(middle) == answers[changes])[:, None]
        near, far = np.where(same, middle, near), np.where(same, far, middle)
    cuts, parts = (near + far) / 2, []
    for line, end in zip(lines, ends.tolist()):
        start = end - len(line)
        own = slice(*changes.searchsorted([start, end]))
        pieces = np.split(line, changes[own] + 1 - start)
        for index, point in enumerate(cuts[own]):
            pieces[index] = np.vstack([pieces[index], point])
            pieces[index + 1] = np.vstack([point, pieces[index + 1]])
        if len(pieces) > 1 and (line[0] == line[-1]).all():  # a ring has no end where it starts
            pieces[0] = np.vstack([pieces.pop(), pieces[0][1:]])
        first = bool(answers[start])
        parts += [(piece, first ^ (index % 2 == 1)) for index, piece in enumerate(pieces)]
    return parts
