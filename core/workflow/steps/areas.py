"""From a boundary, an extent and a cell size to the cells that are mapped."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ...kriging.mapping import Area
from ...messages import Note, SillmarkError, counted, listed, number, with_unit
from ...samples.grid import Extent, Grid, site_extent, site_levels
from ...samples.polygons import Polygon
from ...samples.vicinity import Vicinity
from ...simulation.guards import check_simulated_cells
from ..graph import step
from ..ground import Ground
from ..heights import ground_scale
from ..settings.depth import DepthSettings
from ..settings.mapping import GridSettings
from ..site import Site
from ..sources import ExtentSource, Frame, PolygonSource, RasterSource

_CELLS = {2: 150_000, 3: 30_000}
"""In the default grid, or in each of its levels."""
_PROBES, _MOST_SPARSENESS = 10_000, 25
_SIMULATED_CELLS = {2: 40_000, 3: 150_000}
_CATEGORY_CELLS, _MOST_LEVELS = {2: 100_000, 3: 400_000}, 100


@dataclass(frozen=True, eq=False)
class Region:
    """The ground that is mapped, before it is divided into cells.

    It is `outlined` if the user gave a boundary or an extent. With neither, nor a distance for
    blanking, it is the `vicinity` of the samples.
    """

    site: Site
    extent: Extent
    boundary: Polygon | None
    max_distance: float | None
    outlined: bool
    vicinity: Vicinity | None = None
    notes: tuple[Note, ...] = ()
    ground: Ground | None = None

    @property
    def surface(self) -> Ground | None:
        """The ground, if the levels are elevations. Depths follow it by themselves."""
        return None if self.site.downward else self.ground

    @property
    def notes_on_totals(self) -> tuple[Note, ...]:
        """A warning if nothing limits the ground over which areas and volumes are added up."""
        text = "These figures are for all the ground that is mapped: set the site's boundary."
        return (
            () if self.outlined or self.max_distance is not None else (Note("no-boundary", text),)
        )

    def on(self, grid: Grid, touching: bool = False) -> Area:
        """A map shows the cells whose centres are inside. Totals take every cell `touching` it."""
        within = partial(self._within, touching)
        shares = self._shares if touching and self.outlined else None
        sparseness = 1.0 if grid.levels else self.sparseness
        samples, below = self.site.outline, self.surface.covers if self.surface else None
        return Area(grid, samples, within, self.max_distance, self.notes, shares, sparseness, below)

    @cached_property
    def _probe(self) -> Grid:
        return Grid.covering(self.extent, cells=_PROBES)

    @cached_property
    def sparseness(self) -> float:
        """The default grid has at least a quarter of its usual count of cells on mapped ground."""
        if self.boundary or self.vicinity:
            filled = self._shares(self._probe) if self.boundary else self._inside(self._probe)
            return float(np.clip(0.25 / max(filled.mean(), 1e-9), 1, _MOST_SPARSENESS))
        return 1.0

    def _shares(self, grid: Grid) -> np.ndarray:
        shares = Polygon.rectangle(self.extent).shares(grid)
        return np.minimum(shares, self.boundary.shares(grid)) if self.boundary else shares

    def _inside(self, grid: Grid) -> np.ndarray:
        outline = self.boundary or self.vicinity
        return outline.cells(grid) if outline else np.ones(grid.shape, dtype=bool)

    def _within(self, touching: bool, grid: Grid) -> np.ndarray:
        """Of those cells, the ones at which all rasters have data."""
        mask = self._shares(grid) > 0 if touching and self.outlined else self._inside(grid)
        if self.site.covariates:
            mask[mask] = np.isfinite(self.site.covariates(grid.centres()[mask.ravel()])).all(axis=1)
        return mask

    def gaps(self) -> Iterator[Note]:
        """Notes on the ground that is left blank."""
        inside = self._inside(self._probe)
        if self.vicinity and not inside.all():
            text = (
                f"Ground more than {with_unit(self.vicinity.distance, self.site.frame.unit)} from"
                " any sample is left blank, with the ground next to it. To map it, give a boundary"
                " or an extent."
            )
            yield Note("far-ground", text, warning=False)
        if inside.any() and (lost := 1 - self._within(False, self._probe)[inside].mean()):
            text = (
                f"A raster has no data on {number(100 * lost, 2)} % of the area, which is left out"
                " of every map and total: fill its gaps, or do without it."
            )
            yield Note("no-covariate-cells", text)


@step("Reading the terrain", cost=0.1, when=lambda terrain, ground_field: terrain or ground_field)
def ground_surface(site: Site, terrain: RasterSource | None, depth: DepthSettings) -> Ground | None:
    """In 3-D, if there are ground levels or a terrain."""
    holes, scale = site.boreholes, ground_scale(depth, site.frame)
    if holes is None or not (terrain or np.isfinite(holes.levels).any()):
        return None
    found = Ground(holes, partial(_terrain_at, terrain, site.frame, scale) if terrain else None)
    if found.terrain and np.isnan(found.terrain(holes.places)).all():
        raise SillmarkError("The terrain has no data at any hole. Check its CRS and its extent.")
    return replace(found, notes=tuple(_ground_warnings(found, site)))


def _terrain_at(
    rasters: RasterSource, frame: Frame, scale: float, points: np.ndarray
) -> np.ndarray:
    """From the first raster that has data at each point."""
    table = rasters.at(frame, points)
    return scale * table[np.arange(len(table)), np.isfinite(table).argmax(axis=1)]


def _ground_warnings(ground: Ground, site: Site) -> Iterator[Note]:
    holes, samples, unit = ground.holes, site.primary, site.frame.unit
    levels, thickness = ground.at(holes.places), site.span[1] - site.span[0]
    if count := int(np.isnan(levels).sum()):
        text = f"The terrain has no data at {counted(count, 'hole')}: give ground levels as well."
        yield Note("no-ground", text)
    apart = np.abs(levels - holes.levels)
    if np.isfinite(apart).any() and (usual := np.nanmedian(apart)) > thickness / 4:
        text = (
            f"The terrain differs from the holes' ground levels by about {with_unit(usual, unit)}:"
            " check its unit and its datum."
        )
        yield Note("other-datum", text)
    if not site.downward:
        above = samples.coordinates[:, 2] > ground.at(samples.coordinates) + thickness / 50
        if named := samples.ids_where(above):
            text = (
                f"The map is blank at {counted(len(named), 'sample')} above the ground"
                f" (id {listed(named)}): check the elevations, and which way is up."
            )
            yield Note("above-ground", text, named)


@step("Reading the boundary", cost=0.1, in_drag="hold")
def region(
    site: Site,
    ground_surface: Ground | None,
    boundary: PolygonSource | None,
    extent: ExtentSource | None,
    max_distance: float | None,
) -> Region:
    box, polygon, notes = site_extent(site.outline), None, []
    if boundary:
        if not (polygon := Polygon.union(boundary.shapes(site.frame).values())):
            raise SillmarkError("The boundary has no polygon. Check its filter and selection.")
        notes += _check_near(site, box := polygon.extent, "boundary")
    if extent:
        notes += _check_near(site, box := extent(site.frame, site_extent(site.outline)), "extent")
    outlined = bool(boundary or extent)
    vicinity = None if outlined or max_distance is not None else Vicinity(site.outline)
    found = Region(site, box, polygon, max_distance, outlined, vicinity, ground=ground_surface)
    notes += ground_surface.notes if ground_surface else ()
    return replace(found, notes=(*notes, *found.gaps()))


@step()
def area(region: Region, settings: GridSettings) -> Area:
    site = region.site
    if site.dimension == 2:
        cells = (_CATEGORY_CELLS if site.categories else _CELLS)[2] * region.sparseness
        return region.on(Grid.covering(region.extent, settings.cell_size, round(cells)))
    levels, per_level = _levels(region, settings), _CELLS[3]
    if site.categories:
        count = Grid(0, 0, 1, 1, 1).stacked(*levels).levels
        per_level = min(_CATEGORY_CELLS[3] // count, _CATEGORY_CELLS[2])
    grid = Grid.covering(region.extent, settings.cell_size, per_level).stacked(*levels)
    notes = [] if settings.bottom is None else _check_bottom(grid, site, settings.bottom)
    return replace(region.on(grid), notes=(*region.notes, *notes))


@step(on_demand=True)
def simulated_area(area: Area, cell_size: float | None) -> Area:
    """Unless the user chose a cell size, realisations get larger cells than a kriged map."""
    area = area if cell_size else area.coarsened(_SIMULATED_CELLS[area.grid.dimension])
    check_simulated_cells(area.grid)
    return area


@step(on_demand=True)
def counted_area(region: Region, simulated_area: Area) -> Area:
    """For totals, the cells that lie partly within the boundary count too."""
    return replace(region.on(simulated_area.grid, touching=True), notes=simulated_area.notes)


def _levels(region: Region, settings: GridSettings) -> tuple[float, float, float | None]:
    """For categories, a level holds one sample of a hole, or several if there would be over 100."""
    site, span = region.site, region.site.span
    if region.surface:
        span = span[0], float(np.nanmax([span[1], *region.surface.at(region.surface.holes.places)]))
    elif region.ground and 0 < -span[1] <= span[1] - span[0]:  # unless all samples lie far below
        span = span[0], 0.0
    ends = [e if e is None else site.as_user_height(e) for e in (settings.bottom, settings.top)]
    bottom, top, height = site_levels(span, ends[0], ends[1], settings.level_height)
    if site.categories and (spacing := site.categories.hole_step):
        low, high = (float(corner[2]) for corner in site.samples.bounds)
        reach = site.span if site.span != (low, high) else (low - spacing / 2, high + spacing / 2)
        bottom = reach[0] if settings.bottom is None else bottom
        top = reach[1] if settings.top is None and not region.surface else top
        if settings.level_height is None:
            each = max(math.ceil((top - bottom) / spacing / _MOST_LEVELS - 0.05), 1)
            height = float(f"{spacing:.3g}") * each
    return bottom, top, height


def _check_bottom(grid: Grid, site: Site, bottom: float) -> list[Note]:
    beyond = site.as_user_height(bottom) - (grid.top - grid.levels * grid.level_height)
    text = (
        f"Whole levels make the map span {site.level_name(grid, 0, grid.levels)}, past the bottom"
        " that was set: choose a level height that divides the span."
    )
    return [Note("past-bottom", text)] if beyond > 1e-5 * grid.level_height else []


def _check_near(site: Site, extent: Extent, what: str) -> list[Note]:
    """Refuse a place far from all samples, which is nearly always a wrong CRS."""
    points = site.outline.coordinates[:, :2]
    outside = np.maximum(np.array(extent[:2]) - points, points - np.array(extent[2:])).clip(min=0)
    gap = float(np.hypot(*outside.T).min())
    text = f"The {what} lies {number(gap)} {site.samples.distance_unit} from the nearest sample"
    if not gap <= 3 * site.outline.diagonal:
        raise SillmarkError(f"{text}, far outside the site. Check the CRS of both.")
    if gap > site.outline.diagonal / 10:
        return [Note(f"far-{what}", f"{text}, so the map says little: check the CRS of both.")]
    return []
