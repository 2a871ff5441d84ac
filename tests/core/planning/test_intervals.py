import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from sillmark.core import Cancelled, Grid, Samples, parse_model
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.likelihood import Likelihood
from sillmark.core.planning.intervals import diagnose
from tests.support import gaussian_field

TRUTH = parse_model("0.3 nugget + 1 exponential(30)")


def site(model=TRUTH, count=80, seed=1, replicates=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2))
    points = np.vstack([points, points[:replicates]])
    return Samples(points, gaussian_field(model, points, rng), distance_unit="m")


@pytest.fixture(scope="module")
def diagnosis():
    return diagnose(site(count=70, seed=3), TRUTH)


def test_the_ends_lie_where_a_plain_profile_has_fallen_by_the_chi_squared_limit(diagnosis):
    samples = site(count=70, seed=3)
    distances, ones = cdist(samples.coordinates, samples.coordinates), np.ones(len(samples))

    def deviance(nugget, sill, length):
        matrix = nugget * np.diag(ones) + sill * np.exp(-3 * distances / length)
        to_ones, to_values = np.linalg.solve(matrix, np.column_stack([ones, samples.values])).T
        squares = samples.values @ to_values - to_values.sum() ** 2 / to_ones.sum()
        return np.linalg.slogdet(matrix)[1] + math.log(to_ones.sum()) + squares

    best = [diagnosis.interval(name).best for name in ("nugget", "1.sill", "1.range")]

    def profile(at, value):
        def loss(logs):
            return deviance(*np.insert(np.exp(logs), at, value))

        return minimize(loss, np.log(np.delete(best, at)), method="L-BFGS-B", tol=1e-5).fun

    limit = 2.706 * Likelihood(gather(samples)).dispersion(diagnosis.best)
    nugget, length = diagnosis.interval("nugget"), diagnosis.interval("1.range")
    for at, end in ((0, nugget.upper), (2, length.lower), (2, length.upper)):
        assert profile(at, end) - deviance(*best) == pytest.approx(limit, rel=0.1)


def test_the_band_holds_the_best_curve_and_meets_the_axis_at_the_nuggets_interval(diagnosis):
    band, nugget = diagnosis.band([0, 5, 20, 50]), diagnosis.interval("nugget")
    assert (band.lower < band.best).all() and (band.best < band.upper).all()
    assert [band.lower[0], band.upper[0]] == pytest.approx([nugget.lower, nugget.upper], abs=0.02)
    assert "cannot be distinguished from a structure shorter than" in nugget.text


@pytest.mark.parametrize(("spacing", "verdict"), [(30, "unresolved"), (1.5, "resolved")])
def test_a_micro_structure_is_resolved_only_by_samples_closer_than_its_range(spacing, verdict):
    truth = parse_model("0.8 exponential(6) + 1 exponential(120)")
    points = Grid(0, 0, spacing, 12, 12).centres()
    runs = [
        diagnose(Samples(points, values), truth, locked=["nugget", "2.sill", "2.range"])
        for values in gaussian_field(truth, points, np.random.default_rng(0), 3)
    ]
    assert sum(run.interval("1.range").verdict == verdict for run in runs) >= 2
    assert np.mean([i.lower <= i.value <= i.upper for run in runs for i in run.intervals]) >= 0.8


def test_logarithms_a_trend_and_other_units_change_nothing_but_the_scale():
    samples, model = site(count=50), replace(TRUTH, trend="linear")
    tilted = np.exp(samples.values + samples.coordinates @ [0.05, -0.02])
    moved = Samples(1000 * samples.coordinates + 5e6, tilted)
    plain = diagnose(samples, model)
    other = diagnose(moved, replace(model, transform="log").with_parameters({"1.range": 3e4}))
    assert other.interval("nugget").upper == pytest.approx(plain.interval("nugget").upper, rel=0.03)
    assert other.interval("1.range").lower == pytest.approx(
        1000 * plain.interval("1.range").lower, rel=0.03
    )


def test_non_detects_count_as_bounds_and_not_as_their_limits():
    samples = site()
    limit = np.quantile(samples.values, 0.45)
    raised = replace(samples, values=np.maximum(samples.values, limit))
    censored = replace(raised, censoring=-1 * (samples.values < limit))
    whole, bounded, substituted = (
        diagnose(each, TRUTH, locked=["nugget", "1.range"]).band([50])
        for each in (samples, censored, raised)
    )
    assert bounded.lower < whole.best < bounded.upper
    assert substituted.upper < whole.best


def test_replicates_give_the_measurement_error_an_interval_of_its_own():
    truth = replace(TRUTH, error=0.05)
    error = diagnose(site(truth, 50, replicates=25), truth, locked=["1.range"]).interval("error")
    assert error.resolved and 0.02 < error.lower < 0.05 < error.upper < 0.15


def test_anisotropy_and_smoothness_have_intervals():
    truth = parse_model("0.02 nugget + 1 matern(70, 14, azimuth=170, nu=1)")
    found = diagnose(site(truth, 70), truth, locked=["nugget", "1.sill", "1.range"])
    azimuth, ratio, nu = (found.interval(f"1.{name}") for name in ("azimuth", "ratio", "nu"))
    assert azimuth.resolved and azimuth.lower < 170 < azimuth.upper
    assert 1.5 < ratio.lower < ratio.best < ratio.upper
    assert nu.lower < 1 < nu.upper


def test_several_ellipses_widen_the_intervals_and_are_warned_of():
    def found(ranges):
        model = parse_model(f"0.3 nugget + 0.5 exponential({ranges}) + 0.5 exponential(40, 20)")
        return diagnose(site(count=40), model, locked=[n for n in model.parameters() if "." in n])

    one, two = found("30"), found("30, 30")
    assert two.interval("nugget").upper > 1.2 * one.interval("nugget").upper
    assert ["several-ellipses" in [n.topic for n in d.notes] for d in (one, two)] == [False, True]


def test_noise_shows_no_structure():
    found = diagnose(site(parse_model("1 nugget"), 50), TRUTH)
    assert not any(interval.resolved for interval in found.intervals)


def test_a_model_outside_its_intervals_is_noted():
    found = diagnose(site(count=50), "5 nugget + 1 exponential(30)", locked=["1.range"])
    assert "outside-interval" in [note.topic for note in found.notes]


def test_it_can_be_cancelled():
    with pytest.raises(Cancelled):
        diagnose(site(), TRUTH, progress=lambda share: share > 0.2)
