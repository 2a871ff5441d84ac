"""Free places for labels on a page. All lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

_LABEL, _MARKER, _GAP = 6.5, 0.9, 0.25
"""The usual width of a label, half that of a marker, and what is kept clear around each."""
_DISTANCES = np.arange(1.5, 26.0, 1.0)
_TURNS = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_ALONG = np.linspace(0, 1, 25)[:, None]
_CROSSING_COST = 100.0


def is_crowded(points: np.ndarray) -> bool:
    """Whether over a fifth of the points have three others within the width of a label."""
    if len(points) < 20:
        return False
    return bool((cKDTree(points).query(points, k=[4])[0] < _LABEL).mean() > 0.2)


class Room:
    """A map of some `size` with its markers, and its labels as west, south, east and north."""

    def __init__(
        self, size: tuple[float, float], markers: np.ndarray, labels: Mapping[Any, np.ndarray]
    ) -> None:
        self._size, self._labels = size, dict(labels)
        self._markers = np.hstack([markers - _MARKER, markers + _MARKER])
        self._leaders: dict[Hashable, np.ndarray] = {}

    def add_leader(self, key: Hashable, point: np.ndarray) -> None:
        """Join a label to its point."""
        self._leaders[key] = _leaders(point, self._labels[key][None])[0]

    def is_crossed(self, key: Hashable) -> bool:
        """Whether a label's leader runs through another label."""
        return bool(_inside(self._leaders[key], self._others(key)).any())

    def place(self, key: Hashable, point: np.ndarray, size: Any) -> np.ndarray | None:
        """Put a label where it covers nothing, and its leader is short and crosses the fewest
        labels. Gives its centre, or None if there is no such place."""
        half, directions = np.array(size) / 2, np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
        to_edge = (half / np.maximum(np.abs(directions), 1e-9)).min(axis=1)
        centres = (point + (_DISTANCES[:, None] + to_edge)[..., None] * directions).reshape(-1, 2)
        boxes = np.hstack([centres - half, centres + half])
        reach = np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))[None]
        labels, markers = (own[_meet(reach, own)[0]] for own in (self._others(key), self._markers))
        free = (boxes[:, :2] > 1).all(axis=1) & (boxes[:, 2:] < np.subtract(self._size, 1)).all(
            axis=1
        )
        free &= ~_meet(boxes, np.vstack([labels, markers])).any(axis=1)
        if lines := [line for other, line in self._leaders.items() if other != key]:
            free[free] = ~_inside(np.vstack(lines), boxes[free]).any(axis=0)
        if not free.any():
            return None
        leaders = _leaders(point, boxes[free])
        others = markers[~_inside(point, markers)]
        crossed = _inside(leaders, np.vstack([labels, others])).any(axis=1).sum(axis=1)
        best = (np.hypot(*(leaders[:, -1] - point).T) + _CROSSING_COST * crossed).argmin()
        self._labels[key], self._leaders[key] = boxes[free][best], leaders[best]
        return centres[free][best]

    def _others(self, key: Hashable) -> np.ndarray:
        return np.array([box for other, box in self._labels.items() if other != key]).reshape(-1, 4)


def _leaders(point: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    """Points along the shortest line to each box."""
    return point + _ALONG * (np.clip(point, boxes[:, :2], boxes[:, 2:]) - point)[:, None]


def _inside(points: np.ndarray, boxes: np.ndarray) -> np.ndarray:
    x, y = points[..., :1], points[..., 1:]
    return (x > boxes[:, 0]) & (y > boxes[:, 1]) & (x < boxes[:, 2]) & (y < boxes[:, 3])


def _meet(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    west, south, east, north = (first + np.array([-1, -1, 1, 1]) * _GAP).T[..., None]
    return (
        (west < second[:, 2])
        & (south < second[:, 3])
        & (east > second[:, 0])
        & (north > second[:, 1])
    )
