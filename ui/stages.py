"""What is computed from what: layer → samples → model → variogram, kriging, score and preview.

A stage names its inputs, or None while it lacks some. It runs again whenever they change.
"""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ..core.fitting.compare import compare_models
from ..core.fitting.fit import Fit, fit_model
from ..core.fitting.trend import trend_hint
from ..core.kriging.kriging import Kriging
from ..core.kriging.mapping import Area
from ..core.kriging.validation import Validation, cross_validate, spatial_blocks, validate
from ..core.messages import Note, SillmarkError
from ..core.model.model import Model
from ..core.progress import Progress, report
from ..core.samples.samples import Samples
from ..core.samples.spacing import declustering_weights
from ..core.samples.summary import Summary, summarise
from ..core.samples.transforms import make_transform
from ..core.variogram.cloud import Cloud, variogram_cloud
from ..core.variogram.directions import Direction
from ..core.variogram.empirical import BinnedPairs
from .pipeline import Work
from .state.mapping import KrigingSettings
from .state.variography import ValidationSettings

if TYPE_CHECKING:
    from .session import Session

MOST_SCORED = 3000
_PREVIEW_CELLS = 30_000
_DRAG_PREVIEW_CELLS = 2500
_DOCK_PAIRS = 20_000_000


@dataclass(frozen=True)
class Stage:
    """`prepare` takes the host and the inputs, on the GUI thread, and gives the work to do.

    `doing` says so in the status line. An `on_demand` stage runs only while something shows it.
    """

    doing: str
    inputs: Callable[[Session], tuple[Any, ...] | None]
    prepare: Callable[..., Work]
    live: bool = False
    on_demand: bool = False


def plain(work: Callable[..., Any]) -> Callable[..., Work]:
    """`prepare` for work that needs nothing of the host. Its last argument is the progress."""
    return lambda host, *inputs: partial(work, *inputs)


def given(*inputs: Any) -> tuple[Any, ...] | None:
    """The inputs, if all are there."""
    return None if any(value is None for value in inputs) else inputs


def fingerprint(samples: Samples) -> str:
    digest = hashlib.sha256()
    for array in (samples.coordinates, samples.values, samples.censoring):
        digest.update(array.tobytes())
    return digest.hexdigest()[:16]


def _fit_inputs(session: Session) -> tuple[Any, ...] | None:
    settings = session.state.fit
    return (session.samples, settings.transform, settings.trend) if session.needs_fit else None


