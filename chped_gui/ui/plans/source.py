"""Keeps the series files and the document's timetable in step, and notices when a file changes on disk."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QFileSystemWatcher, QMimeData, QObject, Signal

from chped_gui.files.series.linking import (
    LinkedFiles,
    altered,
    is_case_file,
    reloaded,
    reopened,
    with_paths,
)
from chped_gui.files.series.merging import ImportedSeries, read_with, with_text, without_file
from chped_gui.files.series.origin import Origin
from chped_gui.model.timetable import Timetable
from chped_gui.model.zones import find_zone
from chped_gui.plant.case import Case
from chped_gui.plant.edits import with_value
from chped_gui.ui.document import Document
from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.worker import Worker

_FEE = "market.imbalance_fee"
_MOST_REMEMBERED = 8
_SETTLING_S = 0.2
"""A file is often written in several goes."""


_Reading = Callable[[LinkedFiles, Case], LinkedFiles | str]
"""Gives the path, if the file turns out to be a case."""


class _Change(NamedTuple):
    verb: str
    """Names the undo step. Empty if the document is to stay as it is."""
    apply: _Reading


class SeriesSource(SeriesReader):
    """Reads off the window's thread, one change at a time. Only a series that reads whole becomes an edit."""

    case_found = Signal(str)
    """Carries the path of a file that is no series but a case."""

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(document, parent)
        self.linked = LinkedFiles()
        self.changed_on_disk: list[str] = []
        self._timetable: Timetable | None = None
        self._remembered: deque[tuple[Timetable | None, LinkedFiles]] = deque(maxlen=_MOST_REMEMBERED)
        self._zone_given = ""
        self._changes: list[_Change] = []
        self._terms = _terms_of(document.case)
        self._reader, self._checker = Worker(self), Worker(self)
        self._watcher = QFileSystemWatcher(self)
        self._reader.finished.connect(self._take)
        self._reader.failed.connect(self._fail)
        self._checker.finished.connect(self._take_check)
        self._watcher.fileChanged.connect(self.check_files)
        document.replaced.connect(self._forget)
        document.changed.connect(self._follow)
        self._follow()

    @property
    def imported(self) -> ImportedSeries:
        return self.linked.imported

    @property
    def is_reading(self) -> bool:
        return bool(self._changes)

    @property
    def is_changing(self) -> bool:
        """Whether the timetable is about to be another."""
        return any(change.verb for change in self._changes)

    @property
    def is_in_step(self) -> bool:
        """False for the moment between an edit of the document and hearing of it."""
        return self.document.case.timetable is self._timetable

    @property
    def is_in_question(self) -> bool:
        """Whether files are loaded that give no series yet. The document keeps its timetable meanwhile."""
        return self.imported.reading.problem is not None

    @property
    def series(self) -> Timetable | None:
        return None if self.is_in_question else self.document.case.timetable

    def open(self, paths: Sequence[str | Path], *, may_be_case: bool = False) -> None:
        whole = [str(Path(path).absolute()) for path in paths]
        self._queue("Load series", partial(_case_or_series if may_be_case else with_paths, whole))

    def paste(self, text: str) -> None:
        self._queue("Paste series", partial(altered, partial(with_text, text)))

    def remove(self, file: str) -> None:
        self._queue(f"Remove {Path(file).name}", partial(altered, partial(without_file, file)))

    def reload(self) -> None:
        self._queue("Reload series", partial(reloaded, self.changed_on_disk))
        self.changed_on_disk = []

    def choose(self, **changes: Any) -> None:
        """Change fields of the choices."""
        verb = "Choose days" if "first_day" in changes else "Change how the series is read"
        self._queue(verb, partial(altered, partial(_with_choices, changes)))

    def take_data(self, data: QMimeData | None) -> None:
        """Read what was dropped or pasted: files, or else cells."""
        if data and (paths := [url.toLocalFile() for url in data.urls() if url.isLocalFile()]):
            self.open(paths)
        else:
            self.paste(data.text() if data else "")

    def choose_column(self, role: str, name: str) -> None:
        self._queue("Choose column", partial(altered, partial(_with_column, role, name)))

    def give_up(self) -> None:
        """Leave the files that are in question, and go back to the document's timetable."""
        self._adopt(self.document.case.timetable)

    def accept_states(self) -> None:
        """Take the plant's levels and states for those at the timetable's start, whenever that is."""
        case = self.document.case
        assert case.timetable is not None
        linked = replace(self.linked, origin=replace(self.linked.origin, begins=None))
        self._hold(linked, replace(case.timetable, origin=linked.origin.text))
        self.document.edit("Keep the levels and states", replace(case, timetable=self._timetable))

    def check_files(self) -> None:
        if files := self.linked.origin.files:
            self._checker.start(lambda *_: [file.path for file in files if file.has_changed], _SETTLING_S)

    def shutdown(self) -> None:
        self._reader.shutdown()
        self._checker.shutdown()
        self._watcher.blockSignals(True)

    def _forget(self) -> None:
        self._remembered.clear()
        self._zone_given = ""
        self._adopt(self.document.case.timetable)

    def _follow(self) -> None:
        if not self.is_in_step:
            self._adopt(self.document.case.timetable)
        elif (
            self.imported.sheets and not self.document.errors and self._terms != _terms_of(self.document.case)
        ):
            self._queue("Read the series again", partial(altered, partial(_with_choices, {})))

    def _adopt(self, timetable: Timetable | None) -> None:
        """Follow a timetable that came by other ways: opened, undone or renamed."""
        self._changes.clear()
        self._reader.discard()
        self._timetable, self.changed_on_disk = timetable, []
        self._terms = _terms_of(self.document.case)
        known = next((linked for own, linked in reversed(self._remembered) if own is timetable), None)
        self.linked = known or LinkedFiles(origin=Origin.parse(timetable.origin if timetable else ""))
        self._watch()
        if timetable is not None and known is None:
            self._queue("", lambda linked, case: reopened(timetable, case))
        self.changed.emit()

    def _queue(self, verb: str, apply: _Reading) -> None:
        self._changes.append(_Change(verb, apply))
        self._terms = _terms_of(self.document.case)
        if len(self._changes) == 1:
            self._read_next()

    def _read_next(self) -> None:
        if self._changes:
            apply, linked, case = self._changes[0].apply, self.linked, self.document.case
            self._reader.start(lambda *_: apply(linked, case))
        self.changed.emit()

    def _take(self, linked: LinkedFiles | str) -> None:
        change, case = self._changes[0], self.document.case
        if isinstance(linked, str):
            self.case_found.emit(linked)
        elif not change.verb:
            # The timetable stands even if it cannot be read back as a file.
            self._hold(
                LinkedFiles(origin=linked.origin) if linked.imported.reading.problem else linked,
                self._timetable,
            )
        elif linked.imported.reading.problem:
            self.linked = linked
        else:
            timetable = linked.timetable
            self._hold(linked, case.timetable if timetable == case.timetable else timetable)
            case = replace(case, timetable=self._timetable, timezone=self._plants_zone(linked))
            self._terms = _terms_of(case)
            fee = _usual_imbalance_fee(case)
            self.document.edit(change.verb, with_value(case, _FEE, fee) if fee else case)
            if fee:
                self.document.noted.emit(
                    f"Assumed, until you change it under Market: "
                    f"a miss of what is sold costs {fee:g} {case.currency}/MWh."
                )
        del self._changes[0]
        self._read_next()

    def _plants_zone(self, linked: LinkedFiles) -> str:
        """The answer to a file's question for its zone serves a plant that has none, so it is asked once."""
        own, chosen = self.document.case.timezone, linked.imported.choices.timezone or ""
        if own in ("", self._zone_given) and "/" in chosen and find_zone(chosen):
            own = self._zone_given = chosen
        return own

    def _fail(self, message: str) -> None:
        del self._changes[0]
        self.failed.emit(message)
        self.check_files()
        self._read_next()

    def _hold(self, linked: LinkedFiles, timetable: Timetable | None) -> None:
        if linked.origin.files != self.linked.origin.files:
            self.changed_on_disk = []
        self.linked, self._timetable = linked, timetable
        self._remembered.append((timetable, linked))
        self._watch()

    def _watch(self) -> None:
        if watched := self._watcher.files():
            self._watcher.removePaths(watched)
        self._checker.discard()
        self.check_files()

    def _take_check(self, changed: list[str]) -> None:
        # A file that is saved by replacing it is no longer watched.
        paths = {file.path for file in self.linked.origin.files if file.digest} - set(self._watcher.files())
        if present := [path for path in paths if Path(path).is_file()]:
            self._watcher.addPaths(present)
        if changed != self.changed_on_disk:
            self.changed_on_disk = changed
            self.changed.emit()


