"""The selected unit's cost against its output, with valve points and prohibited zones."""

from dataclasses import dataclass, fields

import numpy as np
import pyqtgraph as pg
import shapely
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from chped_gui.equipment.characteristic import Characteristic
from chped_gui.equipment.costs import ChpCost
from chped_gui.equipment.units import Unit
from chped_gui.model.arrays import Floats
from chped_gui.model.geometry import Corner
from chped_gui.plant.case import Case
from chped_gui.ui.widgets import colours
from chped_gui.ui.widgets.plot import Plot, pen

_SAMPLES = 400
_MOST_MARKS = 50  # More would hide the curve.
_HEAT_LEVELS = ((0.0, Qt.PenStyle.SolidLine), (0.4, Qt.PenStyle.DashLine), (0.8, Qt.PenStyle.DotLine))


@dataclass(frozen=True)
class Priced:
    """One way for a unit to run, and the further cost of a MWh of fuel, of output, and of power plus heat."""

    way: Characteristic
    per_fuel: float
    per_output: float
    per_energy: float

    @classmethod
    def of(cls, case: Case, unit: Unit, way: Characteristic) -> "Priced":
        """Steam from a header has no price of its own, and a dispatch of the units alone pays for no CO2."""
        co2_price = case.co2_price if case.whole_plant else 0.0
        prices = (fuel.price + co2_price * fuel.co2_t_per_mwh for fuel in case.fuels if fuel.name == way.fuel)
        return cls(way, next(prices, 0.0), unit.extra_cost, co2_price * unit.co2_t_per_mwh)

    def at(self, power: Floats, heat: Floats) -> Floats:
        way = self.way
        extras = self.per_output * (heat if way.kind == "heat" else power) + self.per_energy * (power + heat)
        return way.cost.at(power, heat) + self.per_fuel * way.fuel_mw(power, heat) + extras

    @property
    def chp_cost(self) -> ChpCost:
        """The cost function of a unit with a region."""
        fuel = vars(self.way.fuel_use) if self.way.fuel_use else {}
        extras = {"b": self.per_output + self.per_energy, "r": self.per_energy}
        terms = {
            key: getattr(self.way.cost, key) + self.per_fuel * fuel.get(key, 0.0) + extras.get(key, 0.0)
            for key in (field.name for field in fields(ChpCost))
        }
        return ChpCost(**terms)


class CostCurve(Plot):
    def __init__(self) -> None:
        super().__init__("Cost curve")
        self._unit: Priced | None = None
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

    def show_unit(self, unit: Priced | None, colour: QColor, point: Corner | None, currency: str) -> None:
        """Draw a valid unit's cost. None stands for a unit that is not valid."""
        is_new = (self._unit, self._colour, self._point, self._currency) != (unit, colour, point, currency)
        self._unit, self._colour, self._point, self._currency = unit, colour, point, currency
        self.show_note("" if unit else "Correct the marked value to see the cost curve.")
        if is_new:
            self.refresh()

    def redraw(self) -> None:
        unit, point = self._unit, self._point
        if unit is None:
            return
        way = unit.way
        by_heat = way.kind == "heat"
        self.label_axes(self.panel, f"Cost ({self._currency}/h)", "Heat (MWth)" if by_heat else "Power (MW)")
        for item in (*self.curves, self.valve_points, self._running):
            item.setData([], [])
        self.zones.setVisible(False)
        if way.kind == "power":
            entries = self._draw_power(unit)
        elif len(set(way.region)) > 2:
            entries = self._draw_cuts(unit)
        else:
            entries = self._draw_line(unit)
        if point is not None:
            self._running.setPen(pen(colours.ink()))
            self._running.setBrush(self._colour)
            cost = unit.at(np.array([point.p]), np.array([point.h]))
            self._running.setData([point.h if by_heat else point.p], cost)
            entries += [] if way.kind == "chp" else [(self._running, "Set point")]
        self.legend.fill(entries)
        self.panel.setYRange(-1, 1)  # A flat curve would keep the scale of the one before.
        self.panel.autoRange(padding=0.05)

    def _draw_power(self, unit: Priced) -> list[tuple[object, str]]:
        way = unit.way
        valves = np.array(way.valve_points())
        powers = np.union1d(np.linspace(*way.limits, max(_SAMPLES, 6 * len(valves))), valves)
        costs = unit.at(powers, 0 * powers)
        is_crowded = len(valves) >= _MOST_MARKS
        self.curves[0].setData(powers, costs, pen=pen(self._colour, 1 if is_crowded else 2), symbol=None)
        valves = valves[:0] if is_crowded else valves
        self.valve_points.setPen(None)
        self.valve_points.setBrush(colours.tone("muted"))
        self.valve_points.setData(valves, unit.at(valves, 0 * valves))
        entries: list[tuple[object, str]] = [(self.valve_points, "Valve point")] if valves.size else []
        if way.zones:
            lows, highs = np.clip(way.zones, *way.limits).T
            shade = colours.faded(colours.tone("bad"), 0.18)
            self.zones.setOpts(
                x0=lows, x1=highs, y0=min(costs), y1=max(costs), brush=shade, pen=pg.mkPen(None)
            )
            self.zones.setVisible(True)
            entries.append((self.zones, "Zone"))
        return entries

    def _draw_line(self, unit: Priced) -> list[tuple[object, str]]:
        """A boiler's range, a back-pressure line, or the way through the load points."""
        corners = np.array(unit.way.corners)
        steps = np.arange(len(corners))
        along = np.union1d(np.linspace(0, steps[-1], _SAMPLES), steps)
        heats, powers = (np.interp(along, steps, values) for values in corners.T)
        outputs = heats if unit.way.kind == "heat" else powers
        dot = "o" if len(along) == 1 else None
        self.curves[0].setData(outputs, unit.at(powers, heats), pen=pen(self._colour, 2), symbol=dot)
        line = "load points" if unit.way.load_points else "back-pressure line"
        return [(self.curves[0], f"Along the {line}")] if unit.way.kind == "chp" else []

    def _draw_cuts(self, unit: Priced) -> list[tuple[object, str]]:
        """Through the region at a few heats."""
        low, high = unit.way.heat_range
        shape, powers = shapely.Polygon(unit.way.region), np.linspace(*unit.way.limits, _SAMPLES)
        entries: list[tuple[object, str]] = []
        for curve, (share, style) in zip(self.curves, _HEAT_LEVELS, strict=True):
            heat = max(low, float(f"{low + share * (high - low):.2g}")) if share else low
            inside = shapely.intersects_xy(shape, heat, powers)
            costs = np.where(inside, unit.at(powers, np.full(_SAMPLES, heat)), np.nan)
            if inside.any():
                curve.setData(powers, costs, pen=pen(self._colour, 2, style), connect="finite", symbol=None)
                entries.append((curve, f"{heat:g} MWth"))
        return entries
