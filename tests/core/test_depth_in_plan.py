"""Samples from several depths, mapped in plan."""

import numpy as np
import pytest

from sillmark.core import SillmarkError, Study
from sillmark.core.workflow.opening import opening_settings
from sillmark.core.workflow.study import _Table

PLACES = [(5, 5), (45, 5), (5, 45), (45, 45)]
ROWS = [
    (hole, top, bottom, cell)
    for hole, cells in enumerate([(1, 9, 4), (2, "<20", 3), (30, 6, 7), (4, 5, 60)])
    for (top, bottom), cell in zip([(0, 0.5), (0.5, 1), (1.5, 1.5)], cells)
]


def study(**settings):
    holes, tops, bottoms, cells = zip(*ROWS)
    columns = {"from": tops, "to": bottoms, "lead": cells}
    given = {"field": "lead", "z_field": "from", "z_end_field": "to", "depth_view": "maximum"}
    given |= {"model": "100 spherical(30)", "extent": (0, 0, 50, 50), "cell_size": 10}
    return Study([PLACES[hole] for hole in holes], columns, **given | settings)


def at_holes(found):
    return found.images["estimate"].ravel()[found.grid.locate(np.array(PLACES))]


@pytest.mark.parametrize(
    "settings, expected, text",
    [
        ({}, [9, 3, 30, 60], "each hole's maximum"),
        ({"interval_top": 0, "interval_bottom": 0.5}, [1, 2, 30, 4], "0 to 0.5 m, each"),
        ({"interval_bottom": 0.6}, [9, 2, 30, 5], "down to 0.6 m"),
        ({"interval_top": 1.5}, [4, 3, 7, 60], "from 1.5 m down"),
        ({"interval_bottom": 1, "depth_view": "mean"}, [5, 2, 18, 4.5], "each hole's mean"),
    ],
)
def test_each_hole_gives_one_value_from_the_interval(settings, expected, text):
    own = study(**settings)
    assert at_holes(own.map()) == pytest.approx(expected)
    assert text in own._results["site"].depth_text


def test_the_rows_outside_are_accounted_for_and_a_maximum_keeps_its_id():
    (own := study(interval_bottom=1)).model()
    samples = own._results["survey"].samples
    (note,) = (note for note in samples.notes if note.topic == "outside-interval")
    assert note.ids == (2, 5, 8, 11) and samples.rows_read == 12
    assert samples.ids.tolist() == [1, 3, 6, 10]
    assert not any(note.warning for note in samples.notes)


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"interval_top": 5}, "between 0.25 and 1.5 m"),
        ({"interval_top": 1, "interval_bottom": 0}, "Swap its ends"),
        ({"interval_top": 1, "depth_view": "3d"}, "a view in plan"),
    ],
)
def test_a_wrong_interval_is_explained(settings, message):
    with pytest.raises(SillmarkError, match=message):
        study(**settings).map()


@pytest.mark.parametrize("depths, view", [([1], None), ([0, 1], "maximum"), ([0, 1, 2, 3], "3d")])
def test_holes_with_few_samples_open_in_plan(depths, view):
    table = _Table(np.repeat(PLACES, len(depths), axis=0), {"depth_from": depths * 4})
    settings = opening_settings(table)
    assert (settings.get("depth_view", "3d") if settings else None) == view
