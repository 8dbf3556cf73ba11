"""A line edit bound to one field of the case, and a form of them."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import sentence
from chped_gui.ui.edits import value_at, with_value
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import read_value
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.pending import Pending
from chped_gui.ui.widgets.text import exact, tooltip


def is_history_key(event: QEvent) -> bool:
    """Whether a text box is being asked to take Undo or Redo for itself."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


class Field(QLineEdit, Pending):
    """`path` is dotted from the case: `demand.power`, `market.buy_mw`. Lay out `caption` and `reason` too."""

    def __init__(self, document: Document, path: str, info: FieldInfo) -> None:
        super().__init__()
        self._document, self._path, self._info = document, path, info
        self.setAcceptDrops(False)  # A dropped file is for the window.
        self._shown: str | None = None
        self._refusal = ""
        self.caption = Label()
        self.caption.setBuddy(self)
        self.reason = Label(tone="bad", wrap=True)
        self.setAccessibleName(info.label)
        self.setToolTip(tooltip(info.description))
        if info.kind == "number":
            self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.editingFinished.connect(self.commit)
        document.changed.connect(self._follow)
        document.replaced.connect(self._forget)
        self._follow()

    def commit(self) -> None:
        """Enter what has been typed. Text that is no value stays, marked, and the document hears of it."""
        if self.text() == self._shown:
            self._refusal = ""
        else:
            try:
                value = self._typed_value()
            except InputError as error:
                self._refusal = str(error)
                self._document.refuse(f"{self._info.label}: {error}")
            else:
                self._forget()
                edited = with_value(self._document.case, self._path, value)
                self._document.edit(f"Edit {self._info.label}", edited)
        self._follow()

    def event(self, event: QEvent) -> bool:
        # With nothing being typed, Undo and Redo belong to the document, not to this box.
        return not (is_history_key(event) and self.text() == self._shown) and super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self._forget()
            self._follow()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.reason.text():
            with QPainter(self) as painter:
                painter.setPen(colours.tone("bad"))
                painter.setBrush(colours.faded(colours.tone("bad"), 0.18))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _typed_value(self) -> Any:
        value = read_value(self.text(), self._info)
        if value is None and self._info.required:
            raise InputError("It is empty. Enter a number.")
        return self._info.default if value is None else value

    def _forget(self) -> None:
        self._shown, self._refusal = None, ""

    def _follow(self) -> None:
        case = self._document.case
        self.caption.setText(self._info.header(case.currency).replace("&", "&&"))
        owner, _, key = self._path.rpartition(".")
        record = value_at(case, owner) if owner else case
        value = None if record is None else getattr(record, key)
        text = "" if value is None else value if isinstance(value, str) else exact(value)
        if text != self._shown:
            self._shown, self._refusal = text, ""
            self.setText(text)
        own = (("case", self._path), (owner, key))
        faults = (sentence(fault) for fault in self._document.findings if (fault.section, fault.field) in own)
        self.reason.setText(self._refusal or next(faults, ""))
        if self.reason.parent() is not None or not self.reason.text():
            self.reason.setVisible(bool(self.reason.text()))
        self.update()


class FieldForm(QWidget):
    """Fields one above the other, each with its caption and, when it is wrong, the reason."""

    def __init__(self, document: Document, fields: Sequence[tuple[str, FieldInfo]]) -> None:
        super().__init__()
        self.fields = {path: Field(document, path, info) for path, info in fields}
        self.form = QFormLayout(self)
        for field in self.fields.values():
            self.form.addRow(field.caption, field)
            self.form.addRow(field.reason)
