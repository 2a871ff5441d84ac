"""The shortcuts that dense maps take must give what the textbook system gives."""

import numpy as np
import pytest

from sillmark.core import Grid, Kriging, Samples, Search, parse_model
from sillmark.core.kriging import nearest, reach
from sillmark.core.samples.parts import compact_parts, equal_parts
from tests.support import plain_kriging

SPHERICAL = "0.2 nugget + 0.4 spherical(12, 9, azimuth=160) + 0.6 spherical(30, 10, azimuth=40)"


def scattered(count, dimension=2):
    rng = np.random.default_rng(count)
    return Samples(rng.uniform(0, 100, (count, dimension)), rng.normal(5, 1, count))


@pytest.mark.parametrize("trend", ["", " + linear trend"])
def test_skipping_samples_out_of_range_equals_its_plain_twin(trend, spy):
    samples, model = scattered(200), parse_model(SPHERICAL + " + 0.1 error" + trend)
    targets = np.vstack([samples.coordinates[:3], Grid(-80, 110, 2, 100, 60).centres()])
    factors = spy(reach, "cholesky")
    ours = Kriging(samples, model).predict(targets)
    assert factors and max(map(len, factors)) < 150
    for row in [0, 1, 2, *range(3, len(targets), 211)]:
        plain = plain_kriging(model, samples.coordinates, samples.values, targets[row], bool(trend))
        assert (ours.estimate[row], ours.variance[row]) == pytest.approx(plain, abs=1e-9)


def test_a_block_reaches_further_than_its_centre(spy):
    kriging, targets = Kriging(scattered(160), SPHERICAL), Grid(0, 100, 1.5, 66, 66).centres()
    block, factors = [(-9, 0), (9, 3)], spy(reach, "cholesky")
    many, few = (kriging.predict(own, block=block) for own in (targets, targets[::7]))
    assert factors
    np.testing.assert_allclose(many.estimate[::7], few.estimate, atol=1e-10)
    np.testing.assert_allclose(many.variance[::7], few.variance, atol=1e-10)


def test_replicates_without_error_keep_the_stable_route():
    samples = scattered(200)
    twice = samples.take(np.append(np.arange(200), 0))
    systems = (Kriging(own, SPHERICAL).neighbourhood.system for own in (samples, twice))
    assert [reach.Reach.suits(system, 10_000) for system in systems] == [True, False]


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("trend", ["", " + linear trend"])
@pytest.mark.parametrize("radius", [np.inf, 24])
def test_shared_elimination_equals_its_plain_twin(dimension, trend, radius, spy):
    samples = scattered(130 if dimension == 2 else 400, dimension)
    model = parse_model("0.1 nugget + 1 exponential(40)" + trend)
    targets = np.random.default_rng(0).uniform(46, 54, (203, dimension))
    groups = spy(nearest, "grouped")
    search = Search(24, radii=radius if np.isfinite(radius) else ())
    ours = Kriging(samples, model, search=search).predict(targets)
    assert groups[0].common.size and (groups[0].own < 0).any() == np.isfinite(radius)
    for target, estimate, variance in list(zip(targets, ours.estimate, ours.variance))[::4]:
        distance = np.linalg.norm(samples.coordinates - target, axis=1)
        rows = np.argsort(distance)[: min(24, (distance <= radius).sum())]
        near = samples.coordinates[rows], samples.values[rows]
        plain = plain_kriging(model, *near, target, bool(trend))
        assert (estimate, variance) == pytest.approx(plain, abs=1e-9)


@pytest.mark.parametrize("spread", [1e-3, 4], ids=["all in common", "some in common"])
def test_sharing_keeps_the_digits_of_a_drift_far_from_zero(spread):
    points, rng = scattered(130), np.random.default_rng(0)
    drifts, targets = rng.normal(size=130 + 60), 50 + rng.uniform(-spread, spread, (60, 2))
    near, far = (
        Kriging(
            Samples(points.coordinates, points.values, covariates=drifts[:130, None] + offset),
            SPHERICAL,
            search=Search(24),
        ).predict(targets, covariates=drifts[130:] + offset)
        for offset in (0, 1e5)
    )
    np.testing.assert_allclose(far.estimate, near.estimate, rtol=0, atol=1e-8)
    np.testing.assert_allclose(far.variance, near.variance, rtol=0, atol=1e-8)


@pytest.mark.parametrize("count", [0, 1, 50, 1001])
def test_compact_parts_hold_every_point_once_and_do_not_overlap(count):
    points = np.random.default_rng(0).uniform(0, [1, 9], (count, 2))
    parts = list(compact_parts(points, 50))
    assert sorted(row for rows in parts for row in rows) == list(range(count))
    assert all(len(rows) <= 50 for rows in parts)
    assert sum(np.ptp(points[rows], axis=0).prod() for rows in parts) < 9


def test_ties_at_a_cut_fall_by_row_order():
    parts = compact_parts(np.array([[1.0, 0], [1, 0], [0, 0], [1, 0], [9, 0], [1, 0]]), 3)
    assert [rows.tolist() for rows in parts] == [[0, 1, 2], [3, 4, 5]]


def test_equal_parts_equal_their_plain_twin():
    points = np.random.default_rng(0).uniform(0, [1, 3], (96, 2))
    plain = [rows.tolist() for rows in compact_parts(points, 12)]
    assert np.sort(equal_parts(points, 12)).tolist() == plain
