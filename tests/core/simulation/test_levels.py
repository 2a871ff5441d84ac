"""Simulation in 3-D, from boreholes."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, Search, SillmarkError, parse_model
from sillmark.core.simulation import chain
from sillmark.core.simulation.simulation import Simulation
from tests.core.simulation.test_simulation import METHODS, agrees_with_kriging
from tests.support import gaussian_field

GRID = Grid(1000, 2040, 5, 9, 8).stacked(-6, 0, 1)
LAYERED = "0.1 nugget + 1 spherical(25, 15, 3, azimuth=90)"


def boreholes(holes=7, each=10, grid=GRID):
    """Readings closer than the levels. In the first hole, every other one is on a cell's centre."""
    rng, (west, south, east, north) = np.random.default_rng(1), grid.extent
    collars = rng.uniform((west, south), (east, north), (holes, 2))
    collars[0] = grid.centres()[30, :2]
    points = np.column_stack([collars.repeat(each, 0), np.tile(-0.5 * np.arange(each), holes)])
    values = gaussian_field(parse_model(LAYERED), points, rng)
    return Samples(points, np.exp(values), holes=np.arange(holes).repeat(each))


@METHODS
def test_realisations_honour_the_samples_and_count_volumes(method):
    samples, images = boreholes(), {}
    mask = np.ones(GRID.shape, dtype=bool)
    mask[0, 0] = False
    simulation = Simulation(samples, "log: " + LAYERED, GRID, method=method, mask=mask)
    summary = simulation.summarize(3, threshold=2, each=images.__setitem__)
    for image, volume in zip(images.values(), summary.volumes(2)):
        np.testing.assert_allclose(image[:5, 3, 3], samples.values[1:10:2], rtol=1e-5)
        np.testing.assert_array_equal(np.isfinite(image), mask)
        assert volume == pytest.approx(25 * (image > 2).sum())
    with pytest.raises(SillmarkError, match="volumes"):
        summary.areas(2)


@METHODS
def test_non_detects_a_trend_and_a_drift_give_krigings_mean_and_variance(method):
    samples, model = boreholes(), "log: 0.1 nugget + 1 spherical(25, 15, 3, dip=10) + linear trend"
    samples = replace(
        samples,
        values=samples.values.clip(0.6),
        censoring=-1 * (samples.values < 0.6),
        covariates=np.sin(samples.coordinates[:, 2]),
    )
    drift = np.sin(GRID.centres()[:, 2])
    summary = Simulation(samples, model, GRID, method=method, covariates=drift).summarize(500)
    agrees_with_kriging(summary, Kriging(samples, model).predict(GRID.centres(), covariates=drift))


@METHODS
def test_the_variogram_is_reproduced_along_three_axes(method, monkeypatch):
    monkeypatch.setattr(chain, "_STRETCH_WEIGHTS", 20_000)
    model, grid = parse_model(LAYERED), Grid(0, 0, 5, 14, 14).stacked(-10, 0, 1)
    images = np.array(list(Simulation(None, model, grid, method=method).realizations(60)))
    for lag in (1, 2, 4):
        apart = [np.diff(images.take(range(0, 10, lag), axis), axis=axis) for axis in (3, 2, 1)]
        wanted = model.semivariance(lag * np.diag([5, 5, 1]))
        np.testing.assert_allclose([np.mean(own**2) / 2 for own in apart], wanted, rtol=0.04)


def test_the_check_has_a_vertical_axis():
    grid = Grid(0, 0, 4, 15, 15).stacked(-6, 0, 0.5)
    check = Simulation(boreholes(50, 12, grid), "log: " + LAYERED, grid).summarize(20).check
    assert [(axis.azimuth, axis.dip) for axis in check.axes] == [(90, 0), (0, 0), (0, 90)]
    assert [axis.lag[0] for axis in check.axes] == [4, 4, 0.5]
    for axis in check.axes:
        np.testing.assert_allclose(axis.realizations.mean(axis=0), axis.model, rtol=0.2)


def test_a_cap_for_each_hole_makes_the_search_look_further():
    samples, rng = boreholes(3, 60), np.random.default_rng(0)
    points = np.vstack([samples.coordinates, samples.coordinates[30] + rng.normal(size=(9, 3))])
    found = chain.earlier_neighbours(points, 180, Search(6, max_per_hole=2), None, samples.holes)
    assert np.bincount(samples.holes[found[0]]).tolist() == [2, 2, 2]
    assert (found[-1] >= 180).sum() >= 4 and found.min() >= 0
    capped, plain = (
        next(Simulation(samples, LAYERED, GRID, method="sequential", search=search).realizations(1))
        for search in (Search(6, max_per_hole=2), Search(6))
    )
    assert np.abs(capped - plain).mean() > 0.01


@pytest.mark.parametrize(
    "samples, model, grid, words",
    [
        (boreholes(), LAYERED, GRID.flat, "Give the grid levels"),
        (Samples([(0, 0), (1, 1)], [1, 2]), LAYERED, GRID, "without levels"),
        (None, "1 spherical(20, 10)", GRID, "vertical"),
        (None, LAYERED, Grid(0, 0, 1, 1000, 1000, 6), "thicker levels"),
    ],
)
def test_refusals(samples, model, grid, words):
    with pytest.raises(SillmarkError, match=words):
        Simulation(samples, model, grid).summarize(2)
