"""Three walks through the whole product, as a new user takes them."""

import json
import sys
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterString,
    QgsProject,
)

from sillmark.plugin.about import EXAMPLE
from tests import support
from tests.desktop.tutorial import follow
from tests.layers import Raster
from tests.mouse import click, wait_until
from tools.qgis_profile import Profile

AFTER_A_RESTART = """
import json, os, sys, qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer
assert QgsProject.instance().read({project!r})
workbench = qgis.utils.plugins["sillmark"].open_dock()

def answer():
    if not workbench.busy:
        layers = [x.name() for x in QgsProject.instance().mapLayers().values() if x.isValid()]
        session = workbench.session
        found = dict(layers=layers, model=str(session.model), state=session.state.to_json())
        with open({answer!r}, "w") as file:
            json.dump(found, file)
        os._exit(0)

timer = QTimer()
timer.timeout.connect(answer)
timer.start(100)
"""


def test_from_the_zip_to_a_map_in_two_clicks(user):
    assert "python/plugins/sillmark" in Path(sys.modules["sillmark"].__file__).as_posix()
    user.menu("Open the example")
    wait_until(user.dock.make_map.isEnabled)
    layers = user.press(user.dock.make_map)  # while the model is still being chosen
    assert "pyqtgraph" not in sys.modules
    raster, samples = Raster(layers["zinc estimate (mg/kg)"].source()), support.meuse()
    mapped = [raster.at(*point) for point in samples.coordinates]
    assert np.corrcoef(mapped, samples.values)[0, 1] > 0.9
    assert raster.metadata["SILLMARK_MODEL"] == str(user.model)


def test_from_a_laboratory_file_to_a_report_and_back_after_a_restart(user, plugin_zip):
    user.session.set(realizations=40, cell_size=40.0)  # to be quick
    made = follow(user)
    assert "21 non-detects" in user.says("Data")
    assert (user.session.state["field"], user.session.state["threshold"]) == ("Cadmium", 4)
    assert "No analyte matches 1 limit: Arsenic" in user.says("Screen")
    drivers = Raster(made["Analyte most likely to exceed"].source())
    names = json.loads(drivers.metadata["SILLMARK_CATEGORIES"])
    assert names[f"{drivers.at(180328, 331158):.0f}"] == "Made-up solvent"
    parcels = {f["name"]: f for f in made["Cadmium: decision units"].getFeatures()}
    assert parcels["Parcel C"]["ucl95_model_based"] > 4  # by the river
    assert parcels["Parcel D"]["zone"] == "clean"
    (plan,) = [layer for layer in made.values() if layer.source().endswith("plansamples.gpkg")]
    assert [feature["rank"] for feature in plan.getFeatures()] == list(range(1, 11))
    report = (user.folder / "sillmark" / "Cadmium_report.html").read_text(encoding="utf-8")
    assert (
        "Parcel C" in report and str(user.model) in report and "The report is ready" in user.told()
    )

    script, answer = user.folder / "restart.py", user.folder / "answer.json"
    project = QgsProject.instance().fileName()
    script.write_text(AFTER_A_RESTART.format(project=project, answer=str(answer)))
    assert Profile.install(plugin_zip, user.folder / "profile").desktop(script, timeout=200) == 0
    found = json.loads(answer.read_text())
    assert set(found["layers"]) == {"boundary", "parcels", *made}
    assert (found["model"], found["state"]) == (str(user.model), user.session.state.to_json())


def chain():
    """Import, fit and krige, with the analyte as the model's one input."""
    source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("chain")
    model.addModelParameter(
        QgsProcessingParameterString("analyte"), QgsProcessingModelParameter("analyte")
    )
    samples = {
        "INPUT": source.fromChildOutput("importresults", "OUTPUT"),
        "FIELD": source.fromModelParameter("analyte"),
    }
    steps = {
        "importresults": {"INPUT": str(EXAMPLE / "meuse_lab_results.csv"), "CRS": "EPSG:28992"},
        "fit": samples,
        "krige": {**samples, "MODEL": source.fromChildOutput("fit", "MODEL_TEXT"), "CELL_SIZE": 40},
    }
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"sillmark:{name}")
        child.setChildId(name)
        for key, value in values.items():
            value = value if isinstance(value, source) else source.fromStaticValue(value)
            child.addParameterSources(key, [value])
        if name == "krige":
            wanted = QgsProcessingModelOutput("map")
            wanted.setChildId(name)
            wanted.setChildOutputName("ESTIMATE")
            child.setModelOutputs({"map": wanted})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    return model


def test_a_model_runs_as_a_batch_over_four_analytes(user):
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    analytes, model = ("Cadmium", "Copper", "Lead", "Zinc"), chain()
    dialog = BatchAlgorithmDialog(model, user.iface.mainWindow())
    panel = dialog.mainWidget()
    panel.addRow(len(analytes) - panel.batchRowCount())
    for row, analyte in enumerate(analytes):
        panel.wrappers[row][0].setParameterValue(analyte, panel.processing_context)
        panel.tblParameters.cellWidget(row + 1, 1).setValue(str(user.folder / f"{analyte}.tif"))
    dialog.show()
    click(dialog.runButton())
    user.wait()
    dialog.close()
    for analyte in analytes:
        raster, samples = Raster(user.folder / f"{analyte}.tif"), support.meuse(analyte.lower())
        mapped = [raster.at(*point) for point in samples.coordinates]
        assert np.corrcoef(mapped, samples.values)[0, 1] > 0.85
        assert ("21 below a limit" in raster.metadata["SILLMARK_SAMPLES"]) == (analyte == "Cadmium")
