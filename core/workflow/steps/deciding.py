"""From realisations to zones, and to the amounts above a threshold."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property

import numpy as np

from ...decisions.amounts import Amounts, Interval, amounts
from ...decisions.cautions import RuleArea, areas_by_rule
from ...decisions.contents import mass_fraction
from ...decisions.excavation import Excavation, excavation
from ...decisions.indicators import fit_indicators
from ...decisions.zones import (
    DigCurve,
    Zone,
    classify_zones,
    dig_curve,
    mark_exceedances_uncertain,
    zone_areas,
)
from ...kriging.mapping import Area, laid_out
from ...messages import Note, SillmarkError
from ...progress import Progress, split
from ...samples.grid import Grid
from ...simulation.summary import Summary
from ..graph import step
from ..settings.deciding import AmountSettings, SimulationSettings
from ..settings.mapping import KrigingSettings
from ..site import NO_CRS, Site
from .mapping import Map, quantity, threshold_warnings
from .simulating import Simulated

_SHARES = {"median": 0.5, "lower": 0.05, "upper": 0.95}


@step(on_demand=True)
def confidence_level(confidence: float | None) -> float:
    """The confidence, as a share."""
    given = 90 if confidence is None else confidence
    if not 50 <= given < 100:
        raise SillmarkError("The confidence is in per cent, from 50 to below 100, such as 90.")
    return given / 100


@step(
    "Kriging indicators",
    cost=6,
    on_demand=True,
    when=lambda probability_method: probability_method == "indicator",
)
def indicator_map(
    counted_area: Area,
    site: Site,
    threshold: float,
    settings: KrigingSettings,
    progress: Progress,
) -> Map:
    grid, mask = counted_area.grid, counted_area.mask()
    fitting, kriging = split(progress, 2, 1)
    search = settings.search(None, site.whole.samples.dimension)
    fitted = fit_indicators(site.whole.drift_samples, threshold, search=search, progress=fitting)
    targets = site.placed(grid.centres()[mask.ravel()])
    prediction = fitted.predict(targets, covariates=site.drifts_at(targets), progress=kriging)
    names = (*_SHARES, "probability")
    images = {name: laid_out(mask, quantity(name, prediction, threshold)) for name in names}
    return Map(grid, images, prediction.notes)


@dataclass(frozen=True, eq=False)
class Decision:
    """The answers for one threshold. A size is an area in m² or, in 3-D, a volume in m³."""

    site: Site = field(repr=False)
    threshold: float
    confidence: float
    simulated: Simulated = field(repr=False)
    indicator: Map | None = field(repr=False)
    probability: np.ndarray = field(repr=False)
    zones: np.ndarray = field(repr=False)
    amounts: Amounts
    notes: tuple[Note, ...]
    excavation: Excavation | None = None
    """In 3-D."""

    @property
    def summary(self) -> Summary:
        return self.simulated.summary

    @property
    def grid(self) -> Grid:
        return self.summary.grid

    @property
    def cell_measure(self) -> float:
        return self.grid.cell_measure * self.site.in_metres

    @cached_property
    def zone_sizes(self) -> dict[Zone, float]:
        return zone_areas(self.zones, self.cell_measure, self.simulated.shares)

    @cached_property
    def dig_curve(self) -> DigCurve:
        return dig_curve(self.probability, self.cell_measure, self.simulated.shares)

    def image(self, name: str) -> np.ndarray:
        """The map of `probability`, `median`, `lower` or `upper`, by the chosen method."""
        if self.indicator:
            image = self.indicator.images[name]
        else:
            image = (
                self.probability if name == "probability" else self.summary.quantile(_SHARES[name])
            )
        return np.where(self.simulated.drawn, image, np.nan)

    def size_above(self, threshold: float) -> Interval:
        """For this threshold, or any other."""
        sizes = self.summary.volumes if self.grid.levels else self.summary.areas
        return Interval.of(sizes(threshold)).times(self.site.in_metres)

    def size_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """Thresholds across the samples' values, and rows of P5, P50 and P95 of the size above."""
        low, high = np.quantile(self.site.whole.as_reported.values, [0, 0.98])
        ends = min(low, self.threshold), max(high, self.threshold)
        thresholds = ends[0] + np.linspace(0, 1, 60) ** 2 * (ends[1] - ends[0])
        sizes = [self.size_above(threshold).percentiles for threshold in thresholds.tolist()]
        return thresholds, np.array(sizes).T


