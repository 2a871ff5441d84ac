"""Dates as day numbers, counted from 1970-01-01, and their grouping into sampling rounds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from ..lab.dates import AmbiguousDate, read_dates
from ..messages import SillmarkError
from .samples import Samples, group_rows

DAYS_PER_YEAR = 365.25

_DAY_ZERO = date(1970, 1, 1)
_LONGEST_ROUND = 92.0
"""In days. Visits further apart than this never belong to one round."""
_ONE_VISIT = 3.0
"""In days. A return to a well within this time is a repeated sample, not a new round."""


def day_numbers(cells: Sequence[object] | np.ndarray, name: str = "date") -> np.ndarray:
    """The day of each cell of the field `name`, or NaN. The time of day is not used.

    A cell is a date of Python, numpy or Qt, text such as `2024-03-15` or `15 Mar 2024`, a number
    such as 20240315, or a spreadsheet's count of days.
    """
    texts = [_as_text(cell) for cell in cells]
    try:
        dates = read_dates(texts)
    except AmbiguousDate as error:
        ambiguity = str(error).partition(";")[0]
        raise SillmarkError(
            f"{ambiguity}. Write the dates of “{name}” as in 2024-03-15, or use a field of dates."
        ) from None
    days = {text: (day - _DAY_ZERO).days if day else math.nan for text, day in dates.items()}
    return np.array([days[text] for text in texts], dtype=float)


def day_number(text: str) -> float:
    """The day that a user typed."""
    day = float(day_numbers([text], "Date")[0])
    if math.isnan(day):
        raise SillmarkError(f"“{text}” is not a date. Write it as in 2024-03-15.")
    return day


def as_date(day: float) -> date:
    """The date of a day number."""
    return _DAY_ZERO + timedelta(days=round(day))


def date_text(day: float) -> str:
    """Such as `2024-03-15`."""
    return as_date(day).isoformat()


def period_text(first: float, last: float) -> str:
    """Such as `2024-03-15 to 2024-03-18`, or one date if both are the same day."""
    return " to ".join(dict.fromkeys(map(date_text, (first, last))))


def _as_text(cell: Any) -> str:
    if hasattr(cell, "toPyDateTime") or hasattr(cell, "toPyDate"):
        day = cell.date() if hasattr(cell, "toPyDateTime") else cell
        cell = day.toPyDate() if day.isValid() else None
    if isinstance(cell, np.datetime64):
        return str(cell.astype("datetime64[D]"))
    if isinstance(cell, date):
        return (cell.date() if isinstance(cell, datetime) else cell).isoformat()
    if isinstance(cell, (int, float, np.number)):
        return str(int(cell)) if math.isfinite(cell) else ""
    return cell if isinstance(cell, str) else ""


@dataclass(frozen=True, eq=False)
class Rounds:
    """Sampling rounds in order, as day numbers.

    A round lasts from its `first` to its `last` day. It is dated by `days`, the day of its middle
    sample.
    """

    days: np.ndarray
    first: np.ndarray
    last: np.ndarray

    def __len__(self) -> int:
        return len(self.days)

    def of(self, days: Any) -> np.ndarray:
        """The number of the round that each day falls in, or else of the nearest."""
        return np.searchsorted((self.last[:-1] + self.first[1:]) / 2, days)


def group_rounds(days: np.ndarray, wells: np.ndarray) -> Rounds:
    """Group the samples into rounds, given each sample's day number and well number.

    The closest dates are joined first. Joining stops when a round would last half of the usual time
    between two visits to a well.
    """
    distinct = np.unique(days)
    longest = min(_usual_return(days, wells) / 2, _LONGEST_ROUND)
    other_end = np.arange(len(distinct))
    starts = np.ones(len(distinct), dtype=bool)
    for left in np.argsort(np.diff(distinct), kind="stable").tolist():
        first, last = other_end[left], other_end[left + 1]
        if distinct[last] - distinct[first] < longest:
            other_end[first], other_end[last] = last, first
            starts[left + 1] = False
    first_days, last_days = distinct[starts], distinct[other_end[starts]]
    ordered = np.sort(days)
    middles = ordered.searchsorted(first_days) + ordered.searchsorted(last_days, "right") - 1
    return Rounds(ordered[middles // 2], first_days, last_days)


def by_rounds(samples: Samples) -> Samples:
    """Samples in time, each moved to the day of its round."""
    days = samples.coordinates[:, 2]
    rounds = group_rounds(days, samples.hole_numbers)
    moved = np.column_stack([samples.coordinates[:, :2], rounds.days[rounds.of(days)]])
    return replace(samples, coordinates=moved)


def revisited_share(places: np.ndarray, dates: np.ndarray) -> float:
    """The share of rows whose place was sampled again in another round. Unreadable dates give 0."""
    try:
        days = day_numbers(dates)
    except SillmarkError:
        return 0.0
    known = np.isfinite(days + places.sum(axis=1))
    if not known.any():
        return 0.0
    wells, days = group_rows(places[known]), days[known]
    first, last = np.full(wells.max() + 1, np.inf), np.full(wells.max() + 1, -np.inf)
    np.minimum.at(first, wells, days)
    np.maximum.at(last, wells, days)
    return float(np.mean((last - first)[wells] > _ONE_VISIT))


def _usual_return(days: np.ndarray, wells: np.ndarray) -> float:
    """The median number of days from one visit to a well to the next."""
    order = np.lexsort([days, wells])
    gaps = np.diff(days[order])[np.diff(wells[order]) == 0]
    returns = gaps[gaps > _ONE_VISIT]
    if len(returns):
        return float(np.median(returns))
    daily = np.count_nonzero(gaps) > len(np.unique(wells))  # as a logger or a pumping test gives
    return float(np.median(gaps[gaps > 0])) if daily else math.inf
