"""Realisations against the model and against kriging, within Monte Carlo error."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Cancelled, Grid, Kriging, Samples, Search, SillmarkError, parallel
from sillmark.core import parse_model as parse
from sillmark.core.model.covariance import Points
from sillmark.core.simulation.conditioning import add_kriged
from sillmark.core.simulation.simulation import Simulation
from tests.support import gaussian_field, plain_semivariances, wave_field

GRID = Grid(1000, 2060, 3, 24, 20)
NESTED = "0.1 nugget + 0.4 spherical(14, 7, azimuth=90) + 0.6 exponential(20, 45, azimuth=90)"
METHODS = pytest.mark.parametrize("method", ["circulant", "sequential"])


def site(model, count=30, beyond=0):
    """Five samples on cell centres, four within one cell, and the others anywhere."""
    rng = np.random.default_rng(1)
    points = rng.uniform((1000 - beyond, 2000 - beyond), (1072 + beyond, 2060 + beyond), (count, 2))
    points[:5] = GRID.centres()[[0, 77, 200, 301, 479]]
    points[5:9] = GRID.centres()[250] + rng.uniform(-1.5, 1.5, (4, 2))
    model = parse(model)
    values = gaussian_field(model, points, rng) + 3
    return Samples(points, values if model.transform == "none" else np.exp(values))


def agrees_with_kriging(summary, prediction):
    mean, variance = summary.scaled_mean.ravel(), summary.scaled_variance.ravel()
    free = prediction.variance > 1e-7
    scores = (mean - prediction.scaled_estimate)[free] / np.sqrt(variance[free] / summary.count)
    ratios = variance[free] / prediction.variance[free]
    assert np.abs(scores).max() < 4.6
    assert np.abs(np.log(ratios)).max() < 5 * np.sqrt(2 / summary.count)
    assert ratios.mean() == pytest.approx(1, abs=0.06)


@METHODS
@pytest.mark.parametrize("transform", ["", "log: ", "sqrt: ", "normalscore: "])
def test_realisations_honour_the_samples(method, transform):
    samples = site("log: " + NESTED)
    for image in Simulation(samples, transform + NESTED, GRID, method=method).realizations(3):
        found = image.ravel()[GRID.locate(samples.coordinates[:5])]
        np.testing.assert_allclose(found, samples.values[:5], rtol=1e-5)


@METHODS
@pytest.mark.parametrize(
    "model, mean",
    [
        (NESTED, None),
        ("1 spherical(12)", 2.5),
        ("log: 0.3 error + 1 spherical(25, 12, azimuth=40) + linear trend", None),
        ("1 nugget", None),
    ],
)
def test_mean_and_variance_are_those_of_kriging(method, model, mean):
    samples = site(model, beyond=6)
    summary = Simulation(samples, model, GRID, method=method, mean=mean).summarize(800)
    agrees_with_kriging(summary, Kriging(samples, model, mean=mean).predict(GRID.centres()))


@pytest.mark.parametrize(
    "model, beyond",
    [("1 gaussian(14)", 0), ("0.001 nugget + 1 gaussian(90)", 0), ("1 spherical(900)", 400)],
)
def test_smooth_models_and_far_samples(model, beyond):
    samples = site(model, beyond=beyond)
    summary = Simulation(samples, model, GRID).summarize(300)
    agrees_with_kriging(summary, Kriging(samples, model).predict(GRID.centres()))


@METHODS
def test_non_detects_replicates_and_an_external_drift(method):
    samples = site(NESTED).take(np.r_[:30, 10, 11])
    limit = np.quantile(samples.values, 0.4)
    samples = replace(
        samples,
        values=np.maximum(samples.values, limit),
        censoring=-1 * (samples.values < limit),
        covariates=np.sin(samples.coordinates[:, 0] / 9),
    )
    drift = np.sin(GRID.centres()[:, 0] / 9)
    summary = Simulation(samples, NESTED, GRID, method=method, covariates=drift).summarize(800)
    agrees_with_kriging(summary, Kriging(samples, NESTED).predict(GRID.centres(), covariates=drift))


@METHODS
def test_many_samples_are_taken_tile_by_tile(method):
    rng = np.random.default_rng(0)
    points = rng.uniform((1000, 2000), (1072, 2060), (1100, 2))
    samples, model = Samples(points, wave_field(points, rng, 9)), "0.02 nugget + 1 spherical(20)"
    summary = Simulation(samples, model, GRID, method=method).summarize(300)
    agrees_with_kriging(summary, Kriging(samples, model).predict(GRID.centres()))


def test_conditioning_by_tiles_shares_krigings_one_drift():
    rng = np.random.default_rng(0)
    points, targets = rng.uniform(0, 100, (1100, 2)), rng.uniform(-60, 160, (300, 2))
    samples = Samples(points, wave_field(points, rng, 9) + points[:, 0] / 20)
    kriging = Kriging(samples, "0.02 nugget + 1 spherical(20) + linear trend")
    found = np.zeros((1, len(targets)))
    add_kriged(kriging, Points(targets), samples.values[None], found)
    np.testing.assert_allclose(found[0], kriging.predict(targets).estimate, atol=1e-6)
    far = np.abs(targets - 50).max(axis=1) > 70  # beyond the range, only one plane is left
    plane = np.column_stack([np.ones(far.sum()), targets[far]])
    assert np.linalg.lstsq(plane, found[0, far], rcond=None)[1][0] < 1e-9


@pytest.mark.parametrize("trend", ["", " + linear trend"])
def test_conditioning_by_tiles_leaves_krigings_variance_in_gaps_and_beyond(trend):
    """Conditioning is linear, so its weights give the realisations' variance without any draws."""
    rng, model = np.random.default_rng(0), parse("0.3 nugget + 1 exponential(150)" + trend)
    points, targets = rng.uniform(0, 100, (1300, 2)), rng.uniform(-40, 140, (100, 2))
    points = points[np.hypot(*(points - 40).T) > 25]
    kriging = Kriging(Samples(points, wave_field(points, rng, 9)), model)
    assert "tiles" in kriging.description
    weights = np.zeros((len(points), len(targets)))
    add_kriged(kriging, Points(targets), np.eye(len(points)), weights)
    towards, among = (plain_semivariances(model, points, own) for own in (targets, points))
    variance = (weights * (2 * towards - among @ weights)).sum(axis=0)
    np.testing.assert_allclose(variance, kriging.predict(targets).variance, rtol=0.05)


