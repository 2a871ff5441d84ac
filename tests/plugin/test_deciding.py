"""Simulation, zones, decision units and the report, through Processing."""

import html
import re
import shlex

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.layers import MEUSE, MEUSE_BOUNDARY, MEUSE_MODEL, make_layer, point_layer, run
from tests.support import GSTAT, meuse, meuse_logs

SITE = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL, "BOUNDARY": MEUSE_BOUNDARY}
SITE |= {"CELL_SIZE": 80, "THRESHOLD": 500}


def square(x, y, half):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return "POLYGON((" + ",".join(f"{x + a * half} {y + b * half}" for a, b in corners) + "))"


def with_non_detects(limit):
    samples = meuse()
    cells = [f"<{limit}" if v < limit else f"{v:g}" for v in samples.values]
    rows = [(x, y, cell) for (x, y), cell in zip(samples.coordinates.tolist(), cells)]
    return point_layer(rows[::2], crs="EPSG:28992", fields="zinc:string")


@pytest.mark.parametrize("method", ["circulant", "sequential"])
def test_realisations_are_bands_and_the_probability_is_their_share(method, tmp_path):
    options = {**SITE, "REALIZATIONS": 12, "SIMULATION_METHOD": method}
    done = run("simulate", **options, OUTPUT=tmp_path / "r.tif", PROBABILITY=tmp_path / "p.tif")
    drawn, chance = done.raster("OUTPUT").bands, done.raster("PROBABILITY").cells
    inside = np.isfinite(chance)
    assert len(drawn) == 12 and (np.isfinite(drawn) == inside).all()
    np.testing.assert_allclose(chance[inside], (drawn > 500).mean(axis=0)[inside], atol=1e-6)
    for seed, same in ((0, True), (1, False)):
        again = run("simulate", **options, SEED=seed, OUTPUT=tmp_path / f"{seed}.tif")
        assert np.array_equal(again.raster("OUTPUT").bands, drawn, equal_nan=True) == same


def test_zones_and_amounts_agree_with_kriging_and_with_each_other(tmp_path):
    site = {**SITE, "CELL_SIZE": 40}  # the boundary follows these cells, so each counts whole
    amounts = {"THICKNESS": 0.5, "DENSITY": 1.8, "UNIT_COST": 10, "CONFIDENCE": 80}
    outputs = {"ZONES": "memory:", "DIG_CURVE": "memory:", "PROBABILITY": tmp_path / "p.tif"}
    done = run("decide", **site, **amounts, **outputs)
    chance = done.raster("PROBABILITY").cells
    kriged = run("krige", **site, PROBABILITY=tmp_path / "k.tif").raster("PROBABILITY").cells
    assert np.nanmean(np.abs(chance - kriged)) < 0.02
    assert done["AREA_P5"] < 1600 * np.nansum(kriged) < done["AREA_P95"]
    assert done["COST_P50"] == pytest.approx(9 * done["AREA_P50"])
    zones = {f["zone"]: f for f in done.layer("ZONES").getFeatures()}
    assert all(f.geometry().area() == pytest.approx(f["area"]) for f in zones.values())
    assert zones["contaminated"]["area"] == pytest.approx(1600 * (chance >= 0.8).sum(), rel=0.03)
    left = done.column("left", "DIG_CURVE")
    assert left == sorted(left, reverse=True) and left[-1] == pytest.approx(0, abs=1)


def test_indicator_kriging_gives_much_the_same_picture(tmp_path):
    chances = [
        run("decide", **SITE, PROBABILITY_METHOD=method, PROBABILITY=tmp_path / f"{method}.tif")
        .raster("PROBABILITY")
        .cells
        for method in ("simulation", "indicator")
    ]
    assert 0 < np.nanmean(np.abs(chances[0] - chances[1])) < 0.1


