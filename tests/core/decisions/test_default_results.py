"""Made-up sites with a few very high results among non-detects, under default settings."""

import numpy as np
import pytest

from sillmark.core import Study
from sillmark.core.workflow.predictor import Predictor
from sillmark.core.workflow.settings.mapping import KrigingSettings
from tests.studies import box, made_up_site, predictor_of, study_of

PLUME = {"boundary": box(0, 0, 300, 200), "cell_size": 5, "threshold": 5, "realizations": 100}
CLEAN = [box(0, 0, 100, 50), box(200, 150, 300, 200), box(0, 150, 100, 200)]


def site(name, **settings) -> Study:
    return study_of(*made_up_site(name), **settings)


@pytest.mark.parametrize("name", ["wells14", "wells24"])
def test_the_map_is_low_at_clean_wells_and_high_at_the_source(name):
    study = site(name, units=CLEAN, **PLUME)
    predictor = predictor_of(study)
    samples = predictor.site.samples
    at, beside = (predictor.predict(samples.coordinates + offset) for offset in (0, 1))
    assert at.estimate[samples.censored].max() <= 0.5
    assert beside.median[samples.censored].max() < 0.5
    assert beside.median[samples.values.argmax()] > samples.values.max() / 10
    chance = study.map().images["probability"]
    assert np.nanmax(chance) > 0.8 and np.mean((chance > 0.1) & (chance < 0.9)) > 0.05
    assert "contaminated" not in study.unit_verdicts().zone
    assert predictor.patterned


def test_a_parcel_has_its_mean_and_its_limit_from_one_distribution():
    verdicts = site("spill40", units=[box(40, 80, 120, 120)], threshold=1200).unit_verdicts()
    assert verdicts.mean[0] < verdicts.ucl[0]
    assert verdicts.zone[0] != "clean" or verdicts.mean[0] < 1200


def test_parcels_that_hold_only_non_detects_have_usable_means():
    verdicts = site("plume50_nd", units=CLEAN, **PLUME).unit_verdicts()
    assert verdicts.mean.max() < 50 and "contaminated" not in verdicts.zone


def test_the_map_has_no_peak_far_above_the_samples():
    assert np.nanmax(site("plume50_overshoot", **PLUME).map().images["estimate"]) < 1.5 * 17_800


@pytest.mark.parametrize("name", ["plume50_zeros", "plume50_zeros_as_nd"])
def test_the_area_of_a_plume_is_found(name):
    assert 6000 < site(name, **PLUME).decision().amounts.area.p50 < 8400


def test_the_map_and_a_parcel_have_the_same_mean():
    study = site("twohits20", units=[PLUME["boundary"]], **PLUME)
    mapped = np.nanmean(study.map().images["estimate"])
    assert study.unit_verdicts().mean[0] == pytest.approx(mapped, rel=0.05)


def test_water_levels_on_a_plane_give_the_plane():
    points, results = made_up_site("heads12")
    slopes = np.linalg.lstsq(np.c_[np.ones(12), points], np.array(results, float), rcond=None)[0]
    found = site("heads12").map()
    plane = slopes[0] + found.grid.centres() @ slopes[1:]
    assert np.nanmax(np.abs(found.images["estimate"].ravel() - plane)) < 0.03


def test_a_ceiling_replaces_the_tail_and_holds_for_every_product():
    automatic = predictor_of(site("spill40"))
    held = Predictor(automatic.site, automatic.model, KrigingSettings(), 30.0, 900.0)
    assert [n.topic for n in automatic.notes] == ["tail"] and "exceed 500000" in automatic.notes[
        0
    ].text
    assert [n.topic for n in held.notes] == ["ceiling", "floor"]
    points = held.site.samples.coordinates
    found = held.predict(points + 2)
    means = held.unit_means({at: p + np.eye(2) for at, p in enumerate(points)}, "auto", 0, None)
    for values in (found.estimate, found.upper, means.mean, means.upper_limit):
        assert values.min() >= 30 and 800 < values.max() <= 900
    assert not means.probability(900).any() and means.probability(29).all()


def test_noise_has_no_pattern_and_its_mean_has_about_students_limit():
    rng = np.random.default_rng(1)
    values = rng.normal(20, 2, 40)
    predictor = predictor_of(study_of(rng.uniform(0, 100, (40, 2)), values))
    (mean, limit), error = predictor.site_mean(), values.std(ddof=1) / 40**0.5
    assert not predictor.patterned and len(predictor.models) == 20
    assert mean == pytest.approx(values.mean(), abs=error / 2)
    assert (limit - mean) / error == pytest.approx(1.68, abs=0.3)
