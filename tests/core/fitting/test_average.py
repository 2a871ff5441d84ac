"""The average over plausible models: its likelihood, its posterior, and what it hands on."""

import numpy as np
import pytest

from sillmark.core import Kriging, Samples, collect_samples, fit, parse_model
from sillmark.core.fitting.average import member_count
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.likelihood import Likelihood
from sillmark.core.fitting.many_likelihoods import ManyLikelihoods
from sillmark.core.fitting.posterior import Posterior
from sillmark.core.fitting.priors import Priors
from sillmark.core.model.file import load_model, save_model
from tests.known_sites import CENTRES, known_site
from tests.support import gaussian_field, meuse

TRUTH = parse_model("0.1 nugget + 1 exponential(50)")


def field(count, seed=0, truth=TRUTH):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (count, 2))
    return points, gaussian_field(truth, points, rng)


def awkward(kind):
    points, values = field(24)
    if kind == "replicates":
        return Samples(np.vstack([points, points[:4]]), np.append(values, values[:4] + 0.2))
    if kind == "depth":
        return Samples(np.column_stack([points, np.arange(24) % 4]), values)
    if kind == "drift":
        return Samples(points, values, covariates=points[:, 0] ** 2)
    low, high = np.quantile(values, [0.5, 0.9])
    return Samples(points, values.clip(low, high), 1 * (values > high) - (values < low))


@pytest.mark.parametrize("trend", ["constant", "linear"])
@pytest.mark.parametrize("kind", ["replicates", "depth", "drift", "censored"])
def test_many_likelihoods_equal_one_at_a_time(kind, trend):
    likelihood = Likelihood(gather(awkward(kind)), "none", trend)
    priors = Priors(likelihood)
    scores = 0.7 * np.random.default_rng(1).standard_normal((6, priors.size))
    plain = [likelihood.propagated(m).evaluate(m).value for m in priors.models(scores)]
    assert ManyLikelihoods(likelihood)(priors.shapes(scores)) == pytest.approx(plain, abs=0.15)


def test_the_members_have_the_moments_that_plain_sampling_of_the_prior_gives():
    likelihood = Likelihood(gather(Samples(*field(20))))
    posterior = Posterior(likelihood)
    posterior.refine()
    scores = np.random.default_rng(0).standard_normal((8000, posterior.priors.size))
    weights = np.exp(ManyLikelihoods(likelihood)(posterior.priors.shapes(scores)))
    mean = np.average(scores, 0, weights)
    members = posterior.representatives(20)
    assert members.mean(axis=0) == pytest.approx(mean, abs=0.2)
    spread = np.average((scores - mean) ** 2, 0, weights) ** 0.5
    assert members.std(axis=0) == pytest.approx(spread, rel=0.2)
    assert posterior.log_evidence == pytest.approx(np.log(weights.mean()), abs=0.15)


def test_both_forms_of_the_priors_agree():
    priors = Priors(Likelihood(gather(Samples(*field(20)))))
    scores = np.random.default_rng(0).standard_normal((8, priors.size))
    scores[:, 5] = 0  # the smoothness, which draws about a typed model leave alone
    polar = np.log(np.hypot(*scores[:, :2].T) + 0.01)
    densities = [priors.log_density(model) for model in priors.models(scores)]
    assert densities == pytest.approx(polar - (scores**2).sum(axis=1) / 2, abs=0.02)


def test_the_average_fades_into_a_single_model():
    counts = [member_count(Samples(*field(count))) for count in (5, 40, 80, 99, 100, 500)]
    assert counts == [20, 20, 12, 4, 0, 0]
    assert not fit(meuse()).averaged


def test_intervals_from_twelve_samples_cover_what_they_claim():
    inside = []
    for seed in range(30):
        points, values = field(52, seed)
        samples = Samples(points[:12], values[:12])
        found = Kriging(samples, fit(samples, transform="none")).predict(points[12:])
        inside.append((found.lower < values[12:]) & (values[12:] < found.upper))
    assert 0.85 < np.mean(inside) < 0.95


def test_text_and_file_reproduce_the_map_in_any_order_of_rows(tmp_path):
    site = known_site("plume", 25, True, 50)
    samples, targets = collect_samples(site.points, site.results), CENTRES[::40]
    model = fit(samples)
    save_model(tmp_path / "model.json", model)
    assert model.averaged and model.tail and len(str(model)) < 2000
    assert load_model(tmp_path / "model.json") == parse_model(str(model)) == model
    first = Kriging(samples, model).predict(targets)
    again = Kriging(samples.take(np.arange(25)[::-1]), str(model)).predict(targets)
    assert again.estimate == pytest.approx(first.estimate, rel=1e-4)
    assert again.median == pytest.approx(first.median, rel=1e-4)


