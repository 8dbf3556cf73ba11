"""Kernels for what every method needs: costs, balances and distances to a unit's allowed outputs."""

import math

from chped_gui.solvers.kernel import inner
from chped_gui.solvers.plant import CHP, POWER, Floats, Plant, Record, Records


@inner
def part_cost(part: Record, kind: int, power: float, heat: float) -> float:
    if kind == CHP:
        return power * (part.b + part.c * power + part.w * heat) + heat * (part.r + part.d * heat) + part.a
    x = power if kind == POWER else heat
    cost = x * (part.b + x * (part.c + x * part.cubic)) + part.a
    if part.e != 0.0:
        cost += part.e * abs(math.sin(part.f * (x - part.origin)))
    return cost


@inner
def unit_cost(parts: Records, corners: Floats, unit: Record, power: float, heat: float) -> float:
    if unit.plain:
        return part_cost(parts[unit.first], unit.kind, power, heat)
    return nearest_allowed(parts, corners, unit, power, heat)[2]


@inner
def settled_cost(plant: Plant, points: Floats) -> float:
    """The cost of all units. One that is not plain has a cost only where it may be, and is moved there."""
    cost = plant.fixed_cost
    for i in range(len(plant.units)):
        unit, power, heat = plant.units[i], points[i, 0], points[i, 1]
        if unit.plain:
            cost += part_cost(plant.parts[unit.first], unit.kind, power, heat)
        else:
            points[i, 0], points[i, 1], own = nearest_allowed(plant.parts, plant.corners, unit, power, heat)
            cost += own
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
def nearest_on_ring(
    corners: Floats, first: int, end: int, power: float, heat: float
) -> tuple[float, float, float]:
    """The nearest point on a polygon's outline, and its distance: negative from inside."""
    best, best_power, best_heat, inside = math.inf, power, heat, False
    p0, h0 = corners[end - 1, 0], corners[end - 1, 1]
    for k in range(first, end):
        p1, h1 = corners[k, 0], corners[k, 1]
        dp, dh = p1 - p0, h1 - h0
        if (h0 > heat) != (h1 > heat) and ((heat - h0) * dp > (power - p0) * dh) == (dh > 0.0):
            inside = not inside
        share = min(1.0, max(0.0, ((power - p0) * dp + (heat - h0) * dh) / (dp * dp + dh * dh + 1e-300)))
        p, h = p0 + share * dp, h0 + share * dh
        squared = (p - power) * (p - power) + (h - heat) * (h - heat)
        if squared < best:
            best, best_power, best_heat = squared, p, h
        p0, h0 = p1, h1
    return best_power, best_heat, -math.sqrt(best) if inside and end - first > 2 else math.sqrt(best)


@inner
def nearest_allowed(
    parts: Records, corners: Floats, unit: Record, power: float, heat: float
) -> tuple[float, float, float]:
    """The nearest point of any part (the cheapest of equals) and, unless the unit is plain, its cost."""
    rounding = 1e-10 + 1e-13 * (abs(power) + abs(heat))
    least, best_power, best_heat, best_cost = math.inf, power, heat, math.inf
    for k in range(unit.first, unit.end):
        part = parts[k]
        if unit.kind == CHP:
            p, h, distance = nearest_on_ring(corners, part.first, part.end, power, heat)
            if distance <= 0.0:
                p, h, distance = power, heat, 0.0
        else:
            x = power if unit.kind == POWER else heat
            near = min(max(x, part.low), part.high)
            p, h = (near, 0.0) if unit.kind == POWER else (0.0, near)
            distance = abs(near - x)
        if distance <= least + rounding:
            cost = 0.0 if unit.plain else part_cost(part, unit.kind, p, h)
            if distance < least - rounding or cost < best_cost or (cost == best_cost and distance < least):
                least, best_power, best_heat, best_cost = distance, p, h, cost
    return best_power, best_heat, best_cost
