"""A dropped file's one question: what was read, beside the plant's own range. The next such is just added."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QStackedWidget

from chped_gui.files.logbook import actions
from chped_gui.files.logbook.dropping import DroppedFile, read_dropped
from chped_gui.files.logbook.importing import Import
from chped_gui.files.series.choices import NO_COLUMN, Choices
from chped_gui.files.series.formats.opening import open_sheets
from chped_gui.files.series.linking import is_case_file
from chped_gui.files.series.merging import ImportedSeries
from chped_gui.logbook.memory import Memory
from chped_gui.model.words import counted
from chped_gui.ui.charts.data import ChartData
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.series.choice_boxes import choice_box, fill_box
from chped_gui.ui.series.choice_form import ChoiceForm
from chped_gui.ui.series.question import FileQuestion
from chped_gui.ui.series.source import SeriesReader
from chped_gui.ui.today.drawing import import_chart, label_of
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs, StepPage
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, row, tick_box
from chped_gui.ui.worker import Worker

_MOST_SPARE = 30


class Inbox(SeriesReader):
    """The files that wait to be added, of which the first is being read."""

    case_found = Signal(str)
    added = Signal(str)

    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper.document, keeper)
        self._keeper = keeper
        self.paths: list[Path] = []
        self.file: DroppedFile | None = None
        self.chart: ChartData | None = None
        self.lines: list[str] = []
        self._kinds: dict[str, bool] = {}
        self._is_adding = False
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(self._fail)
        keeper.changed.connect(self._go_on)

    @property
    def imported(self) -> ImportedSeries:
        return self.file.imported if self.file else ImportedSeries()

    @property
    def is_reading(self) -> bool:
        return self.worker.is_running

    def without_column(self, role: str) -> str:
        return "Not in this file"

    def open(self, paths: Sequence[Path]) -> None:
        is_idle = not self.paths
        self.paths += paths
        if is_idle:
            self._read(Choices())

    def choose(self, **changes: Any) -> None:
        self._read(replace(self.imported.choices, **changes))

    def declare(self, **kinds: bool) -> None:
        """Say whether it holds a `forecast`, or `readings` at their stamps."""
        self._kinds |= kinds
        self.choose()

    def give_up(self) -> None:
        """Go on to the next file."""
        self.paths, self.file, self._kinds = self.paths[1:], None, {}
        self._read(Choices())

    def clear(self) -> None:
        self.paths, self._is_adding = [], False
        self.give_up()

    def add(self) -> None:
        if self.file and (found := self.file.found) and not self.is_reading:
            self.file, self._is_adding = None, True
            self._keeper.do("Adding…", lambda memory, _: actions.add(memory, [found])[0], self._tell_added)
            self.changed.emit()

    def _tell_added(self, found: Import) -> None:
        new, changed = (sum(getattr(a, key) for a in found.additions) for key in ("new", "changed"))
        self.added.emit(f"Added {found.source}: {counted(new, 'new value')}, {changed:,} changed.")

    def _go_on(self) -> None:
        """The next file is held against the logbook with the last one in it."""
        if self._is_adding and not self._keeper.doing:
            self._is_adding = False
            self.give_up()

    def _read(self, choices: Choices) -> None:
        self.worker.discard()
        if self.paths:
            path, sheets, opened, kinds = (
                self.paths[0],
                self.imported.sheets,
                self._keeper.opener(),
                {**self._kinds},
            )

            def job(*_: object) -> tuple[DroppedFile, ChartData | None, list[str]] | None:
                if not sheets and is_case_file(str(path)):
                    return None
                memory = opened()
                file = read_dropped(memory, sheets or open_sheets([path]), choices, **kinds)
                if file.found is None:
                    return file, None, []
                return file, import_chart(memory, file.found), _lines(memory, file.found)

            self.worker.start(job)
        self.changed.emit()

    def _take(self, answer: tuple[DroppedFile, ChartData | None, list[str]] | None) -> None:
        if answer is None:
            path = self.paths[0]
            self.give_up()
            self.case_found.emit(str(path))
            return
        is_first = self.file is None
        self.file, self.chart, self.lines = answer
        if is_first and self.file.is_familiar:
            self.add()
        self.changed.emit()

    def _fail(self, message: str) -> None:
        self.give_up()
        self.failed.emit(message)


def _lines(memory: Memory, found: Import) -> list[str]:
    return [each.text.replace(each.name, label_of(memory, each.name), 1) for each in found.additions]


class FilePage(StepPage):
    def __init__(self, keeper: Keeper) -> None:
        super().__init__(keeper)
        self.inbox = inbox = Inbox(keeper)
        self.form, self.question = ChoiceForm(inbox), FileQuestion(inbox)
        self.chart = Timeline("What the file holds", is_draggable=False)
        self.picture = self._stack = QStackedWidget()
        self._stack.addWidget(self.question)
        self._stack.addWidget(self.chart)
        self.warnings, self.news = Paragraphs("warning"), Paragraphs("muted")
        self.forecast = tick_box("These are forecasts", False, "An actual value always wins over a forecast")
        self.readings = tick_box("Levels are readings at their times", False, "Else: at each period's end")
        self.forecast.clicked.connect(lambda on: inbox.declare(forecast=on))
        self.readings.clicked.connect(lambda on: inbox.declare(readings=on))
        self.add_button = self.command("Add to the logbook", self._add, is_main=True)
        self.leave_button = button("Leave it out", inbox.give_up)
        below = row(self.add_button, self.leave_button, None)
        self.meters: dict[str, QComboBox] = {}
        """For each column that nothing uses, by its header, the meter that it may be."""
        self._spare = QFormLayout(rowWrapPolicy=QFormLayout.RowWrapPolicy.WrapLongRows)
        self.lay_out(
            self.warnings, self._spare, self.form, self.forecast, self.readings, self.news, below=below
        )
        inbox.changed.connect(self._show)

    def forget(self) -> None:
        self.inbox.clear()

    def _add(self) -> None:
        if self.form.commit():
            self.inbox.add()

    def _ask_about_spare_columns(self, file: DroppedFile) -> None:
        while self._spare.rowCount():
            self._spare.removeRow(0)
        reading, self.meters = file.imported.reading, {}
        used = [candidate for own in reading.parts.values() for candidate in own]
        free = [(label, name) for name, label in file.meters.items() if name not in reading.parts]
        for spare in [each for each in reading.candidates if each not in used and free][:_MOST_SPARE]:
            box = self.meters[spare.column.header] = choice_box(f"The meter in {spare.column.header}")
            fill_box(box, [("Not used", None), *free], None, asked=False)
            pick = partial(self._pick, box, spare.full_name)
            box.activated.connect(pick)
            self._spare.addRow(Label(spare.column.header[:24]), box)

    def _pick(self, box: QComboBox, column: str, _: int) -> None:
        """A file of meters has no column for a power demand, unless that is chosen too."""
        if name := box.currentData():
            self.inbox.choose(columns={"power_demand": NO_COLUMN, **self.inbox.imported.pinned, name: column})

    def _show(self) -> None:
        inbox = self.inbox
        found = inbox.file.found if inbox.file else None
        self.add_button.setEnabled(found is not None and not inbox.is_reading)
        if inbox.file is None or inbox.is_reading:
            return
        self.title.say(inbox.paths[0].name[:80])
        self._stack.setCurrentWidget(self.chart if found else self.question)
        self.chart.show_chart(inbox.chart, None)
        self._ask_about_spare_columns(inbox.file)
        self.warnings.tell(found.warnings if found else [])
        self.news.tell(
            [*inbox.lines, *(n.text for n in inbox.imported.reading.notes if n.kind == "note")], "\n\n"
        )
        self.forecast.setChecked(bool(found and found.details["forecast"]))
        self.readings.setChecked(bool(found and found.details["readings"]))
        self.readings.setVisible(bool(found and any(a.name.endswith("level_mwh") for a in found.additions)))
