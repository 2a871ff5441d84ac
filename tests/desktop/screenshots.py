"""Takes the manual's pictures: `make screenshots`."""

import tempfile
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QImage
from qgis.PyQt.QtWidgets import QDockWidget

from tests.desktop import groundwater_tutorial, walker_lake
from tests.desktop.tutorial import follow
from tests.desktop.user import User
from tests.mouse import pause
from tools import ROOT

WIDEST = 900
"""What the manual's window shows without scrolling."""


def look(name, widget, width=WIDEST):
    user.iface.messageBar().clearWidgets()
    pause(1.5)
    image = widget.grab().toImage()
    if image.width() > width:
        image = image.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    assert image.save(str(ROOT / "docs" / "images" / f"{name}.png"), quality=0)


with tempfile.TemporaryDirectory() as folder:
    user = User(Path(folder))
    user.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    user.menu("Open the example")
    user.use_model("log: 1 spherical(800, 400, azimuth=35) + 1 spherical(4000, 1000, azimuth=35)")
    for name in ("1.range", "1.azimuth", "2.range", "2.azimuth"):
        user.dock.panel.table.edits[name].actions()[0].trigger()  # its padlock
    user.enter("Variogram", "method", "Weighted least squares")
    user.press(user.dock.panel.fit)
    user.session.set(classed=True)
    user.make_map()
    look("example", user.iface.mainWindow(), 1366)
    QgsProject.instance().clear()
    walker_lake.pick_samples(user)
    window = walker_lake.large_window(user)
    walker_lake.fit_by_eye(user, window)
    look("variography", window)
    window.close()
    QgsProject.instance().clear()
    follow(user, look)
    QgsProject.instance().clear()
    groundwater_tutorial.follow(user, look)
