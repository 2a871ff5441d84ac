"""`sillmark:decisionunits`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...ui.text import tr
from .base import Algorithm
from .run import Run


class DecisionUnitsAlgorithm(Algorithm):
    key = "decisionunits"
    doing = "Testing units"
    summary = (
        "Judges each polygon of a layer by its mean. It gives the mean in the data's units, its"
        " one-sided 95 % upper confidence limit (UCL), the probability that it exceeds the"
        " threshold, the zone that follows at your confidence, and the number of samples inside. A"
        " unit is clean only if its UCL is below the threshold too.\nThe UCL is model-based: it"
        " comes from block kriging, or from simulation after a transform, and is not the"
        " design-based UCL of a random sample."
    )
    steps = ("model_warnings", "threshold_warnings", "unit_verdicts")

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Tested units"), QgsProcessing.SourceType.TypeVectorPolygon)

    def compute(self, run: Run) -> None:
        found = run["unit_verdicts"]
        run.say(f"Method: {found.method}. Upper confidence limits are model-based.")
        columns = {
            "mean": found.mean,
            "ucl95_model_based": found.ucl,
            "probability": found.probability,
            "zone": np.array(found.zone, dtype=object),
            "samples": found.sample_count,
        }
        title = tr("{}: decision units").format(run.state.data.field)
        run.tables["OUTPUT"] = run.with_columns(title, "units", found.ids, columns, "units")
