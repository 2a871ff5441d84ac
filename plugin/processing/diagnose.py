"""`sillmark:diagnose`."""

from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber

from ...ui.sampling import examine
from ...ui.text import tr
from ..write.tables import TableSpec, make_fields
from .run import Run
from .sampled import READING, SAMPLES, SECONDARIES, SampledAlgorithm

_NUMBERS = {
    "SMALLEST_LAG": "Smallest resolvable lag",
    "SPACING": "Spacing of the samples",
    "SHARE_BEYOND": "Share of the variance beyond the Nyquist limit",
    "MEASUREMENT_ERROR": "Measurement error, as a variance",
}


class DiagnoseAlgorithm(SampledAlgorithm):
    key = "diagnose"
    doing = "Finding the intervals"
    summary = (
        "Tells what the samples can and cannot say of the variogram, in 2-D. Each row is one of the"
        " model's parameters, with its 90 % profile-likelihood interval and a verdict. An upper end"
        " that the samples do not fix is left empty.\nWith replicates or a laboratory precision, it"
        " also splits the nugget into measurement error and unresolved variation."
    )
    settings = (*SAMPLES, "model", "precision", "precision_unit")
    advanced = (*READING, *SECONDARIES)

    def add_parameters(self) -> None:
        self.add_table("OUTPUT", tr("Intervals"))
        for key, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(key, tr(label)))
        self.add_model_output()

    def compute(self, run: Run) -> None:
        site = self.read_site(run, run.progress(0, 0.05))
        model = self.model(run, site, run.progress(0.05, 0.3))
        found = examine(site, model, run.state.nugget, run.progress(0.3, 1))
        seen, intervals = found.diagnosis.resolution, found.diagnosis.intervals
        for text in (*found.summary, *(interval.text for interval in intervals)):
            run.say(text)
        run.note(found.notes)
        share = found.spectrum.share_beyond if model.bounded else None
        figures = seen.smallest_lag, seen.spacing, share, found.split and found.split.error
        run.results |= dict(zip(_NUMBERS, figures))
        columns = {"parameter": str, **dict.fromkeys(("value", "best", "lower", "upper"), float)}
        rows = [
            (None, (i.name, *map(float, (i.value, i.best, i.lower, i.upper)), i.verdict, i.text))
            for i in intervals
        ]
        fields = make_fields({**columns, "verdict": str, "meaning": str})
        title = tr("Intervals for {}").format(site.samples.name)
        run.tables["OUTPUT"] = TableSpec(title, fields, rows)
