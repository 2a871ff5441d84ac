"""A read-only table whose rows are chosen with one click, or with the arrow keys."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from .controls import tip


class RowTable(QTableWidget):
    """`headings` maps each heading to its tooltip. `chosen` gives the row that the user picked."""

    chosen = pyqtSignal(int)

    def __init__(self, headings: Mapping[str, str]) -> None:
        super().__init__(0, len(headings))
        self.setHorizontalHeaderLabels(list(headings))
        for column, help_text in enumerate(headings.values()):
            self.horizontalHeaderItem(column).setToolTip(tip(help_text))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setHighlightSections(False)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self._rows: Sequence[Sequence[str]] = ()
        self.itemSelectionChanged.connect(self._choose)

    def _choose(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self.chosen.emit(rows[0].row())

    def show_rows(self, rows: Sequence[Sequence[str]], selected: int = -1, bold: int = -1) -> None:
        """The first and last columns are words, and those between are figures."""
        self.blockSignals(True)
        if rows != self._rows:
            self._rows = rows
            self.setRowCount(len(rows))
            for line, cells in enumerate(rows):
                for column, text in enumerate(cells):
                    item = QTableWidgetItem(text)
                    item.setToolTip(tip(text) if len(text) > 30 else "")
                    if 0 < column < len(cells) - 1:
                        item.setTextAlignment(
                            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                        )
                    font = self.font()
                    font.setBold(line == bold)
                    item.setFont(font)
                    self.setItem(line, column, item)
        if selected >= 0:
            self.selectRow(selected)
        else:
            self.clearSelection()
        self.blockSignals(False)
