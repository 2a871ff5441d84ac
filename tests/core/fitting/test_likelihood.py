import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.stats import multivariate_normal, norm

from sillmark.core import Samples, parse_model
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.groups import subset_rows
from sillmark.core.fitting.likelihood import Likelihood
from sillmark.core.fitting.maximise import maximise
from tests.support import gaussian_field, plain_semivariances

NESTED = "0.1 error + 0.2 nugget + 0.5 spherical(20) + 1 matern(60, 25, azimuth=40, nu=1.1)"


def field(model, count, dimension=2, seed=0, replicates=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, dimension))
    points = np.vstack([points, points[:replicates]])
    return Samples(points, gaussian_field(parse_model(model), points, rng))


def plain_covariance(model, points):
    among = model.total_sill - model.error - plain_semivariances(model, points, points)
    return among + model.error * np.eye(len(points))


def numerical_gradient(function, model, names):
    def slope(name, value):
        step = 1e-3 * max(abs(value), 0.1)
        ends = [function(model.with_parameters({name: value + side * step})) for side in (-1, 1)]
        return (ends[1] - ends[0]) / (2 * step)

    return [slope(name, model.parameters()[name]) for name in names]


def test_the_full_likelihood_is_the_normal_density_at_the_best_mean():
    samples, model = field(NESTED, 50, replicates=8), parse_model(NESTED)
    covariance = plain_covariance(model, samples.coordinates)
    weights = np.linalg.solve(covariance, np.ones(len(samples)))
    residuals = samples.values - weights @ samples.values / weights.sum()
    ours = Likelihood(gather(samples), restricted=False).evaluate(model).value
    assert ours == pytest.approx(multivariate_normal(cov=covariance).logpdf(residuals), abs=1e-5)


@pytest.mark.parametrize("text", [NESTED, "0.1 nugget + 2 power(50, exponent=1.6)"])
def test_the_restricted_likelihood_is_the_density_of_contrasts(text):
    plain, model = field(NESTED, 50), parse_model(text)
    points, drift = plain.coordinates, np.sin(plain.coordinates[:, 0])
    contrasts = null_space(np.column_stack([np.ones(50), points, drift]).T)
    covariance = contrasts.T @ plain_covariance(model, points) @ contrasts
    expected = multivariate_normal(cov=covariance).logpdf(plain.values @ contrasts)
    likelihood = Likelihood(gather(Samples(points, plain.values, covariates=drift)), trend="linear")
    assert likelihood.evaluate(model).value == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("exact_up_to", [0, 1000])
@pytest.mark.parametrize(
    "text, dimension, restricted",
    [
        (NESTED, 2, True),
        ("0.1 error + 0.3 nugget + 1 gaussian(60, 40, 20, azimuth=70, dip=20, roll=10)", 3, False),
        (
            "0.1 error + 0.2 nugget + 1 power(50, exponent=1.3) + 1 hole(inf, 30, azimuth=9)",
            2,
            True,
        ),
    ],
)
def test_the_gradient_is_that_of_the_value(text, dimension, restricted, exact_up_to):
    samples, model = field("1 error + 1 exponential(40)", 170, dimension, 1, 9), parse_model(text)
    likelihood = Likelihood(gather(samples, exact_up_to=exact_up_to), "none", "linear", restricted)
    names = [name for name, value in model.parameters().items() if np.isfinite(value)]
    expected = numerical_gradient(lambda other: likelihood.evaluate(other).value, model, names)
    assert likelihood.evaluate(model, names).gradient == pytest.approx(expected, rel=0.01, abs=1e-3)


def test_the_information_is_the_plain_average_information():
    samples, model = field(NESTED, 50, replicates=8), parse_model(NESTED)
    points, names = samples.coordinates, list(model.parameters())
    contrasts = null_space(np.column_stack([np.ones(len(points)), points]).T)
    covariance = contrasts.T @ plain_covariance(model, points) @ contrasts
    projection = contrasts @ np.linalg.solve(covariance, contrasts.T)
    slopes = numerical_gradient(lambda other: plain_covariance(other, points), model, names)
    changes = np.array(slopes) @ projection @ samples.values
    expected = changes @ projection @ changes.T / 2
    ours = Likelihood(gather(samples), trend="linear").evaluate(model, names).information
    units = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    np.testing.assert_allclose(ours / units, expected / units, atol=0.01)


