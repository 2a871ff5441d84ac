"""`sillmark:validate`."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsProcessing

from ...core.kriging.verdict import verdict
from ...core.messages import number
from ...ui.text import percent, tr
from .base import Algorithm
from .run import Run


class ValidateAlgorithm(Algorithm):
    key = "validate"
    doing = "Cross-validating"
    summary = (
        "Leaves out each sample in turn and estimates it from the others, to show how good the map"
        " is. It can also leave out whole blocks or holes, or test against another layer. With"
        " secondary fields or rasters, the log says whether they help.\nThe residual is observed"
        " minus estimated, in the data's units. The z-score is the error on the model's scale in"
        " kriging standard deviations: about nine in ten should lie between −1.64 and 1.64. A"
        " non-detect gets an estimate, but no residual."
    )
    steps = ("trial", "scale_warnings", "benefit", "full_score")
    defaults = {"withhold": "samples"}

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Residuals"), QgsProcessing.SourceType.TypeVectorPoint)
        self.add_numbers(
            {
                "RMSE": tr("Root mean square error"),
                "MEAN_ERROR": tr("Mean residual"),
                "CRPS": tr("Continuous ranked probability score (CRPS)"),
                "COVERAGE": tr("Coverage of the 90 % interval"),
            }
        )

    def compute(self, run: Run) -> None:
        score = run["full_score"]
        samples, prediction, coverage = score.samples, score.prediction, score.coverage()
        run.note(verdict(score) + prediction.notes)
        run.results |= {
            "RMSE": score.rmse,
            "MEAN_ERROR": score.mean_error,
            "CRPS": score.crps,
            "COVERAGE": coverage,
        }
        run.say(
            f"RMSE {number(score.rmse)}, mean residual {number(score.mean_error)};"
            f" {percent(coverage)} of the samples lie in their 90 % interval."
        )
        columns = {
            "observed": np.where(samples.censored, np.nan, samples.values),
            "estimate": prediction.estimate,
            "variance": prediction.variance,
            "residual": score.residual,
            "zscore": score.zscore,
        }
        title, layer = (
            tr("{} residuals").format(samples.name),
            "test" if run["trial"].test else "input",
        )
        run.tables["OUTPUT"] = run.with_columns(
            title, layer, samples.ids.tolist(), columns, "residuals"
        )
