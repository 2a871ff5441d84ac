from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Grid, SillmarkError, parse_model
from sillmark.core.planning.experiment import Experiment, run_experiment
from sillmark.core.planning.grid_spacing import spacing_curve
from tests.support import plain_kriging


def test_on_the_preset_the_apparent_nugget_rises_until_it_holds_the_micro_variance():
    results = [run_experiment(seed=seed) for seed in range(6)]
    mean = np.mean([[s.apparent_nugget for s in result.surveys] for result in results], axis=0)
    expected = [survey.expected_nugget for survey in results[0].surveys]
    assert mean[0] < mean[1] < mean[2]
    assert mean[2:].mean() == pytest.approx(0.8, abs=0.12)
    assert (np.diff(expected) > -1e-3).all() and expected[0] < 0.75
    assert expected[-2:] == pytest.approx([0.8, 0.8], abs=1e-3)
    assert [len(s.samples) for s in results[0].surveys] == [101**2, 41**2, 21**2, 11**2, 6**2]
    assert results[0].comparison.difference.shape == (41**2,)


def test_the_presets_ranges_are_converted():
    for structure, quoted in zip(Experiment.preset().model.structures, (4, 80)):
        share = structure.semivariance([3.0, 0.0]) / structure.sill
        assert share == pytest.approx(1 - np.exp(-3 * np.sqrt(8 * 0.5) / quoted))


def test_noise_is_in_the_samples_and_not_in_the_field():
    quiet, noisy = (
        run_experiment(replace(Experiment.preset(noise), spacings=(5,))) for noise in (0, 0.5)
    )
    (first,), (second,) = quiet.surveys, noisy.surveys
    assert (quiet.values == noisy.values).all()
    cells = quiet.grid.locate(first.samples.coordinates)
    assert (quiet.values.ravel()[cells] == first.samples.values).all()
    assert second.apparent_nugget - first.apparent_nugget == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    "text",
    [
        "log: 0.05 nugget + 0.6 spherical(1700, 700, azimuth=30)",
        "1e-9 error + 1e-8 gaussian(0.003)",
        "1 hole(50) + 1 spherical(300, inf)",
    ],
)
def test_it_scales_to_a_users_model(text):
    experiment = Experiment.for_model(text)
    assert experiment.model.total_sill == pytest.approx(parse_model(text).total_sill)
    result = run_experiment(replace(experiment, spacings=experiment.spacings[2:]))
    assert 0.2 < result.values.var() / experiment.model.total_sill < 2.5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"spacings": (2.5,)}, "multiple of the step"),
        ({"step": 0.01}, "nodes along a side"),
        ({"model": "1 nugget"}, "pure nugget"),
        ({"size": np.nan}, "above zero"),
    ],
)
def test_an_impossible_layout_is_refused(change, words):
    with pytest.raises(SillmarkError, match=words):
        replace(Experiment.preset(), **change)


def test_the_spacing_that_meets_a_target_is_the_widest_by_textbook_kriging():
    model = parse_model("0.05 error + 0.1 nugget + 1 exponential(300)")
    curve = spacing_curve(model, 1000**2, 0.6)

    def centre_error(spacing):
        points = Grid(-7 * spacing, 7 * spacing, spacing, 14, 14).centres()
        return plain_kriging(model, points, points[:, 0], np.zeros(2))[1] ** 0.5

    assert centre_error(curve.spacing) <= 0.6 < centre_error(1000 / (curve.count**0.5 - 1))
    assert (np.diff(curve.worst_error) > 0).all() and (curve.mean_error <= curve.worst_error).all()


def test_a_target_below_the_nugget_cannot_be_met():
    curve = spacing_curve("0.25 nugget + 1 exponential(300)", 1000**2, 0.4)
    assert curve.spacing is None and "larger target" in curve.text
