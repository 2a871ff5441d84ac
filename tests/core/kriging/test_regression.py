"""With many samples, the slopes on covariates must be those of the system of all samples."""

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, Search, Simulation, parse_model
from sillmark.core.fitting.groups import subset_rows
from sillmark.core.kriging import regression
from tests.support import gaussian_field

MODEL = parse_model("0.3 nugget + 1 exponential(30)")
SPOT, HEIGHT = np.array([40.0, 60.0]), 10.0
COVARIATES = {
    "hot spot": lambda points: np.exp(-((points - SPOT) ** 2).sum(axis=1) / 0.5),
    "rare class": lambda points: 1.0 * (np.hypot(*(points - SPOT).T) < 0.25),
}


@pytest.fixture(scope="module")
def ground():
    """Thin cover, and forty samples close together."""
    rng = np.random.default_rng(0)
    points = np.vstack([rng.uniform(0, 100, (1760, 2)), rng.normal(SPOT + 0.5, 0.6, (40, 2))])
    return points, gaussian_field(MODEL, points, rng)


@pytest.fixture(scope="module", params=COVARIATES)
def site(request, ground):
    """Samples, two targets with their covariates, and the exact kriging of those."""
    covariate = COVARIATES[request.param](ground[0])
    samples = Samples(ground[0], ground[1] + HEIGHT * covariate, covariates=covariate)
    targets, drifts = np.array([SPOT, (70, 20)]), np.ones(2)
    exact = Kriging(samples, MODEL, search=Search(len(samples))).predict(targets, covariates=drifts)
    return samples, targets, drifts, exact


@pytest.fixture(params=[4000, 300], ids=["every sample", "thinned"])
def tolerance(request, monkeypatch):
    """As a share of the exact standard deviation."""
    monkeypatch.setattr(regression, "_SCATTERED", request.param)
    return 0.05 if request.param == 4000 else 0.25


@pytest.mark.parametrize("collocated", [False, True])
def test_a_covariate_of_few_samples_keeps_its_slope(site, tolerance, collocated):
    samples, targets, drifts, exact = site
    ours = Kriging(samples, MODEL, collocated=collocated).predict(targets, covariates=drifts)
    assert (np.abs(ours.estimate - exact.estimate) < tolerance * exact.variance**0.5).all()
    assert "without-drift" not in {note.topic for note in ours.notes}
    if not collocated:
        np.testing.assert_allclose(ours.variance, exact.variance, rtol=tolerance)


@pytest.mark.parametrize("method", ["circulant", "sequential"])
def test_realisations_share_that_slope_and_its_uncertainty(site, method):
    samples, _, _, exact = site
    grid = Grid(69.5, 20.5, 1, 1, 1)
    simulation = Simulation(samples, MODEL, grid, covariates=[1.0], method=method)
    draws = np.ravel(list(simulation.realizations(200)))
    assert draws.mean() == pytest.approx(exact.estimate[1], abs=0.25)
    assert draws.var() == pytest.approx(exact.variance[1], rel=0.3)


def test_a_subset_for_fitting_keeps_every_covariates_support():
    rng = np.random.default_rng(0)
    points, covariates = rng.uniform(0, 100, (20_000, 2)), np.zeros((20_000, 4))
    covariates[:3, 0], covariates[100:900, 1], covariates[:, 2] = 1, 1e6, rng.normal(size=20_000)
    rows = subset_rows(points, 400, covariates=covariates)
    assert len(rows) == 400 and covariates[rows, 0].sum() == 3
    assert 20 < np.count_nonzero(covariates[rows, 1]) < 100
    even = rng.uniform(size=(20_000, 1))
    assert np.array_equal(subset_rows(points, 400, covariates=even), subset_rows(points, 400))
