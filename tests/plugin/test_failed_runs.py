"""A run that fails or is cancelled leaves no partial file, and destroys no earlier one."""

import os
import resource
import signal
import sqlite3
from contextlib import closing, contextmanager

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import Qt

from tests.layers import MEUSE, MEUSE_MODEL, Log, Raster, point_layer, run
from tests.situations import SITE

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL}
OUTPUTS = [
    ("krige", "ESTIMATE", "map.tif"),
    ("validate", "OUTPUT", "table.csv"),
    ("validate", "OUTPUT", "table.gpkg"),
    ("validate", "OUTPUT", "table.shp"),
    ("fit", "OUTPUT", "model.json"),
]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def full_disk(size):
    """No file can grow past `size` bytes, which fails a write just as a full disk does."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.getsignal(signal.SIGXFSZ)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("algorithm, key, name", OUTPUTS)
def test_a_full_disk(algorithm, key, name, tmp_path):
    options = {**ZINC, key: tmp_path / name, "CELL_SIZE": 40, "METHOD": "wls", "TRANSFORM": "log"}
    run(algorithm, **options)
    before = contents(tmp_path)
    room = max(map(len, before.values())) * 2 // 3
    with full_disk(room), pytest.raises(QgsProcessingException, match="cannot be written"):
        run(algorithm, **options)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("algorithm, key, name", OUTPUTS)
def test_a_folder_that_cannot_be_written(algorithm, key, name, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run(algorithm, **ZINC, METHOD="wls", **{key: tmp_path / "file" / name})


class Interfering(Log):
    """Does something once the run is half done."""

    def __init__(self, action, after=50):
        super().__init__()
        self.progressChanged.connect(
            lambda share: share >= after and action(self), Qt.ConnectionType.DirectConnection
        )


def test_a_cancelled_map(tmp_path):
    options = {**ZINC, "ESTIMATE": tmp_path / "e.tif", "VARIANCE": tmp_path / "v.tif"}
    run("krige", **options, CELL_SIZE=100)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("krige", Interfering(Log.cancel), **options)
    assert contents(tmp_path) == before


def test_a_layer_edited_and_removed_once_a_run_is_prepared(tmp_path):
    layer = point_layer(SITE)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("sillmark:validate")
    parameters = {"INPUT": layer.id(), "FIELD": "v", "MODEL": "4 spherical(200)"}
    expected = run("validate", **parameters)["RMSE"]
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    assert algorithm.prepare(parameters, context, Log())
    layer.dataProvider().truncate()
    QgsProject.instance().removeMapLayer(layer)
    assert algorithm.runPrepared(parameters, context, Log())["RMSE"] == expected


def test_a_loaded_raster_that_windows_will_not_replace(tmp_path, monkeypatch):
    path = tmp_path / "carte d'été" / "zinc é.tif"
    run("krige", **ZINC, CELL_SIZE=100, ESTIMATE=path)
    loaded, replace = QgsRasterLayer(str(path)), os.replace

    def as_on_windows(source, target):
        if str(target) == loaded.source():
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    done = run("krige", **ZINC, CELL_SIZE=50, ESTIMATE=path)
    assert done["ESTIMATE"].endswith("zinc é_2.tif") and "is in use" in done.warnings
    assert (Raster(path).transform[1], done.raster().transform[1]) == (100, 50)


def test_a_geopackage_with_pending_writes_is_not_replaced(tmp_path):
    path = tmp_path / "r.gpkg"
    run("validate", **ZINC, OUTPUT=path)
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.executescript("PRAGMA journal_mode=WAL; CREATE TABLE mine (a);")
        assert run("validate", **ZINC, OUTPUT=path)["OUTPUT"].endswith("r_2.gpkg")
    with closing(sqlite3.connect(path)) as other:
        assert other.execute("SELECT count(*) FROM mine").fetchone() == (0,)


@pytest.mark.parametrize(
    "content, message",
    [("{", "damaged"), ('{"format": "sillmark-model", "version": 7}', "newer Sillmark")],
)
def test_a_damaged_or_newer_model_file(content, message, tmp_path):
    (tmp_path / "m.json").write_text(content)
    with pytest.raises(QgsProcessingException, match=message):
        run("validate", **{**ZINC, "MODEL": tmp_path / "m.json"})


def test_outputs_that_make_no_sense(tmp_path):
    for outputs, message in [
        ({}, "No output"),
        ({"PROBABILITY": tmp_path / "p.tif"}, "THRESHOLD"),
        ({"ESTIMATE": tmp_path / "a.tif", "VARIANCE": tmp_path / "a.tif"}, "same file"),
        ({"ESTIMATE": tmp_path / "a.png"}, "GeoTIFF"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            run("krige", **ZINC, **outputs)
    assert not list(tmp_path.iterdir())
