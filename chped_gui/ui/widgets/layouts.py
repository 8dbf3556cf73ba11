"""Rows, columns and splitters in a line of code each."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QDialogButtonBox,
    QHBoxLayout,
    QLayout,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Part = QWidget | QLayout | None
"""None is a gap that takes the spare room."""


def row(*parts: Part, grow: Part = None, margin: int = 0) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, grow, margin)


def column(*parts: Part, grow: Part = None, margin: int = 0) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, grow, margin)


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(name: str, parts: Sequence[tuple[QWidget, int]], *, stacked: bool = False) -> QSplitter:
    """A splitter of `parts` with their shares of the room. The window remembers the user's by `name`."""
    split = QSplitter(Qt.Orientation.Vertical if stacked else Qt.Orientation.Horizontal)
    split.setObjectName(name)
    split.setChildrenCollapsible(False)
    split.setHandleWidth(6)
    for widget, _ in parts:
        split.addWidget(widget)
    split.setSizes([100 * share for _, share in parts])
    return split


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    pressed = QPushButton(text, autoDefault=False)
    pressed.setToolTip(tip)
    pressed.clicked.connect(action)
    return pressed


def arrow_button(arrow: Qt.ArrowType, name: str) -> QToolButton:
    button = QToolButton(autoRaise=True, arrowType=arrow)
    button.setAutoRepeat(True)
    button.setAccessibleName(name)
    button.setToolTip(name)
    return button


def accept_or_cancel(dialog: QWidget, text: str) -> tuple[QDialogButtonBox, QPushButton]:
    """A dialog's buttons, and the one that accepts. Tab comes to that first, whichever side it is on."""
    box = QDialogButtonBox(dialog)
    accept = box.addButton(text, QDialogButtonBox.ButtonRole.AcceptRole)
    accept.setDefault(True)
    QWidget.setTabOrder(accept, box.addButton(QDialogButtonBox.StandardButton.Cancel))
    return box, accept


def tick_box(text: str, ticked: bool, tip: str = "") -> QCheckBox:
    box = QCheckBox(text)
    box.setChecked(ticked)
    box.setToolTip(tip)
    return box


def _filled(layout: QBoxLayout, parts: Sequence[Part], grow: Part, margin: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(6)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))
    return layout
