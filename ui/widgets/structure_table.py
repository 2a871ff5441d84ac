"""The model as a table: one row a term, and a padlock on each value."""

from __future__ import annotations

import math
from functools import partial
from itertools import combinations_with_replacement
from typing import Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QKeySequence
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from ...core.messages import SillmarkError
from ...core.model.model import Model
from ...core.model.structure import ANGLE_NAMES, FAMILIES, RANGE_NAMES, SHAPES
from ...core.samples.samples import Samples
from ...core.workflow.steps.variography import pair_title
from ..plots.colours import structure_colour
from ..session import Session
from ..text import percent, tr
from .buttons import icon_button
from .controls import shrinkable, tip
from .model_edits import with_family, with_one_more, with_value, without
from .number_edit import NumberEdit

_HELP = {
    "nugget": "Variation over distances shorter than any between samples. Kriging honours it at a"
    " sample.",
    "error": "The variance of measurement error, which kriging filters out.",
    "sill": "The partial sill: this structure's own contribution to the total sill.",
    "range": "The practical range, along the azimuth: beyond it, samples are all but unrelated."
    " Type inf for a zonal axis.",
    "minor_range": "The range at right angles to the azimuth. Left empty, it is the same in all"
    " directions.",
    "azimuth": "The direction of the first range, in degrees clockwise from grid north.",
    "third_range": "The range along the third axis, which is vertical unless there is a dip or a"
    " roll. With dates, it is the range in time, in days.",
    "dip": "How far the first range points below the horizontal, in degrees.",
    "roll": "How far the second range is lifted on the left, about the first, in degrees.",
}
_COLUMNS = ("sill", "range", "minor_range", "azimuth")
_BENEATH = ("third_range", "dip", "roll")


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
        self.pair, self._dimension = (0, 0), 2
        self._shape: tuple[object, ...] = ()
        self._padlocks = {closed: _padlock(closed) for closed in (False, True)}

    def show_model(self, model: Model, samples: Samples) -> None:
        names = samples.names if samples.variable_count == model.variable_count else ()
        families = [structure.family for structure in model.structures]
        shape = (
            samples.distance_unit,
            samples.dimension,
            samples.timed,
            names,
            model.transforms,
            bool(model.error),
            families,
        )
        if shape != self._shape:
            self._shape = shape
            self._build(model, samples, names)
        sills = {name: float(matrix[self.pair]) for name, matrix in model.sills().items()}
        values, locked = model.parameters() | sills, self.session.state.fit.locked
        for name, edit in self.edits.items():
            edit.show_value(values.get(name))
            self._set_steps(edit, name, values, sills)
            for padlock in edit.actions():
                padlock.setVisible(name in values)
                if padlock.data() != (name in locked):
                    padlock.setData(name in locked)
                    padlock.setIcon(self._padlocks[name in locked])
        for name, label in self._shares.items():
            direct = self.pair[0] == self.pair[1]
            label.setText(percent(sills[name] / sum(sills.values())) if direct else "")

    def _set_steps(
        self, edit: NumberEdit, name: str, values: dict[str, float], sills: dict[str, float]
    ) -> None:
        position, _, kind = name.rpartition(".")
        if name in sills:
            edit.least_step = sum(map(abs, sills.values())) / 200
            edit.lowest = 0.0 if self.pair[0] == self.pair[1] else -math.inf
        elif kind in ANGLE_NAMES:
            edit.least_step, edit.relative = 2.0, False
            edit.start = self.session.azimuth if kind == "azimuth" else 0.0
        elif kind in RANGE_NAMES:
            edit.start = values[f"{position}.range"]

    def _build(self, model: Model, samples: Samples, names: tuple[str, ...]) -> None:
        unit, self._dimension = samples.distance_unit, samples.dimension
        while item := self.grid.takeAt(0):
            item.widget().hide()
            item.widget().deleteLater()
        self.edits, self._shares = {}, {}
        headings = [
            tr("Partial sill"),
            tr("Range"),
            tr("Across"),
            tr("Azimuth °"),
        ]
        third = 1 if samples.timed else 3 * (self._dimension == 3)
        below = (tr("in time") if samples.timed else tr("third"), tr("dip °"), tr("roll °"))
        for column, beneath in enumerate(below[:third], 1):
            headings[column] += f",\n{beneath}"
        self.pair = self.pair if self.pair[1] < len(names) else (0, 0)
        if len(names) > 1:
            self.grid.addWidget(self._pair_box(names, model), 0, 0, 1, 2)
        for column, heading in enumerate([*headings, tr("Share")], 2):
            self.grid.addWidget(QLabel(heading), 0, column)
        if unit:  # which would make the heading too wide
            units = tr("in {}, and days") if samples.timed else tr("in {}")
            self.grid.addWidget(QLabel(units.format(unit)), 1, 3, 1, 2)
        for column, stretch in enumerate((0, 1, 12, 10, 10, 8)):
            self.grid.setColumnStretch(column, stretch)
        add = icon_button("/symbologyAdd.svg", tr("Add a structure."), self._add)
        add.setObjectName("add_structure")
        self.grid.addWidget(add, 1, 7)

        terms = {"nugget": tr("Nugget"), **({"error": tr("Error")} if model.error else {})}
        for line, (name, words) in enumerate(terms.items(), 1):
            self.grid.addWidget(self._swatch("◆", "#999999"), line, 0)
            self.grid.addWidget(QLabel(words), line, 1)
            self._add_edit(name, line, 2)
        for index, structure in enumerate(model.structures):
            line = len(terms) + 2 * index + 1  # the line beneath may stay empty
            self.grid.addWidget(self._swatch("■", structure_colour(index)), line, 0)
            self.grid.addWidget(self._family_box(index, structure.family), line, 1)
            for column, kind in enumerate(_COLUMNS, 2):
                self._add_edit(f"{index + 1}.{kind}", line, column)
            if shape := structure.shape:
                label = QLabel(tr(shape.label))
                self.grid.addWidget(label, line + 1, 1, Qt.AlignmentFlag.AlignRight)
                self._add_edit(f"{index + 1}.{shape.name}", line + 1, 2)
            for column, kind in enumerate(_BENEATH[:third], 3):
                self._add_edit(f"{index + 1}.{kind}", line + 1, column)
            remove = icon_button(
                "/symbologyRemove.svg", tr("Remove this structure."), partial(self._remove, index)
            )
            remove.setObjectName(f"remove_{index + 1}")
            self.grid.addWidget(remove, line, 7)
        self._order_tabs()

    def _order_tabs(self) -> None:
        """Widgets that are made late would come last, wherever they lie."""
        before = self.previousInFocusChain()
        while before is not self and before.focusPolicy() == Qt.FocusPolicy.NoFocus:
            before = before.previousInFocusChain()
        for index in range(self.grid.count()):
            if not isinstance(widget := self.grid.itemAt(index).widget(), QLabel):
                QWidget.setTabOrder(before, widget)
                before = widget

    def _swatch(self, symbol: str, colour: str) -> QLabel:
        return QLabel(f'<span style="color:{colour}">{symbol}</span>')

    def _pair_box(self, names: tuple[str, ...], model: Model) -> QComboBox:
        box, pairs = (
            shrinkable(QComboBox()),
            list(combinations_with_replacement(range(len(names)), 2)),
        )
        box.addItems([pair_title(names, model.transforms, pair) for pair in pairs])
        box.setCurrentIndex(box.findText(pair_title(names, model.transforms, self.pair)))
        box.setObjectName("pair")
        box.setToolTip(
            tip(
                tr("Whose sills to show. Ranges are shared. A cross sill stops at its valid limit.")
            )
        )

        def choose(index: int) -> None:
            self.pair = pairs[index][0], pairs[index][1]
            self.session.refresh()

        box.activated.connect(choose)
        return box

    def _family_box(self, index: int, family: str) -> QComboBox:
        box = shrinkable(QComboBox())
        box.setMinimumWidth(box.fontMetrics().horizontalAdvance("Exponential") + 26)
        for name, kind in FAMILIES.items():
            box.addItem(tr(kind.title), name)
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
        edit.setToolTip(tip(tr(SHAPES[kind].help if kind in SHAPES else _HELP[kind])))
        edit.setAccessibleName(name)
        edit.setPlaceholderText(tr("same") if kind in RANGE_NAMES[1:] else "")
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
        if kind in ("nugget", "error", "sill"):
            share = self._shares[name] = QLabel()
            share.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            share.setToolTip(tip(tr("This term's share of the total sill.")))
            self.grid.addWidget(share, line, 6)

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
        where = self.pair, self._dimension, self.session.azimuth
        self._change(lambda model: with_value(model, name, value, *where), self.edits[name])

    def _add(self) -> None:
        if samples := self.session.samples:
            self._change(lambda model: with_one_more(model, samples.diagonal / 3))

    def _remove(self, index: int) -> None:
        if model := self.session.model:
            smaller, locked = without(model, index, self.session.state.fit.locked)
            self.session.edit_model(smaller, locked=locked)

    def _toggle(self, name: str) -> None:
        if model := self.session.model:
            locked = tuple(sorted(set(self.session.state.fit.locked) ^ {name}))
            self.session.set(model=str(model.single()), automatic=False, locked=locked)
