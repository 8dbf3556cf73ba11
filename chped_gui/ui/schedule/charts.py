"""Power, heat, price, storage level and on/off on one time axis; before a run, the series alone."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent

from chped_gui.ui import colours
from chped_gui.ui.plots.plot import Plot, pen
from chped_gui.ui.schedule.chart_data import ChartData, Hue, Layer, Values, mean_between
from chped_gui.ui.schedule.legend import Key, Legend
from chped_gui.ui.schedule.time_axis import TimeAxis, edges_on_round_times

_AXIS_WIDTH = 74
_MOST_STEPS = 400
_MEANS = ((60, "hourly"), (360, "6-hour"), (1440, "daily"), (7 * 1440, "weekly"), (30 * 1440, "monthly"))
_GREYS = {"market": 0.3, "others": 0.16, "dump": 0.6}
_ROW_PIXELS, _MOST_ROWS_LABELLED = 14, 8


def hue_colour(hue: Hue) -> QColor:
    if isinstance(hue, int):
        return colours.unit_colour(hue)
    return colours.blend(colours.paper(), colours.ink(), _GREYS[hue])


class ScheduleCharts(Plot):
    """The wheel zooms time and a drag pans it. A click, or an arrow key, chooses a period."""

    period_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__("Schedule charts")
        self.chart: ChartData | None = None
        self.period: int | None = None
        self.legend = Legend(_AXIS_WIDTH)
        self.ci.addItem(self.legend, row=0, col=0)
        self.ci.setSpacing(7)
        self.power, self.heat, self.price, self.level, self.running = (
            self.add_panel(stretch=stretch, axisItems={"bottom": TimeAxis()}) for stretch in (5, 5, 2, 2, 0)
        )
        self._currency = ""
        self._cuts: NDArray[np.intp] | None = None
        self._drawn: list[tuple[pg.PlotItem, Any]] = []
        self._cursors = [pg.LinearRegionItem(movable=False) for _ in self.panels]
        for panel, cursor in zip(self.panels, self._cursors, strict=True):
            panel.setMouseEnabled(x=True, y=False)
            panel.disableAutoRange()
            panel.setMinimumHeight(44)
            panel.setPreferredHeight(44)
            panel.getAxis("left").setWidth(_AXIS_WIDTH)
            panel.getAxis("left").setTickDensity(0.8)
            panel.getViewBox().sigXRangeChanged.connect(self._follow_range)
            cursor.setZValue(100)
            panel.addItem(cursor, ignoreBounds=True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.scene().sigMouseClicked.connect(self._clicked)

    def show_chart(self, data: ChartData | None, currency: str, *, faded: bool = False) -> None:
        """The zoom stays as long as the periods do."""
        self.ci.setOpacity(0.45 if faded else 1)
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
        keys = [
            Key("Demand", colours.ink(), line=True),
            *(Key(name, hue_colour(hue)) for name, hue in ordered),
        ]
        self.legend.show_keys(
            [*keys, Key(f"Drawn as {mean} means; scroll to zoom in", None)] if mean else keys
        )
        for cursor in self._cursors:
            cursor.setBrush(colours.faded(colours.ink(), 0.1))
            for line in cursor.lines:
                line.setPen(pen(colours.faded(colours.ink(), 0.55)))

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
        labels = ("Power (MW)", "Heat (MWth)", f"{self._currency}/MWh", "Stored (MWh)", "")
        lowest = [panel for panel, shown in zip(self.panels, wanted, strict=True) if shown][-1]
        for panel, shown, label in zip(self.panels, wanted, labels, strict=True):
            panel.setVisible(shown)
            self.label_axes(panel, label, "")
            panel.getAxis("left").showLabel(bool(label))
            panel.getAxis("bottom").showLabel(False)
            panel.getAxis("bottom").setStyle(showValues=panel is lowest)
            panel.getAxis("bottom").setHeight(22 if panel is lowest else 3)
        self.running.setFixedHeight(_ROW_PIXELS * min(len(data.running), _MOST_ROWS_LABELLED) + 26)

    def _add(self, panel: pg.PlotItem, item: Any) -> None:
        panel.addItem(item, ignoreBounds=True)
        self._drawn.append((panel, item))

    def _steps(
        self, panel: pg.PlotItem, data: ChartData, values: Values, line: Any, fill: QColor | None
    ) -> None:
        x, y = np.repeat(data.edges[self._cuts], 2)[1:-1], np.repeat(values, 2)
        if fill is not None:
            # Smoothing would show the seams between the strips that pyqtgraph fills with.
            self._add(panel, pg.PlotCurveItem(x, y, pen=None, fillLevel=0, brush=fill, antialias=False))
        if line is not None:
            self._add(panel, pg.PlotCurveItem(x, y, pen=line, antialias=False))

    def _draw_balance(
        self, panel: pg.PlotItem, data: ChartData, layers: Sequence[Layer], demand: Values
    ) -> None:
        """Supply is stacked up from 0 and other uses down from it, outermost first, each over the last."""
        assert self._cuts is not None
        demand = mean_between(demand, data.edges, self._cuts)
        extents = [demand]
        for side in (np.maximum, np.minimum):
            parts = [mean_between(side(layer.values, 0), data.edges, self._cuts) for layer in layers]
            tops = accumulate(parts)
            for layer, part, top in reversed(list(zip(layers, parts, tops, strict=True))):
                if np.abs(part).max() > 1e-9:
                    self._steps(panel, data, top, None, hue_colour(layer.hue))
                    extents.append(top)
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
            for starts, ends, fill in (
                (data.edges[:1], data.edges[-1:], colours.faded(colours.ink(), 0.06)),
                (switches[::2], switches[1::2], hue_colour(layer.hue)),
            ):
                if len(starts):
                    bars = pg.BarGraphItem(
                        x0=starts, x1=ends, y=-row, height=0.7, brush=fill, pen=pg.mkPen(None)
                    )
                    self._add(self.running, bars)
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
