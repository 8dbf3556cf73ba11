"""What the tab hands its pages."""

from dataclasses import dataclass

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.ui.plans.planning import Planned


@dataclass(frozen=True)
class PageContent:
    """What the pages show. `planned` is a plan for the periods of `inputs`, if there is one."""

    inputs: PeriodInputs | None = None
    planned: Planned | None = None
    is_stale: bool = False
    period: int = 0
    first_short: int | None = None
    """The period that is to blame if there is no plan."""


class Page(QWidget):
    """A page out of view costs nothing."""

    period_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.shown = PageContent()
        self._due = True

    def follow(self, shown: PageContent) -> None:
        if shown != self.shown:
            self.shown = shown
            self.refresh()

    def refresh(self) -> None:
        self._due = not self.isVisible()
        if not self._due:
            self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        if self._due:
            self.refresh()
