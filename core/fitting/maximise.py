"""Maximum-likelihood fitting, from a given start or from the best of many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Callable

import numpy as np

from ..messages import SillmarkError
from ..model.model import Model
from ..model.sills import primary_sill, rounded_sill
from ..parallel import single_threaded_blas
from ..progress import Progress, part, report, staged
from .climb import Foothold, climb
from .likelihood import Likelihood
from .parameters import (
    rounded,
    tidied,
    widened,
    with_power_ranges,
)
from .space import ParameterSpace, Ties, sills_and_geometry

_TOLERANCE, _WITH_CENSORED = 0.005, 0.02
"""A climb ends when a step promises less log-likelihood than this."""
_HOPELESS = 10
"""It also ends when its shortfall would take more than so many such steps to make up."""
_MOST_STEPS = 40
_ON_THE_WAY, _AT_THE_TOP = 0.05, 0.005
"""The tolerance of the pseudo-observations at each step, and at the last step."""
_ROUGHNESS = 2e-3


@dataclass(frozen=True, eq=False)
class Maximum:
    """A fitted model, its log-likelihood, and the likelihood with that model's
    pseudo-observations."""

    model: Model
    log_likelihood: float
    parameter_count: int
    likelihood: Likelihood

    @property
    def roughness(self) -> float:
        """The possible error of the log-likelihood, while the pseudo-observations are
        approximate."""
        return _ROUGHNESS * int(self.likelihood.evidence.samples.censored.sum())

    def presented(self, locked: Collection[str] = ()) -> Model:
        """The model as people write it, with its fitted values rounded."""
        model = self.model
        if self.likelihood.evidence.replicated and "error" not in locked:
            model = replace(model, error=rounded_sill(model.error, 4))
        return rounded(tidied(model, locked), locked)


Shortfall = Callable[[Maximum], float]
"""How much log-likelihood a model must still gain to be of any use."""


def maximise(
    likelihood: Likelihood,
    start: Model,
    locked: Collection[str] = (),
    progress: Progress = None,
    ties: Ties | None = None,
    shortfall: Shortfall = lambda _: 0.0,
) -> Maximum:
    """Maximise the likelihood from `start`, whose `locked` parameters stay as they are."""
    start = replace(
        start,
        transform=likelihood.transform,
        trend=likelihood.trend,
        secondary_transforms=likelihood.secondary_transforms,
    )
    space = ParameterSpace(likelihood, start, locked, ties)
    with single_threaded_blas():
        try:
            best = Maximum(start, -math.inf, len(space.low), likelihood)
            if space.names:
                best = _ascend(best, space, progress, shortfall)
            if not space.names or (likelihood.has_censored and shortfall(best) < best.roughness):
                report(progress, 1)
                propagated, result = best.likelihood.visit(
                    best.model, (), part(progress, 1, 1), _AT_THE_TOP
                )
                best = replace(best, log_likelihood=result.value, likelihood=propagated)
            return _without_tiny_nugget(best) if "nugget" in space.names else best
        except np.linalg.LinAlgError:
            raise SillmarkError(
                "The model is too smooth for samples this close together, so it has no"
                " likelihood. Unlock the nugget, or raise it."
            ) from None


def _ascend(
    start: Maximum, space: ParameterSpace, progress: Progress, shortfall: Shortfall
) -> Maximum:
    """Maximise. Any pseudo-observations are updated at each step, from those of the best model."""
    steps = itertools.count()

    def visit(vector: np.ndarray, near: Maximum) -> Foothold[Maximum]:
        done, model = 1 - 0.75 ** next(steps), space.model(vector)
        report(progress, done)
        stage = part(progress, done, done)
        propagated, result = near.likelihood.visit(model, space.names, stage, _ON_THE_WAY)
        derivatives = space.derivatives(vector, result.gradient, result.information)
        found = Maximum(model, result.value, len(vector), propagated)
        return Foothold(vector, result.value, *derivatives, found)

    def tolerance(found: Maximum) -> float:
        least = _WITH_CENSORED if found.likelihood.has_censored else _TOLERANCE
        return max(least, shortfall(found) / _HOPELESS)

    first = visit(space.vector(start.model), start)
    most = _MOST_STEPS * start.model.variable_count
    return climb(visit, first, space.low, space.high, tolerance, most, start.roughness).found


def _without_tiny_nugget(best: Maximum) -> Maximum:
    """A climb often stops just short of a zero nugget. Make it zero if that is as likely."""
    if best.model.variable_count > 1:
        return best
    if not 0 < primary_sill(best.model.nugget) < 1e-3 * best.model.total_sill:
        return best
    model = replace(best.model, nugget=0.0)
    with suppress(np.linalg.LinAlgError):
        value = best.likelihood.evaluate(model).value
        if value > best.log_likelihood - _TOLERANCE:
            return replace(best, model=model, log_likelihood=value)
    return best


def maximise_from(
    likelihood: Likelihood,
    starts: Iterable[Model],
    locked: Collection[str] = (),
    progress: Progress = None,
    ties: Ties | None = None,
    climbs: int = 1,
    shortfall: Shortfall = lambda _: 0.0,
) -> Maximum:
    """Maximise from each of the `climbs` most likely starts, and return the best result."""
    chosen = list(dict.fromkeys(starts))
    # The likelihood of a compact structure has many peaks, which only all the groups tell apart.
    rippled = any(structure.compact for structure in chosen[0].structures)
    glance = likelihood if rippled else likelihood.at_a_glance()

    def height(start: Model) -> float:
        report(progress, 0)
        try:
            return glance.evaluate(start).value
        except np.linalg.LinAlgError:
            return -math.inf

    with single_threaded_blas():
        if len(chosen) > 1:
            chosen = sorted(chosen, key=height, reverse=True)[:climbs]
    found = [
        maximise(likelihood, start, locked, s, ties, shortfall)
        for start, s in staged(progress, chosen)
    ]
    return max(found, key=lambda maximum: round(maximum.log_likelihood, 2))


def cold_starts(likelihood: Likelihood, template: Model, locked: Collection[str]) -> list[Model]:
    """Starts that take nothing from the template but its structures and what is locked."""
    evidence = likelihood.evidence
    diagonal = evidence.whole.diagonal
    template = widened(with_power_ranges(template, locked, diagonal / 3), likelihood.covariance)
    sills, geometry = sills_and_geometry(evidence, template, locked)
    shares = {name: 0.8 / max(len(template.structures), 1) for name in sills}
    shares["nugget"] = 0.2 if template.structures else 1.0
    matrices = {name: shares[name] * likelihood.covariance for name in sills}
    if "error" in matrices:
        matrices["error"] = 0.1 * np.diag(likelihood.variances * evidence.replicated_variables)
    template = template.with_parameters(matrices)
    first = min(max(3 * evidence.shortest, diagonal / 100), diagonal / 5)
    rungs = 6 if len(template.structures) < 2 else 5
    vectors = geometry.starts(first, diagonal, rungs, most=60, flattened=True)
    return [template.with_parameters(geometry.values(vector)) for vector in vectors]
