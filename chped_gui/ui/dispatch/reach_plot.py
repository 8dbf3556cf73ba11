"""All the heat and power that the plant can deliver, with the demand in it."""

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGraphicsPathItem

from chped_gui.equipment.demand import Demand
from chped_gui.model.geometry import Corner
from chped_gui.solvers.reach import Reach
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.handle_plot import HandlePlot, closed_path
from chped_gui.ui.widgets.plot import pen


class ReachPlot(HandlePlot):
    def __init__(self) -> None:
        super().__init__("Reach")
        self.legend = self.add_legend_row()
        self.add_plane()
        self.setToolTip("Drag the demand to try another.")
        self.area: Reach | None = None
        self.nearest: Corner | None = None
        self._shape = QGraphicsPathItem()
        self._area_key = pg.ScatterPlotItem(symbol="s", size=11)
        self._way = self.panel.plot()
        self._demand = pg.ScatterPlotItem(size=12)
        self._nearest = pg.ScatterPlotItem(symbol="d", size=11)
        for item in (self._shape, self._nearest, self._demand):
            self.panel.addItem(item)

    def show_reach(self, area: Reach | None, demand: Demand, nearest: Demand | None) -> None:
        """Draw the reach and the demand. `nearest` is given only when the demand is out of reach."""
        self.area = area
        self.handles = (Corner(demand.heat, demand.power),) if area else ()
        self.nearest = Corner(nearest.heat, nearest.power) if nearest else None
        self.refresh()

    def redraw(self) -> None:
        outlines = self.area.outlines if self.area else ()
        accent, ink = colours.tone("accent"), pen(colours.ink())
        self._shape.setPath(closed_path(outlines))
        for item in (self._shape, self._area_key):
            item.setPen(pen(accent, 1.5))
            item.setBrush(colours.faded(accent, 0.15))
        nearest = [self.nearest] if self.nearest else []
        for item, points, tone in (
            (self._demand, list(self.handles), colours.tone("bad" if nearest else "good")),
            (self._nearest, nearest, colours.tone("good")),
        ):
            item.setPen(ink)
            item.setBrush(tone)
            item.setData(pos=points)
        way = [*self.handles, *nearest]
        self._way.setData(
            [c.h for c in way], [c.p for c in way], pen=pen(colours.ink(), 1, Qt.PenStyle.DashLine)
        )
        name = "Reachable" if self.area is None or self.area.exact else "Reachable, roughly"
        entries = [(self._area_key, name), (self._demand, "Demand"), (self._nearest, "Nearest")]
        self.legend.fill(entries[: 2 + len(nearest)])
        self.fit_view((*way, *(corner for outline in outlines for corner in outline)), 0.06)
