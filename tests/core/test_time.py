"""Samples in time: rounds, maps on a date, realisations, aquifers and free product."""

import json
from pathlib import Path

import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, Simulation, Study
from sillmark.core.fitting.between_wells import with_wide_structure
from sillmark.core.model.file import as_model
from sillmark.core.samples.dates import date_text, day_number
from sillmark.core.samples.grid import Grid
from sillmark.core.samples.transforms import NormalScore
from sillmark.core.workflow.opening import opening_settings
from tests.monitoring import monitored

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "gstat_time.json").read_text())
MODEL = "log: 0.04 nugget + 6 exponential(150, 150, 20000)"


def study(points=None, columns=None, **settings):
    if points is None:
        points, columns = monitored()
    usual = {"time_field": "date", "hole_field": "location", "model": MODEL, "cell_size": 10}
    return Study(points, columns, field="benzene", **{**usual, **settings})


def step(own, name):
    return own._result(name, "more settings", None)


def topics(own):
    return {note.topic: note for note in step(own, "site").notes}


@pytest.mark.parametrize("name", REFERENCE["cases"])
def test_kriging_agrees_with_krigest(name):
    case, visits, targets = REFERENCE["cases"][name], REFERENCE["visits"], REFERENCE["targets"]
    columns = {"benzene": visits["value"], "date": [date_text(day) for day in visits["day"]]}
    for row, day in enumerate(targets["day"]):
        points = np.column_stack([visits["x"], visits["y"]])
        own = study(points, columns, hole_field="", model=case["model"], date=date_text(day))
        found = step(own, "predictor").predict(np.array([[targets["x"][row], targets["y"][row]]]))
        assert found.estimate[0] == pytest.approx(case["estimate"][row], abs=1e-6)
        assert found.variance[0] == pytest.approx(case["variance"][row], abs=1e-6)


def test_nearby_dates_are_one_round_and_the_last_is_mapped():
    site = step(study(), "site")
    assert len(site.rounds) == 8 and (site.rounds.last - site.rounds.first).tolist() == [4] * 8
    assert site.date_text == "2016-10-14" and len(site.samples) == 12
    assert not any(note.warning for note in site.notes)


@pytest.mark.parametrize("day, side", [("2017-06-01", "after the last"), ("2014-01-01", "before")])
def test_a_date_outside_the_record_earns_a_warning(day, side):
    note = topics(study(date=day))["beyond-rounds"]
    assert note.warning and side in note.text


def test_cross_validation_leaves_out_whole_wells_unless_visits_are_asked_for():
    errors = {}
    for name in ("auto", "samples", "holes", "visits"):
        own = study()
        own._state = own._state.changed(withhold=name)
        score = step(own, "score")
        errors[name] = np.std(score.scaled_observed - score.prediction.scaled_estimate)
    assert errors["auto"] == errors["samples"] == errors["holes"] > 1.5 * errors["visits"]


def test_the_variogram_pairs_wells_within_a_round_and_visits_within_a_well():
    points, columns = monitored(wells=4, rounds=6)
    values = np.random.default_rng(0).normal(size=(6, 4))
    own = study(points, {**columns, "benzene": values.ravel()}, model="1 spherical(50, 50, 300)")
    own._state = own._state.changed(lag_width=500.0, max_lag=500.0)
    space, time = step(own, "pairs").variogram(step(own, "axes")).curves
    assert space.pairs.sum() == 6 * 6
    assert space.semivariance[0] == pytest.approx(values.var(axis=1, ddof=1).mean())
    assert (time.lag[0], time.pairs[0]) == (pytest.approx(91), 5 * 4)
    assert time.semivariance[0] == pytest.approx(np.mean(np.diff(values, axis=0) ** 2) / 2)


def test_realisations_have_the_models_correlation_between_uneven_days():
    days = np.array([0.0, 30, 400])
    fields = Simulation(None, "1 exponential(3, 3, 600)", Grid(0, 40, 1, 40, 40), days=days)
    stacks = np.array(list(fields.realizations(20))).swapaxes(0, 1).reshape(3, -1)
    expected = np.exp(-3 * np.abs(days - days[:, None]) / 600)
    np.testing.assert_allclose(np.cov(stacks), expected, atol=0.06)


def test_the_automatic_model_does_not_depend_on_the_unit_of_length():
    points, columns = monitored(wells=8, rounds=5)
    columns["benzene"] = [cell.lstrip("<") for cell in columns["benzene"]]
    metres, others = (
        study(points * size, columns, model="", transform="log").model().structures[0]
        for size in (1, 1000)
    )
    assert others.ranges == pytest.approx(np.multiply(metres.ranges, (1000, 1000, 1)), rel=0.02)


