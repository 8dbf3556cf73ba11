"""The table view: copy and paste with spreadsheets, and edits that are never left hanging."""

from typing import Any

from PySide6.QtCore import QAbstractItemModel, QItemSelectionModel, QSize, Qt, Signal
from PySide6.QtGui import (
    QContextMenuEvent,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QLinearGradient,
    QPainter,
    QPaintEvent,
    QPen,
    QShowEvent,
)
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QMenu,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from chped_gui.ui.editors.grid_model import RIGHT, GridModel, Index, Role
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import block_text
from chped_gui.ui.widgets.pending import Pending
from chped_gui.ui.widgets.report_model import BAR_PX

_WIDEST_COLUMN = 260
_ROWS_MEASURED = 12
_FADE_PX = 24
_CELL_MARGIN_PX = 3


class TableView(QTableView, Pending):
    """Shows any model that has `copied_value(row, column)`, and edits a GridModel."""

    def __init__(self, model: Any, name: str) -> None:
        super().__init__()
        model.setParent(self)
        self.source = model
        self.empty_text = ""
        self.setModel(model)
        self.setAccessibleName(name)
        self.setItemDelegate(_Delegate(self))
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setTabKeyNavigation(False)  # Tab must be able to leave the table; the arrows move within it.
        self.horizontalHeader().setHighlightSections(False)
        rows = self.verticalHeader()
        rows.setHighlightSections(False)
        rows.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        rows.setMinimumSectionSize(1)
        rows.setDefaultSectionSize(self.fontMetrics().height() + 8)
        rows.setDefaultAlignment(RIGHT)
        for signal in (model.rowsInserted, model.dataChanged):
            signal.connect(self._widen_columns)
        model.modelReset.connect(self.fit_columns)
        self.fit_columns()

    def fit_columns(self) -> None:
        """Fit each column to its header and a sample of rows; measuring every cell would stall."""
        for column in range(min(self.source.columnCount(), 60)):
            self.setColumnWidth(column, self._needed_width(column))

    def selected_cells(self) -> list[tuple[int, int]]:
        cells = {
            (row, column)
            for part in self._selected_parts()
            for row in range(part.top(), part.bottom() + 1)
            for column in range(part.left(), part.right() + 1)
        }
        return sorted(cells)

    def selected_rows(self) -> list[int]:
        return sorted(
            {row for part in self._selected_parts() for row in range(part.top(), part.bottom() + 1)}
        )

    def go_to(self, row: int, column: int = 0) -> None:
        index = self.source.index(row, column)
        self.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.scrollTo(index)

    def commit(self) -> None:
        """Enter what is being typed in a cell."""
        if self.state() == QTableView.State.EditingState and (
            editor := self.indexWidget(self.currentIndex())
        ):
            self.commitData(editor)
            self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.NoHint)

    def copy(self, *, headers: bool = False) -> None:
        cells = self.selected_cells()
        rows, columns = (sorted({cell[axis] for cell in cells}) for axis in (0, 1))
        lines = [[self.source.copied_value(row, column) for column in columns] for row in rows]
        if headers:
            titles = [self.source.headerData(k, Qt.Orientation.Horizontal).partition("\n") for k in columns]
            lines.insert(0, [f"{label} ({unit})" if unit else label for label, _, unit in titles])
        if cells:
            QGuiApplication.clipboard().setText(block_text(lines))

    def paste(self) -> None:
        if isinstance(self.source, GridModel):
            cells = self.selected_cells()
            row, column = cells[0] if cells else (self.source.rowCount(), 0)
            self.source.paste(QGuiApplication.clipboard().text(), row, column, cells)

    def context_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        menu.addAction("Copy", self.copy)
        menu.addAction("Copy with headers", lambda: self.copy(headers=True))
        if isinstance(self.source, GridModel):
            menu.addAction("Paste", self.paste)
        if self.actions():
            menu.addSeparator()
            menu.addActions(self.actions())
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.context_menu().popup(event.globalPos())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Delete) and isinstance(self.source, GridModel):
            self.source.clear(self.selected_cells())
        else:
            super().keyPressEvent(event)

    def columns_to_measure(self) -> range:
        """The columns that may have outgrown their width since they were last asked for."""
        return range(self.source.columnCount())

    def paint_cells(self, event: QPaintEvent) -> None:
        super().paintEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        self.paint_cells(event)
        self._fade_cut_column()
        if not self.source.rowCount():
            with QPainter(self.viewport()) as painter:
                painter.setPen(colours.tone("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(8, 0, -8, 0), flags, self.empty_text)
        elif (
            isinstance(self.source, GridModel)
            and (current := self.currentIndex()).isValid()
            and self.source.is_faulty(current.row(), current.column())
        ):
            with QPainter(self.viewport()) as painter:  # The selection would hide the mark of a fault.
                painter.setPen(QPen(colours.tone("bad"), 3))
                painter.drawRect(self.visualRect(current).adjusted(1, 1, -2, -2))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._widen_columns()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        if dx:
            self.viewport().update()  # The fade stays at the edge.

    def minimumSizeHint(self) -> QSize:
        return QSize(120, 70)

    def _fade_cut_column(self) -> None:
        """A number cut off by the edge would read as a shorter one."""
        right = self.viewport().width()
        last = self.columnAt(right - 1)
        if last >= 0 and self.columnViewportPosition(last) + self.columnWidth(last) > right + _CELL_MARGIN_PX:
            fade = QLinearGradient(right - _FADE_PX, 0, right, 0)
            fade.setStops([(0, colours.faded(colours.paper(), 0)), (1, colours.paper())])
            with QPainter(self.viewport()) as painter:
                painter.fillRect(right - _FADE_PX, 0, _FADE_PX, self.viewport().height(), fade)

    def _selected_parts(self) -> list[Any]:
        selection = self.selectionModel().selection()
        return [selection.at(k) for k in range(selection.count())]

    def _widen_columns(self) -> None:
        """A hidden table waits until it is shown, so that it slows no edit."""
        for column in self.columns_to_measure()[:60] if self.isVisible() else ():
            if not self.isColumnHidden(column) and (width := self._needed_width(column)) > self.columnWidth(
                column
            ):
                self.setColumnWidth(column, width)

    def _needed_width(self, column: int) -> int:
        count, metrics = self.source.rowCount(), self.fontMetrics()
        rows = {*range(0, count, max(1, count // _ROWS_MEASURED)), count - 1, self.currentIndex().row()}
        texts = [self.source.shown_text(row, column) for row in rows if 0 <= row < count]
        texts += str(self.source.headerData(column, Qt.Orientation.Horizontal)).split("\n")
        longest = sorted(texts, key=len)[-3:]
        width = self._extra_width(column) + max(map(metrics.horizontalAdvance, longest))
        return min(_WIDEST_COLUMN, max(44, width))

    def _extra_width(self, column: int) -> int:
        has_swatch = self.source.index(0, column).data(Role.DecorationRole) is not None
        return 36 if has_swatch else 13


class ReportView(TableView):
    """A table of results, whose last column takes the spare width."""

    row_chosen = Signal(int)

    def __init__(self, model: Any, name: str) -> None:
        super().__init__(model, name)
        self.verticalHeader().hide()
        self.horizontalHeader().setStretchLastSection(True)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setShowGrid(False)
        self.setIconSize(QSize(BAR_PX, 10))
        self.selectionModel().currentRowChanged.connect(self._announce)

    def _extra_width(self, column: int) -> int:
        spec = self.source.columns[column]
        indent = self.fontMetrics().horizontalAdvance("\u2003") if spec.decimals is None else 0
        return 38 if column == 0 else BAR_PX + 14 if spec.shares else 18 + int(indent)

    def _announce(self, index: Index) -> None:
        if index.isValid():
            self.row_chosen.emit(index.row())


class _Delegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model = index.model()
        if isinstance(model, GridModel) and (choices := model.choices(index.column())):
            box = QComboBox(parent)
            box.addItems(choices)
            box.setMinimumWidth(box.sizeHint().width())
            box.activated.connect(self._chosen)
            return box
        editor = QLineEdit(parent, frame=False)
        editor.setAlignment(index.data(Role.TextAlignmentRole))
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QComboBox):
            editor.setCurrentText(index.data(Role.EditRole))
        elif isinstance(editor, QLineEdit):
            editor.setText(index.data(Role.EditRole))

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        text = editor.currentText() if isinstance(editor, QComboBox) else editor.property("text")
        if text != index.data(Role.EditRole):
            model.setData(index, text)

    def _chosen(self) -> None:
        editor = self.sender()
        self.commitData.emit(editor)
        self.closeEditor.emit(editor)
