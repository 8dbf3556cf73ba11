"""The selected unit's cost against its output, with valve points and prohibited zones."""

import math

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.geometry import Corner
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import Plot, pen

_SAMPLES = 400
_HEAT_LEVELS = ((0.0, Qt.PenStyle.SolidLine), (0.4, Qt.PenStyle.DashLine), (0.8, Qt.PenStyle.DotLine))


class CostCurve(Plot):
    def __init__(self) -> None:
        super().__init__("Cost curve")
        self._unit: Unit | None = None
        self._colour = QColor()
        self._point: Corner | None = None
        self._currency = "$"
        self.legend = self.add_legend_row()
        self.panel = self.add_panel()
        self.zones = pg.BarGraphItem(x0=[], x1=[], y0=[], y1=[])
        self.panel.addItem(self.zones)
        self.curves = [self.panel.plot() for _ in _HEAT_LEVELS]
        self.valve_points = pg.ScatterPlotItem(symbol="t1", size=8)
        self._running = pg.ScatterPlotItem(size=9)
        self.panel.addItem(self.valve_points)
        self.panel.addItem(self._running)

    def show_unit(self, unit: Unit | None, colour: QColor, point: Corner | None, currency: str) -> None:
        """`unit` must be valid; None stands for one that is not."""
        is_new = (self._unit, self._colour, self._point, self._currency) != (unit, colour, point, currency)
        self._unit, self._colour, self._point, self._currency = unit, colour, point, currency
        self.show_note("" if unit else "Correct the marked value to see the cost curve.")
        if is_new:
            self.refresh()

    def redraw(self) -> None:
        unit, point = self._unit, self._point
        if unit is None:
            return
        by_heat = isinstance(unit, HeatUnit)
        self.label_axes(self.panel, f"Cost ({self._currency}/h)", "Heat (MWth)" if by_heat else "Power (MW)")
        for item in (*self.curves, self.valve_points, self._running):
            item.setData([], [])
        self.zones.setVisible(False)
        if isinstance(unit, PowerUnit):
            entries = self._draw_power(unit)
        elif isinstance(unit, ChpUnit):
            entries = self._draw_chp(unit)
        else:
            heats = np.linspace(*unit.heat_range, _SAMPLES)
            self.curves[0].setData(heats, [unit.cost_at(0.0, h) for h in heats], pen=pen(self._colour, 2))
            entries = []
        if point is not None and unit.available:
            self._running.setPen(pen(colours.ink()))
            self._running.setBrush(self._colour)
            self._running.setData([point.h if by_heat else point.p], [unit.cost_at(point.p, point.h)])
            entries += [] if isinstance(unit, ChpUnit) else [(self._running, "Set point")]
        self.legend.fill(entries)
        self.panel.autoRange(padding=0.05)

    def _draw_power(self, unit: PowerUnit) -> list[tuple[object, str]]:
        valves = unit.valve_points()
        powers = np.union1d(np.linspace(*unit.power_range, max(_SAMPLES, 6 * len(valves))), valves)
        costs = [unit.cost_at(power) for power in powers.tolist()]
        self.curves[0].setData(powers, costs, pen=pen(self._colour, 2 if len(valves) < 50 else 1))
        self.valve_points.setPen(None)
        self.valve_points.setBrush(colours.tone("muted"))
        self.valve_points.setData(valves, [unit.cost_at(power) for power in valves])
        entries: list[tuple[object, str]] = [(self.valve_points, "Valve point")] if valves else []
        if unit.zones:
            lows, highs = np.clip(unit.zones, *unit.power_range).T
            shade = colours.faded(colours.tone("bad"), 0.18)
            self.zones.setOpts(
                x0=lows, x1=highs, y0=min(costs), y1=max(costs), brush=shade, pen=pg.mkPen(None)
            )
            self.zones.setVisible(True)
            entries.append((self.zones, "Zone"))
        return entries

    def _draw_chp(self, unit: ChpUnit) -> list[tuple[object, str]]:
        """Cuts through the region at a few heats, or the way along a back-pressure line."""
        if len(set(unit.region)) == 2:
            line = np.linspace(min(unit.region), max(unit.region), _SAMPLES)
            self.curves[0].setData(
                line[:, 1], [unit.cost_at(p, h) for h, p in line], pen=pen(self._colour, 2)
            )
            return [(self.curves[0], "Along the back-pressure line")]
        low, high = unit.heat_range
        shape, powers = shapely.Polygon(unit.region), np.linspace(*unit.power_range, _SAMPLES)
        entries: list[tuple[object, str]] = []
        for curve, (share, style) in zip(self.curves, _HEAT_LEVELS, strict=True):
            heat = max(low, float(f"{low + share * (high - low):.2g}")) if share else low
            inside = shapely.intersects_xy(shape, heat, powers)
            costs = [unit.cost_at(p, heat) if ok else math.nan for p, ok in zip(powers, inside, strict=True)]
            if inside.any():
                curve.setData(powers, costs, pen=pen(self._colour, 2, style), connect="finite")
                entries.append((curve, f"{heat:g} MWth"))
        return entries