@pytest.mark.parametrize("wide", [0.0, 3.0])
def test_a_wide_structure_is_added_only_where_the_wells_show_one(wide):
    rng = np.random.default_rng(0)
    places = np.tile(rng.uniform(0, 1000, (50, 2)), (6, 1))
    own = np.tile(rng.normal(size=50), 6) + rng.normal(0, 0.2, 300)
    values = own + wide * np.sin(places[:, 0] / 150) * np.cos(places[:, 1] / 200)
    samples = Samples(
        np.column_stack([places, np.repeat(np.arange(6) * 365, 50)]), values, timed=True
    )
    local = as_model(f"0.04 nugget + {values.var():.3f} exponential(5, 5, 50000)")
    found = with_wide_structure(local, samples)
    assert found.total_sill == pytest.approx(local.total_sill, rel=1e-3)
    reach = found.structures[-1].ranges[0]
    assert reach > 200 if wide else reach < 100


def test_aquifers_are_not_pooled():
    points, columns = monitored()
    deep = np.array([int(name[3:]) > 8 for name in columns["location"]])
    columns["aquifer"] = np.where(deep, "Deep", "Shallow")
    alone = study(points[~deep], {name: np.array(own)[~deep] for name, own in columns.items()})
    chosen = study(points, columns, aquifer_field="aquifer")
    np.testing.assert_array_equal(chosen.map().images["median"], alone.map().images["median"])
    assert len(topics(chosen)["other-aquifers"].ids) == deep.sum()
    assert (
        len(step(study(points, columns, aquifer_field="aquifer", aquifer="deep"), "samples")) == 32
    )
    with pytest.raises(SillmarkError, match="Choose from “Deep”"):
        study(points, columns, aquifer_field="aquifer", aquifer="Middle").model()


def test_a_well_with_free_product_is_above_its_highest_result():
    points, columns = monitored()
    columns["benzene"][-12] = "NAPL"
    highest = max(map(float, columns["benzene"][:-12:12]))
    at = np.array([[*points[0], day_number(columns["date"][-12])]])
    found = {
        rule: step(study(points, columns, free_product=rule), "predictor").predict(at).median[0]
        for rule in ("high", "drop")
    }
    assert found["drop"] < 0.9 * highest < found["high"]


def test_a_layer_opens_in_time_only_if_its_wells_were_sampled_again():
    def opened(**size):
        return opening_settings(study(*monitored(**size))._sources["input"])

    assert opened() == {"time_field": "date", "hole_field": "location"}
    assert opened(rounds=1) == {}


def test_a_map_that_mixes_the_rounds_earns_a_warning():
    flat = {"time_field": "", "hole_field": "", "model": "log: 1 spherical(100)"}
    assert topics(study(**flat))["mixed-dates"].warning
    assert "mixed-dates" not in topics(study(*monitored(rounds=1), **flat))


def test_a_model_with_no_range_in_time_earns_a_warning():
    def warned(model):
        return "no-time-range" in {n.topic for n in step(study(model=model), "predictor").notes}

    assert warned("log: 6 exponential(150)") and not warned(MODEL)


def test_counts_just_below_zero_do_not_hide_the_skew():
    points, columns = monitored()
    columns["benzene"] = [cell.replace("<", "-") for cell in columns["benzene"]]
    own = study(points, columns, model="normalscore: 1 exponential(150, 150, 20000)")
    assert step(own, "samples").values.min() < 0 and step(own, "mapper").shown == "median"


def test_colours_of_normal_scores_tell_the_orders_of_magnitude_apart():
    assert NormalScore.ramp(-100, 1e6, 5) == pytest.approx([-100, 1e3, 1e4, 1e5, 1e6])
    assert NormalScore.ramp(0, 16, 5) == pytest.approx([0, 1, 4, 9, 16])


def test_one_round_with_dates_gives_a_map():
    points, columns = monitored(rounds=1)
    columns["date"] = ["2020-05-01"] * len(points)
    own = study(points, columns, model="")
    assert np.nanmax(own.map().images["median"]) > 50
    assert len(step(own, "pairs").variogram(step(own, "axes")).curves) == 1


def test_a_well_with_several_depths_is_mapped_by_its_maximum_on_each_date():
    points, columns = monitored()
    both = {name: [*own, *own] for name, own in columns.items()}
    both["benzene"][: len(points)] = ["<0.5"] * len(points)
    both["depth_from"] = np.repeat([2.0, 8.0], len(points))
    settings = opening_settings(study(np.vstack([points, points]), both)._sources["input"])
    found = step(study(np.vstack([points, points]), both, **settings), "samples")
    assert sorted(found.values) == sorted(step(study(), "samples").values)
