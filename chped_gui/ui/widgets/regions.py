"""Every CHP unit's region with its operating point, as a grid that paints only the tiles in view."""

import math
from collections import deque

from PySide6.QtCore import QRectF, QSize, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QFont, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea

from chped_gui.equipment.units import ChpUnit
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot_export import picture_menu
from chped_gui.ui.widgets.region_tile import Tile, draw_tile

_SMALLEST_TILE = QSize(108, 96)
_EXPORTED_TILE = QSize(260, 200)
_TRAIL_LENGTH = 12


def best_columns(count: int, width: float, height: float) -> int:
    """The number of columns that gives the largest tiles, of about 5:4, when all must fit."""
    return max(
        range(1, count + 1), key=lambda k: min(width / k / 1.25, height / math.ceil(count / k)), default=1
    )


def units_with_regions(case: Case) -> list[tuple[int, ChpUnit]]:
    """The CHP units that can run at more than one point, each with its place in the case."""
    return [
        (index, unit)
        for index, unit in enumerate(case.units)
        if isinstance(unit, ChpUnit) and (unit.modes or len(unit.load_points or ()) != 1)
    ]


class RegionGrid(QAbstractScrollArea):
    unit_clicked = Signal(int)
    """Carries the unit's place in the case."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Regions")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumSize(180, 120)
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.dispatch: Dispatch | None = None
        self.other: Dispatch | None = None
        self._units: list[tuple[int, ChpUnit]] = []
        self._trail: deque[Dispatch] = deque(maxlen=_TRAIL_LENGTH)
        self._stale = False
        self._selected: int | None = None
        self._columns = 1
        self._tile = QSize(_SMALLEST_TILE)

    def show_case(
        self,
        case: Case,
        dispatch: Dispatch | None = None,
        *,
        other: Dispatch | None = None,
        stale: bool = False,
        without: frozenset[str] = frozenset(),
    ) -> None:
        """Draw `dispatch` as dots, faded if `stale`, and `other` as diamonds. Both follow `case.units`."""
        self._units = [(index, unit) for index, unit in units_with_regions(case) if unit.name not in without]
        self.dispatch, self.other, self._stale = dispatch, other, stale
        self._trail.clear()
        self._arrange()

    def move_points(self, dispatch: Dispatch) -> None:
        """Move the dots during a run, leaving a short trail."""
        self.dispatch, self._stale = dispatch, False
        self._trail.append(dispatch)
        self.viewport().update()

    def select(self, index: int | None) -> None:
        """Highlight the unit at this place in the case, and scroll to it."""
        self._selected = index
        for place, (unit_index, _) in enumerate(self._units):
            if unit_index == index:
                area, bar = self._area(place, self._columns, self._tile), self.verticalScrollBar()
                lowest = int(area.bottom()) - self.viewport().height()
                bar.setValue(min(max(bar.value(), lowest), int(area.top())))
        self.viewport().update()

    def tile(self, place: int) -> Tile:
        index, unit = self._units[place]

        def point(dispatch: Dispatch) -> Corner:
            return Corner(dispatch.heat[index], dispatch.power[index])

        setting = self.dispatch.setting_of(unit.name) if self.dispatch else None
        return Tile(
            unit,
            colours.unit_colour(index),
            point(self.dispatch) if self.dispatch else None,
            point(self.other) if self.other else None,
            [point(dispatch) for dispatch in self._trail],
            self._stale,
            setting.mode if setting else None,
            setting.on if setting else None,
        )

    def picture_size(self) -> QSize:
        count = max(1, len(self._units))
        columns = math.ceil(math.sqrt(count))
        return QSize(columns * _EXPORTED_TILE.width(), math.ceil(count / columns) * _EXPORTED_TILE.height())

    def draw_picture(self, painter: QPainter, area: QRectF) -> None:
        painter.setFont(self._small_font())
        columns = int(area.width()) // _EXPORTED_TILE.width()
        for place in range(len(self._units)):
            tile_area = self._area(place, columns, _EXPORTED_TILE)
            draw_tile(painter, tile_area, self.tile(place), colours.ink(), colours.paper())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), colours.paper())
            if not self._units:
                painter.setPen(colours.tone("muted"))
                painter.drawText(self.viewport().rect(), Qt.AlignmentFlag.AlignCenter, "No CHP units")
                return
            top, height = self.verticalScrollBar().value(), self._tile.height()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setFont(self._small_font())
            painter.translate(0, -top)
            end = math.ceil((top + self.viewport().height()) / height) * self._columns
            for place in range(top // height * self._columns, min(end, len(self._units))):
                area = self._area(place, self._columns, self._tile)
                if self._units[place][0] == self._selected:
                    painter.fillRect(area, colours.tint("accent", 0.08))
                draw_tile(painter, area, self.tile(place), colours.ink(), colours.paper())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        row = int(event.position().y() + self.verticalScrollBar().value()) // self._tile.height()
        place = row * self._columns + min(int(event.position().x()) // self._tile.width(), self._columns - 1)
        if event.button() == Qt.MouseButton.LeftButton and 0 <= place < len(self._units):
            self.unit_clicked.emit(self._units[place][0])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        picture_menu(self).popup(event.globalPos())

    def _arrange(self) -> None:
        count, size = max(1, len(self._units)), self.viewport().size()
        # Columns are counted as if the scroll bar were there, or it could come and go for ever.
        room = self.width() - self.verticalScrollBar().sizeHint().width()
        most = max(1, room // _SMALLEST_TILE.width())
        self._columns = min(most, best_columns(count, room, size.height()))
        rows = math.ceil(count / self._columns)
        height = size.height() // max(1, min(rows, size.height() // _SMALLEST_TILE.height()))
        self._tile = QSize(max(1, size.width() // self._columns), max(1, height))
        bar = self.verticalScrollBar()
        bar.setRange(0, max(0, rows * height - size.height()))
        bar.setPageStep(size.height())
        bar.setSingleStep(height // 3)
        self.viewport().update()

    def _small_font(self) -> QFont:
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        return font

    @staticmethod
    def _area(place: int, columns: int, tile: QSize) -> QRectF:
        row, column = divmod(place, columns)
        return QRectF(column * tile.width(), row * tile.height(), tile.width(), tile.height())
