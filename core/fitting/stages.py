"""A nested fit shown one term at a time, and made-up variograms on which to practise it."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..messages import SillmarkError
from ..model.families import Spherical
from ..model.model import Model
from ..model.sills import primary_sill
from ..variogram.curves import Curve, EmpiricalVariogram, model_curve
from ..variogram.empirical import make_directions
from .least_squares import fit_least_squares, observed_levels, weighted_error
from .parameters import shortest_first

PRACTICE_TRUTH = Model((Spherical(0.30, 0.10), Spherical(0.45, 0.55)), nugget=0.10)
_PRACTICE_LAGS, _PRACTICE_PAIRS = 40, 200


@dataclass(frozen=True)
class Stage:
    """The `model` so far, its `weighted_error`, and the share of the variogram's weighted sum of
    squares that it has `explained`."""

    name: str
    model: Model
    weighted_error: float
    explained: float


def fit_stages(
    empirical: EmpiricalVariogram, template: Model, locked: Collection[str] = ()
) -> tuple[Stage, ...]:
    """The least-squares fit, built up from the nugget through its structures, shortest first.

    All terms are fitted together, since a short structure fitted alone would stretch to cover the
    long one. So no stage undoes an earlier one, and the last is the whole fit. While every sill so
    far is zero there is no model, and no stage. Of several variables, it shows the first.
    """
    whole = fit_least_squares(empirical, template, locked)
    structures = whole.structures
    order = sorted(range(len(structures)), key=lambda at: shortest_first(structures[at]))
    stages = []
    for count, name in enumerate(["Nugget", *_names(len(order))]):
        so_far = tuple(structures[at] for at in sorted(order[:count]))
        if whole.origin or any(primary_sill(structure.sill) for structure in so_far):
            model = replace(whole, structures=so_far)
            error = weighted_error(empirical, model)
            stages.append(Stage(name, model, error, max(1 - error**2, 0.0)))
    return tuple(stages)


def _names(count: int) -> list[str]:
    if count < 2:
        return ["Structure"] * count
    middle = ["Middle structure"] if count == 3 else [f"Structure {n}" for n in range(2, count)]
    return ["Short structure", *middle, "Long structure"]


def practice_start(truth: Model, empirical: EmpiricalVariogram) -> Model:
    """Somewhere to begin by eye: the truth's families, with values that give none of it away."""
    count = len(truth.structures)
    sill = float(f"{observed_levels(empirical).max() / (2 * count + 2):.2g}")
    structures = tuple(
        type(structure)(sill, float(f"{empirical.max_lag * (at + 1) / (count + 0.2):.2g}"))
        for at, structure in enumerate(truth.structures)
    )
    return Model(structures, sill, transform=truth.transform, trend=truth.trend)


def practice_variogram(
    truth: Model = PRACTICE_TRUTH, seed: int = 0, noise: float = 0.04
) -> EmpiricalVariogram:
    """The truth's curve to well beyond its longest range, in four directions if it is anisotropic.

    Each point is off by a random factor, whose relative standard deviation is about `noise`.
    """
    if not 0 <= noise <= 1:
        raise SillmarkError("The noise is a share of the semivariance. Use a value from 0 to 1.")
    lengths = [length for s in truth.structures for length in s.ranges if math.isfinite(length)]
    width = float(f"{1.5 * max(lengths, default=1.0) / _PRACTICE_LAGS:.2g}")
    lags = (np.arange(_PRACTICE_LAGS) + 0.5) * width
    rng, curves = np.random.default_rng(seed), []
    for direction in make_directions((0, 45, 90, 135) if truth.anisotropic else None):
        factors = np.exp(noise * rng.standard_normal(len(lags)) - noise**2 / 2)
        noisy = model_curve(truth, direction, lags, 2) * factors
        curves.append(Curve(direction, lags, np.full(len(lags), _PRACTICE_PAIRS), noisy))
    return EmpiricalVariogram(
        tuple(curves),
        truth.total_sill,
        width,
        width * _PRACTICE_LAGS,
        transform=truth.transform,
        trend=truth.trend,
    )
