"""Which rows make one point, and which points a map would merge."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from operator import attrgetter
from typing import Any, Callable

from ..messages import Note, counted
from .analytes import Results
from .imported import Analyte, Point
from .layout import Role
from .locations import Location, Locations
from .rows import Rows
from .units import is_length, length_factor, scaled, short_name

_WHERE = attrgetter("name", "x", "y", "aquifer")


def ground_levels(
    rows: Rows,
    places: Mapping[int, Location],
    locations: Locations | None,
    depth_unit: str,
    has_depths: bool,
) -> tuple[list[float | None], str]:
    """Each row's ground level in the depths' unit, and that unit."""
    levels, unit = rows.lengths(Role.GROUND_LEVEL)
    if locations and not rows.layout.find(Role.GROUND_LEVEL):
        levels, unit = [places[row].ground_level for row in rows.numbers], locations.ground_unit
    if not has_depths and is_length(unit):
        return levels, short_name(unit)
    if (factor := length_factor(unit, depth_unit)) == 1:
        return levels, depth_unit
    text = f"Converted the ground levels from {unit} to {depth_unit}, the unit of the depths."
    rows.notes.append(Note("ground-unit", text, warning=False))
    return [level and scaled(level, factor) for level in levels], depth_unit


def find_samples(
    rows: Rows,
    places: Mapping[int, Location],
    depths: Mapping[int, tuple[float, ...]],
    dates: Mapping[int, str],
    grounds: Sequence[float | None],
) -> tuple[list[Point], dict[int, int]]:
    """The distinct samples, and the index of each row's."""
    layout, numbers = rows.layout, rows.numbers
    is_place = layout.names_samples and not layout.find(Role.SAMPLE)
    keys = zip(
        map(_WHERE, map(places.__getitem__, numbers)),
        rows.lengths(Role.Z)[0],
        map(depths.get, numbers),
        map(dates.get, numbers),
        rows.texts(Role.LOCATION if is_place else Role.SAMPLE),
        grounds,
        rows.texts(Role.AQUIFER),
        *(rows.table.column(index, numbers) for index in layout.find(Role.REPLICATE)),
    )
    found: dict[tuple[Any, ...], int] = {}
    sample_of = {row: found.setdefault(key, len(found)) for row, key in zip(numbers, keys)}
    samples = []
    for (name, x, y, its_aquifer), z, depth, day, code, ground, aquifer, *_ in found:
        top, bottom = depth or (None, None)
        where = (name, x, y, z, top, bottom)
        samples.append(Point(*where, day or "", code, ground, aquifer or its_aquifer))
    return samples, sample_of


def number_points(
    rows: Rows, sample_of: Mapping[int, int], results: Iterable[Results]
) -> dict[int, int]:
    """Each row's point. In a long table, an analyte's nth result in a sample is on its nth."""
    if not rows.layout.is_long:
        return {row: index for index, row in enumerate(rows.numbers)}
    repeats = {}
    for each in results:
        seen: dict[int, int] = {}
        for row in each.cells:
            seen[sample_of[row]] = count = seen.get(sample_of[row], -1) + 1
            if count:
                repeats[row] = count
    if repeats:
        text = (
            f"Kept {counted(len(repeats), 'repeated result')} of an analyte in one sample on "
            "points of their own, in the order of the file."
        )
        rows.notes.append(Note("replicates", text, rows.lines(repeats), warning=False))
    points: dict[tuple[int, int], int] = {}
    return {
        row: points.setdefault((sample_of[row], repeats.get(row, 0)), len(points))
        for row in rows.numbers
    }


def mixing_notes(
    points: Sequence[Point],
    analytes: Sequence[Analyte],
    lines_at: Callable[[int, set[int]], Iterable[int]] = lambda *_: (),
) -> list[Note]:
    """Warnings that a map would merge several depths or dates.

    `lines_at` gives the rows of the file in which an analyte has its results at some points.
    """
    notes = []
    places = [point[1:3] for point in points]
    for what, fields in (("depths", slice(4, 6)), ("dates", slice(6, 7))):
        kinds = [point[fields] for point in points]
        if len(set(kinds)) == 1 or len(set(zip(places, kinds))) == len(set(places)):
            continue
        mixed: set[tuple[object, ...]] = set()
        lines: set[int] = set()
        alike = defaultdict(list)  # analytes with results at the same points
        for index, each in enumerate(analytes):
            alike[bytes(map(bool, each.cells))].append(index)
        for filled, indices in alike.items():
            counts = Counter(place for place, _ in set(compress(zip(places, kinds), filled)))
            chosen = {i for i in compress(range(len(points)), filled) if counts[places[i]] > 1}
            mixed.update(places[i] for i in chosen)
            lines.update(*(lines_at(index, chosen) for index in indices))
        years = sorted({p.date for p, place in zip(points, places) if place in mixed} - {""})
        span = f" ({years[0]} to {years[-1]})" if what == "dates" and years[1:] else ""
        cure = {
            "depths": "after the import, choose each hole's maximum, an interval or 3-D",
            "dates": "after the import, map them in time, with “date” as the date field",
        }[what]
        text = (
            f"At {counted(len(mixed), 'place')} an analyte has results from several {what}{span}, "
            f"which one map would merge; {cure}."
        )
        notes += [Note(f"mixed-{what}", text, tuple(sorted(lines)))] if mixed else []
    return notes
