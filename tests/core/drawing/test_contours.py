"""Contours of surfaces whose true contours are known."""

import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError
from sillmark.core.drawing.levels import class_edges, contour_values
from sillmark.core.drawing.posting import disagreeing, highest_in_plan, result_texts
from sillmark.core.drawing.surface import Surface
from sillmark.core.samples.grid import Grid
from sillmark.core.samples.polygons import Polygon

MIDDLE = np.array([500_050.0, 6_000_050.0])
GRID = Grid(500_000, 6_000_100, 4, 25, 25)


def radius(points):
    return np.hypot(*(points - MIDDLE).T)


def image_of(function, boundary=None):
    image = function(GRID.centres()).reshape(GRID.shape)
    return np.where(boundary.cells(GRID), image, np.nan) if boundary else image


def hill(points):
    return 1000 * np.exp(-((radius(points) / 20) ** 2))


def square(half):
    return MIDDLE + half * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


@pytest.mark.parametrize("logarithmic", [False, True])
@pytest.mark.parametrize("smooth", [False, True])
def test_the_contours_of_a_hill_are_rings_within_half_a_cell_of_the_truth(smooth, logarithmic):
    surface = Surface.of(image_of(hill), GRID, None, logarithmic, smooth)
    contours = surface.contours([20, 100, 500, 900, 2000])
    assert [contour.value for contour in contours] == [20, 100, 500, 900]
    for contour in contours:
        true = 20 * np.sqrt(np.log(1000 / contour.value))
        assert np.abs(radius(contour.points) - true).max() < GRID.cell_size / 10
        assert (contour.points[0] == contour.points[-1]).all()
        enclosed = np.sqrt(surface.above(contour.value).area / np.pi)
        assert enclosed == pytest.approx(true, abs=GRID.cell_size / 8)


def test_smooth_contours_turn_gently_on_large_cells():
    def sharpest_turn(smooth):
        (contour,) = Surface.of(image_of(hill), GRID, smooth=smooth).contours([850])
        steps = np.diff(contour.points, axis=0) @ (1, 1j)
        return np.degrees(np.abs(np.angle(steps[1:] / steps[:-1]))).max()

    assert sharpest_turn(True) < 10 < 25 < sharpest_turn(False)


@pytest.mark.parametrize("azimuth", [0, 20, 45, 117])
def test_lines_end_on_the_boundary_and_on_its_hole_without_bending(azimuth):
    normal = np.array([np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])
    boundary = Polygon([[square(43.3), square(13.1)]])
    image = image_of(lambda points: (points - MIDDLE) @ normal, boundary)
    contours = Surface.of(image, GRID, boundary).contours([3.0, 30.0])
    assert [contour.value for contour in contours] == [3, 3, 30]
    for contour in contours:
        assert (contour.points - MIDDLE) @ normal == pytest.approx(contour.value, abs=1e-6)
        ends = sorted(np.abs(contour.points[[0, -1]] - MIDDLE).max(axis=1))
        assert ends == pytest.approx([13.1 if contour.value == 3 else 43.3, 43.3], abs=1e-3)


def test_without_a_boundary_lines_end_at_the_edge_of_the_cells_that_have_values():
    image = image_of(lambda points: points[:, 0] - MIDDLE[0])
    image[10:15] = np.nan
    ends = [c.points[[0, -1], 1] - MIDDLE[1] for c in Surface.of(image, GRID).contours([7.0])]
    assert np.sort(np.ravel(ends)) == pytest.approx([-50, -10, 10, 50], abs=1e-3)


def test_a_ring_is_cut_only_where_it_becomes_inferred():
    surface = Surface.of(image_of(hill), GRID)
    parts = surface.contours([100], lambda points: points[:, 0] > MIDDLE[0] + 9)
    assert sorted(part.inferred for part in parts) == [False, True]
    for part in parts:
        assert part.points[[0, -1], 0] == pytest.approx(MIDDLE[0] + 9, abs=1e-3)
        assert (part.points[1:-1, 0] > MIDDLE[0] + 9).tolist() == [part.inferred] * (
            len(part.points) - 2
        )


