"""Depths as people write them: `0.5`, `0-0.2`, `0 to 20 cm`, `2-4'`."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .cells import LONGEST_CELL, Status, as_result, read_cell
from .names import tidy
from .numerals import choose_decimal, to_float
from .units import conversion, read_unit

_NUMBER = r"(-?(?:[0-9]|[.,][0-9])[0-9.,]*(?:e[+-]?[0-9]+)?) ?(mm|cm|m|ft|feet|inches|in|'|\")?"
_DEPTH = re.compile(
    rf"{_NUMBER}(?: ?(?:-|to|bis|à|…) ?{_NUMBER})?\.?(?: ?(?:bgs|bgl|u\. ?gok))?", re.IGNORECASE
)
_MARKS = {"'": "ft", '"': "in"}


def split_depth(cell: object) -> tuple[str, str, str, str]:
    """The top and its unit, and the bottom and its unit. All are empty if it is no depth."""
    text = re.sub("[‐–—−]", "-", tidy(as_result(cell)[:LONGEST_CELL]))
    parts = _DEPTH.fullmatch(text)
    if parts is None:
        return "", "", "", ""
    top, top_unit, bottom, unit = (part.lower() for part in parts.groups(""))
    top_unit, unit = _MARKS.get(top_unit, top_unit), _MARKS.get(unit, unit)
    return top, top_unit or unit, bottom or top, unit or top_unit


def _is_empty(cell: object) -> bool:
    return read_cell(as_result(cell)).status == Status.MISSING


def read_depths(
    tops: Sequence[object], bottoms: Sequence[object], units: Sequence[str], decimal: str
) -> tuple[NDArray[np.float64], str]:
    """Each row's top and bottom, NaN if unreadable, in the commonest unit; and that unit.

    `bottoms` may be empty cells. `units` holds for the rows whose cells name none.
    """
    rows = list(zip(tops, bottoms, units))
    parts = {}
    votes: Counter[str] = Counter()
    for row, count in Counter(rows).items():
        top, end = split_depth(row[0]), split_depth(row[1])
        top, end = end if _is_empty(row[0]) else top, top if _is_empty(row[1]) else end
        unit = row[2] if read_unit(row[2]).kind == "length" else ""
        parts[row] = ((top[0], top[1] or end[3] or unit), (end[2], end[3] or top[1] or unit))
        if top[0]:
            votes[parts[row][0][1]] += count
    mark = choose_decimal([numeral for pair in parts.values() for numeral, _ in pair], decimal)
    target = next((unit for unit, _ in votes.most_common() if unit), "")

    def value(numeral: str, unit: str) -> float:
        if not numeral:
            return math.nan
        if not unit and len(votes) > 1:
            # Among `30 cm`, a bare `0.5` is as likely to be in metres.
            return 0.0 if to_float(numeral, mark) == 0 else math.nan
        factor = conversion(read_unit(unit), read_unit(target))
        return float(f"{to_float(numeral, mark) * factor:.12g}")

    depths = {row: [value(*end) for end in pair] for row, pair in parts.items()}
    found = np.sort(np.array([depths[row] for row in rows], dtype=float).reshape(-1, 2), axis=1)
    found[~np.isfinite(found).all(axis=1)] = np.nan
    return found, target
