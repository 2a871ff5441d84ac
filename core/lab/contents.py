"""What a table holds, and what an import made of it, for people to check."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..messages import Note, counted
from .cells import FREE_PRODUCT
from .dates import is_iso
from .imported import Analyte, Imported
from .layout import Layout
from .rows import Rows
from .selection import ImportOptions, drop_quality_control, select_dates, select_depths
from .tables import Table


@dataclass(frozen=True)
class Contents:
    """Each top and bottom, and each certain date in ISO form, with its count of rows."""

    depths: tuple[tuple[tuple[float, ...], int], ...] = ()
    depth_unit: str = ""
    dates: tuple[tuple[str, int], ...] = ()


def list_contents(table: Table, layout: Layout, options: ImportOptions) -> Contents:
    """The depths and dates of the field samples, before any filter."""
    rows = Rows(table, layout, options.decimal)
    drop_quality_control(rows)
    unfiltered = ImportOptions(date_order=options.date_order)
    depths, unit = select_depths(rows, unfiltered)
    dates = Counter(select_dates(rows, unfiltered).values())
    certain = [pair for pair in dates.items() if is_iso(pair[0])]
    return Contents(tuple(sorted(Counter(depths.values()).items())), unit, tuple(sorted(certain)))


def tally(analyte: Analyte) -> tuple[int, int, int]:
    """The counts of detections, of non-detects, and of results above a limit."""
    starts = Counter(cell[:1] for cell in analyte.cells if cell != FREE_PRODUCT)
    return sum(starts[each] for each in "-0123456789"), starts["<"] + starts["N"], starts[">"]


def describe(analyte: Analyte) -> Note:
    detected, below, above = tally(analyte)
    unit = f"in {analyte.unit}" if analyte.unit else "(no unit given)"
    text = (
        f"{analyte.field}: {counted(detected + below + above, 'result')} {unit}, "
        f"with {counted(below, 'non-detect') if below else 'no non-detect'}"
    )
    return Note("analyte", text + (f" and {above:,} above a limit." if above else "."), (), False)


def account(imported: Imported, *more: Note) -> list[Note]:
    """The summary, then what needs attention, then what was done, and last each analyte's line."""
    summary, *notes = (*imported.notes, *more)
    if not imported.keeps_cas:
        text = "Left out the CAS numbers, since a layer has no room for so many fields."
        notes.append(Note("no-cas", text, warning=False))
    notes.sort(key=lambda note: not note.warning)
    return [summary, *notes, *map(describe, imported.analytes)]


def fold(notes: Sequence[Note], most: int = 3) -> tuple[list[Note], int]:
    """The first few notes of each topic, and the count of the rest.

    The analytes' lines are shown only if they are few.
    """
    totals = Counter(note.topic for note in notes)
    seen: Counter[str] = Counter()
    shown = []
    for note in notes:
        seen[note.topic] += 1
        count = totals[note.topic]
        if count <= (8 if note.topic == "analyte" else most):
            shown.append(note)
        elif seen[note.topic] == 1 and note.topic != "analyte":
            shown.append(replace(note, text=f"{note.text} ({count - 1:,} more like this.)"))
    return shown, len(notes) - len(shown)
