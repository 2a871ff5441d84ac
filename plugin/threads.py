"""A thread on which both numpy and Qt's text documents can work."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QThread

T = TypeVar("T")

# OpenBLAS overflows the 512 kB that macOS gives a thread. Python's own threads get this much.
_STACK_BYTES = 16 * 2**20


class _Thread(QThread):
    """Unlike a Python thread, it has the event dispatcher that Qt's timers need."""

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self.setStackSize(_STACK_BYTES)
        self._work = work
        self.outcome: Future[Any] = Future()

    def run(self) -> None:
        try:
            self.outcome.set_result(self._work())
        except BaseException as error:
            self.outcome.set_exception(error)


def run_on_thread(work: Callable[[], T]) -> T:
    """Wait for `work` on a new thread, and give its result or raise its error."""
    thread = _Thread(work)
    thread.start()
    thread.wait()
    try:
        return thread.outcome.result(timeout=0)  # there is none if the thread could not start
    finally:
        del thread.outcome  # or an error and its traceback would keep each other, and the layers
