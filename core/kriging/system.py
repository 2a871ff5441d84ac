"""The one kriging system. It is factorised once, then serves maps, validation and conditioning.

With K = L·Lᵀ the covariance of the observations, W = L⁻¹, F the drift columns and W·F = Q·R,
a target with covariances k and drift f has

    v = W·k,   r = R⁻ᵀ·f − Qᵀ·v,   weights = Wᵀ·(v + Q·r),   variance = C(0) − v·v + r·r.

So the work for a target is one triangular product, and the variance is a sum of squares.
"""

from __future__ import annotations

from functools import partial, reduce
from operator import iadd

import numpy as np

from ..linalg import dots, inner, inverse_factor, inverse_from_factor, invert_triangle, whiten
from ..model.covariance import CovarianceTo, Points, point_variance
from ..model.model import Model
from .blocks import block_variance
from .drift import Drift, DriftEstimate, estimate_drift
from .observations import Fallback, Moments, Observations
from .stability import stable_factor

_CHUNK = 200_000
"""Covariances worked on at once: few enough to stay in the processor's cache, and enough that
threads seldom wait for the interpreter lock."""
_SINGLE_CONDITION = 100


class Covariances:
    """The two sides of the kriging equations of some observations, without the drift."""

    def __init__(self, model: Model, observations: Observations) -> None:
        self._model, self._observations = model, observations
        self.to_sites = CovarianceTo(model, observations.sites)
        self._shifts = np.zeros(model.variable_count)

    def matrix(self) -> tuple[np.ndarray, np.ndarray]:
        """K, and the size of each of its rows. Call this before `towards`."""
        model, sites = self._model, self._observations.sites
        matrix, scale = self.to_sites.among(), point_variance(model, sites)
        if not model.bounded:
            # Weights that sum to one ignore a constant, and a large one makes the matrix definite.
            scale = scale + np.abs(matrix).max(axis=1)
            np.maximum.at(self._shifts, sites.variable_numbers(), 50 * scale)
            matrix += self._shift(sites)
        matrix.flat[:: len(matrix) + 1] += self._observations.diagonal(model)
        return matrix, scale

    def _shift(self, sites: Points) -> np.ndarray:
        own = self._observations.sites.variable_numbers()
        return self._shifts[own] * (sites.variable_numbers()[:, None] == own)

    def towards(
        self, targets: Points, block: np.ndarray | None = None, single: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """A row k for each point or block, and its own variance. The nugget averages away within a
        block."""
        if block is None:
            rows, own = self.to_sites(targets, single=single), point_variance(self._model, targets)
        else:
            moved = (Points(targets.coordinates + offset, targets.variables) for offset in block)
            rows = reduce(iadd, (self.to_sites(each, nugget=False) for each in moved)) / len(block)
            own = np.full(len(targets), block_variance(self._model, block))
        if not self._model.bounded:
            rows += self._shift(targets)
            own += self._shifts[targets.variable_numbers()]
        return rows, own


class System:
    """The factorised system of some observations.

    Given a `shared` estimate of the drift, it uses that in place of its own, and counts that
    estimate's uncertainty in the variance.
    """

    def __init__(
        self,
        model: Model,
        observations: Observations,
        drift: Drift,
        shared: DriftEstimate | None = None,
    ) -> None:
        self.model, self.observations, self.drift = model, observations, drift
        self.covariances = Covariances(model, observations)
        factor, jitter = stable_factor(*self.covariances.matrix())
        self.factor = invert_triangle(factor)

        self._shared = shared is not None
        self._values = whiten(self.factor, observations.values[None].copy())
        if shared:
            self.drift_estimate = shared
            self._directions = whiten(self.factor, self._drift_at(observations.sites).T)
        else:
            whitened = partial(whiten, self.factor)
            self.drift_estimate, self._directions = estimate_drift(
                drift, observations.sites, self._values[0], whitened
            )
        self.fallbacks = self.drift_estimate.fallbacks | (Fallback.STABILISED if jitter else 0)

    def _drift_at(self, targets: Points) -> np.ndarray:
        estimate = self.drift_estimate
        return self.drift.columns(targets, estimate.origin).dot(estimate.basis)

    def _chunks(self, count: int) -> list[slice]:
        pieces = -(-count // max(_CHUNK // len(self.observations), 128))
        return [slice(i * count // pieces, (i + 1) * count // pieces) for i in range(pieces)]

    def condition(self) -> float:
        """The largest ratio of an observation's variance to its variance given all the others."""
        precisions = np.einsum("ij,ij->j", self.factor, self.factor)
        return float((precisions * point_variance(self.model, self.observations.sites)).max())

    def solve(
        self, targets: Points, block: np.ndarray | None = None, exact: bool = True
    ) -> Moments:
        """Kriging at points, or over the blocks whose points lie at `block` offsets from them.

        Unless `exact`, a well conditioned system works in single precision, at twice the speed.
        """
        single = not exact and self.model.bounded and 1e-20 < self.model.total_sill < 1e20
        single = single and self.condition() < _SINGLE_CONDITION
        kind, coefficients = np.float32 if single else float, self.drift_estimate.coefficients
        summary = self.summary()
        summary[0] -= coefficients.dot(summary[1:])  # so that a large mean costs no digits
        summary, factor = summary.astype(kind, copy=False), self.factor.astype(kind, copy=False)
        products, unexplained = np.empty((len(summary), len(targets))), np.empty(len(targets))
        for chunk in self._chunks(len(targets)):
            rows, own = self.covariances.towards(targets.take(chunk), block, single)
            rows = whiten(factor, rows.astype(kind, copy=False))
            products[:, chunk] = dots(rows, summary)
            unexplained[chunk] = own - np.einsum("ij,ij->i", rows, rows)
        products[0] += coefficients.dot(products[1:])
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
        rows = whiten(self.factor, self.covariances.towards(targets)[0])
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

        With a shared drift, give the `drift_coefficients` of the regression that it came from.
        """
        whitened = whiten(self.factor, np.array(values, dtype=float, order="C"))
        if coefficients is None:
            coefficients = inner(whitened, self._directions)
        whitened -= inner(coefficients, self._directions.T)
        duals = whiten(self.factor, whitened, transpose=True)
        estimates = inner(coefficients, self._drift_at(targets))
        for chunk in self._chunks(len(targets)):
            estimates[:, chunk] += inner(duals, self.covariances.towards(targets.take(chunk))[0])
        return estimates

    def precision(self) -> np.ndarray:
        """The observations' block of the inverse of the whole system, with its own drift."""
        directions = whiten(self.factor, self._directions.copy(), transpose=True).T
        return inverse_from_factor(self.factor) - inner(directions, directions)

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


def _inverse_or_nan(matrix: np.ndarray, scale: np.ndarray) -> np.ndarray:
    try:
        inverse = inverse_from_factor(inverse_factor(matrix))
    except np.linalg.LinAlgError:
        return np.full(matrix.shape, np.nan)
    return inverse if (inverse.diagonal() * scale).max() < 1e12 else np.full(matrix.shape, np.nan)
