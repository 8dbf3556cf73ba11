"""Reads a node's relaxed solution: where each unit stands in it, and which unit to split."""

import math

from chped_gui.solvers.exact.workspace import COST, HIGH, LOW, PIECE, SLACKS, Workspace
from chped_gui.solvers.kernel import inner
from chped_gui.solvers.physics import nearest_allowed, unit_cost
from chped_gui.solvers.plant import CHP, HEAT, POWER, Floats, Plant

Triple = tuple[float, float, float]
Columns = tuple[int, int, int]


@inner
def _is_before(responses: Floats, i: int, axis: int, first: int, second: int) -> bool:
    """The order that identical units are kept in: falling by piece, then by output."""
    if responses[first, i, PIECE] != responses[second, i, PIECE]:
        return bool(responses[first, i, PIECE] > responses[second, i, PIECE])
    return bool(responses[first, i, axis] > responses[second, i, axis])


@inner
def _spread(responses: Floats, i: int, axis: int, columns: Columns, weights: Triple) -> Triple:
    """The lowest, mean and highest value of one coordinate over the responses that have weight."""
    low, high, mean = math.inf, -math.inf, 0.0
    for k in range(3):
        if weights[k] > 0.0:
            value = responses[columns[k], i, axis]
            low, high, mean = min(low, value), max(high, value), mean + weights[k] * value
    return low, min(max(mean, low), high), high


@inner
def _place(
    plant: Plant, work: Workspace, leader: int, i: int, columns: Columns, weights: Triple, vote: bool
) -> float:
    """Put unit i at this blend of its leader's responses, and return how much the relaxation flatters it.

    With `vote`, it becomes the unit to split if it is the worst so far.
    """
    state, unit, slot, responses = work.state[0], plant.units[i], work.slots[i], work.responses
    p_low, p, p_high = _spread(responses, leader, POWER, columns, weights)
    h_low, h, h_high = _spread(responses, leader, HEAT, columns, weights)
    work.blend[i, 0], work.blend[i, 1] = p, h
    excess = outside = 0.0
    if p_low < p_high or h_low < h_high:
        excess = (
            unit_cost(plant.parts, plant.corners, unit, p, h)
            - _spread(responses, leader, COST, columns, weights)[1]
        )
        near_p, near_h, _ = nearest_allowed(plant.parts, plant.corners, unit, p, h)
        outside = abs(near_p - p) + abs(near_h - h)
        outside = outside if outside > 1e-13 * (abs(p) + abs(h)) else 0.0
    prices = 1e-3 + abs(state.power_price)
    flattery = max(excess, 0.0) + outside * (prices + abs(state.heat_price))
    loss_error = 0.0
    if unit.row >= 0:
        offset = p - slot.tangent
        loss_error = (slot.over - slot.under) * offset * offset
        loss_error += max(abs(slot.over), abs(slot.under)) * (p - p_low) * (p_high - p)
    score = flattery + prices * loss_error
    if not vote or score <= state.split_score:
        return flattery

    box = work.box[i]
    piece_low, _, piece_high = _spread(responses, leader, PIECE, columns, weights)
    if flattery < 0.5 * score:
        axis, at = POWER, _inside(p, box[0, LOW], box[0, HIGH], 0.2)
    elif piece_low < piece_high:
        axis, at = PIECE, math.floor(0.5 * (piece_low + piece_high)) + 0.5
    else:
        by_heat = (h_high - h_low) * (unit.p_max - unit.p_min) > 2.0 * (p_high - p_low) * (
            unit.h_max - unit.h_min
        )
        margin = 0.0 if outside > 0.0 and unit.kind != CHP else 0.05
        if by_heat or p_low == p_high:
            axis, at = HEAT, _inside(h, h_low, h_high, margin)
        else:
            axis, at = POWER, _inside(p, p_low, p_high, margin)
    if box[axis, LOW] < at < box[axis, HIGH]:
        state.split_score, state.split_unit, state.split_axis, state.split_at = score, i, axis, at
    return flattery


@inner
def _inside(x: float, low: float, high: float, margin: float) -> float:
    return min(max(x, low + margin * (high - low)), high - margin * (high - low))


@inner
def read_blend(plant: Plant, work: Workspace) -> float:
    """Fill `work.blend` and choose the split. Returns how much the relaxation flatters the blend in all.

    Identical units all jump at the same price, so their blend is dealt out in order: most land on a
    response, and at most two stay in between.
    """
    state, responses, basis = work.state[0], work.responses, work.basis
    state.split_score, state.split_unit = 0.0, -1
    total = 0.0
    for k in basis:
        work.columns[k].weight = max(work.columns[k].weight, 0.0) if k >= SLACKS else 0.0
        total += work.columns[k].weight
    flattery = 0.0
    for leader in range(len(plant.units)):
        copies = work.slots[leader].copies
        if copies == 0:
            continue
        axis = HEAT if plant.units[leader].kind == HEAT else POWER
        a, b, c = basis[0], basis[1], basis[2]
        if copies > 1:
            for _ in range(2):
                a, b = (b, a) if _is_before(responses, leader, axis, b, a) else (a, b)
                b, c = (c, b) if _is_before(responses, leader, axis, c, b) else (b, c)
        columns = (a, b, c)
        weights = (
            work.columns[a].weight / total,
            work.columns[b].weight / total,
            work.columns[c].weight / total,
        )
        single = _place(plant, work, leader, leader, columns, weights, copies == 1)
        if copies == 1 or single <= state.tolerance:
            flattery += copies * single
            for i in range(leader + 1, leader + copies):
                work.blend[i, 0], work.blend[i, 1] = work.blend[leader, 0], work.blend[leader, 1]
        else:
            first_end, second_end = copies * weights[0], copies * (1.0 - weights[2])
            for copy in range(copies):
                first = min(max(first_end - copy, 0.0), 1.0)
                third = min(max(copy + 1.0 - second_end, 0.0), 1.0)
                second = max(1.0 - first - third, 0.0) if weights[1] > 0.0 else 0.0
                flattery += _place(
                    plant, work, leader, leader + copy, columns, (first, second, third), copies > 1
                )
    return flattery


@inner
def split_widest(plant: Plant, work: Workspace) -> None:
    """The last resort when the blend blames no unit: halve the widest range that is left."""
    state, box = work.state[0], work.box
    widest = 1e-9
    for i in range(len(plant.units)):
        for axis in range(2):
            low, high = box[i, axis, LOW], box[i, axis, HIGH]
            if high - low > widest and low < 0.5 * (low + high) < high:
                widest = high - low
                state.split_unit, state.split_axis, state.split_at = i, axis, 0.5 * (low + high)
