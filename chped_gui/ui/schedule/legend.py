"""The charts' legend: it wraps onto as many lines as it needs, and is part of an exported picture."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import pen

_MARK, _GAP, _WIDEST_NAME, _MOST_LINES = 11, 14, 170, 3


class Key(NamedTuple):
    name: str
    colour: QColor | None
    """None for a remark without a mark."""
    line: bool = False


class Legend(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self.keys: Sequence[Key] = ()
        self.geometryChanged.connect(self._fit)

    def show_keys(self, keys: Sequence[Key]) -> None:
        self.keys = keys
        self._fit()
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self.font())
        for key, name, area in self._placed():
            middle = area.center().y()
            if key.colour and key.line:
                painter.setPen(pen(key.colour, 2))
                painter.drawLine(QPointF(area.left(), middle), QPointF(area.left() + _MARK, middle))
            elif key.colour:
                painter.fillRect(QRectF(area.left(), middle - _MARK / 2, _MARK, _MARK), key.colour)
            painter.setPen(colours.tone("plain" if key.colour else "muted"))
            painter.drawText(
                area.adjusted(_MARK + 4 if key.colour else 0, 0, _GAP, 0), Qt.AlignmentFlag.AlignVCenter, name
            )

    def _placed(self) -> Iterator[tuple[Key, str, QRectF]]:
        metrics = QFontMetricsF(self.font())
        left, line, height = 0.0, 0, metrics.height() + 2
        for key in self.keys:
            name = (
                metrics.elidedText(key.name, Qt.TextElideMode.ElideRight, _WIDEST_NAME)
                if key.colour
                else key.name
            )
            width = _MARK + 4 + metrics.horizontalAdvance(name)
            if left + width > self.width() and left:
                left, line = 0.0, line + 1
            if line < _MOST_LINES:
                yield key, name, QRectF(left, line * height, width, height)
            left += width + _GAP

    def _fit(self) -> None:
        height = max((area.bottom() for *_, area in self._placed()), default=0)
        if height != self.maximumHeight():
            self.setFixedHeight(height)
