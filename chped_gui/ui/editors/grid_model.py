"""What every editable table shares: showing, marking, typing and pasting cells of the document."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt, Signal

from chped_gui.model.errors import Finding, InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.plant.case import Case
from chped_gui.plant.wording import sentence
from chped_gui.ui.document import Document
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.clipboard import PastedCells, read_block, read_value, shown_header, shown_unit
from chped_gui.ui.widgets.text import exact, fixed, tooltip

Index = QModelIndex | QPersistentModelIndex
Cells = dict[tuple[int, int], Any]
Role = Qt.ItemDataRole
ROOT = QModelIndex()
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter

_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _READ_ONLY | Qt.ItemFlag.ItemIsEditable
_CHECKABLE = _READ_ONLY | Qt.ItemFlag.ItemIsUserCheckable
_MOST_DECIMALS = 6
_ROWS_SAMPLED = 50
"""A column's decimals come from this many of its rows; looking at all would slow every edit."""


class GridModel(QAbstractTableModel):
    """A subclass says what the cells of `self.case` are, and how edited cells make a new case."""

    refused = Signal(str)
    most_rows = 0
    """A paste may add rows up to this many."""

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.case = document.case
        self._shape = (0, 0)
        self._decimals: dict[int, int] = {}
        self._refusal: tuple[tuple[int, int], str] | None = None
        self._roles = {
            Role.DisplayRole.value: self.shown_text,
            Role.EditRole.value: self._edit_text,
            Role.CheckStateRole.value: self._check_state,
            Role.TextAlignmentRole.value: self._alignment,
            Role.BackgroundRole.value: self._background,
            Role.ForegroundRole.value: self._foreground,
            Role.ToolTipRole.value: self._tooltip,
        }
        document.changed.connect(self.reload)

    def shape(self, case: Case) -> tuple[int, int]:
        raise NotImplementedError

    def column_info(self, column: int) -> FieldInfo:
        raise NotImplementedError

    def value(self, row: int, column: int) -> Any:
        raise NotImplementedError

    def edited(self, cells: Cells) -> Case:
        """The case with these cells changed. Rows past the end are new. May raise InputError."""
        raise NotImplementedError

    def finding(self, row: int, column: int) -> Finding | None:
        raise NotImplementedError

    def is_editable(self, row: int, column: int) -> bool:
        return True

    def is_muted(self, row: int, column: int) -> bool:
        return not self.is_editable(row, column)

    def choices(self, column: int) -> Sequence[str]:
        return ()

    def row_name(self, row: int) -> str:
        return f"Row {row + 1}"

    def take(self, case: Case) -> None:
        self.case = case

    def reload(self, *, same_headers: bool = False) -> None:
        """Follow the document. Rows come and go at the end, which keeps selection and scroll position."""
        case = self.document.case
        (rows, columns), (old_rows, old_columns) = self.shape(case), self._shape
        if columns != old_columns:
            self.beginResetModel()
            end = self.endResetModel
        elif rows > old_rows:
            self.beginInsertRows(ROOT, old_rows, rows - 1)
            end = self.endInsertRows
        elif rows < old_rows:
            self.beginRemoveRows(ROOT, rows, old_rows - 1)
            end = self.endRemoveRows
        else:
            end = None
        self.take(case)
        self._shape, self._decimals, self._refusal = (rows, columns), {}, None
        if end is not None:
            end()
        if columns and not same_headers:
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, columns - 1)
            if rows:
                self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, rows - 1)
        if rows and columns:
            self.dataChanged.emit(self.index(0, 0), self.index(rows - 1, columns - 1))

    def paste(self, text: str, row: int, column: int, fill: Sequence[tuple[int, int]] = ()) -> None:
        """Paste a block as one undo step, or not at all. A single value goes to every cell of `fill`."""
        try:
            block = read_block(text)
            if len(fill) > 1 and [len(line) for line in block.rows] == [1]:
                texts = {cell: block.rows[0][0] for cell in fill if self.is_editable(*cell)}
            else:
                texts = self._placed(block, row, column)
        except InputError as error:
            self.refuse(str(error))
        else:
            self.enter("Paste", texts, block.decimal)

    def clear(self, cells: Sequence[tuple[int, int]]) -> None:
        """Set these cells to their defaults, where they have one."""
        optional = [
            cell for cell in cells if self.is_editable(*cell) and not self.column_info(cell[1]).required
        ]
        self.enter("Clear", dict.fromkeys(optional, ""))

    def commit(self, verb: str, cells: Cells) -> bool:
        try:
            case = self.edited(cells) if cells else self.case
        except InputError as error:
            return self.refuse(str(error), next(iter(cells)) if len(cells) == 1 else None)
        if case == self.case:
            self.reload()  # Takes away the mark of an earlier refusal.
        self.document.edit(verb, case)
        return True

    def refuse(self, message: str, cell: tuple[int, int] | None = None) -> bool:
        message += " Nothing was changed."
        if cell is not None and cell[0] < self._shape[0]:
            self._refusal = cell, message
            self.dataChanged.emit(self.index(0, 0), self.index(self._shape[0] - 1, self._shape[1] - 1))
        self.refused.emit(message)
        self.document.refuse(message)
        return False

    def copied_value(self, row: int, column: int) -> Any:
        return self.value(row, column) if self.is_editable(row, column) else None

    def shown_text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        if value is None or isinstance(value, bool):
            return ""
        if isinstance(value, str):
            return value
        if _decimals_of(value) > _MOST_DECIMALS and not 1e-4 <= abs(value) < 1e12:
            return f"{value:.4g}".replace("-", "−", value < 0)
        if column not in self._decimals:
            rows = range(0, self._shape[0], self._shape[0] // _ROWS_SAMPLED + 1)
            values = {self.value(k, column) for k in rows} - {None}
            self._decimals[column] = max(map(_decimals_of, values), default=0)
        return fixed(value, min(_MOST_DECIMALS, max(self._decimals[column], _decimals_of(value))))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._shape[0]

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._shape[1]

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        answer = self._roles.get(role)
        return answer(index.row(), index.column()) if answer and index.isValid() else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        if not index.isValid() or not self.is_editable(index.row(), index.column()):
            return _READ_ONLY
        return _CHECKABLE if self.column_info(index.column()).kind == "flag" else _EDITABLE

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == Role.DisplayRole else None
        if not 0 <= section < self._shape[1]:
            return None
        if role == Role.DisplayRole:
            info = self.column_info(section)
            return f"{info.label}\n{shown_unit(info, self.case.currency)}".strip()
        return tooltip(self.column_info(section).description) if role == Role.ToolTipRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        cell = index.row(), index.column()
        verb = f"Edit {self.column_info(cell[1]).label}"
        if role == Role.CheckStateRole:
            return self.commit(verb, {cell: Qt.CheckState(value) == Qt.CheckState.Checked})
        return self.enter(verb, {cell: str(value)})

    def _placed(self, block: PastedCells, row: int, column: int) -> dict[tuple[int, int], str]:
        rows, width = block.rows, max(map(len, block.rows), default=0)
        if column + width > self._shape[1]:
            room = self._shape[1] - column
            raise InputError(f"The block is {width} columns wide, and there is room for {room} from here.")
        if rows and self.is_header(rows[0], column):
            rows = rows[1:]
        if row + len(rows) > (most := max(self.most_rows, self._shape[0])):
            raise InputError(
                f"The block has {len(rows):,} rows, and there is room for {most - row:,} from here."
            )
        return {(row + k, column + j): text for k, line in enumerate(rows) for j, text in enumerate(line)}

    def is_header(self, line: Sequence[str], column: int) -> bool:
        if column + len(line) > self._shape[1]:
            return False
        infos = [self.column_info(column + k) for k in range(len(line))]
        return all(
            " ".join(text.lower().split())
            in (
                *(() if info.share else (info.key, info.label.lower())),
                shown_header(info, self.case.currency).lower(),
            )
            for text, info in zip(line, infos, strict=True)
        )

    def enter(self, verb: str, texts: dict[tuple[int, int], str], decimal: str | None = None) -> bool:
        cells = {}
        known: dict[tuple[int, str], Any] = {}  # A large block repeats itself.
        for (row, column), text in texts.items():
            try:
                if (column, text) not in known:
                    known[column, text] = read_value(text, self.column_info(column), decimal)
                cells[row, column] = known[column, text]
            except InputError as error:
                place = f"{self.row_name(row)}, {self.column_info(column).label}"
                return self.refuse(f"{place}: {error}", (row, column))
        return self.commit(verb, cells)

    def _edit_text(self, row: int, column: int) -> str:
        value = self.value(row, column)
        return "" if value is None else value if isinstance(value, str) else exact(value)

    def _check_state(self, row: int, column: int) -> Qt.CheckState | None:
        if self.column_info(column).kind != "flag":
            return None
        return Qt.CheckState.Checked if self.value(row, column) else Qt.CheckState.Unchecked

    def _alignment(self, row: int, column: int) -> Qt.AlignmentFlag:
        return RIGHT if self.column_info(column).kind == "number" else LEFT

    def is_faulty(self, row: int, column: int) -> bool:
        is_refused = self._refusal is not None and self._refusal[0] == (row, column)
        return is_refused or self.finding(row, column) is not None

    def _background(self, row: int, column: int) -> Any:
        if self._refusal and self._refusal[0] == (row, column):
            return colours.tint("bad", 0.3)
        if finding := self.finding(row, column):
            return colours.tint("bad" if finding.severity == "error" else "warning", 0.3)
        return None

    def _foreground(self, row: int, column: int) -> Any:
        return colours.tone("muted") if self.is_muted(row, column) else None

    def _tooltip(self, row: int, column: int) -> str | None:
        if self._refusal and self._refusal[0] == (row, column):
            return tooltip(self._refusal[1])
        finding = self.finding(row, column)
        return tooltip(sentence(finding)) if finding else None


@lru_cache(maxsize=2**15)
def _decimals_of(value: float) -> int:
    """The fewest decimals that show the value, or one more than the most that a table shows."""
    fits = (k for k in range(_MOST_DECIMALS + 1) if abs(value) < 1e12 and round(value, k) == value)
    return next(fits, _MOST_DECIMALS + 1)
