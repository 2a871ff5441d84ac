import numpy as np
import pytest
from scipy import integrate, stats

from sillmark.core import Samples
from sillmark.core.samples.spacing import declustering_weights
from sillmark.core.samples.transforms import make_transform
from sillmark.core.samples.truncated import draw_truncated, truncated_normal

RNG = np.random.default_rng(0)
LOGNORMAL = Samples(RNG.uniform(0, 100, (4000, 2)), np.exp(RNG.normal(size=4000)))


@pytest.mark.parametrize("name", ["none", "log", "sqrt", "normalscore"])
def test_the_way_back_and_the_mean(name):
    transform = make_transform(name, LOGNORMAL)
    values = np.append(LOGNORMAL.values, [1e-3, 100])
    np.testing.assert_allclose(transform.backward(transform.forward(values)), values)
    z = np.linspace(-8, 8, 20_001)
    exact = integrate.simpson(transform.backward(0.4 + 0.7 * z) * stats.norm.pdf(z), x=z)
    assert transform.mean(np.array([0.4]), np.array([0.49])) == pytest.approx(exact, rel=3e-3)


def test_normal_scores_of_a_lognormal_are_its_logs_even_when_censored():
    limits = np.random.default_rng(1).choice([0.3, 0.8, 1.5], 4000)
    below, above = LOGNORMAL.values < limits, LOGNORMAL.values > 6
    values = np.where(below, limits, np.minimum(LOGNORMAL.values, 6))
    censored = Samples(LOGNORMAL.coordinates, values, above * 1 - below)
    probes = np.array([0.3, 0.5, 1, 2, 6])
    for samples in (LOGNORMAL, censored):
        scores = make_transform("normalscore", samples).forward(probes)
        np.testing.assert_allclose(scores, np.log(probes), atol=0.08)


def test_ties_share_a_score_and_zero_stays_the_floor():
    lattice = np.array(np.meshgrid(range(10), range(10))).reshape(2, -1).T
    values = np.random.default_rng(0).permutation(np.maximum(np.arange(100) - 39, 0))
    transform = make_transform("normalscore", Samples(lattice, values))
    assert transform.forward(np.array(0.0)) == pytest.approx(stats.norm.ppf(0.2), abs=0.1)
    assert transform.backward(np.array([-6.0, 6.0])).tolist()[0] == 0
    assert transform.backward(np.array(4.0)) > 60


def test_declustering_undoes_preferential_sampling():
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform(0, 100, (300, 2)), rng.uniform(80, 100, (300, 2))])
    samples = Samples(points, points.sum(axis=1))
    weights = declustering_weights(samples)
    assert weights.sum() == pytest.approx(1) and samples.values.mean() > 135
    assert weights @ samples.values == pytest.approx(100, abs=8)


@pytest.mark.parametrize("low, high", [(-np.inf, 0), (-np.inf, -30), (9, np.inf), (0.5, 2)])
def test_truncated_normal_equals_scipy(low, high):
    exact = stats.truncnorm((low - 1) / 2, (high - 1) / 2, 1, 2)
    arguments = [np.full(20_000, value) for value in (1.0, 4.0, low, high)]
    mean, variance, _ = truncated_normal(*arguments)
    assert (mean[0], variance[0]) == pytest.approx((exact.mean(), exact.var()), rel=1e-5)
    assert draw_truncated(*arguments, 0).mean() == pytest.approx(exact.mean(), abs=0.03)
