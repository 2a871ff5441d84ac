"""Joint draws of the unknown values of non-detects: one set for each model of an average.

Expectation propagation gives a non-detect a normal distribution, part of which lies above its
limit. After a log transform, that part can dominate the mean. A draw never exceeds the limit.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from ..linalg import inverse_factor
from .censoring import CensoredRows
from .observations import Observations

_SWEEPS = 20


def impute(
    precisions: Sequence[np.ndarray],
    pseudo: Sequence[Observations],
    censored: Sequence[CensoredRows],
) -> np.ndarray:
    """A row of values for each model, by Gibbs sampling from expectation propagation's result.

    `precisions` are those of the exact observations, and `pseudo` holds the pseudo-observations.
    The draws are a smooth function of the samples, and come from numpy's frozen generator, so they
    are the same on any platform. They are stratified across the models.
    """
    sites, rows = pseudo[0].sites, censored[0].rows
    order = np.lexsort((censored[0].upper, *sites.coordinates[rows].T))  # whatever the rows' order
    rows, count = rows[order], len(pseudo)
    generator = np.random.RandomState(0)
    strata = generator.random_sample((_SWEEPS + 1, len(rows), count)).argsort(axis=-1)
    shares = (strata + generator.uniform(0.001, 0.999, strata.shape)) / count

    # Each model is sampled about its own pseudo-observations' estimate, which keeps the digits.
    among = np.array([precision[np.ix_(rows, rows)] for precision in precisions])
    centre, pull, values = np.empty((3, count, len(rows)))
    for at, (precision, own) in enumerate(zip(precisions, pseudo)):
        factor = inverse_factor(among[at] + np.diag(1 / own.noise[rows]))
        force = precision[rows] @ own.values
        shift = factor.T @ (factor @ force)
        centre[at], pull[at] = own.values[rows] - shift, force - among[at] @ shift
        values[at] = ndtri(shares[0, :, at]) @ factor
    lower = np.array([own.lower[order] for own in censored]) - centre
    upper = np.array([own.upper[order] for own in censored]) - centre
    values = np.clip(values, lower, upper)
    side = np.where(np.isfinite(upper[0]), 1.0, -1.0)
    limit = np.where(side > 0, upper, lower)
    variance = 1 / np.einsum("kii->ki", among)
    unit = side * np.sqrt(variance)
    for sweep in shares[1:]:
        for row, share in enumerate(sweep):
            force = np.einsum("kj,kj->k", among[:, row], values) + pull[:, row]
            mean = values[:, row] - variance[:, row] * force
            end = (limit[:, row] - mean) / unit[:, row]
            z = np.where(end > -30, ndtri(share * ndtr(end)), end)
            values[:, row] = mean + unit[:, row] * z
    return (values + centre)[:, np.argsort(order)]
