"""Slow work off the GUI thread. A newer request supersedes an older one."""

from __future__ import annotations

import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Callable

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ..core.messages import Cancelled
from ..core.progress import Progress
from .text import explain

Work = Callable[[Progress], Any]
_DRAWING_SECONDS = 0.01
"""During a drag, work waits this long, so that the curves are drawn before it takes the GIL."""


def _nothing(progress: Progress) -> None:
    """Stands in for work that is done with."""


@dataclass
class Run:
    """One piece of work, and then its result."""

    key: Any
    work: Work
    delay: float = 0.0
    cancelled: bool = False
    value: Any = None
    error: str = ""
    thread: threading.Thread | None = field(default=None, repr=False)


class Job(QObject):
    """The result for the latest request, whose inputs are its `key`.

    A `live` job lets a run finish before it starts the latest one, so that results keep coming
    while a handle is dragged. They show as `latest`, but never as `value`. An `instant` job
    does its work within the request.
    """

    finished = pyqtSignal()
    _done = pyqtSignal(object)

    def __init__(self, parent: QObject, live: bool = False, instant: bool = False) -> None:
        super().__init__(parent)
        self.live, self.instant = live, instant
        self.key: Any = None
        self.last: Run | None = None
        self._running: Run | None = None
        self._waiting: Run | None = None
        self._done.connect(self._finish, Qt.ConnectionType.QueuedConnection)

    @property
    def _current(self) -> Run | None:
        return self.last if self.last and self.last.key == self.key else None

    @property
    def value(self) -> Any:
        return self._current.value if self._current else None

    @property
    def latest(self) -> Any:
        """The last result, even if it is for older inputs."""
        return self.last.value if self.last else None

    @property
    def error(self) -> str:
        return self._current.error if self._current else ""

    @property
    def busy(self) -> bool:
        return self.key is not None and self._current is None

    def request(self, key: Any, prepare: Callable[[], Work], patient: bool = False) -> None:
        """Ask for the result for `key`, or for none. `prepare` runs on the GUI thread."""
        if key == self.key:
            return
        self.key, self._waiting = key, None
        if self._running and not (self.live and patient):
            self._running.cancelled = True
        if not self.busy:
            return
        try:
            if self.instant:
                self.last = Run(key, _nothing, value=prepare()(None))
            else:
                self._waiting = Run(key, prepare(), _DRAWING_SECONDS * patient)
        except Exception as error:
            self.last = Run(key, _nothing, error=explain(error))
        self._start()

    def _start(self) -> None:
        if self._waiting and not self._running:
            run = self._running = self._waiting
            self._waiting = None
            run.thread = threading.Thread(
                target=self._work, args=(run,), name="sillmark", daemon=True
            )
            run.thread.start()

    def _work(self, run: Run) -> None:
        time.sleep(run.delay)
        try:
            run.value = run.work(lambda share: run.cancelled)
        except Cancelled:
            run.cancelled = True
        except Exception as error:
            run.error = explain(error)
        run.work = _nothing  # let go of open layers
        with suppress(RuntimeError):  # the dock is gone
            self._done.emit(run)

    def _finish(self, run: Run) -> None:
        self._running = None
        if not run.cancelled and not self._current:
            self.last = run
        self._start()
        self.finished.emit()

    def fail(self, error: Exception) -> None:
        """Take an error that was met before any work could be asked for."""
        if self.key != repr(error):
            self.cancel()
            self.key, self.last = repr(error), Run(repr(error), _nothing, error=explain(error))

    def take_back(self, run: Run) -> None:
        """Hold an earlier result again, for the next request that has its key."""
        self.cancel()
        self.last = run

    def cancel(self) -> None:
        """Ask for no result."""
        self.request(None, lambda: _nothing)

    def stop(self) -> None:
        """Cancel, and wait briefly for the thread to notice."""
        self.cancel()
        if self._running and self._running.thread:
            self._running.cancelled = True
            self._running.thread.join(5)
