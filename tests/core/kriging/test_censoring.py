"""Non-detects, against rejection sampling of the exact distribution."""

import numpy as np
import pytest

from sillmark.core import Kriging, Samples, Search, parse_model
from tests.support import gaussian_field, plain_semivariances

MODEL = parse_model("0.1 nugget + 1 exponential(30)")


@pytest.mark.parametrize("search", [None, Search(6, radii=500)])
def test_bounds_give_the_exact_conditional_moments(search):
    points = np.array([(0, 0), (20, 15), (6, 0), (8, 3), (4, 6), (18, 8), (7, 2), (6, 0.0)])
    values, censoring = [0.8, -0.3, -0.5, 0.0, 0.3, 0.6], [0, 0, -1, -1, -1, 1]
    kriging = Kriging(Samples(points[:6], values, censoring), MODEL, mean=0, search=search)
    ours = kriging.predict(points[6:])

    covariance = MODEL.total_sill - plain_semivariances(MODEL, points[:7], points[:7])
    weights = np.linalg.solve(covariance[:2, :2], covariance[:2, 2:])
    rest = covariance[2:, 2:] - covariance[2:, :2] @ weights
    draws = np.random.default_rng(0).multivariate_normal(values[:2] @ weights, rest, 1_000_000)
    kept = draws[((draws[:, :4] - values[2:]) * censoring[2:] > 0).all(axis=1)][:, [4, 0]]
    np.testing.assert_allclose(ours.estimate, kept.mean(axis=0), atol=0.02)
    np.testing.assert_allclose(ours.variance, kept.var(axis=0), rtol=0.06)


def test_a_limit_far_above_everything_says_nothing():
    points, values = np.array([(0, 0), (20, 15), (9, 0), (8, 6.0)]), [1, 2, 0.5, 1e3]
    with_limit = Kriging(Samples(points, values, [0, 0, 0, -1]), MODEL).predict([(8, 5)])
    without = Kriging(Samples(points[:3], values[:3]), MODEL).predict([(8, 5)])
    assert with_limit.estimate == pytest.approx(without.estimate, abs=1e-3)
    assert with_limit.variance == pytest.approx(without.variance, abs=1e-3)


def test_completed_samples_respect_their_limits_and_keep_the_variance():
    rng = np.random.default_rng(2)
    points = rng.uniform(0, 200, (1200, 2))
    truth = gaussian_field(MODEL, points, rng)
    samples = Samples(points, np.maximum(truth, 0), -1 * (truth < 0))
    kriging = Kriging(samples, MODEL)
    filled = kriging.completed(seed=1).values
    assert not kriging.notes
    assert (filled[truth < 0] < 0).all() and (filled[truth >= 0] == truth[truth >= 0]).all()
    assert filled.var() == pytest.approx(truth.var(), rel=0.1)