def test_the_longest_text_takes_under_half_of_a_command_on_windows():
    rng = np.random.default_rng(0)
    points = np.repeat(rng.uniform(0, [1e6, 1e6, 1e-2], (15, 3)), 2, axis=0)
    model = fit(Samples(points, 1e-6 * rng.normal(size=30)))
    assert len(model.members) == 20 and model.error and len(str(model)) < 8191 / 2


@pytest.mark.parametrize("count", [60, 150])
def test_the_mean_does_not_balloon_where_the_values_level_off(count):
    ratios = []
    for seed in range(4):
        points, scores = field(460, seed, parse_model("0.5 nugget + 0.5 exponential(30)"))
        values = 30 / (1 + np.exp(3.5 - 2.5 * scores))
        samples = Samples(points[:count], values[:count])
        estimate = Kriging(samples, fit(samples)).predict(points[count:]).estimate
        ratios.append(estimate.mean() / samples.values.mean())
    assert max(ratios) < 1.2


def test_an_edited_model_has_no_marks():
    model = fit(Samples(field(20)[0], np.exp(2 * field(20)[1])))
    assert model.averaged and model.tail
    for edited in (model.single(), model.with_parameters({"nugget": 0.3}), model.scaled(2)):
        assert not edited.averaged and not edited.tail and not str(edited).startswith("v2")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("count", [5, 12, 40, 120])
def test_water_levels_give_the_same_map_on_any_datum(count, seed):
    points, waves = field(count, seed, parse_model("0.0001 nugget + 0.02 matern(80, nu=2.5)"))
    levels = waves * (count > 5) + points @ [0.01, -0.005] * (seed % 2 or count < 40)
    levels += 0.01 - levels.min()
    targets = field(30, 99)[0]
    maps = []
    for datum in (0, -3, 250):
        samples = Samples(points, levels + datum)
        maps.append(Kriging(samples, fit(samples)).predict(targets).estimate - datum)
    assert np.ptp(maps, axis=0).max() < 1e-3


@pytest.mark.parametrize("count", [4, 5, 8])
def test_a_clear_plane_is_found_from_a_handful_of_wells(count):
    points = np.array([(0, 0), (90, 10), (20, 80), (70, 60), (40, 30), (10, 45), (55, 5), (85, 85)])
    noise = 0.003 * np.random.default_rng(0).standard_normal(8)
    samples = Samples(points[:count], (31 + points @ [0.02, -0.01] + noise)[:count])
    found = Kriging(samples, fit(samples)).predict([(120, -20), (-20, 110)])
    assert found.estimate == pytest.approx([33.6, 29.5], abs=0.03)


@pytest.mark.parametrize("holes, method", [(40, "auto"), (40, "reml"), (110, "auto")])
def test_pairs_down_the_holes_do_not_set_the_range_in_plan(holes, method):
    rng = np.random.default_rng(holes)
    places = np.repeat(rng.uniform(0, 900, (holes, 2)), 2, axis=0)
    points = np.column_stack([places, -rng.uniform(0, 4, 2 * holes)])
    values = gaussian_field(parse_model("0.1 nugget + 1 exponential(150, 150, 3)"), points, rng)
    ranges = fit(Samples(points, values), method=method).structures[-1].ranges
    assert min(ranges[:2]) > 30 and ranges[2] < 15


def test_a_pattern_along_a_road_is_found():
    points = np.array([(x, y) for x in range(0, 3000, 250) for y in (0, 10, 20, 40, 50, 60)], float)
    truth = parse_model("0.05 nugget + 1 exponential(1500, 20, azimuth=90)")
    values = gaussian_field(truth, points, np.random.default_rng(0))
    structure = fit(Samples(points, values)).structures[0]
    assert structure.ranges[0] > 20 * structure.ranges[1] and abs(structure.azimuth - 90) < 3


def test_the_gap_between_two_sites_does_not_set_the_range():
    (first, one), (second, other) = field(20, 1), field(20, 2)
    samples = Samples(np.vstack([first, second + np.array([20_000, 8000])]), np.append(one, other))
    assert max(fit(samples).structures[0].ranges) < 300


def test_the_examples_curve_levels_off_where_its_points_do():
    assert 0.55 < fit(meuse()).total_sill < 0.7
