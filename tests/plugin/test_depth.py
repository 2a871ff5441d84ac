"""The algorithms in 3-D."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from sillmark.core import Grid, Kriging, Samples
from tests.layers import borehole_layer, make_layer, point_layer, run
from tests.support import GSTAT

MODEL = "log: 0.02 nugget + 0.8 exponential(90, 60, 7, azimuth=30)"
INTERVALS = {"FIELD": "lead", "Z_FIELD": "from_m", "Z_END_FIELD": "to_m", "HOLE_FIELD": "hole"}
BOX = {"EXTENT": "0,100,0,100", "CELL_SIZE": 10, "TOP": 0, "BOTTOM": 6, "LEVEL_HEIGHT": 2}


@pytest.mark.parametrize(
    "field, kind, cell, options",
    [
        ("elevation", "double", lambda z: z, {}),
        ("depth", "double", lambda z: -z, {}),
        ("z", "double", lambda z: -100 * z, {"Z_DIRECTION": "down", "Z_UNIT": "cm"}),
        ("Tiefe", "string", lambda z: f"{-z - 0.25:.2f} - {-z + 0.25:.2f} m", {}),
    ],
)
def test_each_way_of_giving_the_third_coordinate_agrees_with_gstat(field, kind, cell, options):
    case = GSTAT["three_d"]
    samples, targets = (
        point_layer(
            [(x, y, cell(z), *(rest or [0.0])) for x, y, z, *rest in case[name]],
            fields=f"{field}:{kind} v:double",
        )
        for name in ("samples", "targets")
    )
    options = {**options, "MODEL": case["model"], "Z_FIELD": field, "OUTPUT": "memory:"}
    done = run("predict", INPUT=samples, FIELD="v", TARGETS=targets, **options)
    assert done.column("estimate") == pytest.approx(case["estimate"], abs=1e-6)
    assert ("rising upwards" if field == "elevation" else "rising downwards") in done.log


def test_the_points_z_is_used_only_on_request():
    case = GSTAT["three_d"]
    samples, targets = (
        make_layer("PointZ", [(f"POINT Z({x} {y} {z})", *(v or [0])) for x, y, z, *v in case[name]])
        for name in ("samples", "targets")
    )
    options = {"INPUT": samples, "FIELD": "v", "TARGETS": targets, "MODEL": case["model"]}
    done = run("predict", **options, Z_FROM_GEOMETRY=True, OUTPUT="memory:")
    assert done.column("estimate") == pytest.approx(case["estimate"], abs=1e-6)
    assert "Z and M values are not used" in run("predict", **options, OUTPUT="memory:").log


def test_kriging_writes_a_labelled_band_for_each_level(tmp_path):
    layer, points, values = borehole_layer()
    done = run("krige", INPUT=layer, **INTERVALS, **BOX, MODEL=MODEL, ESTIMATE=tmp_path / "e.tif")
    grid = Grid(0, 100, 10, 10, 10).stacked(-6, 0, 2)
    expected = Kriging(Samples(points, values), MODEL).predict(grid.centres()).estimate
    np.testing.assert_allclose(done.raster().bands.ravel(), expected, rtol=1e-6)
    assert done.raster().labels == ["depth 0 to 2 m", "depth 2 to 4 m", "depth 4 to 6 m"]


def test_the_volume_is_that_of_the_realisations(tmp_path):
    options = {"INPUT": borehole_layer()[0], **INTERVALS, **BOX, "MODEL": MODEL}
    options |= {"THRESHOLD": 60, "REALIZATIONS": 41}
    drawn = run("simulate", **options, OUTPUT=tmp_path / "r.tif").raster("OUTPUT")
    assert drawn.labels[4] == "realisation 2, depth 2 to 4 m"
    volumes = 200 * (drawn.bands.reshape(41, -1) > 60).sum(axis=1)
    done = run("decide", **options, DENSITY=2, ZONES="memory:")
    assert done["VOLUME_P50"] == pytest.approx(np.median(volumes), rel=0.02)
    assert done["MASS_P50"] == pytest.approx(2 * done["VOLUME_P50"]) and not done["AREA_P50"]
    assert sum(done.column("volume", "ZONES")) == pytest.approx(60_000)
    assert set(done.column("level", "ZONES")) == {1, 2, 3}


def test_leaving_out_whole_holes_is_the_harder_test():
    options = {"INPUT": borehole_layer()[0], **INTERVALS, "MODEL": MODEL}
    assert run("validate", **options, WITHHOLD="holes")["RMSE"] > run("validate", **options)["RMSE"]


def test_the_down_hole_variogram_is_that_of_neighbours_in_a_hole():
    layer, _, values = borehole_layer()
    options = {"TRANSFORM": "log", "VERTICAL_LAG_WIDTH": 1.0, "OUTPUT": "memory:"}
    done = run("variogram", INPUT=layer, **INTERVALS, **options)
    row = done.column("direction").index("down-hole")
    steps = np.diff(np.log(values).reshape(-1, 6))
    assert done.column("pairs")[row] == steps.size
    assert done.column("semivariance")[row] == pytest.approx(np.mean(steps**2) / 2)


def test_a_report_in_3d_names_its_level(tmp_path):
    options = {"INPUT": borehole_layer(12)[0], **INTERVALS, **BOX, "THRESHOLD": 60}
    run("report", **options, MODEL=MODEL, REALIZATIONS=20, OUTPUT=tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "highest estimates: depth 0 to 2 m" in text and "Volume (m³)" in text


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"Z_FIELD": "hole", "Z_END_FIELD": ""}, "No depth or elevation"),
        ({"Z_FIELD": ""}, "needs both ends"),
        ({"Z_FROM_GEOMETRY": True}, "not both"),
        ({"MODEL": "1 spherical(90, 60)"}, "Give three"),
        ({"TOP": 6, "BOTTOM": 0}, "above their bottom"),
        ({"LEVEL_HEIGHT": 0.001}, "thicker levels"),
    ],
)
def test_a_wrong_setting_is_explained(changes, message, tmp_path):
    options = {"INPUT": borehole_layer(5)[0], **INTERVALS, **BOX, "MODEL": MODEL, **changes}
    with pytest.raises(QgsProcessingException, match=message):
        run("krige", **options, ESTIMATE=tmp_path / "e.tif")
    assert not list(tmp_path.iterdir())


def two_intervals(fields):
    places = [(x, y) for x in (0, 50, 100) for y in (0, 50, 100)]
    rows = [(x, y, top, top + 1, 900 + x + 9 * top) for x, y in places for top in (0.0, 1.0)]
    names = dict(zip(("Z_FIELD", "Z_END_FIELD"), fields))
    layer = point_layer(rows, fields=" ".join(f"{name}:double" for name in (*fields, "v")))
    area = {"EXTENT": "0,100,0,100", "CELL_SIZE": 20, "THRESHOLD": 1, "REALIZATIONS": 4}
    return {"INPUT": layer, "FIELD": "v", "MODEL": "1000 spherical(90, 90, 9)", **names, **area}


@pytest.mark.parametrize("fields", [("from", "to"), ("top_m", "bottom_m")])
def test_the_default_volume_reaches_the_ends_of_the_intervals(fields):
    done = run("decide", **two_intervals(fields), ZONES="memory:")
    assert done["VOLUME_P50"] == pytest.approx(20_000) and "for depth 0 to 2 m" in done.log


def test_a_bottom_is_kept_or_else_a_warning_says_so():
    options = {**two_intervals(("from", "to")), "BOTTOM": 1.37, "ZONES": "memory:"}
    assert run("decide", **options)["VOLUME_P50"] == pytest.approx(13_700)
    assert "past the bottom" in run("decide", **options, LEVEL_HEIGHT=1).warnings


def test_a_name_that_does_not_say_which_way_is_up_draws_a_warning():
    assert "which way is up" in run("decide", **two_intervals("ab"), ZONES="memory:").warnings
