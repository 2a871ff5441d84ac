"""`sillmark:categories`."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np
from qgis.core import QgsProcessingOutputString

from ...core.categories.kriging import check_cells
from ...core.categories.maps import CategoryMap
from ...core.categories.rules import ContactRule
from ...core.messages import SillmarkError
from ...core.simulation.guards import check_count
from ...ui.categories import (
    Indicators,
    Latent,
    as_cells,
    category_simulation,
    fit_categories,
    fit_rule,
    model_lines,
)
from ...ui.deciding import realization_count
from ...ui.text import percent, tr
from ..categories import raster_values
from ..read.areas import AreaReader
from ..read.sites import Layers, SiteReader
from ..write.rasters import RasterSpec
from .run import Run
from .sampled import AREA, DEPTH, SampledAlgorithm, describe_area

_REALIZATIONS = "REALIZATIONS_OUTPUT"


class CategoriesAlgorithm(SampledAlgorithm):
    key = "categories"
    doing = "Mapping categories"
    summary = (
        "Maps a field of categories, such as soil types, in 2-D or 3-D. The field holds names, or"
        " numbers that are codes.\nIndicator kriging gives each category's probability, one band"
        " each, and the most likely category. Sequential indicator simulation and pluri-Gaussian"
        " simulation also give realisations. The second follows a contact rule, which says which"
        " categories may touch: left empty, it is chosen from the samples."
    )
    settings = ("input", "field", "category_method", "contact_rule", *AREA, "realizations", "seed")
    advanced = (*DEPTH, "top", "bottom", "level_height", "proportions", "excluded")

    def add_parameters(self) -> None:
        self.add_raster("OUTPUT", tr("Most likely category"), by_default=True)
        self.add_raster("PROBABILITY", tr("Probability of each category"), by_default=True)
        self.add_raster(_REALIZATIONS, tr("Realisations"))
        self.addOutput(QgsProcessingOutputString("RULE_TEXT", tr("Contact rule")))

    def open(self, run: Run) -> None:
        state, settings = run.state, run.state.categories
        if not run.raster_paths:
            raise SillmarkError("No output was asked for. Give a file for OUTPUT or PROBABILITY.")
        if _REALIZATIONS in run.raster_paths and not settings.simulated:
            raise SillmarkError(
                "Indicator kriging has no realisations. Set CATEGORY_METHOD to sequential or"
                " plurigaussian."
            )
        if settings.simulated:
            check_count(realization_count(state.simulation), 1)
        if settings.ruled and settings.contact_rule:
            ContactRule.parse(settings.contact_rule)  # refuses a wrong one at once
        if (layer := run.source("INPUT")) is None:
            raise SillmarkError("Give a point layer as INPUT.")
        source, context = replace(state.source, holds="categories"), run.transform_context
        self._site_reader = SiteReader(Layers(layer), source, context)
        self._area_reader = AreaReader(run.source("BOUNDARY"), state.area, context)
        run.metadata["LAYER"] = layer.sourceName()

    def compute(self, run: Run) -> None:
        settings, site = run.state.simulation, self.read_site(run, run.progress(0, 0.05))
        area, count = self._area_reader(site), realization_count(settings)
        check_cells(area.grid)
        describe_area(run, area)
        indicators, fit = _fit(run, site.categories)
        labels, levels = indicators.categories.labels, max(area.grid.levels, 1)
        values = np.array(raster_values(labels))
        names = json.dumps(dict(zip(values.tolist(), labels)), ensure_ascii=False)
        run.say(f"Raster values: {names}")
        run.metadata["CATEGORIES"] = names
        specs = _specs(run, labels, count)
        with run.rasters(specs, area.grid, site) as rasters:

            def save(number: int, image: np.ndarray) -> None:
                if _REALIZATIONS in specs:
                    rasters.write(_REALIZATIONS, as_cells(image, values), band=number * levels + 1)

            if run.state.categories.simulated:
                simulation = category_simulation(fit, area, settings.seed, run.progress(0.15, 0.4))
                mapped = simulation.summarize(count, each=save, progress=run.progress(0.4, 1))
            else:
                mapped = indicators.kriged(area, run.progress(0.15, 1))
            _describe(run, mapped)
            if "OUTPUT" in specs:
                rasters.write("OUTPUT", as_cells(mapped.most_likely, values))
            for code, image in enumerate(mapped.probabilities if "PROBABILITY" in specs else ()):
                rasters.write("PROBABILITY", image, band=code * levels + 1)
        _a_layer_for_each_probability(run, labels, levels)


def _fit(run: Run, categories: Any) -> tuple[Indicators, Indicators | Latent]:
    settings = run.state.categories
    indicators = fit_categories(categories, settings.proportions, run.progress(0.05, 0.1))
    fit: Indicators | Latent = indicators
    run.results["RULE_TEXT"] = ""
    if settings.ruled:
        fit = fit_rule(indicators, settings.contact_rule, run.progress(0.1, 0.15))
        run.results["RULE_TEXT"] = run.metadata["RULE"] = str(fit.choice.rule)
    elif settings.contact_rule:
        run.say("The contact rule is not used: only pluri-Gaussian simulation follows one.")
    run.metadata["MODELS"] = "; ".join(model_lines(fit))
    run.say(f"Models: {run.metadata['MODELS']}")
    run.note(indicators.notes + fit.notes)
    return indicators, fit


def _specs(run: Run, labels: tuple[str, ...], count: int) -> dict[str, RasterSpec]:
    name = run.state.data.field
    numbered = [tr("realisation {}").format(number + 1) for number in range(count)]
    layers = {
        "OUTPUT": (tr("Most likely {}").format(name), "categories", []),
        _REALIZATIONS: (tr("{} realisations").format(name), "categories", numbered),
        "PROBABILITY": (tr("Probabilities of {}").format(name), "probability", list(labels)),
    }
    return {key: run.raster(key, *layers[key]) for key in layers if key in run.raster_paths}


def _describe(run: Run, mapped: CategoryMap) -> None:
    method, seed = mapped.description, run.state.simulation.seed or 0
    method += f"; {len(mapped.shares):,} realisations, seed {seed}" * bool(len(mapped.shares))
    shares = ", ".join(f"{a} {percent(b)}" for a, b in zip(mapped.labels, mapped.proportions))
    run.metadata |= {"METHOD": method, "SHARES": shares}
    run.say(f"Method: {method}.")
    run.say(f"Expected shares of the mapped cells: {shares}.")
    run.note(mapped.notes)


def _a_layer_for_each_probability(run: Run, labels: tuple[str, ...], levels: int) -> None:
    """They share one file. The toolbox loads only the first."""
    if run.outputs[-1].kind == "probability":
        whole = run.outputs.pop()
        run.outputs += [
            replace(whole, title=tr("Probability of {}").format(label), band=code * levels + 1)
            for code, label in enumerate(labels)
        ]
