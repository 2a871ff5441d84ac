"""From the predictor to estimates at the points of another layer."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...messages import Note, counted
from ...progress import Progress, split
from ...samples.dates import date_text
from ...samples.samples import Samples
from ..graph import step
from ..predictor import Predictor
from ..rows import Rows, read_rows
from ..settings.depth import DepthSettings
from ..settings.time import TimeSettings
from ..site import NO_FORECAST, Site
from ..sources import PointSource
from .mapping import QUANTITIES, quantity


@dataclass(frozen=True, eq=False)
class Estimates:
    """Each of the `QUANTITIES` for the targets that have these `ids`."""

    ids: np.ndarray
    columns: dict[str, np.ndarray]
    notes: tuple[Note, ...]


@step("Kriging", cost=4, on_demand=True)
def target_estimates(
    predictor: Predictor,
    targets: PointSource,
    depth: DepthSettings,
    threshold: float | None,
    date: str,
    progress: Progress,
) -> Estimates:
    """With time, each target is on its own date, unless it has no such field or one is given."""
    site, (reading, kriging) = predictor.site, split(progress, 1, 3)
    own_dates = site.time.time_field in targets.fields and not date
    time = TimeSettings(site.time.time_field if own_dates else "")
    rows = read_rows(targets, (), replace(depth, hole_field=""), reading, site, time)
    prediction = predictor.predict(rows.points, progress=kriging)
    columns = {name: quantity(name, prediction, threshold) for name in QUANTITIES}
    notes = _target_warnings(
        rows.points[:, : site.dimension], site.covariates_at(rows.points), site.outline
    )
    notes += _about_dates(site, rows)
    return Estimates(rows.ids, columns, (*notes, *prediction.notes))


def _about_dates(site: Site, targets: Rows) -> list[Note]:
    if site.rounds is None:
        return []
    if not targets.timed:
        return [Note("target-date", f"All estimates are for {site.date_text}.", warning=False)]
    days, first, last = targets.points[:, 2], site.rounds.first[0], site.rounds.last[-1]
    notes = []
    if count := int(np.isnan(days).sum()):
        notes.append(
            Note("undated-targets", f"No estimate for {counted(count, 'target')} with no date.")
        )
    if count := int(((days < first) | (days > last)).sum()):
        text = (
            f"The record, from {date_text(first)} to {date_text(last)}, does not reach the date of"
            f" {counted(count, 'target')}. {NO_FORECAST}"
        )
        notes.append(Note("targets-beyond-rounds", text))
    return notes


def _target_warnings(
    points: np.ndarray, covariates: np.ndarray | None, samples: Samples
) -> list[Note]:
    notes = []
    if count := int(np.isnan(points).any(axis=1).sum()):
        notes.append(
            Note("no-place", f"No estimate for {counted(count, 'target')} with no position.")
        )
    if covariates is not None and (count := int(np.isnan(covariates).any(axis=1).sum())):
        text = f"No estimate for {counted(count, 'target')} where a raster has no data."
        notes.append(Note("no-covariate", text))
    away = np.linalg.norm(points - sum(samples.bounds) / 2, axis=1)
    if count := int((away > 3 * samples.diagonal).sum()):
        text = (
            f"The samples say nothing about {counted(count, 'target')} far outside the site:"
            " check the CRS of both layers."
        )
        notes.append(Note("far-targets", text))
    return notes
