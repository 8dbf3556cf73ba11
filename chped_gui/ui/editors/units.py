"""The unit table with its buttons."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QLayout, QMenu, QPushButton, QWidget

from chped_gui.model.errors import InputError
from chped_gui.model.words import counted
from chped_gui.plant import edits
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.unit_model import UnitModel
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, row
from chped_gui.ui.widgets.table_view import TableView


class UnitsPanel(QWidget):
    selected = Signal(object)
    """The current unit's place in the case, or None."""

    def __init__(self, document: Document, add_menu: QMenu | None = None) -> None:
        """Given an `add_menu`, it is the short table with buttons of its own; else it has every column."""
        super().__init__()
        self._document = document
        self._current = -1
        self.model = UnitModel(document, complete=add_menu is None)
        self.table = TableView(self.model, "Units")
        self.table.empty_text = (
            "No units yet.\nAdd one, paste a table from a spreadsheet, or drop a file here."
        )
        self.add_button = QPushButton("Add")
        self.duplicate_button = button("Duplicate", self.duplicate, "Copy the selected units (Ctrl+D)")
        self.remove_button = button("Remove", self.remove, "Remove the selected units (Ctrl+Delete)")
        self._count = Label(tone="muted")
        for text, keys, slot in (
            ("Duplicate", "Ctrl+D", self.duplicate),
            ("Remove", "Ctrl+Delete", self.remove),
            ("Mark available or unavailable", "Ctrl+U", self.toggle_available),
        ):
            action = QAction(text, self.table)
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(slot)
            self.table.addAction(action)
        self.buttons = row(self.add_button, self.duplicate_button, self.remove_button, None, self._count)
        self._column = column(self.table, self.buttons, grow=self.table, margin=4 if add_menu is None else 0)
        self.setLayout(self._column)
        if add_menu is None:
            for control in (self.add_button, self.duplicate_button, self.remove_button):
                control.hide()
        else:
            self.add_button.setMenu(add_menu)
        self.model.modelReset.connect(self._keep_current)
        self.table.selectionModel().currentRowChanged.connect(self._announce)
        self.table.selectionModel().selectionChanged.connect(self._follow)
        self.table.horizontalScrollBar().valueChanged.connect(self._scrolled)
        document.changed.connect(self._follow)
        self._follow()

    def add_lines(self, lines: QLayout) -> None:
        """Between the table and its buttons, where their coming moves no control."""
        self._column.insertLayout(1, lines)

    def select(self, place: int) -> None:
        self.table.go_to(place, self.table.horizontalScrollBar().value())

    def duplicate(self) -> None:
        rows = self.table.selected_rows()
        if rows and self._edit("Duplicate units", lambda: edits.with_duplicates(self._document.case, rows)):
            self.select(rows[0] + 1)

    def remove(self) -> None:
        rows, before = self.table.selected_rows(), self._document.case
        if rows and self._edit("Remove units", lambda: edits.without(before, "units", rows)):
            self.select(min(rows[0], self.model.rowCount() - 1))
            self._document.noted.emit(edits.removed_along(before, self._document.case))

    def toggle_available(self) -> None:
        case = self._document.case
        chosen = {place: case.units[place] for place in self.table.selected_rows()}
        available = not any(unit.available for unit in chosen.values())
        changed = {place: replace(unit, available=available) for place, unit in chosen.items()}
        self._document.edit(
            "Mark available" if available else "Mark unavailable", edits.with_units(case, changed)
        )

    def _edit(self, verb: str, make: Callable[[], Case]) -> bool:
        try:
            self._document.edit(verb, make())
        except InputError as error:
            return self.model.refuse(str(error))
        return True

    def _keep_current(self) -> None:
        """New columns reset the table, which forgets its place."""
        if 0 <= self._current < self.model.rowCount():
            self.table.go_to(self._current)
        else:
            self._announce()

    def _announce(self) -> None:
        index = self.table.currentIndex()
        self._current = index.row()
        self.selected.emit(index.row() if index.isValid() else None)

    def _scrolled(self, first_column: int) -> None:
        self.model.show_names_beside(first_column > 0)

    def _follow(self) -> None:
        units = self._document.case.units
        away = sum(not unit.available for unit in units)
        self._count.setText(counted(len(units), "unit") + (f", {away:,} unavailable" if away else ""))
        for control in (self.duplicate_button, self.remove_button):
            control.setEnabled(self.table.selectionModel().hasSelection())
