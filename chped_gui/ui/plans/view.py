"""The Plans tab. It hands the document's timetable and plan to its pages, and passes commands on."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent, QKeySequence, QShowEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QStackedWidget, QTabWidget

from chped_gui.files.atomic import write_bytes
from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.files.results.plan_names import days_text
from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.model.errors import InputError
from chped_gui.operations.corrections import first_difference, is_order
from chped_gui.operations.period_inputs import PeriodInputs, have_same_periods
from chped_gui.operations.rolling import shift_of
from chped_gui.planning.plan import PlanProgress
from chped_gui.plant.case import Case
from chped_gui.ui.document import Document
from chped_gui.ui.plans.advice import Advice
from chped_gui.ui.plans.alerts import Alerts
from chped_gui.ui.plans.closing import ClosingPlot
from chped_gui.ui.plans.commands import Commands
from chped_gui.ui.plans.pages.charts import ChartsPage
from chped_gui.ui.plans.pages.compare import ComparePage
from chped_gui.ui.plans.pages.heat_costs import HeatCostPage
from chped_gui.ui.plans.pages.page import Page, PageContent
from chped_gui.ui.plans.pages.sums import SumsPage
from chped_gui.ui.plans.pages.sweep import SweepPage
from chped_gui.ui.plans.pages.table import TablePage
from chped_gui.ui.plans.planning import Limits, Planned, Planning
from chped_gui.ui.plans.series_panel import SeriesPanel
from chped_gui.ui.plans.source import SeriesSource
from chped_gui.ui.plans.summary import Summary
from chped_gui.ui.plans.trials import QUICK_S, WhatIfs
from chped_gui.ui.plans.welcome import Welcome
from chped_gui.ui.plans.wording import figures_in_use
from chped_gui.ui.series.excerpt import Excerpt
from chped_gui.ui.sheets.day_sheet import day_sheet
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder, row, splitter
from chped_gui.ui.widgets.tab import CSV, XLSX, View
from chped_gui.ui.writer import Writer

_SERIES_FILES = "*.csv *.xlsx *.xls *.ods *.txt *.tsv *.xml *.json"


class PlansView(View):
    subject = "plan"
    report = "The day's sheet"
    opens = "*.xls *.ods *.tsv *.xml"
    command_wanted = Signal(object)
    """Asks the window to call this once open edits are entered and the case is valid."""

    def __init__(self, document: Document, writer: Writer) -> None:
        super().__init__(document, writer)
        self.source, self.planning = SeriesSource(document, self), Planning(document, self)
        self.trials = WhatIfs(self.planning, self)
        self.series_panel = SeriesPanel(self.source)
        self.in_use, self.closing = Label(tone="muted", wrap=True), ClosingPlot()
        self.summary, self.advice = Summary(), Advice(self.source, self.planning, self.trials)
        self.alerts = Alerts(document, self.source)
        self.welcome, self.excerpt = Welcome(), Excerpt()
        self.charts_page, self.table_page = ChartsPage(document, self.trials), TablePage(document)
        self.heat_page, self.sums_page = HeatCostPage(), SumsPage()
        self.compare_page, self.sweep_page = ComparePage(self.trials), SweepPage()
        self.charts = self.charts_page.charts
        self.pages: dict[str, Page] = {
            "Charts": self.charts_page,
            "Table": self.table_page,
            "Sums": self.sums_page,
            "Heat cost": self.heat_page,
            "Compare": self.compare_page,
            "Sweep": self.sweep_page,
        }
        self.tabs = QTabWidget(documentMode=True)
        self.commands = Commands(self.source, self.planning, self.trials, self)
        self.shown = PageContent()
        self._read = self.source.imported
        self._period = 0
        self._run_when_read = False
        self._closed: Planned | None = None
        self._history: Sequence[PlanProgress] = ()
        self._workers = self.planning.worker, self.trials.what_if_worker, self.sweep_page.worker
        self.setAcceptDrops(True)
        self._lay_out()
        self._connect()
        self._follow()

    @property
    def is_running(self) -> bool:
        return any(worker.is_running for worker in self._workers)

    @property
    def current(self) -> Planned | None:
        """The plan, unless the case has changed since."""
        return None if self.source.is_in_question else self.planning.current

    def commit(self) -> bool:
        return self.series_panel.form.commit()

    def run(self) -> None:
        self._run_when_read = self.source.is_changing
        if self.source.is_changing:
            return
        if self.source.series is not None:
            self.source.check_files()
            self._history = ()
            self.closing.show_history((), "")
            self.planning.run(self._limits())
        elif isinstance(need := self.source.imported.reading.problem, ChoiceNeededError):
            self.series_panel.form.controls[need.topic].setFocus()
        elif need is None:
            self.failed.emit("A plan needs a series of demands or prices. Drop a file here, or open one.")

    def stop(self) -> None:
        self._run_when_read = False
        for worker in self._workers:
            worker.stop()

    def shutdown(self) -> None:
        for part in (self.planning, self.trials, self.sweep_page.worker, self.heat_page.worker, self.source):
            part.shutdown()

    def take_files(self, paths: Sequence[Path]) -> bool:
        self.source.open(paths, may_be_case=len(paths) == 1)
        return True

    def load_series(self, paths: Sequence[str | Path]) -> None:
        if paths:
            self.source.open(paths)

    def ask_for_series(self) -> None:
        self.load_series(dialogs.ask_open_paths(self, "Open series", f"Series ({_SERIES_FILES})", many=True))

    def ask_for_column(self, name: str) -> None:
        """For the value of this name. It takes another file if every column at hand is in use."""
        self.series_panel.form.columns.want(name)
        reading = self.source.imported.reading
        if len(reading.candidates) <= sum(map(len, reading.parts.values())):
            self.ask_for_series()

    def paste_series(self) -> None:
        self._take_data(QGuiApplication.clipboard().mimeData())

    def show_change(self, before: Case, after: Case) -> bool:
        if before.timetable is not after.timetable or before.plan != after.plan:
            return True
        inputs, change = self.shown.inputs, first_difference(before, after)
        if inputs is None or change is None or not inputs.knows(change[0]):
            return False
        self._choose_period(change[1][0])
        if is_order(change[0]) and self.tabs.currentWidget() is not self.table_page:
            self.tabs.setCurrentWidget(self.charts_page)
        else:
            self.tabs.setCurrentWidget(self.table_page)
            self.table_page.draw()
            self.table_page.go_to(*change)
        return True

    def export_csv(self, european: bool = False) -> None:
        self._export(CSV, partial(write_plan_csv, european=european))

    def export_xlsx(self) -> None:
        self._export(XLSX, write_plan_xlsx)

    def export_report(self) -> None:
        """Of the day that the chosen period lies in."""
        planned = self._exportable()
        timetable = planned.timetable
        is_one_shift = shift_of(timetable).stop == len(timetable)
        periods = shift_of(timetable, None if is_one_shift else timetable.times[self._period].date())
        sheet = day_sheet(planned.plan, periods, datetime.now())
        days = days_text(timetable.part(periods.start, periods.stop))
        self.export({".pdf": "PDF"}, partial(write_bytes, data=sheet), f"sheet {days}")

    def showEvent(self, event: QShowEvent) -> None:
        self.source.check_files()  # A network drive may not tell of its changes.

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if event.mimeData().hasText() and not event.mimeData().hasUrls():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self._take_data(event.mimeData())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_series()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        self.tabs.setCornerWidget(self.commands)
        self._stack = QStackedWidget()
        for widget in (self.welcome, self.excerpt, self.tabs):
            self._stack.addWidget(widget)
        # Or the widest page would set the least size of the window.
        self._stack.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._stack.setMinimumWidth(36 * self.fontMetrics().height())
        self.in_use.setContentsMargins(6, 4, 6, 4)
        self.closing.hide()
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        left = column(self.series_panel, rule, self.in_use, self.closing, grow=self.series_panel)
        left.setSpacing(0)
        right = column(self.summary, self._stack, self.alerts, self.advice, grow=self._stack)
        right.setContentsMargins(0, 6, 6, 0)
        right.setSpacing(2)
        sides = splitter("schedule sides", ((holder(left), 10), (holder(right), 39)))
        # The pages have no least height of their own, so that they give way to the lines under them.
        sides.setMinimumHeight(26 * self.fontMetrics().height())
        self.setLayout(row(sides))

    def _connect(self) -> None:
        self.document.replaced.connect(self._forget)
        for signal in (self.planning.changed, self.trials.changed, self.planning.worker.running_changed):
            signal.connect(self._follow)
        self.source.changed.connect(self._series_changed)
        self.source.failed.connect(self._fail)
        for worker in (*self._workers, self.trials.free_worker, self.planning.restorer):
            worker.failed.connect(self._fail)
        for worker in self._workers:
            worker.running_changed.connect(self.running_changed)
        self.planning.worker.progressed.connect(self._show_progress)
        self.planning.ran.connect(self._show_end)
        for page in self.pages.values():
            page.period_chosen.connect(self._choose_period)
        self.charts_page.ordered.connect(self._run_if_quick)
        self.sweep_page.start_wanted.connect(partial(self.command_wanted.emit, self._sweep))
        self.alerts.state_wanted.connect(self.commands.enter_state)
        self.advice.item_wanted.connect(self.item_wanted)
        self.advice.comparison_wanted.connect(self._compare)
        self.commands.wanted.connect(self.command_wanted)
        self.commands.run_wanted.connect(self.run)
        self.commands.asked.connect(self._compare)
        self.commands.print.triggered.connect(partial(self._ask_for, self.export_report))
        self.series_panel.open_button.clicked.connect(self.ask_for_series)
        self.welcome.open_button.clicked.connect(self.ask_for_series)
        self.series_panel.paste_button.clicked.connect(self.paste_series)

    def _ask_for(self, command: Callable[[], object], _: bool = False) -> None:
        self.command_wanted.emit(command)

    def _limits(self) -> Limits:
        self.trials.limits = Limits(*self.series_panel.limits())
        return self.trials.limits

    def _sweep(self) -> None:
        self.sweep_page.start(self.document.case, self._limits())

    def _compare(self) -> None:
        self.tabs.setCurrentWidget(self.compare_page)
        if self.trials.question and self.current is None and not self.planning.worker.is_running:
            self.run()

    def _run_if_quick(self) -> None:
        planned = self.shown.planned
        if planned and planned.plan.seconds <= QUICK_S and not self.document.errors:
            self.run()

    def _take_data(self, data: QMimeData | None) -> None:
        paths = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if paths:
            self.load_series(paths)
        else:
            self.source.paste(data.text() if data else "")

    def _export(self, kinds: dict[str, str], write: Callable[..., object]) -> None:
        planned = self._exportable()
        write = partial(write, plan=planned.plan)
        self.export(kinds, write, f"plan {days_text(planned.timetable)}")

    def _exportable(self) -> Planned:
        planned = self.current
        if planned is None and self.shown.planned is not None:
            raise InputError("The plan is out of date. Run again (F5), then export.")
        if planned is None or planned.chart is None:
            raise InputError("There is no plan to export. Run (F5) until there is one.")
        return planned

    def _forget(self) -> None:
        self._run_when_read, self._period = False, 0
        self.trials.forget()
        self.sweep_page.forget()
        self._closed = None
        self.charts.wanted.clear()
        self.tabs.setCurrentIndex(0)

    def _fail(self, message: str) -> None:
        self._run_when_read = False
        self.failed.emit(message)

    def _series_changed(self) -> None:
        imported = self.source.imported
        if self.source.is_changing:
            self.setCursor(Qt.CursorShape.BusyCursor)
        else:
            self.unsetCursor()
        if imported.reading.problem and not self.source.is_reading:
            self.excerpt.show_problem(imported.sheets, imported.reading.problem)
        self._follow()
        if self._run_when_read and not self.source.is_changing:
            self.run()

    def _show_progress(self, history: Sequence[PlanProgress]) -> None:
        self._history = history
        self.summary.show_progress(history[-1], self.document.case.currency)
        self.closing.show_history(history, self.document.case.currency)

    def _show_end(self, planned: Planned) -> None:
        plan = planned.plan
        end = PlanProgress(fraction=1, seconds=plan.seconds, cost=plan.cost, lower_bound=plan.lower_bound)
        self.closing.show_history((*self._history, end), planned.case.currency)
        self._closed = planned if plan.cost is not None and self.closing.has_moved else None
        self._show_closing()
        if plan.first_short is not None:
            self._choose_period(plan.first_short)

    def _show_closing(self) -> None:
        """While planning, and then, if it shows anything, for as long as that plan stands."""
        stands = self._closed is not None and self._closed is self.current
        self.closing.setVisible(self.planning.worker.is_running or stands)

    def _choose_period(self, index: int) -> None:
        self._period = index
        self._show()

    def _follow(self) -> None:
        if not self.source.is_in_step:
            return
        self._show()
        inputs = self.shown.inputs
        self._stack.setCurrentWidget(
            self.tabs if inputs else self.excerpt if self.source.is_in_question else self.welcome
        )
        self.in_use.say(figures_in_use(inputs) if inputs else "")
        if self.planning.worker.is_running:
            progress = self._history[-1] if self._history else PlanProgress(fraction=0, seconds=0)
            self.summary.show_progress(progress, self.document.case.currency)
        else:
            self.summary.show_state(self.source, self.planning, self.shown)
        self.alerts.follow(inputs, self.planning.planned)
        self.advice.follow()
        self._show_closing()

    def _show(self) -> None:
        case, series, planned = self.document.case, self.source.series, self.planning.planned
        inputs = self.shown.inputs
        if series is None:
            inputs = None
        elif inputs is None or inputs.case is not case or self._read is not self.source.imported:
            if inputs and not have_same_periods(inputs.timetable, series):
                self._period = 0
            self._read = self.source.imported
            inputs = PeriodInputs(case, series, self.source.imported.reading.filled)
        if not (series and planned and planned.chart and have_same_periods(planned.timetable, series)):
            planned = None
        self._period = min(max(self._period, 0), len(series) - 1) if series else 0
        first_short = self.current.plan.first_short if self.current else None
        self.shown = PageContent(
            inputs, planned, planned not in (None, self.current), self._period, first_short
        )
        self.commands.follow(self.shown)
        for page in self.pages.values():
            page.follow(self.shown)
