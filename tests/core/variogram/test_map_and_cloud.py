import numpy as np
import pytest

from sillmark.core import Samples
from sillmark.core.variogram.cloud import variogram_cloud
from sillmark.core.variogram.directions import Direction
from sillmark.core.variogram.empirical import BinnedPairs
from sillmark.core.variogram.surface import variogram_map
from tests.support import meuse_logs


def test_the_map_of_a_plane_is_its_squared_rise_with_north_up():
    points = np.random.default_rng(0).uniform(0, 100, (900, 2))
    slope = np.array([np.cos(np.radians(30)), -np.sin(np.radians(30))])  # level along N30°E
    surface = variogram_map(BinnedPairs(Samples(points, points @ slope), max_lag=30), size=61)
    east = (np.arange(61) - 30) * 60 / 61
    exact = (east * slope[0] - east[:, None] * slope[1]) ** 2 / 2
    assert np.isnan(surface[0, 0]) and np.nanmax(np.abs(surface - exact)) < 0.1 * 450


def test_the_cloud_averages_to_the_variogram():
    samples, direction = meuse_logs(), Direction(30, 22.5)
    curve = BinnedPairs(samples, lag_width=200, max_lag=1000).curve(direction)
    cloud = variogram_cloud(samples.coordinates, samples.values, 1000, direction)
    assert cloud.complete and len(cloud.rows) == curve.pairs.sum()
    assert cloud.semivariance[cloud.distance <= 200].mean() == pytest.approx(curve.semivariance[0])


def test_a_thinned_cloud_still_shows_an_outlier():
    rng = np.random.default_rng(1)
    values = np.append(50, rng.normal(size=4999))
    cloud = variogram_cloud(rng.uniform(0, 100, (5000, 2)), values, 30, most=500)
    assert not cloud.complete and len(cloud.rows) == 500 and (cloud.rows == 0).any()
