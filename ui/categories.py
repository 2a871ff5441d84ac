"""The work on categories that the dock and the algorithm share."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ..core.categories.contacts import RuleChoice, assess_rule, candidate_rules
from ..core.categories.fitting import fit_indicators, fit_latent, implied_curves, unresolved
from ..core.categories.kriging import CategoryKriging
from ..core.categories.maps import CategoryMap
from ..core.categories.plurigaussian import PluriGaussianSimulation
from ..core.categories.rules import ContactRule
from ..core.categories.samples import CategorySamples, checked_proportions
from ..core.categories.sequential import IndicatorSimulation
from ..core.categories.simulation import CategorySimulation
from ..core.categories.variograms import IndicatorVariograms, indicator_variograms
from ..core.kriging.mapping import Area
from ..core.messages import Note
from ..core.model.model import Model
from ..core.progress import Progress
from ..core.samples.grid import Extent, Grid, site_levels
from ..core.variogram.empirical import model_curve
from ..core.workflow.settings.mapping import AreaSettings
from .host import Site
from .plots.colours import STRUCTURES, Legend
from .text import percent, tr

COLOURS = (*STRUCTURES, "#f0e442", "#332288", "#882255", "#999933", "#bbbbbb", "#444444")
"""Okabe and Ito's yellow, three of Paul Tol's muted colours, and two greys."""
_CELLS, _MOST_LEVELS = {2: 100_000, 3: 400_000}, 100
_MOSTLY_ALLOWED = 0.8


def category_legend(labels: tuple[str, ...]) -> Legend:
    return Legend(classes=tuple(zip(labels, COLOURS)))


def category_grid(site: Site, extent: Extent, settings: AreaSettings) -> Grid:
    """By default a level holds one sample of a hole, or several if there would be over 100."""
    if site.samples.dimension == 2 or site.categories is None:
        return Grid.covering(extent, settings.cell_size, _CELLS[2])
    ends = [e if e is None else site.as_user_height(e) for e in (settings.bottom, settings.top)]
    bottom, top, height = site_levels(site.span, ends[0], ends[1], settings.level_height)
    if step := site.categories.hole_step:
        low, high = (float(corner[2]) for corner in site.samples.bounds)
        reach = site.span if site.span != (low, high) else (low - step / 2, high + step / 2)
        bottom = reach[0] if settings.bottom is None else bottom
        top = reach[1] if settings.top is None else top
        if settings.level_height is None:
            height = float(f"{step:.3g}") * max(
                math.ceil((top - bottom) / step / _MOST_LEVELS - 0.05), 1
            )
    levels = Grid(0, 0, 1, 1, 1).stacked(bottom, top, height).levels
    cells = min(_CELLS[3] // levels, _CELLS[2])
    return Grid.covering(extent, settings.cell_size, cells).stacked(bottom, top, height)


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
        kriging = CategoryKriging(self.categories, self.models, proportions=self.proportions)
        return kriging.map(area.grid, area.mask(), progress)


def fit_categories(categories: CategorySamples, proportions: str, progress: Progress) -> Indicators:
    given = re.findall(r"[^,;%\s]+", proportions) if proportions else None
    shares = checked_proportions(categories, given)
    variograms = indicator_variograms(categories, progress)
    models = fit_indicators(variograms)
    return Indicators(categories, shares, variograms, models, unresolved(variograms, models))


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
    def notes(self) -> tuple[Note, ...]:
        choice = self.choice
        if not choice.forbidden:
            return (Note("rule", tr("Under this rule all categories can touch."), warning=False),)
        pairs = ", ".join(tr("“{}” from “{}”").format(*pair) for pair in choice.forbidden)
        text = tr("The rule keeps {}. It allows {} of the contacts between neighbouring samples")
        doubtful = choice.allowed < _MOSTLY_ALLOWED
        text = text.format(pairs, percent(choice.allowed))
        text += tr(": unless thin beds were missed, choose another rule.") if doubtful else "."
        return (Note("rule", text, warning=doubtful),)


def fit_rule(indicators: Indicators, text: str, progress: Progress) -> Latent:
    """With no `text`, the rule is the best for the samples."""
    categories, shares = indicators.categories, indicators.proportions
    rule = ContactRule.parse(text) if text else candidate_rules(categories, 1, progress)[0].rule
    choice = assess_rule(rule, categories, shares)
    return Latent(indicators, choice, fit_latent(indicators.variograms, choice.rule, shares))


def category_simulation(
    fitted: Indicators | Latent, area: Area, seed: int | None, progress: Progress
) -> CategorySimulation:
    """Pluri-Gaussian if latent fields were fitted, and otherwise sequential."""
    own = fitted.indicators if isinstance(fitted, Latent) else fitted
    given = (fitted.choice.rule, fitted.models) if isinstance(fitted, Latent) else (fitted.models,)
    method: type = PluriGaussianSimulation if isinstance(fitted, Latent) else IndicatorSimulation
    options = {"mask": area.mask(), "proportions": own.proportions, "seed": seed or 0}
    return method(own.categories, area.grid, *given, **options, progress=progress)


def as_cells(codes: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
    """An image of categories as floats, with NaN outside the mask: the codes, or their `values`."""
    return np.where(codes < 0, np.nan, codes if values is None else values[codes])


def model_lines(fit: Indicators | Latent) -> list[str]:
    if isinstance(fit, Latent):
        names = [tr("Latent field {}").format(field + 1) for field in fit.choice.rule.fields]
    else:
        names = list(fit.categories.labels)
    return [f"{name}: {model}" for name, model in zip(names, fit.models)]
