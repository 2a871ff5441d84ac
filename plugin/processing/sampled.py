"""The steps that algorithms on samples share: read them, get a model, set up kriging."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsProcessingOutputString

from ...core.fitting.fit import Fit, fit_model
from ...core.kriging.kriging import Kriging
from ...core.kriging.mapping import Area
from ...core.kriging.scrutiny import scrutinise
from ...core.messages import SillmarkError
from ...core.model.file import check_distance_unit, read_model
from ...core.model.model import Model
from ...core.progress import Progress, part
from ...core.samples.collect import account
from ...core.workflow.settings.mapping import LEVELS
from ...core.workflow.state import option_names
from ...ui.host import Site
from ...ui.stages.kriging import make_kriging
from ...ui.text import grid_text, tr
from ..read.sites import Layers, SiteReader
from .base import Algorithm
from .run import Run

SAMPLES = ("input", "field", "transform")
READING = (
    "trend",
    *(name for name in option_names("data") if name not in ("input", "field", "selected_only")),
)
DEPTH = option_names("depth")
SECONDARIES = option_names("secondaries")
SEARCH = option_names("kriging")
AREA = tuple(name for name in option_names("area") if name not in LEVELS)
BEYOND = (*DEPTH, *SECONDARIES)
"""Depth and several variables, which stay among the advanced parameters."""
MAPPED_BEYOND = (*DEPTH, *LEVELS, *SECONDARIES)


def describe_area(run: Run, area: Area) -> None:
    run.note(area.notes)
    run.say(f"Grid: {grid_text(area.grid, area.samples.distance_unit)}.")


class SampledAlgorithm(Algorithm):
    def open(self, run: Run) -> None:
        settings = run.state.fit
        self._given = read_model(settings.model, settings.transform) if settings.model else None
        run.state.kriging.search()  # refuses a wrong one at once
        source = run.source("INPUT")
        if source is None:
            raise SillmarkError("Give a point layer as INPUT.")
        self._layers = Layers(
            source, None, run.source("SECONDARY"), run.raster_layers("COVARIATES")
        )
        self._site_reader = SiteReader(self._layers, run.state.source, run.transform_context)
        run.metadata["LAYER"] = source.sourceName()

    def read_site(self, run: Run, progress: Progress) -> Site:
        site = self._site_reader(progress)
        samples = site.samples
        run.say(f"{account(site.primary)} Distances are in {samples.distance_unit}.")
        run.note(samples.notes)
        run.metadata |= {
            "FIELD": samples.name,
            "UNIT": samples.unit,
            "SAMPLES": account(site.primary),
        }
        return site

    def fit(self, run: Run, site: Site, progress: Progress, **options: Any) -> Fit:
        settings = run.state.fit
        fitted = fit_model(
            site.drift_samples,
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

    def model(self, run: Run, site: Site, progress: Progress) -> Model:
        """The model that was given, or else a fitted one."""
        model, trend = self._given or self.fit(run, site, progress).model, run.state.fit.trend
        if (model.trend, trend) == ("linear", "constant"):
            raise SillmarkError("The model has a linear trend, but TREND is constant. Use auto.")
        model = model if trend == "auto" else replace(model, trend=trend)
        run.say(f"Model: {model}")
        check_distance_unit(run.state.fit.model, site.samples.distance_unit)
        run.note(scrutinise(site.drift_samples, model, part(progress, 1, 1)))
        run.metadata |= {"MODEL": str(model), "SCALE": model.transform}
        run.results["MODEL_TEXT"] = str(model)
        return model

    def kriging(self, run: Run, site: Site, start: float, end: float) -> Kriging:
        middle = (start + 3 * end) / 4
        model = self.model(run, site, run.progress(start, middle))
        kriging = make_kriging(site, model, run.state.kriging, run.progress(middle, end))
        run.say(f"Method: {kriging.description}.")
        run.note(kriging.notes)
        run.metadata["METHOD"] = kriging.description
        return kriging

    def add_model_output(self) -> None:
        self.addOutput(QgsProcessingOutputString("MODEL_TEXT", tr("Model text")))
