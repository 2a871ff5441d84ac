"""The models that an automatic fit weighs, each grown from a simpler one, and their criterion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model.families import Exponential
from ..model.model import Model
from ..model.structure import ANGLE_NAMES, RANGE_NAMES, SHAPES, Structure
from ..progress import Progress, split
from ..samples.transforms import TRANSFORMS
from .likelihood import Likelihood
from .maximise import Maximum, cold_starts, maximise, maximise_from
from .space import Ties

ISOTROPIC, LAYERED, ANISOTROPIC, TILTED = "isotropic", "layered", "anisotropic", "tilted"
"""Forms of anisotropy, which all structures share. Layered: only the vertical range differs."""
_RIPPLE = 10.0
"""By how much the criterion may differ between peaks of one structure's likelihood."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fit, its form of anisotropy, and the `Likelihood.dispersion` of the model it grew from."""

    maximum: Maximum
    form: str = ISOTROPIC
    dispersion: float = 1.0

    @property
    def model(self) -> Model:
        return self.maximum.model

    @property
    def likelihood(self) -> Likelihood:
        return self.maximum.likelihood

    @property
    def deviance(self) -> float:
        """−2 × the log-likelihood of the values in their own units, whatever the scale."""
        return -2 * (self.maximum.log_likelihood + jacobian(self.likelihood))

    @property
    def criterion(self) -> float:
        """Hannan and Quinn's information criterion: lower is better.

        Its penalty for a parameter is higher than that of AIC, which often mistakes noise for
        structure. The penalty rises with the dispersion, so that a few outliers cannot justify an
        ellipse. An ellipse has the further penalty (log ratio)², because a very narrow one can fit
        few samples by chance.

        The entries of sill matrices have only the penalty of AIC. A needless structure does the map
        little harm, but with one too few, all the variables must share a range.
        """
        count, used = len(self.likelihood.evidence.samples), self.maximum.parameter_count
        penalty = max(2 * math.log(math.log(count)), 2) * count / max(count - used - 1, 1)
        ranges = self.model.structures[0].ranges if self.form in (ANISOTROPIC, TILTED) else (1, 1)
        size = self.model.variable_count
        entries = (size > 1) * (len(self.model.structures) + 1) * size * (size + 1) // 2
        penalties = penalty * (used - entries) + math.log(ranges[0] / ranges[1]) ** 2
        return self.deviance + 2 * entries + penalties * self.dispersion


def jacobian(likelihood: Likelihood) -> float:
    """The log-Jacobian, which converts a log-density on the model's scale to the data's units.

    A censored value contributes a probability, which needs no Jacobian, and REML has one density
    fewer for each drift column. Normal scores have no smooth slope, so they cannot be compared with
    other scales. The scales of several variables are chosen beforehand.
    """
    kind, samples = TRANSFORMS[likelihood.transform], likelihood.evidence.samples
    if kind.identity or kind.needs_samples or samples.variable_count > 1:
        return 0.0
    slopes = kind().log_slope(samples.values)[~samples.censored]
    return float(slopes.mean()) * (
        len(slopes) - likelihood.restricted * likelihood.columns.shape[1]
    )


def best_of(candidates: Sequence[Candidate]) -> Candidate:
    """The lowest criterion; or an earlier one that is as good but for the optimiser's tolerance."""
    lowest = min(candidate.criterion for candidate in candidates)
    return next(candidate for candidate in candidates if candidate.criterion <= lowest + 0.05)


def _constraints(model: Model, form: str) -> tuple[list[str], Ties]:
    """Smoothness stays as it is, ellipsoids stay level unless tilted, and all share one shape."""
    held = (*SHAPES, *{LAYERED: ANGLE_NAMES, TILTED: ()}.get(form, ("dip", "roll")))
    locked, ties = [], {}
    for name in model.parameters():
        at, _, kind = name.partition(".")
        if kind in held:
            locked.append(name)
        elif kind == "minor_range" and form == LAYERED:
            ties[name] = {f"{at}.range": 1.0}
        elif at != "1" and kind in RANGE_NAMES[1:]:
            ties[name] = {f"{at}.range": 1.0, f"1.{kind}": 1.0, "1.range": -1.0}
        elif at != "1" and kind in ANGLE_NAMES:
            ties[name] = {f"1.{kind}": 1.0}
    return locked, ties


