import numpy as np
import pytest

from sillmark.core import Kriging, Samples, SillmarkError
from sillmark.core.groundwater.compact import compacted, edge_depths
from sillmark.core.groundwater.network import losses_without_each, openings
from sillmark.core.groundwater.plume import Change, PlumeDraws, mass_unit
from sillmark.core.groundwater.trends import Series
from sillmark.core.model.covariance import Points
from tests.known_plumes import known_plume
from tests.studies import box, study_of

MODEL = "0.01 nugget + 400 gaussian(150, 150, 3000)"


def cone(radii, **settings):
    """A well in every cell, so that the truth is known: 10 at the radius, and more within it."""
    places = np.mgrid[5:100:10, 5:100:10].reshape(2, -1).T
    distances = np.hypot(*(places - (40, 60)).T)
    values = np.array([50 + 10 * (radius - distances) / radius for radius in radii])
    dates = np.repeat([f"{2001 + year}-06-01" for year in range(len(radii))], len(places))
    settings = {"model": MODEL, "threshold": 50, "realizations": 10, "unit": "mg/l", **settings}
    points, ground = np.tile(places, (len(radii), 1)), {"boundary": box(0, 0, 100, 100)}
    study = study_of(
        points,
        values.ravel(),
        {"date": dates},
        time_field="date",
        cell_size=10,
        **ground,
        **settings,
    )
    return study, values


def test_the_area_the_mass_and_the_centre_are_those_of_the_ground_above_the_threshold():
    study, values = cone([34, 30, 20], porosity=0.3, thickness=4)
    plume, above = study.plume(), values > 50
    assert plume.areas == pytest.approx(np.tile(100 * above.sum(axis=1), (3, 1)))
    litres = 100 * 4 * 0.3 * 1000
    assert plume.masses[1] == pytest.approx((values * above).sum(axis=1) * litres / 1e6, rel=1e-4)
    assert plume.mass_unit == "kg" and plume.centres[0] == pytest.approx(np.tile((40, 60), (3, 1)))
    assert plume.area_change.falling == 1 and "the plume is shrinking" in plume.summary
    assert not any(plume.simulated.openings)


def test_a_start_date_cuts_the_rounds():
    plume = cone([20, 38, 25, 30], start_date="2003-01-01")[0].plume()
    assert len(plume.days) == 2 and plume.area_change.verdict == "growing"
    assert plume.mass_unit == "kg/m"
    with pytest.raises(SillmarkError, match="earlier start date"):
        cone([20, 30], start_date="2002-01-01")[0].plume()


def test_a_plume_that_reaches_the_outer_wells_is_not_closed():
    plume = cone([20, 37])[0].plume().simulated
    assert [bool(own) for own in plume.openings] == [False, True]
    assert "not closed by clean wells in 1 of 2 rounds" in plume.notes[0].text


def test_a_plume_that_no_result_shows_earns_a_warning():
    def topics(**settings):
        return [note.topic for note in cone([20, 30], **settings)[0].plume().simulated.notes]

    assert "plume-not-measured" not in topics()
    assert "plume-not-measured" in topics(threshold=60, model="1e4 error + 1e4 exponential(9)")


@pytest.mark.parametrize("wrong", [{"porosity": 30}, {"porosity": 0}, {"thickness": -1}])
def test_a_wrong_porosity_or_thickness_is_refused(wrong):
    with pytest.raises(SillmarkError, match=next(iter(wrong))):
        cone([20, 30], **wrong)[0].plume()


def test_a_round_without_a_plume_has_no_centre():
    stacks = [np.array([[9.0, 1.0], [1.0, 1.0], [1.0, 9.0]])] * 3
    cells, days = np.array([(0.0, 0.0), (30.0, 40.0)]), np.arange(3.0)
    draws = PlumeDraws.of(stacks, days, cells, np.ones(2), 5)
    assert np.isnan(draws.centre()[0][1]).all()
    assert draws.shifts()[1] == pytest.approx([0, np.nan, 50], nan_ok=True)
    assert Change.of(draws.areas * 0, days).verdict == ""