def _usual_imbalance_fee(case: Case) -> float:
    """For a sale that comes to a plant without a fee: the highest price, so that no miss pays. Else 0."""
    columns = case.timetable.columns if case.timetable else {}
    has_fee = case.market.imbalance_fee is not None or _FEE in (*columns, *(r.set for r in case.calendar))
    if has_fee or "market.sold_mw" not in columns:
        return 0.0
    return float(
        math.ceil(max((abs(price) for price in columns.get("price", ()) if price == price), default=0))
    )


def _terms_of(case: Case) -> tuple[str, ...]:
    """What the meaning of a file's headers depends on."""
    return (
        case.currency,
        case.timezone,
        *sorted(case.weather_in_use),
        *(item.name for item in case.items(calendar=False)),
    )


def _case_or_series(paths: Sequence[str], linked: LinkedFiles, case: Case) -> LinkedFiles | str:
    return paths[0] if is_case_file(paths[0]) else with_paths(paths, linked, case)


def _with_choices(changes: dict[str, Any], imported: ImportedSeries, case: Case) -> ImportedSeries:
    return read_with(imported.sheets, replace(imported.choices, **changes), case)


def _with_column(role: str, name: str, imported: ImportedSeries, case: Case) -> ImportedSeries:
    return _with_choices({"columns": imported.pinned | {role: name}}, imported, case)
