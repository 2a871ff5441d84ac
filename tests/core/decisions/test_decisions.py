from dataclasses import replace

import numpy as np
import pytest

from sillmark.core import Grid, Samples, SillmarkError
from sillmark.core.decisions.amounts import amounts
from sillmark.core.decisions.cautions import areas_by_rule, hidden_note, hidden_rows, limits_above
from sillmark.core.decisions.indicators import fit_indicators
from sillmark.core.decisions.zones import Zone, classify_zones, dig_curve, zone_areas
from tests.support import meuse

PROBABILITY = np.array([[0.0, 0.1, 0.11], [0.89, 0.9, np.nan]])


def hidden_exceedances(samples, grid, estimate, threshold):
    return hidden_note(samples, hidden_rows(samples, grid, estimate, threshold), threshold)


def test_zones():
    zones = classify_zones(PROBABILITY, 0.9)
    np.testing.assert_array_equal(zones, [[1, 1, 2], [2, 3, 0]])
    assert zone_areas(zones, 4) == {Zone.CLEAN: 8, Zone.UNCERTAIN: 8, Zone.CONTAMINATED: 4}
    with pytest.raises(SillmarkError, match="0.9 for 90"):
        classify_zones(PROBABILITY, 90)


def test_the_likeliest_cells_are_dug_first():
    curve = dig_curve(PROBABILITY, 10)
    np.testing.assert_allclose(curve.dug, [0, 10, 20, 30, 40, 50])
    np.testing.assert_allclose(curve.left, [20, 11, 2.1, 1, 0, 0])
    np.testing.assert_allclose(curve.probability, [0.9, 0.89, 0.11, 0.1, 0, 0])
    assert not dig_curve(np.zeros(3), 1).share_left.any()


def test_amounts_of_a_site_in_feet():
    areas = np.arange(1, 100) * 1000.0
    found = amounts(areas, metres_per_unit=0.3048, thickness=2, density=1.5, unit_cost=100)
    assert (found.area.p5, found.area.p95) == pytest.approx((464.5152, 8825.7888))
    assert (found.volume.p50, found.mass.p50) == pytest.approx((9290.304, 13935.456))
    assert found.cost.p50 == pytest.approx(1393545.6)
    by_area = amounts(areas, metres_per_unit=1, unit_cost=2, cost_basis="area")
    assert (by_area.volume, by_area.cost.p50) == (None, 100_000)


@pytest.mark.parametrize(
    "given, words",
    [
        ({"thickness": -1}, "above zero"),
        ({"thickness": 1, "density": 1800}, "kg per"),
        ({"thickness": 1, "unit_cost": 9}, "needs a density"),
        ({"density": 2}, "needs a thickness"),
    ],
)
def test_amounts_refuse(given, words):
    with pytest.raises(SillmarkError, match=words):
        amounts(np.ones(9), metres_per_unit=1, **given)


def test_amounts_from_volumes_in_cubic_feet():
    volumes = np.arange(1, 100) * 1000.0
    found = amounts(volumes=volumes, metres_per_unit=0.3048, density=2, unit_cost=10)
    assert found.area is None
    assert (found.volume.p50, found.cost.p50) == pytest.approx((1415.84233, 28316.8466))
    for given, words in [
        ({"thickness": 1}, "no thickness"),
        ({"unit_cost": 9, "cost_basis": "area"}, "no cost per m²"),
        ({"unit_cost": 9}, "needs a density"),
        ({"areas": volumes}, "either"),
    ]:
        with pytest.raises(SillmarkError, match=words):
            amounts(volumes=volumes, metres_per_unit=1, **given)


def test_zones_and_digging_in_levels():
    stack = np.array([PROBABILITY, 1 - PROBABILITY])
    volumes = zone_areas(classify_zones(stack), 4)
    assert volumes == {Zone.CLEAN: 12, Zone.UNCERTAIN: 16, Zone.CONTAMINATED: 12}
    curve = dig_curve(stack, 4)
    assert (curve.dug[-1], curve.left[0]) == pytest.approx((40, 20))


