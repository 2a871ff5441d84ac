"""Default results on sites that mislead a plain kriging."""

import csv
import html
import re
import shlex

import numpy as np
import pytest
from qgis.core import QgsProcessingOutputLayerDefinition, QgsProject

from sillmark.plugin.processing.commands import quoted_for_cmd
from tests.layers import MEUSE, make_layer, point_layer, run
from tests.support import DATA

ORIGIN = np.array([500_000, 5_000_000])


def site(name, crs="EPSG:32632"):
    with open(DATA / "sites" / f"{name}.csv", encoding="utf-8") as file:
        rows = [(float(row["x"]), float(row["y"]), row["v"]) for row in csv.DictReader(file)]
    return point_layer(rows, crs=crs, fields="v:string")


def boxes(*corners):
    text = "POLYGON(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    rows = [(text(*np.add(box, np.tile(ORIGIN, 2))), 0.0) for box in corners]
    return make_layer("Polygon", rows, crs="EPSG:32632")


def test_two_small_sites_far_apart_have_their_true_area(tmp_path):
    boundary = boxes((0, 0, 100, 100), (20000, 8000, 20100, 8100))
    given = {"INPUT": site("twosites"), "FIELD": "v", "BOUNDARY": boundary}
    found = run("decide", THRESHOLD=100, REALIZATIONS=10, ZONES="memory:", **given)
    assert found["AREA_P50"] == pytest.approx(10_000)
    assert found.column("area", "ZONES") == pytest.approx([10_000, 10_000])
    areas = [feature.geometry().area() for feature in found.layer("ZONES").getFeatures()]
    assert areas == pytest.approx([10_000, 10_000])
    assert run("krige", ESTIMATE=tmp_path / "e.tif", **given).raster().transform[1] <= 10


def test_ground_far_from_the_samples_is_blank_unless_it_is_asked_for(tmp_path):
    given = {"INPUT": MEUSE, "FIELD": "zinc", "CELL_SIZE": 100, "ESTIMATE": tmp_path / "e.tif"}
    found = run("krige", **given)
    assert np.isnan(found.raster().at(178_700, 333_500)) and "is left blank" in found.log
    assert found.raster().at(179_300, 330_400) > 100
    assert np.isfinite(
        run("krige", EXTENT="178500,181500,329700,333700", **given).raster().cells
    ).all()


def test_a_percentage_stays_within_its_ceiling(tmp_path):
    given = {"INPUT": site("percent"), "FIELD": "v", "CELL_SIZE": 5, "UPPER": tmp_path / "u.tif"}
    assert np.nanmax(run("krige", **given).raster("UPPER").cells) == pytest.approx(100)
    assert np.nanmax(run("krige", CEILING=105, **given).raster("UPPER").cells) == pytest.approx(105)


def test_samples_all_over_the_world_are_warned_of_and_a_site_at_180_degrees_is_not(tmp_path):
    given = {"FIELD": "v", "MODEL": "1 nugget + 5 spherical(9000)", "ESTIMATE": tmp_path / "e.tif"}
    assert (
        "map one region at a time"
        in run("krige", INPUT=site("world", "EPSG:4326"), **given).warnings
    )
    layer = site("antimeridian", "EPSG:4326")
    found = run("krige", INPUT=layer, EXTENT=layer, **given)
    assert found.raster().transform[1] <= 100 and "distorts" not in found.warnings


def test_zeros_give_the_map_of_non_detects_unless_they_are_measured():
    given = {"FIELD": "v", "THRESHOLD": 5, "BOUNDARY": boxes((0, 0, 300, 200)), "CELL_SIZE": 5}
    found = run("decide", INPUT=site("plume50_zeros"), **given)
    assert 6000 < found["AREA_P50"] < 8400 and "zeros read as <" in found.log
    measured = run("fit", INPUT=site("plume50_zeros"), FIELD="v", ZEROS="measured")
    assert "log:" not in measured["MODEL_TEXT"]


def test_a_sample_above_the_threshold_in_a_clean_unit_is_named():
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.uniform(0, 100, (60, 2)) + ORIGIN, rng.normal(10, 1, 60)])
    rows[4, 2] = 30
    given = {"INPUT": point_layer(rows, crs="EPSG:32632"), "FIELD": "v", "THRESHOLD": 20}
    found = run("decisionunits", UNITS=boxes((0, 0, 100, 100)), OUTPUT="memory:", **given)
    assert found.column("zone") == ["clean"]
    assert "holds 1 sample above the threshold (id 5)" in found.warnings


def test_a_toolbox_run_loads_the_median_of_skewed_results(tmp_path):
    loaded = QgsProcessingOutputLayerDefinition(str(tmp_path / "e.tif"), QgsProject.instance())
    found = run("krige", INPUT=site("wells24"), FIELD="v", CELL_SIZE=10, ESTIMATE=loaded)
    names = {each.name for each in found.context.layersToLoadOnCompletion().values()}
    assert names == {"v estimate", "v median"} and "shows the median" in found.log
    assert np.nanmedian(found.raster("MEDIAN").cells) < np.nanmedian(found.raster().cells)


def test_each_rule_for_non_detects_counts_the_parts_of_cells_within_the_boundary():
    points = np.random.default_rng(0).uniform(0, 100, (8, 2)) + ORIGIN
    rows = [(x, y, f"{100 + at}" if at else "<100") for at, (x, y) in enumerate(points.tolist())]
    given = {"FIELD": "v", "THRESHOLD": 1, "CELL_SIZE": 20, "REALIZATIONS": 10}
    given["INPUT"] = point_layer(rows, crs="EPSG:32632", fields="v:string")
    given["BOUNDARY"] = boxes((3, 4, 108, 101))
    found = run("comparenondetects", OUTPUT="memory:", **given)
    assert found.column("area_p50") == pytest.approx([105 * 97] * 4)


def test_the_reports_command_holds_the_average_and_fits_on_windows(tmp_path):
    given = {"INPUT": site("wells24"), "FIELD": "v", "CELL_SIZE": 20}
    done = run("report", OUTPUT=tmp_path / "report.html", **given)
    assert "from only 7 measured" in done.warnings and " averaging " not in done.log
    assert "outside the 90 %" not in done.warnings and "samples' reach" not in done.warnings
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    words = shlex.split(html.unescape(re.search(r">(qgis_process[^<]*)<", text)[1]))
    assert len(" ".join(map(quoted_for_cmd, words))) < 8191 / 3
    model = dict(word.split("=", 1) for word in words[4:])["MODEL"]
    assert model.count(" or ") == 19 and text.count(" averaging ") == 1
    fitted = run("krige", ESTIMATE=tmp_path / "fitted.tif", **given)
    typed = run("krige", ESTIMATE=tmp_path / "typed.tif", MODEL=model, **given)
    np.testing.assert_array_equal(typed.raster().cells, fitted.raster().cells)
    assert typed.warnings == fitted.warnings
