"""Many cells at once: each distinct text is read once, and numbers are not parsed at all."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..messages import Note, counted, listed
from .cells import Status, as_result, as_text, read_cell
from .numerals import choose_decimal, is_ambiguous, to_float

Mask = NDArray[np.bool_]

_PLAIN = re.compile(r"(?:<? ?-?[0-9]{1,30}(?:\.[0-9]{1,30})?)?")


@dataclass(frozen=True)
class Texts:
    """A column's distinct texts, so that each is read once, and which of them each row has."""

    distinct: list[str]
    index: NDArray[np.intp]

    @classmethod
    def of(cls, cells: Any, write: Callable[[object], str] = as_text) -> Texts:
        if is_numeric(cells) or isinstance(cells, np.ndarray) and cells.dtype == bool:
            distinct, index = np.unique(cells, return_inverse=True)
            return cls([write(cell) for cell in distinct.tolist()], index)
        seen: dict[str, int] = {}
        if set(map(type, cells)) == {str}:  # equal texts are written alike, unlike 1 and True
            places = {
                cell: seen.setdefault(cell.strip(), len(seen)) for cell in dict.fromkeys(cells)
            }
            return cls(list(seen), np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)))
        rows = [seen.setdefault(write(cell), len(seen)) for cell in cells]
        return cls(list(seen), np.array(rows, dtype=np.intp))

    def spread(self, each: Any, dtype: type) -> NDArray[Any]:
        return np.array(each, dtype=dtype)[self.index]

    def quoted(self, rows: Mask) -> str:
        return listed([f"'{self.distinct[i][:30]}'" for i in np.unique(self.index[rows])], 3)


class Account:
    """Collects notes. In their text, {} stands for the count of results."""

    def __init__(self, ids: NDArray[Any]) -> None:
        self.ids = ids
        self.notes: list[Note] = []

    def add(self, topic: str, rows: Mask, text: str, warning: bool = True) -> None:
        if rows.any():
            ids = tuple(self.ids[rows].tolist())
            text = text.replace("{}", counted(len(ids), "result"), 1)
            self.notes.append(Note(topic, text, ids, warning))


@dataclass
class Reading:
    """A column while it is being read. `units` indexes the list of unit names, where 0 is none."""

    values: NDArray[np.float64]
    status: NDArray[np.int8]
    units: NDArray[np.intp]


def is_numeric(cells: object) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu"


def read_cells(cells: Any, decimal: str, names: dict[str, int], account: Account) -> Reading:
    if not is_numeric(cells) and set(map(type, cells)) <= {float, type(None)}:
        cells = np.array(cells, dtype=float)
    if is_numeric(cells):
        values = np.array(cells, dtype=float)
        status = np.zeros(len(values), dtype=np.int8)
        status[np.isnan(values)] = Status.MISSING
        status[np.isinf(values)] = Status.UNREADABLE
        values[status != Status.DETECTED] = np.nan
        reading = Reading(values, status, np.zeros(len(values), dtype=np.intp))
        examples = "infinite"
    else:
        texts = Texts.of(cells, as_result)
        reading = _read_texts(texts, decimal, names, account)
        examples = texts.quoted(reading.status == Status.UNREADABLE)
    account.add(
        "unreadable",
        reading.status == Status.UNREADABLE,
        f"Left out {{}} that could not be read ({examples}); correct the cells to use them.",
    )
    return reading


def _read_plain(texts: Texts) -> Reading:
    """The usual column, of `12.5`, `<0.5` and empty cells, needs no cell taken apart."""
    values = texts.spread([float(text.lstrip("<") or "nan") for text in texts.distinct], float)
    status = texts.spread([text[:1] == "<" for text in texts.distinct], np.int8) * np.int8(
        Status.BELOW
    )
    status[np.isnan(values)] = Status.MISSING
    return Reading(values, status, np.zeros(len(values), dtype=np.intp))


def _read_texts(texts: Texts, decimal: str, names: dict[str, int], account: Account) -> Reading:
    if decimal != "comma" and all(map(_PLAIN.fullmatch, texts.distinct)):
        return _read_plain(texts)
    statuses, numerals, units = [], [], []
    for text in texts.distinct:
        found, numeral, unit = read_cell(text)
        statuses.append(int(found))
        numerals.append(numeral)
        units.append(names.setdefault(unit, len(names)))
    mark = choose_decimal(numerals, decimal)
    values = texts.spread([to_float(each, mark) if each else np.nan for each in numerals], float)
    status = texts.spread(statuses, np.int8)
    status[np.isnan(values) & texts.spread(list(map(bool, numerals)), bool)] = Status.UNREADABLE
    gap = "," if mark == "point" else "."
    grouped = texts.spread([gap in each and is_ambiguous(each) for each in numerals], bool)
    account.add(
        "thousands",
        grouped,
        f"Read '{gap}' as a mark between thousands in {{}} ({texts.quoted(grouped)}); "
        "set the decimal mark if that is wrong.",
        warning=decimal == "auto",
    )
    return Reading(values, status, texts.spread(units, np.intp))
