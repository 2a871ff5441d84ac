"""From the samples to the model: given, or fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...fitting.auto import few_samples
from ...fitting.compare import Comparison, compare_models
from ...fitting.fit import Fit, fit_model
from ...fitting.groups import subset_rows
from ...kriging.scrutiny import wrong_scale
from ...messages import Note, SillmarkError
from ...model.file import check_distance_unit, read_model
from ...model.model import Model
from ...progress import Progress
from ...samples.samples import Samples
from ..graph import step

_PROVISIONAL_SAMPLES = 200
Scale = tuple[tuple[str, ...], str]


@step(when=lambda model: model)
def given_model(model: str, transform: str, trend: str) -> Model:
    given = read_model(model, transform)
    if (given.trend, trend) == ("linear", "constant"):
        raise SillmarkError("The model has a linear trend, but TREND is constant. Use auto.")
    return given if trend in ("auto", given.trend) else replace(given, trend=trend)


@step("Fitting", when=lambda model: not model)
def provisional_fit(samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    """Least squares on a few of the samples, to look at while the automatic fit runs."""
    own = (np.flatnonzero(samples.variables == index) for index in range(samples.variable_count))
    rows = [
        each[
            subset_rows(
                samples.coordinates[each], _PROVISIONAL_SAMPLES, covariates=samples.covariates[each]
            )
        ]
        for each in own
    ]
    few = samples.take(np.concatenate(rows))
    return fit_model(few, method="wls", transform=transform, trend=trend, progress=progress)


@step("Choosing a model", cost=4, when=lambda model: not model)
def automatic_fit(samples: Samples, transform: str, trend: str, progress: Progress) -> Fit:
    return fit_model(samples, transform=transform, trend=trend, progress=progress)


@step()
def used_model(
    samples: Samples, given_model: Model | None, automatic_fit: Fit | None, model: str
) -> Model | None:
    check_distance_unit(model, samples.distance_unit)
    return automatic_fit.model if automatic_fit else given_model


@step()
def scale(used_model: Model) -> Scale:
    """The transforms and the trend, for the steps that the rest of the model does not affect."""
    return used_model.transforms, used_model.trend


@step("Checking the model", cost=0.1, on_demand=True)
def scale_warnings(samples: Samples, used_model: Model) -> tuple[Note, ...]:
    """An averaged model that is handed on as text keeps the warning of the fit that made it."""
    own = samples.variable(0)
    return (*wrong_scale(own, used_model), *(few_samples(own) if used_model.averaged else ()))


@step(on_demand=True, when=lambda structures: structures)
def template(structures: str, transform: str) -> Model:
    return read_model(structures, transform)


@step("Fitting", cost=4, on_demand=True)
def template_fit(
    samples: Samples,
    template: Model | None,
    method: str,
    transform: str,
    trend: str,
    locked: tuple[str, ...],
    progress: Progress,
) -> Fit:
    options: dict[str, Any] = {"transform": transform, "trend": trend, "locked": locked}
    return fit_model(samples, template, method=method, progress=progress, **options)


@step("Comparing models", cost=4, on_demand=True)
def comparison(samples: Samples, scale: Scale, progress: Progress) -> Sequence[Comparison]:
    return compare_models(samples, transform=scale[0][0], trend=scale[1], progress=progress)


@step(on_demand=True)
def model_reason(automatic_fit: Fit | None, reason: str) -> str:
    """Why the model looks as it does, in one sentence."""
    return automatic_fit.reason if automatic_fit else reason or "This model was set by the user."
