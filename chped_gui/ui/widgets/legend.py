"""The legend above a plot, where it hides no data. It wraps, and is part of an exported picture."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter

from chped_gui.ui.widgets import colours

_MARK, _GAP, _WIDEST_NAME, _MOST_LINES = 14, 12, 190, 3
_SQUARE = QRectF(-5.5, -5.5, 11, 11)


class Key(NamedTuple):
    name: str
    mark: Any
    """A colour, a brush, or the curve, scatter or bars to copy; None for a remark."""
    line: bool = False
    """Whether a colour is drawn as a line rather than a square."""


class Legend(pg.GraphicsWidget):
    """A legend painted by hand, as pyqtgraph's reads names as HTML and is slow to refill during a run."""

    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()
        self._places: list[tuple[Key, str, QRectF]] = []
        self.geometryChanged.connect(self._fit)
        self._fit()

    def show_keys(self, keys: Sequence[Key]) -> None:
        are_values = all(key.mark is None or isinstance(key.mark, QColor | QBrush) for key in keys)
        if are_values and keys == self.keys:
            return
        self.keys = list(keys)
        self._fit()
        self.update()

    def fill(self, entries: Sequence[tuple[Any, str]]) -> None:
        """Show keys for curves, scatters or bars, each given with its name."""
        self.show_keys([Key(name, item) for item, name in entries])

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self._font())
        pens = colours.ink(), colours.tone("muted")
        for key, name, area in self._places:
            is_remark = key.mark is None
            painter.setPen(pens[is_remark])
            text = area.adjusted(0 if is_remark else _MARK + 4, 0, _GAP, 0)
            painter.drawText(text, Qt.AlignmentFlag.AlignVCenter, name)
            if not is_remark:
                painter.save()
                painter.translate(area.left() + _MARK / 2, area.center().y())
                _draw_mark(painter, key)
                painter.restore()

    def _font(self) -> QFont:
        font = QFont(self.font())
        font.setPointSizeF(0.9 * font.pointSizeF())
        return font

    def _placed(self) -> Iterator[tuple[Key, str, QRectF]]:
        metrics = QFontMetricsF(self._font())
        left, line, height = 0.0, 0, metrics.height() + 2
        for key in self.keys:
            name = key.name
            if key.mark is not None:
                name = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _WIDEST_NAME)
            width = _MARK + 4 + metrics.horizontalAdvance(name)
            if left + width > self.width() and left:
                left, line = 0.0, line + 1
            if line < _MOST_LINES:
                yield key, name, QRectF(left, line * height, width, height)
            left += width + _GAP

    def _fit(self) -> None:
        one_line = QFontMetricsF(self._font()).height() + 2
        self._places = list(self._placed())
        height = max((area.bottom() for *_, area in self._places), default=one_line)
        if height != self.maximumHeight():
            self.setFixedHeight(height)


def _draw_mark(painter: QPainter, key: Key) -> None:
    mark = key.mark
    if isinstance(mark, pg.ScatterPlotItem):
        look = mark.opts
        drawSymbol(painter, look["symbol"], look["size"], pg.mkPen(look["pen"]), pg.mkBrush(look["brush"]))
    elif isinstance(mark, pg.BarGraphItem):
        painter.fillRect(_SQUARE, mark.opts["brush"])
    elif isinstance(mark, QColor | QBrush) and not key.line:
        painter.fillRect(_SQUARE, mark)
    else:
        painter.setPen(pg.mkPen(mark, width=2) if isinstance(mark, QColor) else mark.opts["pen"])
        painter.drawLine(-_MARK // 2, 0, _MARK // 2, 0)