def test_masses_are_in_the_unit_that_the_concentration_implies():
    assert mass_unit("µg/l") == ("kg", pytest.approx(1e-6))
    assert mass_unit("pCi/L") == ("Ci", pytest.approx(1e-9))
    assert mass_unit("NTU") == ("NTU × m³", 1)


def well(name, place, value, side=0, day=10.0):
    return Series(
        name, place, np.array([day]), np.full(1, value, float), np.array([side]), np.zeros(1)
    )


def test_only_recent_results_below_the_threshold_close_a_plume():
    three = [well("source", (0, 0), 90), well("W", (-9, 9), 1), well("S", (-9, -9), 1, -1)]
    assert not openings([*three, well("E", (9, 0), 2)], 0, 20, 5)
    for east in (
        well("E", (9, 0), 50, -1),
        well("E", (9, 0), 2, day=-5),
        well("E", (9, 0), 2, day=30),
    ):
        (found,) = openings([*three, east], 0, 20, 5)
        assert (found.well, found.azimuth) == ("source", pytest.approx(90))
    free_product = well("E", (9, 0), 2, 1)
    assert [own.well for own in openings([*three, free_product], 0, 20, 5)] == ["source", "E"]


def test_the_loss_without_a_well_is_that_of_kriging_again():
    random, wells = np.random.default_rng(0), np.repeat(np.arange(7), 4)
    points = np.column_stack([random.uniform(0, 100, (7, 2))[wells], np.tile([0, 90, 180, 270], 7)])
    samples = Samples(points, random.lognormal(1, 1, 28), timed=True)
    model, targets = "log: 0.1 nugget + 1 exponential(80, 80, 900)", random.uniform(0, 99, (30, 3))
    kriging = Kriging(samples, model)
    before = kriging.predict(targets).probability(3)
    found = dict(losses_without_each(kriging, np.arange(28), wells, Points(targets), 3))
    assert list(found) == list(range(7))
    for number, loss in found.items():
        after = Kriging(samples.take(wells != number), model).predict(targets).probability(3)
        assert loss == pytest.approx(abs(after - before), abs=1e-9)


def test_a_compact_plume_is_joined_to_a_well_and_fades_towards_clean_ones():
    centres = np.mgrid[:5, :11].reshape(2, -1).T[:, ::-1].astype(float)
    wells = [well("source", (0, 2), 1000), well("clean", (10, 2), 1, -1)]
    depths = edge_depths(wells, np.array([(0, 2), (5, 2), (10, 2)]), 5)
    assert depths == pytest.approx(np.log(1000) * np.array([0, 0.25, 1]))
    assert not edge_depths(wells, centres, 0.5).any()  # whose limit is too high to show that

    stack = np.ones((2, 5, 11))
    stack[0, :, :6], stack[1, :, 4:6] = 900, 900  # a plume, and then an island where it was
    mask = np.ones((5, 11), dtype=bool)
    (kept,) = compacted([stack], mask, centres, wells[:1], 5, 0)
    assert np.isfinite(kept).sum(axis=(1, 2)).tolist() == [30, 0]
    faded = np.array(list(compacted([stack] * 500, mask, centres, wells, 5, 0)))[:, 0, 2]
    assert (faded[:, 0] == 900).all()
    assert np.median(np.nan_to_num(faded[:, 5])) == pytest.approx(
        900 / 1000 ** (np.log(2) / 4), 0.2
    )


@pytest.mark.parametrize("kind", ["growing", "shrinking"])
def test_a_plume_of_known_truth_is_held_and_its_trend_found(kind):
    """The quick version of the benchmark `plumes`."""
    known = known_plume(kind, 100, wells=20, rounds=5)
    plume = known.study(cell_size=12, realizations=40).plume()
    low, _, high = plume.areas
    assert np.mean((low <= known.areas) & (known.areas <= high)) >= 0.8
    assert plume.area_change.verdict == kind