def test_unit_means_agree_with_gstats_block_kriging():
    case, logs = GSTAT["block"], meuse_logs()
    layer = point_layer(np.column_stack([logs.coordinates, logs.values]), crs="EPSG:28992")
    shapes = [(square(x, y, 50), f"parcel {at}") for at, (x, y) in enumerate(case["targets"])]
    units = make_layer("Polygon", [*shapes, (None, "lost")], "EPSG:28992", "name:string")
    options = {"MODEL": case["model"], "MODEL_UNCERTAINTY": "no", "THRESHOLD": 6.2}
    done = run("decisionunits", INPUT=layer, FIELD="v", UNITS=units, OUTPUT="memory:", **options)
    *means, lost = done.column("mean")
    limits = np.array(case["estimate"]) + 1.645 * np.sqrt(case["variance"])
    assert means == pytest.approx(case["estimate"], abs=0.01) and lost is None
    assert done.column("ucl95_model_based")[:-1] == pytest.approx(limits, abs=0.02)
    assert all(z != "clean" for z, limit in zip(done.column("zone"), limits) if limit > 6.22)


def test_the_four_rules_for_non_detects_are_compared():
    options = {**SITE, "INPUT": with_non_detects(300), "REALIZATIONS": 40, "TRANSFORM": "log"}
    del options["MODEL"]
    done = run("comparenondetects", **options, OUTPUT="memory:")
    areas = dict(zip(done.column("rule"), done.column("area_p50")))
    assert list(areas) == ["censored", "half", "limit", "drop"]
    assert areas["drop"] > 1.3 * areas["censored"]


def test_a_limit_above_the_threshold_draws_a_warning():
    options = {**SITE, "INPUT": with_non_detects(600), "REALIZATIONS": 20}
    assert "not shown to be clean" in run("decide", **options, ZONES="memory:").warnings


def test_the_report_stands_alone_keeps_text_as_text_and_can_be_reproduced(tmp_path):
    name = "<script>alert(1)</script> & {0} $body"
    units = make_layer("Polygon", [(square(180000, 331500, 200), name)], "EPSG:28992", "n:string")
    paths = {"OUTPUT": tmp_path / "report.html", "PDF": tmp_path / "report.pdf"}
    options = {"UNITS": units, "UNIT_NAME_FIELD": "n", "UNIT": "<b>ppm", "REALIZATIONS": 30}
    run("report", **SITE, **options, **paths)
    text = paths["OUTPUT"].read_text(encoding="utf-8")
    assert html.escape(name) in text and "<script" not in text and "<b>ppm" not in text
    assert set(re.findall(r'(?:src|href)="(.{5})', text)) == {"data:"}
    for heading in ("Findings", "Warnings", "Maps", "Decision units", "Models compared"):
        assert f">{heading}</h" in text
    assert "The smooth map stays below 500" in text
    assert paths["PDF"].read_bytes().startswith(b"%PDF")

    words = shlex.split(html.unescape(re.search(r">(qgis_process[^<]*)<", text)[1]))
    again = dict(word.split("=", 1) for word in words[4:])
    again |= {"UNITS": units, "OUTPUT": tmp_path / "again.html", "PDF": None}
    run("report", **again)
    # QGIS does not place the labels of a crowded map alike each time.
    varying = re.compile('alt="The results, and[^>]*|qgis_process[^<]*')
    first, second = text, again["OUTPUT"].read_text(encoding="utf-8")
    assert varying.sub("", first).splitlines() == varying.sub("", second).splitlines()


@pytest.mark.parametrize(
    "name, changes, message",
    [
        ("decide", {"THRESHOLD": None}, "needs a threshold"),
        ("decide", {"CONFIDENCE": 0.9}, "per cent"),
        ("decide", {"THICKNESS": -1}, "thickness"),
        ("simulate", {"REALIZATIONS": 10**6}, "10,000"),
        ("simulate", {"CELL_SIZE": 0.5}, "up to 5,000,000"),
        ("simulate", {"MODEL": "1 power(100, exponent=1)"}, "power"),
    ],
)
def test_a_wrong_setting_is_explained(name, changes, message, tmp_path):
    with pytest.raises(QgsProcessingException, match=message):
        run(name, **{**SITE, "REALIZATIONS": 5, **changes}, PROBABILITY=tmp_path / "p.tif")
    assert not list(tmp_path.iterdir())
