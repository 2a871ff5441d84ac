"""`sillmark:fit`."""

from __future__ import annotations

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterString

from ...core.model.file import read_model, save_model
from ...ui.text import tr
from .run import Run
from .sampled import BEYOND, READING, SAMPLES, SampledAlgorithm


class FitAlgorithm(SampledAlgorithm):
    key = "fit"
    summary = (
        "Fits a variogram model to the samples. Left alone, it chooses the transform, the trend,"
        " the structures and the anisotropy, and says why in the log.\nTo choose the structures"
        " yourself, give them as model text, such as “1 spherical(1) + 1 exponential(1, 1)”: two"
        " ranges ask for anisotropy, and the numbers matter only where they are locked.\nThe model"
        " text and the model file both serve as MODEL in the other algorithms."
    )
    settings = (*SAMPLES, "method")
    advanced = (*READING, *BEYOND)

    def add_parameters(self) -> None:
        texts = {
            "STRUCTURES": (tr("Structures"), tr("Model text or a model file, to fit again.")),
            "LOCKED": (tr("Locked"), tr("Values to hold, as in: nugget, 1.range, 2.azimuth.")),
        }
        for key, (label, help_text) in texts.items():
            parameter = QgsProcessingParameterString(key, label, optional=True)
            parameter.setHelp(help_text)
            self.addParameter(parameter)
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "OUTPUT", tr("Model file"), tr("Sillmark model (*.json)"), optional=True
            )
        )
        self.add_model_output()

    def open(self, run: Run) -> None:
        super().open(run)
        structures = run.text("STRUCTURES")
        self._template = read_model(structures, run.state.fit.transform) if structures else None
        self._locked = run.text("LOCKED").replace(",", " ").split()
        self._path = run.file("OUTPUT")

    def compute(self, run: Run) -> None:
        site = self.read_site(run, run.progress(0, 0.2))
        options = {"template": self._template, "locked": self._locked}
        fitted = self.fit(run, site, run.progress(0.2, 1), **options)
        run.say(f"Model: {fitted.model}")
        run.results["MODEL_TEXT"] = str(fitted.model)
        if self._path:
            record = {**fitted.record, "distance_unit": site.samples.distance_unit}
            save_model(run.batch.draft(self._path), fitted.model, record)
            run.results["OUTPUT"] = str(self._path)
