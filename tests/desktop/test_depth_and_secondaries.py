"""Boreholes and a second variable in the dock, by mouse and keyboard."""

import numpy as np
import pytest
from qgis.core import QgsPointXY, QgsRectangle
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QComboBox, QToolButton

from tests.layers import borehole_layer
from tests.mouse import LEFT, choose, click, drag_handle, pause, type_into


@pytest.fixture
def boreholes(user):
    layer = borehole_layer()[0]
    user.dock.pick_layer(layer.id(), "lead", z_field="from_m", z_end_field="to_m")
    user.wait()
    user.use_model("log: 0.02 nugget + 0.8 spherical(40, 30, 2, azimuth=30)")
    return user


def test_the_third_range_the_dip_and_the_roll_are_dragged_or_typed(boreholes):
    plot = boreholes.dock.plots.page.plot
    assert [panel.title.toPlainText() for panel in plot.directions][1:] == [
        "120° ± 22.5°",
        "down-hole",
    ]
    down = plot.directions[2]
    drag_handle(plot, down.item, down.handles[0], (1.2, 0.5))
    assert boreholes.model.structures[0].ranges == pytest.approx((40, 30, 1.2), rel=0.04)

    plot = boreholes.view("Ellipsoid").plot
    drag_handle(plot, plot.panels[1], plot.handles[0][1][0], (35, -35 * np.tan(np.radians(2))))
    drag_handle(plot, plot.panels[2], plot.handles[0][2][0], (30, 30 * np.tan(np.radians(3))))
    shape = boreholes.model.structures[0]
    assert (shape.ranges[0], shape.dip, shape.roll) == pytest.approx((35, 2, 3), abs=0.7)

    table = boreholes.step("Variogram").table
    type_into(table.edits["1.dip"], "10")
    click(table.findChild(QToolButton, "add_structure"))
    assert [structure.dip for structure in boreholes.model.structures] == [10, 10]
    assert "dip 10°" in boreholes.view("Variogram").plot.directions[0].title.toPlainText()


def test_the_slider_turns_the_map_and_a_line_on_it_gives_a_section(boreholes):
    boreholes.session.set(cell_size=5.0, level_height=1.0, top=0.0, bottom=6.0)
    boreholes.step("Map")
    boreholes.wait()
    estimate = boreholes.make_map()["lead estimate"]
    boreholes.dock.levels.slider.setValue(4)
    assert boreholes.dock.levels.name.text() == "depth 4 to 5 m"
    assert estimate.renderer().usesBands() == [5]

    canvas = boreholes.iface.mapCanvas()
    canvas.setDestinationCrs(estimate.crs())
    canvas.setExtent(QgsRectangle(0, 0, 100, 100))
    pause(0.1)
    click(boreholes.dock.plots.page.draw)
    for place in ((20, 30), (80, 70)):
        pixel = canvas.getCoordinateTransform().transform(QgsPointXY(*place))
        QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(pixel.x()), round(pixel.y())))
    boreholes.wait()
    assert boreholes.session.state.area.section == pytest.approx((20, 30, 80, 70), abs=1)
    table = boreholes.dock.plots.page.plot.table
    at = np.hypot(table["distance"] - np.hypot(30, 20), 20 * (table["depth"] - 2.5)).argmin()
    mapped = estimate.dataProvider().sample(QgsPointXY(50, 50), 3)[0]
    assert table["value"][at] == pytest.approx(mapped, rel=0.15)


def test_ranges_are_shared_and_a_cross_sill_stops_at_its_limit(meuse):
    meuse.step("Data").controls["secondary_fields"].propose(("lead",))
    meuse.wait()
    meuse.step("Validate")
    meuse.wait()
    assert "With “lead”, the CRPS falls" in meuse.says("Validate")
    meuse.use_model(
        "log, log: [0.05, 0.04; 0.04, 0.05] nugget + [0.6, 0.4; 0.4, 0.5] spherical(900)"
    )
    plot = meuse.dock.plots.page.plot
    direct, cross, _ = plot.directions
    assert cross.title.toPlainText() == "ln zinc × ln lead"
    drag_handle(plot, cross.item, cross.handles[0], (1200, 0.7))
    assert direct.handles[0].pos().x() == pytest.approx(1200, rel=0.03)
    assert meuse.model.sills()["1.sill"].ravel() == pytest.approx([0.6, 0.3**0.5, 0.3**0.5, 0.5])

    table = meuse.step("Variogram").table
    choose(table.findChild(QComboBox, "pair"), "ln lead")
    type_into(table.edits["1.sill"], "0.125")
    assert meuse.model.sills()["1.sill"][1] == pytest.approx([0.075**0.5, 0.125])
    click(table.findChild(QToolButton, "add_structure"))
    assert "ln zinc kriging variance" in meuse.make_map()
