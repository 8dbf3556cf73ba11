"""A plan for each of a range of values, on all cores. Over the CO2 price, also cost against CO2."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QSizePolicy, QSpinBox

from chped_gui.formulation import accounts
from chped_gui.model.errors import InputError
from chped_gui.operations.comparing import MAX_RUNS, SweepRun, sweep
from chped_gui.operations.what_if import Change, steps
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Varying
from chped_gui.solvers.interface import ShouldStop
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.pickers import fill_with_values, menu_button, menu_text
from chped_gui.ui.plans.planning import Limits, question_of
from chped_gui.ui.plans.wording import decimals_for
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import button, column, row, splitter
from chped_gui.ui.widgets.plot import pen
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.reports import Report
from chped_gui.ui.worker import Report as Progress
from chped_gui.ui.worker import Worker

CO2_PRICE = "co2_price"
_PLANS, _FIRST_STEP = 7, 25
_HOW = "Choose a value and its range, and press Sweep. The case is not changed."


class Point(NamedTuple):
    """The figures are NaN where there is no plan."""

    value: float
    cost: float
    co2_t: float
    starts: float
    verdict: str
    co2_cost: float


class Swept(NamedTuple):
    case: Case
    varying: Varying
    unit: str
    points: Sequence[Point]


class SweepPlot(SinglePlot):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.heads = "", ""
        self.x, self.y, self.names = np.zeros(0), np.zeros(0), list[str]()

    def redraw(self) -> None:
        self.panel.clear()
        self.label_axes(self.panel, *self.heads)
        accent = colours.tone("accent")
        self.panel.plot(
            self.x,
            self.y,
            connect="finite",
            pen=pen(accent, 2),
            symbolBrush=accent,
            symbolPen=None,
            symbolSize=8,
        )
        named = {(x, y): name for x, y, name in zip(self.x, self.y, self.names, strict=False) if x == x}
        for (x, y), name in list(named.items())[:: len(named) // 12 + 1]:
            text = pg.TextItem(name, colours.tone("muted"), anchor=(0, 1))
            text.setPos(x, y)
            self.panel.addItem(text)
        self.panel.enableAutoRange()
        self.panel.setDefaultPadding(0.12 if named else 0.04)


class SweepPage(Page):
    start_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.name = CO2_PRICE
        self.swept: Swept | None = None
        self.value_button = menu_button("", "The value to vary", self._list_values)
        self.low, self.high = QLineEdit(), QLineEdit()
        self.count = QSpinBox(minimum=2, maximum=MAX_RUNS, value=_PLANS, suffix=" plans")
        self.count.setAccessibleName("Number of plans")
        for name, edit in (("From", self.low), ("To", self.high)):
            edit.setAccessibleName(name)
            edit.setToolTip("A value, or a change such as -20%")
            edit.setMaximumWidth(4 * self.fontMetrics().height())
            edit.returnPressed.connect(self.start_wanted)
        self.start_button = button("Sweep", self.start_wanted.emit)
        self.status = Label(tone="muted")
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.costs, self.emissions = SweepPlot("Cost against the value"), SweepPlot("Cost against CO2")
        self.runs = Report("Plans")
        self.runs.table.empty_text = ""
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.cancelled.connect(self._take)
        self.worker.progressed.connect(self._show_progress)
        self.worker.running_changed.connect(self.refresh)
        controls = (Label("Vary"), self.value_button, Label("from"), self.low, Label("to"), self.high)
        top = row(*controls, self.count, self.start_button, self.status, grow=self.status)
        plots = splitter("sweep plots", ((self.costs, 1), (self.emissions, 1)))
        parts = splitter("sweep", ((plots, 6), (self.runs, 4)), stacked=True)
        self.setLayout(column(top, parts, grow=parts, margin=4))

    def choose(self, name: str) -> None:
        """With a range that suits it."""
        assert self.shown.inputs is not None
        self.name, varying = name, self.shown.inputs.names[name]
        own = np.nan_to_num(self.shown.inputs.values(name))
        low, high = "-30%", "+30%"
        if varying.info.kind == "flag":
            low, high = "no", "yes"
        elif name == CO2_PRICE or not own.any():
            step = float(f"{own.max() / 2:.1g}") or _FIRST_STEP
            low, high = "0", f"{(_PLANS - 1) * step:g}"
        self.low.setText(low)
        self.high.setText(high)
        self.value_button.setText(f"{menu_text(varying.label)} ")

    def start(self, case: Case, limits: Limits) -> None:
        """Raises InputError if the range cannot be read."""
        assert self.shown.inputs is not None
        varying = self.shown.inputs.names[self.name]
        low, high = Change.parse(self.low.text()), Change.parse(self.high.text())
        if low.is_relative != high.is_relative and low.amount and high.amount:
            raise InputError("Give both ends of the range as values, or both in per cent.")
        is_relative = low.is_relative or high.is_relative
        values = steps(low.amount, high.amount, 2 if varying.info.kind == "flag" else self.count.value())
        changes = list(dict.fromkeys(Change(value.amount, is_relative) for value in values))
        self.worker.start(partial(_swept, case, varying, changes, limits))

    def forget(self) -> None:
        self.name, self.swept = "", None
        self.worker.discard()

    def draw(self) -> None:
        inputs, swept = self.shown.inputs, self.swept
        if inputs and not (inputs.knows(self.name) and self.low.text()):
            self.choose(CO2_PRICE)
        is_stale = bool(inputs and swept and question_of(swept.case) != question_of(inputs.case))
        self.start_button.setEnabled(not self.worker.is_running)
        if self.worker.is_running:
            self.status.say("Planning…", "accent")
        else:
            self.status.say("Out of date: the case has changed." * is_stale, "warning")
        self.costs.show_note("" if swept else _HOW)
        self.emissions.setVisible(swept is not None and swept.varying.name == CO2_PRICE)
        if swept is None:
            self.runs.show_rows()
        else:
            self._show_swept(swept, is_stale)

    def _show_swept(self, swept: Swept, is_stale: bool) -> None:
        currency, head = swept.case.currency, ReportColumn(swept.varying.label, swept.unit)
        value, cost, co2, co2_cost = np.array([(*p[:3], p.co2_cost) for p in swept.points]).T
        columns = (
            *(head, ReportColumn("Cost", currency, decimals_for(np.nan_to_num(abs(cost)).max()))),
            *(ReportColumn("CO2", "t", 1), ReportColumn("Starts", "", 0), ReportColumn("Verdict")),
        )
        rows = [(f"{p.value:.4g}", *(x if x == x else None for x in p[1:4]), p.verdict) for p in swept.points]
        self.runs.show_rows(columns, rows, stale=is_stale)
        self.costs.x, self.costs.y = value, cost
        self.costs.heads = f"Net cost ({currency})", head.header
        # With the charge in it, the cost would rise even where nothing is done differently.
        self.emissions.x, self.emissions.y = co2.round(6), (cost - co2_cost).round(9)
        self.emissions.names = [f"{price:.4g} {swept.unit}" for price in value]
        self.emissions.heads = f"Cost less CO2 charge ({currency})", "CO2 (t)"
        self.costs.refresh()
        self.emissions.refresh()

    def _list_values(self, menu: QMenu) -> None:
        if self.shown.inputs is not None:
            fill_with_values(menu, self.shown.inputs.names, self.choose)

    def _show_progress(self, text: str) -> None:
        self.status.say(text, "accent")

    def _take(self, swept: Swept | None) -> None:
        self.swept = swept if swept and swept.points else self.swept
        self.refresh()


def _swept(
    case: Case, varying: Varying, changes: list[Change], limits: Limits, report: Progress, stop: ShouldStop
) -> Swept:
    assert case.timetable is not None
    runs = sweep(
        case,
        case.timetable,
        varying.name,
        changes,
        gap=limits.gap,
        time_limit=limits.time_limit,
        on_run=lambda done: report(f"{done} of {len(changes)} planned…"),
        should_stop=stop,
    )
    unit = "% more" if changes[0].is_relative else varying.info.unit.replace("¤", case.currency)
    return Swept(case, varying, unit, [_point(run) for run in runs])


def _point(run: SweepRun) -> Point:
    ledger, verdict = run.plan.ledger, run.plan.verdict
    if ledger is None:
        return Point(run.change.amount, np.nan, np.nan, np.nan, verdict, np.nan)
    co2, starts, charge = map(ledger.total, (accounts.CO2, accounts.STARTS, accounts.CO2_COST))
    return Point(run.change.amount, ledger.cost, co2, starts, verdict, charge)
