"""The order of work on one horizon: the cheap steps first, each dearer one only while the gap is open."""

from dataclasses import replace

import numpy as np

from chped_gui.schedule.blocks import Blocks, Span
from chped_gui.schedule.courses import better_courses
from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.ladders import ladders_of
from chped_gui.schedule.paths import cheapest_path
from chped_gui.schedule.prices import Prices, PriceSearch
from chped_gui.schedule.program import solve_program
from chped_gui.schedule.search import SHORT_HORIZON, Search

# The gap to which a block or a stretch is solved, as a share of what its hours are allowed.
_BLOCK_GAP = 0.05
_STRETCH_GAP = 0.1

_BLOCK_NODES = 3000
_STRETCH_NODES_PER_PERIOD = 30
_WINDOW_NODES = 200
_BLOCK_SIZES = (2, 3, 4, 6, 8)
_BLOCKS_AT_ONCE = 4
_PRICE_ROUNDS = 30


def prove(search: Search) -> None:
    """Search until the gap is closed, or time is up."""
    if blocks := _single_periods(search, search.begin(), rounds=2):
        blocks = _adjust_prices(search, blocks)
        for size in _BLOCK_SIZES:
            if size < len(search.horizon) and search.best and not search.is_over:
                _improve(search, blocks, size + 1)
                spans = blocks.promising(size, search.best.table)
                for first in range(0, len(spans), _BLOCKS_AT_ONCE):
                    _solve_blocks(search, blocks, spans[first : first + _BLOCKS_AT_ONCE])
    search.solve_whole()


def find(search: Search, hurry: bool) -> None:
    """Find a good plan with a limited effort and no proof; in a `hurry`, the first that turns up."""
    duals = search.begin(hurry)
    if not hurry and not _single_periods(search, duals, rounds=1) and not search.is_over:
        search.solve_once(search.effort(search.allowance, nodes=_WINDOW_NODES))
    search.solve_whole(until_any_plan=True)


def _solve_blocks(search: Search, blocks: Blocks, spans: list[Span]) -> None:
    if not search.is_over:
        effort = search.effort(_BLOCK_GAP * search.hourly_allowance, _BLOCK_NODES, lean=True)
        blocks.solve(spans, effort, search.allowed_error)
        search.raise_bound(blocks.bound)


def _single_periods(search: Search, duals: Floats | None, rounds: int) -> Blocks | None:
    """Solve each period apart, if the costs have concave stretches that make this worth while."""
    is_long = len(search.horizon) > SHORT_HORIZON
    if duals is None or search.best is None or search.is_over or not (is_long and search.relaxation.has_cuts):
        return None
    blocks = Blocks(search.relaxation, Prices(duals))
    spans = blocks.split
    for _ in range(rounds):
        _solve_blocks(search, blocks, spans)
        spans = blocks.loose(search.allowed_error)
    dispatches: list[list[Floats]] = [[] for _ in blocks.split]
    for t, dispatch in blocks.dispatches():
        dispatches[t].append(dispatch)
    _piece_together(search, dispatches, duals)
    if not search.is_over:
        search.offer(better_courses(search.relaxation, search.best.table, lambda: search.is_out_of_time))
    return blocks


def _piece_together(search: Search, dispatches: list[list[Floats]], duals: Floats) -> None:
    """Even once the gap is closed, since it costs little and often finds a cheaper plan."""
    if search.best and not search.is_out_of_time:
        search.offer(cheapest_path(search.relaxation, search.best.table, dispatches, duals))


def _adjust_prices(search: Search, blocks: Blocks) -> Blocks:
    """Raise the bound of single periods by better prices. Returns the blocks at the best of them."""
    if search.best is None or search.is_over:
        return blocks
    relaxation, ladders = search.relaxation, ladders_of(search.relaxation)
    for ladder in ladders:
        relaxation.recut(ladder.term, ladder.kinks)
    pricing, latest = PriceSearch(relaxation, ladders, blocks.prices.rows), blocks
    for number in range(_PRICE_ROUNDS):
        for t, dispatch in (*enumerate(search.best.table), *latest.dispatches()):
            pricing.add(t, dispatch)
        if number:
            _piece_together(search, pricing.dispatches, blocks.prices.rows)
        found = None if search.is_over else pricing.next_prices(latest is blocks, search.effort().deadline)
        if found is None:
            break
        prices, promise = found
        lacking = search.best.cost - search.allowance - blocks.bound
        if number > 2 and promise - blocks.bound < max(0.1 * search.allowance, 0.1 * lacking):
            break
        latest = Blocks(relaxation, prices)
        _solve_blocks(search, latest, latest.split)
        blocks = max(blocks, latest, key=lambda tried: tried.bound)
    return blocks


def _improve(search: Search, blocks: Blocks, size: int) -> None:
    """Solve afresh, with all else fixed, the stretches of the best plan that lie furthest above the bound."""
    assert search.best
    relaxation, skeleton = search.relaxation, search.relaxation.skeleton
    table, cost = search.best.table.copy(), search.best.cost
    gaps = blocks.gaps(table)
    while not search.is_over and cost - search.bound > 0.97 * search.allowance:
        sums = np.convolve(gaps, np.ones(size), "valid")
        first = int(sums.argmax())
        if not sums[first] > 0.7 * search.allowance * size / len(table):
            break
        end = first + size
        gaps[first:end] = 0.0
        present = float(relaxation.true_costs(table[first:end], first).sum())
        gap = _STRETCH_GAP * search.hourly_allowance * search.horizon.hours[first:end].sum()
        effort = replace(search.effort(gap, _STRETCH_NODES_PER_PERIOD * size, lean=True), cutoff=present)
        program = relaxation.completed(skeleton.between(first, end, table), first)
        if (x := solve_program(program, effort).x) is not None:
            found = skeleton.table(x, size)
            relaxation.refine(found, first, search.allowed_error)
            if (gain := present - float(relaxation.true_costs(found, first).sum())) > 0:
                table[first:end] = found
                cost -= gain
    if cost < search.best.cost:
        search.offer(table)
