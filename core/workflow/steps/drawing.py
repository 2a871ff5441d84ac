"""From a map to its contours, and to the drawing on which results are posted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...drawing.levels import contour_values
from ...drawing.posting import disagreeing, highest_in_plan
from ...drawing.surface import Contour, Surface
from ...kriging.mapping import Area
from ...limits import MAX_HONOURED
from ...messages import Note, SillmarkError, counted, listed
from ...progress import Progress, report, split
from ...samples.grid import Grid
from ...samples.polygons import Polygon
from ...samples.samples import ABOVE, BELOW, Samples
from ...samples.spacing import neighbour_distances
from ..graph import step
from ..settings.drawing import ContourSettings
from ..site import Site
from .areas import Region
from .mapping import Map, Mapper

_FIGURE_CELLS, _SEARCHED_CELLS = 250_000, 100_000


@dataclass(frozen=True, eq=False)
class Drawing:
    """The contours of a map, or of one level of it, with the results that lie on it.

    `results` has the highest at each place, and `wrong_side` is true for those that a contour
    contradicts. A contour is inferred where no sample is within `inferred_distance`.
    """

    site: Site
    surface: Surface
    values: tuple[float, ...]
    limit: float | None
    contours: list[Contour] = field(repr=False)
    results: Samples | None
    wrong_side: np.ndarray = field(repr=False)
    inferred_distance: float
    honoured: bool
    depth: str
    """The level in words, in 3-D."""
    notes: tuple[Note, ...]


@dataclass(frozen=True, eq=False)
class Contourer:
    """Draws an image of the statistic that its `mapper` shows."""

    mapper: Mapper
    boundary: Polygon | None
    settings: ContourSettings
    limit: float | None

    @property
    def site(self) -> Site:
        return self.mapper.predictor.site

    @cached_property
    def _places(self) -> Samples:
        """The places in plan of the samples that the map was made from."""
        samples = self.site.outline
        return Samples(samples.coordinates[:, :2], samples.values)

    @cached_property
    def inferred_distance(self) -> float:
        usual = float(np.median(neighbour_distances(self._places, rank=2)))
        return self.settings.inferred_distance or float(f"{usual:.2g}")

    def values_for(self, *arrays: np.ndarray) -> tuple[float, ...]:
        """Those that were typed, or those that suit the values in these arrays."""
        if typed := self.settings.values:
            return typed
        if not self.mapper.predictor.patterned:
            return ()
        known = np.concatenate([array[np.isfinite(array)] for array in arrays])
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
        if (lowest := _reported(self.site).lowest_reported) is not None:
            low = max(low, lowest * (1 - 1e-9))
        return contour_values(low, high, self.limit, self.mapper.predictor.model.transformed)

    def draw_levels(
        self, mapped: Map, smooth: bool = True, progress: Progress = None
    ) -> list[Drawing]:
        """The contours of each level, or of the one that a flat map has, at the same values."""
        count, drawings = mapped.grid.levels or 1, []
        values = self.values_for(mapped.images[self.mapper.shown])
        for level in range(count):
            report(progress, level / count)
            drawings.append(self.draw(mapped, level, values=values, smooth=smooth))
        return drawings

    def draw(
        self,
        mapped: Map,
        level: int = 0,
        figure: bool = False,
        values: tuple[float, ...] | None = None,
        smooth: bool = True,
    ) -> Drawing:
        """One level. Unless they are given, the contour values are chosen to suit it."""
        predictor, grid, image = (
            self.mapper.predictor,
            mapped.grid,
            mapped.images[self.mapper.shown],
        )
        image = image[level] if grid.levels else image
        surface = Surface.of(image, grid.flat, self.boundary, predictor.model.transformed, smooth)
        tree = cKDTree(self._sampled_places(grid, level), balanced_tree=False)
        if figure and "variance" in mapped.images:
            variance = mapped.images["variance"].reshape(-1, *image.shape)[level]
            surface = replace(surface, blank=self._unreached(variance, grid.flat, tree))
        results, targets, notes = _results_on(self.site, grid, level), np.empty(0), []
        contoured = bool(self.settings.values or predictor.patterned)
        honour = self.settings.honour_samples in ("always", "figures" * figure) and contoured
        if honour and results and len(results) > MAX_HONOURED:
            text = f"Contours honour up to {MAX_HONOURED:,} samples, so these follow the raster."
            notes.append(Note("not-honoured", text, warning=False))
        elif honour and results:
            targets = self._at_samples(results)
            reach = float(np.median(neighbour_distances(self._places)))
            surface = surface.through(results.coordinates, targets, reach)
        values = self.values_for(image, targets) if values is None else values
        wrong = np.zeros(0, dtype=bool)
        if results:
            wrong = disagreeing(results, surface.at(results.coordinates), values)
            notes += _wrong_side_note(results.ids_where(wrong), honour, figure)
        contours = surface.contours(values, lambda at: tree.query(at)[0] > self.inferred_distance)
        return Drawing(
            self.site,
            surface,
            values,
            self.limit,
            contours,
            results,
            wrong,
            self.inferred_distance,
            len(targets) > 0,
            self.site.level_name(grid, level) if grid.levels else "",
            tuple(notes),
        )

    def _unreached(self, variance: np.ndarray, grid: Grid, samples: cKDTree) -> Polygon | None:
        """The ground where the estimate is little more than the site's mean, and so is left
        blank."""
        audit = self.mapper.predictor.predict(self.site.primary.coordinates[:1]).audit
        excess = variance / audit.unreached_from
        if audit.has_drift or not (samples.n and (excess > 1).any()):
            return None
        distance = samples.query(grid.centres())[0].reshape(grid.shape)
        excess = np.minimum(excess, distance / self.inferred_distance)
        return Surface.of(excess, grid).above(1.0) if (excess > 1).any() else None

    def _at_samples(self, results: Samples) -> np.ndarray:
        """Kriging at a sample's own place keeps its nugget, and filters out measurement error."""
        found = getattr(self.mapper.predictor.predict(results.coordinates), self.mapper.shown)
        lowest = np.where(results.censoring == ABOVE, results.values, -np.inf)
        return np.clip(found, lowest, np.where(results.censoring == BELOW, results.values, np.inf))

    def _sampled_places(self, grid: Grid, level: int) -> np.ndarray:
        """The places that were sampled. In 3-D, the holes whose samples reach about this level."""
        samples = self.site.primary
        if not grid.levels:
            return samples.coordinates
        above, holes = samples.coordinates[:, 2] - grid.heights[level], samples.hole_numbers
        from_above, from_below = (
            np.bincount(holes, side * above >= -grid.level_height) > 0 for side in (1, -1)
        )
        return samples.coordinates[(from_above & from_below)[holes], :2]

    def level_to_draw(self, mapped: Map, depth: float | None) -> int:
        """The one that holds this depth or elevation, or else the one with the highest values."""
        grid = mapped.grid
        if not grid.levels:
            return 0
        if depth is None:
            means = np.ma.masked_invalid(mapped.images[self.mapper.shown]).mean(axis=(1, 2))
            return int(means.argmax())
        position = (grid.top - self.site.as_user_height(depth)) / grid.level_height
        if not -1e-9 <= position <= grid.levels + 1e-9:
            span = self.site.level_name(grid, 0, grid.levels)
            raise SillmarkError(f"The depth to draw is {depth:g}. Give one within the map: {span}.")
        return min(math.floor(position + 1e-9), grid.levels - 1)


