"""One CHP unit's regions with its operating point, drawn with a plain painter for screen and paper alike."""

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
    """One unit's region with its operating point.

    `point` is ours, `other` an audited one, and `trail` the way that the point has come.
    """

    unit: ChpUnit
    colour: QColor
    point: Corner | None = None
    other: Corner | None = None
    trail: Sequence[Corner] = ()
    stale: bool = False
    mode: str | None = None
    on: bool | None = None

    @property
    def corners(self) -> Region:
        return tuple(corner for way in self.unit.characteristics for corner in way.corners)

    def is_stop(self, point: Corner) -> bool:
        return self.unit.can_stop and point == (0, 0)

    @property
    def is_off(self) -> bool:
        return not self.on and self.point is not None and self.is_stop(self.point)


def is_drawable(region: Region) -> bool:
    return bool(region) and all(abs(value) < 1e15 for corner in region for value in corner)


def draw_tile(painter: QPainter, area: QRectF, tile: Tile, ink: QColor, paper: QColor) -> None:
    line = painter.fontMetrics().height()
    muted = colours.blend(paper, ink, 0.64)
    painter.save()
    _draw_heading(painter, QRectF(area.left() + 6, area.top() + 3, area.width() - 12, line), tile, ink, muted)
    if is_drawable(tile.corners):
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
        corners = (*tile.corners, tile.other) if tile.other and not tile.is_stop(tile.other) else tile.corners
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
    elif tile.is_off:
        captions = ["off"]
    elif point := tile.point:
        digits = (1, 0) if max(map(abs, point)) >= 10 else (1,)
        captions = [f"{fixed(point.p, k)} MW, {fixed(point.h, k)} MWth" for k in digits]
        captions = [f"{tile.mode}: {text}" for text in captions if tile.mode] + captions
        captions.append(f"{fixed(point.p, digits[-1])} MW")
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
    """The modes that are not in use are dashed, and so are further bounds on the power."""
    unit = tile.unit
    colour = tile.colour if unit.available and not tile.is_off else colours.faded(muted, 0.6)
    if not (unit.modes or unit.fuel or unit.extra_cost):  # Otherwise `cost` is only a part of what it costs.
        painter.setPen(QPen(colours.faded(colour, 0.4), 0.8))
        for contour in contours(unit.region, unit.cost):
            painter.drawPolyline(frame.through(contour))
    for way in unit.characteristics:
        is_used = tile.mode in (None, way.mode)
        painter.setPen(QPen(colour, 1.6) if is_used else QPen(colour, 1, Qt.PenStyle.DashLine))
        painter.setBrush(colours.faded(colour, 0.13 if is_used else 0.04))
        if way.load_points or len(way.corners) == 1:
            painter.drawPolyline(frame.through(way.corners))
            for corner in way.corners:
                painter.drawEllipse(frame.at(corner), 2, 2)
        else:
            painter.drawPolygon(frame.through(way.corners))
    painter.setPen(QPen(muted, 1, Qt.PenStyle.DashLine))
    for bound in (unit.min_mw, unit.max_mw):
        if bound is not None and frame.power[0] < bound < frame.power[1]:
            painter.drawPolyline(frame.through([Corner(heat, bound) for heat in frame.heat]))


def _draw_points(painter: QPainter, frame: _Frame, tile: Tile, ink: QColor, paper: QColor) -> None:
    painter.setPen(QPen(colours.faded(ink, 0.3), 1))
    painter.drawPolyline(frame.through([point for point in tile.trail if not tile.is_stop(point)]))
    if tile.other and not tile.is_stop(tile.other):
        centre = frame.at(tile.other)
        if tile.point and not tile.is_off:
            painter.setPen(QPen(colours.faded(ink, 0.6), 1, Qt.PenStyle.DashLine))
            painter.drawLine(centre, frame.at(tile.point))
        painter.setPen(QPen(ink, 1.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPolygon([centre + QPointF(x, y) for x, y in ((7, 0), (0, 7), (-7, 0), (0, -7))])
    if tile.point and tile.unit.available and not tile.is_off:
        painter.setOpacity(0.35 if tile.stale else 1)
        painter.setPen(QPen(ink, 1.3))
        painter.setBrush(paper if tile.stale else tile.colour)
        painter.drawEllipse(frame.at(tile.point), 4.5, 4.5)
