import numpy as np
import pytest

from sillmark.core import Grid
from sillmark.core.samples.polygons import Polygon

SQUARE, HOLE = [(0, 0), (10, 0), (10, 10), (0, 10)], [(2, 2), (2, 4), (4, 4), (4, 2), (2, 2)]


def test_holes_edges_and_parts_that_overlap():
    polygon = Polygon([[SQUARE, HOLE], [np.add(SQUARE, (8, 0))]])
    inside = [(1, 1), (9, 5), (17, 9), (0, 0), (5, 10), (18, 3), (2, 3), (3, 4)]
    assert polygon.contains(np.array(inside, float)).all()
    assert not polygon.contains(np.array([(3, 3), (-1, 0), (19, 10), (np.nan, 1)])).any()
    assert polygon.cells(Grid(-3, 12, 1, 30, 20)).sum() == 18 * 10 - 4
    assert Polygon([[SQUARE, HOLE]]).area == 96


@pytest.mark.parametrize("seed", range(5))
def test_cells_and_points_agree_with_the_winding_angle(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(2, 10, 15) * np.exp(1j * np.sort(rng.uniform(0, 2 * np.pi, 15)))
    polygon = Polygon([[np.column_stack([corners.real, corners.imag]) + 6e6]])
    grid = Grid(6e6 - 7, 6e6 + 6, 0.3, 50, 40)
    towards = corners - (grid.centres() - 6e6) @ [[1], [1j]]
    inside = np.abs(np.angle(np.roll(towards, -1, axis=1) / towards).sum(axis=1)) > np.pi
    assert (polygon.cells(grid).ravel() == inside).all()
    assert (polygon.contains(grid.centres()) == inside).all()
    points = polygon.even_points(300)
    assert len(points) == pytest.approx(300, rel=0.1) and polygon.contains(points).all()


def test_a_sliver_gets_a_point_and_no_polygon_gets_none():
    sliver = Polygon([[[(0, 0), (1000, 700), (1000, 700.0001)]]])
    assert len(points := sliver.even_points(300)) and sliver.contains(points).all()
    assert not len(Polygon().even_points(300)) and not Polygon().contains(points).any()


@pytest.mark.parametrize("seed", range(5))
def test_the_shares_of_cells_are_exact(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(4, 10, 15) * np.exp(1j * np.linspace(0, 6, 15) * (-1) ** seed)
    polygon = Polygon([[np.column_stack([corners.real, corners.imag]), np.subtract(HOLE, 3)]])
    assert polygon.shares(Grid(-11, 11, 1.7, 14, 14)).sum() * 1.7**2 == pytest.approx(polygon.area)
    fine = polygon.cells(Grid(-5, 6, 0.02, 400, 500)).reshape(5, 100, 4, 100).mean(axis=(1, 3))
    assert polygon.shares(Grid(-5, 6, 2, 4, 5)) == pytest.approx(fine, abs=0.006)
