"""The keys for undo and redo."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtGui import QKeySequence


def takes_undo_key(widget: Any, event: QEvent) -> bool:
    """While a widget of ours has the focus, undo and redo are its session's, and not those of
    layer editing. True if the event was one of them."""
    if event.type() not in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
        return False
    keys, session = QKeySequence.StandardKey, widget.session
    for key, action in ((keys.Undo, session.undo), (keys.Redo, session.redo)):
        if event.matches(key):
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                action()
            return True
    return False
