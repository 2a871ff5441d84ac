import json

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsRasterLayer

from sillmark.core import Grid
from sillmark.core.categories.kriging import CategoryKriging
from sillmark.plugin.style.layers import style
from tests.categories import LABELS, RULE, boreholes, rows_of, surface
from tests.layers import point_layer, run

SITE = {"FIELD": "soil", "EXTENT": "0,100,0,100"}


def soil_layer(found):
    return point_layer(rows_of(found), fields="z:double " * (found.hole_step > 0) + "soil:string")


def test_kriging_gives_the_cores_probabilities_and_a_named_legend(tmp_path):
    found, files = surface(80), {"OUTPUT": tmp_path / "a.tif", "PROBABILITY": tmp_path / "p.tif"}
    done = run("categories", INPUT=soil_layer(found), CELL_SIZE=5, **SITE, **files)
    expected = CategoryKriging(found).map(Grid(0, 100, 5, 20, 20))
    chances, likeliest = done.raster("PROBABILITY"), done.raster("OUTPUT")
    assert chances.bands == pytest.approx(expected.probabilities, abs=1e-6)
    assert tuple(chances.labels) == LABELS and (likeliest.cells == expected.most_likely + 1).all()
    assert json.loads(likeliest.metadata["SILLMARK_CATEGORIES"]) == dict(zip("1234", LABELS))
    style(layer := QgsRasterLayer(done["OUTPUT"]), "categories")
    assert [(c.value, c.label) for c in layer.renderer().classes()] == list(enumerate(LABELS, 1))


@pytest.mark.parametrize("method", ["sequential", "plurigaussian"])
def test_realisations_in_3d_honour_the_holes(method, tmp_path):
    found = boreholes(6)
    done = run(
        "categories",
        INPUT=soil_layer(found),
        Z_FIELD="z",
        CELL_SIZE=5,
        CATEGORY_METHOD=method,
        CONTACT_RULE=RULE.lower(),
        REALIZATIONS=3,
        REALIZATIONS_OUTPUT=tmp_path / "r.tif",
        PROBABILITY=tmp_path / "p.tif",
        **SITE,
    )
    drawn, chances = done.raster("REALIZATIONS_OUTPUT"), done.raster("PROBABILITY")
    cells = Grid(0, 100, 5, 20, 20).stacked(-30, 0, 1).locate(found.samples.coordinates)
    images = drawn.bands.reshape(3, -1)
    assert (images[:, cells] == found.codes + 1).all()
    assert chances.bands.reshape(4, -1)[2] == pytest.approx((images == 3).mean(axis=0))
    assert drawn.labels[31].startswith("realisation 2, elevation -2 to -1")
    assert done["RULE_TEXT"] == (RULE if method == "plurigaussian" else "")


def test_codes_stay_the_rasters_values_and_blanked_cells_are_empty(tmp_path):
    rows = [(x, y, 10 * (LABELS.index(name) + 1)) for x, y, name in rows_of(surface(60))]
    layer = point_layer(rows, fields="soil:integer")
    done = run(
        "categories", INPUT=layer, CELL_SIZE=2, MAX_DISTANCE=6, OUTPUT=tmp_path / "a.tif", **SITE
    )
    cells = done.raster("OUTPUT").cells
    assert np.isnan(cells).any() and set(cells[np.isfinite(cells)]) == {10, 20, 30, 40}


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"REALIZATIONS_OUTPUT": "TEMPORARY_OUTPUT"}, "no realisations"),
        ({"CATEGORY_METHOD": "plurigaussian", "CONTACT_RULE": "Clay | Peat"}, "does not match"),
        ({"CATEGORY_METHOD": "plurigaussian", "CONTACT_RULE": "Clay |"}, "cannot be read"),
        ({"PROPORTIONS": "50, 50"}, "Give 4 proportions"),
        ({"CELL_SIZE": 0.02}, "larger cells"),
    ],
)
def test_what_cannot_be_done_is_said_and_nothing_is_written(parameters, words, tmp_path):
    layer = soil_layer(surface(40))
    with pytest.raises(QgsProcessingException, match=words):
        run("categories", INPUT=layer, OUTPUT=tmp_path / "a.tif", **SITE, **parameters)
    assert not list(tmp_path.iterdir())
