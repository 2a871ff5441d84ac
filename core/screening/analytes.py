"""Which fields of a layer hold the results of analytes."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..lab import names as known
from ..lab.cells import Status, as_result, as_text, read_cell
from ..lab.chemicals import is_chemical
from ..lab.columns import Column
from ..lab.companions import general_role, unit_field
from ..lab.units import read_unit

_OF_THE_GROUND = re.compile(
    r"(ground|water|groundwater|gw|swl|piezometric|rest|standing)?(level|elev|elevation|table)s?"
    r"|(hydraulic|piezometric)?heads?|swl|gwl|dtw|depthtowater|aquifer|dist(ance)?|datetext"
)
_BESIDE = re.compile(r"(unit|cas)_", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class AnalyteColumn:
    """One field's results as they were reported, with a cell for each row of the layer."""

    field: str
    column: Column
    unit: str = ""
    cas: str = ""


def analyte_fields(cells: Mapping[str, np.ndarray]) -> list[str]:
    """The fields that hold results, judged by their names and by these cells, which may be only
    the first few. A level, a depth or any other length is no analyte."""
    names = list(cells)
    stems = {known.key(name) for name in names}
    return [
        name
        for name in names
        if _is_named_as_analyte(name, stems)
        and read_unit(first_text(cells.get(unit_field(name), ()))).kind != "length"
        and _holds_results(cells[name], unit_field(name) in cells)
    ]


def plainly_analytes(cells: Mapping[str, np.ndarray]) -> list[str]:
    """Those of `analyte_fields` that have a unit, or are named as a well-known chemical."""
    return [
        name
        for name in analyte_fields(cells)
        if unit_field(name) in cells or known.split_unit(name)[1] or is_chemical(name)
    ]


def first_text(cells: Sequence[object] | np.ndarray) -> str:
    return next(filter(None, map(as_text, cells)), "")


def _is_named_as_analyte(name: str, stems: set[str]) -> bool:
    if _BESIDE.match(name) or general_role(name) or not known.may_be_analyte(name):
        return False
    parts = known.words(known.split_unit(name)[0])
    owners = {"".join(parts[:size]) for size in range(1, len(parts))}
    owners |= {owner + word for owner in owners for word in known.RESULTS}
    if known.ends_in_role(name) and owners & stems:
        return False
    if name[:2] in ("D_", "d_") and "".join(parts[1:]) in stems:
        return False
    return not _OF_THE_GROUND.fullmatch("".join(parts))


def _holds_results(cells: np.ndarray, has_unit: bool) -> bool:
    if cells.dtype != object:
        return has_unit or bool(np.isfinite(cells).any())
    filled = [cell for cell in cells[:1000].tolist() if cell is not None]
    statuses = [read_cell(as_result(cell)).status for cell in filled[:50]]
    results = sum(status <= Status.ABOVE for status in statuses)
    return has_unit or results > statuses.count(Status.UNREADABLE)
