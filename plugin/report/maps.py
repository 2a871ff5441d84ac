"""The report's maps, which are figures at the full width of its text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.PyQt.QtGui import QImage

from ...core.decisions.zones import ZONE_NAMES
from ...core.drawing.levels import contour_values
from ...core.drawing.surface import Surface
from ...core.messages import Note, with_unit
from ...core.samples.transforms import scale_label
from ...core.workflow.steps.drawing import Drawing, notes_on_figure
from ...ui.plots.bands import band_classes
from ...ui.plots.colours import RAMPS, ZONES
from ...ui.text import probability_title, tr
from ..figures.printer import Printer
from ..figures.sheet import Sheet
from ..figures.sheets import analyte_sheet, kriging_text, site_sheet
from ..figures.wells import level_sheet, trend_sheet, with_levels
from ..threads import run_on_thread
from ..write.contours import band_table, filled_table, outline_table, result_table
from ..write.tables import TableSpec, table_of
from ..write.zones import zone_shapes
from .findings import Findings

DPI = 180
_PER_CENT = (10.0, 30.0, 50.0, 70.0, 90.0)


class Picture(NamedTuple):
    image: QImage
    caption: str


def draw_maps(found: Findings, printer: Printer) -> tuple[dict[str, Picture], list[Note]]:
    """Those that apply, by name, and notes on them."""
    sheets, drawing = run_on_thread(lambda: _sheets(found))
    pictures, notes = {}, [*notes_on_figure(found.map, drawing), *drawing.notes]
    for page, (name, (sheet, caption)) in enumerate(sheets.items()):
        printer.add(sheet)  # a result that has no room for its label is in the table of results
        pictures[name] = Picture(printer.image(page), caption)
    return pictures, notes


def _sheets(found: Findings) -> tuple[Mapping[str, tuple[Sheet, str]], Drawing]:
    """Each with its caption."""
    contourer, mapper, grid = found["contourer"], found["mapper"], found.map.grid
    settings = replace(found.state.figure, title="")
    level = contourer.level_to_draw(found.map, settings.drawn_depth)
    drawing = contourer.draw(found.map, level, figure=True)
    samples, crs, boundary = found.site.samples, found.site.frame.crs, contourer.boundary
    points = result_table(drawing, found.site.labels, "none", crs, marked=False)

    def on_level(image: np.ndarray) -> np.ndarray:
        return image[level] if grid.levels else image

    def sheet(title: str, method: str, *layers: TableSpec | None) -> Sheet:
        return site_sheet(drawing, settings, title, [points, *layers], method)

    caption = tr("The results, and estimates {} cells of {}.").format(
        tr("as means over") if mapper.block else tr("in"),
        with_unit(grid.cell_size, samples.distance_unit),
    )
    caption = " ".join([caption, *(note.text for note in mapper.notes)])
    results, levels = analyte_sheet(drawing, mapper, settings), found["water_table"]
    if levels and found.state["levels_on_figure"]:
        results = with_levels(results, levels)
    sheets = {"results": (results, caption)}
    if levels:
        sheets["levels"] = level_sheet(levels, settings), levels.flow.summary
    if trends := found["well_trends"]:
        sheets["trends"] = trend_sheet(trends, drawing, settings), tr("The trend at each well.")

    if decision := found["decision"]:
        method = tr("indicator kriging") if decision.indicator else found["simulated"].description
        title = tr("Zones at {:g} % confidence").format(100 * decision.confidence)
        shapes = zone_shapes(on_level(decision.zones), decision.grid.flat, boundary)
        classes = [(tr(ZONE_NAMES[zone]), ZONES[ZONE_NAMES[zone]]) for zone in shapes]
        zones = filled_table(title, list(shapes.values()), classes, crs)
        caption = tr(
            "Where the threshold is exceeded, where it is not, and where that is uncertain."
        )
        sheets["zones"] = sheet(title, method, _units(found), zones), caption

        title = probability_title(samples.name, decision.threshold, samples.unit)
        image = 100 * on_level(decision.image("probability"))
        surface = Surface.of(image, decision.grid.flat, boundary, smooth=False)
        classes = band_classes(_PER_CENT, ramp=RAMPS["diverging"])
        bands = band_table(tr("Probability (%)"), surface, _PER_CENT, classes, crs)
        caption = tr("The probability of exceeding the threshold, from which the zones are made.")
        sheets["probability"] = sheet(title, method, bands), caption

    title = tr("Kriging variance of {}").format(scale_label(found.model.transform, samples.name))
    image = on_level(found.map.images["variance"])
    known = image[np.isfinite(image)]
    edges = contour_values(*np.quantile(known, [0.01, 1]).tolist()) if len(known) else ()
    surface = Surface.of(image, grid.flat, boundary, smooth=False)
    classes = band_classes(edges, ramp=RAMPS["variance"][:-1])
    bands = band_table(tr("Kriging variance"), surface, edges, classes, crs)
    caption = tr("The kriging variance, on the model's scale. It is highest far from samples.")
    sheets["variance"] = sheet(title, kriging_text(mapper), bands), caption

    if plan := found["sample_plan"]:
        columns = {"rank": np.arange(1, len(plan) + 1), "replicate": plan.replicate.astype(int)}
        planned = table_of(tr("Proposed"), columns, points=plan.points, crs=crs, kind="plan")
        ground = sheets.get("zones", sheets["variance"])[0].layers[-1]
        caption = tr("The proposed locations, numbered from the most useful.")
        sheets["plan"] = sheet(tr("Sampling plan"), "", planned, ground), caption
    return sheets, drawing


def _units(found: Findings) -> TableSpec | None:
    units, crs = found["unit_verdicts"], found.site.frame.crs
    return units and outline_table(tr("Decision units"), units.shapes, units.names, crs, "outlines")
