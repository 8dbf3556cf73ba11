"""The drop-down lists of the series form."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QCompleter, QSizePolicy

from chped_gui.ui.widgets.text import tooltip

AS_IN_FILE = "As in the file"

Item = tuple[str, object]
"""What is shown, and what it stands for."""


def choice_box(name: str) -> QComboBox:
    box = QComboBox(maxVisibleItems=24, placeholderText="Choose…")
    box.setAccessibleName(name)
    box.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setMinimumWidth(6 * box.fontMetrics().height())  # Or the widest placeholder would set it.
    return box


def typed_box(name: str, options: Sequence[str]) -> QComboBox:
    box = choice_box(name)
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.addItems(options)
    box.setCurrentIndex(-1)
    edit, completer = box.lineEdit(), box.completer()
    assert edit is not None and completer is not None
    edit.setPlaceholderText(AS_IN_FILE)
    completer.setFilterMode(Qt.MatchFlag.MatchContains)
    completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
    return box


def fill_box(box: QComboBox, items: Sequence[Item], value: object, *, asked: bool) -> None:
    """A question leaves the box on "Choose…", so that picking any item, the first too, answers it."""
    if value not in [data for _, data in items] and not asked:
        items = [*items, (str(value or ""), value)]
    box.clear()
    for text, data in items:
        box.addItem(text, data)
    box.setCurrentIndex(-1 if asked else [data for _, data in items].index(value))
    box.setToolTip(tooltip(box.currentText()))
    widest = max((box.fontMetrics().horizontalAdvance(text) for text, _ in items), default=0)
    box.view().setMinimumWidth(min(widest + 40, 600))
