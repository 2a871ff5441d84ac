"""The guessed coordinates and names of places, checked against the spread of the samples."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from ..messages import SillmarkError, listed
from . import names as known
from .codes import plain_numbers
from .coordinates import axis_of
from .layout import Layout, Role
from .tables import Table

_ZONE = re.compile("([1-9]|[1-5][0-9]|60) ?[A-Za-z]?")
_ACROSS_ZONES = 100_000
"""Eastings in two UTM zones differ by more metres than this, even where the samples are close."""


def check_placing(table: Table, layout: Layout) -> Layout:
    """The layout with coordinates that all lie in one CRS, and with no group taken for a place."""
    if len(layout.axes) < 2:
        return layout
    return _without_groups(table, check_zones(table, layout))


def check_zones(table: Table, layout: Layout, setting: str = "(COLUMNS)") -> Layout:
    """Eastings of several UTM zones give way to longitudes, or else are refused."""
    free, rows = layout.find(Role.IGNORE) + layout.find(Role.RESULT), layout.body(table)
    named = [i for i in free if "zone" in known.words(layout.columns[i].name)]
    for index in (i for i in named if layout.axes and not layout.columns[i].is_chosen):
        found = [_ZONE.fullmatch(text) for text in set(table.texts(index, rows)) - {""}]
        zones = sorted({int(zone[1]) for zone in found if zone})
        eastings = [x for x in plain_numbers(table, layout.find(Role.X)[0], rows) if x > 0]
        if not (
            all(found) and zones[1:] and eastings and 1e5 < min(eastings) < max(eastings) < 1e6
        ):
            continue
        if max(eastings) - min(eastings) < _ACROSS_ZONES:
            continue
        name = layout.columns[index].name
        cause = f"The coordinates in {table.name} lie in several UTM zones ({listed(zones)})"
        axes = {axis_of(layout.columns[i].name): i for i in layout.find(Role.IGNORE)[::-1]}
        if not {"lon", "lat"} <= set(axes) or layout.axes[0].is_chosen:
            raise SillmarkError(
                f"{cause}. Import one zone at a time, or set {name}=ignore in the roles of columns "
                f"{setting} if it holds no UTM zones."
            )
        layout = layout.guessing(axes["lon"], Role.X).guessing(axes["lat"], Role.Y)
        return layout.noting("zones", f"{cause}, so longitude and latitude were used.", False)
    return layout


def _without_groups(table: Table, layout: Layout) -> Layout:
    """A first column whose labels each cover most of the site holds groups, and not places."""
    named = layout.find(Role.LOCATION)
    if not named:
        return layout
    column, rows = layout.columns[named[0]], layout.sampled(table)
    if column.is_chosen or known.is_known(column.name):
        return layout
    spread = defaultdict(list)
    for name, x in zip(
        table.texts(named[0], rows), plain_numbers(table, layout.find(Role.X)[0], rows)
    ):
        if name and not math.isnan(x):
            spread[name].append(x)
    every = [x for each in spread.values() for x in each]
    if len(set(every)) < 3 * len(spread) or not every:
        return layout
    half = (max(every) - min(every)) / 2
    wide = sum(len(each) for each in spread.values() if max(each) - min(each) > half)
    is_group = 2 * wide > len(every)
    return layout.changed({named[0]: {"role": Role.IGNORE}}) if is_group else layout
