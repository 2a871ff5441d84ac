"""The Gaussian log-likelihood of a model, full or restricted (REML), and its gradient.

With K the covariance, F the drift columns and r the residuals from their best fit,

    −2·ℓ = log|K| + rᵀ·K⁻¹·r + n·log 2π,   and for REML   + log|Fᵀ·K⁻¹·F| − p·log 2π.

Each block adds its own rows of an inverse factor of K, so exact and approximate are one code.
Bounds enter as the stand-ins of expectation propagation (EP).
"""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..kriging.bounds import Bounds, first_stand_ins, settle
from ..kriging.drift import Drift, independent_basis
from ..kriging.observations import Moments, Observations
from ..linalg import inner, inverse_factor, inverse_from_factor
from ..messages import SillmarkError
from ..model.covariance import Points
from ..model.model import Model
from ..progress import Progress
from ..samples.transforms import Transform
from ..samples.truncated import truncated_normal
from ..variogram.values import scaled_values
from .blocks import Block
from .evidence import Evidence, measured_places, rough_covariance
from .pair_covariance import PairCovariance
from .parameters import is_sill

_LOG_2PI = math.log(2 * math.pi)
_FREE_SILL, _SILL_SPREAD = 1.2, 0.15
"""A restrained total sill is free up to this many times the values' variance. Its log beyond that
has a half-normal prior with this standard deviation."""


@dataclass(frozen=True)
class Evaluation:
    """A log-likelihood, and its derivative by each parameter that was asked for.

    `full` is the unrestricted one, by which alone different trends can be compared.
    """

    value: float
    gradient: np.ndarray
    full: float


class Likelihood:
    """The likelihood of models for the evidence on one scale, with one form of the mean.

    If there are bounds, evaluate `settled(model)`: at that model its value is EP's marginal
    likelihood, and its gradient is that likelihood's too. Evidence on several variables needs
    `secondary_transforms`, the scales of those after the first.
    """

    def __init__(
        self,
        evidence: Evidence,
        transform: str = Transform.name,
        trend: str = "constant",
        restricted: bool = True,
        secondary_transforms: tuple[str, ...] = (),
    ) -> None:
        self.evidence, self.transform, self.trend = evidence, transform, trend
        self.restricted, self.secondary_transforms = restricted, secondary_transforms
        samples, size = evidence.samples, evidence.samples.variable_count
        owns = [samples.variables == index for index in range(size)]
        self.values = values = np.empty(len(samples))
        for index, own in enumerate(owns):
            scaled = evidence.scaled((transform, *secondary_transforms)[index], index)
            values[own] = scaled - scaled.mean()
        covariates = samples.covariates - samples.covariates[owns[0].argmax()]
        sites = Points(samples.coordinates, samples.variables if size > 1 else None, covariates)
        drift = Drift(False, trend == "linear", size)
        columns = drift.columns(sites, samples.coordinates.mean(axis=0))
        basis = independent_basis(columns)
        self.columns = columns @ basis[:, basis.any(axis=0)]
        # With no more measured values than drift columns, the bounds allow any large sill.
        if self.columns.shape[1] >= measured_places(samples):
            raise SillmarkError(
                "There are too few measured values to fit both a trend and a variogram."
                " Use a constant mean, and fewer external drifts."
            )
        residuals = values - self.columns @ (values @ self.columns)
        self.variances = np.array(
            [max(residuals[own].var(), 1e-9 * values[own].var()) or 1.0 for own in owns]
        )
        self.variance = float(self.variances[0])
        """The size of the values' variation: the unit in which sills are sought."""
        self.covariance = rough_covariance(samples, residuals, self.variances)
        self._extent = np.ptp(samples.coordinates, axis=0)
        self._bounds = Bounds.from_censoring(values, samples.censoring)
        observations = Observations(sites, values, np.zeros(len(values)), samples.places)
        self._observations = first_stand_ins(observations, self._bounds, self.variances)
        self._bound_term = 0.0
        self._free_sills = np.full(size, math.inf)

    @property
    def has_bounds(self) -> bool:
        return bool(len(self._bounds.rows))

    def evaluate(self, model: Model, names: Sequence[str] = ()) -> Evaluation:
        """The log-likelihood, and its gradient by these of `Model.parameters`.

        Raises `LinAlgError` if the model's covariance is singular at the samples.
        """
        covariance = PairCovariance(model, self._extent, names)
        solution = self._solve(covariance)
        if names:
            for block, factor in zip(solution.blocks, solution.factors):
                covariance.add(block, solution.sensitivity(block, factor))
        full = solution.full + self._bound_term
        value = full + self.restricted * solution.restriction
        gradient = covariance.gradient()
        totals = sum(map(np.diag, model.sills().values()))
        if model.bounded and (totals > self._free_sills).any():
            excess = np.log(np.maximum(totals / self._free_sills, 1)) / _SILL_SPREAD
            value -= float(excess @ excess) / 2
            price = np.diag(excess / (_SILL_SPREAD * totals)).ravel()
            gradient -= np.hstack([np.empty(0), *(price if is_sill(n) else 0 for n in names)])
        return Evaluation(value, gradient, full)

    def restrained(self) -> Likelihood:
        """This likelihood, with a price on a total sill far above the values' variance.

        Samples fix the variogram's slope, but hardly tell a long range from a longer one with a
        higher sill. Left free, the sill drifts to a level that they never show, and inflates every
        estimate and interval away from them.
        """
        variances = self.variances.copy()
        if self.has_bounds:  # values at their limits vary less than those behind them
            for index, scale in enumerate((self.transform, *self.secondary_transforms)):
                own = self.evidence.samples.variable(index)
                variances[index] = scaled_values(own, scale, self.trend).var()
        restrained = copy.copy(self)
        restrained._free_sills = _FREE_SILL * np.maximum(variances, self.variances)
        return restrained

    def dispersion(self, model: Model) -> float:
        """How many times more than normal errors the model's own would sway a fit by chance:
        (kurtosis − 1)/2 of the measured values' leave-one-out errors, and at least 1."""
        rows = np.flatnonzero(~self.evidence.samples.censored)
        others = self._solve(PairCovariance(model, self._extent)).leave_out(rows)
        squares = (self.values[rows] - others.mean) ** 2 / others.variance
        squares = squares[squares > 0]
        if not len(squares):
            return 1.0
        return max(float(np.mean(squares**2) / squares.mean() ** 2 - 1) / 2, 1.0)

    def _solve(self, covariance: PairCovariance) -> _Solution:
        blocks = self.evidence.blocks
        matrices = [covariance.matrix(block) for block in blocks]
        return _Solution(blocks, matrices, self.columns, self._observations, self.restricted)

    def settled(self, model: Model, progress: Progress = None) -> Likelihood:
        """This likelihood with the stand-ins that the model implies, sought from the last ones."""
        if not self.has_bounds:
            return self
        bounds = self._bounds
        solution: Any = self._solve(PairCovariance(model, self._extent))
        result = settle(solution, self._observations, bounds, progress)
        mean, variance = result.cavity_mean, result.cavity_variance
        log_mass = truncated_normal(mean, variance, bounds.lower, bounds.upper)[2]
        spread = variance + result.observations.noise[bounds.rows]
        miss = result.observations.values[bounds.rows] - mean
        settled = copy.copy(self)
        settled._observations = result.observations
        # Each stand-in's density gives way to the probability of its bound.
        settled._bound_term = float(
            (log_mass + (_LOG_2PI + np.log(spread) + miss**2 / spread) / 2).sum()
        )
        return settled