def test_vecchias_blocks_hold_nearly_the_exact_information():
    truth, names = "0.2 nugget + 1 exponential(40)", ["nugget", "1.sill", "1.range"]
    samples, model = field(truth, 500), parse_model(truth)
    exact, approximate = (
        Likelihood(gather(samples, exact_up_to=most)).evaluate(model, names).information
        for most in (1000, 0)
    )
    np.testing.assert_allclose(approximate, exact, rtol=0.15)


def test_vecchias_approximation_finds_nearly_the_exact_maximum():
    truth = "0.2 nugget + 1 exponential(40, 20, azimuth=60)"
    samples = field(truth, 500)
    exact, approximate = (Likelihood(gather(samples, exact_up_to=most)) for most in (1000, 0))
    assert len(approximate.evidence.groups) > 5
    best, found = (maximise(one, parse_model(truth)) for one in (exact, approximate))
    assert 0 < best.log_likelihood - exact.evaluate(found.model).value < 0.2


def test_one_bound_counts_by_its_exact_probability():
    samples, model = field(NESTED, 30), parse_model(NESTED)
    censored = Samples(samples.coordinates, samples.values, [-1] + [0] * 29)
    contrasts = null_space(np.ones((1, 30)))
    covariance = contrasts.T @ plain_covariance(model, samples.coordinates) @ contrasts
    precision = contrasts @ np.linalg.solve(covariance, contrasts.T)
    deviation = precision[0, 0] ** -0.5
    z = (precision @ samples.values)[0] * deviation
    measured = Likelihood(gather(samples)).evaluate(model).value
    expected = measured - norm.logpdf(z) + np.log(deviation) + norm.logcdf(z)
    ours = Likelihood(gather(censored)).propagated(model).evaluate(model).value
    assert ours == pytest.approx(expected, abs=1e-4)


def test_stand_ins_give_the_gradient_of_the_censored_likelihood():
    model = parse_model("0.2 nugget + 1 exponential(40)")
    samples = field("0.5 nugget + 2 exponential(20)", 80)
    censored = Samples(samples.coordinates, samples.values.clip(0), -1 * (samples.values < 0))
    likelihood, names = Likelihood(gather(censored)), ["nugget", "1.sill", "1.range"]
    expected = numerical_gradient(
        lambda m: likelihood.propagated(m).evaluate(m).value, model, names
    )
    ours = likelihood.propagated(model).evaluate(model, names).gradient
    assert ours == pytest.approx(expected, rel=0.02)


def test_bounds_on_a_smooth_field_settle_under_vecchias_approximation_as_they_do_exactly():
    truth = "0.02 nugget + 2 matern(40, nu=1.5)"
    samples, model, names = field(truth, 450), parse_model(truth), ["nugget", "1.sill", "1.range"]
    censored = Samples(samples.coordinates, samples.values.clip(0), -1 * (samples.values < 0))
    steps, rounds = [], []
    for most in (1000, 0):
        likelihood = Likelihood(gather(censored, exact_up_to=most)).propagated(model, rounds.append)
        result = likelihood.evaluate(model, names)
        steps.append(np.linalg.solve(result.information, result.gradient))
    errors = np.sqrt(np.linalg.inv(result.information).diagonal())
    assert len(rounds) < 30 and (np.abs(steps[1] - steps[0]) < errors / 2).all()


def test_a_subset_keeps_both_the_extent_and_the_short_distances():
    points = np.random.default_rng(0).uniform(0, 1000, (40_000, 2))
    kept = points[subset_rows(points, 400)]
    apart = np.linalg.norm(kept[:, None] - kept[None], axis=2) + 1e9 * np.eye(400)
    assert np.histogram2d(*kept.T, bins=4)[0].min() > 3
    assert np.mean(apart.min(axis=1) < 8) > 0.45  # a plain scatter would give 0.08
