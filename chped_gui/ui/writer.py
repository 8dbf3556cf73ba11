"""Writes files in turn, off the window's thread: a large workbook takes seconds."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from chped_gui.ui.worker import Worker


@dataclass(frozen=True)
class _Task:
    path: Path
    write: Callable[[Path], object]
    then: Callable[[], object] | None


class Writer(QObject):
    written = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks: deque[_Task] = deque()
        self._worker = Worker(self)
        self._worker.finished.connect(self._finish)
        self._worker.failed.connect(self._fail)

    @property
    def is_busy(self) -> bool:
        return bool(self._tasks)

    def write(
        self, path: Path, write: Callable[[Path], object], then: Callable[[], object] | None = None
    ) -> None:
        """Queue a file to be written.

        `write(path)` runs in the thread; `then()` runs in the window's, and only if that succeeded.
        """
        self._tasks.append(_Task(path, write, then))
        if len(self._tasks) == 1:
            self._begin()

    def shutdown(self) -> None:
        self._tasks.clear()
        self._worker.shutdown()

    def _begin(self) -> None:
        if self._tasks:
            task = self._tasks[0]
            self._worker.start(lambda report, should_stop: task.write(task.path))

    def _finish(self) -> None:
        task = self._tasks.popleft()
        self._begin()
        if task.then is not None:
            task.then()
        self.written.emit(task.path)

    def _fail(self, message: str) -> None:
        self._tasks.popleft()
        self._begin()
        self.failed.emit(message)
