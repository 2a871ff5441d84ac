"""Layers, CRSs and boundaries that break other kriging tools."""

import re

import numpy as np
import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)

from sillmark.core import Kriging, Samples, parse_model
from tests.layers import make_layer, point_layer, run
from tests.situations import REFUSED, SITE, WARNED

MODEL = "0.1 nugget + 4 spherical(200)"


@pytest.fixture
def krige(tmp_path):
    def krige(layer, **options):
        return run("krige", INPUT=layer, FIELD="v", ESTIMATE=tmp_path / "e.tif", **options)

    return krige


def moved(wkt, crs):
    """From the site's UTM zone to another CRS."""
    geometry, crs_of = QgsGeometry.fromWkt(wkt), QgsCoordinateReferenceSystem
    geometry.transform(
        QgsCoordinateTransform(crs_of("EPSG:32631"), crs_of(crs), QgsProject.instance())
    )
    return geometry


def site_in(crs):
    rows = [(moved(f"POINT({x} {y})", crs).asWkt(), v) for x, y, v in SITE.tolist()]
    return make_layer("Point", rows, crs)


def box(west, south, east, north):
    return f"({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south})"


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_mapped_says_why(name, krige, tmp_path):
    make, message = REFUSED[name]
    with pytest.raises(QgsProcessingException, match=re.escape(message)):
        krige(make())
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", WARNED)
def test_a_warning_goes_to_the_log_and_into_the_raster(name, krige):
    make, model, message = WARNED[name]
    done = krige(make(), MODEL=model)
    assert message in done.warnings and message in done.raster().metadata["SILLMARK_WARNINGS"]
    assert np.isfinite(done.raster().cells).all() and done.raster().transform[1] < 5


def test_a_floor_replaces_the_warning_about_negative_cells(krige):
    make, model, message = WARNED["negative cells"]
    done = krige(make(), MODEL=model, FLOOR=0)
    assert done.raster().cells.min() == 0 and message not in done.log and "raised" in done.log


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_degrees_and_web_mercator_give_true_distances(crs, krige):
    done = krige(site_in(crs), MODEL=MODEL, CELL_SIZE=10)
    raster = done.raster()
    point = raster.centre(500150, 6000150)
    expected = Kriging(Samples(SITE[:, :2], SITE[:, 2]), MODEL).predict([point]).estimate
    assert raster.at(*point) == pytest.approx(expected, rel=1e-6)
    assert raster.crs.GetAuthorityCode(None) == "32631" and "UTM zone 31N" in done.log


def test_a_site_across_the_date_line_stays_whole(krige):
    rows = [(179.999, -16.8, 1), (-179.999, -16.8, 2), (179.9995, -16.801, 3), (-180, -16.802, 5)]
    raster = krige(point_layer(rows, crs="EPSG:4326"), MODEL=MODEL, CELL_SIZE=10).raster()
    assert max(raster.cells.shape) < 30


@pytest.mark.parametrize("crs, unit", [("EPSG:2263", "US ft"), ("", "map units")])
def test_the_unit_is_named(crs, unit, krige):
    assert f"Distances are in {unit}" in krige(point_layer(SITE, crs=crs), MODEL=MODEL).log


def test_samples_boundary_extent_and_targets_in_different_crs(krige):
    outline = moved(f"POLYGON({box(500100, 6000100, 500200, 6000200)})", "EPSG:4326")
    wide = moved(f"POLYGON({box(500000, 6000000, 500300, 6000300)})", "EPSG:3857").boundingBox()
    extent = f"{wide.xMinimum()},{wide.xMaximum()},{wide.yMinimum()},{wide.yMaximum()} [EPSG:3857]"
    boundary = make_layer("Polygon", [(outline.asWkt(), 0)], "EPSG:4326")
    raster = krige(
        point_layer(SITE), MODEL=MODEL, BOUNDARY=boundary, EXTENT=extent, CELL_SIZE=10
    ).raster()
    assert np.isfinite(raster.cells).sum() == 100 and raster.cells.shape[0] in (30, 31)
    assert np.isfinite(raster.at(500110, 6000190)) and np.isnan(raster.at(500090, 6000190))

    options = {"FIELD": "v", "MODEL": "4 spherical(200)", "OUTPUT": "memory:"}
    done = run("predict", INPUT=point_layer(SITE), TARGETS=site_in("EPSG:3857"), **options)
    assert done.column("estimate") == pytest.approx(SITE[:, 2], abs=1e-5)


def test_a_boundary_far_from_the_samples(krige):
    boundary = make_layer("Polygon", [(f"POLYGON({box(6e5, 6e6, 600100, 6000100)})", 0)])
    with pytest.raises(QgsProcessingException, match="from the nearest sample.*CRS"):
        krige(point_layer(SITE), MODEL=MODEL, BOUNDARY=boundary)


