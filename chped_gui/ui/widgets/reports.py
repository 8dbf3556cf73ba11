"""A small titled table of results."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QWidget

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.table_view import ReportView

_MOST_STRETCHED = 4
_SPACING_PX = 2
NO_PLAN = "Run (F5) makes a plan."


class Report(QWidget):
    def __init__(self, title: str, *tools: QWidget) -> None:
        super().__init__()
        self.model = ReportModel()
        self.table = ReportView(self.model, title)
        self.table.empty_text = NO_PLAN
        self.table.setMinimumHeight(2 * self.fontMetrics().height())
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.table.horizontalHeader().setStretchLastSection(False)
        self.title = Label(title, bold=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = column(row(self.title, *tools, grow=self.title), self.table, grow=self.table)
        layout.setSpacing(_SPACING_PX)
        self.setLayout(layout)

    def height_for(self, rows: int) -> int:
        """That shows so many rows whole."""
        table = self.table
        title = 0 if self.title.isHidden() else self.title.sizeHint().height() + _SPACING_PX
        frame = table.horizontalHeader().sizeHint().height() + 2 * table.frameWidth()
        return title + frame + rows * table.verticalHeader().defaultSectionSize()

    def show_rows(
        self,
        columns: Sequence[ReportColumn] = (),
        rows: Sequence[Sequence[Any]] = (),
        swatches: Sequence[QColor] | None = None,
        *,
        stale: bool = False,
    ) -> None:
        plain = [colours.faded(colours.paper(), 0)] * len(rows)
        self.model.show_rows(columns, rows, swatches=plain if swatches is None else swatches)
        self.model.fade(stale)
        mode, is_narrow = QHeaderView.ResizeMode, len(columns) <= _MOST_STRETCHED
        for place, head in enumerate(columns):
            is_stretched = is_narrow and head.decimals is None
            self.table.horizontalHeader().setSectionResizeMode(
                place, mode.Stretch if is_stretched else mode.Interactive
            )
