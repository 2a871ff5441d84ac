"""The rows of a point layer: each with its id, its place in 2-D or 3-D, and some of its cells."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..messages import Note
from ..progress import Progress
from .heights import Heights, read_heights
from .settings.depth import DepthSettings
from .site import Site
from .sources import Frame, PointSource


@dataclass(frozen=True, eq=False)
class Rows:
    """As `Features`, with the third coordinate if there is one, and a number for each borehole."""

    ids: np.ndarray
    points: np.ndarray
    cells: Mapping[str, np.ndarray]
    holes: np.ndarray | None
    frame: Frame
    heights: Heights | None
    notes: tuple[Note, ...]

    @property
    def downward(self) -> bool:
        return bool(self.heights and self.heights.downward)

    def span_of(self, ids: np.ndarray) -> tuple[float, float]:
        """In 3-D, the heights from the lowest end of these rows' intervals to the highest."""
        if self.heights is None:
            return 0.0, 0.0
        rows = self.ids.searchsorted(ids)
        middles, halves = self.heights.middles[rows], self.heights.thicknesses[rows] / 2
        return float((middles - halves).min()), float((middles + halves).max())

    def holes_of(self, ids: np.ndarray) -> np.ndarray | None:
        return None if self.holes is None else self.holes[self.ids.searchsorted(ids)]


def read_rows(
    source: PointSource,
    fields: Iterable[str],
    depth: DepthSettings,
    progress: Progress = None,
    like: Site | Rows | None = None,
) -> Rows:
    """In a frame that suits the layer; or in that of other rows, and the same way up."""
    names = list(filter(None, [*fields, depth.z_field, depth.z_end_field, depth.hole_field]))
    found = source.points(names, depth.z_from_geometry, like.frame if like else None, progress)
    points, cells, notes, holes, heights = found.points, found.cells, found.notes, None, None
    if like:
        depth = replace(depth, z_direction="down" if like.downward else "up")
    if depth.three_d:
        ends = [cells[name] for name in (depth.z_field, depth.z_end_field) if name]
        heights = read_heights(
            ends if found.z is None else [found.z], depth, found.frame, found.ids
        )
        points, notes = np.column_stack([points, heights.middles]), notes + heights.notes
        holes = _hole_numbers(cells[depth.hole_field], points) if depth.hole_field else None
    return Rows(found.ids, points, cells, holes, found.frame, heights, notes)


def _hole_numbers(names: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Case and spaces do not matter. Rows with no name are a hole if they share a place."""
    numbers: dict[object, int] = {}
    keys = (
        "".join(str(name).casefold().split()) if name is not None and name == name else ""
        for name in names.tolist()
    )
    places = map(tuple, points[:, :2].tolist())
    return np.array([numbers.setdefault(key or at, len(numbers)) for key, at in zip(keys, places)])
