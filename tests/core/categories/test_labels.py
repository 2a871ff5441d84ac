import numpy as np
import pytest

from sillmark.core import SillmarkError
from sillmark.core.categories.collect import collect_categories, holds_names
from sillmark.core.categories.samples import checked_proportions

POINTS = np.random.default_rng(0).uniform(0, 100, (40, 2))


def topics(found):
    return {note.topic: note.ids for note in found.samples.notes}


def test_every_row_is_accounted_for():
    points = POINTS.copy()
    cells = ["Clay", "Sand"] * 20
    cells[0], cells[2], points[3] = " clay", None, np.nan
    points[6], points[9] = points[4], points[8]
    found = collect_categories(points, cells, excluded=[1])
    assert found.labels == ("Clay", "Sand")
    assert topics(found) == {
        "excluded": (1,),
        "missing": (2,),
        "no-place": (3,),
        "spellings": (0,),
        "duplicates": (4, 6),
        "conflicts": (8, 9),
    }
    assert [found.labels[code] for code in found.codes] == [
        cells[row].strip().title() for row in found.samples.ids
    ]
    assert len(found) == 34


def test_codes_are_in_numerical_order():
    assert collect_categories(POINTS, [10, 2.0, "2", 1] * 10).labels == ("1", "2", "10")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["Clay"] * 40, "nothing to map"),
        ([None] * 40, "Too few"),
        (np.arange(40) / 7, "map them as numbers"),
        ([f"BH{n}" for n in range(40)], "limit is 12"),
    ],
)
def test_what_is_no_set_of_categories_is_refused(cells, words):
    with pytest.raises(SillmarkError, match=words):
        collect_categories(POINTS, cells)


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["Clay", "Sand", None] * 9, True),
        (["Clay", "Sand", "Peat"] * 9 + ["3"], True),
        (["Unit 1", "Unit 2"] * 9, True),
        (["<0.05", "1.2", "ND", "dry", "lost"] * 9, False),
        (["ND"] * 50 + ["dry", "dry", "lost", "lost", "0.3"], False),
        (["dry"] * 90 + ["lost", "lost", "0.3", "0.7", "<0.1"], False),
        ([1, 2, 3] * 9, False),
        ([f"Well {n}" for n in range(30)], False),
        ([None] * 9, False),
    ],
)
def test_results_are_never_taken_for_names(cells, names):
    assert holds_names(cells) == names


def test_a_cluster_does_not_count_for_more_than_its_ground():
    grid = np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T
    points = np.vstack([grid, np.random.default_rng(0).uniform(10, 20, (100, 2))])
    found = collect_categories(points, np.where(points[:, 0] < 50, "West", "East"))
    assert found.proportions == pytest.approx([0.5, 0.5], abs=0.03)
    assert checked_proportions(found, [30, 70]) == pytest.approx([0.3, 0.7])
    with pytest.raises(SillmarkError, match="East, West"):
        checked_proportions(found, [0.5, 0.2])
