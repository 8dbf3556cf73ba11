"""What the steps' pages share: a column beside the running day, or beside a picture of their own."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QSizePolicy, QWidget

from chped_gui.files.logbook.running_day import RunningDay
from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import Part, button, column, holder


class StepPage(QWidget):
    """A step's column. Its `picture`, if it has one, takes the running day's place while it is open."""

    failed = Signal(str)
    command_wanted = Signal(object)

    def __init__(self, keeper: Keeper) -> None:
        super().__init__()
        self.keeper = keeper
        self.day: RunningDay | None = None
        self.picture: QWidget | None = None
        self.title = Label(scale=1.15, bold=True, wrap=True)

    def lay_out(self, *parts: Part, below: Part = None) -> None:
        """`below` stays in sight however long the rest is."""
        area = QScrollArea(widgetResizable=True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(holder(body := column(*parts, None)))
        body.setSpacing(10)
        self.setLayout(column(self.title, area, *([below] if below else []), grow=area, margin=6))

    def command(self, text: str, action: Callable[[], object], *, is_main: bool = False) -> QPushButton:
        """A button that acts once the plant is valid."""
        made = button(text, lambda: self.command_wanted.emit(action))
        font = made.font()
        font.setBold(is_main)
        made.setFont(font)
        return made

    def begin(self) -> None:
        """The step's button was pressed, and the day is up to date."""

    @classmethod
    def read(cls, day: RunningDay) -> Any:
        """What the page needs of the logbook. It runs in the worker's thread, since a drive may be slow."""

    def follow(self, day: RunningDay, read: Any) -> None:
        self.day = day

    def forget(self) -> None:
        """Another plant was opened."""
        self.day = None


class Paragraphs(Label):
    """Sentences, one under another. Hidden while there are none."""

    def __init__(self, tone: Tone = "plain") -> None:
        super().__init__(tone=tone, wrap=True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.hide()

    def tell(self, texts: Iterable[str], gap: str = "\n") -> None:
        self.say(gap.join(in_plain_words(text) for text in dict.fromkeys(texts) if text))
        self.setVisible(bool(self.text()))
