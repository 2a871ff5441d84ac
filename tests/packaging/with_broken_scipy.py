"""Run by QGIS at its start: try the menu and the toolbox, and write down what they say."""

import json
import os
import sys
import traceback
from pathlib import Path

import processing
from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface, plugins


def main():
    said = {"tracebacks": []}
    sys.excepthook = lambda kind, error, trace: said["tracebacks"].append(repr(error))
    try:
        plugins["sillmark"].actions[0].trigger()
        said["menu"] = iface.messageBar().currentItem().text()
        registry = QgsApplication.processingRegistry()
        registry.algorithmById("sillmark:krige").shortDescription()  # the tooltip
        said["toolbox"] = registry.createAlgorithmById("sillmark:krige").canExecute()[1]
        processing.run("sillmark:krige", {})
    except QgsProcessingException as error:
        said["script"] = str(error)
    except Exception:
        said["tracebacks"].append(traceback.format_exc())
    Path(os.environ["SAID"]).write_text(json.dumps(said))
    os._exit(0)


QTimer.singleShot(0, main)
