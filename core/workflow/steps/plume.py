"""From the model in time to a plume's size in each round, and to what its wells are worth."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...groundwater.compact import compacted
from ...groundwater.flow import compass
from ...groundwater.network import Opening, latest_rows, losses_without_each, openings
from ...groundwater.plume import Change, PlumeDraws, mass_unit, percentiles
from ...kriging.mapping import Area
from ...messages import Note, SillmarkError, listed
from ...progress import Progress, split
from ...samples.dates import DAYS_PER_YEAR, date_text, day_number
from ...samples.grid import Grid
from ..graph import step
from ..predictor import Predictor
from ..settings.deciding import SimulationSettings
from ..settings.wells import POROSITY
from ..site import NO_CRS, Site
from ..sources import ExtentSource, PolygonSource
from ..visits import Visits
from .areas import region
from .mapping import threshold_warnings

_CELLS_IN_ALL, _FEWEST_CELLS, _MOST_CELLS = 48_000, 1000, 6000
"""By default all rounds together have this many cells, within these limits for each round."""
_RANKED_ROUNDS = 6
_RECENT = 2 * DAYS_PER_YEAR
"""An older result does not show that a plume is closed, unless it is from the previous round."""


@dataclass(frozen=True, eq=False)
class PlumeGround:
    """The days of the rounds, and the cells that are counted on each, with their areas in m²."""

    days: np.ndarray
    area: Area
    centres: np.ndarray = field(repr=False)
    sizes: np.ndarray = field(repr=False)
    notes: tuple[Note, ...]


@step("Reading the boundary", cost=0.1, on_demand=True, when=lambda time_field: time_field)
def plume_ground(
    survey: Site,
    start_date: str,
    boundary: PolygonSource | None,
    extent: ExtentSource | None,
    max_distance: float | None,
    cell_size: float | None,
) -> PlumeGround:
    rounds = survey.rounds
    days = rounds.days if rounds else np.empty(0)
    if rounds and start_date:
        days = days[rounds.last >= day_number(start_date)]
    if len(days) < 2:
        cure = "Give an earlier start date" if start_date else "Check the date field and the filter"
        raise SillmarkError(f"Plume stability needs two sampling rounds or more. {cure}.")
    ground = region(survey, None, boundary, extent, max_distance)
    cells = np.clip(_CELLS_IN_ALL / len(days), _FEWEST_CELLS, _MOST_CELLS) * ground.sparseness
    west, south, east, north = ground.extent
    size = cell_size or ((east - west) * (north - south) / cells) ** 0.5
    area = ground.on(Grid.covering(ground.extent, cell_size or float(f"{size:.2g}")), touching=True)
    mask, notes, sizes = area.mask(), area.notes, survey.cell_sizes(area)
    if not mask.any():
        raise SillmarkError("No cell is left to map. Check the boundary, the extent and the cells.")
    return PlumeGround(days, area, area.grid.centres()[mask.ravel()], sizes, notes)


@dataclass(frozen=True, eq=False)
class SimulatedPlume:
    """`openings` has, for each round, the wells in the plume that clean wells do not surround."""

    site: Site = field(repr=False)
    draws: PlumeDraws
    openings: tuple[list[Opening], ...] = field(repr=False)
    description: str
    notes: tuple[Note, ...]


@step("Simulating the plume", cost=12, on_demand=True)
def simulated_plume(
    plume_ground: PlumeGround,
    whole_predictor: Predictor,
    well_visits: Visits,
    threshold: float,
    compact_plume: bool,
    settings: SimulationSettings,
    locked: tuple[str, ...],
    progress: Progress,
) -> SimulatedPlume:
    ground, days, site = plume_ground, plume_ground.days, whole_predictor.site
    preparing, drawing = split(progress, 1, 9)
    prepared = whole_predictor.simulation(ground.area, settings, True, preparing, locked, days)
    wells, rounds, mask = well_visits.series(), site.rounds, prepared.mask[0]
    stacks = prepared.realizations(settings.count, drawing)
    if compact_plume:
        stacks = compacted(stacks, mask, ground.centres, wells, threshold, prepared.seed)
    cells = (stack[:, mask] for stack in stacks)
    draws = PlumeDraws.of(cells, days, ground.centres, ground.sizes, threshold)
    found = (
        tuple(
            openings(
                wells, min(day - _RECENT, rounds.first[max(at - 1, 0)]), rounds.last[at], threshold
            )
            for day, at in zip(days.tolist(), rounds.of(days).tolist())
        )
        if rounds
        else ()
    )
    notes = (*_not_closed(found, days), *prepared.notes, *threshold_warnings(site, threshold))
    description = settings.described(prepared.description)
    notes += _not_measured(draws, site, threshold)
    if compact_plume:
        description += "; only ground that is joined to a well, with an edge that may be steeper"
        text = (
            "The plume is the ground above the threshold that is joined to a well, and its edge may"
            " be steeper than the model's. So it is smaller than the area in the Decide step."
        )
        notes += (Note("compact-plume", text, warning=False),)
    return SimulatedPlume(site, draws, found, description, ground.notes + notes)


def _not_measured(draws: PlumeDraws, site: Site, threshold: float) -> tuple[Note, ...]:
    """A model for a long record on a large site can keep a plume that the wells have lost."""
    samples = site.as_reported
    above = samples.coordinates[samples.exceeds(threshold), 2]
    late = (draws.days > above.max(initial=-np.inf) + _RECENT) & (percentiles(draws.areas)[0] > 0)
    if not late.any():
        return ()
    since = f" after {date_text(above.max())}" if len(above) else ""
    text = (
        f"No result{since} is above the threshold, yet the model has a plume until"
        f" {date_text(draws.days[late][-1])}: do not rely on its size, but filter the layer to the"
        " plume's own wells and years, and give a boundary near them."
    )
    return (Note("plume-not-measured", text),)


def _not_closed(found: tuple[list[Opening], ...], days: np.ndarray) -> list[Note]:
    rounds = [at for at, own in enumerate(found) if own]
    if not rounds:
        return []
    last = found[rounds[-1]]
    sides = list(dict.fromkeys(compass(o.azimuth) for o in last if np.isfinite(o.azimuth)))
    where = f"to the {listed(sides, 8)} of" if sides else "beyond"
    text = (
        f"The plume is not closed by clean wells in {len(rounds):,} of {len(days):,} rounds, so its"
        f" size depends largely on the model: on {date_text(days[rounds[-1]])}, a clean well was"
        f" lacking {where} {listed([own.well for own in last], 3)}."
    )
    return [Note("plume-open", text)]


@dataclass(frozen=True, eq=False)
class Plume:
    """The ground above the threshold in each round. `areas` and `masses` have rows of P5, P50, P95.

    `mass_scale` turns the draws' totals into `mass_unit`.
    """

    simulated: SimulatedPlume
    threshold: float
    mass_unit: str
    mass_scale: float
    notes: tuple[Note, ...]

    @property
    def days(self) -> np.ndarray:
        return self.simulated.draws.days

    @cached_property
    def areas(self) -> np.ndarray:
        return percentiles(self.simulated.draws.areas)

    @cached_property
    def masses(self) -> np.ndarray:
        return percentiles(self.simulated.draws.totals) * self.mass_scale

    @cached_property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The centre of mass, and the radius that holds it nine times in ten."""
        return self.simulated.draws.centre()

    @cached_property
    def shifts(self) -> np.ndarray:
        """Rows of P5, P50 and P95 of how far the centre lies from where it first was."""
        return self.simulated.draws.shifts()

    @cached_property
    def area_change(self) -> Change:
        return Change.of(self.simulated.draws.areas, self.days)

    @cached_property
    def mass_change(self) -> Change:
        return Change.of(self.simulated.draws.totals * self.mass_scale, self.days)

    @property
    def summary(self) -> str:
        period = f"From {date_text(self.days[0])} to {date_text(self.days[-1])}"
        if not self.areas[1].any():
            return f"{period}, there is probably no plume above the threshold."
        verdict = self.area_change.verdict or "neither clearly shrinking nor clearly growing"
        area, mass = (_chance(own.falling) for own in (self.area_change, self.mass_change))
        return (
            f"{period}, the plume is {verdict}. The probability of a decrease is {area} for its"
            f" area, and {mass} for its mass."
        )


