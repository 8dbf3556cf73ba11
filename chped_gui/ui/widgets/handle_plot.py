"""A heat-power plot with points that can be dragged."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainterPath, QPolygonF

from chped_gui.model.geometry import Corner, Region
from chped_gui.ui.widgets.plot import Plot

GRIP_PX = 10
_DRAG_START_PX = 3


class HandlePlot(Plot):
    """The plot moves nothing itself: it reports the drag, and draws what the document then holds."""

    grabbed = Signal(int)
    dragged = Signal(int, object, object)
    """The handle's number, its new Corner, and a token that is the same throughout one drag."""

    def __init__(self, name: str) -> None:
        self.handles: Region = ()
        self._held: tuple[int, QPoint] | None = None
        self._gesture: object = None
        super().__init__(name)

    def add_plane(self) -> None:
        self.panel = self.add_panel("Power (MW)", "Heat (MWth)")

    def fit_view(self, corners: Region, padding: float) -> None:
        """Fit the view to the data, but not during a drag: the point would run away from the pointer."""
        if corners and self._held is None:
            heats, powers = zip(*corners, strict=True)
            self.panel.setRange(xRange=_span(heats), yRange=_span(powers), padding=padding)

    def pixel_of(self, corner: Corner) -> QPoint:
        point: QPoint = self.mapFromScene(self.panel.vb.mapViewToScene(pg.Point(*corner)))
        return point

    def corner_at(self, pixel: QPoint) -> Corner:
        """Rounded to the decimals that a pixel can tell apart, and never negative."""
        point = self.panel.vb.mapSceneToView(self.mapToScene(pixel))
        sizes = self.panel.vb.viewPixelSize()
        heat, power = (
            max(0.0, round(value, -math.floor(math.log10(max(size, 1e-12)))))
            for value, size in zip((point.x(), point.y()), sizes, strict=True)
        )
        return Corner(heat, power)

    def handle_at(self, pixel: QPoint) -> int | None:
        distances = [math.hypot(*(self.pixel_of(handle) - pixel).toTuple()) for handle in self.handles]
        nearest = min(distances, default=math.inf)
        return distances.index(nearest) if nearest <= GRIP_PX else None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().toPoint()
        handle = self.handle_at(pixel) if event.button() == Qt.MouseButton.LeftButton else None
        if handle is None:
            super().mousePressEvent(event)
        else:
            self._held, self._gesture = (handle, pixel), None
            self.grabbed.emit(handle)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pixel = event.position().toPoint()
        if self._held is None:
            near = self.handle_at(pixel) is not None
            self.viewport().setCursor(Qt.CursorShape.SizeAllCursor if near else Qt.CursorShape.ArrowCursor)
            super().mouseMoveEvent(event)
        elif self._gesture or (pixel - self._held[1]).manhattanLength() >= _DRAG_START_PX:
            self._gesture = self._gesture or object()
            self.dragged.emit(self._held[0], self.corner_at(pixel), self._gesture)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            super().mouseReleaseEvent(event)
        else:
            self._held = None
            if self._gesture:
                self.refresh()


def closed_path(outlines: tuple[Region, ...]) -> QPainterPath:
    path = QPainterPath()
    for outline in outlines:
        path.addPolygon(QPolygonF([pg.Point(*corner) for corner in outline]))
        path.closeSubpath()
    return path


def _span(values: tuple[float, ...]) -> tuple[float, float]:
    low, high = min(values), max(values)
    return (low, high) if high - low > 1e-6 * max(1, abs(high)) else (low - 1, high + 1)
