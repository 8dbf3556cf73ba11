"""A legend in one line above a plot, where it hides no data."""

from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from chped_gui.ui.widgets import colours

_KEY_PX, _GAP_PX, _HEIGHT_PX = 16, 10, 18


class LegendRow(pg.GraphicsWidget):
    """Painted by hand, as pyqtgraph's own reads names as HTML and is slow to refill during a run."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[Any, str]] = ()
        self.setFixedHeight(_HEIGHT_PX)

    def fill(self, entries: Sequence[tuple[Any, str]]) -> None:
        """`entries` are curves, scatters or bars, with their names."""
        self.entries = entries
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        font = self.font()
        font.setPointSizeF(0.9 * font.pointSizeF())
        painter.setFont(font)
        widths = [
            _KEY_PX + 4 + painter.fontMetrics().horizontalAdvance(name) + _GAP_PX for _, name in self.entries
        ]
        left = max(0.0, self.width() + _GAP_PX - sum(widths))
        for (item, name), width in zip(self.entries, widths, strict=True):
            painter.save()
            painter.translate(left + _KEY_PX / 2, _HEIGHT_PX / 2 - 2)
            painter.setPen(colours.ink())
            painter.drawText(
                QRectF(_KEY_PX / 2 + 4, -_HEIGHT_PX, width, 2 * _HEIGHT_PX),
                Qt.AlignmentFlag.AlignVCenter,
                name,
            )
            _draw_key(painter, item)
            painter.restore()
            left += width


def _draw_key(painter: QPainter, item: Any) -> None:
    options = item.opts
    if isinstance(item, pg.ScatterPlotItem):
        drawSymbol(
            painter,
            options["symbol"],
            options["size"],
            pg.mkPen(options["pen"]),
            pg.mkBrush(options["brush"]),
        )
    elif isinstance(item, pg.BarGraphItem):
        painter.fillRect(QRectF(-6, -6, 12, 12), options["brush"])
    else:
        painter.setPen(options["pen"])
        painter.drawLine(-_KEY_PX // 2, 0, _KEY_PX // 2, 0)
