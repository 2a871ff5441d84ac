"""The model of greatest likelihood: a climb from a warm start, or from the best of many."""

from __future__ import annotations

import itertools
import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from ..messages import SillmarkError
from ..model.model import Model
from ..model.sills import primary_sill, rounded_sill
from ..parallel import single_threaded_blas
from ..progress import Progress, part, report, split
from .likelihood import Likelihood
from .parameters import (
    rounded,
    tidied,
    widened,
    with_power_ranges,
)
from .space import ParameterSpace, Ties, sills_and_geometry

_PATIENCE, _TOLERANCE = 3, 0.01
"""A climb ends when so many steps in all gain less log-likelihood than this."""
_MOST_EVALUATIONS = 80
_MOST_ROUNDS, _ROUND_TOLERANCE = 12, 0.02
"""Of climbing and settling the bounds in turn."""


@dataclass(frozen=True, eq=False)
class Maximum:
    """A fitted model, its log-likelihood, and the likelihood as settled for it."""

    model: Model
    log_likelihood: float
    parameter_count: int
    likelihood: Likelihood

    def presented(self, locked: Collection[str] = ()) -> Model:
        """The model as people write it, with its fitted values rounded."""
        model = self.model
        if self.likelihood.evidence.replicated and "error" not in locked:
            model = replace(model, error=rounded_sill(model.error, 4))
        return rounded(tidied(model, locked), locked)


def maximise(
    likelihood: Likelihood,
    start: Model,
    locked: Collection[str] = (),
    progress: Progress = None,
    ties: Ties | None = None,
) -> Maximum:
    """Climb from `start`, whose `locked` parameters stay as they are."""
    start = replace(
        start,
        transform=likelihood.transform,
        trend=likelihood.trend,
        secondary_transforms=likelihood.secondary_transforms,
    )
    space = ParameterSpace(likelihood, start, locked, ties)
    with single_threaded_blas():
        try:
            if not space.names:
                return _settled(likelihood, start, 0, part(progress, 0, 0))
            return _ascend(likelihood, space, space.vector(start), progress)
        except np.linalg.LinAlgError:
            raise SillmarkError(
                "The model is too smooth for samples this close together, so it has no"
                " likelihood. Unlock the nugget, or raise it."
            ) from None


def _ascend(
    likelihood: Likelihood, space: ParameterSpace, vector: np.ndarray, progress: Progress
) -> Maximum:
    """Climb with the stand-ins of any bounds held, settle them anew, and so on.

    Stand-ins hold only near their own model, so a climb may overshoot. It is then cut back.
    """
    best = _settled(likelihood, space.model(vector), len(vector), part(progress, 0, 0))
    for done in range(_MOST_ROUNDS):
        stage = part(progress, 1 - 0.5**done, 1 - 0.5 ** (done + 1))
        top, promised = _climb(best.likelihood, space, vector, stage)
        if not likelihood.has_bounds:
            value = best.log_likelihood + promised
            best = replace(best, model=space.model(top), log_likelihood=value)
            break
        for share in (1, 0.5, 0.2):
            trial = vector + share * (top - vector)
            found = _settled(best.likelihood, space.model(trial), len(vector), part(stage, 1, 1))
            gain = found.log_likelihood - best.log_likelihood
            if gain > 0 or promised < _ROUND_TOLERANCE:
                break
        if gain > 0:
            best, vector = found, trial
        if gain < _ROUND_TOLERANCE:
            break
    plain = best.model.variable_count == 1
    return _without_trace(best) if plain and "nugget" in space.names else best


def _without_trace(best: Maximum) -> Maximum:
    """A climb often stops just short of a zero nugget. Make it zero if that is as likely."""
    if not 0 < primary_sill(best.model.nugget) < 1e-3 * best.model.total_sill:
        return best
    model = replace(best.model, nugget=0.0)
    with suppress(np.linalg.LinAlgError):
        value = best.likelihood.evaluate(model).value
        if value > best.log_likelihood - _TOLERANCE:
            return replace(best, model=model, log_likelihood=value)
    return best


