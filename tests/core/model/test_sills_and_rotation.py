"""Edits of a matrix of sills, and the angles of an ellipsoid."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from sillmark.core import Exponential, Model, SillmarkError, parse_model, to_gslib
from sillmark.core.model.anisotropy import reduction, upright


def test_a_direct_sill_keeps_its_correlations_and_a_cross_sill_stops_at_its_limit():
    model = parse_model("[4, 3; 3, 9] spherical(10)")
    assert model.with_sill("1.sill", (0, 0), 1).structures[0].sill == ((1, 1.5), (1.5, 9))
    assert model.with_sill("1.sill", (1, 0), -2).structures[0].sill == ((4, -2), (-2, 9))
    assert model.with_sill("1.sill", (0, 1), 50).structures[0].sill == ((4, 6), (6, 9))
    assert model.with_sill("nugget", (1, 1), 2).nugget == ((0, 0), (0, 2))
    assert parse_model("1 spherical(9)").with_sill("1.sill", (0, 0), 2).total_sill == 2
    for pair, value in (((0, 0), -1), ((0, 1), np.nan), ((0, 2), 1)):
        with pytest.raises(SillmarkError):
            model.with_sill("1.sill", pair, value)


def test_any_edits_leave_a_valid_matrix_that_survives_rounding():
    rng, units = np.random.default_rng(0), np.array([1e-6, 1, 1e5, 3])
    model = Model((Exponential(np.diag(units**2), 10),))
    for _ in range(60):
        first, second = rng.integers(4, size=2)
        value = rng.uniform(0.1 if first == second else -2, 2) * units[first] * units[second]
        model = model.with_sill("1.sill", (first, second), value)
        assert np.linalg.eigvalsh(model.sills()["1.sill"] / np.outer(units, units))[0] > -1e-9
        short = parse_model(model.to_text(3)).sills()["1.sill"]
        np.testing.assert_allclose(short, model.sills()["1.sill"], rtol=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_roll_agrees_with_gslib(seed):
    """GSLIB's `setrot` turns about z by 90° − ang1, about the new y by −ang2, and about the new x
    by ang3. The axes x, y and z then have the three ranges."""
    rng = np.random.default_rng(seed)
    azimuth, dip, roll = rng.uniform((0, -80, -80), (360, 80, 80))
    model = Model((Exponential(1, (400, 200, 40), azimuth, dip, roll),))
    ang1, ang2, ang3 = map(float, to_gslib(model).splitlines()[1].split()[2:5])
    turned = Rotation.from_euler("ZYX", [90 - ang1, -ang2, ang3], degrees=True)
    offsets = rng.normal(0, 50, (20, 3))
    distance = np.linalg.norm(turned.inv().apply(offsets) / (400, 200, 40), axis=1)
    np.testing.assert_allclose(model.semivariance(offsets), 1 - np.exp(-3 * distance))


def test_an_upright_ellipsoid_is_the_same_one():
    rng = np.random.default_rng(0)
    for _ in range(50):
        given = tuple(rng.uniform(1, 9, 3)), *rng.uniform(-400, 400, 3)
        lengths, azimuth, dip, roll = tidy = upright(*given)
        one, other = reduction(*given, 3), reduction(*tidy, 3)
        np.testing.assert_allclose(one @ one.T, other @ other.T, atol=1e-12)
        assert lengths[0] >= lengths[1] and 0 <= azimuth < 180 and max(abs(dip), abs(roll)) < 55
