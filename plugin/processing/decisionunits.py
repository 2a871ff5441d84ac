"""`sillmark:decisionunits`."""

from __future__ import annotations

from qgis.core import QgsProcessing

from ...core.messages import SillmarkError
from ...ui.deciding import threshold_notes
from ...ui.text import tr
from ..read.decision_units import UnitReader
from .run import Run
from .sampled import READING, SAMPLES, SECONDARIES, SampledAlgorithm


class DecisionUnitsAlgorithm(SampledAlgorithm):
    key = "decisionunits"
    doing = "Testing units"
    summary = (
        "Judges each polygon of a layer by its mean. It gives the mean in the data's units, its"
        " one-sided 95 % upper limit, the probability that it exceeds the threshold, the zone that"
        " follows at your confidence, and the number of samples inside. A unit is clean only if its"
        " upper limit is below the threshold too.\nThe limit is model-based:"
        " it comes from block kriging, or from simulation after a transform, and is not the"
        " design-based limit of a random sample."
    )
    settings = (*SAMPLES, "model", "units", "threshold", "confidence")
    advanced = (
        "unit_name_field",
        "model_uncertainty",
        "seed",
        "known_mean",
        *READING,
        *SECONDARIES,
    )

    def add_parameters(self) -> None:
        self.add_table("OUTPUT", tr("Tested units"), QgsProcessing.SourceType.TypeVectorPolygon)
        self.add_model_output()

    def open(self, run: Run) -> None:
        if (source := run.source("UNITS")) is None:
            raise SillmarkError("Give a polygon layer as UNITS.")
        super().open(run)
        self._units = UnitReader(source, run.state, run.transform_context)

    def compute(self, run: Run) -> None:
        site = self.read_site(run, run.progress(0, 0.05))
        model = self.model(run, site, run.progress(0.05, 0.2))
        judged = self._units.judge(site, model, run.progress(0.2, 1))
        run.say(f"Method: {judged.method}. Upper limits are model-based.")
        run.note(judged.notes + threshold_notes(site, run.state.output.threshold))
        run.tables["OUTPUT"] = judged.table
