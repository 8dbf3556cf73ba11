"""The line that spells out the case's first fault, for as long as there is one."""

from functools import partial

from PySide6.QtCore import Signal

from chped_gui.ui.document import Document
from chped_gui.ui.editors.places import path_of
from chped_gui.ui.editors.wording import spelt_out
from chped_gui.ui.widgets.labels import Notice


class FaultLine(Notice):
    wanted = Signal(str)
    """The user asks to see the field at this path."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        document.changed.connect(self._follow)

    def _follow(self) -> None:
        if not (findings := self._document.findings):
            self.clear()
            return
        first = findings[0]
        more = f" (and\u00a0{len(findings) - 1:,}\u00a0more)" if len(findings) > 1 else ""
        show = ("Show", partial(self.wanted.emit, path_of(first)))
        self.say(spelt_out(first) + more, "bad" if first.severity == "error" else "warning", show)
