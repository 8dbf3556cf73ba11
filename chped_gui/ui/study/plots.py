"""A study's two figures: the median run of each method, and the spread of its costs."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from chped_gui.operations.study import Study
from chped_gui.solvers.interface import METHODS
from chped_gui.ui.dispatch.solving import METHOD_NAMES
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.cost_axis import CostAxis, violation_heights
from chped_gui.ui.widgets.generation_plot import GenerationPlot, finite_range
from chped_gui.ui.widgets.plot import Plot, pen

_STYLES = {"hde-mu": (0, "o"), "de-mu": (1, "s"), "auto": (3, "t1"), "exact": (6, "d")}


def method_colour(method: str) -> QColor:
    return colours.unit_colour(_STYLES[method][0])


def _reference(study: Study) -> tuple[float, str]:
    """The cost that the axes are centred on, and its name; no name if nothing was proved."""
    exact = study.reference
    if exact.status == "optimal" and exact.cost is not None:
        return exact.cost, "Proved optimum"
    if exact.lower_bound is not None:
        return exact.lower_bound, "Lower bound"
    return min((runs.best for runs in study.methods.values() if runs.best is not None), default=0.0), ""


class _StudyPlot(Plot):
    waiting_note = ""
    _shown: tuple[Study, str] | None = None

    def show_study(self, study: Study | None, currency: str) -> None:
        self._shown = (study, currency) if study else None
        self.show_note("" if study else self.waiting_note)
        self.refresh()

    def redraw(self) -> None:
        if self._shown is not None:
            self.draw(*self._shown)

    def draw(self, study: Study, currency: str) -> None:
        raise NotImplementedError


class MedianPlot(_StudyPlot, GenerationPlot):
    waiting_note = "Each method's best feasible cost, as the median over the seeds, will appear here."

    def __init__(self) -> None:
        super().__init__("Median convergence")
        self.curves = {method: (self.cost_panel.plot(), self.violation_panel.plot()) for method in METHODS}

    def draw(self, study: Study, currency: str) -> None:
        reference, name = _reference(study)
        self.cost_axis.centre_on(reference)
        heights, violations, entries, end = [], [], [], 1.0
        for method, (cost_curve, violation_curve) in self.curves.items():
            runs = study.methods.get(method)
            if runs is None or not len(runs.generation):
                for curve in (cost_curve, violation_curve):
                    curve.setData([], [])
                continue
            # Not the best member's cost: a point that misses the demand can pass for the better method.
            colour, found = method_colour(method), np.isfinite(runs.median_best)
            heights.append(self.cost_axis.heights(runs.median_best[found]))
            violations.append(violation_heights(runs.median_violation))
            cost_curve.setData(runs.generation[found], heights[-1], pen=pen(colour, 2.5))
            violation_curve.setData(runs.generation, violations[-1], pen=pen(colour))
            entries.append((cost_curve, f"{METHOD_NAMES[method]}, median best feasible"))
            end = max(end, runs.generation[-1])
        self.frame(currency, end, heights, violations, bool(name))
        self.legend.fill([*entries, (self.floor, name)] if name else entries)


class SpreadPlot(_StudyPlot):
    waiting_note = "Every trial's cost will appear here, against the proved optimum."

    def __init__(self) -> None:
        super().__init__("Spread of cost")
        self._axis = CostAxis()
        self.legend = self.add_legend_row()
        self.panel = self.add_panel(axisItems={"left": self._axis})
        self._floor = self.panel.plot()
        self.panel.getAxis("bottom").setStyle(maxTickLevel=0)
        self.dots = {
            method: pg.ScatterPlotItem(symbol=_STYLES[method][1], size=7, pen=None) for method in METHODS
        }
        for dots in self.dots.values():
            self.panel.addItem(dots)

    def draw(self, study: Study, currency: str) -> None:
        reference, name = _reference(study)
        self._axis.centre_on(reference)
        self._axis.setWidth(self._axis.width_for(self.fontMetrics()))
        self.label_axes(self.panel, f"Final cost ({currency}/h)", "Feasible trials, from best to worst")
        heights, entries = [], []
        for method, dots in self.dots.items():
            costs = study.methods[method].costs if method in study.methods else ()
            heights.append(self._axis.heights(sorted(cost for cost in costs if cost is not None)))
            dots.setBrush(method_colour(method))
            dots.setData(list(range(1, len(heights[-1]) + 1)), heights[-1])
            if costs:
                entries.append((dots, METHOD_NAMES[method]))
        end = max(map(len, heights)) + 1
        self._floor.setData(*(([0, end], [0, 0]) if name else ([], [])), pen=pen(colours.tone("good"), 2))
        self.panel.setRange(xRange=(0, end), yRange=finite_range(heights, -0.3, 2), padding=0.04)
        step = next(step for step in (1, 5, 10, 25, 100) if end <= 12 * step)
        self.panel.getAxis("bottom").setTickSpacing(step, step)
        self.legend.fill([*entries, (self._floor, name)] if name else entries)
