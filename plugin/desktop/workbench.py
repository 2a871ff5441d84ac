"""The dock inside QGIS: its layers, its tasks, and its state in the project."""

from __future__ import annotations

import html
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QTimer

from ...core.messages import Note, SillmarkError
from ...core.screening.limits import Limits
from ...core.workflow.graph import settings_of
from ...core.workflow.section import section_line
from ...core.workflow.state import State, layer_ids
from ...ui.dock import Dock
from ...ui.host import Glance
from ...ui.preview import Preview
from ...ui.session import Session
from ...ui.text import tr
from ..crs import transformed, transformer
from ..processing.algorithms import create_algorithm
from ..processing.commands import UNSAVED, command_line
from ..read.features import is_point_layer
from ..read.limits import WrittenLimits
from ..style.levels import show_level
from .extent_box import ExtentBox
from .layers import ProjectLayers, Version
from .manual import open_manual
from .overlay import Overlay, Scene
from .ratio_overlay import RatioOverlay
from .section_tool import SectionTool
from .tasks import AlgorithmTask, add_outputs, output_files, output_folder, shows_results
from .temporal import TemporalLink

SCOPE, KEY = "sillmark", "state"
_MADE_FROM = "sillmark/made_from"


class Workbench(QObject):
    """The `Host` of the dock."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self.iface, self.project = iface, QgsProject.instance()
        self.tasks: list[AlgorithmTask] = []
        self._mapped: dict[str, dict[str, object]] = {}
        """By algorithm, the version of each setting that its last map was made from."""
        self._findings: dict[str, Sequence[Note]] = {}
        self._footprint_field: str | None = None
        self.layers = ProjectLayers(lambda: self.session.state, self)
        self.session: Session = Session(self, self)
        self.layers.changed.connect(self.session.refresh)
        self.layers.edited.connect(self._mark_outdated)
        self.overlay = Overlay(iface.mapCanvas())
        self.ratio_overlay = RatioOverlay(iface.mapCanvas(), self.overlay)
        self.temporal = TemporalLink(iface.mapCanvas(), self.session)
        self.section_tool = SectionTool(iface.mapCanvas())
        self.section_tool.drawn.connect(self._section_drawn)
        self.dock = Dock(self.session, iface.mainWindow())
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        width = 31 * self.dock.fontMetrics().height()
        iface.mainWindow().resizeDocks([self.dock], [width], Qt.Orientation.Horizontal)
        self._connections = [
            (self.session.changed, self._follow),
            (self.session.changed, self.temporal.turn_layers),
            (iface.mapCanvas().temporalRangeChanged, self.temporal.controller_moved),
            (self.session.settled, self._store),
            (self.dock.visibilityChanged, self._follow),
            (self.project.layerTreeRoot().visibilityChanged, self._follow),
            (self.project.readProject, self.load),
            (self.project.cleared, self._project_closed),
            (self.project.layersAdded, self.layers.came_or_went),
            (self.project.layersRemoved, self.layers.came_or_went),
        ]
        for signal, slot in self._connections:
            signal.connect(slot)
        self.load()

    def close(self) -> None:
        """Leave nothing behind."""
        for signal, slot in self._connections:
            signal.disconnect(slot)
        self.layers.close()
        self._cancel_tasks()
        self.session.close()
        self.section_tool.end()
        self.section_tool.deleteLater()
        self.iface.mapCanvas().scene().removeItem(self.overlay)
        self.iface.mapCanvas().scene().removeItem(self.ratio_overlay)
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

    def _follow(self, *_: object) -> None:
        """The preview gives way once the real map has been made from the same settings."""
        session = self.session
        self.layers.watch(layer_ids(session.state))
        shown = self.dock.isVisible() and not self._shows_footprint
        site, area = session.site if shown else None, session.value("area")
        preview = session.preview() if site and session.state.output.preview else None
        if preview and self._is_mapped(preview):
            preview = None
        line: tuple[float, ...] = ()
        if area and self.dock.plots.chooser.currentData() == "section":
            line = tuple(section_line(area.grid, session.state.area.section).ravel().tolist())
        markers = self.dock.panel.markers() if shown and session.state.output.preview else None
        other = preview.site if preview else None
        scene = other or site, preview, session.level, () if other else session.highlighted, line
        self.overlay.display(Scene(*scene, marks_samples=not markers, opaque=shows_results()))
        self.ratio_overlay.display(markers)

    @property
    def _shows_footprint(self) -> bool:
        """Nothing is drawn over a new footprint, until another analyte or step is picked."""
        if self._footprint_field != self.session.state.data.field:
            self._footprint_field = None
        fresh = self._footprint_field is not None and bool(self.findings("footprint"))
        return fresh and self.dock.panel.title == "Screen"

    def _is_mapped(self, preview: Preview) -> bool:
        made = self._mapped.get(preview.of, {})
        names = [name for name in settings_of(preview.step) if name in made]
        if made.get("every_round") == Version(True):
            names = [name for name in names if name != "date"]
        return bool(names) and all(made[name] == self.layers.version(name) for name in names)

    def _mark_outdated(self, edited: set[str]) -> None:
        """Say so in the name of each group of results whose data have changed."""
        for group in self.project.layerTreeRoot().findGroups(True):
            if edited & set(group.customProperty(_MADE_FROM) or ()):
                group.setName(tr("{} (data changed since)").format(group.name()))
                group.removeCustomProperty(_MADE_FROM)

    # The host of the dock.

    def open(self, name: str) -> Any:
        return self.layers.open(name)

    def fields(self, layer: str) -> list[str]:
        found = self.project.mapLayer(layer)
        return [] if found is None else found.fields().names()

    def glance(self, layer: str) -> Glance:
        return self.layers.glance(layer)

    def opening_settings(self, layer: str) -> dict[str, Any]:
        return self.layers.opening_settings(layer)

    def read_limits(self, path: str) -> Limits:
        return WrittenLimits(path).read()

    def findings(self, algorithm: str) -> Sequence[Note]:
        made = self._mapped.get(algorithm, {})
        current = all(version == self.layers.version(name) for name, version in made.items())
        return self._findings.get(algorithm, ()) if current else ()

    def extent_box(self) -> ExtentBox:
        return ExtentBox(self.iface.mapCanvas())

    def draw_section(self) -> None:
        self.section_tool.begin()

    def _section_drawn(self, *ends: Any) -> None:
        if site := self.session.site:
            shown = self.iface.mapCanvas().mapSettings().destinationCrs()
            transform = transformer(shown, site.frame.crs, self.project.transformContext())
            line = transformed(np.array([(end.x(), end.y()) for end in ends]), transform)
            if np.isfinite(line).all():
                self.session.set(section=tuple(line.ravel().tolist()))

    def show_level(self, height: float) -> None:
        show_level(self.project, height)

    def selection(self) -> list[int]:
        layer = self.project.mapLayer(self.session.state.layer.input)
        ids = layer.selectedFeatureIds() if layer else []
        if not ids:
            self.tell(tr("Select samples on the map first."))
        return ids

    def select(self, ids: Sequence[int]) -> None:
        if layer := self.project.mapLayer(self.session.state.layer.input):
            if not self.session.state.layer.selected_only:  # or it would change the samples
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
        return bool(self.tasks or self.session.doing or self.layers.busy)

    def activity(self) -> str:
        return f"{self.tasks[-1].title}…" if self.tasks else ""

    def _state_for(self, algorithm: str) -> State:
        """An algorithm that takes all analytes does not name its results after the picked one."""
        field = create_algorithm(algorithm).options.get("field")
        state = self.session.state_to_run
        return state.changed(field=field.default) if field and field.hidden else state

    def command(self, algorithm: str, outputs: Sequence[str]) -> str:
        state, own = self._state_for(algorithm), create_algorithm(algorithm).create()
        try:
            line = command_line(own, state, self.open, output_files(own, state, outputs))
        except SillmarkError as error:
            self.tell(str(error), warning=True)
            return ""
        if UNSAVED in line:
            text = tr("A command cannot hold a selection, unsaved edits or a temporary layer.")
            self.tell(text, warning=True)
        return line

    def run(self, algorithm: str, outputs: Sequence[str]) -> None:
        self._cancel_tasks(algorithm)
        try:
            task = AlgorithmTask(algorithm, self._state_for(algorithm), outputs)
        except SillmarkError as error:
            self.tell(str(error), warning=True)
            return
        names = [name for name, option in task.options.items() if not option.hidden]
        task.versions = {name: self.layers.version(name) for name in names}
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
            title = task.group_title
            site = self.session.site if state.depth == self.session.state.depth else None
            if site and site.interval and site.interval.limited:
                title += f", {site.interval.span_text}"
            if task.outputs:
                lead = "probability" if task.key == "footprint" else ""
                group = add_outputs(task.outputs, title, state.layer.input, lead)
                group.setCustomProperty(_MADE_FROM, sorted(layer_ids(state, task.options)))
                self.temporal.turn_layers()
                if self.session.three_d:
                    self.session.show_level(self.session.level)
            self._mapped[task.key], self._findings[task.key] = task.versions, task.notes
            if task.key == "footprint":
                self._footprint_field = self.session.state.data.field
            if "model" in task.versions and not state.fit.model:  # it fitted what the dock adopts
                task.versions["model"] = Version(task.results["MODEL_TEXT"])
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
