"""Methods compared over many seeds, against the proved optimum."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QProgressBar, QSpinBox

from chped_gui.files.tables.cells import Cell
from chped_gui.model.errors import InputError
from chped_gui.model.money import money_decimals
from chped_gui.operations.study import MAX_TRIALS, Study, study
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.dispatch.solving import METHOD_NAMES, SolveOptions, Solving
from chped_gui.ui.study.plots import MedianPlot, SpreadPlot, method_colour
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row, splitter, tick_box
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.tab import View
from chped_gui.ui.widgets.table_view import ReportView
from chped_gui.ui.widgets.text import money
from chped_gui.ui.worker import Report, Worker
from chped_gui.ui.writer import Writer

_PUBLISHED = ("hde-mu", "de-mu")


class StudyView(View):
    subject = "study"

    def __init__(self, solving: Solving, writer: Writer) -> None:
        super().__init__(solving.document, writer)
        self._solving = solving
        self.study: Study | None = None
        self._case: Case | None = None
        order = (*_PUBLISHED, "auto", "exact")
        self.methods = {key: tick_box(METHOD_NAMES[key], key in _PUBLISHED) for key in order}
        self.trials = QSpinBox(minimum=1, maximum=MAX_TRIALS, value=50)
        self.trials.setAccessibleName("Trials")
        self.bar = QProgressBar(format="%v of %m runs")
        self.bar.setFixedWidth(220)
        self.bar.hide()
        self.verdict = Label(scale=1.2, bold=True, wrap=True)
        self.statistics = ReportView(ReportModel(), "Costs by method")
        self.statistics.empty_text = "The best, mean and worst cost of each method will appear here."
        controls = row(
            Label("Compare"),
            *self.methods.values(),
            Label("  over"),
            self.trials,
            Label("seeds"),
            None,
            self.bar,
        )
        self._plots = splitter("study plots", [])
        body = splitter("study", [(self.statistics, 22), (self._plots, 78)], stacked=True)
        self.setLayout(column(controls, self.verdict, body, grow=body, margin=6))
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show_progress)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.worker.failed.connect(self.failed)
        self.worker.running_changed.connect(self.running_changed)
        self.worker.running_changed.connect(self._follow)
        self.document.changed.connect(self._follow)
        self.document.replaced.connect(self._forget)
        self._show(None, None)

    @property
    def is_running(self) -> bool:
        return self.worker.is_running

    def run(self) -> None:
        methods = [method for method, box in self.methods.items() if box.isChecked()]
        if not methods:
            raise InputError("Tick at least one method to study.")
        self.trials.interpretText()
        self.bar.setRange(0, len(methods) * self.trials.value())
        self.bar.setValue(0)
        self.worker.start(
            partial(_study, self.document.plant, methods, self.trials.value(), self._solving.options)
        )

    def stop(self) -> None:
        self.worker.stop()

    def shutdown(self) -> None:
        self.worker.shutdown()

    def table(self) -> Sequence[Sequence[Cell]]:
        if self.study is None or self._case != self.document.plant:
            raise InputError("There is no study of this case to export. Run one first (F5).")
        rows: list[list[Cell]] = [["method", "trial", "cost_per_h"]]
        for method, runs in self.study.methods.items():
            rows += [[method, float(trial), cost] for trial, cost in enumerate(runs.costs, 1)]
        return rows

    def showEvent(self, event: QShowEvent) -> None:
        """The plots are made when they are first seen, so that the window opens sooner."""
        if not self._plots.count():
            self.medians, self.spread = MedianPlot(), SpreadPlot()
            for plot in (self.medians, self.spread):
                self._plots.addWidget(plot)
            self._plots.setSizes([5500, 4500])
            self._show(self._case, self.study)

    def _show_progress(self, done: int) -> None:
        self.bar.setValue(done)

    def _forget(self) -> None:
        self.worker.discard()
        self._show(None, None)

    def _take(self, answer: tuple[Case, Study] | None) -> None:
        if answer is not None:
            self._show(*answer)

    def _show(self, case: Case | None, result: Study | None) -> None:
        self._case, self.study = case, result
        currency = case.currency if case else ""
        if self._plots.count():
            self.medians.show_study(result, currency)
            self.spread.show_study(result, currency)
        methods = result.methods if result else {}
        decimals = money_decimals(result.reference.cost or 0.0, 4) if result else 4
        columns = [ReportColumn("Method"), ReportColumn("Trials", "", 0), ReportColumn("Feasible", "", 0)]
        columns += [
            ReportColumn(label, f"{currency}/h", decimals)
            for label in ("Best", "Median", "Mean", "Worst", "Standard deviation")
        ]
        columns += [
            ReportColumn("At the optimum", "", 0),
            ReportColumn("Time per trial", "s", 3),
            ReportColumn(""),
        ]
        rows = [
            [
                *(METHOD_NAMES[method], len(runs.costs), sum(cost is not None for cost in runs.costs)),
                *(runs.best, runs.median, runs.mean, runs.worst, runs.std, runs.reached_optimum),
                *(runs.seconds / max(1, len(runs.costs)), None),
            ]
            for method, runs in methods.items()
        ]
        self.statistics.source.show_rows(
            columns if rows else [], rows, swatches=[*map(method_colour, methods)]
        )
        self._follow()

    def _follow(self) -> None:
        self.bar.setVisible(self.is_running)
        stale = self._case != self.document.plant
        self.statistics.source.fade(stale or self.is_running)
        if self.is_running:
            self.verdict.say("Running on all cores… Stop (Esc) keeps the trials that have ended.", "accent")
        elif self.study is None or self._case is None:
            self.verdict.say("Press Run (F5) to repeat the search over many seeds.", "muted")
        elif stale:
            self.verdict.say("Out of date: the case has changed since this study.", "warning")
        else:
            exact, stopped = self.study.reference, "Stopped early. " if self.study.stopped else ""
            if exact.cost is None:
                self.verdict.say(f"{stopped}{exact.reason}", "bad")
            else:
                cost = f"{money(exact.cost, least=4)} {self._case.currency}/h"
                text = f"{stopped}The exact method gives {cost}, {exact.verdict}."
                self.verdict.say(text, "warning" if stopped else "good")


def _study(
    case: Case,
    methods: list[str],
    trials: int,
    options: SolveOptions,
    report: Report,
    should_stop: ShouldStop,
) -> tuple[Case, Study]:
    return case, study(
        case,
        methods,
        trials=trials,
        seed=options.seed,
        settings=options.settings,
        on_progress=lambda done, total: report(done),
        should_stop=should_stop,
    )
