"""The calendar's rules, the reserves and the quotas, each as a list whose rows open their forms."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTableView

from chped_gui.model.errors import Finding
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import GridModel
from chped_gui.ui.plant.captions import caption, what, when
from chped_gui.ui.widgets.table_view import TableView

_COLUMNS = {
    "calendar": ("What", "Is", "When"),
    "quotas": ("Quota", "Limit", "Counted"),
    "reserves": ("Reserve", "Call", "Given by"),
}
_EMPTY = {
    "calendar": "No outages or tariffs yet.\nAdd one, or press the clock beside a value in an item's form.",
}


class _ListModel(GridModel):
    def __init__(self, document: Document, section: str) -> None:
        super().__init__(document)
        self._section = section
        self._names: Names | None = None
        self._findings: dict[int | None, Finding] = {}
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        return len(getattr(case, self._section)), len(_COLUMNS[self._section])

    def take(self, case: Case) -> None:
        super().take(case)
        self._names = None
        self._findings = {f.index: f for f in reversed(self.document.findings) if f.section == self._section}

    def column_info(self, column: int) -> FieldInfo:
        label = _COLUMNS[self._section][column]
        return FieldInfo(
            key="", label=label, unit="", description="", kind="text", required=True, default=None
        )

    def value(self, row: int, column: int) -> str:
        record = getattr(self.case, self._section)[row]
        if self._section != "calendar":
            return (record.name, caption(record, self.case).detail, ", ".join(record.names) or "all")[column]
        self._names = self._names or Names(self.case)
        return (*what(record, self._names, self.case), when(record))[column]

    def copied_value(self, row: int, column: int) -> Any:
        return self.value(row, column)

    def is_editable(self, row: int, column: int) -> bool:
        return False

    def is_muted(self, row: int, column: int) -> bool:
        return False

    def finding(self, row: int, column: int) -> Finding | None:
        return self._findings.get(row)

    def paste(self, text: str, row: int, column: int, fill: Sequence[tuple[int, int]] = ()) -> None:
        self.refuse("This list takes no paste. Use Add, or Duplicate and the form beside it.")


class RecordList(TableView):
    chosen = Signal(str)

    def __init__(self, document: Document, section: str) -> None:
        super().__init__(_ListModel(document, section), section.capitalize())
        self.section, self.empty_text = section, _EMPTY.get(section, "")
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setMinimumSectionSize(11 * self.fontMetrics().height())
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.selectionModel().selectionChanged.connect(self._announce)

    def _announce(self) -> None:
        for row in self.selected_rows():
            self.chosen.emit(f"{self.section}.{row}")
