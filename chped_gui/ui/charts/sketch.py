"""Many shapes as one plot item. An item for each would make a redraw of a year too slow to scroll."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPaintEngine, QPainter, QPainterPath, QPen

from chped_gui.model.arrays import Floats
from chped_gui.ui.charts.data import Layer, mean_between
from chped_gui.ui.widgets.hues import hue_colour
from chped_gui.ui.widgets.plot import pen

_MOST_THICK_STEPS = 200
"""Qt is slow to stroke a long line that is wider than a pixel."""


class _Band:
    """Pixels are filled ten times sooner step by step; in a vector picture the steps would show seams."""

    def __init__(self, edges: Floats, low: Floats, high: Floats) -> None:
        self._edges, self._low, self._high = edges, low, high
        steps = np.array((edges[:-1], np.minimum(low, high), edges[1:] - edges[:-1], abs(high - low))).T
        steps = steps[steps[:, 3] > 0]
        self._steps = PrimitiveArray(QRectF, 4)
        self._steps.resize(len(steps))
        self._steps.ndarray()[:] = steps

    def paint(self, painter: QPainter, fill: QBrush) -> None:
        if painter.paintEngine().type() != QPaintEngine.Type.Raster:
            x, y = _outline(_twice(self._edges), self._low.repeat(2), self._high.repeat(2))
            painter.fillPath(_path(x, y), fill)
        elif len(self._steps):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(fill)
            painter.drawRects(*self._steps.drawargs())


class Sketch(pg.GraphicsObject):
    """Shapes that are drawn as one item. `low` and `high` span 0 and all of them."""

    def __init__(self, panel: pg.PlotItem) -> None:
        super().__init__()
        self.shapes: list[tuple[QPainterPath | _Band, QBrush | None, QPen | None]] = []
        self.low = self.high = 0.0
        panel.addItem(self, ignoreBounds=True)

    def clear(self) -> None:
        self.shapes, self.low, self.high = [], 0.0, 0.0
        self.update()

    def area(self, x: Floats, low: Floats, high: Floats, fill: QColor) -> None:
        self._add(*_outline(x, low, high), QBrush(fill), None)

    def band(self, edges: Floats, low: Floats | float, high: Floats, fill: QColor) -> None:
        """A filled band in steps, with a value between each two edges. It is left out at NaN."""
        is_known = ~np.isnan(low + high)
        low, high = np.where(is_known, low, 0.0), np.where(is_known, high, 0.0)
        self._span(np.concatenate((low, high)))
        self.shapes.append((_Band(edges, low, high), QBrush(fill), None))

    def line(self, x: Floats, y: Floats, colour: QColor, width: float = 2, *, dashed: bool = False) -> None:
        """A line through points. It breaks at NaN."""
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self._add(x, y, None, pen(colour, width if x.size <= 2 * _MOST_THICK_STEPS else 1, style))

    def steps(
        self, edges: Floats, values: Floats, colour: QColor, width: float = 2, *, dashed: bool = False
    ) -> None:
        self.line(_twice(edges), np.repeat(values, 2), colour, width, dashed=dashed)

    def stack(self, edges: Floats, cuts: NDArray[np.intp], layers: Sequence[Layer]) -> None:
        """Supply is piled up from 0 and draws down from it, as means between the edges numbered `cuts`."""
        seen = slice(cuts[0], cuts[-1])
        edges, cuts = edges[cuts[0] : cuts[-1] + 1], cuts - cuts[0]
        for side in (np.maximum, np.minimum):
            base = np.zeros(cuts.size - 1)
            for layer in layers:
                if (values := side(layer.values[seen], 0)).any():
                    top = base + mean_between(values, edges, cuts)
                    self.band(edges[cuts], base, top, hue_colour(layer.hue))
                    base = top

    def boxes(self, spans: Floats, low: float, high: float, fill: QBrush | None, line: QPen | None) -> None:
        """Add a box for each row of `spans`, which holds a start and an end."""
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
            if isinstance(path, _Band):
                path.paint(painter, fill or QBrush())
                continue
            if fill is not None:
                painter.fillPath(path, fill)
            if line is not None:
                painter.strokePath(path, line)

    def _add(self, x: Floats, y: Floats, fill: QBrush | None, line: QPen | None) -> None:
        self._span(y)
        self.shapes.append((_path(x, y), fill, line))

    def _span(self, y: Floats) -> None:
        known = y[np.isfinite(y)]
        self.low, self.high = float(known.min(initial=self.low)), float(known.max(initial=self.high))


def _path(x: Floats, y: Floats) -> QPainterPath:
    path: QPainterPath = pg.arrayToQPath(x, y, "all" if np.isfinite(y).all() else "finite")
    return path


def _outline(x: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    return np.concatenate((x, x[::-1])), np.concatenate((high, low[::-1]))


def _twice(edges: Floats) -> Floats:
    return edges.repeat(2)[1:-1]
