"""Kernels for what every method needs: costs, balances and distances to a unit's allowed outputs."""

import math

from chped_gui.solvers.kernel import inner
from chped_gui.solvers.plant import CHP, POWER, Floats, Ints, Plant, Record


@inner
def unit_cost(unit: Record, power: float, heat: float) -> float:
    if unit.kind == CHP:
        return power * (unit.b + unit.c * power + unit.w * heat) + heat * (unit.r + unit.d * heat)
    x = power if unit.kind == POWER else heat
    cost = x * (unit.b + x * (unit.c + x * unit.cubic))
    if unit.e != 0.0:
        cost += unit.e * abs(math.sin(unit.f * (x - unit.p_min)))
    return cost


@inner
def total_cost(plant: Plant, points: Floats) -> float:
    cost = plant.fixed_cost
    for i in range(len(plant.units)):
        cost += unit_cost(plant.units[i], points[i, 0], points[i, 1])
    return cost


@inner
def surpluses(plant: Plant, points: Floats) -> tuple[float, float]:
    """Power and heat beyond the demand and the loss."""
    power, heat = -plant.power_demand, -plant.heat_demand
    for i in range(len(plant.units)):
        power += points[i, 0]
        heat += points[i, 1]
    for row in range(len(plant.loss_units)):
        share = plant.loss_vector[row]
        for column in range(len(plant.loss_units)):
            share += plant.loss_matrix[row, column] * points[plant.loss_units[column], 0]
        power -= share * points[plant.loss_units[row], 0]
    return power, heat


@inner
def delivered_share(plant: Plant, row: int, points: Floats) -> float:
    """How much of one more MW from the unit in this row of the loss matrix reaches the demand."""
    if row < 0:
        return 1.0
    share: float = 1.0 - plant.loss_vector[row]
    for column in range(len(plant.loss_units)):
        share -= 2.0 * plant.loss_matrix[row, column] * points[plant.loss_units[column], 0]
    return share


@inner
def nearest_in_intervals(unit: Record, intervals: Floats, x: float) -> float:
    best = math.inf
    for k in range(unit.first, unit.end):
        candidate = min(max(x, intervals[k, 0]), intervals[k, 1])
        if abs(candidate - x) < abs(best - x):
            best = candidate
    return best


@inner
def nearest_on_outline(
    unit: Record, rings: Ints, corners: Floats, power: float, heat: float
) -> tuple[float, float, float]:
    """The nearest point on a region's outline, and its distance: negative from inside."""
    first, end = rings[unit.outline, 0], rings[unit.outline, 1]
    best, best_power, best_heat, inside = math.inf, power, heat, False
    p0, h0 = corners[end - 1, 0], corners[end - 1, 1]
    for k in range(first, end):
        p1, h1 = corners[k, 0], corners[k, 1]
        dp, dh = p1 - p0, h1 - h0
        if (h0 > heat) != (h1 > heat) and ((heat - h0) * dp > (power - p0) * dh) == (dh > 0.0):
            inside = not inside
        share = min(1.0, max(0.0, ((power - p0) * dp + (heat - h0) * dh) / (dp * dp + dh * dh)))
        p, h = p0 + share * dp, h0 + share * dh
        squared = (p - power) * (p - power) + (h - heat) * (h - heat)
        if squared < best:
            best, best_power, best_heat = squared, p, h
        p0, h0 = p1, h1
    return best_power, best_heat, -math.sqrt(best) if inside and end - first > 2 else math.sqrt(best)


@inner
def nearest_allowed(plant: Plant, unit: Record, power: float, heat: float) -> tuple[float, float]:
    if unit.kind == CHP:
        p, h, distance = nearest_on_outline(unit, plant.rings, plant.corners, power, heat)
        return (p, h) if distance > 0.0 else (power, heat)
    if unit.kind == POWER:
        return nearest_in_intervals(unit, plant.intervals, power), 0.0
    return 0.0, nearest_in_intervals(unit, plant.intervals, heat)
