from itertools import permutations

import numpy as np
import pytest
from scipy import stats

from sillmark.core import SillmarkError
from sillmark.core.groundwater.mann_kendall import mann_kendall, sen_slope
from sillmark.core.groundwater.trends import Series, in_natural_order, verdict_of, well_trend

CLEAR = ("increasing", "decreasing")


def series(cells, name="well"):
    sides = np.array([{"<": -1, ">": 1}.get(str(cell)[0], 0) for cell in cells])
    values = np.array([float(str(cell).lstrip("<>")) for cell in cells])
    order = np.arange(len(cells))
    return Series(name, (0, 0), 365.25 * order, values, sides, order)


def plain_s(results):
    """Each result is the span of values that it allows."""
    spans = [
        {-1: (-np.inf, v - 1e-9), 0: (v, v), 1: (v + 1e-9, np.inf)}[side] for v, side in results
    ]
    return sum(
        int(late[0] > early[1]) - int(late[1] < early[0])
        for at, early in enumerate(spans)
        for late in spans[at + 1 :]
    )


@pytest.mark.parametrize("count", [4, 9, 14, 30])
def test_without_ties_it_is_scipy_s_exact_test_and_slope(count):
    random = np.random.default_rng(count)
    times, values = np.sort(random.uniform(size=count)), random.normal(size=count)
    s, p_value = mann_kendall(values, np.zeros(count))
    tau, two_sided = stats.kendalltau(times, values, method="exact")
    assert s == round(tau * count * (count - 1) / 2) != 0
    assert p_value == pytest.approx(two_sided / 2)
    slope = stats.theilslopes(values, times)[0]
    assert sen_slope(times, values, np.zeros(count)) == pytest.approx(slope)


@pytest.mark.parametrize("seed", range(12))
def test_with_ties_and_several_limits_it_equals_an_enumeration(seed):
    random = np.random.default_rng(seed)
    values = random.integers(1, 6, size=6).astype(float)
    sides = random.choice([-1, 0, 0, 0, 1], size=6) * (seed % 3 > 0)
    s, p_value = mann_kendall(values, sides)
    every = np.array([plain_s(order) for order in permutations(zip(values, sides))])
    assert s == every[0]
    assert p_value == pytest.approx(np.mean(every >= abs(s)))


@pytest.mark.parametrize(("count", "limits"), [(60, 1), (14, 3)])
def test_a_long_series_is_close_to_random_permutations(count, limits):
    random = np.random.default_rng(count)
    values = np.round(random.lognormal(1, 1, count) * np.linspace(1, 0.45, count)) + 1
    limit = random.choice([2.0, 4.0, 7.0][:limits], count)
    values, sides = np.maximum(values, limit), -(values < limit).astype(int)
    s, p_value = mann_kendall(values, sides)
    orders = (random.permutation(count) for _ in range(3000))
    signs = np.array([[plain_s([a, b]) for b in zip(values, sides)] for a in zip(values, sides)])
    every = np.array([np.triu(signs[np.ix_(order, order)]).sum() for order in orders])
    assert p_value == pytest.approx(np.mean(every >= abs(s)), abs=0.02)


def test_a_falling_detection_limit_makes_no_trend():
    never = well_trend(series(["<10"] * 4 + ["<5"] * 4 + ["<1"] * 4))
    assert (never.s, never.slope, never.verdict, never.remark) == (0, 0, "stable", "never detected")
    assert well_trend(series(["<10"] * 6 + [3, 2, 3.5, 2.5, 3, 2])).verdict == "stable"

    random, limits = np.random.default_rng(0), np.repeat([10.0, 5, 1], 5)
    ours, halved = [], []
    for truth in random.lognormal(0.7, 1, (400, 15)):
        cells = [f"<{limit}" if v < limit else v for v, limit in zip(truth, limits)]
        ours.append(well_trend(series(cells)).verdict)
        halved.append(well_trend(series(np.where(truth < limits, limits / 2, truth))).verdict)
    assert max(map(ours.count, CLEAR)) <= 0.06 * 400 and halved.count("decreasing") > 200


def test_a_true_fall_to_non_detects_is_found_despite_one_diluted_sample():
    trend = well_trend(series([90, 60, "<500", 41, 20, 8, "<5", "<1", "<1"]))
    assert trend.verdict == "decreasing" and trend.slope < -10


def test_the_censored_slope_recovers_a_line():
    times = np.arange(12.0)
    line = 50 - 6 * times
    assert sen_slope(times, np.maximum(line, 10), -(line < 10).astype(int)) == pytest.approx(-6)


@pytest.mark.parametrize(
    ("s", "confidence", "variation", "verdict"),
    [
        (9, 95.1, 2, "increasing"),
        (9, 95.0, 2, "probably increasing"),
        (-9, 90.0, 2, "probably decreasing"),
        (-9, 99.0, 0.1, "decreasing"),
        (-9, 89.9, 0.99, "stable"),
        (0, 50.0, 0.5, "stable"),
        (-9, 89.9, 1.0, "no trend"),
        (1, 55.0, 0.1, "no trend"),
    ],
)
def test_the_verdict_follows_the_usual_rule(s, confidence, variation, verdict):
    assert verdict_of(s, confidence, variation) == verdict


def test_short_series_and_free_product_get_no_verdict():
    assert well_trend(series([3, 2, 1])).verdict == well_trend(series([5])).verdict == ""
    assert well_trend(series([">900"] * 6)).verdict == ""
    assert well_trend(series([1, 2, 3, 4, ">900", ">900"])).verdict == "increasing"
    with pytest.raises(SillmarkError, match="start date"):
        well_trend(series(range(2001)))


def test_wells_are_listed_as_people_count():
    wells = [series([1], name) for name in ("MW-10", "mw-2", "BH1")]
    assert [well.name for well in in_natural_order(wells)] == ["BH1", "mw-2", "MW-10"]
