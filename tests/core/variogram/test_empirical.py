import tracemalloc

import numpy as np
import pytest

from sillmark.core import Cancelled, Samples, SillmarkError, empirical_variogram
from sillmark.core.variogram.directions import Direction
from sillmark.core.variogram.empirical import BinnedPairs
from sillmark.core.variogram.lags import default_lags
from tests.support import meuse_logs, wave_field


def plain_curve(samples, direction, width, maximum):
    first, second = np.triu_indices(len(samples), 1)
    offsets = samples.coordinates[first] - samples.coordinates[second]
    distance = np.linalg.norm(offsets, axis=1)
    along = np.abs(offsets @ direction.vector(samples.dimension))
    kept = (distance > 0) & (distance <= maximum)
    kept &= along >= distance * (np.cos(np.radians(direction.tolerance)) - 1e-12)
    kept &= distance**2 - along**2 <= direction.bandwidth**2 + 1e-9
    bins = np.ceil(distance[kept] / width)
    squares = (samples.values[first] - samples.values[second])[kept] ** 2
    return np.array(
        [
            (distance[kept][bins == k].mean(), (bins == k).sum(), squares[bins == k].mean() / 2)
            for k in np.unique(bins)
        ]
    )


def lattice(side, step=1.0):
    return step * np.array(np.meshgrid(np.arange(side), np.arange(side))).reshape(2, -1).T


def scattered(count, dimension=2, seed=0):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 24, (count, dimension))
    points[-5:] = points[:5]
    return Samples(points, rng.normal(size=count))


GRIDDED = Samples(lattice(24), np.random.default_rng(1).normal(size=576))
DIRECTIONS = [
    [Direction()],
    [Direction(azimuth, 22.5) for azimuth in (0, 45, 90, 135)],
    [Direction(0, 45), Direction(90, 45), Direction(45, 45)],
    [Direction(170, 30), Direction(-20, 60), Direction(200.5, 5)],
]


def check(binned, samples, directions):
    for curve in binned.variogram(directions).curves:
        ours = np.column_stack([curve.lag, curve.pairs, curve.semivariance])
        np.testing.assert_allclose(ours, plain_curve(samples, curve.direction, 2, 9), rtol=1e-10)


@pytest.mark.parametrize("samples", [scattered(500), GRIDDED], ids=["scattered", "on a grid"])
@pytest.mark.parametrize("directions", DIRECTIONS)
@pytest.mark.parametrize("once", [False, True], ids=["for these directions", "binned once"])
def test_blocked_sums_equal_their_plain_twin(samples, directions, once):
    binned = BinnedPairs(samples, None if once else directions, lag_width=2, max_lag=9)
    check(binned, samples, directions)


@pytest.mark.parametrize("samples", [scattered(400), scattered(400, 3), GRIDDED])
def test_bandwidths_and_dips(samples):
    directions = [Direction(0, 30, 2), Direction(60, 40, dip=35), Direction(90, 90, 1)]
    check(BinnedPairs(samples, directions, lag_width=2, max_lag=9), samples, directions)


def test_a_plane_is_removed_on_request():
    samples = scattered(200)
    tilted = Samples(samples.coordinates + 6e6, samples.values + samples.coordinates @ [3, -1])
    plain, residual = (empirical_variogram(s, trend="linear").curves[0] for s in (samples, tilted))
    np.testing.assert_allclose(residual.semivariance, plain.semivariance, rtol=1e-6)


def test_default_lags_ignore_a_stray_point_and_respect_a_grid():
    samples = meuse_logs()
    stray = Samples(np.vstack([samples.coordinates, [0, 0]]), np.append(samples.values, 6))
    assert default_lags(stray) == default_lags(samples)
    assert default_lags(Samples(lattice(8, 32), np.arange(64))).width >= 32


def test_lags_that_hold_no_pair_or_are_absurd():
    samples = Samples(lattice(8, 32), np.arange(64))
    with pytest.raises(SillmarkError, match="closest are 32 apart"):
        empirical_variogram(samples, max_lag=10)
    with pytest.raises(SillmarkError, match="at least"):
        empirical_variogram(samples, lag_width=1e-6)
    with pytest.raises(SillmarkError, match="above zero"):
        empirical_variogram(samples, lag_width=-1)


def test_thinning_keeps_short_lags_covered_and_says_so():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (6000, 2))
    samples = Samples(points, wave_field(points, rng, 5))
    whole, thinned = (empirical_variogram(samples, max_pairs=most) for most in (None, 1_000_000))
    assert not whole.notes and [note.topic for note in thinned.notes] == ["thinned"]
    assert thinned.curves[0].pairs.sum() < 1_100_000
    assert thinned.curves[0].pairs[0] == whole.curves[0].pairs[0]
    np.testing.assert_allclose(thinned.curves[0].semivariance, whole.curves[0].semivariance, 0.1)


def test_no_array_holds_all_pairs():
    tracemalloc.start()
    pairs = empirical_variogram(scattered(6000), max_lag=40).curves[0].pairs.sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pairs == 6000 * 5999 // 2 - 5
    assert peak < 2 * pairs


def test_cancel():
    with pytest.raises(Cancelled):
        empirical_variogram(scattered(500), progress=lambda share: True)
