"""The statistic that lies on top, in the preview and on the map."""

import numpy as np
import processing
from qgis.core import QgsProject

from tests.layers import point_layer
from tests.mouse import pause
from tests.plugin.test_common_sense import site


def shown_results():
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [node.name() for node in nodes if node.isVisible() and node.name() != "samples"]


def test_skewed_results_are_drawn_by_their_median(user):
    user.pick(site("wells24"), "v")
    assert user.workbench.overlay.shown.preview.title == "v median"
    assert user.workbench.overlay.shown.preview.legend.entries[0][0] == "≤ 0.5"
    assert "shows the median" in user.says("Map")
    assert len(user.dock.plots.page.plot.limits.others) > 1
    layers = user.make_map()
    assert "v estimate" in layers and shown_results() == ["v contours", "v median"]
    assert layers["v median"].renderer().legendSymbologyItems()[0][0] == "≤ 0.5"


def test_so_they_are_after_a_toolbox_run(user, tmp_path):
    outputs = {name: str(tmp_path / f"{name}.tif") for name in ("ESTIMATE", "VARIANCE")}
    given = {"INPUT": site("wells24"), "FIELD": "v", "CELL_SIZE": 10, **outputs}
    processing.runAndLoadResults("sillmark:krige", given)
    pause()
    names = [node.name() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    assert shown_results() == ["v median"] and names.index("v median") < names.index("v estimate")


def test_with_no_pattern_the_results_are_shown_with_the_sites_mean(user):
    rng = np.random.default_rng(1)
    rows = np.column_stack([rng.uniform(0, 100, (60, 2)) + [5e5, 5e6], rng.normal(10, 1, 60)])
    user.pick(point_layer(rows), "v")
    assert np.isnan(user.workbench.overlay.shown.preview.image).all()
    found = user.session.value("no_pattern")
    assert abs(found.mean - rows[:, 2].mean()) < 0.1 < found.ucl - found.mean < 0.5
    assert "no spatial pattern" in user.says("Map")
    user.make_map()
    assert shown_results() == ["v results"]
