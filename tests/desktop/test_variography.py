"""The work of a variographer, with the mouse."""

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtTest import QTest

from sillmark.core.fitting.least_squares import weighted_error
from tests.categories import rows_of, surface
from tests.desktop.walker_lake import fit_by_eye, large_window, pick_samples
from tests.layers import borehole_layer, point_layer
from tests.mouse import NONE, choose, click, send, settle


def test_two_anisotropic_structures_are_fitted_to_walker_lake_with_the_mouse(user):
    pick_samples(user)
    data = user.step("Data")
    assert not (data.depths.isVisible() or data.dates.isVisible())
    window = large_window(user)
    assert window.width() <= 1366 and window.height() <= 768
    fit_by_eye(user, window)
    long, short = user.model.structures
    assert (long.sill, *long.ranges) == pytest.approx((45_000, 110, 50), rel=0.05)
    assert (short.sill, *short.ranges) == pytest.approx((30_000, 35, 20), rel=0.05)
    assert (long.azimuth, short.azimuth) == pytest.approx((166, 166), abs=2)
    by_eye = user.model
    assert user.dock.plots.page.plot.model == by_eye

    choose(window.panel.controls["method"].widget, "Weighted least squares")
    user.press(window.panel.fit)
    long, short = user.model.structures  # still in their rows
    assert long.ranges[1] > short.ranges[1]
    errors = [weighted_error(user.session.empirical(4), model) for model in (user.model, by_eye)]
    assert errors[0] < errors[1] < 0.12
    QTest.keyClick(window, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert user.model == by_eye
    window.close()


def test_the_example_opens_along_the_river_with_an_envelope_and_no_warning(user):
    click(user.dock.welcome.buttons["Open the example"])
    user.step("Variogram")
    user.wait()
    plot = user.dock.plots.page.plot
    along, across = plot.directions
    assert 20 <= along.curve.azimuth <= 45 and across.curve.azimuth == along.curve.azimuth + 90
    assert not any(note.warning or "pairs" in note.text for note in user.dock.panel.notes())
    for panel in plot.directions:
        envelope = user.session.value("envelopes")[panel.curve.direction]
        levels = panel.curve.semivariance
        assert plot.limits.marks[panel].envelope.isVisible()
        assert np.mean((envelope.lower < levels) & (levels < envelope.upper)) > 0.7

    settle(plot, along.item)
    point = QPointF(along.curve.lag[4], along.curve.semivariance[4])
    send(plot, QEvent.Type.MouseMove, along.item.getViewBox().mapViewToScene(point), NONE, NONE)
    assert along.readout.isVisible()
    assert along.readout.toPlainText().endswith(f", {along.curve.pairs[4]} pairs")


def test_few_samples_open_on_all_directions_and_going_back_computes_nothing(user):
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 100, (35, 2))
    values = np.sin(points / 20) + rng.normal(0, 0.1, (35, 2))
    user.pick(point_layer(np.hstack([points, values]), fields="v:double w:double"), "v")
    (panel,) = user.dock.plots.page.plot.directions
    assert panel.curve.azimuth is None and "pairs" not in user.says("Variogram")

    session, steps = user.session, ("samples", "pairs", "envelopes", "map_preview", "score")
    results = [session.value(step) for step in steps]
    choose(user.dock.field.widget, "w")
    user.wait()
    assert session.samples.name == "w"
    user.dock.pick_field("v")
    assert not session.doing and all(results)
    assert all(session.value(step) is result for step, result in zip(steps, results))


def test_the_large_window_follows_the_dock_to_boreholes_categories_and_no_layer(user):
    user.dock.pick_layer(borehole_layer(10)[0].id(), "lead", z_field="from_m", z_end_field="to_m")
    window = large_window(user)
    assert window.shape.page.title == "Ellipsoid" and len(window.plots.page.plot.directions) == 3
    user.pick(point_layer(rows_of(surface(30)), fields="soil:string", name="soils"), "soil")
    assert window.tabs.count() == 1 and window.plots.page.isVisible()
    assert not window.panel.isVisible()
    QgsProject.instance().clear()
    user.wait()
    assert window.plots.message.isVisible() and user.dock.welcome.isVisible()
    window.close()
