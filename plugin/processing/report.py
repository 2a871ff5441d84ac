"""`sillmark:report`."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterFileDestination

from ...core.fitting.advice import advise
from ...core.kriging.verdict import verdict
from ...core.messages import Note, SillmarkError
from ...ui.text import tr
from ..report.findings import Findings
from ..report.sections import write_report
from .base import Algorithm
from .commands import command_line
from .run import Run

_MOST_CELLS = 1_000_000
_DISPENSABLE = {
    "comparison": "No other model could be compared.",
    "examined": "The sampling could not be judged.",
}


class ReportAlgorithm(Algorithm):
    key = "report"
    doing = "Writing the report"
    summary = (
        "Writes one self-contained HTML file, and on request a PDF, for a reader who must be"
        " convinced. It has the findings, every warning, the maps, the account of the data, the"
        " model and those it was compared with, the cross-validation, and the command that"
        " reproduces it.\nWith a threshold it adds the zones and the area above it; with decision"
        " units, a table of them."
    )
    steps = (
        *(
            "simulated_area",
            "scale_warnings",
            "mapper",
            "no_pattern",
            "model_reason",
            "score",
            "benefit",
        ),
        *("model_variograms", "distribution", "decision", "unit_verdicts", "comparison"),
        *("examined", "rule_areas", "site"),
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
        """The rest of a report stands without some of its steps."""
        results = {}
        for name in self.steps:
            skipped = name == "rule_areas" and not run["site"].as_reported.censored.any()
            try:
                results[name] = None if skipped else run[name]
            except SillmarkError as error:
                if name not in _DISPENSABLE:
                    raise
                results[name] = None
                run.note([Note(f"no-{name}", f"{_DISPENSABLE[name]} {error}")])
        document = write_report(self._findings(run, results))
        for key, path in run.files.items():
            is_pdf = key == "PDF" or path.suffix.lower() == ".pdf"
            run.batch.write(path, document.as_pdf() if is_pdf else document.as_html().encode())
            run.results[key] = str(path)

    def _findings(self, run: Run, results: dict[str, Any]) -> Findings:
        state, model = run.state, run["used_model"]
        names, threshold = {"estimate", "variance", run["mapper"].shown}, state.output.threshold
        mapped = run["mapper"].map(names, threshold, _MOST_CELLS, run.progress())
        advice = advise(model, run["model_variograms"][0], run["site"].samples)
        run.note(
            (*mapped.notes, *(n for n in advice if n.topic != "few-pairs"), *verdict(run["score"]))
        )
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
        steps = results | {name: run[name] for name in ("predictor", "trial")}
        steps["simulated"] = steps["decision"] and run["simulated"]
        return Findings(run.metadata["LAYER"], state, steps, mapped, tuple(run.notes), command)
