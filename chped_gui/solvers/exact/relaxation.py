"""The Lagrangian: at a power price and a heat price, each unit's best point is found alone.

Losses are made separable around a tangent point t. With δ = P − t, the loss is its tangent plane plus
δᵀBδ, and Σ under·δ² ≤ δᵀBδ ≤ Σ over·δ² for any B. A positive power price takes the lower estimate and
a negative one the upper, so the bound is a true one either way, and exact where P = t.
"""

import math

from chped_gui.solvers.exact.domains import curve_at
from chped_gui.solvers.exact.workspace import HIGH, LOW, Workspace
from chped_gui.solvers.kernel import inner
from chped_gui.solvers.physics import part_cost
from chped_gui.solvers.plant import CHP, POWER, Floats, Plant, Record, Records

_ROUNDING = 2e-15
"""Taken off the bound for each unit of magnitude that was summed into it."""


@inner
def _descend(
    part: Record, segment: Record, linear: float, square: float, x: float, slope: float, bend: float
) -> tuple[float, float]:
    """Newton's method from one end of a segment towards the local minimum nearest that end.

    Along an arch the slope is first concave and then convex. So from either end Newton's steps approach
    the minimum on that side without overshooting, and if they leave the convex stretch there is none.
    """
    best_x, best_cost, direction = x, math.inf, -slope
    for _ in range(60):
        step = -slope / bend
        x += step
        if not segment.low < x < segment.high:
            break
        cost, slope, bend = curve_at(part, segment.sign, x)
        best_x, best_cost = x, cost
        slope += linear + 2.0 * square * x
        bend += 2.0 * square
        if bend <= 0.0 or slope * direction >= 0.0 or abs(slope) <= 1e-10 * bend:
            break
    return best_x, best_cost


@inner
def best_on_segment(
    parts: Records, segment: Record, linear: float, square: float
) -> tuple[float, float, float]:
    """The least of cost + linear·x + square·x², with the x and the cost that give it."""
    low, high = segment.low, segment.high
    best, best_x, best_cost = segment.cost_low + low * (linear + square * low), low, segment.cost_low
    value = segment.cost_high + high * (linear + square * high)
    if value < best:
        best, best_x, best_cost = value, high, segment.cost_high
    width = high - low
    slope, bend = segment.slope_low + linear + 2.0 * square * low, segment.bend_low + 2.0 * square
    if 0.0 < -slope < bend * width:
        x, cost = _descend(parts[segment.part], segment, linear, square, low, slope, bend)
        value = cost + x * (linear + square * x)
        if value < best:
            best, best_x, best_cost = value, x, cost
    slope, bend = segment.slope_high + linear + 2.0 * square * high, segment.bend_high + 2.0 * square
    if 0.0 < slope < bend * width:
        x, cost = _descend(parts[segment.part], segment, linear, square, high, slope, bend)
        value = cost + x * (linear + square * x)
        if value < best:
            best, best_x, best_cost = value, x, cost
    return best, best_x, best_cost


@inner
def _is_inside(part: Record, corners: Floats, box: Floats, i: int, p: float, h: float) -> bool:
    """Whether the point is in unit i's box and strictly inside the part."""
    if not (box[i, 0, LOW] <= p <= box[i, 0, HIGH] and box[i, 1, LOW] <= h <= box[i, 1, HIGH]):
        return False
    inside = part.end - part.first > 2
    p0, h0 = corners[part.end - 1, 0], corners[part.end - 1, 1]
    for k in range(part.first, part.end):
        p1, h1 = corners[k, 0], corners[k, 1]
        inside &= (p1 - p0) * (h - h0) > (h1 - h0) * (p - p0)
        p0, h0 = p1, h1
    return bool(inside)


@inner
def _best_on_edges(
    edges: Records, first: int, end: int, b: float, c: float, r: float, d: float, w: float
) -> tuple[float, float]:
    """Where b·p + c·p² + r·h + d·h² + w·p·h is least on these edges."""
    best, best_p, best_h = math.inf, 0.0, 0.0
    for k in range(first, end):
        edge = edges[k]
        p, h, dp, dh = edge.p, edge.h, edge.dp, edge.dh
        slope = (b + 2.0 * c * p + w * h) * dp + (r + 2.0 * d * h + w * p) * dh
        bend = 2.0 * (c * dp * dp + d * dh * dh + w * dp * dh)
        if 0.0 < -slope < bend:  # Otherwise an end is best, and each end starts an edge.
            share = -slope / bend
            p, h = p + share * dp, h + share * dh
        value = p * (b + c * p + w * h) + h * (r + d * h)
        if value < best:
            best, best_p, best_h = value, p, h
    return best_p, best_h


