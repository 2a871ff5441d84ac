"""The example sites: zinc in the Meuse flood plain, and tritium in an aquifer in Idaho."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFillSymbol, QgsProject, QgsSymbol, QgsVectorLayer

from ...ui.text import tr
from ..about import EXAMPLE, GROUNDWATER_EXAMPLE
from ..style.symbols import marker
from .canvas import zoom_to
from .workbench import Workbench


def _layer(file: Path, title: str, symbol: QgsSymbol) -> QgsVectorLayer:
    """The example's layer, added to the project unless it is there already."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if Path(layer.source().partition("|")[0]) == file:
            return layer
    layer = QgsVectorLayer(str(file), title)
    layer.setReadOnly(True)
    layer.renderer().setSymbol(symbol)
    if not project.count():
        project.setCrs(layer.crs())
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def open_example(workbench: Workbench) -> None:
    outline = QgsFillSymbol.createSimple({"style": "no", "outline_color": "#555555"})
    boundary = _layer(EXAMPLE / "meuse_boundary.geojson", tr("Meuse boundary"), outline)
    samples = _layer(EXAMPLE / "meuse.geojson", tr("Meuse samples"), marker("white", 1.4))
    settings = {"boundary": boundary.id(), "extent": "", "unit": "mg/kg"}
    workbench.dock.pick_layer(samples.id(), "zinc", screen=False, **settings)
    zoom_to(workbench.iface.mapCanvas(), boundary, 1.08)


def open_groundwater_example(workbench: Workbench) -> None:
    wells = _layer(GROUNDWATER_EXAMPLE, tr("Idaho wells"), marker("white", 1.4))
    settings = {"time_field": "date", "hole_field": "location"}
    workbench.dock.pick_layer(wells.id(), "tritium", screen=False, **settings)
    zoom_to(workbench.iface.mapCanvas(), wells, 1.15)
