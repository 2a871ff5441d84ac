"""The Gaussian log-likelihood of a model, full or restricted (REML), and its gradient.

With K the covariance, F the drift columns and r the residuals from their best fit,

    −2·ℓ = log|K| + rᵀ·K⁻¹·r + n·log 2π,   and for REML   + log|Fᵀ·K⁻¹·F| − p·log 2π.

Censored values enter as the pseudo-observations of expectation propagation (EP).
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..kriging.censoring import TOLERANCE, CensoredRows, initial_pseudo_observations, propagate
from ..kriging.drift import Drift, independent_basis
from ..kriging.observations import Observations
from ..messages import SillmarkError
from ..model.covariance import Points
from ..model.model import Model
from ..progress import Progress
from ..samples.transforms import Transform
from ..samples.truncated import truncated_normal
from ..variogram.values import scaled_values
from .evidence import Evidence, measured_places, rough_covariance
from .pair_covariance import PairCovariance
from .parameters import is_sill
from .solution import LOG_2PI, Solution

_GLANCED_GROUPS = 12
_FREE_SILL, _SILL_SPREAD = 1.2, 0.15
"""The total sill has no penalty up to this many times the values' variance. Beyond that, its
logarithm has a half-normal prior with this standard deviation."""


@dataclass(frozen=True)
class Evaluation:
    """A log-likelihood, and its gradient and information by the parameters that were asked for.

    `full` is the unrestricted one, by which alone different trends can be compared.
    """

    value: float
    gradient: np.ndarray
    information: np.ndarray
    full: float


class Likelihood:
    """The likelihood of models for the evidence on one scale, with one form of the mean.

    With censored values, evaluate `propagated(model)`. At that model, its value and gradient are
    those of EP's marginal likelihood. Evidence on several variables needs `secondary_transforms`,
    the scales of the variables after the first.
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
        # With no more measured values than drift columns, the censored values allow any sill.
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
        self._residuals = residuals
        self._extent = np.ptp(samples.coordinates, axis=0)
        self._censored = CensoredRows.from_censoring(values, samples.censoring)
        observations = Observations(sites, values, np.zeros(len(values)), samples.places)
        self._observations = initial_pseudo_observations(
            observations, self._censored, self.variances
        )
        self._censored_term = 0.0
        self._free_sills = np.full(size, math.inf)

    @property
    def has_censored(self) -> bool:
        return bool(len(self._censored.rows))

    @cached_property
    def covariance(self) -> np.ndarray:
        """A rough covariance matrix of the variables, allowing for the variance of censored
        values."""
        samples, variances = self.evidence.samples, self.variances.copy()
        if self.has_censored:
            for index, scale in enumerate((self.transform, *self.secondary_transforms)):
                behind = scaled_values(samples.variable(index), scale, self.trend).var()
                variances[index] = max(variances[index], behind)
        return rough_covariance(samples, self._residuals, variances)

    def evaluate(self, model: Model, names: Sequence[str] = ()) -> Evaluation:
        """The log-likelihood, and its gradient by these of `Model.parameters`.

        Raises `LinAlgError` if the model's covariance is singular at the samples.
        """
        covariance = PairCovariance(model, self._extent, names)
        return self._evaluation(model, covariance, self._solve(covariance))

    def _evaluation(
        self, model: Model, covariance: PairCovariance, solution: Solution
    ) -> Evaluation:
        names, gradient, information = covariance.names, np.empty(0), np.empty((0, 0))
        if names:
            gradient, information = solution.derivatives(covariance)
        full = solution.full + self._censored_term
        value = full + self.restricted * solution.restriction
        for term, rates in self.penalties(model, names):
            if term:
                value -= term**2 / 2
                gradient -= term * rates
                information += np.outer(rates, rates)
        return Evaluation(value, gradient, information, full)

    def penalties(self, model: Model, names: Sequence[str]) -> Iterator[tuple[float, np.ndarray]]:
        """Terms whose squares, halved, are subtracted from the log-likelihood, with their
        gradients."""
        totals = sum(map(np.diag, model.sills().values()), np.zeros(len(self.variances)))
        for index in np.flatnonzero(model.bounded & (totals > self._free_sills)):
            rate = np.diag(np.eye(len(totals))[index]).ravel() / (_SILL_SPREAD * totals[index])
            rates = np.hstack([np.empty(0), *(rate if is_sill(name) else 0 for name in names)])
            yield math.log(totals[index] / self._free_sills[index]) / _SILL_SPREAD, rates

    def penalised(self) -> Likelihood:
        """This likelihood, with a penalty on a total sill far above the values' variance.

        Samples determine the variogram's slope, but hardly distinguish a long range from a longer
        one with a higher sill. Without the penalty, the sill can rise far above anything in the
        data, which inflates every estimate and interval away from the samples.
        """
        penalised = copy.copy(self)
        penalised._free_sills = _FREE_SILL * penalised.covariance.diagonal()
        return penalised

    def starting_from(self, other: Likelihood) -> Likelihood:
        """This likelihood, with the other's pseudo-observations if they are for the same values."""
        warm = copy.copy(self)
        if self.has_censored and np.array_equal(self.values, other.values):
            warm._observations = other._observations
        return warm

    def at_a_glance(self) -> Likelihood:
        """A quick approximation from a few of the groups, which is enough to rank starting
        models."""
        groups, glance = self.evidence.groups, copy.copy(self)
        if len(self.variances) == 1:
            step = max(len(groups) // _GLANCED_GROUPS, 1)
            glance.evidence = replace(self.evidence, groups=groups[::step])
        return glance

    def dispersion(self, model: Model) -> float:
        """How much more a fit varies by chance than it would with normal errors.

        This is (kurtosis − 1)/2 of the measured values' leave-one-out errors, and at least 1.
        """
        rows = np.flatnonzero(~self.evidence.samples.censored)
        others = self._solve(PairCovariance(model, self._extent)).leave_out(rows)
        squares = (self.values[rows] - others.mean) ** 2 / others.variance
        squares = squares[squares > 0]
        if not len(squares):
            return 1.0
        return max(float(np.mean(squares**2) / squares.mean() ** 2 - 1) / 2, 1.0)

    def _solve(self, covariance: PairCovariance) -> Solution:
        groups = self.evidence.groups
        packed = [covariance.packed(group) for group in groups]
        return Solution(groups, packed, self.columns, self._observations, self.restricted)

    def propagated(self, model: Model, progress: Progress = None) -> Likelihood:
        """This likelihood, with the pseudo-observations that the model implies."""
        if not self.has_censored:
            return self
        return self._propagate(self._solve(PairCovariance(model, self._extent)), progress)[0]

    def visit(
        self, model: Model, names: Sequence[str], progress: Progress, tolerance: float
    ) -> tuple[Likelihood, Evaluation]:
        """For one step of a fit: the likelihood `propagated` to this tolerance, and its
        evaluation."""
        covariance = PairCovariance(model, self._extent, names)
        propagated, solution = self, self._solve(covariance)
        if self.has_censored:
            propagated, solution = self._propagate(solution, progress, tolerance)
        return propagated, propagated._evaluation(model, covariance, solution)

    def _propagate(
        self, solution: Any, progress: Progress, tolerance: float = TOLERANCE
    ) -> tuple[Likelihood, Any]:
        censored = self._censored
        result = propagate(solution, self._observations, censored, progress, tolerance)
        mean, variance = result.cavity_mean, result.cavity_variance
        log_mass = truncated_normal(mean, variance, censored.lower, censored.upper)[2]
        spread = variance + result.observations.noise[censored.rows]
        miss = result.observations.values[censored.rows] - mean
        propagated = copy.copy(self)
        propagated._observations = result.observations
        # Replace each pseudo-observation's density by the probability of its interval.
        propagated._censored_term = float(
            (log_mass + (LOG_2PI + np.log(spread) + miss**2 / spread) / 2).sum()
        )
        return propagated, result.neighbourhood
