"""The Plans tab. It hands the document's timetable and plan to its pages, and passes commands on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QTabWidget, QToolButton

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.operations.corrections import first_difference
from chped_gui.operations.period_inputs import PeriodInputs, have_same_periods
from chped_gui.planning.plan import PlanProgress
from chped_gui.plant.case import Case
from chped_gui.ui.alternatives.page import AlternativesPage
from chped_gui.ui.charts.headline import Headline
from chped_gui.ui.charts.instructing import DRAG_HINT
from chped_gui.ui.document import Document
from chped_gui.ui.plans.doubts import doubts, input_notes, with_remedy
from chped_gui.ui.plans.exporting import comparison_export, plan_export
from chped_gui.ui.plans.instruction_cost import InstructionCost
from chped_gui.ui.plans.pages.charts import ChartsPage
from chped_gui.ui.plans.pages.heat_costs import HeatCostPage
from chped_gui.ui.plans.pages.page import Page, PageContent
from chped_gui.ui.plans.pages.sums import SumsPage
from chped_gui.ui.plans.pages.table import TablePage
from chped_gui.ui.plans.planning import Planned, Planning, question_of
from chped_gui.ui.plans.series_panel import SeriesPanel
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.welcome import Welcome
from chped_gui.ui.series.day_picker import DayPicker
from chped_gui.ui.series.question import FileQuestion
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.icons import icon
from chped_gui.ui.widgets.layouts import button, column, holder, row, splitter
from chped_gui.ui.widgets.menus import menu_button
from chped_gui.ui.widgets.messages import Message
from chped_gui.ui.widgets.tab import CSV, PDF, XLSX, View
from chped_gui.ui.widgets.wording import days_name, periods_name
from chped_gui.ui.writer import Writer

_SERIES_FILES = "*.csv *.xlsx *.xls *.ods *.txt *.tsv *.xml *.json"
_BLINK_MS = 300
"""For so long after an edit the last plan stays in its colours, since the next is nearly there."""


class PlansView(View):
    subject = "plan"
    shows_doubts = True
    opens = "*.xls *.ods *.tsv *.xml"

    def __init__(self, document: Document, writer: Writer) -> None:
        super().__init__(document, writer)
        self.source, self.planning = SeriesSource(document, self), Planning(document, self)
        self.instruction_cost = InstructionCost(self.planning, self)
        self.series_panel, self.days = SeriesPanel(self.source), DayPicker(self.source)
        self.series_button = QToolButton(
            autoRaise=True, toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon
        )
        self.headline, self.welcome, self.question = Headline(), Welcome(), FileQuestion(self.source)
        self.charts_page, self.table_page = ChartsPage(document), TablePage(document)
        self.heat_page, self.sums_page = HeatCostPage(), SumsPage()
        self.alternatives = AlternativesPage(document)
        self.charts = self.charts_page.charts
        self.pages: dict[str, Page] = {
            "Charts": self.charts_page,
            "Table": self.table_page,
            "Sums": self.sums_page,
            "Heat cost": self.heat_page,
            "Alternatives": self.alternatives,
        }
        self.tabs = QTabWidget(documentMode=True)
        self.panels_button = menu_button("Show", "Choose the charts to show", self.charts.list_panels)
        self.print_button = button("Sheet…", self._want_report)
        self.shown = PageContent()
        self._imported = self.source.imported
        self._period = 0
        self._history: Sequence[PlanProgress] = ()
        self._when_planned: Callable[[], object] | None = None
        self._blink = QTimer(self, singleShot=True, interval=_BLINK_MS)
        self.setAcceptDrops(True)
        self._lay_out()
        self._connect()
        self._follow()

    @property
    def is_running(self) -> bool:
        return self.planning.worker.is_running or (self._compares and self.alternatives.worker.is_running)

    @property
    def report(self) -> str:
        return "The board's page" if self._compares else "The day's sheet"

    @property
    def _compares(self) -> bool:
        """Whether the answer in view is a comparison, and not the plan."""
        return self.tabs.currentWidget() is self.alternatives and bool(self.document.case.alternatives)

    @property
    def current(self) -> Planned | None:
        """The plan, unless the case has changed since."""
        return None if self.source.is_in_question else self.planning.current

    def commit(self) -> bool:
        self.days.commit()
        return self.series_panel.form.commit()

    def messages(self) -> list[Message]:
        inputs, planned = self.shown.inputs, self.current
        if inputs is None or self._compares:
            return []
        found = [Message(self.planning.note, "warning")] if self.planning.note and not planned else []
        if cost := self.instruction_cost.message():
            found.append(cost)
        found += input_notes(self.source, inputs, self.field_wanted.emit)
        if planned:
            found += [
                Message(note, "accent") for note in planned.plan.notes if note not in planned.plan.warnings
            ]
        return found or ([Message(DRAG_HINT, "muted")] if self.charts.isVisibleTo(self) else [])

    def run(self) -> None:
        """Plans follow edits by themselves. This plans again: after Stop, or with other settings."""
        if self.source.is_changing:
            return
        if self.source.series is not None:
            self.source.check_files()
            if self._compares:
                self.alternatives.run()
            else:
                self._plan()
            self._show_answer()
        elif isinstance(need := self.source.imported.reading.problem, ChoiceNeededError):
            self.series_panel.form.controls.get(need.topic, self.days).setFocus()
        elif need is None:
            self.failed.emit("A plan needs a series of demands or prices. Drop a file here, or open one.")

    def stop(self) -> None:
        self._when_planned = None
        self.planning.worker.stop()
        self.alternatives.worker.stop()

    def shutdown(self) -> None:
        self.hide()  # It plans only while it is in view.
        for part in (
            self.source,
            self.planning,
            self.instruction_cost.worker,
            self.heat_page.worker,
            self.alternatives.worker,
        ):
            part.shutdown()
        self._blink.stop()

    def take_files(self, paths: Sequence[Path]) -> bool:
        self.source.open(paths, may_be_case=len(paths) == 1)
        return True

    def load_series(self, paths: Sequence[str | Path]) -> None:
        if paths:
            self.source.open(paths)

    def ask_for_series(self) -> None:
        self.load_series(dialogs.ask_open_paths(self, "Open series", f"Series ({_SERIES_FILES})", many=True))

    def ask_for_column(self, name: str) -> None:
        """Ask which column gives this value, or for another file if every column at hand is in use."""
        self._unfold()
        self.series_panel.form.columns.want(name)
        reading = self.source.imported.reading
        if len(reading.candidates) <= sum(map(len, reading.parts.values())):
            self.ask_for_series()

    def paste_series(self) -> None:
        self.source.take_data(QGuiApplication.clipboard().mimeData())

    def show_change(self, before: Case, after: Case) -> bool:
        if before.timetable is not after.timetable:
            return True
        if (before.alternatives, before.discount_rate) != (after.alternatives, after.discount_rate):
            self.tabs.setCurrentWidget(self.alternatives)
            return question_of(before) == question_of(after)
        inputs, change = self.shown.inputs, first_difference(before, after)
        if inputs is None or change is None or not inputs.knows(change[0].set):
            return False
        self._choose_period(change[1][0])
        if change[0].instruction and self.tabs.currentWidget() is not self.table_page:
            self.tabs.setCurrentWidget(self.charts_page)
        else:
            self.tabs.setCurrentWidget(self.table_page)
            self.table_page.draw()
            self.table_page.go_to(change[0].set, change[1])
        return True

    def export_csv(self, european: bool = False) -> None:
        self._export(CSV, european)

    def export_xlsx(self) -> None:
        self._export(XLSX)

    def export_report(self) -> None:
        self._export(PDF)

    def _export(self, kind: dict[str, str], european: bool = False) -> None:
        """Export the answer in view, as soon as one that is under way has come. Its doubts go with it."""
        planned, appraisal = self.current, self.alternatives.appraisal
        read = (note.text for note in self.source.imported.reading.notes if note.kind == "warning")
        warnings = (*self.document.doubts, *read)
        workers = (
            [self.alternatives.worker] if self._compares else [self.planning.worker, self.planning.restorer]
        )
        if self.source.is_changing or any(worker.is_running for worker in workers):
            self._when_planned = partial(self._export, kind, european)
        elif self._compares and appraisal:
            appraisal = replace(appraisal, warnings=(*warnings, *appraisal.warnings))
            self.export(kind, *comparison_export(kind, appraisal, european))
        elif not self._compares and planned and planned.chart:
            self.export(
                kind, *plan_export(kind, planned.plan.with_warnings(warnings), self._period, european)
            )
        else:
            self.failed.emit(f"There is no {'comparison' if self._compares else 'plan'} to export.")

    def showEvent(self, event: QShowEvent) -> None:
        self.source.check_files()  # A network drive may not tell of its changes.
        self._follow()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasText() and not event.mimeData().hasUrls():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.source.take_data(event.mimeData())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_series()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        for tool in (self.panels_button, self.print_button):
            tool.setFixedHeight(self.tabs.tabBar().sizeHint().height() - 3)
        self.tabs.setCornerWidget(holder(row(self.panels_button, self.print_button)))
        self.series_button.setText("Series")
        self.series_button.setIcon(icon("table"))
        self.series_button.setToolTip("Show the series files, and how they are read")
        self.series_button.setCheckable(True)
        self.tools = holder(row(self.series_button, self.days))
        self._stack = QStackedWidget()
        for widget in (self.welcome, self.question, self.tabs):
            self._stack.addWidget(widget)
        # Or the widest page would set the least size of the window.
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._stack.setMinimumWidth(36 * self.fontMetrics().height())
        sides = splitter("plans", ((self.series_panel, 10), (self._stack, 36)))
        body = column(self.headline, sides, grow=sides)
        body.setContentsMargins(6, 4, 6, 0)
        body.setSpacing(2)
        self.setLayout(body)

    def _connect(self) -> None:
        worker = self.planning.worker
        self.document.replaced.connect(self._forget)
        for signal in (
            self.planning.changed,
            self.source.changed,
            self.document.doubts_changed,
            self._blink.timeout,
        ):
            signal.connect(self._follow)
        for part in (self.source, self.instruction_cost.worker, self.planning.restorer):
            part.failed.connect(self._fail)
        worker.running_changed.connect(self.running_changed)
        self.alternatives.worker.running_changed.connect(self.running_changed)
        self.alternatives.changed.connect(self._show_answer)
        self.alternatives.changed.connect(self._resume)
        worker.progressed.connect(self._show_progress)
        self.instruction_cost.changed.connect(self.messages_changed)
        for page in self.pages.values():
            page.period_chosen.connect(self._choose_period)
        self.tabs.currentChanged.connect(self._follow)
        self.series_button.toggled.connect(self._follow)
        for buttons in (self.series_panel, self.welcome):
            buttons.open_button.clicked.connect(self.ask_for_series)
            buttons.paste_button.clicked.connect(self.paste_series)

    def _want_report(self) -> None:
        self.command_wanted.emit(self.export_report)

    def _unfold(self) -> None:
        self.series_button.setChecked(True)

    def _plan(self) -> None:
        self._history = ()
        self._blink.start()
        self.planning.run()

    def _forget(self) -> None:
        self._when_planned, self._period = None, 0
        self.charts.wanted.clear()
        self.series_button.setChecked(False)
        self.tabs.setCurrentIndex(0)

    def _fail(self, message: str) -> None:
        self._when_planned = None
        self._follow()
        self.failed.emit(message)

    def _show_progress(self, history: Sequence[PlanProgress]) -> None:
        self._history = history
        if not self._blink.isActive():
            self._show_answer()

    def _choose_period(self, index: int) -> None:
        self._period = index
        self._show()

    def _follow(self) -> None:
        source, planning = self.source, self.planning
        if not source.is_in_step:
            return
        can_plan = source.series is not None and not (source.is_changing or self.document.errors)
        if can_plan and planning.is_due and self.isVisible() and not self._compares:
            self._plan()
        elif not planning.worker.is_running:
            self._blink.stop()
        self._show()
        has_pages = self.shown.inputs is not None
        self._stack.setCurrentWidget(
            self.tabs if has_pages else self.question if source.is_in_question else self.welcome
        )
        self.series_panel.setVisible(source.is_in_question or self.series_button.isChecked())
        self.panels_button.setVisible(self.tabs.currentWidget() is self.charts_page)
        self.print_button.setText("Board's page…" if self._compares else "Sheet…")
        self.print_button.setToolTip(f"{self.report}, as PDF (Ctrl+P)")
        self._show_answer()
        self.running_changed.emit(self.is_running)
        self._resume()

    def _resume(self) -> None:
        """Go on with an export that has waited for its answer."""
        if command := self._when_planned:
            self._when_planned = None
            command()

    def _show_answer(self) -> None:
        headline, source, inputs, current = self.headline, self.source, self.shown.inputs, self.current
        headline.setVisible(inputs is not None or source.is_changing)
        if inputs is None:
            headline.say("Series", "Reading…", "accent")
            return
        warnings = doubts(source, inputs, self._unfold, self.field_wanted.emit)
        span = f"{days_name(inputs.timetable)}, {periods_name(inputs.timetable)}"
        is_busy = self.is_running or source.is_changing or self.planning.restorer.is_running
        if self._compares and not self.document.errors:
            self.alternatives.show_answer(headline, warnings)
        elif self.is_running and self._history and not self._blink.isActive():
            headline.show_progress(self._history, inputs.case.currency)
        elif self.document.errors:
            headline.say(span, "No plan", "bad")
        elif problem := self.planning.problem:
            headline.say(span, "No plan", "bad", [with_remedy(Message(problem), self.field_wanted.emit)])
        elif planned := current or (self.shown.planned if is_busy else None):
            own = (Message(text, "warning") for text in planned.plan.warnings)
            warnings += [with_remedy(warning, self.field_wanted.emit) for warning in own]
            headline.show_plan(planned.plan, warnings, history=planned.history)
            if is_busy:
                headline.outdate("planning…")
        else:
            headline.say(
                span, "Planning…" if is_busy or self.planning.is_due else "Stopped", "muted", warnings
            )

    def _show(self) -> None:
        case, series, planned = self.document.case, self.source.series, self.planning.planned
        inputs = self.shown.inputs
        series = series and series.on_clock(case.zone)
        if series is None:
            inputs = None
        elif inputs is None or inputs.case is not case or self._imported is not self.source.imported:
            if inputs and not have_same_periods(inputs.timetable, series):
                self._period = 0
            self._imported = self.source.imported
            inputs = PeriodInputs(case, series, self.source.imported.reading.filled)
        if not (series and planned and planned.chart and have_same_periods(planned.timetable, series)):
            planned = None
        self._period = min(max(self._period, 0), len(series) - 1) if series else 0
        first_short = self.current.plan.first_short if self.current else None
        is_stale = planned not in (None, self.current) and not self._blink.isActive()
        self.shown = PageContent(inputs, planned, is_stale, self._period, first_short)
        for page in self.pages.values():
            page.follow(self.shown)
