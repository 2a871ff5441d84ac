"""Covariances between places: the one routine behind kriging, likelihood and simulation.

A power structure has no covariance, so it enters as sill − γ. That serves wherever the weights
sum to one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..linalg import outer_sum
from ..samples.parts import within_reach
from .model import Model
from .sills import Sill, sill_matrix

SAME_PLACE = 1e-13
"""Points are one place if they differ only by rounding: this share of their coordinates."""
_OBLIQUE = np.array([0.5, 0.2718281828, 0.1414213562])
"""A direction on which the nodes of a grid, or the samples of a borehole, project to distinct
points."""
_EPSILON, _SINGLE_EPSILON = float(np.finfo(float).eps), float(np.finfo(np.float32).eps)


@dataclass(frozen=True)
class Points:
    """Places, with the variable meant at each (the first if None) and any external drifts."""

    coordinates: np.ndarray
    variables: np.ndarray | None = None
    covariates: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: np.ndarray | slice) -> Points:
        arrays = (self.variables, self.covariates)
        if isinstance(rows, slice):
            return Points(self.coordinates[rows], *(a if a is None else a[rows] for a in arrays))
        taken = self.coordinates.take(rows, axis=0)  # several times as fast as indexing
        return Points(taken, *(a if a is None else a[rows] for a in arrays))

    def variable_numbers(self) -> np.ndarray:
        return np.zeros(len(self), dtype=np.intp) if self.variables is None else self.variables


def own_sills(sill: Sill, sites: Points) -> np.ndarray:
    """The direct sill of the variable at each site."""
    if isinstance(sill, tuple):
        return np.diag(sill)[sites.variable_numbers()]
    return np.full(len(sites), sill)


def point_variance(model: Model, sites: Points) -> np.ndarray:
    """The variance of the true value at each site, without measurement error."""
    sills = [model.nugget, *(structure.sill for structure in model.structures)]
    total = np.full(len(sites), float(sum(sill for sill in sills if not isinstance(sill, tuple))))
    return sum((own_sills(sill, sites) for sill in sills if isinstance(sill, tuple)), total)


class CovarianceTo:
    """Covariances from any sites to these fixed ones, without measurement error.

    What makes it fast: the fixed sites are rotated and scaled once, and squared distances come
    from one small matrix product, |a|² + |b|² − 2·a·b. That loses digits far from the origin, so
    the origin lies among the fixed sites, and very short ranges take the exact route.
    """

    def __init__(self, model: Model, sites: Points) -> None:
        self._model, self._sites = model, sites
        # One row for each axis, since numpy is slow along rows of two or three.
        axes = np.ascontiguousarray(sites.coordinates.T)
        self._origin = axes.sum(axis=1, keepdims=True) / len(sites)
        self._tolerance = SAME_PLACE * float(np.abs(axes).max())
        self._keys = np.sort(_OBLIQUE[: len(axes)].dot(axes))
        self._reductions = [s.reduction(len(axes)).T for s in model.structures]
        centred = axes - self._origin
        self._reduced = [matrix @ centred for matrix in self._reductions]
        self._expanded = [_expand(reduced) for reduced in self._reduced]

    def among(self) -> np.ndarray:
        """The symmetric matrix of the fixed sites themselves."""
        distances = (_exact_squared(reduced, reduced) for reduced in self._reduced)
        total = self._structures(self._sites, distances)
        if (self._keys[1:] - self._keys[:-1]).min(initial=np.inf) > self._tolerance:
            total.flat[:: len(total) + 1] += own_sills(self._model.nugget, self._sites)
            return total
        return self._add_nugget_at_same_places(total, self._sites)

    def __call__(self, sites: Points, nugget: bool = True, single: bool = False) -> np.ndarray:
        """One row for each of `sites`. Without `nugget`, that of the structures alone.

        If `single`, they may come in single precision.
        """
        centred = np.subtract(sites.coordinates.T, self._origin, order="C")
        distances = (self._squared(centred, at, single) for at in range(len(self._reduced)))
        total = self._structures(sites, distances)
        return self._add_nugget_at_same_places(total, sites) if nugget else total

    def near(self, sites: Points, margin: float, block: np.ndarray | None = None) -> np.ndarray:
        """True for at least those fixed sites that are near any of `sites`, or near a point at one
        of the `block` offsets from them.

        For a structure of compact support, near is within its range. For any other, it is within
        `margin` times the width of `sites`.
        """
        centred = np.subtract(sites.coordinates.T, self._origin, order="C")
        near = np.zeros(len(self._sites), dtype=bool)
        for structure, matrix, fixed in zip(
            self._model.structures, self._reductions, self._reduced
        ):
            own = matrix @ centred
            reach = 1.0 if structure.compact else margin * np.ptp(own, axis=1).max()
            extra = 0.0 if block is None else np.linalg.norm(block @ matrix.T, axis=1).max()
            near |= within_reach(own, fixed, fixed, reach + extra)
        return near

    def _squared(self, centred: np.ndarray, index: int, single: bool) -> np.ndarray:
        reduced = self._reductions[index] @ centred
        if (expanded := self._expanded[index]) is None:
            return _exact_squared(reduced, self._reduced[index])
        terms = np.empty((len(expanded), reduced.shape[1]))
        terms[:-2], terms[-2], terms[-1] = reduced, 1.0, (reduced * reduced).sum(axis=0)
        if single and terms[-1].max() < 1:  # within a range of the origin, few digits are lost
            terms, expanded = terms.astype(np.float32), expanded.astype(np.float32)
            expanded[-2] *= 1 + 8 * _SINGLE_EPSILON
        return outer_sum(terms, expanded)

    def _structures(self, sites: Points, squared_distances: Iterable[np.ndarray]) -> np.ndarray:
        total = None
        for structure, squared in zip(self._model.structures, squared_distances):
            sill: Any = structure.sill
            if isinstance(sill, tuple):
                columns = np.array(sill)[:, self._sites.variable_numbers()]
                sill = columns[0] if sites.variables is None else columns[sites.variables]
            term = structure.covariance(squared, sill)
            total = term if total is None else np.add(total, term, out=total)
        return np.zeros((len(sites), len(self._sites))) if total is None else total

    def same_places(self, sites: Points) -> tuple[np.ndarray, np.ndarray]:
        """The pairs (one of `sites`, one of the fixed sites) that coincide."""
        keys = sites.coordinates.dot(_OBLIQUE[: len(self._origin)])
        following = self._keys.take(self._keys.searchsorted(keys - self._tolerance), mode="clip")
        rows = (np.abs(following - keys) <= self._tolerance).nonzero()[0]
        if not len(rows):
            return rows, rows
        apart = cdist(sites.coordinates[rows], self._sites.coordinates, "chebyshev")
        among_rows, columns = np.nonzero(apart <= self._tolerance)
        return rows[among_rows], columns

    def _add_nugget_at_same_places(self, total: np.ndarray, sites: Points) -> np.ndarray:
        """Where two sites coincide, put the exact sum of the sills, with the nugget."""
        rows, columns = self.same_places(sites)
        if len(rows):
            size = self._model.variable_count
            sills = [self._model.nugget, *(s.sill for s in self._model.structures)]
            whole = sum((sill_matrix(sill, size) for sill in sills), np.zeros((size, size)))
            pairs = sites.variable_numbers()[rows], self._sites.variable_numbers()[columns]
            total[rows, columns] = whole[pairs]
        return total


def _expand(reduced: np.ndarray) -> np.ndarray | None:
    """The fixed sites' half of the product, or None if it would lose too many digits.

    A few units of rounding are added, so that no squared distance comes out negative.
    """
    norms = (reduced * reduced).sum(axis=0)
    if norms.max() > 1e3:
        return None
    terms = np.empty((len(reduced) + 2, len(norms)))
    terms[:-2], terms[-2], terms[-1] = -2 * reduced, norms * (1 + 16 * _EPSILON), 1.0
    return terms


def _exact_squared(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return cdist(first.T.copy(), second.T.copy(), "sqeuclidean")
