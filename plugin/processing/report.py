"""`sillmark:report`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingParameterFileDestination

from ...core.fitting.advice import advise
from ...core.kriging.verdict import verdict
from ...core.messages import Note, SillmarkError
from ...ui.text import tr
from ..figures.page import INSET
from ..figures.printer import Printer
from ..figures.wells import level_sheet, levels_beside, maps_levels
from ..report.document import Document
from ..report.findings import Findings
from ..report.maps import DPI, Picture, draw_maps
from ..report.sections import write_level_report, write_report
from ..threads import run_on_thread
from .base import Algorithm
from .commands import command_line
from .figure import use_limit
from .run import Run

_MOST_CELLS = 1_000_000
_FOR_MAPS = (
    *("simulated_area", "scale_warnings", "mapper", "contourer", "no_pattern", "decision"),
    *("unit_verdicts", "sample_plan", "well_trends"),
)
_STATISTICS = (
    *("screening", "model_reason", "score", "benefit", "model_variograms", "distribution"),
    *("envelopes", "comparison", "examined_briefly", "rule_areas", "plume", "well_ranking"),
)
_DISPENSABLE = {
    "sample_plan": "No new samples could be planned.",
    "comparison": "No other model could be compared.",
    "envelopes": "The variogram's envelope could not be simulated.",
    "plume": "The plume could not be followed through the rounds.",
    "well_ranking": "The wells could not be ranked.",
    "examined_briefly": "The sampling could not be judged.",
}


class ReportAlgorithm(Algorithm):
    key = "report"
    doing = "Writing the report"
    summary = (
        "Writes one self-contained HTML file, and on request a PDF, for a reader who must be"
        " convinced. It leads with the findings, every warning and the maps. An appendix has the"
        " results used, the model and those it was compared with, the cross-validation, and the"
        " command that reproduces it.\nWith a threshold it adds the zones and the area above it;"
        " with decision units, a table of them; with limits, the screening table; and with a number"
        " of new samples, a sampling plan. With dates it adds the well trends and the plume's"
        " stability, and with a level field the water levels."
    )
    steps = (*_FOR_MAPS, *_STATISTICS, "water_table", "site")
    own_settings = (
        "title",
        "site_name",
        "author",
        "posted",
        "drawn_depth",
        "base_map",
        "plan_in_report",
        "levels_on_figure",
    )
    own_cost = 5

    def add_outputs(self) -> None:
        destination = QgsProcessingParameterFileDestination
        self.addParameter(destination("OUTPUT", tr("Report"), "HTML (*.html)", None, True))
        self.addParameter(destination("PDF", tr("Report as PDF"), "PDF (*.pdf)", None, True, False))

    def open(self, run: Run) -> None:
        if not run.files:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT or PDF.")

    def work(self, run: Run) -> None:
        """Only what the maps need. The statistics are worked out while those are being drawn."""
        if maps_levels(run.state):
            run["water_table"]
            return
        use_limit(run)
        steps = _results(run, (*_FOR_MAPS, "site", "predictor"))
        steps["water_table"] = levels_beside(run.workflow, run.note)
        steps["simulated"] = steps["decision"] and run["simulated"]
        names, threshold = {"estimate", "variance", run["mapper"].shown}, run.state.output.threshold
        mapped = run["mapper"].map(names, threshold, _MOST_CELLS, run.progress())
        self._found = Findings(run.metadata["LAYER"], run.state, steps, mapped)

    def deliver(self, run: Run, context: Any) -> None:
        settings = replace(run.state.figure, paper=INSET, title="")
        printer = Printer(run.project, settings, run.drawn_layers, run.feedback.isCanceled, dpi=DPI)
        with printer:
            compose = (self._on_levels if maps_levels(run.state) else self._on_results)(
                run, printer
            )
        run_on_thread(lambda: self._write(run, compose()))
        run.deliver(context)

    def _on_levels(self, run: Run, printer: Printer) -> Callable[[], Document]:
        """Water levels have one method, and no threshold, so their report is short."""
        table, state = run["water_table"], run.state
        printer.add(level_sheet(table, replace(state.figure, title="")))
        picture = Picture(printer.image(0), table.flow.summary)
        files = {key: path.name for key, path in run.files.items()}
        command = command_line(self, state, run.workflow.sources, files)
        layer = run.workflow.sources("input").name
        return lambda: write_level_report(table, picture, state.figure, layer, run.notes, command)

    def _on_results(self, run: Run, printer: Printer) -> Callable[[], Document]:
        found = self.__dict__.pop("_found")
        with ThreadPoolExecutor(1) as pool:
            statistics = pool.submit(run_on_thread, lambda: _results(run, (*_STATISTICS, "trial")))
            pictures, notes = draw_maps(found, printer)
            found = replace(found, steps={**found.steps, **statistics.result()}, pictures=pictures)
        run.note(notes)
        return lambda: write_report(self._completed(run, found))

    def _write(self, run: Run, document: Document) -> None:
        for key, path in run.files.items():
            is_pdf = key == "PDF" or path.suffix.lower() == ".pdf"
            run.batch.write(path, document.as_pdf() if is_pdf else document.as_html().encode())
            run.results[key] = str(path)

    def _completed(self, run: Run, found: Findings) -> Findings:
        """With the last of the notes, and the command."""
        state, model = run.state, run["used_model"]
        advice = advise(model, run["model_variograms"][0], run["site"].whole.samples)
        run.note((*(n for n in advice if n.topic != "few-pairs"), *verdict(run["score"])))
        if state.decision.units and state.depth.three_d:
            run.note(
                [Note("no-units", tr("Decision units are left out, as they are in 2-D only."))]
            )
        pinned = {
            "MODEL": str(model),
            "REASON": run["model_reason"],
            "SEED": str(state.simulation.seed or 0),
        }
        pinned |= {key: path.name for key, path in run.files.items()}
        command = command_line(self, state, run.workflow.sources, pinned)
        return replace(found, notes=tuple(run.notes), command=command)


def _results(run: Run, names: Sequence[str]) -> dict[str, Any]:
    """The rest of a report stands without some of its steps."""
    state = run.state
    wanted = {
        "rule_areas": run["site"].as_reported.censored.any() and not state.time.time_field,
        "comparison": not state.time.time_field,
        "screening": state["limits"],
        "sample_plan": state.figure.plan_in_report or state.plan.count is not None,
    }
    results = dict.fromkeys(names)
    for name in names:
        try:
            results[name] = run[name] if wanted.get(name, True) else None
        except SillmarkError as error:
            if name not in _DISPENSABLE:
                raise
            run.note([Note(f"no-{name}", f"{_DISPENSABLE[name]} {error}")])
    return results
