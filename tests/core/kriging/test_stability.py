"""Every solver treats a nearly singular system alike."""

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, Search, Simulation, parse_model
from sillmark.core.kriging.stability import solve_stack, stable_factor
from sillmark.core.simulation.chain import simple_weights
from tests.support import plain_kriging

LINE = np.column_stack([np.arange(30.0), np.zeros(30)])
SMOOTH = parse_model("1 gaussian(60)")
EVERY_SAMPLE = Search(30, radii=1e4)


def topics(result):
    return {note.topic for note in result.notes}


@pytest.mark.parametrize("count", [1, 50], ids=["alone", "enough to share"])
@pytest.mark.parametrize("mean", [None, 0.0])
def test_a_search_is_steadied_as_all_samples_are(count, mean):
    samples, targets = Samples(LINE, np.sin(LINE[:, 0] / 9)), np.linspace((4.5, 0), (9, 1), count)
    whole, searched = (
        Kriging(samples, SMOOTH, mean=mean, search=search).predict(targets)
        for search in (None, EVERY_SAMPLE)
    )
    assert "stabilised" in topics(whole) and searched.notes == whole.notes
    np.testing.assert_allclose(searched.estimate, whole.estimate, atol=1e-6)
    np.testing.assert_allclose(searched.variance, whole.variance, atol=1e-11)


def test_sequential_simulation_is_steadied_as_kriging_is():
    samples, target = Samples(LINE, np.sin(LINE[:, 0] / 9)), np.array([[4.5, 0.5]])
    kriged = Kriging(samples, SMOOTH, mean=0.0).predict(target)
    weights, deviation = simple_weights(SMOOTH, (LINE - target)[None], np.ones((1, 30), bool))
    assert weights @ samples.values == pytest.approx(kriged.estimate, abs=1e-6)
    assert deviation**2 == pytest.approx(kriged.variance, abs=1e-11)
    for method in ("sequential", "circulant"):
        assert "stabilised" in topics(
            Simulation(samples, SMOOTH, Grid(0, 2, 1, 4, 4), method=method)
        )


def test_only_the_targets_near_a_singular_pair_are_steadied():
    points = np.vstack([10 * LINE, (1e-7, 0)])
    kriging = Kriging(Samples(points, np.sin(points[:, 0])), "1 gaussian(20)", search=Search(4))
    targets = np.linspace((1, 1), (280, 1), 200)
    together = kriging.predict(targets)
    assert together.audit.stabilised == (targets[:, 0] < 15).sum()
    alone = [kriging.predict([target]).estimate[0] for target in targets[::9]]
    np.testing.assert_allclose(together.estimate[::9], alone, atol=1e-6)


def test_the_quick_screen_misses_no_system_that_needs_a_jitter():
    rng = np.random.default_rng(0)
    points = rng.uniform(size=(600, 16, 2)) * np.geomspace(0.05, 5, 600)[:, None, None]
    matrices = np.exp(-((points[:, :, None] - points[:, None]) ** 2).sum(axis=-1))
    plain = [stable_factor(matrix, 1.0)[1] > 0 for matrix in matrices]
    assert 100 < sum(plain) < 500
    assert solve_stack(matrices, np.ones((600, 16)), np.ones((600, 16)))[1].tolist() == plain


def test_an_exactly_singular_system_shares_its_weight():
    solution, stabilised = solve_stack(np.ones((1, 2, 2)), np.ones((1, 2)), np.ones((1, 2)))
    assert stabilised.all() and solution[0] == pytest.approx([0.5, 0.5], abs=1e-6)


@pytest.mark.parametrize("exponent", [0.5, 1.9, 1.999])
def test_a_search_under_a_power_model_equals_its_plain_twin(exponent):
    rng, model = np.random.default_rng(0), parse_model(f"1 power(10, exponent={exponent})")
    points, values, targets = rng.uniform(0, 99, (200, 2)), rng.normal(size=200), LINE * 3 + 5
    ours = Kriging(Samples(points, values), model, search=Search(12)).predict(targets)
    for target, estimate, variance in zip(targets, ours.estimate, ours.variance):
        rows = np.argsort(np.hypot(*(points - target).T))[:12]
        plain = plain_kriging(model, points[rows], values[rows], target)
        assert (estimate, variance) == pytest.approx(plain, abs=1e-6)
