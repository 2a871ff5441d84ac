import numpy as np
import pytest

from sillmark.core import SillmarkError, parse_model
from sillmark.core.groundwater.flow import along_flow, fit_plane, level_values


@pytest.mark.parametrize("azimuth", [0.5, 90, 140, 200, 359])
def test_water_flows_down_the_plane(azimuth):
    points = np.random.default_rng(0).uniform(0, 100, (6, 2)) + (500_000, 4_000_000)
    towards = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    levels = 20 - 0.004 * (points - points[0]) @ towards
    plane = fit_plane(points, levels)
    assert (plane.fall, plane.azimuth) == pytest.approx((0.004, azimuth))
    assert plane.at(points) == pytest.approx(levels)


def test_the_azimuth_s_interval_holds_the_truth_nine_times_in_ten():
    random, held = np.random.default_rng(1), []
    for _ in range(500):
        points = random.uniform(0, 100, (8, 2))
        plane = fit_plane(points, -0.01 * points[:, 0] + random.normal(0, 0.1, 8))
        held.append(abs(plane.azimuth - 90) <= plane.margin)
    assert 0.87 < np.mean(held) < 0.96


def test_contours_are_evenly_spaced_and_not_too_many():
    assert level_values(91.3, 96.4) == tuple(np.arange(91.5, 96.4, 0.5))
    with pytest.raises(SillmarkError, match="wider"):
        level_values(0, 100, 0.1)


def test_a_model_is_turned_along_the_flow():
    turned = along_flow(parse_model("1 nugget + 2 spherical(90) + 1 gaussian(50, 20)"), 320.04, 2)
    assert [own.azimuth for own in turned.structures] == [140, 140]
    assert [own.ranges for own in turned.structures] == [(90, 90), (50, 20)]
