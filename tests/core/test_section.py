"""A section through a site whose ground is a known slope."""

import numpy as np
import pytest

from sillmark.core import Study
from sillmark.core.workflow.section import cut_section

HOLES = {f"BH{x}-{y}": (x, y) for x in range(0, 101, 10) for y in (50, 90)}
LINE = np.array([(0.0, 50.0), (100.0, 50.0)])


def ground_at(x):
    return 20 + x / 20


def section(name):
    """Of an image that holds each cell's own height or depth."""
    rows = [(hole, *place, depth) for hole, place in HOLES.items() for depth in (0.5, 3.5)]
    holes, x, y, depths = (np.array(column) for column in zip(*rows))
    heights = depths if name == "depth" else ground_at(x) - depths
    columns = {"hole": holes, name: heights, "ground": ground_at(x), "lead": depths}
    settings = {"z_field": name, "hole_field": "hole", "ground_field": "ground"}
    settings |= {"extent": (0, 0, 100, 100), "cell_size": 10, "level_height": 0.25}
    study = Study(np.column_stack([x, y]), columns, field="lead", **settings)
    site, ground, area = (
        study._result(step, "a field", None) for step in ("site", "ground_surface", "area")
    )
    cells = np.broadcast_to(area.grid.heights[:, None, None], area.grid.shape)
    return cut_section(area.grid, cells, False, LINE, site, ground), site


@pytest.mark.parametrize("name", ["depth", "elevation"])
def test_the_ground_the_holes_and_their_samples_lie_at_their_elevations(name):
    cut, site = section(name)
    assert cut.ground == pytest.approx(ground_at(cut.distances), abs=0.05)
    assert {hole.name for hole in cut.holes} == {key for key in HOLES if key.endswith("-50")}
    for hole in cut.holes:
        x = HOLES[hole.name][0]
        expected = x, ground_at(x), ground_at(x) - 3.5
        assert (hole.along, hole.top, hole.bottom) == pytest.approx(expected, abs=0.05)
    along, heights = cut.places.T
    assert len(along) == 22
    assert heights == pytest.approx(ground_at(along) - site.samples.values[cut.rows], abs=0.05)


@pytest.mark.parametrize("name", ["depth", "elevation"])
def test_the_image_is_blank_in_the_air_and_depths_hang_from_the_ground(name):
    cut, _ = section(name)
    heights = np.linspace(cut.top, cut.bottom, 2 * len(cut.image) + 1)[1::2, None]
    below = ground_at(cut.distances) - heights
    assert np.isnan(cut.image[below < -0.05]).all()
    within = (below > 0.6) & (below < 3.4)
    expected = -below if name == "depth" else np.broadcast_to(heights, below.shape)
    assert cut.image[within] == pytest.approx(expected[within], abs=0.18)
