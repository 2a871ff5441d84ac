"""A model's covariances among the pairs of a block, and the chain rule back to its parameters.

What makes it fast: only the lower triangle is worked out, and a squared distance in units of the
range is linear in the stored products of a pair's offset. So one sum over the pairs gives the
gradient for all of a structure's ranges and angles, whatever its family.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.anisotropy import reduction
from ..model.model import Model
from ..model.structure import ANGLE_NAMES, RANGE_NAMES, Structure
from .blocks import Block, lower_triangle

_STEP = 1e-5
_SHAPE_STEP = 1e-3
_JITTER = 1e-9


def _metric(parameters: dict[str, float], dimension: int) -> np.ndarray:
    """The weights of a block's `products` in the squared distance."""
    lengths = tuple(parameters[name] for name in RANGE_NAMES if name in parameters)
    azimuth, dip, roll = (parameters.get(name, 0.0) for name in ANGLE_NAMES)
    matrix = reduction(lengths, azimuth, dip, roll, dimension)
    square = (matrix @ matrix.T).tolist()
    return np.array(
        [square[i][j] * (1 + (i != j)) for i in range(dimension) for j in range(i, dimension)]
    )


def _by_pair(sill: np.ndarray, block: Block) -> Any:
    """The sill that belongs to each pair."""
    return sill.item() if block.kinds is None else sill.take(block.kinds)


def _by_entry(
    block: Block, pairs: np.ndarray, own: np.ndarray, size: int, among: Any = slice(None)
) -> np.ndarray:
    """Sums over some pairs and over the diagonal, for each entry of a flat matrix of sills."""
    if block.kinds is None or block.variables is None:
        return np.array([pairs.sum() + own.sum()])
    diagonal = np.bincount(block.variables * (size + 1), own, size * size)
    return diagonal + np.bincount(block.kinds[among], pairs, size * size)


class _Term:
    """One structure, and the sums from which its gradient follows."""

    def __init__(
        self, structure: Structure, sill: np.ndarray, dimension: int, wanted: set[str]
    ) -> None:
        self.structure, self.sill = structure, sill
        self._dimension, self._parameters = dimension, structure.parameters()
        self.metric = _metric(self._parameters, dimension)
        self._moves = bool(wanted & {*RANGE_NAMES, *ANGLE_NAMES})
        self._reshaped = None
        if (shape := structure.shape) and shape.name in wanted:
            value = self._parameters[shape.name] + _SHAPE_STEP
            self._reshaped = structure.with_parameters({shape.name: value})
        self._by_sill, self._by_shape = np.zeros(sill.size), 0.0
        self._by_metric = np.zeros(len(self.metric))

    def pairs(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """The distance of each pair in units of the range, and its correlation."""
        squared = np.einsum("i,ij->j", self.metric, block.products)
        distance = np.sqrt(np.abs(squared, out=squared), out=squared)
        return distance, self.structure.correlation(distance.copy())

    def add(
        self,
        block: Block,
        pairs: tuple[np.ndarray, np.ndarray],
        weights: np.ndarray,
        own: np.ndarray,
    ) -> None:
        distance, correlation = pairs
        self._by_sill += _by_entry(block, weights * correlation, own, len(self.sill))
        weights = weights * _by_pair(self.sill, block)
        if self._reshaped:
            change = self._reshaped.correlation(distance.copy()) - correlation
            self._by_shape += np.einsum("i,i", weights, change) / _SHAPE_STEP
        if self._moves:
            change = self.structure.correlation(distance * (1 + _STEP))
            change -= correlation
            change *= weights
            change /= distance * distance + 1e-200
            self._by_metric += np.einsum("ij,j->i", block.products, change)

    def derivative(self, name: str) -> np.ndarray | float:
        if name == "sill":
            return self._by_sill
        if name not in (*RANGE_NAMES, *ANGLE_NAMES):
            return self._by_shape
        value = self._parameters[name]
        step = 1e-7 * (value if name in RANGE_NAMES else 100)
        change = _metric({**self._parameters, name: value + step}, self._dimension) - self.metric
        return float(self._by_metric @ change) / step / (2 * _STEP)


class PairCovariance:
    """Call `matrix` for each block; then, for a gradient by `names`, `add` for each block.

    With several variables, a sill has a derivative for each entry of its matrix, row by row.
    """

    def __init__(self, model: Model, extent: np.ndarray, names: Sequence[str] = ()) -> None:
        self._names = names
        self._nugget, error, *sills = model.sills().values()
        self._terms = [
            _Term(
                s, sill, len(extent), {n.partition(".")[2] for n in names if n.startswith(f"{at}.")}
            )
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
        self._pairs: dict[Block, list[tuple[np.ndarray, np.ndarray]]] = {}
        self._by_nugget, self._by_error = np.zeros((2, error.size))

    def matrix(self, block: Block) -> np.ndarray:
        """The lower triangle of the covariance of the block's measurements."""
        size = len(block.rows)
        pairs = [term.pairs(block) for term in self._terms]
        if self._names:
            self._pairs[block] = pairs
        total = np.full(block.products.shape[1], _by_pair(self._shift, block), dtype=float)
        for term, (_, correlation) in zip(self._terms, pairs):
            total += _by_pair(term.sill, block) * correlation
        kinds = 0 if block.kinds is None else block.kinds[block.together]
        total[block.together] += self._nugget.take(kinds)
        matrix = np.zeros(size * size)
        matrix[lower_triangle(size)] = total
        matrix[:: size + 1] = self._diagonal[0 if block.variables is None else block.variables]
        return matrix.reshape(size, size)

    def add(self, block: Block, sensitivity: np.ndarray) -> None:
        """Count in a block whose log-likelihood changes by ½·Σ sensitivity·(change of matrix)."""
        weights = sensitivity.take(lower_triangle(len(sensitivity)))
        own, size = sensitivity.diagonal() / 2, len(self._nugget)
        self._by_error += _by_entry(block, weights[:0], own, size, slice(0))
        self._by_nugget += _by_entry(block, weights[block.together], own, size, block.together)
        for term, pairs in zip(self._terms, self._pairs.pop(block)):
            term.add(block, pairs, weights, own)

    def gradient(self) -> np.ndarray:
        plain = {"nugget": self._by_nugget, "error": self._by_error}
        parts = (name.rpartition(".") for name in self._names)
        slopes = [
            self._terms[int(at) - 1].derivative(kind) if at else plain[kind]
            for at, _, kind in parts
        ]
        return np.hstack([np.empty(0), *slopes])
