"""What a plan comes to: by heading, by fuel, by unit, by day or month, and as a duration curve."""

import numpy as np
from PySide6.QtWidgets import QComboBox

from chped_gui.formulation import accounts
from chped_gui.model.money import sum_decimals
from chped_gui.model.networks import MAIN
from chped_gui.operations.sums import duration_curve, duties, ledger_of, statement, sums
from chped_gui.ui.charts.data import layers_of, mean_between
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.pickers import offer_networks
from chped_gui.ui.plans.planning import Planned
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.figures import NOTHING
from chped_gui.ui.widgets.hues import hue_colour
from chped_gui.ui.widgets.labels import Label
from chped_gui.ui.widgets.layouts import column, row
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.reports import NO_PLAN, Report

_MOST_KEYS = 9
"""More would crowd out the curve. The table of units has the same colours."""
_MOST_ROWS = 16
_MOST_DAYS_H = 45 * 24
_MOST_STEPS = 150


class DurationPlot(SinglePlot):
    def __init__(self) -> None:
        super().__init__("Duration curve", zooms=False)
        self.planned: Planned | None = None
        self.network = MAIN

    def redraw(self) -> None:
        planned = self.planned
        self.show_note("" if planned else NO_PLAN)
        self.sketch.clear()
        if planned is None or planned.chart is None:
            return
        edges, demand, figures = duration_curve(planned.plan, self.network)
        cuts = np.unique(np.linspace(0, edges.size - 1, _MOST_STEPS + 1).astype(np.intp))
        layers = layers_of(figures, planned.chart.hues)
        self.sketch.stack(edges, cuts, layers)
        self.sketch.steps(edges[cuts], mean_between(demand.values, edges, cuts), colours.ink())
        keys = [Key(layer.name, hue_colour(layer.hue)) for layer in layers]
        self.legend.show_keys(
            [Key("Demand", colours.ink(), line=True), *(keys if len(keys) <= _MOST_KEYS else ())]
        )
        self.label_axes(self.panel, demand.unit, "Hours, by falling demand")
        self.panel.setRange(xRange=(0, edges[-1]), yRange=(self.sketch.low, self.sketch.high), padding=0.02)


class SumsPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self._drawn = colours.LastDrawn()
        self.headings, self.fuels = Report("Cost by heading"), Report("Fuel by kind")
        self.units, self.spans = Report("Units"), Report("By day")
        self.duration = DurationPlot()
        self.duration.setMinimumHeight(6 * self.fontMetrics().height())
        self.network = QComboBox()
        self.network.setAccessibleName("Network of the duration curve")
        self.network.activated.connect(self.refresh)
        curve = column(row(Label("Duration curve", bold=True), None, self.network), self.duration)
        curve.setSpacing(2)
        left = column(self.headings, self.fuels, curve)
        for place, share in enumerate((20, 10, 1)):  # The tables take what they need, the curve the rest.
            left.setStretch(place, share)
        self._right = column(self.units, self.spans)
        both = row(left, self._right)
        both.setContentsMargins(0, 4, 0, 0)
        both.setStretch(0, 2)
        both.setStretch(1, 3)
        self.setLayout(both)

    def draw(self) -> None:
        planned = self.shown.planned
        networks = list(ledger_of(planned.plan).flows) if planned else [MAIN]
        if planned:
            demands = ledger_of(planned.plan).demands
            networks = [name for name in networks if demands[name].any()] or [MAIN]
        self.duration.planned, self.duration.network = planned, offer_networks(self.network, networks)
        if not self._drawn.differs(planned, self.duration.network, self.shown.is_stale):
            return
        self.duration.refresh()
        if planned is None:
            for report in (self.headings, self.fuels, self.units, self.spans):
                report.show_rows()
        else:
            cost = ReportColumn("Cost", planned.case.currency, sum_decimals(ledger_of(planned.plan).turnover))
            self._show_accounts(planned, cost)
            self._show_units(planned, cost)
            self._show_spans(planned, cost)
        for report in (self.headings, self.fuels):
            report.setMaximumHeight(report.height_for(max(2, len(report.model.rows))))
        for place, report in enumerate((self.units, self.spans)):
            self._right.setStretch(place, report.height_for(min(len(report.model.rows), _MOST_ROWS) + place))

    def _show_accounts(self, planned: Planned, cost: ReportColumn) -> None:
        ledger, stale = ledger_of(planned.plan), self.shown.is_stale
        columns = ReportColumn("Heading"), ReportColumn(cost.header, "", cost.decimals)
        self.headings.show_rows(columns, statement(planned.plan), stale=stale)
        kinds = accounts.FUEL, accounts.FUEL_COST, accounts.CO2
        fuels = [(f.name, *(ledger.total(kind, fuel=f.name) for kind in kinds)) for f in planned.case.fuels]
        self.fuels.table.empty_text = "The plant names no fuels."
        heads = ReportColumn("MWh", "", 1), columns[1], ReportColumn("CO2 (t)", "", 1)
        self.fuels.show_rows((ReportColumn("Fuel"), *heads), fuels, stale=stale)

    def _show_units(self, planned: Planned, cost: ReportColumn) -> None:
        assert planned.chart is not None
        chart, lengths, found = planned.chart, planned.timetable.lengths, duties(planned.plan)
        counted = {booking.owner for booking in ledger_of(planned.plan).booked(accounts.STARTS)}
        columns = (
            *(ReportColumn("Unit"), ReportColumn("Runs", "h", 1), ReportColumn("Starts", "", 0)),
            *(ReportColumn(name, "MWh", 1) for name in ("Power", "Heat", "Fuel")),
            cost,
        )
        rows = [
            (
                *(duty.owner.name, float(chart.running[duty.owner] @ lengths)),
                duty.starts if duty.owner in counted else NOTHING,
                *(duty.power_mwh or None, duty.heat_mwh or None, duty.fuel_mwh or None, duty.cost),
            )
            for duty in found
        ]
        swatches = [hue_colour(chart.hues[duty.owner]) for duty in found]
        self.units.show_rows(columns, rows, swatches, stale=self.shown.is_stale)

    def _show_spans(self, planned: Planned, cost: ReportColumn) -> None:
        is_long = planned.timetable.lengths.sum() > _MOST_DAYS_H
        labels, (*figures, total) = sums(planned.plan, "month" if is_long else "day")
        self.spans.title.say("By month" if is_long else "By day")
        columns = [
            ReportColumn(f.label, f.unit, 0 if is_long and "/" not in f.unit else f.decimals) for f in figures
        ]
        rows = list(zip(labels, *(figure.values.tolist() for figure in (total, *figures)), strict=True))
        head = ReportColumn("Month" if is_long else "Day")
        self.spans.show_rows([head, cost, *columns], rows, stale=self.shown.is_stale)