def _chance(share: float) -> str:
    return "under 1 %" if share < 0.01 else "over 99 %" if share > 0.99 else f"{100 * share:.0f} %"


@step(on_demand=True)
def pore_water(porosity: float | None, thickness: float | None) -> tuple[float, float | None]:
    """The porosity and the thickness, checked before any slow work."""
    if porosity is not None and not 0 < porosity <= 1:
        raise SillmarkError("The porosity is a share, above 0 and up to 1, such as 0.25.")
    if thickness is not None and not 0 < thickness < np.inf:
        raise SillmarkError("The thickness must be above zero, or empty.")
    return porosity or POROSITY, thickness


@step(on_demand=True)
def plume(
    simulated_plume: SimulatedPlume, threshold: float, pore_water: tuple[float, float | None]
) -> Plume:
    site, (porosity, thickness) = simulated_plume.site, pore_water
    unit, amount = mass_unit(site.samples.unit)
    depth = (
        f"a thickness of {thickness:g} m" if thickness else "each metre of the plume's thickness"
    )
    text = f"The mass is what is dissolved above the threshold, for a porosity of {porosity:g}"
    notes = [Note("plume-mass", f"{text} and {depth}.", warning=False)]
    if site.frame.metres_per_unit is None:
        notes.append(NO_CRS)
    scale = amount * porosity * (thickness or 1.0)
    return Plume(simulated_plume, threshold, unit + "/m" * (not thickness), scale, tuple(notes))


