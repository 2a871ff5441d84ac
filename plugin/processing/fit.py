"""`sillmark:fit`."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFileDestination

from ...core.model.file import save_model
from ...ui.text import tr
from .base import Algorithm
from .run import Run


class FitAlgorithm(Algorithm):
    key = "fit"
    summary = (
        "Fits a variogram model to the samples. By default, it chooses the transform, the trend,"
        " the structures and the anisotropy, and says why in the log.\nTo choose the structures"
        " yourself, give them as model text, such as “1 spherical(1) + 1 exponential(1, 1)”: two"
        " ranges ask for anisotropy, and the numbers matter only where they are locked.\nThe model"
        " text and the model file both serve as MODEL in the other algorithms."
    )
    steps = ("template_fit",)

    def add_outputs(self) -> None:
        label, kind = tr("Model file"), tr("Sillmark model (*.json)")
        self.addParameter(
            QgsProcessingParameterFileDestination("OUTPUT", label, kind, optional=True)
        )

    def compute(self, run: Run) -> None:
        fitted = run["template_fit"]
        run.record_model(fitted.model)
        if path := run.files.get("OUTPUT"):
            record = {**fitted.record, "distance_unit": run["site"].frame.unit}
            save_model(run.batch.draft(path), fitted.model, record)
            run.results["OUTPUT"] = str(path)
