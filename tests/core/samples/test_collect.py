import numpy as np
import pytest

from sillmark.core import Samples, SillmarkError, collect_samples
from sillmark.core.samples.collect import account

LINE = np.column_stack([np.arange(10.0), np.arange(10.0) ** 2])


def named(samples):
    return {note.topic: note.ids for note in samples.notes}


def test_every_row_is_accounted_for():
    points = LINE.copy()
    points[1], points[9] = np.nan, points[8]
    cells = ["1", "2", None, "see note", "3.1 R", "<0.5", "4", "5", "6", "8"]
    samples = collect_samples(points, cells, ids=np.arange(100, 110), excluded=[106])
    assert samples.ids.tolist() == [100, 105, 107, 108]
    assert samples.values.tolist() == [1, 0.5, 5, 7]
    assert named(samples) == {
        "excluded": (106,),
        "no-place": (101,),
        "missing": (102,),
        "rejected": (104,),
        "unreadable": (103,),
        "non-detects": (105,),
        "duplicates": (108, 109),
    }
    assert account(samples) == "10 rows read, 4 samples used, 1 below a limit."
    warned = {note.topic for note in samples.notes if note.warning}
    assert {"no-place", "unreadable"} <= warned and not {"missing", "excluded"} & warned


@pytest.mark.parametrize(
    "rule, values, censoring",
    [
        ("censored", [0.5, 2, 3, 9], [-1, 0, 0, 1]),
        ("half", [0.25, 2, 3, 9], [0] * 4),
        ("limit", [0.5, 2, 3, 9], [0] * 4),
        ("drop", [2, 3, 9], [0] * 3),
    ],
)
def test_rules_for_non_detects(rule, values, censoring):
    samples = collect_samples(LINE[:4], ["<0.5", "2", "3", ">9"], non_detects=rule)
    assert (samples.values.tolist(), samples.censoring.tolist()) == (values, censoring)


@pytest.mark.parametrize(
    "twins, rule, merged",
    [
        (["<5", "2"], "mean", (2, 0)),
        (["<5", "2"], "maximum", (2, 0)),
        (["<5", "<1"], "maximum", (5, -1)),
        (["<5", "<1"], "mean", (3, -1)),
        ([">10", "4"], "mean", (7, 1)),
    ],
)
def test_duplicates_with_bounds(twins, rule, merged):
    samples = collect_samples(LINE[[0, 0, 1, 2]], [*twins, "8", "9"], duplicates=rule)
    assert (samples.values[0], samples.censoring[0]) == merged


@pytest.mark.parametrize(
    "points, cells, message",
    [
        (np.zeros((10, 2)), list(range(10)), "at one place"),
        (LINE[:2], [1, 2], "only 2 places"),
        (LINE, [7] * 10, "same value, 7"),
        (LINE, ["<1"] * 10, "non-detects"),
        (LINE, ["clay"] * 10, "not a result"),
        (LINE[:0], [], "no rows"),
    ],
)
def test_too_little_to_map_says_which(points, cells, message):
    with pytest.raises(SillmarkError, match=message):
        collect_samples(points, cells)


@pytest.mark.parametrize("stray", [(0, 0), (5e5, 7e6)])
def test_a_far_point_is_named_and_kept_but_sets_no_extent(stray):
    site = np.random.default_rng(0).uniform(0, 300, (12, 2)) + [5e5, 6e6]
    samples = collect_samples(np.vstack([site, stray]), np.arange(13.0))
    assert named(samples) == {"strays": (12,)} and len(samples) == 13
    assert samples.diagonal < 430


@pytest.mark.parametrize(
    "points, values",
    [(LINE, [1, 2]), (LINE, [np.nan] * 10), (LINE[:, 0], range(10)), (LINE, ["<1"] * 10)],
)
def test_samples_refuse_untidy_arrays(points, values):
    with pytest.raises(SillmarkError):
        Samples(points, values)


@pytest.mark.parametrize(
    "values, limit",
    [
        ([0, 2, 3, 3, 4, 5, 9, 40], 2),
        ([0, "<1", 0, 0, 3, 900], 1),
        ([0, 1, 2, 3, 4, 5, 6], None),
        ([0, 1, 0, 1, 1, 0], None),
        ([0, -1, 2, 3, 4, 900], None),
    ],
)
def test_zeros_are_non_detects_only_among_skewed_positive_results(values, limit):
    points = [(at, at * at) for at in range(len(values))]
    samples, measured = (
        collect_samples(points, values),
        collect_samples(points, values, zeros="measured"),
    )
    assert (samples.values[0], samples.censoring[0]) == ((limit, -1) if limit else (0, 0))
    assert (measured.values[0], measured.censoring[0]) == (0, 0)
