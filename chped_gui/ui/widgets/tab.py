"""What the main window asks of each of its tabs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.writing import write_csv, write_xlsx
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.writer import Writer

CSV = {".csv": "CSV table"}
PDF = {".pdf": "PDF"}
XLSX = {".xlsx": "Excel workbook"}


class View(QWidget):
    """A tab, or a page of Dispatch. Run, Stop, Open and the exports go to the one in view."""

    running_changed = Signal(bool)
    failed = Signal(str)
    """Shows a problem in the message line, until the next edit, command or change of tab."""
    messages_changed = Signal()
    """`messages` has something else to say. The window also asks after every edit."""
    field_wanted = Signal(str)
    """Asks for the item or the field at this path, on the Plant tab."""
    command_wanted = Signal(object)
    """Asks the window to call this once open edits are entered and the case is valid."""

    subject = ""
    """Names exported files."""
    exports = "Result"
    """What Ctrl+E writes, as the menu names it."""
    shows_doubts = False
    """Whether it puts the case's warnings beside its answer, so that the message line need not."""
    opens = ""
    """The files besides cases that Open offers here, such as "*.tsv *.xml". Several may then be chosen."""

    def __init__(self, document: Document, writer: Writer) -> None:
        super().__init__()
        self.document = document
        self._writer = writer
        self.tools: QWidget | None = None
        """What stands in the toolbar while it is in view."""

    @property
    def is_running(self) -> bool:
        raise NotImplementedError

    @property
    def report(self) -> str:
        """What Ctrl+P prints, such as "Shift report". Empty: nothing."""
        return ""

    @property
    def applies(self) -> bool:
        """Whether it means anything for the open case. If not, its tab is hidden."""
        return True

    def messages(self) -> list[Message]:
        """What the message line says while it is in view, after the case's own faults."""
        return []

    def run(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def shutdown(self) -> None:
        """End every thread, before the window closes."""

    def commit(self) -> bool:
        """Enter what is still being typed, before Run or an export. False if it was refused."""
        return True

    def take_files(self, paths: Sequence[Path]) -> bool:
        """Files opened or dropped while it is in view. False leaves them to be opened as a case."""
        return False

    def show_change(self, before: Case, after: Case) -> bool:
        """Bring into view what Undo or Redo has changed. False if this tab does not show it."""
        return False

    def table(self) -> Sequence[Sequence[Cell]]:
        """The rows to export. Raises InputError if there are none."""
        raise NotImplementedError

    def export_csv(self, european: bool) -> None:
        self.export(CSV, partial(write_csv, rows=self.table(), european=european))

    def export_xlsx(self) -> None:
        self.export(XLSX, partial(write_xlsx, sheets={self.subject.capitalize(): self.table()}))

    def export_report(self) -> None:
        """Asked only of a tab that names a `report`."""
        raise NotImplementedError

    def export(self, kinds: dict[str, str], write: Callable[[Path], object], subject: str = "") -> None:
        subject = subject or self.subject
        if path := dialogs.ask_save_path(self, f"Export {subject}", f"{self.document.stem} {subject}", kinds):
            self._writer.write(path, write)
