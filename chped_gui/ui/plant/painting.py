"""How the diagram's cards and lines look."""

import math

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPainterPath, QPen

from chped_gui.ui.plant.arrangement import Arrangement, Connector
from chped_gui.ui.plant.cards import Card
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.icons import draw_picture

_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_RADIUS, _ARROW = 6, 7
VACANCY = "Add your first unit,\nor paste a datasheet"


def paint(
    painter: QPainter, plan: Arrangement, exposed: QRectF, chosen: str | None, hovered: str | None
) -> None:
    """The lines of the chosen and the hovered card stand out."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(exposed, colours.paper())
    plain = painter.font()
    painter.setFont(_font(plain, 0.82, bold=True))
    painter.setPen(colours.tone("muted"))
    for text, area in plan.headings:
        painter.drawText(area, _LEFT, text)
    painter.setFont(plain)
    painter.setPen(QPen(colours.tint("plain", 0.13), 1))
    painter.setBrush(colours.tint("plain", 0.045))
    for frame in plan.frames:
        painter.drawRoundedRect(frame, _RADIUS + 2, _RADIUS + 2)
    for bar in plan.bars:
        painter.setPen(QPen(bar.network.colour, 5, c=Qt.PenCapStyle.RoundCap))
        painter.drawLine(QPointF(bar.x, bar.top - 5), QPointF(bar.x, bar.bottom + 5))
    for link in plan.links:
        _paint_link(painter, link, chosen in link.owners or hovered in link.owners)
    for card, area in plan.cards:
        if area.adjusted(-4, -4, 4, 4).intersects(exposed):
            _paint_card(painter, card, area, card.path == chosen, card.path == hovered)
    if plan.vacancy is not None:
        painter.setPen(QPen(colours.tone("accent"), 1.3, Qt.PenStyle.DashLine))
        painter.setBrush(colours.tint("accent", 0.06))
        painter.drawRoundedRect(plan.vacancy, _RADIUS, _RADIUS)
        painter.drawText(plan.vacancy, Qt.AlignmentFlag.AlignCenter, VACANCY)


def _font(base: QFont, scale: float, *, bold: bool = False) -> QFont:
    font = QFont(base)
    font.setPointSizeF(base.pointSizeF() * scale)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font


def _paint_link(painter: QPainter, link: Connector, is_lit: bool) -> None:
    colour = link.colour if is_lit else colours.blend(colours.paper(), link.colour, 0.75)
    start, end = link.start, link.end
    away = math.copysign(1, end.x() - start.x())
    tail = start + QPointF(away * _ARROW * link.inward, 0)
    path = QPainterPath(tail)
    middle = (tail.x() + end.x()) / 2
    path.cubicTo(QPointF(middle, tail.y()), QPointF(middle, end.y()), end)
    if not link.is_fuel:  # A gap in each bar that it only crosses.
        painter.setPen(QPen(colours.paper(), 6, c=Qt.PenCapStyle.FlatCap))
        painter.drawLine(start + QPointF(away * 3, 0), end - QPointF(away * 5, 0))
    painter.strokePath(path, QPen(colour, 2.6 if is_lit else 2, c=Qt.PenCapStyle.FlatCap))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(colour)
    if link.inward:
        _paint_arrow(painter, start + QPointF(away, 0), -away)
    if link.outward:
        _paint_arrow(painter, start + QPointF(away * (2 * _ARROW + 6), 0), away)
    if not link.is_fuel:
        painter.setPen(QPen(link.colour, 2))
        painter.setBrush(colours.paper())
        painter.drawEllipse(end, 3.5, 3.5)


def _paint_arrow(painter: QPainter, tip: QPointF, direction: float) -> None:
    painter.drawPolygon([tip, *(tip + QPointF(-direction * (_ARROW + 1), y) for y in (-4.5, 4.5))])


def _paint_card(painter: QPainter, card: Card, area: QRectF, is_chosen: bool, is_hovered: bool) -> None:
    plain, line = painter.font(), painter.fontMetrics().height()
    colour = colours.tone("muted") if card.is_idle else card.colour
    _paint_outline(painter, card, area, colour, is_chosen, is_hovered)
    is_tall = area.height() > 2.2 * line
    size = 1.8 * line if is_tall else 1.05 * line
    badge = QRectF(area.left() + (0.45 if is_tall else 0.3) * line, area.center().y() - size / 2, size, size)
    if is_tall:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(colours.faded(colour, 0.18))
        painter.drawRoundedRect(badge, 5, 5)
    inset = 0.14 * size if is_tall else 0.0
    draw_picture(
        painter, card.picture, badge.adjusted(inset, inset, -inset, -inset), colours.readable(colour)
    )
    text = QRectF(area)
    text.setLeft(badge.right() + (0.45 if is_tall else 0.25) * line)
    text.setRight(area.right() - 0.3 * line)
    first = text.adjusted(0, 0.25 * line, 0, -area.height() / 2) if is_tall else QRectF(text)
    if card.varies:
        clock = QRectF(
            first.right() - 0.85 * line, first.center().y() - 0.42 * line, 0.85 * line, 0.85 * line
        )
        draw_picture(painter, "clock", clock, colours.tone("accent"))
        first.setRight(clock.left() - 2)
    is_heading = card.role == "plant"
    painter.setFont(_font(plain, 1.2 if is_heading else 1, bold=is_tall or is_heading))
    painter.setPen(colours.tone("muted" if card.is_idle else "plain"))
    _paint_text(painter, first, card.title)
    first.setLeft(first.left() + painter.fontMetrics().horizontalAdvance(card.title) + 0.7 * line)
    painter.setFont(_font(plain, 0.93))
    painter.setPen(colours.tone("muted"))
    if is_tall:
        _paint_text(painter, text.adjusted(0, area.height() / 2, 0, -0.25 * line), card.detail)
    elif painter.fontMetrics().horizontalAdvance(card.detail) <= first.width():
        painter.drawText(first, _LEFT if is_heading else _RIGHT, card.detail)
    painter.setFont(plain)


def _paint_outline(
    painter: QPainter, card: Card, area: QRectF, colour: QColor, is_chosen: bool, is_hovered: bool
) -> None:
    edge, fill, width = colours.tint("plain", 0.24), colours.paper(), 1.0
    if card.role == "network":
        edge, fill = colour, colours.blend(fill, colour, 0.1)
    if is_chosen or is_hovered:
        edge, width = colours.tone("accent"), 2.0 if is_chosen else 1.0
        fill = colours.tint("accent", 0.1) if is_chosen else fill
    if card.finding is not None:
        tone: colours.Tone = "bad" if card.finding.severity == "error" else "warning"
        edge, fill = colours.tone(tone), colours.tint(tone)
    elif card.role == "plant" and not is_hovered:
        return
    painter.setPen(QPen(edge, width, Qt.PenStyle.DashLine if card.is_idle else Qt.PenStyle.SolidLine))
    painter.setBrush(fill)
    painter.drawRoundedRect(area, _RADIUS, _RADIUS)


def _paint_text(painter: QPainter, area: QRectF, text: str) -> None:
    painter.drawText(
        area, _LEFT, painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(area.width()))
    )
