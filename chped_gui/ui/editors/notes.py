"""The case's free text."""

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFocusEvent
from PySide6.QtWidgets import QPlainTextEdit

from chped_gui.model.fields import FieldInfo
from chped_gui.plant.edits import with_value
from chped_gui.ui.document import Document
from chped_gui.ui.editors.bound import Bound
from chped_gui.ui.editors.field import is_history_key


class NotesEdit(QPlainTextEdit, Bound):
    """The box for the plant's notes.

    Every key stroke goes to the document, and one stay in the box is one undo step.
    """

    is_wide = True

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self._gesture = object()
        self.setPlaceholderText("Where the data is from, for instance.")
        self.setTabChangesFocus(True)
        self.setUndoRedoEnabled(False)
        self.setAcceptDrops(False)
        self.setFixedHeight(7 * self.fontMetrics().height())
        self.textChanged.connect(self._typed)
        self.attach(document, path, info)

    def event(self, event: QEvent) -> bool:
        return not is_history_key(event) and super().event(event)

    def focusInEvent(self, event: QFocusEvent) -> None:
        self._gesture = object()
        super().focusInEvent(event)

    def show_value(self, value: str) -> None:
        if self.toPlainText() != value:
            self.blockSignals(True)
            self.setPlainText(value)
            self.blockSignals(False)

    def _typed(self) -> None:
        if self.path is not None:
            case = with_value(self._document.case, self.path, self.toPlainText())
            self._document.edit("Edit notes", case, self._gesture)
