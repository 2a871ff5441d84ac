"""The automatic fit of a single model: the simplest that the data support, and the reason."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from ..messages import Note, counted, number
from ..model.anisotropy import axes, bearing
from ..model.families import Exponential, Matern, Spherical
from ..model.model import Model
from ..progress import Progress, part, split
from ..samples.samples import Samples
from ..samples.transforms import TRANSFORMS, Log, NormalScore, SquareRoot, scale_label
from .candidates import (
    ANISOTROPIC,
    ISOTROPIC,
    LAYERED,
    TILTED,
    Candidate,
    best_of,
    first_candidate,
    forms_for,
    pure_nugget,
    refitted,
    spread_shares,
    with_family,
    with_form,
    with_structures,
)
from .close_calls import nearest_the_points
from .evidence import Evidence, measured_places
from .likelihood import Likelihood
from .maximise import Maximum
from .scales import (
    clearly_better,
    inflates_the_mean,
    possible_transforms,
    suits_normal_scores,
    with_capped_tail,
    worth_normal_scores,
)
from .trend import can_show_trend, prefers_trend, with_trend

SEARCH_SAMPLES, SEARCH_EXACT_UP_TO = 1500, 500
"""Candidates are compared on at most this many samples. The best is then fitted to all."""
NESTED_FAMILIES = ((Spherical, Spherical), (Matern, Exponential))
_FEWEST_FOR_CHOICE = 30
_CLOSE = 3.0
"""A candidate whose criterion is within this of the best may still win with more structures."""
_CLOSE_FORM = 10.0
"""A simpler form that is within this of the best may yet win in another family."""
_LEAST_RATIO = 1.1
"""A rounder ellipse than this changes no map, however sure the data are of it."""
_THIN = 0.1
"""Ground that is sampled to less than this share of its length is taken to be layered."""
_CLEARLY_SKEWED = 2.0
"""By how much a transform must lower the deviance: the AIC penalty of one parameter."""
_HEAVY_TAILED = 2.0
"""Past this dispersion normal scores are tried."""


@dataclass(frozen=True)
class Choice:
    """The chosen model's fit, why it was chosen, and how many were weighed."""

    maximum: Maximum
    reason: str
    notes: tuple[Note, ...]
    weighed: int


