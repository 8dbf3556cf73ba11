"""The selected CHP unit's region, with corners to drag, add and remove."""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPoint, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QGraphicsPathItem, QMenu

from chped_gui.equipment.costs import ChpCost
from chped_gui.model.geometry import Corner, Region, edges, nearest_on_edge
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.handle_plot import GRIP_PX, HandlePlot, closed_path
from chped_gui.ui.widgets.plot import pen
from chped_gui.ui.widgets.region_tile import contours, is_drawable


class RegionEditor(HandlePlot):
    corner_added = Signal(int, object)
    """The place that the new corner takes in the list, and the Corner."""
    corner_removed = Signal(int)

    def __init__(self) -> None:
        super().__init__("Region")
        self.add_plane()
        self.setToolTip("Drag a corner. Double-click an edge to add one; right-click a corner to remove it.")
        self._cost: ChpCost | None = None
        self._colour = QColor()
        self._running: Corner | None = None
        self._faulty = False
        self._chosen: int | None = None
        self._shape = QGraphicsPathItem()
        self._corners, self._point = pg.ScatterPlotItem(), pg.ScatterPlotItem()
        self._contours = self.panel.plot()
        for item in (self._shape, self._corners, self._point):
            self.panel.addItem(item)

    def show_region(
        self, region: Region, cost: ChpCost | None, colour: QColor, point: Corner | None, faulty: bool
    ) -> None:
        """Draw a region and, with a `cost`, its lines of equal cost."""
        self._cost, self._colour, self._running, self._faulty = cost, colour, point, faulty
        self.handles = region if is_drawable(region) else ()
        self.refresh()

    def choose(self, corner: int | None) -> None:
        self._chosen = corner
        self._draw_corners()

    def redraw(self) -> None:
        colour = colours.tone("bad") if self._faulty else self._colour
        self._shape.setPath(closed_path((self.handles,)))
        self._shape.setPen(pen(colour, 2))
        self._shape.setBrush(colours.faded(colour, 0.13))
        gap = Corner(math.nan, math.nan)
        levels = contours(self.handles, self._cost) if self._cost else ()
        lines = [point for line in levels for point in (*line, gap)]
        line_pen = pen(colours.faded(colour, 0.4))
        self._contours.setData([c.h for c in lines], [c.p for c in lines], pen=line_pen, connect="finite")
        self._point.setData(
            pos=[self._running] if self._running else [], size=9, pen=pen(colours.ink()), brush=colour
        )
        self._draw_corners()
        self.fit_view(self.handles, 0.12)

    def context_menu(self, event: QContextMenuEvent) -> QMenu:
        menu, pixel = super().context_menu(event), event.pos()
        menu.addSeparator()
        if (handle := self.handle_at(pixel)) is not None:
            menu.addAction("Remove this corner", lambda: self.corner_removed.emit(handle))
        else:
            menu.addAction("Add a corner here", lambda: self._add_corner(pixel, math.inf))
        return menu

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.handle_at(pixel := event.position().toPoint()) is None:
            self._add_corner(pixel, 2 * GRIP_PX)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Delete) and self._chosen is not None:
            self.corner_removed.emit(self._chosen)
        else:
            event.ignore()

    def _draw_corners(self) -> None:
        fills = [colours.ink() if k == self._chosen else colours.paper() for k in range(len(self.handles))]
        brushes, outline = list(map(pg.mkBrush, fills)), pen(self._colour, 2)
        self._corners.setData(pos=list(self.handles), symbol="s", size=9, pen=outline, brush=brushes)

    def _add_corner(self, pixel: QPoint, reach_px: float) -> None:
        """Split the edge that is nearest on the screen."""
        here = pixel.x(), pixel.y()
        on_screen = tuple(Corner(point.x(), point.y()) for point in map(self.pixel_of, self.handles))
        distances = [math.dist(nearest_on_edge(*edge, *here), here) for edge in edges(on_screen)]
        if distances and min(distances) <= reach_px:
            self.corner_added.emit(distances.index(min(distances)) + 1, self.corner_at(pixel))
