"""From a delivery and its limits to the worst analyte's figure, and the table's own controls."""

from unittest.mock import patch

import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsLayoutItemLabel, QgsProject
from qgis.PyQt.QtCore import Qt, QThreadPool
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from sillmark.core.workflow.settings.importing import ImportSettings
from sillmark.core.workflow.state import State
from sillmark.plugin.about import EXAMPLE
from tests.desktop.tutorial import picking
from tests.layers import point_layer
from tests.mouse import LEFT, click, pause, type_into, wait_until

IN_DIALOGS = {"browse": 1, "the delivery": 1, "a CRS, searched for": 3, "the limits": 1}
"""The clicks to and in QGIS's own dialogs, which the test answers without opening them."""


def import_example(user, crs):
    plugin = qgis.utils.plugins["sillmark"]
    click(user.iface.pluginToolBar().widgetForAction(plugin.actions[1]))
    window = plugin.importer.window
    type_into(window.form.file.lineEdit(), str(EXAMPLE / "meuse_lab_results.csv"))
    window.form.crs.setCrs(Crs(crs))
    wait_until(lambda: not window.job.busy)
    (layer,) = user.press(window.start).values()
    window.state = ImportSettings()
    return layer


def test_from_a_delivery_and_limits_to_a_figure_of_the_worst_analyte(user):
    limits = user.folder / "limits.csv"
    limits.write_text("analyte,limit,unit\nCd,10,mg/kg\nPb,0.1,g/kg\nZinc,900,mg/kg\n")
    QgsProject.instance().setFileName(str(user.folder / "site.qgz"))
    with patch.object(QTest, "mouseClick", side_effect=QTest.mouseClick) as sent, picking(limits):
        import_example(user, "EPSG:28992")
        user.press(user.dock.panel.read)
        user.press(user.dock.panel.figure)
    assert sent.call_count == 4 and sent.call_count + sum(IN_DIALOGS.values()) <= 10
    assert (user.session.state["field"], user.session.state["threshold"]) == ("Lead", 100)
    assert (user.folder / "sillmark" / "Lead_figure.pdf").read_bytes().startswith(b"%PDF")
    wait_until(user.iface.openLayoutDesigners)
    (designer,) = user.iface.openLayoutDesigners()
    labels = [item for item in designer.layout().items() if isinstance(item, QgsLayoutItemLabel)]
    words = " ".join(label.text() for label in labels)
    assert "Lead" in words and "28992" in words
    designer.close()


def test_an_imported_layer_keeps_its_crs_once_the_threads_of_qgis_end(user):
    """They end after half a minute of rest. No other test may have used this CRS."""
    layer = import_example(user, "EPSG:31370")
    QThreadPool.globalInstance().waitForDone()
    pause(0.2)
    assert "Lambert" in layer.crs().toWkt(Crs.WktVariant.WKT_PREFERRED_GDAL)


def test_limits_are_pasted_typed_and_kept_and_a_click_maps_an_analyte(user):
    rows = [
        (x, y, 10 + x, 10 + y, "<1", 5 + x / 10) for x in (0.0, 40.0, 90.0) for y in (0.0, 60.0)
    ]
    layer = point_layer(rows, fields="lead:double zinc:double mercury:string copper:double")
    user.dock.pick_layer(layer.id())
    user.wait()
    session, panel, table = user.session, user.dock.panel, user.dock.plots.page.table
    QApplication.clipboard().setText("Pb\t40\nZn\t10\nHg\t0.5")
    user.press(panel.paste)
    assert table.analytes == ["zinc", "lead", "mercury", "copper"]
    assert (session.state["field"], session.state["threshold"]) == ("zinc", 10)
    assert sorted(user.workbench.ratio_overlay.shown.classes) == [1, 2, 3, 3, 3, 3]

    cell = table.visualRect(table.model().index(1, 0))
    QTest.mouseClick(table.viewport(), LEFT, pos=cell.center())
    user.wait()
    assert (session.state["field"], session.state["threshold"]) == ("lead", 40)
    QTest.keyClick(table, Qt.Key.Key_7)
    QTest.keyClicks(editor := table.indexWidget(table.currentIndex()), "5")
    QTest.keyClick(editor, Qt.Key.Key_Return)
    wait_until(lambda: session.state["threshold"] == 75, 30)
    user.wait()
    assert session.value("screening").row("lead").above == 2
    stored = State.from_json(QgsProject.instance().readEntry("sillmark", "state")[0])
    assert stored["limits"] == "Zn = 10; Hg = 0.5; lead = 75"

    session.set(folder=str(user.folder), realizations=20, cell_size=10.0)
    made, root = user.press(panel.footprint), QgsProject.instance().layerTreeRoot()
    shown = {name for name, own in made.items() if root.findLayer(own).isVisible()}
    assert shown == {"Worst ratio to a limit", "Probability that any limit is exceeded"}
    assert panel.summary.text().startswith("At least one limit is exceeded on")
    assert "may hide mercury" in user.says("Screen") and user.workbench.overlay.shown.site is None
    user.step("Map")  # lead lies on a plane, so its model runs far above the plotted residuals
    user.wait()
    assert user.workbench.overlay.shown.opaque
