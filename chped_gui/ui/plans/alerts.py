"""What must not pass unnoticed. The lines stand under the pages, where they move no control."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from chped_gui.model.errors import InputError
from chped_gui.operations.corrections import is_before
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.operations.rolling import edge_at, state_of
from chped_gui.ui.document import Document
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.wording import figure, time_name
from chped_gui.ui.widgets.labels import Notice, dismiss_button
from chped_gui.ui.widgets.layouts import column


class Alerts(QWidget):
    state_wanted = Signal(object, int)
    """Asks for the form of states: carried over from this plan after so many periods, or None and 0."""

    def __init__(self, document: Document, source: SeriesSource) -> None:
        super().__init__()
        self._document, self._source = document, source
        self.on_disk, self.state, self.constant = Notice(), Notice(), Notice()
        self.seen_button = dismiss_button()
        self.seen_button.clicked.connect(self._accept_constants)
        if layout := self.constant.layout():
            layout.addWidget(self.seen_button)
        self._inputs: PeriodInputs | None = None
        self._seen: dict[str, float] = {}
        self._earlier: Planned | None = None
        lines = column(self.on_disk, self.state, self.constant)
        lines.setSpacing(2)
        self.setLayout(lines)
        document.replaced.connect(self._forget)

    def follow(self, inputs: PeriodInputs | None, planned: Planned | None) -> None:
        self._inputs = inputs
        names = ", ".join(Path(path).name for path in self._source.changed_on_disk)
        text = f"Changed on disk: {names}. The old values are still in use; reloading keeps your corrections."
        self.on_disk.say(text * bool(names), "warning", ("Reload", self._source.reload))
        self._check_state(planned)
        self._check_constants()

    def _forget(self) -> None:
        self._seen, self._earlier = {}, None

    def _check_state(self, planned: Planned | None) -> None:
        """Other days may be loaded without rolling on, and would then start from the old levels."""
        inputs, begins = self._inputs, self._source.linked.origin.begins
        if inputs is None or self._source.is_changing:
            self.state.clear()
            return
        start = inputs.timetable.times[0]
        if planned and _periods_until(planned, start):
            self._earlier = planned
        earlier = self._earlier
        end = _periods_until(earlier, start) if earlier else 0
        if (
            earlier
            and end
            and state_of(earlier.case) == state_of(inputs.case)
            and not _is_same(begins, start)
        ):
            begins = begins or earlier.timetable.times[0]
            offer = "Carry over from the last plan…", partial(self.state_wanted.emit, earlier, end)
        elif begins and not _is_same(begins, start):
            offer = "Enter them…", partial(self.state_wanted.emit, None, 0)
        else:
            self.state.clear()
            return
        text = (
            f"The levels and states are those of {time_name(begins)}, but the plan starts {time_name(start)}."
        )
        self.state.say(text, "warning", offer)

    def _check_constants(self) -> None:
        inputs = self._inputs
        now = inputs.constants if inputs else {}
        self._seen = {name: self._seen.get(name, value) for name, value in now.items()}
        name = next((name for name, value in now.items() if value != self._seen[name]), None)
        if inputs is None or name is None:
            self.constant.clear()
            return
        varying, currency = inputs.names[name], inputs.case.currency
        was, new = (figure(value, varying.info, currency) for value in (self._seen[name], now[name]))
        text = (
            f"{varying.label} was changed from {was} to {new}. The series has none, so every period uses it."
        )
        self.constant.say(
            text, "warning", (f"Back to {was}".replace("&", "&&"), partial(self._put_back, name))
        )

    def _put_back(self, name: str) -> None:
        assert self._inputs is not None
        varying = self._inputs.names[name]
        section, position, record = varying.item
        record = replace(record, **{varying.info.key: self._seen[name]})
        self._document.edit(
            f"Put back {varying.label}", self._document.case.with_record(section, position, record)
        )

    def _accept_constants(self) -> None:
        now = self._inputs.constants if self._inputs else {}
        name = next((name for name, value in now.items() if value != self._seen[name]), None)
        self._seen.pop(name or "", None)
        self._check_constants()


def _is_same(first: datetime | None, second: datetime) -> bool:
    return first is not None and not (is_before(first, second) or is_before(second, first))


def _periods_until(planned: Planned, time: datetime) -> int:
    """0 unless the plan begins earlier and reaches this time."""
    if planned.chart is None or not is_before(planned.timetable.times[0], time):
        return 0
    try:
        return edge_at(planned.timetable, time)
    except InputError:
        return 0
