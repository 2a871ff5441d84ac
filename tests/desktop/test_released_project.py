"""A project that release 0.1.0 saved opens whole, and gives the map that it gave then."""

import json
import shutil

import numpy as np
import pytest
from qgis.core import QgsProject

from tests.layers import Raster
from tests.support import DATA

MODEL = "5000 nugget + 120000 spherical(900)"
SETTINGS = {
    "field": "zinc",
    "model": MODEL,
    "locked": ("nugget",),
    "threshold": 500,
    "floor": 200,
    "cell_size": 200,
}


def test_a_project_saved_by_0_1_0(user):
    folder = shutil.copytree(DATA / "formats" / "project_v1", user.folder / "moved")
    project = QgsProject.instance()
    assert project.read(str(folder / "site.qgs"))
    user.wait()

    state = user.session.state
    assert {name: state[name] for name in SETTINGS} == SETTINGS
    assert project.mapLayer(state["input"]).name() == "samples"
    assert project.mapLayer(state["boundary"]).name() == "boundary"
    assert str(user.model) == MODEL
    values = user.session.samples.values
    assert len(values) == 38 and 1548 not in values  # of 39, the highest was left out

    then = json.loads((folder / "estimate.json").read_text())
    now = Raster(user.make_map()["zinc estimate"].source())
    assert now.transform == pytest.approx(then["transform"])
    assert now.cells == pytest.approx(np.array(then["cells"], dtype=float), abs=0.01, nan_ok=True)
