"""The planner's chart: each unit's net heat cost against the power price, with the break-even prices."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox

from chped_gui.model.money import sum_decimals
from chped_gui.model.networks import POWER
from chped_gui.operations.heat_costs import BreakEven, NetHeatCost, break_evens, heat_costs
from chped_gui.operations.period_inputs import PRICE, PeriodInputs
from chped_gui.plant.checks import require_valid
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.plans.pages.page import Page
from chped_gui.ui.plans.pickers import offer_networks
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.hues import hues_of
from chped_gui.ui.widgets.layouts import column, holder, row, splitter
from chped_gui.ui.widgets.legend import Key
from chped_gui.ui.widgets.plot import pen
from chped_gui.ui.widgets.report_model import ReportColumn
from chped_gui.ui.widgets.reports import Report
from chped_gui.ui.widgets.wording import period_name
from chped_gui.ui.worker import Worker

_MOST_LINES = 30
_MARGIN = 0.15
_STYLES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine, Qt.PenStyle.DashDotLine)


class HeatCostLines(NamedTuple):
    """Each unit's cost of heat against the power price.

    `seen` is the range of the power prices that it is drawn for, if there are any.
    """

    lines: Sequence[tuple[NetHeatCost, int]]
    points: Sequence[BreakEven]
    prices: tuple[float, float]
    seen: tuple[float, float] | None
    currency: str
    left_out: int


class HeatCostPlot(SinglePlot):
    def __init__(self) -> None:
        super().__init__("Heat cost against power price")
        self.diagram: HeatCostLines | None = None

    def redraw(self) -> None:
        self.panel.clear()
        if (diagram := self.diagram) is None:
            return
        keys, drawn = [], list[NetHeatCost]()
        if diagram.seen:
            shade = colours.faded(colours.ink(), 0.08)
            edge = pen(colours.faded(colours.ink(), 0.3))
            self.panel.addItem(pg.LinearRegionItem(diagram.seen, brush=shade, pen=edge, movable=False))
        for line, hue in diagram.lines:
            # A dash lets a twin that lies underneath show through, and tells a unit's modes apart.
            alike = sum(
                o.owner == line.owner or (o.at_zero, o.slope) == (line.at_zero, line.slope) for o in drawn
            )
            stroke = pen(colours.unit_colour(hue), 2.2, _STYLES[alike % len(_STYLES)])
            curve = pg.PlotCurveItem(
                np.array(diagram.prices), np.array([*map(line.at, diagram.prices)]), pen=stroke
            )
            self.panel.addItem(curve)
            keys.append(Key(line.label, curve))
            drawn.append(line)
        points = diagram.points
        marks = pg.ScatterPlotItem(
            [point.price for point in points],
            [point.cost for point in points],
            size=7,
            brush=colours.paper(),
            pen=pen(colours.ink(), 1.5),
        )
        self.panel.addItem(marks)
        if points:
            keys.append(Key("Break-even", marks))
        if diagram.seen:
            keys.append(Key("Power prices planned for", colours.tint("plain", 0.12)))
        if diagram.left_out:
            keys.append(Key(f"{diagram.left_out:,} dearer ones are left out", None))
        self.legend.show_keys(keys)
        unit = f"{diagram.currency}/MWh"
        self.label_axes(self.panel, f"Net cost of heat at full load ({unit})", f"Power price ({unit})")
        self.panel.enableAutoRange()
        self.panel.setXRange(*diagram.prices, padding=0)


class HeatCostPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.plot = HeatCostPlot()
        self.network, self.when = QComboBox(), QComboBox()
        self.network.setAccessibleName("Network")
        self.when.setAccessibleName("Values to draw for")
        self.when.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.when.addItems(["At the mean fuel prices, fees and COPs", ""])
        self.break_evens = Report("Break-even power prices")
        self.break_evens.table.empty_text = "No two lines cross here."
        self.worker = Worker(self)
        self.worker.finished.connect(self._take)
        self.worker.failed.connect(self._fail)
        for box in (self.network, self.when):
            box.activated.connect(self.refresh)
        left = holder(column(row(self.when, self.network, None), self.plot, grow=self.plot))
        self.setLayout(row(splitter("heat costs", ((left, 6), (self.break_evens, 4))), margin=4))

    def draw(self) -> None:
        inputs, period = self.shown.inputs, self.shown.period
        if inputs is not None:
            network = offer_networks(self.network, [name for name in inputs.demands if name != POWER])
            self.when.setItemText(1, f"At those of {period_name(inputs.timetable, period)}")
            self.worker.start(
                partial(_diagram, inputs, period if self.when.currentIndex() else None, network)
            )

    def _take(self, diagram: HeatCostLines) -> None:
        self.plot.diagram = diagram
        self.plot.show_note("" if diagram.lines else "Nothing gives heat to this network.")
        self.plot.refresh()
        points, hues = diagram.points, dict(diagram.lines)
        decimals = sum_decimals(max(map(abs, diagram.prices)))
        columns = (
            ReportColumn("Cheaper above"),
            ReportColumn("Price", f"{diagram.currency}/MWh", decimals),
            ReportColumn("Cheaper below"),
        )
        swatches: list[QColor] = [colours.unit_colour(hues[point.above]) for point in points]
        self.break_evens.show_rows(
            columns, [(p.above.label, p.price, p.below.label) for p in points], swatches
        )

    def _fail(self, message: str) -> None:
        self.plot.show_note(message)
        self.break_evens.show_rows()


def _diagram(inputs: PeriodInputs, period: int | None, network: str, *_: object) -> HeatCostLines:
    case = require_valid(inputs.case)
    lines = heat_costs(case, inputs.timetable, period, network)
    prices = inputs.values(PRICE) if period is None else inputs.values(PRICE)[period : period + 1]
    prices = prices[~np.isnan(prices)]
    seen = (float(prices.min()), float(prices.max())) if prices.size else None
    middle = float(prices.mean()) if prices.size else 0.0
    cheapest = set(sorted(lines, key=lambda line: line.at(middle))[:_MOST_LINES])
    kept = [line for line in lines if line in cheapest]
    # Lines cross at power prices of about the size of their costs, whatever the unit of money.
    reach = float(np.median([abs(line.at_zero) for line in kept] or [0.0]))
    low, high = min(0.0, *(seen or [0.0])), max(2 * reach, *(seen or [0.0]))
    margin = _MARGIN * (high - low) or 1.0
    span = low - margin, high + margin
    hues = hues_of(case)
    drawn = [(line, hues[line.owner]) for line in kept]
    return HeatCostLines(drawn, break_evens(kept, *span), span, seen, case.currency, len(lines) - len(kept))
