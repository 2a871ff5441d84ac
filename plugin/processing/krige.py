"""`sillmark:krige`."""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np
from qgis.core import QgsProcessing

from ...core.drawing.levels import class_edges
from ...core.drawing.posting import SIGNS
from ...core.limits import MAX_CONTOURED_CELLS
from ...core.messages import Note, with_unit
from ...core.progress import Progress, split, staged
from ...core.workflow.every_round import draw_rounds, joined_round_notes, round_mappers
from ...core.workflow.site import Site
from ...core.workflow.steps.drawing import joined_notes
from ...core.workflow.steps.mapping import Map, Mapper
from ...ui.text import titled, tr
from ..write.contours import stacked_contour_table
from ..write.rasters import RasterSet
from ..write.rounds import dated_contour_table
from ..write.tables import TableSpec, table_of
from .base import Algorithm
from .estimates import quantity_rasters
from .run import Run


class KrigeAlgorithm(Algorithm):
    key = "krige"
    doing = "Kriging"
    summary = (
        "Maps the estimate and its variance. Only the samples and the field are needed: the model,"
        " the extent and the cell size are then chosen for you.\nA cell holds the estimate at its"
        " centre, or on request its mean. The estimate is the mean in the data's units, also after"
        " a transform. The variance is on the model's scale, which its layer's name states. The"
        " true value lies within the 90 % interval nine times in ten.\nA layer in degrees or Web"
        " Mercator is mapped in a local CRS in metres. Each raster's metadata records the model"
        " and the settings.\nWhere the results are strongly skewed, the median is loaded on top of"
        " the estimate. Where they show no spatial pattern, the results themselves are loaded on"
        " top.\nThe contours are those of the map that is on top, and are dashed where they are"
        " inferred far from samples. As DXF, each value has a CAD layer of its own.\nWith a date"
        " field, all sampling rounds inform the map of one date, or of every round."
    )
    steps = ("area", "model_warnings", "threshold_warnings", "no_pattern", "contourer", "mapper")
    own_settings = ("classed", "every_round")
    own_cost = 10

    def add_outputs(self) -> None:
        self.add_raster("ESTIMATE", tr("Estimate"), by_default=True)
        self.add_raster("VARIANCE", tr("Kriging variance"), by_default=True)
        self.add_interval_rasters()
        self.add_raster("PROBABILITY", tr("Probability of exceeding the threshold"))
        lines = QgsProcessing.SourceType.TypeVectorLine
        self.add_table("CONTOURS", tr("Contours"), lines, by_default=False)
        points = QgsProcessing.SourceType.TypeVectorPoint
        self.add_table("SAMPLES", tr("The results as they were used"), points, by_default=False)

    def open(self, run: Run) -> None:
        if "CONTOURS" not in run.wanted:
            run.need_raster("ESTIMATE")
        run.need_threshold_for("PROBABILITY")

    def compute(self, run: Run) -> None:
        site, mapper, threshold = run["site"], run["mapper"], run.state.output.threshold
        offered = quantity_rasters(site.samples, run["used_model"], threshold)
        if mapper.shown == "median":
            run.add_beside("ESTIMATE", "MEDIAN", ".tif")
            offered = {"MEDIAN": offered["MEDIAN"], **offered}
        if run["no_pattern"]:
            run.add_beside("ESTIMATE", "SAMPLES", ".gpkg")
        if "SAMPLES" in run.wanted:
            run.tables["SAMPLES"] = _results_table(site)
        mappers = [mapper]
        if run.state.time.every_round:
            mappers = round_mappers(mapper, run.state.grid.cell_size)
        days = [own.predictor.site.day for own in mappers if own.predictor.site.day is not None]
        contoured = "CONTOURS" in run.wanted or run.state.figure.classed
        kriging, contouring = split(run.progress(), 10, contoured)
        with run.rasters(offered, mappers[0].area.grid, site, days) as rasters:
            maps = [
                _write(run, own, rasters, band, contoured, len(mappers), stage)
                for band, (own, stage) in enumerate(staged(kriging, mappers), 1)
            ]
            run.note(joined_round_notes([own.notes for own in maps], days))
            if contoured:
                _offer_contours(run, mappers, maps, days, rasters, contouring)


def _write(
    run: Run,
    mapper: Mapper,
    rasters: RasterSet,
    band: int,
    contoured: bool,
    count: int,
    progress: Progress,
) -> Map:
    """One of `count` maps. What is shown is kept if it is to be `contoured`."""
    grid, most = mapper.area.grid, MAX_CONTOURED_CELLS // count
    kept = contoured and grid.cell_count <= most
    shown = np.full(grid.shape if kept else 0, np.nan)

    def write(name: str, image: np.ndarray, row: int, column: int) -> None:
        rasters.write(name.upper(), image, row, column, band)
        if kept and name == mapper.shown:
            rows, columns = image.shape[-2:]
            shown[..., row : row + rows, column : column + columns] = image

    names = {key.lower() for key in run.raster_paths} | ({mapper.shown} if kept else set())
    writing, coarser = split(progress, 10 * bool(names), contoured and not kept)
    notes = mapper.write(names, run.state.output.threshold, write, writing) if names else ()
    if kept or not contoured:
        return Map(grid, {mapper.shown: shown}, notes)
    mapped = mapper.map([mapper.shown], None, most, coarser)
    size = with_unit(mapped.grid.cell_size, run["site"].frame.unit)
    text = f"The map is too large to contour whole, so the contours are from cells of {size}."
    run.note([Note("coarser-contours", text, warning=False)])
    return replace(mapped, notes=notes)


def _offer_contours(
    run: Run,
    mappers: list[Mapper],
    maps: list[Map],
    days: list[float],
    rasters: RasterSet,
    progress: Progress,
) -> None:
    """As lines, and as the edges of the rasters' colour classes."""
    if days:
        drawings = draw_rounds(run["contourer"], mappers, maps, progress)
    else:
        drawings = run["contourer"].draw_levels(maps[0], progress=progress)
    values, limit = drawings[0].values, drawings[0].limit
    if run.state.figure.classed and values:
        for key in run.raster_paths.keys() - {"VARIANCE", "PROBABILITY"}:
            rasters.describe(key, {"CLASSES": json.dumps([class_edges(values, limit), limit])})
    if "CONTOURS" in run.wanted:
        run.tables["CONTOURS"] = (
            dated_contour_table(drawings, days)
            if days
            else stacked_contour_table(drawings, maps[0].grid, run["site"])
        )
        run.note(joined_notes(drawings))


def _results_table(site: Site) -> TableSpec:
    samples = site.as_reported
    signs = np.array([SIGNS[side] for side in samples.censoring.tolist()], dtype=object)
    columns = {"id": samples.ids, "sign": signs, "value": samples.values}
    title = titled(tr("{} results").format(samples.name), samples.unit)
    points, crs = samples.coordinates, site.frame.crs
    return table_of(title, columns, points=points, crs=crs, kind="results")
