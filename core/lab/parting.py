"""Tables that stand side by side on one sheet, such as results and the wells' coordinates."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Note, SillmarkError
from . import names as known
from .cells import read_cell
from .layout import Layout, Role
from .tables import Table

_WIDEST = 400
"""Wider tables are tables of analytes, and are not searched."""


def part_tables(table: Table, layout: Layout) -> Table:
    """The table of results alone, with that of the coordinates `beside` it if they are two.

    They are two if each has a column of names, and those do not agree row by row.
    """
    axes = layout.find(Role.X) + layout.find(Role.Y)
    width, rows = len(layout.columns), layout.body(table)
    if len(axes) < 2 or width > _WIDEST or table.form:
        return table
    free = layout.find(Role.IGNORE)
    gaps = [i for i in free if not layout.columns[i].name and not any(table.column(i, rows))]
    start = max((gap + 1 for gap in gaps if gap < min(axes)), default=0)
    end = min((gap for gap in gaps if gap > max(axes)), default=width)
    naming = [i for i in range(width) if _holds_names(table, layout, i)]
    own = min(
        (i for i in naming if start <= i < end),
        key=lambda i: (i > min(axes), abs(i - min(axes))),
        default=None,
    )
    results = layout.find(Role.RESULT)
    is_apart = any(not start <= index < end for index in results)
    if own is None:
        if is_apart:
            _check_unnamed(table, layout, axes[0])
        return table
    others = [i for i in naming if i != own and not (is_apart and start <= i < end)]
    other = next((i for i in others if _disagree(table, layout, own, i, is_apart)), None)
    if other is None:
        return table
    if not is_apart and other < own:
        start = min(own, *axes)
    elif not is_apart:
        end = min([other, *(index for index in results if index > max(axes))])
    places = replace(table, rows=tuple(row[start:end] for row in table.rows), notes=(), beside=())
    text = (
        f"Columns {start + 1} to {end} of {table.name} are a table of their own, whose coordinates "
        "were joined to the results by name."
    )
    blank = ("",) * (end - start)
    return replace(
        table,
        rows=tuple(row[:start] + blank[: len(row[start:end])] + row[end:] for row in table.rows),
        notes=(*table.notes, Note("side-by-side", text, warning=False)),
        beside=(places, *table.beside),
    )


def _holds_names(table: Table, layout: Layout, index: int) -> bool:
    column = layout.columns[index]
    if column.role in (Role.LOCATION, Role.SAMPLE) or known.key(column.name) in known.LOCATIONS:
        return True
    if column.role not in (Role.IGNORE, Role.RESULT) or known.is_known(column.name):
        return False
    texts = [text for text in table.texts(index, layout.body(table)[:10]) if text]
    return len(set(texts)) > 1 and not any(read_cell(text).numeral for text in texts)


def _disagree(table: Table, layout: Layout, own: int, other: int, is_apart: bool) -> bool:
    """Whether `own` is a list of places that was not written to match the rows of `other`."""
    rows = layout.body(table)
    ours = [text.casefold() for text in table.texts(own, rows)]
    listed = [name for name in ours if name]
    if not listed or (not is_apart and len(set(listed)) < 0.8 * len(listed)):
        return False
    theirs = [text.casefold() for text in table.texts(other, rows)]
    placed = [bool(text) for text in table.texts(layout.find(Role.X)[0], rows)]
    if sum(placed) > len(listed) + 1:  # the coordinates do not belong to this column
        return False
    shared = set(listed) & set(theirs)
    if 2 * len(shared) >= min(len(set(listed)), len(set(theirs) - {""})) and shared:
        return any(a != b and (a or is_apart) and b for a, b in zip(ours, theirs))
    is_place = layout.columns[other].role is Role.LOCATION
    return is_apart and is_place and list(map(bool, ours)) != list(map(bool, theirs))


def _check_unnamed(table: Table, layout: Layout, x: int) -> None:
    """Coordinates behind an empty column, with no names, must at least fit the rows' places."""
    rows = layout.body(table)
    for index in layout.find(Role.LOCATION) if layout.is_long else ():
        pairs = {pair for pair in zip(table.texts(index, rows), table.texts(x, rows)) if pair[0]}
        if len(pairs) > 1.5 * len(dict(pairs)):
            raise SillmarkError(
                f"The coordinates in {table.name} stand apart from the results, have no names, "
                "and differ within one location. Write each location's name beside them, or set "
                "the samples to be in rows (SAMPLES_IN) if they do belong to their rows."
            )
