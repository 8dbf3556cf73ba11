"""The Plans tab's sentences: what is in the way of a plan, and what looks unmeant."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.files.series.reading import Reading
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.ui.editors.wording import spelt_out
from chped_gui.ui.plans.planning import Planning
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.trials import WhatIfs
from chped_gui.ui.plans.wording import why_no_plan
from chped_gui.ui.series.choice_form import caption_of
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Notice


class Advice(Notice):
    """The one line under the pages. A caution that has been read gives its room back to the charts."""

    item_wanted = Signal(str, object)
    comparison_wanted = Signal()

    def __init__(self, source: SeriesSource, planning: Planning, trials: WhatIfs) -> None:
        super().__init__()
        self._source, self._planning, self._trials = source, planning, trials
        self._read: set[str] = set()
        source.document.replaced.connect(self._forget)

    def follow(self) -> None:
        imported, planning, document = self._source.imported, self._planning, self._source.document
        need, planned = imported.reading.problem, planning.current
        if need is not None:
            tone: Tone = "warning" if isinstance(need, ChoiceNeededError) else "bad"
            self.say(problem_text(imported.reading, imported.files), tone, self._remedy(need))
        elif errors := document.errors:
            show = partial(self.item_wanted.emit, errors[0].section, errors[0].index)
            self.say(f"The case must be corrected first. {spelt_out(errors[0])}", "bad", ("Show it", show))
        elif planned and planned.plan.reason and not planning.worker.is_running:
            self.say(why_no_plan(planned.plan))
        elif planning.note and not planned:
            self.say(planning.note, "warning")
        else:
            warnings = [text for text in cautions(imported.reading, document.case) if text not in self._read]
            pinned = self._trials.against_pinned
            text = "\n".join(filter(None, (*warnings, pinned, *(planned.plan.notes if planned else ()))))
            if warnings:
                self.say(text, "warning", ("Dismiss", partial(self._dismiss, warnings)))
            elif pinned:
                self.say(text, "accent", ("See both", self.comparison_wanted.emit))
            else:
                self.say(text, "muted")

    def _dismiss(self, warnings: list[str]) -> None:
        # Only what the line had room for has been read.
        self._read.update([text for text in warnings if text in self.text()] or warnings[:1])
        self.follow()

    def _forget(self) -> None:
        self._read.clear()

    def _remedy(self, need: InputError) -> tuple[str, Callable[[], object]] | None:
        """A button for the likeliest answer, where there is one, or else for the way back."""
        source, imported = self._source, self._source.imported
        if isinstance(need, ChoiceNeededError):
            if need.topic == "timezone" and need.options:
                return f"Use {need.options[0]}", partial(source.choose, timezone=need.options[0])
            first_day = imported.choices.first_day or (imported.reading.days and imported.reading.days[0])
            if need.day_before and first_day and need.day_before >= first_day:
                return f"End on {need.day_before}", partial(source.choose, last_day=need.day_before)
        return ("Keep the earlier series", source.give_up) if source.document.case.timetable else None


def problem_text(reading: Reading, files: list[str]) -> str:
    """With the control that answers it, and files by their names as the list beside it shows them."""
    need = reading.problem
    if isinstance(need, ChoiceNeededError):
        captions = " or ".join(f"“{caption_of(topic, reading)}”" for topic in (need.topic, *need.also))
        text = need.worded(f"under {captions}", most=4)
    else:
        text = str(need or "")
    for file in files:
        text = text.replace(file, Path(file).name)
    return text


def cautions(reading: Reading, case: Case) -> list[str]:
    idle = "price" in reading.parts and not (case.market.buy_mw or case.market.sell_mw)
    idle = idle and not {"market.buy_mw", "market.sell_mw"} & {
        *reading.parts,
        *(r.set for r in case.calendar),
    }
    found = [
        f"{note.text} See “{caption_of(note.topic, reading)}”." if note.topic else note.text
        for note in reading.notes
        if note.kind == "warning"
    ]
    return found + ["The price has no effect until the plant's market allows buying or selling."] * idle
