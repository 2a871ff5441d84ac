"""Models that the samples find plausible, drawn by Metropolis sampling of the REML likelihood.

The priors are those of the automatic fit, in `fitting/priors.py`. A structure's family and
smoothness stay as they are.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..fitting.evidence import gather
from ..fitting.likelihood import Likelihood
from ..fitting.priors import Priors
from ..fitting.space import ParameterSpace
from ..kriging.kriging import Kriging
from ..messages import Note, SillmarkError
from ..model.families import Exponential
from ..model.model import Model
from ..parallel import single_threaded_blas
from ..progress import Progress, part, report, split
from ..samples.samples import Samples

MODELS = 20
_MOST_SAMPLES, _EXACT_UP_TO = 1500, 500
_FEWEST = 6
_STEPS_A_PARAMETER = 300
_ACCEPTED = 0.27
_POOR_FIT = 5.0
"""A model whose log-likelihood is this far below the typical draw's is at odds with the data."""


@dataclass(frozen=True)
class PlausibleModels:
    """Equally likely models. Draw them once, and they serve any number of simulations."""

    models: tuple[Model, ...]
    notes: tuple[Note, ...] = ()


class _Posterior(ParameterSpace):
    """The posterior density over the free parameters."""

    def __init__(self, likelihood: Likelihood, model: Model, locked: Collection[str]) -> None:
        shapes = [f"{at}.{s.shape.name}" for at, s in enumerate(model.structures, 1) if s.shape]
        super().__init__(likelihood, model, [*locked, *shapes], walk=True)
        self._priors = Priors(likelihood)
        self.likelihood, self.start = likelihood, self.vector(model)

    def log_likelihood(self, model: Model) -> float:
        try:
            return self.likelihood.evaluate(model).value
        except np.linalg.LinAlgError:
            return -math.inf

    def density(self, vector: np.ndarray) -> float:
        """The logarithm of the posterior density, up to a constant."""
        if (vector < self.low).any() or (vector > self.high).any():
            return -math.inf
        model = self.model(vector)
        return self.log_likelihood(model) + self._priors.log_density(model)


def _metropolis(
    posterior: _Posterior, count: int, rng: np.random.Generator, progress: Progress
) -> list[Model]:
    """Vihola's robust adaptive Metropolis sampler. The first third of the chain is burn-in."""
    vector, size = posterior.start, len(posterior.start)
    proposal = np.eye(size) * min(8 / (size * len(posterior.likelihood.values)) ** 0.5, 1.0)
    steps = max(_STEPS_A_PARAMETER * size, 30 * count)
    kept = set(np.linspace(steps // 3, steps - 1, count).astype(int).tolist())
    density = posterior.density(vector)
    models: list[Model] = []
    for step in range(steps):
        report(progress, step / steps)
        if step == steps // 6 or (step in kept and len(models) % 4 == 0):
            stay = part(progress, step / steps, step / steps)
            posterior.likelihood = posterior.likelihood.propagated(posterior.model(vector), stay)
            density = posterior.density(vector)
        push = rng.standard_normal(size)
        move = proposal @ push
        proposed = posterior.density(vector + move)
        chance = math.exp(min(proposed - density, 0.0)) if proposed > -math.inf else 0.0
        if rng.uniform() < chance:
            vector, density = vector + move, proposed
        rate = min(size * (step + 2) ** (-2 / 3), 1.0) * (chance - _ACCEPTED)
        proposal = proposal + (math.sqrt(1 + rate) - 1) * np.outer(move, push) / (push @ push)
        if step in kept:
            models.append(posterior.model(vector))
    return models


def draw_models(
    samples: Samples,
    model: Model,
    count: int = MODELS,
    *,
    seed: int = 0,
    locked: Collection[str] = (),
    progress: Progress = None,
) -> PlausibleModels:
    """Draw plausible models with the structures, transform and trend of `model`.

    Its values are only the starting point, unless they are `locked`. A pure nugget gains an
    exponential structure, because the samples may have missed a real pattern.
    """
    if samples.variable_count > 1:
        raise SillmarkError(
            "Variogram uncertainty is available for one variable only. Turn it off, or leave out"
            " the secondary variables."
        )
    if samples.place_count < _FEWEST:
        raise SillmarkError(
            f"Variogram uncertainty needs samples at {_FEWEST} places or more. Turn it off, and"
            " treat the result as rough."
        )
    preparing, walking = split(progress, 0, 1)
    evidence = gather(samples, _MOST_SAMPLES, _EXACT_UP_TO, preparing)
    start = model = model.single()
    if not model.structures and "nugget" not in locked:
        weak = Exponential(model.total_sill / 10, evidence.whole.diagonal / 10)
        start = replace(model, structures=(weak,))
    with single_threaded_blas():
        likelihood = Likelihood(evidence, model.transform, model.trend)
        posterior = _Posterior(likelihood.propagated(model, preparing), start, locked)
        if not len(posterior.start):
            return PlausibleModels((model,) * count)
        models = _metropolis(posterior, count, np.random.default_rng([seed, 1]), walking)
        typical = np.median([posterior.log_likelihood(drawn) for drawn in models])
        if posterior.log_likelihood(model) > typical - _POOR_FIT:
            return PlausibleModels(tuple(models))
    text = (
        "The model fits the samples poorly, so the models drawn for variogram uncertainty differ"
        " greatly from it: fit it again, or lock the values that you know."
    )
    return PlausibleModels(tuple(models), (Note("poor-model", text),))


def with_uncertainty(
    kriging: Kriging,
    uncertainty: bool | PlausibleModels,
    seed: int,
    locked: Collection[str],
    progress: Progress,
) -> tuple[Kriging, tuple[Note, ...]]:
    """The kriging that a `model_uncertainty` argument asks for, and the notes on its models.

    An averaged model has its uncertainty in it already.
    """
    samples, model = kriging.samples, kriging.model
    if isinstance(uncertainty, PlausibleModels):
        if {(m.transform, m.trend) for m in uncertainty.models} != {(model.transform, model.trend)}:
            raise SillmarkError(
                "The drawn models have another transform or trend. Draw them again."
            )
        drawn = uncertainty
    elif uncertainty and not model.averaged:
        drawn = draw_models(samples, model, seed=seed, locked=locked, progress=progress)
    else:
        return kriging, ()
    return Kriging(samples, model.marked(drawn.models, model.tail), mean=kriging.mean), drawn.notes
