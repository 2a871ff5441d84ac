"""The rows of a point layer: each with its id, its place in 2-D or 3-D, and some of its cells."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..messages import Note, SillmarkError, counted
from ..progress import Progress
from .ground import hole_key
from .heights import Heights, read_heights
from .interval import DepthInterval
from .settings.depth import DepthSettings
from .site import Site
from .sources import Frame, PointSource


@dataclass(frozen=True, eq=False)
class Rows:
    """As `Features`, with the third coordinate if there is one, and a number for each borehole.

    In plan, they are the rows within the `interval`, and `outside` counts the others.
    """

    ids: np.ndarray
    points: np.ndarray
    cells: Mapping[str, np.ndarray]
    holes: np.ndarray | None
    frame: Frame
    heights: Heights | None
    notes: tuple[Note, ...]
    interval: DepthInterval | None = None
    outside: int = 0

    @property
    def downward(self) -> bool:
        return bool(self.heights and self.heights.downward)

    def span_of(self, ids: np.ndarray) -> tuple[float, float]:
        """In 3-D, the heights from the lowest end of these rows' intervals to the highest."""
        if self.heights is None or self.interval:
            return 0.0, 0.0
        rows = self.ids.searchsorted(ids)
        middles, halves = self.heights.middles[rows], self.heights.thicknesses[rows] / 2
        return float((middles - halves).min()), float((middles + halves).max())

    def holes_of(self, ids: np.ndarray) -> np.ndarray | None:
        return None if self.holes is None else self.holes[self.ids.searchsorted(ids)]

    def take(self, rows: np.ndarray, *notes: Note) -> Rows:
        """The rows where this mask is true, with notes that account for the others."""
        return replace(
            self,
            ids=self.ids[rows],
            points=self.points[rows],
            cells={name: cells[rows] for name, cells in self.cells.items()},
            holes=None if self.holes is None else self.holes[rows],
            heights=self.heights and self.heights.take(rows),
            notes=self.notes + notes,
            outside=self.outside + int(np.count_nonzero(~rows)),
        )


def read_rows(
    source: PointSource,
    fields: Iterable[str],
    depth: DepthSettings,
    progress: Progress = None,
    like: Site | Rows | None = None,
) -> Rows:
    """In a frame that suits the layer; or in that of other rows, and the same way up.

    In plan, targets need no depths, nor does a second layer that has none.
    """
    fields = list(filter(None, fields))
    if like and depth.in_plan and not (fields and depth.z_field in source.fields):
        depth = DepthSettings()
    ends = list(filter(None, [depth.z_field, depth.z_end_field]))
    names = [*fields, *ends, *filter(None, [depth.hole_field])]
    found = source.points(names, depth.z_from_geometry, like.frame if like else None, progress)
    rows = Rows(found.ids, found.points, found.cells, None, found.frame, None, found.notes)
    if not depth.given:
        return rows
    if like:
        depth = replace(depth, z_direction="down" if like.downward else "up")
    cells = [found.cells[name] for name in ends] if found.z is None else [found.z]
    heights = read_heights(cells, depth, found.frame, found.ids)
    rows = replace(rows, heights=heights, notes=rows.notes + heights.notes)
    if depth.in_plan:
        return _within(rows, heights, DepthInterval.of(depth, heights.downward, found.frame.unit))
    points = np.column_stack([found.points, heights.middles])
    holes = _hole_numbers(found.cells[depth.hole_field], points) if depth.hole_field else None
    return replace(rows, points=points, holes=holes)


def _within(rows: Rows, heights: Heights, interval: DepthInterval) -> Rows:
    rows, inside = replace(rows, interval=interval), interval.holds(heights)
    if inside.all():
        return rows
    if not inside.any():
        ends = np.sort(np.nanquantile(heights.middles, [0, 1]) * (-1 if rows.downward else 1))
        raise SillmarkError(
            f"No sample lies in the interval {interval.span_text}. They lie between"
            f" {ends[0] + 0:g} and {ends[1] + 0:g} {interval.unit}: choose an interval there."
        )
    named = tuple(rows.ids[~inside].tolist())
    text = f"{counted(len(named), 'row')} left out: not in the interval {interval.span_text}."
    return rows.take(inside, Note("outside-interval", text, named, warning=False))


def _hole_numbers(names: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Case and spaces do not matter. Rows with no name are a hole if they share a place."""
    numbers: dict[object, int] = {}
    keys = map(hole_key, names.tolist())
    places = map(tuple, points[:, :2].tolist())
    return np.array([numbers.setdefault(key or at, len(numbers)) for key, at in zip(keys, places)])
