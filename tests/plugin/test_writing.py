"""How outputs reach the disk: together, with nothing stale beside them, and with text as text."""

import csv
import itertools
import os
import stat

import numpy as np
import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QThread, qInstallMessageHandler

from sillmark.core import SillmarkError
from sillmark.plugin.crs import Crs
from sillmark.plugin.read.features import is_null
from sillmark.plugin.threads import run_on_thread
from sillmark.plugin.write.batch import Batch
from sillmark.plugin.write.tables import table_of, write_to_file
from tests.layers import MEUSE, MEUSE_MODEL, point_layer, run

ZINC = {"INPUT": MEUSE, "FIELD": "zinc", "MODEL": MEUSE_MODEL}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def wells(*values):
    points = np.array([(value, 0.0) for value in values])
    return table_of("Wells", {"v": values}, points=points, crs=Crs("EPSG:32631"))


def write(tables, files=()):
    with Batch() as batch:
        for path, table in tables.items():
            write_to_file(path, table, QgsProcessingContext(), batch)
        for path in files:
            batch.write(path, os.urandom(8))
        return batch.commit()


def fail_to_move(monkeypatch, fails, error=OSError):
    """Make each move fail whose number, counted from 0, `fails` accepts."""
    replace, count = os.replace, itertools.count()

    def failing(source, target):
        if source != target and fails(next(count)):
            raise error(5, "Input/output error")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)


def test_whichever_move_fails_all_earlier_files_are_back(tmp_path, monkeypatch):
    shapefile, files = tmp_path / "a.shp", [tmp_path / "b.html", tmp_path / "new.pdf"]
    write({shapefile: wells(1, 2)}, files[:1])
    (tmp_path / "a.qix").write_text("index")
    before = contents(tmp_path)
    for failing in range(2 * len(before)):  # each goes aside, and as many new ones come
        with monkeypatch.context() as patch, pytest.raises(SillmarkError, match="unchanged"):
            fail_to_move(patch, failing.__eq__)
            write({shapefile: wells(3)}, files)
        assert contents(tmp_path) == before


def test_an_interrupt_puts_the_earlier_file_back(tmp_path, monkeypatch):
    (path := tmp_path / "a.html").write_text("earlier")
    fail_to_move(monkeypatch, lambda number: number == 1, KeyboardInterrupt)
    with pytest.raises(KeyboardInterrupt):
        write({}, [path])
    assert contents(tmp_path) == {"a.html": b"earlier"}


def test_an_earlier_file_that_cannot_be_moved_back_is_kept_and_named(tmp_path, monkeypatch):
    (path := tmp_path / "a.html").write_text("earlier")
    fail_to_move(monkeypatch, lambda number: number > 0)
    with pytest.raises(SillmarkError, match="could not be moved back") as failure:
        write({}, [path])
    (kept,) = tmp_path.glob("*/*/a.html")
    assert kept.read_text() == "earlier" and str(kept) in str(failure.value)


def test_a_table_that_fails_spares_the_rasters_of_the_same_run(tmp_path):
    options = {**ZINC, "THRESHOLD": 500, "CELL_SIZE": 200, "REALIZATIONS": 20}
    (raster := tmp_path / "p.tif").write_text("earlier")
    (blocked := tmp_path / "file").touch()
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run("decide", **options, PROBABILITY=raster, ZONES=blocked / "zones.gpkg")
    assert contents(tmp_path) == {"p.tif": b"earlier", "file": b""}


def test_stale_sidecars_go_and_other_files_stay(tmp_path):
    stale = ["a.qix", "a.SBN", "a.sbx", "a.prj", "a.shp.xml", "a.tif.aux.xml", "a.tif.ovr"]
    others = ["a.qml", "a.csv", "a.b.qix", "ab.qix"]
    for name in stale + others:
        (tmp_path / name).write_text("earlier")
    without_crs = table_of("Wells", {"v": [1]}, points=np.zeros((1, 2)))
    write({tmp_path / "a.shp": without_crs}, [tmp_path / "a.tif"])
    assert {name for name, data in contents(tmp_path).items() if data == b"earlier"} == {*others}


