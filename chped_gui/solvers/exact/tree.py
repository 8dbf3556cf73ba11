"""The tree search: best bound first, with dives, and limits tightened by reduced cost."""

import math

from chped_gui.solvers.exact.branching import read_blend, split_widest
from chped_gui.solvers.exact.domains import cut_domains, set_segment
from chped_gui.solvers.exact.dual import is_accurate, maximise
from chped_gui.solvers.exact.relaxation import best_on_segment, lay_tangent, price_terms
from chped_gui.solvers.exact.workspace import HIGH, LOW, PIECE, Tree, Workspace
from chped_gui.solvers.kernel import inner, kernel, spliced
from chped_gui.solvers.physics import surpluses, unit_cost
from chped_gui.solvers.plant import CHP, Plant, Record, Records
from chped_gui.solvers.repair import repair_points

_ROUNDS = 25
_DIVE_SHARE = 0.25
"""A child is taken at once while its bound is within this share of the gap from the lowest one."""
_SHARE_OF_TURNOVER = 0.005
"""What the gap is a share of where the net cost is smaller: half of what a `Proof` allows."""


@inner
def _cutoff(state: Record) -> float:
    """A node whose bound reaches this is closed. Without an incumbent that proves it infeasible."""
    if math.isinf(state.cost):
        return float(state.ceiling)
    return float(state.cost - 0.9 * state.gap * max(state.measure, abs(state.cost)))


