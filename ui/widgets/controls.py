"""A control for any setting, made from its declaration and bound to the session."""

from __future__ import annotations

import html
import re
from collections.abc import Mapping
from typing import Any, Callable

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsRasterLayer
from qgis.gui import QgsCheckableComboBox, QgsFieldComboBox, QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import QEvent, QObject, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QSizePolicy, QWidget

from ...core.workflow.settings.options import Kind, Option
from ...core.workflow.state import OPTIONS
from ..text import tr
from .number_edit import NumberEdit


def tip(text: str) -> str:
    """A tooltip that wraps, and in which any text stays text."""
    return f"<p>{html.escape(text)}</p>"


class _NoWheel(QObject):
    """Lets the wheel scroll the panel, where it would change a box's value unnoticed."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()
        return True


def shrinkable(box: QComboBox) -> QComboBox:
    """Let a box be narrower than its longest entry, and deaf to the wheel."""
    box.installEventFilter(_NoWheel(box))
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(5)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return box


class Control:
    """`widget` shows one setting. What the user enters goes to `propose`, or else to the session.

    Only the user's own actions propose a change, never the showing of a value. With other
    `options`, anything that has their `state` and can `set` it serves as the session.
    """

    def __init__(
        self,
        session: Any,
        name: str,
        propose: Callable[[Any], None] | None = None,
        options: Mapping[str, Option] = OPTIONS,
    ) -> None:
        self.session, self.name, self.option = session, name, options[name]
        self._propose = propose or (lambda value: session.set(**{name: value}))
        self.widget, self._show = _MAKERS[self.option.kind](self)
        self.widget.setToolTip(tip(tr(self.option.help)))
        self.widget.setAccessibleName(tr(self.option.label))
        self.widget.setObjectName(name)

    def propose(self, value: Any) -> None:
        if value != self.session.state[self.name]:
            self._propose(value)

    def refresh(self) -> None:
        self._show(self.session.state[self.name])


_Made = tuple[QWidget, Callable[[Any], None]]


def _choice(control: Control) -> _Made:
    box = shrinkable(QComboBox())
    for value, words in control.option.choices.items():
        box.addItem(tr(words), value)
    box.activated.connect(lambda index: control.propose(box.itemData(index)))
    return box, lambda value: box.setCurrentIndex(box.findData(value))


def _number(control: Control) -> _Made:
    edit = NumberEdit(whole=control.option.kind is Kind.COUNT)
    edit.setPlaceholderText(tr(control.option.empty))
    if "°" in control.option.label:
        edit.least_step, edit.relative = 5.0, False
    edit.entered.connect(control.propose)
    return edit, edit.show_value


def _flag(control: Control) -> _Made:
    box = QCheckBox(tr(control.option.label))
    box.clicked.connect(control.propose)
    return box, box.setChecked


def _text(control: Control) -> _Made:
    edit, ids = QLineEdit(), control.option.kind is Kind.IDS
    edit.setPlaceholderText(tr(control.option.empty))

    def finish() -> None:
        if edit.isModified():
            edit.setModified(False)
            found = tuple(map(int, re.findall(r"-?[0-9]{1,18}", edit.text())))
            control.propose(found if ids else edit.text().strip())

    def show(value: Any) -> None:
        text = ", ".join(map(str, value)) if ids else value
        if not edit.isModified() and text != edit.text():
            edit.setText(text)
            edit.setCursorPosition(0)

    edit.editingFinished.connect(finish)
    return edit, show


def _layer(control: Control) -> _Made:
    box = shrinkable(QgsMapLayerComboBox())
    filters = QgsMapLayerProxyModel.Filter
    box.setFilters(
        filters.PointLayer if control.option.kind is Kind.POINTS else filters.PolygonLayer
    )
    box.setAllowEmptyLayer(True, tr(control.option.empty))
    box.activated.connect(
        lambda _: control.propose(box.currentLayer().id() if box.currentLayer() else "")
    )

    def show(layer_id: str) -> None:
        layer = QgsProject.instance().mapLayer(layer_id)
        if layer is not box.currentLayer() or box.currentIndex() < 0:
            box.setLayer(layer)

    return box, show


def _field(control: Control) -> _Made:
    box = shrinkable(QgsFieldComboBox())
    box.setAllowEmptyFieldName(True)
    box.activated.connect(lambda _: control.propose(box.currentField()))

    def show(name: str) -> None:
        layer = QgsProject.instance().mapLayer(control.session.state[control.option.parent])
        if layer is not box.layer():
            box.setLayer(layer)
        if name != box.currentField():
            box.setField(name)

    return box, show


def _several(control: Control) -> _Made:
    """Fields of a layer, or the project's rasters, each with a tick."""
    box = shrinkable(QgsCheckableComboBox())
    box.setDefaultText(tr(control.option.empty))
    box.checkedItemsChanged.connect(lambda _: control.propose(tuple(box.checkedItemsData())))

    def choices() -> dict[str, str]:
        project, state = QgsProject.instance(), control.session.state
        if control.option.kind is Kind.RASTERS:
            layers = project.mapLayers().items()
            return {key: layer.name() for key, layer in layers if isinstance(layer, QgsRasterLayer)}
        other = state[control.option.parent]
        layer, own = project.mapLayer(other or state["input"]), "" if other else state["field"]
        return {name: name for name in (layer.fields().names() if layer else ()) if name != own}

    def show(chosen: tuple[str, ...]) -> None:
        entries = choices()
        entries |= {key: tr("(missing)") for key in chosen if key not in entries}
        box.blockSignals(True)
        if list(entries.items()) != [
            (box.itemData(i), box.itemText(i)) for i in range(box.count())
        ]:
            box.clear()
            for key, words in entries.items():
                box.addItemWithCheckState(words, Qt.CheckState.Unchecked, key)
        for index, key in enumerate(entries):
            state = Qt.CheckState.Checked if key in chosen else Qt.CheckState.Unchecked
            if state != box.itemCheckState(index):
                box.setItemCheckState(index, state)
        box.blockSignals(False)

    return box, show


def _folder(control: Control) -> _Made:
    chooser = QgsFileWidget()
    chooser.setStorageMode(QgsFileWidget.StorageMode.GetDirectory)
    chooser.lineEdit().setPlaceholderText(tr(control.option.empty))
    chooser.fileChanged.connect(
        lambda path: None if chooser.lineEdit().hasFocus() else control.propose(path)
    )
    chooser.lineEdit().editingFinished.connect(lambda: control.propose(chooser.filePath()))

    def show(path: str) -> None:
        if path != chooser.filePath() and not chooser.lineEdit().hasFocus():
            chooser.setFilePath(path)

    return chooser, show


def _extent(control: Control) -> _Made:
    box = control.session.host.extent_box()
    box.edited.connect(control.propose)
    return box, box.show_value


_MAKERS: dict[Kind, Callable[[Control], _Made]] = {
    Kind.CHOICE: _choice,
    Kind.NUMBER: _number,
    Kind.LENGTH: _number,
    Kind.COUNT: _number,
    Kind.FLAG: _flag,
    Kind.TEXT: _text,
    Kind.IDS: _text,
    Kind.FIELD: _field,
    Kind.FIELDS: _several,
    Kind.RASTERS: _several,
    Kind.POINTS: _layer,
    Kind.POLYGONS: _layer,
    Kind.FOLDER: _folder,
    Kind.EXTENT: _extent,
}
