"""The screening table: a click picks an analyte, a heading sorts, and the limits can be typed."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np
from qgis.PyQt.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QFont, QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QAbstractItemView, QApplication, QHeaderView, QTableView

from ...core.files import csv_cell
from ...core.lab.cells import as_text
from ...core.screening.table import Screening, ScreeningRow
from ..ratios import CLASSES, row_class
from ..tables import screening_rows
from ..text import tr
from .controls import tip

_Role = Qt.ItemDataRole
_COLUMNS: tuple[tuple[int, str, Callable[[ScreeningRow], Any]], ...] = (
    (0, "The field. Click a row to map it.", lambda row: row.analyte.casefold()),
    (8, "The number of results above the limit.", lambda row: row.above),
    (7, "The maximum as a multiple of the limit.", lambda row: row.ratio or 0),
    (4, "The highest detection.", lambda row: row.maximum or 0),
    (6, "Double-click to type a limit, such as 200 or 0.2 g/kg.", lambda row: row.limit or 0),
    (1, "The unit of the maximum and of the limit.", lambda row: row.unit),
    (3, "Detections, and all results.", lambda row: row.detections),
    (9, "Non-detects whose detection limit is above the limit.", lambda row: row.limit_too_high),
    (5, "Where the maximum was found.", lambda row: row.place),
)
"""Each one's position in `screening_rows`, its tooltip, and what it is sorted by. What matters
most is on the left, where a narrow dock shows it."""
_MAXIMUM, LIMIT, _DETECTED, _WORDS = 3, 4, 6, (0, 5, 8)


class _Model(QAbstractTableModel):
    typed = pyqtSignal(str, str)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows: list[ScreeningRow] = []
        self.heading: list[str] = []
        self.cells: dict[str, list[str]] = {}

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, orientation: Any, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or not self.heading:
            return None
        position, help_text, _ = _COLUMNS[section]
        words = tr("Detected") if section == _DETECTED else self.heading[position]
        return {_Role.DisplayRole: words, _Role.ToolTipRole: tip(tr(help_text))}.get(role)

    def flags(self, index: QModelIndex) -> Any:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() == LIMIT else flags

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        row, column = self.rows[index.row()], index.column()
        text = self.cells[row.analyte][_COLUMNS[column][0]]
        if role == _Role.DisplayRole:
            return f"{row.detections} / {row.count}" if column == _DETECTED else text
        if role == _Role.EditRole:
            return as_text(row.limit)
        if role == _Role.ToolTipRole and column == _MAXIMUM and row.place:
            return tip(tr("The highest detection, at {}.").format(row.place))
        if role == _Role.ToolTipRole:
            return tip(text if column in _WORDS else tr(_COLUMNS[column][1]))
        if role == _Role.TextAlignmentRole and column not in _WORDS:
            return int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if role == _Role.FontRole and row.above and column < 3:
            font = QFont(self.parent().font())
            font.setBold(True)
            return font
        if role == _Role.DecorationRole and column == 0 and row.limit is not None:
            return QColor(CLASSES[row_class(row)].colour)
        return None

    def setData(self, index: QModelIndex, value: Any, role: int = _Role.EditRole) -> bool:
        row = self.rows[index.row()]
        if (text := str(value).strip()) != as_text(row.limit):
            self.typed.emit(row.analyte, text)
        return True


class ScreeningTable(QTableView):
    """`chosen` gives an analyte; `typed` an analyte and the text of its limit; and `pasted` the
    clipboard's text."""

    chosen = pyqtSignal(str)
    typed = pyqtSignal(str, str)
    pasted = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model(self)
        self._screening: Screening | None = None
        self._order: tuple[int, bool] | None = None
        self._showing = self._keeps_order = False
        self._picked, self._column = "", 0
        self.setModel(self._model)
        self._model.typed.connect(self._type, Qt.ConnectionType.QueuedConnection)
        self.setAccessibleName(tr("Screening table"))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.sectionClicked.connect(self.sort_by)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.selectionModel().currentRowChanged.connect(self._choose)
        self.clicked.connect(self._choose)

    @property
    def analytes(self) -> list[str]:
        """From the top down."""
        return [row.analyte for row in self._model.rows]

    def shows(self, ids: np.ndarray) -> bool:
        """Whether the table is that of the very rows that have these ids."""
        return self._screening is not None and self._screening.ids is ids

    def show_screening(self, screening: Screening, picked: str) -> None:
        """A limit that is being typed is not interrupted."""
        if self.state() == QAbstractItemView.State.EditingState:
            return
        changed, self._screening = screening is not self._screening, screening
        if changed:
            self._model.heading, *rows = screening_rows(screening)
            self._arrange({cells[0]: cells for cells in rows})
            self._fit_columns()
        if changed or picked != self._picked:
            self._select(picked)

    def sort_by(self, column: int) -> None:
        """Each click turns the order, and the third brings back the worst first."""
        first = (column, column not in _WORDS)
        turned = (column, not first[1])
        self._order = turned if self._order == first else None if self._order == turned else first
        header, orders = self.horizontalHeader(), Qt.SortOrder
        header.setSortIndicatorShown(self._order is not None)
        if self._order:
            order = orders.DescendingOrder if self._order[1] else orders.AscendingOrder
            header.setSortIndicator(column, order)
        self._arrange(self._model.cells)
        self._select(self._picked)

    def _arrange(self, cells: dict[str, list[str]]) -> None:
        """Rows stay where they are after a limit is typed, so that the next can be typed."""
        rows = list(self._screening.rows if self._screening else ())
        before = {name: position for position, name in enumerate(self.analytes)}
        if self._keeps_order:
            rows.sort(key=lambda row: before.get(row.analyte, len(before)))
        elif self._order:
            rows.sort(key=_COLUMNS[self._order[0]][2], reverse=self._order[1])
        self._keeps_order, self._column = False, max(self.currentIndex().column(), 0)
        self._model.beginResetModel()
        self._model.rows, self._model.cells = rows, cells
        self._model.endResetModel()

    def _fit_columns(self) -> None:
        self.resizeColumnsToContents()
        self.setColumnWidth(0, min(self.columnWidth(0), 9 * self.fontMetrics().height()))

    def _select(self, analyte: str) -> None:
        self._picked, self._showing = analyte, True
        if analyte in self.analytes:
            column = max(self.currentIndex().column(), self._column)
            self.setCurrentIndex(self._model.index(self.analytes.index(analyte), column))
        else:
            self.clearSelection()
        self._showing, self._column = False, 0

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid() and not self._showing:
            self._picked = self.analytes[index.row()]
            self.chosen.emit(self._picked)

    def _type(self, analyte: str, text: str) -> None:
        self._keeps_order = True
        self.typed.emit(analyte, text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Typing a number anywhere in a row sets its limit, and Delete clears it."""
        keys, current = QKeySequence.StandardKey, self.currentIndex()
        if event.matches(keys.Paste):
            self.pasted.emit(QApplication.clipboard().text())
        elif event.matches(keys.Copy):
            rows = [self._model.heading, *(self._model.cells[name] for name in self.analytes)]
            lines = ("\t".join(csv_cell(cell) for cell in cells) for cells in rows)
            QApplication.clipboard().setText("\n".join(lines))
        elif event.matches(keys.Delete) and current.isValid():
            self._model.setData(current, "")
        else:
            if event.text().isdigit() and current.isValid():
                self.setCurrentIndex(current.siblingAtColumn(LIMIT))
            super().keyPressEvent(event)
