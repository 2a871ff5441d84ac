"""Each well's series of results, and the verdict on its trend."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..limits import MAX_SERIES
from ..messages import SillmarkError
from ..samples.dates import DAYS_PER_YEAR
from ..samples.samples import ABOVE, BELOW
from .mann_kendall import certainly_greater, mann_kendall, sen_slope

VERDICTS = (
    "increasing",
    "probably increasing",
    "no trend",
    "stable",
    "probably decreasing",
    "decreasing",
)
NEVER_DETECTED, UNTESTED = "never detected", "not tested"
FEWEST_RESULTS = 4
"""With fewer, not even a steady rise reaches a confidence of 90 %."""


@dataclass(frozen=True, eq=False)
class Series:
    """One well's results in the order of their days, with one for each day."""

    name: str
    place: tuple[float, float]
    days: np.ndarray = field(repr=False)
    values: np.ndarray = field(repr=False)
    censoring: np.ndarray = field(repr=False)
    ids: np.ndarray = field(repr=False)

    def __len__(self) -> int:
        return len(self.days)

    @property
    def detections(self) -> int:
        return int(np.count_nonzero(self.censoring != BELOW))

    @property
    def highest(self) -> float:
        """The highest detection, or minus infinity."""
        return float(self.values[self.censoring != BELOW].max(initial=-np.inf))


@dataclass(frozen=True, eq=False)
class Trend:
    """The Mann-Kendall statistic `s`, its `confidence` in per cent, and Sen's `slope` for a year.

    `variation` is the coefficient of variation. `verdict` is one of `VERDICTS`, or else empty, and
    then the `remark` says why.
    """

    series: Series
    s: int
    confidence: float
    slope: float
    variation: float
    verdict: str
    remark: str

    @property
    def kind(self) -> str:
        """How it is shown: by its verdict, or as `NEVER_DETECTED` or `UNTESTED`."""
        if not self.verdict:
            return UNTESTED
        return self.verdict if self.series.detections else NEVER_DETECTED


def well_trend(series: Series) -> Trend:
    if len(series) > MAX_SERIES:
        raise SillmarkError(
            f"The well {series.name} has {len(series):,} results, and the limit for a trend is"
            f" {MAX_SERIES:,}. Give a later start date, or filter the layer."
        )
    values, censoring = series.values, series.censoring
    s, p_value = mann_kendall(values, censoring)
    confidence = 100 * (1 - p_value) if s else 50.0
    slope = sen_slope(series.days / DAYS_PER_YEAR, values, censoring)
    variation = _variation(values, censoring)
    verdict, remark = verdict_of(s, confidence, variation), ""
    if not series.detections:
        remark = NEVER_DETECTED
    elif censoring[-1] == ABOVE:
        remark = "last result above the range, or free product"
    if len(series) < FEWEST_RESULTS:
        verdict, remark = "", "too few results"
    elif (censoring == ABOVE).all():
        verdict, remark = "", "always above the range, or free product"
    return Trend(series, s, confidence, slope, variation, verdict, remark)


def verdict_of(s: int, confidence: float, variation: float) -> str:
    """The usual rule, with the confidence in per cent.

    >>> verdict_of(-29, 93.7, 0.6), verdict_of(-3, 60.0, 0.6), verdict_of(3, 60.0, 0.6)
    ('probably decreasing', 'stable', 'no trend')
    """
    direction, confidence = "increasing" if s > 0 else "decreasing", round(confidence, 9)
    if confidence > 95:
        return direction
    if confidence >= 90:
        return f"probably {direction}"
    return "stable" if s <= 0 and variation < 1 else "no trend"


def _variation(values: np.ndarray, censoring: np.ndarray) -> float:
    """All non-detects count as half the lowest limit, so that a change of limit adds nothing.

    Those whose limit is above every detection say nothing, and do not count.
    """
    below = censoring == BELOW
    if below.all():
        return 0.0
    counted = ~below | certainly_greater(values, censoring).any(axis=0)
    values = np.where(below, values[below].min(initial=np.inf) / 2, values)[counted]
    if len(values) < 2:
        return math.nan
    spread, mean = float(values.std(ddof=1)), abs(float(values.mean()))
    return spread / mean if mean else math.inf if spread else 0.0


def in_natural_order(wells: Sequence[Series]) -> list[Series]:
    """By name, with MW-2 before MW-10."""

    def key(well: Series) -> list[str]:
        return [part.zfill(20) for part in re.split(r"([0-9]+)", well.name.casefold())]

    return sorted(wells, key=key)
