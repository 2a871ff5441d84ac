"""The measurements of bench_dock.py, which run inside QGIS."""

import sqlite3
import struct
import tempfile
import time
from pathlib import Path

import numpy as np
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorFileWriter, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QEventLoop, QPointF, QTimer
from qgis.PyQt.QtWidgets import QApplication

from tests.benchmarks.harness import WALKER_MODEL, show, walker_drawn
from tests.desktop.user import User
from tests.layers import point_layer
from tests.mouse import LEFT, NONE, click, pause, send, settle


def until(condition):
    """Run the event loop. The seconds that it took, and the longest that the GUI was held up."""
    loop, timer, ticks = QEventLoop(), QTimer(), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if condition():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start(2)
    loop.exec()
    return ticks[-1] - ticks[0], np.diff(ticks).max()


def dragging(user, count, model=None):
    """With no model, the drag starts from the automatic one."""
    samples = walker_drawn(count)
    QgsProject.instance().clear()
    user.pick(point_layer(np.column_stack([samples.coordinates, samples.values])), "v")
    if model:
        user.use_model(model)
    plot, session = user.dock.plots.page.plot, user.session
    panel = plot.directions[0]
    settle(plot, panel.item)
    start = panel.item.getViewBox().mapViewToScene(panel.handles[0].pos())
    send(plot, QEvent.Type.MouseMove, start, NONE, NONE)
    send(plot, QEvent.Type.MouseButtonPress, start, LEFT, LEFT)
    redraws, results = [], []
    for step in range(10, 50):
        pause(0.05)
        before, begun = session.model, time.perf_counter()
        send(plot, QEvent.Type.MouseMove, start + QPointF(3 * step - 20, -step / 2), NONE, LEFT)
        QApplication.processEvents()
        redraws.append(time.perf_counter() - begun)
        until(lambda: not session.doing)
        results.append(time.perf_counter() - begun)
        assert session.model != before
    send(plot, QEvent.Type.MouseButtonRelease, start, LEFT, NONE)
    user.wait()
    yield f"A drag with {count} samples: curves redrawn (median)", np.median(redraws), 0.016
    yield "The same: preview and score (median)", np.median(results), 0.15


def picking(user, count):
    """From the click on a field. Each layer has a second field, to leave for and come back from."""
    samples, session = walker_drawn(count), user.session
    rows = np.column_stack([samples.coordinates, samples.values, np.sqrt(samples.values)])
    QgsProject.instance().clear()
    layer = point_layer(rows, fields="v:double w:double")
    user.dock.pick_layer(layer.id())
    user.wait()

    def pick(field, condition):
        begun = time.perf_counter()
        user.dock.pick_field(field)
        until(condition)
        return time.perf_counter() - begun

    def drawn():
        return user.dock.plots.page.isVisible() and user.workbench.overlay.shown.preview

    working = time.process_time()
    first = pick("v", drawn)
    working = time.process_time() - working
    final = first + until(lambda: not session.needs_fit and session.value("map_preview"))[0]
    yield f"Picking a field of {count:,} samples: a first variogram and preview", first, 0.5
    yield "The same: processor time, on all threads", working, ""
    yield "The same: the automatic fit and its preview", final, ""
    user.wait()
    pick("w", lambda: not session.doing)
    yield "The same: going back to the field", pick("v", lambda: drawn() and not session.doing), 0.1


def large_layer(path, samples):
    """A GeoPackage, filled through SQLite since QGIS would take minutes."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.layerName, options.layerOptions = "samples", ["SPATIAL_INDEX=NO"]
    context = QgsProject.instance().transformContext()
    QgsVectorFileWriter.writeAsVectorFormatV3(point_layer([]), str(path), context, options)
    head = struct.pack("<2sBBiBI", b"GP", 0, 1, 32631, 1, 1)
    rows = zip((head + p.tobytes() for p in samples.coordinates), samples.values.tolist())
    with sqlite3.connect(path) as database:
        database.executemany("INSERT INTO samples (geom, v) VALUES (?, ?)", rows)
    layer = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), "many"))
    QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
    return layer


def a_million(user):
    QgsProject.instance().clear()
    layer, session = large_layer(user.folder / "many.gpkg", walker_drawn(10**6)), user.session
    pause(1)
    user.dock.pick_layer(layer.id(), "v")
    first, stall = until(lambda: session.model and session.empirical())
    settled, second_stall = until(lambda: not session.needs_fit and session.empirical())
    third_stall = until(lambda: not session.doing)[1]
    yield "A million samples: a variogram and a least-squares fit", first, 15.0
    yield "The same: the automatic fit", first + settled, ""
    session.set(folder=str(user.folder), cell_size=0.06)
    until(lambda: not session.doing)
    click(user.dock.make_map)
    (task,) = user.workbench.tasks
    last_stall = until(lambda: task.progress() > 35)[1]
    stalls = stall, second_stall, third_stall, last_stall
    yield "The same: longest stall of the window, mapping included", max(stalls), 0.1
    task.cancel()
    manager = QgsApplication.taskManager()
    yield "The same: cancelling the map", until(lambda: not manager.countActiveTasks())[0], 1.0


with tempfile.TemporaryDirectory() as folder:
    loading = float(qgis.utils.plugin_times["sillmark"].rstrip("s"))
    person = User(Path(folder))
    rows = [
        ("Loading the plugin, the first time", loading, 0.05),
        *(row for count in (60, 500, 2000) for row in picking(person, count)),
        *dragging(person, 40),
        *dragging(person, 500, WALKER_MODEL),
        *a_million(person),
    ]
    show(["In the QGIS window", "Seconds", "Target"], rows)
