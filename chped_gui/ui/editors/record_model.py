"""A table of the case's records, such as its storages, with a column for each declared field."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject

from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo, fields_of
from chped_gui.plant.case import MAX_ITEMS, Case
from chped_gui.ui.document import Document
from chped_gui.ui.editors.grid_model import Cells, GridModel
from chped_gui.ui.edits import value_at, with_value

Columns = Sequence[tuple[str, FieldInfo]]
"""Each column's dotted path in a record, and its field."""


def columns_of(record_type: type, prefix: str = "") -> list[tuple[str, FieldInfo]]:
    return [(prefix + info.key, info) for info in fields_of(record_type)]


class RecordModel(GridModel):
    """The named records in `case.<section>`. `make(taken_names)` gives a valid new one."""

    most_rows = MAX_ITEMS

    def __init__(
        self,
        document: Document,
        section: str,
        columns: Columns,
        make: Callable[[Collection[str]], Any],
        parent: QObject | None = None,
    ) -> None:
        super().__init__(document, parent)
        self.section, self.columns, self.make = section, columns, make
        self.records: Sequence[Any] = ()
        self.findings: dict[tuple[int | None, str], Finding] = {}
        self.reload()

    def shape(self, case: Case) -> tuple[int, int]:
        return len(getattr(case, self.section)), len(self.columns)

    def take(self, case: Case) -> None:
        super().take(case)
        self.records = getattr(case, self.section)
        ours = [finding for finding in self.document.findings if finding.section == self.section]
        self.findings = {(finding.index, finding.field): finding for finding in reversed(ours)}

    def column_info(self, column: int) -> FieldInfo:
        return self.columns[column][1]

    def column_of(self, path: str) -> int:
        """The column that marks a finding on this field: the first if it has none of its own."""
        return next((k for k, (own, _) in enumerate(self.columns) if own == path), 0)

    def value(self, row: int, column: int) -> Any:
        return value_at(self.records[row], self.columns[column][0])

    def finding(self, row: int, column: int) -> Finding | None:
        return self.findings.get((row, self.columns[column][0]))

    def row_name(self, row: int) -> str:
        return self.records[row].name if row < len(self.records) else super().row_name(row)

    def edited(self, cells: Cells) -> Case:
        records = list(self.records)
        taken = {record.name for record in records}
        for (row, column), value in sorted(cells.items()):
            while row >= len(records):
                records.append(self.make(taken))
                taken.add(records[-1].name)
            records[row] = self.with_cell(records[row], column, value)
        return self.with_records(records)

    def with_cell(self, record: Any, column: int, value: Any) -> Any:
        path, info = self.columns[column]
        if value is None and info.required:
            raise InputError(f"{record.name}, {info.label}: it is empty. Enter a number.")
        return with_value(record, path, info.default if value is None else value)

    def with_records(self, records: Sequence[Any]) -> Case:
        changes: dict[str, Any] = {self.section: tuple(records)}
        return replace(self.case, **changes)

    def add_row(self, verb: str) -> None:
        record = self.make({record.name for record in self.records})
        self.document.edit(verb, self.with_records([*self.records, record]))

    def remove_rows(self, verb: str, rows: Collection[int]) -> None:
        self.document.edit(verb, self.with_records([r for k, r in enumerate(self.records) if k not in rows]))
