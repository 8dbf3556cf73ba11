"""What the series' controls need of whoever reads the files."""

from typing import Any

from PySide6.QtCore import QObject, Signal

from chped_gui.files.series.merging import ImportedSeries
from chped_gui.ui.document import Document


class SeriesReader(QObject):
    """Files that are being read for the document's case, with the choices made so far."""

    changed = Signal()
    """Reading began or ended."""
    failed = Signal(str)

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document

    def without_column(self, role: str) -> str:
        """What it means that no column is chosen for a value."""
        has_no_price = role == "price" and self.document.case.market.price is None
        return "None: no trade" if has_no_price else "As in the plant"

    @property
    def imported(self) -> ImportedSeries:
        raise NotImplementedError

    @property
    def is_reading(self) -> bool:
        raise NotImplementedError

    def choose(self, **changes: Any) -> None:
        """Change fields of the choices, and read again."""
        raise NotImplementedError

    def choose_column(self, role: str, name: str) -> None:
        self.choose(columns=self.imported.pinned | {role: name})

    def give_up(self) -> None:
        """Leave the files that are in question."""
        raise NotImplementedError