@pytest.mark.parametrize("seed", range(4))
def test_on_noise_with_ties_and_saddles_the_bands_hold_just_the_cells_above(seed):
    image = np.random.default_rng(seed).integers(0, 4, GRID.shape).astype(float)
    surface = Surface.of(image, GRID, smooth=bool(seed % 2))
    assert (surface.above(1.5).cells(GRID) == (image > 1.5)).all()
    for contour in surface.contours([1.0, 1.5]):
        ends = contour.points[[0, -1]]
        on_edge = np.abs(np.abs(ends - MIDDLE).max(axis=1) - 50).max() < 1e-2
        assert on_edge or (ends[0] == ends[1]).all()
        assert surface.at(contour.points[1:-1]) == pytest.approx(contour.value, abs=1e-6)


@pytest.mark.parametrize("image", [[[5.0]], [[np.nan, np.nan]], [[2.0, 2.0], [2.0, np.inf]]])
def test_an_image_with_no_slope_has_no_contours(image):
    image = np.array(image)
    assert Surface.of(image, Grid(0, 0, 1, *image.shape[::-1])).contours([1, 3]) == []
    with pytest.raises(SillmarkError, match="rows and columns"):
        Surface.of(image, GRID)


def test_a_surface_is_bent_through_samples_and_stays_as_it_was_away_from_them():
    rng = np.random.default_rng(0)
    points = MIDDLE + np.vstack([rng.uniform(-45, 0, (20, 2)), [(5, 5), (5.001, 5)]])
    values = np.append(hill(points[:20]) * rng.lognormal(0, 1, 20), [10.0, 1000.0])
    plain = Surface.of(image_of(hill), GRID, logarithmic=True)
    bent = plain.through(points, values, 8.0)
    assert bent.at(points[:20]) == pytest.approx(values[:20], rel=1e-3)
    assert bent.at(points[20:]) == pytest.approx(100, rel=0.05)  # one cell holds both
    far = MIDDLE + rng.uniform(15, 45, (50, 2))
    assert (bent.at(far) == plain.at(far)).all()
    assert np.nanmax(bent.at(GRID.centres())) <= 1.1 * max(values.max(), 1000)


@pytest.mark.parametrize(
    "arguments, expected",
    [
        ((3, 9000, 450), (90, 225, 450, 900, 2250, 4500)),
        ((0.001, 5e4, 0.7), (0.007, 0.07, 0.7, 7, 70, 700, 7000)),
        ((400, 620, 452), (452, 500, 550, 600)),
        ((1, 3.2, 1000), (1.5, 2, 2.5, 3, 1000)),
        ((0.3, 40, None, True), (0.5, 1, 2, 5, 10, 20)),
        ((-0.25, 0.35), (-0.2, -0.1, 0, 0.1, 0.2, 0.3)),
        ((5, 5 + 1e-12), ()),
        ((5, 5, 2), (2,)),
    ],
)
def test_contour_values_are_the_limits_multiples_or_round(arguments, expected):
    assert contour_values(*arguments) == expected


def test_many_contours_share_fewer_classes_and_the_limit_keeps_its_own():
    edges = class_edges(tuple(range(40)), 17)
    assert 17 in edges and len(edges) == 10


def test_posted_results_and_those_that_a_contour_contradicts():
    values = [12.5, 0.00005, 1234567, 10, 10, 20, 5, 10]
    samples = Samples(np.c_[range(8), range(8)], values, [0, -1, 1, 0, -1, -1, 1, 1])
    assert result_texts(samples)[:4] == ["12.5", "<0.00005", ">1234570", "10"]
    too_low, too_high = (disagreeing(samples, np.full(8, v), [10.0]) for v in (9.0, 11.0))
    assert np.flatnonzero(too_low).tolist() == [0, 2, 7]
    assert np.flatnonzero(too_high).tolist() == [1, 4]
    assert not disagreeing(samples, np.full(8, np.nan), [10.0]).any()
    hole = Samples([(0, 0, 0), (0, 0, -1), (0, 0, -2), (1, 0, 0)], [2, 9, 3, 1], [0, -1, 0, -1])
    assert highest_in_plan(hole).tolist() == [2, 3]
