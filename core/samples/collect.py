"""From the user's rows to `Samples`, with an account of every row left out, changed or merged."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..lab import Column, Status, read_column
from ..messages import Note, SillmarkError, choose, counted, listed
from .samples import ABOVE, BELOW, DETECTED, Samples, as_coordinates, check_sample_count

NON_DETECT_RULES = ("censored", "half", "limit", "drop")
ZERO_RULES = ("auto", "measured")
DUPLICATE_RULES = ("mean", "maximum", "replicates")

_NORMAL_GAPS = ("excluded", "missing")
"""These reasons earn no warning. Not every sample is analysed for every substance."""
_FEWEST_PLACES = 3
_FEWEST_FOR_SKEWNESS = 15
"""With fewer results, their span says more about their skew than their moments do."""
_RULE_TEXT = {
    "censored": "treated as a censored value below its limit",
    "half": "set to half the limit",
    "limit": "set to the limit",
    "drop": "left out, which biases the map upwards",
}


def collect_samples(
    coordinates: Any,
    cells: Sequence[object] | np.ndarray | Column,
    *,
    ids: Sequence[int] | np.ndarray | None = None,
    non_detects: str = "censored",
    duplicates: str = "mean",
    zeros: str = "auto",
    excluded: Collection[int] = (),
    name: str = "value",
    distance_unit: str = "",
    timed: bool = False,
) -> Samples:
    """Samples from rows as a laboratory or a layer gives them.

    `cells` are numbers, None, or text such as `<0.05`. A row with no position has NaN coordinates.
    `excluded` holds the ids of rows that the user chose to leave out. The result's `notes` list
    each row that was left out, changed or merged.

    Zeros among skewed positive results are read as non-detects, unless `zeros` is `measured`. If
    `timed` is true, the third coordinate is the day number.
    """
    choose(non_detects, NON_DETECT_RULES, "rule for non-detects")
    choose(duplicates, DUPLICATE_RULES, "rule for duplicates")
    choose(zeros, ZERO_RULES, "rule for zeros")
    check_sample_count(len(coordinates))
    if not len(coordinates):
        raise SillmarkError("There are no rows to read. Check the layer's filter and selection.")
    points = as_coordinates(coordinates)
    row_ids = np.arange(len(points)) if ids is None else np.asarray(ids, dtype=np.int64)
    column = cells if isinstance(cells, Column) else read_column(cells, ids=row_ids)
    if not len(points) == len(column.values) == len(row_ids):
        raise SillmarkError("Give one value and one id for each point.")

    used, notes = _usable_rows(points, column, row_ids, excluded)
    if not used.any():
        reasons = " ".join(note.text for note in notes)
        raise SillmarkError(f"No row of “{name}” can be used. {reasons} Choose another field.")
    sides = (column.status == Status.ABOVE).astype(int) - (column.status == Status.BELOW)
    samples = Samples(
        points[used],
        column.values[used],
        censoring=sides[used],
        ids=row_ids[used],
        name=name,
        unit=column.unit,
        distance_unit=distance_unit,
        notes=notes,
        rows_read=len(points),
        timed=timed,
    )
    samples = _zeros_as_non_detects(samples) if zeros == "auto" else samples
    samples = _merge_duplicates(treat_non_detects(samples, non_detects), duplicates)
    _check_enough(samples)
    return replace(samples, notes=samples.notes + stray_notes(samples))


def account(samples: Samples) -> str:
    """One line that counts the rows read, the samples used, and the censored values among them."""
    samples = samples.drawn_from or samples
    parts = [f"{counted(len(samples), 'sample')} used"]
    if samples.rows_read is not None:
        parts.insert(0, f"{counted(samples.rows_read, 'row')} read")
    for side, words in ((BELOW, "below a limit"), (ABOVE, "above a limit")):
        if count := np.count_nonzero(samples.censoring == side):
            parts.append(f"{count:,} {words}")
    return ", ".join(parts) + "."


def _usable_rows(
    points: np.ndarray, column: Column, ids: np.ndarray, excluded: Collection[int]
) -> tuple[np.ndarray, tuple[Note, ...]]:
    """A mask of the rows that have a position and a value, and notes on the other rows."""
    reasons = {
        "missing": (column.status == Status.MISSING, "no value"),
        "rejected": (column.status == Status.REJECTED, "rejected by the validator"),
        "unreadable": (~np.isfinite(column.values), "the text is not a result"),
    }
    used, left_out = leave_out_rows(points, ids, excluded, reasons)
    return used, (*(note for note in column.notes if note.topic not in reasons), *left_out)


def leave_out_rows(
    points: np.ndarray,
    ids: np.ndarray,
    excluded: Collection[int],
    reasons: Mapping[str, tuple[np.ndarray, str]],
) -> tuple[np.ndarray, list[Note]]:
    """A mask of the rows to use, and notes that list each other row under its first reason.

    Excluded rows and rows with no position are always left out. `reasons` adds a mask and a text
    for each further topic.
    """
    always = {
        "excluded": (np.isin(ids, list(excluded)), "by your choice"),
        "no-place": (~np.isfinite(points).all(axis=1), "no usable position"),
    }
    used, notes = np.ones(len(points), dtype=bool), []
    for topic, (rows, why) in {**always, **reasons}.items():
        if named := tuple(ids[rows & used].tolist()):
            text = f"{counted(len(named), 'row')} left out: {why} (id {listed(named)})."
            notes.append(Note(topic, text, named, warning=topic not in _NORMAL_GAPS))
        used &= ~rows
    return used, notes


def _zeros_as_non_detects(samples: Samples) -> Samples:
    """Read zeros as non-detects, since many files write a non-detect as 0.

    Their limit is the lowest positive value or limit. Zeros are kept if the results include
    negative values or are not skewed, because zero may then be a real measurement.
    """
    zero, positive = samples.values == 0, samples.values[samples.values > 0]
    zero &= samples.censoring != ABOVE
    if not zero.any() or samples.values.min() < 0 or len(np.unique(positive)) < 2:
        return samples
    skewness = np.mean((positive - positive.mean()) ** 3) / positive.std() ** 3
    wide = len(positive) < _FEWEST_FOR_SKEWNESS and positive.max() > min(
        5 * np.median(positive), 30 * positive.min()
    )
    if not (skewness > 1 or wide):
        return samples
    limit, named = float(positive.min()), samples.ids_where(zero)
    text = (
        f"{counted(len(named), 'zero')} read as <{limit:g}, the lowest positive value"
        f" (id {listed(named)}): if zero was really measured, set the rule for zeros to say so."
    )
    return replace(
        samples,
        values=np.where(zero, limit, samples.values),
        censoring=np.where(zero, BELOW, samples.censoring),
        notes=(*samples.notes, Note("zeros", text, named, warning=False)),
    )


def treat_non_detects(samples: Samples, rule: str) -> Samples:
    """Apply one of `NON_DETECT_RULES`. Under all but `censored`, `>5000` is read as 5000."""
    below, above = samples.censoring == BELOW, samples.censoring == ABOVE
    if samples.censored.all():
        raise SillmarkError(
            f"All results of “{samples.name}” are non-detects or beyond a limit, so there is"
            " nothing to map. Report them as such, or choose another field."
        )
    notes = list(samples.notes)
    if below.any():
        text = f"{counted(int(below.sum()), 'non-detect')}, each {_RULE_TEXT[rule]}."
        notes.append(Note("non-detects", text, samples.ids_where(below), rule == "drop"))
    if above.any():
        how = (
            "treated as a censored value above its limit"
            if rule == "censored"
            else "set to the limit"
        )
        text = f"{counted(int(above.sum()), 'result')} above the measuring range, each {how}."
        notes.append(Note("above-range", text, samples.ids_where(above), rule != "censored"))
    if len(notes) == len(samples.notes):
        return samples
    if rule == "censored":
        return replace(samples, notes=tuple(notes))
    values = np.where(below & (rule == "half"), samples.values / 2, samples.values)
    plain = replace(samples, values=values, censoring=0 * samples.censoring, notes=tuple(notes))
    return plain.take(~below) if rule == "drop" else plain


def _merge_duplicates(samples: Samples, rule: str) -> Samples:
    """Merge the rows at each place. Detections are used in preference to non-detects, and the
    merged row is censored from above if any of its rows is."""
    places, count = samples.places, samples.place_count
    if count == len(samples):
        return samples
    shared = np.bincount(places)[places] > 1
    what = (
        f"{counted(int(shared.sum()), 'row')} share"
        f" {counted(len(np.unique(places[shared])), 'visit' if samples.timed else 'place')}"
    )
    if rule == "replicates":
        note = Note("duplicates", f"{what}: kept as replicates.", samples.ids_where(shared), False)
        return replace(samples, notes=(*samples.notes, note))

    side = np.full(count, BELOW)
    np.maximum.at(side, places, samples.censoring)
    counts = (samples.censoring >= DETECTED) | (side[places] == BELOW)
    groups, values = places[counts], samples.values[counts]
    if rule == "mean":
        merged = np.bincount(groups, values) / np.bincount(groups)
    else:
        merged = np.full(count, -np.inf)
        np.maximum.at(merged, groups, values)
    text = f"{what}: merged by their {rule}."
    if not counts.all():
        text = f"{what}: merged by their {rule}, with detections taken before non-detects"
        text += f" ({counted(np.count_nonzero(~counts), 'non-detect')} not used)."
    note = Note("duplicates", text, samples.ids_where(shared))
    # A maximum keeps the id of the row that it comes from.
    rank = np.where(counts, -samples.values, np.inf) if rule == "maximum" else np.zeros(len(places))
    order = np.argsort(rank, kind="stable")
    first = np.sort(order[np.unique(places[order], return_index=True)[1]])
    return replace(
        samples.take(first),
        values=merged[places[first]],
        censoring=side[places[first]],
        notes=(*samples.notes, note),
    )


def _check_enough(samples: Samples) -> None:
    places = (samples.in_plan() if samples.timed else samples).place_count
    if places == 1 and (samples.rows_read or 0) > 1:
        raise SillmarkError(
            "All usable rows lie at one place. Check the coordinates: a map needs samples from"
            f" at least {_FEWEST_PLACES} places."
        )
    if places < _FEWEST_PLACES:
        raise SillmarkError(
            f"Too few samples: there are values at only {counted(places, 'place')},"
            f" and a map needs at least {_FEWEST_PLACES}. Check the filter and the selection."
        )
    check_varies(samples)


def check_varies(samples: Samples) -> None:
    """Refuse a variable with one value throughout."""
    if np.ptp(samples.values) == 0 and np.ptp(samples.censoring) == 0:
        raise SillmarkError(
            f"“{samples.name}” has the same value, {samples.values[0]:g}, at every sample, so there"
            " is no variation to model. Choose another field."
        )


def stray_notes(samples: Samples) -> tuple[Note, ...]:
    named = samples.ids_where(samples.strays)
    if not named:
        return ()
    text = (
        f"{counted(len(named), 'point')} far from all the others (id {listed(named)}) will be"
        " ignored in choosing the lags and the extent: check the coordinates."
    )
    return (Note("strays", text, named),)
