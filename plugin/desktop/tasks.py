"""Running an algorithm for the dock: in the background, with its outputs added to the map."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import pyqtSignal

from ...core.messages import Note, SillmarkError
from ...core.workflow.state import State
from ...ui.text import tr
from ..processing.algorithms import create_algorithm
from ..processing.outputs import Output
from ..processing.parameters import parameters_from
from ..read.features import is_point_layer
from ..style.layers import is_outline, style
from ..write.files import free_name
from .figures import show_figure

_OURS = "sillmark/outputs"
_MARKS = ("contours", "ratios", "level_contours", "arrows", "levels")


def output_folder(state: State) -> tuple[Path, bool]:
    """Where results go, and whether that is only a temporary folder."""
    home = QgsProject.instance().absolutePath()
    if not (home or state.output.folder):
        return Path(QgsProcessingUtils.tempFolder()), True
    folder = Path(home, os.path.expanduser(state.output.folder or "sillmark"))
    if not folder.is_absolute():
        text = tr(
            "The folder “{}” is relative to the project, which is not saved. Save the"
            " project, or give a full path."
        )
        raise SillmarkError(text.format(folder))
    return folder, False


def output_files(algorithm: Any, state: State, outputs: Sequence[str]) -> dict[str, str]:
    """A new file for each output. Features go into a GeoPackage, whatever Processing's default."""
    stem, files = re.sub(r"\W+", "_", state.data.field).strip("_")[:40] or "sillmark", {}
    for name in outputs:
        definition = algorithm.parameterDefinition(name)
        ending = "gpkg" if definition.type() == "sink" else definition.defaultFileExtension()
        word = algorithm.key if name in ("OUTPUT", "PDF") else name.lower()
        files[name] = str(free_name(output_folder(state)[0] / f"{stem}_{word}.{ending}"))
    return files


def project_context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


class AlgorithmTask(QgsTask):
    """`ended` gives the task itself, on the GUI thread. Its `error` is empty if all went well."""

    ended = pyqtSignal(object)

    def __init__(self, key: str, state: State, outputs: Sequence[str], **others: Any) -> None:
        """`others` are parameters that the state does not hold."""
        self._algorithm = algorithm = create_algorithm(key).create()
        self._parameters = parameters_from(state, algorithm.options) if algorithm.steps else {}
        files = output_files(algorithm, state, outputs)
        for name, path in files.items():  # to be loaded, though not by Processing
            loaded = algorithm.parameterDefinition(name).type() == "rasterDestination"
            self._parameters[name] = (
                QgsProcessingOutputLayerDefinition(path, QgsProject.instance()) if loaded else path
            )
        self._parameters |= others
        if state.layer.selected_only:
            self._parameters["INPUT"] = QgsProcessingFeatureSourceDefinition(
                state.layer.input, True
            )
        # From QGIS 3.26, its own notice can be kept from covering ours.
        flags = QgsTask.Flag.CanCancel | getattr(QgsTask.Flag, "Silent", QgsTask.Flag.CanCancel)
        super().__init__(f"Sillmark: {self._algorithm.displayName()}", flags)
        self.key, self.state, self.title = key, state, tr(self._algorithm.doing)
        self.error = tr("Cancelled. Nothing was written.")
        self.options = algorithm.options
        self.versions: dict[str, object] = {}
        """For whoever starts it: the version of each setting that it runs with."""
        self.results: dict[str, Any] = {}
        self.outputs: list[Output] = []
        self.notes: list[Note] = []
        self._feedback = QgsProcessingFeedback(False)
        self._feedback.progressChanged.connect(self.setProgress)
        self._context = project_context()
        self._algorithm.prepareAlgorithm(self._parameters, self._context, self._feedback)

    @property
    def group_title(self) -> str:
        """For the group that its outputs are added in."""
        name = self._algorithm.displayName()
        if self.key in ("screen", "footprint", "waterlevels"):
            return name
        what = name if self.key in ("trends", "plume") else self.title
        return f"{self.state.data.field}: {what.lower()}"

    def start(self) -> None:
        QgsApplication.taskManager().addTask(self)

    def cancel(self) -> None:
        self._feedback.cancel()
        super().cancel()

    def run(self) -> bool:
        try:
            done = self._algorithm.finish(QgsProcessingContext(), self._feedback)
        except QgsProcessingException as error:
            self.error = str(error)
            return False
        self.error, self.results = "", done.results
        self.outputs, self.notes = done.outputs, done.notes
        return True

    def finished(self, result: bool) -> None:
        self.ended.emit(self)
        if self.results.get("LAYOUT") and "OUTPUT" in self.results and not self.isCanceled():
            show_figure(self.results["LAYOUT"], self.results["OUTPUT"])


def shows_results() -> bool:
    """Whether a raster or polygons that the dock added are switched on."""
    return any(
        node.isVisible() and not (is_point_layer(node.layer()) or is_outline(node.layer()))
        for node in QgsProject.instance().layerTreeRoot().findLayers()
        if node.layer() is not None and node.layer().isSpatial()
        if node.parent().customProperty(_OURS)
    )


def add_outputs(
    outputs: Sequence[Output], title: str, beneath: str, lead: str = ""
) -> QgsLayerTreeGroup:
    """Add layers as a group just under the layer `beneath`, and any hollow polygons that follow
    it. Points go above. Only the first, or the first of the kind `lead`, is switched on, with any
    contours, arrows or marked samples over it."""
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    samples = root.findLayer(beneath)
    parent = samples.parent() if samples else root
    position = above = parent.children().index(samples) if samples else 0
    position += bool(samples)
    for node in parent.children()[position:]:
        if not is_outline(node.layer() if hasattr(node, "layer") else None):
            break
        position += 1
    layers = [
        (QgsRasterLayer if output.path.lower().endswith((".tif", ".tiff")) else QgsVectorLayer)(
            output.path, output.title
        )
        for output in outputs
    ]
    for layer, output in zip(layers, outputs):
        style(layer, output.kind, output.levels, output.band)
    lines = [layer for layer, output in zip(layers, outputs) if output.kind in _MARKS]
    leading = [layer for layer, output in zip(layers, outputs) if output.kind == lead]
    layers = sorted(
        (own for own in layers if own not in lines), key=lambda own: isinstance(own, QgsRasterLayer)
    )
    shown = [*lines, *(leading if lead else layers)[:1]]
    layers = [own for own in lines if own.featureCount()] + layers
    for older in parent.findGroups():
        if older.customProperty(_OURS):
            older.setExpanded(False)  # or its legend would be taken for the new map's
    group = parent.insertGroup(above if all(map(is_point_layer, layers)) else position, title)
    group.setCustomProperty(_OURS, True)
    group.setExpanded(False)
    for layer in layers:
        project.addMapLayer(layer, False)
        node = group.addLayer(layer)
        node.setItemVisibilityChecked(layer in shown)
        node.setExpanded(layer in shown)
    group.setExpanded(True)
    return group
