"""What the user tries on one period: the demands, the power price and the unit table."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from chped_gui.equipment.demand import Network
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.plant.places import fields_in, place_of
from chped_gui.solvers.hour import beyond_the_units
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Field, Tick
from chped_gui.ui.editors.units import UnitsPanel
from chped_gui.ui.plant.adding import AddMenu
from chped_gui.ui.widgets.layouts import column

_FIELDS = dict(fields_in(Case))
_DEMAND = dict(fields_in(Network))["demand"]
_MOST_NETWORKS = 5
"""The demands of any more are left to the Plant tab."""


def _hour_fields(case: Case) -> dict[str, FieldInfo]:
    fields = {path: _FIELDS[path] for path in ("demand.power", "demand.heat")}
    if case.whole_plant and (case.market.takes or case.market.gives):
        fields["market.price"] = replace(_FIELDS["market.price"], description="Empty: no trade.")
    for place, network in enumerate(case.networks[:_MOST_NETWORKS]):
        fields[f"networks.{place}.demand"] = replace(_DEMAND, label=network.name[:16])
    return fields


class InputPanel(QWidget):
    wanted = Signal(str)
    """The path of something that only the Plant tab shows."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.fields: dict[str, Field] = {}
        self._grid, self._reasons = QGridLayout(), column()
        for place in (1, 3):
            self._grid.setColumnStretch(place, 1)
        self.whole_plant = Tick(document, "whole_plant", _FIELDS["whole_plant"])
        self.whole_plant.setText(self.whole_plant.info.label)
        self._show_fields(_hour_fields(document.case))
        self.power, self.heat = self.fields["demand.power"], self.fields["demand.heat"]
        self.add_menu = AddMenu(document, self)
        self.units = UnitsPanel(document, self.add_menu)
        self.units.add_lines(self._reasons)
        self.units.buttons.addWidget(self.whole_plant)
        self.setLayout(column(self._grid, self.units, grow=self.units))
        self.add_menu.added.connect(self._show)
        document.changed.connect(self._follow)
        self._follow()

    def go_to(self, path: str, *, focus: bool = True) -> bool:
        """Bring the field at this path into view. False if it is not shown here."""
        section, position = place_of(path)
        model, field = self.units.model, path.split(".", 2)[2:]
        if path in self.fields:
            if focus:
                self.fields[path].setFocus()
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
        wanted = _hour_fields(self._document.case)
        if wanted != {path: field.info for path, field in self.fields.items()}:
            self._show_fields(wanted)
        self.whole_plant.setVisible(bool(beyond_the_units(self._document.case)))

    def _show_fields(self, wanted: dict[str, FieldInfo]) -> None:
        for path in [path for path in self.fields if not path.startswith("demand.")]:
            field = self.fields.pop(path)
            field.bind(None)
            for part in (field, field.caption, field.reason):
                part.hide()
                part.deleteLater()
        for place, (path, info) in enumerate(wanted.items()):
            if path not in self.fields:
                field = Field(self._document, path, info)
                font = field.font()
                font.setPointSizeF(font.pointSizeF() * 1.25)
                font.setBold(True)
                field.setFont(font)
                field.setMinimumWidth(70)
                line, side = divmod(place, 2)
                self._grid.addWidget(field.caption, line, 2 * side)
                self._grid.addWidget(field, line, 2 * side + 1)
                self._reasons.addWidget(field.reason)
                if place > 1:
                    self.setTabOrder(list(self.fields.values())[-1], field)
                self.fields[path] = field
