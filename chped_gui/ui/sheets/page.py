"""An A4 page, in black on white whatever the palette."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPageSize, QPainter, QPdfWriter, QPen

INK, GREY, PAPER, STRIPE = QColor("#111111"), QColor("#5c5c5c"), QColor("white"), QColor("#f2f2f2")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class PrintedPage:
    """Hands out the free room from the top down."""

    def __init__(self, painter: QPainter, room: QRectF) -> None:
        self.painter, self.room = painter, room

    def take(self, height: float) -> QRectF:
        strip = QRectF(self.room.left(), self.room.top(), self.room.width(), height)
        self.room.setTop(strip.bottom())
        return strip

    def take_last(self, height: float) -> QRectF:
        self.room.setBottom(self.room.bottom() - height)
        return QRectF(self.room.left(), self.room.bottom(), self.room.width(), height)

    def use_font(self, pixels: float, bold: bool = False) -> None:
        font = QFont()
        font.setPointSizeF(0.75 * pixels)
        font.setBold(bold)
        self.painter.setFont(font)

    def write(
        self,
        area: QRectF,
        text: str,
        pixels: float,
        *,
        bold: bool = False,
        grey: bool = False,
        right: bool = False,
        middle: bool = False,
    ) -> None:
        """Text that is too long loses its end or, where the end tells it from others, its `middle`."""
        self.use_font(pixels, bold)
        self.painter.setPen(GREY if grey else INK)
        if not right:  # A figure is never cut short.
            mode = Qt.TextElideMode.ElideMiddle if middle else Qt.TextElideMode.ElideRight
            text = self.painter.fontMetrics().elidedText(text, mode, int(area.width()))
        self.painter.drawText(area, (_RIGHT if right else _LEFT) | Qt.TextFlag.TextDontClip, text)

    def paragraph(
        self, text: str, pixels: float, colour: QColor, *, bold: bool = False, last: bool = False
    ) -> None:
        """Wrapped, on at most three lines, at the top of the room or `last` at its foot."""
        self.use_font(pixels, bold)
        self.painter.setPen(colour)
        wrapped = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap
        text = self.painter.fontMetrics().elidedText(
            text, Qt.TextElideMode.ElideRight, int(2.8 * self.room.width())
        )
        height = self.painter.boundingRect(self.room, wrapped, text).height() + 3
        self.painter.drawText(self.take_last(height) if last else self.take(height), wrapped, text)

    def section(self, title: str, remark: str) -> None:
        self.take(10)
        strip = self.take(22)
        self.write(strip, title, 13, bold=True)
        self.write(strip, remark, 10, grey=True, right=True)
        self.painter.setPen(QPen(GREY, 0.7))
        self.painter.drawLine(strip.bottomLeft(), strip.bottomRight())
        self.take(4)


def one_page_pdf(title: str, draw: Callable[[PrintedPage], None]) -> bytes:
    return pdf_of_pages(title, 1, lambda page, _: draw(page))


def pdf_of_pages(title: str, count: int, draw: Callable[[PrintedPage, int], None]) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    pdf = QPdfWriter(buffer)
    pdf.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    pdf.setPageMargins(QMarginsF(0, 0, 0, 0))
    pdf.setResolution(96)
    pdf.setTitle(title)
    pdf.setCreator("CHPED")
    with QPainter(pdf) as painter:
        for number in range(count):
            if number:
                pdf.newPage()
            room = QRectF(0, 0, pdf.width(), pdf.height()).adjusted(48, 44, -48, -40)
            draw(PrintedPage(painter, room), number)
    return bytes(buffer.data().data())
