"""Measured costs beside the curve fitted to them, and what is left over."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg

from chped_gui.equipment.units import ChpUnit, HeatUnit, Unit
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import Plot, pen


class FitPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Cost fit")
        self._shown: tuple[Unit, Sequence[float], Sequence[float], Sequence[float], str] | None = None
        self.legend = self.add_legend_row()
        self._costs, self._errors = self.add_panel(stretch=2), self.add_panel()
        self._errors.setXLink(self._costs)
        self._curve, self._zero = self._costs.plot(), self._errors.plot()
        self.measured, self._residuals = pg.ScatterPlotItem(size=8), pg.ScatterPlotItem(size=6)
        self._fitted = pg.ScatterPlotItem(symbol="+", size=11, pen=None)
        self._costs.addItem(self.measured)
        self._costs.addItem(self._fitted)
        self._errors.addItem(self._residuals)
        for panel in self.panels:
            panel.getAxis("left").setWidth(70)
        self.clear_fit()

    def clear_fit(self) -> None:
        self._shown = None
        self.show_note("The fit will appear here.")

    def show_fit(
        self, unit: Unit, power: Sequence[float], heat: Sequence[float], cost: Sequence[float], currency: str
    ) -> None:
        """Draw the measured points beside the fitted cost, which `unit` carries."""
        self._shown = unit, power, heat, cost, currency
        self.show_note("")
        self.refresh()

    def redraw(self) -> None:
        if self._shown is None:
            return
        unit, power, heat, cost, currency = self._shown
        by_heat, accent = isinstance(unit, HeatUnit), colours.tone("accent")
        output = np.array(heat if by_heat else power)
        fitted = np.array(list(map(unit.cost_at, power, heat)))
        self.label_axes(self._costs, f"Cost ({currency}/h)", "")
        self.label_axes(self._errors, f"Error ({currency}/h)", "Heat (MWth)" if by_heat else "Power (MW)")
        for dots, values in ((self.measured, cost), (self._residuals, np.array(cost) - fitted)):
            dots.setPen(pen(colours.ink()))
            dots.setBrush(colours.paper())
            dots.setData(output, values)
        self._zero.setData([output.min(), output.max()], [0, 0], pen=pen(accent))
        if isinstance(unit, ChpUnit):  # A surface has no one curve, so each point gets its own mark.
            self._fitted.setBrush(accent)
            self._fitted.setData(output, fitted)
        else:
            grid = np.linspace(output.min(), output.max(), 300)
            self._curve.setData(grid, [unit.cost_at(x, x) for x in grid.tolist()], pen=pen(accent, 2))
        fit = self._fitted if isinstance(unit, ChpUnit) else self._curve
        self.legend.fill([(self.measured, "Measured"), (fit, "Fitted")])
        for panel in self.panels:
            panel.enableAutoRange()
