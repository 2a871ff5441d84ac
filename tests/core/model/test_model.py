import math

import numpy as np
import pytest
from scipy.special import gamma, kv

from sillmark.core import (
    Exponential,
    Gaussian,
    Hole,
    Matern,
    Model,
    Nugget,
    Power,
    SillmarkError,
    Spherical,
)
from sillmark.core.model.covariance import CovarianceTo, Points
from sillmark.core.model.matern import matern_correlation, matern_rate
from sillmark.core.model.structure import FAMILIES
from tests.support import plain_semivariances, random_model


def along(azimuth, distance):
    return distance * np.array([[math.sin(math.radians(azimuth)), math.cos(math.radians(azimuth))]])


@pytest.mark.parametrize(
    "structure, at_range",
    [
        (Spherical(2, 50), 2),
        (Exponential(2, 50), 2 * (1 - math.exp(-3))),
        (Gaussian(2, 50), 2 * (1 - math.exp(-3))),
        (Matern(2, 50, nu=0.8), 2 * (1 - math.exp(-3))),
        (Matern(2, 50, nu=2.5), 2 * (1 - math.exp(-3))),
        (Power(2, 50, exponent=1.4), 2),
        (Hole(2, 50), 2),
    ],
)
def test_the_range_is_the_practical_range(structure, at_range):
    assert structure.semivariance(along(77, 50)) == pytest.approx(at_range)
    assert structure.semivariance(along(77, 0)) == pytest.approx(0)


def test_azimuth_is_clockwise_from_north_and_belongs_to_the_first_range():
    structure = Spherical(1, (400, 100), azimuth=30)
    assert structure.range_along(along(30, 1)[0]) == pytest.approx(400)
    assert structure.range_along(along(120, 1)[0]) == pytest.approx(100)


def test_a_zonal_structure_does_not_vary_along_its_infinite_axis():
    structure = Spherical(1, (math.inf, 100), azimuth=30)
    assert structure.semivariance(along(30, 1e4)) == pytest.approx(0, abs=1e-12)
    assert structure.semivariance(along(120, 100)) == pytest.approx(1)
    assert structure.range_along(along(30, 1)[0]) == math.inf


@pytest.mark.parametrize("nu", [0.05, 0.3, 0.5, 1.0, 1.3, 1.5, 2.5, 4.2, 20.0])
def test_the_matern_table_equals_the_bessel_function(nu):
    distance = np.geomspace(1e-9, 500, 20_000)
    t = distance * matern_rate(nu)
    plain = 2 ** (1 - nu) / gamma(nu) * t**nu * kv(nu, t)
    np.testing.assert_allclose(matern_correlation(distance, nu), plain, rtol=0, atol=1e-8)
    assert (matern_correlation(np.zeros(20_000), nu) == 1).all()


@pytest.mark.parametrize(
    "build",
    [
        lambda: Spherical(-1, 10),
        lambda: Spherical(math.nan, 10),
        lambda: Spherical(1, 0),
        lambda: Spherical(1, (10, -1)),
        lambda: Spherical(1, math.nan),
        lambda: Spherical(1, (math.inf, math.inf)),
        lambda: Spherical(1, (1, 2, 3, 4)),
        lambda: Spherical(1, (10, 5), dip=10),
        lambda: Spherical(1, 10, azimuth=math.inf),
        lambda: Spherical("much", 10),
        lambda: Spherical([[1, 2], [2, 1]], 10),
        lambda: Power(1, 10, exponent=2),
        lambda: Matern(1, 10, nu=0),
        lambda: Nugget(-0.1),
        lambda: Model(),
        lambda: Model(nugget=1, transform="cube"),
        lambda: Model((Spherical(),) * 13),
        lambda: Nugget(1) + Spherical([[1, 0], [0, 1]], 10),
    ],
)
def test_an_invalid_model_cannot_be_built(build):
    with pytest.raises(SillmarkError):
        build()


def test_parameters_are_changed_by_name():
    model = Nugget(0.1) + Spherical(1, 10) + Matern(2, (50, 20), azimuth=30)
    changed = model.with_parameters({"nugget": 0.2, "2.minor_range": 5, "2.nu": 0.7})
    assert changed == Nugget(0.2) + Spherical(1, 10) + Matern(2, (50, 5), azimuth=30, nu=0.7)
    with pytest.raises(SillmarkError, match="2.nu"):
        model.with_parameters({"3.sill": 1})


@pytest.mark.parametrize("seed", range(8))
def test_the_covariance_kernel_equals_its_plain_twin(seed):
    rng = np.random.default_rng(seed)
    model = random_model(rng, size=100 if seed % 2 else 1)  # short ranges take the exact route
    points = rng.uniform(0, 100, (80, 2)) + [5e5, 6e6]
    targets = np.vstack([points[:5], points[5:] + rng.normal(0, 0.2, (75, 2))])
    covariance = CovarianceTo(model, Points(points))
    for ours, first in ((covariance.among(), points), (covariance(Points(targets)), targets)):
        plain = model.total_sill - plain_semivariances(model, first, points)
        np.testing.assert_allclose(ours, plain, atol=1e-8)


@pytest.mark.parametrize("family", [kind for kind in FAMILIES.values() if kind.bounded])
@pytest.mark.parametrize("ranges", [(30, 12), (math.inf, 12), (30, 12, 4)])
def test_covariance_matrices_are_positive_semi_definite(family, ranges):
    points = np.random.default_rng(1).uniform(0, 40, (150, len(ranges)))
    model = family(1, ranges, azimuth=25).as_model()
    assert np.linalg.eigvalsh(CovarianceTo(model, Points(points)).among()).min() > -1e-9
