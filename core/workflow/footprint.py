"""The footprint of a site: every analyte that comes near its limit, mapped and combined."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..decisions.amounts import Interval
from ..decisions.zones import Zone, classify_zones, zone_areas
from ..kriging.mapping import Area, laid_out
from ..limits import MAX_FOOTPRINT_VALUES
from ..messages import Note, SillmarkError, counted, listed
from ..progress import Progress, split, staged
from ..samples.grid import Grid
from ..samples.polygons import Polygon
from ..samples.samples import Samples, group_rows
from ..screening.combining import (
    areas_of_any,
    error_correlation,
    probability_of_any,
)
from ..screening.table import FEWEST_DETECTIONS, Screening, ScreeningRow
from ..simulation.guards import check_count
from ..simulation.summary import too_few_realizations
from .analyte_maps import AnalyteMapper, MappedAnalyte
from .graph import settings_of
from .settings.options import Scope
from .site import Site
from .state import SCOPES
from .workflow import Workflow

SETTINGS = tuple(
    name
    for name in settings_of("screening", "simulated", "confidence_level")
    if SCOPES[name] is not Scope.FIELD
)
"""What a footprint depends on. Each analyte gets an automatic model."""
NEAR_THE_LIMIT = 0.5
"""An analyte whose maximum is above this share of its limit may exceed it between the samples."""
_CELLS = 20_000


@dataclass(frozen=True, eq=False)
class Footprint:
    """Where any limit is exceeded. Images are NaN outside the site, and areas are in m².

    `driver` is the position in `analytes` of the one most likely to exceed, and is NaN on clean
    ground. `correlation` is that of their cross-validation errors.
    """

    site: Site = field(repr=False)
    grid: Grid
    analytes: tuple[MappedAnalyte, ...]
    correlation: np.ndarray = field(repr=False)
    probability: np.ndarray = field(repr=False)
    driver: np.ndarray = field(repr=False)
    zones: np.ndarray = field(repr=False)
    confidence: float
    area: Interval
    zone_sizes: dict[Zone, float]
    boundary: Polygon | None = field(repr=False)
    method: str
    notes: tuple[Note, ...]


def footprint(workflow: Workflow, progress: Progress = None) -> Footprint:
    """Run the graph for each analyte, on one grid and from one read of the layer."""
    screening, settings = workflow["screening"], workflow.state.simulation
    check_count(settings.count, 2)
    rows, confidence = _near_limits(screening), workflow["confidence_level"]
    site = _whole_site(screening, workflow)
    ground = Workflow(workflow.state, workflow.sources, known={"site": site})
    drawn, area = _areas(ground, len(rows))
    grid, mask, shares = area.grid, area.mask(), area.cell_shares()
    cell_area = grid.cell_measure * site.in_metres
    cell_areas = site.cell_sizes(area)
    mapping, joining, measuring = split(progress, 30, 1, 1)
    mapper = AnalyteMapper(workflow, site, area, cell_areas, drawn.mask())
    for row, stage in staged(mapping, rows):
        mapper.add(row, stage)

    correlation = error_correlation(mapper.exceedances)
    own = np.array([each.probability for each in mapper.exceedances])
    probability = laid_out(mask, probability_of_any(own, correlation, joining))
    zones = classify_zones(probability, confidence)
    driver = _drivers(mapper.mapped)
    notes = [*area.notes, *mapper.notes(), *_mark_measured(screening, rows, grid, zones, driver)]
    notes += too_few_realizations(settings.count)
    driver[(zones == Zone.CLEAN) | ~mapper.drawn] = np.nan
    notes += ground["region"].notes_on_totals
    return Footprint(
        site=site,
        grid=grid,
        analytes=tuple(mapper.mapped),
        correlation=correlation,
        probability=np.where(mapper.drawn, probability, np.nan),
        driver=driver,
        zones=zones,
        confidence=confidence,
        area=Interval.of(areas_of_any(mapper.exceedances, correlation, cell_areas, measuring)),
        zone_sizes=zone_areas(zones, cell_area, shares),
        boundary=ground["region"].boundary,
        method=settings.described(
            f"{counted(len(rows), 'analyte')}, joined by a Gaussian copula with the correlation of"
            " their cross-validation errors"
        ),
        notes=(*notes, *_notes_on_omissions(screening, rows, workflow)),
    )


def _near_limits(screening: Screening) -> list[ScreeningRow]:
    """The analytes that exceed their limit, or that come near it and can be kriged.

    If there are none, it is the one that comes nearest.
    """
    if all(row.limit is None for row in screening.rows):
        raise SillmarkError(
            "A footprint needs limits that match the analytes. Give LIMITS, with the names of the"
            " fields or their CAS numbers, in units of the same kind."
        )
    limited = [row for row in screening.rows if row.limit is not None]
    near = [
        row
        for row in limited
        if row.above or ((row.ratio or 0) > NEAR_THE_LIMIT and row.detections >= FEWEST_DETECTIONS)
    ]
    return near or [max(limited, key=lambda row: row.ratio or 0.0)]


def _whole_site(screening: Screening, workflow: Workflow) -> Site:
    """Every place with a result that has a limit. It sets the ground that all analytes share."""
    points, frame = screening.points[:, :2], workflow["layer_results"].rows.frame
    used = np.flatnonzero(
        np.isfinite(screening.worst_results().ratio) & np.isfinite(points).all(axis=1)
    )
    if len(used):
        used = used[np.unique(group_rows(points[used]), return_index=True)[1]]
    if len(used) < 3:
        raise SillmarkError(
            f"There are results with a limit at only {counted(len(used), 'place')}, and a map needs"
            " at least 3. Check the filter, the selection and the limits."
        )
    ids = screening.ids[used]
    samples = Samples(points[used], np.zeros(len(used)), ids=ids, distance_unit=frame.unit)
    return Site(samples, samples, frame, np.empty((0, 2)))


def _areas(ground: Workflow, analytes: int) -> tuple[Area, Area]:
    """The cells that are drawn, and those that are counted."""
    drawn = ground["area"] if ground.state["cell_size"] else ground["area"].coarsened(_CELLS)
    values = drawn.grid.cell_count * ground.state.simulation.count * (analytes + 4)
    if values > MAX_FOOTPRINT_VALUES:
        raise SillmarkError(
            f"A footprint of {counted(analytes, 'analyte')} on {drawn.grid.cell_count:,} cells"
            " needs too much memory. Use larger cells, fewer realisations or fewer limits."
        )
    known = {"region": ground["region"], "simulated_area": drawn}
    counted_area = Workflow(ground.state, ground.sources, known=known)["counted_area"]
    if not counted_area.mask().any():
        raise SillmarkError("No cell is left to map. Use smaller cells, and check the boundary.")
    return drawn, counted_area


def _drivers(analytes: Sequence[MappedAnalyte]) -> np.ndarray:
    """The analyte most likely to exceed at each cell.

    Where several have a probability of 95 % or more, it is the one furthest above its limit.
    """
    scores = []
    for each in analytes:
        ratio = (each.row.ratio or 0.0) if each.median is None else each.median / each.row.limit
        scores.append(np.minimum(each.probability, 0.95) + 1e-6 * np.arcsinh(ratio))
    return np.nan_to_num(scores).argmax(axis=0).astype(float)


def _mark_measured(
    screening: Screening,
    rows: Sequence[ScreeningRow],
    grid: Grid,
    zones: np.ndarray,
    driver: np.ndarray,
) -> list[Note]:
    """A cell with a result above a limit is never clean, and that analyte drives it."""
    worst, positions = screening.worst_results(), {row.analyte: at for at, row in enumerate(rows)}
    above = np.flatnonzero(worst.above)
    above = above[np.argsort(worst.ratio[above])]
    points = screening.points[above, :2]
    placed = np.isfinite(points).all(axis=1)
    cells = np.full(len(above), -1)
    cells[placed] = grid.locate(points[placed])
    found = np.where(cells >= 0, zones.flat[cells], Zone.OUTSIDE)
    inside = found != Zone.OUTSIDE
    driver.flat[cells[inside]] = [positions[name] for name in worst.analyte[above[inside]]]
    zones.flat[cells[found == Zone.CLEAN]] = Zone.UNCERTAIN
    texts = {
        Zone.CLEAN: "The models take the ground as clean at {}. Those cells are zoned as uncertain:"
        " sample around them, since a small hot spot may be missed.",
        Zone.OUTSIDE: "The mapped ground does not include {}. Check the boundary and their places.",
    }
    notes = []
    for zone, text in texts.items():
        if len(own := above[found == zone]):
            places = listed([screening.places[row].replace(",", "") for row in own[:50]])
            what = f"{counted(len(own), 'sample')} above a limit ({places})"
            topic = f"measured-in-{zone.name.lower()}"
            notes.append(Note(topic, text.format(what), tuple(screening.ids[own].tolist())))
    return notes


def _notes_on_omissions(
    screening: Screening, rows: Sequence[ScreeningRow], workflow: Workflow
) -> Iterable[Note]:
    """Notes on what the footprint leaves out."""
    others = [row for row in screening.rows if row not in rows]
    if hidden := [row.analyte for row in others if row.limit_too_high]:
        text = (
            f"Detection limits above the limit may hide {listed(hidden, 12)}, which the footprint"
            " leaves out: ask the laboratory for lower detection limits."
        )
        yield Note("limit-too-high", text)
    low = sum(row.limit is not None for row in others) - len(hidden)
    text = (
        f"Not mapped: {counted(low, 'analyte')} well below the limit or hardly detected, and"
        f" {sum(row.limit is None for row in others):,} with no limit."
    )
    if others:
        yield Note("not-mapped", text, warning=False)
    if workflow.state.depth.three_d:
        text = "A footprint is a plan: each hole counts by its highest result at any depth."
        yield Note("in-plan", text, warning=False)
    if (time := workflow.state.time).time_field:
        text = (
            f"The kriged analytes are mapped for {time.date or 'their last round'}. Hot spots, and"
            " the samples above a limit, are from all rounds."
        )
        yield Note("one-date", text, warning=False)
    if time.aquifer_field:
        text = (
            "The analytes are kriged in one aquifer, but hot spots and the samples above a limit"
            " are from all aquifers: filter the layer to one aquifer."
        )
        yield Note("all-aquifers", text)