def _grown(
    parent: Candidate, starts: list[Model], form: str, progress: Progress, to_beat: float = math.inf
) -> Candidate:
    """Fit from these starts. The fit stops early if its criterion cannot fall to `to_beat`."""

    def shortfall(maximum: Maximum) -> float:
        return (replace(parent, maximum=maximum, form=form).criterion - to_beat) / 2

    locked, ties = _constraints(starts[0], form)
    maximum = maximise_from(parent.likelihood, starts, locked, progress, ties, shortfall=shortfall)
    return replace(parent, maximum=maximum, form=form)


def first_candidate(
    likelihood: Likelihood, progress: Progress = None, like: Candidate | None = None
) -> Candidate:
    """A nugget and one isotropic exponential structure. That of another scale is a good start."""
    starts = cold_starts(likelihood, Exponential().as_model(), ())
    if like:
        starts.append(like.model.scaled(likelihood.variance / like.likelihood.variance))
    maximum = maximise_from(likelihood, starts, progress=progress)
    return Candidate(maximum, ISOTROPIC, maximum.likelihood.dispersion(maximum.model))


def pure_nugget(
    candidate: Candidate, progress: Progress = None, to_beat: float = math.inf
) -> Candidate:
    starts = cold_starts(candidate.likelihood, Model(nugget=1.0), ())
    return _grown(candidate, starts, ISOTROPIC, progress, to_beat)


def refitted(candidate: Candidate, likelihood: Likelihood, progress: Progress = None) -> Candidate:
    """The same structures, for other evidence, another trend or another scale."""
    model = candidate.model
    if likelihood.transform != model.transform:
        model = model.scaled(likelihood.variance / candidate.likelihood.variance)
    locked, ties = _constraints(model, candidate.form)
    likelihood = likelihood.starting_from(candidate.likelihood)
    return replace(candidate, maximum=maximise(likelihood, model, locked, progress, ties))


def _like(family: type[Structure], old: Structure, sill: Any, stretch: float) -> Structure:
    ranges = tuple(length * stretch for length in old.ranges)
    return family(sill, ranges, old.azimuth, old.dip, old.roll)


def with_family(
    candidate: Candidate,
    family: type[Structure],
    progress: Progress = None,
    to_beat: float = math.inf,
) -> Candidate:
    """A candidate of one structure, with another family in its place."""
    model, old = candidate.model, candidate.model.structures[0]
    sill = np.array(old.sill)
    moved = 0.1 * sill * family().smooth  # a smooth family needs more of a nugget
    starts = [
        replace(
            model,
            nugget=model.nugget + share * moved,
            structures=(_like(family, old, sill - share * moved, stretch),),
        )
        for stretch in (0.3, 0.45, 0.67, 1.0)
        for share in (0.1, 1)
    ]
    climbing, hopping = split(progress, 3, 1)
    found = _grown(candidate, starts, candidate.form, climbing, to_beat)
    if not family().compact or found.criterion > to_beat + _RIPPLE:
        return found
    # The likelihood has several peaks along the ridge on which the variogram keeps its slope.
    old = found.model.structures[0]
    starts = [
        replace(
            found.model, structures=(_like(family, old, np.array(old.sill) * stretch, stretch),)
        )
        for stretch in (0.65, 0.8, 1.25, 1.55)
    ]
    to_beat = min(to_beat, found.criterion - 1)  # a climb back to the same peak need not end
    return best_of([found, _grown(candidate, starts, candidate.form, hopping, to_beat)])


