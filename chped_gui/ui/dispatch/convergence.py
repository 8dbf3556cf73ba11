"""One run as its best feasible cost comes down towards the proved lower bound."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from chped_gui.model.arrays import Floats
from chped_gui.plant.case import Case
from chped_gui.solvers.hour import Hour
from chped_gui.solvers.interface import Progress, Result, Trace
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.cost_axis import violation_heights
from chped_gui.ui.widgets.generation_plot import GenerationPlot
from chped_gui.ui.widgets.plot import pen

_MIGRATIONS_ACROSS, _UPDATES_ACROSS = 12, 25
"""Events closer together than one such part of the axis share a mark."""
_BEFORE_A_RUN = "Press Run (F5) to watch the search converge."


class ConvergencePlot(GenerationPlot):
    def __init__(self) -> None:
        super().__init__("Convergence")
        self.trace = Trace()
        self.bound: float | None = None
        self._currency = "$"
        self._generations = 0
        self._cost: float | None = None
        self.member_curve = self.cost_panel.plot()
        self.cost_curve = self.cost_panel.plot()
        self._last_step = self.cost_panel.plot()
        self.violation_curve = self.violation_panel.plot()
        self.migrations, self.updates, self.answer = (pg.ScatterPlotItem() for _ in range(3))
        self.violation_panel.addItem(self.migrations)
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

    def show_result(self, result: Result, case: Case) -> None:
        self.trace, self.bound, self._cost = result.trace, result.lower_bound, result.cost
        self._currency, self._generations = case.currency, 0
        if len(self.trace.generation):
            self.show_note("")
        elif ties := Hour(case).further_ties:
            self.show_note(
                f"A plant with {ties} is solved like a schedule,\nwhich has no generations to show."
            )
        elif result.method == "exact":
            self.show_note("The exact method has no generations to show.\nRun with Auto to watch HDE-MU too.")
        else:
            self.show_note("The run ended before the search began.")
        self.refresh()

    def redraw(self) -> None:
        trace, axis = self.trace, self.cost_axis
        references = (self.bound, self._cost, *trace.best_cost[-1:], *trace.cost[-1:])
        axis.centre_on(next((float(v) for v in references if v is not None and np.isfinite(v)), 0.0))
        reached = trace.generation[-1] if len(trace.generation) else 1
        end = max(self._generations, reached)
        accent, faint = colours.tone("accent"), colours.faded(colours.tone("muted"), 0.55)

        # The best member is cheaper than the floor only while it misses the demand.
        member = axis.heights(trace.cost)
        member[member < 0] = np.nan
        is_drawn = np.isfinite(member).any()
        self.member_curve.setData(
            *((trace.generation, member) if is_drawn else ([], [])), pen=pen(faint), connect="finite"
        )
        best = axis.heights(trace.best_cost)
        corners = np.append(trace.improved_at, reached).repeat(2)[1:-1]
        self.cost_curve.setData(corners, best.repeat(2), pen=pen(accent, 2.5))
        final = self._draw_answer(end, best)

        violations = violation_heights(trace.violation)
        self.violation_curve.setData(trace.generation, violations, pen=pen(faint))
        for marks, events, symbol, colour in (
            (
                self.migrations,
                _thinned(trace.migrations, end / _MIGRATIONS_ACROSS),
                "t",
                colours.unit_colour(1),
            ),
            (
                self.updates,
                _thinned(trace.multiplier_updates, end / _UPDATES_ACROSS),
                "d",
                colours.tone("muted"),
            ),
        ):
            events = events if len(violations) else events[:0]
            marks.setSymbol(symbol)
            marks.setSize(6)
            marks.setPen(None)
            marks.setBrush(colour)
            marks.setData(events, np.interp(events, trace.generation, violations) if len(events) else [])
        self.frame(self._currency, end, [member, best, final], [violations], self.bound is not None)
        entries = [(self.cost_curve, "Best feasible"), (self.answer, "Answer")]
        if self.bound is not None:
            entries.append((self.floor, "Bound"))
        entries += [(self.member_curve, "Best member")]
        if len(trace.migrations):
            entries.append((self.migrations, "Migration"))
        self.legend.fill([*entries, (self.updates, "Multiplier update")])

    def _draw_answer(self, end: float, best: Floats) -> Floats:
        """A star, and the step that the proof took from the search's best. Returns its height, if any."""
        final = self.cost_axis.heights([] if self._cost is None else [self._cost])
        step, good = [*best[-1:], *final], colours.tone("good")
        self._last_step.setData([end] * len(step), step, pen=pen(good, 1, Qt.PenStyle.DashLine))
        self.answer.setSymbol("star")
        self.answer.setSize(14)
        self.answer.setPen(pen(colours.ink()))
        self.answer.setBrush(good)
        self.answer.setData([end] * len(final), final)
        return final


def _thinned(events: Floats, spacing: float) -> Floats:
    kept: list[float] = []
    for event in events.tolist():
        if not kept or event - kept[-1] >= spacing:
            kept.append(event)
    return np.array(kept)
