"""Cost above constraint violation, against generation: the frame of a run's plot and of a study's."""

import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent

from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.cost_axis import SMALLEST_VIOLATION, CostAxis, DecadeAxis
from chped_gui.ui.widgets.plot import Plot, pen

_TITLED_LINES = 17
"""In a lower plot the two titles would run into each other, so it shows their units alone."""


class GenerationPlot(Plot):
    _cost_unit = ""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.cost_axis = CostAxis()
        self.legend = self.add_legend_row()
        self.cost_panel = self.add_panel(stretch=6, axisItems={"left": self.cost_axis})
        self.violation_panel = self.add_panel(stretch=4, axisItems={"left": DecadeAxis()})
        self.violation_panel.setXLink(self.cost_panel)
        self.cost_panel.getAxis("bottom").setStyle(showValues=False)
        self.violation_panel.getAxis("bottom").setStyle(maxTickLevel=0)
        self._beneath = self.cost_panel.plot(pen=None)
        self.floor = self.cost_panel.plot()
        self._feasible = pg.InfiniteLine(math.log10(FEASIBLE_MW), angle=0, label="feasible")
        self._feasible.label.setPosition(0.02)
        self._feasible.label.anchors = [(0, 0.1), (0, 0.1)]
        self.violation_panel.addItem(self._feasible)

    def frame(
        self,
        currency: str,
        generations: float,
        heights: Sequence[NDArray[np.float64]],
        violations: Sequence[NDArray[np.float64]],
        has_floor: bool,
    ) -> None:
        """Fit the axes round these curves, after `cost_axis` has been centred."""
        self._cost_unit = f"{currency}/h"
        self._title_axes()
        for panel in self.panels:
            panel.getAxis("left").setWidth(self.cost_axis.width_for(self.fontMetrics()))
        for item in (self.floor, self._beneath):
            item.setData(*(([0, generations], [0, 0]) if has_floor else ([], [])))
        self._beneath.setFillBrush(colours.faded(colours.tone("good"), 0.07))
        self.floor.setPen(pen(colours.tone("good"), 2))
        self._feasible.setPen(pen(colours.tone("muted"), 1, Qt.PenStyle.DotLine))
        self._feasible.label.setColor(colours.tone("muted"))
        self.cost_panel.setXRange(0, generations, padding=0.025)
        self.cost_panel.setYRange(*finite_range(heights, -0.3, 2), padding=0.07)
        self._beneath.setFillLevel(self.cost_panel.viewRange()[1][0])
        self.violation_panel.setYRange(
            *finite_range(violations, math.log10(SMALLEST_VIOLATION), 0), padding=0.08
        )

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self._cost_unit:
            self._title_axes()

    def _title_axes(self) -> None:
        is_low = self.height() < _TITLED_LINES * self.fontMetrics().height()
        self.label_axes(self.cost_panel, self._cost_unit if is_low else f"Cost ({self._cost_unit})", "")
        self.label_axes(self.violation_panel, "MW" if is_low else "Violation (MW)", "Generation")


def finite_range(curves: Sequence[NDArray[np.float64]], low: float, high: float) -> tuple[float, float]:
    """The range of the curves, widened to hold `low` and `high`."""
    values = np.concatenate([*curves, [low, high]])
    values = values[np.isfinite(values)]
    return float(values.min()), float(values.max())
