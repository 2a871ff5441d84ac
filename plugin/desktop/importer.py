"""The import window inside QGIS: its preview, its task, and the layer that it adds."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject

from ...core.lab import Table
from ...core.messages import SillmarkError
from ...core.progress import Progress
from ...core.workflow.settings.importing import IMPORT_OPTIONS, Delivery, ImportSettings
from ...core.workflow.state import OPTIONS, State
from ...ui.pages.strata import STRATA_PROPERTY
from ...ui.pipeline import Work
from ...ui.text import tr
from ...ui.windows.importing import ImportWindow
from ..crs import Crs, crs_of
from ..processing.parameters import parameters_from
from ..read.deliveries import DeliveryReader
from ..read.features import Snapshot
from ..read.lab_locations import is_table_file
from ..style.symbols import marker
from ..write.files import free_name
from .canvas import zoom_to
from .tasks import AlgorithmTask, output_folder


def _depth_unit(task: AlgorithmTask) -> dict[str, str]:
    """The imported layer keeps the file's depths, but does not record their unit."""
    unit = task.results["DEPTH_UNIT"]
    return {"z_unit": unit} if unit in OPTIONS["z_unit"].choices else {}


class Importer(QObject):
    """`open_dock` gives the workbench."""

    def __init__(self, iface: Any, open_dock: Callable[[], Any]) -> None:
        super().__init__()
        self.iface, self.project, self._open_dock = iface, QgsProject.instance(), open_dock
        self.task: AlgorithmTask | None = None
        self._read: tuple[object, Table | None] = (None, None)
        self.window = ImportWindow(self._previewer, iface.mainWindow())
        self.window.confirmed.connect(self._start)
        self.window.finished.connect(self._forget_table)
        self.project.cleared.connect(self._cancel)
        self.project.layersRemoved.connect(self._layers_removed)

    def show(self) -> None:
        self.window.show()
        self.window.raise_()
        self.window.activateWindow()

    def close(self) -> None:
        """Leave nothing behind."""
        self.project.cleared.disconnect(self._cancel)
        self.project.layersRemoved.disconnect(self._layers_removed)
        self._cancel()
        self.window.job.stop()
        self.window.close()
        self.window.setParent(None)
        self.window.deleteLater()
        self.deleteLater()

    def _forget_table(self, *_: object) -> None:
        self._read = (None, None)

    def _layers_removed(self, ids: list[str]) -> None:
        if self.window.state.locations in ids:
            self.window.set(locations="")

    def _previewer(self, settings: ImportSettings) -> Work:
        layer = self.project.mapLayer(settings.locations)
        if layer is None and settings.locations and not is_table_file(settings.locations):
            layer = QgsVectorLayer(settings.locations, Path(settings.locations).name)
        if layer is not None and not layer.isValid():
            raise SillmarkError(tr("The locations cannot be opened. Choose others."))
        snapshot = None if layer is None else Snapshot(layer, self.project.transformContext())
        reader = DeliveryReader(settings, Crs(settings.crs), snapshot)

        def preview(progress: Progress) -> Delivery:
            """The file is read again only if it, or the way to read it, has changed."""
            key = [settings.input, settings.sheet, settings.encoding, settings.separator]
            with suppress(OSError):  # the reader says what is wrong
                key.append(str(os.stat(settings.input).st_mtime_ns))
            known, table = self._read
            delivery = reader.preview(progress, table if known == key else None)
            self._read = (key, delivery.opened)
            return delivery

        return preview

    def _start(self, settings: ImportSettings) -> None:
        parameters = parameters_from(replace(settings, more_inputs=()), IMPORT_OPTIONS)
        parameters["MORE_INPUTS"] = list(settings.more_inputs)
        stem = re.sub(r"\W+", "_", Path(settings.input).stem).strip("_")[:60] or "results"
        folder, shown = output_folder(State())[0], self.window.job.value
        path = free_name(folder / f"{stem}_samples.gpkg")
        if shown and shown.imported and shown.imported.strata:
            parameters["STRATA"] = str(free_name(folder / f"{stem}_strata.gpkg"))
        self.task = AlgorithmTask("importresults", State(), (), OUTPUT=str(path), **parameters)
        self.task.ended.connect(self._ended)
        self.task.start()
        self.window.show_importing(True)

    def _cancel(self) -> None:
        if self.task is not None:
            self.task.ended.disconnect(self._ended)
            self.task.cancel()
            self.task = None
            self.window.show_importing(False)

    def _ended(self, task: AlgorithmTask) -> None:
        self.task = None
        self.window.show_importing(False, task.error)
        if task.error:
            self.show()
            return
        self.window.close()
        output = task.outputs[0]
        layer = self._add_layer(output.path, output.title, [note.text for note in task.notes])
        for strata in task.outputs[1:]:
            table = QgsVectorLayer(strata.path, strata.title, "ogr")
            self.project.addMapLayer(table, False)
            self.project.layerTreeRoot().insertLayer(1, table)
            layer.setCustomProperty(STRATA_PROPERTY, table.id())
        if workbench := self._open_dock():
            workbench.dock.pick_layer(layer.id(), task.results["FIELD"], **_depth_unit(task))
            if output_folder(State())[1]:
                where = tr("The layer is a temporary file, as the project is not saved.")
            else:
                where = tr("The layer is in “{}”.").format(output.path)
            summary = next(note.text for note in task.notes if note.topic == "imported")
            workbench.tell(f"{summary} {where}")

    def _add_layer(self, path: str, title: str, account: list[str]) -> QgsVectorLayer:
        """On top and in view, with the account as the history in its metadata."""
        options = QgsVectorLayer.LayerOptions(self.project.transformContext())
        options.skipCrsValidation = True  # or QGIS may ask for a CRS, or take the project's
        layer = QgsVectorLayer(path, title, "ogr", options)
        layer.setCrs(crs_of(layer))
        layer.renderer().setSymbol(marker("white", 1.4))
        metadata = layer.metadata()
        metadata.setHistory(account)
        layer.setMetadata(metadata)
        self.project.addMapLayer(layer, False)
        self.project.layerTreeRoot().insertLayer(0, layer)
        zoom_to(self.iface.mapCanvas(), layer, 1.15, delay=50)  # once the dock has taken its room
        return layer
