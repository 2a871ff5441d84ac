"""The free sills of a model as a vector without units, at any value of which the model is valid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.linalg import block_diag

from ..model.model import Model

_SMALL, _LARGE = 0.003, 1e5
"""Sills are sought as log(sill + small), in units of the variance, so that zero is within reach."""
_FLOOR = 0.02
"""The share of the whole that is added to a matrix of sills to give the scale of its steps."""


class PlainSills:
    """For one variable. `labels` names the parameter behind each entry of the vector."""

    def __init__(self, start: Model, names: Sequence[str], variance: float) -> None:
        self.labels, self._small = list(names), _SMALL * variance
        # Some variance must remain: between replicates, and when every other sill is at zero.
        least = [1e-7 * (name == "error") + 1e-12 * (name != "nugget") for name in names]
        self.low = np.log1p(np.array(least) / _SMALL)
        self.high = np.full(len(names), math.log(_LARGE / _SMALL))
        if self.labels == ["nugget"] and not start.structures:
            self.low += 1e-9

    def vector(self, model: Model) -> np.ndarray:
        values = model.parameters()
        return np.array([math.log1p(values[name] / self._small) for name in self.labels])

    def values(self, vector: np.ndarray) -> dict[str, Any]:
        return dict(zip(self.labels, np.maximum(np.expm1(vector), 0) * self._small))

    def rates(self, vector: np.ndarray) -> np.ndarray:
        """The derivatives of the sills by the vector: one row a sill."""
        return np.diag(np.exp(vector) * self._small)


class LogSills(PlainSills):
    """As plain logarithms, in which a prior is easily stated. A sill starts away from zero."""

    def __init__(self, start: Model, names: Sequence[str]) -> None:
        self.labels = list(names)
        self.low, self.high = self.vector(start) - 25, self.vector(start) + 25

    def vector(self, model: Model) -> np.ndarray:
        values = model.parameters()
        return np.log([max(values[name], 0.02 * model.total_sill) for name in self.labels])

    def values(self, vector: np.ndarray) -> dict[str, Any]:
        return dict(zip(self.labels, np.exp(vector)))

    def rates(self, vector: np.ndarray) -> np.ndarray:
        return np.diag(np.exp(vector))


class MatrixSills:
    """For several variables, each sill is S·L·Lᵀ·Sᵀ, with the triangle L in the vector.

    S is the factor of the starting sill, so steps have like effects however the variables are
    scaled or correlated. Errors are independent, and free only for `replicated` variables.
    """

    def __init__(
        self, start: Model, names: Sequence[str], variances: np.ndarray, replicated: np.ndarray
    ) -> None:
        sills, size = start.sills(), len(variances)
        whole = sum(sills.values(), 1e-3 * np.diag(variances))
        self._scales, self._free, self.labels = {}, {}, []
        for name in names:
            scale, self._free[name] = sills[name] + _FLOOR * whole, np.tri(size, dtype=bool)
            if name == "error":
                scale, self._free[name] = np.diag(np.diag(scale)), np.diag(replicated)
            # A variance moves by twice the share that its root does.
            self._scales[name] = np.linalg.cholesky(scale) * (size / 4) ** 0.5
            self.labels += [name] * int(self._free[name].sum())
        self.low, self.high = np.outer([-1, 1], np.full(len(self.labels), _LARGE**0.5))

    def vector(self, model: Model) -> np.ndarray:
        entries = []
        for name, scale in self._scales.items():
            inverse = np.linalg.inv(scale)
            # A factor of zero has no slope, so could never grow.
            inner = inverse @ model.sills()[name] @ inverse.T + 1e-2 * np.eye(len(scale))
            entries += np.linalg.cholesky(inner)[self._free[name]].tolist()
        return np.array(entries)

    def _roots(self, vector: np.ndarray) -> dict[str, np.ndarray]:
        roots, labels = {}, np.array(self.labels)
        for name, scale in self._scales.items():
            triangle = np.zeros(scale.shape)
            triangle[self._free[name]] = vector[labels == name]
            roots[name] = scale @ triangle
        return roots

    def values(self, vector: np.ndarray) -> dict[str, Any]:
        return {name: root @ root.T for name, root in self._roots(vector).items()}

    def rates(self, vector: np.ndarray) -> np.ndarray:
        """The derivatives of the sills by the vector: one row for each entry of each sill."""
        parts = [np.empty((0, 0))]
        for name, root in self._roots(vector).items():
            rows, columns = np.nonzero(self._free[name])
            half = self._scales[name][:, None, rows] * root[:, columns]
            parts.append((half + half.swapaxes(0, 1)).reshape(-1, len(rows)))
        return block_diag(*parts)

    def bend(self, by_sill: np.ndarray) -> np.ndarray:
        """The downward curvature that comes from a sill's being a square. Where the best sill is
        singular, there is no other."""
        parts = [np.empty((0, 0))]
        for (name, scale), flat in zip(
            self._scales.items(), np.split(by_sill, len(self._scales) or 1)
        ):
            slope, (rows, columns) = flat.reshape(scale.shape), np.nonzero(self._free[name])
            values, axes = np.linalg.eigh(-scale.T @ (slope + slope.T) @ scale)
            falling = axes * np.maximum(values, 0) @ axes.T
            parts.append(falling[rows][:, rows] * (columns == columns[:, None]))
        return block_diag(*parts)
