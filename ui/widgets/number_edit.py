"""A box for one number of any size. Unlike a spin box, it keeps every digit."""

from __future__ import annotations

import math
from contextlib import suppress

from qgis.PyQt.QtCore import QEvent, QLocale, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeyEvent, QWheelEvent
from qgis.PyQt.QtWidgets import QLineEdit, QToolTip, QWidget

from ...core.messages import number
from ..text import tr

_CHANGES_OF_ROOM = (QEvent.Type.FocusOut, QEvent.Type.Resize, QEvent.Type.Show)
_KEYS = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1, Qt.Key.Key_PageUp: 5, Qt.Key.Key_PageDown: -5}
_SHARE, _NOTCH = 0.02, 120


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


def stepped(value: float, sign: int, least: float = 0.0, relative: bool = True) -> float:
    """The next round number above or below: a multiple of 1, 2 or 5 times a power of ten."""
    wanted = max(abs(value) * _SHARE * relative, least) or 1.0
    power = 10.0 ** math.floor(math.log10(wanted))
    size = next(power * each for each in (1, 2, 5, 10) if power * each >= wanted * (1 - 1e-9))
    steps = math.floor(round(sign * value / size, 6)) + 1
    return float(f"{sign * steps * size:.12g}") + 0.0


class NumberEdit(QLineEdit):
    """`entered` gives the number, or None for an empty box, once the user has changed it.

    While it has the focus, the arrow keys and the wheel step its value, by a few per cent or by
    `least_step` if that is more. An empty box steps from `start`, or from its placeholder.
    """

    entered = pyqtSignal(object)

    def __init__(self, parent: QWidget | None = None, whole: bool = False) -> None:
        super().__init__(parent)
        self._whole = whole
        self._value: float | None = None
        self.least_step, self.lowest = float(whole), -math.inf
        self.start: float | None = None
        self.relative = True
        """False for an angle, whose steps are all the least."""
        self._turned = 0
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

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _KEYS:
            self.step(_KEYS[event.key()])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Without the focus the wheel scrolls the panel, so no value changes unnoticed."""
        if self.window().focusWidget() is not self:
            event.ignore()
            return
        self._turned += event.angleDelta().y()  # a touchpad sends parts of a notch
        notches = int(self._turned / _NOTCH)
        self._turned -= notches * _NOTCH
        if notches:
            self.step(notches)

    def step(self, count: int) -> None:
        self._finish()
        value = self.start if self._value is None else self._value
        if value is None:
            with suppress(ValueError):
                value = read_number(self.placeholderText())
        if value is None or math.isinf(value):
            return
        for _ in range(abs(count)):
            value = stepped(value, 1 if count > 0 else -1, self.least_step, self.relative)
        value = max(value, self.lowest, 0 if self._whole else -math.inf)
        self.entered.emit(round(value) if self._whole else value)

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
