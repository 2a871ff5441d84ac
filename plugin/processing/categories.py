"""`sillmark:categories`."""

from __future__ import annotations

import json

import numpy as np
from qgis.core import QgsProcessingOutputString

from ...core.categories.maps import CategoryMap
from ...core.messages import SillmarkError
from ...core.workflow.steps.categories import as_cells, model_lines
from ...ui.text import percent, tr
from ..style.categories import raster_values
from .base import Algorithm
from .run import Raster, Run

_REALIZATIONS = "REALIZATIONS_OUTPUT"


class CategoriesAlgorithm(Algorithm):
    key = "categories"
    doing = "Mapping categories"
    summary = (
        "Maps a field of categories, such as soil types, in 2-D or 3-D. The field holds names, or"
        " numbers that are codes.\nIndicator kriging gives each category's probability, one band"
        " each, and the most likely category. Sequential indicator simulation and pluri-Gaussian"
        " simulation also give realisations. The second follows a contact rule, which says which"
        " categories may touch: left empty, it is chosen from the samples."
    )
    steps = ("area", "category_fit", "category_simulation")
    holds = "categories"
    own_cost = 8

    def add_outputs(self) -> None:
        self.add_raster("OUTPUT", tr("Most likely category"), by_default=True)
        self.add_raster("PROBABILITY", tr("Probability of each category"), by_default=True)
        self.add_raster(_REALIZATIONS, tr("Realisations"))
        self.addOutput(QgsProcessingOutputString("RULE_TEXT", tr("Contact rule")))

    def open(self, run: Run) -> None:
        run.need_raster("OUTPUT")
        if _REALIZATIONS in run.wanted and not run.state.categories.simulated:
            raise SillmarkError(
                "Indicator kriging has no realisations. Set CATEGORY_METHOD to sequential or"
                " plurigaussian."
            )

    def compute(self, run: Run) -> None:
        area, simulation, count = (
            run["area"],
            run["category_simulation"],
            run.state.simulation.count,
        )
        labels, levels = run["categories"].labels, max(area.grid.levels, 1)
        values = np.array(raster_values(labels))
        _record_fit(run, dict(zip(values.tolist(), labels)))
        with run.rasters(
            _offered(run.state.data.field, labels, count), area.grid, run["site"]
        ) as rasters:

            def save(number: int, image: np.ndarray) -> None:
                rasters.write(_REALIZATIONS, as_cells(image, values), band=number * levels + 1)

            if simulation:
                mapped = simulation.summarize(count, each=save, progress=run.progress())
            else:
                mapped = run["indicators"].kriged(area, run.progress())
            _describe(run, mapped)
            rasters.write("OUTPUT", as_cells(mapped.most_likely, values))
            for code, image in enumerate(mapped.probabilities):
                rasters.write("PROBABILITY", image, band=code * levels + 1)
        titles = [tr("Probability of {}").format(label) for label in labels]
        run.load_bands("PROBABILITY", titles, levels)


def _record_fit(run: Run, names: dict[int, str]) -> None:
    run.results["RULE_TEXT"] = ""
    if latent := run["latent"]:
        run.results["RULE_TEXT"] = run.metadata["RULE"] = str(latent.choice.rule)
    elif run.state.categories.contact_rule:
        run.say("The contact rule is not used: only pluri-Gaussian simulation follows one.")
    run.metadata["MODELS"] = "; ".join(model_lines(run["category_fit"]))
    run.metadata["CATEGORIES"] = json.dumps(names, ensure_ascii=False)
    run.say(f"Models: {run.metadata['MODELS']}")
    run.say(f"Raster values: {run.metadata['CATEGORIES']}")


def _offered(name: str, labels: tuple[str, ...], count: int) -> dict[str, Raster]:
    numbered = [tr("realisation {}").format(number + 1) for number in range(count)]
    return {
        "OUTPUT": (tr("Most likely {}").format(name), "categories", ()),
        _REALIZATIONS: (tr("{} realisations").format(name), "categories", numbered),
        "PROBABILITY": (tr("Probabilities of {}").format(name), "probability", labels),
    }


def _describe(run: Run, mapped: CategoryMap) -> None:
    method = mapped.description
    method = run.state.simulation.described(method) if len(mapped.shares) else method
    shares = ", ".join(f"{a} {percent(b)}" for a, b in zip(mapped.labels, mapped.proportions))
    run.record_method(method)
    run.metadata["SHARES"] = shares
    run.say(f"Expected shares of the mapped cells: {shares}.")
    run.note(mapped.notes)
