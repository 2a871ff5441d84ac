"""Joining the analytes' chances of exceeding, against closed forms and known sites."""

import numpy as np
import pytest
from scipy.special import ndtri
from scipy.stats import multivariate_normal

from sillmark.core import SillmarkError, Study
from sillmark.core.decisions.zones import Zone
from sillmark.core.screening.combining import (
    Exceedance,
    areas_of_any,
    error_correlation,
    probability_of_any,
    realization_ranks,
)
from tests.monitoring import monitored

CHANCES = np.array([[0.3, 0.05, 0.9, 0.0, 1.0], [0.4, 0.1, 0.2, 0.25, 0.5]])


def pair(correlation):
    return np.array([[1, correlation], [correlation, 1.0]])


def either(correlation):
    neither = multivariate_normal(cov=pair(correlation)).cdf(ndtri(1 - CHANCES.T).clip(-8, 8))
    return 1 - neither


@pytest.mark.parametrize("correlation", [-0.6, 0, 0.5, 0.95])
def test_the_chance_of_either_is_that_of_the_bivariate_normal(correlation):
    found = probability_of_any(CHANCES, pair(correlation))
    assert found == pytest.approx(either(correlation), abs=0.006)


@pytest.mark.parametrize("correlation", [0, 0.8])
def test_the_mean_area_is_the_sum_of_the_chances(correlation):
    rng, cell_areas = np.random.default_rng(0), np.arange(1.0, 6)
    analytes = [
        Exceedance(own, realization_ranks(rng.normal(size=(3000, 5)), 3000, 5)) for own in CHANCES
    ]
    areas = areas_of_any(analytes, pair(correlation), cell_areas)
    assert areas.mean() == pytest.approx(either(correlation) @ cell_areas, rel=0.015)


def test_errors_are_paired_by_place_and_too_few_are_independent():
    errors = np.random.default_rng(0).multivariate_normal([0, 0], pair(0.7), 800)
    first, second = ({(float(at),): e for at, e in enumerate(own)} for own in errors.T)
    sets = first, dict(reversed(second.items())), dict(list(first.items())[:4])
    found = error_correlation([Exceedance(np.zeros(1), np.zeros((1, 1)), own) for own in sets])
    assert found[0] == pytest.approx([1, 0.7, 0], abs=0.04)


def test_two_plumes_and_a_single_detection_each_drive_their_own_ground():
    points = np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T.astype(float)

    def plume(x, y):
        return 10 * np.exp(4 * np.exp(-(np.hypot(*(points - (x, y)).T) ** 2) / 800))

    mercury = ["50" if tuple(point) == (85, 15) else "<1" for point in points]
    columns = {"lead": plume(25, 25), "zinc": plume(70, 70), "mercury": mercury}
    columns["copper"] = plume(50, 50) / 100
    limits = "lead = 100; zinc = 100; mercury = 10; copper = 100"
    settings = {"extent": (0, 0, 100, 100), "cell_size": 1.25, "realizations": 20}
    found = Study(points, columns, limits=limits, **settings).footprint()
    names = [each.row.analyte for each in found.analytes]
    assert sorted(names) == ["lead", "mercury", "zinc"]
    cells = found.grid.locate(np.array([(26, 26), (71, 71), (85.5, 15.5), (11, 89)]))
    assert [names[int(at)] for at in found.driver.flat[cells[:3]]] == ["lead", "zinc", "mercury"]
    assert found.probability.flat[cells[:3]].min() > 0.8
    assert found.zones.flat[cells[3]] == Zone.CLEAN and np.isnan(found.driver.flat[cells[3]])
    plumes, spot = 2 * np.pi * 800 * np.log(4 / np.log(10)), np.pi * 5**2
    assert found.area.p50 == pytest.approx(plumes + spot, rel=0.08)
    assert any("Too few detections to krige mercury" in note.text for note in found.notes)
    assert "few-realizations" in {note.topic for note in found.notes}


def test_a_footprint_says_which_dates_and_aquifers_it_covers():
    points, columns = monitored(rounds=3)
    columns["aquifer"] = ["deep" if name == "MW-12" else "sand" for name in columns["location"]]
    settings = {"time_field": "date", "aquifer_field": "aquifer", "cell_size": 20}
    study = Study(points, columns, limits="benzene = 50", realizations=10, **settings)
    notes = {note.topic: note for note in study.footprint().notes}
    assert "last round" in notes["one-date"].text and notes["all-aquifers"].warning


def test_limits_that_match_nothing_are_refused():
    study = Study([(0, 0), (9, 0), (0, 9)], {"lead": [1, 2, 3]}, limits="tin = 1")
    with pytest.raises(SillmarkError, match="needs limits that match"):
        study.footprint()
