"""The window's tabs. One may hold several views as its pages."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from chped_gui.ui.widgets.tab import View


class Tabs(QTabWidget):
    turned = Signal()
    """Another view has come into sight."""

    def __init__(self, views: Mapping[str, "View | Tabs"]) -> None:
        super().__init__(documentMode=True)
        self._parts = list(views.values())
        for title, part in views.items():
            self.addTab(part, title)
            if isinstance(part, Tabs):
                part.turned.connect(self.turned)
        self.currentChanged.connect(self.turned)

    @property
    def views(self) -> list[View]:
        return [view for part in self._parts for view in (part.views if isinstance(part, Tabs) else [part])]

    @property
    def view(self) -> View:
        """The one in sight."""
        part = self._parts[self.currentIndex()]
        return part.view if isinstance(part, Tabs) else part

    @property
    def visible_places(self) -> list[int]:
        return [place for place in range(self.count()) if self.isTabVisible(place)]

    def turn_to(self, view: View) -> None:
        for part in self._parts:
            if isinstance(part, Tabs) and view in part.views:
                part.turn_to(view)
                self.setCurrentWidget(part)
            elif part is view:
                self.setCurrentWidget(part)

    def hide_unused(self) -> None:
        """Hide the tabs that mean nothing for the open case."""
        for place, part in enumerate(self._parts):
            if isinstance(part, View) and part.applies != self.isTabVisible(place):
                self.setTabVisible(place, part.applies)
