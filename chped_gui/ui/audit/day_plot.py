"""An audited day beside the best plan: the cost of each period, what was lost so far, and the mismatch."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from chped_gui.formulation import accounts
from chped_gui.formulation.ledger import Ledger
from chped_gui.model.arrays import Floats
from chped_gui.operations.review import Review, network_label
from chped_gui.ui.charts.axes import TimeAxis
from chped_gui.ui.charts.data import ChartData, time_edges
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import Plot, pen

_AXIS_PX = 64
_DASHED = Qt.PenStyle.DashLine


class DayPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Audited day")
        self._review: Review | None = None
        self._best: Ledger | None = None
        self._cost_keys = self.add_legend_row()
        self.costs, self.lost = self._add_timed(), self._add_timed()
        self._mismatch_keys = self.add_legend_row()
        self.mismatch = self._add_timed()
        for panel in self.panels:
            panel.getAxis("left").setWidth(_AXIS_PX)
            panel.setMouseEnabled(x=True, y=False)
        for panel in self.panels[1:]:
            panel.setXLink(self.costs)

    def show_review(self, review: Review | None, best: Ledger | None) -> None:
        self._review, self._best = review, best
        self.show_note("" if review else "The cost of each period will appear here.")
        self.refresh()

    def redraw(self) -> None:
        for panel in self.panels:
            panel.clear()
        if (review := self._review) is None:
            return
        ledger, timetable, money = review.ledger, review.problem.timetable, review.problem.case.currency
        edges, clock = time_edges(timetable)

        def steps(panel: pg.PlotItem, values: Floats, line: QPen) -> pg.PlotDataItem:
            return panel.plot(edges, values, stepMode="center", pen=line, antialias=False)

        width, own = 2 if len(timetable) < 1000 else 1, ledger.per_period(*accounts.MONEY)
        keys = [(steps(self.costs, own / ledger.hours, pen(colours.tone("accent"), width)), "Audited")]
        if self._best is not None:
            least = self._best.per_period(*accounts.MONEY)
            keys.append(
                (steps(self.costs, least / ledger.hours, pen(colours.ink(), 1, _DASHED)), "Best plan")
            )
            so_far = np.concatenate(([0.0], np.cumsum(own - least)))
            red = colours.tone("bad")
            self.lost.plot(edges, so_far, pen=pen(red, width), fillLevel=0, brush=colours.faded(red, 0.15))
            _keep_range(self.lost, so_far, 1e-4 * ledger.turnover)
        self._cost_keys.fill(keys)
        mismatches = {name: ledger.mismatch(name) for name, flows in ledger.flows.items() if flows}
        self._mismatch_keys.fill(
            [
                (
                    steps(self.mismatch, values, pen(colours.unit_colour(place), width)),
                    f"{network_label(name)} balance",
                )
                for place, (name, values) in enumerate(mismatches.items())
            ]
        )
        _keep_range(self.mismatch, np.array([*mismatches.values()]), max(review.tolerance, 0.01))
        labels = (f"Cost ({money}/h)", f"Lost so far ({money})", "Surplus (MW)")
        for panel, label in zip(self.panels, labels, strict=True):
            panel.getAxis("bottom").show_chart(ChartData(edges, clock, ()))
            self.label_axes(panel, label, "")
        self.costs.setXRange(0, edges[-1], padding=0.02)

    def _add_timed(self) -> pg.PlotItem:
        return self.add_panel(axisItems={"bottom": TimeAxis()})


def _keep_range(panel: pg.PlotItem, values: Floats, least: float) -> None:
    """Rounding errors must not be blown up to fill the panel."""
    panel.setYRange(values.min(initial=-least), values.max(initial=least))
