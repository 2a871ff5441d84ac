"""Fits in 3-D, against known ellipsoids."""

import numpy as np
import pytest

from sillmark.core import Samples, fit, fit_model, parse_model
from sillmark.core.fitting.advice import advise
from sillmark.core.fitting.compare import compare_models
from sillmark.core.fitting.groups import subset_rows
from sillmark.core.fitting.least_squares import fit_least_squares
from sillmark.core.fitting.stages import fit_stages
from sillmark.core.model.anisotropy import axes
from sillmark.core.variogram.curves import Curve, EmpiricalVariogram, model_curve
from sillmark.core.variogram.depth import directions_to_fit
from sillmark.core.variogram.empirical import BinnedPairs
from tests.core.boreholes import boreholes

TILTED = "0.05 nugget + 1 exponential(300, 200, 12, azimuth=60, dip=15, roll=-10)"


def tilt_error(model):
    """Degrees between the plane of the model's two longest axes and that of the truth."""
    s = model.structures[0]
    normal = axes(s.azimuth, s.dip, s.roll)[np.argmin(s.ranges)]
    return np.degrees(np.arccos(min(abs(normal @ axes(60, 15, -10)[2]), 1)))


def test_least_squares_recovers_an_ellipsoid_from_its_own_curves():
    truth = parse_model("0.1 nugget + 1 spherical(70, 40, 15, azimuth=60, dip=15, roll=-10)")
    lags, pairs = np.arange(1, 16) * 4.0, np.full(15, 100)
    curves = tuple(
        Curve(direction, lags, pairs, model_curve(truth, direction, lags, 3))
        for direction in directions_to_fit(boreholes("1 spherical(9)", depth=80))
    )
    empirical = EmpiricalVariogram(curves, 1.1, 4.0, 60.0, dimension=3)
    assert fit_least_squares(empirical, parse_model("1 spherical(1, 1, 1)")) == truth


@pytest.mark.parametrize(
    "template, method, within",
    [(None, "auto", 3), ("1 exponential(1, 1, 1)", "reml", 3), (None, "wls", 12)],
)
def test_dipping_layers_are_found(template, method, within):
    found = fit_model(boreholes(TILTED, holes=28, each=12, depth=48), template, method=method)
    assert tilt_error(found.model) < within
    assert max(found.model.structures[0].ranges) > 4 * found.model.structures[0].ranges[2]
    assert method != "auto" or "a plane that dips 1" in found.reason


def test_level_layers_are_not_tilted():
    structure = fit(boreholes("0.1 nugget + 1 exponential(150, 150, 8)")).structures[0]
    assert (structure.dip, structure.roll) == (0, 0)
    assert structure.ranges[0] == structure.ranges[1] > 8 * structure.ranges[2]


@pytest.mark.parametrize("method", ["reml", "wls"])
def test_angles_and_ranges_can_be_locked(method):
    template = "1 nugget + 1 exponential(1, 1, 12, azimuth=240, dip=-15, roll=3)"
    locked = ["1.third_range", "1.azimuth", "1.dip"]
    model = fit(boreholes(TILTED, holes=20, depth=40), template, method=method, locked=locked)
    assert [model.parameters()[name] for name in locked] == [12, 240, -15]
    assert model.structures[0].roll != 3 and model.structures[0].ranges[0] > 30


def test_a_subset_keeps_neighbours_in_other_holes():
    collars = np.random.default_rng(0).uniform(0, 5000, (400, 3)) * (1, 1, 0)
    points = (collars[:, None] - np.outer(np.arange(100) * 30, (0, 0, 1))).reshape(-1, 3)
    holes = np.repeat(np.arange(400), 100)

    def close_across(rows):
        apart = np.linalg.norm(points[rows, None] - points[rows], axis=-1)
        return np.count_nonzero((apart < 250) & (holes[rows, None] != holes[rows]))

    assert close_across(subset_rows(points, 360, holes)) > 3 * close_across(
        subset_rows(points, 360)
    )


def test_one_hole_alone_can_be_fitted():
    samples = boreholes("0.1 nugget + 1 spherical(5)", holes=1, each=60, depth=30)
    for method in ("auto", "wls"):
        structure = fit(Samples(samples.coordinates, samples.values), method=method).structures[0]
        assert 2 < structure.range_along(np.array([0, 0, 1.0])) < 12


def test_the_table_the_advice_and_the_stages_work_in_depth():
    samples = boreholes("0.1 nugget + 1 exponential(200, 200, 8)", holes=12, each=6)
    rows = compare_models(samples, transform="none", trend="constant")
    best = min(rows, key=lambda row: row.criterion)
    assert {row.label.partition(", ")[2] for row in rows} == {
        "",
        "layered",
        "anisotropic",
        "tilted",
    }
    directions = directions_to_fit(samples)
    empirical = BinnedPairs(samples, directions).variogram(directions)
    assert "few-pairs" in {note.topic for note in advise(best.model, empirical, samples)}
    assert fit_stages(empirical, best.model)[-1].explained > 0.7
