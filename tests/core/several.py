"""Made-up samples of two variables, from a plainly built covariance."""

import numpy as np

from sillmark.core import Samples, parse_model


def plain_covariance(model, points, variables):
    offsets, pairs = points[:, None] - points[None], np.ix_(variables, variables)
    total = model.sills()["nugget"][pairs] * ~offsets.any(axis=-1)
    for s in model.structures:
        total = total + np.atleast_2d(s.sill)[pairs] * s.correlation(s.reduced_distance(offsets))
    return total


def two_variables(truth, first, second, shared, seed=0):
    """So many samples of each on a square of side 100, with `shared` points in common."""
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (first + second - shared, 2))
    points = np.vstack([points[:first], points[first - shared :]])
    variables = np.repeat([0, 1], [first, second])
    factor = np.linalg.cholesky(plain_covariance(parse_model(truth), points, variables))
    values = factor @ rng.standard_normal(len(points))
    return Samples(points, values, variables=variables, secondaries=(("second", ""),))
