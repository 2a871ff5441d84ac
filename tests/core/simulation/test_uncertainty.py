import numpy as np
import pytest
from scipy import stats

from sillmark.core import Grid, Kriging, Samples, parse_model
from sillmark.core.simulation.simulation import Simulation
from sillmark.core.simulation.uncertainty import draw_models
from tests.support import gaussian_field, plain_semivariances

SHAPE = parse_model("1 exponential(40)")


def site(count):
    rng = np.random.default_rng(3)
    points = rng.uniform(0, 100, (count, 2))
    return Samples(points, 2 * gaussian_field(SHAPE, points, rng))


def test_a_sill_alone_has_its_closed_form_posterior():
    samples = site(12)
    inverse = np.linalg.inv(1 - plain_semivariances(SHAPE, *[samples.coordinates] * 2))
    residuals = samples.values - inverse.sum(axis=0) @ samples.values / inverse.sum()
    drawn = draw_models(samples, SHAPE, 150, locked=["nugget", "1.range"]).models
    logs = np.linspace(-3, 6, 2000)  # of the sill, whose prior is normal about the variance's
    prior = stats.norm(np.log(samples.values.var()), 2 * (2 / 11) ** 0.5).pdf(logs)
    density = prior * np.exp(-11 * logs / 2 - residuals @ inverse @ residuals / np.exp(logs) / 2)
    shares = np.interp(
        np.log([m.total_sill for m in drawn]), logs, density.cumsum() / density.sum()
    )
    assert stats.kstest(shares, "uniform").pvalue > 0.01
    assert {(m.nugget, m.structures[0].ranges) for m in drawn} == {(0, (40,))}


def test_a_typed_model_at_odds_with_the_samples_is_named():
    drawn = draw_models(site(60), parse_model("0.01 nugget + 0.1 spherical(30, 20)"))
    assert [note.topic for note in drawn.notes] == ["poor-model"]
    assert 2 < np.median([model.total_sill for model in drawn.models]) < 9


@pytest.mark.parametrize("text", ["3 nugget", "1 nugget + 2 spherical(30, 20, azimuth=10)"])
def test_realisations_are_a_mixture_of_the_drawn_models(text):
    samples, grid = site(10), Grid(0, 100, 10, 10, 10)
    simulation = Simulation(samples, text, grid, model_uncertainty=True)
    kriged = [Kriging(samples, model).predict(grid.centres()) for model in simulation.models]
    means, variances = np.array([(p.estimate, p.variance) for p in kriged]).transpose(1, 0, 2)
    ratios = simulation.summarize(400).variance.ravel() / (variances.mean(0) + means.var(0))
    assert ratios.mean() == pytest.approx(1, abs=0.05)
    assert np.ptp([model.structures[0].ranges[0] for model in simulation.models]) > 30
