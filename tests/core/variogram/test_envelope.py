from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2

from sillmark.core import Samples, empirical_variogram, parse_model
from sillmark.core.variogram.envelope import simulated_envelopes
from tests.support import gaussian_field

TRUTH = parse_model("0.1 nugget + 0.9 spherical(60, 25, azimuth=30)")
POINTS = np.random.default_rng(0).uniform(0, 100, (70, 2))


def shares_outside(truth, model, count=120, **options):
    """Of the points of independent realisations: the shares below and above the envelope."""
    fields = gaussian_field(truth, POINTS, np.random.default_rng(1), count)
    found = [empirical_variogram(Samples(POINTS, values), **options) for values in fields]
    envelopes = simulated_envelopes(Samples(POINTS, fields[0]), found[0], model)
    levels = np.array([np.concatenate([c.semivariance for c in each.curves]) for each in found])
    lower, upper = np.hstack([(each.lower, each.upper) for each in envelopes.values()])
    return (levels < lower).mean(), (levels > upper).mean()


@pytest.mark.parametrize(
    "options", [{"azimuths": [30, 120]}, {"trend": "linear"}, {"estimator": "cressie"}]
)
def test_one_point_in_twenty_lies_beyond_each_edge(options):
    assert shares_outside(TRUTH, TRUTH, **options) == pytest.approx((0.05, 0.05), abs=0.025)


def test_the_points_of_another_truth_leave_the_envelope():
    assert shares_outside(TRUTH, TRUTH.scaled(3), 20)[0] > 0.7


@pytest.mark.parametrize("text", ["2e-9 nugget", "3 gaussian(500)", "1e6 power(10, exponent=1.9)"])
def test_a_single_pair_scatters_as_chi_squared(text):
    model = parse_model(text)
    samples = Samples([(0, 0), (10, 0), (200, 50), (400, 0)], [1, 2, 4, 3])
    empirical = empirical_variogram(samples, lag_width=20, max_lag=20)
    (envelope,) = simulated_envelopes(samples, empirical, model).values()
    shares = chi2.cdf(np.array([envelope.lower, envelope.upper]) / model.semivariance((10, 0)), 1)
    assert shares.ravel() == pytest.approx([0.05, 0.95], abs=0.03)


def test_in_boreholes_it_has_the_lags_of_the_curves():
    rng = np.random.default_rng(2)
    points = np.array([(*xy, -z) for xy in POINTS[:12] for z in range(8)])
    samples = replace(Samples(points, rng.normal(size=96)), holes=np.repeat(np.arange(12), 8))
    empirical = empirical_variogram(samples, azimuths=[0, 90], down_hole=True)
    envelopes = simulated_envelopes(samples, empirical, parse_model("1 spherical(50, 50, 4)"))
    for curve in empirical.curves:
        np.testing.assert_allclose(envelopes[curve.direction].lag, curve.lag)
