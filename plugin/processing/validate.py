"""`sillmark:validate`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingOutputNumber

from ...core.kriging.verdict import verdict
from ...core.messages import number
from ...core.samples.collect import account
from ...core.workflow.state import option_names
from ...ui.stages.kriging import benefit, score
from ...ui.text import percent, tr
from ..read.features import open_features
from ..read.sites import Layers, SiteReader
from ..write.tables import TableSpec, make_fields, rows_with
from .run import Run
from .sampled import BEYOND, READING, SAMPLES, SEARCH, SampledAlgorithm

_COLUMNS = ("observed", "estimate", "variance", "residual", "zscore")


class ValidateAlgorithm(SampledAlgorithm):
    key = "validate"
    doing = "Validating"
    summary = (
        "Estimates each sample from the others, to show how good the map is. It can also withhold"
        " whole blocks or holes, or test against another layer. With secondary fields or rasters,"
        " the log says whether they help.\nThe residual is observed minus estimated,"
        " in the data's units. The z-score is the error on the model's scale in kriging standard"
        " deviations: about nine in ten should lie between −1.64 and 1.64. A non-detect gets an"
        " estimate, but no residual."
    )
    settings = (*SAMPLES, "model", *option_names("validation"))
    advanced = (*SEARCH, *READING, *BEYOND)

    def add_parameters(self) -> None:
        self.add_table("OUTPUT", tr("Residuals"), QgsProcessing.SourceType.TypeVectorPoint)
        self.addOutput(QgsProcessingOutputNumber("RMSE", tr("Root mean square error")))
        self.addOutput(QgsProcessingOutputNumber("MEAN_ERROR", tr("Mean residual")))
        self.addOutput(QgsProcessingOutputNumber("CRPS", tr("Ranked probability score")))
        self.addOutput(QgsProcessingOutputNumber("COVERAGE", tr("Share inside the 90 % interval")))
        self.add_model_output()

    def open(self, run: Run) -> None:
        super().open(run)
        scored, self._test_reader = run.source("TEST"), None
        if scored is None:
            scored = run.source("INPUT")
        else:
            layers = Layers(scored, rasters=self._layers.rasters)
            self._test_reader = SiteReader(layers, run.state.test_source, run.transform_context)
        self._features = open_features(scored)
        self._fields = make_fields(dict.fromkeys(_COLUMNS, float), scored.fields())
        self._geometry, self._crs = scored.wkbType(), scored.sourceCrs()

    def compute(self, run: Run) -> None:
        site, test = self.read_site(run, run.progress(0, 0.1)), None
        if self._test_reader:
            test = self._test_reader(like=site).samples
            run.say(f"Test layer: {account(test)}")
            run.note(test.notes)
        kriging = self.kriging(run, site, 0.1, 0.5)
        result = score(kriging, run.state.validation, test, run.progress(0.5, 0.8))
        run.note(benefit(kriging, run.state.validation, test, run.progress(0.8, 1)))
        run.note(verdict(result) + result.notes + result.prediction.notes)
        run.results |= {
            "RMSE": result.rmse,
            "MEAN_ERROR": result.mean_error,
            "CRPS": result.crps,
            "COVERAGE": result.coverage(),
        }
        run.say(
            f"RMSE {number(result.rmse)}, mean residual {number(result.mean_error)};"
            f" {percent(result.coverage())} of the samples lie in their 90 % interval."
        )
        by_id = {f.id(): (f.geometry(), f.attributes()) for f in self._features}
        samples, prediction = result.samples, result.prediction
        observed = np.where(samples.censored, np.nan, samples.values)
        columns = observed, prediction.estimate, prediction.variance, result.residual, result.zscore
        rows = rows_with((by_id[row] for row in samples.ids.tolist()), columns)
        title = tr("{} residuals").format(samples.name)
        run.tables["OUTPUT"] = TableSpec(
            title, self._fields, rows, self._geometry, self._crs, "residuals"
        )
