"""Covariances between places: the one routine behind kriging, likelihood and simulation.

A power structure has no covariance, so it enters as sill − γ. That serves wherever the weights
sum to one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..linalg import inner
from .model import Model
from .sills import Sill, sill_matrix

_SAME_PLACE = 1e-13
"""Points are one place if they differ only by rounding: this share of their coordinates."""
_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Sites:
    """Places, with the variable meant at each (the first if None) and any external drifts."""

    coordinates: np.ndarray
    variables: np.ndarray | None = None
    covariates: np.ndarray | None = None

    def __len__(self) -> int:
        return len(self.coordinates)

    def take(self, rows: np.ndarray | slice) -> Sites:
        arrays = (self.variables, self.covariates)
        if isinstance(rows, slice):
            return Sites(self.coordinates[rows], *(a if a is None else a[rows] for a in arrays))
        taken = self.coordinates.take(rows, axis=0)  # several times as fast as indexing
        return Sites(taken, *(a if a is None else a[rows] for a in arrays))

    def variable_numbers(self) -> np.ndarray:
        return np.zeros(len(self), dtype=np.intp) if self.variables is None else self.variables


def own_sills(sill: Sill, sites: Sites) -> np.ndarray:
    """The direct sill of the variable at each site."""
    if isinstance(sill, tuple):
        return np.diag(sill)[sites.variable_numbers()]
    return np.full(len(sites), sill)


def point_variance(model: Model, sites: Sites) -> np.ndarray:
    """The variance of the true value at each site, without measurement error."""
    shares = (own_sills(structure.sill, sites) for structure in model.structures)
    return sum(shares, own_sills(model.nugget, sites))


class CovarianceTo:
    """Covariances from any sites to these fixed ones, without measurement error.

    What makes it fast: the fixed sites are rotated and scaled once, and squared distances come
    from one small matrix product, |a|² + |b|² − 2·a·b. That loses digits far from the origin, so
    the origin lies among the fixed sites, and very short ranges take the exact route.
    """

    def __init__(self, model: Model, sites: Sites) -> None:
        self._model, self._sites = model, sites
        points = sites.coordinates
        self._origin = points.mean(axis=0)
        self._tolerance = _SAME_PLACE * float(np.abs(points).max())
        self._eastings = np.sort(points[:, 0])
        self._reductions = [s.reduction(points.shape[1]) for s in model.structures]
        self._reduced = [(points - self._origin) @ matrix for matrix in self._reductions]
        self._expanded = [_expand(reduced) for reduced in self._reduced]

    def among(self) -> np.ndarray:
        """The symmetric matrix of the fixed sites themselves."""
        distances = (cdist(points, points, "sqeuclidean") for points in self._reduced)
        total = self._structures(self._sites, distances)
        if np.diff(self._eastings).min(initial=np.inf) > self._tolerance:
            total.flat[:: len(total) + 1] += own_sills(self._model.nugget, self._sites)
            return total
        return self._mend_same_places(total, self._sites)

    def __call__(self, sites: Sites, nugget: bool = True) -> np.ndarray:
        """One row for each of `sites`. Without `nugget`, that of the structures alone."""
        centred = sites.coordinates - self._origin
        distances = (self._squared(centred, index) for index in range(len(self._reduced)))
        total = self._structures(sites, distances)
        return self._mend_same_places(total, sites) if nugget else total

    def _squared(self, centred: np.ndarray, index: int) -> np.ndarray:
        reduced = centred @ self._reductions[index]
        if (expanded := self._expanded[index]) is None:
            return cdist(reduced, self._reduced[index], "sqeuclidean")
        terms = np.empty((len(reduced), reduced.shape[1] + 2))
        terms[:, :-2] = reduced
        terms[:, -2] = 1.0
        terms[:, -1] = np.einsum("ij,ij->i", reduced, reduced)
        return inner(terms, expanded)

    def _structures(self, sites: Sites, squared_distances: Iterable[np.ndarray]) -> np.ndarray:
        total = None
        for structure, squared in zip(self._model.structures, squared_distances):
            term = structure.correlation(np.sqrt(squared, out=squared))
            if isinstance(structure.sill, tuple):
                columns = np.array(structure.sill)[:, self._sites.variable_numbers()]
                term *= columns[0] if sites.variables is None else columns[sites.variables]
            else:
                term *= structure.sill
            total = term if total is None else np.add(total, term, out=total)
        return np.zeros((len(sites), len(self._sites))) if total is None else total

    def same_places(self, sites: Sites) -> tuple[np.ndarray, np.ndarray]:
        """The pairs (one of `sites`, one of the fixed sites) that coincide."""
        east = sites.coordinates[:, 0]
        following = self._eastings.take(
            self._eastings.searchsorted(east - self._tolerance), mode="clip"
        )
        rows = np.flatnonzero(np.abs(following - east) <= self._tolerance)
        if not len(rows):
            return rows, rows
        apart = cdist(sites.coordinates[rows], self._sites.coordinates, "chebyshev")
        among_rows, columns = np.nonzero(apart <= self._tolerance)
        return rows[among_rows], columns

    def _mend_same_places(self, total: np.ndarray, sites: Sites) -> np.ndarray:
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
    norms = np.einsum("ij,ij->i", reduced, reduced)
    if norms.max() > 1e3:
        return None
    terms = np.empty((len(reduced), reduced.shape[1] + 2))
    terms[:, :-2] = -2 * reduced
    terms[:, -2] = norms * (1 + 16 * _EPSILON)
    terms[:, -1] = 1.0
    return terms
