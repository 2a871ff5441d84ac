"""`sillmark:predict`."""

from __future__ import annotations

from qgis.core import QgsProcessing

from ...ui.text import tr
from .base import Algorithm
from .run import Run


class PredictAlgorithm(Algorithm):
    key = "predict"
    summary = (
        "Estimates the value at each point of another layer. The output is those points, in order,"
        " with the estimate (the mean, in the data's units), the kriging variance (on the model's"
        " scale), the median, the ends of the 90 % prediction interval, and the probability of"
        " exceeding the threshold if one is given."
    )
    steps = ("model_warnings", "threshold_warnings", "target_estimates")

    def add_outputs(self) -> None:
        self.add_table("OUTPUT", tr("Estimates"), QgsProcessing.SourceType.TypeVectorPoint)

    def compute(self, run: Run) -> None:
        found, title = run["target_estimates"], tr("{} at targets").format(run.state.data.field)
        run.tables["OUTPUT"] = run.with_columns(title, "targets", found.ids.tolist(), found.columns)
