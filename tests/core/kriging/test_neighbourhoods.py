import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sillmark.core import Cancelled, Grid, Kriging, Samples, Search, SillmarkError, parse_model
from sillmark.core.kriging.tiling import Tiling
from sillmark.core.model.covariance import Points
from tests.support import gaussian_field, plain_kriging

MODEL = parse_model("0.2 nugget + 0.4 spherical(12, 9, azimuth=160) + 0.6 exponential(70, 30)")


@pytest.fixture(scope="module")
def clustered():
    """Thin cover with a gap in it, and a dense cluster."""
    rng = np.random.default_rng(0)
    thin = rng.uniform(0, 100, (1300, 2))
    points = np.vstack([thin[np.hypot(*(thin - 65).T) > 15], rng.normal(25, 2, (400, 2))])
    return Samples(points, gaussian_field(MODEL, points, rng))


@pytest.fixture(scope="module")
def maps(clustered):
    grid = Grid.covering((-5, -5, 105, 105), 1)
    searches = {"tiles": None, "all": Search(len(clustered)), "nearest": Search(32)}
    return {
        name: Kriging(clustered, MODEL, search=search).predict(grid.centres())
        for name, search in searches.items()
    }


def test_tiles_are_much_closer_to_all_samples_than_32_neighbours_are(maps):
    tiles, nearest = (np.std(maps[k].estimate - maps["all"].estimate) for k in ("tiles", "nearest"))
    assert 0 < tiles < nearest / 2
    assert np.allclose(maps["tiles"].variance, maps["all"].variance, rtol=0.05)


def test_tiles_leave_no_seam(clustered):
    """A step would not shrink with the spacing of the probes, and a hillshade would show it."""
    line = np.linspace([-30, 3], [130, 96], 16_001)
    tiles, whole, nearest = (
        Kriging(clustered, MODEL, search=search).predict(line).estimate
        for search in (None, Search(len(clustered)), Search(32))
    )
    false_slope, true_slope = np.diff(tiles - whole), np.diff(whole).std()
    assert np.abs(false_slope).max() < true_slope and false_slope.std() < 0.1 * true_slope
    assert np.abs(np.diff(nearest - whole)).max() > 20 * true_slope


def test_a_tile_in_a_gap_takes_samples_from_its_far_shore():
    """Two dense bands, 30 apart. The nearest hundreds of samples all lie in the western one."""
    points = np.random.default_rng(0).uniform(0, [60, 100], (20_000, 2))
    points[points[:, 0] > 30, 0] += 30
    tiling = Tiling(parse_model("1 exponential(200)"), Points(points))
    patch = max(tiling.patches(np.array([[38.0, 50.0]])), key=lambda patch: patch.weights[0])
    east, north = points[patch.samples].T
    assert (east > 60).sum() >= 5
    along_the_shore = north[(east > 25) & (east < 30)]
    assert np.diff(np.sort(along_the_shore[np.abs(along_the_shore - 50) < 15])).max() < 5


def test_laying_out_tiles_can_be_cancelled(clustered):
    with pytest.raises(Cancelled):
        Tiling(MODEL, Points(clustered.coordinates), lambda share: True)


def test_far_from_samples_all_tiles_return_to_one_mean(clustered):
    turns = np.linspace(0, 2 * np.pi, 60)
    ring = 50 + 250 * np.column_stack([np.sin(turns), np.cos(turns)])
    assert np.ptp(Kriging(clustered, MODEL).predict(ring).estimate) < 0.005


def test_the_result_does_not_depend_on_the_executor(clustered, maps):
    with ThreadPoolExecutor(1) as executor:
        targets = Grid.covering((-5, -5, 105, 105), 1).centres()
        alone = Kriging(clustered, MODEL).predict(targets, executor=executor)
    assert np.array_equal(alone.estimate, maps["tiles"].estimate)


@pytest.mark.parametrize("search", [None, Search(8), Search(2000)], ids=str)
def test_jobs_can_be_sent_to_another_process(clustered, search):
    class Copying(ThreadPoolExecutor):
        def submit(self, *call):
            return super().submit(*pickle.loads(pickle.dumps(call)))

    kriging, targets = Kriging(clustered, MODEL, search=search), clustered.coordinates[:50] + 0.5
    with Copying(1) as executor:
        sent = kriging.predict(targets, executor=executor)
    assert np.array_equal(sent.estimate, kriging.predict(targets).estimate)


def plain_neighbours(search, points, target):
    turn = np.radians(search.azimuth)
    offsets = points - target
    ahead = offsets @ [np.sin(turn), np.cos(turn)] / search.radii[0]
    right = offsets @ [np.cos(turn), -np.sin(turn)] / search.radii[-1]
    sector = np.degrees(np.arctan2(right, ahead)) % 360 // (360 / search.sectors)
    chosen = []
    for row in np.argsort(np.hypot(ahead, right)):
        has_room = (sector[chosen] == sector[row]).sum() < search.max_samples / search.sectors
        if np.hypot(ahead[row], right[row]) <= 1 and has_room:
            chosen.append(row)
    return chosen[: search.max_samples]


@pytest.mark.parametrize(
    "search",
    [
        Search(16, radii=9),
        Search(12, 5, radii=(20, 6), azimuth=30),
        Search(16, 2, radii=(40, 25), azimuth=110, sectors=4),
        Search(20, radii=30, sectors=8),
    ],
)
def test_the_search_ellipse_equals_its_plain_twin(clustered, search):
    targets = np.random.default_rng(1).uniform(-25, 125, (60, 2))
    ours = Kriging(clustered, MODEL, search=search).predict(targets)
    empty = 0
    for target, estimate, variance in zip(targets, ours.estimate, ours.variance):
        rows = plain_neighbours(search, clustered.coordinates, target)
        if len(rows) < search.min_samples:
            assert np.isnan(estimate) and np.isnan(variance)
            empty += 1
        else:
            near = clustered.take(np.array(rows))
            plain = plain_kriging(MODEL, near.coordinates, near.values, target)
            assert (estimate, variance) == pytest.approx(plain, abs=1e-8)
    assert ours.audit.unestimated == empty < 60


@pytest.mark.parametrize(
    "settings",
    [
        {"max_samples": 0},
        {"min_samples": 40},
        {"radii": -1},
        {"sectors": 4},
        {"max_samples": 10**6},
    ],
)
def test_an_invalid_search_cannot_be_built(settings):
    with pytest.raises(SillmarkError):
        Search(**settings)
