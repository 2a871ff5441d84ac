"""From settings to decisions. The dock and the algorithms both come through here, so they agree."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.decisions.amounts import Amounts, Interval, amounts
from ..core.decisions.cautions import RuleArea, areas_by_rule, limits_above
from ..core.decisions.indicators import fit_indicators
from ..core.decisions.zones import DigCurve, Zone, classify_zones, dig_curve, zone_areas
from ..core.kriging.mapping import Area
from ..core.kriging.search import Search
from ..core.messages import Note, SillmarkError, counted, listed, number
from ..core.model.model import Model
from ..core.model.text import format_model
from ..core.progress import Progress, part
from ..core.samples.grid import Grid
from ..core.samples.samples import Samples
from ..core.simulation.guards import check_simulated_cells
from ..core.simulation.simulation import REALIZATIONS, Simulation
from ..core.simulation.summary import Summary
from ..core.workflow.settings.deciding import DecisionSettings, SimulationSettings
from ..core.workflow.settings.mapping import KrigingSettings
from ..core.workflow.state import OPTIONS
from .host import Site
from .text import tr

_DEFAULT_CELLS = {2: 40_000, 3: 150_000}
ZONE_NAMES = {Zone.CLEAN: "clean", Zone.UNCERTAIN: "uncertain", Zone.CONTAMINATED: "contaminated"}
_BOUNDS = {"median": 0.5, "lower": 0.05, "upper": 0.95}


def simulated_area(area: Area, size_chosen: bool) -> Area:
    """Unless the user chose a cell size, realisations get larger cells than a kriged map."""
    area = area if size_chosen else area.coarsened(_DEFAULT_CELLS[area.grid.dimension])
    check_simulated_cells(area.grid)
    return area


def realization_count(settings: SimulationSettings) -> int:
    return REALIZATIONS if settings.realizations is None else settings.realizations


def confidence_of(settings: DecisionSettings) -> float:
    """As a share."""
    given = 90 if settings.confidence is None else settings.confidence
    if not 50 <= given < 100:
        raise SillmarkError("The confidence is in per cent, from 50 to below 100, such as 90.")
    return given / 100


def threshold_notes(site: Site, threshold: float | None) -> tuple[Note, ...]:
    """Warnings that follow from the threshold and the samples alone."""
    if threshold is None:
        return ()
    merged, highest = site.as_reported, site.highest or site.as_reported
    hidden = (merged.values <= threshold) & (highest.values > threshold) & ~merged.censored
    named = merged.ids_where(hidden)
    text = tr(
        "Averaging hides a result above the threshold at {} (id {}): give the samples' depths, or"
        " merge duplicates by their maximum."
    ).format(counted(len(named), "place"), listed(named))
    return limits_above(merged, threshold) + (Note("averaged-away", text, named),) * bool(named)


def _options(
    area: Area, site: Site, settings: SimulationSettings, search: Search | None
) -> dict[str, Any]:
    mask = area.mask()
    return {
        "mask": mask,
        "covariates": site.covariates and site.covariates(area.grid.centres()[mask.ravel()]),
        "method": settings.simulation_method,
        "search": search if settings.simulation_method == "sequential" else None,
        "model_uncertainty": settings.model_uncertainty == "yes",
        "seed": settings.seed or 0,
    }


def make_simulation(
    area: Area,
    site: Site,
    model: Model,
    settings: SimulationSettings,
    kriging: KrigingSettings,
    progress: Progress,
) -> Simulation:
    options = _options(area, site, settings, kriging.search(model, area.grid.dimension))
    options |= {"mean": kriging.known_mean, "conditional": settings.conditional}
    return Simulation(
        site.samples, site.drift_model(model), area.grid, progress=progress, **options
    )


@dataclass(frozen=True, eq=False)
class Simulated:
    """A summary of realisations that answers for any threshold, and how they were made."""

    summary: Summary
    description: str
    notes: tuple[Note, ...]


def simulate(
    area: Area,
    site: Site,
    model: Model,
    settings: SimulationSettings,
    kriging: KrigingSettings,
    progress: Progress,
) -> Simulated:
    simulation = make_simulation(area, site, model, settings, kriging, part(progress, 0, 0.2))
    summary = simulation.summarize(realization_count(settings), progress=part(progress, 0.2, 1))
    notes = area.notes + summary.notes + unused_search(settings, kriging)
    if area.within is None and area.max_distance is None:
        text = tr("These figures are for a whole rectangle: set the site's boundary for the map.")
        notes += (Note("no-boundary", text),)
    if levels := area.grid.levels:
        text = tr("Volumes are for {}.").format(site.level_name(area.grid, 0, levels))
        notes += (Note("span", text, warning=False),)
    return Simulated(summary, simulation.description, notes)


def unused_search(settings: SimulationSettings, kriging: KrigingSettings) -> tuple[Note, ...]:
    if settings.simulation_method == "sequential" or not kriging.search():
        return ()
    text = tr("The realisations take all samples: only the sequential method uses the search.")
    return (Note("unused-search", text, warning=False),)


@dataclass(frozen=True, eq=False)
class IndicatorMaps:
    """Images by name: `probability`, and on request `median`, `lower` and `upper`."""

    images: dict[str, np.ndarray]
    notes: tuple[Note, ...]


def indicator_maps(
    area: Area, site: Site, threshold: float, settings: KrigingSettings, progress: Progress
) -> IndicatorMaps:
    kriging = fit_indicators(
        site.drift_samples,
        threshold,
        search=settings.search(None, area.grid.dimension),
        progress=part(progress, 0, 0.7),
    )
    mask = area.mask()
    targets = area.grid.centres()[mask.ravel()]
    covariates = None if site.collocated else site.covariates_at(targets)
    prediction = kriging.predict(targets, covariates=covariates, progress=part(progress, 0.7, 1))
    values = {name: prediction.quantile(share) for name, share in _BOUNDS.items()}
    images = {}
    for name, inside in {**values, "probability": prediction.probability(threshold)}.items():
        images[name] = np.full(mask.shape, np.nan)
        images[name][mask] = inside
    return IndicatorMaps(images, prediction.notes)


def measure_name(site: Site) -> str:
    """What is measured above a threshold."""
    return "area" if site.samples.dimension == 2 else "volume"


def measure_unit(site: Site) -> str:
    return ("m" if site.metres_per_unit else tr("map units")) + "²³"[site.samples.dimension - 2]


def _in_metres(site: Site) -> float:
    return (site.metres_per_unit or 1.0) ** site.samples.dimension


@dataclass(frozen=True, eq=False)
class Decision:
    """The answers for one threshold. A size is an area in m² or, in 3-D, a volume in m³."""

    site: Site
    threshold: float
    confidence: float
    summary: Summary
    indicator: IndicatorMaps | None
    probability: np.ndarray
    zones: np.ndarray
    zone_sizes: dict[Zone, float]
    amounts: Amounts
    dig_curve: DigCurve
    notes: tuple[Note, ...]

    def image(self, name: str) -> np.ndarray:
        """`probability`, `median`, `lower` or `upper`, by the chosen method."""
        if self.indicator:
            return self.indicator.images[name]
        return self.probability if name == "probability" else self.summary.quantile(_BOUNDS[name])

    @property
    def measure(self) -> str:
        return measure_name(self.site)

    @property
    def cell_measure(self) -> float:
        return self.summary.grid.cell_measure * _in_metres(self.site)

    def size_above(self, threshold: float) -> Interval:
        """For this threshold, or any other."""
        sizes = self.summary.volumes if self.summary.grid.levels else self.summary.areas
        return Interval.of(sizes(threshold)).times(_in_metres(self.site))

    @property
    def scale(self) -> tuple[float, str]:
        """The unit in which sizes are shown: hectares on a large site."""
        unit = measure_unit(self.site)
        return (1e4, "ha") if unit == "m²" and sum(self.zone_sizes.values()) >= 1e5 else (1.0, unit)

    def size_text(self, size: float) -> str:
        return f"{rough(size / self.scale[0])} {self.scale[1]}"

    def amount_rows(self) -> list[list[str]]:
        """A table of P5, P50 and P95."""
        (size, unit), area = self.scale, self.amounts.area
        named = {
            tr("Area ({})").format(unit): area and area.times(1 / size),
            tr("Volume ({})").format("m³" if area else unit): self.amounts.volume,
            tr("Mass (t)"): self.amounts.mass,
            tr("Cost"): self.amounts.cost,
        }
        rows = [[name, *map(rough, (a.p5, a.p50, a.p95))] for name, a in named.items() if a]
        return [[tr("Above the threshold"), "P5", "P50", "P95"], *rows]


def rough(value: float) -> str:
    """Three figures, with thousands apart: no amount here is known better."""
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= abs(value) < 1e15 else number(value)


def _doubt_measured(
    zones: np.ndarray, grid: Grid, samples: Samples, threshold: float
) -> list[Note]:
    """No cell stays clean if a result above the threshold was measured in it."""
    cells = grid.locate(samples.coordinates)
    above = (samples.values > threshold) & (samples.censoring >= 0) & (cells >= 0)
    above[above] = zones.flat[cells[above]] == Zone.CLEAN
    zones.flat[cells[above]] = Zone.UNCERTAIN
    named = samples.ids_where(above)
    text = tr(
        "Despite {} above the threshold (id {}), the model takes the ground there as clean. Those"
        " cells are zoned as uncertain: sample around them, since a small hot spot may be missed."
    ).format(counted(len(named), "result"), listed(named))
    return [Note("measured-in-clean", text, named)] if named else []


def decide(
    site: Site,
    simulated: Simulated,
    threshold: float,
    settings: DecisionSettings,
    indicator: IndicatorMaps | None,
    progress: Progress = None,
) -> Decision:
    confidence, metres = confidence_of(settings), site.metres_per_unit or 1.0
    summary = simulated.summary
    probability = indicator.images["probability"] if indicator else summary.probability(threshold)
    zones, grid = classify_zones(probability, confidence), summary.grid
    cell = grid.cell_measure * _in_metres(site)
    notes = [*simulated.notes, *(indicator.notes if indicator else ())]
    notes += _doubt_measured(zones, grid, site.primary, threshold)
    if grid.levels and settings.thickness:
        notes.append(Note("thickness", tr("In 3-D the thickness is not used: the levels give it.")))
    notes += threshold_notes(site, threshold)
    if site.metres_per_unit is None and (settings.thickness or settings.density):
        notes.append(Note("no-crs", tr("The layer has no CRS, so its unit is taken as the metre.")))
    totals = amounts(
        None if grid.levels else summary.areas(threshold),
        volumes=summary.volumes(threshold) if grid.levels else None,
        metres_per_unit=metres,
        thickness=None if grid.levels else settings.thickness,
        density=settings.density,
        unit_cost=settings.unit_cost,
        cost_basis=settings.cost_basis,
    )
    return Decision(
        site,
        threshold,
        confidence,
        summary,
        indicator,
        probability,
        zones,
        zone_areas(zones, cell),
        totals,
        dig_curve(probability, cell),
        tuple(notes),
    )


def compare_rules(
    area: Area,
    site: Site,
    threshold: float,
    transform: str,
    settings: SimulationSettings,
    kriging: KrigingSettings,
    progress: Progress,
) -> tuple[RuleArea, ...]:
    """The area or volume above the threshold under each rule for non-detects, in metres.

    It is the field alone that is compared, without secondary variables or rasters.
    """
    alone = replace(site, covariates=None, collocated=False)
    options = _options(area, alone, settings, kriging.search(None, area.grid.dimension))
    options |= {"count": realization_count(settings), "transform": transform}
    results = areas_by_rule(site.as_reported, area.grid, threshold, progress=progress, **options)
    sizes = (r.area or r.volume for r in results)
    return tuple(
        replace(result, area=size and size.times(_in_metres(site)), volume=None)
        for result, size in zip(results, sizes)
    )


def rule_rows(results: tuple[RuleArea, ...], unit: float = 1.0) -> list[list[str]]:
    """For each rule: its name, P5, P50 and P95 in this `unit`, and its model or why it has none."""
    return [
        [tr(OPTIONS["non_detects"].choices[r.rule])]
        + ([rough(v / unit) for v in (r.area.p5, r.area.p50, r.area.p95)] if r.area else ["–"] * 3)
        + [format_model(r.model, 3) if r.model else r.notes[0].text]
        for r in results
    ]


def size_curve(decision: Decision) -> tuple[np.ndarray, np.ndarray]:
    """Thresholds across the samples' values, and rows of P5, P50 and P95 of the size above each."""
    low, high = np.quantile(decision.site.as_reported.values, [0, 0.98])
    ends = min(low, decision.threshold), max(high, decision.threshold)
    thresholds = ends[0] + np.linspace(0, 1, 60) ** 2 * (ends[1] - ends[0])
    sizes = [(s.p5, s.p50, s.p95) for s in map(decision.size_above, thresholds.tolist())]
    return thresholds, np.array(sizes).T
