"""QGIS's own extent box, speaking the text in which an extent is stored."""

from __future__ import annotations

from qgis.gui import QgsExtentWidget, QgsMapCanvas
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit

from ...core.messages import SillmarkError
from ...ui.text import tr
from ..read.extents import extent_text, read_extent


class ExtentBox(QgsExtentWidget):
    edited = pyqtSignal(str)

    def __init__(self, canvas: QgsMapCanvas | None) -> None:
        super().__init__(None, QgsExtentWidget.WidgetStyle.CondensedStyle)
        self._text, self._showing = "", False
        self.setNullValueAllowed(True, tr("automatic"))
        if canvas is not None:
            self.setMapCanvas(canvas)
        self._clear()
        self.extentChanged.connect(self._changed)
        self.validationChanged.connect(self._changed)

    def _clear(self) -> None:
        self.clear()
        for edit in self.findChildren(QLineEdit):  # QGIS leaves the word for no value selected
            edit.deselect()

    def _changed(self) -> None:
        if not self._showing:
            given = self.isValid() and not self.outputExtent().isEmpty()
            self._text = extent_text(self.outputExtent(), self.outputCrs()) if given else ""
            self.edited.emit(self._text)

    def show_value(self, text: str) -> None:
        if text == self._text:
            return
        self._text, self._showing = text, True
        try:
            box, crs = read_extent(text)
            self.setOutputCrs(crs)
            self.setOutputExtentFromUser(box, crs)
        except SillmarkError:
            self._clear()
        self._showing = False
