"""The restricted likelihood of hundreds of small models at once.

It equals `Likelihood.evaluate`. What makes it fast: no `Model` is built, the
models share each numpy call, and expectation propagation works on the non-detects alone, once the
measured values have been conditioned on.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpotrf, dtpttr, dtrtri
from scipy.special import log_ndtr

from ..linalg import inner
from ..model.matern import matern_correlation
from .likelihood import Likelihood
from .priors import Shapes
from .solution import LOG_2PI

_VAGUE = 1e4
"""The drift's variance, as a multiple of the values'. So large, it is as good as unknown."""
_ENTRIES = 1_000_000
_ROUNDS, _DAMPING, _TOLERANCE = 25, 0.8, 0.03
_HOPELESS = 25.0
"""For a model whose log-likelihood is this far below the median, the iteration stops early."""


class ManyLikelihoods:
    """For the evidence, the transform and the trend of one `Likelihood` of one variable."""

    def __init__(self, likelihood: Likelihood) -> None:
        samples = likelihood.evidence.samples
        order = np.argsort(samples.censored, kind="stable")
        self._measured = int(np.count_nonzero(~samples.censored))
        self._values, self._unit = likelihood.values[order], likelihood.variance**0.5
        self._sides = -samples.censoring[order][self._measured :].astype(float)
        first, second = np.tril_indices(len(order))
        points, places = samples.coordinates[order], samples.places[order]
        self._offsets = (points[first] - points[second]).T
        self._same_place = np.flatnonzero(places[first] == places[second])
        self._same_row = np.flatnonzero(first == second)
        columns = likelihood.columns[order]
        vague = _VAGUE * len(order) * likelihood.variance
        self._constant = (
            columns.shape[1] * math.log(vague) - (self._measured - columns.shape[1]) * LOG_2PI
        ) / 2
        self._drift = vague * inner(columns, columns)[first, second]

    def __call__(self, shapes: Shapes) -> np.ndarray:
        """The log-likelihood of each model."""
        count, step = len(shapes.sill), max(_ENTRIES // len(self._values) ** 2, 1)
        parts = (slice(start, start + step) for start in range(0, count, step))
        found = [self._of(self._covariances(shapes, part)) for part in parts]
        return np.concatenate(found) + self._constant

    def _covariances(self, shapes: Shapes, part: slice) -> np.ndarray:
        """The lower triangle of each model's matrix, as a row."""
        east, north, *up = self._offsets
        turn = np.radians(shapes.azimuth[part, None])
        squared = ((east * np.sin(turn) + north * np.cos(turn)) / shapes.major[part, None]) ** 2
        squared += ((east * np.cos(turn) - north * np.sin(turn)) / shapes.minor[part, None]) ** 2
        if up:
            squared += (up[0] / shapes.vertical[part, None]) ** 2
        entries = np.sqrt(squared, out=squared)
        for smoothness in np.unique(shapes.smoothness[part]).tolist():
            own = shapes.smoothness[part] == smoothness
            entries[own] = matern_correlation(entries[own], smoothness)
        entries *= shapes.sill[part, None]
        entries[:, self._same_place] += shapes.nugget[part, None]
        entries[:, self._same_row] += shapes.error[part, None]
        return entries + self._drift

    def _of(self, entries: np.ndarray) -> np.ndarray:
        size, measured = len(self._values), self._measured
        whitened, pivots = np.full((2, len(entries), size), np.nan)
        corner = np.zeros((len(entries), size - measured, size - measured))
        for at, packed in enumerate(entries):
            upper, failed = dpotrf(dtpttr(size, packed)[0], overwrite_a=1)
            if failed:
                upper = np.eye(size)
            else:
                pivots[at] = upper.diagonal()
            whitened[at] = dtrsv(upper, self._values, trans=1)
            if measured < size:  # of the inverse factor, only the censored corner is needed
                corner[at] = dtrtri(upper[measured:, measured:])[0].T
        solved = pivots[:, 0] > 0
        result = -np.nansum(np.log(pivots), axis=1) - (whitened**2).sum(axis=1) / 2
        if measured < size:
            # With x the censored values less their limits, the density has the further factor
            # exp(pull·x − xᵀ·precision·x/2). Signs are turned so that every x lies below zero.
            corner *= self._sides * self._unit
            precision = np.array([inner(own.T, own.T) for own in corner])
            pull = -np.einsum("kij,ki->kj", corner, whitened[:, measured:])
            result += _log_orthant(precision, pull, result) + (size - measured) * math.log(
                self._unit
            )
        return np.where(solved & np.isfinite(result), result, -np.inf)


def _invert_factors(matrices: np.ndarray) -> None:
    """Replace each matrix by its inverse factor, or by the identity if it has none."""
    for matrix in matrices:
        upper, failed = dpotrf(matrix.T, overwrite_a=1)
        matrix[...] = np.eye(len(matrix)) if failed else dtrtri(upper, overwrite_c=1)[0].T


def _log_orthant(precision: np.ndarray, pull: np.ndarray, rest: np.ndarray) -> np.ndarray:
    """The log of the integral of exp(pull·x − xᵀ·precision·x/2) over x < 0, less ln √2π for each
    x, by expectation propagation. `rest` is what else each model's log-likelihood holds."""
    own_precision = np.full(pull.shape, 0.3)
    own_pull = -1.0 * own_precision
    result, left = np.full(len(pull), np.inf), np.arange(len(pull))
    for _ in range(_ROUNDS):
        tau, nu, factors = own_precision[left], own_pull[left], precision[left]
        np.einsum("kii->ki", factors)[...] += tau
        _invert_factors(factors)
        whitened = np.einsum("kij,kj->ki", factors, pull[left] + nu)
        mean = np.einsum("kij,ki->kj", factors, whitened)
        variance = np.einsum("kij,kij->kj", factors, factors)
        cavity_variance = 1 / np.maximum(1 / variance - tau, 1e-9 * tau + 1e-12)
        cavity_mean = cavity_variance * (mean / variance - nu)
        z = np.maximum(-cavity_mean / np.sqrt(cavity_variance), -1e3)
        log_mass = log_ndtr(z)
        terms = log_mass + (np.log(cavity_variance / variance) + z**2 - mean**2 / variance) / 2
        terms += np.log(np.einsum("kii->ki", factors)) + whitened**2 / 2
        change, result[left] = np.abs(terms.sum(axis=1) - result[left]), terms.sum(axis=1)

        hazard = np.exp(-(z**2) / 2 - log_mass) / math.sqrt(2 * math.pi)
        goal = cavity_mean - hazard * np.sqrt(cavity_variance)
        goal_variance = cavity_variance * np.clip(1 - hazard * (z + hazard), 1e-6, 1)
        own_precision[left] += _DAMPING * (1 / goal_variance - 1 / cavity_variance - tau)
        own_pull[left] += _DAMPING * (goal / goal_variance - cavity_mean / cavity_variance - nu)
        total = rest + result
        hopeless = total[left] + 3 * change < np.median(total) - _HOPELESS
        left = left[(change > _TOLERANCE) & ~hopeless]
        if not len(left):
            break
    return result
