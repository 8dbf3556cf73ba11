"""The loaded series files, the user's choices about them, and the series that they give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from chped_gui.files.series.choices import Role
from chped_gui.files.series.reading import (
    open_sheets,
)
from chped_gui.model.timetable import Timetable
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.schedule.loading import Loaded, read_with, with_files, with_text, without_file
from chped_gui.ui.worker import Report, Worker

Change = Callable[[Loaded], Loaded]


class SeriesSource(QObject):
    """Reads off the window's thread, one change at a time. A file that cannot be opened changes nothing."""

    changed = Signal()
    """Reading began or ended."""
    failed = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.loaded = Loaded()
        self._waiting: list[Change] = []
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(self._fail)

    @property
    def is_reading(self) -> bool:
        return self.worker.is_running

    @property
    def series(self) -> Timetable | None:
        return self.loaded.reading.series

    def open(self, paths: Sequence[str | Path]) -> None:
        self._queue(partial(with_files, partial(open_sheets, tuple(paths))))

    def paste(self, text: str) -> None:
        self._queue(partial(with_text, text))

    def remove(self, file: str) -> None:
        self._queue(partial(without_file, file))

    def choose(self, **changes: Any) -> None:
        """Change fields of the choices."""
        self._queue(lambda loaded: read_with(loaded.sheets, replace(loaded.choices, **changes)))

    def choose_column(self, role: Role, name: str) -> None:
        self._queue(
            lambda loaded: read_with(
                loaded.sheets, replace(loaded.choices, columns=loaded.pinned | {role: name})
            )
        )

    def clear(self) -> None:
        self._waiting.clear()
        self.worker.discard()
        self._take(Loaded())

    def _queue(self, change: Change) -> None:
        self._waiting.append(change)
        if not self.is_reading:
            self._take(self.loaded)

    def _take(self, loaded: Loaded) -> None:
        self.loaded = loaded
        if self._waiting:
            self.worker.start(partial(_apply, self._waiting.pop(0), loaded))
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.failed.emit(message)
        self._take(self.loaded)


def _apply(change: Change, loaded: Loaded, report: Report, should_stop: ShouldStop) -> Loaded:
    return change(loaded)
