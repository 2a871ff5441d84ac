"""What holds for any model and any data, in every neighbourhood."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Cancelled, Kriging, Samples, Search, cross_validate, parse_model
from tests.support import gaussian_field, plain_kriging, random_model, wave_field

close = np.testing.assert_allclose


@pytest.fixture(params=["all", "search", "tiles"])
def case(request):
    rng = np.random.default_rng(len(request.param))
    points = rng.uniform(0, 100, (1100 if request.param == "tiles" else 60, 2))
    samples = Samples(points, wave_field(points, rng, 15))
    search = Search(12) if request.param == "search" else None
    return samples, random_model(rng), search, rng.uniform(-20, 120, (50, 2))


def test_exact_at_samples_and_never_negative_beside_them(case):
    samples, model, search, _ = case
    kriging = Kriging(samples, model, search=search)
    at = kriging.predict(samples.coordinates)
    close(at.estimate, samples.values, atol=1e-9)
    close(at.variance, 0, atol=1e-9)
    assert (at.probability(samples.values[0]) == (samples.values > samples.values[0])).all()
    smooth = Kriging(samples, replace(model, nugget=0), search=search)
    assert (smooth.predict(samples.coordinates + 1e-9).variance >= 0).all()


def test_shifting_scaling_and_row_order(case):
    samples, model, search, targets = case
    plain = Kriging(samples, model, search=search).predict(targets)
    order, shift = np.random.default_rng(0).permutation(len(samples)), np.array([5e5, 6e6])
    factors = {"nugget": 1e-12, "sill": 1e-12, "range": 8, "minor_range": 8}
    scaled = model.with_parameters(
        {k: v * factors.get(k.split(".")[-1], 1) for k, v in model.parameters().items()}
    )
    moved = Samples(samples.coordinates[order] * 8 + shift, samples.values[order] * 1e-6)
    other = Kriging(moved, scaled, search=search).predict(targets * 8 + shift)
    close(other.estimate * 1e6, plain.estimate, atol=1e-7)
    close(other.variance * 1e12, plain.variance, atol=1e-7)


def test_a_target_has_one_answer_whatever_else_is_asked(case):
    samples, model, search, targets = case
    kriging = Kriging(samples, model, search=search)
    singly = [kriging.predict([target]).estimate[0] for target in targets[:8]]
    close(singly, kriging.predict(targets).estimate[:8], atol=1e-9)
    assert len(kriging.predict([])) == 0
    holed = kriging.predict([targets[0], [np.nan, 1]])
    assert np.isnan(holed.estimate[1]) and holed.estimate[0] == pytest.approx(singly[0])
    assert not holed.notes


def test_simple_variance_is_at_most_ordinary(case):
    samples, model, search, targets = case
    simple, ordinary = (Kriging(samples, model, mean=m, search=search) for m in (0.2, None))
    assert (simple.predict(targets).variance <= ordinary.predict(targets).variance + 1e-12).all()


def test_a_trend_reproduces_a_plane(case):
    samples, model, search, targets = case
    plane = Samples(samples.coordinates, samples.coordinates @ [1, 10])
    kriging = Kriging(plane, replace(model, trend="linear"), search=search)
    close(kriging.predict(targets).estimate, targets @ [1, 10], atol=1e-6)


def test_cancel(case):
    samples, model, search, targets = case
    with pytest.raises(Cancelled):
        Kriging(samples, model, search=search).predict(targets, progress=lambda share: True)


def test_leave_one_out_equals_leaving_one_out(case):
    samples, model, search, _ = case
    model = replace(model, transform="log", trend="linear")
    samples = Samples(samples.coordinates, np.exp(samples.values))
    closed = cross_validate(Kriging(samples, model, search=search)).prediction
    tolerance = 0.02 if len(samples) > 1000 else 1e-8  # without the sample, tiles shift a little
    for row in range(4):
        rest = Kriging(samples.take(np.arange(len(samples)) != row), model, search=search)
        direct = rest.predict(samples.coordinates[[row]])
        close(closed.estimate[row], direct.estimate[0], rtol=tolerance)
        close(closed.variance[row], direct.variance[0], rtol=tolerance)


@pytest.mark.parametrize("seed", range(4))
def test_rotating_data_and_azimuth_together(seed):
    rng = np.random.default_rng(seed)
    model, points, targets = random_model(rng), *rng.uniform(0, 100, (2, 40, 2))
    values, turn = rng.normal(size=40), np.radians(37)
    clockwise = np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
    turned = model.with_parameters(
        {k: v + 37 for k, v in model.parameters().items() if k.endswith("azimuth")}
    )
    first = Kriging(Samples(points, values), model).predict(targets)
    second = Kriging(Samples(points @ clockwise, values), turned).predict(targets @ clockwise)
    close(second.estimate, first.estimate, atol=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "1 power(10, exponent=1.95)",
        "0.1 error + 1 power(50, 20, azimuth=40, exponent=0.3) + linear trend",
        "0.1 nugget + 1 spherical(inf, 30, azimuth=20) + 0.5 hole(25)",
    ],
)
def test_the_factorised_system_equals_the_textbook_one(text):
    rng = np.random.default_rng(3)
    points, targets = rng.uniform(0, 100, (50, 2)), rng.uniform(-50, 150, (10, 2))
    model, values = parse_model(text), rng.normal(size=50)
    ours = Kriging(Samples(points, values), model).predict(targets)
    plain = [plain_kriging(model, points, values, t, model.trend == "linear") for t in targets]
    close(np.column_stack([ours.estimate, ours.variance]), plain, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("transform", ["log", "sqrt"])
def test_the_back_transform_is_unbiased(transform):
    """Few samples and a far target, where leaving out the Lagrange term is 30 % too high."""
    rng, model = np.random.default_rng(0), parse_model(f"{transform}: 0.8 exponential(60)")
    points = np.array([[0, 0], [20, 0], [0, 25], [30, 30], [150, 150.0]])
    fields = 4.5 + gaussian_field(model, points, rng, 1500)
    values = np.exp(fields) if transform == "log" else fields**2
    estimates = [
        Kriging(Samples(points[:4], row[:4]), model).predict(points[4:]).estimate for row in values
    ]
    truth = np.exp(4.5 + 0.4) if transform == "log" else 4.5**2 + 0.8
    assert np.mean(estimates) == pytest.approx(truth, rel=0.05 if transform == "log" else 0.015)
