"""`sillmark:comparenondetects`."""

from __future__ import annotations

from dataclasses import astuple

from ...ui.deciding import compare_rules, rule_rows
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from .run import Run
from .sampled import AREA, MAPPED_BEYOND, READING, SAMPLES, SECONDARIES
from .simulated import SIMULATION, SimulatedAlgorithm


class CompareNonDetectsAlgorithm(SimulatedAlgorithm):
    key = "comparenondetects"
    summary = (
        "Shows how the area above a threshold changes with the rule for non-detects: as upper"
        " bounds, at half the limit, at the limit, or left out. Each rule gets an automatic fit of"
        " its own, and all share one seed. Areas are in m², as 5th, 50th and 95th percentiles."
    )
    settings = (*SAMPLES, *AREA, "threshold")
    advanced = (
        "realizations",
        "seed",
        *SIMULATION,
        *(n for n in READING if n != "trend"),
        *(n for n in MAPPED_BEYOND if n not in SECONDARIES),
    )
    needs_threshold = True

    def add_parameters(self) -> None:
        self.add_table("OUTPUT", tr("Areas by rule"))

    def compute(self, run: Run) -> None:
        state, site = run.state, self.read_site(run, run.progress(0, 0.05))
        results = compare_rules(
            self.area(run, site),
            site,
            state.output.threshold or 0.0,
            state.fit.transform,
            state.simulation,
            state.kriging,
            run.progress(0.05, 1),
        )
        for result, (rule, *figures, model) in zip(results, rule_rows(results)):
            run.say(f"{rule}: {' / '.join(figures)}, with {model}")
            run.note(result.notes)
        rows = [
            (
                None,
                (
                    r.rule,
                    *(astuple(r.area)[:3] if r.area else [None] * 3),
                    r.model and str(r.model),
                ),
            )
            for r in results
        ]
        columns = {
            "rule": str,
            "area_p5": float,
            "area_p50": float,
            "area_p95": float,
            "model": str,
        }
        run.tables["OUTPUT"] = TableSpec(tr("Areas by rule"), make_fields(columns), rows)
