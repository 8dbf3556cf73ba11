"""Cost and bound closing in, while a plan is made."""

from collections.abc import Sequence

import numpy as np

from chped_gui.planning.plan import PlanProgress
from chped_gui.ui.charts.single import SinglePlot
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.legend import Key

_GAPS_IN_VIEW = 15
"""The first plans may be so dear that the rest would shrink to one line."""


class ClosingPlot(SinglePlot):
    def __init__(self) -> None:
        super().__init__("Cost and bound", zooms=False)
        self.history: Sequence[PlanProgress] = ()
        self.setFixedHeight(9 * self.fontMetrics().height())
        self.ci.setContentsMargins(6, 2, 8, 0)
        self._currency = ""

    @property
    def has_moved(self) -> bool:
        """Whether it shows more than the last cost and bound, which the card gives too."""
        costs, bounds = ({getattr(step, name) for step in self.history} for name in ("cost", "lower_bound"))
        return len(costs - {None}) > 1 or len(bounds - {None}) > 1

    def show_history(self, history: Sequence[PlanProgress], currency: str) -> None:
        self.history, self._currency = history, currency
        self.refresh()

    def redraw(self) -> None:
        table = np.array([(p.seconds, p.cost, p.lower_bound) for p in self.history], np.float64).reshape(
            -1, 3
        )
        seconds, cost, bound = np.where(np.isfinite(table), table, np.nan).T
        self.sketch.clear()
        known = [values[~np.isnan(values)] for values in (cost, bound)]
        lasts = [float(values[-1]) for values in known if values.size]
        self.show_note("" if lasts else "Looking for a first plan…")
        if not lasts:
            return
        edges = np.append(seconds, 1.08 * seconds[-1] or 1.0)
        if (both := ~np.isnan(cost + bound)).any():
            first = int(both.argmax())
            self.sketch.band(edges[first:], bound[first:], cost[first:], colours.tint("accent"))
        self.sketch.steps(edges, bound, colours.tone("warning"))
        self.sketch.steps(edges, cost, colours.tone("accent"))
        keys = (
            Key("Best plan", colours.tone("accent"), line=True),
            Key("Bound", colours.tone("warning"), line=True),
        )
        self.legend.show_keys([*keys, Key(f"{self._currency[:4]} over seconds", None)])
        least = 1e-3 * max(map(abs, lasts)) or 1.0
        reach, values = _GAPS_IN_VIEW * max(max(lasts) - min(lasts), least), np.concatenate(known)
        low, high = max(values.min(), min(lasts) - reach), min(values.max(), max(lasts) + reach)
        self.panel.setRange(xRange=(0, edges[-1]), yRange=(low - least, high + least), padding=0.03)
