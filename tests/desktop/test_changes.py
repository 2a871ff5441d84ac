"""What the dock keeps, and what it renews, when the field or the layers change."""

import os
import re
import subprocess
from unittest import mock

import numpy as np
import pytest
from qgis.core import QgsProject, QgsRasterLayer, QgsSettings, QgsVectorFileWriter

from tests.layers import MEUSE_MODEL, Raster, point_layer, save_layer, write_raster
from tests.mouse import choose, wait_until
from tests.situations import SITE


def pick_field(user, name):
    choose(user.dock.field.widget, name)
    user.wait()


def test_each_field_has_its_own_floor_threshold_and_model(meuse):
    meuse.session.set(floor=100.0, threshold=500.0, cell_size=40.0)
    pick_field(meuse, "cadmium")
    state = meuse.session.state
    assert (state["floor"], state["threshold"], state["cell_size"]) == (None, None, 40)
    assert np.nanmax(Raster(meuse.make_map()["cadmium estimate"].source()).cells) < 30
    pick_field(meuse, "zinc")
    assert (meuse.session.state["floor"], meuse.session.state["threshold"]) == (100, 500)
    assert str(meuse.model) == MEUSE_MODEL


def test_an_edit_outdates_a_map_that_was_made_with_a_typed_model(user):
    layer = point_layer(SITE)
    user.pick(layer, "v")
    user.use_model("1 nugget + 3 spherical(40)")
    user.make_map()
    assert user.workbench.overlay.shown.preview is None
    layer.startEditing()
    layer.changeAttributeValue(1, 0, 30.0)
    user.wait()
    assert np.nanmax(user.workbench.overlay.shown.preview.image) > 15
    (group,) = QgsProject.instance().layerTreeRoot().findGroups()
    assert group.name() == "v: kriging (data changed since)"
    layer.rollBack()


def test_a_raster_that_is_rewritten_is_read_again(user, tmp_path):
    west, north = SITE[:, 0].min() - 100, SITE[:, 1].max() + 100
    cells, path = np.random.default_rng(0).uniform(size=(40, 40)), tmp_path / "drift.tif"
    write_raster(path, cells, west, north, 20, "EPSG:32631")
    raster = QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "drift"))
    user.pick(point_layer(SITE), "v")
    user.session.set(covariates=(raster.id(),))
    user.wait()
    before = user.session.samples.covariates
    for factor in (2, 3):
        new = write_raster(tmp_path / "new.tif", factor * cells, west, north, 20, "EPSG:32631")
        os.replace(new, path)
        wait_until(lambda: user.workbench.busy)
        user.wait()
        assert user.session.samples.covariates == pytest.approx(factor * before)


def test_the_same_sample_stays_out_when_a_shapefile_is_renumbered(user, tmp_path):
    layer = save_layer(point_layer(SITE), tmp_path / "site.shp")
    user.pick(layer, "v")
    user.use_model("1 nugget + 3 spherical(40)")
    user.session.exclude([7])
    user.wait()
    for deleted, kept, ids in ((2, (2, 7), (6,)), (6, (2, 7), ())):
        layer.startEditing()
        layer.deleteFeature(deleted)
        layer.commitChanges()
        user.wait()
        assert user.session.samples.values == pytest.approx(np.delete(SITE[:, 2], kept))
        assert user.session.state["excluded"] == ids
    assert "can no longer be found" in user.says("Data")


def test_zones_have_geometry_whatever_the_default_format(meuse):
    key, settings = "Processing/Configuration/DefaultOutputVectorLayerExt", QgsSettings()
    settings.setValue(key, QgsVectorFileWriter.supportedFormatExtensions().index("csv"))
    settings.setValue("qgis/configuration/default-output-vector-ext", "csv")
    try:
        meuse.session.set(folder=str(meuse.folder), threshold=500.0, cell_size=80.0)
        panel = meuse.step("Decide")
        meuse.wait()
        assert meuse.press(panel.add_zones)["zinc zones at 90 %"].isSpatial()
    finally:
        settings.remove(key)
        settings.remove("qgis/configuration/default-output-vector-ext")


def test_a_relative_folder_lies_beside_the_project(meuse):
    meuse.session.set(folder="maps", cell_size=80.0)
    assert not meuse.press(meuse.dock.make_map) and "Save the project" in meuse.told()
    QgsProject.instance().write(str(meuse.folder / "site.qgz"))
    meuse.press(meuse.dock.make_map)
    assert (meuse.folder / "maps" / "zinc_estimate.tif").exists()


def test_a_raster_can_be_added_by_url_after_the_dock_has_read_a_file(meuse, tmp_path):
    """An iterator that another thread dropped left a dead callback for GDAL's next request."""
    write_raster(tmp_path / "far.tif", np.ones((3, 3)), 0, 3, 1, "EPSG:32631")
    serve = ["python3", "-u", "-m", "http.server", "0", "--bind", "127.0.0.1"]
    with subprocess.Popen(serve, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as server:
        try:
            port = re.search(r"port (\d+)", server.stdout.readline())[1]
            with mock.patch.dict(os.environ, no_proxy="127.0.0.1"):
                assert QgsRasterLayer(f"http://127.0.0.1:{port}/far.tif", "far").width() == 3
        finally:
            server.kill()
