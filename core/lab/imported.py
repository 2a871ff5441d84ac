"""What an import gives: a point for each sample, and the results of each analyte."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

from ..limits import MAX_ANALYTES
from ..messages import Note, SillmarkError, counted
from .cells import FREE_PRODUCT
from .companions import cas_field, unit_field
from .dates import is_iso
from .names import key
from .strata import Stratum
from .units import is_length

_PLACE_FIELDS = (
    "location", "x", "y", "z", "depth", "depth_from", "depth_to", "date", "sample_id",
    "ground_level", "aquifer",
)  # fmt: skip
_TEXT_FIELDS = ("location", "date", "sample_id", "aquifer")
WRITTEN_DATE = "date_text"
"""The field for the dates that are not certain, where `date` is a field of real dates."""
_RESERVED = ("fid", "geom", "geometry", WRITTEN_DATE, *_PLACE_FIELDS)
_MOST_FIELDS = 1_990
"""A GeoPackage takes 2,000 columns."""
_THICKNESS = re.compile("([ld]?napl|freeproduct)(thickness)?|productthickness")


class Point(NamedTuple):
    """Where and when a sample was taken. `date` is in ISO form wherever that is certain."""

    location: str
    x: float
    y: float
    z: float | None = None
    depth_from: float | None = None
    depth_to: float | None = None
    date: str = ""
    sample_id: str = ""
    ground_level: float | None = None
    aquifer: str = ""

    @property
    def depth(self) -> float | None:
        """The middle of the sampled interval."""
        if self.depth_from is None or self.depth_to is None:
            return None
        return (self.depth_from + self.depth_to) / 2


@dataclass(frozen=True)
class Analyte:
    """One cell for each point, such as `11.7`, `<1` or "". `field` is its name in a layer.

    `substance` is its name without the `medium`, which includes any fraction.
    """

    name: str
    field: str
    unit: str
    cells: tuple[str, ...]
    cas: str = ""
    substance: str = ""
    medium: str = ""


@dataclass(frozen=True)
class Imported:
    """Points with their results. The ids in `notes` are rows of the file, counted from 1.

    Depths, ground levels and `strata` are all in the `depth_unit`.
    """

    points: tuple[Point, ...]
    analytes: tuple[Analyte, ...]
    depth_unit: str
    notes: tuple[Note, ...]
    classes: tuple[Analyte, ...] = ()
    """Columns that describe the ground, such as its lithology."""
    strata: tuple[Stratum, ...] = ()

    @property
    def has_days(self) -> bool:
        """Whether any date is certain, so that a layer can have a field of real dates."""
        return any(map(is_iso, {point.date for point in self.points}))

    @property
    def keeps_cas(self) -> bool:
        """Whether a layer has room for the CAS numbers."""
        used = sum(1 + bool(each.unit) + bool(each.cas) for each in self.analytes + self.classes)
        return used + len(_RESERVED) <= _MOST_FIELDS

    def fields(self) -> list[tuple[str, type]]:
        """The name and type, `str` or `float`, of each field of a layer of these points."""
        return [(name, kind) for name, kind, _ in self._columns()]

    def records(self) -> Iterator[list[str | float | None]]:
        """The attributes of each point, in the order of `fields`, with None for an empty one."""
        return map(list, zip(*(cells for _, _, cells in self._columns())))

    def _columns(self) -> Iterator[tuple[str, type, Iterable[Any]]]:
        for name, cells in self._places.items():
            yield name, str if name in _TEXT_FIELDS else float, cells
        keeps_cas = self.keeps_cas
        for each in self.analytes + self.classes:
            yield each.field, str, (cell or None for cell in each.cells)
            if each.unit:
                yield unit_field(each.field), str, repeat(each.unit)
            if each.cas and keeps_cas:
                yield cas_field(each.field), str, repeat(each.cas)

    @cached_property
    def _places(self) -> dict[str, list[Any]]:
        columns: dict[str, Sequence[Any]] = dict(zip(Point._fields, zip(*self.points)))
        columns["depth"] = [point.depth for point in self.points]
        return {
            name: [None if cell == "" else cell for cell in columns[name]]
            for name in _PLACE_FIELDS
            if set(columns.get(name, ())) - {"", None}
        }


def check_count(count: int) -> None:
    if count > MAX_ANALYTES:
        raise SillmarkError(
            f"The table has {count:,} analytes, and the limit is {MAX_ANALYTES}. Check the roles "
            "of columns (COLUMNS), or remove the analytes that you do not need."
        )


def with_fields(analytes: Iterable[Analyte]) -> tuple[Analyte, ...]:
    """Give each analyte a field name that is unique in any case, and is safe in formulas."""
    taken, named = set(_RESERVED), []
    counts: dict[str, int] = {}
    for each in analytes:
        stem = re.sub(r"[^\w ()+,.%-]", "_", each.name).lstrip("+- ")
        # The end of a long name tells its medium.
        is_long = len(stem) > 50 and each.name != (each.substance or each.name)
        stem = (f"{stem[:33]}_{stem[-16:]}" if is_long else stem[:50]).strip() or "result"
        field = stem
        while (
            wanted := {n.casefold() for n in (field, unit_field(field), cas_field(field))}
        ) & taken:
            counts[stem] = counts.get(stem, 1) + 1
            field = f"{stem}_{counts[stem]}"
        taken |= wanted
        named.append(replace(each, field=field))
    return tuple(named)


def with_free_product(analytes: Sequence[Analyte]) -> tuple[tuple[Analyte, ...], list[Note]]:
    """Write NAPL in the empty cells of samples with free product, so they do not look clean."""
    holding: set[int] = set()
    for each in analytes:
        is_thickness = _THICKNESS.fullmatch(key(each.substance)) is not None
        if is_thickness or FREE_PRODUCT in each.cells:
            holding.update(
                index
                for index, cell in enumerate(each.cells)
                if cell == FREE_PRODUCT or (is_thickness and re.match(r">|[0.]*[1-9]", cell))
            )
    if not holding:
        return tuple(analytes), []
    marked = [
        each
        if is_length(each.unit) or key(each.substance) == "gw"
        else replace(
            each,
            cells=tuple(c or FREE_PRODUCT * (i in holding) for i, c in enumerate(each.cells)),
        )
        for each in analytes
    ]
    text = (
        f"Found free product in {counted(len(holding), 'sample')}, and wrote {FREE_PRODUCT} for "
        "each analyte that has no result there."
    )
    return tuple(marked), [Note("free-product", text, warning=False)]
