"""Co-kriging from other fields and layers, and rasters as drifts or collocated variables."""

import numpy as np
import pytest
from qgis.core import QgsProcessingException

from tests.layers import point_layer, run, write_raster
from tests.support import GSTAT, table, wave_field, xy

CASE = GSTAT["cokriging"]
JURA_MODEL = " + ".join(
    f"[{a}, {b}; {b}, {c}] {name}"
    for (a, b, c), name in zip(CASE["sills_cd_cross_ni"], CASE["structures"])
)


def jura(*parts):
    """Cadmium is known only for the training part."""
    rows = [
        (x, y, cd if part == "train" else None, ni)
        for part in parts
        for x, y, cd, ni in table(f"jura_{part}.csv")[["x", "y", "Cd", "Ni"]].tolist()
    ]
    return point_layer(rows, fields="Cd:double Ni:double")


@pytest.mark.parametrize("apart", [False, True], ids=["one layer", "two layers"])
def test_cokriging_agrees_with_gstat(apart):
    both = jura("train", "test")
    layers = {"INPUT": jura("train"), "SECONDARY": both} if apart else {"INPUT": both}
    options = {"FIELD": "Cd", "SECONDARY_FIELDS": "Ni", "MODEL": JURA_MODEL, "OUTPUT": "memory:"}
    done = run("predict", **layers, **options, TARGETS=jura("test"))
    for name in ("estimate", "variance"):
        assert done.column(name) == pytest.approx(CASE[name], abs=1e-6)


def test_cross_variograms_are_tabulated_with_their_variables():
    rows = table("jura_train.csv")
    options = {"TRANSFORM": "none", "LAG_WIDTH": 300, "MAX_LAG": 900, "OUTPUT": "memory:"}
    done = run("variogram", INPUT=jura("train"), FIELD="Cd", SECONDARY_FIELDS="Ni", **options)
    scales = done.column("scale")
    assert list(dict.fromkeys(scales)) == ["Cd", "Cd × Ni", "Ni"]
    apart = np.linalg.norm(xy(rows)[:, None] - xy(rows), axis=2)
    first, second = np.nonzero((apart > 0) & (apart <= 300))
    products = np.prod([rows[name][first] - rows[name][second] for name in ("Cd", "Ni")], axis=0)
    assert done.column("semivariance")[scales.index("Cd × Ni")] == pytest.approx(
        products.mean() / 2
    )


def test_cosimulation_writes_every_variable(tmp_path):
    options = {"INPUT": jura("train"), "FIELD": "Cd", "SECONDARY_FIELDS": "Ni", "CELL_SIZE": 250}
    outputs = {"OUTPUT": tmp_path / "cd.tif", "SECONDARY_OUTPUT": tmp_path / "ni.tif"}
    done = run("simulate", **options, **outputs, MODEL=JURA_MODEL, REALIZATIONS=6)
    cadmium, nickel = (done.raster(key) for key in outputs)
    assert nickel.labels[1] == "Ni, realisation 2" and 15 < np.nanmean(nickel.bands) < 25
    mapped = np.isfinite(cadmium.bands)
    assert np.corrcoef(cadmium.bands[mapped], nickel.bands[mapped])[0, 1] > 0.3


@pytest.fixture
def terrain(tmp_path):
    """Samples that follow a rough raster, which has a hole in its north-west corner."""
    rng = np.random.default_rng(2)
    cells = rng.normal(size=(20, 20))
    points = rng.uniform(0, 200, (80, 2)).round(1) + 0.01
    under = cells[(19 - points[:, 1] // 10).astype(int), (points[:, 0] // 10).astype(int)]
    layer = point_layer(np.column_stack([points + (5e5, 5e6), 10 + 3 * under]))
    noisy = 10 + 3 * under + wave_field(points, rng, 60)
    holed = cells.copy()
    holed[:5, :5] = np.nan
    return {
        "cells": holed,
        "lost": int(((points[:, 0] < 50) & (points[:, 1] > 150)).sum()),
        "exact": layer,
        "noisy": point_layer(np.column_stack([points + (5e5, 5e6), noisy])),
        "area": {"FIELD": "v", "EXTENT": "500000,500200,5000000,5000200", "CELL_SIZE": 10},
    }


@pytest.mark.parametrize("crs, north", [("EPSG:32631", 5_000_200), ("EPSG:32731", 15_000_200)])
def test_an_external_drift_in_any_crs_and_with_no_data(terrain, crs, north, tmp_path):
    raster = write_raster(tmp_path / "drift.tif", terrain["cells"], 5e5, north, 10, crs)
    options = {"COVARIATES": [raster], "MODEL": "1 spherical(50)", "ESTIMATE": tmp_path / "e.tif"}
    done = run("krige", INPUT=terrain["exact"], **terrain["area"], **options)
    np.testing.assert_allclose(done.raster().cells, 10 + 3 * terrain["cells"], atol=1e-4)
    assert f"{terrain['lost']} rows left out: no data" in done.warnings
    assert "no data on 6.2 % of the area" in done.warnings


@pytest.mark.parametrize("use", ["drift", "collocated"])
def test_validation_says_that_a_telling_raster_helps(terrain, use, tmp_path):
    raster = write_raster(tmp_path / "r.tif", terrain["cells"], 5e5, 5_000_200, 10, "EPSG:32631")
    options = {"INPUT": terrain["noisy"], "FIELD": "v", "TRANSFORM": "none"}
    done = run("validate", **options, COVARIATES=[raster], COVARIATE_USE=use)
    assert done["RMSE"] < 0.5 * run("validate", **options)["RMSE"] and "CRPS falls by" in done.log


@pytest.mark.parametrize("use", ["drift", "collocated"])
def test_realisations_follow_a_raster_as_kriging_does(terrain, use, tmp_path):
    raster = write_raster(tmp_path / "r.tif", terrain["cells"], 5e5, 5_000_200, 10, "EPSG:32631")
    options = {"INPUT": terrain["noisy"], **terrain["area"], "MODEL": "1 nugget + 9 spherical(40)"}
    options |= {"COVARIATES": [raster], "COVARIATE_USE": use}
    kriged = run("krige", **options, ESTIMATE=tmp_path / "e.tif", VARIANCE=tmp_path / "v.tif")
    mean = run("simulate", **options, REALIZATIONS=200, MEAN=tmp_path / "m.tif").raster("MEAN")
    errors = (mean.cells - kriged.raster().cells) / np.sqrt(kriged.raster("VARIANCE").cells / 200)
    assert np.sqrt(np.nanmean(errors**2)) < 1.5


def test_a_raster_that_lies_elsewhere_is_refused(terrain, tmp_path):
    raster = write_raster(tmp_path / "r.tif", terrain["cells"], 0, 200, 10, "EPSG:32631")
    with pytest.raises(QgsProcessingException, match="Too few samples lie on data"):
        run("validate", INPUT=terrain["noisy"], FIELD="v", COVARIATES=[raster])


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"SECONDARY_FIELDS": "Cd"}, "its own secondary"),
        ({"SECONDARY_FIELDS": "Ni;Zn"}, "no field “Zn”"),
        ({"MODEL": "1 spherical(500)"}, "variable"),
    ],
)
def test_a_wrong_setting_is_explained(changes, message):
    options = {"FIELD": "Cd", "SECONDARY_FIELDS": "Ni", "MODEL": JURA_MODEL, **changes}
    with pytest.raises(QgsProcessingException, match=message):
        run("validate", INPUT=jura("train"), **options)
