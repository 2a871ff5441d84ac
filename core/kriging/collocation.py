"""Collocated co-kriging, under the intrinsic Markov model.

The covariates share the variable's correlogram, so the variable is a regression on them plus an
independent residual, whose covariance is 1 − r² times its own. Co-kriging from the covariates at
the target and at the samples is then exactly kriging of that residual (Rivoirard, 2001).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..messages import SillmarkError
from ..model.model import Model
from .drift import Drift
from .observations import Observations
from .regression import Regression, regression_groups

_LEAST_LEFT = 1e-4
"""The share of the variance that stays with the residual, however good the regression."""


@dataclass(frozen=True, eq=False)
class Collocation:
    """The `slopes` on the covariates about their `centre`, and the `residual`'s model.

    `correlation` is signed for one covariate, and the multiple correlation for several.
    """

    centre: np.ndarray
    slopes: np.ndarray
    correlation: float
    residual: Model

    def explained(self, covariates: np.ndarray) -> np.ndarray:
        """The part of the variable that follows these covariates, on the model's scale."""
        return (covariates - self.centre) @ self.slopes


def collocate(model: Model, observations: Observations, typical: np.ndarray) -> Collocation:
    """Regress the values on the covariates by generalised least squares.

    Under this model, that is the maximum-likelihood estimate. The ordinary correlation would assume
    that a smooth raster also explains the short-range variation, and so would understate every
    variance. The correlation is measured on the `typical` rows (a mask), because the other rows
    were chosen for their extreme covariates.
    """
    sites = observations.sites
    if sites.covariates is None:
        raise SillmarkError("Collocated co-kriging needs a covariate at each sample. Give one.")
    centre, count = sites.covariates.mean(axis=0), sites.covariates.shape[1]
    values = observations.values - observations.values.mean()
    sites = replace(sites, covariates=sites.covariates - centre)
    drift = Drift(linear=model.trend == "linear")
    observations = replace(observations, sites=sites, values=values)
    groups = regression_groups(model, observations, np.arange(len(values)))
    regression = Regression(model, observations, drift, groups)
    basis, coefficients = regression.drift_estimate.basis, regression.drift_estimate.coefficients
    # The covariates come last, so only the directions that they add draw on them.
    added = basis[-count:].any(axis=0)
    freedom = typical.sum() - len(coefficients)
    if not added.any() or freedom < 2:
        raise SillmarkError(
            "The relation to the covariate cannot be estimated: there are too few samples, or the"
            " covariate is the same at all of them. Choose another covariate, or none."
        )
    fitted = np.array([coefficients, coefficients * ~added]) @ regression.directions
    left, whole = ((regression.values - fitted)[:, typical[regression.rows]] ** 2).sum(axis=1)
    share = left / freedom / (whole / (freedom + added.sum())) if whole > 0 else 1.0
    share = float(np.clip(share, _LEAST_LEFT, 1.0))
    slopes = basis[-count:] @ coefficients
    sign = -1 if count == 1 and slopes[0] < 0 else 1
    residual = replace(model.scaled(share), error=model.error)
    return Collocation(centre, slopes, sign * (1 - share) ** 0.5, residual)
