"""The rows of a series file that a question is about, shown in the charts' place until it is answered."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QWidget

from chped_gui.files.series.choices import SeriesError
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.tables.cells import cell_text, column_letters
from chped_gui.model.errors import InputError
from chped_gui.ui.editors.grid_model import Index, Role
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.table_view import TableView

_ROWS_BEFORE, _ROWS, _COLUMNS = 6, 60, 59


class _Rows(ReportModel):
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return None if role == Role.DecorationRole else super().data(index, role)


class Excerpt(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title = Label(tone="muted")
        self.rows = _Rows()
        self.table = TableView(self.rows, "Rows of the series file")
        self.table.verticalHeader().hide()
        self.setLayout(column(self.title, self.table, grow=self.table, margin=6))

    def show_problem(self, sheets: Sequence[Sheet], problem: InputError) -> None:
        table, fault = (problem.table, problem.row) if isinstance(problem, SeriesError) else (None, None)
        sheet = next((sheet for sheet in sheets if sheet.table is table), sheets[-1])
        first = max(sheet.first_row, (fault or 0) - _ROWS_BEFORE)
        shown = range(first, min(first + _ROWS, len(sheet.table.rows)))
        headers = [" ".join(c.written.split()) or column_letters(c.index) for c in sheet.columns[:_COLUMNS]]
        rows = [
            [str(sheet.table.row_numbers[k]), *map(cell_text, sheet.table.rows[k][:_COLUMNS])] for k in shown
        ]
        flagged = frozenset(() if fault is None else (fault - first,))
        self.rows.show_rows([ReportColumn(header) for header in ("Row", *headers)], rows, flagged=flagged)
        self.table.resizeColumnsToContents()
        self.title.say(f"From {sheet.name}:")
