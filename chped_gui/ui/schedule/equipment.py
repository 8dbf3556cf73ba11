"""Editors for all that only a schedule uses: starts and ramps, storages, heat pumps, market, CO2 and dump."""

from collections.abc import Collection
from typing import Any

from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from chped_gui.equipment.heat_pump import HeatPump
from chped_gui.equipment.market import Market
from chped_gui.equipment.producer import Initial
from chped_gui.equipment.storage import Storage
from chped_gui.equipment.units import PowerUnit
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import FieldForm
from chped_gui.ui.editors.grid_model import Index, Role
from chped_gui.ui.editors.record_model import RecordModel, columns_of
from chped_gui.ui.edits import free_name, new_unit
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import button, column, row
from chped_gui.ui.widgets.report_model import swatch
from chped_gui.ui.widgets.table_view import TableView


class _UnitRules(RecordModel):
    """Units are added, named and removed in the unit table, where the loss matrix follows them."""

    most_rows = 0

    def __init__(self, document: Document) -> None:
        own = [(path, info) for path, info in columns_of(PowerUnit) if info.schedule or path == "name"]
        columns = [*own, *columns_of(Initial, "initial.")]
        super().__init__(document, "units", columns, lambda taken: new_unit("power", taken))

    def is_editable(self, row: int, column: int) -> bool:
        return column > 0

    def copied_value(self, row: int, column: int) -> Any:
        return self.value(row, column)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if index.column() == 0 and role in (Role.DecorationRole, Role.ForegroundRole):
            return swatch(colours.unit_colour(index.row())) if role == Role.DecorationRole else None
        return super().data(index, role)


class RecordEditor(QWidget):
    """A table under its title, with the first fault in it spelt out. With a `noun`, rows can come and go."""

    def __init__(self, model: RecordModel, title: str, noun: str = "") -> None:
        super().__init__()
        self.model, self._noun = model, noun
        self.table = TableView(model, title)
        self.table.verticalHeader().hide()
        self.fault = Notice()
        self.add_button = button("Add", self._add, f"Add a {noun}")
        self.remove_button = button("Remove", self._remove, "Remove the selected rows")
        heading = row(Label(title, bold=True), None, self.add_button, self.remove_button)
        self.setLayout(column(heading, self.table, self.fault, grow=self.table))
        self.add_button.setVisible(bool(noun))
        self.remove_button.setVisible(bool(noun))
        self.table.selectionModel().selectionChanged.connect(self._follow)
        model.document.changed.connect(self._follow)
        self._follow()

    def _add(self) -> None:
        self.model.add_row(f"Add {self._noun}")
        self.table.go_to(self.model.rowCount() - 1)
        self.table.setFocus()

    def _remove(self) -> None:
        self.model.remove_rows(f"Remove {self._noun}", self.table.selected_rows())

    def _follow(self) -> None:
        model = self.model
        self.add_button.setEnabled(model.rowCount() < model.most_rows)
        self.remove_button.setEnabled(bool(self.table.selected_rows()))
        paths = {path for path, _ in model.columns}
        faults = (f for f in model.document.errors if f.section == model.section and f.field in paths)
        self.fault.say(str(next(faults, "")))


class EquipmentPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.units = RecordEditor(_UnitRules(document), "Units: starts, minimum times, ramps and CO2")
        storages = RecordModel(document, "storages", columns_of(Storage), _new_storage)
        self.storages = RecordEditor(storages, "Heat storages", "storage")
        pumps = RecordModel(document, "heat_pumps", columns_of(HeatPump), _new_pump)
        self.pumps = RecordEditor(pumps, "Heat pumps and electric boilers", "heat pump")
        own = [(path, info) for path, info in columns_of(Case) if info.schedule]
        self.market = FieldForm(document, [*columns_of(Market, "market."), *own])
        self.market.form.setContentsMargins(0, 6, 0, 0)
        side = column(Label("Market, CO2 and heat dump", bold=True), self.market, None)
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(18)
        grid.setVerticalSpacing(10)
        for editor in (self.units, self.storages, self.pumps):
            editor.table.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        grid.addWidget(self.units, 0, 0, 1, 2)
        grid.addWidget(self.storages, 1, 0)
        grid.addWidget(self.pumps, 2, 0)
        grid.addLayout(side, 1, 1, 2, 1)
        for line, stretch in enumerate((5, 3, 3)):
            grid.setRowStretch(line, stretch)
        grid.setColumnStretch(0, 5)
        grid.setColumnStretch(1, 2)

    @property
    def has_fault(self) -> bool:
        editors = (self.units, self.storages, self.pumps)
        return any(e.fault.text() for e in editors) or any(
            f.reason.text() for f in self.market.fields.values()
        )


def _new_storage(taken: Collection[str]) -> Storage:
    return Storage(name=free_name("Tank", taken), capacity_mwh=100.0, charge_mw=25.0, discharge_mw=25.0)


def _new_pump(taken: Collection[str]) -> HeatPump:
    return HeatPump(name=free_name("Pump", taken), h_max=10.0, cop=3.0)
