"""The loss matrix B, with B0 as its last column."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt

from chped_gui.equipment.losses import Losses
from chped_gui.model.errors import MAX_MAGNITUDE, Finding
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Cells, GridModel, Index, Role

_B = FieldInfo(
    key="B",
    label="B",
    unit="1/MW",
    description="Loss per MW of this unit and MW of the row's.",
    kind="number",
    required=False,
    default=0.0,
)
_B0 = FieldInfo(
    key="B0",
    label="B0",
    unit="",
    description="Loss per MW of the row's unit.",
    kind="number",
    required=False,
    default=0.0,
)
_NONE = Losses(units=(), B=())


class LossModel(GridModel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.losses = _NONE
        self.mirrors = True
        """Whether a typed value also goes to the cell across the diagonal."""
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        size = len((case.losses or _NONE).units)
        return size, size + 1 if size else 0

    def take(self, case: Case) -> None:
        super().take(case)
        self.losses = case.losses or _NONE

    def column_info(self, column: int) -> FieldInfo:
        names = self.losses.units
        return replace(_B, label=names[column]) if column < len(names) else _B0

    def row_name(self, row: int) -> str:
        return f"Losses, {self.losses.units[row]}"

    def value(self, row: int, column: int) -> float:
        losses = self.losses
        if column < len(losses.units):
            return losses.B[row][column]
        return losses.B0[row] if losses.B0 else 0.0

    def shown_text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return f"{value:.2e}".replace("e-0", "e-").replace("-", "−") if value else "0"

    def finding(self, row: int, column: int) -> Finding | None:
        if abs(self.value(row, column)) <= MAX_MAGNITUDE:
            return None
        return next((finding for finding in self.document.findings if finding.section == "losses"), None)

    def edited(self, cells: Cells) -> Case:
        size = len(self.losses.units)
        rows = {row: [self.value(row, k) for k in range(size + 1)] for row in {row for row, _ in cells}}
        for (row, column), value in cells.items():
            rows[row][column] = value or 0.0
        matrix = tuple(tuple(rows[k][:size]) if k in rows else old for k, old in enumerate(self.losses.B))
        linear = tuple(rows[k][size] if k in rows else self.value(k, size) for k in range(size))
        losses = replace(self.losses, B=matrix, B0=linear if self.losses.B0 or any(linear) else ())
        return replace(self.case, losses=losses)

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        row, column = index.row(), index.column()
        is_mirrored = self.mirrors and column < len(self.losses.units)
        cells = [(row, column), (column, row)] if is_mirrored else [(row, column)]
        return self.enter("Edit losses", dict.fromkeys(cells, str(value)))

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical and section < len(self.losses.units):
            return self.losses.units[section][:20] if role == Role.DisplayRole else None
        return super().headerData(section, orientation, role)
