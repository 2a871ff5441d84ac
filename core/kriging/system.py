"""The one kriging system. It is factorised once, then serves maps, validation and conditioning.

With K = L·Lᵀ the covariance of the observations, W = L⁻¹, F the drift columns and W·F = Q·R,
a target with covariances k and drift f has

    v = W·k,   r = R⁻ᵀ·f − Qᵀ·v,   weights = Wᵀ·(v + Q·r),   variance = C(0) − v·v + r·r.

So the work for a target is one triangular product, and the variance is a sum of squares.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from operator import iadd

import numpy as np

from ..linalg import dots, inner, inverse_factor, inverse_from_factor, whiten
from ..messages import SillmarkError
from ..model.covariance import CovarianceTo, Points, point_variance
from ..model.model import Model
from .drift import Drift, independent_basis
from .observations import Fallback, Moments, Observations

_CHUNK = 200_000
"""Covariances worked on at once: few enough to stay in the processor's cache, and enough that
threads seldom wait for the interpreter lock."""
_JITTERS = (0.0, 1e-9, 1e-7, 1e-5)
_SMALLEST_PIVOT = 1e-12


@dataclass(frozen=True)
class DriftEstimate:
    """A drift as one system estimated it, in a basis where its errors are independent and of
    variance 1. `basis` takes a row of drift columns about `origin` to that basis."""

    origin: np.ndarray
    basis: np.ndarray
    coefficients: np.ndarray
    fallbacks: int


class System:
    """The factorised system of some observations.

    Given a `shared` estimate of the drift, it uses that in place of its own, and counts that
    estimate's doubt in the variance.
    """

    def __init__(
        self,
        model: Model,
        observations: Observations,
        drift: Drift,
        shared: DriftEstimate | None = None,
    ) -> None:
        self.model, self.observations, self.drift = model, observations, drift
        self.covariance = CovarianceTo(model, observations.sites)
        self.fallbacks = 0
        self._shifts = np.zeros(model.variable_count)
        self.factor = self._factorise()

        self._shared = shared is not None
        self._values = whiten(self.factor, observations.values[None].copy())
        origin = shared.origin if shared else observations.sites.coordinates.mean(axis=0)
        columns = drift.columns(observations.sites, origin)
        if shared:
            self._directions = whiten(self.factor, (columns @ shared.basis).T)
        self.drift_estimate = shared or self._estimate_drift(columns, origin)
        self.fallbacks |= self.drift_estimate.fallbacks

    def _estimate_drift(self, columns: np.ndarray, origin: np.ndarray) -> DriftEstimate:
        """Generalised least squares. It also sets the rows of Qᵀ."""
        basis = independent_basis(columns)
        kept = basis.any(axis=0)
        whitened = whiten(self.factor, (columns @ basis[:, kept]).T)
        second = independent_basis(whitened.T)
        self._directions = second.T @ whitened
        fallbacks = 0 if kept[self.drift.constant_count :].all() else Fallback.DRIFT
        coefficients = self._directions @ self._values[0]
        return DriftEstimate(origin, basis[:, kept] @ second, coefficients, fallbacks)

    def _factorise(self) -> np.ndarray:
        sites = self.observations.sites
        matrix = self.covariance.among()
        scale = point_variance(self.model, sites)
        if not self.model.bounded:
            # Weights that sum to one ignore a constant, and a large one makes the matrix definite.
            scale = scale + np.abs(matrix).max(axis=1)
            np.maximum.at(self._shifts, sites.variable_numbers(), 50 * scale)
            matrix += self._shift(sites)
        matrix.flat[:: len(matrix) + 1] += self.observations.diagonal(self.model)
        for jitter in _JITTERS:
            try:
                factor = inverse_factor(matrix + np.diag(jitter * scale) if jitter else matrix)
            except np.linalg.LinAlgError:
                continue
            if (factor.diagonal() ** 2 * scale).max() * _SMALLEST_PIVOT < 1:
                self.fallbacks |= Fallback.STABILISED if jitter else 0
                return factor
        raise SillmarkError(
            "The kriging system cannot be solved, because the model is too smooth for samples this"
            " close together. Add a small nugget."
        )

    def _shift(self, sites: Points) -> np.ndarray:
        own = self.observations.sites.variable_numbers()
        return self._shifts[own] * (sites.variable_numbers()[:, None] == own)

    def _right_side(
        self, targets: Points, block: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        rows, own = support_covariances(self.model, self.covariance, targets, block)
        if not self.model.bounded:
            rows += self._shift(targets)
            own += self._shifts[targets.variable_numbers()]
        return rows, own

    def _drift_at(self, targets: Points) -> np.ndarray:
        estimate = self.drift_estimate
        return self.drift.columns(targets, estimate.origin).dot(estimate.basis)

    def _chunks(self, count: int) -> list[slice]:
        pieces = -(-count // max(_CHUNK // len(self.observations), 128))
        return [slice(i * count // pieces, (i + 1) * count // pieces) for i in range(pieces)]

    def solve(self, targets: Points, block: np.ndarray | None = None) -> Moments:
        """Kriging at points, or over the blocks whose points lie at `block` offsets from them."""
        summary = self.summary()
        products, unexplained = np.empty((len(summary), len(targets))), np.empty(len(targets))
        for chunk in self._chunks(len(targets)):
            rows, own = self._right_side(targets.take(chunk), block)
            rows = whiten(self.factor, rows)
            products[:, chunk] = dots(rows, summary)
            unexplained[chunk] = own - np.einsum("ij,ij->i", rows, rows)
        return self.moments(targets, products, unexplained)

    def summary(self) -> np.ndarray:
        """The whitened values, and under them the rows of Qᵀ."""
        return np.concatenate([self._values, self._directions])

    def moments(self, targets: Points, products: np.ndarray, unexplained: np.ndarray) -> Moments:
        """Kriging, from each target's C(0) − v·v and its column of `summary`·v."""
        drift = self._drift_at(targets).T
        unmet = drift - products[1:]
        variance = np.maximum(unexplained + (unmet * unmet).sum(axis=0), 0.0)
        return Moments(
            products[0] + self.drift_estimate.coefficients.dot(unmet),
            variance,
            variance - 2 * (unmet * drift).sum(axis=0),
            np.full(len(targets), self.fallbacks, dtype=np.uint8),
        )

    def whitened(self, targets: Points) -> tuple[np.ndarray, np.ndarray]:
        """v and r, one row a target. Under a bounded model, the kriging errors at two targets
        have covariance C − v·v + r·r."""
        rows = whiten(self.factor, self._right_side(targets, None)[0])
        return rows, self._drift_at(targets) - inner(rows, self._directions)

    def drift_coefficients(self, values: np.ndarray) -> np.ndarray:
        """This system's own estimate of the drift, for many sets of values: one row a set."""
        return inner(
            whiten(self.factor, np.array(values, dtype=float, order="C")), self._directions
        )

    def interpolate(
        self, targets: Points, values: np.ndarray, coefficients: np.ndarray | None = None
    ) -> np.ndarray:
        """The estimates alone, for many sets of values: one row a set, in and out.

        With a shared drift, give the `drift_coefficients` of the system that it came from.
        """
        whitened = whiten(self.factor, np.array(values, dtype=float, order="C"))
        if coefficients is None:
            coefficients = inner(whitened, self._directions)
        whitened -= inner(coefficients, self._directions.T)
        duals = whiten(self.factor, whitened, transpose=True)
        estimates = inner(coefficients, self._drift_at(targets))
        for chunk in self._chunks(len(targets)):
            estimates[:, chunk] += inner(duals, self._right_side(targets.take(chunk), None)[0])
        return estimates

    def leave_out(self, groups: np.ndarray) -> Moments:
        """Each observation as estimated from those outside its group, in closed form.

        With P the observations' block of the inverse of the whole system, a group's errors are
        P_gg⁻¹·(P·z)_g and have covariance P_gg⁻¹ (Dubrule). The variance is that of a
        measurement, so it includes the model's measurement error.
        """
        directions = whiten(self.factor, self._directions.copy(), transpose=True)
        values = self.observations.values
        duals = whiten(self.factor, self._values.copy(), transpose=True)[0]
        duals -= self.drift_estimate.coefficients @ directions
        drift = self._drift_at(self.observations.sites)
        projected = directions[:0] if self._shared else directions
        plain = np.einsum("ij,ij->j", self.factor, self.factor)
        diagonal = plain - (projected**2).sum(axis=0)
        # Without its group, the others may not pin down the drift. That leaves no estimate.
        variance = 1 / np.where(diagonal > 1e-12 * plain, diagonal, np.nan)
        errors, lagrange = duals * variance, directions.T * variance[:, None]

        _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        if sizes.max() > 1:
            precision = inverse_from_factor(self.factor) - inner(projected.T, projected.T)
            members = np.split(np.argsort(group, kind="stable"), np.cumsum(sizes)[:-1])
            for rows in (rows for rows in members if len(rows) > 1):
                covariance = _inverse_or_nan(precision[np.ix_(rows, rows)], plain[rows])
                variance[rows], errors[rows] = covariance.diagonal(), covariance @ duals[rows]
                lagrange[rows] = covariance @ directions.T[rows]
        variance = np.maximum(variance - self.observations.noise, 0.0)
        if self._shared:
            variance += np.einsum("ij,ij->i", lagrange, lagrange)
        return Moments(
            values - errors,
            variance,
            variance - 2 * np.einsum("ij,ij->i", lagrange, drift),
            np.full(len(values), self.fallbacks, dtype=np.uint8),
        )


def support_covariances(
    model: Model, covariance: CovarianceTo, targets: Points, block: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """The covariances of points or blocks with some fixed sites, and their own variances.

    The nugget averages away within a block.
    """
    if block is None:
        return covariance(targets), point_variance(model, targets)
    moved = (Points(targets.coordinates + offset, targets.variables) for offset in block)
    rows = reduce(iadd, (covariance(points, nugget=False) for points in moved)) / len(block)
    within = CovarianceTo(model, Points(block))(Points(block), nugget=False)
    return rows, np.full(len(targets), within.mean())


def _inverse_or_nan(matrix: np.ndarray, scale: np.ndarray) -> np.ndarray:
    try:
        inverse = inverse_from_factor(inverse_factor(matrix))
    except np.linalg.LinAlgError:
        return np.full(matrix.shape, np.nan)
    return inverse if (inverse.diagonal() * scale).max() < 1e12 else np.full(matrix.shape, np.nan)
