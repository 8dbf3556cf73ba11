"""Many shapes as one plot item. An item for each would make a redraw of a year too slow to scroll."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QRectF
from PySide6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPen

from chped_gui.model.arrays import Floats
from chped_gui.ui.schedule.charts.data import Hue, Layer, mean_between
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import pen

_MOST_THICK_STEPS = 200
"""Qt is slow to stroke a long line that is wider than a pixel."""


def hue_colour(hue: Hue) -> QColor:
    return colours.unit_colour(hue) if isinstance(hue, int) else colours.tint("plain", hue)


class Sketch(pg.GraphicsObject):
    """`low` and `high` span 0 and all that has been drawn."""

    def __init__(self, panel: pg.PlotItem) -> None:
        super().__init__()
        self.shapes: list[tuple[QPainterPath, QBrush | None, QPen | None]] = []
        self.low = self.high = 0.0
        panel.addItem(self, ignoreBounds=True)

    def clear(self) -> None:
        self.shapes, self.low, self.high = [], 0.0, 0.0
        self.update()

    def area(self, x: Floats, low: Floats, high: Floats, fill: QColor) -> None:
        self._add(np.append(x, x[::-1]), np.append(high, low[::-1]), QBrush(fill), None)

    def band(self, edges: Floats, low: Floats | float, high: Floats, fill: QColor) -> None:
        """In steps, with a value between each two edges."""
        self.area(_twice(edges), np.repeat(np.broadcast_to(low, high.shape), 2), np.repeat(high, 2), fill)

    def line(self, x: Floats, y: Floats, colour: QColor, width: float = 2) -> None:
        """It breaks at NaN."""
        self._add(x, y, None, pen(colour, width if x.size <= 2 * _MOST_THICK_STEPS else 1))

    def steps(self, edges: Floats, values: Floats, colour: QColor, width: float = 2) -> None:
        self.line(_twice(edges), np.repeat(values, 2), colour, width)

    def stack(self, edges: Floats, cuts: NDArray[np.intp], layers: Sequence[Layer]) -> None:
        """Supply is piled up from 0 and draws down from it, as means between the edges numbered `cuts`."""
        for side in (np.maximum, np.minimum):
            base = np.zeros(cuts.size - 1)
            for layer in layers:
                if (values := side(layer.values, 0)).any():
                    top = base + mean_between(values, edges, cuts)
                    self.band(edges[cuts], base, top, hue_colour(layer.hue))
                    base = top

    def boxes(self, spans: Floats, low: float, high: float, fill: QBrush | None, line: QPen | None) -> None:
        """`spans` has a start and an end in each row."""
        path = QPainterPath()
        for start, end in spans.tolist():
            path.addRect(QRectF(start, low, end - start, high - low))
        self.shapes.append((path, fill, line))

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        super().viewTransformChanged()
        self.prepareGeometryChange()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # It would show seams between bands.
        for path, fill, line in self.shapes:
            if fill is not None:
                painter.fillPath(path, fill)
            if line is not None:
                painter.strokePath(path, line)

    def _add(self, x: Floats, y: Floats, fill: QBrush | None, line: QPen | None) -> None:
        known = y[np.isfinite(y)]
        self.low, self.high = float(known.min(initial=self.low)), float(known.max(initial=self.high))
        self.shapes.append((pg.arrayToQPath(x, y, "all" if known.size == y.size else "finite"), fill, line))


def _twice(edges: Floats) -> Floats:
    return np.repeat(edges, 2)[1:-1]
