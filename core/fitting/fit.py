"""Fitting as its user sees it: samples in, a model out."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from ..kriging.kriging import Kriging
from ..messages import Note, SillmarkError, choose
from ..model.families import Spherical
from ..model.file import as_model
from ..model.model import TRENDS, Model, Nugget, Term
from ..model.text import agreed_transform
from ..progress import Progress, part, report, split
from ..samples.collect import check_varies
from ..samples.dates import by_rounds
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS
from ..variogram.curves import EmpiricalVariogram, Pair
from ..variogram.depth import directions_to_fit, thickness
from ..variogram.empirical import bin_all_pairs, make_directions
from .auto import SEARCH_EXACT_UP_TO, SEARCH_SAMPLES, choose_model, few_samples, scale_in_words
from .average import average_model, likeliest_scale, member_count
from .between_wells import with_wide_structure
from .coregionalisation import check_enough, fit_matrix, secondary_scales, template_for
from .evidence import Evidence, gather, gather_all, replicate_error
from .least_squares import fit_least_squares, weighted_error
from .likelihood import Likelihood
from .maximise import Maximum, cold_starts, maximise, maximise_from
from .parameters import free_parameters
from .scales import with_capped_tail
from .time_axis import TimeAxis

METHODS = ("auto", "wls", "ml", "reml")
_NAMES = {"ml": "maximum likelihood", "reml": "restricted maximum likelihood (REML)"}
_CLIMBS = 3
_PAIRS_IN_DEPTH = 10_000_000


@dataclass(frozen=True)
class Fit:
    """A fitted model, the method that gave it, and the reason for its form in one sentence."""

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
    for index in range(samples.variable_count):
        check_varies(samples.variable(index))
    if samples.variable_count > 1:
        check_enough(samples)
    start, axis = _start(template, transform, trend, locked), TimeAxis.of(samples)
    given = samples
    if samples.timed and not empirical:
        samples = axis.stretched(by_rounds(samples) if method == "wls" else samples)
        start = start and axis.to_fit(start)
    if start is None and method == "wls":
        if empirical:
            transform, trend = empirical.transform, empirical.trend
        choosing, progress = split(progress, 3, 7)
        start = _plain_template(samples, *_chosen_scale(samples, transform, trend, choosing))
    if start and start.variable_count != samples.variable_count:
        widening, progress = split(progress, 1, 4)
        start = template_for(samples, start, locked, widening)
    if start and method == "wls":
        result = _fit_variogram(samples, start, locked, empirical, progress)
    elif start is None:
        result = _fit_automatically(samples, method, transform, trend, progress)
    else:
        result = _fit_template(samples, start, method, locked, progress)
    if not empirical:
        result = replace(result, model=axis.in_days(result.model))
    if start is None and method == "auto":
        result = _widened(result, given, part(progress, 1, 1))
    report(progress, 1)
    about = {"method": result.method, "field": samples.name, "samples": len(samples.variable(0))}
    record = {**about, "locked": sorted(locked), "reason": result.reason, **result.record}
    return replace(result, record=record)


def _widened(fitted: Fit, samples: Samples, progress: Progress) -> Fit:
    model = with_wide_structure(fitted.model, samples, progress)
    if model is fitted.model:
        return fitted
    text = " Single rounds show a wider pattern between wells, so a longer structure was added."
    return replace(fitted, model=model, reason=fitted.reason + text)


def _start(
    template: Term | str | None, transform: str, trend: str, locked: Collection[str]
) -> Model | None:
    """The template, with the transform and trend that it is to be fitted for."""
    if not template:
        if locked:
            raise SillmarkError("Locks need a model to take their values from. Give a template.")
        return None
    start = as_model(template)
    scale = agreed_transform(start.transform if start.transformed else None, transform)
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
    others: tuple[str, ...] = ()
    if samples.variable_count > 1:
        for_first, for_others, progress = split(progress, 1, 1, 18)
        transform, trend = _chosen_scale(samples, transform, trend, for_first)
        others = secondary_scales(samples, for_others)
    gathering, choosing = split(progress, 1, 19)
    evidence = gather_all(samples, progress=gathering)
    if method == "auto" and member_count(samples):
        return _fit_average(evidence, transform, trend, choosing)
    choice = choose_model(evidence, transform, trend, method != "ml", choosing, others=others)
    record = {**_likelihood_record(choice.maximum), "models_tried": choice.weighed}
    notes = evidence.notes + choice.notes
    model = choice.maximum.presented()
    model = with_capped_tail(model, samples) if method == "auto" else model
    return Fit(model, method, choice.reason, notes, record)


def _fit_average(evidence: Evidence, transform: str, trend: str, progress: Progress) -> Fit:
    model, posterior = average_model(evidence, transform, trend, progress)
    reason = (
        f"{len(evidence.samples)} samples cannot determine the variogram, so the result is an"
        f" average over {len(model.members)} plausible models for {scale_in_words(model)}, and a"
        " central one is shown."
    )
    record = {
        "likelihood": "exact",
        "samples_fitted": len(evidence.samples),
        "models_tried": len(posterior.points),
        "models_averaged": len(model.members),
    }
    notes = (*evidence.notes, *few_samples(evidence.samples))
    return Fit(with_capped_tail(model, evidence.whole), "auto", reason, notes, record)


def _fit_template(
    samples: Samples, template: Model, method: str, locked: Collection[str], progress: Progress
) -> Fit:
    free_parameters(template, locked)  # refuses unknown locks before the slow work
    gathering, thinning, climbing, refitting = split(progress, 1, 0, 13, 6)
    evidence = gather_all(samples, progress=gathering)
    notes = [*evidence.notes, *few_samples(evidence.samples.variable(0))]
    if method == "ml" and not template.bounded:
        text = "A power structure has no full likelihood, so REML is used."
        notes.append(Note("power-reml", text, warning=False))
    penalise = Likelihood.penalised if method == "auto" else lambda plain: plain
    method = "ml" if method == "ml" and template.bounded else "reml"
    settings = template.transform, template.trend, method == "reml", template.secondary_transforms
    quick = evidence.thinned(SEARCH_SAMPLES, SEARCH_EXACT_UP_TO, thinning)
    likelihood = penalise(Likelihood(quick, *settings))
    starts = cold_starts(likelihood, template, locked)
    best = maximise_from(likelihood, starts, locked, climbing, climbs=_CLIMBS)
    if quick is not evidence:
        likelihood = penalise(Likelihood(evidence, *settings))
        best = maximise(likelihood, best.model, locked, refitting)
    reason = f"Fitted to the samples by {_NAMES[method]}."
    return Fit(best.presented(locked), method, reason, tuple(notes), _likelihood_record(best))


def _chosen_scale(
    samples: Samples, transform: str, trend: str, progress: Progress
) -> tuple[str, str]:
    """The first variable's transform and trend, as likelihood chooses them for a simple model."""
    if "auto" not in (transform, trend):
        return transform, trend
    gathering, choosing = split(progress, 0, 1)
    evidence = gather(samples, SEARCH_EXACT_UP_TO, progress=gathering)
    if member_count(evidence.whole):
        likelihood = likeliest_scale(evidence, transform, trend).likelihood
        return likelihood.transform, likelihood.trend
    chosen = choose_model(evidence, transform, trend, progress=choosing, grow=False).maximum.model
    return chosen.transform, chosen.trend


