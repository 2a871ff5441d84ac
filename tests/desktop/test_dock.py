"""From a layer to a map, by mouse and keyboard."""

import json

import numpy as np
import pytest
from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QPoint, QPointF, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QToolButton,
)

from sillmark.core import Kriging
from tests import support
from tests.layers import MEUSE, Raster
from tests.mouse import choose, click, drag_handle, type_into, wait_until


def test_a_layer_and_a_field_are_enough_for_a_model_and_a_preview(user):
    welcome = user.dock.welcome
    assert welcome.isVisible() and "no samples yet" in welcome.message.text()
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(MEUSE, "soil"))
    assert "Pick a point layer" in welcome.message.text()
    user.pick(layer, "zinc")
    assert user.dock.plots.page.isVisible() and user.model.transform == "log"
    assert user.session.state.fit.reason in user.says("Variogram")
    assert 100 < np.nanmedian(user.workbench.overlay.shown.preview.image) < 1000


def test_drag_a_handle_then_make_the_map(meuse):
    plot = meuse.dock.plots.page.plot
    panel, previews = plot.directions[0], [meuse.workbench.overlay.shown.preview]

    def preview_and_score_follow():
        wait_until(lambda: not meuse.session.doing)
        assert meuse.session.dragging and meuse.workbench.overlay.shown.preview not in (
            *previews,
            None,
        )
        assert meuse.session.shown("score").rmse != score

    score = meuse.session.value("score").rmse
    drag_handle(plot, panel.item, panel.handles[0], (1300, 0.8), midway=preview_and_score_follow)
    (structure,) = meuse.model.structures
    assert (structure.sill, *structure.ranges) == pytest.approx((0.8, 1300), rel=0.03)

    layers = meuse.make_map()
    assert layers.pop("zinc contours (mg/kg)").featureCount()
    assert set(layers) == {"zinc estimate (mg/kg)", "ln zinc kriging variance"}
    raster = Raster(layers["zinc estimate (mg/kg)"].source())
    points = [raster.centre(*point) for point in [(179300, 330400), (181000, 333300)]]
    expected = Kriging(support.meuse(), str(meuse.model)).predict(points)
    for layer, values in zip(sorted(layers), (expected.variance, expected.estimate)):
        found = [layers[layer].dataProvider().sample(QgsPointXY(*p), 1)[0] for p in points]
        assert found == pytest.approx(values, rel=1e-6)
    assert np.isnan(raster.at(181400, 329800))
    assert raster.metadata["SILLMARK_MODEL"] == str(meuse.model)
    assert json.loads(raster.metadata["SILLMARK_SETTINGS"])["FIELD"] == "zinc"
    names = [node.name() for node in QgsProject.instance().layerTreeRoot().children()]
    assert names == ["Meuse samples", "Meuse boundary", "zinc: kriging"]
    assert meuse.workbench.overlay.shown.preview is None

    assert (
        meuse.make_map()["zinc estimate (mg/kg)"].source()
        != layers["zinc estimate (mg/kg)"].source()
    )


