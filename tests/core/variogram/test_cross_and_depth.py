"""Cross variograms and variograms in 3-D, against plain sums over all pairs."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, empirical_variogram, parse_model
from sillmark.core.model.anisotropy import axes
from sillmark.core.samples.combine import combine_samples
from sillmark.core.variogram.curves import model_curve
from sillmark.core.variogram.depth import depth_directions, direction_name, down_hole
from sillmark.core.variogram.directions import Direction
from sillmark.core.variogram.empirical import BinnedPairs, bin_all_pairs
from tests.core.boreholes import boreholes


def agrees(curve, offsets, terms, chosen=True):
    """The curve holds the mean of `terms` over the chosen offsets in each of its lags."""
    distance = np.linalg.norm(offsets, axis=-1)
    chosen = chosen & (distance > 0) & (distance <= curve.max_lag * (1 + 1e-12))
    lag = np.ceil(distance[chosen] / curve.lag_width * (1 - 1e-12))
    assert len(curve.lag) > 2
    for ours, theirs in ((curve.semivariance, terms), (curve.lag, distance)):
        np.testing.assert_allclose(ours, [theirs[chosen][lag == k].mean() for k in np.unique(lag)])


def differences(values):
    return values[:, None] - values[None]


def test_a_cross_variogram_uses_the_common_points():
    rng = np.random.default_rng(0)
    points, u = rng.uniform(0, 100, (300, 2)), rng.normal(size=300)
    v = np.exp(rng.normal(size=300) - u)
    samples = combine_samples(Samples(points[:200], 1e6 * u[:200]), Samples(points[80:], v[80:]))
    found = empirical_variogram(samples, pair=(0, 1), transform=("none", "log"))
    both = slice(80, 200)
    terms = differences(1e6 * u[both]) * differences(np.log(v[both])) / 2
    agrees(found.curves[0], differences(points[both]), terms)
    assert not found.covariance
    assert found.variance == pytest.approx(np.cov(1e6 * u[both], np.log(v[both]))[0, 1])


def test_variables_at_different_places_have_a_cross_covariance():
    rng = np.random.default_rng(1)
    one, other = (Samples(rng.uniform(0, 100, (n, 2)), rng.normal(5, 2, n)) for n in (90, 250))
    binned = bin_all_pairs(combine_samples(one, other))
    assert list(binned) == [(0, 0), (0, 1), (1, 1)]
    found = binned[0, 1].variogram([Direction(30, 20)])
    offsets = one.coordinates[:, None] - other.coordinates[None]
    along = Direction(30, 20).holds(np.degrees(np.arctan2(offsets[..., 0], offsets[..., 1])))
    products = np.outer(one.values - one.values.mean(), other.values - other.values.mean())
    agrees(found.curves[0], offsets, products, along)
    assert found.covariance and found.notes[0].topic == "cross-covariance"
    model = parse_model("[1, 0.5; 0.5, 1] nugget + [4, -3; -3, 9] exponential(30)")
    assert found.model_curve(model, Direction(), [10.0]) == pytest.approx(-3 / np.e)


@pytest.mark.parametrize("pair, sills", [((0, 0), (1.5, 4)), ((0, 1), (0.5, -3)), ((1, 1), (1, 9))])
def test_the_model_curve_of_a_pair(pair, sills):
    model = parse_model("[.5, 0; 0, 0] error + [1, .5; .5, 1] nugget + [4, -3; -3, 9] spherical(2)")
    curve = model_curve(model, Direction(), np.array([1.0]), 2, pair)
    assert curve == pytest.approx(sills[0] + sills[1] * 0.6875)


def test_curves_in_depth():
    samples = boreholes("0.1 nugget + 1 spherical(80, 80, 6)", lean=0.3)
    found = empirical_variogram(samples, azimuths=[30, 200, 0], dips=[0, 10, 90], down_hole=True)
    offsets, terms = differences(samples.coordinates), differences(samples.values) ** 2 / 2
    for curve in found.curves[:3]:
        major, _, normal = axes(curve.azimuth, curve.dip)
        inside = np.abs(offsets @ major) >= np.linalg.norm(offsets, axis=-1) * np.cos(np.pi / 8)
        if curve.dip < 60:
            inside &= np.abs(offsets @ normal) <= np.ptp(samples.coordinates[:, 2]) / 20
        agrees(curve, offsets, terms, inside)
    agrees(found.curves[3], offsets, terms, differences(samples.holes) == 0)
    level, dipping, vertical, in_holes = (curve.max_lag for curve in found.curves)
    assert level > dipping > 3 * vertical and in_holes == vertical
    own = empirical_variogram(samples, dips=[90], vertical_lag_width=2, vertical_max_lag=6)
    assert (own.curves[0].lag_width, own.curves[0].max_lag) == (2, 6)


def test_the_default_directions_follow_the_ellipsoid():
    samples = boreholes("1 spherical(50)")
    names = [direction_name(direction) for direction in depth_directions(samples, azimuth=120)]
    assert names == ["120°", "30°", "down-hole"]
    model = parse_model("1 spherical(90, 40, 5, azimuth=200, dip=15, roll=25)")
    *own, last = directions = depth_directions(samples, model)
    ranges = [model.structures[0].range_along(direction.vector(3)) for direction in own]
    assert ranges == pytest.approx([90, 40, 5], rel=1e-3) and last == down_hole(samples)
    for direction in own[:2]:
        normal = axes(direction.azimuth, direction.dip, direction.roll)[2]
        assert abs(normal @ axes(200, 15, 25)[2]) == pytest.approx(1, abs=1e-5)
    assert len(BinnedPairs(samples, directions).variogram(directions).curves) == 4


def test_what_cannot_be_paired_is_refused():
    samples = boreholes("1 spherical(50)")
    flat = Samples(samples.coordinates[:, :2], samples.values)
    lone = replace(samples, holes=np.arange(len(samples)))
    for given, options, words in (
        (flat, {"dips": [30]}, "3-D"),
        (lone, {"down_hole": True}, "two depths"),
        (samples, {"azimuths": [0, 90], "dips": [0, 0, 0]}, "one dip for each"),
        (samples, {"dips": [120]}, "straight down"),
        (samples, {"pair": (0, 1)}, "no variable 1"),
    ):
        with pytest.raises(SillmarkError, match=words):
            empirical_variogram(given, **options)
