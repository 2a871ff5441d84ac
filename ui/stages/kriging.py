"""From the model to kriging, its score and its preview."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.decisions.cautions import hidden_exceedances
from ...core.fitting.benefit import secondary_benefit
from ...core.kriging.kriging import Kriging
from ...core.kriging.validation import (
    Validation,
    cross_validate,
    spatial_blocks,
    validate,
    whole_holes,
)
from ...core.messages import Note
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.samples import Samples
from ...core.workflow.settings.mapping import KrigingSettings
from ...core.workflow.settings.variography import ValidationSettings
from ..deciding import threshold_notes
from ..host import Site
from ..preview import Preview, estimate_preview
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

MOST_SCORED = 3000


def make_kriging(
    site: Site, model: Model, settings: KrigingSettings, progress: Progress
) -> Kriging:
    search = settings.search(model, site.samples.dimension)
    return Kriging(
        site.samples,
        model,
        mean=settings.known_mean,
        search=search,
        collocated=site.collocated,
        progress=progress,
    )


def _test_inputs(session: Session) -> tuple[Any, ...] | None:
    state = session.state
    return given(state.test_source, session.value("site")) if state.validation.test else None


def _score_inputs(session: Session) -> tuple[Any, ...] | None:
    settings = session.state.validation
    inputs = given(session.kriging, settings)
    if settings.test:
        return inputs and given(*inputs, getattr(session.value("test"), "samples", None))
    return inputs and (*inputs, None)


def score(
    kriging: Kriging,
    settings: ValidationSettings,
    test: Samples | None,
    progress: Progress,
    most: int | None = None,
) -> Validation:
    """As the settings ask: on a test layer, by blocks or holes, or one sample at a time."""
    if test is not None:
        return validate(kriging, test, progress=progress)
    groups = _groups(kriging.samples, settings)
    return cross_validate(kriging, groups, max_withheld=most, progress=progress)


def _groups(samples: Samples, settings: ValidationSettings) -> np.ndarray | None:
    if settings.withhold == "blocks":
        return spatial_blocks(samples, settings.block_size)
    return whole_holes(samples) if settings.withhold == "holes" else None


def benefit(
    kriging: Kriging, settings: ValidationSettings, test: Samples | None, progress: Progress
) -> tuple[Note, ...]:
    """Whether any secondary variables or rasters help, by the same test as `score`."""
    groups = None if test else _groups(kriging.samples, settings)
    found = secondary_benefit(
        kriging, groups, test=test, max_withheld=MOST_SCORED, progress=progress
    )
    return (found.note,) if found else ()


def _cautions(
    site: Site, preview: Preview, threshold: float, progress: Progress
) -> tuple[Note, ...]:
    hidden = hidden_exceedances(site.samples, preview.grid, preview.image, threshold)
    return hidden + threshold_notes(site, threshold)


STAGES = {
    "area": Stage(
        "Reading the boundary",
        lambda s: given(s.value("site"), s.state.area, s.revision),
        lambda host, site, settings, revision: host.area_reader(site, settings),
    ),
    "kriging": Stage(
        "Kriging",
        lambda s: given(s.site, s.kriged_model, s.state.kriging),
        plain(make_kriging),
        live=True,
    ),
    "test": Stage(
        "Reading the test layer",
        _test_inputs,
        lambda host, source, site: host.site_reader(source, site),
    ),
    "score": Stage("Validating", _score_inputs, plain(partial(score, most=MOST_SCORED)), live=True),
    "benefit": Stage(
        "Validating",
        lambda s: _score_inputs(s) if s.settled_model else None,
        plain(benefit),
        on_demand=True,
    ),
    "preview": Stage(
        "Kriging",
        lambda s: given(s.site, s.kriging, s.value("area"), s.dragging and not s.settled_model),
        plain(estimate_preview),
        live=True,
    ),
    "cautions": Stage(
        "Checking the map",
        lambda s: given(s.site, s.value("preview"), s.history.state.output.threshold),
        plain(_cautions),
    ),
}