def with_structures(
    candidate: Candidate,
    families: Sequence[type[Structure]],
    progress: Progress = None,
    to_beat: float = math.inf,
) -> Candidate:
    """The candidate with one more structure, split from one of its structures or from its nugget.

    The result has these families, from the shortest range to the longest.
    """
    model, evidence = candidate.model, candidate.likelihood.evidence
    nugget: Any = np.array(model.nugget)
    shape = model.structures[0]
    parts = [(s.ranges[0], np.array(s.sill)) for s in model.structures]
    choices = []
    for at, (length, sill) in enumerate(parts):
        others = parts[:at] + parts[at + 1 :]
        for short, long, share in ((0.3, 1.5, 0.3), (0.1, 1, 0.15), (0.6, 4, 0.6)):
            halves = [(length * short, sill * share), (length * long, sill * (1 - share))]
            choices.append((nugget, others + halves))
    for length in np.geomspace(2 * evidence.shortest, min(r for r, _ in parts) / 3, 3):
        taken = 0.6 * nugget + 0.1 * parts[0][1]
        choices.append((0.4 * nugget, [(length, taken), *((r, 0.8 * s) for r, s in parts)]))
    starts = [
        replace(
            model,
            nugget=rest,
            structures=tuple(
                _like(family, shape, sill, min(length, evidence.longest) / shape.ranges[0])
                for family, (length, sill) in zip(
                    families, sorted(chosen, key=lambda part: part[0])
                )
            ),
        )
        for rest, chosen in choices
    ]
    return _grown(candidate, starts, candidate.form, progress, to_beat)


def with_form(
    candidate: Candidate, form: str, progress: Progress = None, to_beat: float = math.inf
) -> Candidate:
    """The same structures, flattened into layers, stretched along some azimuth, or tilted."""
    model = candidate.model
    shapes: list[tuple[tuple[float, ...], dict[str, float]]]
    if form == LAYERED:
        site = candidate.likelihood.evidence.whole.diagonal / model.structures[0].ranges[0]
        widths = (1, 3, 10, site / 30, site / 10)
        shapes = [((wide, wide, thin), {}) for wide in widths for thin in (1, 0.3, 0.1)]
    elif form == ANISOTROPIC:
        shapes = [((1.4, 0.7, 1), {"azimuth": azimuth}) for azimuth in range(0, 180, 30)]
    else:
        factors = (1.5, 1.3, 0.5) if candidate.form == ISOTROPIC else (1.05, 0.95, 1)
        shapes = [
            (factors, {"dip": tilt * math.cos(turn), "roll": tilt * math.sin(turn)})
            for tilt in (0, 5, 15, 40)
            for turn in np.arange(6) * math.pi / 3
        ]
    dimension = candidate.likelihood.evidence.samples.dimension

    def reshaped(structure: Structure, factors: Sequence[float], angles: Any) -> Structure:
        ranges = np.resize(structure.ranges, dimension) * factors[:dimension]
        return replace(structure, ranges=tuple(ranges), **angles)

    starts = [
        replace(model, structures=tuple(reshaped(s, *shape) for s in model.structures))
        for shape in shapes
    ]
    return _grown(candidate, starts, form, progress, to_beat)


def spread_shares(likelihood: Likelihood) -> tuple[float, float]:
    """The site's width, and its depth, as shares of its length. Samples on a line have no width."""
    points = likelihood.evidence.samples.coordinates
    width, length = np.sqrt(np.abs(np.linalg.eigvalsh(np.cov(points[:, :2].T))))
    depth = float(points[:, 2].std()) if points.shape[1] == 3 else 0.0
    length = max(length, depth)
    return float(width / length), depth / length


def forms_for(likelihood: Likelihood) -> list[str]:
    """The forms of anisotropy that the places of the samples could show, simplest first."""
    width, depth = spread_shares(likelihood)
    if likelihood.evidence.samples.timed and depth > 1e-9:
        return [LAYERED, ANISOTROPIC][: 1 + (width >= 1e-3)]
    if width < 1e-3:
        return []
    return [LAYERED, ANISOTROPIC, TILTED] if depth > 1e-9 else [ANISOTROPIC]
