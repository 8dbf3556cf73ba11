"""The case's free text."""

from dataclasses import replace

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import is_history_key


class NotesEdit(QPlainTextEdit):
    """Every key stroke goes to the document, and one stay in the box is one undo step."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._gesture = object()
        self.setAccessibleName("Notes")
        self.setPlaceholderText("Where the data is from, for instance.")
        self.setTabChangesFocus(True)
        self.setUndoRedoEnabled(False)
        self.setAcceptDrops(False)
        self.setMinimumHeight(30)
        self._follow()
        self.textChanged.connect(self._typed)
        document.changed.connect(self._follow)

    def event(self, event: QEvent) -> bool:
        return not is_history_key(event) and super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._gesture = object()
        super().focusInEvent(event)

    def _typed(self) -> None:
        self._document.edit(
            "Edit notes", replace(self._document.case, notes=self.toPlainText()), self._gesture
        )

    def _follow(self) -> None:
        if self.toPlainText() != self._document.case.notes:
            self.blockSignals(True)
            self.setPlainText(self._document.case.notes)
            self.blockSignals(False)
