"""Moves a nearly feasible point exactly inside the regions and onto both balances, cheaply."""

import math

from chped_gui.solvers.kernel import inner, kernel
from chped_gui.solvers.physics import (
    delivered_share,
    nearest_allowed,
    settled_cost,
    surpluses,
    unit_cost,
)
from chped_gui.solvers.plant import CHP, HEAT, POWER, Floats, Plant, Record

_PASSES = 12


@inner
def balance_tolerance(plant: Plant) -> float:
    """What rounding alone can leave of a balance; well inside what counts as feasible."""
    return min(5e-7, 1e-10 + 1e-13 * (abs(plant.power_demand) + abs(plant.heat_demand)))


@inner
def _nearest_power(plant: Plant, unit: Record, power: float, heat: float) -> float:
    """The power nearest to this one that a CHP unit can give at this heat; infinite if there is none."""
    best, inside = math.inf, False
    corners = plant.corners
    for part in range(unit.first, unit.end):
        first, end = plant.parts[part].first, plant.parts[part].end
        low, high = math.inf, -math.inf
        p0, h0 = corners[end - 1, 0], corners[end - 1, 1]
        for k in range(first, end):
            p1, h1 = corners[k, 0], corners[k, 1]
            if min(h0, h1) <= heat <= max(h0, h1):
                crossing = p1 if heat == h1 else p0 + (p1 - p0) * (heat - h0) / (h1 - h0)
                low, high = min(low, crossing), max(high, crossing)
            p0, h0 = p1, h1
        inside = inside or low <= power <= high
        candidate = low if power < low else high
        if abs(candidate - power) < abs(best - power):
            best = candidate
    return power if inside else best


@inner
def _move(plant: Plant, i: int, points: Floats, axis: int, wanted: float) -> tuple[float, float, float]:
    """Where unit i lands when asked for `wanted` more of one product, and how much more it then delivers.

    Power moves at fixed heat. Heat may drag a CHP unit's power along, so it is balanced first.
    """
    unit, power, heat = plant.units[i], points[i, 0], points[i, 1]
    if axis == HEAT and unit.kind != POWER:
        new_heat = min(max(heat + wanted, unit.h_min), unit.h_max)
        if unit.kind == CHP:
            new_power = _nearest_power(plant, unit, power, new_heat)
        else:
            new_power, new_heat, _ = nearest_allowed(plant.parts, plant.corners, unit, power, new_heat)
        if math.isfinite(new_power):
            return new_power, new_heat, new_heat - heat
    elif axis == POWER and unit.kind != HEAT:
        share = delivered_share(plant, unit.row, points)
        target = power + wanted / share
        if unit.kind == CHP:
            new_power = _nearest_power(plant, unit, target, heat)
        else:
            new_power = nearest_allowed(plant.parts, plant.corners, unit, target, heat)[0]
        if math.isfinite(new_power):
            return new_power, heat, (new_power - power) * share
    return power, heat, 0.0


@inner
def _close_balance(plant: Plant, points: Floats, axis: int, wanted: float, tolerance: float) -> None:
    """Let the cheapest unit that can do so take up the whole mismatch; failing that, all in turn."""
    chosen, lowest = -1, math.inf
    for i in range(len(plant.units)):
        power, heat, gained = _move(plant, i, points, axis, wanted)
        if abs(gained - wanted) <= 0.1 * tolerance:
            unit = plant.units[i]
            extra = unit_cost(plant.parts, plant.corners, unit, power, heat)
            extra -= unit_cost(plant.parts, plant.corners, unit, points[i, 0], points[i, 1])
            if axis == HEAT:
                extra += 1e6 * abs(power - points[i, 0])  # Rather leave the other balance alone.
            if extra < lowest:
                chosen, lowest = i, extra
    for i in range(max(chosen, 0), chosen + 1 if chosen >= 0 else len(plant.units)):
        power, heat, gained = _move(plant, i, points, axis, wanted)
        if abs(wanted - gained) < abs(wanted):
            points[i, 0], points[i, 1] = power, heat
            wanted -= gained


@inner
def repair_points(plant: Plant, points: Floats) -> float:
    """Repair in place. Returns the cost, which is infinite if no feasible point was reached."""
    for i in range(len(plant.units)):
        points[i, 0], points[i, 1], _ = nearest_allowed(
            plant.parts, plant.corners, plant.units[i], points[i, 0], points[i, 1]
        )
    tolerance = balance_tolerance(plant)
    previous = math.inf
    for _ in range(_PASSES):
        power, heat = surpluses(plant, points)
        axis, surplus = (HEAT, heat) if abs(heat) > tolerance else (POWER, power)
        if abs(surplus) <= tolerance:
            return settled_cost(plant, points)
        if surplus == previous:
            break
        previous = surplus
        _close_balance(plant, points, axis, -surplus, tolerance)
    return math.inf


@kernel
def repair(plant: Plant, points: Floats) -> float:
    return repair_points(plant, points)
