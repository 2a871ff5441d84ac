"""Many models for the same samples, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ..kriging.kriging import Kriging
from ..kriging.validation import cross_validate
from ..messages import choose
from ..model.families import Gaussian, Matern, Spherical
from ..model.model import TRENDS, Model
from ..progress import Progress, report, split, staged
from ..samples.collect import check_varies
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS
from .auto import NESTED_FAMILIES, SEARCH_EXACT_UP_TO, choose_model
from .average import average_model, member_count
from .candidates import (
    ISOTROPIC,
    Candidate,
    first_candidate,
    forms_for,
    with_family,
    with_form,
    with_structures,
)
from .evidence import EXACT_UP_TO, gather
from .likelihood import Likelihood
from .time_axis import TimeAxis

_PLACES_A_PARAMETER = 3
"""A model is left out unless there are this many places for each of its parameters."""
_ROWS_A_FORM = 7


@dataclass(frozen=True)
class Comparison:
    """A fitted model with its leave-one-out scores, in the data's units, on `sample_count` samples.

    `coverage` is that of the 90 % interval. `criterion` is Hannan and Quinn's, less the lowest in
    the table, so that the best supported model has zero.
    """

    label: str
    model: Model
    rmse: float
    crps: float
    coverage: float
    criterion: float
    sample_count: int


def compare_models(
    samples: Samples, *, transform: str = "auto", trend: str = "auto", progress: Progress = None
) -> tuple[Comparison, ...]:
    """REML fits of one, two and three structures, in several families, with and without anisotropy.

    All are for one transform and trend, chosen first where `auto`. Of many samples, a subset is
    used for both fits and scores. The rows go from simple to elaborate, isotropic ones first.
    Of several variables, the first is taken alone.
    """
    choose(transform, ("auto", *TRANSFORMS), "transform")
    choose(trend, ("auto", *TRENDS), "trend")
    check_varies(samples.variable(0))
    gathering, choosing, fitting, scoring = split(progress, 2, 28, 60, 10)
    axis = TimeAxis.of(samples)
    evidence = gather(axis.stretched(samples), EXACT_UP_TO, SEARCH_EXACT_UP_TO, gathering)
    if "auto" in (transform, trend):
        if member_count(evidence.whole):
            chosen = average_model(evidence, transform, trend, choosing)[0]
        else:
            chosen = choose_model(evidence, transform, trend, progress=choosing).maximum.model
        transform, trend = chosen.transform, chosen.trend
    likelihood = Likelihood(evidence, transform, trend).penalised()
    scored = evidence.samples
    candidates = list(_candidates(likelihood, fitting))
    lowest = min(candidate.criterion for candidate in candidates)
    rows = []
    for candidate, stage in staged(scoring, candidates):
        building, validating = split(stage, 1, 1)
        model = candidate.maximum.presented()
        check = cross_validate(Kriging(scored, model, progress=building), progress=validating)
        scores = check.rmse, check.crps, check.coverage(), candidate.criterion - lowest
        rows.append(Comparison(_label(candidate), axis.in_days(model), *scores, len(scored)))
    report(progress, 1)
    return tuple(rows)


def _candidates(likelihood: Likelihood, progress: Progress) -> Iterator[Candidate]:
    forms = [ISOTROPIC, *forms_for(likelihood)]
    most = likelihood.evidence.samples.place_count / _PLACES_A_PARAMETER
    steps = iter(split(progress, *[1] * (_ROWS_A_FORM * len(forms))))
    first = first_candidate(likelihood, next(steps))
    for form in forms:
        if form != ISOTROPIC:
            if first.maximum.parameter_count + 2 > most:
                return
            first = with_form(first, form, next(steps))
        yield first
        for family in (Spherical, Matern, Gaussian):
            yield with_family(first, family, next(steps))
        if first.maximum.parameter_count + 2 <= most:
            doubles = [with_structures(first, pair, next(steps)) for pair in NESTED_FAMILIES]
            yield from doubles
            if first.maximum.parameter_count + 4 <= most:
                yield with_structures(doubles[0], [Spherical] * 3, next(steps))


def _label(candidate: Candidate) -> str:
    names = " + ".join(structure.label for structure in candidate.model.structures)
    return names[0].upper() + names[1:] + f", {candidate.form}" * (candidate.form != ISOTROPIC)
