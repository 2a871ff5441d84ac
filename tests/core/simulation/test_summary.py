"""A summary against the same figures from all the realisations, kept."""

import numpy as np
import pytest

from sillmark.core import Grid, Samples
from sillmark.core.simulation.simulation import Simulation
from tests.support import meuse

GRID = Grid(178600, 333700, 80, 36, 50)
MASK = np.abs(np.add(*np.indices(GRID.shape)) - 44) < 16
MODEL = "log: 0.05 nugget + 0.55 spherical(1100, 600, azimuth=30)"


@pytest.fixture(scope="module")
def both():
    kept = {}
    simulation = Simulation(meuse(), MODEL, GRID, mask=MASK)
    summary = simulation.summarize(301, threshold=500, each=kept.__setitem__)
    return summary, np.array([kept[number] for number in range(301)])


def test_moments_and_counts_are_exact(both):
    summary, images = both
    np.testing.assert_array_equal(np.isfinite(summary.probability(500)), MASK)
    np.testing.assert_allclose(summary.mean, images.mean(axis=0), rtol=1e-9)
    np.testing.assert_allclose(summary.variance, images.var(axis=0, ddof=1), rtol=1e-9)
    above = np.log(images / 500) > 1e-6 * 0.6**0.5  # equal but for rounding is not above
    np.testing.assert_allclose(summary.frequency[MASK], above.mean(axis=0)[MASK])
    np.testing.assert_allclose(summary.areas(500), above.sum(axis=(1, 2)) * 6400)


@pytest.mark.parametrize("threshold", [-1, 0, 120, 333, 1500, 1e12])
def test_a_moved_threshold_needs_no_new_realisations(both, threshold):
    summary, images = both
    above = images > threshold
    assert np.abs(summary.areas(threshold) / 6400 - above.sum(axis=(1, 2))).max() <= 5
    assert np.abs(summary.probability(threshold) - above.mean(axis=0))[MASK].mean() < 0.015


def test_quantiles(both):
    summary, images = both
    assert (images <= summary.quantile(0.95))[:, MASK].mean() == pytest.approx(0.95, abs=0.003)


def test_a_sample_that_equals_the_threshold_is_not_above_it():
    samples = Samples([(5, 5), (25, 5), (5, 25)], [1.0, 2.0, 4.1])
    summary = Simulation(samples, "log: 1 spherical(30)", Grid(0, 30, 10, 3, 3)).summarize(20)
    assert [summary.probability(t)[0, 0] for t in (4.1, 4.09)] == pytest.approx([0, 1])
    assert [note.topic for note in summary.notes] == ["few-realizations"]


def test_the_check_follows_the_models_axes():
    model = "0.1 error + 0.1 nugget + 1 spherical(20, 6, azimuth=30)"
    check = Simulation(None, model, Grid(0, 0, 1, 120, 120)).summarize(20).check
    assert [axis.azimuth for axis in check.axes] == [30, 120]
    for axis in check.axes:
        np.testing.assert_allclose(axis.realizations.mean(axis=0), axis.model, rtol=0.06)
    assert check.axes[0].model[1] < 0.7 * check.axes[1].model[1]


def test_the_check_lays_the_samples_beside_the_realisations(both):
    check = both[0].check
    assert check.samples.sum() == pytest.approx(1)
    assert np.abs(np.cumsum(check.realizations.mean(axis=0) - check.samples)).max() < 0.15
    assert [axis.samples.azimuth for axis in check.axes] == [30, 120]


@pytest.mark.parametrize("method", ["circulant", "sequential"])
@pytest.mark.parametrize("shape", [(1, 1), (1, 7)])
def test_the_smallest_grids(method, shape):
    grid = Grid(180000, 331000, 50, *shape)
    summary = Simulation(meuse(), MODEL + " + linear trend", grid, method=method).summarize(3)
    assert (summary.variance > 0).all() and len(summary.check.realizations) == 3