def _reported(site: Site) -> Samples:
    return (site.highest or site.as_reported).variable(0)


def _results_on(site: Site, grid: Grid, level: int | None) -> Samples | None:
    """Those in the grid's rectangle and in any level, even if they are outside the boundary."""
    cells = grid.locate(_reported(site).coordinates)
    rows = (cells >= 0) & (level is None or cells // grid.flat.cell_count == level)
    if not rows.any():
        return None
    results = _reported(site).take(rows)
    return results.take(highest_in_plan(results))


def _wrong_side_note(named: tuple[int, ...], honoured: bool, figure: bool) -> list[Note]:
    text = f"A contour passes on the wrong side of {counted(len(named), 'result')}"
    text += f" (id {listed(named)})"
    if figure:
        text += ", which the figure marks"
    text += "." if honoured else ": to avoid that, let the contours honour the samples."
    return [Note("wrong-side", text, named, warning=False)] if named else []


def joined_notes(drawings: Sequence[Drawing]) -> list[Note]:
    """Those of all levels, with the results on the wrong side counted together."""
    notes = [note for drawn in drawings for note in drawn.notes]
    named = tuple(key for note in notes if note.topic == "wrong-side" for key in note.ids)
    others = dict.fromkeys(note for note in notes if note.topic != "wrong-side")
    return [*others, *_wrong_side_note(named, any(own.honoured for own in drawings), False)]


def notes_on_figure(mapped: Map, drawn: Drawing) -> list[Note]:
    """The map's notes, without the advice to blank ground that this drawing leaves blank."""
    return [own for own in mapped.notes if not (drawn.surface.blank and own.topic == "unreached")]


@step(on_demand=True)
def contourer(
    mapper: Mapper, region: Region, settings: ContourSettings, threshold: float | None
) -> Contourer:
    return Contourer(mapper, region.boundary, settings, threshold)


@step("Contouring", on_demand=True, when=lambda draw_contours, classed: draw_contours or classed)
def preview_drawings(contourer: Contourer, map_preview: Map, progress: Progress) -> list[Drawing]:
    return contourer.draw_levels(map_preview, smooth=False, progress=progress)


@step("Drawing", cost=4, on_demand=True)
def drawing(contourer: Contourer, drawn_depth: float | None, progress: Progress) -> Drawing:
    """For a figure. In 3-D, a coarse map finds the level, and only that one is kriged in full."""
    mapper, (searching, kriging) = contourer.mapper, split(progress, 1, 2)
    names, grid = [mapper.shown], mapper.area.grid
    if grid.levels:
        coarse = mapper.map(names, None, _SEARCHED_CELLS, searching)
        top = grid.top - contourer.level_to_draw(coarse, drawn_depth) * grid.level_height
        mapper = replace(mapper, area=replace(mapper.area, grid=replace(grid, levels=1, top=top)))
    mapped = mapper.map([*names, "variance"], None, _FIGURE_CELLS, kriging)
    drawn = contourer.draw(mapped, figure=True)
    return replace(drawn, notes=(*notes_on_figure(mapped, drawn), *drawn.notes))


@step(on_demand=True)
def results_drawing(region: Region, area: Area, threshold: float | None) -> Drawing:
    """The results alone, for an analyte to which no model can be fitted."""
    site, grid = region.site, area.grid
    plan = Grid.covering(region.extent, cells=100)
    surface = Surface.of(np.zeros(plan.shape), plan, region.boundary, smooth=False)
    results = _results_on(site, grid, None)
    right = np.zeros(len(results or ()), dtype=bool)
    depth = site.level_name(grid, 0, grid.levels) if grid.levels else ""
    return Drawing(site, surface, (), threshold, [], results, right, 0.0, False, depth, ())