class _Search:
    """Grows candidates, counts them, and turns that count into progress."""

    def __init__(
        self, evidence: Evidence, restricted: bool, progress: Progress, others: tuple[str, ...]
    ) -> None:
        self.evidence, self._restricted, self._progress = evidence, restricted, progress
        self._others, self.weighed = others, 0
        self._latest: Candidate | None = None

    def step(self) -> Progress:
        self.weighed += 1
        return part(self._progress, 1 - 0.88 ** (self.weighed - 1), 1 - 0.88**self.weighed)

    def pause(self) -> Progress:
        return part(self._progress, *[1 - 0.88**self.weighed] * 2)

    def likelihood(self, transform: str, trend: str) -> Likelihood:
        return Likelihood(self.evidence, transform, trend, self._restricted, self._others)

    def first(self, transform: str, trend: str) -> Candidate:
        self._latest = first_candidate(self.likelihood(transform, trend), self.step(), self._latest)
        return self._latest

    def penalised(self, candidate: Candidate) -> Candidate:
        """The candidate, refitted with the penalty on a high sill. Trends are compared without
        it."""
        return refitted(candidate, candidate.likelihood.penalised(), self.pause())

    def forms(self, candidate: Candidate) -> list[Candidate]:
        """The candidate, and each anisotropic form of it that beats the one before."""
        kept = [candidate]
        for form in forms_for(candidate.likelihood):
            thin = self.evidence.samples.timed or spread_shares(candidate.likelihood)[1] < _THIN
            to_beat = math.inf if form == LAYERED else kept[-1].criterion
            shaped = with_form(kept[-1], form, self.step(), to_beat)
            ranges = shaped.model.structures[0].ranges[: 2 if form == ANISOTROPIC else 3]
            if form == LAYERED and thin:
                kept = [shaped]  # or else the close pairs down the holes would set every range
            elif max(ranges) > _LEAST_RATIO * min(ranges) and best_of([kept[-1], shaped]) is shaped:
                kept.append(shaped)
        return kept

    def grown(self, first: Candidate) -> Candidate:
        """The best family, anisotropy and number of structures on one scale."""
        if self.evidence.samples.place_count < _FEWEST_FOR_CHOICE:
            return first
        noise = pure_nugget(first, self.step(), first.criterion)
        # An ellipse may only compensate for the wrong family, so simpler forms are kept too.
        forms = self.forms(first)
        reach = forms[-1].criterion + _CLOSE_FORM * first.dispersion
        forms = [form for form in forms if form.criterion < reach]
        single, singles = best_of(forms), list(forms)
        for form, family in itertools.product(forms, (Spherical, Matern)):
            singles.append(with_family(form, family, self.step(), single.criterion))
            single = best_of([single, singles[-1]])
        shaped = next(form for form in forms if form.form == single.form)
        if not _beats_pure_nugget(single, noise):
            return noise
        reach = single.criterion + _CLOSE * (shaped.form == ISOTROPIC)
        double = best_of(
            [with_structures(shaped, two, self.step(), reach) for two in NESTED_FAMILIES]
        )
        if double.form == ISOTROPIC and double.criterion < reach:
            double = self.forms(double)[-1]
        if best_of([single, double]) is single:
            return nearest_the_points(single, singles)
        families = [type(structure) for structure in double.model.structures]
        triple = with_structures(double, [*families, families[-1]], self.step(), double.criterion)
        return best_of([double, triple])

    def completed(self, first: Candidate, trend: str, grow: bool) -> Candidate:
        """The best model on one scale. A trend is tested both before and after adding
        structures."""
        start = first
        if trend == "auto" and can_show_trend(first.likelihood):
            sloped = with_trend(first, "linear", self.step())
            start = sloped if prefers_trend(first, sloped) else first
        best = self.grown(self.penalised(start)) if grow else self.penalised(start)
        if start is first or not grow or not best.model.structures:
            return best
        level = with_trend(best, "constant", self.step())
        return best if prefers_trend(level, best) else self.penalised(level)

    def on_best_scale(
        self, names: list[str], trend: str, grow: bool
    ) -> tuple[Candidate, list[Note]]:
        """The best model over these transforms, and normal scores."""
        mean = "constant" if trend == "auto" else trend
        first, *others = sorted((self.first(name, mean) for name in names), key=_scale_criterion)
        if first.dispersion > _HEAVY_TAILED and suits_normal_scores(self.evidence.samples):
            scores = self.first(NormalScore.name, mean)
            if clearly_better(self.evidence, scores.model, first.model, self.pause()):
                return self.completed(scores, trend, grow), []
        best = self.completed(first, trend, grow)
        # The scale was chosen for the first model. What growing it gained may change that.
        gain = first.criterion - best.criterion if best.model.structures else 0.0
        for other in others:
            if _scale_criterion(other) < _scale_criterion(first) + gain:
                scale = self.likelihood(other.model.transform, best.model.trend).penalised()
                best = min(best, refitted(best, scale, self.step()), key=_scale_criterion)
        if best.model.transform == Log.name:
            return self._without_inflation(best, trend, grow)
        return best, []

    def _or_scores(self, logs: Candidate) -> Candidate:
        """The same structures for normal scores, if logarithms significantly overestimate."""
        if not worth_normal_scores(self.evidence, logs.model, self.pause(), standard_errors=2):
            return logs
        scale = self.likelihood(NormalScore.name, logs.model.trend).penalised()
        scores = refitted(logs, scale, self.step())
        bounded = with_capped_tail(logs.model, self.evidence.whole)
        better = clearly_better(self.evidence, scores.model, bounded, self.pause(), share=1)
        return scores if better else logs

    def _without_inflation(
        self, logs: Candidate, trend: str, grow: bool
    ) -> tuple[Candidate, list[Note]]:
        """The model for logs, unless its estimates would be absurd."""
        if not inflates_the_mean(self.evidence, logs.model, self.pause()):
            return self._or_scores(logs), []
        if trend == "auto" and logs.model.trend == "linear":
            level = self.penalised(with_trend(logs, "constant", self.step()))
            return self._without_inflation(level, trend, grow)
        scale = NormalScore if suits_normal_scores(self.evidence.samples) else SquareRoot
        text = (
            "Logarithms would give estimates several times the measured mean, so"
            f" {scale.plural} are used: check the highest and lowest results."
        )
        first = self.first(scale.name, logs.model.trend)
        return self.completed(first, trend, grow), [Note("log-inflates", text)]


