"""What a table holds, and what an import made of it, for people to check."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass

from ..messages import Note, counted
from .importing import Analyte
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
    certain = [pair for pair in dates.items() if re.fullmatch(r"\d{4}-\d\d-\d\d", pair[0])]
    return Contents(tuple(sorted(Counter(depths.values()).items())), unit, tuple(sorted(certain)))


def tally(analyte: Analyte) -> tuple[int, int, int]:
    """The counts of detections, of non-detects, and of results above a limit."""
    starts = Counter(cell[:1] for cell in analyte.cells)
    return sum(starts[each] for each in "-0123456789"), starts["<"] + starts["N"], starts[">"]


def describe(analyte: Analyte) -> Note:
    detected, below, above = tally(analyte)
    unit = f"in {analyte.unit}" if analyte.unit else "(no unit given)"
    text = (
        f"{analyte.field}: {counted(detected + below + above, 'result')} {unit}, "
        f"with {counted(below, 'non-detect') if below else 'no non-detect'}"
    )
    return Note("analyte", text + (f" and {above:,} above a limit." if above else "."), (), False)
