"""Labels that show text as text, in a tone that follows the palette."""

from collections.abc import Callable, Sequence
from html import escape

from PySide6.QtCore import QEvent, QObject, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QSizePolicy, QToolButton, QWidget

from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.text import tooltip

_NOTICE_LINES = 4
_NOTICE_CHARACTERS = 600


class Label(QLabel):
    def __init__(
        self,
        text: str = "",
        tone: Tone = "plain",
        *,
        scale: float = 1,
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__()
        self.tone: Tone = tone
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        self.setFont(font)
        self.setText(text)
        self._recolour()

    def say(self, text: str, tone: Tone | None = None) -> None:
        self.setText(text)
        if tone and tone != self.tone:
            self.tone = tone
            self._recolour()

    def mark(self, marked: bool) -> None:
        """Make a plain label stand out, or plain again."""
        if marked != (self.tone == "accent"):
            font = self.font()
            font.setBold(marked)
            self.setFont(font)
            self.say(self.text(), "accent" if marked else "plain")

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._recolour()

    def _recolour(self) -> None:
        palette, colour = self.palette(), colours.tone(self.tone)
        if palette.color(QPalette.ColorRole.WindowText) != colour:
            palette.setColor(QPalette.ColorRole.WindowText, colour)
            self.setPalette(palette)


class Links(QLabel):
    """Lines of text, each of which does something. Hidden while there are none."""

    def __init__(self, *, wrap: bool = True) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=wrap)
        self.entries: Sequence[tuple[str, Callable[[], object]]] = ()
        flags = Qt.TextInteractionFlag
        self.setTextInteractionFlags(flags.LinksAccessibleByMouse | flags.LinksAccessibleByKeyboard)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.linkActivated.connect(self._follow)
        self.hide()

    def show_links(self, entries: Sequence[tuple[str, Callable[[], object]]]) -> None:
        self.entries = entries
        style = f"color: {colours.tone('accent').name()}; text-decoration: none"
        links = (f'<a href="{k}" style="{style}">{escape(text)}</a>' for k, (text, _) in enumerate(entries))
        self.setText("<br>".join(links))
        self.setVisible(bool(entries))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self.entries:
            self.show_links(self.entries)

    def _follow(self, link: str) -> None:
        self.entries[int(link)][1]()


def dismiss_button() -> QToolButton:
    close = QToolButton(autoRaise=True)
    close.setText("✕")
    close.setAccessibleName("Dismiss")
    return close


class Notice(QWidget):
    """A tinted line, with a button if there is something to offer. Hidden while it has nothing to say.

    Given a widget to float `over`, it covers that one's lower edge, is in no layout and moves nothing.
    """

    def __init__(self, *, over: QWidget | None = None) -> None:
        super().__init__(over)
        self._floats = over is not None
        self.label = Label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.button = QPushButton()
        self.button.clicked.connect(self._accept)
        self.tone: Tone = "bad"
        self._action: Callable[[], object] | None = None
        self.row = row = QHBoxLayout(self)
        row.setContentsMargins(10, 1, 6, 1)
        row.addWidget(self.label, 1)
        row.addWidget(self.button)
        self.hide()
        if over is not None:
            over.installEventFilter(self)

    def text(self) -> str:
        return self.label.text()

    def say(
        self, text: str, tone: Tone = "bad", action: tuple[str, Callable[[], object]] | None = None
    ) -> None:
        """Show a text, or with "" nothing.

        `action` is a button's text and what it does. A long text is cut, and whole in the tooltip.
        """
        shown = "\n".join(text.splitlines()[:_NOTICE_LINES])[:_NOTICE_CHARACTERS]
        self.label.say(shown if shown == text else shown + " …")
        self.setToolTip("" if shown == text else tooltip(text))
        self.tone = tone
        self._action = action[1] if action else None
        self.button.setText(action[0] if action else "")
        self.button.setVisible(action is not None)
        self.setVisible(bool(text))
        self._float()
        self.update()

    def clear(self) -> None:
        self.say("")

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.tint(self.tone))
            painter.fillRect(QRectF(0, 0, 3, self.height()), colours.tone(self.tone))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Show):
            self._float()
        return False

    def _float(self) -> None:
        if self._floats and self.text() and (host := self.parentWidget()) and (layout := self.layout()):
            layout.invalidate()
            height = min(max(self.heightForWidth(host.width()), self.minimumHeight()), host.height())
            self.setGeometry(0, host.height() - height, host.width(), height)
            self.raise_()

    def _accept(self) -> None:
        if self._action is not None:
            self._action()
