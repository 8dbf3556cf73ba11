"""The line beside a dispatch that says why it may mislead: a doubtful file, or equipment left out."""

from dataclasses import replace

from chped_gui.plant.wording import in_plain_words
from chped_gui.solvers.hour import beyond_the_units
from chped_gui.ui.dispatch.solving import Solving
from chped_gui.ui.dispatch.wording import some_of
from chped_gui.ui.widgets.labels import Notice


class ScopeNotice(Notice):
    def __init__(self, solving: Solving) -> None:
        super().__init__()
        self._solving, self._document = solving, solving.document
        self._document.changed.connect(self._follow)
        self._document.doubts_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        case = self._document.case
        if doubts := self._document.doubts:
            self.say(
                in_plain_words("\n".join(doubts)), "warning", ("That is right", self._document.accept_doubts)
            )
        elif case.whole_plant or not (missing := beyond_the_units(case)):
            self.clear()
        else:
            text = f"Only the units are dispatched. Left out: {some_of(missing)}."
            self.say(text, "warning", ("Include the whole plant", self._include))

    def _include(self) -> None:
        self._document.edit("Include the whole plant", replace(self._document.case, whole_plant=True))
        if not self._solving.is_running:
            self._solving.run_exact()
