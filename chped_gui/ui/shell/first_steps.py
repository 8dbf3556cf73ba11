"""The offer that greets a first start, above the tabs."""

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from chped_gui.ui.preferences import flag, preferences
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.labels import Label, dismiss_button
from chped_gui.ui.widgets.layouts import column, row

_SEEN = "first_steps_seen"


class FirstSteps(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.own_button = QPushButton(icon("add"), " Enter my plant")
        self.town_button = QPushButton(icon("plant"), " See a town's plant")
        for button in (self.own_button, self.town_button):
            font = button.font()
            font.setPointSizeF(1.25 * font.pointSizeF())
            button.setFont(font)
            button.setMinimumSize(button.sizeHint().width() + 30, round(2.4 * self.fontMetrics().height()))
        self.close_button = dismiss_button()
        self.close_button.clicked.connect(self.dismiss)
        words = column(
            Label("Do you run a plant?", scale=1.3, bold=True),
            Label("Below is one hour of a textbook case. Run (F5) solves it.", "muted"),
        )
        words.setSpacing(0)
        line = row(words, self.own_button, self.town_button, None, self.close_button)
        line.setSpacing(16)
        line.setContentsMargins(14, 7, 8, 7)
        self.setLayout(line)

    def show_once(self) -> None:
        self.setVisible(not flag(_SEEN))

    def dismiss(self) -> None:
        preferences().setValue(_SEEN, True)
        self.hide()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.tint("accent", 0.14))
