"""Ticks for dates and for logarithms, in the dock's plots and in the report's charts."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ...core.messages import number

Ticks = list[tuple[float, str]]
_MONTHS_APART = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 12_000)


def date_ticks(first: float, last: float, most: int = 7) -> Ticks:
    """Day numbers with their labels: round years, or months or days in a short span.

    >>> [label for _, label in date_ticks(19_700, 20_500)]
    ['2024-01', '2024-07', '2025-01', '2025-07', '2026-01']
    """
    if last - first < 62:
        days = np.arange(math.ceil(first), last + 1e-9, math.ceil(2 * (last - first) / most) or 1)
        return [(day, str(np.datetime64(int(day), "D"))) for day in days.tolist()]
    start, end = (np.datetime64(int(day), "D").astype("M8[M]").astype(int) for day in (first, last))
    apart = next(step for step in _MONTHS_APART if (end - start) / step < most - (step < 12))
    months = [m for m in range(start, end + 1) if (m + 1970 * 12) % apart == 0]
    ticks = [(np.datetime64(month, "M"), 4 if apart >= 12 else 7) for month in months]
    found = [(float(month.astype("M8[D]").astype(int)), str(month)[:size]) for month, size in ticks]
    return [tick for tick in found if tick[0] >= first]


def suits_logs(values: np.ndarray) -> bool:
    """Whether they are all positive, and span so much that a plain axis would hide the low ones."""
    return bool(values.min() > 0 and values.max() > 20 * values.min())


def as_log(values: Any) -> np.ndarray:
    return np.log10(np.asarray(values, dtype=float))


def log_ticks(low: float, high: float) -> Ticks:
    """For an axis that runs between these powers of ten."""
    rungs = (1, 2, 5) if high - low < 2.2 else (1,)
    powers = range(math.floor(low), math.ceil(high) + 1, math.ceil((high - low) / 7) or 1)
    values = [rung * 10.0**power for power in powers for rung in rungs]
    return [
        (math.log10(value), number(value)) for value in values if low <= math.log10(value) <= high
    ]
