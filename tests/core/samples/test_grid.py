import re

import numpy as np
import pytest

from sillmark.core import Grid, Samples, SillmarkError
from sillmark.core.samples.grid import site_levels


def test_a_grid_covers_its_extent_north_up():
    grid = Grid.covering((0, 0, 103, 97), 15)
    assert grid.shape == (7, 7) and grid.extent == (0, -8, 105, 97)
    assert grid.centres()[[0, 1, 7]].tolist() == [[7.5, 89.5], [22.5, 89.5], [7.5, 74.5]]
    assert grid.locate(np.array([[23, 90], [-1, 5.0]])).tolist() == [1, -1]
    assert Grid.covering((0.1, 0.1, 0.4, 0.8), 0.1).shape == (7, 3)


def test_windows_tile_the_grid():
    grid = Grid.covering((0, 0, 103, 97), 5)
    pieced = np.full((*grid.shape, 2), np.nan)
    for row, column, window in grid.windows(64):
        part = window.centres().reshape(*window.shape, 2)
        pieced[row : row + window.rows, column : column + window.columns] = part
    assert np.array_equal(pieced.reshape(-1, 2), grid.centres())


def test_an_absurd_grid_is_refused_with_a_cell_size_that_would_do():
    with pytest.raises(SillmarkError) as refusal:
        Grid.covering((0, 0, 1e5, 1e5), 1)
    size = float(re.search(r"at least ([\d.]+)", str(refusal.value))[1])
    assert Grid.covering((0, 0, 1e5, 1e5), size).cell_size == size


@pytest.mark.parametrize("size", [0, -1, np.nan, np.inf, 1e-320])
def test_a_bad_cell_size(size):
    with pytest.raises(SillmarkError):
        Grid.covering((0, 0, 10, 10), size)


def test_default_levels_are_round_and_hold_the_samples():
    samples = Samples([(0, 0, -11.3), (5, 5, -0.2)], [1, 2])
    sampled = tuple(corner[2] for corner in samples.bounds)
    assert site_levels(sampled, None, None, None) == (-11.5, 0, 0.5)
    assert site_levels(sampled, -7, None, 2) == (-7, 0, 2)
    with pytest.raises(SillmarkError, match="one depth"):
        site_levels((1, 1), None, None, None)
