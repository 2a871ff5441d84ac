"""Fitting as its user sees it: samples in, a model out."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from ..kriging.kriging import Kriging
from ..messages import Note, SillmarkError, choose
from ..model.families import Spherical
from ..model.file import as_model
from ..model.model import TRENDS, Model, Nugget
from ..model.structure import Term
from ..model.text import agreed_transform
from ..progress import Progress, part, report
from ..samples.collect import check_varies
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS
from ..variogram.empirical import BinnedPairs, EmpiricalVariogram, make_directions
from .auto import SEARCH_EXACT_UP_TO, SEARCH_SAMPLES, choose_model, few_samples
from .evidence import gather, replicate_error
from .least_squares import fit_least_squares, weighted_error
from .likelihood import Likelihood
from .maximise import Maximum, cold_starts, maximise, maximise_from
from .parameters import free_parameters

METHODS = ("auto", "wls", "ml", "reml")
_NAMES = {"ml": "maximum likelihood", "reml": "restricted maximum likelihood (REML)"}
_CLIMBS = 3


@dataclass(frozen=True)
class Fit:
    """A fitted model, the method that gave it, and in one sentence why it looks as it does."""

    model: Model
    method: str
    reason: str
    notes: tuple[Note, ...] = ()
    record: dict[str, Any] = field(default_factory=dict, repr=False)


def fit_model(
    samples: Samples,
    template: Term | str | None = None,
    *,
    method: str = "auto",
    transform: str = "auto",
    trend: str = "auto",
    locked: Collection[str] = (),
    empirical: EmpiricalVariogram | None = None,
    progress: Progress = None,
) -> Fit:
    """Fit a model, and say how. See `fit`.

    `wls` fits the `empirical` variogram as it stands if one is given, with its transform and trend.
    """
    choose(method, METHODS, "fitting method")
    choose(transform, ("auto", *TRANSFORMS), "transform")
    choose(trend, ("auto", *TRENDS), "trend")
    samples = samples.variable(0)
    check_varies(samples)
    start = _start(template, transform, trend, locked)
    if method == "wls":
        if start is None and empirical is None:
            start = _chosen_template(samples, transform, trend, part(progress, 0, 0.5))
            progress = part(progress, 0.5, 1)
        result = _fit_variogram(
            samples, start or Nugget() + Spherical(), locked, empirical, progress
        )
    elif start is None:
        result = _fit_automatically(samples, method, transform, trend, progress)
    else:
        result = _fit_template(samples, start, method, locked, progress)
    report(progress, 1)
    about = {"method": result.method, "field": samples.name, "samples": len(samples)}
    record = {**about, "locked": sorted(locked), "reason": result.reason, **result.record}
    return replace(result, record=record)


def _start(
    template: Term | str | None, transform: str, trend: str, locked: Collection[str]
) -> Model | None:
    """The template, with the transform and trend that it is to be fitted for."""
    if not template:
        if locked:
            raise SillmarkError("Locks need a model to take their values from. Give a template.")
        return None
    start = as_model(template)
    if start.variable_count > 1:
        raise SillmarkError("Only one variable can be fitted. Give a template with plain sills.")
    scale = agreed_transform(None if start.transform == "none" else start.transform, transform)
    return replace(start, transform=scale, trend=start.trend if trend == "auto" else trend)


def _likelihood_record(maximum: Maximum) -> dict[str, Any]:
    evidence = maximum.likelihood.evidence
    return {
        "likelihood": "exact" if evidence.exact else "vecchia",
        "samples_fitted": len(evidence.samples),
        "log_likelihood": maximum.log_likelihood,
        "parameters": maximum.parameter_count,
    }


def _fit_automatically(
    samples: Samples, method: str, transform: str, trend: str, progress: Progress
) -> Fit:
    evidence = gather(samples, progress=part(progress, 0, 0.05))
    choice = choose_model(evidence, transform, trend, method != "ml", part(progress, 0.05, 1))
    record = {**_likelihood_record(choice.maximum), "models_tried": choice.weighed}
    notes = evidence.notes + choice.notes
    return Fit(choice.maximum.presented(), method, choice.reason, notes, record)


def _fit_template(
    samples: Samples, template: Model, method: str, locked: Collection[str], progress: Progress
) -> Fit:
    free_parameters(template, locked)  # refuses unknown locks before the slow work
    evidence = gather(samples, progress=part(progress, 0, 0.05))
    notes = [*evidence.notes, *few_samples(evidence.samples)]
    if method == "ml" and not template.bounded:
        text = "A power structure has no full likelihood, so REML is used."
        notes.append(Note("power-reml", text, warning=False))
    restrain = Likelihood.restrained if method == "auto" else lambda plain: plain
    method = "ml" if method == "ml" and template.bounded else "reml"
    settings = template.transform, template.trend, method == "reml"
    quick = evidence.thinned(SEARCH_SAMPLES, SEARCH_EXACT_UP_TO, part(progress, 0.05, 0.05))
    likelihood = restrain(Likelihood(quick, *settings))
    starts = cold_starts(likelihood, template, locked)
    best = maximise_from(likelihood, starts, locked, part(progress, 0.05, 0.7), climbs=_CLIMBS)
    if quick is not evidence:
        likelihood = restrain(Likelihood(evidence, *settings))
        best = maximise(likelihood, best.model, locked, part(progress, 0.7, 1))
    reason = f"Fitted to the samples by {_NAMES[method]}."
    return Fit(best.presented(locked), method, reason, tuple(notes), _likelihood_record(best))


def _chosen_template(samples: Samples, transform: str, trend: str, progress: Progress) -> Model:
    """For least squares: one spherical structure, on the scale that likelihood chooses."""
    if "auto" in (transform, trend):
        evidence = gather(samples, SEARCH_EXACT_UP_TO, progress=part(progress, 0, 0))
        chosen = choose_model(evidence, transform, trend, progress=progress, grow=False)
        transform, trend = chosen.maximum.model.transform, chosen.maximum.model.trend
    return replace(Nugget() + Spherical(), transform=transform, trend=trend)


def _variogram_for(samples: Samples, template: Model, progress: Progress) -> EmpiricalVariogram:
    """In as many directions as the template needs: one, four, or those and the vertical."""
    axes = max((len(structure.ranges) for structure in template.structures), default=1)
    directions = make_directions((0, 45, 90, 135) if axes > 1 else None)
    if axes == samples.dimension == 3:
        directions += (replace(directions[0], dip=90),)
    return BinnedPairs(
        samples, directions, transform=template.transform, trend=template.trend, progress=progress
    ).variogram(directions)


def _fit_variogram(
    samples: Samples,
    template: Model,
    locked: Collection[str],
    given: EmpiricalVariogram | None,
    progress: Progress,
) -> Fit:
    scale = given.transform if given else template.transform
    if "error" not in locked and (error := replicate_error(samples, scale)) is not None:
        template = replace(template, error=float(f"{error:.4g}"))
    notes = tuple(few_samples(samples))
    if given is None and samples.censored.any():
        # Draws that followed the least-squares fit itself would feed on it, and inflate the sill.
        guide = _fit_template(samples, template, "reml", locked, part(progress, 0, 0.4)).model
        samples = Kriging(samples, guide, progress=part(progress, 0.4, 0.6)).completed()
        progress = part(progress, 0.6, 1)
    empirical = given or _variogram_for(samples, template, part(progress, 0, 0.7))
    model = fit_least_squares(empirical, template, locked, part(progress, 0.7, 1))
    record = {
        "lag_width": empirical.lag_width,
        "max_lag": empirical.max_lag,
        "weighted_error": weighted_error(empirical, model),
    }
    return Fit(model, "wls", "Fitted to the variogram by weighted least squares.", notes, record)


def fit(
    samples: Samples,
    template: Term | str | None = None,
    *,
    method: str = "auto",
    transform: str = "auto",
    trend: str = "auto",
    locked: Collection[str] = (),
    progress: Progress = None,
) -> Model:
    """A model for the samples' first variable.

    With no `template`, the structures are chosen, as are the `transform` and `trend` if `auto`.
    `method` is `wls` (weighted least squares), `ml`, `reml`, or `auto`, which uses REML.

    `template` names the structures, as in `Nugget() + Spherical() + Exponential()`. One with two
    or three ranges is fitted with its anisotropy. The template's values matter only where `locked`
    names them, as `Model.parameters` does: `locked=["nugget", "1.azimuth"]`. Its transform and
    trend hold unless others are asked for, and its measurement error unless there are replicates.
    """
    return fit_model(
        samples,
        template,
        method=method,
        transform=transform,
        trend=trend,
        locked=locked,
        progress=progress,
    ).model
