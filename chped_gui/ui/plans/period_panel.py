"""One period of a plan: what runs, with its point in its region, and every flow and level."""

from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView, QSizePolicy, QWidget

from chped_gui.formulation import accounts
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.money import sum_decimals
from chped_gui.model.networks import FEASIBLE_MW, flow_unit
from chped_gui.operations.set_points import quantity_label
from chped_gui.operations.sums import demand_label, ledger_of
from chped_gui.solvers.dispatch import Dispatch
from chped_gui.ui.charts.data import price_figures
from chped_gui.ui.dispatch.wording import some_of
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.hues import hue_colour, hue_of
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import arrow_button, column, row
from chped_gui.ui.widgets.regions import RegionGrid, units_with_regions
from chped_gui.ui.widgets.report_model import ReportColumn, ReportModel
from chped_gui.ui.widgets.table_view import TableView
from chped_gui.ui.widgets.text import fixed, tooltip
from chped_gui.ui.widgets.wording import cost_name, money, span_name

_UNITS = ("MW", "MWth")
_OPPOSITES = {"Charging": "Discharging", "Bought": "Sold"}
_STORE_FLOWS = {"Charging": "Into", "Discharging": "From"}
_MOST_ROWS_SHOWN = 11
_LINES_FOR_REGIONS = 26
_MOST_PRICES = 4
Row = tuple[Owner | None, str, dict[str, float]]
"""Whose it is, its label, and its values by unit."""


class PeriodPanel(QWidget):
    stepped = Signal(int)
    """Carries −1 or 1."""

    def __init__(self) -> None:
        super().__init__()
        self.title = Label(bold=True)
        self.title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.detail = Label(tone="muted", wrap=True)
        self.detail.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.earlier = arrow_button(Qt.ArrowType.LeftArrow, "Previous period")
        self.later = arrow_button(Qt.ArrowType.RightArrow, "Next period")
        self.earlier.clicked.connect(self._step)
        self.later.clicked.connect(self._step)
        self._has_regions = False
        self._drawn = colours.LastDrawn()
        self.regions = RegionGrid()
        self.regions.setMinimumHeight(90)
        self.regions.setAccessibleName("Regions in the period")
        self.rows = ReportModel()
        self.table = TableView(self.rows, "Outputs in the period")
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 4)
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.horizontalHeader().setMinimumSectionSize(2 * self.fontMetrics().height())
        self.levels, self.stopped = Label(wrap=True), Label(tone="muted", wrap=True)
        for label in (self.title, self.detail, self.levels, self.stopped):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        heading = row(self.earlier, self.title, self.later, grow=self.title)
        layout = column(heading, self.detail, self.table, self.levels, self.stopped, self.regions)
        layout.setSpacing(3)
        layout.addStretch(1)
        layout.setStretchFactor(self.regions, 100)
        layout.setStretchFactor(self.table, 500)
        self.setLayout(layout)
        self.setMinimumWidth(16 * self.fontMetrics().height())

    def show_period(self, planned: Planned, index: int, *, stale: bool) -> None:
        assert planned.chart is not None
        if not self._drawn.differs(planned, index, stale):
            return
        ledger, chart = ledger_of(planned.plan), planned.chart
        self.title.say(span_name(planned.timetable, index, index + 1))
        self.detail.say(_facts(planned, index))
        self.earlier.setEnabled(index > 0)
        self.later.setEnabled(index < len(planned.timetable) - 1)
        stopped = [owner for owner, running in chart.running.items() if not running[index]]
        names = [owner.name for owner in stopped]
        self.stopped.say(f"Off: {some_of([name[:30] for name in names])}" if names else "")
        self.stopped.setToolTip(tooltip(", ".join(names[:200])))
        self.levels.say(_levels(ledger, index), "muted" if stale else "plain")
        self.levels.setVisible(bool(self.levels.text()))
        owners = [Owner("units", unit.name) for unit in planned.case.units]
        power, heat = (
            tuple(_at(ledger, owner, name, index) for owner in owners) for name in ("power", "heat")
        )
        dispatch, off = Dispatch(power, heat), frozenset(names)
        self.regions.show_case(planned.case, dispatch, stale=stale, without=off)
        self._has_regions = any(unit.name not in off for _, unit in units_with_regions(planned.case))
        rows = _rows(ledger, index, frozenset(stopped))
        units = [unit for unit in _UNITS if any(unit in values for *_, values in rows)]
        cells: list[list[Any]] = [[label, *map(values.get, units)] for _, label, values in rows]
        swatches = [hue_colour(hue_of(owner, chart.hues)) if owner else colours.ink() for owner, *_ in rows]
        self.rows.show_rows(
            [ReportColumn(""), *(ReportColumn(unit, decimals=1) for unit in units)], cells, swatches=swatches
        )
        self.rows.fade(stale)
        header = self.table.horizontalHeader()
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for place, unit in enumerate(units, 1):
            texts = (unit, fixed(-max(abs(values.get(unit, 0)) for *_, values in rows), 1))
            header.resizeSection(place, max(map(self.fontMetrics().horizontalAdvance, texts)) + 10)
        self._share_room()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_room()

    def _share_room(self) -> None:
        """In a low window the regions give way to the figures."""
        with_regions = self._has_regions and self.height() >= _LINES_FOR_REGIONS * self.fontMetrics().height()
        self.regions.setVisible(with_regions)
        rows = min(self.rows.rowCount(), _MOST_ROWS_SHOWN) if with_regions else self.rows.rowCount()
        height = self.table.horizontalHeader().sizeHint().height() + 2 * self.table.frameWidth()
        self.table.setMaximumHeight(height + rows * self.table.verticalHeader().defaultSectionSize())

    def _step(self) -> None:
        self.stepped.emit(1 if self.sender() is self.later else -1)


