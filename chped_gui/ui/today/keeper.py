"""The open plant's logbook as the window uses it: by one clock, and always off the window's thread."""

from collections import deque
from collections.abc import Callable
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from chped_gui.files.logbook import actions
from chped_gui.files.town.life import Town
from chped_gui.logbook.memory import Memory
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.document import Document
from chped_gui.ui.worker import Worker

Now = Callable[[], datetime]
Task = Callable[[Memory, ShouldStop], Any]


def computer_time() -> datetime:
    return datetime.now().astimezone()


class Keeper(QObject):
    """Does the tasks on the logbook one after another, each on a fresh view of it."""

    changed = Signal()
    """A task began or ended."""
    failed = Signal(str)

    def __init__(self, document: Document, now: Now, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.now = document, now
        self.town: Town | None = None
        self._tasks: deque[tuple[str, Task, Callable[[Any], object] | None]] = deque()
        self._worker = Worker(self)
        self._worker.finished.connect(self._finish)
        self._worker.cancelled.connect(self._give_up)
        self._worker.failed.connect(self._fail)
        document.replaced.connect(self._forget)
        document.saved.connect(self._leave_town)

    @property
    def case_path(self) -> Path | None:
        """The file that the logbook lies beside, or would."""
        return self.town.path if self.town else self.document.path

    @property
    def logbook(self) -> Path | None:
        return self.case_path.with_suffix(actions.SUFFIX) if self.case_path else None

    @property
    def version(self) -> tuple[int, int] | None:
        """Changes with each write, also another program's. None without a logbook."""
        try:
            found = self.logbook.stat() if self.logbook else None
        except OSError:
            return None
        return (found.st_mtime_ns, found.st_size) if found else None

    @property
    def doing(self) -> str:
        """Such as "Fetching…"; empty while there is no task."""
        return self._tasks[0][0] if self._tasks else ""

    def opener(self) -> Callable[[], Memory]:
        """What opens the logbook in a worker's thread, for the plant and the time as they are now."""
        assert self.case_path is not None
        return partial(actions.open_memory, self.case_path, self.document.case, self.now())

    def do(self, doing: str, task: Task, then: Callable[[Any], object] | None = None) -> None:
        """`then` gets the task's answer. A task that fails or is stopped takes those after it along."""
        self._tasks.append((doing, task, then))
        if len(self._tasks) == 1:
            self._begin()

    def stop(self) -> None:
        self._worker.stop()

    def shutdown(self) -> None:
        self._tasks.clear()
        self._worker.shutdown()

    def _begin(self) -> None:
        if self._tasks:
            task, memory = self._tasks[0][1], self.opener()
            self._worker.start(lambda _, should_stop: task(memory(), should_stop))
        self.changed.emit()

    def _finish(self, answer: object) -> None:
        try:
            if then := self._tasks[0][2]:
                then(answer)
        finally:
            if self._tasks:
                self._tasks.popleft()
            self._begin()

    def _give_up(self) -> None:
        self._tasks.clear()
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self._give_up()
        self.failed.emit(message)

    def _forget(self) -> None:
        self.town = None
        self._tasks.clear()
        self._worker.discard()

    def _leave_town(self) -> None:
        """A saved copy of the example is the user's plant, and gets none of the made-up history."""
        if self.town:
            self._forget()
