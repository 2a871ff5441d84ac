"""A model's covariances among the pairs of a block, and the chain rule back to its parameters.

What makes it fast: only the lower triangle is worked out, and a squared distance in units of the
range is linear in the stored products of a pair's offset. So one sum over the pairs gives the
gradient for all of a structure's ranges and angles, whatever its family.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model.anisotropy import reduction
from ..model.model import Model
from ..model.sills import primary_sill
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


class _Term:
    """One structure, and the sums from which its gradient follows."""

    def __init__(self, structure: Structure, dimension: int, wanted: set[str]) -> None:
        self.structure, self.sill = structure, primary_sill(structure.sill)
        self._dimension, self._parameters = dimension, structure.parameters()
        self.metric = _metric(self._parameters, dimension)
        self._moves = bool(wanted & {*RANGE_NAMES, *ANGLE_NAMES})
        self._reshaped = None
        if (shape := structure.shape) and shape.name in wanted:
            value = self._parameters[shape.name] + _SHAPE_STEP
            self._reshaped = structure.with_parameters({shape.name: value})
        self._by_sill, self._by_shape, self._by_metric = 0.0, 0.0, np.zeros(len(self.metric))

    def pairs(self, block: Block) -> tuple[np.ndarray, np.ndarray]:
        """The distance of each pair in units of the range, and its correlation."""
        squared = np.einsum("i,ij->j", self.metric, block.products)
        distance = np.sqrt(np.abs(squared, out=squared), out=squared)
        return distance, self.structure.correlation(distance.copy())

    def add(
        self, block: Block, pairs: tuple[np.ndarray, np.ndarray], weights: np.ndarray, own: float
    ) -> None:
        distance, correlation = pairs
        self._by_sill += np.einsum("i,i", weights, correlation) + own
        if self._reshaped:
            change = self._reshaped.correlation(distance.copy()) - correlation
            self._by_shape += np.einsum("i,i", weights, change) * self.sill / _SHAPE_STEP
        if self._moves:
            change = self.structure.correlation(distance * (1 + _STEP))
            change -= correlation
            change *= weights
            change /= distance * distance + 1e-200
            self._by_metric += np.einsum("ij,j->i", block.products, change)

    def derivative(self, name: str) -> float:
        if name == "sill":
            return self._by_sill
        if name not in (*RANGE_NAMES, *ANGLE_NAMES):
            return self._by_shape
        value = self._parameters[name]
        step = 1e-7 * (value if name in RANGE_NAMES else 100)
        change = _metric({**self._parameters, name: value + step}, self._dimension) - self.metric
        return float(self._by_metric @ change) / step * self.sill / (2 * _STEP)


class PairCovariance:
    """Call `matrix` for each block; then, for a gradient by `names`, `add` for each block."""

    def __init__(self, model: Model, extent: np.ndarray, names: Sequence[str] = ()) -> None:
        self._names = names
        self._nugget = primary_sill(model.nugget)
        self._terms = [
            _Term(s, len(extent), {n.partition(".")[2] for n in names if n.startswith(f"{at}.")})
            for at, s in enumerate(model.structures, 1)
        ]
        # Contrasts ignore a constant, and a large one makes a power structure's matrix definite.
        self._shift = sum(
            20 * primary_sill(s.sill) * max(np.linalg.norm(extent) / min(s.ranges), 1) ** 2
            for s in model.structures
            if not s.bounded
        )
        self._diagonal = model.total_sill * (1 + _JITTER) + self._shift
        self._pairs: dict[Block, list[tuple[np.ndarray, np.ndarray]]] = {}
        self._by_nugget = self._by_error = 0.0

    def matrix(self, block: Block) -> np.ndarray:
        """The lower triangle of the covariance of the block's measurements."""
        size = len(block.rows)
        pairs = [term.pairs(block) for term in self._terms]
        if self._names:
            self._pairs[block] = pairs
        total = np.full(block.products.shape[1], self._shift, dtype=float)
        for term, (_, correlation) in zip(self._terms, pairs):
            total += term.sill * correlation
        total[block.together] += self._nugget
        matrix = np.zeros(size * size)
        matrix[lower_triangle(size)] = total
        matrix[:: size + 1] = self._diagonal
        return matrix.reshape(size, size)

    def add(self, block: Block, sensitivity: np.ndarray) -> None:
        """Count in a block whose log-likelihood changes by ½·Σ sensitivity·(change of matrix)."""
        weights = sensitivity.take(lower_triangle(len(sensitivity)))
        own = float(sensitivity.trace()) / 2
        self._by_error += own
        self._by_nugget += own + weights[block.together].sum()
        for term, pairs in zip(self._terms, self._pairs.pop(block)):
            term.add(block, pairs, weights, own)

    def gradient(self) -> np.ndarray:
        plain = {"nugget": self._by_nugget, "error": self._by_error}
        parts = (name.rpartition(".") for name in self._names)
        return np.array(
            [
                self._terms[int(at) - 1].derivative(kind) if at else plain[kind]
                for at, _, kind in parts
            ]
        )