@dataclass(frozen=True, eq=False)
class WellRanking:
    """The wells, with the most needed first.

    A well's loss is the change in the probability of exceeding without it, summed over the ground.
    That is an area in m², and the mean of some rounds from the day `since`.
    """

    names: tuple[str, ...]
    places: np.ndarray = field(repr=False)
    losses: np.ndarray
    since: float


@step("Ranking the wells", cost=1.5, on_demand=True)
def well_ranking(
    plume_ground: PlumeGround,
    whole_predictor: Predictor,
    well_visits: Visits,
    threshold: float,
    progress: Progress,
) -> WellRanking:
    ground, kriging, series = plume_ground, whole_predictor.kriging, well_visits.series()
    places, samples = np.array([well.place for well in series]), kriging.samples
    wells = cKDTree(places).query(samples.coordinates[:, :2])[1]
    rows = latest_rows(samples.coordinates[:, 2])
    days = ground.days[ground.days >= min(samples.coordinates[rows, 2].min(), ground.days[-1])]
    days = days[np.unique(np.linspace(0, len(days) - 1, _RANKED_ROUNDS).round().astype(int))]
    centres = np.tile(ground.centres, (len(days), 1))
    targets = np.column_stack([centres, np.repeat(days, len(ground.centres))])
    sites = kriging.target_sites(targets, whole_predictor.site.covariates_at(centres))[0]
    wells = np.where(samples.variables == 0, wells, -1)[rows]
    found = losses_without_each(kriging, rows, wells, sites, threshold, progress)
    sizes = np.tile(ground.sizes, len(days)) / len(days)
    losses = {well: float(np.sum(change * sizes)) for well, change in found}
    order = sorted(losses, key=lambda well: -losses[well])
    names = tuple(series[well].name for well in order)
    return WellRanking(names, places[order], np.array([losses[w] for w in order]), days[0])
