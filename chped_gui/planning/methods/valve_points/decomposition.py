"""Periods solved apart, then joined by a path of boxes, by better multipliers and in short blocks.

Valve points leave a gap in nearly every period. One search tree must close all of them at once, and
grows as their product; these close them one after another.
"""

from dataclasses import replace

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.lagrangian import Blocks, Multipliers, Span
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.valve_points.boxes import search_boxes
from chped_gui.planning.methods.valve_points.column_generation import MasterProblem
from chped_gui.planning.methods.valve_points.ramp_cuts import ramp_cuts_of
from chped_gui.planning.methods.valve_points.shortest_path import cheapest_path

_NEAR = 2.5
"""Within so many times the gap that is asked for, tighter estimates alone may close it."""


def decompose(search: Search, duals: Floats) -> None:
    """Does nothing unless the costs have concave stretches that make it worth while."""
    count, tuning = len(search.model), search.tuning
    if search.best is None or search.is_over or count <= tuning.short_horizon:
        return
    if not search.relaxation.has_breakpoints:
        return
    blocks = _single_periods(search, duals)
    search_boxes(search, duals)
    blocks = _adjust_multipliers(search, blocks)
    for size in tuning.valve_point_blocks:
        if size < count and not search.is_over:
            _improve(search, blocks, size + 1)
            spans = blocks.promising(size, search.best.table)
            for first in range(0, len(spans), tuning.blocks_at_once):
                _solve_blocks(search, blocks, spans[first : first + tuning.blocks_at_once])


def _solve_blocks(search: Search, blocks: Blocks, spans: list[Span]) -> None:
    if not search.is_over:
        tuning = search.tuning
        limits = search.limits(tuning.block_gap * search.hourly_allowance, tuning.block_nodes, lean=True)
        blocks.solve(spans, limits, search.allowed_error)
        search.raise_bound(blocks.bound)


def _single_periods(search: Search, duals: Floats) -> Blocks:
    blocks = Blocks(search.relaxation, Multipliers(duals))
    _solve_blocks(search, blocks, blocks.split)
    if search.proof and search.proof.is_within(_NEAR * search.gap):
        _solve_blocks(search, blocks, blocks.loose(search.allowed_error))
    dispatches: list[list[Floats]] = [[] for _ in blocks.split]
    for t, dispatch in blocks.dispatches():
        dispatches[t].append(dispatch)
    _piece_together(search, dispatches, duals)
    return blocks


def _piece_together(search: Search, dispatches: list[list[Floats]], duals: Floats) -> None:
    """Even once the gap is closed, since it costs little and often finds a cheaper plan."""
    if search.best and not search.is_out_of_time:
        search.offer(cheapest_path(search.relaxation, search.best.table, dispatches, duals))


def _adjust_multipliers(search: Search, blocks: Blocks) -> Blocks:
    """Raise the bound of single periods by better multipliers. Returns the blocks at the best of them."""
    if search.best is None or search.is_over:
        return blocks
    relaxation, families = search.relaxation, ramp_cuts_of(search.relaxation)
    for cuts in families:
        relaxation.break_at(cuts.curve, cuts.kinks)
    master, latest = MasterProblem(relaxation, families, blocks.multipliers.rows), blocks
    for number in range(search.tuning.multiplier_rounds):
        for t, dispatch in (*enumerate(search.best.table), *latest.dispatches()):
            master.add(t, dispatch)
        if number:
            _piece_together(search, master.dispatches, blocks.multipliers.rows)
        found = (
            None if search.is_over else master.next_multipliers(latest is blocks, search.limits().deadline)
        )
        if found is None:
            break
        multipliers, promise = found
        lacking = search.best.cost - search.allowance - blocks.bound
        if number > 2 and promise - blocks.bound < max(0.1 * search.allowance, 0.1 * lacking):
            break
        latest = Blocks(relaxation, multipliers)
        _solve_blocks(search, latest, latest.split)
        blocks = max(blocks, latest, key=lambda tried: tried.bound)
    return blocks


def _improve(search: Search, blocks: Blocks, size: int) -> None:
    """Solve afresh, with all else fixed, the stretches of the best plan that lie furthest above the bound."""
    assert search.best
    relaxation, model, tuning = search.relaxation, search.model, search.tuning
    table, cost = search.best.table.copy(), search.best.cost
    gaps = blocks.gaps(table)
    while not search.is_over and cost - search.bound > 0.97 * search.allowance:
        sums = np.convolve(gaps, np.ones(size), "valid")
        first = int(sums.argmax())
        if not sums[first] > 0.7 * search.allowance * size / len(table):
            break
        end = first + size
        gaps[first:end] = 0.0
        present = float(model.true_costs(table[first:end], first).sum())
        gap = tuning.stretch_gap * search.hourly_allowance * model.hours[first:end].sum()
        limits = replace(
            search.limits(gap, tuning.stretch_nodes_per_period * size, lean=True), cutoff=present
        )
        part = model.block(first, end).among(table, model.program.activity(table.ravel()))
        if (x := solve_program(relaxation.completed(part, first), limits).x) is not None:
            found = model.table(x, size)
            relaxation.refine(found, first, search.allowed_error)
            if (gain := present - float(model.true_costs(found, first).sum())) > 0:
                table[first:end] = found
                cost -= gain
    if cost < search.best.cost:
        search.offer(table)