def _beats_pure_nugget(candidate: Candidate, noise: Candidate) -> bool:
    """Whether a model with spatial structure has a lower AIC than the pure nugget."""
    pattern, flat = candidate.maximum, noise.maximum
    added = pattern.parameter_count - flat.parameter_count
    return pattern.log_likelihood - flat.log_likelihood > added


def _scale_criterion(candidate: Candidate) -> float:
    return candidate.deviance + _CLEARLY_SKEWED * candidate.model.transformed


def choose_model(
    evidence: Evidence,
    transform: str = "auto",
    trend: str = "auto",
    restricted: bool = True,
    progress: Progress = None,
    grow: bool = True,
    others: tuple[str, ...] = (),
    any_datum: bool = True,
) -> Choice:
    """Choose the transform and trend where they are `auto`, and if `grow` the structures too.

    For several variables, give the `transform`, and the `others` of those after the first.
    """
    thinning, searching, refitting = split(progress, 0, 7, 3)
    quick = evidence.thinned(SEARCH_SAMPLES, SEARCH_EXACT_UP_TO, thinning)
    search = _Search(quick, restricted, progress if quick is evidence else searching, others)
    notes: list[Note] = []
    if transform == "auto":
        best, notes = search.on_best_scale(
            possible_transforms(evidence.whole, any_datum), trend, grow
        )
    else:
        first = search.first(transform, "constant" if trend == "auto" else trend)
        best = search.completed(first, trend, grow)
    notes += few_samples(evidence.samples.variable(0))
    if quick is not evidence:
        final = Likelihood(evidence, best.model.transform, best.model.trend, restricted, others)
        best = refitted(best, final.penalised(), refitting)
    return Choice(best.maximum, _reason(best, search.weighed), tuple(notes), search.weighed)


def few_samples(samples: Samples) -> list[Note]:
    """A warning if there are too few measured values to trust any fit."""
    measured = measured_places(samples)
    if measured >= _FEWEST_FOR_CHOICE:
        return []
    what = counted(measured, "measured value" if samples.censored.any() else "sample")
    text = (
        f"A variogram from only {what} is very uncertain: treat the map and its intervals as"
        f" rough, and aim for at least {_FEWEST_FOR_CHOICE}."
    )
    return [Note("few-samples", text)]


def scale_in_words(model: Model) -> str:
    """What the model describes, such as `logarithms less a linear trend`."""
    return TRANSFORMS[model.transform].plural + " less a linear trend" * (model.trend == "linear")


def _reason(candidate: Candidate, weighed: int) -> str:
    model, samples = candidate.model, candidate.likelihood.evidence.samples
    scale = scale_in_words(model)
    if model.variable_count > 1:
        each = (scale_label(*named) for named in zip(model.transforms, samples.names))
        scale = ", ".join(each) + " together" + ", less a linear trend" * (model.trend == "linear")
    if not model.structures:
        return (
            f"Nearby samples are no more alike than distant ones, so the model for {scale} is a"
            " pure nugget."
        )
    first = model.structures[0]
    what = f"one {first.label} structure"
    if len(model.structures) > 1:
        what = f"{('two', 'three')[len(model.structures) - 2]} nested structures"
    if candidate.form == ISOTROPIC:
        how = "alike in all directions"
    elif candidate.form == LAYERED:
        how = "with a separate " + ("range in time" if samples.timed else "vertical range")
    elif candidate.form == TILTED:
        normal = axes(first.azimuth, first.dip, first.roll)[int(np.argmin(first.ranges))]
        towards, dip = bearing(normal if normal[2] > 0 else -normal)
        how = f"reaching furthest in a plane that dips {90 + dip:.0f}° towards {towards:.0f}°"
    else:
        along, across = first.ranges[:2]
        azimuth = round(first.azimuth + 90 * (across > along)) % 180
        ratio = number(max(along / across, across / along), 2)
        how = f"reaching {ratio} times as far along {azimuth}° as across"
    return f"Of {weighed} models tried, the choice is {what}, {how}, for {scale}."
