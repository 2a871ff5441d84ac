"""What is profiled: each parameter, each ellipse's elongation, and the curve at a lag."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from ..fitting.likelihood import Likelihood
from ..fitting.space import sills_and_geometry
from ..model.model import Model
from ..model.structure import ANGLE_NAMES
from .constraints import curve_constraint, elongation, log_sum, range_constraint
from .profile import Quantity

_SMALL_SILL, _LARGE_SILL = 0.05, 1e3
"""Sills are profiled as log(sill + small), in units of the variance, so zero is within reach."""
_MOST_ELONGATED = 100.0


def parameter_quantities(
    given: Model, best: Model, locked: Collection[str], likelihood: Likelihood
) -> dict[str, Quantity]:
    """By the names of `Model.parameters`, and also `1.ratio` and so on for each ellipse. With
    replicates there is `origin` too: the nugget and the error together."""
    sills, geometry = sills_and_geometry(likelihood.evidence, given, locked)
    names = [name for name in given.parameters() if name in (*sills, *geometry.names)]
    quantities = {}
    for name in names:
        position, _, kind = name.rpartition(".")
        owner = int(position or 0)
        if name in sills:
            quantities[name] = _logarithmic(name, owner, likelihood.variance)
        elif kind in ANGLE_NAMES:
            quantities[name] = _angular(
                name, owner, best.parameters()[name], given.parameters()[name]
            )
        else:
            quantities[name] = _positive(name, owner, geometry.limits(name))
        if kind == "minor_range" and (weights := elongation(given, owner)):
            quantities[f"{owner}.ratio"] = _ratio(owner, weights)
        if name == "error" and "nugget" in names:
            offset = np.full(2, 1e-30 * likelihood.evidence.shortest)
            quantities["origin"] = curve_quantity(offset, ["nugget", "error"], likelihood)
    return quantities


def _logarithmic(name: str, owner: int, variance: float) -> Quantity:
    small = _SMALL_SILL * variance * (0.01 if name == "error" else 1)

    def back(place: float) -> float:
        return max(small * math.expm1(place), 0.0)

    return Quantity(
        lambda model: math.log1p(model.parameters()[name] / small),
        lambda model, to: model.with_parameters({name: back(to)}),
        back,
        (0.0, math.log(_LARGE_SILL * variance / small)),
        name,
        owner=owner,
    )


def _positive(name: str, owner: int, limits: tuple[float, float]) -> Quantity:
    return Quantity(
        lambda model: math.log(model.parameters()[name]),
        lambda model, to: model.with_parameters({name: math.exp(to)}),
        math.exp,
        (math.log(limits[0]), math.log(limits[1])),
        name,
        owner=owner,
    )


def _angular(name: str, owner: int, best: float, given: float) -> Quantity:
    """The turn from the best angle. An axis is the same after half a turn, so the ends are
    quoted on the side nearest the given angle, and may pass 0° or 180°."""
    centre = given + (best - given + 90) % 180 - 90
    return Quantity(
        lambda model: math.radians((model.parameters()[name] - centre + 90) % 180 - 90),
        lambda model, to: model.with_parameters({name: centre + math.degrees(to)}),
        lambda turn: centre + min(max(math.degrees(turn), -90), 90),
        (-1.5, 1.5),
        name,
        owner=owner,
        step=0.15,
    )


def _ratio(owner: int, weights: dict[str, float]) -> Quantity:
    def move(model: Model, to: float) -> Model:
        name = f"{owner}.minor_range"
        factor = math.exp((to - log_sum(model, weights)) * weights[name])
        return model.with_parameters({name: model.parameters()[name] * factor})

    return Quantity(
        lambda model: log_sum(model, weights),
        move,
        lambda place: math.exp(max(place, 0.0)),
        (0.0, math.log(_MOST_ELONGATED)),
        constraint=lambda to: range_constraint(weights, to - 0.05 * (to < 0.02)),
        owner=owner,
    )


def curve_quantity(offset: np.ndarray, sills: Collection[str], likelihood: Likelihood) -> Quantity:
    """γ at one offset. A step towards a new value starts by scaling these `sills`."""
    small = _SMALL_SILL * likelihood.variance
    spread = (2 / len(likelihood.evidence.samples)) ** 0.5  # of a variance's logarithm, at least

    def read(model: Model) -> float:
        return math.log(float(model.semivariance(offset)[0]) + small)

    def move(model: Model, to: float) -> Model:
        factor, values = math.exp(to - read(model)), model.parameters()
        return model.with_parameters({name: values[name] * factor for name in sills})

    return Quantity(
        read,
        move,
        lambda place: max(math.exp(place) - small, 0.0),
        (math.log(small), math.log(_LARGE_SILL * likelihood.variance)),
        constraint=lambda to: curve_constraint(offset, small, to, spread / 2),
        step=3 * spread,
    )
