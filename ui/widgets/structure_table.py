"""The model as a table: one row a term, and a padlock on each value."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QKeySequence
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from ...core.messages import SillmarkError
from ...core.model.families import FAMILIES
from ...core.model.model import Model
from ...core.model.sills import primary_sill
from ..plots.colours import structure_colour
from ..session import Session
from ..text import percent, titled, tr
from .buttons import icon_button
from .controls import shrinkable, tip
from .model_edits import with_family, with_one_more, with_value, without
from .number_edit import NumberEdit

_HELP = {
    "nugget": "Variation over distances shorter than any between samples. Kriging honours it at a"
    " sample.",
    "error": "The variance of measurement error, which kriging filters out.",
    "sill": "This structure's own contribution to the total sill.",
    "range": "The practical range, along the azimuth: beyond it, samples are all but unrelated."
    " Type inf for a zonal axis.",
    "minor_range": "The range at right angles to the azimuth. Left empty, it is the same in all"
    " directions.",
    "azimuth": "The direction of the first range, in degrees clockwise from grid north.",
    "nu": "Smoothness: 0.5 is as rough as the exponential, and larger is smoother.",
    "exponent": "How the variogram keeps rising: between 0 and 2, where 1 is a straight line.",
}
_FAMILY_NAMES = {"gaussian": "Gaussian", "matern": "Matérn", "hole": "Hole effect"}
_COLUMNS = ("sill", "range", "minor_range", "azimuth")


def _padlock(closed: bool) -> QIcon:
    icon = QgsApplication.getThemeIcon("/locked.svg" if closed else "/unlocked.svg")
    return icon if closed else QIcon(icon.pixmap(32, 32, QIcon.Mode.Disabled))


class StructureTable(QWidget):
    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setHorizontalSpacing(3)
        self.grid.setVerticalSpacing(2)
        self.edits: dict[str, NumberEdit] = {}
        self._shares: dict[str, QLabel] = {}
        self._shape: tuple[object, ...] = ()
        self._padlocks = {closed: _padlock(closed) for closed in (False, True)}

    def show_model(self, model: Model, unit: str) -> None:
        shape = (unit, bool(model.error), *(structure.family for structure in model.structures))
        if shape != self._shape:
            self._shape = shape
            self._build(model, unit)
        values, locked = model.parameters(), self.session.state.fit.locked
        for name, edit in self.edits.items():
            edit.show_value(primary_sill(values[name]) if name in values else None)
            for padlock in edit.actions():
                padlock.setVisible(name in values)
                if padlock.data() != (name in locked):
                    padlock.setData(name in locked)
                    padlock.setIcon(self._padlocks[name in locked])
        for name, label in self._shares.items():
            label.setText(percent(primary_sill(values[name]) / model.total_sill))

    def _build(self, model: Model, unit: str) -> None:
        while item := self.grid.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        self.edits, self._shares = {}, {}
        shaped = any(structure.shape for structure in model.structures)
        headings = [
            tr("Sill"),
            titled(tr("Range"), unit if len(unit) < 6 else ""),
            tr("Across"),
            tr("Azimuth °"),
        ]
        for column, heading in enumerate(
            [*headings, tr("Shape") if shaped else "", tr("Share")], 2
        ):
            self.grid.addWidget(QLabel(heading), 0, column)
        for column, stretch in enumerate((0, 11, 10, 9, 9, 8, 8 * shaped)):
            self.grid.setColumnStretch(column, stretch)
        add = icon_button("/symbologyAdd.svg", tr("Add a structure."), self._add)
        add.setObjectName("add_structure")
        self.grid.addWidget(add, 1, 8)

        terms = {"nugget": tr("Nugget"), **({"error": tr("Error")} if model.error else {})}
        for line, (name, words) in enumerate(terms.items(), 1):
            self.grid.addWidget(self._swatch("◆", "#999999"), line, 0)
            self.grid.addWidget(QLabel(words), line, 1)
            self._add_edit(name, line, 2)
        for index, structure in enumerate(model.structures):
            line = len(terms) + index + 1
            self.grid.addWidget(self._swatch("■", structure_colour(index)), line, 0)
            self.grid.addWidget(self._family_box(index, structure.family), line, 1)
            for column, kind in enumerate(
                [*_COLUMNS, *([structure.shape.name] if structure.shape else [])], 2
            ):
                self._add_edit(f"{index + 1}.{kind}", line, column)
            self.edits[f"{index + 1}.minor_range"].setPlaceholderText(tr("same"))
            remove = icon_button(
                "/symbologyRemove.svg", tr("Remove this structure."), partial(self._remove, index)
            )
            remove.setObjectName(f"remove_{index + 1}")
            self.grid.addWidget(remove, line, 8)

    def _swatch(self, symbol: str, colour: str) -> QLabel:
        return QLabel(f'<span style="color:{colour}">{symbol}</span>')

    def _family_box(self, index: int, family: str) -> QComboBox:
        box = shrinkable(QComboBox())
        box.setMinimumWidth(box.fontMetrics().horizontalAdvance("Exponential") + 30)
        for name in FAMILIES:
            box.addItem(tr(_FAMILY_NAMES.get(name, name.capitalize())), name)
        box.setCurrentIndex(box.findData(family))
        box.setToolTip(tip(tr("The shape of this structure's curve.")))
        box.setObjectName(f"family_{index + 1}")
        box.activated.connect(
            lambda at: self._change(lambda m: with_family(m, index, box.itemData(at)))
        )
        return box

    def _add_edit(self, name: str, line: int, column: int) -> None:
        edit = self.edits[name] = NumberEdit()
        kind = name.rpartition(".")[2]
        edit.setToolTip(tip(tr(_HELP[kind])))
        edit.setAccessibleName(name)
        edit.entered.connect(partial(self._enter, name))
        if name != "error":  # which no fit changes
            padlock = edit.addAction(
                self._padlocks[False], QLineEdit.ActionPosition.TrailingPosition
            )
            padlock.setToolTip(tr("Hold this value in the next fit (Ctrl+L)."))
            padlock.setShortcut(QKeySequence("Ctrl+L"))
            padlock.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            padlock.triggered.connect(lambda: self._toggle(name))
            edit.setTextMargins(0, 0, -8, 0)
        self.grid.addWidget(edit, line, column)
        if column == 2:
            share = self._shares[name] = QLabel()
            share.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            share.setToolTip(tip(tr("This term's share of the total sill.")))
            self.grid.addWidget(share, line, 7)

    def _change(self, change: Callable[[Model], Model], edit: NumberEdit | None = None) -> None:
        try:
            if model := self.session.model:
                self.session.edit_model(change(model))
        except SillmarkError as error:
            if edit:
                edit.refuse(str(error))
            else:
                self.session.host.tell(str(error), warning=True)

    def _enter(self, name: str, value: float | None) -> None:
        self._change(lambda m: with_value(m, name, value, self.session.azimuth), self.edits[name])

    def _add(self) -> None:
        if empirical := self.session.empirical():
            self._change(lambda model: with_one_more(model, empirical.max_lag))

    def _remove(self, index: int) -> None:
        if model := self.session.model:
            smaller, locked = without(model, index, self.session.state.fit.locked)
            self.session.edit_model(smaller, locked=locked)

    def _toggle(self, name: str) -> None:
        if model := self.session.model:
            locked = tuple(sorted(set(self.session.state.fit.locked) ^ {name}))
            self.session.set(model=str(model), automatic=False, locked=locked)
