"""A dispatch from elsewhere, costed and checked beside the best one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QComboBox, QListWidget

from chped_gui.files.results.dispatch_table import dispatch_from_text, read_dispatch
from chped_gui.files.results.plan_table import sheet_by_period
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.files.tables.reader import read_tables, table_from_text
from chped_gui.model.errors import InputError
from chped_gui.model.money import money_decimals
from chped_gui.model.words import counted
from chped_gui.plant.case import Case
from chped_gui.plant.wording import spelt_out
from chped_gui.solvers.dispatch import Dispatch, Evaluation, SetPoint, Setting, evaluate
from chped_gui.solvers.hour import left_out
from chped_gui.solvers.interface import Result
from chped_gui.ui.dispatch.solving import Solving
from chped_gui.ui.dispatch.wording import some_of
from chped_gui.ui.widgets import dialogs, text
from chped_gui.ui.widgets.figures import NOTHING, FigureCard
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, holder, row, splitter
from chped_gui.ui.widgets.regions import RegionGrid
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.tab import View
from chped_gui.ui.widgets.table_view import ReportView
from chped_gui.ui.widgets.text import fixed, signed
from chped_gui.ui.worker import Worker
from chped_gui.ui.writer import Writer

_CAPTIONS = ("Its true cost", "Its power balance", "Its loss", "Best cost", "Its heat balance", "Best is")
_TOLERANCES = (1e-6, 0.001, 0.01, 0.1, 1.0)
_HOW = "Open, paste or drop a table with the columns unit, power and heat."
_BY_PERIOD = (
    "This table has a row for each period. Drop it on Today, and Results sets it against the plan; "
    "or check it with `chped check`."
)


@dataclass(frozen=True)
class _Audited:
    """An audited dispatch, by its units' names.

    Kept by name, so that it stays right while the case is edited.
    """

    source: str
    outputs: dict[str, tuple[float, float]]
    settings: tuple[Setting, ...]

    def evaluated(self, case: Case, tolerance: float) -> Evaluation:
        """Its cost and violations under this case. Raises InputError if it no longer fits the case."""
        if {unit.name for unit in case.units} != self.outputs.keys():
            raise InputError("Its units are no longer those of the case.")
        pairs = [self.outputs[unit.name] for unit in case.units]
        power, heat = tuple(power for power, _ in pairs), tuple(heat for _, heat in pairs)
        return evaluate(case, Dispatch(power, heat, self.settings), tolerance)


class AuditView(View):
    subject = "audit"

    def __init__(self, solving: Solving, writer: Writer) -> None:
        super().__init__(solving.document, writer)
        self._solving = solving
        self._audited: _Audited | None = None
        self._asked: Case | None = None
        self.open_button = button("Open a dispatch…", self._ask_to_open)
        self.paste_button = button("Paste", self.paste, "Paste a dispatch copied from a spreadsheet (Ctrl+V)")
        QShortcut(QKeySequence.StandardKey.Paste, self, self.paste)
        self.tolerance = QComboBox()
        self.tolerance.addItems([f"{fixed(value, 6).rstrip('0').rstrip('.')} MW" for value in _TOLERANCES])
        self.tolerance.setCurrentIndex(_TOLERANCES.index(0.001))
        self.tolerance.setAccessibleName("Tolerance")
        self.card = FigureCard(_CAPTIONS, 3)
        self.comparison = ReportView(ReportModel(), "Audited and best set points")
        self.comparison.empty_text = "The audited set points will appear here, beside the best ones."
        self.violations = QListWidget()
        self.violations.setUniformItemSizes(True)
        self.violations.setAccessibleName("Violations")
        self.violations.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.regions = RegionGrid()
        controls = row(
            self.open_button, self.paste_button, None, Label("Ignore misses up to"), self.tolerance
        )
        misses = holder(column(Label("Violations", bold=True), self.violations))
        lists = splitter("audit lists", [(self.comparison, 72), (misses, 28)], stacked=True)
        left = holder(column(self.card, lists, grow=lists))
        key = row(Label("Regions", bold=True), None, Label("◇ audited     ● best", "muted"))
        right = holder(column(key, self.regions, grow=self.regions))
        sides = splitter("audit", [(left, 62), (right, 38)])
        self.setLayout(column(controls, sides, grow=sides, margin=6))
        self.reader = Worker(self)
        self.reader.finished.connect(self._take)
        self.reader.failed.connect(self.failed)
        self.tolerance.currentIndexChanged.connect(self._follow)
        solving.changed.connect(self._follow)
        solving.worker.running_changed.connect(self.running_changed)
        self.document.replaced.connect(self._forget)

    @property
    def is_running(self) -> bool:
        return self._solving.worker.is_running

    def run(self) -> None:
        self._solving.run_exact()

    def stop(self) -> None:
        self._solving.worker.stop()

    def shutdown(self) -> None:
        self.reader.shutdown()

    def open(self, path: Path) -> None:
        self._read(path.name, partial(read_tables, path), partial(read_dispatch, path))

    def take_files(self, paths: Sequence[Path]) -> bool:
        is_table = len(paths) == 1 and paths[0].suffix.lower() != ".json"
        if is_table:
            self.open(paths[0])
        return is_table

    def paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        self._read("the pasted dispatch", lambda: [table_from_text(text)], partial(dispatch_from_text, text))

    def table(self) -> Sequence[Sequence[Cell]]:
        model = self.comparison.source
        if not model.rows:
            raise InputError("There is no audit to export. Open or paste a dispatch first.")
        return [[column.header for column in model.columns], *model.rows]

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _ask_to_open(self) -> None:
        for path in dialogs.ask_open_paths(self, "Open a dispatch", "Tables (*.csv *.xlsx *.txt)"):
            self.open(path)

    def _read(self, source: str, tables: Callable[[], list[Table]], read: Callable[[Case], Dispatch]) -> None:
        case = self.document.case

        def job(*_: object) -> _Audited:
            if sheet_by_period(tables(), case):
                raise InputError(_BY_PERIOD)
            dispatch = read(case)
            rows = zip(case.units, dispatch.power, dispatch.heat, strict=True)
            outputs = {unit.name: (power, heat) for unit, power, heat in rows}
            return _Audited(source, outputs, dispatch.settings)

        if self.document.errors:
            self.failed.emit(f"Correct the case first. {spelt_out(self.document.errors[0])}")
        else:
            self.reader.start(job)

    def _take(self, audited: _Audited | None) -> None:
        self._audited = audited
        self._follow()

    def _forget(self) -> None:
        self.reader.discard()
        self._asked = None
        self._take(None)

    def _follow(self) -> None:
        if not self.isVisible():
            return
        case, audited, solving = self.document.plant, self._audited, self._solving
        evaluation, why = self._evaluation()
        best = solving.current.result if solving.current else None
        self.violations.clear()
        theirs = evaluation.dispatch if evaluation else None
        self.regions.show_case(case, best.dispatch if best else None, other=theirs)
        if audited is None or evaluation is None:
            self.comparison.source.show_rows([], [])
            self.card.announce("Nothing to audit yet", "muted", note=why)
            return
        self._show_card(audited.source, evaluation, best)
        self._show_rows(evaluation, best.evaluation if best else None)
        self.violations.addItems([violation.text for violation in evaluation.violations] or ["None."])
        # A heuristic's answer would understate the saving. Asked once a case, so that Stop is respected.
        if (best is None or best.status == "feasible") and not solving.is_running and self._asked != case:
            self._asked = case
            solving.run_exact()

    def _evaluation(self) -> tuple[Evaluation | None, str]:
        """The audited dispatch's evaluation, or why there is none."""
        if self._audited is None:
            return None, _HOW
        if self.document.errors:
            return None, "Correct the case first."
        try:
            return self._audited.evaluated(
                self.document.plant, _TOLERANCES[self.tolerance.currentIndex()]
            ), ""
        except InputError as error:
            return None, str(error)

    def _show_card(self, source: str, theirs: Evaluation, best: Result | None) -> None:
        card, case = self.card, self.document.plant

        def per_hour(value: float) -> str:
            return text.money(value, f"{case.currency}/h", money_decimals(theirs.turnover))

        saving = None if best is None or best.cost is None else theirs.cost - best.cost
        if saving is None:
            note = (best.reason or "") if best else "The best dispatch is not known yet."
        elif theirs.feasible:
            note = "It meets every balance, limit, zone and region."
        else:
            note = "It breaks the rules listed below, so its cost is not a fair comparison."
        if theirs.inferred:
            note += f" Not in the table, and so set to close the balances: {some_of(theirs.inferred)}."
        if missing := left_out(case):
            note += f" Left out: {some_of(missing)}."
        verdict = (
            "Feasible" if theirs.feasible else f"Not feasible: {counted(len(theirs.violations), 'violation')}"
        )
        figure = (NOTHING, "") if saving is None else (per_hour(saving), "saved by the best dispatch")
        card.announce(verdict, "good" if theirs.feasible else "bad", *figure, f"Audited: {source}. {note}")
        card.set_figure("Its true cost", per_hour(theirs.cost))
        card.set_figure("Its loss", f"{fixed(theirs.loss_mw, 3)} MW")
        tip = "Positive for a surplus, negative for a shortfall."
        card.set_figure("Its power balance", f"{signed(theirs.power_mismatch_mw, 4)} MW", tip)
        card.set_figure("Its heat balance", f"{signed(theirs.heat_mismatch_mwth, 4)} MWth", tip)
        if best is not None and best.cost is not None:
            card.set_figure("Best cost", per_hour(best.cost))
            card.set_figure("Best is", best.verdict, best.verdict)

    def _show_rows(self, theirs: Evaluation, best: Evaluation | None) -> None:
        money, decimals = f"{self.document.plant.currency}/h", money_decimals(theirs.turnover)
        points = theirs.set_points
        ideals: Sequence[SetPoint | None] = best.set_points if best else [None] * len(points)
        pairs = zip(points, ideals, strict=True)
        columns: dict[ReportColumn, Sequence[Cell]] = {
            ReportColumn("Unit"): [point.name for point in points],
            ReportColumn("Its power", "MW", 2): [
                point.power if point.has_power else None for point in points
            ],
            ReportColumn("Best power", "MW", 2): [
                ideal.power if ideal and ideal.has_power else None for ideal in ideals
            ],
            ReportColumn("Its heat", "MWth", 2): [point.heat if point.has_heat else None for point in points],
            ReportColumn("Best heat", "MWth", 2): [
                ideal.heat if ideal and ideal.has_heat else None for ideal in ideals
            ],
            ReportColumn("Its cost", money, decimals): [point.cost for point in points],
            ReportColumn("Saving", money, decimals, change=True): [
                point.cost - ideal.cost if ideal else None for point, ideal in pairs
            ],
        }
        texts = {violation.unit: violation.text for violation in theirs.violations}
        columns[ReportColumn("Violation")] = [texts.get(point.name) for point in points]
        flagged = frozenset(k for k, point in enumerate(points) if point.name in texts)
        self.comparison.source.show_rows(
            list(columns), list(zip(*columns.values(), strict=True)), flagged=flagged
        )
