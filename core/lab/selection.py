"""Which rows to import: field samples that have a place, at the chosen depths and dates."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import compress

import numpy as np

from ..messages import Note, SillmarkError, counted, listed
from .cells import Status, as_text, quoted, read_cell, read_flag
from .dates import DATE_ORDERS, AmbiguousDate, read_dates, read_year
from .depths import read_depths
from .layout import Role
from .locations import Location, Locations, loosely
from .names import key, phrases, words
from .rows import Rows

_CONTROL_CODES = phrases(
    "lb mb tb fb eb rb ab blk ms msd bs bd bsd lcs lcsd lr qc qa std crm srm sur surr is sc "
    "ccv icv ccb icb ncp nc"
)
_CONTROL_WORDS = re.compile(
    r"\b(blanks?|blanco|blindwert|blindprobe|spiked?|surrogate|rinsate|standard|"
    r"quality control(?!.*field)|lab(oratory)? (control|d|dup|duplicate|replicate)|"
    r"calibration|cal check)\b"
)
_CONTROL_NAME_WORDS = frozenset(phrases("blank blindwert blindprobe spike msd lcs lcsd"))
_CONTROL_NAME = re.compile("|".join(sorted(_CONTROL_NAME_WORDS)), re.IGNORECASE)
_SUMMARIES = phrases(
    "total totals subtotal grandtotal sum summe gesamt mean average avg mittelwert moyenne median "
    "min minimum max maximum count stdev stddev standarddeviation"
)
_FIELD_WORDS = phrases(
    "n normal fd fr fs dup duplicate replicate field sample routine regular reg primary original "
    "orig trg target grab composite soil water groundwater sediment leachate leached cs "
    "numeric text situ"
)


@dataclass(frozen=True)
class ImportOptions:
    """Depths are in the table's own unit. Both ends of a range are included.

    `date_order` is "auto", "dmy" or "mdy". Results that equal `no_data` count as empty.
    `non_detect_codes` are a laboratory's own qualifiers for a non-detect, as in "2, 10".
    """

    min_depth: float | None = None
    max_depth: float | None = None
    first_date: date | None = None
    last_date: date | None = None
    decimal: str = "auto"
    date_order: str = "auto"
    negatives_are_limits: bool = False
    no_data: float | None = None
    non_detect_codes: str = ""

    def __post_init__(self) -> None:
        if self.date_order not in DATE_ORDERS:
            raise SillmarkError(
                f"The date order must be auto, dmy or mdy, not '{self.date_order}'."
            )
        if not self.depth_range[0] <= self.depth_range[1]:
            raise SillmarkError(
                "The minimum depth must be a number that is no greater than the maximum depth."
            )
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
        cells = rows.table.texts(index, rows.numbers)
        kinds = {cell: " ".join(words(cell)) for cell in set(cells)}
        # SD is a spike's duplicate where there are spikes, and sediment elsewhere.
        has_spikes = any(re.fullmatch("ms ?[0-9]*", kind) for kind in kinds.values())
        codes = set(_CONTROL_CODES) | ({"sd"} if has_spikes else set())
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
            f"Kept the sample type {quoted(unknown)} as field samples; remove those rows if "
            "they are quality control.",
            (cell in unknown for cell in cells),
        )
        why = f"quality control ({quoted(controls)})"
        rows.leave_out("quality-control", (cell in controls for cell in cells), why)
    for index in rows.layout.find(Role.QUALIFIER):
        if added := {code for code, meaning in rows.layout.columns[index].codes if meaning == "QC"}:
            which = (text in added for text in rows.table.texts(index, rows.numbers))
            rows.leave_out("quality-control", which, "surrogates and internal standards")
    names = rows.texts(Role.LOCATION)
    blanks = {
        name
        for name in set(names)
        if _CONTROL_NAME.search(name) and _CONTROL_NAME_WORDS.intersection(words(name))
    }
    why = f"named like quality control ({quoted(blanks)})"
    rows.leave_out("quality-control", (name in blanks for name in names), why)
    summaries = {name for name in set(rows.texts(Role.LOCATION)) if _is_summary(name)}
    why = f"named like a summary of other rows ({quoted(summaries)}); rename any that is a sample"
    which = (name in summaries for name in rows.texts(Role.LOCATION))
    rows.leave_out("summary", which, why, True)
    flags = rows.texts(Role.REPORTABLE)
    superseded = {text for text in set(flags) if read_flag(text) is False}
    rows.leave_out("not-reportable", (f in superseded for f in flags), "marked as not reportable")


def _is_summary(name: str) -> bool:
    return not name[-1:].isdigit() and key(name) in _SUMMARIES


def drop_repeated_rows(rows: Rows) -> None:
    """A row that was delivered twice counts once. Without a sample's id, it may be a replicate."""
    ids = rows.texts(Role.SAMPLE if rows.layout.find(Role.SAMPLE) else Role.LOCATION)
    if not rows.layout.names_samples:
        return
    first: dict[tuple[str | float, ...], int] = {}
    again = [
        bool(code) and first.setdefault(rows.table.rows[row - 1], row) != row
        for row, code in zip(rows.numbers, ids)
    ]
    rows.leave_out("delivered-twice", again, "the same as an earlier row of the same sample")