@inner
def price_terms(unit: Record, slot: Record, power_price: float, heat_price: float) -> tuple[float, float]:
    """What the prices add to a unit's cost, as coefficients of x and x²; x is power except for a boiler."""
    if unit.kind != POWER and unit.kind != CHP:
        return -heat_price, 0.0
    square = power_price * (slot.under if power_price >= 0.0 else slot.over)
    return -power_price * slot.share - 2.0 * square * slot.tangent, square


@inner
def respond(plant: Plant, work: Workspace, index: int, power_price: float, heat_price: float) -> float:
    """Fill column `index` with the units' best points at these prices, and return the bound they give."""
    state, responses = work.state[0], work.responses[index]
    total, power, heat = plant.fixed_cost, -state.power_demand, -plant.heat_demand
    magnitude = abs(total) + abs(power_price * power) + abs(heat_price * heat)
    i = 0
    while i < len(plant.units):
        unit, slot = plant.units[i], work.slots[i]
        linear, square = price_terms(unit, slot, power_price, heat_price)
        best, p, h, cost, chosen, k = math.inf, 0.0, 0.0, 0.0, unit.first, slot.first
        while unit.kind == CHP and k < slot.end:
            edge = work.edges[k]
            part = plant.parts[edge.part]
            b, c, r, d, w = part.b + linear, part.c + square, part.r - heat_price, part.d, part.w
            determinant = 4.0 * c * d - w * w
            x, y = (w * r - 2.0 * d * b) / determinant, (w * b - 2.0 * c * r) / determinant
            if not (determinant > 0.0 and c > 0.0 and _is_inside(part, plant.corners, work.box, i, x, y)):
                x, y = _best_on_edges(work.edges, k, k + edge.count, b, c, r, d, w)
            value = x * (b + c * x + w * y) + y * (r + d * y) + part.a
            if value < best:
                best, p, h, chosen = value, x, y, edge.part
            k += edge.count
        if unit.kind == CHP:
            cost = part_cost(plant.parts[chosen], unit.kind, p, h)
        while k < slot.end:
            value, x, segment_cost = best_on_segment(plant.parts, work.segments[k], linear, square)
            if value < best:
                best, cost, chosen = value, segment_cost, work.segments[k].part
                p, h = (x, 0.0) if unit.kind == POWER else (0.0, x)
            k += 1
        piece = plant.parts[chosen].piece
        responses[i, 0], responses[i, 1], responses[i, 2], responses[i, 3] = p, h, piece, cost
        bend = slot.under if power_price >= 0.0 else slot.over
        delivered = slot.share * p - bend * (p - slot.tangent) * (p - slot.tangent)
        total += slot.copies * cost
        power += slot.copies * delivered
        heat += slot.copies * h
        magnitude += slot.copies * (abs(cost) + abs(power_price * delivered) + abs(heat_price * h))
        state.work += 2 + slot.end - slot.first
        i += slot.copies
    column = work.columns[index]
    column.power, column.heat, column.cost, column.real = power, heat, total, 1.0
    state.evaluations += 1
    state.tolerance = _ROUNDING * magnitude
    return float(total - power_price * power - heat_price * heat - state.tolerance)


@inner
def lay_tangent(plant: Plant, work: Workspace) -> None:
    """Move each unit's tangent point into its box, and expand the loss there."""
    state, slots = work.state[0], work.slots
    for i in plant.loss_units:
        slots[i].tangent = min(max(slots[i].tangent, work.box[i, 0, LOW]), work.box[i, 0, HIGH])
    state.power_demand = plant.power_demand
    for row in range(len(plant.loss_units)):
        product = 0.0
        for column in range(len(plant.loss_units)):
            product += plant.loss_matrix[row, column] * slots[plant.loss_units[column]].tangent
        slot = slots[plant.loss_units[row]]
        slot.share = 1.0 - plant.loss_vector[row] - 2.0 * product
        state.power_demand -= product * slot.tangent
    state.work += plant.loss_matrix.size
