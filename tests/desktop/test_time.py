"""Wells and their sampling rounds in the dock, by mouse and keyboard."""

import pytest
from qgis.core import QgsDateTimeRange, QgsTemporalNavigationObject
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from tests.layers import well_layer
from tests.mouse import click, drag_handle


@pytest.fixture
def wells(user):
    user.dock.pick_layer(
        well_layer().id(),
        "benzene",
        model="log: 0.04 nugget + 6 exponential(80, 80, 300)",
        automatic=False,
        cell_size=8.0,
    )
    user.wait()
    return user


def test_the_ranges_in_space_and_in_time_are_dragged_apart(wells):
    plot = wells.dock.plots.page.plot
    space, time = plot.directions
    assert [panel.title.toPlainText() for panel in plot.directions] == ["in space", "in time"]
    drag_handle(plot, time.item, time.handles[0], (150, 6))
    assert wells.model.structures[0].ranges == pytest.approx((80, 80, 150), rel=0.05)
    drag_handle(plot, space.item, space.handles[0], (50, 6))
    assert wells.model.structures[0].ranges == pytest.approx((50, 50, 150), rel=0.05)


def test_the_slider_and_the_temporal_controller_step_through_the_rounds(wells):
    rounds = wells.dock.rounds
    click(rounds.every.widget)
    median = wells.make_map()["benzene median, 2015-01-16 to 2016-10-14"]
    rounds.slider.setValue(2)
    wells.wait()
    assert wells.session.site.date_text == rounds.date.widget.text() == "2015-07-17"
    assert median.renderer().usesBands() == [3]

    controller, modes = wells.iface.mapCanvas().temporalController(), QgsTemporalNavigationObject
    moments = (QDateTime(QDate(2016, 2, day), QTime(0, 0), Qt.TimeSpec.UTC) for day in (1, 2))
    controller.setTemporalExtents(QgsDateTimeRange(*moments))
    controller.setNavigationMode(modes.FixedRange)
    try:
        wells.wait()
        assert median.renderer().usesBands() == [5] and rounds.slider.value() == 4
    finally:
        controller.setNavigationMode(modes.NavigationOff)


def test_a_layer_without_dates_shows_nothing_of_time(meuse):
    assert not meuse.dock.rounds.isVisible()
    assert not meuse.step("Variogram").controls["vertical_lag_width"].widget.isVisible()
