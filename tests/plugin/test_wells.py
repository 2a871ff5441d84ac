"""Trends, plume stability and water levels in Processing."""

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY, QgsProcessingException
from qgis.PyQt.QtCore import QDate

from tests.layers import point_layer, run

TEMPORARY = "TEMPORARY_OUTPUT"
PLACES = [(0, 0), (100, 5), (10, 90), (95, 100), (50, 40), (30, 65), (75, 20), (70, 70), (5, 45)]
DATED = "location:string date:string v:string"


def wells(series, dates=None):
    """A row for each cell, a year apart. The rows are not in the order of time."""
    rows = [
        (*place, name, dates(year) if dates else f"{2001 + year}-03-15", cell)
        for place, (name, cells) in zip(PLACES, series.items())
        for year, cell in enumerate(cells.split())
    ]
    return point_layer(
        rows[::-1], fields=DATED.replace("date:string", "date:date") if dates else DATED
    )


def trends(layer, **more):
    return run("trends", INPUT=layer, FIELD="v", TIME_FIELD="date", OUTPUT=TEMPORARY, **more)


@pytest.mark.parametrize("dates", [None, lambda year: QDate(2001 + year, 3, 15)])
def test_each_well_gets_its_verdict(dates):
    series = {
        "MW-1": "1 3 5 7 9 11",
        "MW-2": "60 40 50 20 <5 <1",
        "MW-3": "<10 <10 <5 <5 <1 <1",
        "MW-4": "5 4",
        "MW-10": "9 1 300 2 4 1.5",
    }
    found = trends(wells(series, dates))
    assert found.column("well") == list(series)
    assert found.column("trend") == ["increasing", "decreasing", "stable", None, "no trend"]
    assert found.column("count") == [6, 6, 6, 2, 6] and found.column("s")[:3] == [15, -12, 0]
    assert found.column("confidence")[0] == pytest.approx(100 - 100 / 720)
    assert found.column("slope")[0] == pytest.approx(2, rel=1e-3)
    assert found.column("latest")[1] == "<1" and not found.warnings


def test_one_well_is_enough_and_a_start_date_cuts_its_series():
    layer = wells({"A": "1 2 3 4 5 6 7 8 9 8.5 7.5 6.5 5.5"})
    assert trends(layer).column("trend") == ["increasing"]
    assert trends(layer, START_DATE="2009-01-01").column("trend") == ["decreasing"]
    with pytest.raises(QgsProcessingException, match="earlier start date"):
        trends(layer, START_DATE="2030-01-01")


def test_nested_wells_are_kept_apart_by_their_names():
    rows = [
        (0, 0, name, f"200{year}-01-01", str(10 + sign * year))
        for name, sign in (("deep", 1), ("shallow", -1))
        for year in range(6)
    ]
    found = trends(point_layer(rows, fields=DATED), HOLE_FIELD="location")
    assert found.column("trend") == ["increasing", "decreasing"]


def test_a_duplicate_counts_once_and_a_row_without_a_date_is_named():
    rows = [(0, 0, "A", f"200{year}-01-01", str(year + 1)) for year in (0, 1, 2, 3, 3)]
    found = trends(point_layer([*rows, (0, 0, "A", "soon", "0.5")], fields=DATED))
    assert (found.column("count"), found.column("s")) == ([4], [6])
    assert "No date can be read for 1 row (id 6)" in found.warnings


def test_trends_need_dates():
    layer = wells({"A": "1 2 3 4"})
    with pytest.raises(QgsProcessingException, match="Give TIME_FIELD"):
        run("trends", INPUT=layer, FIELD="v", OUTPUT=TEMPORARY)
    with pytest.raises(QgsProcessingException, match="No date can be read from “location”"):
        run("trends", INPUT=layer, FIELD="v", TIME_FIELD="location", OUTPUT=TEMPORARY)


def plume(layer, **more):
    model = "log: 0.05 nugget + 4 exponential(80, 80, 3000)"
    settings = {"MODEL": model, "REALIZATIONS": 20, "CELL_SIZE": 10, "UNIT": "mg/l", **more}
    return run("plume", INPUT=layer, FIELD="v", TIME_FIELD="date", OUTPUT=TEMPORARY, **settings)


def test_a_plume_has_a_row_for_each_round_and_its_wells_are_ranked():
    series = {f"MW-{number}": "<1 <1 <1 <1" for number in range(1, 10)}
    layer = wells(series | {"MW-5": "9000 900 90 <1", "MW-6": "800 90 <1 <1"})
    found = plume(layer, THRESHOLD=50, WELLS=TEMPORARY, THICKNESS=2)
    assert found.column("date") == [QDate(2001 + year, 3, 15) for year in range(4)]
    areas = np.array([found.column(f"area_{p}") for p in ("p5", "p50", "p95")])
    assert (np.diff(areas, axis=0) >= 0).all() and areas[1, 0] > 500 and areas[1, -1] == 0
    assert found["SHRINKING"] > 0.9 and found.column("mass_unit")[0] == "kg"
    assert np.hypot(found.column("x")[0] - 50, found.column("y")[0] - 40) < 15
    placed = [feature.hasGeometry() for feature in found.layer("OUTPUT").getFeatures()]
    assert placed[0] and not placed[-1]
    assert found.column("well", "WELLS")[0] == "MW-5" and "not closed" not in found.warnings
    with pytest.raises(QgsProcessingException, match="Give THRESHOLD"):
        plume(layer)


