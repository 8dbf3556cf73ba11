"""What the plant really did over a day, costed and checked beside the best plan for the same periods."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QListWidget, QTabWidget, QWidget

from chped_gui.files.results.plan_table import read_readings
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.tables.cells import Cell
from chped_gui.formulation import accounts
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.networks import MAIN, POWER
from chped_gui.model.timetable import time_label
from chped_gui.model.words import counted
from chped_gui.operations import review
from chped_gui.operations.comparing import Difference
from chped_gui.operations.keeping import fingerprint
from chped_gui.operations.sums import cost_decimals
from chped_gui.planning.plan import Plan
from chped_gui.planning.solve import plan_schedule
from chped_gui.plant.case import Case
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.audit.day_plot import DayPlot
from chped_gui.ui.editors.wording import in_plain_words
from chped_gui.ui.widgets import colours, text
from chped_gui.ui.widgets.figures import NOTHING, FigureCard
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder, splitter
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.table_view import ReportView
from chped_gui.ui.widgets.text import signed
from chped_gui.ui.worker import Report, Worker

_CAPTIONS = ("Its true cost", "Its power balance", "Periods", "Best cost", "Its heat balance", "Best is")
_SPARE = ReportColumn("")
"""It takes the width that is left over, which would part the last figures from the others."""


@dataclass(frozen=True)
class _Outcome:
    """A day's review beside the best plan. `inputs` is the fingerprint of what `best` was planned for."""

    done: review.Review
    inputs: str
    best: Plan | None = None
    differences: Sequence[str] = ()


