"""One CHP unit's region with its operating point, drawn with a plain painter for screen and paper alike."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen, QPolygonF

from chped_gui.equipment.costs import ChpCost
from chped_gui.equipment.units import ChpUnit
from chped_gui.model.geometry import Corner, Interval, Region
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.text import fixed

_CONTOUR_LEVELS = 7
_CONTOUR_GRID = 11
_Align = Qt.AlignmentFlag


@dataclass(frozen=True)
class Tile:
    """`point` is ours, `other` an audited one, and `trail` the way that the point has come."""

    unit: ChpUnit
    colour: QColor
    point: Corner | None = None
    other: Corner | None = None
    trail: Sequence[Corner] = ()
    stale: bool = False


def is_drawable(region: Region) -> bool:
    return bool(region) and all(abs(value) < 1e15 for corner in region for value in corner)


def draw_tile(painter: QPainter, area: QRectF, tile: Tile, ink: QColor, paper: QColor) -> None:
    line = painter.fontMetrics().height()
    muted = colours.blend(paper, ink, 0.64)
    painter.save()
    _draw_heading(painter, QRectF(area.left() + 6, area.top() + 3, area.width() - 12, line), tile, ink, muted)
    if is_drawable(tile.unit.region):
        frame = _Frame(area.adjusted(2.5 * line, 1.6 * line + 3, -10, -1.5 * line), tile)
        _draw_axes(painter, frame, tile.unit.heat_range, muted, colours.blend(paper, ink, 0.3))
        painter.setClipRect(frame.area.adjusted(-7, -7, 7, 7), Qt.ClipOperation.IntersectClip)
        _draw_shape(painter, frame, tile, muted)
        _draw_points(painter, frame, tile, ink, paper)
    else:
        painter.setPen(muted)
        painter.drawText(area, _Align.AlignCenter, "No usable corners")
    painter.restore()


@lru_cache(maxsize=1024)
def contours(region: Region, cost: ChpCost) -> tuple[Region, ...]:
    """Lines of equal cost at even steps, cut to the region. None for a line or a faulty polygon."""
    if len(region) < 3 or not is_drawable(region) or not (shape := shapely.Polygon(region)).is_valid:
        return ()
    low, high = np.array(shape.bounds).reshape(2, 2)
    heat, power = np.linspace(low, high, _CONTOUR_GRID).T
    unit = ChpUnit(name="", cost=cost, region=region)
    costs = np.array([[unit.cost_at(p, h) for p in power.tolist()] for h in heat.tolist()])
    if not (np.abs(costs) < 1e100).all() or np.ptp(costs) == 0:
        return ()
    step = (high - low) / (_CONTOUR_GRID - 1)
    lines = [
        shapely.LineString(low + (np.array(path) - 0.5) * step)  # isocurve counts from a cell's corner.
        for level in np.linspace(costs.min(), costs.max(), _CONTOUR_LEVELS + 2)[1:-1]
        for path in pg.isocurve(costs, level, connected=True)
        if len(path) > 1
    ]
    parts = shapely.get_parts(shapely.intersection(np.array(lines, dtype=object), shape))
    return tuple(tuple(Corner(*point) for point in part.coords) for part in parts if not part.is_empty)


class _Frame:
    """Maps heat and power to the painter. An audited point far outside widens the view to stay in it."""

    def __init__(self, area: QRectF, tile: Tile) -> None:
        self.area = area
        corners = (*tile.unit.region, tile.other) if tile.other else tile.unit.region
        self.heat = _padded([corner.h for corner in corners])
        self.power = _padded([corner.p for corner in corners])

    def at(self, corner: Corner) -> QPointF:
        across = (corner.h - self.heat[0]) / (self.heat[1] - self.heat[0])
        up = (corner.p - self.power[0]) / (self.power[1] - self.power[0])
        return QPointF(
            self.area.left() + across * self.area.width(), self.area.bottom() - up * self.area.height()
        )

    def through(self, corners: Sequence[Corner]) -> QPolygonF:
        return QPolygonF([self.at(corner) for corner in corners])


def _padded(values: list[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    pad = max(0.07 * (high - low), 1e-6 * abs(high)) if high > low else max(1.0, 0.1 * abs(high))
    return low - pad, high + pad


def _ticks(low: float, high: float, most: float) -> list[float]:
    rough = max((high - low) / max(most, 2), 1e-12)
    decade = 10.0 ** math.floor(math.log10(rough))
    step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= rough)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _short(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 10 else f"{value:.2g}"


def _draw_heading(painter: QPainter, area: QRectF, tile: Tile, ink: QColor, muted: QColor) -> None:
    plain = painter.font()
    bold = QFont(plain)
    bold.setBold(True)
    painter.setFont(bold)
    painter.setPen(ink if tile.unit.available else muted)
    name = painter.fontMetrics().elidedText(tile.unit.name, Qt.TextElideMode.ElideRight, int(area.width()))
    room = area.width() - painter.fontMetrics().horizontalAdvance(name) - 6
    painter.drawText(area, _Align.AlignLeft, name)
    painter.setFont(plain)
    painter.setPen(muted)
    if not tile.unit.available:
        captions = ["unavailable"]
    elif point := tile.point:
        captions = [f"{fixed(point.p, k)} MW, {fixed(point.h, k)} MWth" for k in (1, 0)]
        captions.append(f"{fixed(point.p, 0)} MW")
    else:
        captions = []
    fitting = (text for text in captions if painter.fontMetrics().horizontalAdvance(text) <= room)
    painter.drawText(area, _Align.AlignRight, next(fitting, ""))


def _draw_axes(painter: QPainter, frame: _Frame, heats: Interval, text: QColor, rule: QColor) -> None:
    area, metrics = frame.area, painter.fontMetrics()
    line = metrics.height()
    painter.setPen(QPen(rule, 1))
    painter.drawPolyline([area.topLeft(), area.bottomLeft(), area.bottomRight()])
    painter.setPen(text)
    below = QRectF(area.left(), area.bottom() + 2, area.width() + 6, line)
    ticks = [
        (frame.at(Corner(value, 0)).x(), f"{value:g}")
        for value in _ticks(*frame.heat, area.width() / (2.6 * line))
    ]
    end = below.right() - metrics.horizontalAdvance("MWth") - 5
    ticks = [(x, label) for x, label in ticks if x + metrics.horizontalAdvance(label) / 2 < end]
    if len(ticks) > 1:
        for x, label in ticks:
            painter.drawText(QRectF(x - 40, below.top(), 80, line), _Align.AlignHCenter, label)
    # One tick would give no scale, so a small tile states its range instead.
    caption = "MWth" if len(ticks) > 1 else f"{_short(heats[0])}–{_short(heats[1])} MWth"
    painter.drawText(below.adjusted(-40, 0, 0, 0), _Align.AlignRight, caption)
    beside = QRectF(area.left() - 83, area.top() - 0.4 * line, 80, line)
    painter.drawText(beside, _Align.AlignRight, "MW")
    for value in _ticks(*frame.power, area.height() / (1.4 * line)):
        top = frame.at(Corner(0, value)).y() - line / 2
        if top > beside.bottom():
            painter.drawText(QRectF(beside.left(), top, 80, line), _Align.AlignRight, f"{value:g}")


def _draw_shape(painter: QPainter, frame: _Frame, tile: Tile, muted: QColor) -> None:
    unit = tile.unit
    colour = tile.colour if unit.available else colours.faded(muted, 0.6)
    painter.setPen(QPen(colours.faded(colour, 0.4), 0.8))
    for contour in contours(unit.region, unit.cost):
        painter.drawPolyline(frame.through(contour))
    painter.setPen(QPen(colour, 1.6))
    painter.setBrush(colours.faded(colour, 0.13))
    painter.drawPolygon(frame.through(unit.region))


def _draw_points(painter: QPainter, frame: _Frame, tile: Tile, ink: QColor, paper: QColor) -> None:
    if len(tile.trail) > 1:
        painter.setPen(QPen(colours.faded(ink, 0.3), 1))
        painter.drawPolyline(frame.through(tile.trail))
    if tile.other:
        centre = frame.at(tile.other)
        if tile.point:
            painter.setPen(QPen(colours.faded(ink, 0.6), 1, Qt.PenStyle.DashLine))
            painter.drawLine(centre, frame.at(tile.point))
        painter.setPen(QPen(ink, 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon([centre + QPointF(x, y) for x, y in ((7, 0), (0, 7), (-7, 0), (0, -7))])
    if tile.point and tile.unit.available:
        painter.setOpacity(0.35 if tile.stale else 1)
        painter.setPen(QPen(ink, 1.3))
        painter.setBrush(paper if tile.stale else tile.colour)
        painter.drawEllipse(frame.at(tile.point), 4.5, 4.5)
