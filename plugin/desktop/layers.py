"""The project's layers that the dock's settings name: opening them, and noticing changes."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from typing import Any, Callable, NamedTuple

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QFileSystemWatcher, QObject, QTimer, pyqtSignal

from ...core.messages import SillmarkError
from ...core.screening.analytes import analyte_fields, plainly_analytes
from ...core.workflow.opening import opening_settings
from ...core.workflow.settings.options import Kind
from ...core.workflow.state import OPTIONS, State, layer_ids
from ...ui.host import Glance
from ...ui.text import tr
from ..read.features import is_point_layer
from ..read.points import PointLayer
from ..read.sources import open_source

_ID_AND_PLACE = ("fid", "id", "objectid", "x", "y", "easting", "northing")
_GLANCED = 40
"""The features that are read to see whether a layer has analytes, while the dock waits."""


class Version(NamedTuple):
    """A setting's value, with all else that decides what its layers hold."""

    value: Any
    revisions: tuple[int, ...] = ()
    selected_only: bool = False


class _Watcher(QObject):
    """Relays a layer's signals. Deleting it disconnects them, which is safe even if the layer has
    gone first; disconnecting from a deleted layer is not."""

    edited = pyqtSignal()
    selected = pyqtSignal()

    def __init__(self, layer: QgsMapLayer, parent: QObject) -> None:
        super().__init__(parent)
        signals = [layer.dataChanged, layer.crsChanged, layer.dataSourceChanged]
        if isinstance(layer, QgsVectorLayer):
            layer.selectionChanged.connect(self.selected)
            signals += [layer.layerModified, layer.afterRollBack, layer.afterCommitChanges]
            signals += [layer.subsetStringChanged, layer.updatedFields]
        elif layer.dataProvider() is not None:
            signals.append(layer.dataProvider().dataChanged)
            if os.path.isfile(layer.source()):  # QGIS does not notice that a raster is rewritten
                signals.append(QFileSystemWatcher([layer.source()], self).fileChanged)
        for signal in signals:
            signal.connect(self.edited)


class ProjectLayers(QObject):
    """`changed` follows once a layer of the `state` has been edited, added or removed. Before
    it, `edited` gives the ids of those that were edited."""

    changed = pyqtSignal()
    edited = pyqtSignal(object)

    def __init__(self, state: Callable[[], State], parent: QObject) -> None:
        super().__init__(parent)
        self._state, self._project = state, QgsProject.instance()
        self._watchers: dict[str, _Watcher] = {}
        self._opened: dict[str, tuple[object, Any]] = {}
        self._edited: set[str] = set()
        self._glanced: tuple[object, Glance] = (None, Glance())
        self.revisions: Counter[str] = Counter()
        """How often each layer has changed, or has gone unwatched."""
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(150)  # an edit sends many signals
        self._pause.timeout.connect(self._settle)

    @property
    def busy(self) -> bool:
        return self._pause.isActive()

    def watch(self, ids: set[str]) -> None:
        """Follow these layers, and let go of all others."""
        for key in self._watchers.keys() - ids:
            sip.delete(self._watchers.pop(key))
            self.revisions[key] += 1
        for name, (version, source) in list(self._opened.items()):
            if version != self.version(name):
                del self._opened[name]
                source.close()
        for key in ids - self._watchers.keys():
            if (layer := self._project.mapLayer(key)) is not None:
                watcher = self._watchers[key] = _Watcher(layer, self)
                watcher.edited.connect(partial(self._note_edit, key))
                watcher.selected.connect(self._selection_changed)

    def _note_edit(self, key: str) -> None:
        self._edited.add(key)
        self._pause.start()

    def _selection_changed(self) -> None:
        if (settings := self._state().layer).selected_only:
            self._note_edit(settings.input)

    def _settle(self) -> None:
        edited, self._edited = self._edited, set()
        self.watch(self._watchers.keys() - edited)  # a file that was replaced is watched anew
        for layer in map(self._project.mapLayer, edited):
            if isinstance(layer, QgsRasterLayer):
                layer.reload()
                layer.triggerRepaint()
        self.edited.emit(edited)
        self.changed.emit()

    def came_or_went(self, layers: Sequence[Any]) -> None:
        ids = {layer if isinstance(layer, str) else layer.id() for layer in layers}
        self.revisions.update(ids)
        self.watch(self._watchers.keys() - ids)
        self.changed.emit()

    def version(self, name: str) -> Version:
        state = self._state()
        revisions = tuple(self.revisions[key] for key in sorted(layer_ids(state, [name])))
        return Version(state[name], revisions, name == "input" and state.layer.selected_only)

    def open(self, name: str) -> Any:
        version, state = self.version(name), self._state()
        if self._opened.get(name, (None,))[0] != version:
            kind, value, subset = OPTIONS[name].kind, state[name], {}
            if kind is Kind.TABLE:
                value = [self._project.mapLayer(value) or value]
            elif kind is not Kind.EXTENT:
                value = [
                    self._layer(name, key) for key in (value if kind is Kind.RASTERS else [value])
                ]
            if name == "input" and state.layer.selected_only:
                subset = {"selected_only": True}
                if not value[0].selectedFeatureCount():
                    raise SillmarkError(
                        tr(
                            "No points are selected. Select some, or untick"
                            " “Selected features only”."
                        )
                    )
            context = self._project.transformContext()
            self._opened[name] = version, open_source(kind, value, context, **subset)
        return self._opened[name][1]

    def glance(self, key: str) -> Glance:
        """From a snapshot of its own, which no step can be holding."""
        layer = self._project.mapLayer(key)
        if not (is_point_layer(layer) and layer.isValid()):
            return Glance()
        mark = key, self.revisions[key]
        if self._glanced[0] != mark:
            source = PointLayer(layer, self._project.transformContext(), limit=_GLANCED)
            cells = source.first_cells()
            named = [name for name in layer.fields().names() if name.lower() not in _ID_AND_PLACE]
            bare = len(named) < 2 and not QgsWkbTypes.hasZ(layer.wkbType())
            counts = len(analyte_fields(cells)), len(plainly_analytes(cells))
            self._glanced = mark, Glance(*counts, bare)
            source.close()
        return self._glanced[1]

    def opening_settings(self, key: str) -> dict[str, Any]:
        layer = self._project.mapLayer(key)
        if not (is_point_layer(layer) and layer.isValid()):
            return {}
        with closing(PointLayer(layer, self._project.transformContext())) as source:
            return opening_settings(source)

    def _layer(self, name: str, key: str) -> QgsMapLayer:
        layer = self._project.mapLayer(key)
        if layer is None or not layer.isValid():
            text = tr(
                "The layer for “{}” is no longer in the project, or cannot be opened. Pick another."
            )
            raise SillmarkError(text.format(tr(OPTIONS[name].label)))
        return layer

    def close(self) -> None:
        self._pause.stop()
        self.watch(set())
