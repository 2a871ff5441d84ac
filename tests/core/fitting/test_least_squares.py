import numpy as np
import pytest

from sillmark.core import (
    Exponential,
    Nugget,
    Samples,
    Spherical,
    empirical_variogram,
    fit,
    parse_model,
)
from sillmark.core.fitting.least_squares import fit_least_squares, weighted_error
from sillmark.core.variogram.curves import Curve, EmpiricalVariogram, model_curve
from sillmark.core.variogram.directions import Direction
from tests.support import meuse_logs


def exact_variogram(model):
    lags, directions = np.arange(5, 200, 10.0), [Direction(a, 22.5) for a in (0, 45, 90, 135)]
    curves = [Curve(d, lags, np.full(20, 99), model_curve(model, d, lags, 2)) for d in directions]
    return EmpiricalVariogram(tuple(curves), 1.0, 10, 200)


@pytest.mark.parametrize(
    "truth, template",
    [
        ("0.1 nugget + 0.3 spherical(25) + 0.45 spherical(140)", "1 spherical(1) + 1 spherical(1)"),
        ("0.2 nugget + 1 exponential(150, 50, azimuth=160)", "1 exponential(1, 1)"),
        ("0.05 nugget + 2 matern(90, nu=1.2)", "1 matern(1)"),
        ("0.1 nugget + 0.7 power(200, exponent=1.4)", "1 power(1)"),
        ("0.1 nugget + 0.5 hole(40) + 1 gaussian(120)", "1 gaussian(1) + 1 hole(1)"),
        (
            "0.1 nugget + 1 spherical(60) + 0.5 spherical(inf, 100, azimuth=20)",
            "1 spherical(1) + 1 spherical(inf, 1)",
        ),
        (
            "0.1 nugget + 0.4 spherical(40, 20, azimuth=110) + 1 spherical(180, 90, azimuth=30)",
            "1 spherical(1, 1) + 1 spherical(1, 1)",
        ),
    ],
)
def test_a_known_model_is_recovered_without_starting_values(truth, template):
    truth = parse_model(truth)
    empirical = exact_variogram(truth)
    fitted = fit_least_squares(empirical, parse_model(template))
    assert fitted.parameters() == pytest.approx(truth.parameters(), rel=0.01)
    assert weighted_error(empirical, fitted) < 1e-3


def test_each_parameter_can_be_locked():
    empirical = exact_variogram(parse_model("0.2 nugget + 1 matern(150, 50, azimuth=160, nu=1)"))
    template = parse_model("0.02 error + 0.123456 nugget + 0.7 matern(99, 77, azimuth=10, nu=2)")
    for name, value in template.parameters().items():
        fitted = fit_least_squares(empirical, template, [name])
        assert fitted.parameters()[name] == value and fitted.error == 0.02
        assert weighted_error(empirical, fitted) < weighted_error(empirical, template)
    assert fit_least_squares(empirical, template, list(template.parameters())) == template


@pytest.mark.parametrize("factor", [1e-6, 5e4])
def test_the_fit_does_not_depend_on_units(factor):
    samples, template = meuse_logs(), Nugget() + Spherical(ranges=(1, 1))
    plain = fit(samples, template, method="wls", transform="none")
    moved = Samples(samples.coordinates * 1000 + 6e6, samples.values * factor)
    other = fit(moved, template, method="wls", transform="none")
    scales = {"nugget": factor**2, "1.sill": factor**2, "1.range": 1000, "1.minor_range": 1000}
    rescaled = {name: value / scales.get(name, 1) for name, value in other.parameters().items()}
    assert rescaled == pytest.approx(plain.parameters(), rel=2e-3)


def test_meuse_gives_the_textbook_model():
    model = fit(meuse_logs(), Nugget() + Spherical(), method="wls", transform="none")
    expected = {"nugget": 0.05, "error": 0, "1.sill": 0.59, "1.range": 900}
    assert model.parameters() == pytest.approx(expected, rel=0.15, abs=0.02)


def test_five_samples_are_enough_for_a_valid_model():
    samples = Samples([(0, 0), (10, 1), (3, 12), (14, 9), (6, 5)], [1, 2, 4, 3, 2.5])
    assert fit(samples, Exponential(), method="wls").total_sill > 0


def test_a_needle_does_not_slip_between_the_directions_unless_the_points_demand_it():
    template = parse_model("1 spherical(1, 1) + 1 spherical(1, 1)")
    empirical = empirical_variogram(meuse_logs(), azimuths=[28, 118, 73, 163])
    for structure in fit_least_squares(empirical, template).structures:
        assert structure.ranges[0] < 6 * structure.ranges[1]
    truth = parse_model("0.1 nugget + 1 spherical(180, 18, azimuth=45)")
    fitted = fit_least_squares(exact_variogram(truth), parse_model("1 spherical(1, 1)"))
    assert fitted.parameters() == pytest.approx(truth.parameters(), rel=0.01)
