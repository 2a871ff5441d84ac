"""Block means, against gstat and against means of points."""

import numpy as np
import pytest

from sillmark.core import Kriging, Samples, Search, SillmarkError, parse_model
from sillmark.core.kriging.blocks import block_offsets
from tests.support import GSTAT, meuse, meuse_logs, wave_field

CASE = GSTAT["block"]
TARGETS = np.array(CASE["targets"], dtype=float)


@pytest.mark.parametrize("search", [None, Search(155, radii=1e5)])
def test_agrees_with_gstat(search):
    kriging = Kriging(meuse_logs(), CASE["model"], search=search)
    prediction = kriging.predict(TARGETS, block=block_offsets(100, 10))
    np.testing.assert_allclose(prediction.estimate, CASE["estimate"], rtol=0, atol=1e-6)
    np.testing.assert_allclose(prediction.variance, CASE["variance"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "transform, model",
    [
        ("log", CASE["model"]),
        ("sqrt", "8 nugget + 50 spherical(900)"),
        ("normalscore", "0.2 nugget + 0.8 spherical(900)"),
    ],
)
def test_after_a_transform_it_is_the_mean_of_the_points(transform, model):
    kriging = Kriging(meuse(), f"{transform}: {model}")
    blocks = kriging.predict(TARGETS, block=40)
    points = kriging.predict((TARGETS[:, None] + block_offsets(40)).reshape(-1, 2))
    np.testing.assert_allclose(blocks.estimate, points.estimate.reshape(-1, 16).mean(1), rtol=0.01)
    assert blocks.probability(blocks.upper[3])[3] == pytest.approx(0.05, abs=1e-6)
    assert (blocks.upper - blocks.lower < (points.upper - points.lower)[::16] * 1.1).all()


def test_tiles_and_a_lopsided_block_under_a_trend():
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (1200, 2))
    samples = Samples(points, wave_field(points, rng, 20) + points[:, 0])
    kriging = Kriging(samples, parse_model("0.1 nugget + 1 spherical(30) + linear trend"))
    targets, offsets = rng.uniform(0, 100, (20, 2)), rng.uniform(0, 2, (5, 2))
    wanted = np.mean([kriging.predict(targets + offset).estimate for offset in offsets], axis=0)
    np.testing.assert_allclose(kriging.predict(targets, block=offsets).estimate, wanted, atol=0.01)


@pytest.mark.parametrize("block", [0, -5, np.nan, (1, 2, 3), np.zeros((5000, 2))])
def test_bad_blocks_are_refused(block):
    with pytest.raises(SillmarkError, match="block"):
        Kriging(meuse_logs(), CASE["model"]).predict(TARGETS, block=block)
