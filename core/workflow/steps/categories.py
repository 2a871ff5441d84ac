"""From a field of categories to its variograms, its contact rule and its preview."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...categories.contacts import RuleChoice, assess_rule, candidate_rules
from ...categories.fitting import fit_category_models, fit_latent, implied_curves, unresolved
from ...categories.kriging import CategoryKriging, check_cells
from ...categories.maps import CategoryMap
from ...categories.plurigaussian import PluriGaussianSimulation
from ...categories.rules import ContactRule
from ...categories.samples import CategorySamples, checked_proportions
from ...categories.sequential import IndicatorSimulation
from ...categories.simulation import CategorySimulation
from ...categories.variograms import IndicatorVariograms, indicator_variograms
from ...kriging.mapping import Area
from ...messages import Note
from ...model.model import Model
from ...progress import Progress, split
from ...variogram.curves import model_curve
from ..graph import step
from ..settings.categories import CategorySettings
from ..settings.deciding import SimulationSettings
from ..site import Site
from .mapping import Map

RULES_OFFERED = 6
_PREVIEW_CELLS = {2: 30_000, 3: 120_000}
_MOSTLY_ALLOWED = 0.8


@dataclass(frozen=True, eq=False)
class Indicators:
    """The indicator variograms with their models, and the proportions to use."""

    categories: CategorySamples
    proportions: np.ndarray
    variograms: IndicatorVariograms
    models: tuple[Model, ...]
    notes: tuple[Note, ...]

    def curves(self, axis: int, lags: np.ndarray) -> np.ndarray:
        """`[category, lag]`"""
        along, dimension = self.variograms.directions[axis], self.variograms.dimension
        return np.array([model_curve(model, along, lags, dimension) for model in self.models])

    def kriged(self, area: Area, progress: Progress) -> CategoryMap:
        check_cells(area.grid)
        kriging = CategoryKriging(self.categories, self.models, proportions=self.proportions)
        return kriging.map(area.grid, area.mask(), progress)

    @property
    def names(self) -> list[str]:
        """What each of the models is of."""
        return list(self.categories.labels)

    def simulation(self, area: Area, seed: int | None, progress: Progress) -> CategorySimulation:
        options: dict[str, Any] = {
            "mask": area.mask(),
            "proportions": self.proportions,
            "seed": seed or 0,
        }
        return IndicatorSimulation(
            self.categories, area.grid, self.models, **options, progress=progress
        )


@dataclass(frozen=True, eq=False)
class Latent:
    """A contact rule, and the models of the fields that it cuts."""

    indicators: Indicators
    choice: RuleChoice
    models: tuple[Model, ...]

    def curves(self, axis: int, lags: np.ndarray) -> np.ndarray:
        """The indicator variograms that follow, at the sills of the samples' own."""
        variograms, shares = self.indicators.variograms, self.indicators.proportions
        where = variograms.directions[axis], lags, variograms.dimension
        curves = implied_curves(self.choice.rule, variograms.labels, shares, self.models, *where)
        return curves * (variograms.variances / shares / (1 - shares))[:, None]

    @property
    def names(self) -> list[str]:
        return [f"Latent field {field + 1}" for field in self.choice.rule.fields]

    @property
    def notes(self) -> tuple[Note, ...]:
        choice = self.choice
        if not choice.forbidden:
            return (Note("rule", "Under this rule all categories can touch.", warning=False),)
        pairs = ", ".join(f"“{one}” from “{other}”" for one, other in choice.forbidden)
        poor_fit = choice.allowed < _MOSTLY_ALLOWED
        text = (
            f"The rule separates {pairs}. It allows {100 * choice.allowed:.0f} % of the contacts"
            " between neighbouring samples"
        )
        text += ": unless thin beds were missed, choose another rule." if poor_fit else "."
        return (Note("rule", text, warning=poor_fit),)

    def simulation(self, area: Area, seed: int | None, progress: Progress) -> CategorySimulation:
        own, rule = self.indicators, self.choice.rule
        options: dict[str, Any] = {
            "mask": area.mask(),
            "proportions": own.proportions,
            "seed": seed or 0,
        }
        return PluriGaussianSimulation(
            own.categories, area.grid, rule, self.models, **options, progress=progress
        )


def _ruled(category_method: str) -> bool:
    return category_method == "plurigaussian"


@step()
def categories(site: Site) -> CategorySamples | None:
    return site.categories


@step("Pairing samples")
def indicators(categories: CategorySamples, proportions: str, progress: Progress) -> Indicators:
    given = re.findall(r"[^,;%\s]+", proportions) if proportions else None
    shares = checked_proportions(categories, given)
    variograms = indicator_variograms(categories, progress)
    models = fit_category_models(variograms)
    return Indicators(categories, shares, variograms, models, unresolved(variograms, models))


@step("Ranking contact rules", when=_ruled)
def contact_rules(categories: CategorySamples, progress: Progress) -> tuple[RuleChoice, ...]:
    return candidate_rules(categories, RULES_OFFERED, progress)


@step(when=_ruled)
def given_rule(contact_rule: str) -> ContactRule | None:
    return ContactRule.parse(contact_rule) if contact_rule else None


@step("Fitting", when=_ruled)
def latent(indicators: Indicators, given_rule: ContactRule | None, progress: Progress) -> Latent:
    """Unless a rule is given, it is the best for the samples."""
    categories, shares = indicators.categories, indicators.proportions
    rule = given_rule or candidate_rules(categories, 1, progress)[0].rule
    choice = assess_rule(rule, categories, shares)
    return Latent(indicators, choice, fit_latent(indicators.variograms, choice.rule, shares))


@step()
def category_fit(indicators: Indicators, latent: Latent | None) -> Indicators | Latent:
    """The models that the chosen method uses."""
    return latent or indicators


@step("Making the preview")
def categories_preview(
    area: Area,
    indicators: Indicators,
    category_fit: Indicators | Latent,
    settings: CategorySettings,
    seed: int | None,
    progress: Progress,
) -> Map:
    """Its one image is `likeliest` or `realization`."""
    area = area.coarsened(_PREVIEW_CELLS[area.grid.dimension])
    if settings.simulated and settings.category_preview == "realization":
        preparing, drawing = split(progress, 4, 1)
        codes = next(category_fit.simulation(area, seed, preparing).realizations(1, drawing))
        return Map(area.grid, {"realization": as_cells(codes)}, ())
    return Map(
        area.grid, {"likeliest": as_cells(indicators.kriged(area, progress).most_likely)}, ()
    )


@step(
    "Simulating", cost=3, on_demand=True, when=lambda category_method: category_method != "kriging"
)
def category_simulation(
    area: Area, category_fit: Indicators | Latent, settings: SimulationSettings, progress: Progress
) -> CategorySimulation:
    check_cells(area.grid)
    return category_fit.simulation(area, settings.seed, progress)


def model_lines(fit: Indicators | Latent) -> list[str]:
    return [f"{name}: {model}" for name, model in zip(fit.names, fit.models)]


def as_cells(codes: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """An image of categories as floats, with NaN outside the mask: the codes, or their `values`."""
    return np.where(codes < 0, np.nan, codes if values is None else values[codes])
