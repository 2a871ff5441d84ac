"""Exports of handheld XRF analysers: a pair of columns for each element, among many others."""

from __future__ import annotations

import re
from typing import Any

from .. import names as known
from ..chemicals import ELEMENTS
from ..layout import Layout, Role
from ..tables import Table

_HEADING = re.compile(r"([A-Z][a-z]?)([0-9]?O[0-9]?)?(?:[ _]+(.*))?")
_INSTRUMENT = re.compile("reading|serial|duration|elapsed|livetime|realtime|beam|^mode$")
_CONVENTION = (
    "Read {} as an XRF export. For a result written as <LOD, the number in the element's error "
    "column was taken as the detection limit, unchanged: an Olympus Vanta writes its limit of "
    "three standard deviations there. Check that your instrument does so too."
)


def lay_out(table: Table, layout: Layout) -> Layout | None:
    """The elements as results, and their errors as limits. None for any other table."""
    values: dict[str, int] = {}
    errors: dict[str, int] = {}
    for index in layout.find(Role.IGNORE):
        name = layout.columns[index].name
        parts = _HEADING.fullmatch(known.split_unit(name)[0])
        if parts is None or parts[1] not in ELEMENTS:
            continue
        formula, rest = parts[1] + (parts[2] or ""), known.key(parts[3] or "")
        if known.is_error(name) and "compound" not in rest:
            errors.setdefault(formula, index)
        elif rest in ("", *known.RESULTS):
            values.setdefault(formula, index)
    pairs = {values[formula]: errors[formula] for formula in values if formula in errors}
    rows = layout.body(table)
    below = any("LOD" in text.upper() for i in pairs for text in set(table.texts(i, rows)))
    keys = [known.key(column.name) for column in layout.columns]
    if layout.is_long or not pairs or not (below or any(map(_INSTRUMENT.search, keys))):
        return None
    roles: dict[int, dict[str, Any]] = {index: {"role": Role.RESULT} for index in values.values()}
    roles |= {error: {"role": Role.LIMIT, "owner": value} for value, error in pairs.items()}
    roles |= {index: {"role": Role.UNIT} for index in layout.named(known.UNITS)[:1]}
    layout = layout.changed(roles)
    return layout.noting("xrf-limits", _CONVENTION.format(table.name), below)
