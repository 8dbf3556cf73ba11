"""What holds a unit where it is, and which small moves are open to it."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

from chped_gui.equipment.units import ChpUnit, HeatUnit, PowerUnit, Unit
from chped_gui.model.geometry import Corner, edges, nearest_on_edge, outline

_NEAR_MW = 1e-5
_AXES = ((1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0))
_FREE = "Free at the marginal price"


@dataclass(frozen=True)
class Hold:
    kind: Literal["unavailable", "limit", "edge", "valve point", "zone", "free"]
    text: str


class Move(NamedTuple):
    """A direction in MW and MWth, and the rate at which the cost changes along it."""

    power: float
    heat: float
    cost: float


def what_holds(unit: Unit, power: float, heat: float) -> Hold:
    if not unit.available:
        return Hold("unavailable", "Unavailable")
    if isinstance(unit, ChpUnit):
        return _region_hold(unit, Corner(heat, power))
    output, (low, high) = (heat, unit.heat_range) if isinstance(unit, HeatUnit) else (power, unit.power_range)
    if _near(low, high):
        return Hold("limit", "Fixed output")
    if _near(output, low) or _near(output, high):
        return Hold("limit", "At its minimum" if _near(output, low) else "At its maximum")
    if isinstance(unit, PowerUnit):
        for start, end in unit.zones:
            if _near(power, start) or _near(power, end):
                return Hold(
                    "zone", f"{'Below' if _near(power, start) else 'Above'} zone {start:g}–{end:g} MW"
                )
        if _at_valve_point(unit, power):
            return Hold("valve point", "At a valve point")
    return Hold("free", _FREE)


def open_moves(unit: Unit, power: float, heat: float) -> list[Move]:
    """Directions that span all the ways in which the unit can leave this point."""
    if not unit.available:
        return []
    if isinstance(unit, ChpUnit):
        k = unit.cost
        by_power, by_heat = k.b + 2 * k.c * power + k.w * heat, k.r + 2 * k.d * heat + k.w * power
        directions = _region_directions(unit, Corner(heat, power))
        return [Move(dp, dh, by_power * dp + by_heat * dh) for dp, dh in directions]
    if isinstance(unit, HeatUnit):
        slope = unit.cost.b + 2 * unit.cost.c * heat
        return [Move(0.0, sign, sign * slope) for sign in _open_signs(heat, [unit.heat_range])]
    g = unit.cost
    slope, kink = g.b + power * (2 * g.c + 3 * g.cubic * power), 0.0
    if _at_valve_point(unit, power):
        kink = abs(g.e * g.f)
    else:
        angle = g.f * (power - unit.power_range[0])
        slope += math.copysign(g.e, math.sin(angle)) * g.f * math.cos(angle)
    return [Move(sign, 0.0, sign * slope + kink) for sign in _open_signs(power, unit.allowed_intervals())]


def _near(first: float, second: float) -> bool:
    return abs(first - second) <= _NEAR_MW


def _at_valve_point(unit: PowerUnit, power: float) -> bool:
    spacing = unit.valve_spacing_mw
    return math.isfinite(spacing) and _near(math.remainder(power - unit.power_range[0], spacing), 0.0)


def _open_signs(output: float, intervals: list[tuple[float, float]]) -> list[float]:
    for low, high in intervals:
        if low - _NEAR_MW <= output <= high + _NEAR_MW:
            return [sign for sign, limit in ((-1.0, low), (1.0, high)) if not _near(output, limit)]
    return []


def _is_on(edge: tuple[Corner, Corner], point: Corner) -> bool:
    return math.dist(nearest_on_edge(*edge, *point), point) <= _NEAR_MW


def _region_hold(unit: ChpUnit, point: Corner) -> Hold:
    is_line = len(set(unit.region)) == 2
    for number, corner in enumerate(unit.region, 1):
        if math.dist(corner, point) <= _NEAR_MW:
            return Hold("edge", "At an end of its line" if is_line else f"At corner {number} of its region")
    if is_line:
        return Hold("edge", "On its back-pressure line")
    for number, edge in enumerate(edges(unit.region), 1):
        if _is_on(edge, point):
            return Hold("edge", f"On edge {number}–{number % len(unit.region) + 1} of its region")
    return Hold("free", _FREE)


def _region_directions(unit: ChpUnit, point: Corner) -> list[tuple[float, float]]:
    corners = outline(unit.region)
    touched = [edge for edge in edges(corners) if _is_on(edge, point)]
    if not touched:
        return list(_AXES)
    directions = []
    inward_p = inward_h = 0.0
    for start, end in touched:
        length = math.dist(start, end)
        dp, dh = (end.p - start.p) / length, (end.h - start.h) / length
        inward_p, inward_h = inward_p + dh, inward_h - dp
        directions += [(dp, dh)] * (math.dist(point, end) > _NEAR_MW)
        directions += [(-dp, -dh)] * (math.dist(point, start) > _NEAR_MW)
    return directions if len(corners) == 2 else [*directions, (inward_p, inward_h)]
