"""From the samples and the model to what they resolve, and to the next samples. All in 2-D."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...fitting.evidence import replicate_error
from ...kriging.mapping import Area, laid_out
from ...limits import MAX_COMPARED_CELLS
from ...messages import Note, SillmarkError
from ...model.model import Model
from ...planning.intervals import Diagnosis, diagnose
from ...planning.micro_scale import NuggetComparison, compare_nugget
from ...planning.nugget import NuggetSplit, split_nugget
from ...planning.plan import Plan, plan_samples
from ...planning.resolution import Resolution, Spectrum, model_spectrum, resolution
from ...progress import Progress
from ...samples.grid import Grid
from ...samples.polygons import Polygon, in_extent
from ...samples.samples import Samples
from ..graph import step
from ..settings.sampling import PLANNED, PlanSettings
from ..site import Site
from ..sources import ExtentSource, PolygonSource
from .areas import Region

_CANDIDATES, _FIRST_CELLS, _MOST_CELLS = 10_000, 250_000, 4_000_000
_PREVIEW_CELLS = 20_000


@step("Measuring the spacing", flat=True, undated=True)
def sample_resolution(samples: Samples, progress: Progress) -> Resolution:
    return resolution(samples, progress)


@step("Finding the spectrum", flat=True, undated=True, on_demand=True)
def spectrum(samples: Samples, used_model: Model, sample_resolution: Resolution) -> Spectrum:
    return model_spectrum(used_model.variable(0), sample_resolution.spacing, samples.distance_unit)


@step("Finding the intervals", cost=4, flat=True, undated=True, on_demand=True)
def diagnosis(samples: Samples, used_model: Model, progress: Progress) -> Diagnosis:
    return diagnose(samples, used_model, progress=progress)


@step("Splitting the nugget", cost=0.1, flat=True, undated=True, on_demand=True)
def nugget_split(
    site: Site, used_model: Model, precision: float | None, precision_unit: str
) -> NuggetSplit:
    relative = precision_unit == "percent"
    if precision is not None and relative:
        if not 0 < precision <= 100:
            raise SillmarkError("Give a precision above 0 and up to 100 % of the result.")
        precision /= 100
    return split_nugget(site.samples, used_model, precision, relative=relative)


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


@step("Finding the intervals", cost=0.1, flat=True, undated=True, on_demand=True)
def examined(
    site: Site,
    used_model: Model,
    diagnosis: Diagnosis,
    spectrum: Spectrum,
    precision: float | None,
    precision_unit: str,
) -> Examined:
    known = precision is not None or replicate_error(site.primary, used_model.transform)
    parts = nugget_split(site, used_model.variable(0), precision, precision_unit) if known else None
    return Examined(diagnosis, spectrum, parts)


@dataclass(frozen=True, eq=False)
class MicroScale:
    """A comparison at the cells of a grid that `mask` picks."""

    comparison: NuggetComparison
    grid: Grid
    mask: np.ndarray

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.comparison.notes

    def image(self, values: np.ndarray) -> np.ndarray:
        return laid_out(self.mask, values)


@step("Comparing variances", cost=4, flat=True, undated=True, on_demand=True)
def micro_scale(
    area: Area, site: Site, used_model: Model, micro_range: float | None, progress: Progress
) -> MicroScale:
    if area.grid.cell_count > MAX_COMPARED_CELLS:
        raise SillmarkError(
            f"The grid has {area.grid.cell_count:,} cells, and a comparison can have"
            f" {MAX_COMPARED_CELLS:,}. Use larger cells."
        )
    mask = area.mask()
    targets = area.grid.centres()[mask.ravel()]
    options: dict[str, Any] = {"micro_range": micro_range, "covariates": site.drifts_at(targets)}
    found = compare_nugget(site.drift_samples, used_model, targets, progress=progress, **options)
    return MicroScale(found, area.grid, mask)


@step("Comparing variances", flat=True, undated=True, on_demand=True)
def micro_scale_preview(
    area: Area, site: Site, used_model: Model, micro_range: float | None, progress: Progress
) -> MicroScale:
    return micro_scale(area.coarsened(_PREVIEW_CELLS), site, used_model, micro_range, progress)


@dataclass(frozen=True, eq=False)
class SamplingGround:
    """Where samples may be taken: in a region, and outside some `exclusions`."""

    region: Region
    exclusions: Polygon
    notes: tuple[Note, ...]

    def allowed(self, points: np.ndarray) -> np.ndarray:
        boundary = self.region.boundary
        within = boundary.contains(points) if boundary else True
        return in_extent(points, self.region.extent) & within & ~self.exclusions.contains(points)

    def candidates(self) -> np.ndarray:
        """About 10,000 points on a square grid, however little of its extent the region fills."""
        west, south, east, north = extent = self.region.extent
        share = float(self.region.on(Grid.covering(extent, cells=_FIRST_CELLS)).mask().mean())
        cells = min(_CANDIDATES / share, _MOST_CELLS) if share else _MOST_CELLS
        width, height = east - west, north - south
        grid = Grid.covering(extent, min(math.sqrt(width * height / cells), width / 2, height / 2))
        points = grid.centres()[self.region.on(grid).mask().ravel()]
        return points[(points[:, 0] < east) & (points[:, 1] > south)]


@step("Reading the exclusions", cost=0.1, flat=True, on_demand=True)
def ground(
    region: Region, exclusions: PolygonSource | None, extent: ExtentSource | None
) -> SamplingGround:
    barred = Polygon.union(exclusions.shapes(region.site.frame).values() if exclusions else ())
    notes = region.notes
    if exclusions and next(barred.edges_near(region.extent), None) is None:
        text = "No exclusion lies on the site: check that layer's CRS and filter."
        notes += (Note("far-exclusions", text),)
    if not (region.boundary or extent or region.max_distance):
        text = (
            "Locations may fall anywhere on the mapped ground, also outside your site: give a"
            " boundary."
        )
        notes += (Note("no-boundary", text),)
    return SamplingGround(region, barred, notes)


@step("Planning samples", cost=6, flat=True, on_demand=True)
def sample_plan(
    ground: SamplingGround,
    site: Site,
    used_model: Model,
    settings: PlanSettings,
    threshold: float | None,
    progress: Progress,
) -> Plan:
    points = ground.candidates()
    plan = plan_samples(
        site.drift_samples,
        used_model,
        points,
        PLANNED if settings.count is None else settings.count,
        aim=None if settings.aim == "auto" else settings.aim,
        threshold=threshold,
        minimum_distance=settings.minimum_distance or 0.0,
        allowed=ground.allowed,
        replicates=settings.replicates,
        covariates=site.drifts_at(points),
        progress=progress,
    )
    notes = [*ground.notes, *plan.notes]
    if site.collocated:
        text = "The plan does not use the collocated raster."
        notes.append(Note("plan-collocated", text, warning=False))
    if site.rounds:
        text = f"The plan counts only the samples of the round nearest to {site.date_text}."
        notes.append(Note("plan-one-round", text, warning=False))
    if plan.replicate.any():
        text = "When the results are in, keep duplicates as replicates."
        notes.append(Note("plan-replicates", text, warning=False))
    return replace(plan, notes=tuple(notes))
