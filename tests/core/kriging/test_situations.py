"""Inputs for which naive kriging fails, or gives a plausible wrong answer."""

import numpy as np
import pytest

from sillmark.core import Kriging, Samples, Search, SillmarkError, collect_samples, cross_validate


def points(*rows):
    table = np.array(rows, dtype=float)
    return table[:, :2], table[:, 2]


def topics(result):
    return {note.topic for note in result.notes}


TWICE = points((0, 0, 1), (0, 0, 3), (10, 0, 2), (0, 10, 5))


@pytest.mark.parametrize("rule, at_origin", [("mean", 2), ("maximum", 3), ("replicates", 2)])
@pytest.mark.parametrize("search", [None, Search(3, radii=50)])
def test_duplicates_are_never_singular(rule, at_origin, search):
    samples = collect_samples(*TWICE, duplicates=rule)
    kriging = Kriging(samples, "0.1 nugget + 1 spherical(30)", search=search)
    assert kriging.predict([(0, 0)]).estimate[0] == pytest.approx(at_origin, abs=1e-5)


def test_validation_withholds_a_replicate_with_its_twin():
    model = "0.2 error + 1 spherical(30)"
    left_out = cross_validate(Kriging(Samples(*TWICE), model)).prediction
    direct = Kriging(Samples(TWICE[0][2:], TWICE[1][2:]), model).predict([(0, 0)])
    assert left_out.estimate[:2] == pytest.approx(direct.estimate[0])
    assert left_out.variance[:2] == pytest.approx(direct.variance[0] + 0.2)


@pytest.mark.parametrize("search", [None, Search(4, radii=50)])
def test_a_gaussian_without_nugget_is_not_wild_in_silence(search):
    samples = Samples(*points((0, 0, 1), (0.01, 0, 2), (10, 0, 1), (0, 10, 1)))
    (note,) = Kriging(samples, "1 gaussian(30)", search=search).predict([(4, 0)]).notes
    assert note.topic == "wild" and "nugget, such as 0.01" in note.text
    assert not Kriging(samples, "0.01 nugget + 1 gaussian(30)").predict([(4, 0)]).notes


def test_a_singular_system_is_steadied_and_says_so():
    line = np.column_stack([np.arange(40.0), np.zeros(40)])
    result = Kriging(Samples(line, np.sin(line[:, 0] / 9)), "1 gaussian(60)").predict([(4.5, 0)])
    assert result.estimate[0] == pytest.approx(np.sin(0.5), abs=1e-3)
    assert topics(result) == {"stabilised"}


def test_negative_estimates_of_non_negative_data_are_counted():
    samples = Samples(*points((0, 0, 0), (10, 0, 0), (20, 0, 1000)))
    result = Kriging(samples, "1 spherical(30)").predict([(5, 0), (15, 0), (0, 0)])
    assert result.estimate[0] == pytest.approx(-14.6, abs=0.05)
    assert result.notes[0].text.startswith("1 of 3 estimates is negative")


def test_a_pure_nugget_warns_that_the_map_is_the_mean():
    kriging = Kriging(Samples(*points((0, 0, 1), (10, 0, 2), (0, 10, 6))), "1 nugget")
    assert kriging.predict([(3, 3)]).estimate[0] == pytest.approx(3)
    assert topics(kriging) == {"pure-nugget"}


@pytest.mark.parametrize("search", [None, Search(2)])
def test_a_trend_on_collinear_samples_falls_back_and_says_so(search):
    samples = Samples(*points(*((5e5 + i, 6e6 + 2 * i, i) for i in range(6))))
    kriging = Kriging(samples, "1 spherical(30) + linear trend", search=search)
    result = kriging.predict([(5e5 + 2.5, 6e6 + 5)])
    assert result.estimate[0] == pytest.approx(2.5)
    assert topics(result) == {"without-drift"}


def test_a_plume_points_along_the_azimuth():
    ring = [(90 * np.sin(t), 90 * np.cos(t), 0) for t in np.arange(12) * np.pi / 6]
    kriging = Kriging(Samples(*points((0, 0, 1), *ring)), "1 spherical(80, 20, azimuth=30)")
    turns = np.radians(np.arange(180))
    around = kriging.predict(15 * np.column_stack([np.sin(turns), np.cos(turns)]))
    assert around.estimate.argmax() == 30


def test_what_cannot_go_together():
    samples = Samples(*points((0, 0, 0), (10, 0, 2), (0, 10, 6)))
    with pytest.raises(SillmarkError, match=r"id 0\). Choose none, sqrt"):
        Kriging(samples, "log: 1 spherical(30)")
    with pytest.raises(SillmarkError, match="known mean"):
        Kriging(samples, "1 power(30)", mean=1)
    with pytest.raises(SillmarkError, match="3-D"):
        Kriging(samples, "1 spherical(30)").predict([(1, 2, 3)])
