from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist, pdist
from scipy.special import ndtr

from sillmark.core import Cancelled, Grid, Kriging, Samples, SillmarkError, parse_model
from sillmark.core.planning import posterior
from sillmark.core.planning.information import Information
from sillmark.core.planning.map_aims import misclassification
from sillmark.core.planning.plan import plan_samples
from tests.support import gaussian_field, plain_semivariances

MODEL = parse_model("0.1 nugget + 1 exponential(50)")
SITE = Grid(0, 100, 5, 20, 20).centres()


def site(count=40, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2))
    return Samples(points, gaussian_field(MODEL, points, rng))


def variance_with(samples, model, new):
    """The mean kriging variance, solved anew. The targets lie just beside the candidates."""
    points = np.vstack([samples.coordinates, new])
    both = Samples(points, 1 + np.arange(len(points)))
    return Kriging(both, model).predict(SITE + 1e-7).variance.mean()


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        replace(MODEL, error=0.3, trend="linear"),
        parse_model("0.1 nugget + 1 power(50, exponent=1.2)"),
        parse_model("1 spherical(60, 20, azimuth=40)"),
    ],
    ids=str,
)
def test_low_rank_updates_equal_new_solves(model):
    samples = site()
    plan = plan_samples(samples, model, SITE, 6)
    solved = [variance_with(samples, model, plan.points[:count]) for count in (0, 1, 6)]
    assert plan.expected[[0, 1, 6]] == pytest.approx(solved, rel=1e-4)
    others = [variance_with(samples, model, [point]) for point in SITE[::13]]
    assert plan.expected[1] <= min(others) * (1 + 1e-4)


def test_patches_of_many_samples_plan_nearly_as_one_system_does(monkeypatch):
    samples = site(200)
    whole = plan_samples(samples, MODEL, SITE, 10)
    monkeypatch.setattr(posterior, "_ONE_SYSTEM_UP_TO", 0)
    monkeypatch.setattr(posterior, "_PATCH_SAMPLES", 120)
    patched = plan_samples(samples, MODEL, SITE, 10)
    gain = whole.expected[0] - variance_with(samples, MODEL, patched.points)
    assert gain > 0.9 * (whole.expected[0] - whole.expected[-1])


def test_the_chance_of_misclassification_is_that_of_a_simulation():
    learnt, hidden = np.random.default_rng(0).standard_normal((2, 200_000))
    estimate = 0.7 + 0.4**0.5 * learnt
    wrong = np.mean((estimate > 0) != (estimate + 0.6**0.5 * hidden > 0))
    assert misclassification(0.7, 0.4) == pytest.approx(wrong, abs=0.004)
    assert misclassification(0.7, 0.0) == pytest.approx(ndtr(-0.7))


def test_the_threshold_aim_goes_where_the_doubt_is_with_logarithms_and_non_detects():
    plain = site(60)
    values, model = np.exp(plain.values), replace(MODEL, transform="log")
    limit, threshold = np.quantile(values, [0.3, 0.85])
    samples = replace(plain, values=np.maximum(values, limit), censoring=-1 * (values < limit))

    def doubt(points):
        chance = Kriging(samples, model).predict(points).probability(threshold)
        return np.minimum(chance, 1 - chance).mean()

    plan = plan_samples(samples, model, SITE, 8, threshold=threshold)
    assert plan.aim == "threshold" and (np.diff(plan.gain) > 0).all()
    assert plan.expected[0] == pytest.approx(doubt(SITE), rel=0.03)
    assert doubt(plan.points) > 1.5 * doubt(plan_samples(samples, model, SITE, 8).points)


def test_external_drifts_count_and_candidates_without_them_are_noted():
    plain = site()
    samples, drift = replace(plain, covariates=plain.coordinates[:, 0] ** 2), SITE[:, 0] ** 2
    drift[:20] = np.nan
    plan = plan_samples(samples, MODEL, SITE, 3, covariates=drift)
    variance = Kriging(samples, MODEL).predict(SITE, covariates=drift).variance
    assert plan.expected[0] == pytest.approx(np.nanmean(variance))
    assert "candidates-missing" in [note.topic for note in plan.notes]
    assert len(plan_samples(samples, MODEL, SITE, 3, aim="variogram", covariates=drift)) == 3


