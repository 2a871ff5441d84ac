"""Several variables as one set of samples."""

from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, collect_samples
from sillmark.core.samples.combine import combine_samples

POINTS = np.array([(0, 0, 0), (1, 0, -1), (9, 0, 0), (10, 0, -1), (20, 0, 0)], dtype=float)


def test_each_variable_comes_back_as_it_was():
    zinc = Samples(POINTS[:3], [1, 2, 3], ids=[7, 8, 9], covariates=[4, 5, 6], name="zinc")
    lead = replace(collect_samples(POINTS, ["<1", 2, None, 4, 5], name="lead"), unit="ppm")
    both = combine_samples(zinc, lead)
    assert (both.names, both.units) == (("zinc", "lead"), ("", "ppm"))
    assert both.variable(0).fingerprint == zinc.fingerprint
    assert both.variable(1).censoring.tolist() == [-1, 0, 0, 0]
    assert len(both.notes) == 2 and all(n.text.startswith("“lead”") for n in both.notes)


def test_holes_are_matched_by_their_common_points():
    first = Samples(POINTS[:4], range(4), holes=["a", "a", "b", "b"])
    second = Samples(POINTS[2:], range(3), holes=["b", "b", "c"])
    assert combine_samples(first, second).holes.tolist() == [0, 0, 1, 1, 1, 1, 2]


def test_a_secondary_off_the_site_gets_a_warning():
    both = combine_samples(Samples(POINTS, range(5)), Samples(POINTS + 500, range(5)))
    assert [note.topic for note in both.notes] == ["secondary-off-site"]


def test_what_does_not_go_together_is_refused():
    first = Samples(POINTS, range(5), distance_unit="m")
    for others, words in (
        ([Samples(POINTS[:, :2], range(5))], "2-D"),
        ([replace(first, distance_unit="ft")], "one CRS"),
        ([first] * 6, "limit is 6"),
    ):
        with pytest.raises(SillmarkError, match=words):
            combine_samples(first, *others)
