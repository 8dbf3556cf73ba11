"""Paints the table by period in one pass. Qt calls the model ten times a cell, too slowly to scroll."""

from PySide6.QtCore import QLine, QRect
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem

from chped_gui.ui.schedule.pages.period_model import PeriodModel
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.table_view import TableView

_MARGIN_PX = 3


class PeriodTable(TableView):
    source: PeriodModel

    def paint_cells(self, event: QPaintEvent) -> None:
        model, area, metrics = self.source, event.rect(), self.fontMetrics()
        top, left = self.rowAt(area.top()), self.columnAt(area.left())
        if top < 0 or left < 0:
            return
        rows = range(top, self.rowAt(area.bottom()) + 1 or model.rowCount())
        columns = range(left, self.columnAt(area.right()) + 1 or model.columnCount())
        ys = [self.rowViewportPosition(row) for row in rows]
        xs = [self.columnViewportPosition(column) for column in columns]
        height, widths = self.rowHeight(top), [self.columnWidth(column) for column in columns]
        right, baseline = xs[-1] + widths[-1] - 1, (height - 1 - metrics.height()) // 2 + metrics.ascent()
        selected = self._selected_among(rows, columns)
        current = self.currentIndex().row(), self.currentIndex().column()
        pens = colours.ink(), colours.tone("muted")
        with QPainter(self.viewport()) as painter:
            for row, y in zip(rows, ys, strict=True):
                if row % 2:
                    painter.fillRect(xs[0], y, right - xs[0], height, self.palette().alternateBase())
                for column, x, width in zip(columns, xs, widths, strict=True):
                    cell = row, column
                    text = model.shown_text(*cell)
                    spare = width - 1 - _MARGIN_PX - (metrics.horizontalAdvance(text) if text else 0)
                    if cell in selected or cell == current or spare < 0 or not model.is_plain(*cell):
                        option = self._option(
                            QRect(x, y, width - 1, height - 1), cell in selected, cell == current
                        )
                        self.itemDelegate().paint(painter, option, model.index(*cell))
                    elif text:
                        painter.setPen(pens[model.is_muted(*cell)])
                        painter.drawText(x + spare, y + baseline, text)
            painter.setPen(colours.tint("plain", 0.16))
            lines = [QLine(xs[0], y + height - 1, right, y + height - 1) for y in ys]
            ends = (x + width - 1 for x, width in zip(xs, widths, strict=True))
            painter.drawLines(lines + [QLine(x, ys[0], x, ys[-1] + height - 1) for x in ends])

    def _selected_among(self, rows: range, columns: range) -> set[tuple[int, int]]:
        return {
            (row, column)
            for part in self._selected_parts()
            for row in range(max(part.top(), rows.start), min(part.bottom() + 1, rows.stop))
            for column in range(max(part.left(), columns.start), min(part.right() + 1, columns.stop))
        }

    def _option(self, area: QRect, is_selected: bool, is_current: bool) -> QStyleOptionViewItem:
        option = QStyleOptionViewItem()
        self.initViewItemOption(option)
        option.rect = area
        if is_selected:
            option.state |= QStyle.StateFlag.State_Selected
        if is_current and self.hasFocus():
            option.state |= QStyle.StateFlag.State_HasFocus
        return option
