import numpy as np
import pytest

from sillmark.core import Samples, Spherical, empirical_variogram
from sillmark.core.variogram.continuity import greatest_continuity, shows_directions
from sillmark.core.variogram.empirical import BinnedPairs
from tests.support import gaussian_field, meuse_logs


def scattered(count, azimuth=0, width=100):
    rng = np.random.default_rng(count)
    points = rng.uniform(0, (100, width), (count, 2))
    return Samples(points, gaussian_field(Spherical(1, (45, 12), azimuth).as_model(), points, rng))


@pytest.mark.parametrize("azimuth, width", [(0, 100), (35, 100), (90, 100), (160, 100), (20, 30)])
def test_the_long_axis_of_a_known_ellipse_is_found_whatever_the_shape_of_the_site(azimuth, width):
    found = greatest_continuity(BinnedPairs(scattered(300, azimuth, width)))
    assert abs((found - azimuth + 90) % 180 - 90) <= 15


def test_meuse_is_most_continuous_along_the_river():
    pairs = BinnedPairs(meuse_logs())
    azimuth = greatest_continuity(pairs)
    assert 25 <= azimuth <= 50 and shows_directions(pairs, azimuth)


def test_few_samples_and_a_transect_show_no_directions():
    assert not shows_directions(BinnedPairs(scattered(50)), 0)
    along = np.arange(200.0)
    transect = BinnedPairs(Samples(np.column_stack([along, along]), np.sin(along / 9)))
    assert greatest_continuity(transect) == 45 and not shows_directions(transect, 45)


@pytest.mark.parametrize("count", [22, 30, 45, 80, 150])
def test_most_default_lags_have_thirty_pairs(count):
    (curve,) = empirical_variogram(scattered(count)).curves
    assert np.mean(curve.pairs >= 30) >= 0.75
