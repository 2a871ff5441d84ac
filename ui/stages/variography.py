"""From the layer to the samples, the model and the variogram."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ...core.fitting.compare import compare_models
from ...core.fitting.fit import Fit, fit_model
from ...core.fitting.trend import trend_hint
from ...core.kriging.kriging import Kriging
from ...core.messages import Note, SillmarkError
from ...core.model.model import Model
from ...core.progress import Progress, report
from ...core.samples.samples import Samples
from ...core.samples.spacing import declustering_weights
from ...core.samples.summary import Summary, summaries
from ...core.variogram.cloud import Cloud, variogram_cloud
from ...core.variogram.directions import Direction
from ...core.variogram.empirical import BinnedPairs
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

_DOCK_PAIRS = 20_000_000


def _fit_inputs(session: Session) -> tuple[Any, ...] | None:
    settings = session.state.fit
    return (
        (session.fitted_samples, settings.transform, settings.trend) if session.needs_fit else None
    )


def _fit(method: str, samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    return fit_model(samples, method=method, transform=transform, trend=trend, progress=progress)


def _completed_inputs(session: Session) -> tuple[Any, ...] | None:
    """Non-detects are drawn under the model as last fitted, so the points stay put during edits."""
    samples = session.fitted_samples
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
    hint = trend_hint(samples, transform) if trend == "constant" else None
    return Distribution(summaries(samples, transform, weights), (hint,) if hint else ())


def _distribution_inputs(session: Session) -> tuple[Any, ...] | None:
    model, cell = session.model, session.state.variogram.declustering_cell
    return (session.samples, model.transform, model.trend, cell) if model else None


def _cloud(samples: Samples, pairs: BinnedPairs, along: Direction, progress: Progress) -> Cloud:
    return variogram_cloud(samples.coordinates, pairs.values, pairs.lags.maximum, along)


def _cloud_inputs(session: Session) -> tuple[Any, ...] | None:
    along = session.directions(2 if session.state.variogram.cloud_along else 1)[0]
    return given(session.samples, session.value("pairs"), along)


def _compare(samples: Samples, transform: str, trend: str, progress: Progress) -> Any:
    return compare_models(samples, transform=transform, trend=trend, progress=progress)


def _comparison_inputs(session: Session) -> tuple[Any, ...] | None:
    model = None if session.needs_fit else session.model
    return (session.fitted_samples, model.transform, model.trend) if model else None


STAGES: dict[str, Stage] = {
    "site": Stage(
        "Reading the layer",
        lambda s: (
            (replace(s.state.source, holds=s.state.categories.field_holds), s.revision)
            if s.state.data.input and s.state.data.field
            else None
        ),
        lambda host, source, revision: host.site_reader(source),
    ),
    "quick_fit": Stage("Fitting", _fit_inputs, plain(partial(_fit, "wls"))),
    "fit": Stage("Choosing a model", _fit_inputs, plain(partial(_fit, "auto"))),
    "completed": Stage("Placing non-detects", _completed_inputs, plain(_complete)),
    "pairs": Stage("Pairing samples", _pairs_inputs, plain(_bin_pairs)),
    "banded": Stage("Pairing samples", _banded_inputs, plain(_bin_pairs), live=True),
    "distribution": Stage("Summarising", _distribution_inputs, plain(_distribution)),
    "cloud": Stage("Pairing samples", _cloud_inputs, plain(_cloud), on_demand=True),
    "comparison": Stage("Comparing models", _comparison_inputs, plain(_compare), on_demand=True),
}
