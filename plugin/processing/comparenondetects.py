"""`sillmark:comparenondetects`."""

from __future__ import annotations

import numpy as np

from ...ui.text import rough, tr
from ..write.tables import table_of
from .base import Algorithm
from .run import Run


class CompareNonDetectsAlgorithm(Algorithm):
    key = "comparenondetects"
    summary = (
        "Shows how the area above a threshold changes with the rule for non-detects: as censored"
        " values, at half the limit, at the limit, or left out. Each rule gets an automatic fit of"
        " its own, and all share one seed. Areas are in m², as 5th, 50th and 95th percentiles."
    )
    steps = ("rule_areas",)

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Areas by rule"))

    def compute(self, run: Run) -> None:
        results = run["rule_areas"]
        areas = np.array([r.area.percentiles if r.area else [np.nan] * 3 for r in results])
        for result, own in zip(results, areas):
            if result.model:
                figures = " / ".join(map(rough, own))
                run.say(f"{result.rule}: {figures}, with {result.model.to_text(3)}")
            run.note(result.notes)
        columns = {
            "rule": [result.rule for result in results],
            **dict(zip(("area_p5", "area_p50", "area_p95"), areas.T)),
            "model": [result.model and str(result.model) for result in results],
        }
        run.tables["OUTPUT"] = table_of(tr("Areas by rule"), columns)
