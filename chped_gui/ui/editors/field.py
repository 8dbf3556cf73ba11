"""The controls for one number, text, flag or name of the case."""

from collections.abc import Sequence
from functools import cache
from typing import Any
from zoneinfo import available_timezones

from PySide6.QtCore import QEvent, Qt, QTimeZone
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QListWidget, QListWidgetItem

from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.model.zones import find_zone
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.bound import Bound
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import read_value, typed_text
from chped_gui.ui.widgets.pending import Pending

_LISTED_ROWS = 8


def is_history_key(event: QEvent) -> bool:
    """Whether a text box is being asked to take Undo or Redo for itself."""
    if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
        return False
    return event.matches(QKeySequence.StandardKey.Undo) or event.matches(QKeySequence.StandardKey.Redo)


def options_of(info: FieldInfo, case: Case) -> list[str]:
    """What a choice or a reference may be."""
    names = [item.name for section in info.refers_to for item in getattr(case, section)]
    is_fuel = "fuels" in info.refers_to
    return list(dict.fromkeys([*names, *info.choices] if is_fuel else [*info.choices, *names]))


def placeholder(info: FieldInfo) -> str:
    """What its description says that it means when it is empty."""
    return info.description.rpartition("Empty: ")[2].rstrip(".") if "Empty: " in info.description else ""


class Field(QLineEdit, Bound, Pending):
    """A number or a text. `path` is dotted from the case: `demand.power`, `fuels.0.price`."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self._shown: str | None = None
        self.setAcceptDrops(False)  # A dropped file is for the window.
        if info.kind != "text":
            self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setPlaceholderText(placeholder(info))
        self.editingFinished.connect(self.commit)
        document.replaced.connect(self._forget)
        self.attach(document, path, info)

    def bind(self, path: str | None) -> None:
        self._forget()
        super().bind(path)

    def read(self, text: str) -> Any:
        return read_value(text, self.info)

    def write(self, value: Any) -> str:
        # An efficiency that was worked out has more digits than anyone reads. Untouched, it keeps them.
        return typed_text(float(f"{value:.6g}") if self.info.share and value else value, self.info)

    def commit(self) -> None:
        """Enter what has been typed. Text that is no value stays, marked, and the document hears of it."""
        if self.path is None or self._shown is None:
            return
        if self.text() == self._shown:
            self._revert()
            return
        try:
            value = self.read(self.text())
            if value is None and self.info.required:
                raise InputError("It is empty. Enter a number.")
        except InputError as error:
            self.refuse(str(error))
            self.follow()
            return
        self.enter(self.info.default if value is None else value)
        if not self.refusal:
            self._revert()

    def show_value(self, value: Any) -> None:
        if (text := self.write(value)) != self._shown:
            self._shown, self.refusal = text, ""
            self.setText(text)
            if not self.hasFocus():
                self.setCursorPosition(0)
        self.update()

    def event(self, event: QEvent) -> bool:
        # With nothing being typed, Undo and Redo belong to the document, not to this box.
        return not (is_history_key(event) and self.text() == self._shown) and super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._shown:
            self._revert()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.reason.text():
            with QPainter(self) as painter:
                painter.setPen(colours.tone(self.reason.tone))
                painter.setBrush(colours.faded(colours.tone(self.reason.tone), 0.18))
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _revert(self) -> None:
        if self.refusal:
            self._document.refused.emit("")  # The window's message goes with the text.
        self._forget()
        self.follow()

    def _forget(self) -> None:
        self._shown, self.refusal = None, ""


class Tick(QCheckBox, Bound):
    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self.clicked.connect(self._toggle)
        self.attach(document, path, info)

    def show_value(self, value: Any) -> None:
        self.setChecked(bool(value))

    def _toggle(self) -> None:
        self.enter(self.isChecked())


class Picker(QComboBox):
    """A list of (text, value) that long names cannot widen, and that scrolling a form cannot change."""

    def __init__(self) -> None:
        super().__init__()
        self.options: Sequence[tuple[str, Any]] = ()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def chosen(self) -> Any:
        return self.options[self.currentIndex()][1] if self.currentIndex() >= 0 else None

    def show_options(self, options: Sequence[tuple[str, Any]], chosen: Any) -> None:
        if options != self.options:
            self.options = options
            self.clear()
            self.addItems([text for text, _ in options])
        self.setCurrentIndex(next((k for k, (_, value) in enumerate(options) if value == chosen), -1))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Choice(Picker, Bound):
    """A drop-down list of a choice's words, or of the names that a reference may take."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo, empty: str = "None") -> None:
        super().__init__()
        self._empty = empty
        self.activated.connect(self._pick)
        self.attach(document, path, info)

    def show_value(self, value: Any) -> None:
        info = self.info
        options: list[tuple[str, Any]] = [
            (
                name.capitalize().replace("Co2", "CO2").replace("_", " ") if info.kind == "choice" else name,
                name,
            )
            for name in options_of(info, self._document.case)
        ]
        if value is not None and all(value != name for _, name in options):
            options.append((f"{value} (not found)", value))
        if info.default is None and not info.required:
            options.insert(0, (self._empty, None))
        self.show_options(options, value)

    def _pick(self) -> None:
        self.enter(self.chosen)


class ZoneChoice(Picker, Bound):
    """The plant's time zone. The computer's own comes first."""

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self.activated.connect(self._pick)
        self.attach(document, path, info)

    def show_value(self, value: Any) -> None:
        own = bytes(QTimeZone.systemTimeZoneId().data()).decode()
        names = dict.fromkeys(filter(None, (own if find_zone(own) else "", value, *_zones())))
        self.show_options([("As the series", ""), *((name, name) for name in names)], value)

    def _pick(self) -> None:
        self.enter(self.chosen)


@cache
def _zones() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name and not name.startswith("Etc"))


class Checklist(QListWidget, Bound):
    """A list to tick the names that a field of references holds."""

    is_wide = True

    def __init__(self, document: Document, path: str | None, info: FieldInfo) -> None:
        super().__init__()
        self._names: list[str] = []
        self.setUniformItemSizes(True)
        self.itemChanged.connect(self._toggle)
        self.attach(document, path, info)

    def title(self) -> str:
        return f"{self.info.label} (none ticked: all)"

    def show_value(self, value: Any) -> None:
        value = value or ()
        names = list(dict.fromkeys([*options_of(self.info, self._document.case), *value]))
        self.blockSignals(True)
        if names != self._names:
            self._names = names
            self.clear()
            self.addItems(names)
        ticked = set(value)
        for row, name in enumerate(names):
            self.item(row).setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
        self.blockSignals(False)
        self.setFixedHeight(max(self.sizeHintForRow(0), 18) * min(max(len(names), 1), _LISTED_ROWS) + 6)

    def _toggle(self, item: QListWidgetItem) -> None:
        others = tuple(name for name in self.case_value if name != item.text())
        self.enter((*others, item.text()) if item.checkState() == Qt.CheckState.Checked else others)