class _Solution:
    """The factorised blocks. It also serves `settle` as a neighbourhood."""

    def __init__(
        self,
        blocks: list[Block],
        matrices: list[np.ndarray],
        columns: np.ndarray,
        observations: Observations,
        restricted: bool,
    ) -> None:
        self.blocks, self._matrices, self._columns = blocks, matrices, columns
        self._observations, self._restricted = observations, restricted
        noise = observations.noise
        noisy = noise.any()
        self.factors = [
            inverse_factor(matrix + np.diag(noise[block.rows]) if noisy else matrix)
            for block, matrix in zip(blocks, matrices)
        ]
        table = np.vstack([columns.T, observations.values])
        own = [(block, factor[block.given :]) for block, factor in zip(blocks, self.factors)]
        whitened = np.hstack([inner(table[:, block.rows], rows) for block, rows in own])
        pivots = np.concatenate([rows.diagonal(block.given) for block, rows in own])
        # The last row of this factor takes the drift from the values; the others whiten the drift.
        gram = inner(whitened, whitened)
        gram[-1, -1] *= 1 + 1e-13
        small = inverse_factor(gram)
        quadratic = small[-1, -1] ** -2
        self.full = float(np.log(pivots).sum() - (quadratic + len(pivots) * _LOG_2PI) / 2)
        self.restriction = float((np.log(small.diagonal()[:-1]) + _LOG_2PI / 2).sum())
        small[-1] /= small[-1, -1]
        self._directions = small @ table

    def sensitivity(self, block: Block, factor: np.ndarray) -> np.ndarray:
        """Twice the derivative of the log-likelihood by the block's covariance matrix."""
        given = block.given
        whitened = inner(self._directions[0 if self._restricted else -1 :, block.rows], factor)
        whole = np.einsum("ij,jk->ki", whitened, factor)
        if not given:
            return inner(whole, whole) - inverse_from_factor(factor)
        known = np.einsum("ij,jk->ki", whitened[:, :given], factor[:given])
        taken = np.hstack([known, factor[given:].T])
        return inner(np.hstack([whole, taken]), np.hstack([whole, -taken]))

    def replace(self, observations: Observations) -> _Solution:
        return _Solution(self.blocks, self._matrices, self._columns, observations, self._restricted)

    def leave_out(self, rows: np.ndarray) -> Moments:
        """Each of these rows given all the others, replicates included."""
        duals, precision = np.zeros(self._directions.shape), np.zeros(len(self._observations))
        for block, factor in zip(self.blocks, self.factors):
            own = factor[block.given :]
            whitened = inner(self._directions[:, block.rows], own)
            duals[:, block.rows] += np.einsum("ij,jk->ik", whitened, own)
            precision[block.rows] += np.einsum("ij,ij->j", own, own)
        if self._restricted:
            precision -= (duals[:-1] ** 2).sum(axis=0)
        total = 1 / np.where(precision[rows] > 0, precision[rows], np.nan)
        return replace(
            Moments.unknown(len(rows)),
            mean=self._observations.values[rows] - duals[-1, rows] * total,
            variance=total - self._observations.noise[rows],
        )
