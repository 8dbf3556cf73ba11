"""The Results tab: some past days, and either their review or a backtest on them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QDate, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QDateEdit, QMenu, QSizePolicy, QTabBar, QTabWidget

from chped_gui.files.tables.cells import Cell
from chped_gui.logbook.clock import Clock
from chped_gui.logbook.past import SPANS, SpanName, days_of, timetable_of
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.ui.charts.headline import Headline
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.plans.doubts import with_remedy
from chped_gui.ui.results.answer import Answer
from chped_gui.ui.results.backtest import backtest_answer
from chped_gui.ui.results.review import review_answer
from chped_gui.ui.today.bid_pages import FORMS
from chped_gui.ui.today.keeper import Keeper
from chped_gui.ui.today.page import Paragraphs
from chped_gui.ui.today.steps import StepButton
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, holder, row, tick_box
from chped_gui.ui.widgets.menus import menu_button
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.reports import Report
from chped_gui.ui.widgets.tab import View
from chped_gui.ui.widgets.wording import day_name
from chped_gui.ui.worker import Worker
from chped_gui.ui.writer import Writer

_TYPING_S = 0.4
_FILL, _ADD = "fill the gap (--fill).", "add what is lacking on Today."
_INVITATION = "Run (F5) lives through these days again: each morning it bids on what was known then."


class ResultsView(View):
    """A review follows the days by itself. A backtest takes a while, and waits for Run."""

    plans_wanted = Signal()
    fetch_wanted = Signal()

    exports = "Days"

    def __init__(self, keeper: Keeper, writer: Writer) -> None:
        super().__init__(keeper.document, writer)
        self.keeper, self.worker = keeper, Worker(self)
        self.answer: Answer | None = None
        self.headline, self.chart = Headline(), Timeline("Results", is_draggable=False)
        self.kind, self.tables, self.notes = QTabBar(drawBase=False), QTabWidget(), Paragraphs("muted")
        self.reports = [Report("Totals"), Report("Days")]
        self.spans = {span: StepButton(span) for span in SPANS}
        self.first, self.last = QDateEdit(), QDateEdit()
        self.form, self.heat = QComboBox(), tick_box("Forecast the heat", True, "Else it is taken as known")
        self.plans_button = button("Open in Plans", self._plan_these_days, "Plan these days with hindsight")
        self.logbook_button = menu_button("From the logbook", "Plan past days as they were", self._list_spans)
        """For the Plans tab's tools."""
        self._span: SpanName | None = SPANS[0]
        self._asked: object = None
        self._kept: dict[bool, tuple[object, Answer]] = {}
        self._problem, self._progress = "", (0.0, "")
        self._lay_out()
        self._connect()

    @property
    def applies(self) -> bool:
        return self.keeper.version is not None

    @property
    def is_running(self) -> bool:
        return self.worker.is_running

    @property
    def is_backtest(self) -> bool:
        return self.kind.currentIndex() == 1

    @property
    def days(self) -> tuple[date, date]:
        first, last = (date(*edit.date().getDate()) for edit in (self.first, self.last))
        return first, last

    def choose(self, span: SpanName) -> None:
        self._span = span
        self.follow()

    def run(self, delay_s: float = 0.0) -> None:
        opened, days = self.keeper.opener(), self.days
        backtest = partial(
            backtest_answer,
            form=FORMS[self.form.currentText()],
            heat="forecast" if self.heat.isChecked() else "known",
        )
        answer = backtest if self.is_backtest else review_answer
        self.answer, self._problem, self._progress = None, "", (0.0, "Reading the logbook…")
        self.worker.start(lambda report, stop: answer(opened(), *days, report, stop), delay_s)
        self._show()

    def stop(self) -> None:
        self.worker.stop()

    def shutdown(self) -> None:
        self.hide()
        self.worker.shutdown()

    def table(self) -> Sequence[Sequence[Cell]]:
        if self.answer is None:
            raise InputError("There is nothing to export yet. Run (F5) works it out.")
        return self.answer.rows

    def showEvent(self, event: QShowEvent) -> None:
        self.follow()

    def follow(self) -> None:
        """Catch up with the days, the plant and the logbook."""
        if not (self.isVisible() and self.applies):
            return
        for edit, day in zip(
            (self.first, self.last), self._days_of(self._span) if self._span else (), strict=False
        ):
            edit.blockSignals(True)
            edit.setDate(QDate(day.year, day.month, day.day))
            edit.blockSignals(False)
        settings = (self.form.currentIndex(), self.heat.isChecked()) if self.is_backtest else None
        asked = self.days, settings, replace(self.document.case, timetable=None, plan=""), self.keeper.version
        if asked != self._asked:
            self.worker.discard()
            kept = self._kept.get(self.is_backtest)
            self._asked, self._problem = asked, ""
            self.answer = kept[1] if kept and kept[0] == asked else None
            if not (self.answer or self.is_backtest or self.document.errors):
                self.run(0.0 if self._span else _TYPING_S)
        self._show()

    def _lay_out(self) -> None:
        for title in ("Planned and actual", "Backtest"):
            self.kind.addTab(title)
        self.form.addItems(list(FORMS))
        names = {self.form: "Form of the bids", self.first: "First day", self.last: "Last day"}
        for control, name in names.items():
            control.setAccessibleName(name)
        for edit in (self.first, self.last):
            edit.setCalendarPopup(True)
            edit.setDisplayFormat("yyyy-MM-dd")
        for span, each in self.spans.items():
            each.setCheckable(True)
            each.clicked.connect(lambda _=False, span=span: self.choose(span))
        for report in self.reports:
            report.title.hide()
            self.tables.addTab(report, report.title.text())
        days = row(*self.spans.values(), self.first, Label("to"), self.last)
        controls = row(self.kind, days, None, self.form, self.heat, self.plans_button)
        controls.setSpacing(14)
        self._side = holder(column(self.tables, self.notes, grow=self.tables))
        self._side.setFixedWidth(35 * self.fontMetrics().height())
        middle = row(self.chart, self._side, grow=self.chart)
        body = holder(column(self.headline, controls, middle, grow=middle))
        body.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setLayout(layout := column(body))
        layout.setContentsMargins(6, 4, 6, 0)

    def _connect(self) -> None:
        document = self.document
        document.replaced.connect(self._forget)
        for signal in (document.changed, self.kind.currentChanged, self.form.activated, self.heat.clicked):
            signal.connect(self.follow)
        self.keeper.changed.connect(self.follow)
        for edit in (self.first, self.last):
            edit.dateChanged.connect(self._take_days)
        for signal in (self.worker.finished, self.worker.cancelled):
            signal.connect(self._take)
        self.worker.failed.connect(self._take_problem)
        self.worker.progressed.connect(self._take_progress)
        self.worker.running_changed.connect(self.running_changed)

    def _days_of(self, span: SpanName) -> tuple[date, date]:
        return days_of(span, Clock(self.document.case.zone).local(self.keeper.now()).date())

    def _forget(self) -> None:
        self.worker.discard()
        self._span, self._asked, self._kept, self.answer = SPANS[0], None, {}, None
        self.kind.setCurrentIndex(0)

    def _take_days(self) -> None:
        self._span = None
        self.follow()

    def _take(self, answer: Answer | None) -> None:
        self.answer = answer
        if answer:
            self._kept[self.is_backtest] = self._asked, answer
        self._problem = "" if answer else "Stopped"
        self._show()

    def _take_problem(self, message: str) -> None:
        message = message.replace(str(self.keeper.logbook), "The logbook")
        self._problem = message.replace(_FILL, _ADD)
        self._show()

    def _take_progress(self, progress: tuple[float, str]) -> None:
        self._progress = progress
        self._show()

    def _list_spans(self, menu: QMenu) -> None:
        for span in SPANS:
            menu.addAction(span, partial(self.command_wanted.emit, partial(self._plan, *self._days_of(span))))
        menu.addAction("Other days: choose them on Results").setEnabled(False)

    def _plan_these_days(self) -> None:
        self.command_wanted.emit(partial(self._plan, *self.days))

    def _plan(self, first: date, last: date) -> None:
        self.keeper.do("Reading…", lambda memory, _: timetable_of(memory, first, last), self._hand_over)

    def _hand_over(self, timetable: Timetable) -> None:
        self.document.edit("Take days from the logbook", replace(self.document.case, timetable=timetable))
        self.plans_wanted.emit()

    def _show(self) -> None:
        answer, headline, (first, last) = self.answer, self.headline, self.days
        days = f"{'' if first == last else f'{day_name(first)} to '}{day_name(last)} {last.year}"
        self.subject = f"{'backtest' if self.is_backtest else 'results'} {first}"
        for span, each in self.spans.items():
            each.setChecked(span == self._span)
        for control in (self.form, self.heat):
            control.setVisible(self.is_backtest)
        self.plans_button.setHidden(self.is_backtest)
        self._side.setVisible(answer is not None)
        self.chart.show_chart(answer.chart if answer else None, None)
        if answer:
            tone: Tone = "warning" if answer.warnings else "accent"
            warnings = list(answer.warnings)
            if answer.lacks_readings:
                warnings[0] = self._with_fetch(warnings[0])
            headline.say(f"{answer.caption}, {days}", answer.figure, tone, warnings)
            headline.show_figures(answer.figures)
            self._show_tables(answer)
        elif self.is_running:
            headline.say(days, "Working…", "accent")
            headline.fraction = self._progress[0]
        elif self._problem in ("", "Stopped"):
            headline.say(days, self._problem or "Not run yet", "muted")
        else:
            problem = with_remedy(Message(self._problem), self.field_wanted.emit)
            if self._problem.endswith(_ADD):
                problem = self._with_fetch(problem)
            headline.say(days, "No result", "bad", [problem])
        waiting = self._progress[1] if self.is_running else _INVITATION if self.is_backtest else " "
        self.chart.show_note("" if answer else waiting)

    def _with_fetch(self, message: Message) -> Message:
        """What is lacking may be waiting at the plant's sources."""
        if not self.document.case.sources:
            return message
        return message._replace(action=("Fetch", self.fetch_wanted.emit))

    def _show_tables(self, answer: Answer) -> None:
        self.notes.tell(answer.notes)
        for place in range(len(self.reports)):
            self.tables.setTabVisible(place, place < len(answer.tables))
        for place, (title, columns, rows) in enumerate(answer.tables):
            self.tables.setTabText(place, title)
            self.reports[place].show_rows(columns, rows)
