from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Samples, parse_model
from sillmark.core.fitting.advice import advise
from sillmark.core.fitting.least_squares import fit_least_squares
from sillmark.core.fitting.stages import PRACTICE_TRUTH, fit_stages, practice_variogram

SITE = Samples([(0, 0), (300, 0), (0, 400)], [1, 2, 3])
TWO = parse_model("1 spherical(1) + 1 spherical(1)")


def topics(*arguments):
    return [note.topic for note in advise(*arguments)]


@pytest.mark.parametrize(
    "text, expected",
    [
        ("0.1 nugget + 1 spherical(30) + 1 gaussian(90)", []),
        ("1 spherical(30) + 1 exponential(80)", ["close-ranges"]),
        ("1 spherical(30) + 0 exponential(80)", []),
        ("1 spherical(100, 20) + 1 spherical(100, 20, azimuth=90)", []),
        ("1 spherical(100, 20) + 1 spherical(150, 30, azimuth=5)", ["close-ranges"]),
        ("1 spherical(1) + 1 spherical(4) + 1 spherical(16) + 1 hole(64)", ["many-structures"]),
        ("1 gaussian(100)", ["gaussian-no-nugget"]),
        ("0.1 nugget + 1 power(900)", ["power-alone"]),
        ("1 spherical(510)", ["long-range"]),
        ("1 spherical(50) + 1 spherical(inf, 60)", []),
    ],
)
def test_advice_on_a_model(text, expected):
    assert topics(parse_model(text), practice_variogram(), SITE) == expected


def test_advice_on_a_variogram():
    empirical = practice_variogram()
    thin = replace(empirical.curves[0], pairs=np.arange(25, 65))
    (note,) = advise(PRACTICE_TRUTH, replace(empirical, curves=(thin,)))
    assert note.topic == "few-pairs" and note.text.startswith("5 of the 40")
    hole = parse_model("1 hole(10)")
    curve = empirical.curves[0]
    waves = replace(curve, semivariance=1 - 0.5 * np.cos(curve.lag * 15))
    assert topics(PRACTICE_TRUTH, replace(empirical, curves=(waves,))) == ["hole-effect"]
    assert topics(hole, replace(empirical, curves=(waves,))) == []


def test_stages_build_up_to_the_whole_fit():
    empirical = practice_variogram(seed=1)
    stages = fit_stages(empirical, TWO)
    assert [stage.name for stage in stages] == ["Nugget", "Short structure", "Long structure"]
    assert [len(stage.model.structures) for stage in stages] == [0, 1, 2]
    assert stages[0].explained < stages[1].explained < 0.99 < stages[2].explained
    assert stages[-1].model == fit_least_squares(empirical, TWO)


def test_a_nugget_locked_at_zero_has_no_stage():
    assert len(fit_stages(practice_variogram(), TWO, ["nugget"])) == 2


def test_practice_hides_its_truth_only_by_seeded_noise():
    fitted = fit_least_squares(practice_variogram(noise=0), TWO)
    assert fitted.parameters() == pytest.approx(PRACTICE_TRUTH.parameters(), rel=0.01)
    clean, first, again, other = (
        practice_variogram(PRACTICE_TRUTH, *settings).curves[0].semivariance
        for settings in ((0, 0), (1, 0.1), (1, 0.1), (2, 0.1))
    )
    assert (first == again).all() and (first != other).all()
    assert np.std(first / clean) == pytest.approx(0.1, rel=0.3)
