"""A better plan, by solving stretches of it afresh with all other periods as they are."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from chped_gui.formulation.highs import solve_program
from chped_gui.model.cores import cores
from chped_gui.planning.methods.lagrangian import Span
from chped_gui.planning.methods.polish import checked, polish_part
from chped_gui.planning.methods.search import Search

_REPORT_S = 1.0
_ROW_ROUNDING = 1e-7


def improve(search: Search, spans: list[Span], is_needless: Callable[[], bool] = lambda: False) -> None:
    """On all cores. It ends early if a better plan turns up elsewhere."""
    if (start := search.best) is None:
        return
    model, tuning, lock = search.model, search.tuning, threading.Lock()
    table, activity = start.table.copy(), model.program.activity(start.table.ravel())
    cost, ours, reported = start.cost, start, time.monotonic()

    def hand_in() -> None:
        nonlocal ours, reported
        if cost < ours.cost and (found := checked(search.problem, model, table.copy())):
            search.keep(found)
            ours = found
        reported = time.monotonic()

    def solve(span: Span) -> None:
        nonlocal cost
        if search.is_over or is_needless() or (search.best and search.best.cost < cost):
            return
        (first, end), block = span, model.block(*span)
        with lock:
            part, old = block.among(table, activity), table[first:end].copy()
        present = float(model.true_costs(old, first).sum())
        gap = tuning.stretch_gap * search.hourly_allowance * float(model.hours[first:end].sum())
        limits = replace(search.limits(gap, tuning.long_nodes, lean=True), cutoff=present - gap)
        if (x := solve_program(search.relaxation.completed(part, first), limits).x) is None:
            return
        search.relaxation.refine(model.table(x, end - first), first, search.allowed_error)
        found = polish_part(model, part, first, x, end - first, gap, search.deadline)
        if found is None or found.cost >= present:
            return
        with lock:
            # Another stretch may since have used up the room in a row that both enter.
            rows = activity[block.rows] + block.program.activity((found.table - old).ravel())
            if block.program.row_violation(rows) <= _ROW_ROUNDING:
                table[first:end], activity[block.rows], cost = found.table, rows, cost + found.cost - present
            if time.monotonic() > reported + _REPORT_S or cost - search.bound <= search.allowance:
                hand_in()

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(solve, spans[::2] + spans[1::2]))
    hand_in()
