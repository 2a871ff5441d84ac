"""Means over decision units, against gstat and against realisations of the whole grid."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, Search, SillmarkError, parse_model
from sillmark.core.decisions.unit_means import unit_means
from sillmark.core.kriging.blocks import block_offsets
from sillmark.core.simulation.simulation import Simulation
from sillmark.core.simulation.uncertainty import draw_models
from tests.support import GSTAT, meuse, meuse_logs, wave_field

with_fixed_model = partial(unit_means, model_uncertainty=False)
CASE = GSTAT["block"]
SHORT = "0.05 nugget + 0.15 spherical(300, 150, azimuth=110) + 0.45 spherical(600)"
SQUARES = [target + block_offsets(100, 10) for target in np.array(CASE["targets"])]


def test_without_a_transform_it_is_gstats_block_kriging():
    found = with_fixed_model(meuse_logs(), CASE["model"], SQUARES)
    upper = CASE["estimate"] + 1.6448536269514722 * np.sqrt(CASE["variance"])
    np.testing.assert_allclose(found.mean, CASE["estimate"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(found.upper_limit, upper, rtol=0, atol=1e-6)
    assert found.probability(upper[2])[2] == pytest.approx(0.05, abs=1e-5)


@pytest.mark.parametrize("transform", ["log", "normalscore"])
def test_after_a_transform_it_agrees_with_realisations_of_a_fine_grid(transform):
    grid, model = Grid(179500, 331500, 15, 40, 40), f"{transform}: {SHORT}"
    samples = meuse().take(np.abs(meuse().coordinates - (179800, 331200)).max(axis=1) < 600)
    means = np.array([i.mean() for i in Simulation(samples, model, grid).realizations(1000)])
    found = with_fixed_model(samples, model, [grid.centres()])
    assert found.mean[0] == pytest.approx(means.mean(), rel=0.015)
    assert found.upper_limit[0] == pytest.approx(np.quantile(means, 0.95), rel=0.025)
    assert found.probability(np.median(means))[0] == pytest.approx(0.5, abs=0.06)


def test_a_unit_is_not_changed_by_the_others_and_an_empty_one_is_named():
    model = "log: " + CASE["model"]
    units = [SQUARES[0] + 20, np.empty((0, 2)), SQUARES[0], SQUARES[0][:1]]
    together = with_fixed_model(meuse(), model, units, ids=[7, 8, 9, 10])
    assert together.upper_limit[2] == with_fixed_model(meuse(), model, SQUARES[:1]).upper_limit[0]
    np.testing.assert_array_equal(np.isnan(together.probability(500)), [0, 1, 0, 0])
    assert [note.ids for note in together.notes] == [(8,)]
    assert np.isnan(with_fixed_model(meuse(), model, [[]]).upper_limit).all()


def test_many_samples_give_nearly_the_answer_of_one_system():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (1100, 2))
    samples, model = Samples(points, wave_field(points, rng, 20)), "0.1 nugget + 1 spherical(30)"
    offsets = block_offsets(30, 15)
    exact = Kriging(samples, model, search=Search(1100)).predict([(40, 60)], block=offsets)
    found = with_fixed_model(samples, model, [offsets + (40, 60)])
    assert found.upper_limit[0] == pytest.approx(exact.upper[0], abs=0.2 * exact.variance[0] ** 0.5)


@pytest.mark.parametrize("secondary", [60, 1100])
def test_with_a_secondary_variable_it_is_block_cokriging(secondary):
    rng = np.random.default_rng(0)
    points, variables = rng.uniform(0, 100, (20 + secondary, 2)), np.arange(20 + secondary) >= 20
    samples = Samples(points, wave_field(points, rng, 20) * (1 + variables), variables=variables)
    model, offsets = (
        "[0.1, 0; 0, 0.2] nugget + [1, 1.8; 1.8, 4] spherical(30)",
        block_offsets(30, 9),
    )
    exact = Kriging(samples, model, search=Search(2000)).predict([(40, 60)], block=offsets)
    found = unit_means(samples, model, [offsets + (40, 60)])
    close = (1e-6 if secondary < 1000 else 0.2) * exact.variance[0] ** 0.5
    assert found.upper_limit[0] == pytest.approx(exact.upper[0], abs=close)
    assert [note.topic for note in found.notes] == ["fixed-model"]


def test_with_a_secondary_variable_and_logs_it_agrees_with_co_simulation():
    rng, grid = np.random.default_rng(0), Grid(20, 60, 2, 20, 20)
    points, variables = rng.uniform(0, 80, (70, 2)), np.arange(70) >= 15
    samples = Samples(points, np.exp(wave_field(points, rng, 20) / 2), variables=variables)
    model = parse_model("[0.02, 0; 0, 0.02] nugget + [0.25, 0.22; 0.22, 0.25] spherical(30)")
    model = replace(model, transform="log", secondary_transforms=("log",))
    means = [image.mean() for image in Simulation(samples, model, grid).realizations(400)]
    found = with_fixed_model(samples, model, [grid.centres()])
    assert found.upper_limit[0] == pytest.approx(np.quantile(means, 0.95), rel=0.03)


def test_samples_in_3d_are_refused():
    with pytest.raises(SillmarkError, match="one depth"):
        unit_means(Samples(np.eye(3), [1, 2, 3]), "1 spherical(9)", [np.eye(3)])


def test_doubt_about_the_model_gives_students_limit():
    rng = np.random.default_rng(0)
    samples = Samples(rng.uniform(0, 100, (6, 2)), rng.normal(size=6))
    model, units = f"{samples.values.var(ddof=1)} nugget + 0 spherical(1)", [block_offsets(50)]
    settings = {"locked": ["1.sill", "1.range"]}
    limits = [unit_means(samples, model, units, seed=s, **settings).upper_limit for s in range(4)]
    error = samples.values.std(ddof=1) / 6**0.5
    assert (np.mean(limits) - samples.values.mean()) / error == pytest.approx(2.015, abs=0.2)


def test_models_drawn_once_serve_again():
    samples, model = meuse().take(np.arange(0, 155, 5)), parse_model("log: 0.5 spherical(900)")
    settings = {"locked": ["1.range"], "seed": 3}
    drawn = draw_models(samples, model, **settings)
    first = unit_means(samples, model, SQUARES[:1], **settings)
    again = unit_means(samples, model, SQUARES[:1], model_uncertainty=drawn, seed=3)
    assert first.upper_limit == again.upper_limit
    with pytest.raises(SillmarkError, match="Draw them again"):
        unit_means(samples, "1 spherical(900)", SQUARES, model_uncertainty=drawn)
