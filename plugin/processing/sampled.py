"""The steps that algorithms on samples share: read them, get a model, set up kriging."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingOutputString

from ...core.fitting.fit import Fit, fit_model
from ...core.kriging.kriging import Kriging
from ...core.messages import SillmarkError
from ...core.model.file import read_model
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.collect import account
from ...core.samples.samples import Samples
from ...ui.host import Site
from ...ui.state import option_names
from ...ui.text import tr
from ..reading import SiteReader
from .base import Algorithm
from .run import Run

SAMPLES = ("input", "field", "transform")
READING = (
    "trend",
    *(name for name in option_names("data") if name not in ("input", "field", "selected_only")),
)
SEARCH = option_names("kriging")
AREA = option_names("area")


class SampledAlgorithm(Algorithm):
    def open(self, run: Run) -> None:
        settings = run.state.fit
        self._given = read_model(settings.model, settings.transform) if settings.model else None
        self._search = run.state.kriging.search()
        source = run.source("INPUT")
        if source is None:
            raise SillmarkError("Give a point layer as INPUT.")
        self._site_reader = SiteReader(source, run.state.data, run.transform_context)
        run.metadata["LAYER"] = source.sourceName()

    def read_site(self, run: Run, progress: Progress) -> Site:
        site = self._site_reader(progress)
        samples = site.samples
        run.say(f"{account(samples)} Distances are in {samples.distance_unit}.")
        run.note(samples.notes)
        run.metadata |= {"FIELD": samples.name, "UNIT": samples.unit, "SAMPLES": account(samples)}
        return site

    def fit(self, run: Run, samples: Samples, progress: Progress, **options: Any) -> Fit:
        settings = run.state.fit
        fitted = fit_model(
            samples,
            method=settings.method,
            transform=settings.transform,
            trend=settings.trend,
            progress=progress,
            **options,
        )
        run.say(fitted.reason)
        run.metadata["REASON"] = fitted.reason
        run.note(fitted.notes)
        return fitted

    def model(self, run: Run, samples: Samples, progress: Progress) -> Model:
        """The model that was given, or else a fitted one."""
        model, trend = self._given or self.fit(run, samples, progress).model, run.state.fit.trend
        if (model.trend, trend) == ("linear", "constant"):
            raise SillmarkError("The model has a linear trend, but TREND is constant. Use auto.")
        model = model if trend == "auto" else replace(model, trend=trend)
        run.say(f"Model: {model}")
        run.metadata |= {"MODEL": str(model), "SCALE": model.transform}
        run.results["MODEL_TEXT"] = str(model)
        return model

    def kriging(self, run: Run, samples: Samples, start: float, end: float) -> Kriging:
        middle = (start + 3 * end) / 4
        model = self.model(run, samples, run.progress(start, middle))
        mean, progress = run.state.kriging.mean, run.progress(middle, end)
        kriging = Kriging(samples, model, mean=mean, search=self._search, progress=progress)
        run.say(f"Method: {kriging.description}.")
        run.note(kriging.notes)
        run.metadata["METHOD"] = kriging.description
        return kriging

    def add_model_output(self) -> None:
        self.addOutput(QgsProcessingOutputString("MODEL_TEXT", tr("Model text")))