def test_the_second_panel_drags_the_minor_axis_and_a_drag_is_one_step(meuse):
    plot, before = meuse.dock.plots.page.plot, meuse.model
    across = plot.directions[1]
    drag_handle(plot, across.item, across.handles[0], (450, 0.59))
    assert meuse.model.structures[0].ranges == pytest.approx((900, 450), rel=0.03)
    drag_handle(plot, across.item, across.nugget, (0, 0.2))
    after = meuse.model
    assert after.nugget == pytest.approx(0.2, abs=0.01)

    click(meuse.dock.undo)
    QTest.keyClick(meuse.dock.make_map, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert meuse.model == before
    click(meuse.dock.redo)
    click(meuse.dock.redo)
    assert meuse.model == after and not meuse.dock.redo.isEnabled()


def test_the_table_edits_locks_and_fits(meuse):
    panel = meuse.step("Variogram")
    table = panel.table
    click(table.findChild(QToolButton, "add_structure"))
    meuse.wait()
    choose(table.findChild(QComboBox, "family_2"), "Matérn")
    meuse.wait()
    for name, text in {"2.nu": "0,8", "2.azimuth": "40", "2.minor_range": "120"}.items():
        type_into(table.edits[name], text)
    assert str(meuse.model).endswith("matern(225, 120, azimuth=40, nu=0.8)")
    assert "range\u00a0ratio\u00a04.0" in panel.readout.text()

    type_into(table.edits["1.sill"], "-1")
    assert table.edits["1.sill"].text() == "0.393"
    for name in ("nugget", "2.azimuth"):
        table.edits[name].actions()[0].trigger()
    click(table.findChild(QToolButton, "remove_1"))
    assert meuse.session.state.fit.locked == ("1.azimuth", "nugget")

    for method in ("Weighted least squares", "REML"):
        before = meuse.model
        meuse.enter("Variogram", "method", method)
        meuse.press(panel.fit)
        assert meuse.model != before and meuse.model.structures[0].ranges[0] > 500
        assert (meuse.model.nugget, meuse.model.structures[0].azimuth) == (0.05, 40)


def test_only_the_selected_features(meuse):
    layer = QgsProject.instance().mapLayersByName("Meuse samples")[0]
    QTest.keyClick(meuse.step("Data").controls["selected_only"].widget, Qt.Key.Key_Space)
    assert "No points are selected" in meuse.dock.plots.message.text()
    layer.selectByExpression("y > 332000")
    meuse.wait()
    assert len(meuse.session.samples) == layer.selectedFeatureCount() < 155
    raster = Raster(meuse.make_map()["zinc estimate (mg/kg)"].source())
    assert raster.metadata["SILLMARK_SAMPLES"].startswith(f"{layer.selectedFeatureCount()} rows")


def test_the_state_is_saved_in_the_project(meuse, tmp_path):
    meuse.enter("Map", "cell_size", "25")
    meuse.enter("Variogram", "directions", "Four")
    state, project = meuse.session.state, QgsProject.instance()
    assert project.write(str(tmp_path / "site é.qgz"))
    project.clear()
    assert meuse.session.samples is None
    assert project.read(str(tmp_path / "site é.qgz"))
    meuse.wait()
    assert meuse.session.state == state and len(meuse.session.samples) == 155
    assert meuse.dock.field.widget.currentField() == "zinc"
    layers = meuse.press(meuse.dock.make_map)
    assert layers["zinc estimate (mg/kg)"].source() == str(
        tmp_path / "sillmark" / "zinc_estimate.tif"
    )


@pytest.mark.parametrize(
    "step, name, text, message",
    [
        ("Map", "cell_size", "0.001", "at least"),
        ("Map", "max_distance", "-5", "above zero"),
        ("Map", "sectors", "4", "radius"),
        ("Variogram", "max_lag", "10", "No two samples"),
        ("Variogram", "tolerance", "120", "at most 90"),
        ("Variogram", "lag_width", "0", "above zero"),
    ],
)
def test_a_bad_setting_is_explained_and_can_be_undone(meuse, step, name, text, message):
    meuse.enter(step, name, text)
    assert message in meuse.says(step)
    meuse.press(meuse.dock.undo)
    assert message not in meuse.says(step) and meuse.dock.plots.page.isVisible()


def test_it_fits_the_screen_and_every_control_has_a_tooltip(meuse):
    window = meuse.iface.mainWindow()
    assert (window.width(), window.height()) == (1366, 768)
    assert meuse.iface.mapCanvas().width() > 450
    for title in meuse.dock.panels:
        panel = meuse.step(title)
        groups = panel.findChildren(QgsCollapsibleGroupBoxBasic)
        for group in groups:
            group.setCollapsed(False)
        meuse.wait()
        assert panel.horizontalScrollBar().maximum() == 0, title
        for widget in panel.widget().findChildren((QAbstractButton, QComboBox, QLineEdit)):
            owners = (widget, widget.parent(), widget.parent().parent())
            is_fold = widget.objectName() == "collapseButton"
            assert is_fold or not widget.isVisible() or any(owner.toolTip() for owner in owners), (
                title,
                widget,
            )
        for label in panel.findChildren(QLabel):
            if label.isVisible() and not label.wordWrap():
                assert label.width() >= label.sizeHint().width(), label.text()
        for group in groups:
            group.setCollapsed(True)


def test_the_wheel_changes_no_setting_and_tab_reaches_the_table(meuse):
    box, state = meuse.step("Data").controls["non_detects"].widget, meuse.session.state
    where, still = QPointF(5, 5), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    turn = QPoint(), QPoint(0, -120), *still, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(box, QWheelEvent(where, where, *turn))
    assert meuse.session.state == state

    panel = meuse.step("Variogram")
    widget, visited = meuse.dock.steps.tabBar(), []
    while widget is not panel.fit:
        visited.append(widget := widget.nextInFocusChain())
    assert panel.table.edits["1.range"] in visited
