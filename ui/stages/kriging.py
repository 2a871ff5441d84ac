"""From the model to kriging, its score and its preview."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.kriging.kriging import Kriging
from ...core.kriging.validation import Validation, cross_validate, spatial_blocks, validate
from ...core.model.model import Model
from ...core.progress import Progress
from ...core.samples.samples import Samples
from ..preview import estimate_preview
from ..state.mapping import KrigingSettings
from ..state.variography import ValidationSettings
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

MOST_SCORED = 3000


def _krige(
    samples: Samples, model: Model, settings: KrigingSettings, progress: Progress
) -> Kriging:
    return Kriging(samples, model, mean=settings.mean, search=settings.search(), progress=progress)


def _test_inputs(session: Session) -> tuple[Any, ...] | None:
    data, settings = session.state.data, session.state.validation
    if not settings.test:
        return None
    return given(data.for_layer(settings.test, settings.test_field), session.value("site"))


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
    """Validate as the settings ask: on a test layer, by blocks, or one sample at a time."""
    if test is not None:
        return validate(kriging, test, progress=progress)
    by_blocks = settings.withhold == "blocks"
    groups = spatial_blocks(kriging.samples, settings.block_size) if by_blocks else None
    return cross_validate(kriging, groups, max_withheld=most, progress=progress)


STAGES = {
    "area": Stage(
        "Reading the boundary",
        lambda s: given(s.value("site"), s.state.area, s.revision),
        lambda host, site, settings, revision: host.area_reader(site, settings),
    ),
    "kriging": Stage(
        "Kriging", lambda s: given(s.samples, s.model, s.state.kriging), plain(_krige), live=True
    ),
    "test": Stage(
        "Reading the test layer",
        _test_inputs,
        lambda host, data, site: host.site_reader(data, site),
    ),
    "score": Stage("Validating", _score_inputs, plain(partial(score, most=MOST_SCORED)), live=True),
    "preview": Stage(
        "Kriging",
        lambda s: given(s.kriging, s.value("area"), s.dragging),
        plain(estimate_preview),
        live=True,
    ),
}
