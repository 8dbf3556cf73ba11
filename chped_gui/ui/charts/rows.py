"""The on/off chart: a row for each unit, with its outages and forced runs. Many rows scroll."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QBrush
from PySide6.QtWidgets import QScrollBar

from chped_gui.model.arrays import Flags, Floats
from chped_gui.operations.period_inputs import FIXED, FORCED, OUT, PeriodInputs, switched
from chped_gui.plant.case import Item
from chped_gui.plant.problem import owner_of
from chped_gui.ui.charts.data import ChartData, mean_between
from chped_gui.ui.charts.sketch import Sketch
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.plot import Plot, pen, set_range

_HALF = 0.36
_BAR_PX = 12
_TONES: dict[str, Tone] = {OUT: "bad", FORCED: "plain", FIXED: "warning"}


class Rows:
    """The rows of a timeline. Row k lies at the height −k."""

    def __init__(self, plot: Plot, panel: pg.PlotItem) -> None:
        self._plot, self.panel = plot, panel
        self._runs, self._marks, self._band = Sketch(panel), Sketch(panel), Sketch(panel)
        self._ticks, self._restrictions = colours.LastDrawn(), colours.LastDrawn()
        self._keys: list[Key] = []
        self.inputs: PeriodInputs | None = None
        self.items: Sequence[Item] = ()
        self.count = 0
        """How many are in view."""
        self.bar = QScrollBar(Qt.Orientation.Vertical, plot)
        self.bar.setAccessibleName("Units in the on/off chart")
        self.bar.hide()
        panel.getViewBox().geometryChanged.connect(self._place_bar)
        panel.geometryChanged.connect(self._place_bar)

    def show_inputs(self, inputs: PeriodInputs | None) -> None:
        self.inputs, self.items = inputs, switched(inputs.case) if inputs else ()

    def fit(self, most: int) -> None:
        self.count = min(len(self.items), most)
        self.bar.blockSignals(True)
        self.bar.setRange(0, len(self.items) - self.count)
        self.bar.blockSignals(False)
        self.bar.setPageStep(self.count)
        self.bar.setVisible(0 < self.count < len(self.items))

    @property
    def in_view(self) -> list[tuple[int, Item]]:
        first = self.bar.value()
        return list(enumerate(self.items[first : first + self.count], first))

    def draw_runs(self, data: ChartData, cuts: NDArray[np.intp], name_px: int) -> None:
        """Draw when each unit runs. Where a step holds many periods, a bar's height is their share."""
        sketch, ticks, first = self._runs, [], self.bar.value()
        sketch.clear()
        ground, metrics = QBrush(colours.tint("plain", 0.07)), self._plot.fontMetrics()
        for row, item in self.in_view:
            low, high = -row - _HALF, -row + _HALF
            sketch.boxes(data.edges[None, [0, -1]], low, high, ground, None)
            if (running := data.running.get(owner_of(item))) is not None:
                share = mean_between(running, data.edges, cuts)
                sketch.band(data.edges[cuts], low, low + 2 * _HALF * share, colours.unit_colour(row))
            ticks.append((-row, metrics.elidedText(item.name, Qt.TextElideMode.ElideMiddle, name_px)))
        if self._ticks.differs(ticks):
            self.panel.getAxis("left").setTicks([ticks])
        set_range(self.panel, 1, 0.4 - first - self.count, 0.6 - first)

    def draw_restrictions(self, data: ChartData) -> list[Key]:
        """Mark the outages and forced runs, and give their keys. An edit that changes none paints nothing."""
        marks = [
            (row, name, spans_of(periods, data.edges))
            for row, item in self.in_view
            for name, periods in (self.inputs.restrictions(item).items() if self.inputs else ())
        ]
        if self._restrictions.differs([(row, name, spans.tobytes()) for row, name, spans in marks]):
            sketch, keys = self._marks, {}
            sketch.clear()
            for row, name, spans in marks:
                low, high, colour = -row - _HALF, -row + _HALF, colours.tone(_TONES[name])
                if name == OUT:
                    hatch = QBrush(colour, Qt.BrushStyle.BDiagPattern)
                    sketch.boxes(spans, low, high, QBrush(colours.paper()), None)
                    sketch.boxes(spans, low, high, hatch, pen(colour))
                    keys[name] = Key(name, hatch)
                else:
                    sketch.boxes(spans, low, high, None, pen(colour, 2))
                    keys[name] = Key(
                        name, pg.ScatterPlotItem(symbol="s", size=10, pen=pen(colour, 2), brush=None)
                    )
            self._keys = list(keys.values())
        return list(self._keys)

    def row_at(self, pixel: QPoint) -> int | None:
        view, point = self.panel.getViewBox(), self._plot.mapToScene(pixel)
        if not (self.count and view.sceneBoundingRect().contains(point)):
            return None
        first = self.bar.value()
        return int(min(max(round(-view.mapSceneToView(point).y()), first), first + self.count - 1))

    def select(self, row: int | None, hours: Sequence[float] = ()) -> None:
        self._band.clear()
        if row is not None:
            accent = colours.tone("accent")
            fill = QBrush(colours.faded(accent, 0.35))
            self._band.boxes(np.array([hours]), -row - 0.48, 0.48 - row, fill, pen(accent, 2))

    def _place_bar(self) -> None:
        area = self._plot.mapFromScene(self.panel.getViewBox().sceneBoundingRect()).boundingRect()
        self.bar.setGeometry(self._plot.width() - _BAR_PX, area.top(), _BAR_PX, area.height())


def spans_of(periods: Flags, edges: Floats) -> Floats:
    return edges[np.flatnonzero(np.diff(periods, prepend=False, append=False))].reshape(-1, 2)
