"""A box for one number of any size. Unlike a spin box, it keeps every digit."""

from __future__ import annotations

import math

from qgis.PyQt.QtCore import QEvent, QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import QLineEdit, QToolTip, QWidget

from ...core.messages import number
from ..text import tr

_CHANGES_OF_ROOM = (QEvent.Type.FocusOut, QEvent.Type.Resize, QEvent.Type.Show)


def read_number(text: str) -> float:
    """A number with a decimal point or comma. Raises ValueError for all else, and for `1,200`
    where the user's own language would read that as twelve hundred."""
    text = text.strip().replace("−", "-").replace("∞", "inf").replace("_", "?")
    whole, comma, rest = text.partition(",")
    if comma and len(rest) == 3 and whole.strip("+-0") and QLocale().decimalPoint() != ",":
        raise ValueError(text)
    value = float(text.replace(",", "."))
    if math.isnan(value):
        raise ValueError(text)
    return value


class NumberEdit(QLineEdit):
    """`entered` gives the number, or None for an empty box, once the user has changed it."""

    entered = pyqtSignal(object)

    def __init__(self, parent: QWidget | None = None, whole: bool = False) -> None:
        super().__init__(parent)
        self._whole = whole
        self._value: float | None = None
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("00000"))
        self.editingFinished.connect(self._finish)

    def show_value(self, value: float | None) -> None:
        if value != self._value or not self.isModified():  # never under the user's fingers
            self._value = value
            self._show_text()

    def _show_text(self) -> None:
        """Without the focus, a number is rounded to fit rather than cut off."""
        text = "" if self._value is None else f"{self._value:.12g}"
        if text and self.isVisible() and not self.hasFocus():
            width = self.fontMetrics().horizontalAdvance
            frame = 10 + 18 * sum(action.isVisible() for action in self.actions())
            texts = text, *(number(self._value or 0.0, digits) for digits in (6, 4, 3))
            self.setMinimumWidth(max(width(texts[-1]) + frame, width("00000")))
            text = next((t for t in texts if width(t) + frame <= self.width()), texts[-1])
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn and not self.isModified():
            self._show_text()
        handled = super().event(event)
        if event.type() in _CHANGES_OF_ROOM and not self.isModified():
            self._show_text()
        return handled

    def _finish(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            value = read_number(self.text()) if self.text().strip() else None
            if self._whole and value is not None:
                if not (value.is_integer() and 0 <= value < 2**31):
                    raise ValueError(value)
                value = int(value)
        except ValueError:
            self.refuse(
                tr("Type a whole number.")
                if self._whole
                else tr("Type a number, such as 1200 or 0.05.")
            )
            return
        self.entered.emit(value)

    def refuse(self, why: str) -> None:
        """Go back to the value before, and say why beside the box."""
        self.show_value(self._value)
        QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), why, self)
