"""What the dock shows until a layer is picked."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QPushButton, QVBoxLayout, QWidget

from ..text import tr
from .buttons import button, plain_label

_HELP = {
    "Import lab results…": "Turn a laboratory's table or a spreadsheet into a layer of samples.",
    "Open the example": "Metals in the soil of a flood plain of the river Meuse.",
    "Open the groundwater example": "Tritium and water levels in wells in Idaho, over many years.",
}


class Welcome(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.message = plain_label()
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.message.setMargin(12)
        self.buttons: dict[str, QPushButton] = {}
        self._column = QVBoxLayout(self)
        self._column.addStretch(1)
        self._column.addWidget(self.message)
        self._column.addStretch(2)

    def offer(self, entries: Mapping[str, Callable[[], Any]]) -> None:
        """Give a button to each of the menu's entries that brings samples."""
        for text in (text for text in entries if text in _HELP):
            made = self.buttons[text] = button(tr(text), tr(_HELP[text]), entries[text])
            made.setMinimumWidth(16 * self.fontMetrics().height())
            self._column.insertWidget(len(self.buttons) + 1, made, 0, Qt.AlignmentFlag.AlignHCenter)

    def refresh(self, has_points: bool) -> None:
        self.message.setText(
            tr("Pick a point layer in the box above, or start with one of these.")
            if has_points
            else tr("This project has no samples yet. Import yours, or try an example.")
        )
