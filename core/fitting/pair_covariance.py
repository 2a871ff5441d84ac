"""A model's covariances among the pairs of a group, and their derivatives by its parameters.

What makes it fast: only the lower triangle is worked out, in the packed form that BLAS takes, and
a squared distance in units of the range is linear in the stored products of a pair's offset. So
one slope of the correlation gives the derivatives by all of a structure's ranges and angles.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.linalg.blas import dspmv

from ..model.anisotropy import reduction
from ..model.families import Exponential
from ..model.model import Model
from ..model.structure import ANGLE_NAMES, RANGE_NAMES, Structure
from .groups import Group
from .parameters import is_sill

_STEP, _SHAPE_STEP = 1e-5, 1e-3
_JITTER = 1e-9

Pairs = tuple[np.ndarray, np.ndarray]
"""The distance of each pair in units of the range, and its correlation."""


def _metric(parameters: dict[str, float], dimension: int) -> np.ndarray:
    """The weights of a group's `products` in the squared distance."""
    lengths = tuple(parameters[name] for name in RANGE_NAMES if name in parameters)
    azimuth, dip, roll = (parameters.get(name, 0.0) for name in ANGLE_NAMES)
    matrix = reduction(lengths, azimuth, dip, roll, dimension)
    square = (matrix @ matrix.T).tolist()
    return np.array(
        [square[i][j] * (1 + (i != j)) for i in range(dimension) for j in range(i, dimension)]
    )


def _by_pair(sill: np.ndarray, group: Group) -> Any:
    """The sill that belongs to each pair."""
    return sill.item() if group.kinds is None else sill.take(group.kinds)


class _Term:
    """One structure. `names` are those of its parameters by which derivatives are wanted."""

    def __init__(
        self, structure: Structure, sill: np.ndarray, dimension: int, names: list[str]
    ) -> None:
        self.structure, self.sill, self.names = structure, sill, names
        values, self._rates, self._reshaped = structure.parameters(), {}, None
        self._metric = None if len(structure.ranges) == 1 else _metric(values, dimension)
        for name in names:
            if name in structure.shape_names():
                self._reshaped = structure.with_parameters({name: values[name] + _SHAPE_STEP})
            elif name != "sill" and self._metric is not None:
                step = 1e-7 * (values[name] if name in RANGE_NAMES else 100)
                moved = _metric({**values, name: values[name] + step}, dimension)
                self._rates[name] = (moved - self._metric) / (2 * step)

    def pairs(self, group: Group) -> Pairs:
        if self._metric is None:
            distance = group.distances * (1 / self.structure.ranges[0])
        else:
            squared = self._metric @ group.products
            distance = np.sqrt(np.abs(squared, out=squared), out=squared)
        return distance, self.structure.correlation(distance.copy())

    def _slope(self, distance: np.ndarray, correlation: np.ndarray, factor: Any) -> np.ndarray:
        """`factor` × the derivative of the correlation by the logarithm of the distance."""
        if isinstance(self.structure, Exponential):
            slope = distance * correlation
            slope *= -3 * factor
            return slope
        change = self.structure.correlation(distance * (1 + _STEP))
        change -= correlation
        change *= factor / _STEP
        return change

    def derivatives(self, group: Group, pairs: Pairs) -> Iterator[tuple[str, np.ndarray]]:
        """Of each pair's covariance, by each of the names."""
        (distance, correlation), sill = pairs, _by_pair(self.sill, group)
        if self._rates:
            slope = self._slope(*pairs, sill)
            slope /= distance * distance + 1e-200
        for name in self.names:
            if name == "sill":
                yield name, correlation
            elif name in self._rates:
                yield name, (self._rates[name] @ group.products) * slope
            elif self._reshaped is None or name == "range":
                yield name, self._slope(*pairs, -sill / self.structure.ranges[0])
            else:
                change = self._reshaped.correlation(distance.copy()) - correlation
                yield name, change * (sill / _SHAPE_STEP)


class PairCovariance:
    """Call `packed` for each group; then, for derivatives by `names`, `slopes` for each group.

    With several variables, a sill has a derivative for each entry of its matrix, row by row.
    """

    def __init__(self, model: Model, extent: np.ndarray, names: Sequence[str] = ()) -> None:
        self.names = names
        self._nugget, error, *sills = model.sills().values()
        parts = [name.partition(".") for name in names]
        self._terms = [
            _Term(s, sill, len(extent), [kind for own, _, kind in parts if own == str(at)])
            for at, (s, sill) in enumerate(zip(model.structures, sills), 1)
        ]
        # Contrasts ignore a constant, and a large one makes a power structure's matrix definite.
        shifts = (
            20 * sill * max(np.linalg.norm(extent) / min(s.ranges), 1) ** 2
            for s, sill in zip(model.structures, sills)
            if not s.bounded
        )
        self._shift = sum(shifts, np.zeros(error.shape))
        self._diagonal = np.diag(sum(sills, self._nugget + error) * (1 + _JITTER) + self._shift)
        self._shifted = not model.bounded
        self._pairs: dict[Group, list[Pairs]] = {}

    def packed(self, group: Group) -> np.ndarray:
        """The covariance of each pair of the group's measurements."""
        pairs = [term.pairs(group) for term in self._terms]
        if self.names:
            self._pairs[group] = pairs
        total = group.together * _by_pair(self._nugget, group)
        for term, (_, correlation) in zip(self._terms, pairs):
            total += _by_pair(term.sill, group) * correlation
        if self._shifted:
            total += _by_pair(self._shift, group)
        total[group.diagonal] = self._diagonal[0 if group.variables is None else group.variables]
        return total

    def slopes(
        self, group: Group, weights: np.ndarray, vector: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For the derivative D of the group's covariance by each name: the sum over the pairs of
        `weights` × D, and the product D·`vector`."""
        count, size = len(vector), len(self._nugget)
        derivatives = {"nugget": group.together}
        if "error" in self.names:
            derivatives["error"] = np.zeros(len(weights))
            derivatives["error"][group.diagonal] = 1.0
        for at, (term, pairs) in enumerate(zip(self._terms, self._pairs.pop(group)), 1):
            derivatives.update((f"{at}.{name}", d) for name, d in term.derivatives(group, pairs))
        sums: list[float] = []
        products: list[np.ndarray] = []
        for name in self.names:
            derivative = derivatives[name]
            if group.kinds is None or not is_sill(name):
                sums.append(derivative @ weights)
                products.append(dspmv(count, 1.0, derivative, vector, lower=1))
            else:
                sums.extend(np.bincount(group.kinds, derivative * weights, size * size))
                masks = np.eye(size)[:, group.variables]
                each = np.array([dspmv(count, 1.0, derivative, v, lower=1) for v in masks * vector])
                products.extend((masks[:, None] * each).reshape(-1, count))
        return np.array(sums), np.array(products)
