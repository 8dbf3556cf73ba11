"""A plan from a table that is nearly one, by solving afresh only the windows in which it breaks a rule."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from chped_gui.formulation.highs import LinearSolver, solve_program
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.diving import dive
from chped_gui.planning.methods.guide import quota_rows
from chped_gui.planning.methods.lagrangian import Span
from chped_gui.planning.methods.polish import checked
from chped_gui.planning.methods.search import Search

_BROKEN = 1e-7
_FEW_PERIODS = 100
"""Where units are to be switched in no more, a window is searched. Others are only rounded."""


def mend(search: Search, table: Floats, held: Flags, *, everywhere: bool = False) -> bool:
    """Offers the plan, or returns False. Units stay on and off as they are in the periods that are `held`.

    Each window begins and ends at the table's levels, so every other window can be solved at once.
    """
    model = search.model
    if model.nonlinear:
        return False
    table, spans = model.settled(table), _windows(held, search.tuning.mending_periods(model))
    for apart in (spans[::2], spans[1::2]):
        solve = partial(_mended, search, table, model.program.activity(table.ravel()), held, everywhere)
        with ThreadPoolExecutor(cores()) as pool:
            tables = list(pool.map(solve, apart))
        for (first, end), found in zip(apart, tables, strict=True):
            if found is None:
                return False
            table[first:end] = found
    plan = checked(search.problem, model, table)
    search.keep(plan)
    return plan is not None


def _windows(held: Flags, size: int) -> list[Span]:
    """No border lies where units are still to be switched."""
    allowed = np.append(np.flatnonzero(held[:-1] & held[1:]) + 1, held.size)
    borders = allowed[np.searchsorted(allowed, np.arange(size, held.size - size // 2, size))]
    return list(pairwise(sorted({0, *borders.tolist(), held.size})))


def _mended(
    search: Search, table: Floats, activity: Floats, held: Flags, everywhere: bool, span: Span
) -> Floats | None:
    model, (first, end) = search.model, span
    part, old = _within_share(model, table, activity, span), table[first:end]
    is_whole = np.array_equal(np.round(old.ravel()[part.integer]), old.ravel()[part.integer])
    if not everywhere and is_whole and part.row_violation(part.activity(old.ravel())) < _BROKEN:
        return old
    gap = search.tuning.mending_gap * search.gap * float(np.abs(part.cost @ old.ravel()))
    switches, fixed = [commitment.on for commitment in model.commitments], np.zeros(old.shape, bool)
    fixed[:, switches] = held[first:end, None]
    kept = replace(
        part,
        lower=np.where(fixed, old, model.table(part.lower, len(old))).ravel(),
        upper=np.where(fixed, old, model.table(part.upper, len(old))).ravel(),
    )
    x = _rounded(search, kept, first, gap) if not 0 < (~held[first:end]).sum() <= _FEW_PERIODS else None
    for program in (kept, part):
        if x is None:
            x = solve_program(program, search.limits(gap, search.tuning.repair_nodes, lean=True)).x
            x = None if x is None else _with_whole_binaries(search, program, x)
    return None if x is None else model.table(x, len(old))


def _within_share(model: LinearModel, table: Floats, activity: Floats, span: Span) -> Program:
    """The window among the rest. Of what a quota has to spare or lacks, it gets its share by use."""
    block = model.block(*span)
    part, own = block.among(table, activity), block.program.activity(table[slice(*span)].ravel())
    is_shared = quota_rows(model)[block.rows] & (block.from_before | block.to_after)
    share = np.clip(np.abs(own) / np.maximum(np.abs(activity[block.rows]), _BROKEN), 1e-12, 1.0)
    lower, upper = (
        np.where(is_shared, own + share * (limit - own), limit) for limit in (part.row_lower, part.row_upper)
    )
    return replace(part, row_lower=lower, row_upper=upper)


def _rounded(search: Search, program: Program, first: int, gap: float) -> Floats | None:
    """The relaxation's solution with the binaries that match it or, if those cost more, those of a dive."""
    model, deadline, free = search.model, search.limits().deadline, program.lower < program.upper
    x, rest = program.lower.copy(), program.without(~free, program.lower)
    if not free.any():
        return x
    solver, integers = LinearSolver(rest.continuous(), 1e-8, plain=True), np.flatnonzero(rest.integer)
    if (relaxed := solver.solve(deadline, is_sure_to_exist=False)).x is None:
        return None
    x[free] = relaxed.x
    matching = np.round(model.settled(model.table(x, x.size // model.width), first).ravel()[free][integers])
    solver.set_bounds(integers, matching, matching)
    found = [solver.solve(deadline, is_sure_to_exist=False).x]
    if found[0] is None or rest.cost @ found[0] > relaxed.bound + gap:
        solver.set_bounds(integers, rest.lower[integers], rest.upper[integers])
        found.append(dive(solver, rest, relaxed.x, deadline))
    best = min(found, key=lambda each: math.inf if each is None else float(rest.cost @ each))
    if best is None:
        return None
    x[free] = best
    return x if program.row_violation(program.activity(x)) < _BROKEN else None


def _with_whole_binaries(search: Search, program: Program, x: Floats) -> Floats | None:
    whole = program.with_fixed(program.integer, np.round(x)).continuous()
    return solve_program(whole, replace(search.limits(), tolerance=1e-8)).x
