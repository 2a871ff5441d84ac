"""What the import window shows of a file: its columns, and the points that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QPainter
from qgis.PyQt.QtWidgets import QHeaderView, QMenu, QTableWidget, QTableWidgetItem, QWidget

from ...core.lab import Imported, Layout, Role, Table
from ...core.lab.cells import as_text
from ...core.lab.layout import COMPANIONS
from ..text import tr
from ..widgets.controls import tip
from ..widgets.row_table import RowTable

_MOST_CELLS = 6000
_MOST_DOTS = 3000


class ColumnTable(RowTable):
    """`assigned` gives a column's index, its new role, and the index of what it describes."""

    assigned = pyqtSignal(int, object, object)

    def __init__(self, roles: Sequence[Role] = tuple(Role)) -> None:
        super().__init__(
            {
                tr("Column"): tr("The heading in the file."),
                tr("Read as"): tr("The column's role. Click it to choose another."),
                tr("Holds"): tr("Some of the column's cells."),
            }
        )
        self.setToolTip(tip(tr("Click a column, or press Enter on it, to change its role.")))
        self.horizontalHeader().setMaximumSectionSize(14 * self.fontMetrics().height())
        self._layout: Layout | None = None
        self._roles = roles
        self.menu = QMenu(self)
        self.cellClicked.connect(self._offer_roles)
        self.cellActivated.connect(self._offer_roles)

    def show_layout(self, table: Table | None, layout: Layout | None) -> None:
        self._layout, rows = layout, []
        if table and layout:
            first = range(layout.first_row, len(table.rows) + 1)[:50]
            for index, column in enumerate(layout.columns):
                cells = dict.fromkeys(as_text(cell)[:30] for cell in table.column(index, first))
                examples = " · ".join(islice(filter(None, cells), 5))
                role = layout.describe(index).replace(column.role.value, tr(column.role.value), 1)
                rows.append([column.name or f"#{index + 1}", f"{role} ▾", examples])
        self.show_rows(rows)
        for index, column in enumerate(layout.columns if layout else ()):
            item = self.item(index, 1)
            item.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
            unused = column.role is Role.IGNORE
            item.setForeground(self.palette().text() if unused else self.palette().link())

    def _offer_roles(self, index: int, _column: int) -> None:
        layout = self._layout
        if layout is None or self.menu.isVisible():
            return
        self.menu.deleteLater()
        self.menu = QMenu(self)
        current = layout.columns[index]
        results = {each: layout.columns[each].name for each in layout.find(Role.RESULT)}
        results.pop(index, None)

        def offer(menu: QMenu, text: str, role: Role, owner: int | None = None) -> None:
            action = menu.addAction(text.replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked((role, owner) == (current.role, current.owner))
            action.triggered.connect(partial(self._assign, index, role, owner))

        for role in self._roles:
            if role in COMPANIONS and len(results) > 1:
                submenu = self.menu.addMenu(tr(role.value))
                offer(submenu, tr("of all results"), role)
                for owner, name in results.items():
                    offer(submenu, tr("of {}").format(name), role, owner)
            else:
                offer(
                    self.menu, tr(role.value), role, current.owner if role is current.role else None
                )
        corner = self.visualItemRect(self.item(index, 1)).bottomLeft()
        self.menu.popup(self.viewport().mapToGlobal(corner))

    def _assign(self, index: int, role: Role, owner: int | None, *_: object) -> None:
        self.assigned.emit(index, role, owner)


class PointTable(QTableWidget):
    """The first points, with each unit in its analyte's heading."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(tip(tr("The first points of the new layer. <1 is a non-detect.")))
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setResizeContentsPrecision(20)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Interactive)

    def show_cells(self, headings: list[str], rows: list[list[str]]) -> None:
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(headings)
        self.setRowCount(len(rows))
        for line, cells in enumerate(rows):
            for column, text in enumerate(cells):
                self.setItem(line, column, QTableWidgetItem(text))
        self.resizeColumnsToContents()

    def show_points(self, imported: Imported | None) -> None:
        if imported is None:
            self.show_cells([], [])
            return
        count = min(200, max(5, _MOST_CELLS // len(imported.analytes)))
        points = imported.points[:count]
        columns: dict[str, Any] = {
            name: cells
            for name in ("location", "x", "y", "z", "depth_from", "depth_to", "date", "sample_id")
            if any(cells := [as_text(getattr(point, name)) for point in points])
        }
        for each in imported.analytes:
            columns[f"{each.field}\n{each.unit}".strip()] = each.cells[:count]
        self.show_cells(list(columns), [list(cells) for cells in zip(*columns.values())])


class PointSketch(QWidget):
    """The points to scale, north up: enough to notice a stray one, or x and y swapped."""

    def __init__(self) -> None:
        super().__init__()
        self.setToolTip(tip(tr("Where the points lie, with north up.")))
        self.setFixedWidth(9 * self.fontMetrics().height())
        self._places = np.empty((0, 2))

    def show_points(self, imported: Imported | None) -> None:
        points = imported.points if imported else ()
        thinned = points[:: 1 + len(points) // _MOST_DOTS]
        self._places = np.array([(point.x, -point.y) for point in thinned]).reshape(-1, 2)
        self.update()

    def paintEvent(self, event: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), self.palette().base())
        if len(self._places):
            low, high = self._places.min(axis=0), self._places.max(axis=0)
            size = np.array([self.width(), self.height()])
            scale = ((high - low) / np.maximum(size - 14, 1)).max() or 1.0
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(self.palette().link())
            for x, y in ((self._places - (low + high) / 2) / scale + size / 2).tolist():
                painter.drawEllipse(QPointF(x, y), 2, 2)
        painter.end()
