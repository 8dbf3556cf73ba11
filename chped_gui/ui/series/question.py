"""The question that a series file raises, above the rows that it is about."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from chped_gui.files.series.choices import NO_COLUMN, ChoiceNeededError, SeriesError
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.tables.cells import cell_text, column_letters
from chped_gui.model.errors import InputError
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.editors.grid_model import Index, Role
from chped_gui.ui.series.choice_form import caption_of
from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label, Notice
from chped_gui.ui.widgets.layouts import button, column
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.table_view import TableView

_ROWS_BEFORE, _ROWS, _COLUMNS = 6, 60, 59


class _Rows(ReportModel):
    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        return None if role == Role.DecorationRole else super().data(index, role)


class FileQuestion(QWidget):
    """Show it beside a `ChoiceForm` for as long as the reading has a problem."""

    def __init__(self, source: SeriesReader) -> None:
        super().__init__()
        self._source = source
        self.question, self.title = Notice(), Label(tone="muted")
        self.leave_button = button("Leave these files", source.give_up)
        self.rows = _Rows()
        self.table = TableView(self.rows, "Rows of the series file")
        self.table.verticalHeader().hide()
        self.question.row.setContentsMargins(10, 8, 6, 8)
        self.question.row.addWidget(self.leave_button)
        self.setLayout(column(self.question, self.title, self.table, grow=self.table, margin=6))
        source.changed.connect(self._follow)

    def _follow(self) -> None:
        imported = self._source.imported
        if (problem := imported.reading.problem) is None or self._source.is_reading:
            return
        text = str(problem)
        tone: Tone = "bad"
        if isinstance(problem, ChoiceNeededError):
            topics = (problem.topic, *problem.also)
            means = "under " + " or ".join(f"“{caption_of(topic, imported.reading)}”" for topic in topics)
            is_in_lists = NO_COLUMN in problem.options
            text = (
                f"{problem.problem} {problem.request} {means}." if is_in_lists else problem.worded(means, 4)
            )
            tone = "warning"
        for file in imported.files:
            text = text.replace(file, Path(file).name)
        self.question.say(in_plain_words(text), tone, self._likeliest_answer(problem))
        self._show_rows(imported.sheets, problem)

    def _likeliest_answer(self, need: InputError) -> tuple[str, Callable[[], object]] | None:
        source, imported = self._source, self._source.imported
        if isinstance(need, ChoiceNeededError):
            if need.topic == "timezone" and need.options:
                return f"Use {need.options[0]}", partial(source.choose, timezone=need.options[0])
            if need.topic == "power_demand" and list(need.also) == ["column"]:
                return "It is no demand", partial(source.choose_column, need.topic, NO_COLUMN)
            first_day = imported.choices.first_day or (imported.reading.days and imported.reading.days[0])
            if need.day_before and first_day and need.day_before >= first_day:
                return f"End on {need.day_before}", partial(source.choose, last_day=need.day_before)
        return None

    def _show_rows(self, sheets: Sequence[Sheet], problem: InputError) -> None:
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
