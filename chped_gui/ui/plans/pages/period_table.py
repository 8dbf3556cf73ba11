"""Paints the table by period in one pass. Qt calls the model ten times a cell, too slowly to scroll."""

from PySide6.QtCore import QLine, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent, QPalette, QPixmap
from PySide6.QtWidgets import QStyle, QStyleOptionViewItem

from chped_gui.ui.plans.pages.period_model import PeriodModel
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.table_view import TableView

_MARGIN_PX = 3


class _Cells:
    """Writes the cells of one repaint that are text on a plain ground."""

    def __init__(self, model: PeriodModel, painter: QPainter, palette: QPalette, baseline: int) -> None:
        self._model, self._painter, self._baseline = model, painter, baseline
        self._pens = colours.ink(), colours.tone("muted")
        self._selection = palette.highlight().color(), palette.highlightedText().color()
        self._fonts = QFont(painter.font()), QFont(painter.font())
        self._fonts[True].setBold(True)
        self._rulers = [QFontMetrics(font) for font in self._fonts]
        self._widths: dict[tuple[str, bool], int] = {}
        self._is_bold = False

    def write(self, cell: tuple[int, int], room: tuple[int, int, int, int], is_selected: bool) -> bool:
        """False if its text does not fit."""
        model, painter = self._model, self._painter
        text, is_bold = model.shown_text(*cell), model.is_corrected(*cell)
        if (text, is_bold) not in self._widths:
            self._widths[text, is_bold] = self._rulers[is_bold].horizontalAdvance(text)
        spare = room[2] - _MARGIN_PX - self._widths[text, is_bold]
        if spare < 0:
            return False
        ground, pen = self._selection if is_selected else (model.ground(*cell), None)
        if ground is not None:
            painter.fillRect(*room, ground)
        if text:
            if is_bold != self._is_bold:
                self._is_bold = is_bold
                painter.setFont(self._fonts[is_bold])
            painter.setPen(self._pens[model.is_muted(*cell)] if pen is None else pen)
            painter.drawText(room[0] + spare, room[1] + self._baseline, text)
        return True


class PeriodTable(TableView):
    source: PeriodModel
    _measured: object = None

    def columns_to_measure(self) -> range:
        """An edit changes only the inputs."""
        model = self.source
        before, self._measured = self._measured, model.headings
        return range(len(model.columns) if before == self._measured else model.columnCount())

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
        with QPainter(self.viewport()) as painter:
            for y in ys[1 - top % 2 :: 2]:
                painter.fillRect(xs[0], y, right - xs[0], height, self.palette().alternateBase())
            cells = _Cells(model, painter, self.palette(), baseline)
            for column, x, width in zip(columns, xs, widths, strict=True):
                is_flag = model.column_info(column).kind == "flag"
                ticks: dict[object, QPixmap] = {}
                for row, y in zip(rows, ys, strict=True):
                    cell, room = (row, column), (x, y, width - 1, height - 1)
                    is_selected, is_usual = cell in selected, cell != current and not model.marks_a_refusal
                    if is_usual and is_flag:
                        look = model.value(*cell), model.ground(*cell) is None, is_selected
                        if look not in ticks:
                            ticks[look] = self._picture(cell, QSize(*room[2:]), is_selected)
                        painter.drawPixmap(x, y, ticks[look])
                    elif not (is_usual and cells.write(cell, room, is_selected)):
                        option = self._option(QRect(*room), is_selected, cell == current)
                        self.itemDelegate().paint(painter, option, model.index(*cell))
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

    def _picture(self, cell: tuple[int, int], size: QSize, is_selected: bool) -> QPixmap:
        picture = QPixmap(size * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            option = self._option(QRect(QPoint(), size), is_selected, False)
            self.itemDelegate().paint(painter, option, self.source.index(*cell))
        return picture

    def _option(self, area: QRect, is_selected: bool, is_current: bool) -> QStyleOptionViewItem:
        option = QStyleOptionViewItem()
        self.initViewItemOption(option)
        option.rect = area
        if is_selected:
            option.state |= QStyle.StateFlag.State_Selected
        if is_current and self.hasFocus():
            option.state |= QStyle.StateFlag.State_HasFocus
        return option
