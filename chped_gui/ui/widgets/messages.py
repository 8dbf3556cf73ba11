"""The window's one place for messages: a line along its lower edge."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QToolButton, QWidget

from chped_gui.plant.wording import in_plain_words
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Notice, dismiss_button

_STATUS_MS = 8000
_URGENT = ("bad", "warning")


class Message(NamedTuple):
    """A sentence for the user. `action` is a button's text and what the button does."""

    text: str
    tone: Tone = "bad"
    action: tuple[str, Callable[[], object]] | None = None


class MessageLine(Notice):
    """Shows one message at a time: the answer to the last command, else what the tab in view has to say.

    It floats over the window's lower edge, so a message moves no control.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(over=window)
        self.reply: Message | None = None
        """The answer to the last command. A muted one goes by itself."""
        self.standing: list[Message] = []
        self._dismissed: set[str] = set()
        self._turn = 0
        self._timer = QTimer(self, singleShot=True, interval=_STATUS_MS)
        self._timer.timeout.connect(self.forget)
        self.next_button, self.close_button = QToolButton(autoRaise=True), dismiss_button()
        self.next_button.setToolTip("Show the next message")
        self.next_button.clicked.connect(self._show_next)
        self.close_button.clicked.connect(self._dismiss)
        self.row.addWidget(self.next_button)
        self.row.addWidget(self.close_button)

    def tell(self, message: Message) -> None:
        self.reply = message if message.text else None
        self._timer.stop()
        if self.reply and message.tone == "muted":
            self._timer.start()
        self._show()

    def forget(self) -> None:
        self.tell(Message(""))

    def stand(self, messages: Sequence[Message]) -> None:
        """Replace the messages that last for as long as their cause does. The most urgent comes first."""
        if [message.text for message in messages] != [message.text for message in self.standing]:
            self._turn = 0
        self.standing = list(messages)
        self._show()

    def _waiting(self) -> list[Message]:
        standing = [message for message in self.standing if message.text not in self._dismissed]
        if self.reply is None or (self.reply.tone == "muted" and standing and standing[0].tone in _URGENT):
            return standing
        return [self.reply]

    def _show(self) -> None:
        waiting = self._waiting()
        if not waiting:
            self.clear()
            return
        place = self._turn % len(waiting)
        message = waiting[place]
        self.next_button.setText(f"{place + 1} of {len(waiting)} ›")
        self.next_button.setVisible(len(waiting) > 1)
        self.close_button.setVisible(message is self.reply or message.tone != "bad")
        self.say(in_plain_words(message.text), message.tone, message.action)

    def _show_next(self) -> None:
        self._turn += 1
        self._show()

    def _dismiss(self) -> None:
        waiting = self._waiting()
        if (message := waiting[self._turn % len(waiting)]) is self.reply:
            self.forget()
        else:
            self._dismissed.add(message.text)
            self._show()
