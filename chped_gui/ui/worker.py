"""The one way to run a long job off the window's thread."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QThread, QTimer, Signal

from chped_gui.model.errors import InputError
from chped_gui.solvers.interface import ShouldStop

Report = Callable[[Any], None]
Job = Callable[[Report, ShouldStop], Any]
"""Called in the thread as `job(report, should_stop)`. It may touch frozen data only."""

_PROGRESS_INTERVAL_MS = 40


class Worker(QObject):
    """Runs one job at a time. Each ends in exactly one of `finished`, `cancelled` and `failed`.

    The exception is a job that is discarded or replaced by a newer one: nothing more is heard of it,
    so an answer to an old request is never delivered. All signals come in the window's thread.
    """

    progressed = Signal(object)
    finished = Signal(object)
    cancelled = Signal(object)
    """Carries what the job returned after `stop`, such as the best point so far; None if it never began."""
    failed = Signal(str)
    running_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._thread: _JobThread | None = None
        self._waiting: Job | None = None
        self._delay_s = 0.0
        self._running = False
        # Polling for the newest report means that a fast job can never flood the event queue.
        self._poll = QTimer(self, interval=_PROGRESS_INTERVAL_MS)
        self._poll.timeout.connect(self._pass_progress)

    @property
    def is_running(self) -> bool:
        """Whether an answer is still to come."""
        return self._running

    def start(self, job: Job, delay_s: float = 0.0) -> None:
        """Run `job` in place of any job under way. If replaced within `delay_s`, it never begins."""
        self._drop_current()
        self._waiting, self._delay_s = job, delay_s
        self._set_running(True)
        self._begin_waiting()

    def stop(self) -> None:
        if self._waiting is not None:
            self.discard()
            self.cancelled.emit(None)
        elif self._thread is not None:
            self._thread.stop_asked.set()

    def discard(self) -> None:
        self._drop_current()
        self._waiting = None
        self._set_running(False)

    def shutdown(self) -> None:
        """Discard the job and wait for its thread, which Qt needs before the worker is destroyed."""
        self.discard()
        if self._thread is not None:
            self._thread.wait()

    def _drop_current(self) -> None:
        self._poll.stop()
        if self._thread is not None:
            self._thread.wanted = False
            self._thread.stop_asked.set()

    def _begin_waiting(self) -> None:
        if self._thread is None and self._waiting is not None:
            self._thread, self._waiting = _JobThread(self._waiting, self._delay_s, self), None
            self._thread.finished.connect(self._deliver)
            self._thread.start()
            self._poll.start()

    def _set_running(self, running: bool) -> None:
        if running != self._running:
            self._running = running
            self.running_changed.emit(running)

    def _pass_progress(self) -> None:
        thread = self._thread
        if thread is not None and thread.wanted and thread.latest is not thread.passed:
            thread.passed = thread.latest
            self.progressed.emit(thread.passed)

    def _deliver(self) -> None:
        thread, self._thread = self._thread, None
        assert thread is not None
        thread.wait()
        thread.deleteLater()
        if not thread.wanted:
            self._begin_waiting()
            return
        self._poll.stop()
        self._set_running(False)
        if thread.error is not None:
            self.failed.emit(thread.error)
        elif thread.stop_asked.is_set():
            self.cancelled.emit(thread.answer)
        else:
            self.finished.emit(thread.answer)


class _JobThread(QThread):
    def __init__(self, job: Job, delay_s: float, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(16 * 2**20)  # macOS gives 512 kB, too little for LAPACK and the compiler.
        self._job, self._delay_s = job, delay_s
        self.stop_asked = threading.Event()
        self.wanted = True
        self.latest: Any = None
        self.passed: Any = None
        self.answer: Any = None
        self.error: str | None = None

    def run(self) -> None:
        self.stop_asked.wait(self._delay_s)
        if not self.wanted:
            return
        try:
            self.answer = self._job(self._report, self.stop_asked.is_set)
        except InputError as error:
            self.error = str(error)
        except Exception as error:
            logging.getLogger(__name__).exception("A background job failed")
            self.error = f"This failed unexpectedly ({type(error).__name__}: {error}). The case is unharmed."

    def _report(self, progress: Any) -> None:
        self.latest = progress
