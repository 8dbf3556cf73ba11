"""The editor of the loss matrix."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from chped_gui.equipment.losses import Losses
from chped_gui.model.fields import declared
from chped_gui.plant.edits import losses_over
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Field
from chped_gui.ui.editors.loss_model import LossModel
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, row, tick_box
from chped_gui.ui.widgets.table_view import TableView


class LossesPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.model = LossModel(document)
        self.table = TableView(self.model, "Loss matrix")
        self.table.empty_text = (
            "No transmission losses.\nChoose the units that have some, then type or paste B."
        )
        self.choose_button = button("Choose units…", self.choose_units)
        self.remove_button = button("No losses", self._remove, "Remove the loss matrix")
        self.mirror = tick_box("Symmetric", True)
        self.mirror.setToolTip("A typed value also goes to the cell across the diagonal.")
        self.mirror.toggled.connect(self._set_mirror)
        self.constant = Field(document, "losses.B00", declared(Losses)[-1])
        self.constant.setMaximumWidth(80)
        self.table.setToolTip("Loss = PᵀBP + B0·P + B00")
        controls = row(
            self.choose_button, self.remove_button, self.mirror, None, self.constant.caption, self.constant
        )
        self.setLayout(column(self.table, controls, self.constant.reason, grow=self.table, margin=4))
        document.changed.connect(self._follow)
        self._follow()

    def choose_units(self) -> None:
        if any(finding.field == "name" for finding in self._document.errors):
            self._document.refuse("The loss matrix knows units by name. Correct the marked names first.")
            return
        LossUnitsDialog(self._document, self).open()

    def _remove(self) -> None:
        self._document.edit("Remove losses", replace(self._document.case, losses=None))

    def _set_mirror(self, on: bool) -> None:
        self.model.mirrors = on

    def _follow(self) -> None:
        for control in (self.remove_button, self.mirror, self.constant, self.constant.caption):
            control.setEnabled(self._document.case.losses is not None)


class LossUnitsDialog(QDialog):
    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Units with losses")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document = document
        case = document.case
        self._named = case.losses.units if case.losses else ()
        self.list = QListWidget()
        self.list.setUniformItemSizes(True)
        named = set(self._named)
        for unit in case.units:
            if unit.kind != "heat" or unit.name in named:
                ticked = unit.name in named or not named
                item = QListWidgetItem(unit.name, self.list)
                item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        buttons = QDialogButtonBox(
            QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel
        )
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        hint = Label("Each ticked unit has a row and a column in B.", "muted")
        self.setLayout(column(hint, self.list, buttons, margin=10))

    def accept(self) -> None:
        items = map(self.list.item, range(self.list.count()))
        ticked = dict.fromkeys(item.text() for item in items if item.checkState() == Qt.CheckState.Checked)
        names = dict.fromkeys([*(name for name in self._named if name in ticked), *ticked])
        case = self._document.case
        self._document.edit(
            "Choose units with losses", replace(case, losses=losses_over(case.losses, list(names)))
        )
        super().accept()
