"""The factorised groups of a likelihood, and what follows from them.

Each group adds its own rows of an inverse factor of the covariance, so the exact likelihood and
Vecchia's approximation are one code. What makes it fast: a value needs only the Cholesky factors,
and a gradient only those rows of their inverses. LAPACK works in place, through scipy's wrappers:
they cost less for each call than `linalg`, and no group is large enough to stall another thread.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg.blas import dgemm, dsyrk, dtrsm
from scipy.linalg.lapack import dlauum, dpotrf, dtpttr, dtrtri, dtrttp

from ..kriging.observations import Moments, Observations
from ..linalg import inner, inverse_factor
from .groups import Group
from .pair_covariance import PairCovariance

LOG_2PI = math.log(2 * math.pi)


@lru_cache(maxsize=64)
def _own_rows(size: int, given: int) -> np.ndarray:
    return np.eye(size - given, size, given, order="F")


def _sums(inverse: np.ndarray, whitened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What some rows of an inverse factor add to the diagonal of K⁻¹, and to K⁻¹ × the table."""
    return np.einsum("ij,ij->j", inverse, inverse), dgemm(1.0, inverse, whitened, trans_a=1)


class Solution:
    """For the `packed` covariances of each group. It is also a neighbourhood for `propagate`.

    `full` is the log-likelihood, and `restriction` is what REML adds to it. Matrices are lower
    triangles in Fortran's order, and tables have a row for each sample.
    """

    def __init__(
        self,
        groups: list[Group],
        packed: list[np.ndarray],
        columns: np.ndarray,
        observations: Observations,
        restricted: bool,
    ) -> None:
        self._groups, self._packed, self._columns = groups, packed, columns
        self._observations, self._restricted = observations, restricted
        table = np.column_stack([columns, observations.values])
        noise = observations.noise if observations.noise.any() else None
        self._factors, self._whitened, owns, pivots = [], [], [], []
        for group, pairs in zip(groups, packed):
            if noise is not None:
                pairs = pairs.copy()
                pairs[group.diagonal] += noise[group.rows]
            matrix = dtpttr(len(group.rows), pairs, uplo="L")[0]
            factor, failed = dpotrf(matrix, lower=1, overwrite_a=1)
            if failed:
                raise np.linalg.LinAlgError("The covariance is not positive definite")
            whitened = dtrsm(1.0, factor, table.take(group.rows, axis=0), lower=1)
            self._factors.append(factor)
            self._whitened.append(whitened)
            owns.append(whitened[group.given :])
            pivots.append(factor.diagonal()[group.given :])
        own = np.concatenate(owns)
        # The last row of this factor takes the drift from the values; the others whiten the drift.
        gram = inner(own.T, own.T)
        gram[-1, -1] *= 1 + 1e-13
        small = inverse_factor(gram)
        quadratic = small[-1, -1] ** -2
        determinant = 2 * np.log(np.concatenate(pivots)).sum()
        self.full = float(-(determinant + quadratic + len(own) * LOG_2PI) / 2)
        self.restriction = float((np.log(small.diagonal()[:-1]) + LOG_2PI / 2).sum())
        small[-1] /= small[-1, -1]
        self._directions = small[0 if restricted else -1 :].T
        """From a whitened table to the drift that REML takes out, and last the residuals."""

    @cached_property
    def _inverses(self) -> list[np.ndarray]:
        """For each group, the rows of its inverse factor that belong to its own samples."""
        return [
            dtrsm(1.0, factor, _own_rows(len(factor), group.given), side=1, lower=1)
            if group.given
            else dtrtri(factor, lower=1)[0]
            for group, factor in zip(self._groups, self._factors)
        ]

    def derivatives(self, covariance: PairCovariance) -> tuple[np.ndarray, np.ndarray]:
        """The gradient of the log-likelihood, and its average information.

        The average information has Fisher's as its expectation, and needs only the product of each
        derivative of the covariance with one vector (Gilmour, Thompson and Cullis, 1995).
        """
        gradient, changes, drifts = [], [], []
        for group, factor, inverse, whitened in zip(
            self._groups, self._factors, self._inverses, self._whitened
        ):
            given, whitened = group.given, whitened @ self._directions
            drifts.append(whitened[given:, :-1].copy())
            whole = dgemm(1.0, inverse, whitened[given:], trans_a=1)
            vector = whole[:, -1] * 0.5**0.5
            # Twice the derivative by the group's matrix is whole·wholeᵀ less this one.
            if given:
                whitened[given:] = 0.0
                known = dtrsm(1.0, factor, whitened, lower=1, trans_a=1)
                whole += known
                vector += known[:, -1]
                taken = dsyrk(1.0, inverse, trans=1, lower=1)
                taken = dsyrk(1.0, known, 1.0, taken, lower=1, overwrite_c=1)
            else:
                taken = dlauum(inverse, lower=1)[0]
            weights = dtrttp(dsyrk(1.0, whole, -1.0, taken, lower=1, overwrite_c=1), uplo="L")[0]
            weights[group.diagonal] *= 0.5
            sums, products = covariance.slopes(group, weights, vector)
            gradient.append(sums)
            changes.append(dgemm(1.0, inverse, products.T))
        change = np.concatenate(changes).T
        along = change @ np.concatenate(drifts)
        return np.sum(gradient, axis=0), inner(change, change) - along @ along.T

    def replace(self, observations: Observations) -> Solution:
        return Solution(self._groups, self._packed, self._columns, observations, self._restricted)

    def leave_out(self, rows: np.ndarray) -> Moments:
        """Each of these rows given all the others, replicates included.

        Of several groups, each adds what its own samples tell of a row beyond what its given ones
        do. That is summed without the row's own noise, which could leave a variance below zero.
        """
        parts = []
        for group, factor, inverse, whitened in zip(
            self._groups, self._factors, self._inverses, self._whitened
        ):
            given, whitened = group.given, whitened @ self._directions
            precision, duals = _sums(inverse, whitened[given:])
            if given:
                known = _sums(dtrtri(factor[:given, :given], lower=1)[0], whitened[:given])
                precision[:given] += known[0]
                duals[:given] += known[1]
                parts.append((group.rows[:given], np.full(given, -1.0), *known))
            parts.append((group.rows, np.ones(len(precision)), precision, duals))
        at, signs, precision, duals = map(np.concatenate, zip(*parts))
        precision -= (duals[:, :-1] ** 2).sum(axis=1)
        total = 1 / np.where(precision > 0, precision, np.nan)
        weights = signs / np.maximum(total - self._observations.noise[at], 1e-12 * total)
        variance = 1 / np.bincount(at, weights)[rows]
        miss = np.bincount(at, weights * duals[:, -1] * total)[rows] * variance
        mean = self._observations.values[rows] - miss
        return replace(Moments.unknown(len(rows)), mean=mean, variance=variance)
