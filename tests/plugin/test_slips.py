"""Slips that would give a plausible wrong answer, if nothing caught them."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException

from tests.layers import MEUSE, MEUSE_BOUNDARY, MEUSE_MODEL, point_layer, run
from tests.support import meuse

SITE = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL, "BOUNDARY": MEUSE_BOUNDARY}
SITE |= {"CELL_SIZE": 80, "THRESHOLD": 720, "REALIZATIONS": 100, "ZONES": "memory:"}


def like_meuse(values, crs="EPSG:28992", shift=(0, 0)):
    rows = np.column_stack([meuse().coordinates + shift, values])
    return point_layer(rows, crs=crs, fields="zinc:double")


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"THRESHOLD": "1,000"}, "THRESHOLD is “1,000”"),
        ({"THRESHOLD": "500 mg/kg"}, "plain number"),
        ({"SEED": 1.5}, "whole number"),
        ({"KNOWN_MEAN": 470}, "ln zinc averages 5.89"),
        ({"MODEL": "log: 20000 nugget + 130000 spherical(900)"}, "that of ln zinc is 0.518"),
    ],
)
def test_these_are_refused(changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("decide", **SITE | changes)


def test_a_forgotten_prefix_draws_a_warning():
    model = MEUSE_MODEL.removeprefix("log: ")
    assert "check the model's prefix" in run("decide", **SITE | {"MODEL": model}).warnings
    assert "check the model's prefix" not in run("decide", **SITE).warnings


def test_a_result_in_the_wrong_unit_is_named_and_its_ground_is_not_clean():
    values = meuse().values.copy()
    values[105] *= 1000
    model = "log: 0.3 error + 0.59 spherical(900)"
    done = run("decide", **SITE | {"INPUT": like_meuse(values), "MODEL": model, "THRESHOLD": 9000})
    assert "1 sample very different from the samples nearby (id 106)" in done.warnings
    assert "as clean at 1 result above the threshold (id 106)" in done.warnings
    place = QgsGeometry.fromPointXY(QgsPointXY(*meuse().coordinates[105]))
    zones = [f["zone"] for f in done.layer("ZONES").getFeatures() if f.geometry().contains(place)]
    assert zones == ["uncertain"]


def test_a_model_file_in_metres_is_refused_for_a_layer_in_feet(tmp_path):
    run("fit", INPUT=MEUSE, FIELD="zinc", METHOD="wls", OUTPUT=tmp_path / "m.json")
    layer = like_meuse(meuse().values, "EPSG:2263")
    with pytest.raises(QgsProcessingException, match="ranges are in m"):
        run("validate", INPUT=layer, FIELD="zinc", MODEL=tmp_path / "m.json")


@pytest.mark.parametrize("crs, warned", [("EPSG:4087", True), ("EPSG:32631", False)])
def test_a_crs_that_distorts_the_site_draws_a_warning(crs, warned):
    layer = like_meuse(meuse().values, crs, (3e5, 5.3e6))
    done = run("validate", INPUT=layer, FIELD="zinc", MODEL=MEUSE_MODEL)
    assert ("distorts distances by up to 58 %" in done.warnings) == warned


def test_two_tables_cannot_share_a_file(tmp_path):
    with pytest.raises(QgsProcessingException, match="same file"):
        run("decide", **SITE | dict.fromkeys(("ZONES", "DIG_CURVE"), tmp_path / "x.gpkg"))
