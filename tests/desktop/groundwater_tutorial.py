"""The manual's second tutorial, step by step. Its test and the screenshots both follow it."""

import numpy as np
import qgis.utils
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from sillmark.ui.widgets.round_slider import RoundSlider


def turn_to(user, title):
    panel = user.step("Wells")
    panel.tabs.setCurrentIndex([part.title for part in panel.parts].index(title))
    user.wait()
    return panel.part


def click_well(user, name):
    found, marks = user.session.value("well_trends"), qgis.utils.plugins["sillmark"].wells.marks
    at = marks.well_pixels(found)[found.trends.index(found.of(name))]
    canvas = user.iface.mapCanvas().viewport()
    QTest.mouseClick(
        canvas, Qt.MouseButton.LeftButton, pos=QPoint(*np.round(at).astype(int).tolist())
    )
    user.wait()


def follow(user, look=lambda name, widget: None):
    """`look` is called at each picture. Gives the layers that were made, by name."""
    window, slider = user.iface.mainWindow(), user.dock.findChild(RoundSlider).slider
    user.menu("Open the groundwater example")
    user.session.set(folder=str(user.folder))
    user.wait()
    slider.setValue(0)
    user.wait()

    trends = turn_to(user, "Trends")
    user.enter("Wells", "threshold", "20000")
    click_well(user, "USGS 85")
    look("wells_trends", window)
    plume = turn_to(user, "Plume")
    look("wells_plume", window)
    levels = turn_to(user, "Water levels")
    look("wells_levels", window)

    made = user.press(levels.add_levels)
    turn_to(user, "Plume")
    made |= user.press(plume.add_plume)
    turn_to(user, "Trends")
    return made | user.press(trends.add_trends)
