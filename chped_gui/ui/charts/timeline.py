"""Every network, prices, levels, fuels, pipes and on/off on one time axis; before a run, the inputs."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QBrush, QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QMenu

from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.plant.problem import owner_of
from chped_gui.ui.charts.axes import edges_on_round_times
from chped_gui.ui.charts.data import ChartData, Panel
from chped_gui.ui.charts.rows import Rows, spans_of
from chped_gui.ui.charts.strip import AXIS_PX, FILLED_SHARE, Strip
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.hues import hue_colour
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.menus import menu_text
from chped_gui.ui.widgets.plot import Plot, pen, set_range

ON_OFF = "On/off"
_TIME_AXIS_PX, _LEGEND_PX, _PANEL_PX, _SPACING_PX = 22, 44, 56, 6
_ROWS_SHARES = 0.26, 0.36
"""Of the height: for rows that scroll, and for rows that then need not."""
_MOST_STEPS = 400
_MEANS = ((60, "hourly"), (360, "6-hour"), (1440, "daily"), (7 * 1440, "weekly"), (30 * 1440, "monthly"))
_MOST_KEYS = 20
_LAST_ROW = 1000
_DRAG_PX = 4


class Timeline(Plot):
    """Panels on one time axis. The wheel zooms, a drag pans, and a click or an arrow key chooses a period."""

    period_chosen = Signal(int)
    dragged = Signal(int, object, QPoint)
    """Along a row of the on/off chart: the row, the range of periods, and where on the screen it ended."""

    def __init__(self, name: str = "Charts", *, is_draggable: bool = True) -> None:
        self.chart: ChartData | None = None
        super().__init__(name)
        self.period: int | None = None
        self.faded = False
        self.wanted: dict[str, bool] = {}
        """The user's choice of panels, by title. Of the others, as many are shown as there is room for."""
        self.shown: list[Panel] = []
        self.legend = self.add_legend_row()
        self.ci.setSpacing(_SPACING_PX)
        self.ci.setContentsMargins(4, 4, 14, 2)
        self._strips: list[Strip] = []
        self._is_draggable = is_draggable
        self._cuts: NDArray[np.intp] | None = None
        self._arrangement: object = None
        self._drawn = colours.LastDrawn()
        self._hours: Sequence[float] = (0.0, 1.0)
        self._drag: tuple[int, QPoint] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.scene().sigMouseClicked.connect(self._clicked)

    @cached_property
    def _on_off(self) -> Strip:
        """Made with the first chart, as a panel takes long to make and most timelines are never shown."""
        return self._new_strip()

    @cached_property
    def rows(self) -> Rows:
        rows = Rows(self, self._on_off.panel)
        rows.bar.valueChanged.connect(self.refresh)
        return rows

    @property
    def titles(self) -> dict[str, bool]:
        """Every panel that there is, and whether it is shown."""
        titles = {panel.title: panel in self.shown for panel in self.chart.panels} if self.chart else {}
        return titles | ({ON_OFF: self.rows.count > 0} if self.rows.items else {})

    def show_chart(self, data: ChartData | None, inputs: PeriodInputs | None, *, faded: bool = False) -> None:
        """Draw this data.

        `inputs` give the rows and their outages. The zoom stays as long as the periods do.
        """
        if not (data or self.chart) or (data, inputs, faded) == (self.chart, self.rows.inputs, self.faded):
            return
        same_periods = data and self.chart and np.array_equal(data.clock, self.chart.clock)
        if data is not self.chart or faded != self.faded:
            self.viewport().update()
        self.chart, self.faded, self._cuts = data, faded, None
        self.rows.show_inputs(inputs)
        if data and not same_periods:
            self._hours = (0.0, float(data.edges[-1]))
        self.refresh()

    def list_panels(self, menu: QMenu) -> None:
        """Fill a menu by which the user chooses the panels."""
        for title, is_shown in self.titles.items():
            action = menu.addAction(menu_text(title), partial(self.want, title, not is_shown))
            action.setCheckable(True)
            action.setChecked(is_shown)

    def want(self, title: str, shown: bool) -> None:
        self.wanted[title] = shown
        self.refresh()

    def mark_period(self, index: int | None) -> None:
        """Highlight it, and pan to it if it is newly chosen and out of view."""
        is_new, self.period = index != self.period, index
        if is_new:
            self._draw_cursor()
        if self.chart is not None and index is not None and is_new:
            (start, end), (low, high) = self.chart.edges[index : index + 2], self._hours
            if shift := min(start - low, 0) or max(end - high, 0):
                self.show_hours(low + shift, high + shift)

    def show_hours(self, low: float, high: float) -> None:
        self._follow_range(None, (low, high))

    def reset_view(self) -> None:
        if self.chart is not None:
            self.show_hours(0, self.chart.edges[-1])

    def pixel_of(self, period: int, row: int) -> QPoint:
        """The middle of a period in a row of the on/off chart."""
        assert self.chart is not None
        point = pg.Point(self.chart.edges[period : period + 2].mean(), -row)
        return QPoint(self.mapFromScene(self._on_off.panel.getViewBox().mapViewToScene(point)))

    def redraw(self) -> None:
        data = self.chart
        if data is None:
            return
        self._cuts, mean = self._cuts_in_view(data)
        self._arrange(data)
        inputs = self.rows.inputs
        filled = spans_of(inputs.is_any_filled, data.edges) if inputs else np.zeros((0, 2))
        # An edit leaves the plan as it is, and changes only the marks on its rows.
        rows = [(row, owner_of(item)) for row, item in self.rows.in_view]
        if self._drawn.differs(
            data, self._cuts.tobytes(), filled.tobytes(), self.size(), self._arrangement, rows
        ):
            for strip, content in zip(self._strips, self.shown, strict=False):
                strip.draw(content, data, self._cuts)
                strip.shade(filled)
            self.rows.draw_runs(data, self._cuts, AXIS_PX - 8)
            self._draw_cursor()
        marks = self.rows.draw_restrictions(data)
        own = [layer for p in self.shown if not p.has_own_keys for layer in (*p.stack, *p.levels)]
        named = {(not isinstance(layer.hue, int), f"{layer.hue:0>6}", layer.name): layer for layer in own}
        keys = [Key(layer.name, hue_colour(layer.hue)) for _, layer in sorted(named.items())]
        if len(keys) > _MOST_KEYS:
            keys[_MOST_KEYS - 5 :] = [*keys[-4:], Key(f"and {len(keys) - _MOST_KEYS + 1} more", None)]
        if filled.size:
            marks.append(Key("Filled in", colours.tint("warning", FILLED_SHARE)))
        if mean:
            marks.append(Key(f"{mean.capitalize()} means; scroll to zoom in", None))
        self.legend.show_keys([*keys, *marks])

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.faded:
            painter.fillRect(area, colours.faded(colours.paper(), 0.45))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.chart is not None and event is not None:
            self.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        last = len(self.chart.edges) - 2 if self.chart else 0
        now = self.period or 0
        goals: dict[int, int] = {
            Qt.Key.Key_Left: now - 1,
            Qt.Key.Key_Right: now + 1,
            Qt.Key.Key_Home: 0,
            Qt.Key.Key_End: last,
        }
        zooms: dict[int, float] = {Qt.Key.Key_Plus: 0.5, Qt.Key.Key_Minus: 2}
        if self.chart and event.key() in goals:
            self.period_chosen.emit(min(max(goals[event.key()], 0), last))
        elif self.chart and event.key() in zooms:
            view = self._placed()[0].panel.getViewBox()
            view.scaleBy(x=zooms[event.key()], center=(self.chart.edges[now], 0))
        else:
            event.ignore()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.rows.bar.isVisible() and self.rows.row_at(event.position().toPoint()) is not None:
            self.rows.bar.wheelEvent(event)
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().toPoint()
        row = self.rows.row_at(pixel) if self._is_draggable and self.chart else None
        if row is not None and event.button() == Qt.MouseButton.LeftButton:
            self._drag = row, pixel
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().toPoint()
        if self._drag and self.chart:
            periods = self._periods_between(self._drag[1], pixel)
            self.rows.select(self._drag[0], self.chart.edges[[periods.start, periods.stop]].tolist())
            return
        is_on_row = self._is_draggable and self.rows.row_at(pixel) is not None
        self.viewport().setCursor(Qt.CursorShape.CrossCursor if is_on_row else Qt.CursorShape.ArrowCursor)
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag is None or self.chart is None:
            super().mouseReleaseEvent(event)
            return
        (row, start), end, self._drag = self._drag, event.position().toPoint(), None
        periods = self._periods_between(start, end)
        if abs(end.x() - start.x()) < _DRAG_PX:
            self.rows.select(None)
            self.period_chosen.emit(periods[0])
        else:
            self.dragged.emit(row, periods, event.globalPosition().toPoint())

    def _new_strip(self) -> Strip:
        strip = Strip(self)
        self.ci.layout.setRowStretchFactor(len(self.ci.rows) - 1, 0)
        self.ci.layout.removeItem(strip.panel)
        strip.panel.hide()
        strip.panel.getViewBox().sigXRangeChanged.connect(self._follow_range)
        return strip

    def _placed(self) -> list[Strip]:
        strips = self._strips[: len(self.shown)]
        return [*strips, self._on_off] if self.rows.count or not strips else strips

    def _periods_between(self, start: QPoint, end: QPoint) -> range:
        assert self.chart is not None
        view = self._placed()[0].panel.getViewBox()
        low, high = self._hours
        hours = sorted(view.mapSceneToView(self.mapToScene(pixel)).x() for pixel in (start, end))
        first, last = np.searchsorted(self.chart.edges[1:-1], np.clip(hours, low, high - 1e-9), "right")
        return range(first, last + 1)

    def _follow_range(self, view: pg.ViewBox | None, hours: Sequence[float]) -> None:
        # Not pyqtgraph's own linking, which goes by position on screen and so trips over hidden panels.
        if self.chart is None or self._cuts is None or np.allclose(hours, self._hours, rtol=0, atol=1e-9):
            return
        self._hours = tuple(hours)
        for strip in self._placed():
            if strip.panel.getViewBox() is not view:
                strip.panel.setXRange(*hours, padding=0)
        if not np.array_equal(self._cuts_in_view(self.chart)[0], self._cuts):
            self.refresh()

    def _cuts_in_view(self, data: ChartData) -> tuple[NDArray[np.intp], str]:
        """The edges to draw between: all of a short series, else those in view, thinned to round times."""
        count = len(data.edges) - 1
        if count <= _MOST_STEPS:
            return np.arange(count + 1), ""
        low, high = np.searchsorted(data.edges, self._hours)
        cuts, mean = np.arange(count + 1), ""
        for minutes, name in (*_MEANS, (0, "")):
            first = max(int(np.searchsorted(cuts, low)) - 1, 0)
            shown = cuts[first : max(int(np.searchsorted(cuts, high)) + 1, first + 2)]
            if len(shown) <= _MOST_STEPS or not minutes:
                break
            inner = edges_on_round_times(data, minutes)
            cuts, mean = np.r_[0, inner[(inner > 0) & (inner < count)], count], name
        return shown, mean

    def _arrange(self, data: ChartData) -> None:
        row_px = self.fontMetrics().height()
        some, every = (int(share * self.height() / row_px) for share in _ROWS_SHARES)
        most = every if len(self.rows.items) <= every else max(2, some)
        self.rows.fit(most * self.wanted.get(ON_OFF, True))
        rows_px = row_px * self.rows.count + 4
        room = max(1, (self.height() - _LEGEND_PX - rows_px - _TIME_AXIS_PX) // _PANEL_PX)
        chosen = [panel for panel in data.panels if self.wanted.get(panel.title)]
        others = [panel for panel in data.panels if not (panel.title in self.wanted or panel.is_detail)]
        others.sort(key=lambda panel: -panel.share)
        chosen += others[: max(0, room - len(chosen))]
        self.shown = [panel for panel in data.panels if panel in chosen]
        self._strips += [self._new_strip() for _ in range(len(self.shown) - len(self._strips))]
        placed = self._placed()
        shares = [content.share for content in self.shown]
        arrangement = shares, rows_px, [(content.title, content.unit) for content in self.shown]
        if arrangement != self._arrangement:
            self._arrangement = arrangement
            self._lay_out(placed, shares, rows_px)
            self.ci.layout.activate()
            self.ci.setGeometry(self.range)  # It grows to hold the panels, but would not shrink again.
        for strip in placed:
            if strip.panel.getAxis("bottom").chart is not data:
                strip.panel.getAxis("bottom").show_chart(data)
            view, least = strip.panel.getViewBox(), data.edges[min(2, len(data.edges) - 1)]
            view.sigXRangeChanged.disconnect(self._follow_range)
            view.setLimits(xMin=0, xMax=data.edges[-1], minXRange=least)
            set_range(strip.panel, 0, *self._hours)
            view.sigXRangeChanged.connect(self._follow_range)

    def _lay_out(self, placed: list[Strip], shares: list[int], rows_px: int) -> None:
        layout = self.ci.layout
        self._on_off.panel.setMaximumHeight(-1)  # The old limit would hold the new least height down.
        for row, strip in (*enumerate(self._strips, 1), (_LAST_ROW, self._on_off)):
            panel, is_placed = strip.panel, strip in placed
            if is_placed != panel.isVisibleTo(self.ci):
                # A panel that is only hidden would keep its room.
                if is_placed:
                    layout.addItem(panel, row, 0)
                else:
                    layout.removeItem(panel)
                panel.setVisible(is_placed)
            layout.setRowStretchFactor(row, shares[row - 1] if row <= len(shares) else 0)
            below = _TIME_AXIS_PX if strip is placed[-1] else 3
            panel.getAxis("bottom").setStyle(showValues=strip is placed[-1])
            panel.getAxis("bottom").setHeight(below)
            panel.setMinimumHeight(below + (rows_px if strip is self._on_off else 16))
            panel.setPreferredHeight(panel.minimumHeight())
        self._on_off.panel.setMaximumHeight(self._on_off.panel.minimumHeight() if shares else -1)
        for strip, content in zip(self._strips, self.shown, strict=False):
            strip.panel.getAxis("left").caption = content.title, content.unit
            strip.panel.getAxis("left").update()

    def _draw_cursor(self) -> None:
        for strip in self._placed():
            strip.cursor.clear()
            if self.chart is not None and self.period is not None:
                span, (low, high) = self.chart.edges[None, self.period :][:, :2], strip.panel.viewRange()[1]
                fill, line = QBrush(colours.faded(colours.ink(), 0.1)), pen(colours.faded(colours.ink(), 0.5))
                strip.cursor.boxes(span, 2 * low - high, 2 * high - low, fill, line)
            if self.chart is not None and self.chart.now is not None:
                heights = np.array(strip.panel.viewRange()[1])
                strip.cursor.line(np.full(2, self.chart.now), heights, colours.tone("accent"))

    def _clicked(self, event: Any) -> None:
        if self.chart is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if event.double():
            self.reset_view()
        elif event.scenePos().x() >= AXIS_PX:
            pixel = self.mapFromScene(event.scenePos())
            self.period_chosen.emit(self._periods_between(pixel, pixel)[0])
