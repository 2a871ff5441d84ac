"""Extractions of contaminants in water and sediment from DOME, the database of ICES."""

from __future__ import annotations

from ..coordinates import place_coordinates
from ..layout import Layout, Role
from ..tables import Table

_ROLES = {
    Role.LOCATION: "statn",
    Role.SAMPLE: "tblsampleid smpno",
    Role.REPLICATE: "subno",
    Role.DATE: "date sdate myear",
    Role.DEPTH: "dephu",
    Role.DEPTH_END: "dephl",
    Role.MEDIUM: "matrx basis",
    Role.ANALYTE: "param",
    Role.RESULT: "value",
    Role.UNIT: "munit",
    Role.LIMIT: "detli lmqnt",
}
_FLAGS = {
    "qflag": {"<": "<", "D": "<", "Q": "<", ">": ">"},
    "vflag": {"S": "R", "A": "", "C": ""},
}
"""D and Q are below the limits of detection and of quantification, and S is a suspect result."""


def lay_out(table: Table, layout: Layout) -> Layout | None:
    """The roles of such a table, or None for any other."""
    if not all(layout.named((name,)) for name in ("param", "value", "munit", "qflag")):
        return None
    layout = place_coordinates(table, layout).with_named(_ROLES)
    depths = layout.find(Role.DEPTH) + layout.find(Role.DEPTH_END)
    layout = layout.changed({index: {"unit": "m"} for index in depths})
    for name, meanings in _FLAGS.items():
        for index in layout.named((name,)):
            texts = sorted(set(table.texts(index, layout.body(table))))
            codes = tuple((text, _meaning(text, meanings)) for text in texts)
            layout = layout.with_role(index, Role.QUALIFIER).changed({index: {"codes": codes}})
    return layout.noting("format", f"Read {table.name} as an extraction from ICES DOME.", False)


def _meaning(text: str, meanings: dict[str, str]) -> str:
    """A tilde joins several flags. One that is not known stays, and is reported."""
    return next(filter(None, (meanings.get(flag, flag) for flag in text.split("~"))), "")
