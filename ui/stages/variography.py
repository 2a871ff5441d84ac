"""From the layer to the samples, the model and the variogram."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from ...core.fitting.blocks import subset_rows
from ...core.fitting.compare import compare_models
from ...core.fitting.fit import Fit, fit_model
from ...core.fitting.trend import trend_hint
from ...core.kriging.kriging import Kriging
from ...core.messages import Note, SillmarkError
from ...core.model.families import Spherical
from ...core.model.model import Model
from ...core.progress import Progress, report
from ...core.samples.samples import Samples
from ...core.samples.spacing import declustering_weights
from ...core.samples.summary import Summary, summaries
from ...core.variogram.cloud import Cloud, variogram_cloud
from ...core.variogram.depth import depth_directions
from ...core.variogram.directions import Direction
from ...core.variogram.empirical import BinnedPairs, bin_all_pairs
from ...core.workflow.settings.mapping import main_ellipsoid
from .stage import Stage, given, plain

if TYPE_CHECKING:
    from ..session import Session

_DOCK_PAIRS = 20_000_000
_STAND_IN_SAMPLES = 400


def _fit_inputs(session: Session) -> tuple[Any, ...] | None:
    settings = session.state.fit
    return (
        (session.fitted_samples, settings.transform, settings.trend) if session.needs_fit else None
    )


def _fit(method: str, samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    return fit_model(samples, method=method, transform=transform, trend=trend, progress=progress)


def _stand_in(samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    """Least squares on a few of the samples, to look at while the automatic fit runs."""
    own = (np.flatnonzero(samples.variables == index) for index in range(samples.variable_count))
    rows = [each[subset_rows(samples.coordinates[each], _STAND_IN_SAMPLES)] for each in own]
    return _fit("wls", samples.take(np.concatenate(rows)), transform, trend, progress)


def _completed_inputs(session: Session) -> tuple[Any, ...] | None:
    """Non-detects are drawn under the model as last fitted, so the points stay put during edits."""
    samples = session.fitted_samples
    if samples is None or not samples.censored.any():
        return None
    return given(samples, session.fitted_model)


def _complete(samples: Samples, model: Model, progress: Progress) -> Samples:
    return Kriging(samples, model, progress=progress).completed()


def _axes_inputs(session: Session) -> tuple[Any, ...] | None:
    """In 3-D, the plotted directions follow the model's main ellipsoid, once a drag has ended."""
    settings, model = session.state.variogram, session.steady_model
    if not (session.three_d and session.site and model):
        return None
    shape = main_ellipsoid(model)
    angles = shape.azimuth, shape.dip, shape.roll
    if (settings.azimuth, settings.dip) != (None, None):
        azimuth = shape.azimuth if settings.azimuth is None else settings.azimuth
        angles = azimuth, settings.dip or 0.0, 0.0
    return session.site.primary, angles, settings.tolerance, settings.bandwidth


def _axes(
    samples: Samples,
    angles: tuple[float, float, float],
    tolerance: float | None,
    bandwidth: float | None,
    progress: Progress,
) -> tuple[Direction, ...]:
    frame = Spherical(1, (1, 1, 1), *angles).as_model()
    return depth_directions(samples, frame, tolerance=tolerance, bandwidth=bandwidth)


def _pairs_inputs(session: Session, banded: bool = False) -> tuple[Any, ...] | None:
    """Without directions, pairs are binned so that any can be plotted. A bandwidth, or 3-D, needs
    them binned for just those on show."""
    settings, model = session.state.variogram, session.model
    if model is None or (banded and (session.three_d or settings.bandwidth is None)):
        return None
    directions = (*session.directions(4), Direction()) if banded or session.three_d else ()
    if session.three_d and not session.value("axes"):
        return None
    scale = model.transforms, model.trend
    return given(session.plotted_samples, scale, settings.binning(), directions)


def _cross_inputs(session: Session) -> tuple[Any, ...] | None:
    banded = _pairs_inputs(session, banded=True)
    return banded or _pairs_inputs(session)


def _bin(
    binner: Callable[..., Any],
    samples: Samples,
    scale: tuple[tuple[str, ...], str],
    binning: tuple[tuple[str, Any], ...],
    directions: tuple[Direction, ...],
    progress: Progress,
) -> Any:
    options = {"transform": scale[0], "trend": scale[1], "max_pairs": _DOCK_PAIRS, **dict(binning)}
    return binner(samples, directions, progress=progress, **options)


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
    site, model, cell = (
        session.site,
        session.kriged_model,
        session.state.variogram.declustering_cell,
    )
    return (site.primary, model.transform, model.trend, cell) if site and model else None


def _cloud(samples: Samples, pairs: BinnedPairs, along: Direction, progress: Progress) -> Cloud:
    return variogram_cloud(samples.coordinates, pairs.values, pairs.lags.maximum, along)


def _cloud_inputs(session: Session) -> tuple[Any, ...] | None:
    along = session.directions(2 if session.state.variogram.cloud_along else 1)[0]
    return given(session.site and session.site.primary, session.value("pairs"), along)


def _compare(samples: Samples, transform: str, trend: str, progress: Progress) -> Any:
    return compare_models(samples, transform=transform, trend=trend, progress=progress)


def _comparison_inputs(session: Session) -> tuple[Any, ...] | None:
    model = None if session.needs_fit else session.model
    return (session.fitted_samples, model.transform, model.trend) if model else None


_bin_pairs = plain(partial(_bin, BinnedPairs))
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
    "quick_fit": Stage("Fitting", _fit_inputs, plain(_stand_in)),
    "fit": Stage("Choosing a model", _fit_inputs, plain(partial(_fit, "auto"))),
    "completed": Stage("Placing non-detects", _completed_inputs, plain(_complete)),
    "axes": Stage("Pairing samples", _axes_inputs, plain(_axes)),
    "pairs": Stage("Pairing samples", _pairs_inputs, _bin_pairs),
    "banded": Stage("Pairing samples", partial(_pairs_inputs, banded=True), _bin_pairs, live=True),
    "cross": Stage(
        "Pairing variables", _cross_inputs, plain(partial(_bin, bin_all_pairs)), on_demand=True
    ),
    "distribution": Stage("Summarising", _distribution_inputs, plain(_distribution)),
    "cloud": Stage("Pairing samples", _cloud_inputs, plain(_cloud), on_demand=True),
    "comparison": Stage("Comparing models", _comparison_inputs, plain(_compare), on_demand=True),
}
