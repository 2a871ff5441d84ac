"""The shortcuts of large rasters stay within their stated bounds of the exact prediction."""

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples
from sillmark.core.kriging import cells, reach
from sillmark.core.kriging.mapping import Area
from sillmark.core.samples.grid import site_extent
from tests.studies import made_up_site, predictor_of, study_of


def scattered(count, datum=0.0):
    rng = np.random.default_rng(count)
    points = rng.uniform(0, 100, (count, 2))
    values = np.sin(points[:, 0] / 9) + np.cos(points[:, 1] / 13) + rng.normal(0, 0.3, count)
    return Samples(points + 5e6, values + datum)


def dense_grid(side):
    return Grid(5e6 - 5, 5e6 + 105, 110 / side, side, side)


@pytest.mark.parametrize(
    "model, block, interpolates",
    [
        ("0.1 nugget + 0.9 exponential(60, 30, azimuth=20)", None, True),
        ("0.05 error + 0.7 matern(50, nu=1.3) + 0.3 spherical(8) + linear trend", None, True),
        ("1 exponential(200)", [(-1, 0), (1, 0.5)], True),
        ("0.01 nugget + 1 hole(2)", None, False),
    ],
)
def test_the_far_field_is_within_a_millionth_or_is_not_used(model, block, interpolates, spy):
    samples, fields = scattered(160), spy(reach.Reach, "_from_far")
    targets = np.vstack([samples.coordinates[:5], dense_grid(210).centres()])
    kriging, rows = Kriging(samples, model), np.append(np.arange(5), np.arange(5, len(targets), 17))
    kriging.predict(targets[:2600], block=block)
    assert not fields
    exact = kriging.predict(targets[rows], block=block)
    quick = cells.for_rasters(kriging).predict(targets, block=block)
    assert fields and (np.mean([own is not None for own in fields]) > 0.5) == interpolates
    np.testing.assert_allclose(quick.estimate[rows], exact.estimate, atol=1e-6, rtol=0)
    np.testing.assert_allclose(quick.variance[rows], exact.variance, atol=1e-6, rtol=0)


@pytest.mark.parametrize(
    "model, datum, bound",
    [
        ("0.1 nugget + 0.4 spherical(15) + 0.5 exponential(60, 30, azimuth=20)", 1e6, 2e-3),
        ("0.1 nugget + 0.9 matern(3, nu=0.8)", 0, 2e-3),
        ("1e-6 nugget + 1 gaussian(20)", 0, 1e-7),
    ],
)
def test_tiles_use_single_precision_only_where_it_is_enough(model, datum, bound):
    kriging, targets = Kriging(scattered(1100, datum), model), dense_grid(225).centres()
    exact, quick = kriging.predict(targets[::11]), cells.for_rasters(kriging).predict(targets)
    misses = np.abs(quick.estimate[::11] - exact.estimate)
    assert misses.max() < bound and (misses.max() > 1e-8 or bound < 1e-6)
    assert np.abs(quick.variance[::11] - exact.variance).max() < bound


@pytest.mark.parametrize(
    "site, threshold, transform",
    [("wells14", 5, "auto"), ("heads12", None, "auto"), ("spill40", 1200, "normalscore")],
)
def test_an_averaged_map_is_interpolated_closely(site, threshold, transform):
    predictor = predictor_of(study_of(*made_up_site(site), floor=0.01, transform=transform))
    samples = predictor.site.samples
    threshold = threshold or float(np.median(samples.values))
    west, south, east, north = extent = site_extent(samples)
    grid = Grid.covering(extent, ((east - west) * (north - south) / 50_000) ** 0.5)

    def within(window):
        return np.tri(*window.shape, window.columns // 3, dtype=bool)

    part = next(Area(grid, samples, within).parts())
    quick, exact = predictor.predict_cells(part), predictor.predict(part.targets[::9])
    assert len(quick._mixture.nodes.centre) < len(quick) / 2
    deviation, width = np.sqrt(exact.variance), exact.upper - exact.lower
    assert (np.abs(quick.scaled_estimate[::9] - exact.scaled_estimate) < 0.005 * deviation).all()
    np.testing.assert_allclose(quick.variance[::9], exact.variance, rtol=0.005)
    for share in (0.05, 0.5, 0.95):
        ours, theirs = (own._mixture.quantile(share) for own in (quick, exact))
        assert (np.abs(ours[::9] - theirs) < 0.02 * deviation).all()
    scale = np.maximum(width, np.abs(exact.estimate - exact.median))
    assert (np.abs(quick.estimate[::9] - exact.estimate) <= 0.1 * scale + 1e-12).all()
    assert quick.estimate.min() >= 0.01
    chances = quick.probability(threshold)[::9]
    np.testing.assert_allclose(chances, exact.probability(threshold), atol=0.01)


def test_a_pattern_narrower_than_the_lattice_is_not_missed():
    samples = scattered(12)
    members = [Kriging(samples, f"1 spherical({length})").model for length in (0.8, 1.5)]
    kriging, grid = Kriging(samples, members[0].marked(members)), dense_grid(201)
    mask = np.ones(grid.shape, dtype=bool)
    quick = cells.predict_on_lattice(kriging, grid, mask, lambda points, _: kriging.predict(points))
    exact = kriging.predict(grid.centres())
    assert np.ptp(exact.estimate) > 0.5
    np.testing.assert_allclose(quick.estimate, exact.estimate, atol=0.01)
