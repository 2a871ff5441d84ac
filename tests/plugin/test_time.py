"""The algorithms with a date field."""

import numpy as np
import pytest
from qgis.core import QgsDateTimeRange, QgsProcessingException, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from sillmark.core.samples.dates import day_number
from sillmark.plugin.style.layers import style
from sillmark.plugin.style.rounds import show_day
from sillmark.plugin.write.rounds import periods_text
from tests.layers import point_layer, run, well_layer

MODEL = "log: 0.04 nugget + 6 exponential(150, 150, 20000)"


@pytest.fixture
def given():
    return {"INPUT": well_layer(), "FIELD": "benzene", "TIME_FIELD": "date", "MODEL": MODEL}


def test_each_band_is_the_map_of_its_round(given, tmp_path):
    options = {**given, "CELL_SIZE": 10, "CONTOURS": "memory:", "CONTOUR_VALUES": "5,50"}
    every = run("krige", **options, EVERY_ROUND=True, MEDIAN=tmp_path / "all.tif")
    stack = every.raster("MEDIAN")
    assert len(stack.labels) == 8 and stack.labels[2] == "2015-07-17"
    one = run("krige", **options, DATE="2015-07-17", MEDIAN=tmp_path / "one.tif")
    np.testing.assert_array_equal(stack.bands[2], one.raster("MEDIAN").cells)
    assert one.raster("MEDIAN").metadata["SILLMARK_TITLE"] == "benzene median, 2015-07-17"
    assert np.nanmax(stack.bands[-1]) < 0.7 * np.nanmax(stack.bands[0])

    lines, day = every.layer("CONTOURS"), QDate(2015, 7, 17)
    own = [f.geometry().asWkt(3) for f in lines.getFeatures() if f["date"] == day]
    assert own and own == [f.geometry().asWkt(3) for f in one.layer("CONTOURS").getFeatures()]


def test_outputs_follow_a_day_and_the_temporal_controller(given, tmp_path):
    outputs = {"MEDIAN": tmp_path / "m.tif", "CONTOURS": tmp_path / "c.gpkg"}
    done = run("krige", **given, **outputs, CELL_SIZE=10, EVERY_ROUND=True, CONTOUR_VALUES="50")
    days = [day_number(label) for label in done.raster("MEDIAN").labels]
    project, raster, lines = (
        QgsProject.instance(),
        QgsRasterLayer(done["MEDIAN"]),
        done.layer("CONTOURS").clone(),
    )
    for layer, kind in ((raster, "estimate"), (lines, "contours")):
        style(project.addMapLayer(layer), kind, periods_text(days))
    assert raster.renderer().usesBands() == [8]
    show_day(project, days[2] + 30, False)
    assert raster.renderer().usesBands() == [3]
    assert {feature["date"] for feature in lines.getFeatures()} == {QDate(2015, 7, 17)}

    show_day(project, days[2], True)
    moments = (QDateTime(QDate(2015, 8, day), QTime(0, 0), Qt.TimeSpec.UTC) for day in (1, 2))
    frame = QgsDateTimeRange(*moments)
    assert not lines.subsetString() and lines.temporalProperties().isActive()
    assert raster.temporalProperties().isVisibleInTemporalRange(frame)
    if hasattr(raster.temporalProperties(), "bandForTemporalRange"):
        assert raster.temporalProperties().bandForTemporalRange(raster, frame) == 3


def test_targets_are_estimated_on_their_own_dates(given):
    dates = ["2015-02-01", "2016-09-01", "2020-01-01", None]
    targets = point_layer([(60, 45, day) for day in dates], fields="date:string")
    done = run("predict", **given, TARGETS=targets, OUTPUT="memory:")
    plain = point_layer([(60, 45, 0.0)])
    for day, found in zip(dates[:3], done.column("median")):
        alone = run("predict", **given, TARGETS=plain, DATE=day, OUTPUT="memory:")
        assert alone.column("median") == [pytest.approx(found)]
    assert done.column("median")[3] is None
    assert "does not reach the date of 1 target" in done.warnings and "no date" in done.warnings


def test_validation_leaves_out_wells_and_the_variogram_has_time(given):
    wells = run("validate", **given, OUTPUT="memory:")
    visits = run("validate", **given, WITHHOLD="visits", OUTPUT="memory:")
    assert wells["CRPS"] > 2 * visits["CRPS"]
    given.pop("MODEL")
    table = run("variogram", **given, TRANSFORM="log", NON_DETECTS="half", OUTPUT="memory:")
    assert set(table.column("direction")) == {"in space", "in time"}


def test_a_decision_is_for_its_date(given, tmp_path):
    options = {**given, "THRESHOLD": 50, "CELL_SIZE": 8, "REALIZATIONS": 40}
    early, late = (
        run("decide", **options, DATE=day, PROBABILITY=tmp_path / f"{day}.tif")["AREA_P50"]
        for day in ("2015-01-16", "2016-10-14")
    )
    assert late < early


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"DATE": "spring"}, "is not a date"),
        ({"TIME_FIELD": "location"}, "No date can be read"),
        ({"TIME_FIELD": "", "DATE": "2015-01-16"}, "Choose the date field"),
        ({"TIME_FIELD": "", "EVERY_ROUND": True}, "Choose the date field"),
    ],
)
def test_bad_dates_are_refused(given, tmp_path, changes, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("krige", **{**given, **changes}, ESTIMATE=tmp_path / "e.tif")
