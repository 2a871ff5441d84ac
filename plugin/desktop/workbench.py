"""The dock inside QGIS: its layers, its tasks, and its state in the project."""

from __future__ import annotations

import html
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable

import numpy as np
from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal

from ...core.kriging.mapping import Area
from ...core.messages import SillmarkError
from ...core.progress import Progress
from ...core.workflow.settings.mapping import AreaSettings
from ...core.workflow.state import Source, State, layer_ids
from ...ui.dock import Dock
from ...ui.host import Site
from ...ui.section import section_line
from ...ui.session import Session
from ...ui.text import tr
from ...ui.widgets.extent_box import ExtentBox
from ..crs import transformed, transformer
from ..processing.commands import command_line, command_words
from ..read.areas import AreaReader
from ..read.features import is_point_layer
from ..read.ground import GroundReader
from ..read.sites import Layers, SiteReader
from ..style.levels import show_level
from .manual import open_manual
from .overlay import Overlay, Scene
from .section_tool import SectionTool
from .tasks import AlgorithmTask, add_outputs, algorithm_call, output_folder, project_context

SCOPE, KEY = "sillmark", "state"


class _Watcher(QObject):
    """Relays a layer's signals. Deleting it disconnects them, which is safe even if the layer has
    gone first; disconnecting from a deleted layer is not."""

    edited = pyqtSignal()
    selected = pyqtSignal()

    def __init__(self, layer: QgsVectorLayer, parent: QObject) -> None:
        super().__init__(parent)
        layer.selectionChanged.connect(self.selected)
        for signal in (
            layer.dataChanged,
            layer.layerModified,
            layer.afterRollBack,
            layer.subsetStringChanged,
            layer.crsChanged,
            layer.updatedFields,
        ):
            signal.connect(self.edited)


