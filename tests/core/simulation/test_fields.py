"""Unconditional fields have the model's variogram, among nodes and points alike."""

import numpy as np
import pytest

from sillmark.core import parse_model
from sillmark.core.model.structure import FAMILIES
from sillmark.core.simulation.fields import Fields
from sillmark.core.simulation.lattice import Lattice
from tests.support import plain_semivariances


@pytest.mark.parametrize(
    "text, shape, embeds",
    [
        ("0.2 nugget + 1 spherical(6, 2, azimuth=30)", (9, 12), True),
        ("1 exponential(0.6)", (9, 12), True),
        ("1 spherical(5, 4, 2, azimuth=30, dip=20, roll=10)", (5, 6, 4), True),
        ("1 spherical(inf, 4, azimuth=25)", (9, 12), False),
        ("1 hole(5, 3, azimuth=60)", (9, 12), False),
        ("1 exponential(4000, 900, azimuth=120)", (9, 12), False),
        ("1 matern(90, 60, 20, azimuth=30, dip=20, nu=0.8)", (5, 6, 4), False),
    ],
)
def test_every_pair_has_the_models_semivariance(text, shape, embeds):
    model, rng, size = parse_model(text), np.random.default_rng(0), len(shape)
    lattice = Lattice(np.full(size, 100.0), np.eye(size)[::-1], shape)
    points = np.vstack([rng.uniform(101, 102, (4, size)), rng.uniform(98, 106, (6, size))])
    fields = Fields(model, lattice, points)
    assert bool(fields.embedding.structures) == embeds
    nodes = np.arange(0, np.prod(shape), 5)
    pairs = [fields.draw_pair(rng) for _ in range(500 if embeds else 125)]
    values = np.vstack([np.hstack([on[:, nodes], at]) for on, at in pairs])
    places = np.vstack([lattice.points(nodes), points])
    apart = np.triu_indices(len(places), 1)
    found = ((values[:, apart[0]] - values[:, apart[1]]) ** 2).mean(axis=0) / 2
    ratios = found / plain_semivariances(model, places, places)[apart]
    error = np.sqrt(2 / len(values))
    assert np.abs(np.log(ratios)).max() < 4.5 * error
    assert ratios.mean() == pytest.approx(1, abs=2 * error)
    assert values.var() == pytest.approx(model.total_sill, rel=3 * error)


@pytest.mark.parametrize("family", [name for name, kind in FAMILIES.items() if kind.bounded])
def test_each_spectrum_transforms_back_to_its_correlation(family):
    structure, distances = FAMILIES[family](), np.array([0.05, 0.3, 0.7, 1.0, 1.6])
    frequencies = structure.wave_frequencies((np.arange(20_000) + 0.5) / 20_000)
    found = np.sinc(np.outer(distances, frequencies) / np.pi).mean(axis=1)
    np.testing.assert_allclose(found, structure.correlation(distances), atol=2e-4)
