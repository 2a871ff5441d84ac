"""A family or a transform is one class, which then works everywhere."""

import re
from pathlib import Path

import numpy as np
import pytest

import sillmark.core as core
from sillmark.core.model.spectrum import spectral_density
from sillmark.core.model.structure import FAMILIES, Structure
from sillmark.core.planning.resolution import model_spectrum
from sillmark.core.samples.transforms import TRANSFORMS, Transform, scale_label
from sillmark.core.simulation.lattice import Lattice
from sillmark.core.simulation.waves import Waves
from tests.support import gaussian_field

MANUAL = Path(__file__).resolve().parents[3] / "docs" / "architecture.md"
TEXT = "0.05 nugget + 1 cubic(40)"


@pytest.fixture
def cubic():
    """The manual's own example."""
    section = MANUAL.read_text(encoding="utf-8").split("## Adding a family")[1]
    names = {}
    exec(re.search(r"```python\n(.*?)```", section, re.S)[1], names)
    yield names["Cubic"]
    del FAMILIES["cubic"]


def site(text, back=np.asarray, count=80):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (count, 2))
    return core.Samples(points, back(gaussian_field(core.parse_model(text), points, rng)))


def test_a_new_family_is_written_fitted_kriged_and_diagnosed(cubic):
    model, samples = core.parse_model(TEXT), site(TEXT)
    assert model == core.Nugget(0.05) + cubic(1, 40) and str(model) == TEXT
    assert cubic().compact and cubic().smooth and not cubic().oscillates and cubic.title == "Cubic"
    fitted = core.fit(samples, model)
    assert type(fitted.structures[0]) is cubic
    assert fitted.structures[0].ranges[0] == pytest.approx(40, rel=0.3)
    estimate = core.Kriging(samples, fitted).predict(samples.coordinates).estimate
    np.testing.assert_allclose(estimate, samples.values, atol=1e-6)
    found = {each.name: each for each in core.diagnose(samples, fitted).intervals}["1.range"]
    assert found.lower < 40 < found.upper
    for export in (core.to_gstat, core.to_gslib):
        with pytest.raises(core.SillmarkError, match="has no cubic"):
            export(model)


def test_a_new_family_has_a_spectrum(cubic):
    frequencies = np.geomspace(1e-5, 1e3, 4000)
    density = spectral_density(cubic(2, 40), frequencies)
    assert (density[1:] + density[:-1]) @ np.diff(frequencies) / 2 == pytest.approx(2, rel=1e-3)
    fine, coarse = (model_spectrum(TEXT, spacing).structures[0].share_beyond for spacing in (2, 40))
    assert 0 < fine < 0.01 and 0.5 < coarse < 1


@pytest.mark.parametrize("method", ["circulant", "sequential"])
def test_a_new_family_is_simulated(cubic, method):
    samples, grid = site(TEXT, count=20), core.Grid.covering((0, 0, 100, 100), 10)
    kriging = core.Kriging(samples, TEXT)
    fields = np.array(list(core.Simulation(samples, TEXT, grid, method=method).realizations(200)))
    expected = kriging.predict(grid.centres())
    errors = fields.reshape(200, -1) - expected.estimate
    assert np.mean(errors**2 / expected.variance) == pytest.approx(1, abs=0.1)


def test_waves_of_a_new_family_have_its_variogram(cubic):
    lattice = Lattice.from_grid(core.Grid.covering((0, 0, 400, 400), 5))
    waves, rng = Waves(cubic(2, 40), lattice, np.empty((0, 2))), np.random.default_rng(0)
    fields = np.array([waves.draw(rng)[0] for _ in range(10)])
    for cells in (1, 3, 10):
        found = np.mean((fields[:, cells:] - fields[:, :-cells]) ** 2) / 2
        assert found == pytest.approx(cubic(2, 40).semivariance([0, 5 * cells])[0], rel=0.06)


@pytest.mark.parametrize("one", [core.Exponential(), core.Gaussian(), core.Matern(nu=1.3)], ids=str)
def test_the_numerical_spectrum_equals_the_closed_forms(one):
    frequencies, shares = np.geomspace(0.01, 1000, 60), np.geomspace(1e-6, 0.999, 60)
    found = Structure.spectrum(one, frequencies)
    np.testing.assert_allclose(found, one.spectrum(frequencies), rtol=5e-3, atol=1e-6)
    found = Structure.wave_frequencies(one, shares)
    np.testing.assert_allclose(found, one.wave_frequencies(shares), rtol=2e-3)


def test_a_new_transform_is_chosen_by_the_fit_and_gives_the_mean():
    class Reciprocal(Transform):
        name, title, label, plural = "reciprocal", "Reciprocal", "−1/{}", "reciprocals"

        def forward(self, values):
            return np.where(values > 0, -1 / values, -np.inf)

        def backward(self, scaled):
            return -1 / np.minimum(scaled, -1e-3)

    try:
        samples = site("0.5 nugget + 0.5 exponential(30)", lambda z: 1 / (3.3 - z), 200)
        model = core.fit(samples)
        assert model.transformed and str(model).startswith("reciprocal: ")
        assert core.parse_model(str(model)) == model
        assert scale_label(model.transform, "lead") == "−1/lead"
        values = np.array([0.5, 2.0])
        np.testing.assert_allclose(Reciprocal().log_slope(values), -2 * np.log(values), atol=1e-6)
        mean = Reciprocal().mean(np.array([-10.0]), np.array([1.0]))
        assert mean == pytest.approx(0.1 * (1 + 1e-2 + 3e-4 + 15e-6), rel=1e-5)
        with pytest.raises(core.SillmarkError, match="Choose none or normalscore"):
            core.Kriging(site("1 nugget"), model)
    finally:
        del TRANSFORMS["reciprocal"]
