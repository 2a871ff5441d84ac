"""Columns that are known by their cells, where their headings say too little."""

from __future__ import annotations

import re
from collections.abc import Iterator

from . import names as known
from .chemicals import is_chemical, medium_of
from .companions import general_role
from .dates import read_year, share_of_dates
from .layout import Layout, Role
from .tables import Table
from .units import read_unit

_DRY, _WET = {"d", "dry", "dw"}, {"w", "wet", "ww", "fw"}
_TOTAL, _DISSOLVED = {"total", "tot", "unfiltered"}, {"dissolved", "diss", "filtered"}
_OF_SAMPLING = re.compile("date|time|collect|sampled|when")
_OF_A_LIMIT = re.compile("limit|standard|guide|criteri|screen|thresh")


def _unused(table: Table, layout: Layout) -> Iterator[tuple[int, set[str]]]:
    """Each column that has no role and is not empty, with the texts in a part of its rows."""
    rows = layout.sampled(table, 500)
    for index in layout.find(Role.IGNORE):
        if texts := set(table.texts(index, rows)) - {""}:
            yield index, texts


def place_by_content(table: Table, layout: Layout) -> Layout:
    """Give a role to the unused columns of media, of fractions, of dates and of units."""
    media, dates, units = [], [], []
    for index, texts in _unused(table, layout):
        name = layout.columns[index].name
        if len(texts) <= 30 and (all(map(medium_of, texts)) or _are_forms(name, texts)):
            media.append(index)
        elif not layout.find(Role.DATE) and _are_dates(name, texts):
            dates.append(index)
        elif len(texts) <= 100 and _are_units(name, texts):
            units.append(index)
    layout = layout.changed({index: {"role": Role.MEDIUM} for index in media})
    if not layout.find(Role.DATE):
        dates += _dated_otherwise(table, layout)
    if dates:
        layout = layout.guessing(dates[0], Role.DATE).noting(
            "corrected-role",
            f"Took '{layout.columns[dates[0]].name or dates[0] + 1}' as the date of sampling; set "
            "the roles of columns (COLUMNS) if that is wrong.",
            warning=dates[0] in layout.find(Role.RESULT)
            or (len(dates) > 1 and _differ(table, layout, dates[0], dates[1])),
        )
    return _with_units(layout, units)


def _dated_otherwise(table: Table, layout: Layout) -> Iterator[int]:
    """A column `Time` that holds whole dates, or years with no unit among results with units."""
    rows, results = layout.sampled(table, 50), layout.find(Role.RESULT)
    for index in layout.find(Role.REPLICATE):
        texts = set(table.texts(index, rows)) - {""}
        if texts and _are_dates("", texts):
            yield index
    bare = [index for index in results if not layout.columns[index].unit]
    for index in bare if 2 * len(bare) < len(results) else ():
        years = [read_year(text) or 0 for text in set(table.texts(index, rows))]
        if years and 1950 <= min(years) <= max(years) < 2050:
            yield from () if is_chemical(layout.columns[index].name) else (index,)


def _differ(table: Table, layout: Layout, first: int, second: int) -> bool:
    rows = layout.sampled(table, 500)
    return table.texts(first, rows) != table.texts(second, rows)


def _are_forms(name: str, texts: set[str]) -> bool:
    """Dry and wet weight must not share a field, and nor must total and dissolved results."""
    found = {word for text in texts for word in known.words(text)[:1]}
    if "basis" in known.key(name):
        return bool(found & _DRY and found & _WET)
    return found == {"t", "d"} or bool(found & _TOTAL and found & _DISSOLVED) and len(found) < 5


def _are_dates(name: str, texts: set[str]) -> bool:
    """An id may pass for a date, unless the heading speaks of time or the year is written whole."""
    if not known.OF_SOMETHING_ELSE.isdisjoint(known.words(name)):
        return False
    some = sorted(texts)[:: len(texts) // 20 + 1]
    is_written = all(re.search(r"(19|20)\d\d[-./]|[-./ ](19|20)\d\d\b", text) for text in some)
    is_named = _OF_SAMPLING.search(known.key(name)) and all(len(text) >= 8 for text in some)
    return bool(is_written or is_named) and share_of_dates(some) > 0.9


def _are_units(name: str, texts: set[str]) -> bool:
    if general_role(name) or _OF_A_LIMIT.search(known.key(name)):
        return False
    units = [read_unit(text) for text in texts]
    has_concentration = any(unit.kind in ("g/g", "g/l") for unit in units)
    return has_concentration and 2 * sum(unit.known for unit in units) >= len(units)


def _with_units(layout: Layout, units: list[int]) -> Layout:
    """One column of results takes the nearest. Of several, each takes the one that follows it."""
    results = layout.find(Role.RESULT)
    owners = {layout.columns[index].owner for index in layout.find(Role.UNIT)}
    if not units or not results or None in owners:
        return layout
    if len(results) == 1 or (len(units) == 1 and units[0] - 1 not in results[:-1]):
        nearest = min(units, key=lambda index: (abs(index - results[0]), -index))
        return layout if owners else layout.guessing(nearest, Role.UNIT)
    free = {index for index in results if not layout.columns[index].unit} - owners
    return layout.changed({i: {"role": Role.UNIT, "owner": i - 1} for i in units if i - 1 in free})
