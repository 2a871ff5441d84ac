"""Several variables under a linear model of co-regionalisation."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, SillmarkError, parse_model
from sillmark.core.simulation.simulation import Simulation
from tests.core.simulation.test_simulation import agrees_with_kriging
from tests.support import wave_field

MODEL = parse_model(
    "[0.1, 0.1; 0.1, 0.4] nugget + [0.5, 0.9; 0.9, 2] spherical(14, 7, 5, azimuth=90)"
    " + [0.4, -0.2; -0.2, 0.1] exponential(25)"
)
LOGS = replace(MODEL, transform="log", secondary_transforms=("sqrt",))
GRID = Grid(0, 48, 3, 16, 16)


def covariances(offsets):
    """The matrix of the variables' covariances at each offset."""
    total = np.multiply.outer(~np.any(offsets, axis=-1), MODEL.nugget)
    for structure in MODEL.structures:
        correlation = structure.correlation(structure.reduced_distance(offsets))
        total = total + np.multiply.outer(correlation, structure.sill)
    return total


def site(grid):
    """An exact draw. The variables share three places, which are the centres of cells."""
    rng, centres = np.random.default_rng(0), grid.centres()
    points = rng.uniform(centres.min(axis=0), centres.max(axis=0), (50, grid.dimension))
    points[:3] = points[-3:] = centres[[5, 100, 200]]
    variables, rows = (np.arange(50) >= 15).astype(int), np.arange(50)
    among = covariances(points[:, None] - points)
    among = among[rows[:, None], rows, variables[:, None], variables]
    values = np.linalg.cholesky(among) @ rng.standard_normal(50) + 10 * variables
    return Samples(points, values, variables=variables)


@pytest.mark.parametrize("conditional", [False, True])
def test_direct_and_cross_variograms_are_reproduced(conditional):
    grid = Grid(0, 150, 3, 50, 50)
    simulation = Simulation(site(grid) if conditional else None, MODEL, grid)
    stacks = np.array(list(simulation.joint_realizations(100)))
    for lag in (1, 2, 4, 8):
        east = stacks[..., lag:] - stacks[..., :-lag]
        north = stacks[:, :, lag:] - stacks[:, :, :-lag]
        at = covariances(np.array([(0, 0), (3 * lag, 0), (0, 3 * lag)], dtype=float))
        for apart, wanted in zip((east, north), at[0] - at[1:]):
            found = np.einsum("nirc,njrc->ij", apart, apart) / (2 * apart[:, 0].size)
            np.testing.assert_allclose(found, wanted, rtol=0.04)


@pytest.mark.parametrize("grid", [GRID, Grid(0, 24, 3, 8, 8).stacked(-8, 0, 2)])
def test_the_first_variable_has_cokrigings_mean_and_variance(grid):
    samples, model = site(grid), replace(MODEL, error=[[0.05, 0], [0, 0.3]], trend="linear")
    summary = Simulation(samples, model, grid).summarize(400)
    agrees_with_kriging(summary, Kriging(samples, model).predict(grid.centres()))
    assert np.abs(summary.check.edges).max() < 9  # the second variable lies about 10


def test_every_variable_is_honoured_on_its_own_scale():
    samples = site(GRID)
    values = np.where(samples.variables, samples.values**2, np.exp(samples.values))
    simulation = Simulation(replace(samples, values=values), LOGS, GRID)
    for stack, image in zip(simulation.joint_realizations(3), simulation.realizations(3)):
        found = stack.reshape(2, -1)[:, [5, 100, 200]]
        np.testing.assert_allclose(found, [values[:3], values[-3:]], rtol=1e-5)
        np.testing.assert_allclose(stack[0], image, rtol=1e-5)


def test_a_dense_secondary_is_taken_tile_by_tile():
    rng = np.random.default_rng(0)
    points, variables = rng.uniform(0, 48, (1050, 2)), np.arange(1050) >= 30
    samples = Samples(points, wave_field(points, rng, 9) + 1e7 * variables, variables=variables)
    simulation = Simulation(samples, MODEL, GRID)
    agrees_with_kriging(simulation.summarize(200), simulation.kriging.predict(GRID.centres()))
    assert next(simulation.joint_realizations(1))[1].mean() == pytest.approx(1e7, abs=1)


@pytest.mark.parametrize(
    "samples, model, settings, words",
    [
        (site(GRID), MODEL, {"method": "sequential"}, "circulant"),
        (site(GRID), MODEL, {"model_uncertainty": True}, "one variable"),
        (site(GRID), "1 spherical(9)", {}, "samples have 2"),
        (None, MODEL, {"mean": 3}, "several variables"),
    ],
)
def test_refusals(samples, model, settings, words):
    with pytest.raises(SillmarkError, match=words):
        Simulation(samples, model, GRID, **settings)
