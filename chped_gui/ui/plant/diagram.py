"""The plant as a diagram. A click or the arrow keys choose a card."""

import math

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from chped_gui.ui.document import Document
from chped_gui.ui.plant.arrangement import Arrangement, arrange
from chped_gui.ui.plant.cards import Card, cards_of
from chped_gui.ui.plant.painting import paint
from chped_gui.ui.widgets.text import tooltip

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}
_NAMES_MEASURED = 40


class Diagram(QAbstractScrollArea):
    chosen = Signal(str)
    """The path of the card's form."""
    entered = Signal()
    """The user wants to type in that form."""
    vacancy_clicked = Signal(QPoint)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._cards: list[Card] | None = None
        self._arrangement: Arrangement | None = None
        self.current: str | None = None
        self._hovered: str | None = None
        self.setAccessibleName("Plant diagram")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.viewport().setMouseTracking(True)
        for bar in (self.verticalScrollBar(), self.horizontalScrollBar()):
            bar.setSingleStep(24)
        document.changed.connect(self._follow)

    @property
    def cards(self) -> list[Card]:
        """The cards, made when they are needed, so that an edit on another tab pays nothing for them."""
        if self._cards is None:
            self._cards = cards_of(self._document.case, self._document.findings)
        return self._cards

    @property
    def arrangement(self) -> Arrangement:
        if self._arrangement is None:
            metrics = self.fontMetrics()
            names = sorted((card.title for card in self.cards if card.role == "producer"), key=len)
            name_px = max(map(metrics.horizontalAdvance, names[-_NAMES_MEASURED:]), default=0)
            # Room is kept for the scroll bar, whose coming would otherwise change what fits.
            room = self.maximumViewportSize() - QSize(self.verticalScrollBar().sizeHint().width(), 0)
            self._arrangement = arrange(self.cards, room.width(), room.height(), metrics.height(), name_px)
            size = self._arrangement.width, self._arrangement.height
            for bar, whole, shown in zip(
                (self.horizontalScrollBar(), self.verticalScrollBar()), size, room.toTuple(), strict=True
            ):
                bar.setRange(0, max(0, math.floor(whole - shown)))
                bar.setPageStep(shown)
        return self._arrangement

    def area_of(self, path: str | None) -> QRectF | None:
        """A card's place in the viewport."""
        areas = (area for card, area in self.arrangement.cards if card.path == path)
        return next((area.translated(-self._offset) for area in areas), None)

    def show_card(self, path: str | None) -> None:
        self.current = path
        if self.isVisible() and (area := self.area_of(path)):
            area, view = area.adjusted(-12, -12, 12, 12), self.viewport()
            for bar, low, high in (
                (self.verticalScrollBar(), area.top(), area.bottom() - view.height()),
                (self.horizontalScrollBar(), area.left(), area.right() - view.width()),
            ):
                bar.setValue(bar.value() + round(min(low, max(high, 0))))
        self.viewport().update()

    def picture_size(self) -> QSize:
        right = max(area.right() for _, area in self.arrangement.cards)
        return QSize(round(right + self.arrangement.cards[0][1].left()), round(self.arrangement.height))

    def draw_picture(self, painter: QPainter, area: QRectF) -> None:
        scale = area.width() / self.picture_size().width()
        painter.translate(area.topLeft())
        painter.scale(scale, scale)
        painter.setFont(self.font())
        paint(painter, self.arrangement, QRectF(QPointF(), self.picture_size()), None, None)

    def paintEvent(self, event: QPaintEvent) -> None:
        arrangement = self.arrangement
        with QPainter(self.viewport()) as painter:
            painter.translate(-self._offset)
            paint(
                painter,
                arrangement,
                QRectF(event.rect()).translated(self._offset),
                self.current,
                self._hovered,
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrangement = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        vacancy = self.arrangement.vacancy
        if vacancy is not None and vacancy.contains(event.position() + self._offset):
            self.vacancy_clicked.emit(event.globalPosition().toPoint())
        else:
            card = self._card_at(event.position())
            self.chosen.emit(card.path if card else "")

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.entered.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(self._card_at(event.position()))

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._hover(None)
        elif event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent):
            card = self._card_at(QPointF(event.pos()))
            QToolTip.showText(event.globalPos(), tooltip(_described(card)) if card else "", self)
            return True
        return super().viewportEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_F2):
            self.entered.emit()
        elif event.key() in _ARROWS:
            self._step(*_ARROWS[event.key()])
        else:
            super().keyPressEvent(event)

    @property
    def _offset(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def _follow(self) -> None:
        self._cards = self._arrangement = None
        self.viewport().update()

    def _card_at(self, pixel: QPointF) -> Card | None:
        point = pixel + self._offset
        return next((card for card, area in self.arrangement.cards if area.contains(point)), None)

    def _hover(self, card: Card | None) -> None:
        if (path := card.path if card else None) != self._hovered:
            self._hovered = path
            self.viewport().setCursor(
                Qt.CursorShape.PointingHandCursor if card else Qt.CursorShape.ArrowCursor
            )
            self.viewport().update()

    def _step(self, across: int, down: int) -> None:
        """Move to the nearest card that way, sooner straight ahead than aside."""
        cards = self.arrangement.cards
        here = next((area for card, area in cards if card.path == self.current), cards[0][1])
        distances = {}
        for card, area in cards:
            gap_x = max(area.left() - here.right(), here.left() - area.right())
            gap_y = max(area.top() - here.bottom(), here.top() - area.bottom())
            ahead, aside = (gap_x, gap_y) if across else (gap_y, gap_x)
            if ahead >= 0 and QPointF.dotProduct(area.center() - here.center(), QPointF(across, down)) > 0:
                distances[card.path] = ahead + (1 if across else 30) * max(aside, 0)
        if distances:
            self.chosen.emit(min(distances, key=distances.__getitem__))


def _described(card: Card) -> str:
    varies = "The series or the calendar changes it by period." if card.varies else ""
    return "\n".join(
        filter(None, (card.title, f"{card.noun}: {card.detail}", varies, str(card.finding or "")))
    )
