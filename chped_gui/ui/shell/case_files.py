"""New, Open, Save and the recent files, none of which may lose work."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, QObject, Signal
from PySide6.QtWidgets import QWidget

from chped_gui.files.case.store import save_case
from chped_gui.files.case.unit_table import NoUnitTableError
from chped_gui.files.opening import Opened, is_series, open_case, open_example, open_town
from chped_gui.files.tables.encodings import EncodingNeededError
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.wording import spelt_out
from chped_gui.ui.document import EMPTY_CASE, Document
from chped_gui.ui.preferences import preferences
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.dialogs import Button
from chped_gui.ui.widgets.pending import commit_pending
from chped_gui.ui.worker import Worker
from chped_gui.ui.writer import Writer

_MOST_RECENT = 8
Then = Callable[[], object]


def recent_files() -> list[str]:
    stored = preferences().value("recent", [])
    return [str(name) for name in (stored if isinstance(stored, list) else [stored]) if name]


def _local_currency() -> str:
    """A sign that price files use too, or else the currency's code."""
    sign, code = (
        QLocale().currencySymbol(),
        QLocale().currencySymbol(QLocale.CurrencySymbolFormat.CurrencyIsoCode),
    )
    return sign if code in ("EUR", "GBP", "USD") and len(sign) == 1 else code or EMPTY_CASE.currency


class CaseFiles(QObject):
    opened = Signal(object)
    series_found = Signal(list)
    """Carries the path of a file that is no case but a series."""
    failed = Signal(str)

    def __init__(self, document: Document, writer: Writer, window: QWidget) -> None:
        super().__init__(window)
        self._document, self._writer, self._window = document, writer, window
        self.reader, self.doing = Worker(self), ""
        self.reader.finished.connect(self._take)
        self.reader.failed.connect(self.failed)

    def new(self) -> None:
        self.replace_with(Opened(replace(EMPTY_CASE, whole_plant=True, currency=_local_currency()), ""))

    def open(self, source: str, encoding: str | None = None) -> None:
        """The current case stays until the other has been read whole."""
        case = self._document.case

        def read(*_: object) -> Opened | Path | tuple[str, EncodingNeededError]:
            try:
                return open_case(source, encoding)
            except EncodingNeededError as doubt:
                return source, doubt
            except NoUnitTableError:
                if is_series(source, case):
                    return Path(source)
                raise

        self.doing = "Reading the file…"
        self.reader.start(read)

    def _take(self, result: Opened | Path | tuple[str, EncodingNeededError]) -> None:
        if isinstance(result, Opened):
            self.replace_with(result)
        elif isinstance(result, Path):
            self.series_found.emit([result])
        elif encoding := dialogs.ask_encoding(self._window, result[1]):
            self.open(result[0], encoding)

    def open_example(self, name: str) -> None:
        self.doing = "Reading the example…"
        self.reader.start(lambda report, should_stop: open_example(name))

    def open_town(self, now: datetime, zone: str) -> None:
        self.doing = "Making up the town's last two months…"
        self.reader.start(lambda report, should_stop: open_town(now, zone))

    def replace_with(self, opened: Opened) -> None:
        self.when_safe(partial(self.show, opened))

    def show(self, opened: Opened) -> None:
        self._document.replace(opened.case, opened.path, opened.origin, opened.notices)
        if opened.town is None:
            self._remember(opened.origin)
        self.opened.emit(opened)

    def when_safe(self, then: Then) -> None:
        """Call `then` once unsaved changes are saved or given up, or never if the user cancels."""
        commit_pending(self._window, self._document)
        if not self._document.is_modified:
            then()
            return
        question = f"Save the changes to {self._document.title}?"
        answer = dialogs.ask(
            self._window, question, Button.Save | Button.Discard | Button.Cancel, Button.Save
        )
        if answer == Button.Save:
            self.save(partial(self.when_safe, then))  # More may be edited while the file is written.
        elif answer == Button.Discard:
            then()

    def save(self, then: Then | None = None) -> None:
        if self._document.path is None:
            self.save_as(then)
        elif self._can_save():
            self._write(self._document.path, then)

    def save_as(self, then: Then | None = None) -> None:
        if self._can_save():
            kinds = {".json": "CHPED case", ".xlsx": "Excel workbook"}
            if path := dialogs.ask_save_path(self._window, "Save case", self._document.stem, kinds):
                self._write(path, then)

    def _can_save(self) -> bool:
        if not commit_pending(self._window, self._document):
            return False
        if errors := self._document.errors:
            self.failed.emit(f"Not saved, as the file could not be opened again. {spelt_out(errors[0])}")
        return not errors

    def _write(self, path: Path, then: Then | None) -> None:
        document = self._document
        troubles: list[str] = []
        saved = partial(self._saved, document.case, document.opening, path, troubles, then)
        self._writer.write(
            path, partial(_save, document.case, document.path, dict(document.renames), troubles), saved
        )

    def _saved(self, case: Case, opening: int, path: Path, troubles: list[str], then: Then | None) -> None:
        if opening == self._document.opening:
            self._document.mark_saved(case, path)
        self._remember(str(path))
        for trouble in troubles:
            self.failed.emit(trouble)
        if then is not None:
            then()

    def _remember(self, origin: str) -> None:
        settings = preferences()
        if origin:
            settings.setValue("last_case", origin)
        if Path(origin).is_absolute():
            others = [name for name in recent_files() if name != origin]
            settings.setValue("recent", [origin, *others][:_MOST_RECENT])


def _save(
    case: Case, old_path: Path | None, renames: dict[str, str], troubles: list[str], path: Path
) -> None:
    """Trouble with the logbook is told, but does not undo the saving."""
    save_case(case, path)
    if any(each and each.with_suffix(".logbook").exists() for each in (old_path, path)):
        from chped_gui.files.logbook.actions import after_saving  # It loads the planners.

        try:
            after_saving(case, old_path, path, renames)
        except InputError as error:
            troubles.append(f"The case is saved. {error}")