class Workbench(QObject):
    """The `Host` of the dock."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project = iface, QgsProject.instance()
        self.tasks: list[AlgorithmTask] = []
        self._mapped: dict[str, object] = {}
        self._watched: dict[str, _Watcher] = {}
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(150)  # an edit sends many signals
        self.session = Session(self, self)
        self._pause.timeout.connect(self.session.layers_changed)
        self.overlay = Overlay(iface.mapCanvas())
        self.section_tool = SectionTool(iface.mapCanvas())
        self.section_tool.drawn.connect(self._section_drawn)
        self.dock = Dock(self.session, iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        width = 31 * self.dock.fontMetrics().height()
        iface.mainWindow().resizeDocks([self.dock], [width], Qt.Orientation.Horizontal)
        self._connections = [
            (self.session.changed, self._follow),
            (self.session.settled, self._store),
            (self.dock.visibilityChanged, self._follow),
            (self.project.readProject, self.load),
            (self.project.cleared, self._project_closed),
            (self.project.layersAdded, self._layers_came_or_went),
            (self.project.layersRemoved, self._layers_came_or_went),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self.load()

    def close(self) -> None:
        """Leave nothing behind."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self._watch(set())
        self._pause.stop()
        self._cancel_tasks()
        self.session.close()
        self.section_tool.end()
        self.section_tool.deleteLater()
        self.iface.mapCanvas().scene().removeItem(self.overlay)
        self.iface.removeDockWidget(self.dock)
        self.dock.setParent(None)
        self.dock.deleteLater()
        self.deleteLater()

    # The project.

    def load(self, *_: object) -> None:
        text, found = self.project.readEntry(SCOPE, KEY)
        try:
            self.session.load(State.from_json(text) if found else State())
        except SillmarkError as error:
            self.session.load(State())
            self.tell(str(error), warning=True)

    def offer_layer(self, layer: Any) -> None:
        """Start from the active layer, unless the project has settings of its own."""
        if is_point_layer(layer) and not self.project.readEntry(SCOPE, KEY)[1]:
            self.dock.pick_layer(layer.id())

    def _store(self) -> None:
        self.project.writeEntry(SCOPE, KEY, self.session.history.state.to_json())

    def _project_closed(self) -> None:
        if self.tasks:
            self.tell(tr("The project was closed, so Sillmark's work on it was cancelled."))
        self._cancel_tasks()
        self.session.load(State())

    def _layers_came_or_went(self, layers: Sequence[Any]) -> None:
        ids = {layer if isinstance(layer, str) else layer.id() for layer in layers}
        if ids & layer_ids(self.session.state):
            self._watch(set())
            self.session.layers_changed()
        else:
            self.dock.refresh()

    def _watch(self, ids: set[str]) -> None:
        for layer_id in self._watched.keys() - ids:
            sip.delete(self._watched.pop(layer_id))
        for layer_id in ids - self._watched.keys():
            if isinstance(layer := self.project.mapLayer(layer_id), QgsVectorLayer):
                watcher = self._watched[layer_id] = _Watcher(layer, self)
                watcher.edited.connect(self._pause.start)
                watcher.selected.connect(self._selection_changed)

    def _selection_changed(self, *_: object) -> None:
        if self.session.state.data.selected_only:
            self._pause.start()

    def _follow(self, *_: object) -> None:
        """The preview gives way once the real map has been made from the same settings."""
        session = self.session
        self._watch(layer_ids(self.session.state))
        site, area = session.site if self.dock.isVisible() else None, session.value("area")
        preview = session.preview() if site and session.state.output.preview else None
        if preview and self._mapped.get(preview.of) == _map_inputs(session.state, preview.of):
            preview = None
        line: tuple[float, ...] = ()
        if area and self.dock.plots.chooser.currentData() == "section":
            line = tuple(section_line(area.grid, session.state.output.section).ravel().tolist())
        self.overlay.display(Scene(site, preview, session.level, session.highlighted, line))

    # The host of the dock.

    def _layer(self, layer_id: str, what: str) -> Any:
        layer = self.project.mapLayer(layer_id)
        if layer_id and not (layer is not None and layer.isValid()):
            text = tr("The {} is no longer in the project, or cannot be opened. Pick another.")
            raise SillmarkError(text.format(what))
        return layer

    def layers(self, source: Source) -> Layers:
        layer = self._layer(source.data.input, tr("point layer"))
        selection = layer.selectedFeatureIds() if source.data.selected_only else None
        if selection == []:
            raise SillmarkError(
                tr("No points are selected. Select some, or untick “Selected features only”.")
            )
        others = self._layer(source.secondaries.secondary, tr("secondary layer"))
        rasters = [self._layer(key, tr("raster")) for key in source.secondaries.covariates]
        return Layers(layer, selection, others, rasters)

    def site_reader(self, source: Source, like: Site | None = None) -> Callable[[Progress], Site]:
        reader = SiteReader(self.layers(source), source, self.project.transformContext())
        return partial(reader, like=like)

    def area_reader(self, site: Site, settings: AreaSettings) -> Callable[[Progress], Area]:
        boundary = self._layer(settings.boundary, tr("boundary"))
        return partial(AreaReader(boundary, settings, self.project.transformContext()), site)

    def ground_reader(
        self, site: Site, settings: AreaSettings, exclusions: str
    ) -> Callable[[Progress], Any]:
        boundary = self._layer(settings.boundary, tr("boundary"))
        excluded = self._layer(exclusions, tr("layer of exclusions"))
        reader = GroundReader(boundary, excluded, settings, self.project.transformContext())
        return partial(reader, site)

    def extent_box(self) -> ExtentBox:
        return ExtentBox(self.iface.mapCanvas())

    def draw_section(self) -> None:
        self.section_tool.begin()

    def _section_drawn(self, *ends: Any) -> None:
        if site := self.session.site:
            shown = self.iface.mapCanvas().mapSettings().destinationCrs()
            transform = transformer(shown, site.crs, self.project.transformContext())
            line = transformed(np.array([(end.x(), end.y()) for end in ends]), transform)
            if np.isfinite(line).all():
                self.session.set(section=tuple(line.ravel().tolist()))

    def show_level(self, height: float) -> None:
        show_level(self.project, height)

    def selection(self) -> list[int]:
        layer = self.project.mapLayer(self.session.state.data.input)
        ids = layer.selectedFeatureIds() if layer else []
        if not ids:
            self.tell(tr("Select samples on the map first."))
        return ids

    def select(self, ids: Sequence[int]) -> None:
        if layer := self.project.mapLayer(self.session.state.data.input):
            if not self.session.state.data.selected_only:  # or it would change the samples
                layer.selectByIds(list(ids))
            self.iface.mapCanvas().flashFeatureIds(layer, list(ids)[:1000])

    def tell(self, text: str, warning: bool = False) -> None:
        level = Qgis.MessageLevel.Warning if warning else Qgis.MessageLevel.Info
        self.iface.messageBar().pushMessage(
            "Sillmark", html.escape(text, False), level, 15 if warning else 6
        )

    def open_manual(self) -> None:
        open_manual(self.dock)

    @property
    def busy(self) -> bool:
        return bool(self.tasks or self.session.doing or self._pause.isActive())

    def activity(self) -> str:
        return f"{self.tasks[-1].title}…" if self.tasks else ""

    def _state_to_run(self) -> State:
        """While the automatic model is awaited, the algorithm fits that same model itself."""
        state = self.session.state
        return state.changed(model="") if self.session.needs_fit else state

    def command(self, algorithm: str, outputs: Sequence[str]) -> str:
        if self.session.state.data.selected_only:
            self.tell(tr("A command cannot hold a selection, so it uses the whole layer."), True)
        call = algorithm_call(algorithm, self._state_to_run(), outputs)
        return command_line(algorithm, command_words(*call, project_context()))

    def run(self, algorithm: str, outputs: Sequence[str]) -> None:
        self._cancel_tasks(algorithm)
        task = AlgorithmTask(algorithm, self._state_to_run(), outputs)
        task.ended.connect(self._task_ended)
        self.tasks.append(task)
        task.start()
        self.dock.refresh()

    def _cancel_tasks(self, algorithm: str = "") -> None:
        for task in [task for task in self.tasks if algorithm in ("", task.key)]:
            task.ended.disconnect(self._task_ended)
            task.cancel()
            self.tasks.remove(task)

    def _task_ended(self, task: AlgorithmTask) -> None:
        self.tasks.remove(task)
        state = task.state
        QTimer.singleShot(0, partial(_drop_notice, self.iface.messageBar(), task.description()))
        if task.error:
            self.tell(task.error, warning=not task.isCanceled())
        else:
            title = f"{state.data.field}: {task.title.lower()}"
            if task.outputs:
                add_outputs(task.outputs, title, state.data.input)
                if self.session.three_d:
                    self.session.show_level(self.session.level)
            ran = state.changed(model=task.results.get("MODEL_TEXT", ""))
            self._mapped[task.key] = _map_inputs(ran, task.key)
            if task.key == "report":
                self._offer_report(task.results["OUTPUT"], task.results["PDF"])
            else:
                self._tell_the_rest(task)
        self._follow()
        self.dock.refresh()

    def _offer_report(self, *paths: str) -> None:
        links = [
            f'<a href="{html.escape(Path(path).as_uri())}">{kind}</a>'
            for path, kind in zip(paths, ("HTML", "PDF"))
        ]
        text = tr("The report is ready: {} and {}").format(*links)
        self.iface.messageBar().pushMessage("Sillmark", text, Qgis.MessageLevel.Success, 0)

    def _tell_the_rest(self, task: AlgorithmTask) -> None:
        """Say what the dock's own steps have not said already."""
        known = {note.text for panel in self.dock.panels.values() for note in panel.notes()}
        for note in task.notes:
            if note.warning and note.text not in known:
                self.tell(note.text, warning=True)
        if output_folder(task.state)[1]:
            self.tell(tr("Temporary files: the project is not saved."))


def _drop_notice(bar: Any, description: str) -> None:
    """Before QGIS 3.26, its word that a task has ended would cover what we have to say."""
    if (item := bar.currentItem()) and item.text() == description:
        bar.popWidget(item)


def _map_inputs(state: State, algorithm: str) -> object:
    """The settings that an algorithm's map depends on."""
    if algorithm == "categories":
        return state.source, state.area, state.categories, state.simulation
    decided = (state.output.threshold, state.simulation, state.decision.probability_method)
    return (
        state.source,
        state.fit.model,
        state.area,
        state.kriging,
        algorithm == "decide" and decided,
        algorithm == "plansamples" and (state.output.threshold, state.plan),
    )