def _fit(method: str, samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    return fit_model(samples, method=method, transform=transform, trend=trend, progress=progress)


def _krige(
    samples: Samples, model: Model, settings: KrigingSettings, progress: Progress
) -> Kriging:
    return Kriging(samples, model, mean=settings.mean, search=settings.search(), progress=progress)


def _completed_inputs(session: Session) -> tuple[Any, ...] | None:
    """Non-detects are drawn under the model as last fitted, so the points stay put during edits."""
    samples = session.samples
    if samples is None or not samples.censored.any():
        return None
    return given(samples, session.fitted_model)


def _complete(samples: Samples, model: Model, progress: Progress) -> Samples:
    return Kriging(samples, model, progress=progress).completed()


def _pairs_inputs(session: Session) -> tuple[Any, ...] | None:
    settings, model = session.state.variogram, session.model
    if model is None or session.plotted_samples is None:
        return None
    lags = settings.lag_width, settings.max_lag, settings.estimator
    return session.plotted_samples, model.transform, model.trend, *lags, ()


def _banded_inputs(session: Session) -> tuple[Any, ...] | None:
    inputs = _pairs_inputs(session)
    if inputs is None or session.state.variogram.bandwidth is None:
        return None
    return *inputs[:-1], (*session.directions(4), Direction())


def _bin_pairs(
    samples: Samples,
    transform: str,
    trend: str,
    lag_width: float | None,
    max_lag: float | None,
    estimator: str,
    directions: tuple[Direction, ...],
    progress: Progress,
) -> BinnedPairs:
    return BinnedPairs(
        samples,
        directions,
        lag_width=lag_width,
        max_lag=max_lag,
        estimator=estimator,
        transform=transform,
        trend=trend,
        max_pairs=_DOCK_PAIRS,
        progress=progress,
    )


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


@dataclass(frozen=True, eq=False)
class Preview:
    """A coarse map of the estimate, and the warnings that a full one would have."""

    area: Area
    image: np.ndarray
    transform: str
    notes: tuple[Note, ...]


def _preview(kriging: Kriging, area: Area, dragging: bool, progress: Progress) -> Preview:
    quick = dragging or len(kriging.samples) > 20_000
    area = area.coarsened(_DRAG_PREVIEW_CELLS if quick else _PREVIEW_CELLS)
    image, audits = np.full(area.grid.shape, np.nan), []
    for part in area.parts(progress):
        prediction = kriging.predict(part.targets, progress=part.progress)
        rows, columns = part.window.shape
        cells = np.s_[part.row : part.row + rows, part.column : part.column + columns]
        image[cells] = part.image(prediction.estimate)
        audits.append(prediction.audit)
    notes = sum(audits[1:], audits[0]).notes()
    notes = tuple(replace(note, text=f"In the preview, {note.text}") for note in notes)
    return Preview(area, image, kriging.model.transform, notes)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The values in the data's units and on the model's scale, and any hint of a trend."""

    summaries: tuple[Summary, Summary]
    notes: tuple[Note, ...]


def _distribution(
    samples: Samples, transform: str, trend: str, cell: float | None, progress: Progress
) -> Distribution:
    if cell is not None and not cell > 0:
        raise SillmarkError("The declustering cell must be above zero, or empty for automatic.")
    weights = declustering_weights(samples, cell)
    report(progress, 0.3)
    scaled = make_transform(transform, samples).forward(samples.values)
    before, after = (summarise(v, samples.censored, weights) for v in (samples.values, scaled))
    hint = trend_hint(samples, transform) if trend == "constant" else None
    return Distribution((before, after), (hint,) if hint else ())


def _distribution_inputs(session: Session) -> tuple[Any, ...] | None:
    model, cell = session.model, session.state.variogram.declustering_cell
    return model and (session.samples, model.transform, model.trend, cell)


def _cloud(samples: Samples, pairs: BinnedPairs, along: Direction, progress: Progress) -> Cloud:
    return variogram_cloud(samples.coordinates, pairs.values, pairs.lags.maximum, along)


def _cloud_inputs(session: Session) -> tuple[Any, ...] | None:
    along = session.directions(2 if session.state.variogram.cloud_along else 1)[0]
    return given(session.samples, session.value("pairs"), along)


def _compare(samples: Samples, transform: str, trend: str, progress: Progress) -> Any:
    return compare_models(samples, transform=transform, trend=trend, progress=progress)


def _comparison_inputs(session: Session) -> tuple[Any, ...] | None:
    model = None if session.needs_fit else session.model
    return model and (session.samples, model.transform, model.trend)


STAGES: dict[str, Stage] = {
    "site": Stage(
        "Reading the layer",
        lambda s: (s.state.data, s.revision) if s.state.data.input and s.state.data.field else None,
        lambda host, data, revision: host.site_reader(data),
    ),
    "quick_fit": Stage("Fitting", _fit_inputs, plain(partial(_fit, "wls"))),
    "fit": Stage("Choosing a model", _fit_inputs, plain(partial(_fit, "auto"))),
    "completed": Stage("Placing non-detects", _completed_inputs, plain(_complete)),
    "pairs": Stage("Pairing samples", _pairs_inputs, plain(_bin_pairs)),
    "banded": Stage("Pairing samples", _banded_inputs, plain(_bin_pairs), live=True),
    "distribution": Stage("Summarising", _distribution_inputs, plain(_distribution)),
    "cloud": Stage("Pairing samples", _cloud_inputs, plain(_cloud), on_demand=True),
    "comparison": Stage("Comparing models", _comparison_inputs, plain(_compare), on_demand=True),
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
        plain(_preview),
        live=True,
    ),
}