def test_a_shapefile_with_one_part_in_use_stays_whole(tmp_path, monkeypatch):
    path, other, replace = tmp_path / "a.shp", tmp_path / "a_2.shp", os.replace
    write({path: wells(1, 2)})
    before = contents(tmp_path)

    def as_on_windows(source, target):
        if tmp_path / "a.dbf" in (source, target):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", as_on_windows)
    actual = write({path: wells(3), other: wells(4, 5, 6)})
    assert actual == {path: tmp_path / "a_3.shp", other: other}
    assert before.items() <= contents(tmp_path).items()
    assert [QgsVectorLayer(str(file)).featureCount() for file in actual.values()] == [1, 3]


def test_a_folder_is_never_replaced(tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(SillmarkError, match="it is a folder"):
        write({tmp_path / "a.csv": wells(1)})


def test_drafts_are_as_open_to_others_as_any_new_folder(tmp_path):
    (plain := tmp_path / "plain").mkdir()
    with Batch() as batch:
        folder = batch.draft(tmp_path / "a.tif").parent
        assert stat.S_IMODE(folder.stat().st_mode) == stat.S_IMODE(plain.stat().st_mode)
    assert list(tmp_path.iterdir()) == [plain]


def test_a_table_takes_its_types_from_its_columns(tmp_path):
    columns = {
        "count": [np.int64(1), None],
        "mean": np.array([np.nan, 0.5]),
        "mixed": [1, 2.5],
        "result": ["<5", np.nan],
        "above": np.array([True, False]),
    }
    table = table_of("Wells", columns, points=np.array([(1, 2, 3), (4, 5, 6)]))
    write({tmp_path / "a.gpkg": table})
    features = list(QgsVectorLayer(str(tmp_path / "a.gpkg")).getFeatures())
    rows = [[None if is_null(f[name]) else f[name] for name in columns] for f in features]
    assert repr(rows) == repr([[1, None, 1.0, "<5", 1], [None, 0.5, 2.5, None, 0]])
    assert features[1].geometry().constGet().z() == 6
    with pytest.raises(ValueError, match="differ in length"):
        table_of("Wells", {"a": [1], "b": [1, 2]})


@pytest.mark.parametrize("name, mark", [("a.csv", "'"), ("a.gpkg", "")])
def test_formulas_are_marked_as_text_in_a_csv_alone(name, mark, tmp_path):
    texts = ["=1+1", "@A1", "<0.05", "-2"]
    rows = [(180000, 331000, text) for text in texts]
    targets = point_layer(rows, crs="EPSG:28992", fields="@note:string")
    done = run("predict", **ZINC, TARGETS=targets, OUTPUT=tmp_path / name)
    if mark:
        with open(tmp_path / name, newline="", encoding="utf-8-sig") as file:
            cells = [row["'@note"] for row in csv.DictReader(file)]
    else:
        cells = done.column("@note")
    assert cells == [f"{mark}=1+1", f"{mark}@A1", "<0.05", "-2"]


def test_work_on_a_thread_has_a_large_stack_and_gives_its_error():
    assert run_on_thread(lambda: QThread.currentThread().stackSize()) >= 8 * 2**20
    with pytest.raises(ZeroDivisionError):
        run_on_thread(lambda: 1 / 0)


def test_qt_has_no_complaint_while_a_pdf_is_drawn(tmp_path):
    said = []
    before = qInstallMessageHandler(lambda kind, context, text: said.append(text))
    try:
        run("report", **ZINC, CELL_SIZE=200, PDF=tmp_path / "r.pdf")
    finally:
        qInstallMessageHandler(before)
    assert (tmp_path / "r.pdf").read_bytes().startswith(b"%PDF")
    assert not [text for text in said if "thread" in text.lower()]