def test_a_multipolygon_with_a_hole(krige):
    wkt = f"MULTIPOLYGON(({box(0, 0, 60, 97)}, {box(15, 22, 45, 52)}), ({box(75, 0, 103, 97)}))"
    boundary = make_layer("MultiPolygon", [(wkt, 0)])
    layer = point_layer(SITE - [5e5, 6e6, 0])
    raster = krige(layer, MODEL=MODEL, BOUNDARY=boundary, CELL_SIZE=15).raster()
    assert raster.cells.shape == (7, 7) and raster.transform == (0, 15, 0, 97, 0, -15)
    empty = np.isnan([raster.at(*p) for p in [(30, 40), (67, 40), (5, 40), (100, 10)]])
    assert empty.tolist() == [True, True, False, False]


def test_no_flip_and_no_half_cell_shift(krige):
    rows = [(x + 0.5, y + 0.5, x + 0.5 + 10 * (y + 0.5)) for x in range(3) for y in range(5)]
    raster = krige(point_layer(rows), MODEL=MODEL, EXTENT="0,3,0,5", CELL_SIZE=1).raster()
    assert [raster.at(x, y) for x, y, _ in rows] == pytest.approx([v for *_, v in rows])


def test_a_plume_points_north_30_east(krige):
    ring = [(90 * np.sin(t), 90 * np.cos(t), 0) for t in np.arange(12) * np.pi / 6]
    layer = point_layer(np.array([(0, 0, 1), *ring]))
    raster = krige(layer, MODEL="1 spherical(80, 20, azimuth=30)", CELL_SIZE=1).raster()
    around = [raster.at(30 * np.sin(t), 30 * np.cos(t)) for t in np.radians(np.arange(0, 180, 15))]
    assert np.argmax(around) == 2


@pytest.mark.parametrize("factor", [1e-7, 5e3])
def test_tiny_and_huge_values_give_the_same_fit(factor):
    plain, scaled = (
        parse_model(
            run("fit", INPUT=point_layer(SITE * [1, 1, f]), FIELD="v", TRANSFORM="none")[
                "MODEL_TEXT"
            ]
        )
        for f in (1, factor)
    )
    assert scaled.total_sill == pytest.approx(plain.total_sill * factor**2, rel=0.01)
    assert scaled.structures[0].ranges == pytest.approx(plain.structures[0].ranges, rel=0.01)


def test_lags_with_no_pairs():
    layer = point_layer([(32 * x, 32 * y, x + y * y) for x in range(5) for y in range(5)])
    with pytest.raises(QgsProcessingException, match="closest are 32 apart"):
        run("variogram", INPUT=layer, FIELD="v", TRANSFORM="none", MAX_LAG=10, OUTPUT="memory:")


def test_an_absurd_grid_is_refused_before_any_fit(krige, monkeypatch):
    monkeypatch.delattr("sillmark.core.workflow.steps.models.fit_model")
    with pytest.raises(QgsProcessingException, match="cell size of at least 10"):
        krige(point_layer(SITE), EXTENT="450000,550000,5950000,6050000", CELL_SIZE=1)


def test_zeros_under_a_log_list_the_choices(krige):
    with pytest.raises(QgsProcessingException, match=r"\(id 46\). Choose none, sqrt"):
        krige(point_layer(np.vstack([SITE, (500001, 6000001, 0)])), TRANSFORM="log")


def test_a_filter_a_selection_and_an_edit_buffer_are_counted(krige):
    layer = point_layer(SITE)
    layer.setSubsetString("$id <= 30")
    assert "30 rows read" in krige(layer, MODEL=MODEL, CELL_SIZE=50).log
    layer.selectByIds(list(range(1, 11)))
    selection = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert "10 rows read" in krige(selection, MODEL=MODEL, CELL_SIZE=50).log
    layer.startEditing()
    added = QgsFeature(layer.fields())
    added.setGeometry(QgsGeometry.fromWkt("POINT(500005 6000005)"))
    added["v"] = 3.0
    layer.addFeature(added)
    done = run("validate", INPUT=layer, FIELD="v", MODEL=MODEL, OUTPUT="memory:")
    assert "31 rows read" in done.log and 3.0 in done.column("observed")
    layer.rollBack()


def test_a_missing_field_and_a_layer_of_polygons(krige):
    with pytest.raises(QgsProcessingException, match="no field “v”.*lead"):
        krige(point_layer(SITE, fields="lead:double"))
    with pytest.raises(QgsProcessingException, match="not a point layer"):
        krige(make_layer("Polygon", [(f"POLYGON({box(0, 0, 1, 1)})", 0)]))


def test_a_target_with_no_position_keeps_its_row():
    targets = make_layer("Point", [("POINT(500100 6000100)", 1), (None, 2), ("POINT(0 0)", 3)])
    options = {"FIELD": "v", "MODEL": MODEL, "OUTPUT": "memory:"}
    done = run("predict", INPUT=point_layer(SITE), TARGETS=targets, **options)
    assert [value is None for value in done.column("estimate")] == [False, True, False]
    assert "1 target with no position" in done.warnings and "1 target far outside" in done.warnings