def test_hidden_samples_are_the_same_window_by_window():
    rng, grid = np.random.default_rng(0), Grid(0, 10, 1, 10, 10).stacked(-4, 0, 2)
    points, estimate = rng.uniform((0, 0, -4), (10, 10, 0), (80, 3)), rng.uniform(size=grid.shape)
    samples = Samples(points, rng.uniform(size=80), variables=np.arange(80) % 2, ids=range(1, 81))
    rows = [
        hidden_rows(samples, own, estimate[:, row : row + 4, column : column + 4], 0.5)
        for row, column, own in grid.windows(32)
    ]
    cells = np.abs(points[:, None] - grid.centres()).dot([1, 1, 0.5]).argmin(axis=1)
    wanted = (samples.values > 0.5) & (estimate.ravel()[cells] <= 0.5) & (samples.variables == 0)
    notes = hidden_note(samples, np.concatenate(rows), 0.5)
    assert notes == hidden_exceedances(samples, grid, estimate, 0.5)
    assert notes[0].ids == samples.ids_where(wanted)
    with pytest.raises(SillmarkError, match="Give the grid levels"):
        hidden_rows(samples, grid.flat, estimate[0], 0.5)


def test_in_levels_each_rule_has_a_volume():
    rng, grid = np.random.default_rng(0), Grid(0, 10, 2, 5, 5).stacked(-6, 0, 2)
    values = rng.lognormal(size=20)
    points = rng.uniform((0, 0, -6), (10, 10, 0), (20, 3))
    samples = Samples(points, values.clip(0.7), -1 * (values < 0.7))
    found = {r.rule: r for r in areas_by_rule(samples, grid, 0.8, transform="log", count=20)}
    assert 0 < found["half"].volume.p50 < found["drop"].volume.p50 <= 600
    assert found["half"].area is None


def test_notes_name_their_samples():
    points = [(0.5, 0.5), (1.5, 0.5), (0.5, 0.4), (0.5, 0.3), (9, 9), (0.5, 0.2)]
    samples = Samples(points, [9, 9, 9, 5, 9, 5], [0, 0, -1, 1, 0, -1], ids=range(10, 16))
    (hidden,) = hidden_exceedances(samples, Grid(0, 1, 1, 2, 1), np.array([[4.0, 8.0]]), 5)
    assert hidden.ids == (10, 13)
    assert [note.ids for note in limits_above(samples, 5)] == [(12,)]
    assert limits_above(samples, 9) == ()


def test_each_rule_for_non_detects_has_its_own_fit_and_area():
    whole = meuse().take(np.arange(0, 155, 3))
    samples = replace(whole, values=whole.values.clip(300), censoring=-1 * (whole.values < 300))
    grid = Grid(178600, 333700, 200, 14, 20)
    found = {r.rule: r for r in areas_by_rule(samples, grid, 320, transform="log", count=40)}
    assert len({str(result.model) for result in found.values()}) == 4
    assert found["half"].area.p50 < found["limit"].area.p50 < found["drop"].area.p50
    with pytest.raises(SillmarkError, match="no non-detects"):
        areas_by_rule(whole, grid, 320)


def test_fitted_indicators_tell_withheld_samples_apart():
    samples = meuse()
    kriging = fit_indicators(samples.take(np.arange(0, 155, 2)), 400)
    withheld = samples.take(np.arange(1, 155, 2))
    prediction, above = kriging.predict(withheld.coordinates), withheld.values > 400
    assert 400 in kriging.cutoffs and len(kriging.cutoffs) >= 4
    assert np.mean((prediction.probability(400) - above) ** 2) < 0.75 * above.var()
    with pytest.raises(SillmarkError, match="each side"):
        fit_indicators(samples, 5000)