def _at(ledger: Ledger, owner: Owner, name: str, index: int) -> float:
    return float(ledger[owner, name][index]) if (owner, name) in ledger.quantities else 0.0


def _facts(planned: Planned, index: int) -> str:
    plan, currency = planned.plan, planned.case.currency
    known = [(f.label, f.values[index]) for f in price_figures(plan) if not np.isnan(f.values[index])]
    facts = [f"{name}: {money(price, f'{currency}/MWh')}" for name, price in known[:_MOST_PRICES]]
    cost = ledger_of(plan).per_period(*accounts.MONEY)[index]
    peak = float(ledger_of(plan).per_period(accounts.PEAK_COST)[index])
    if round(peak, sum_decimals(cost)):
        facts.insert(0, f"of which a new peak: {money(peak, currency, cost)}")
    return "\n".join([f"{cost_name(cost)}: {money(abs(cost), currency)}", *facts])


def _levels(ledger: Ledger, index: int) -> str:
    levels = [
        f"{owner.name[:30]} {fixed(quantity.values[index], 1)} {quantity.unit}"
        for (owner, name), quantity in ledger.quantities.items()
        if name == "level"
    ]
    return f"Stored at its end: {some_of(levels)}" if levels else ""


def _rows(ledger: Ledger, index: int, stopped: frozenset[Owner]) -> list[Row]:
    """What the table and the exports give as negative charging or buying is here called by its name."""
    rows: list[Row] = [
        (None, demand_label(network), {flow_unit(network): demand[index]})
        for network, demand in ledger.demands.items()
        if demand.any()
    ]
    outputs: dict[Owner, dict[str, float]] = {}
    by_switching = sorted(
        ledger.quantities.items(), key=lambda pair: (pair[0][0], "on") not in ledger.quantities
    )
    for (owner, name), quantity in by_switching:
        value, is_switched = quantity.values[index], (owner, "on") in ledger.quantities
        if owner in stopped or quantity.unit not in _UNITS or name == "fuel_mw":
            continue
        if is_switched and quantity.label in ("Power", "Heat"):
            if owner not in outputs:
                mode = ledger.quantities.get((owner, "mode"))
                label = f"{owner.name} ({mode.choices[int(mode.values[index])]})" if mode else owner.name
                rows.append((owner, label, outputs.setdefault(owner, {})))
            outputs[owner][quantity.unit] = value
        elif abs(value) > FEASIBLE_MW:
            if value < 0 and quantity.label in _OPPOSITES:
                quantity, value = replace(quantity, label=_OPPOSITES[quantity.label]), -value
            label = f"   {quantity.label.lower()}" if is_switched else quantity_label(owner, quantity)
            if owner.section == "reserves":
                label = owner.name if name == "mw" else f"   {quantity.label.removeprefix('From ')}"
            elif (owner, "level") in ledger.quantities and quantity.label in _STORE_FLOWS:
                label = f"{_STORE_FLOWS[quantity.label]} {owner.name}"
            rows.append((owner, label, {quantity.unit: value}))
    return rows
