"""The example site: zinc in the Meuse flood plain."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFillSymbol, QgsProject, QgsSymbol, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

from ...ui.text import tr
from ..about import EXAMPLE
from ..style.layers import marker
from .workbench import Workbench


def _layer(file: str, title: str, symbol: QgsSymbol) -> QgsVectorLayer:
    """The example's layer, added to the project unless it is there already."""
    project = QgsProject.instance()
    for layer in project.mapLayers().values():
        if Path(layer.source().partition("|")[0]) == EXAMPLE / file:
            return layer
    layer = QgsVectorLayer(str(EXAMPLE / file), title)
    layer.setReadOnly(True)
    layer.renderer().setSymbol(symbol)
    project.addMapLayer(layer, False)
    project.layerTreeRoot().insertLayer(0, layer)
    return layer


def open_example(workbench: Workbench) -> None:
    project, canvas = QgsProject.instance(), workbench.iface.mapCanvas()
    was_empty = not project.count()
    outline = QgsFillSymbol.createSimple({"style": "no", "outline_color": "#555555"})
    boundary = _layer("meuse_boundary.geojson", tr("Meuse boundary"), outline)
    samples = _layer("meuse.geojson", tr("Meuse samples"), marker("white", 1.4))
    if was_empty:
        project.setCrs(samples.crs())

    def zoom() -> None:
        extent = canvas.mapSettings().layerExtentToOutputExtent(boundary, boundary.extent())
        canvas.setExtent(extent.scaled(1.08))
        canvas.refresh()

    settings = {"boundary": boundary.id(), "extent": "", "unit": "mg/kg"}
    workbench.dock.pick_layer(samples.id(), "zinc", screen=False, **settings)
    later = QTimer(boundary)  # QGIS zooms to a project's first layer, once it is back in control
    later.setSingleShot(True)
    later.timeout.connect(zoom)
    later.start(0)