def select_depths(rows: Rows, options: ImportOptions) -> tuple[dict[int, tuple[float, ...]], str]:
    """Keep the samples that lie wholly in the range. Gives their tops and bottoms, and the unit."""
    filtered = options.min_depth is not None or options.max_depth is not None
    columns = rows.layout.find(Role.DEPTH) + rows.layout.find(Role.DEPTH_END)
    if not columns:
        if filtered:
            rows.warn(
                "no-depths",
                "Found no depths to filter by; if a column holds depths, give it that role.",
            )
        return {}, ""
    stated = next(filter(None, (rows.layout.columns[index].unit for index in columns)), "")
    units = [unit or stated for unit in rows.texts(Role.DEPTH_UNIT)]
    tops = rows.cells(Role.DEPTH)
    depths, unit = read_depths(tops, rows.cells(Role.DEPTH_END), units, rows.place_decimal)
    unknown = np.isnan(depths[:, 0])
    found = {
        row: tuple(pair)
        for row, pair in zip(rows.numbers, depths.tolist())
        if not math.isnan(pair[0])
    }
    rows.warn(
        "negative-depth",
        "Some depths are negative, which puts their samples above the ground; remove the minus "
        "signs if they lie below it, or give a column of elevations the role z (COLUMNS).",
        (depths[:, 1] < 0).tolist(),
    )
    if not filtered:
        unread = [bool(flag) and _is_filled(as_text(cell)) for flag, cell in zip(unknown, tops)]
        shown = quoted(set(map(as_text, compress(tops, unread))))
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
            rows.warn(
                "no-dates",
                "Found no dates to filter by; if a column holds dates, give it that role.",
            )
        return {}
    texts = dict(zip(rows.numbers, rows.texts(Role.DATE)))
    try:
        dates = read_dates(texts.values(), options.date_order)
    except AmbiguousDate as error:
        if filtered:
            raise
        rows.warn("date-order", str(error))
        return texts
    spans = {text: _span(text, day) for text, day in dates.items()}
    if filtered:
        why = "no readable date to filter by; write it as 2024-01-31"
        rows.leave_out("no-date", (not spans[texts[row]] for row in rows.numbers), why, True)
        first, last = options.day_range
        within = {
            text for text, span in spans.items() if span and first <= span[0] <= span[1] <= last
        }
        outside = (texts[row] not in within for row in rows.numbers)
        rows.leave_out("other-date", outside, "outside the chosen dates")
    else:
        unread = {text for text, span in spans.items() if not span and _is_filled(text)}
        text = f"Could not read the date {quoted(unread)}; write it as 2024-01-31."
        rows.warn("unreadable-date", text, (texts[row] in unread for row in rows.numbers))
    written = {text: str(day or text) * _is_filled(text) for text, day in dates.items()}
    return {row: written[text] for row, text in texts.items()}


def _is_filled(text: str) -> bool:
    return read_cell(text).status != Status.MISSING


def _span(text: str, day: date | None) -> tuple[int, ...]:
    """The first and the last day that a date, or a bare year, can mean. Empty for neither."""
    if year := read_year(text):
        return date(year, 1, 1).toordinal(), date(year, 12, 31).toordinal()
    return (day.toordinal(),) * 2 if day else ()


def select_places(rows: Rows, locations: Locations | None) -> dict[int, Location]:
    """Keep the rows that have a place, and give each row's."""
    names = rows.texts(Role.LOCATION)
    if locations is None:
        x, y = rows.coordinates(Role.X), rows.coordinates(Role.Y)
        places = dict(zip(rows.numbers, map(cache(Location), names, x.tolist(), y.tolist())))
        why = "no readable coordinates; give x and y as numbers, or as degrees, minutes and seconds"
        rows.leave_out("no-coordinates", np.isnan(x) | np.isnan(y), why, True)
        return places
    rows.notes.extend(locations.notes)
    rows.leave_out("no-location", (not name for name in names), "no location is named", True)
    names = rows.texts(Role.LOCATION)
    matches = {
        name: [replace(place, name=as_text(place.name)) for place in found]
        for name, found in locations.match(names).items()
    }
    places = {row: place for row, name in zip(rows.numbers, names) for place in matches[name]}
    for topic, wrong, why in (
        ("no-location", lambda count: count == 0, "no location for {}; add it to the locations"),
        ("two-locations", lambda count: count > 1, "several locations for {}; keep one of them"),
    ):
        failed = {name for name, found in matches.items() if wrong(len(found))}
        which = (name in failed for name in rows.texts(Role.LOCATION))
        rows.leave_out(topic, which, why.format(quoted(failed)), True)
    respelt = {r: n for r, n in zip(rows.numbers, rows.texts(Role.LOCATION)) if n != places[r].name}
    if respelt:
        pairs = sorted({f"'{name}' to '{places[row].name}'" for row, name in respelt.items()})
        text = f"Joined {counted(len(respelt), 'row')} despite the spelling: {listed(pairs, 3)}."
        is_sure = all(loosely(name) == loosely(places[row].name) for row, name in respelt.items())
        rows.notes.append(Note("location-spelling", text, rows.lines(respelt), not is_sure))
    return places
