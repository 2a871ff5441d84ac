import numpy as np
import pytest

from sillmark.core import SillmarkError
from sillmark.core.categories.collect import collect_categories
from sillmark.core.categories.fitting import (
    fit_category_models,
    fit_latent,
    implied_curves,
    unresolved,
)
from sillmark.core.categories.kriging import CategoryKriging
from sillmark.core.categories.rules import ContactRule
from sillmark.core.categories.variograms import indicator_variograms
from sillmark.core.model.file import as_model
from sillmark.core.variogram.directions import Direction
from tests.categories import FLAT, LABELS, RULE, SHARES, boreholes, site, soils, surface
from tests.support import gaussian_field


def test_curves_equal_a_plain_count_of_pairs():
    found = boreholes(8)
    variograms, points = indicator_variograms(found), found.samples.coordinates
    offsets = points[:, None] - points
    across, down = np.hypot(offsets[..., 0], offsets[..., 1]), np.abs(offsets[..., 2])
    differ = (found.codes == 2)[:, None] != (found.codes == 2)
    for axis, (along, other) in enumerate([(across, down), (down, across)]):
        curve, width = variograms.curves[2][axis], variograms.lag_widths[axis]
        for lag, pairs, semivariance in zip(curve.lag, curve.pairs, curve.semivariance):
            own = (other == 0) & (np.ceil(along / width) == np.ceil(lag / width))
            assert (pairs, semivariance) == pytest.approx((own.sum() / 2, differ[own].mean() / 2))


def test_the_markov_chain_gives_its_own_range():
    rng, depths = np.random.default_rng(0), np.arange(200)
    points = [(*collar, -depth) for collar in rng.uniform(0, 99, (20, 2)) for depth in depths]
    beds = np.cumsum(rng.random(len(points)) < 0.1) % 2  # correlation 0.8 ** lag
    variograms = indicator_variograms(collect_categories(points, beds))
    models = fit_category_models(variograms)
    assert models[0].structures[0].ranges[2] == pytest.approx(-3 / np.log(0.8), rel=0.15)
    assert models[0].total_sill == pytest.approx(0.25, rel=0.02)
    assert "holes" in unresolved(variograms, models)[0].text


def test_latent_ranges_are_found_in_3d():
    """One site gives them to about a quarter, so three are averaged."""
    models = []
    for seed in range(3):
        found = boreholes(30, "1 matern(50, 50, 6, nu=1.5)", seed)
        variograms = indicator_variograms(found)
        assert not unresolved(variograms, fit_category_models(variograms))
        models += fit_latent(variograms, ContactRule.parse(RULE), found.proportions)
    ranges = np.mean([model.structures[0].ranges for model in models], axis=0)
    assert ranges == pytest.approx((50, 50, 6), rel=0.2)


def test_a_direction_is_found_only_where_there_is_one():
    assert len(indicator_variograms(surface(400)).directions) == 1
    found = surface(500, "1 matern(50, 12, azimuth=60, nu=1.5)")
    variograms = indicator_variograms(found)
    latent = fit_latent(variograms, ContactRule.parse(RULE), found.proportions)
    for model in (*fit_category_models(variograms), *latent):
        major, minor = model.structures[0].ranges
        assert abs(model.main_azimuth - 60) < 15 and major > 1.5 * minor


def test_implied_curves_match_truncated_draws():
    models, lags = [as_model("1 matern(30)"), as_model("1 exponential(9)")], np.array([1.0, 5, 20])
    points, rng = np.column_stack([[0, *lags], np.zeros(4)]), np.random.default_rng(0)
    drawn = soils(*(gaussian_field(model, points, rng, 40_000) for model in models))
    seen = [((drawn[:, :1] == k) != (drawn[:, 1:] == k)).mean(axis=0) / 2 for k in LABELS]
    rule = ContactRule.parse(RULE)
    implied = implied_curves(rule, LABELS, SHARES, models, Direction(), lags, 2)
    assert implied == pytest.approx(np.array(seen), abs=0.004)


def test_scattered_points_in_3d_have_a_vertical_range():
    points = np.random.default_rng(0).uniform(0, 1, (600, 3)) * (100, 100, 10)
    for model in fit_category_models(indicator_variograms(site(points, "1 matern(50, 50, 4)"))):
        assert model.structures[0].ranges[0] > 4 * model.structures[0].ranges[2]


def test_one_hole_is_refused():
    with pytest.raises(SillmarkError, match="one hole"):
        indicator_variograms(boreholes(1))


def test_kriging_equals_the_textbook_system():
    found, targets = surface(60), FLAT.centres()[::97]
    kriging, points, raw = CategoryKriging(found), found.samples.coordinates, []
    for code, (model, mean) in enumerate(zip(kriging.models, found.proportions)):
        among, towards = (
            model.total_sill - model.semivariance(points[:, None] - to) for to in (points, targets)
        )
        raw.append(mean + ((found.codes == code) - mean) @ np.linalg.solve(among, towards))
    clipped = np.maximum(raw, 0)
    assert kriging.predict(targets) == pytest.approx(clipped / clipped.sum(axis=0), abs=1e-5)
    assert kriging.predict(points) == pytest.approx(np.eye(4)[found.codes].T, abs=1e-5)
    assert np.isnan(kriging.predict([(np.nan, 0)])).all()


def test_kriged_probabilities_are_near_the_frequencies():
    """Clipping leaves them a little timid: where they say 85 %, they are right in over 90 %."""
    whole = surface(1000)
    points, names = whole.samples.coordinates, np.array(LABELS)[whole.codes]
    chances = CategoryKriging(collect_categories(points[:250], names[:250])).predict(points[250:])
    truth = np.eye(4)[whole.codes[250:]].T
    for low in (0, 0.25, 0.5, 0.75):
        own = (chances >= low) & (chances <= low + 0.25)
        assert truth[own].mean() == pytest.approx(chances[own].mean(), abs=0.1)