@inner
def _push(tree: Tree, state: Record, node: int) -> None:
    place = state.waiting
    state.waiting += 1
    while place > 0 and tree.nodes[tree.heap[(place - 1) // 2]].bound >= tree.nodes[node].bound:
        tree.heap[place] = tree.heap[(place - 1) // 2]
        place = (place - 1) // 2
    tree.heap[place] = node


@inner
def _pop(tree: Tree, state: Record) -> int:
    heap, nodes = tree.heap, tree.nodes
    state.waiting -= 1
    top, last, place = heap[0], heap[state.waiting], 0
    while 2 * place + 1 < state.waiting:
        child = 2 * place + 1
        if child + 1 < state.waiting and nodes[heap[child + 1]].bound < nodes[heap[child]].bound:
            child += 1
        if nodes[heap[child]].bound >= nodes[last].bound:
            break
        heap[place], place = heap[child], child
    heap[place] = last
    return int(top)


@inner
def _note(
    changes: Records, state: Record, unit: int, copies: int, axis: int, side: int, value: float
) -> None:
    change = changes[state.changes]
    change.unit, change.copies, change.axis, change.side, change.value = unit, copies, axis, side, value
    state.changes += 1


@inner
def _load_box(work: Workspace, tree: Tree, node: int) -> None:
    box = work.box
    for i in range(len(box)):
        for axis in range(3):
            box[i, axis, LOW], box[i, axis, HIGH] = work.root[i, axis, LOW], work.root[i, axis, HIGH]
    while node >= 0:
        for k in range(tree.nodes[node].first, tree.nodes[node].end):
            change = tree.changes[k]
            for i in range(change.unit, change.unit + change.copies):
                old = box[i, change.axis, change.side]
                box[i, change.axis, change.side] = (
                    max(old, change.value) if change.side == LOW else min(old, change.value)
                )
        work.state[0].work += 1 + tree.nodes[node].end - tree.nodes[node].first
        node = tree.nodes[node].parent
    work.state[0].work += 4 * len(box)


@inner
def _tighten(plant: Plant, work: Workspace, tree: Tree) -> None:
    """Cut off the ends of each curve where that unit alone would lift the bound above the incumbent."""
    state, segments = work.state[0], work.segments
    room = state.cost - state.dual + state.tolerance
    for i in range(len(plant.units)):
        unit, slot = plant.units[i], work.slots[i]
        if slot.copies == 0 or unit.kind == CHP:
            continue
        linear, square = price_terms(unit, slot, state.power_price, state.heat_price)
        least = math.inf
        for k in range(slot.first, slot.end):
            segments[k].best = best_on_segment(plant.parts, segments[k], linear, square)[0]
            least = min(least, segments[k].best)
        limit = least + room
        for side in range(2):
            # Modes overlap, so segments are in no order. Times `sign`, the outermost end is the lowest.
            sign = 1.0 if side == LOW else -1.0
            outermost = kept = next_kept = math.inf
            segment = segments[slot.first]
            for k in range(slot.first, slot.end):
                end = segments[k].low if side == LOW else -segments[k].high
                outermost = min(outermost, end)
                if segments[k].best <= limit:
                    next_kept = min(next_kept, max(kept, end))
                    if end < kept:
                        kept, segment = end, segments[k]
            inward, outward = (segment.high, segment.low) if side == LOW else (segment.low, segment.high)
            cost = segment.cost_high if side == LOW else segment.cost_low
            slope = (
                (segment.slope_high if side == LOW else segment.slope_low) + linear + 2.0 * square * inward
            )
            # Guess from the slope where the cost passes the limit, and check the part that would go.
            share = 1.5 * (limit - cost - inward * (linear + square * inward)) / (slope * (outward - inward))
            cut = outward
            if 0.0 < share < 0.4:
                guess = inward + share * (outward - inward)
                spare = segments[len(segments) - 1]
                set_segment(
                    spare, plant.parts, segment.part, segment.sign, min(guess, outward), max(guess, outward)
                )
                if best_on_segment(plant.parts, spare, linear, square)[0] > limit:
                    cut = sign * min(sign * guess, next_kept)
            if sign * cut > outermost:
                _note(tree.changes, state, i, slot.copies, unit.kind, side, cut)


@spliced
def _try_blend(plant: Plant, work: Workspace) -> None:
    state = work.state[0]
    for i in range(len(plant.units)):
        work.trial[i, 0], work.trial[i, 1] = work.blend[i, 0], work.blend[i, 1]
    cost = repair_points(plant, work.trial)
    state.work += 20 * len(plant.units) + 2 * plant.loss_matrix.size
    if cost < state.cost:
        state.cost = cost
        for i in range(len(plant.units)):
            work.incumbent[i, 0], work.incumbent[i, 1] = work.trial[i, 0], work.trial[i, 1]


@inner
def _move_tangent(plant: Plant, work: Workspace, damping: float, first: bool) -> float:
    """Step the tangent point towards the blend, damped by Aitken's rule. Returns the damping used."""
    along = length = 0.0
    for i in plant.loss_units:
        slot = work.slots[i]
        step = work.blend[i, 0] - slot.tangent
        along += slot.step * (slot.step - step)
        length += (slot.step - step) * (slot.step - step)
        slot.step = step
    if not first and length > 0.0:
        damping = min(1.0, max(0.02, damping * along / length))
    for i in plant.loss_units:
        work.slots[i].tangent += damping * work.slots[i].step
    return damping


@inner
def _open_window(state: Record, share: float) -> None:
    state.columns = 0
    scale = share * (abs(state.power_price) + abs(state.heat_price)) + 1e-3
    state.power_window = state.heat_window = scale


@spliced
def _bound_node(plant: Plant, work: Workspace, bound: float) -> float:
    """Raise the node's bound, try its solution as an incumbent, and choose its split."""
    state = work.state[0]
    lay_tangent(plant, work)
    damping, moves = 1.0, 0
    for rounds_left in range(_ROUNDS, -1, -1):
        maximise(plant, work, _cutoff(state))
        before, bound = bound, max(bound, state.dual)
        if bound >= _cutoff(state):
            break
        flattery = read_blend(plant, work)
        if state.primal + 0.5 * flattery < state.cost or math.isinf(state.cost):
            _try_blend(plant, work)
        room = _cutoff(state) - bound
        if room <= 0.0 or rounds_left == 0:
            break
        miss = abs(surpluses(plant, work.blend)[0]) * (1e-3 + abs(state.power_price))
        worth_moving = (
            miss > 0.05 * min(room, flattery + state.primal - state.dual) and miss > state.tolerance
        )
        if len(plant.loss_units) and worth_moving and (moves < 3 or bound - before > 0.02 * min(room, miss)):
            damping = _move_tangent(plant, work, damping, moves == 0)
            moves += 1
            lay_tangent(plant, work)
            _open_window(state, 0.001)
        elif is_accurate(state, _cutoff(state)):
            break
    return bound


@inner
def _add_child(work: Workspace, tree: Tree, parent: int, side: int) -> int:
    state = work.state[0]
    child = tree.nodes[state.nodes]
    child.parent, child.bound = parent, tree.nodes[parent].bound
    child.power_price, child.heat_price = state.power_price, state.heat_price
    child.first, child.end = state.changes, state.changes + 1
    at = state.split_at
    if state.split_axis == PIECE:
        at += 0.5 if side == LOW else -0.5
    _note(tree.changes, state, state.split_unit, 1, state.split_axis, side, at)
    state.nodes += 1
    return int(state.nodes - 1)


@spliced
def _process(plant: Plant, work: Workspace, tree: Tree, index: int) -> None:
    state, node = work.state[0], tree.nodes[index]
    if node.bound < _cutoff(state):
        state.processed += 1
        _load_box(work, tree, index)
        if not cut_domains(plant, work):
            return
        for i in plant.loss_units:
            work.slots[i].tangent = work.blend[i, 0] if math.isinf(state.cost) else work.incumbent[i, 0]
        state.power_price, state.heat_price = node.power_price, node.heat_price
        _open_window(state, 0.01)
        node.bound = _bound_node(plant, work, node.bound)
    if node.bound < _cutoff(state) and state.split_unit < 0 and state.gap > 0.0:
        split_widest(plant, work)
    if node.bound >= _cutoff(state) or state.split_unit < 0:
        state.floor = min(state.floor, node.bound)
        return
    if math.isfinite(state.cost):
        start = state.changes
        for k in range(node.first, node.end):  # A node's changes lie together, so its split moves along.
            tree.changes[state.changes] = tree.changes[k]
            state.changes += 1
        _tighten(plant, work, tree)
        node.first, node.end = start, state.changes
    lowest = min(node.bound, tree.nodes[tree.heap[0]].bound) if state.waiting else node.bound
    dive = node.bound - lowest <= _DIVE_SHARE * (_cutoff(state) - lowest)
    for side in range(2):
        child = _add_child(work, tree, index, side)
        if dive and side == (state.processed & 1):
            state.next = child
        else:
            _push(tree, state, child)


@kernel
def advance(plant: Plant, work: Workspace, tree: Tree, node_limit: int, work_limit: int) -> bool:
    """Search until a limit is reached or no node is left. False if the tree's arrays are full."""
    state = work.state[0]
    state.work = 0
    turnover = 0.0
    for i in range(len(plant.units) if math.isfinite(state.cost) else 0):
        unit, power, heat = plant.units[i], work.incumbent[i, 0], work.incumbent[i, 1]
        turnover += abs(unit.fixed_cost + unit_cost(plant.parts, plant.corners, unit, power, heat))
    state.measure = max(state.least_measure, _SHARE_OF_TURNOVER * turnover)
    has_room = True
    while (state.waiting or state.next >= 0) and state.processed < node_limit and state.work < work_limit:
        has_room = state.nodes + 2 <= len(tree.nodes)
        has_room &= state.changes + 2 * len(plant.units) + 3 <= len(tree.changes)
        if not has_room:
            break
        index = state.next if state.next >= 0 else _pop(tree, state)
        state.next = -1
        _process(plant, work, tree, index)
    state.bound = min(state.floor, state.cost)
    if state.waiting:
        state.bound = min(state.bound, tree.nodes[tree.heap[0]].bound)
    if state.next >= 0:
        state.bound = min(state.bound, tree.nodes[state.next].bound)
    return has_room