@step("Zoning", cost=0.2, on_demand=True, in_drag="follow")
def decision(
    threshold: float,
    confidence_level: float,
    simulated: Simulated,
    site: Site,
    indicator_map: Map | None,
    settings: AmountSettings,
) -> Decision:
    summary, grid, metres = simulated.summary, simulated.summary.grid, site.frame.metres_per_unit
    if indicator_map:
        probability = indicator_map.images["probability"]
        notes = simulated.notes + indicator_map.notes
    else:
        probability, notes = summary.probability(threshold), simulated.notes
    zones = classify_zones(probability, confidence_level)
    notes += mark_exceedances_uncertain(zones, grid, site.primary, threshold)
    notes += threshold_warnings(site, threshold)
    if grid.levels and settings.thickness:
        notes += (Note("thickness", "In 3-D the thickness is not used: the levels give it."),)
    if metres is None and (settings.thickness or settings.density):
        notes += (NO_CRS,)
    if site.interval and site.interval.thickness and settings.thickness is None:
        settings = replace(settings, thickness=site.interval.thickness * (metres or 1.0))
    totals = amounts(
        None if grid.levels else summary.areas(threshold),
        volumes=summary.volumes(threshold) if grid.levels else None,
        metres_per_unit=metres or 1.0,
        **asdict(replace(settings, thickness=None) if grid.levels else settings),
    )
    if totals.mass and settings.density:
        depth = 1.0 if grid.levels else settings.thickness or 1.0
        tonnes = grid.cell_measure * site.in_metres * depth * settings.density
        totals = replace(totals, contaminant=_contaminant(simulated, site, threshold, tonnes))
    if totals.volume and site.interval and site.interval.merge == "maximum":
        text = (
            "Each hole's maximum is taken for the whole thickness, so volumes and masses are on the"
            " high side."
        )
        notes += (Note("maximum-throughout", text, warning=False),)
    dig = None
    if grid.levels:
        dig = excavation(zones, grid, simulated.surface, simulated.shares, metres or 1.0)
        notes += dig.notes
    return Decision(
        site,
        threshold,
        confidence_level,
        simulated,
        indicator_map,
        probability,
        zones,
        totals,
        notes,
        dig,
    )


def _contaminant(
    simulated: Simulated, site: Site, threshold: float, tonnes: float
) -> Interval | None:
    """In kg, where a cell holds this many `tonnes` of soil."""
    fraction = mass_fraction(site.samples.unit)
    if not (simulated.contents and fraction):
        return None
    return Interval.of(simulated.contents.above(threshold)).times(1000 * tonnes * fraction)


@step("Comparing rules", cost=8, on_demand=True)
def rule_areas(
    threshold: float,
    counted_area: Area,
    site: Site,
    transform: str,
    settings: SimulationSettings,
    kriging: KrigingSettings,
    progress: Progress,
) -> tuple[RuleArea, ...]:
    """The area or volume above the threshold under each rule for non-detects, in metres.

    It is the field alone that is compared, without secondary variables or rasters.
    """
    grid, sequential = counted_area.grid, settings.simulation_method == "sequential"
    results = areas_by_rule(
        site.whole.as_reported,
        grid,
        threshold,
        transform=transform,
        count=settings.count,
        progress=progress,
        cell_shares=counted_area.cell_shares(),
        mask=counted_area.mask(),
        days=site.day,
        method=settings.simulation_method,
        search=kriging.search(None, site.whole.samples.dimension) if sequential else None,
        model_uncertainty=settings.model_uncertainty == "yes",
        seed=settings.seed or 0,
    )
    sizes = (result.area or result.volume for result in results)
    return tuple(
        replace(result, area=size and size.times(site.in_metres), volume=None)
        for result, size in zip(results, sizes)
    )
