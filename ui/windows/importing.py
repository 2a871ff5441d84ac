"""Import lab results: how a file is read, shown before anything is written."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDialog,
    QFrame,
    QScrollArea,
    QSplitter,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ...core.lab import Role
from ...core.lab.contents import fold
from ...core.lab.overrides import with_override
from ...core.messages import Note
from ...core.workflow.settings.importing import Delivery, ImportSettings
from ..pipeline import Job, Work
from ..text import tr
from ..widgets.buttons import button, icon_button, plain_label, row
from ..widgets.controls import tip
from ..widgets.notes import NoteList
from .import_form import ImportForm
from .import_views import ColumnTable, PointSketch, PointTable

_MOST_NOTES = 1000
_PLACE_ROLES = (Role.IGNORE, Role.LOCATION, Role.X, Role.Y, Role.GROUND_LEVEL, Role.AQUIFER)
_FOLLOWERS = {
    "sheet": ("header_row", "columns"),
    "samples_in": ("header_row", "columns"),
    "separator": ("header_row", "columns"),
    "encoding": ("columns",),
    "header_row": ("columns",),
    "locations": ("locations_sheet", "locations_field", "locations_columns"),
    "locations_sheet": ("locations_field", "locations_columns"),
}
"""The settings that lose their meaning when another changes."""


def _scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    return area


def _split(orientation: Any, sizes: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(orientation)
    for widget in sizes:
        splitter.addWidget(widget)
    splitter.setChildrenCollapsible(False)
    splitter.setSizes(list(sizes.values()))
    return splitter


class ImportWindow(QDialog):
    """`previewer` gives the work that makes a `Delivery`. `confirmed` gives the settings."""

    confirmed = pyqtSignal(object)

    def __init__(self, previewer: Callable[[ImportSettings], Work], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Sillmark: {tr('Import lab results')}")
        self.state, self._previewer = ImportSettings(), previewer
        self._readings, self._importing, self._failure = 0, False, ""
        self._shown: Delivery | None = None
        self.job = Job(self)
        self.job.finished.connect(self.refresh)
        self.form, self.columns = ImportForm(self), ColumnTable()
        self.columns.assigned.connect(self._assign)
        self.place_columns, self.tabs = ColumnTable(_PLACE_ROLES), QTabWidget()
        self.place_columns.assigned.connect(self._assign_place)
        self.tabs.addTab(self.columns, tr("Columns of the results"))
        self.tabs.addTab(self.place_columns, tr("Columns of the locations"))
        self.unfolded = QCheckBox()
        self.unfolded.setToolTip(tip(tr("Show each analyte's line, and notes that are alike.")))
        self.unfolded.toggled.connect(lambda _: self.refresh())
        self.points, self.sketch, self.notes = PointTable(), PointSketch(), NoteList()
        self.notes.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.notes.setToolTip(
            tip(tr("What the import will do with every row. Warnings are first."))
        )
        self.status = plain_label()
        self.start = button(
            tr("Import"),
            tr("Write the points to a new GeoPackage, add it to the map, and open the dock on it."),
            lambda: self.confirmed.emit(self.state),
        )
        self.start.setIcon(QgsApplication.getThemeIcon("/mActionAddOgrLayer.svg"))
        self._arrange()
        self.refresh()

    def _arrange(self) -> None:
        result = QWidget()
        result.setLayout(row(self.points, self.sketch))
        account = QWidget()
        lines = QVBoxLayout(account)
        lines.setContentsMargins(0, 0, 0, 0)
        lines.addWidget(_scrolling(self.notes), 1)
        lines.addWidget(self.unfolded, 0, Qt.AlignmentFlag.AlignLeft)
        right = {self.tabs: 1100, result: 800, account: 1100}
        halves = {_scrolling(self.form): 1000, _split(Qt.Orientation.Vertical, right): 1900}
        again = icon_button("/mActionRefresh.svg", tr("Read the files again."), self.read_again)
        close = button(tr("Close"), tr("Close this window. Its settings are kept."), self.close)
        footer = row(again, self.status, self.start, close)
        footer.setStretchFactor(self.status, 1)
        column = QVBoxLayout(self)
        column.addWidget(_split(Qt.Orientation.Horizontal, halves), 1)
        column.addLayout(footer)
        line, screen = self.fontMetrics().height(), self.screen().availableSize()
        self.resize(min(62 * line, screen.width() - 40), min(38 * line, screen.height() - 70))

    def choose_file(self, path: str) -> None:
        """Another file starts afresh, but is likely to be of the same site."""
        if path != self.state.input:
            site = ["crs"]
            if not os.path.isfile(self.state.input):  # or they were chosen for another file
                site += ["locations", *_FOLLOWERS["locations"]]
            self.state = ImportSettings(path, **{name: self.state[name] for name in site})
            self._request()

    def set(self, **changes: Any) -> None:
        changes = {name: value for name, value in changes.items() if value != self.state[name]}
        reset = {each: ImportSettings()[each] for n in changes for each in _FOLLOWERS.get(n, ())}
        self.state = replace(self.state, **(reset | changes))
        self._request()

    def read_again(self) -> None:
        self._readings += 1
        self._request()

    def show_importing(self, importing: bool, failure: str = "") -> None:
        self._importing, self._failure = importing, failure
        self.refresh()

    def _assign(self, index: int, role: Role, owner: int | None) -> None:
        if self._shown and (layout := self._shown.layout):
            self.set(columns=with_override(self.state.columns, layout, index, role, owner))

    def _assign_place(self, index: int, role: Role, owner: int | None) -> None:
        if self._shown and (layout := self._shown.locations_layout):
            text = with_override(self.state.locations_columns, layout, index, role, owner)
            self.set(locations_columns=text)

    def _request(self) -> None:
        self._failure = ""
        key = (self.state, self._readings) if self.state.input else None
        self.job.request(key, lambda: self._previewer(self.state))
        self.refresh()

    def refresh(self) -> None:
        """While a new reading is awaited, the last one stays, greyed."""
        busy = self.job.busy
        delivery = (self._shown if busy else self.job.value) or Delivery(problem=self.job.error)
        self.form.refresh(delivery)
        if delivery is not self._shown:
            self._shown = delivery
            self.columns.show_layout(delivery.table, delivery.layout)
            self.place_columns.show_layout(delivery.locations_table, delivery.locations_layout)
            self.tabs.setTabEnabled(1, delivery.locations_layout is not None)
            if "LOCATIONS_COLUMNS" in delivery.problem:
                self.tabs.setCurrentIndex(1)
            self.points.show_points(delivery.imported)
            self.sketch.show_points(delivery.imported)
        problems = [Note("problem", text) for text in (self._failure, delivery.problem) if text]
        notes = sorted(delivery.notes, key=lambda note: not note.warning)
        few, folded = fold(notes)
        self.unfolded.setText(tr("Show {:,} more lines").format(folded))
        self.unfolded.setVisible(folded > 0)
        notes = problems + (notes if self.unfolded.isChecked() else few)
        if more := len(notes[_MOST_NOTES:]):
            text = tr("{:,} more notes are in the algorithm's log.").format(more)
            notes[_MOST_NOTES:] = [Note("more", text, warning=notes[_MOST_NOTES].warning)]
        self.notes.show_notes(replace(note, ids=()) for note in notes)
        for view in (self.points, self.sketch, self.notes):
            view.setEnabled(not busy)
        self.start.setEnabled(bool(delivery.imported) and not busy and not self._importing)
        self.status.setText(self._status(delivery))

    def _status(self, delivery: Delivery) -> str:
        if self._importing or self.job.busy:
            return tr("Importing…") if self._importing else tr("Reading…")
        if delivery.imported:
            counts = len(delivery.imported.points), len(delivery.imported.analytes)
            return tr("Ready to import. Points: {:,}. Analytes: {:,}.").format(*counts)
        if delivery.problem:
            return tr("Not ready: see the first warning.")
        return tr("Choose the laboratory's file.")

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        self.read_again()

    def hideEvent(self, event: Any) -> None:
        super().hideEvent(event)
        self.job.cancel()
