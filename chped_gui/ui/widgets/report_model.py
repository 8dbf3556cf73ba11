"""A read-only table of results."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from chped_gui.ui.editors.grid_model import LEFT, RIGHT, ROOT, Index, Role
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.text import fixed, signed, tooltip

BAR_PX = 62
_BAR_MARGIN_PX = 18


@dataclass(frozen=True)
class ReportColumn:
    """A text column unless it has `decimals`. A `change` shows its sign, and nothing for zero.

    `shares`, from 0 to 1, are drawn as a small bar in each row.
    """

    label: str
    unit: str = ""
    decimals: int | None = None
    change: bool = False
    shares: Sequence[float | None] = field(default=(), compare=False)

    @property
    def header(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def swatch(colour: QColor) -> QPixmap:
    return _swatch(colour.rgba())


@lru_cache(maxsize=64)
def _swatch(rgba: int) -> QPixmap:
    pixmap = QPixmap(10, 10)
    pixmap.fill(QColor.fromRgba(rgba))
    return pixmap


@lru_cache(maxsize=2048)
def _bar(rgb: int, share: float) -> QPixmap:
    pixmap, full = QPixmap(BAR_PX, 6), BAR_PX - _BAR_MARGIN_PX
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.fillRect(_BAR_MARGIN_PX, 0, full, 6, colours.faded(QColor(rgb), 0.2))
        painter.fillRect(_BAR_MARGIN_PX, 0, round(share * full), 6, QColor(rgb))
    return pixmap


class ReportModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[ReportColumn] = ()
        self.rows: Sequence[Sequence[Any]] = ()
        self.swatches: Sequence[QColor] | None = None
        self.flagged: frozenset[int] = frozenset()
        self.faded = False

    def show_rows(
        self,
        columns: Sequence[ReportColumn],
        rows: Sequence[Sequence[Any]],
        *,
        swatches: Sequence[QColor] | None = None,
        flagged: frozenset[int] = frozenset(),
    ) -> None:
        """Replace the table's content.

        `swatches` are the rows' colours, by default the units'. `flagged` rows are tinted.
        """
        same_shape = columns == self.columns and len(rows) == len(self.rows)
        if not same_shape:
            self.beginResetModel()
        self.columns, self.rows, self.swatches, self.flagged = columns, rows, swatches, flagged
        if same_shape:
            self._repaint()
        else:
            self.endResetModel()

    def fade(self, faded: bool) -> None:
        if faded != self.faded:
            self.faded = faded
            self._repaint()

    def copied_value(self, row: int, column: int) -> Any:
        return self.rows[row][column]

    def shown_text(self, row: int, column: int) -> str:
        value, spec = self.rows[row][column], self.columns[column]
        if value is None or isinstance(value, str) or spec.decimals is None:
            return value or ""
        if spec.change:
            return signed(value, spec.decimals) if round(value, spec.decimals) else ""
        return fixed(value, spec.decimals)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = index.row(), index.column()
        if role == _DISPLAY:
            return self._indent(column) + self.shown_text(row, column)
        if role == _ALIGNMENT:
            return LEFT if self.columns[column].decimals is None else RIGHT
        if role == _DECORATION and column == 0:
            return swatch(colours.unit_colour(row) if self.swatches is None else self.swatches[row])
        if (
            role == _DECORATION
            and (shares := self.columns[column].shares)
            and (share := shares[row]) is not None
        ):
            return _bar(colours.unit_colour(row).rgb(), round(min(1.0, max(0.0, share)), 2))
        if role == _FOREGROUND and self.faded:
            return colours.blend(colours.paper(), colours.ink(), 0.45)
        if role == _BACKGROUND and row in self.flagged:
            return colours.tint("bad")
        if role == _TOOLTIP and self.columns[column].shares:
            return "The bar shows the share of the unit's highest output."
        if role == _TOOLTIP and self.columns[column].decimals is None:
            return tooltip(self.shown_text(row, column))
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical or not 0 <= section < len(self.columns):
            return None
        column = self.columns[section]
        if role == _ALIGNMENT:
            return LEFT if column.decimals is None else RIGHT
        return self._indent(section) + f"{column.label}\n{column.unit}".strip() if role == _DISPLAY else None

    def _indent(self, column: int) -> str:
        """Keeps text clear of the figures to its left."""
        return "\u2003" if column and self.columns[column].decimals is None else ""

    def _repaint(self) -> None:
        if self.rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(self.columns) - 1))


# Plain integers, as Qt asks for every role of every cell in view on each repaint.
_DISPLAY, _ALIGNMENT, _DECORATION = (
    int(Role.DisplayRole),
    int(Role.TextAlignmentRole),
    int(Role.DecorationRole),
)
_FOREGROUND, _BACKGROUND, _TOOLTIP = int(Role.ForegroundRole), int(Role.BackgroundRole), int(Role.ToolTipRole)