def plane(x, y):
    """It falls by 0.05 towards 36.87°."""
    return 50 - 0.03 * x - 0.04 * y


def levels(layer, field="v", **more):
    outputs = dict.fromkeys(("ESTIMATE", "CONTOURS", "ARROWS", "WELLS"), TEMPORARY)
    return run("waterlevels", INPUT=layer, FIELD=field, **outputs, **more)


@pytest.mark.parametrize("count", [3, 4, 9])
def test_wells_on_a_plane_give_that_plane(count):
    found = levels(point_layer([(x, y, plane(x, y)) for x, y in PLACES[:count]]))
    assert (found["GRADIENT"], found["AZIMUTH"]) == pytest.approx((0.05, 36.8699))
    assert found.column("azimuth", "ARROWS") == pytest.approx(
        [36.8699] * len(found.layer("ARROWS"))
    )
    for arrow in found.layer("ARROWS").getFeatures():
        tail, head = arrow.geometry().asPolyline()
        assert tail.azimuth(head) == pytest.approx(36.8699) and arrow["gradient"] == pytest.approx(
            0.05
        )
    assert len(found.layer("ARROWS")) > 10 and len(found.layer("CONTOURS")) > 5
    for line in found.layer("CONTOURS").getFeatures():
        heights = [plane(at.x(), at.y()) for at in line.geometry().vertices()]
        assert np.allclose(heights, line["value"], atol=1e-3)
    assert not found.warnings


def test_there_are_no_arrows_far_from_the_wells():
    layer = point_layer([(x, y, plane(x, y)) for x, y in PLACES])
    found = levels(layer, EXTENT="0,400,0,100", CELL_SIZE=5)
    east = {key: found.layer(key).extent().xMaximum() for key in ("ARROWS", "CONTOURS")}
    assert 100 < east["ARROWS"] < 220 and east["CONTOURS"] > 390


def test_a_contour_passes_through_a_well_of_its_value():
    rows = [(x, y, round(plane(x, y) + bump)) for (x, y), bump in zip(PLACES, [0.4, -0.4] * 5)]
    found = levels(point_layer(rows), CONTOUR_INTERVAL=1)
    lines = list(found.layer("CONTOURS").getFeatures())
    for x, y, level in rows[4:]:
        well = QgsGeometry.fromPointXY(QgsPointXY(x, y))
        assert min(f.geometry().distance(well) for f in lines if f["value"] == level) < 0.3


def test_depths_to_water_need_the_casing_and_feet_are_converted():
    rows = [(x, y, 200 + x - plane(x, y) / 0.3048, 200.0 + x) for x, y in PLACES]
    layer = point_layer([*rows, (60, 60, 3.0, None)], fields="dtw_ft:double toc:double")
    with pytest.raises(QgsProcessingException, match="casing level"):
        levels(layer, "dtw_ft")
    found = levels(layer, "dtw_ft", CASING_FIELD="toc")
    assert (found["GRADIENT"], found["AZIMUTH"]) == pytest.approx((0.05, 36.8699))
    assert found.column("level", "WELLS")[0] == pytest.approx(50 / 0.3048)
    assert "no casing level (id 10)" in found.warnings


def test_one_round_is_mapped():
    rows = [
        (x, y, f"W{at}", f"2020-{month:02}-{1 + at % 3:02}", str(sign * plane(x, y)))
        for month, sign in ((1, -1), (4, 1))
        for at, (x, y) in enumerate(PLACES)
    ]
    layer = point_layer([*rows, (0, 0, "W0", "2020-07-01", "1")], fields=DATED)
    last = levels(layer, TIME_FIELD="date")
    assert last["AZIMUTH"] == pytest.approx(36.8699) and "2020-04-01 to 2020-04-03" in last.log
    assert levels(layer, TIME_FIELD="date", DATE="2020-01-02")["AZIMUTH"] == pytest.approx(216.8699)
    assert "nearest round" in levels(layer, TIME_FIELD="date", DATE="2019-01-01").warnings
    assert "choose the date field" in levels(layer).warnings
    with pytest.raises(QgsProcessingException, match="Only 1 well had a level on 2020-07-01"):
        levels(layer, TIME_FIELD="date", DATE="2020-07-01")


def test_what_cannot_show_the_flow_is_said():
    with pytest.raises(QgsProcessingException, match="on one line"):
        levels(point_layer([(x, 2 * x, 9.0 - x / 50) for x in (0, 10, 30, 70)]))
    assert "nearly on one line" in levels(point_layer([(0, 0, 9), (50, 2, 8), (99, 0, 7)])).warnings
    sink = [(x, y, float(np.hypot(x - 50, y - 50)) / 50) for x, y in PLACES]
    assert "no single slope" in levels(point_layer(sink)).warnings


def test_a_mistyped_level_is_named():
    random = np.random.default_rng(0)
    points = random.uniform(0, 100, (25, 2))
    heads = plane(*points.T) + random.normal(0, 0.02, 25)
    assert not levels(point_layer(np.column_stack([points, heads]))).warnings
    heads[6] += 3
    assert "One level (Well" in levels(point_layer(np.column_stack([points, heads]))).warnings
