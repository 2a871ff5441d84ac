"""Run inside QGIS, given ZIP, STARTUP and REPORT: "Install from ZIP", the example, and a map."""

import json
import os
import sys
import time
import traceback
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QTimer

given = globals()


def wait(workbench):
    while workbench.busy or QgsApplication.taskManager().countActiveTasks():
        QgsApplication.processEvents()
        time.sleep(0.01)


def walk():
    sys.modules["pyqtgraph"] = None  # so that a copy on this system cannot be imported
    was_there = "sillmark" in qgis.utils.available_plugins
    pyplugin_installer.instance().installFromZipFile(given["ZIP"])
    exec(given["STARTUP"])
    workbench = qgis.utils.plugins["sillmark"].workbench
    wait(workbench)
    workbench.dock.make_map.click()
    wait(workbench)
    layers = QgsProject.instance().mapLayers().values()
    return {
        "was_there": was_there,
        "enabled": QgsSettings().value("PythonPlugins/sillmark", False, bool),
        "folder": str(Path(sys.modules["sillmark"].__file__).parent),
        "layers": [Path(x.source().split("|")[0]).name for x in layers if x.isValid()],
    }


def leave(report):
    Path(given["REPORT"]).write_text(json.dumps(report))
    os._exit(0)


def fail(*error):
    leave("".join(traceback.format_exception(*error)))


# QGIS would show a traceback in a box, and wait for a click.
sys.excepthook = qgis.utils.showException = lambda *error, **_: fail(*error[:3])
QTimer.singleShot(0, lambda: leave(walk()))
