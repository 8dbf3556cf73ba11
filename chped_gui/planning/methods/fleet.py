"""Many units over a day or two: plans from short searches with most switches held, and then the proof.

HiGHS soon has a good bound on a fleet, but is slow to find a plan to match it.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.search import Search

_WHOLE = 1e-6
_WINDOWS = 3
_NODES = 10
_PRECISION, _LEAST_GAIN, _FAR = 0.2, 0.05, 8.0
"""As shares of the gap that is allowed."""
_FIRST_GAP = 0.02
"""The relative gap to which the first plan is searched."""


def is_fleet(search: Search) -> bool:
    model = search.model
    return not model.nonlinear and len(model.commitments) >= search.tuning.fleet_units


def plan_fleet(search: Search, relaxed: Floats) -> None:
    """`relaxed` is the table of the relaxation."""
    model, rounded = search.model, np.round(relaxed)
    switches, is_sure = [commitment.on for commitment in model.commitments], np.zeros(relaxed.shape, bool)
    is_sure[:, switches] = np.abs(relaxed - rounded)[:, switches] < _WHOLE
    for held in (is_sure, is_sure & (rounded > 0)):  # If the first leaves no plan, more units may start.
        if search.best is None:
            _search_rest(search, held, rounded)
    if search.best:
        _sweep(search)
        _search_rest(search, is_sure & (np.round(search.best.table) == rounded), rounded)
    before = math.inf
    while (proof := search.proof) and _FAR * search.allowance < proof.shortfall < before - search.allowance:
        before = proof.shortfall
        _sweep(search)
    search.solve_whole()


def _search_rest(search: Search, held: Flags, table: Floats) -> None:
    """With some switches as in the table."""
    program = search.model.program.with_fixed(held.ravel(), table.ravel())
    cost = search.best.cost if search.best else math.inf
    if (found := _cheaper(search, program, cost, lean=search.best is None)) is not None:
        search.offer(search.model.table(found), is_relaxed_optimum=True)


def _sweep(search: Search) -> None:
    """Plans each window afresh with all else as it is, and then those across their seams."""
    count = len(search.model)
    size = math.ceil(count / _WINDOWS)
    for firsts in (
        range(0, count, 2 * size),
        range(size, count, 2 * size),
        range(size // 2, count - size, size),
    ):
        with ThreadPoolExecutor(cores()) as pool:
            parts = list(pool.map(lambda first: _window(search, first, min(count, first + size)), firsts))
        for first, part in zip(firsts, parts, strict=True):
            if part is not None and search.best:
                table = search.best.table.copy()
                table[first : first + size] = part
                search.offer(table, is_relaxed_optimum=True)


def _window(search: Search, first: int, end: int) -> Floats | None:
    assert search.best is not None
    model, table = search.model, search.best.table
    program = model.block(first, end).among(table, model.program.activity(table.ravel()))
    found = _cheaper(search, program, float(program.cost @ table[first:end].ravel()), lean=True)
    return None if found is None else model.table(found, end - first)


def _cheaper(search: Search, program: Program, cost: float, *, lean: bool) -> Floats | None:
    if search.is_over:
        return None
    gap = _PRECISION * search.allowance if search.best else _FIRST_GAP * abs(search.bound)
    limits = replace(search.limits(gap, _NODES, lean), cutoff=cost - _LEAST_GAIN * search.allowance)
    return solve_program(program, limits).x
