"""Handing work to QGIS's main thread, the only one on which layouts and projects may be used."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ..core.messages import Cancelled, SillmarkError

T = TypeVar("T")
_PATIENCE = 600.0
"""The seconds after which the main thread is taken to be waiting for this one."""


class _Errand(QObject):
    sent = pyqtSignal()
    waiting: set[_Errand] = set()  # noqa: RUF012 (Qt would drop the call of one that is collected)

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self._work = work
        self.outcome: Future[Any] = Future()

    @pyqtSlot()
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._work())
            except BaseException as error:
                self.outcome.set_exception(error)
        del self._work, self.outcome
        self.waiting.discard(self)


def send_to_main_thread(work: Callable[[], T]) -> Future[T]:
    """Have it done at once if this is the main thread, and else when that is next free."""
    errand, main = _Errand(work), QCoreApplication.instance().thread()
    outcome = errand.outcome
    if QThread.currentThread() == main:
        errand.run()
    else:
        errand.waiting.add(errand)
        errand.moveToThread(main)
        errand.sent.connect(errand.run, Qt.ConnectionType.QueuedConnection)
        errand.sent.emit()
    return outcome


def on_main_thread(work: Callable[[], T], cancelled: Callable[[], bool]) -> T:
    """Wait for its result. A cancelled task stops waiting, since QGIS may be waiting for it."""
    if cancelled():
        raise Cancelled
    outcome, deadline = send_to_main_thread(work), time.monotonic() + _PATIENCE
    while not wait([outcome], timeout=0.05).done:
        if cancelled() and outcome.cancel():
            raise Cancelled
        if time.monotonic() > deadline and outcome.cancel():
            raise SillmarkError(
                "Figures are laid out on QGIS's main thread, which stayed busy. Run the algorithm"
                " from that thread, or as a task."
            )
    return outcome.result()
