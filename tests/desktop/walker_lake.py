"""Two anisotropic structures fitted to Walker Lake with the mouse, for a test and a picture."""

import numpy as np
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QToolButton

from tests.layers import point_layer
from tests.mouse import choose, click, drag_handle
from tests.support import table, xy


def pick_samples(user):
    rows = table("walker_samples.csv")
    layer = point_layer(np.column_stack([xy(rows), rows["V"]]), name="Walker Lake")
    user.pick(layer, "v")
    return layer


def large_window(user):
    click(user.dock.enlarge)
    user.wait()
    (window,) = [w for w in user.dock.findChildren(QDialog) if "Variography" in w.windowTitle()]
    return window


def fit_by_eye(user, window):
    """Towards the textbook's model: a short and a long spherical structure, both along 166°."""
    user.enter("Data", "transform", "None")
    user.step("Variogram")
    structures = window.panel.table
    while len(user.model.structures) > 1:
        user.press(structures.findChildren(QToolButton, "remove_2")[-1])
    choose(structures.findChildren(QComboBox, "family_1")[-1], "Spherical")
    user.wait()
    user.press(structures.findChildren(QToolButton, "add_structure")[-1])

    surface, plot = window.shape.page.map, window.plots.page.plot
    along = np.array([np.sin(np.radians(166)), np.cos(np.radians(166))])
    drag_handle(surface, surface.panel, surface.axis_handles[0][0], -100 * along)
    user.wait()
    for index, sill, ranges in ((0, 45_000, (110, 50)), (1, 30_000, (35, 20))):
        for panel, length in zip(plot.directions, ranges):
            drag_handle(plot, panel.item, panel.handles[index], (length, sill))
            user.wait()
    drag_handle(plot, plot.directions[0].item, plot.directions[0].nugget, (0, 22_000))
    user.wait()
