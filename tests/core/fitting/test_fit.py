"""Fits of a given template."""

import json

import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, fit, fit_model, parse_model
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.likelihood import Likelihood
from tests.support import gaussian_field, meuse, wave_field


def field(truth, count=150, dimension=2, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, dimension))
    return Samples(points, gaussian_field(parse_model(truth), points, rng))


@pytest.mark.parametrize("method, divisor", [("ml", 40), ("reml", 39)])
def test_a_pure_nugget_is_the_sample_variance(method, divisor):
    samples = field("3 nugget", 40)
    expected = samples.values.var() * 40 / divisor
    assert fit(samples, "1 nugget", method=method).nugget == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "truth, template, dimension",
    [
        ("0.1 nugget + 1 exponential(60, 15, azimuth=120)", "1 exponential(1, 1)", 2),
        ("0.1 nugget + 1 spherical(90, 50, 15, azimuth=40, dip=10)", "1 spherical(1, 1, 1)", 3),
        ("0.1 nugget + 1 gaussian(15) + 1 exponential(70)", "1 gaussian(1) + 1 exponential(1)", 2),
        ("0.1 nugget + 1 exponential(inf, 30, azimuth=20)", "1 exponential(inf, 1)", 2),
    ],
)
def test_a_fit_from_no_starting_values_is_likelier_than_the_truth(truth, template, dimension):
    samples = field(truth, dimension=dimension)
    likelihood = Likelihood(gather(samples))
    ours, true = (
        likelihood.evaluate(m).value for m in (fit(samples, template), parse_model(truth))
    )
    assert 0 < ours - true < 10


@pytest.mark.parametrize("azimuth", [20, 67, 115, 158])
def test_the_azimuth_of_a_zonal_structure_is_found(azimuth):
    samples = field(f"0.1 nugget + 1 exponential(inf, 30, azimuth={azimuth})", seed=azimuth)
    found = fit(samples, "1 exponential(inf, 1)").structures[0]
    assert found.azimuth == pytest.approx(azimuth, abs=2)


def test_smoothness_and_exponents_are_recovered():
    smooth = fit(field("1 matern(40, nu=2)", 80), "1 matern(1, nu=0.5)", locked=["nugget"])
    assert smooth.structures[0].nu == pytest.approx(2, abs=0.6)
    steps = np.random.default_rng(0).normal(size=150)
    walk = Samples(np.column_stack([np.arange(150), np.zeros(150)]), steps.cumsum())
    result = fit_model(walk, "1 power(1, exponent=0.3)", method="ml", locked=["nugget"])
    assert result.model.structures[0].exponent == pytest.approx(1, abs=0.2)
    assert result.method == "reml" and result.notes[0].topic == "power-reml"


def test_each_parameter_can_be_locked():
    samples = field("0.2 nugget + 1 exponential(50, 25, azimuth=160)", 50)
    template = parse_model("0.02 error + 0.123456 nugget + 0.7 exponential(33, 44, azimuth=10)")
    for name, value in template.parameters().items():
        fitted = fit(samples, template, locked=[name])
        assert fitted.parameters()[name] == value and fitted.error == 0.02 and fitted != template
    assert fit(samples, template, locked=list(template.parameters())) == template


@pytest.mark.parametrize(
    "method, template", [("reml", "1 spherical(1)"), ("wls", None), ("ml", None)]
)
def test_replicates_tell_the_measurement_error_from_the_nugget(method, template):
    rng = np.random.default_rng(0)
    points = np.tile(rng.uniform(0, 100, (80, 2)), (2, 1))
    values = gaussian_field(parse_model("0.2 error + 0.5 nugget + 1 spherical(50)"), points, rng)
    model = fit(Samples(points, values), template, method=method)
    assert model.error == pytest.approx(np.mean((values[:80] - values[80:]) ** 2) / 2, rel=0.1)


def test_the_members_of_an_average_bracket_the_replicates_error():
    rng = np.random.default_rng(0)
    points = np.tile(rng.uniform(0, 100, (40, 2)), (2, 1))
    values = gaussian_field(parse_model("0.2 error + 0.5 nugget + 1 spherical(50)"), points, rng)
    low, high = np.quantile([m.error for m in fit(Samples(points, values)).members], [0.1, 0.9])
    assert low < np.mean((values[:40] - values[40:]) ** 2) / 2 < high < 10 * low


def test_least_squares_sees_a_vertical_range():
    samples = field("1 spherical(60, 60, 15)", 400, dimension=3)
    locked = ["1.azimuth", "1.dip", "1.roll"]
    ranges = fit(samples, "1 spherical(1, 1, 1)", method="wls", locked=locked).structures[0].ranges
    assert ranges[2] < min(ranges[:2]) / 2


def test_copied_rows_change_nothing():
    samples = field("0.2 nugget + 1 spherical(50)", 60)
    twice = samples.take(np.tile(np.arange(60), 2))
    assert fit(twice, "1 spherical(1)") == fit(samples, "1 spherical(1)")


def test_an_external_drift_is_no_part_of_the_sill():
    samples, drift = field("1 exponential(20)", 80), np.random.default_rng(1).normal(size=80)
    fits = [
        fit(Samples(samples.coordinates, samples.values + slope * drift, covariates=drift))
        for slope in (0, 10)
    ]
    assert fits[1].parameters() == pytest.approx(fits[0].parameters(), rel=0.02, abs=0.005)


@pytest.mark.parametrize("method", ["reml", "ml", "wls"])
def test_non_detects_keep_the_sill(method):
    ratios = []
    for seed in range(3):
        logs = field("0.25 nugget + 2 exponential(25)", 130, seed=seed)
        values = np.exp(logs.values)
        limit = np.median(values)
        censored = Samples(logs.coordinates, values.clip(limit), -1 * (values < limit))
        models = [
            fit(samples, "log: 1 exponential(25)", method=method, locked=["1.range"])
            for samples in (censored, Samples(logs.coordinates, values))
        ]
        ratios.append(models[0].total_sill / models[1].total_sill)
    assert np.mean(ratios) == pytest.approx(1, abs=0.2)


def test_a_template_keeps_its_transform_and_trend_unless_others_are_asked_for():
    samples = meuse().take(np.arange(0, 155, 3))
    result = fit_model(samples, "log: 1 spherical(1) + linear trend")
    assert (result.method, result.model.transform, result.model.trend) == ("reml", "log", "linear")
    assert json.loads(json.dumps(result.record)) == result.record
    other = fit(samples, "1 spherical(1) + linear trend", transform="sqrt", trend="constant")
    assert (other.transform, other.trend) == ("sqrt", "constant")
    with pytest.raises(SillmarkError, match="transform"):
        fit(samples, "log: 1 spherical(1)", transform="sqrt")
    with pytest.raises(SillmarkError, match="template"):
        fit(samples, locked=["nugget"])


def test_many_samples_are_fitted_from_a_subset_with_a_note():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (20_000, 2))
    samples = Samples(points, wave_field(points, rng, 10, 50) + rng.normal(0, 0.5, 20_000))
    result = fit_model(samples, "1 matern(35)", locked=["1.sill", "1.range", "1.nu"])
    assert result.model.nugget == pytest.approx(0.25, rel=0.1)
    assert [note.topic for note in result.notes] == ["fit-subset"]
    assert result.record["likelihood"] == "vecchia"