class DayAudit(QWidget):
    """The audit of many periods.

    The table is read afresh for each case, so that the audit stays right while the plant is edited.
    """

    def __init__(self) -> None:
        super().__init__()
        self._asked: tuple[Sheet, Case, float, bool] | None = None
        self._outcome: _Outcome | None = None
        self.card = FigureCard(_CAPTIONS, 3)
        self.same_levels = QCheckBox("The best plan leaves the stores as full as the day did")
        self.same_levels.setToolTip("Unticked, both are held to the plant's own final levels.")
        self.same_levels.setChecked(True)
        self.periods, self.equipment, self.headings = (
            ReportView(ReportModel(), f"Audited and best cost by {what}")
            for what in ("period", "equipment", "heading")
        )
        self.tables = QTabWidget(documentMode=True)
        for view, title in (
            (self.periods, "By period"),
            (self.equipment, "By equipment"),
            (self.headings, "By heading"),
        ):
            self.tables.addTab(view, title)
        self.remarks = QListWidget()
        self.remarks.setWordWrap(True)
        self.remarks.setAccessibleName("Misses and notes")
        self.remarks.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.plot = DayPlot()
        remarks = holder(column(Label("Misses and notes", bold=True), self.remarks))
        lists = splitter("day audit lists", [(self.tables, 70), (remarks, 30)], stacked=True)
        left = holder(column(self.card, self.same_levels, lists, grow=lists))
        self.setLayout(column(splitter("day audit", [(left, 64), (self.plot, 36)])))
        self.worker = Worker(self)
        for signal in (self.worker.progressed, self.worker.finished, self.worker.cancelled):
            signal.connect(self._show)
        self.worker.failed.connect(self.show_problem)

    def audit(self, sheet: Sheet, case: Case, tolerance: float, *, again: bool = False) -> None:
        """The best plan is kept for as long as its inputs stand, unless it is asked for `again`."""
        self.same_levels.setVisible(bool(case.storages))
        same_levels = bool(case.storages) and self.same_levels.isChecked()
        if not again and self._asked == (sheet, case, tolerance, same_levels):
            return
        self._asked, known = (sheet, case, tolerance, same_levels), None if again else self._outcome

        def job(report: Report, should_stop: ShouldStop) -> _Outcome:
            done = review.review(case, read_readings(sheet, case), tolerance, same_levels=same_levels)
            problem = done.problem
            outcome = _Outcome(done, fingerprint(problem.case, problem.timetable))
            best = known.best if known and known.inputs == outcome.inputs else None
            if best is None:
                report(outcome)
                best = plan_schedule(problem.case, problem.timetable, should_stop=should_stop)
            best = review.best_beside(done, best)
            texts = review.differences(done, best.ledger) if best.ledger else ()
            return replace(outcome, best=best, differences=texts)

        self._clear("Reading…", "muted", "")
        self.worker.start(job)

    def show_problem(self, text: str) -> None:
        self.worker.discard()
        self._asked = None
        self._clear("It cannot be audited", "bad", text)

    def forget(self) -> None:
        self.worker.discard()
        self._asked = self._outcome = None

    def table(self) -> Sequence[Sequence[Cell]]:
        view = self.tables.currentWidget()
        assert isinstance(view, ReportView)
        if not view.source.rows:
            raise InputError("There is no audit to export yet.")
        return [[column.header for column in view.source.columns], *view.source.rows]

    def _clear(self, verdict: str, tone: colours.Tone, note: str) -> None:
        self.card.announce(verdict, tone, note=note)
        self.remarks.clear()
        self.plot.show_review(None, None)
        for view in (self.periods, self.equipment, self.headings):
            view.source.show_rows([], [])

    def _show(self, outcome: _Outcome | None) -> None:
        if outcome is None:
            self._clear("Stopped", "muted", "Run audits it again.")
            return
        self._outcome = outcome
        done, best = outcome.done, outcome.best.ledger if outcome.best else None
        self._show_card(done, outcome.best)
        self._show_periods(outcome)
        self.remarks.clear()
        self.remarks.addItems([*(miss.text for miss in done.misses), *done.notes] or ["None."])
        self.plot.show_review(done, best)
        if best is not None:
            _show_split(self.equipment, "Equipment", review.loss_by_owner(done, best))
            _show_split(self.headings, "Heading", review.loss_by_heading(done, best))

    def _show_card(self, done: review.Review, best: Plan | None) -> None:
        card, timetable, decimals = self.card, done.problem.timetable, cost_decimals(done.ledger)
        money = partial(text.money, unit=done.problem.case.currency, decimals=decimals)
        headline, remark = NOTHING, ""
        if best is None or best.ledger is None:
            note = (
                in_plain_words(best.reason or "")
                if best
                else "The best plan for these periods is being found."
            )
        else:
            lost = done.ledger.cost - best.ledger.cost
            headline = money(abs(lost))
            remark = f"{'less' if round(lost, decimals) < 0 else 'more'} than the best plan"
            note = " ".join((*review.open_gap(done, best), *review.service_differences(done, best.ledger)))
            if not done.feasible:
                note += " What it misses is listed below, and is not in its cost."
        verdict = "Feasible" if done.feasible else f"Misses {counted(len(done.misses), 'rule')}"
        tone: colours.Tone = "good" if done.feasible else "warning"
        card.announce(verdict, tone, headline, remark, f"Audited: {done.source}. {note.strip()}")
        card.set_figure("Its true cost", money(done.ledger.cost))
        card.set_figure("Periods", f"{len(timetable):,} from {timetable.times[0]:%Y-%m-%d}")
        for caption, network in (("Its power balance", POWER), ("Its heat balance", MAIN)):
            tip = "Over all periods: positive for a surplus, negative for a shortfall."
            card.set_figure(caption, f"{signed(done.mismatches[network], 3)} MWh", tip)
        if best is not None and best.ledger is not None:
            card.set_figure("Best cost", money(best.ledger.cost))
            card.set_figure("Best is", best.verdict, best.verdict)

    def _show_periods(self, outcome: _Outcome) -> None:
        done, best = outcome.done, outcome.best.ledger if outcome.best else None
        money, decimals = done.problem.case.currency, cost_decimals(done.ledger)
        own = done.ledger.per_period(*accounts.MONEY)
        lost = own - best.per_period(*accounts.MONEY) if best else np.zeros(own.size)
        columns: dict[ReportColumn, Sequence[Cell]] = {
            ReportColumn("Time"): list(map(time_label, done.problem.timetable.times)),
            ReportColumn("Its cost", money, decimals): own.tolist(),
        }
        if best is not None:
            columns[ReportColumn("Lost", money, decimals, change=True)] = lost.tolist()
        for network in done.ledger.flows:
            if np.abs(surplus := done.ledger.mismatch(network)).max() > done.tolerance:
                columns[ReportColumn(review.network_label(network), "surplus MW", 3, change=True)] = (
                    surplus.tolist()
                )
        if best is not None:
            columns[ReportColumn("What differed")] = outcome.differences
        rows = list(zip(*columns.values(), strict=True))
        self.periods.source.show_rows(list(columns), rows, swatches=_shades(lost, decimals))


def _show_split(view: ReportView, title: str, rows: Sequence[Difference]) -> None:
    unit, decimals = (rows[0].unit, rows[0].decimals) if rows else ("", 2)
    rows = sorted(rows, key=lambda row: -row.change)
    figures = (
        ReportColumn(label, unit, decimals, label == "Lost") for label in ("Its cost", "Best cost", "Lost")
    )
    view.source.show_rows(
        [ReportColumn(title), *figures, _SPARE],
        [(row.label, row.second, row.first, row.change, None) for row in rows],
        swatches=_shades(np.array([row.change for row in rows]), decimals),
    )


def _shades(lost: Floats, decimals: int) -> list[QColor]:
    """The deeper the red, the more was lost."""
    shades = [colours.blend(QColor("#a8a8a8"), QColor("#e0400f"), step / 10) for step in range(11)]
    steps = np.ceil(10 * np.maximum(lost.round(decimals), 0) / max(lost.max(initial=0), 10.0**-decimals))
    return [shades[min(int(step), 10)] for step in steps]
