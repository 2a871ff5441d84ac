"""Seeing the data, comparing models, and exchanging them."""

import csv

import numpy as np
import pytest
from qgis.core import QgsProject
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QFileDialog

from sillmark.core.fitting.least_squares import weighted_error
from tests.layers import Raster, point_layer
from tests.mouse import LEFT, choose, click, drag, drag_handle, wait_until


def more(user, start):
    """Pick an entry of the More menu, and give the window that it opens, if any."""
    panel = user.step("Variogram")
    (action,) = [a for a in panel.more.menu().actions() if a.text().startswith(start)]
    action.trigger()
    user.wait()
    return next((w for w in panel.findChildren(QDialog) if w.isVisible()), None)


def click_row(table, row):
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(row, 0)).center())


def test_dragging_on_the_variogram_map_needs_no_new_pairing(meuse):
    view, pairs = meuse.view("Variogram map"), meuse.session.value("pairs")
    plot = view.map

    def curves_have_followed():
        assert view.plot.directions[0].curve.azimuth == pytest.approx(135, abs=2)

    drag_handle(plot, plot.panel, plot.direction_handle, (1200, -1200), midway=curves_have_followed)
    drag_handle(plot, plot.panel, plot.tolerance_handle, (1800, 0))
    assert view.plot.directions[0].curve.direction.tolerance == pytest.approx(45, abs=2)
    drag_handle(plot, plot.panel, plot.axis_handles[0][0], (-700, -1212))
    structure = meuse.model.structures[0]
    assert (*structure.ranges, structure.azimuth) == pytest.approx((1400, 900, 30), rel=0.06)
    assert meuse.session.value("pairs") is pairs


def test_the_cloud_finds_an_outlier_which_is_left_out_on_the_record_and_put_back(user):
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.uniform(0, 100, (60, 2)) + [5e5, 5e6], rng.normal(10, 1, 60)])
    rows[17, 2] = 40
    user.pick(point_layer(rows), "v")
    user.use_model("none: 1 nugget + 1 spherical(30)")
    view = user.view("Cloud")
    drag(view.plot, view.plot.panels[0], (60, 200), (1, 560))
    pairs = user.workbench.overlay.shown.pairs
    assert len(pairs) > 5 and all(17 in pair for pair in pairs)
    user.press(view.leave_out)
    assert user.session.samples.values.max() < 20 and "by your choice (id 18)" in user.says("Data")
    assert (
        '"EXCLUDED": [18]'
        in Raster(user.make_map()["v estimate"].source()).metadata["SILLMARK_SETTINGS"]
    )
    user.step("Data").put_back.click()
    user.wait()
    assert len(user.session.samples) == 60


def test_one_click_adopts_a_compared_model(meuse):
    window = more(meuse, "Compare")
    rows = meuse.session.value("comparison")
    assert window.table.rowCount() == len(rows) > 8
    click_row(window.table, 5)
    meuse.wait()
    assert meuse.model == rows[5].model and meuse.session.value("comparison") is rows
    assert meuse.session.value("score").rmse == pytest.approx(rows[5].rmse)
    window.close()


def shown(plot):
    return plot.directions[0].empirical, plot.model


def test_stages_and_practice(meuse):
    window = more(meuse, "Fit in stages")
    wait_until(lambda: window.table.rowCount() == 3)
    click_row(window.table, 2)
    click(window.adopt)
    assert len(meuse.model.structures) == 2 and meuse.model.transform == "log"

    choose(window.source, "Practice")
    wait_until(lambda: "made-up" in window.plot.panels[0].getAxis("left").labelText)
    points = window.plot.table["semivariance"]
    assert not window.plot.directions[0].reference.isVisible()
    assert not window.table.isVisible() and weighted_error(*shown(window.plot)) > 0.3
    window.reveal.click()
    wait_until(lambda: window.table.isVisible() and window.table.rowCount() == 3)
    assert window.plot.directions[0].reference.isVisible()
    assert window.truth.text() == "0.1 nugget + 0.3 spherical(0.1) + 0.45 spherical(0.55)"
    click(window.resample)
    wait_until(lambda: not np.array_equal(window.plot.table["semivariance"], points))
    window.close()


def test_a_gslib_block_goes_out_and_comes_back_on_the_same_scale(meuse):
    before = meuse.model
    more(meuse, "Copy as a GSLIB")
    assert "It is for ln zinc" in meuse.told()
    meuse.use_model("log: 1 nugget")
    more(meuse, "Paste")
    assert meuse.model == before
    QApplication.clipboard().setText("<b>no model</b>")
    more(meuse, "Paste")
    assert meuse.model == before and "&lt;b&gt;" in meuse.told()


def test_validation_by_blocks_and_its_residual_layer(meuse):
    singly = meuse.session.value("score").rmse
    meuse.enter("Validate", "withhold", "Spatial blocks")
    score = meuse.session.value("score")
    assert score.rmse > singly
    layer = meuse.press(meuse.step("Validate").residuals)["zinc residuals"]
    assert [f["residual"] for f in layer.getFeatures()] == pytest.approx(score.residual)
    assert QgsProject.instance().layerTreeRoot().findLayers()[0].layer() is layer


def test_every_plot_is_saved_as_an_image_and_as_numbers(meuse, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "plot"), ""))
    area = meuse.dock.plots
    for title in ("Variogram", "Variogram map", "Cloud", "Histogram", "Cross-validation"):
        meuse.view(title)
        for action in area.export.menu().actions():
            action.trigger()
        image = QImage(str(tmp_path / "plot.png"))
        across = {image.pixel(x, image.height() // 2) for x in range(image.width())}
        assert image.width() > 1000 and len(across) > 5, title
        with open(tmp_path / "plot.csv", encoding="utf-8-sig") as file:
            header, *rows = csv.reader(file)
        assert len(header) >= 3 and np.isfinite([float(row[-1]) for row in rows]).sum() > 10, title
