"""Widgets that need results only while they are shown."""

from __future__ import annotations

from collections.abc import Collection
from typing import Callable

from qgis.PyQt.QtCore import QEvent, QObject
from qgis.PyQt.QtWidgets import QWidget

from .session import Session


class Follower(QObject):
    """While its widget is shown, the on-demand `steps` run, and `refresh` follows each change.

    Changes in the middle of a drag are passed on only if it is `live`.
    """

    def __init__(
        self,
        session: Session,
        widget: QWidget,
        steps: Callable[[], Collection[str]],
        refresh: Callable[[], None] = lambda: None,
        live: bool = False,
    ) -> None:
        super().__init__(widget)
        self._session, self._steps, self._refresh, self._live = session, steps, refresh, live
        self._shown = False
        widget.installEventFilter(self)
        session.changed.connect(self.refresh)

    def ask(self) -> None:
        """Call this when the widget needs other steps than before."""
        self._session.demand(self, self._steps() if self._shown else ())

    def refresh(self) -> None:
        if self._shown and (self._live or not self._session.dragging):
            self._refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Show, QEvent.Type.Hide):
            self._shown = event.type() == QEvent.Type.Show
            self.ask()
        return False
