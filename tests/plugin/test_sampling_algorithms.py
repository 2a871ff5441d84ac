"""The algorithms that diagnose a sampling, experiment with one, and plan the next samples."""

import numpy as np
import pytest
from osgeo import osr
from qgis.core import QgsProcessingException
from scipy.spatial.distance import cdist, pdist

from sillmark.core import Kriging
from tests.layers import (
    MEUSE,
    MEUSE_BOUNDARY,
    MEUSE_MODEL,
    make_layer,
    point_layer,
    run,
    write_raster,
)
from tests.support import meuse

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL}
CORNERS = [(0, 0, 1.0), (100, 0, 2.0), (0, 100, 4.0), (100, 100, 3.0), (50, 50, 9.0)]
SMALL = {"FIELD": "v", "MODEL": "0.2 nugget + 1 exponential(60)", "OUTPUT": "memory:"}


def places(done):
    points = (feature.geometry().asPoint() for feature in done.layer().getFeatures())
    return np.array([(point.x(), point.y()) for point in points])


def polygons(*rings, **options):
    return make_layer("Polygon", [(f"POLYGON({ring})", 0.0) for ring in rings], **options)


def test_a_plan_is_ranked_keeps_its_distance_and_has_degrees_for_a_gps(tmp_path):
    options = {"THRESHOLD": 500, "COUNT": 12, "MINIMUM_DISTANCE": 80, "OUTPUT": tmp_path / "p.gpkg"}
    done = run("plansamples", **ZINC, BOUNDARY=MEUSE_BOUNDARY, **options)
    points = places(done)
    assert done.column("rank") == list(range(1, 13)) and not done.warnings
    assert min(pdist(points).min(), cdist(points, meuse().coordinates).min()) >= 80
    assert (np.diff(done.column("gain")) > 0).all() and done["GAIN"] == done.column("gain")[-1]
    chance = Kriging(meuse(), MEUSE_MODEL).predict(points).probability(500)
    assert ((chance > 0.1) & (chance < 0.9)).all()
    dutch, world = osr.SpatialReference(), osr.SpatialReference()
    dutch.ImportFromEPSG(28992)
    world.ImportFromEPSG(4326)
    degrees = np.array(osr.CoordinateTransformation(dutch, world).TransformPoints(points.tolist()))
    assert done.column("latitude") == pytest.approx(degrees[:, 0], abs=1e-5)
    assert done.column("longitude") == pytest.approx(degrees[:, 1], abs=1e-5)


@pytest.mark.parametrize("aim", ["variance", "variogram"])
def test_a_plan_stays_inside_the_boundary_and_outside_the_exclusions(aim):
    boundary = polygons("(0 0, 100 0, 0 100, 0 0)")
    exclusions = polygons("(-5 -5, 30 -5, 30 105, -5 105, -5 -5)")
    layers = {"INPUT": point_layer(CORNERS), "BOUNDARY": boundary, "EXCLUSIONS": exclusions}
    done = run("plansamples", **SMALL, **layers, AIM=aim, COUNT=15)
    x, y = places(done).T
    assert len(x) == 15 and (x > 30).all() and (y >= 0).all() and (x + y <= 100).all()
    assert any(done.column("replicate")) == (aim == "variogram")


def test_a_plan_for_a_layer_in_degrees_keeps_its_distance_in_metres():
    rows = [(5 + x / 1e5, 52 + y / 1e5, value) for x, y, value in CORNERS]
    layer = point_layer(rows, crs="EPSG:4326")
    done = run("plansamples", **SMALL, INPUT=layer, COUNT=3, MINIMUM_DISTANCE=20)
    assert min(done.column("nearest")) >= 20 and "give a boundary" in done.warnings
    assert done.column("longitude") == pytest.approx([5.0005] * 3, abs=6e-4)


def test_a_plan_with_no_crs_has_no_degrees_and_says_so():
    done = run("plansamples", **SMALL, INPUT=point_layer(CORNERS, crs=""), COUNT=2)
    assert done.column("longitude") == [None, None] and "left empty" in done.warnings


def test_exclusions_that_miss_the_site_or_cover_it_are_named():
    layer, far = point_layer(CORNERS), polygons("(900 900, 990 900, 900 990, 900 900)")
    assert "No exclusion" in run("plansamples", **SMALL, INPUT=layer, EXCLUSIONS=far).warnings
    everything = polygons("(-99 -99, 999 -99, -99 999, -99 -99)")
    with pytest.raises(QgsProcessingException, match="no place to sample"):
        run("plansamples", **SMALL, INPUT=layer, EXCLUSIONS=everything)


def test_diagnose_tabulates_the_intervals_and_splits_the_nugget():
    model = "log: 0.05 nugget + 0.7 exponential(1500)"
    done = run("diagnose", **ZINC | {"MODEL": model}, PRECISION=10, OUTPUT="memory:")
    assert done.column("parameter") == ["nugget", "1.sill", "1.range"]
    assert done.column("upper")[2] is None and done.column("verdict")[2] == "unresolved"
    assert done["SMALLEST_LAG"] == pytest.approx(np.sort(pdist(meuse().coordinates))[9])
    assert done["MEASUREMENT_ERROR"] == pytest.approx(np.log(1.01), rel=1e-3)