def test_updated_information_equals_the_plain_restricted_information():
    samples, model = site(25), replace(MODEL, error=0.05, trend="linear")
    pool = np.vstack([samples.coordinates[:1], samples.coordinates[:1] + 1, SITE[::90]])
    names, kriging = ["error", "nugget", "1.sill", "1.range"], Kriging(samples, model)
    information = Information(kriging.neighbourhood.system, pool, names, np.ones(4))
    for row in range(4):
        information.add(row)
    points = np.vstack([samples.coordinates, pool[:4]])

    def covariance(name, step):
        own = model.with_parameters({name: model.parameters()[name] + step})
        return 10 - plain_semivariances(own, points, points) + own.error * np.eye(len(points))

    inverse, drift = np.linalg.inv(covariance("error", 0)), np.insert(points, 0, 1, axis=1)
    inverse -= inverse @ drift @ np.linalg.solve(drift.T @ inverse @ drift, drift.T @ inverse)
    rates = [inverse @ (covariance(name, 1e-5) - covariance(name, 0)) / 1e-5 for name in names]
    plain = np.array([[np.trace(a @ b) / 2 for a in rates] for b in rates])
    assert information.matrix == pytest.approx(plain, rel=2e-3)


def test_the_variogram_aim_takes_close_pairs_and_replicates_where_allowed():
    samples, west = site(), SITE[SITE[:, 0] < 50]
    plan = plan_samples(samples, MODEL, west, 20, aim="variogram")
    assert plan.replicate.any() and ((plan.nearest > 0) & (plan.nearest < 3)).any()
    assert plan.points[:, 0].max() < 50.01 and plan.gain[-1] > 0.3
    again = plan_samples(samples, MODEL, west, 20, aim="variogram")
    assert (again.points == plan.points).all()


@pytest.mark.parametrize("aim", ["threshold", "variance", "variogram"])
def test_the_minimum_distance_is_kept_even_if_fewer_then_fit(aim):
    samples = site(20)
    options = {"aim": aim, "threshold": 0, "minimum_distance": 15, "replicates": False}
    plan = plan_samples(samples, MODEL, SITE, 60, **options)
    assert min(pdist(plan.points).min(), cdist(plan.points, samples.coordinates).min()) >= 15 - 1e-9
    assert len(plan) < 60 and "plan-short" in [note.topic for note in plan.notes]


@pytest.mark.parametrize("aim", ["variance", "variogram"])
def test_ground_that_may_not_be_sampled_still_counts_in_the_map(aim):
    free = plan_samples(site(), MODEL, SITE, 10, aim=aim)
    plan = plan_samples(site(), MODEL, SITE, 10, aim=aim, allowed=lambda at: at[:, 1] > 70)
    assert (plan.points[:, 1] > 70).all() and plan.expected[0] == pytest.approx(free.expected[0])


def test_only_the_first_of_several_variables_is_planned_for():
    samples = replace(site(), variables=np.arange(40) % 2)
    plan = plan_samples(samples, MODEL, SITE, 3)
    assert (plan.points == plan_samples(samples.variable(0), MODEL, SITE, 3).points).all()
    assert plan.notes[0].topic == "first-variable"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"count": 0}, "whole number"),
        ({"aim": "threshold"}, "needs a threshold"),
        ({"aim": "cheap"}, "not a planning aim"),
        ({"candidates": SITE[:0]}, "no place to sample"),
        ({"minimum_distance": 500}, "shorter minimum distance"),
        ({"samples": Samples(np.eye(3), [1, 2, 3])}, "2-D only"),
    ],
)
def test_bad_requests_are_refused(change, words):
    with pytest.raises(SillmarkError, match=words):
        plan_samples(
            **{"samples": site(), "model": MODEL, "candidates": SITE, "count": 3, **change}
        )


def test_it_can_be_cancelled():
    with pytest.raises(Cancelled):
        plan_samples(site(), MODEL, SITE, 10, progress=lambda share: share > 0.6)
