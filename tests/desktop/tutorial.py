"""The manual's tutorial, step by step. The walk's test and the screenshots both follow it."""

from unittest.mock import patch

import qgis.utils
from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsProject, QgsVectorLayer
from qgis.PyQt.QtWidgets import QFileDialog

from sillmark.plugin.about import EXAMPLE
from tests.mouse import click, pause, type_into, wait_until


def add_outline(file, name):
    layer = QgsVectorLayer(str(EXAMPLE / file), name)
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"style": "no"}))
    QgsProject.instance().setCrs(layer.crs())
    QgsProject.instance().addMapLayer(layer)


def unfold(user, box):
    if box.isCollapsed():
        click(box.findChild(type(user.dock.undo), "collapseButton"))
    pause(0.1)
    user.dock.panel.verticalScrollBar().setValue(box.y())
    user.wait()


def picking(path):
    """While it is entered, any file dialog answers with this path."""
    return patch.object(QFileDialog, "getOpenFileName", return_value=(str(path), ""))


def follow(user, look=lambda name, widget: None):
    """`look` is called at each picture. Gives the layers that were made, by name."""
    dock, project = user.dock, QgsProject.instance()
    add_outline("meuse_boundary.geojson", "boundary")
    add_outline("meuse_parcels.geojson", "parcels")
    assert project.write(str(user.folder / "site.qgz"))

    user.menu("Import lab results…")
    window = qgis.utils.plugins["sillmark"].importer.window
    type_into(window.form.file.lineEdit(), str(EXAMPLE / "meuse_lab_results.csv"))
    window.form.crs.setCrs(QgsCoordinateReferenceSystem("EPSG:28992"))
    wait_until(lambda: not window.job.busy)
    look("import", window)
    made = user.press(window.start)

    with picking(EXAMPLE / "meuse_made_up_limits.csv"):
        user.press(dock.panel.read)
    user.enter("Map", "boundary", "boundary")
    screen = user.step("Screen")
    user.wait()
    look("screen", user.iface.mainWindow())
    made |= user.press(screen.footprint)
    look("footprint", user.iface.mainWindow())
    project.layerTreeRoot().findGroup("Footprint of all limits").setItemVisibilityChecked(False)

    user.step("Variogram")
    user.wait()
    look("variogram", user.iface.mainWindow())
    user.step("Validate")
    user.wait()
    look("validate", dock)

    decide = user.step("Decide")
    user.wait()
    look("decide", user.iface.mainWindow())
    made |= user.press(decide.add_zones)
    unfold(user, decide.units)
    user.enter("Decide", "units", "parcels")
    user.enter("Decide", "unit_name_field", "name")
    made |= user.press(decide.test_units)
    assert "Cadmium: decision units" in made, user.told()
    decide.units.setCollapsed(True)

    unfold(user, decide.plan.box)
    user.enter("Decide", "count", "10")
    made |= user.press(decide.plan.add_plan)
    look("plan", user.iface.mainWindow())
    decide.plan.box.setCollapsed(True)
    user.press(decide.report)
    assert project.write()
    return made