def test_the_difference_raster_is_that_of_two_krigings(tmp_path):
    options = {"MICRO_RANGE": 100, "CELL_SIZE": 100, "BOUNDARY": MEUSE_BOUNDARY}
    done = run("comparenugget", **ZINC, **options, DIFFERENCE=tmp_path / "d.tif", OUTPUT="memory:")
    raster = done.raster("DIFFERENCE")
    at = raster.centre(*meuse().coordinates[40])
    inflated, explicit = (
        Kriging(meuse(), model).predict([at]).variance[0]
        for model in (MEUSE_MODEL, "log: 0.05 exponential(100) + 0.59 spherical(900)")
    )
    assert raster.at(*at) == pytest.approx(inflated - explicit, rel=1e-5)
    assert np.diff(done.column("mean"))[0] == pytest.approx(np.nanmean(raster.cells), rel=1e-5)


def test_the_experiments_samples_lie_on_its_field(tmp_path):
    outputs = dict.fromkeys(("OUTPUT", "SAMPLES", "VARIOGRAMS", "COMPARISON"), "memory:")
    rasters = {"TRUTH": tmp_path / "t.tif", "DIFFERENCE": tmp_path / "d.tif"}
    done = run("experiment", SPACINGS="40, 20", SEED=3, **outputs, **rasters)
    assert done.column("samples") == [121, 36]
    assert done.column("expected") == pytest.approx([0.8, 0.8], abs=1e-3)
    assert set(done.column("spacing", "VARIOGRAMS")) == {20, 40}
    truth = done.raster("TRUTH")
    for feature in done.layer("SAMPLES").getFeatures():
        assert truth.at(*feature.geometry().asPoint()) == pytest.approx(feature["value"], abs=1e-6)
    assert done.raster("DIFFERENCE").cells.shape == (41, 41)


def test_grid_spacing_meets_a_target_or_warns():
    given = {"MODEL": MEUSE_MODEL, "AREA": 5e6, "OUTPUT": "memory:"}
    done = run("gridspacing", **given, TARGET_ERROR=0.4)
    assert done["COUNT"] * done["SPACING"] ** 2 == pytest.approx(5e6)
    errors = np.interp(done["SPACING"], done.column("spacing"), done.column("worst_error"))
    assert errors == pytest.approx(0.4, abs=0.005)
    assert "larger target" in run("gridspacing", **given, TARGET_ERROR=0.1).warnings


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("plansamples", {**ZINC, "AIM": "threshold"}, "needs a threshold"),
        ("plansamples", {**ZINC, "COUNT": 0}, "from 1 to 1,000"),
        ("diagnose", {**ZINC, "PRECISION": 150}, "up to 100 %"),
        ("comparenugget", {**ZINC, "CELL_SIZE": 1}, "larger cells"),
        ("experiment", {"SPACINGS": "wide"}, "must be numbers"),
        ("experiment", {"NOISE": -1}, "measurement error"),
    ],
)
def test_bad_requests_are_refused(name, parameters, words):
    with pytest.raises(QgsProcessingException, match=words):
        run(name, **parameters, OUTPUT="memory:")


def test_the_report_says_what_the_sampling_resolves(tmp_path):
    rng = np.random.default_rng(0)
    layer = point_layer(rng.uniform(0, 100, (30, 3)))
    run("report", **SMALL | {"OUTPUT": tmp_path / "r.html"}, INPUT=layer, PRECISION=5, CELL_SIZE=10)
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    section = page.partition("What the sampling can resolve")[2].partition("<h2")[0]
    assert all(
        words in section for words in ("cannot show the variogram below", "unresolved", "error")
    )


@pytest.mark.parametrize("use", ["drift", "collocated", "co-kriging"])
def test_a_plan_takes_rasters_and_secondary_fields(use, tmp_path):
    x, y, noise = np.random.default_rng(0).uniform(0, 100, (3, 30))
    layer = point_layer(np.column_stack([x, y, x + noise, x - y]), fields="v:double w:double")
    cells = np.tile(np.arange(14.0) ** 2, (14, 1))
    cells[:7] = np.nan
    raster = write_raster(tmp_path / "r.tif", cells, -20, 120, 10, "EPSG:32631")
    others = {"COVARIATES": [raster], "COVARIATE_USE": use}
    others = {"SECONDARY_FIELDS": "w"} if use == "co-kriging" else others
    done = run("plansamples", INPUT=layer, FIELD="v", COUNT=5, OUTPUT="memory:", **others)
    assert len(places(done)) == 5 and (use == "co-kriging" or places(done)[:, 1].max() < 50)
    assert ("collocated raster" in done.log) == (use == "collocated")
    assert ("without the secondary" in done.log) == (use == "co-kriging")
