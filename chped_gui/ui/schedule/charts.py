"""Power, heat, price, storage level and on/off on one time axis; before a run, the series alone."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPen

from chped_gui.ui.schedule.axes import TimeAxis, ValueAxis, edges_on_round_times
from chped_gui.ui.schedule.chart_data import ChartData, Hue, Layer, Values, mean_between
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.legend import Key, Legend
from chped_gui.ui.widgets.plot import Plot, pen

_AXIS_WIDTH, _TIME_AXIS_HEIGHT = 98, 22
_MOST_STEPS = 400
_MEANS = ((60, "hourly"), (360, "6-hour"), (1440, "daily"), (7 * 1440, "weekly"), (30 * 1440, "monthly"))
_GREYS = {"market": 0.3, "dump": 0.6, "loss": 0.16, "power": 0.22, "chp": 0.48, "heat": 0.75}
_MOST_KEYS = 16
_ROW_PIXELS, _MOST_ROWS_LABELLED = 15, 8


def hue_colour(hue: Hue) -> QColor:
    if isinstance(hue, int):
        return colours.unit_colour(hue)
    return colours.blend(colours.paper(), colours.ink(), _GREYS[hue])


class _Bars(pg.BarGraphItem):
    def paint(self, painter: QPainter, *options: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # It would show a seam between bars.
        super().paint(painter, *options)


class ScheduleCharts(Plot):
    """The wheel zooms time and a drag pans it. A click, or an arrow key, chooses a period."""

    period_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Schedule charts")
        self.chart: ChartData | None = None
        self.period: int | None = None
        self.faded = False
        self.legend = Legend()
        self.ci.addItem(self.legend, row=0, col=0)
        self.ci.setSpacing(7)
        self.power, self.heat, self.price, self.level, self.running = (
            self.add_panel(axisItems={"bottom": TimeAxis(), "left": ValueAxis()}) for _ in range(5)
        )
        self._currency = ""
        self._cuts: NDArray[np.intp] | None = None
        self._drawn: list[tuple[pg.PlotItem, Any]] = []
        self._cursors = [pg.LinearRegionItem(movable=False) for _ in self.panels]
        for panel, cursor in zip(self.panels, self._cursors, strict=True):
            panel.setMouseEnabled(x=True, y=False)
            panel.disableAutoRange()
            panel.getAxis("left").setWidth(_AXIS_WIDTH)
            panel.getViewBox().sigXRangeChanged.connect(self._follow_range)
            cursor.setZValue(100)
            panel.addItem(cursor, ignoreBounds=True)
        self.setStatusTip(
            "Click a period to see its outputs. Scroll to zoom, drag to pan, double-click to reset."
        )
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_chart(self, data: ChartData | None, currency: str, *, faded: bool = False) -> None:
        """The zoom stays as long as the periods do."""
        self.faded = faded
        self.viewport().update()
        if (data, currency) == (self.chart, self._currency):
            return
        same_periods = data and self.chart and np.array_equal(data.clock, self.chart.clock)
        self.chart, self._currency, self._cuts = data, currency, None
        for panel in self.panels:
            panel.getAxis("bottom").show_chart(data)
        if data and not same_periods:
            for panel in self.panels:
                panel.setLimits(
                    xMin=0, xMax=data.edges[-1], minXRange=data.edges[min(2, len(data.edges) - 1)]
                )
            self.reset_view()
        self.refresh()

    def mark_period(self, index: int | None) -> None:
        """Highlight it, and pan to it if it is out of view."""
        self.period = index
        for cursor in self._cursors:
            cursor.setVisible(index is not None)
        if self.chart is None or index is None:
            return
        start, end = self.chart.edges[index : index + 2]
        for cursor in self._cursors:
            cursor.setRegion((start, end))
        low, high = self.power.viewRange()[0]
        if shift := min(start - low, 0) or max(end - high, 0):
            self.power.setXRange(low + shift, high + shift, padding=0)

    def reset_view(self) -> None:
        if self.chart is not None:
            self.power.setXRange(0, self.chart.edges[-1], padding=0)

    def redraw(self) -> None:
        for panel, item in self._drawn:
            panel.removeItem(item)
        self._drawn = []
        data = self.chart
        if data is None:
            return
        self._cuts, mean = self._cuts_in_view(data)
        self._arrange(data)
        self._draw_balance(self.power, data, data.power, data.power_demand)
        self._draw_balance(self.heat, data, data.heat, data.heat_demand)
        if data.price is not None:
            price = mean_between(data.price, data.edges, self._cuts)
            self._steps(
                self.price,
                data,
                price,
                pen(colours.tone("accent"), 1.6),
                colours.faded(colours.tone("accent"), 0.14),
            )
            self._fit_height(self.price, [price])
        self._draw_levels(data)
        self._draw_running(data)
        layers = {(layer.name, layer.hue): None for layer in (*data.power, *data.heat, *data.levels)}
        ordered = sorted(layers, key=lambda key: (isinstance(key[1], str), key[1]))
        keys = [Key(name, hue_colour(hue)) for name, hue in ordered]
        if len(keys) > _MOST_KEYS:
            keys[_MOST_KEYS - 6 :] = [
                *keys[-5:],
                Key(f"and {len(keys) - _MOST_KEYS + 1} more, as in the table", None),
            ]
        keys.insert(0, Key("Demand", colours.ink(), line=True))
        self.legend.show_keys(
            [*keys, Key(f"{mean.capitalize()} means; scroll to zoom in", None)] if mean else keys
        )
        for cursor in self._cursors:
            cursor.setBrush(colours.faded(colours.ink(), 0.1))
            for line in cursor.lines:
                line.setPen(pen(colours.faded(colours.ink(), 0.55)))

    def drawForeground(self, painter: QPainter, area: QRectF) -> None:
        if self.faded:
            painter.fillRect(area, colours.faded(colours.paper(), 0.55))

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
            self.power.getViewBox().scaleBy(x=zooms[event.key()], center=(self.chart.edges[now], 0))
        else:
            event.ignore()

    def _follow_range(self, view: pg.ViewBox, hours: Sequence[float]) -> None:
        # Not pyqtgraph's own linking, which goes by position on screen and so trips over hidden panels.
        for panel in self.panels:
            if panel.getViewBox() is not view and not np.allclose(
                panel.viewRange()[0], hours, rtol=0, atol=1e-9
            ):
                panel.setXRange(*hours, padding=0)
        if view is not self.power.getViewBox() or self.chart is None or self._cuts is None:
            return
        if not np.array_equal(self._cuts_in_view(self.chart)[0], self._cuts):
            self.refresh()

    def _cuts_in_view(self, data: ChartData) -> tuple[NDArray[np.intp], str]:
        """The edges to draw between: all of a short series, else those in view, thinned to round times."""
        count = len(data.edges) - 1
        if count <= _MOST_STEPS:
            return np.arange(count + 1), ""
        low, high = np.searchsorted(data.edges, self.power.viewRange()[0])
        cuts, mean = np.arange(count + 1), ""
        for minutes, name in (*_MEANS, (0, "")):
            first = max(int(np.searchsorted(cuts, low)) - 1, 0)
            shown = cuts[first : max(int(np.searchsorted(cuts, high)) + 1, first + 2)]
            if len(shown) <= _MOST_STEPS or not minutes:
                break
            cuts, mean = np.union1d(edges_on_round_times(data, minutes), (0, count)), name
        return shown, mean

    def _arrange(self, data: ChartData) -> None:
        wanted = (True, True, data.price is not None, bool(data.levels), bool(data.running))
        captions = (
            ("Power", "MW"),
            ("Heat", "MWth"),
            ("Price", f"{self._currency[:4]}/MWh"),
            ("Stored", "MWh"),
            (),
        )
        shares = (5, 5, 2 if data.planned else 5, 2, 0)
        lowest = [panel for panel, shown in zip(self.panels, wanted, strict=True) if shown][-1]
        for row, panel in enumerate(self.panels):
            if wanted[row] != panel.isVisibleTo(self.ci):
                # A panel that is only hidden would keep its room.
                if wanted[row]:
                    self.ci.layout.addItem(panel, row + 1, 0)
                else:
                    self.ci.layout.removeItem(panel)
            panel.setVisible(wanted[row])
            self.ci.layout.setRowStretchFactor(row + 1, shares[row] * wanted[row])
            panel.getAxis("left").caption = captions[row]
            for side in ("left", "bottom"):
                panel.getAxis(side).showLabel(False)
            below = _TIME_AXIS_HEIGHT if panel is lowest else 3
            panel.getAxis("bottom").setStyle(showValues=panel is lowest)
            panel.getAxis("bottom").setHeight(below)
            if panel is not self.running:
                panel.setMinimumHeight(36 + below)
                panel.setPreferredHeight(36 + below)
        rows = min(len(data.running), _MOST_ROWS_LABELLED)
        self.running.setFixedHeight(_ROW_PIXELS * rows + _TIME_AXIS_HEIGHT + 4)

    def _add(self, panel: pg.PlotItem, item: Any) -> None:
        panel.addItem(item, ignoreBounds=True)
        self._drawn.append((panel, item))

    def _bars(
        self, panel: pg.PlotItem, starts: Values, ends: Values, low: Any, high: Any, fill: QColor
    ) -> None:
        if len(starts):
            self._add(panel, _Bars(x0=starts, x1=ends, y0=low, y1=high, brush=fill, pen=pg.mkPen(None)))

    def _steps(
        self, panel: pg.PlotItem, data: ChartData, values: Values, line: QPen, fill: QColor | None
    ) -> None:
        x, y = np.repeat(data.edges[self._cuts], 2)[1:-1], np.repeat(values, 2)
        if fill is not None:
            self._bars(panel, data.edges[self._cuts][:-1], data.edges[self._cuts][1:], 0, values, fill)
        self._add(panel, pg.PlotCurveItem(x, y, pen=line, antialias=False))

    def _draw_balance(
        self, panel: pg.PlotItem, data: ChartData, layers: Sequence[Layer], demand: Values
    ) -> None:
        """Supply is stacked up from 0, and what draws on it besides the demand down from 0."""
        assert self._cuts is not None
        edges = data.edges[self._cuts]
        demand = mean_between(demand, data.edges, self._cuts)
        extents = [demand]
        for side in (np.maximum, np.minimum):
            base = np.zeros(len(demand))
            for layer in layers:
                part = mean_between(side(layer.values, 0), data.edges, self._cuts)
                some, top = part != 0, base + part
                self._bars(
                    panel, edges[:-1][some], edges[1:][some], base[some], top[some], hue_colour(layer.hue)
                )
                base = top
            extents.append(base)
        if data.planned:
            self._steps(panel, data, np.zeros(len(demand)), pen(colours.paper()), None)
        fill = None if data.planned else colours.faded(colours.ink(), 0.07)
        self._steps(panel, data, demand, pen(colours.ink(), 2 if len(demand) < 200 else 1), fill)
        self._fit_height(panel, extents)

    def _draw_levels(self, data: ChartData) -> None:
        for layer in data.levels:
            colour = hue_colour(layer.hue)
            x, y = data.edges[self._cuts], layer.values[self._cuts]
            fill = colours.faded(colour, 0.25)
            self._add(self.level, pg.PlotCurveItem(x, y, pen=None, fillLevel=0, brush=fill, antialias=False))
            self._add(self.level, pg.PlotCurveItem(x, y, pen=pen(colour, 1.6)))
        self._fit_height(self.level, [layer.values for layer in data.levels])

    def _draw_running(self, data: ChartData) -> None:
        """A bar for each run, on a faint track."""
        rows = len(data.running)
        for row, layer in enumerate(data.running):
            switches = data.edges[np.flatnonzero(np.diff(layer.values, prepend=0, append=0))]
            track = colours.faded(colours.ink(), 0.06)
            self._bars(self.running, data.edges[:1], data.edges[-1:], -row - 0.35, 0.35 - row, track)
            self._bars(
                self.running, switches[::2], switches[1::2], -row - 0.35, 0.35 - row, hue_colour(layer.hue)
            )
        every = -(-rows // _MOST_ROWS_LABELLED) or 1
        elided = self.fontMetrics().elidedText
        names = [elided(layer.name, Qt.TextElideMode.ElideRight, _AXIS_WIDTH - 8) for layer in data.running]
        self.running.getAxis("left").setTicks([[(-row, names[row]) for row in range(0, rows, every)]])
        self.running.setYRange(0.4 - rows, 0.6, padding=0)

    @staticmethod
    def _fit_height(panel: pg.PlotItem, curves: Sequence[Values]) -> None:
        low = min([0.0, *(float(curve.min()) for curve in curves)])
        high = max([0.0, *(float(curve.max()) for curve in curves)])
        room = 0.06 * (high - low) or 1.0
        panel.setYRange(low - room * (low < 0), high + room, padding=0)

    def _clicked(self, event: Any) -> None:
        if self.chart is None or event.button() != Qt.MouseButton.LeftButton:
            return
        if event.double():
            self.reset_view()
            return
        hours = self.power.getViewBox().mapSceneToView(event.scenePos()).x()
        low, high = self.power.viewRange()[0]
        if low <= hours < high:
            self.period_chosen.emit(int(np.searchsorted(self.chart.edges, hours, "right")) - 1)
