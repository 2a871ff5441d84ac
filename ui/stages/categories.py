"""From a field of categories to its variograms, its contact rule and its preview."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ...core.categories.contacts import RuleChoice, candidate_rules
from ...core.categories.samples import CategorySamples
from ...core.kriging.mapping import Area
from ...core.progress import Progress, part
from ..categories import (
    Indicators,
    Latent,
    as_cells,
    category_legend,
    category_simulation,
    fit_categories,
    fit_rule,
)
from ..preview import Preview
from ..text import tr
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

_CELLS = {2: 30_000, 3: 120_000}
RULES_OFFERED = 6


def _categories(session: Session) -> CategorySamples | None:
    return session.site.categories if session.site else None


def fitted(session: Session) -> Indicators | Latent | None:
    """The models that the chosen method uses."""
    return session.value("latent" if session.state.categories.ruled else "indicators")


def _rules(categories: CategorySamples, progress: Progress) -> tuple[RuleChoice, ...]:
    return candidate_rules(categories, RULES_OFFERED, progress)


def _latent_inputs(session: Session) -> tuple[Any, ...] | None:
    settings = session.state.categories
    return given(session.value("indicators"), settings.contact_rule) if settings.ruled else None


def _preview_inputs(session: Session) -> tuple[Any, ...] | None:
    settings, indicators = session.state.categories, session.value("indicators")
    if settings.simulated and settings.category_preview == "realization":
        seed = session.state.simulation.seed or 0
        return given(indicators, session.value("area"), fitted(session), seed)
    inputs = given(indicators, session.value("area"))
    return inputs and (*inputs, None, 0)


def _preview(
    indicators: Indicators,
    area: Area,
    simulated: Indicators | Latent | None,
    seed: int,
    progress: Progress,
) -> Preview:
    area, categories = area.coarsened(_CELLS[area.grid.dimension]), indicators.categories
    if simulated is None:
        codes, title = indicators.kriged(area, progress).most_likely, tr("most likely {}")
    else:
        simulation = category_simulation(simulated, area, seed, part(progress, 0, 0.8))
        codes = next(simulation.realizations(1, part(progress, 0.8, 1)))
        title = tr("one realisation of {}")
    legend, title = category_legend(categories.labels), title.format(categories.samples.name)
    return Preview("categories", area.grid, as_cells(codes), legend, title)


STAGES = {
    "indicators": Stage(
        "Pairing samples",
        lambda s: given(_categories(s), s.state.categories.proportions),
        plain(fit_categories),
    ),
    "contact_rules": Stage(
        "Ranking contact rules",
        lambda s: given(_categories(s)) if s.state.categories.ruled else None,
        plain(_rules),
    ),
    "latent": Stage("Fitting", _latent_inputs, plain(fit_rule)),
    "category_preview": Stage("Making the preview", _preview_inputs, plain(_preview)),
}
