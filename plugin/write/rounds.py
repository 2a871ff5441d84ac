"""Outputs in time: a band, or some features, for each day that is mapped."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace

from ...core.samples.dates import as_date, date_text, period_text
from ...core.workflow.steps.drawing import Drawing
from ...ui.text import titled, tr
from .contours import contour_table
from .rasters import RasterSpec
from .tables import TableSpec


def periods(days: Sequence[float]) -> list[tuple[float, float]]:
    """Each map is shown from its day until the next; the last, as long as the one before."""
    last = days[-1] + (days[-1] - days[-2] if len(days) > 1 else 1)
    return list(zip(days, [*days[1:], last]))


def periods_text(days: Sequence[float]) -> str:
    """What marks a layer as having these days."""
    return json.dumps({"periods": periods(days)})


def dated_title(title: str, days: Sequence[float]) -> str:
    return f"{title}, {period_text(days[0], days[-1])}"


def with_days(spec: RasterSpec, days: Sequence[float]) -> RasterSpec:
    """The same raster with the date in its title, and for several days a band for each."""
    dates = [date_text(day) for day in days]
    return replace(
        spec,
        title=dated_title(spec.title, days),
        bands=dates if len(days) > 1 else spec.bands,
        metadata={**spec.metadata, "DATE": ", ".join(dates)},
    )


def dated_contour_table(drawings: Sequence[Drawing], days: Sequence[float]) -> TableSpec:
    """From a drawing for each day. A line holds from its `date` and `until` the next."""
    samples, crs, tables = drawings[0].site.samples, drawings[0].site.frame.crs, []
    title = dated_title(titled(tr("{} contours").format(samples.name), samples.unit), days)
    for drawn, (day, end) in zip(drawings, periods(days)):
        when = {"date": as_date(day), "until": as_date(end)}
        tables.append(contour_table(title, drawn.contours, crs, samples.unit, drawn.limit, when))
    rows = [row for table in tables for row in table.rows]
    return replace(tables[0], rows=rows, levels=periods_text(days) if len(days) > 1 else "")
