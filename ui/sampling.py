"""Diagnosis and planning for a site, as the dock, the algorithms and the report all do them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..core.fitting.evidence import replicate_error
from ..core.kriging.mapping import Area
from ..core.limits import MAX_COMPARED_CELLS
from ..core.messages import Note, SillmarkError, number
from ..core.model.model import Model
from ..core.planning.intervals import Diagnosis, diagnose
from ..core.planning.micro_scale import NuggetComparison, compare_nugget
from ..core.planning.nugget import NuggetSplit, split_nugget
from ..core.planning.plan import Plan, plan_samples
from ..core.planning.resolution import Spectrum, model_spectrum
from ..core.progress import Progress
from ..core.samples.grid import Grid
from ..core.workflow.settings.sampling import PLANNED, NuggetSettings, PlanSettings
from .host import Site
from .tables import Rows
from .text import titled, tr

_CANDIDATES, _FIRST_CELLS, _MOST_CELLS = 10_000, 250_000, 4_000_000


@dataclass(frozen=True, eq=False)
class Ground:
    """The area to plan for. `allowed` says of points, one a row, which may be sampled."""

    area: Area
    allowed: Callable[[np.ndarray], np.ndarray]


def _drifts(site: Site, points: np.ndarray) -> np.ndarray | None:
    return None if site.collocated else site.covariates_at(points)


def _candidates(area: Area) -> np.ndarray:
    """About 10,000 points on a square grid, however little of its extent the area fills."""
    west, south, east, north = extent = area.grid.extent
    share = float(area.mask(Grid.covering(extent, cells=_FIRST_CELLS)).mean())
    cells = min(_CANDIDATES / share, _MOST_CELLS) if share else _MOST_CELLS
    width, height = east - west, north - south
    grid = Grid.covering(extent, min(math.sqrt(width * height / cells), width / 2, height / 2))
    points = grid.centres()[area.mask(grid).ravel()]
    return points[(points[:, 0] < east) & (points[:, 1] > south)]


def make_plan(
    site: Site,
    model: Model,
    ground: Ground,
    settings: PlanSettings,
    threshold: float | None,
    progress: Progress,
) -> Plan:
    points = _candidates(ground.area)
    plan = plan_samples(
        site.drift_samples,
        model,
        points,
        PLANNED if settings.count is None else settings.count,
        aim=None if settings.aim == "auto" else settings.aim,
        threshold=threshold,
        minimum_distance=settings.minimum_distance or 0.0,
        allowed=ground.allowed,
        replicates=settings.replicates,
        covariates=_drifts(site, points),
        progress=progress,
    )
    notes = [*ground.area.notes, *plan.notes]
    if site.collocated:
        text = tr("The plan does not count what the collocated raster tells.")
        notes.append(Note("plan-collocated", text, warning=False))
    if plan.replicate.any():
        text = tr("When the results are in, keep duplicates as replicates.")
        notes.append(Note("plan-replicates", text, warning=False))
    return replace(plan, notes=tuple(notes))


def split(site: Site, model: Model, settings: NuggetSettings) -> NuggetSplit:
    precision, relative = settings.precision, settings.precision_unit == "percent"
    if precision is not None and relative:
        if not 0 < precision <= 100:
            raise SillmarkError(tr("Give a precision above 0 and up to 100 % of the result."))
        precision /= 100
    return split_nugget(site.samples, model, precision, relative=relative)


@dataclass(frozen=True, eq=False)
class Examined:
    """The whole diagnosis. There is a `split` only with replicates or a stated precision."""

    diagnosis: Diagnosis
    spectrum: Spectrum
    split: NuggetSplit | None

    @property
    def summary(self) -> list[str]:
        return [p.text for p in (self.diagnosis.resolution, self.spectrum, self.split) if p]

    @property
    def notes(self) -> list[Note]:
        return [note for p in (self.diagnosis, self.spectrum, self.split) if p for note in p.notes]


def examine(site: Site, model: Model, settings: NuggetSettings, progress: Progress) -> Examined:
    samples, model = site.drift_samples, model.variable(0)
    known = settings.precision is not None or replicate_error(samples.variable(0), model.transform)
    parts = split(site, model, settings) if known else None
    diagnosis = diagnose(samples, model, progress=progress)
    spectrum = model_spectrum(model, diagnosis.resolution.spacing, samples.distance_unit)
    return Examined(diagnosis, spectrum, parts)


@dataclass(frozen=True, eq=False)
class MicroScale:
    """A comparison at the cells of a grid that `mask` picks."""

    comparison: NuggetComparison
    grid: Grid
    mask: np.ndarray

    def image(self, values: np.ndarray) -> np.ndarray:
        image = np.full(self.mask.shape, np.nan)
        image[self.mask] = values
        return image


def compare_micro_scale(
    site: Site, model: Model, area: Area, micro_range: float | None, progress: Progress
) -> MicroScale:
    if area.grid.cell_count > MAX_COMPARED_CELLS:
        text = tr("The grid has {:,} cells, and a comparison can have {:,}. Use larger cells.")
        raise SillmarkError(text.format(area.grid.cell_count, MAX_COMPARED_CELLS))
    mask = area.mask()
    targets = area.grid.centres()[mask.ravel()]
    comparison = compare_nugget(
        site.drift_samples,
        model,
        targets,
        micro_range=micro_range,
        covariates=_drifts(site, targets),
        progress=progress,
    )
    return MicroScale(comparison, area.grid, mask)


def variance_rows(comparison: NuggetComparison) -> Rows:
    heading = [tr("Kriging variance"), tr("mean"), tr("median"), "P90", tr("max")]
    rows = [
        [words, *map(number, (own.mean, own.median, own.percentile_90, own.maximum))]
        for words, own in (
            (tr("Micro-scale structure"), comparison.explicit),
            (tr("Inflated nugget"), comparison.inflated),
        )
    ]
    return [heading, *rows]


def intervals_hint() -> str:
    return tr(
        "These are 90 % intervals by profile likelihood, for a model of this form. An unresolved"
        " sill or long range is common: it matters little among the samples, and more beyond them."
    )


def interval_rows(diagnosis: Diagnosis) -> Rows:
    def shown(value: float) -> str:
        return "∞" if math.isinf(value) else number(value)

    rows = [
        [titled(i.label, i.unit), shown(i.value), shown(i.lower), shown(i.upper), tr(i.verdict)]
        for i in diagnosis.intervals
    ]
    return [["", tr("Model"), tr("90 % from"), tr("to"), tr("Verdict")], *rows]
