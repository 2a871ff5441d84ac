import numpy as np
import pytest
from scipy import stats

from sillmark.core import Grid, Samples, parse_model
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
    squares = residuals @ inverse @ residuals / np.array([m.total_sill for m in drawn])
    assert stats.kstest(squares, stats.chi2(11).cdf).pvalue > 0.01
    assert {(m.nugget, m.structures[0].ranges) for m in drawn} == {(0, (40,))}


def test_a_typed_model_at_odds_with_the_samples_is_named():
    drawn = draw_models(site(60), parse_model("0.01 nugget + 0.1 spherical(30, 20)"))
    assert [note.topic for note in drawn.notes] == ["poor-model"]
    assert 2 < np.median([model.total_sill for model in drawn.models]) < 9


def test_doubt_about_the_model_widens_the_answer():
    samples, grid = site(10), Grid(0, 100, 10, 10, 10)
    model = f"{samples.values.var(ddof=1)} nugget"
    sure, unsure = (
        Simulation(samples, model, grid, model_uncertainty=doubt).summarize(400)
        for doubt in (False, True)
    )
    assert unsure.variance.mean() > 1.1 * sure.variance.mean()
    assert unsure.mean.mean() == pytest.approx(sure.mean.mean(), abs=0.4)
