"""A plot of one panel. The panel is made when it is first drawn, so that the window opens no later."""

from functools import cached_property

import pyqtgraph as pg

from chped_gui.ui.charts.sketch import Sketch
from chped_gui.ui.widgets.plot import Plot


class SinglePlot(Plot):
    def __init__(self, name: str, *, zooms: bool = True) -> None:
        super().__init__(name)
        self.legend = self.add_legend_row()
        self._zooms = zooms

    @cached_property
    def panel(self) -> pg.PlotItem:
        panel = self.add_panel()
        panel.setMouseEnabled(x=self._zooms, y=self._zooms)
        self.ci.layout.activate()
        self.ci.setGeometry(self.range)  # With only the legend in it, it was held to that height.
        return panel

    @cached_property
    def sketch(self) -> Sketch:
        return Sketch(self.panel)
