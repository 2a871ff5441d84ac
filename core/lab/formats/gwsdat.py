"""GWSDAT's conventions. Its two tables stand side by side, and are parted like any others."""

from __future__ import annotations

from ..layout import Layout, Role
from ..tables import Table
from ..units import is_length

LEVEL = "level"
"""In place of a unit: a water level in the unit of the wells' coordinates."""

_FLAGS = {"e-acc": "", "redox": "", "notinnapl": "", "omit": "R"}


def amend(table: Table, layout: Layout) -> Layout:
    """Take the coordinates' unit from its one cell, and translate the flags."""
    rows = layout.body(table)
    for index in layout.named(("coordunits",)):
        unit = next(filter(is_length, table.texts(index, rows)), "")
        axes = layout.find(Role.X) + layout.find(Role.Y)
        layout = layout.changed({axis: {"unit": unit} for axis in axes if unit})
    for index in layout.find(Role.QUALIFIER):
        if layout.columns[index].name.lower() == "flags":
            texts = sorted(set(table.texts(index, rows)))
            codes = tuple((text, _FLAGS[text.lower()]) for text in texts if text.lower() in _FLAGS)
            layout = layout.changed({index: {"codes": codes}})
    return layout
