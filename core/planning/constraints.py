"""Soft constraints on a model. Half of each squared violation is taken from the log-likelihood."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Callable

import numpy as np

from ..model.model import Model
from ..model.structure import RANGE_NAMES

Constraint = Callable[[Model, Sequence[str]], tuple[float, np.ndarray]]
"""Gives a model's violation, and its derivative by each of the named parameters."""

_SLACK = 0.1
"""A constraint on ranges has a violation of 1 when they are wrong by this fraction."""


def log_sum(model: Model, weights: Mapping[str, float]) -> float:
    """A weighted sum of the logarithms of some ranges, or other positive parameters."""
    values = model.parameters()
    return sum(weight * math.log(values[name]) for name, weight in weights.items())


def range_constraint(
    weights: Mapping[str, float], target: float, one_sided: bool = False
) -> Constraint:
    """Holds a `log_sum` at `target`, or if `one_sided` at or above it."""

    def constraint(model: Model, names: Sequence[str]) -> tuple[float, np.ndarray]:
        violation, values = (log_sum(model, weights) - target) / _SLACK, model.parameters()
        rates = [weights[name] / values[name] if name in weights else 0.0 for name in names]
        return min(violation, 0.0) if one_sided else violation, np.array(rates) / _SLACK

    return constraint


def semivariance_rates(model: Model, offsets: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """The derivative of γ at each offset by each named parameter: one row a parameter."""
    rates = np.ones((len(names), *offsets.shape[:-1]))
    for row, name in enumerate(names):
        position, _, kind = name.partition(".")
        if name == "nugget":
            rates[row] = offsets.any(axis=-1)
        elif kind:
            structure = model.structures[int(position) - 1]
            value = structure.parameters()[kind]
            step = 1e-4 * {"sill": model.total_sill}.get(kind, value if kind in RANGE_NAMES else 1)
            moved = structure.with_parameters({kind: value + step})
            rates[row] = (moved.semivariance(offsets) - structure.semivariance(offsets)) / step
    return rates


def curve_constraint(offset: np.ndarray, floor: float, target: float, slack: float) -> Constraint:
    """Holds log(γ + floor), at one offset, at `target`."""

    def constraint(model: Model, names: Sequence[str]) -> tuple[float, np.ndarray]:
        height = float(model.semivariance(offset)[0]) + floor
        rates = semivariance_rates(model, offset[None], names)[:, 0] / height
        return (math.log(height) - target) / slack, rates / slack

    return constraint


def _sizes(model: Model) -> dict[int, dict[str, float]]:
    """For each structure with a sill and no zonal axis, the weights of its mean range in plan,
    from the shortest structure to the longest."""
    sizes = {
        at: {f"{at}.{name}": 1 / len(s.ranges[:2]) for name in RANGE_NAMES[: len(s.ranges[:2])]}
        for at, s in enumerate(model.structures, 1)
        if s.bounded and math.isfinite(sum(s.ranges[:2]))
    }
    return dict(sorted(sizes.items(), key=lambda item: log_sum(model, item[1])))


def _negated(weights: Mapping[str, float]) -> dict[str, float]:
    return {name: -weight for name, weight in weights.items()}


def elongation(model: Model, position: int) -> dict[str, float]:
    """The weights of a structure's longer range over its shorter; none if it has no such pair."""
    ranges = model.structures[position - 1].ranges[:2]
    if len(ranges) < 2 or math.isinf(sum(ranges)):
        return {}
    sign = 1.0 if ranges[0] >= ranges[1] else -1.0
    return {f"{position}.range": sign, f"{position}.minor_range": -sign}


def keep_order(model: Model) -> list[Constraint]:
    """Structures stay in their order of size, and so do the two axes of each ellipse."""
    sizes = list(_sizes(model).values())
    gaps = [{**longer, **_negated(shorter)} for shorter, longer in zip(sizes, sizes[1:])]
    gaps += [elongation(model, at + 1) for at in range(len(model.structures))]
    return [range_constraint(weights, 0.0, one_sided=True) for weights in gaps if weights]


def keep_apart(model: Model, owner: int) -> list[Constraint]:
    """Keep every other structure on its own side of the geometric mean of its range and the
    owner's.

    Otherwise it could take over the owner's role, and the owner could then have any value.
    """
    sizes = _sizes(model)
    if owner not in sizes:
        return []
    own, constraints = log_sum(model, sizes.pop(owner)), []
    for weights in sizes.values():
        other = log_sum(model, weights)
        sign, signed = (1, weights) if other > own else (-1, _negated(weights))
        constraints.append(range_constraint(signed, sign * (own + other) / 2, one_sided=True))
    return constraints
