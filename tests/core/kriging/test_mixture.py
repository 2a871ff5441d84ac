"""Averaged models and bounded tails: one distribution, whatever is made of it."""

import numpy as np
import pytest
from scipy import stats

from sillmark.core import (
    Grid,
    Kriging,
    Samples,
    SillmarkError,
    Simulation,
    cross_validate,
    parse_model,
    plan_samples,
    unit_means,
)
from sillmark.core.samples.limited import Capped
from sillmark.core.samples.transforms import Log, SquareRoot

RNG = np.random.default_rng(0)
SAMPLES = Samples(RNG.uniform(0, 100, (15, 2)), np.exp(1.5 * RNG.standard_normal(15)))
MEMBERS = ["0.1 nugget + 1 exponential(30)", "0.02 nugget + 9 matern(90, 40, azimuth=30, nu=1.5)"]
AVERAGED = f"v2: log: 1 spherical(5) averaging {' or '.join(MEMBERS)}"
BOUNDED = AVERAGED.replace(" averaging", " with tail(40, 400) averaging")
GRID = Grid(0, 100, 10, 10, 10)


def test_the_mixture_is_that_of_its_members():
    found = Kriging(SAMPLES, AVERAGED).predict(GRID.centres())
    parts = [Kriging(SAMPLES, f"log: {text}").predict(GRID.centres()) for text in MEMBERS]
    means, variances = np.array([(p.scaled_estimate, p.variance) for p in parts]).swapaxes(0, 1)
    assert found.variance == pytest.approx(variances.mean(0) + means.var(0), rel=1e-5)
    assert found.estimate == pytest.approx(np.exp(means + variances / 2).mean(0), rel=1e-5)
    assert found.probability(3) == pytest.approx(
        np.mean([p.probability(3) for p in parts], 0), 1e-4
    )
    for share in (0.001, 0.05, 0.5, 0.95):
        below = stats.norm(means, variances**0.5).cdf(np.log(found.quantile(share))).mean(0)
        assert below == pytest.approx(share, rel=2e-3)


def test_samples_are_honoured_and_a_missing_target_stays_missing():
    found = Kriging(SAMPLES, BOUNDED).predict(np.vstack([SAMPLES.coordinates, (np.nan, 0)]))
    for values in (found.estimate, found.median, found.upper):
        assert values[:-1] == pytest.approx(SAMPLES.values, rel=1e-5) and np.isnan(values[-1])


def test_cross_validation_equals_kriging_from_the_others():
    left_out = cross_validate(Kriging(SAMPLES, BOUNDED))
    plain = Kriging(SAMPLES.take(np.arange(1, 15)), BOUNDED).predict(SAMPLES.coordinates[:1])
    assert left_out.prediction.estimate[0] == pytest.approx(plain.estimate[0], rel=1e-5)
    chance = plain.probability(SAMPLES.values[0])[0]
    assert stats.norm.sf(left_out.zscore[0]) == pytest.approx(chance, rel=1e-4)


@pytest.mark.parametrize("inner", [Log(), SquareRoot()])
@pytest.mark.parametrize("limit", [9.0, 30.0])
def test_the_bounded_mean_equals_a_plain_sum(inner, limit):
    capped, z = Capped(inner, 9.0, limit), stats.norm.ppf((np.arange(100_000) + 0.5) / 100_000)
    for centre, deviation in ((0.0, 1.0), (2.0, 3.0), (-5.0, 6.0), (1.0, 0.0)):
        mean = capped.mean(np.array([centre]), np.array([deviation**2]))[0]
        assert mean == pytest.approx(capped.backward(centre + deviation * z).mean(), rel=0.02)
    values = np.array([0.5, 8.9, limit - 0.01])
    assert capped.backward(capped.forward(values)) == pytest.approx(values)