def _settled(likelihood: Likelihood, model: Model, count: int, progress: Progress) -> Maximum:
    report(progress, 0)
    likelihood = likelihood.settled(model, progress)
    return Maximum(model, likelihood.evaluate(model).value, count, likelihood)


class _Arrived(Exception):
    """Ends a climb. One small gain is not enough, since a narrow ridge gives those too."""


def _climb(
    likelihood: Likelihood, space: ParameterSpace, start: np.ndarray, progress: Progress
) -> tuple[np.ndarray, float]:
    """The top and the gain, by L-BFGS-B, scaled so that its first step is of a fair size."""
    scale, units = max(len(likelihood.evidence.samples) / 8, 4), space.units(start)
    rising: list[tuple[float, np.ndarray]] = []
    calls = itertools.count()

    def loss(steps: np.ndarray) -> tuple[float, np.ndarray]:
        report(progress, 1 - 0.93 ** next(calls))
        model = space.model(steps * units)
        try:
            result = likelihood.evaluate(model, space.names)
        except np.linalg.LinAlgError:
            return 10.0, np.zeros(len(steps))
        if not rising or result.value > rising[-1][0]:
            rising.append((result.value, steps * units))
        if len(rising) > _PATIENCE and rising[-1][0] - rising[-1 - _PATIENCE][0] < _TOLERANCE:
            raise _Arrived
        slope = space.gradient(steps * units, result.gradient) * units
        return (rising[0][0] - result.value) / scale, -slope / scale

    options = {
        "ftol": 1e-3 * _TOLERANCE / scale,
        "gtol": 2 * _TOLERANCE / scale,
        "maxfun": _MOST_EVALUATIONS * len(likelihood.variances),
        "maxcor": 20,
        "maxls": 8,
    }
    bounds = list(zip(space.low / units, space.high / units))
    with suppress(_Arrived):
        minimize(loss, start / units, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return rising[-1][1], rising[-1][0] - rising[0][0]


def maximise_from(
    likelihood: Likelihood,
    starts: Iterable[Model],
    locked: Collection[str] = (),
    progress: Progress = None,
    ties: Ties | None = None,
    climbs: int = 1,
) -> Maximum:
    """The highest of `climbs` climbs, from the likeliest of the starts."""

    def height(start: Model) -> float:
        report(progress, 0)
        try:
            return likelihood.evaluate(start).value
        except np.linalg.LinAlgError:
            return -math.inf

    with single_threaded_blas():
        chosen = sorted(dict.fromkeys(starts), key=height, reverse=True)[:climbs]
    stages = split(progress, *[1] * len(chosen))
    found = [maximise(likelihood, start, locked, s, ties) for start, s in zip(chosen, stages)]
    return max(found, key=lambda maximum: round(maximum.log_likelihood, 2))


def cold_starts(likelihood: Likelihood, template: Model, locked: Collection[str]) -> list[Model]:
    """Starts that take nothing from the template but its structures and what is locked."""
    evidence = likelihood.evidence
    diagonal = evidence.whole.diagonal
    template = widened(with_power_ranges(template, locked, diagonal / 3), likelihood.covariance)
    sills, geometry = sills_and_geometry(evidence, template, locked)
    shares = {name: 0.8 / max(len(template.structures), 1) for name in sills} | {"nugget": 0.2}
    matrices = {name: shares[name] * likelihood.covariance for name in sills}
    if "error" in matrices:
        matrices["error"] = 0.1 * np.diag(likelihood.variances * evidence.replicated_variables)
    template = template.with_parameters(matrices)
    first = min(max(3 * evidence.shortest, diagonal / 100), diagonal / 5)
    rungs = 6 if len(template.structures) < 2 else 5
    vectors = geometry.starts(first, diagonal, rungs, most=60, flattened=True)
    return [template.with_parameters(geometry.values(vector)) for vector in vectors]
