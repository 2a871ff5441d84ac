"""From the predictor to realisations, and to a summary of them that serves any threshold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...decisions.contents import Contents, mass_fraction
from ...kriging.mapping import Area
from ...messages import Note
from ...progress import Progress, split
from ...samples.grid import Grid
from ...samples.polygons import Polygon
from ...simulation.check import Check
from ...simulation.simulation import Simulation
from ...simulation.summary import Summary
from ..graph import step
from ..predictor import Predictor
from ..settings.deciding import SimulationSettings
from .areas import Region


@step("Simulating", cost=2, on_demand=True)
def simulation(
    simulated_area: Area,
    predictor: Predictor,
    settings: SimulationSettings,
    conditional: bool,
    locked: tuple[str, ...],
    progress: Progress,
) -> Simulation:
    """Ready to draw realisations for the user to keep."""
    return predictor.simulation(simulated_area, settings, conditional, progress, locked)


@dataclass(frozen=True, eq=False)
class Simulated:
    """A summary of realisations that answers for any threshold, and how they were made."""

    summary: Summary
    shares: np.ndarray | None
    """The share of each cell that lies within the site."""
    drawn: np.ndarray
    """True for the cells that a map shows, whose centres lie within it."""
    boundary: Polygon | None
    description: str
    notes: tuple[Note, ...]
    contents: Contents | None = None
    """If the results are in a unit such as mg/kg."""
    surface: np.ndarray | float = 0.0
    """In 3-D, the height from which depths are counted."""


@step("Simulating", cost=6, on_demand=True)
def simulated(
    region: Region,
    simulated_area: Area,
    counted_area: Area,
    predictor: Predictor,
    settings: SimulationSettings,
    locked: tuple[str, ...],
    progress: Progress,
) -> Simulated:
    area, (preparing, drawing) = counted_area, split(progress, 1, 4)
    prepared = predictor.simulation(area, settings, True, preparing, locked)
    shares = area.cell_shares()
    samples = predictor.site.whole.as_reported
    contents = Contents(samples, settings.count, shares) if mass_fraction(samples.unit) else None
    summary = prepared.summarize(
        settings.count,
        each=contents.add if contents else None,
        cell_shares=shares,
        progress=drawing,
    )
    notes = area.notes + summary.notes
    notes += region.notes_on_totals
    if levels := area.grid.levels:
        text = f"Volumes are for {predictor.site.level_name(area.grid, 0, levels)}."
        notes += (Note("span", text, warning=False),)
        if not (region.site.downward or region.ground):
            text = "The top of the levels is taken as the ground: give ground levels or a terrain."
            notes += (Note("no-ground", text),)
    return Simulated(
        summary,
        shares,
        simulated_area.mask(),
        region.boundary,
        settings.described(prepared.description),
        notes,
        contents,
        _surface(region, area.grid),
    )


def _surface(region: Region, grid: Grid) -> np.ndarray | float:
    """Among elevations, the top of the levels stands in for ground that is not known."""
    if region.surface:
        return np.nan_to_num(region.surface.image(grid), nan=grid.top)
    return 0.0 if region.site.downward else grid.top


@step("Checking realisations", on_demand=True)
def simulation_check(simulated: Simulated) -> Check:
    return simulated.summary.check
