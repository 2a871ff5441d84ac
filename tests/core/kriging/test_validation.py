import numpy as np
import pytest
from scipy.stats import norm

from sillmark.core import (
    Kriging,
    Samples,
    Search,
    cross_validate,
    parse_model,
    spatial_blocks,
    validate,
)
from tests.support import gaussian_field, meuse

MODEL = parse_model("0.1 error + 0.05 nugget + 1 spherical(30)")


@pytest.fixture(scope="module")
def field():
    rng = np.random.default_rng(4)
    points = rng.uniform(0, 200, (900, 2))
    return Samples(points, gaussian_field(MODEL, points, rng))


def test_the_true_model_is_calibrated(field):
    result = cross_validate(Kriging(field, MODEL))
    assert result.zscore.std() == pytest.approx(1, abs=0.07)
    for level in (0.5, 0.9):
        assert result.coverage(level) == pytest.approx(level, abs=0.04)


def test_coverage_stays_honest_with_non_detects(field):
    censored = Samples(field.coordinates, np.maximum(field.values, 0), -1 * (field.values < 0))
    result = cross_validate(Kriging(censored, MODEL))
    assert result.coverage(0.8) == pytest.approx(0.8, abs=0.04)
    assert np.isnan(result.residual[censored.censored]).all()


def test_crps_equals_the_closed_form_for_a_normal(field):
    result = cross_validate(Kriging(field, MODEL))
    z, deviation = result.zscore, np.sqrt(result.prediction.variance)
    exact = deviation * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - np.pi**-0.5)
    assert result.crps == pytest.approx(exact.mean(), rel=0.003)


@pytest.mark.parametrize("search", [None, Search(20)])
def test_a_withheld_block_equals_a_separate_test_set(search):
    samples, model = meuse(), "log: 0.02 error + 0.03 nugget + 0.6 spherical(900)"
    blocks = spatial_blocks(samples, 1500)
    assert 3 < blocks.max() < 10
    blocked = cross_validate(Kriging(samples, model, search=search), blocks)
    rest = Kriging(samples.take(blocks != 1), model, search=search)
    separate = validate(rest, samples.take(blocks == 1))
    np.testing.assert_allclose(blocked.residual[blocks == 1], separate.residual, atol=1e-6)
    np.testing.assert_allclose(blocked.zscore[blocks == 1], separate.zscore, atol=1e-8)
