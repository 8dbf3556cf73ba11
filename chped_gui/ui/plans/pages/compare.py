"""Two plans side by side, with their difference in cost, fuel, CO2 and starts."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QStackedWidget

from chped_gui.operations.comparing import compare
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.plans.trials import Side, WhatIfs
from chped_gui.ui.plans.wording import days_name, decimals_for, difference, why_no_plan
from chped_gui.ui.widgets.figures import NOTHING
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder, row
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.reports import Report
from chped_gui.ui.widgets.text import fixed, signed

_HOW = (
    "“What if” plans again with a dearer fuel or another demand, and changes nothing.\n\n"
    "To compare anything else: Pin this plan, make the change and Run (F5)."
)
_NAMES = ("First plan", "Second plan")
_GAPS = "The difference is smaller than the gaps, so it may not be real. A smaller Gap settles it."
_MOST_ROWS = 7


class ComparePage(Page):
    def __init__(self, trials: WhatIfs) -> None:
        super().__init__()
        self._trials = trials
        self._drawn: list[Planned | None] = [None, None]
        self.waiting = Label(_HOW, "muted", wrap=True)
        self.waiting.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.verdict, self.doubt = Label(scale=1.25, bold=True, wrap=True), Label(tone="warning", wrap=True)
        self.differences = Report("")
        self.differences.title.hide()
        self.titles = [Label(bold=True), Label(bold=True)]
        self.charts: list[Timeline] = []
        self._sides = [column(title) for title in self.titles]
        for label in (self.verdict, self.doubt, *self.titles):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top = row(column(None, self.verdict, self.doubt, None, margin=6), self.differences)
        both = row(*self._sides)
        for halves in (top, both):
            halves.setStretch(0, 1)
            halves.setStretch(1, 1)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.waiting)
        self._stack.addWidget(holder(column(top, both, grow=both, margin=4)))
        self.setLayout(row(self._stack))
        trials.changed.connect(self.refresh)

    def draw(self) -> None:
        pair = self._trials.pair
        if pair is None or pair[1].planned.chart is None:
            self.waiting.say(self._why_not(pair))
            self._stack.setCurrentIndex(0)
            return
        self._show_difference(*pair)
        for side, name in zip(self._sides, _NAMES, strict=True) if not self.charts else ():
            self.charts.append(Timeline(name, takes_orders=False))
            side.addWidget(self.charts[-1], 1)
        for place, (label, planned) in enumerate(pair):
            self.titles[place].say(f"{label}: {days_name(planned.timetable)}, {planned.plan.verdict}")
            if planned is not self._drawn[place]:
                self._drawn[place] = planned
                self.charts[place].show_chart(planned.chart, PeriodInputs(planned.case, planned.timetable))
        self._stack.setCurrentIndex(1)

    def _why_not(self, pair: tuple[Side, Side] | None) -> str:
        if pair is not None:
            label, planned = pair[1]
            return f"{label}: no plan was found. {why_no_plan(planned.plan)}"
        if question := self._trials.question:
            is_planning = self._trials.what_if_worker.is_running
            return (
                f"{question.label}: {'planning…' if is_planning else 'waiting for a plan to compare with.'}"
            )
        if pinned := self._trials.pinned:
            return f"{pinned.label}. Change anything and Run (F5) to see both plans."
        return _HOW

    def _show_difference(self, first: Side, second: Side) -> None:
        plans = first.planned.plan, second.planned.plan
        comparison = compare(*plans)
        if caveat := self._trials.caveat:
            self.verdict.say(caveat)
        else:
            than = "the pinned plan" if first is self._trials.pinned else "this plan"
            self.verdict.say(f"{second.label} costs {difference(comparison, plans[1].currency, than)}.")
        self.doubt.say(_GAPS if comparison.is_within_gaps and comparison.cost_change and not caveat else "")
        rows = []
        for line in comparison.rows:
            decimals = decimals_for(line.first) if line is comparison.rows[0] else line.decimals
            name = f"{line.label} ({line.unit})" if line.unit else line.label
            rows.append(
                (
                    name,
                    fixed(line.first, decimals),
                    fixed(line.second, decimals),
                    NOTHING if caveat else signed(line.change, decimals),
                )
            )
        heads = (first.label, second.label, "Difference")
        self.differences.show_rows(
            (ReportColumn(""), *(ReportColumn(head, decimals=0) for head in heads)), rows
        )
        self.differences.setFixedHeight(self.differences.height_for(min(len(rows), _MOST_ROWS)))
