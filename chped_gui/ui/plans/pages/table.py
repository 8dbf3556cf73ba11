"""The table by period, with the tools that correct a range."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QLineEdit, QMenu, QTableView, QToolButton

from chped_gui.model.errors import InputError
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Index
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.pages.period_model import PeriodModel
from chped_gui.ui.plans.pages.period_table import PeriodTable
from chped_gui.ui.plans.pickers import fill_with_values
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.menus import menu_button

_HINT = "Type or paste over the inputs, whose headers are blue."


class TablePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.model = PeriodModel(document)
        self.table = PeriodTable(self.model, "Inputs and plan by period")
        self.table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.table.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        )
        self.table.selectionModel().currentRowChanged.connect(self._announce)
        self.change = QLineEdit(placeholderText="+5 % or −2")
        self.change.setAccessibleName("Change the selected cells by")
        self.change.setToolTip("A percentage or an amount. Enter applies it to the selected inputs.")
        self.change.setMaximumWidth(7 * self.fontMetrics().height())
        self.change.returnPressed.connect(self._scale)
        self.fill_down = self._action("Fill down", "Ctrl+D", "Copy the first selected cell to the others")
        self.fill_down.triggered.connect(lambda: self.model.fill_down(self.table.selected_cells()))
        self.take_back = self._action(
            "Take back", "", "Give the selected cells their own values again (Delete)"
        )
        self.take_back.triggered.connect(lambda: self.model.clear(self.table.selected_cells()))
        buttons = [QToolButton() for _ in range(2)]
        buttons[0].setDefaultAction(self.fill_down)
        buttons[1].setDefaultAction(self.take_back)
        self.add_button = menu_button("Add input", "Give any value that can vary a column", self._list_inputs)
        hint = Label(_HINT, "muted")
        hint.setMinimumWidth(1)
        tools = row(hint, Label("Change by"), self.change, *buttons, self.add_button, grow=hint)
        tools.setContentsMargins(4, 4, 0, 0)
        self.setLayout(column(tools, self.table, grow=self.table))

    def draw(self) -> None:
        shown, model = self.shown, self.model
        if (shown.inputs, shown.planned, shown.is_stale) != (model.inputs, model.planned, model.is_stale):
            place = self.table.currentIndex()
            model.show(shown.inputs, shown.planned, stale=shown.is_stale)
            if place.isValid() and not self.table.currentIndex().isValid():
                self.table.go_to(shown.period, min(place.column(), len(model.columns)))
        if shown.inputs and self.table.currentIndex().row() != shown.period:
            self.table.go_to(shown.period, max(0, self.table.currentIndex().column()))

    def go_to(self, name: str, periods: range) -> None:
        """Select these periods of an input."""
        place = self.model.add_input(name)
        self.table.go_to(periods[0], place)
        cells = QItemSelection(self.model.index(periods[0], place), self.model.index(periods[-1], place))
        self.table.selectionModel().select(cells, QItemSelectionModel.SelectionFlag.Select)

    def _action(self, text: str, keys: str, tip: str) -> QAction:
        action = QAction(text, self)
        action.setShortcut(QKeySequence(keys))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.setToolTip(f"{tip} ({keys})" if keys else tip)
        self.table.addAction(action)
        return action

    def _list_inputs(self, menu: QMenu) -> None:
        if self.model.inputs is not None:
            fill_with_values(menu, self.model.inputs.names, self._add_input)

    def _add_input(self, name: str) -> None:
        period = max(0, self.table.currentIndex().row())
        self.go_to(name, range(period, period + 1))
        self.table.setFocus()

    def _scale(self) -> None:
        text = self.change.text().strip()
        cells = [cell for cell in self.table.selected_cells() if self.model.is_editable(*cell)]
        try:
            amount = typed_number(text.removesuffix("%").strip())
        except InputError as error:
            self.model.refuse(f"Change by: {error}")
            return
        if not cells:
            self.model.refuse("Select the inputs to change first.")
            return
        self.model.scale(cells, *((1 + amount / 100, 0) if text.endswith("%") else (1, amount)))
        self.change.clear()
        self.table.setFocus()

    def _announce(self, index: Index) -> None:
        if index.isValid() and index.row() != self.shown.period:
            self.period_chosen.emit(index.row())
