"""Whether a table has its samples in rows or in columns, and whether it holds two tables."""

from __future__ import annotations

from itertools import zip_longest

from ..messages import choose
from . import names as known
from .cells import read_cell
from .chemicals import is_chemical
from .formats.crosstab import turn
from .guessing import guess_layout
from .layout import Layout, Role
from .parting import part_tables
from .tables import HEADER_WITHIN, Cells, Table, count_filled
from .units import is_length, read_unit

ORIENTATIONS = ("auto", "rows", "columns")

_LABELS_WITHIN = 8
"""The names of analytes are looked for in this many columns."""


def orient(table: Table, samples_in: str = "auto") -> Table:
    """The table with a row for each sample or result. `samples_in` says how the file has them."""
    choose(samples_in, ORIENTATIONS, "place for the samples")
    if table.is_turned or samples_in == "rows":
        return table
    if samples_in == "columns":
        return turn(table)
    layout = guess_layout(table)
    if table.form or layout.notes[:1] and layout.notes[0].topic == "format":
        return table
    return turn(table) if _has_samples_across(table, layout) else part_tables(table, layout)


def _is_worded(text: str) -> bool:
    return bool(text) and text[0] != "<" and not read_cell(text).numeral


def _is_label(cell: str | float) -> bool:
    return isinstance(cell, str) and known.is_known(cell)


def _count_labels(cells: Cells) -> int:
    """The usual headings, the commonest analytes, and names such as `Zinc (mg/kg)`."""
    texts = {cell for cell in cells if isinstance(cell, str) and _is_worded(cell)}
    # In a table with a row for each result, the analytes' names repeat.
    are_names = len(texts) == sum(cell in texts for cell in cells)
    return sum(
        _is_label(text)
        or (are_names and _starts_with_chemical(text))
        or (_has_unit(text) and not read_unit(text).known)
        for text in texts
    )


def _starts_with_chemical(name: str) -> bool:
    """Such as `Pb Err` or `As 188.979`. A single letter may start the name of a well."""
    first = name.partition(" ")[0]
    return len(first) > 1 and is_chemical(first)


def _has_unit(name: str) -> bool:
    """`TP1 32 mm` is the name of a well."""
    stem, unit = known.split_unit(name)
    return bool(unit) and not (is_length(unit) and stem[-1:].isdigit())


def _has_samples_across(table: Table, layout: Layout) -> bool:
    """Either the headings stand down the side, or each analyte has one row and no sample."""
    results = sum(known.key(column.name) in known.RESULTS for column in layout.columns)
    is_plainly_long = layout.is_long and (results == 1 or (results and layout.find(Role.LOCATION)))
    if len(layout.axes) == 2 or is_plainly_long:
        return False
    rows = table.rows[:HEADER_WITHIN]
    fullest = max(map(count_filled, rows))
    full = [row for row in rows if count_filled(row) > max(2, fullest / 3)]
    if not full:
        return False
    if layout.is_long and not layout.find(Role.LOCATION):
        body = layout.body(table)
        names = [name for name in table.column(layout.find(Role.ANALYTE)[0], body) if name != ""]
        if 2 * len(set(names)) > len(names):
            return True
    sides = zip_longest(*(row[:_LABELS_WITHIN] for row in full), fillvalue="")
    down = max(_count_labels(side) for side in sides)
    return down > max(1, *(_count_labels(row[:200]) for row in full))
