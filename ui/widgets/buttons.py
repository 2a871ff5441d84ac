"""Buttons and labels, each with its tooltip."""

from __future__ import annotations

from typing import Any, Callable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QHBoxLayout, QLabel, QMenu, QPushButton, QToolButton, QWidget

from .controls import tip


def button(text: str, help_text: str, action: Callable[[], Any]) -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip(help_text))
    made.setAutoDefault(False)
    made.clicked.connect(lambda: action())
    return made


def icon_button(icon: str, help_text: str, action: Callable[[], Any] | None = None) -> QToolButton:
    """`icon` is one of QGIS's own, which follow its theme."""
    made = QToolButton()
    made.setIcon(QgsApplication.getThemeIcon(icon))
    made.setToolTip(tip(help_text))
    made.setAccessibleName(help_text)
    made.setAutoRaise(True)
    if action:
        made.clicked.connect(lambda: action())
    return made


def with_menu(made: Any, entries: dict[str, Callable[[], Any]]) -> Any:
    """The same button, opening a menu of these entries."""
    menu = QMenu(made)
    for text, action in entries.items():
        menu.addAction(text).triggered.connect(lambda checked=False, action=action: action())
    made.setMenu(menu)
    if isinstance(made, QToolButton):
        made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made


def plain_label(help_text: str = "") -> QLabel:
    """A wrapping label whose text can be copied, and is never taken for HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setToolTip(tip(help_text) if help_text else "")
    return label


def row(*widgets: QWidget | None) -> QHBoxLayout:
    """Widgets side by side. None is a stretch."""
    layout = QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(4)
    for widget in widgets:
        if widget is None:
            layout.addStretch(1)
        else:
            layout.addWidget(widget)
    return layout
