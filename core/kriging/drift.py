"""The form of the mean. Simple, ordinary, trend, external-drift and co-kriging differ only here."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..model.covariance import Points
from .observations import Fallback


@dataclass(frozen=True)
class Drift:
    """An unknown constant for each variable unless the mean is `known`, a plane for each if
    `linear`, and a slope on each of the sites' covariates for the first if `external`."""

    known: bool = False
    linear: bool = False
    variable_count: int = 1
    external: bool = True

    @property
    def constant_count(self) -> int:
        """How many of the columns, which come first, are constants."""
        return 0 if self.known else self.variable_count

    def columns(self, sites: Points, origin: np.ndarray) -> np.ndarray:
        """One row a site, one column a function."""
        if self.known:
            return np.empty((len(sites), 0))
        if self.variable_count == 1:
            constants = np.ones((len(sites), 1))
        else:
            constants = np.eye(self.variable_count)[sites.variable_numbers()]
        parts = [constants]
        if self.linear:
            parts += [(sites.coordinates - origin) * own[:, None] for own in constants.T]
        if sites.covariates is not None and self.external:
            parts.append(sites.covariates * constants[:, :1])
        return np.hstack(parts) if len(parts) > 1 else constants


@dataclass(frozen=True)
class DriftEstimate:
    """A drift as one system estimated it, in a basis where its errors are independent and of
    variance 1. `basis` takes a row of drift columns about `origin` to that basis."""

    origin: np.ndarray
    basis: np.ndarray
    coefficients: np.ndarray
    fallbacks: int


def estimate_drift(
    drift: Drift, sites: Points, values: np.ndarray, whiten: Callable[[np.ndarray], np.ndarray]
) -> tuple[DriftEstimate, np.ndarray]:
    """Generalised least squares from whitened `values`, and the orthonormal rows that take those
    to the coefficients. `whiten` does to each row of a table what was done to the values."""
    origin = sites.coordinates.mean(axis=0)
    columns = drift.columns(sites, origin)
    basis = independent_basis(columns)
    kept = basis.any(axis=0)
    whitened = whiten((columns @ basis[:, kept]).T)
    second = independent_basis(whitened.T)
    directions = second.T @ whitened
    fallbacks = 0 if kept[drift.constant_count :].all() else Fallback.DRIFT
    estimate = DriftEstimate(origin, basis[:, kept] @ second, directions @ values, fallbacks)
    return estimate, directions


def independent_basis(columns: np.ndarray) -> np.ndarray:
    """T such that `columns @ T` is orthonormal, for one table or a stack of them.

    A column that the earlier ones already span, such as a slope across collinear samples, gets a
    zero column in T. This is Gram-Schmidt, since the order matters: constants must be kept.
    """
    count = columns.shape[-1]
    basis = np.zeros((*columns.shape[:-2], count, count))
    for index in range(count):
        basis[..., index, index] = 1.0
        left = columns[..., index]
        length = np.sqrt((left * left).sum(axis=-1))
        if index:
            earlier = columns @ basis[..., :index]
            shares = np.einsum("...ni,...n->...i", earlier, left)
            basis[..., index] -= np.einsum("...pi,...i->...p", basis[..., :index], shares)
            left = left - np.einsum("...ni,...i->...n", earlier, shares)
        remaining = np.sqrt((left * left).sum(axis=-1))
        kept = remaining > 1e-6 * length
        basis[..., index] *= (kept / np.where(kept, remaining, 1.0))[..., None]
    return basis
