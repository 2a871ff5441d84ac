"""The depth to dig, the volumes and the contaminant's mass, on a site of known truth."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.layers import make_layer, point_layer, run, write_raster

CENTRES = np.arange(5.0, 60, 10).tolist()
MODEL = "log: 1 exponential(30, 30, 1)"


def ground_at(x):
    return 20.0 + 1.0 * (x > 30)


def buried_layer(elevations=False, thickness=2):
    """Every cell is sampled. Over 20 × 60 m, 2 m of clean cover lie on soil with 500 mg/kg."""
    rows = []
    for x in CENTRES:
        for y in CENTRES:
            for depth in np.arange(0.5, 6).tolist():
                lead = 500.0 if 20 < x < 40 and 2 < depth < 2 + thickness else 10.0
                z = ground_at(x) - depth if elevations else depth
                rows.append((x, y, z, ground_at(x), lead))
    name = "elevation" if elevations else "depth"
    return {
        "INPUT": point_layer(rows, fields=f"{name}:double ground:double lead:double"),
        **{"FIELD": "lead", "UNIT": "mg/kg", "Z_FIELD": name, "MODEL": MODEL, "THRESHOLD": 100},
        **{"EXTENT": "0,60,0,60", "CELL_SIZE": 10, "LEVEL_HEIGHT": 1, "REALIZATIONS": 4},
    }


@pytest.mark.parametrize("surface", ["depths", "levels", "terrain"])
def test_a_buried_layer_is_dug_to_its_base(surface, tmp_path):
    options = buried_layer(surface != "depths")
    if surface == "levels":
        options |= {"GROUND_FIELD": "ground", "BOTTOM": 15}
    elif surface == "terrain":
        cells = np.tile([ground_at(x) for x in CENTRES], (6, 1))
        path = write_raster(tmp_path / "t.tif", cells, 0, 60, 10, "EPSG:32631")
        options |= {"TERRAIN": [path], "BOTTOM": 15}
    files = {"DIG_DEPTH": tmp_path / "d.tif", "PROBABILITY": tmp_path / "p.tif"}
    done = run("decide", **options, DENSITY=1.8, **files)
    assert done.raster("DIG_DEPTH").cells.tolist() == [[0, 0, 4, 4, 0, 0]] * 6
    volumes = [done[f"{name}_VOLUME"] for name in ("DIG", "SOIL", "COVER")]
    assert volumes == pytest.approx([4800, 2400, 2400]) and done["VOLUME_P50"] == 2400
    assert done["CONTAMINANT_P50"] == pytest.approx(2400 * 1800 * 500e-6, rel=1e-4)
    blank = np.isnan(done.raster("PROBABILITY").bands)
    assert blank.sum() == blank[0, :, :3].sum() == (0 if surface == "depths" else 18)
    assert "only a minimum" not in done.warnings


def test_contamination_that_reaches_the_lowest_level_is_said_to():
    done = run("decide", **buried_layer(thickness=4), ZONES="memory:")
    assert "Under 100 % of the area to dig" in done.warnings and not done["CONTAMINANT_P50"]


def test_the_levels_reach_the_ground_or_the_rest_is_accounted_for():
    options = buried_layer() | {"LEVEL_HEIGHT": 0.25, "ZONES": "memory:"}
    done = run("decide", **options, GROUND_FIELD="ground")
    assert done["DIG_VOLUME"] == pytest.approx(done["SOIL_VOLUME"] + done["COVER_VOLUME"])
    assert "above the highest level" not in done.warnings
    done = run("decide", **buried_layer(), TOP=1, ZONES="memory:")
    assert "25 % of the volume to dig lies above the highest level" in done.warnings


@pytest.mark.parametrize("bottom, mean", [(4, 255), (5, 206)])
def test_a_decision_unit_has_the_mean_of_its_depth_interval(bottom, mean):
    given = {key: buried_layer()[key] for key in ("INPUT", "FIELD", "Z_FIELD", "THRESHOLD")}
    given |= {"DEPTH_VIEW": "mean", "INTERVAL_TOP": 0, "INTERVAL_BOTTOM": bottom}
    unit = make_layer("Polygon", [("POLYGON((25 5, 35 5, 35 55, 25 55, 25 5))", 1.0)])
    model = "1000 spherical(1000)"
    done = run("decisionunits", **given, MODEL=model, UNITS=unit, OUTPUT="memory:")
    assert next(done.layer("OUTPUT").getFeatures())["mean"] == pytest.approx(mean, rel=0.06)


@pytest.mark.parametrize("key", ["decisionunits", "plansamples", "diagnose", "comparenugget"])
def test_work_in_plan_takes_the_interval_and_refuses_3d(key):
    options = {key: buried_layer()[key] for key in ("INPUT", "FIELD", "Z_FIELD", "THRESHOLD")}
    options |= {"UNITS": make_layer("Polygon", [("POLYGON((0 0, 9 0, 9 9, 0 0))", 1.0)])}
    for view, message in (({"INTERVAL_TOP": 9}, "between 0.5 and"), ({"DEPTH_VIEW": "3d"}, "plan")):
        with pytest.raises(QgsProcessingException, match=message):
            run(key, **options, **view, OUTPUT="memory:")


def test_an_interval_gives_its_thickness(tmp_path):
    options = buried_layer() | {"DEPTH_VIEW": "mean", "INTERVAL_TOP": 2, "INTERVAL_BOTTOM": 5}
    done = run("decide", **options, DENSITY=1.8, ZONES="memory:")
    assert done["VOLUME_P50"] == pytest.approx(3600)
    assert done["CONTAMINANT_P50"] == pytest.approx(1200 * 1800 * 1010e-6, rel=1e-4)
    with pytest.raises(QgsProcessingException, match="needs a map in 3-D"):
        run("decide", **options, DIG_DEPTH=tmp_path / "d.tif")


def test_a_terrain_elsewhere_is_refused(tmp_path):
    path = write_raster(tmp_path / "t.tif", np.ones((2, 2)), 900, 900, 10, "EPSG:32631")
    with pytest.raises(QgsProcessingException, match="no data at any hole"):
        run("decide", **buried_layer(True), TERRAIN=[path], ZONES="memory:")
