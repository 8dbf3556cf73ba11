"""A copy of unsaved work that outlives a crash or a kill."""

import contextlib
import json
import uuid
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from chped_gui.files.atomic import write_bytes
from chped_gui.files.case.json_file import case_from_json, case_to_json
from chped_gui.files.opening import Opened
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.preferences import state_folder
from chped_gui.ui.writer import Writer

DELAY_MS = 1000


@dataclass(frozen=True)
class Orphan:
    """The autosave of a window that did not close properly."""

    file: Path
    opened: Opened
    time: datetime


class Autosave(QObject):
    """Keeps unsaved work on disk, against a crash.

    Each window has a file of its own, and a lock beside it which shows that it is still alive.
    """

    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._folder = state_folder() / "autosave"
        self.file = self._folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_of(self.file)
        self._has_warned = False
        self._writer = Writer(self)
        self._writer.failed.connect(self._warn)
        self._timer = QTimer(self, singleShot=True, interval=DELAY_MS)
        self._timer.timeout.connect(self._save)
        document.changed.connect(self._schedule)
        document.plan_kept.connect(self._schedule)
        document.undo_stack.cleanChanged.connect(self._schedule)

    def find_orphan(self) -> Orphan | None:
        """The newest one that can be read."""
        orphans = []
        with contextlib.suppress(OSError):
            for file in self._folder.glob("*.json"):
                if file != self.file and (lock := _lock_of(file)).tryLock(0):
                    orphans.append(_read(file))
                    lock.unlock()
        return max(filter(None, orphans), key=lambda orphan: orphan.time, default=None)

    def adopt(self, orphan: Orphan) -> None:
        """Take its file over, so that the work is on disk at every moment."""
        self._lock.tryLock(0)
        with contextlib.suppress(OSError):
            orphan.file.replace(self.file)

    def shutdown(self) -> None:
        """Remove the autosave at a proper close, when the user has saved the work or given it up."""
        self._document.changed.disconnect(self._schedule)
        self._document.plan_kept.disconnect(self._schedule)
        self._document.undo_stack.cleanChanged.disconnect(self._schedule)
        self._timer.stop()
        self._writer.shutdown()
        _remove(self.file)
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._timer.isActive():  # Not restarted, so that steady editing is saved too.
            self._timer.start()

    def _save(self) -> None:
        document = self._document
        if self._writer.is_busy:
            self._timer.start()
        elif not document.is_modified:
            _remove(self.file)
        else:
            with contextlib.suppress(OSError):  # The write then says what is wrong.
                self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self._writer.write(self.file, partial(_write, document.case, document.origin, document.path))

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self.failed.emit(f"Autosave is not working, so save often. {message}")


def _lock_of(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # A lock is stale only when its process is gone, however old it is.
    return lock


def _write(case: Case, origin: str, path: Path | None, file: Path) -> None:
    record = {"origin": origin, "path": str(path or ""), "case": case_to_json(case)}
    write_bytes(file, json.dumps(record).encode())


def _read(file: Path) -> Orphan | None:
    try:
        record = json.loads(file.read_bytes())
        case = case_from_json(record["case"], str(file), validate=False)
        opened = Opened(case, str(record["origin"]), Path(record["path"]) if record["path"] else None)
        return Orphan(file, opened, datetime.fromtimestamp(file.stat().st_mtime))
    except (OSError, InputError, ValueError, KeyError, TypeError):
        return None  # Left in place: a newer version may be able to read it.


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.unlink()
