"""The charts with one period beside them, and the orders that are given by dragging."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QLayout, QLineEdit, QMenu, QSizePolicy, QToolButton, QWidgetAction

from chped_gui.model.errors import InputError
from chped_gui.operations.comparing import compare
from chped_gui.operations.corrections import MUST_RUN, OUTAGE, Value, fixed_output, ordered, orders
from chped_gui.operations.period_inputs import PeriodInputs
from chped_gui.plant.case import Item
from chped_gui.ui.charts.data import ChartData, preview_chart
from chped_gui.ui.charts.timeline import Timeline
from chped_gui.ui.document import Document
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.period_panel import PeriodPanel
from chped_gui.ui.plans.pickers import menu_button, menu_text
from chped_gui.ui.plans.trials import WhatIfs
from chped_gui.ui.plans.wording import difference, span_name
from chped_gui.ui.widgets.clipboard import typed_number
from chped_gui.ui.widgets.colours import Tone
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, holder, row, splitter
from chped_gui.ui.widgets.text import exact, tooltip

_HINT = "Drag along a unit's row to mark an outage, force a run or fix its output."


class ChartsPage(Page):
    ordered = Signal()
    """An order has gone into the document."""

    def __init__(self, document: Document, trials: WhatIfs) -> None:
        super().__init__()
        self._document, self._trials = document, trials
        self.charts, self.period_panel = Timeline(), PeriodPanel()
        self.line = Label(_HINT, "muted")
        self.line.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.free_button = QToolButton()
        self.free_button.setText("What do the orders cost?")
        self.free_button.clicked.connect(trials.plan_free)
        self.panels_button = menu_button("Show", "Choose the charts to show", self._list_panels)
        self.order_menu: QMenu | None = None
        self._preview: tuple[PeriodInputs, ChartData] | None = None
        top = row(self.line, self.free_button, self.panels_button, grow=self.line)
        top.setContentsMargins(6, 0, 0, 0)
        left = column(top, self.charts, grow=self.charts)
        left.setSpacing(0)
        self.setLayout(row(splitter("schedule results", ((holder(left), 31), (self.period_panel, 10)))))
        self.charts.period_chosen.connect(self.period_chosen)
        self.charts.dragged.connect(self._offer_orders)
        self.charts.arranged.connect(self._count_panels)
        self.period_panel.stepped.connect(self._step)
        trials.changed.connect(self.refresh)

    def draw(self) -> None:
        shown = self.shown
        inputs, planned = shown.inputs, shown.planned
        if inputs and not planned and not (self._preview and self._preview[0] is inputs):
            self._preview = inputs, preview_chart(inputs)
        chart = planned.chart if planned else self._preview[1] if inputs and self._preview else None
        self.period_panel.setVisible(planned is not None)
        self.charts.show_chart(chart, inputs, faded=shown.is_stale)
        self.charts.mark_period(shown.period if planned else shown.first_short)
        if planned:
            self.period_panel.show_period(planned, shown.period, stale=shown.is_stale)
        text, tone = self._cost_of_orders()
        self.line.say(text or _HINT, tone)
        self.line.setToolTip(tooltip(f"{text}\n{_HINT}".strip()))

    def _cost_of_orders(self) -> tuple[str, Tone]:
        planned, trials = self.shown.planned, self._trials
        has_orders = bool(planned and not self.shown.is_stale and orders(planned.case))
        free = trials.free if has_orders else None
        self.free_button.setVisible(has_orders and free is None and not trials.free_worker.is_running)
        if has_orders and trials.free_worker.is_running:
            return "Working out what the outages and orders cost…", "muted"
        if planned is None or free is None:
            return "", "muted"
        if free.chart is None:
            return "Without the outages and orders no plan was found.", "muted"
        cost = difference(compare(free.plan, planned.plan), planned.case.currency, "the free plan")
        return f"With its outages and orders it costs {cost}.", "accent"

    def _step(self, by: int) -> None:
        self.period_chosen.emit(self.shown.period + by)

    def _count_panels(self) -> None:
        shown = list(self.charts.titles.values())
        self.panels_button.setText("Show " if all(shown) else f"Show {sum(shown)} of {len(shown)} ")

    def _list_panels(self, menu: QMenu) -> None:
        for title, is_shown in self.charts.titles.items():
            action = menu.addAction(menu_text(title), partial(self.charts.want, title, not is_shown))
            action.setCheckable(True)
            action.setChecked(is_shown)

    def _offer_orders(self, place: int, periods: range, where: QPoint) -> None:
        inputs, item = self.shown.inputs, self.charts.rows.items[place]
        assert inputs is not None
        self.order_menu = menu = QMenu(self)
        menu.aboutToHide.connect(self._end_orders)
        title = f"{item.name[:40]}, {span_name(inputs.timetable, periods.start, periods.stop)}"
        _add_line(menu, row(Label(title, bold=True)), 8)
        give = partial(self._give, item, periods)
        first = menu.addAction("&Outage", partial(give, "Mark an outage of", {OUTAGE: False}))
        menu.addAction("&Must run", partial(give, "Force a run of", {MUST_RUN: True}))
        output = QLineEdit(exact(round(item.record.output_range[1], 6)))
        output.setAccessibleName("Fixed output")
        output.setToolTip("Type the output and press Enter")
        output.setAlignment(Qt.AlignmentFlag.AlignRight)
        output.setMaximumWidth(5 * self.fontMetrics().height())
        output.returnPressed.connect(partial(self._fix, item, periods, output))
        _add_line(menu, row(Label("Fix the output at"), output, Label(_unit_of(item)), None), 26)
        menu.addAction("&Free: take orders back", partial(give, "Free", {}))
        menu.popup(where)
        menu.setActiveAction(first)

    def _end_orders(self) -> None:
        self.charts.rows.select(None)
        if self.order_menu is not None:
            self.order_menu.deleteLater()
        self.order_menu = None

    def _fix(self, item: Item, periods: range, typed: QLineEdit) -> None:
        text = typed.text()
        if self.order_menu is not None:
            self.order_menu.close()
        try:
            output = _allowed(item, typed_number(text))
        except InputError as error:
            self._document.refuse(f"{error} Nothing was changed.")
        else:
            self._give(item, periods, "Fix the output of", fixed_output(output))

    def _give(self, item: Item, periods: range, verb: str, order: Mapping[str, Value]) -> None:
        inputs, before = self.shown.inputs, self._document.case
        if inputs is None or inputs.timetable is not before.timetable:
            return
        try:
            inputs.names[f"{item.name}.{OUTAGE}"]  # Two may share the name.
            self._document.edit(f"{verb} {item.name}", ordered(before, item.name, periods, order))
        except InputError as error:
            self._document.refuse(f"{error} Nothing was changed.")
        if self._document.case is not before:
            self.ordered.emit()


def _add_line(menu: QMenu, line: QLayout, indent: int) -> None:
    action = QWidgetAction(menu)
    line.setContentsMargins(indent, 3, 8, 3)
    action.setDefaultWidget(holder(line))
    menu.addAction(action)


def _unit_of(item: Item) -> str:
    return "MWth" if item.record.kind == "heat" else "MW"


def _allowed(item: Item, output: float) -> float:
    parts = [part for way in item.record.characteristics for part in way.allowed_intervals()]
    if not any(low <= output <= high for low, high in parts):
        ranges = " or ".join(dict.fromkeys(f"{low:g} to {high:g}" for low, high in parts[:4]))
        raise InputError(f"{item.name} cannot run at {output:g} {_unit_of(item)}. Enter {ranges}.")
    return output
