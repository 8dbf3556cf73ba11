"""What the user enters: the demand, the units, the losses and the case's labels, with any fault found."""

from PySide6.QtWidgets import QTabWidget, QWidget

from chped_gui.equipment.demand import Demand
from chped_gui.model.errors import Finding
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.field import Field, FieldForm
from chped_gui.ui.editors.losses import LossesPanel
from chped_gui.ui.editors.notes import NotesEdit
from chped_gui.ui.editors.record_model import columns_of
from chped_gui.ui.editors.units import UnitsPanel
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Notice
from chped_gui.ui.widgets.layouts import column, row


def is_on_schedule_tab(finding: Finding) -> bool:
    equipment = ("storages", "heat_pumps", "market", "co2_price", "heat_dump_mw")
    return finding.section in equipment or finding.field in equipment


class PlantPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.power, self.heat = (Field(document, *field) for field in columns_of(Demand, "demand."))
        for field in (self.power, self.heat):
            font = field.font()
            font.setPointSizeF(font.pointSizeF() * 1.25)
            font.setBold(True)
            field.setFont(font)
            field.setMinimumWidth(70)
        self.units = UnitsPanel(document)
        self.losses = LossesPanel(document)
        self.labels = FieldForm(
            document, [field for field in columns_of(Case) if field[0] in ("name", "currency")]
        )
        self.notes = NotesEdit(document)
        self.labels.form.addRow("Notes", self.notes)
        self.tabs = QTabWidget()
        for page, title in ((self.units, "Units"), (self.losses, "Losses"), (self.labels, "About the case")):
            self.tabs.addTab(page, title)
        self.fault = Notice()
        demand = row(self.power.caption, self.power, self.heat.caption, self.heat)
        demand.insertSpacing(2, 10)
        parts = (demand, self.power.reason, self.heat.reason, self.tabs, self.fault)
        self.setLayout(column(*parts, grow=self.tabs))
        document.changed.connect(self._follow)
        self._follow()

    def go_to(self, finding: Finding) -> None:
        """Bring the place of a finding into view."""
        if finding.section == "units" and finding.index is not None:
            self.tabs.setCurrentWidget(self.units)
            self.units.table.go_to(finding.index, self.units.model.column_of(finding.field))
            self.units.table.setFocus()
        elif finding.section == "losses":
            self.tabs.setCurrentWidget(self.losses)
        elif field := {"demand.power": self.power, "demand.heat": self.heat}.get(finding.field):
            field.setFocus()
        else:
            self.tabs.setCurrentWidget(self.labels)

    def _follow(self) -> None:
        # A demand's fault is already told beside it.
        findings = [finding for finding in self._document.findings if not finding.field.startswith("demand.")]
        if not findings:
            self.fault.clear()
            return
        first = findings[0]
        more = f" (and\u00a0{len(findings) - 1:,}\u00a0more)" if len(findings) > 1 else ""
        tone: Tone = "bad" if first.severity == "error" else "warning"
        if is_on_schedule_tab(first):
            self.fault.say(f"{first} It is on the Schedule tab.{more}", tone)
        else:
            self.fault.say(f"{first}{more}", tone, ("Show", lambda: self.go_to(first)))