@METHODS
@pytest.mark.parametrize("conditional", [False, True])
def test_the_variogram_is_reproduced_along_both_axes(method, conditional):
    model, grid, rng = parse(NESTED), Grid(0, 150, 3, 50, 50), np.random.default_rng(2)
    points = rng.uniform(0, 150, (25, 2))
    samples = Samples(points, gaussian_field(model, points, rng)) if conditional else None
    images = np.array(list(Simulation(samples, model, grid, method=method).realizations(100)))
    for lag in (1, 2, 4, 8):
        east = np.mean((images[:, :, lag:] - images[:, :, :-lag]) ** 2) / 2
        north = np.mean((images[:, lag:] - images[:, :-lag]) ** 2) / 2
        wanted = model.semivariance([(3 * lag, 0), (0, 3 * lag)])
        np.testing.assert_allclose([east, north], wanted, rtol=0.06 if conditional else 0.03)


def test_a_search_ellipse_limits_what_a_cell_sees():
    search = Search(8, radii=(20, 1), azimuth=90, sectors=2)
    simulation = Simulation(None, "1 spherical(30)", GRID, method="sequential", search=search)
    images = np.array(list(simulation.realizations(200)))
    assert np.mean(images[:, :, 1:] * images[:, :, :-1]) > 0.7
    assert abs(np.mean(images[:, 1:] * images[:, :-1])) < 0.05


def test_unconditional_fields_keep_the_trend_of_the_samples_but_not_their_values():
    points = site(NESTED).coordinates
    samples, model = Samples(points, points[:, 0] - 1000), "1 spherical(9) + linear trend"
    summary = Simulation(samples, model, GRID, conditional=False).summarize(200)
    np.testing.assert_allclose(summary.mean.ravel(), GRID.centres()[:, 0] - 1000, atol=0.35)
    assert summary.variance.min() > 0.6


@METHODS
def test_the_seed_alone_decides(method, monkeypatch):
    def run(seed, workers):
        monkeypatch.setattr(parallel, "worker_count", lambda: workers)
        simulation = Simulation(site(NESTED), NESTED, GRID, method=method, seed=seed)
        return np.array(list(simulation.realizations(9)))

    np.testing.assert_array_equal(run(4, 1), run(4, 5))
    assert np.abs(run(4, 1) - run(5, 1)).mean() > 0.3


@METHODS
def test_a_large_mean_costs_no_digits(method):
    samples = site(NESTED)
    low, high = (
        next(Simulation(s, NESTED, GRID, method=method).realizations(1))
        for s in (samples, replace(samples, values=samples.values + 1e7))
    )
    np.testing.assert_allclose(high - 1e7, low, atol=1e-5)


@METHODS
def test_progress_rises_and_cancels(method):
    simulation, shares = Simulation(site(NESTED), NESTED, GRID, method=method), []
    simulation.summarize(300, progress=shares.append)
    assert np.diff(shares).min() > -1e-12 and shares[-1] == 1
    with pytest.raises(Cancelled):
        simulation.summarize(300, progress=lambda share: share > 0.3)


@pytest.mark.parametrize(
    "model, grid, settings, words",
    [
        ("1 power(10)", GRID, {}, "no sill"),
        ("normalscore: 1 spherical(9)", GRID, {}, "need samples"),
        (NESTED, Grid(0, 0, 1, 9000, 9000), {}, "larger cells"),
        (NESTED, Grid(0, 0, 1, 2000, 2000), {"method": "sequential"}, "circulant method"),
        (NESTED, GRID, {"mask": np.zeros(GRID.shape)}, "No cell"),
        (NESTED, GRID, {"search": Search()}, "sequential"),
        (NESTED, GRID, {"seed": -1}, "whole number"),
    ],
)
def test_refusals(model, grid, settings, words):
    with pytest.raises(SillmarkError, match=words):
        Simulation(None, model, grid, **settings)


def test_warnings_name_what_will_go_wrong():
    def topics(model, **settings):
        return [
            note.topic for note in Simulation(site("log: " + NESTED), model, GRID, **settings).notes
        ]

    assert topics("log: " + NESTED) == []
    assert topics("900 nugget + 900 spherical(20)") == ["negative"]
    assert "sequential-too-smooth" in topics("log: 1 gaussian(9)", method="sequential")