def test_the_tail_leaves_a_chance_above_the_highest_sample_and_none_above_its_limit():
    free, held = (Kriging(SAMPLES, text).predict([(200, 200)]) for text in (AVERAGED, BOUNDED))
    assert held.probability(39) == free.probability(39)
    assert 0 < held.probability(200)[0] < free.probability(200)[0] and held.probability(400) == 0
    assert held.median == free.median and held.estimate < free.estimate


def test_draws_of_non_detects_match_rejection_sampling():
    points, member = np.array([(0, 0), (10, 0), (14, 0), (30, 0.0)]), "1 exponential(60)"
    samples = Samples(points, [1.5, 0, 0, 0.5], [0, -1, -1, 0])
    kriging = Kriging(samples, f"v2: {member} averaging {' or '.join([member] * 150)}", mean=0.0)
    drawn = np.array([own.observations.values[1:3] for own in kriging.members])
    covariance = np.exp(-3 * np.abs(points[:, :1] - points[:, 0]) / 60)
    weights = covariance[1:3, ::3] @ np.linalg.inv(covariance[::3, ::3])
    left = covariance[1:3, 1:3] - weights @ covariance[::3, 1:3]
    plain = np.random.default_rng(0).multivariate_normal(weights @ [1.5, 0.5], left, 200_000)
    plain = plain[(plain < 0).all(axis=1)]
    assert drawn.max() <= 0
    assert drawn.mean(axis=0) == pytest.approx(plain.mean(axis=0), abs=0.04)
    assert drawn.std(axis=0) == pytest.approx(plain.std(axis=0), rel=0.15)


def test_realisations_units_and_plans_follow_the_map():
    found = Kriging(SAMPLES, BOUNDED).predict(GRID.centres())
    summary = Simulation(SAMPLES, BOUNDED, GRID).summarize(600, threshold=3)
    chance = found.probability(3)
    assert summary.probability(3).ravel() == pytest.approx(chance)
    assert summary.quantile(0.9).ravel() == pytest.approx(found.quantile(0.9))
    assert np.abs(summary.frequency.ravel() - chance).max() < 0.07
    assert summary.mean.mean() == pytest.approx(found.estimate.mean(), rel=0.08)
    means = unit_means(SAMPLES, BOUNDED, [GRID.centres()])
    assert means.mean[0] == pytest.approx(found.estimate.mean(), rel=1e-5)
    shares = (np.arange(200) + 0.5) / 200
    assert np.mean([means.quantile(s) for s in shares]) == pytest.approx(means.mean[0], rel=0.05)
    plan = plan_samples(SAMPLES, BOUNDED, GRID.centres(), 1, threshold=3)
    assert plan.expected[0] == pytest.approx(np.minimum(chance, 1 - chance).mean(), rel=1e-3)


def test_cells_count_by_their_shares():
    simulation, shares = Simulation(SAMPLES, BOUNDED, GRID), RNG.uniform(size=GRID.shape)
    areas = simulation.summarize(6, threshold=2, cell_shares=shares).areas(2)
    assert areas == pytest.approx([100 * shares[im > 2].sum() for im in simulation.realizations(6)])
    with pytest.raises(SillmarkError, match="shares"):
        simulation.summarize(6, cell_shares=-shares)


@pytest.mark.parametrize(
    "text, message",
    [
        (AVERAGED[4:], "cannot be read"),
        ("v2: 1 nugget averaging log: 1 nugget", "once"),
        ("v2: 1 nugget averaging 1 nugget or", "cannot be read"),
        pytest.param(
            "v2: 1 nugget averaging 1 nugget" + " or 1 nugget" * 200, "at most", id="many"
        ),
        ("v2: 1 nugget with tail(5, 1)", "where it starts"),
        ("v2: log: 1 nugget with tail(0, 1)", "above zero"),
        ("v2: [1, 0; 0, 1] nugget averaging 1 nugget", "one variable"),
    ],
)
def test_bad_marks_get_their_cause(text, message):
    with pytest.raises(SillmarkError, match=message):
        parse_model(text)
