"""From water levels to the potentiometric surface, its contours and the flow across it."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ...groundwater.flow import Arrows, Plane, compass, fit_plane, flow_arrows, level_values
from ...messages import Note, counted, listed, number, with_unit
from ...model.families import Power
from ...model.model import Model
from ...progress import Progress
from ..graph import step
from ..levels import Levels, read_levels
from ..predictor import Predictor
from ..settings.data import DataSettings
from ..settings.drawing import ContourSettings
from ..settings.mapping import GridSettings, KrigingSettings
from ..settings.time import TimeSettings
from ..settings.wells import LevelSettings
from ..sources import ExtentSource, PointSource, PolygonSource
from ..visits import read_visits
from .areas import area, region
from .drawing import Contourer, Drawing
from .left_out import LeftOut
from .mapping import Map, Mapper

_CONTOURED_CELLS = 100_000
_ARROW_REACH = 2.0
"""Arrows reach this many times as far from a well as solid contours do."""
_NARROW, _WIDEST_MARGIN = 0.1, 45.0
_FEWEST_TO_CHECK, _OUT_OF_LINE = 8, 8.0
"""A level is out of line if its error is this many times the median, in standard deviations."""


@step("Reading the levels", on_demand=True, when=lambda field: field)
def water_levels(
    input: PointSource,
    data: DataSettings,
    time: TimeSettings,
    hole_field: str,
    settings: LevelSettings,
    left_out: LeftOut | None,
    progress: Progress,
) -> Levels:
    if settings.level_field not in ("", data.field):
        data = data.for_field(settings.level_field)
    visits = read_visits(
        input,
        replace(data, zeros="measured", negatives_are_limits=False),
        time,
        hole_field,
        left_out.ids if left_out else (),
        [settings.casing_field],
        progress,
    )
    return read_levels(visits, settings, time.date, bool(time.time_field))


@dataclass(frozen=True, eq=False)
class Flow:
    """The whole site's flow, from the plane through its levels."""

    levels: Levels
    plane: Plane
    notes: tuple[Note, ...]

    @property
    def gradient(self) -> float:
        """It has no unit, even if levels and distances are in different units."""
        return self.plane.fall * self.levels.scale

    @property
    def azimuth(self) -> float:
        return self.plane.azimuth

    @property
    def summary(self) -> str:
        margin = self.plane.margin
        interval = f" ± {math.ceil(margin)}°" if margin < 180 else ""
        return (
            f"A plane through {counted(len(self.levels.site.samples), 'well')} has a gradient of"
            f" {number(self.gradient)} towards {round(self.azimuth) % 360}°{interval}"
            f" ({compass(self.azimuth)})."
        )


@step("Finding the gradient", cost=0.1, on_demand=True)
def flow(water_levels: Levels) -> Flow:
    samples = water_levels.site.samples
    samples = samples.take(~samples.strays)
    plane, notes = fit_plane(samples.coordinates, samples.values), []
    if plane.margin > _WIDEST_MARGIN:
        text = (
            "The levels follow no single slope, so the site's gradient and its direction mean"
            " little: use the contours, and look for pumping, a mound or a second aquifer."
        )
        notes.append(Note("no-slope", text))
    if plane.breadth < _NARROW:
        text = (
            "The wells lie nearly on one line, so a small error in a level changes the direction"
            " of flow greatly: add a well to one side."
        )
        notes.append(Note("wells-in-line", text))
    return Flow(water_levels, plane, tuple(notes))


@dataclass(frozen=True, eq=False)
class WaterTable:
    """The potentiometric surface. The `contourer`'s mapper gives it on the full grid."""

    flow: Flow
    contourer: Contourer
    mapped: Map = field(repr=False)
    drawing: Drawing = field(repr=False)
    arrows: Arrows = field(repr=False)
    notes: tuple[Note, ...]


@step("Mapping the levels", cost=2, on_demand=True)
def water_table(
    flow: Flow,
    boundary: PolygonSource | None,
    extent: ExtentSource | None,
    max_distance: float | None,
    cell_size: float | None,
    contour_interval: float | None,
    level_field: str,
    contours: ContourSettings,
    progress: Progress,
) -> WaterTable:
    """Kriged with a linear trend and a linear variogram without a nugget.

    That passes through every level, makes no mound or sink where there is no well, and has no
    parameter that a handful of wells would have to fix. Three wells give their plane.
    """
    site = flow.levels.site
    model = Model((Power(1.0, (site.samples.diagonal,)),), trend="linear")
    predictor = Predictor(site, model, KrigingSettings())
    ground = region(site, None, boundary, extent, max_distance)
    mapper = Mapper(predictor, area(ground, GridSettings(cell_size)), None)
    mapped = mapper.map(["estimate"], None, _CONTOURED_CELLS, progress)
    image = mapped.images["estimate"]
    values = () if level_field or contour_interval else contours.values
    values = values or level_values(np.nanmin(image), np.nanmax(image), contour_interval)
    exact = ContourSettings(", ".join(map(repr, values)), contours.inferred_distance, "always")
    contourer = Contourer(mapper, ground.boundary, exact, None)
    drawing = contourer.draw(mapped, values=values)
    near = replace(mapper.area, max_distance=_ARROW_REACH * drawing.inferred_distance)
    cells = np.isfinite(image) & near.mask(mapped.grid)
    arrows = flow_arrows(lambda at: predictor.predict(at).estimate, mapped.grid, cells)
    notes = (*mapper.area.notes, *_out_of_line(predictor), *drawing.notes)
    return WaterTable(flow, contourer, mapped, drawing, arrows, notes)


def _out_of_line(predictor: Predictor) -> list[Note]:
    """A surface that honours a wrong level draws a false mound or sink around it."""
    samples = predictor.site.samples
    if len(samples) < _FEWEST_TO_CHECK:
        return []
    checked = predictor.validate(None, None, 2000, None)
    scores = np.abs(np.nan_to_num(checked.zscore))
    worst, residual = int(scores.argmax()), checked.residual
    large = abs(residual[worst]) > np.ptp(samples.values) / 10
    if not (large and scores[worst] > _OUT_OF_LINE * np.median(scores)):
        return []
    named = (int(checked.samples.ids[worst]),)
    text = (
        f"One level (id {listed(named)}) is {with_unit(abs(residual[worst]), samples.unit)}"
        f" {'above' if residual[worst] > 0 else 'below'} what the other wells suggest, and bends"
        " the contours: check its casing level and its aquifer, or leave it out."
    )
    return [Note("out-of-line", predictor.site.named(Note("", text, named)), named)]
