"""The main screen: the plant on the left, and its answer on the right."""

from datetime import datetime
from functools import partial

from PySide6.QtWidgets import QTabWidget

from chped_gui.files.atomic import write_bytes
from chped_gui.files.results.dispatch_export import write_result_xlsx
from chped_gui.files.results.dispatch_table import write_dispatch_csv
from chped_gui.model.errors import InputError
from chped_gui.plant.case import Case
from chped_gui.plant.places import changes
from chped_gui.solvers.dispatch import Evaluation
from chped_gui.solvers.interface import Progress
from chped_gui.ui.dispatch.convergence import ConvergencePlot
from chped_gui.ui.dispatch.inputs import InputPanel
from chped_gui.ui.dispatch.reach import NearestNotice, ReachPanel
from chped_gui.ui.dispatch.reaching import Reaching
from chped_gui.ui.dispatch.scope import ScopeNotice
from chped_gui.ui.dispatch.set_points import SetPointTable
from chped_gui.ui.dispatch.shift_report import shift_report
from chped_gui.ui.dispatch.solving import Answer, Solving
from chped_gui.ui.dispatch.summary import SummaryCard
from chped_gui.ui.editors.unit_detail import UnitDetail
from chped_gui.ui.widgets.layouts import column, holder, splitter
from chped_gui.ui.widgets.regions import RegionGrid, units_with_regions
from chped_gui.ui.widgets.tab import CSV, XLSX, View
from chped_gui.ui.writer import Writer

_FIGURE_LINES = 19
"""A splitter does not ask how tall wrapped text is, and would squeeze the verdict."""


class DispatchView(View):
    subject = "dispatch"

    def __init__(self, solving: Solving, writer: Writer) -> None:
        super().__init__(solving.document, writer)
        document = self.document
        self.solving = solving
        self.reaching = Reaching(document, self)
        self.plant, self.detail = InputPanel(document), UnitDetail(document)
        self.summary, self.set_points = SummaryCard(solving), SetPointTable(solving)
        self.scope = ScopeNotice(solving)
        self.nearest = NearestNotice(solving, self.reaching)
        self.convergence, self.reach, self.regions = (
            ConvergencePlot(),
            ReachPanel(self.reaching),
            RegionGrid(),
        )
        self._plotted: Answer | None = None
        self.plots = QTabWidget()
        self.plots.addTab(self.convergence, "Convergence")
        self.plots.addTab(self.reach, "Reach")
        self._regions_tab = QTabWidget()
        self._regions_tab.addTab(self.regions, "Regions")
        inputs = splitter("inputs", [(self.plant, 53), (self.detail, 47)], stacked=True)
        figures = holder(
            column(self.summary, self.scope, self.nearest, self.set_points, grow=self.set_points)
        )
        figures.setMinimumHeight(_FIGURE_LINES * self.fontMetrics().height())
        pictures = splitter("pictures", [(self.plots, 54), (self._regions_tab, 46)])
        outputs = splitter("outputs", [(figures, 51), (pictures, 49)], stacked=True)
        self.setLayout(column(splitter("dispatch", [(inputs, 43), (outputs, 57)]), margin=6))

        solving.worker.running_changed.connect(self.running_changed)
        solving.progressed.connect(self._show_progress)
        solving.changed.connect(self._follow)
        self.reaching.failed.connect(self.failed)
        self.plant.units.selected.connect(self.detail.select)
        self.plant.units.selected.connect(self.regions.select)
        self.regions.unit_clicked.connect(self.plant.units.select)
        self.set_points.row_chosen.connect(self._select_solved)
        self._follow()

    @property
    def is_running(self) -> bool:
        return self.solving.is_running

    @property
    def report(self) -> str:
        return "Shift report"

    def run(self) -> None:
        if self.solving.options.method != "exact":
            self.plots.setCurrentWidget(self.convergence)
        self.solving.run()

    def stop(self) -> None:
        self.solving.worker.stop()

    def shutdown(self) -> None:
        self.solving.worker.shutdown()
        self.reaching.worker.shutdown()
        self.plant.add_menu.reader.shutdown()

    def start_at_first_unit(self) -> None:
        self.plots.setCurrentWidget(self.convergence)
        self.plant.units.table.fit_columns()
        self.plant.units.table.go_to(0)

    def show_change(self, before: Case, after: Case) -> bool:
        return any(self.plant.go_to(path, focus=False) for path in changes(before, after))

    def export_csv(self, european: bool) -> None:
        answer, evaluation = self._exportable()
        self.export(
            CSV, partial(write_dispatch_csv, case=answer.case, evaluation=evaluation, european=european)
        )

    def export_xlsx(self) -> None:
        answer, _ = self._exportable()
        self.export(XLSX, partial(write_result_xlsx, case=answer.case, result=answer.result))

    def export_report(self) -> None:
        answer, _ = self._exportable()
        self.export(
            {".pdf": "PDF"},
            lambda path: write_bytes(path, shift_report(answer, datetime.now())),
            "shift report",
        )

    def _exportable(self) -> tuple[Answer, Evaluation]:
        answer = self.solving.current
        if answer is None and self.solving.answer is not None:
            raise InputError("The result is out of date. Run again (F5), then export.")
        if answer is None or answer.result.evaluation is None:
            raise InputError("There is no dispatch to export. Run (F5) until there is one.")
        return answer, answer.result.evaluation

    def _follow(self) -> None:
        solving, case = self.solving, self.document.case
        answer, current = solving.answer, solving.current
        watching = solving.is_running and solving.is_watched
        dispatch = answer.dispatch_for(case) if answer and not watching else None
        self.regions.show_case(case, dispatch, stale=current is None)
        self._regions_tab.setVisible(bool(units_with_regions(case)))
        self.detail.show_dispatch(dispatch if current else None)
        if watching:
            self._plotted = None
            self.convergence.clear_run("")
        elif answer is None:
            self._plotted = None
            self.convergence.clear_run()
        elif answer is not self._plotted:
            self._plotted = answer
            self.convergence.show_result(answer.result, answer.case)
            if answer.result.status == "infeasible" or (not solving.is_watched and answer is current):
                self.plots.setCurrentWidget(self.reach)

    def _show_progress(self, progress: Progress) -> None:
        if self.solving.is_watched:
            self.convergence.show_progress(progress, self.document.case.currency)
            if progress.point is not None:
                self.regions.move_points(progress.point)

    def _select_solved(self, row: int) -> None:
        answer = self.solving.answer
        if answer and answer.dispatch_for(self.document.case) and row < len(answer.case.units):
            self.plant.units.select(row)
