"""Contact rules as pictures: the one in use, others to pick, and a way to swap two categories."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QIcon, QPainter, QPixmap
from qgis.PyQt.QtWidgets import QComboBox, QGridLayout, QLabel, QToolButton, QWidget

from ...core.categories.contacts import RuleChoice
from ...core.categories.rules import Rectangle
from ..plots.colours import CATEGORIES
from ..text import percent, tr
from .buttons import button, row
from .controls import shrinkable, tip


def _box(part: Rectangle, size: QSize) -> QRectF:
    width, height = size.width() - 1, size.height() - 1
    corner = QPointF(part.left * width, part.top * height)
    return QRectF(corner, QPointF(part.right * width, part.bottom * height))


def _paint(painter: QPainter, parts: Sequence[Rectangle], size: QSize, named: bool) -> None:
    wrapped = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    for part, colour in zip(parts, map(QColor, CATEGORIES)):
        painter.setPen(QColor("white"))
        painter.setBrush(colour)
        painter.drawRect(box := _box(part, size))
        if named and box.height() > 0.8 * painter.fontMetrics().height():
            painter.setPen(
                QColor("black" if colour.valueF() > 0.75 or colour.green() > 140 else "white")
            )
            text = part.label
            if not box.contains(painter.boundingRect(box, int(wrapped), text)):
                cut = Qt.TextElideMode.ElideMiddle
                text = painter.fontMetrics().elidedText(text, cut, int(box.width()) - 2)
            painter.drawText(box, int(wrapped), text)


class _Picture(QWidget):
    """The rule in use. `swapped` gives two labels, after a drag from one to the other."""

    swapped = pyqtSignal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.parts: Sequence[Rectangle] = ()
        self._held = ""
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setAccessibleName(tr("Contact rule"))

    def paintEvent(self, event: Any) -> None:
        painter, font = QPainter(self), self.font()
        font.setPointSizeF(max(font.pointSizeF() * 0.8, 7.0))
        painter.setFont(font)
        _paint(painter, self.parts, self.size(), named=True)
        painter.end()

    def _label_at(self, event: Any) -> str:
        point = QPointF(event.pos())
        return next((p.label for p in self.parts if _box(p, self.size()).contains(point)), "")

    def mousePressEvent(self, event: Any) -> None:
        self._held = self._label_at(event)

    def mouseReleaseEvent(self, event: Any) -> None:
        if self._held and (other := self._label_at(event)) not in ("", self._held):
            self.swapped.emit(self._held, other)


class RulePicker(QWidget):
    """`picked` gives the text of the rule that the user asks for."""

    picked = pyqtSignal(str)

    def __init__(self, count: int, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._chosen: RuleChoice | None = None
        self._offered: Sequence[RuleChoice] = ()
        line = self.fontMetrics().height()
        self.picture = _Picture()
        self.picture.setMinimumSize(9 * line, 5 * line)
        self.picture.swapped.connect(self._swap)
        self.buttons = [QToolButton() for _ in range(count)]
        for at, own in enumerate(self.buttons):
            own.setCheckable(True)
            own.setIconSize(QSize(int(1.8 * line), int(1.8 * line)))
            own.setAccessibleName(tr("Contact rule {}").format(at + 1))
            own.setToolTip(tip(own.accessibleName()))
            own.clicked.connect(partial(self._pick, at))
        self.pair = [shrinkable(QComboBox()) for _ in range(2)]
        for box in self.pair:
            box.setToolTip(tip(tr("One of the two categories to swap.")))
            box.setAccessibleName(tr("Category to swap"))
        self.swap = button(
            tr("Swap"),
            tr("Put these two categories in each other's places in the rule."),
            lambda: self._swap(*(box.currentText() for box in self.pair)),
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(2)
        grid.addWidget(self.picture, 0, 0, 3, 1)
        grid.addWidget(QLabel(tr("Pick a contact rule, best first:")), 0, 1)
        grid.addLayout(row(*self.buttons, None), 1, 1)
        grid.addLayout(row(*self.pair, self.swap), 2, 1)
        grid.setColumnStretch(0, 1)

    def _pick(self, at: int, *_: object) -> None:
        self.picked.emit(str(self._offered[at].rule))
        self._tick()

    def _swap(self, first: str, second: str) -> None:
        if self._chosen:
            self.picked.emit(str(self._chosen.rule.swapped(first, second)))

    def _tick(self) -> None:
        for own, choice in zip(self.buttons, self._offered):
            own.setChecked(self._chosen is not None and choice.rule == self._chosen.rule)

    def show_rules(self, chosen: RuleChoice | None, offered: Sequence[RuleChoice]) -> None:
        if offered != self._offered:
            self._offer(offered)
        self._chosen, self.picture.parts = chosen, chosen.rectangles if chosen else ()
        how = tr(
            "Categories can touch only where they do here. Drag one onto another to swap them."
        )
        self.picture.setToolTip(tip(str(chosen.rule) if chosen else "") + tip(how))
        self.picture.update()
        self._tick()

    def _offer(self, offered: Sequence[RuleChoice]) -> None:
        self._offered = offered
        for at, own in enumerate(self.buttons):
            own.setVisible(at < len(offered))
        for own, choice in zip(self.buttons, offered):
            pixmap = QPixmap(own.iconSize() * 2)
            pixmap.fill()
            painter = QPainter(pixmap)
            _paint(painter, choice.rectangles, pixmap.size(), named=False)
            painter.end()
            own.setIcon(QIcon(pixmap))
            allows = tr("It allows {} of the contacts between neighbouring samples.")
            own.setToolTip(tip(str(choice.rule)) + tip(allows.format(percent(choice.allowed))))
        for at, box in enumerate(self.pair):
            box.clear()
            box.addItems([part.label for part in offered[0].rectangles] if offered else [])
            box.setCurrentIndex(at)
