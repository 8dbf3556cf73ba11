"""One run as it converges, above the proved lower bound."""

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt

from chped_gui.solvers.interface import Progress, Result, Trace
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.cost_axis import violation_heights
from chped_gui.ui.widgets.generation_plot import GenerationPlot, finite_range
from chped_gui.ui.widgets.plot import pen

_MOST_MARKS = 150
_BEFORE_A_RUN = "Press Run (F5) to watch the search converge."


class ConvergencePlot(GenerationPlot):
    def __init__(self) -> None:
        super().__init__("Convergence")
        self.trace = Trace()
        self.bound: float | None = None
        self._currency = "$"
        self._generations = 0
        self._cost: float | None = None
        self.cost_curve = self.cost_panel.plot()
        self._last_step = self.cost_panel.plot()
        self.violation_curve = self.violation_panel.plot()
        self.migrations, self.updates, self.answer = (pg.ScatterPlotItem() for _ in range(3))
        self.cost_panel.addItem(self.migrations)
        self.cost_panel.addItem(self.answer)
        self.violation_panel.addItem(self.updates)
        self.clear_run()

    def clear_run(self, note: str = _BEFORE_A_RUN) -> None:
        self.trace, self.bound, self._cost, self._generations = Trace(), None, None, 0
        self.show_note(note)
        self.refresh()

    def show_progress(self, progress: Progress, currency: str) -> None:
        if len(progress.trace.generation):
            self.trace = progress.trace
        if progress.lower_bound is not None:
            self.bound = progress.lower_bound
        self._currency, self._generations = currency, max(self._generations, progress.total_generations)
        if self.bound is not None or len(self.trace.generation):
            self.show_note("")
            self.refresh()

    def show_result(self, result: Result, currency: str) -> None:
        self.trace, self.bound, self._cost = result.trace, result.lower_bound, result.cost
        self._currency, self._generations = currency, 0
        if len(self.trace.generation):
            self.show_note("")
        elif result.method == "exact":
            self.show_note("The exact method has no generations to show.\nRun with Auto to watch HDE-MU too.")
        else:
            self.show_note("The run ended before the search began.")
        self.refresh()

    def redraw(self) -> None:
        trace, axis = self.trace, self.cost_axis
        last = float(trace.cost[-1]) if len(trace.cost) else None
        axis.centre_on(
            next((v for v in (self.bound, self._cost, last) if v is not None and np.isfinite(v)), 0.0)
        )
        end = max(self._generations, trace.generation[-1] if len(trace.generation) else 1)
        heights, violations = axis.heights(trace.cost), violation_heights(trace.violation)
        final = axis.heights([] if self._cost is None else [self._cost])
        self.cost_curve.setData(trace.generation, heights, pen=pen(colours.tone("accent")))
        self.violation_curve.setData(trace.generation, violations, pen=pen(colours.tone("accent")))
        lane = np.full(len(heights), finite_range([heights, final], 0, 2)[1] + 0.5)  # Clear of the curve.
        self._mark(self.migrations, trace.migrations, lane, "t", colours.unit_colour(1))
        self._mark(self.updates, trace.multiplier_updates, violations, "d", colours.tone("muted"))
        step = [*heights[-1:], *final]
        self._last_step.setData(
            [end] * len(step), step, pen=pen(colours.tone("good"), 1, Qt.PenStyle.DashLine)
        )
        self.answer.setSymbol("star")
        self.answer.setSize(14)
        self.answer.setPen(pen(colours.ink()))
        self.answer.setBrush(colours.tone("good"))
        self.answer.setData([end] * len(final), final)
        self.frame(self._currency, end, [heights, final, lane], [violations], self.bound is not None)
        entries = [(self.floor, "Bound"), (self.migrations, "Migration"), (self.updates, "Multiplier update")]
        self.legend.fill([*entries[self.bound is None :], (self.answer, "Answer")])

    def _mark(
        self,
        marks: pg.ScatterPlotItem,
        events: NDArray[np.float64],
        curve: NDArray[np.float64],
        symbol: str,
        colour: object,
    ) -> None:
        events = events[:: len(events) // _MOST_MARKS + 1] if len(curve) else events[:0]
        marks.setSymbol(symbol)
        marks.setSize(6)
        marks.setPen(None)
        marks.setBrush(colour)
        marks.setData(events, np.interp(events, self.trace.generation, curve) if len(events) else [])
