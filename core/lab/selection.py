"""Which rows to import: field samples that have a place, at the chosen depths and dates."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import date
from itertools import compress

import numpy as np

from ..messages import Note, SillmarkError, counted, listed
from .cells import as_text, read_flag
from .dates import DATE_ORDERS, AmbiguousDate, read_dates
from .depths import read_depths
from .layout import Role
from .locations import Locations
from .names import key, phrases, words
from .rows import Rows

_CONTROL_CODES = phrases(
    "lb mb tb fb eb rb ab blk ms msd bs bd bsd lcs lcsd lr qc qa std crm srm sur surr is sc "
    "ccv icv ccb icb"
)
_CONTROL_WORDS = re.compile(
    r"\b(blanks?|blanco|blindwert|blindprobe|spiked?|surrogate|rinsate|standard|"
    r"quality control(?!.*field)|lab(oratory)? (control|dup|duplicate|replicate))\b"
)
_SUMMARIES = phrases(
    "total totals subtotal grandtotal sum summe gesamt mean average avg mittelwert moyenne median "
    "min minimum max maximum count stdev stddev standarddeviation"
)
_FIELD_WORDS = phrases(
    "n normal fd fr fs dup duplicate replicate field sample routine regular reg primary original "
    "orig trg target grab composite soil water groundwater sediment"
)


@dataclass(frozen=True)
class ImportOptions:
    """Depths are in the table's own unit. Both ends of a range are included.

    `date_order` is "auto", "dmy" or "mdy". Results that equal `no_data` count as empty.
    """

    min_depth: float | None = None
    max_depth: float | None = None
    first_date: date | None = None
    last_date: date | None = None
    decimal: str = "auto"
    date_order: str = "auto"
    negatives_are_limits: bool = False
    no_data: float | None = None

    def __post_init__(self) -> None:
        if self.date_order not in DATE_ORDERS:
            raise SillmarkError(
                f"The date order must be auto, dmy or mdy, not '{self.date_order}'."
            )
        if not self.depth_range[0] <= self.depth_range[1]:
            raise SillmarkError("The least depth must be a number no greater than the greatest.")
        if self.day_range[0] > self.day_range[1]:
            raise SillmarkError("The first date is after the last. Swap them.")

    @property
    def depth_range(self) -> tuple[float, float]:
        least = -math.inf if self.min_depth is None else self.min_depth
        return least, math.inf if self.max_depth is None else self.max_depth

    @property
    def day_range(self) -> tuple[int, int]:
        return (self.first_date or date.min).toordinal(), (self.last_date or date.max).toordinal()


def drop_quality_control(rows: Rows) -> None:
    """Leave out blanks, spikes, standards and totals. Field duplicates are samples, and stay."""
    for index in rows.layout.find(Role.SAMPLE_TYPE):
        cells = [as_text(cell) for cell in rows.table.column(index, rows.numbers)]
        kinds = {cell: " ".join(words(cell)) for cell in set(cells)}
        # SD is a spike's duplicate where there are spikes, and sediment elsewhere.
        codes = set(_CONTROL_CODES) | ({"sd"} if "ms" in kinds.values() else set())
        controls = {
            cell
            for cell, kind in kinds.items()
            if codes & {re.sub(" ?[0-9]+$", "", kind), *kind.split()[:1]}
            or _CONTROL_WORDS.search(kind)
        }
        unknown = {
            c for c in set(kinds) - controls if c and {*kinds[c].split()}.isdisjoint(_FIELD_WORDS)
        }
        rows.warn(
            "unknown-sample-type",
            f"Kept the sample type {_quoted(unknown)} as field samples; remove those rows if "
            "they are quality control.",
            (cell in unknown for cell in cells),
        )
        why = f"quality control ({_quoted(controls)})"
        rows.leave_out("quality-control", (cell in controls for cell in cells), why)
    names = rows.texts(Role.LOCATION)
    blanks = {
        name
        for name in set(names)
        if re.search(r"\b(blank|blindwert|blindprobe|spike|msd|lcsd?)\b", " ".join(words(name)))
    }
    why = f"named like quality control ({_quoted(blanks)})"
    rows.leave_out("quality-control", (name in blanks for name in names), why)
    summaries = {name for name in set(rows.texts(Role.LOCATION)) if key(name) in _SUMMARIES}
    why = f"named like a summary of other rows ({_quoted(summaries)}); rename any that is a sample"
    which = (name in summaries for name in rows.texts(Role.LOCATION))
    rows.leave_out("summary", which, why, True)
    superseded = (read_flag(text) is False for text in rows.texts(Role.REPORTABLE))
    rows.leave_out("not-reportable", superseded, "marked as not reportable")


def select_depths(rows: Rows, options: ImportOptions) -> tuple[dict[int, tuple[float, ...]], str]:
    """Keep the samples that lie wholly in the range. Gives their tops and bottoms, and the unit."""
    filtered = options.min_depth is not None or options.max_depth is not None
    columns = rows.layout.find(Role.DEPTH) + rows.layout.find(Role.DEPTH_END)
    if not columns:
        if filtered:
            rows.warn("no-depths", "Found no depths to filter by; set a column's role if one has.")
        return {}, ""
    stated = next(filter(None, (rows.layout.columns[index].unit for index in columns)), "")
    units = [unit or stated for unit in rows.texts(Role.DEPTH_UNIT)]
    tops = rows.cells(Role.DEPTH)
    depths, unit = read_depths(tops, rows.cells(Role.DEPTH_END), units, rows.decimal)
    unknown = np.isnan(depths[:, 0])
    found = {
        row: tuple(pair)
        for row, pair in zip(rows.numbers, depths.tolist())
        if not math.isnan(pair[0])
    }
    if not filtered:
        unread = [bool(flag) and cell != "" for flag, cell in zip(unknown, tops)]
        shown = _quoted(set(map(as_text, compress(tops, unread))))
        rows.warn(
            "unreadable-depth", f"Could not read the depth {shown}; write it as 0-0.2 m.", unread
        )
        return found, unit
    rows.leave_out("no-depth", unknown, "no readable depth to filter by; write it as 0-0.2 m", True)
    least, greatest = options.depth_range
    span = f"{least:g} to {greatest:g} {unit}".strip()
    apart = (
        bottom < least or top > greatest or (top < bottom and (bottom == least or top == greatest))
        for top, bottom in map(found.__getitem__, rows.numbers)
    )
    rows.leave_out("other-depth", apart, f"outside the depths {span}")
    partly = (found[row][0] < least or found[row][1] > greatest for row in rows.numbers)
    why = f"only partly within the depths {span}; widen the range to use them"
    rows.leave_out("partly-in-depth", partly, why, True)
    return found, unit


def select_dates(rows: Rows, options: ImportOptions) -> dict[int, str]:
    """Keep the samples in the period. Gives their dates: ISO where clear, or else as written."""
    filtered = options.first_date is not None or options.last_date is not None
    if not rows.layout.find(Role.DATE):
        if filtered:
            rows.warn("no-dates", "Found no dates to filter by; set a column's role if one has.")
        return {}
    texts = dict(zip(rows.numbers, rows.texts(Role.DATE)))
    try:
        dates = read_dates(texts.values(), options.date_order)
    except AmbiguousDate as error:
        if filtered:
            raise
        rows.warn("date-order", str(error))
        return texts
    days = {row: day.toordinal() for row, text in texts.items() if (day := dates[text])}
    unknown = [row not in days for row in rows.numbers]
    if filtered:
        why = "no readable date to filter by; write it as 2024-01-31"
        rows.leave_out("no-date", unknown, why, True)
        first, last = options.day_range
        outside = (not first <= days[row] <= last for row in rows.numbers)
        rows.leave_out("other-date", outside, "outside the chosen dates")
    else:
        unread = {text for text, day in dates.items() if text and day is None}
        text = f"Could not read the date {_quoted(unread)}; write it as 2024-01-31."
        rows.warn("unreadable-date", text, (texts[row] in unread for row in rows.numbers))
    return {row: str(dates[text] or text) for row, text in texts.items()}


def select_places(rows: Rows, locations: Locations | None) -> dict[int, tuple[str, float, float]]:
    """Keep the rows that have a place. Gives the name, x and y of each."""
    names = rows.texts(Role.LOCATION)
    if locations is None:
        x, y = rows.coordinates(Role.X), rows.coordinates(Role.Y)
        places = dict(zip(rows.numbers, zip(names, x.tolist(), y.tolist())))
        why = "no readable coordinates; give x and y as plain numbers"
        rows.leave_out("no-coordinates", np.isnan(x) | np.isnan(y), why, True)
        return places
    rows.notes.extend(locations.notes)
    matches = locations.match(names)
    places = {
        row: (as_text(place.name), place.x, place.y)
        for row, name in zip(rows.numbers, names)
        for place in matches[name]
    }
    for topic, wrong, why in (
        ("no-location", lambda count: count == 0, "no location for {}; add it to the locations"),
        ("two-locations", lambda count: count > 1, "several locations for {}; keep one of them"),
    ):
        failed = {name for name, found in matches.items() if wrong(len(found))}
        which = (name in failed for name in rows.texts(Role.LOCATION))
        rows.leave_out(topic, which, why.format(_quoted(failed)), True)
    respelt = {r: n for r, n in zip(rows.numbers, rows.texts(Role.LOCATION)) if n != places[r][0]}
    if respelt:
        pairs = sorted({f"'{name}' to '{places[row][0]}'" for row, name in respelt.items()})
        text = f"Joined {counted(len(respelt), 'row')} despite the spelling: {listed(pairs, 3)}."
        rows.notes.append(Note("location-spelling", text, tuple(respelt), warning=False))
    return places


def _quoted(texts: set[str]) -> str:
    return listed([f"'{text[:40]}'" for text in sorted(texts)])
