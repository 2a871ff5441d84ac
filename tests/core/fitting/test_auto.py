import json

import numpy as np
import pytest
from scipy.special import ndtr
from scipy.stats import gamma

from sillmark.core import Cancelled, Kriging, Samples, SillmarkError, fit, fit_model, parse_model
from sillmark.core.fitting.auto import choose_model
from sillmark.core.fitting.compare import compare_models
from sillmark.core.fitting.evidence import gather
from sillmark.core.fitting.scales import inflates_the_mean
from sillmark.core.fitting.trend import trend_hint
from sillmark.core.kriging.scrutiny import shows_pattern
from sillmark.core.kriging.validation import cross_validate
from tests.benchmarks import bench_fitting as known
from tests.support import gaussian_field, meuse

RNG = np.random.default_rng(0)
POINTS = RNG.uniform(0, 100, (90, 2))
FIELD = gaussian_field(parse_model("0.1 nugget + 0.9 exponential(40)"), POINTS, RNG)
NOISE = RNG.standard_normal(90)
GRID = np.indices((10, 9)).reshape(2, -1).T * 10.0


def test_two_scales_give_two_structures():
    models = [fit(known.simulated(known.NESTED, seed, 240, grouped=True)) for seed in range(3)]
    assert sum(len(model.structures) == 2 for model in models) >= 2


def test_an_azimuth_is_found():
    models = [fit(known.simulated(known.STRETCHED, seed, 150)) for seed in range(3)]
    assert sum(map(known.has_azimuth_30, models)) >= 2


def test_simple_fields_get_simple_models_and_no_hint_of_a_trend():
    fields = [known.simulated(truth, seed, 100) for truth in known.SINGLE for seed in range(2)]
    assert sum(known.is_elaborate(fit(field)) for field in fields) <= 1
    assert sum(trend_hint(field) is not None for field in fields) <= 1


def test_a_strong_trend_is_found():
    samples = Samples(POINTS, NOISE + (POINTS[:, 0] - POINTS[:, 1]) / 15)
    assert fit(samples).trend == "linear"
    assert fit(samples, trend="constant").trend == "constant"
    assert "south-east" in trend_hint(samples).text


def test_the_hint_of_a_trend_in_time_speaks_of_the_record():
    points = np.column_stack([np.repeat(POINTS[:12], 8, axis=0), np.tile(np.arange(8) * 90, 12)])
    values = np.random.default_rng(0).normal(size=len(points)) - points[:, 2] / 100
    assert "start of the record" in trend_hint(Samples(points, values, timed=True)).text


def test_boreholes_get_a_vertical_range():
    points = np.column_stack([np.repeat(POINTS[:20], 8, axis=0), np.tile(np.arange(8), 20)])
    truth = parse_model("0.05 nugget + 1 exponential(90, 90, 5)")
    model = fit(Samples(points, gaussian_field(truth, points, np.random.default_rng(0))))
    assert model.structures[0].ranges[0] > 5 * model.structures[0].ranges[2]


@pytest.mark.parametrize("method", ["auto", "ml", "wls"])
@pytest.mark.parametrize(
    "transform, values", [("none", FIELD), ("log", np.exp(FIELD)), ("sqrt", (FIELD + 3) ** 2)]
)
def test_the_transform_that_makes_the_values_normal_is_chosen(method, transform, values):
    assert fit(Samples(POINTS, values), method=method).transform == transform


def test_non_detects_are_never_taken_for_negative_values():
    values = FIELD + 10
    assert fit(Samples(POINTS, values.clip(9.5), -1 * (values < 9.5))).transform != "none"


def test_one_detection_is_refused_and_two_are_fitted_with_a_warning():
    def top(count):
        values, limit = np.exp(FIELD[:40]), np.sort(np.exp(FIELD[:40]))[-count - 1] * 1.001
        return Samples(POINTS[:40], values.clip(limit), -1 * (values < limit))

    with pytest.raises(SillmarkError, match="half the limit"):
        fit(top(1))
    assert "few-samples" in [note.topic for note in fit_model(top(2)).notes]


def test_noise_is_mostly_nugget_and_shows_no_pattern():
    samples = Samples(POINTS, NOISE)
    model = fit(samples)
    assert model.origin > 0.75 * model.total_sill and not shows_pattern(Kriging(samples, model))
    assert not fit(samples, method="reml").structures
    field = Samples(POINTS, FIELD)
    assert shows_pattern(Kriging(field, fit(field)))


