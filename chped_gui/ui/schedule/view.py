"""The Schedule tab. It draws the series and the plan, and passes Run, Stop and Export on."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QStackedWidget, QTabWidget

from chped_gui.equipment.demand import Demand
from chped_gui.files.results.plan_export import write_plan_csv, write_plan_xlsx
from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.schedule.plan import PlanProgress
from chped_gui.ui.document import Document
from chped_gui.ui.schedule.advice import cautions, describe, problem_text
from chped_gui.ui.schedule.chart_data import ChartData, preview_chart
from chped_gui.ui.schedule.charts import ScheduleCharts
from chped_gui.ui.schedule.excerpt import Excerpt
from chped_gui.ui.schedule.period_panel import PeriodPanel
from chped_gui.ui.schedule.planning import Planned, Planning
from chped_gui.ui.schedule.series_panel import SeriesPanel
from chped_gui.ui.schedule.source import SeriesSource
from chped_gui.ui.schedule.summary import Summary
from chped_gui.ui.schedule.welcome import Welcome
from chped_gui.ui.widgets import dialogs
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Notice
from chped_gui.ui.widgets.layouts import column, holder, row, splitter
from chped_gui.ui.widgets.tab import CSV, XLSX, View
from chped_gui.ui.writer import Writer



class ScheduleView(View):
    """Dropped files reach it through the main window, which keeps case files for itself."""

    subject = "plan"

    def __init__(self, document: Document, writer: Writer) -> None:
        super().__init__(document, writer)
        self.source, self.planning = SeriesSource(self), Planning(self)
        self.series_panel = SeriesPanel(self.source)
        self.summary, self.advice, self.failure = Summary(), Notice(), Notice(closable=True)
        self.welcome, self.charts, self.period_panel = Welcome(), ScheduleCharts(), PeriodPanel()
        self.excerpt = Excerpt()
        self.tabs = QTabWidget(documentMode=True)
        self._period = 0
        self._run_when_read = False
        self._progress = PlanProgress(fraction=0, seconds=0)
        self._preview: tuple[Timetable, Demand, ChartData] | None = None
        self.setAcceptDrops(True)
        self._lay_out()
        self._connect()
        self._follow()

    @property
    def is_running(self) -> bool:
        return self.planning.worker.is_running

    @property
    def current(self) -> Planned | None:
        """The plan, unless the case or the series has changed since."""
        planned = self.planning.planned
        return (
            planned
            if planned and (planned.case, planned.series) == (self.document.case, self.source.series)
            else None
        )

    def run(self) -> None:
        if not self.series_panel.form.commit():
            return
        self.failure.clear()
        self._run_when_read = self.source.is_reading
        if self.source.is_reading:
            return
        if self.source.series is not None:
            self._progress = PlanProgress(fraction=0, seconds=0)
            self.tabs.setCurrentIndex(0)
            self.planning.run(self.document.case, self.source.series, *self.series_panel.limits())
        elif isinstance(need := self.source.loaded.reading.problem, ChoiceNeededError):
            self.series_panel.form.controls[need.topic].setFocus()
        elif not self.source.loaded.sheets:
            self.failure.say(
                "A plan needs a series of demands or prices.", "warning", ("Open…", self.ask_for_series)
            )

    def stop(self) -> None:
        self._run_when_read = False
        self.planning.worker.stop()

    def shutdown(self) -> None:
        self.planning.worker.shutdown()
        self.source.worker.shutdown()

    def load_series(self, paths: Sequence[str | Path]) -> None:
        if paths:
            self._expect_series()
            self.source.open(paths)

    def ask_for_series(self) -> None:
        patterns = "Series (*.csv *.xlsx *.txt *.tsv)"
        self.load_series(dialogs.ask_open_paths(self, "Open series", patterns, many=True))

    def paste_series(self) -> None:
        self._take_data(QGuiApplication.clipboard().mimeData())

    def clear_series(self) -> None:
        self._run_when_read = False
        self.failure.clear()
        self.source.clear()

    def export_csv(self, european: bool = False) -> None:
        planned = self._exportable()
        self.export(CSV, partial(write_plan_csv, case=planned.case, plan=planned.plan, european=european))

    def export_xlsx(self) -> None:
        planned = self._exportable()
        self.export(XLSX, partial(write_plan_xlsx, case=planned.case, plan=planned.plan))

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
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.excerpt)
        self._pages.addWidget(self.charts)
        results = splitter("schedule results", ((self._pages, 30), (self.period_panel, 10)))
        self.tabs.addTab(results, "Charts")
        right = column(self.summary, self.failure, self.advice, self.tabs, grow=self.tabs)
        right.setContentsMargins(0, 6, 0, 0)
        right.setSpacing(3)
        self.setLayout(row(splitter("schedule sides", ((self.series_panel, 10), (holder(right), 39)))))

    def _connect(self) -> None:
        worker = self.planning.worker
        self.document.replaced.connect(self.planning.forget)
        for signal in (self.document.changed, self.planning.changed, worker.running_changed):
            signal.connect(self._follow)
        self.source.changed.connect(self._series_changed)
        self.source.failed.connect(self._fail)
        worker.failed.connect(self._fail)
        worker.progressed.connect(self._show_progress)
        worker.running_changed.connect(self.running_changed)
        self.charts.period_chosen.connect(self._choose_period)
        self.period_panel.stepped.connect(self._step_period)
        self.series_panel.open_button.clicked.connect(self.ask_for_series)
        self.welcome.open_button.clicked.connect(self.ask_for_series)
        self.series_panel.paste_button.clicked.connect(self.paste_series)

    def _take_data(self, data: QMimeData | None) -> None:
        paths = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
        if paths:
            self.load_series(paths)
        else:
            self._expect_series()
            self.source.paste(data.text() if data else "")

    def _expect_series(self) -> None:
        self.failure.clear()
        self.tabs.setCurrentIndex(0)

    def _exportable(self) -> Planned:
        planned = self.current
        if planned is None and self.planning.planned is not None:
            raise InputError("The plan is out of date. Run again (F5), then export.")
        if planned is None or not planned.plan.periods:
            raise InputError("There is no plan to export. Run (F5) until there is one.")
        return planned

    def _fail(self, message: str) -> None:
        self._run_when_read = False
        self.failure.say(message)

    def _series_changed(self) -> None:
        loaded = self.source.loaded
        if self.source.is_reading:
            self.setCursor(Qt.CursorShape.BusyCursor)
        else:
            self.unsetCursor()
        if loaded.reading.problem and not self.source.is_reading:
            self.excerpt.show_problem(loaded.sheets, loaded.reading.problem)
        self._follow()
        if self._run_when_read and not self.source.is_reading:
            self.run()

    def _show_progress(self, progress: PlanProgress) -> None:
        self._progress = progress
        self.summary.show_progress(progress, self.document.case.currency)

    def _choose_period(self, index: int) -> None:
        self._period = index
        self._draw()

    def _step_period(self, step: int) -> None:
        self._choose_period(self._period + step)

    def _follow(self) -> None:
        if self.failure.tone != "bad":
            self.failure.clear()
        self._summarise()
        self._advise()
        self._draw()

    def _summarise(self) -> None:
        loaded, series, planned = self.source.loaded, self.source.series, self.planning.planned
        if self.is_running:
            self._show_progress(self._progress)
        elif self.source.is_reading and series is None:
            self.summary.say("Reading…", "accent")
        elif series is None and not loaded.sheets:
            self.summary.say("No series yet", "muted", remark="A plan needs demands or prices over time.")
        elif series is None and isinstance(loaded.reading.problem, ChoiceNeededError):
            self.summary.say(
                "The series needs a choice", "warning", remark="Nothing is guessed or filled in."
            )
        elif series is None:
            self.summary.say("The series cannot be read", "bad", remark="Correct the file and open it again.")
        elif planned and planned.series == series:
            self.summary.show_plan(planned, stale=self.current is None)
        elif planned:
            self.summary.say("Out of date: the series has changed", "warning", *describe(series))
        else:
            self.summary.say("Ready: Run (F5) plans it", "accent", *describe(series))

    def _advise(self) -> None:
        loaded, planned = self.source.loaded, self.current
        need = loaded.reading.problem
        if need is not None:
            tone: Tone = "warning" if isinstance(need, ChoiceNeededError) else "bad"
            self.advice.say(problem_text(loaded.reading, loaded.files), tone, self._remedy(need))
        elif self.document.errors:
            self.advice.say(f"The case must be corrected first. {self.document.errors[0]}")
        elif planned and planned.plan.reason and not self.is_running:
            self.advice.say(planned.plan.reason)
        else:
            warnings = cautions(loaded.reading, self.document.case)
            lines = [*warnings, *(planned.plan.notes if planned else ())]
            self.advice.say("\n".join(lines), "warning" if warnings else "muted")

    def _remedy(self, need: InputError) -> tuple[str, Callable[[], object]] | None:
        """A button for the likeliest answer, where there is one."""
        if not isinstance(need, ChoiceNeededError):
            return None
        if need.topic == "timezone" and need.options:
            return f"Use {need.options[0]}", partial(self.source.choose, timezone=need.options[0])
        loaded = self.source.loaded
        first_day = loaded.choices.first_day or (loaded.reading.days and loaded.reading.days[0])
        if need.day_before and first_day and need.day_before >= first_day:
            return f"End on {need.day_before}", partial(self.source.choose, last_day=need.day_before)
        return None

    def _draw(self) -> None:
        series, planned, case = self.source.series, self.planning.planned, self.document.case
        self._pages.setCurrentWidget(
            self.charts if series else self.excerpt if self.source.loaded.sheets else self.welcome
        )
        if planned and planned.chart and planned.series == series:
            stale = self.current is None
            self._period = min(max(self._period, 0), len(planned.series) - 1)
            self.charts.show_chart(planned.chart, planned.case.currency, faded=stale)
            self.charts.mark_period(self._period)
            self.period_panel.show_period(planned, self._period, stale=stale)
            self.period_panel.show()
            return
        if series and not (self._preview and self._preview[0] is series and self._preview[1] == case.demand):
            self._preview = series, case.demand, preview_chart(case, series)
        self._period = 0
        self.charts.show_chart(self._preview[2] if series and self._preview else None, case.currency)
        self.charts.mark_period(self.current.plan.first_short if self.current else None)
        self.period_panel.hide()
