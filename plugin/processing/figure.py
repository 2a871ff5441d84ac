"""`sillmark:figure`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingOutputString, QgsProcessingParameterFileDestination

from ...core.messages import Note, SillmarkError
from ...core.progress import split
from ...core.workflow.settings.drawing import FigureSettings
from ...core.workflow.steps.drawing import Drawing
from ...core.workflow.steps.mapping import Mapper
from ...core.workflow.steps.water_levels import WaterTable
from ...core.workflow.workflow import Workflow
from ...ui.text import tr
from ..figures.printer import Printer
from ..figures.sheet import Sheet
from ..figures.sheets import analyte_sheet
from ..figures.template import Template
from ..figures.wells import level_sheet, levels_beside, maps_levels, trend_sheet, with_levels
from .base import Algorithm
from .run import Run


class FigureAlgorithm(Algorithm):
    key = "figure"
    doing = "Making the figure"
    summary = (
        "Draws a figure for a report: labelled contours and posted results over your own layers,"
        " with a legend, a round scale, a north arrow, a coordinate grid and a title block. Each"
        " further analyte gets a page. With dates, one round is drawn, and the well trends get a"
        " page. With a level field, water-level contours and flow arrows lie over the plume.\n"
        "It is an ordinary print layout. If you give a GeoPackage"
        " for its layers, it is added to the open project, where you can edit it."
    )
    steps = (
        *("given_limits", "area", "threshold_warnings", "model_warnings"),
        *("well_trends", "water_table", "drawing"),
    )
    own_settings = (
        *("posted", "title", "site_name", "author", "base_map"),
        *("paper", "orientation", "layout_template", "more_fields", "all_exceeding"),
        *("well_pages", "levels_on_figure"),
    )
    own_cost = 3

    def add_outputs(self) -> None:
        destination = QgsProcessingParameterFileDestination
        self.addParameter(destination("OUTPUT", tr("Figure"), "PDF (*.pdf)", None, True))
        label = tr("The figure's layers, to keep the layout")
        self.addParameter(destination("FIGURE_LAYERS", label, "GeoPackage (*.gpkg)", None, True))
        self.addOutput(QgsProcessingOutputString("LAYOUT", tr("The layout's name")))

    def open(self, run: Run) -> None:
        if not run.files:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT.")
        for key, ending in (("OUTPUT", ".pdf"), ("FIGURE_LAYERS", ".gpkg")):
            if key in run.files and run.files[key].suffix.lower() != ending:
                raise SillmarkError(f"Give “{run.files[key].name}” a name ending in {ending}.")
        if run.state.figure.all_exceeding and not run.state["limits"]:
            raise SillmarkError(
                "A page for each analyte above its limit needs the limits. Give LIMITS."
            )
        for field in run.state.figure.more_fields:
            run.workflow.sources("input").index(field)
        path = run.state.figure.layout_template
        home = run.project.absolutePath() if run.project else ""
        self._template = Template(Path(home, Path(path).expanduser())) if path else None

    def work(self, run: Run) -> None:
        state, settings = run.state, run.state.figure
        if maps_levels(state):
            self._sheets = [level_sheet(run["water_table"], settings)]
            return
        first, rows = state.data.field, run["screening"].rows if run["given_limits"] else ()
        limits = {row.analyte: row.limit for row in rows}
        use_limit(run)
        self._sheets, levels = _sheets(run.workflow, settings, run.note)
        exceeding = [row.analyte for row in rows if row.above and settings.all_exceeding]
        _, *others = dict.fromkeys([first, *exceeding, *settings.more_fields])
        for field, progress in zip(others, split(run.progress(), *[1] * len(others))):
            own = run.workflow.for_analyte(field, limits.get(field), ["drawing"], progress)
            self._add_page(run, own)
        if levels and settings.well_pages:
            self._sheets.append(level_sheet(levels, replace(settings, title="")))

    def _add_page(self, run: Run, workflow: Workflow) -> None:
        """An analyte that cannot be drawn does not cost the others their pages."""
        field = workflow.state.data.field

        def note(notes: Iterable[Note]) -> None:
            run.note(replace(own, text=f"{field}: {own.text}") for own in notes if own.warning)

        try:
            self._sheets += _sheets(workflow, replace(run.state.figure, title=""), note)[0]
            note((*workflow["site"].notes, *(workflow["threshold_warnings"] or ())))
        except SillmarkError as error:
            note([Note("no-page", f"There is no page for it. {error}")])

    def deliver(self, run: Run, context: Any) -> None:
        settings, cancelled = run.state.figure, run.feedback.isCanceled
        with Printer(run.project, settings, run.drawn_layers, cancelled, self._template) as printer:
            while self._sheets:
                run.note(printer.add(self._sheets.pop(0)))
            for key, path in run.files.items():
                (printer.write_pdf if key == "OUTPUT" else printer.write_layers)(path, run.batch)
                run.results[key] = str(path)
            run.deliver(context)
            kept = run.results.get("FIGURE_LAYERS")
            run.results["LAYOUT"] = printer.keep(Path(kept)) if kept else ""


def use_limit(run: Run) -> None:
    """With no threshold given, the field's limit is taken."""
    if run.state.output.threshold is None and run["given_limits"]:
        limits = {row.analyte: row.limit for row in run["screening"].rows}
        if (limit := limits.get(run.state.data.field)) is not None:
            run.use_threshold(limit)


def _sheets(
    workflow: Workflow, settings: FigureSettings, note: Callable[[Iterable[Note]], None]
) -> tuple[list[Sheet], WaterTable | None]:
    """An analyte's own, and the water levels of its day."""
    drawing, mapper = _drawing(workflow, note)
    sheets, levels = [analyte_sheet(drawing, mapper, settings)], None
    overlaid = workflow.state["levels_on_figure"]
    if (overlaid or settings.well_pages) and (levels := levels_beside(workflow, note)) and overlaid:
        sheets = [with_levels(sheets[0], levels)]
    if settings.well_pages and (trends := workflow["well_trends"]):
        sheets.append(trend_sheet(trends, drawing, settings))
    return sheets, levels


def _drawing(
    workflow: Workflow, note: Callable[[Iterable[Note]], None]
) -> tuple[Drawing, Mapper | None]:
    """Results to which no model can be fitted are still posted."""
    for name in ("area", "threshold_warnings"):
        workflow[name]
    try:
        workflow["automatic_fit"]
    except SillmarkError as error:
        note([Note("results-only", f"The figure shows the results alone. {error}")])
        return workflow["results_drawing"], None
    note((*(workflow["model_warnings"] or ()), *workflow["drawing"].notes))
    return workflow["drawing"], workflow["mapper"]