def _plain_template(samples: Samples, transform: str, trend: str) -> Model:
    """For least squares: one spherical structure, which is an ellipsoid where there is depth."""
    deep = samples.dimension == 3 and thickness(samples) > 0
    plain = Nugget() + Spherical(1, (1, 1, 1) if deep else 1)
    return replace(plain, transform=transform, trend=trend)


def _variograms_for(
    samples: Samples, template: Model, given: EmpiricalVariogram | None, progress: Progress
) -> dict[Pair, EmpiricalVariogram]:
    """Like the one given, or else in as many directions as the template needs."""
    if given and samples.variable_count == 1:
        return {(0, 0): given}
    options: dict[str, Any] = {"transform": template.transforms, "trend": template.trend}
    if given:
        directions = tuple(curve.direction for curve in given.curves)
        options["estimator"] = given.estimator
        if samples.dimension == 2:
            options |= {"lag_width": given.lag_width, "max_lag": given.max_lag}
    elif template.anisotropic and samples.dimension == 3:
        directions = directions_to_fit(samples.variable(0))
        options["max_pairs"] = _PAIRS_IN_DEPTH
    else:
        directions = make_directions((0, 45, 90, 135) if template.anisotropic else None)
    binned = bin_all_pairs(samples, directions, progress=progress, **options)
    return {pair: pairs.variogram(directions) for pair, pairs in binned.items()}


def _fit_variogram(
    samples: Samples,
    template: Model,
    locked: Collection[str],
    given: EmpiricalVariogram | None,
    progress: Progress,
) -> Fit:
    if given:
        template = replace(template, transform=given.transform, trend=given.trend)
    for index, scale in enumerate(template.transforms if "error" not in locked else ()):
        if (error := replicate_error(samples.variable(index), scale)) is not None:
            template = template.with_sill("error", (index, index), float(f"{error:.4g}"))
    notes, several = tuple(few_samples(samples.variable(0))), samples.variable_count > 1
    if (given is None or several) and samples.censored.any():
        # Draws that followed the least-squares fit itself would feed on it, and inflate the sill.
        guiding, drawing, progress = split(progress, 2, 1, 2)
        guide = _fit_template(samples, template, "reml", locked, guiding).model
        samples = Kriging(samples, guide, progress=drawing).completed()
    binning, progress = split(progress, 7, 3)
    variograms = _variograms_for(samples, template, given, binning)
    empirical = variograms[0, 0]
    if several:
        model = fit_matrix(variograms, template, locked, progress)
    else:
        model = fit_least_squares(empirical, template, locked, progress)
    record = {
        "lag_width": empirical.lag_width,
        "max_lag": empirical.max_lag,
        "weighted_error": weighted_error(empirical, model),
    }
    reason = f"Fitted to the variogram{'s' * several} by weighted least squares."
    return Fit(model, "wls", reason, notes, record)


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
    """A model for the samples: for several variables, a linear model of co-regionalisation.

    With no `template`, the structures are chosen, as are the `transform` and `trend` if `auto`.
    `method` is `wls` (weighted least squares), `ml`, `reml`, or `auto`, which uses REML.

    `template` names the structures, as in `Nugget() + Spherical() + Exponential()`. One with two
    or three ranges is fitted with its anisotropy. The template's values are ignored unless they are
    `locked`, by their names in `Model.parameters`: `locked=["nugget", "1.azimuth"]`. Its transform
    and trend are kept unless you ask for others. Its measurement error is kept unless there are
    replicates.

    `transform` is the first variable's. The others' are chosen, unless the template has matrices.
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
