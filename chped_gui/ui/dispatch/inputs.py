"""What the user tries on one period: the demands and the unit table, with any fault found."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.faults import FaultLine
from chped_gui.ui.editors.field import Field, Tick
from chped_gui.ui.editors.places import fields_in, place_of
from chped_gui.ui.editors.units import UnitsPanel
from chped_gui.ui.plant.adding import AddMenu
from chped_gui.ui.widgets.layouts import column, row

_FIELDS = dict(fields_in(Case))


class InputPanel(QWidget):
    wanted = Signal(str)
    """The path of something that only the Plant tab shows."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._fields = {
            path: Field(document, path, _FIELDS[path]) for path in ("demand.power", "demand.heat")
        }
        self.power, self.heat = self._fields.values()
        for field in (self.power, self.heat):
            font = field.font()
            font.setPointSizeF(font.pointSizeF() * 1.25)
            font.setBold(True)
            field.setFont(font)
            field.setMinimumWidth(70)
        self.whole_plant = Tick(document, "whole_plant", _FIELDS["whole_plant"])
        self.whole_plant.setText(self.whole_plant.info.label)
        self.add_menu = AddMenu(document, self)
        self.units = UnitsPanel(document, self.add_menu)
        self.fault = FaultLine(document)
        self.units.add_lines(self.power.reason, self.heat.reason, self.fault)
        self.units.buttons.addWidget(self.whole_plant)
        demand = row(self.power.caption, self.power, self.heat.caption, self.heat)
        demand.insertSpacing(2, 10)
        self.setLayout(column(demand, self.units, grow=self.units))
        self.fault.wanted.connect(self._show)
        self.add_menu.added.connect(self._show)
        document.changed.connect(self._follow)

    def go_to(self, path: str, *, focus: bool = True) -> bool:
        """Bring the field at this path into view. False if it is not shown here."""
        section, position = place_of(path)
        model, field = self.units.model, path.split(".", 2)[2:]
        if path in self._fields:
            if focus:
                self._fields[path].setFocus()
        elif section == "units" and position is not None and set(field) <= set(model.paths):
            self.units.table.go_to(min(position, model.rowCount() - 1), model.column_of("".join(field)))
            if focus:
                self.units.table.setFocus()
        else:
            return path == "whole_plant"
        return True

    def _show(self, path: str) -> None:
        if not self.go_to(path):
            self.wanted.emit(path)

    def _follow(self) -> None:
        findings = self._document.findings
        if findings and findings[0].field in self._fields:
            self.fault.clear()  # The field has its own line.
