"""The line that greets a first start. It stands beside the tabs, so that its going moves nothing."""

from PySide6.QtWidgets import QPushButton, QWidget

from chped_gui.ui.preferences import flag, preferences
from chped_gui.ui.widgets.labels import Label, dismiss_button
from chped_gui.ui.widgets.layouts import row

_SEEN = "first_steps_seen"


class FirstSteps(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.town_button = QPushButton("Plan a day of a town's plant")
        self.own_button = QPushButton("Enter my plant")
        self.close_button = dismiss_button()
        self.close_button.clicked.connect(self.dismiss)
        greeting = Label("New here? F5 solves this example. Or:", "accent")
        line = row(greeting, self.town_button, self.own_button, self.close_button)
        line.setContentsMargins(0, 0, 4, 2)
        self.setLayout(line)

    def offer(self) -> None:
        self.setVisible(not flag(_SEEN))

    def dismiss(self) -> None:
        preferences().setValue(_SEEN, True)
        self.hide()
