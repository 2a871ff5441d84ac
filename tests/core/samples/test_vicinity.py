"""The ground that is mapped by default."""

import numpy as np
from scipy.spatial import cKDTree

from sillmark.core import Grid, Samples
from sillmark.core.samples.grid import site_extent
from sillmark.core.samples.vicinity import Vicinity


def mapped(points):
    """The vicinity, each cell's distance from the nearest sample, and whether it is mapped."""
    samples = Samples(points, np.zeros(len(points)))
    vicinity, grid = Vicinity(samples), Grid.covering(site_extent(samples), cells=5000)
    return vicinity, cKDTree(points).query(grid.centres())[0], vicinity.cells(grid).ravel()


def test_the_gaps_between_scattered_samples_stay_filled():
    assert mapped(np.random.default_rng(0).uniform(0, 100, (40, 2)))[2].all()


def test_beside_lines_of_samples_only_a_fringe_is_mapped():
    along = np.arange(0, 1001, 50.0)
    points = np.vstack([np.c_[along, 0 * along], np.c_[0 * along, along][1:]])
    vicinity, distance, inside = mapped(points)
    assert inside[distance < vicinity.distance / 2].all()
    assert np.quantile(distance[inside], 0.95) < 0.6 * vicinity.distance
    assert distance[inside].max() < vicinity.distance
