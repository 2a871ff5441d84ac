"""From a layer with dates to each well's trend."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...groundwater.trends import (
    FEWEST_RESULTS,
    NEVER_DETECTED,
    UNTESTED,
    VERDICTS,
    Trend,
    well_trend,
)
from ...messages import Note, SillmarkError, counted, listed
from ...progress import Progress, staged
from ...samples.dates import date_text, day_number, period_text
from ..graph import step
from ..predictor import Predictor
from ..settings.data import DataSettings
from ..settings.time import TimeSettings
from ..sources import Frame, PointSource
from ..visits import Visits, read_visits
from .left_out import LeftOut

_BAND_DAYS = 120


@step("Reading the wells", on_demand=True, when=lambda field, time_field: field and time_field)
def well_visits(
    input: PointSource,
    data: DataSettings,
    time_field: str,
    hole_field: str,
    aquifer_field: str,
    aquifer: str,
    left_out: LeftOut | None,
    progress: Progress,
) -> Visits:
    excluded = left_out.ids if left_out else ()
    (time := TimeSettings(time_field, "", aquifer_field, aquifer)).check()
    return read_visits(input, data, time, hole_field, excluded, progress=progress)


@dataclass(frozen=True, eq=False)
class WellTrends:
    """The trend of the results called `name` at each well, in the order of the wells' names."""

    trends: tuple[Trend, ...]
    name: str
    unit: str
    frame: Frame
    notes: tuple[Note, ...]

    @property
    def period(self) -> str:
        days = [day for own in self.trends for day in own.series.days[[0, -1]].tolist()]
        return period_text(min(days), max(days))

    @property
    def summary(self) -> str:
        """Such as `11 wells: 2 decreasing, 9 stable.`"""
        counts = Counter(own.kind for own in self.trends)
        words = dict(zip(VERDICTS, VERDICTS)) | {"no trend": "with no trend"}
        words |= {NEVER_DETECTED: NEVER_DETECTED, UNTESTED: UNTESTED}
        parts = [f"{counts[verdict]:,} {words[verdict]}" for verdict in words if counts[verdict]]
        return f"{counted(len(self.trends), 'well')}: {', '.join(parts)}."

    def of(self, well: str) -> Trend:
        """That of the well of this name, or else of the one with the highest detection."""
        named = (own for own in self.trends if own.series.name == well)
        return next(named, None) or max(self.trends, key=lambda own: own.series.highest)


@step("Testing trends", on_demand=True)
def well_trends(well_visits: Visits, start_date: str, progress: Progress) -> WellTrends:
    visits, notes = well_visits, well_visits.samples.notes
    if start_date:
        early = visits.days < day_number(start_date)
        if early.all():
            raise SillmarkError(
                f"The last result is from {date_text(visits.days.max())}. Give an earlier start"
                " date."
            )
        if named := visits.samples.ids_where(early):
            text = f"Trends leave out {counted(len(named), 'result')} from before the start date."
            notes += (Note("before-start", text, named, warning=False),)
        visits = visits.take(~early)
    trends = tuple(well_trend(series) for series, _ in staged(progress, visits.series()))
    if few := [own.series.name for own in trends if len(own.series) < FEWEST_RESULTS]:
        text = (
            f"A trend needs {FEWEST_RESULTS} results, so there is no verdict for"
            f" {counted(len(few), 'well')} ({listed(few)})."
        )
        notes += (Note("few-results", text, warning=len(few) == len(trends)),)
    samples = visits.samples
    return WellTrends(trends, samples.name, samples.unit, visits.rows.frame, notes)


@dataclass(frozen=True, eq=False)
class WellBand:
    """What the model says of a well on some `days`. `rows` has its P5, P50 and P95."""

    days: np.ndarray
    rows: np.ndarray


@step("Kriging", cost=0.2, on_demand=True)
def well_band(well_trends: WellTrends, whole_predictor: Predictor, shown_well: str) -> WellBand:
    """At noon of each day, since on a sample's very day the nugget would pinch the band."""
    series = well_trends.of(shown_well).series
    days = np.unique(np.linspace(series.days[0], series.days[-1], _BAND_DAYS).round()) + 0.5
    found = whole_predictor.predict(np.column_stack([np.tile(series.place, (len(days), 1)), days]))
    return WellBand(days, np.array([found.lower, found.median, found.upper]))
