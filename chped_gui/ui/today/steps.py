"""The row of the day's steps, each of which says whether it is done, stale or next."""

from datetime import datetime
from functools import partial
from typing import get_args

from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.logbook.routine import Step, StepName
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.layouts import row
from chped_gui.ui.widgets.text import tooltip

_TIPS: dict[StepName, str] = {
    "Data": "Fetch from the sources, add files, or take something back.",
    "Forecast": "Tomorrow's heat, and how well the forecast has done.",
    "Reserve": "Make tomorrow's reserve offers.",
    "Bids": "Make tomorrow's bids, and the file for the trader.",
    "Sold": "Fetch the prices, and see what was sold.",
    "Plan": "Plan from now, also after a trip.",
}


class StepButton(QPushButton):
    """A button with a bar of its tone along the lower edge.

    It is tinted while it is down, which a dark style hardly shows.
    """

    tone: Tone | None = None

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            if self.isChecked():
                tint = QColor(colours.tone("accent"))
                tint.setAlpha(55)
                painter.fillRect(self.rect().adjusted(2, 2, -2, -2), tint)
            if self.tone:
                painter.fillRect(QRectF(2, self.height() - 4, self.width() - 4, 3), colours.tone(self.tone))


class StepBar(QWidget):
    pressed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        line = self.fontMetrics().height()
        self.height_px = 2 * line
        self.buttons: dict[StepName, StepButton] = {name: StepButton() for name in get_args(StepName)}
        for name, button in self.buttons.items():
            button.setCheckable(True)
            button.setMinimumHeight(self.height_px)
            button.clicked.connect(partial(self._press, name))
        self.setLayout(row(*self.buttons.values()))

    def show_steps(self, day: RunningDay | None, chosen: StepName | None) -> None:
        steps = day.steps if day else {}
        for name, button in self.buttons.items():
            button.setVisible(name in steps)
        for number, (name, step) in enumerate(steps.items(), 1):
            button, is_next = self.buttons[name], day is not None and name == day.next_step
            word = _word(step, day.memory.now if day else None)
            button.setText(f"   {number}  {name}  {word}{' → next' if is_next else ''}   ")
            button.setToolTip(tooltip(f"{step.reason} {_TIPS[name]}".strip()))
            button.setChecked(name == chosen)
            tones: dict[str, Tone] = {"done": "good", "stale": "warning"}
            button.tone = tones.get(step.standing, "accent" if is_next else None)
            font = button.font()
            font.setBold(is_next)
            button.setFont(font)
            button.update()

    def _press(self, name: StepName, _: bool = False) -> None:
        self.pressed.emit(name)


def _word(step: Step, now: datetime | None) -> str:
    if step.standing != "done":
        return "· stale" if step.standing == "stale" else ""
    if step.done_at is None or now is None:
        return "✓"
    return f"✓ {step.done_at:%H:%M}" if step.done_at.date() == now.date() else f"✓ {step.done_at:%a}"
