"""A card: a verdict, one large figure and a grid of small ones."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.text import tooltip

NOTHING = "–"
_SMALLEST_SCALE = 0.7


class _Figure(Label):
    """Shrinks to fit, as a figure cut short would read as another."""

    def paintEvent(self, event: QPaintEvent) -> None:
        room, width = self.contentsRect(), self.fontMetrics().horizontalAdvance(self.text())
        if width <= room.width():
            super().paintEvent(event)
            return
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * max(_SMALLEST_SCALE, 0.94 * room.width() / width))
        with QPainter(self) as painter:
            painter.setFont(font)
            text = painter.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
            painter.drawText(room, self.alignment(), text)


class FigureCard(QWidget):
    def __init__(self, captions: Sequence[str], columns: int) -> None:
        super().__init__()
        self.verdict = _Figure(scale=1.2, bold=True)
        self.headline = _Figure(scale=2.1, bold=True)
        self.remark = _Figure(tone="muted")
        self.note = Label(tone="muted", wrap=True)
        self.values = {caption: _Figure(bold=True) for caption in captions}
        self.titles = {caption: _Figure(caption, "muted", scale=0.92) for caption in captions}
        grid = QGridLayout()
        grid.setVerticalSpacing(0)
        for place, (caption, value) in enumerate(self.values.items()):
            line, across = divmod(place, columns)
            value.setAccessibleName(caption)
            title = self.titles[caption]
            title.setMinimumWidth(40)
            title.setContentsMargins(0, 5 if line else 0, 0, 0)
            grid.addWidget(title, 2 * line, across)
            grid.addWidget(value, 2 * line + 1, across)
            grid.setColumnStretch(across, 1)
        # Text must never push the splitters about as the figures change.
        for label in (self.verdict, self.headline, self.remark, self.note, *self.values.values()):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        left = column(self.verdict, self.headline, self.remark)
        left.setSpacing(0)
        top = row(left, grid)
        top.setStretch(0, 4)
        top.setStretch(1, 6)
        self.body = column(top, self.note)
        self.body.setContentsMargins(14, 7, 8, 7)
        self.body.setSpacing(4)
        self.setLayout(self.body)

    def announce(
        self, verdict: str, tone: Tone, headline: str = NOTHING, remark: str = "", note: str = ""
    ) -> None:
        """Set the large texts, and blank the small figures."""
        self.verdict.say(verdict, tone)
        self.headline.say(headline, "muted" if headline == NOTHING else "plain")
        self.remark.say(remark, "muted")
        self.note.say(note, "muted")
        for caption in self.values:
            self.set_figure(caption, NOTHING, tone="muted")
        self.update()

    def show_figure(self, caption: str, shown: bool) -> None:
        for label in (self.titles[caption], self.values[caption]):
            label.setVisible(shown)

    def set_figure(self, caption: str, text: str, tip: str = "", tone: Tone = "plain") -> None:
        self.values[caption].say(text, tone)
        self.values[caption].setToolTip(tooltip(tip))

    def paintEvent(self, event: QPaintEvent) -> None:
        tone = self.verdict.tone
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.tint(tone, 0.07))
            painter.fillRect(QRectF(0, 0, 4, self.height()), colours.tone(tone))
