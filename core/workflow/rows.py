"""The rows of a point layer: each with its id, its place in 2-D or 3-D, and some of its cells."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..messages import Note, SillmarkError, counted, listed
from ..progress import Progress
from ..samples.dates import day_numbers
from .ground import hole_key, hole_name
from .heights import Heights, read_heights
from .interval import DepthInterval
from .settings.depth import DepthSettings
from .settings.time import TimeSettings
from .site import Site
from .sources import Frame, PointSource

_NO_TIME = TimeSettings()
_UNNAMED = "unnamed"


@dataclass(frozen=True, eq=False)
class Rows:
    """As `Features`, with the third coordinate if there is one, and a number for each borehole.

    In plan, they are the rows within the `interval`, and `outside` counts the others. If they are
    `timed`, the third coordinate is the day and the holes are wells.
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
    timed: bool = False
    aquifer: str = ""
    """The one that was kept, if the layer has several."""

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
    time: TimeSettings = _NO_TIME,
) -> Rows:
    """Read a layer's rows. With `like`, they get the frame and the way up of those other rows.

    In plan, targets and second layers do not need depths.
    """
    fields = list(filter(None, fields))
    if time.time_field and depth.three_d:
        raise SillmarkError(
            "A map has either depth or time as its third axis. Choose a view in plan, or clear the"
            " date field."
        )
    if like and time.aquifer_field not in source.fields:
        time = replace(time, aquifer_field="")
    names = filter(None, [time.time_field, time.aquifer_field])
    rows = _read_with_depths(source, fields, list(names), depth, progress, like)
    if time.aquifer_field:
        rows = in_aquifer(rows, time)
    return _in_time(rows, time.time_field, depth.hole_field) if time.time_field else rows


def _read_with_depths(
    source: PointSource,
    fields: list[str],
    others: list[str],
    depth: DepthSettings,
    progress: Progress,
    like: Site | Rows | None,
) -> Rows:
    if like and depth.in_plan and not (fields and depth.z_field in source.fields):
        depth = DepthSettings()
    ends = list(filter(None, [depth.z_field, depth.z_end_field]))
    names = [*fields, *others, *ends, *filter(None, [depth.hole_field])]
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


def _in_time(rows: Rows, time_field: str, hole_field: str) -> Rows:
    days = day_numbers(rows.cells[time_field], time_field)
    if len(days) and np.isnan(days).all():
        raise SillmarkError(
            f"No date can be read from “{time_field}”. Choose a field of dates, or of text such as"
            " 2024-03-15."
        )
    named = tuple(rows.ids[np.isnan(days)].tolist())
    text = f"No date can be read for {counted(len(named), 'row')} (id {listed(named)})."
    return replace(
        rows,
        points=np.column_stack([rows.points, days]),
        holes=_hole_numbers(rows.cells[hole_field], rows.points) if hole_field else None,
        notes=rows.notes + (Note("no-date", text, named),) * bool(named),
        timed=True,
    )


def in_aquifer(rows: Rows, time: TimeSettings) -> Rows:
    """The rows of the chosen aquifer, or else of the one with most wells.

    Wells with no aquifer name count as one more aquifer.
    """
    cells = rows.cells[time.aquifer_field].tolist()
    keys = np.array([hole_key(cell) for cell in cells], dtype=object)
    names = {key: hole_name(cell) or _UNNAMED for key, cell in zip(keys, cells)}
    wells = Counter(key for key, _ in set(zip(keys, map(tuple, rows.points[:, :2].tolist()))))
    offered = listed([f"“{names[key]}”" for key in sorted(names)], 10)
    chosen = "" if time.aquifer == _UNNAMED else hole_key(time.aquifer)
    if not time.aquifer:
        chosen = max(sorted(wells), key=wells.__getitem__, default="")
    elif chosen not in names:
        raise SillmarkError(f"No well is in the aquifer “{time.aquifer}”. Choose from {offered}.")
    if len(names) < 2:
        return rows
    named = tuple(rows.ids[keys != chosen].tolist())
    text = (
        f"{counted(len(named), 'row')} left out: not in the aquifer “{names[chosen]}”. The layer"
        f" has {offered}."
    )
    taken = rows.take(keys == chosen, Note("other-aquifers", text, named, warning=False))
    return replace(taken, aquifer=names[chosen])


def _hole_numbers(names: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Case and spaces do not matter. Rows with no name are a hole if they share a place."""
    numbers: dict[object, int] = {}
    keys = map(hole_key, names.tolist())
    places = map(tuple, points[:, :2].tolist())
    return np.array([numbers.setdefault(key or at, len(numbers)) for key, at in zip(keys, places)])