@pytest.mark.parametrize("count", [3, 5, 12, 20])
def test_few_samples_get_a_simple_model_and_a_warning(count):
    result = fit_model(Samples(POINTS[:count], FIELD[:count]))
    assert not known.is_elaborate(result.model) and result.model.trend == "constant"
    assert [(note.topic, note.warning) for note in result.notes] == [("few-samples", True)]


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("limit", [0, 0.7])
def test_the_fit_does_not_depend_on_units_origin_or_order(factor, limit):
    values = np.exp(FIELD)
    samples = Samples(POINTS, values.clip(limit), -1 * (values < limit))
    moved = Samples(POINTS + 6e6, samples.values * factor, samples.censoring)
    plain, other = fit(samples), fit(moved.take(np.arange(90)[::-1]))
    assert other.transform == plain.transform == "log"
    assert other.parameters() == pytest.approx(plain.parameters(), rel=2e-3)


def test_a_stray_point_changes_nothing():
    result = fit_model(Samples(np.vstack([POINTS, (5e6, 0)]), np.append(FIELD, 0)))
    assert result.model.parameters() == pytest.approx(fit(Samples(POINTS, FIELD)).parameters())
    assert result.notes[0].ids == (90,)


AWKWARD = {
    "mostly zero": Samples(POINTS, np.where(FIELD > 0.5, np.exp(FIELD), 0)),
    "one value differs": Samples(POINTS, np.arange(90) == 3),
    "outliers": Samples(POINTS, FIELD + 0.2 * NOISE / NOISE[::-1]),
    "skewed with negatives": Samples(POINTS, np.exp(1.5 * FIELD) - 0.5),
    "logs with a long lower tail": Samples(POINTS, gamma.ppf(ndtr(FIELD), 0.15)),
    "on a line": Samples(POINTS[:, [0, 0]], FIELD),
    "an exact plane on a grid": Samples(GRID, GRID @ [1, 10]),
    "level in 3-D": Samples(np.column_stack([POINTS, np.ones(90)]), FIELD),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_map_of_the_right_level(name):
    samples = AWKWARD[name]
    result = fit_model(samples)
    check = cross_validate(Kriging(samples, result.model))
    assert check.rmse < 1.15 * samples.values.std()
    assert abs(check.mean_error) < 0.15 * samples.values.std()
    assert json.loads(json.dumps(result.record, allow_nan=False))["reason"] == result.reason


def test_outliers_buy_no_structures_or_ellipses():
    models = []
    for seed in range(4):
        field = known.simulated(known.SINGLE[1], seed, 100)
        values = field.values + 20 * (np.arange(100) < 2)
        models.append(fit(Samples(field.coordinates, values), transform="none"))
    assert not any(map(known.is_elaborate, models))


def test_logs_that_inflate_the_mean_are_recognised():
    for values, inflated in ((gamma.ppf(ndtr(FIELD), 0.15), True), (np.exp(FIELD), False)):
        evidence = gather(Samples(POINTS, values))
        assert inflates_the_mean(evidence, choose_model(evidence, "log").maximum.model) is inflated


@pytest.mark.parametrize("work", [fit, compare_models])
def test_progress_only_rises_and_can_cancel(work):
    samples, shares = Samples(POINTS[:40], np.exp(FIELD[:40])), []
    work(samples, progress=shares.append)
    assert min(np.diff(shares)) > -1e-9 and 0.9 < shares[-1] <= 1
    with pytest.raises(Cancelled):
        work(samples, progress=lambda share: bool(share > 0.3))


def test_the_table_of_models_scores_each_as_validation_does():
    samples = meuse()
    rows = compare_models(samples, transform="log", trend="constant")
    assert len({row.label for row in rows}) == len(rows)
    assert {len(row.model.structures) for row in rows} == {1, 2, 3}
    best = min(rows, key=lambda row: row.criterion)
    check = cross_validate(Kriging(samples, best.model))
    assert (best.rmse, best.crps, best.coverage) == (check.rmse, check.crps, check.coverage())
    assert best.criterion == 0 and len(best.model.structures) == 1
    few = compare_models(samples.take(np.arange(0, 155, 20)))
    assert not any(known.is_elaborate(row.model) for row in few)


def test_auto_takes_one_of_the_best_of_the_table_and_no_row_is_stuck():
    rows = {row.label: row for row in compare_models(meuse(), transform="log", trend="constant")}
    chosen = fit(meuse()).parameters()
    close = [row.model.parameters() for row in rows.values() if row.criterion < 2]
    assert pytest.approx(chosen, rel=0.05, abs=0.01) in close
    # An ellipse can be round, so it may lose only by the price of its two parameters.
    assert rows["Gaussian, anisotropic"].criterion < rows["Gaussian"].criterion + 12
