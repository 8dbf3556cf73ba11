"""One panel of the timeline on the screen."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QBrush

from chped_gui.model.arrays import Floats
from chped_gui.ui.charts.axes import TimeAxis, ValueAxis
from chped_gui.ui.charts.data import Band, ChartData, Layer, Panel, mean_between
from chped_gui.ui.charts.sketch import Sketch
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.hues import hue_colour
from chped_gui.ui.widgets.legend import Key, Legend
from chped_gui.ui.widgets.plot import Plot, pen, set_range

AXIS_PX = 112
FILLED_SHARE = 0.3


class Strip:
    """A panel on the screen, which draws whichever of the data's panels it is given."""

    def __init__(self, plot: Plot) -> None:
        self.panel = panel = plot.add_panel(axisItems={"bottom": TimeAxis(), "left": ValueAxis()})
        panel.setMouseEnabled(x=True, y=False)
        panel.disableAutoRange()
        panel.getAxis("left").setWidth(AXIS_PX)
        self.sketch, self.cursor = Sketch(panel), Sketch(panel)
        self._drawn = colours.LastDrawn()
        self._shape_count = 0
        self.cursor.setZValue(100)
        self.legend = Legend()
        self.legend.setParentItem(panel.getViewBox())
        self.legend.setPos(6, -2)

    def draw(self, content: Panel, data: ChartData, cuts: NDArray[np.intp]) -> None:
        """Draw the means between the edges numbered `cuts`. A change of size alone keeps the shapes."""
        if self._drawn.differs(content, cuts.tobytes()):
            self._draw_shapes(content, data, cuts)
            self._shape_count = len(self.sketch.shapes)
        del self.sketch.shapes[self._shape_count :]
        self.sketch.update()
        self._fit(content)

    def shade(self, spans: Floats) -> None:
        shade = colours.faded(colours.tone("warning"), FILLED_SHARE)
        low, high = self.panel.viewRange()[1]
        self.sketch.boxes(spans, low, high, QBrush(shade), pen(shade))

    def _draw_shapes(self, content: Panel, data: ChartData, cuts: NDArray[np.intp]) -> None:
        sketch, edges = self.sketch, data.edges[cuts]
        sketch.clear()
        sketch.stack(data.edges, cuts, content.stack)
        for band in content.bands:
            low, high = (mean_between(side, data.edges, cuts) for side in (band.low, band.high))
            sketch.band(edges, low, high, _band_fill(band).color())
        for layer in content.lines:
            means = mean_between(layer.values, data.edges, cuts)
            is_forecast = _is_forecast(layer, cuts)
            for dashed in np.unique(is_forecast).tolist():
                own = np.where(is_forecast == dashed, means, np.nan)
                sketch.steps(edges, own, hue_colour(layer.hue), dashed=dashed)
        for layer in content.levels:
            colour, levels = hue_colour(layer.hue), layer.values[cuts]
            known = ~np.isnan(levels)
            sketch.area(edges[known], np.zeros(known.sum()), levels[known], colours.faded(colour, 0.25))
            is_forecast = _is_forecast(layer, cuts)
            for dashed in np.unique(is_forecast).tolist():
                own = is_forecast == dashed
                ends = np.append(own, False) | np.append(False, own)
                sketch.line(edges, np.where(ends, levels, np.nan), colour, dashed=dashed)

    def _fit(self, content: Panel) -> None:
        sketch = self.sketch
        keys = [Key(layer.name, hue_colour(layer.hue)) for layer in content.stack if content.has_own_keys]
        keys += [Key(layer.name, hue_colour(layer.hue), line=True) for layer in content.lines]
        keys += [Key(band.name, _band_fill(band)) for band in content.bands if band.name]
        self.legend.resize(self.panel.getViewWidget().width() - AXIS_PX, self.legend.height())
        self.legend.show_keys(keys)
        span = sketch.high - sketch.low or 1.0
        keys_px = self.legend.height() if keys else 0
        above = max(0.05, keys_px / max(self.panel.getViewBox().height() - keys_px, 1.5 * keys_px, 1))
        below = 0.05 * span if sketch.low < 0 else 0.0
        set_range(self.panel, 1, sketch.low - below, sketch.high + above * span)


def _band_fill(band: Band) -> QBrush:
    return QBrush(colours.faded(hue_colour(band.hue), 0.75 if band.hue == "bad" else 0.2))


def _is_forecast(layer: Layer, cuts: NDArray[np.intp]) -> NDArray[np.bool_]:
    """A step that holds several periods is a forecast if any of them is."""
    if layer.is_forecast is None:
        return np.zeros(cuts.size - 1, np.bool_)
    found: NDArray[np.bool_] = np.logical_or.reduceat(layer.is_forecast[: cuts[-1]], cuts[:-1])
    return found
