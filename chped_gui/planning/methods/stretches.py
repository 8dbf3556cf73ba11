"""A better plan, by solving stretches of it afresh with all other periods as they are."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

from chped_gui.formulation.highs import solve_program
from chped_gui.model.arrays import Floats
from chped_gui.model.cores import cores
from chped_gui.planning.methods.lagrangian import Span
from chped_gui.planning.methods.polish import checked, polish_part
from chped_gui.planning.methods.search import Search

_AT_ONCE = 16
_ROW_ROUNDING = 1e-7


def improve(search: Search, spans: list[Span]) -> None:
    """Several at once on all cores, taken into the plan in their order so that no race decides."""
    if search.best is None:
        return
    model, table, ordered = search.model, search.best.table.copy(), (spans[::2], spans[1::2])
    for batch in (apart[k : k + _AT_ONCE] for apart in ordered for k in range(0, len(apart), _AT_ONCE)):
        if search.is_over:
            return
        activity, is_changed = model.program.activity(table.ravel()), False
        with ThreadPoolExecutor(cores()) as pool:
            tables = list(pool.map(partial(_cheaper, search, table, activity), batch))
        for (first, end), found in zip(batch, tables, strict=True):
            if found is None:
                continue
            # Another stretch may have used up the room in a row that both enter.
            block = model.block(first, end)
            rows = activity[block.rows] + block.program.activity((found - table[first:end]).ravel())
            if block.program.row_violation(rows) <= _ROW_ROUNDING:
                table[first:end], activity[block.rows], is_changed = found, rows, True
        if is_changed:
            search.keep(checked(search.problem, model, table.copy()))


def _cheaper(search: Search, table: Floats, activity: Floats, span: Span) -> Floats | None:
    model, tuning, (first, end) = search.model, search.tuning, span
    part = model.block(first, end).among(table, activity)
    present = float(model.true_costs(table[first:end], first).sum())
    gap = tuning.stretch_gap * search.hourly_allowance * float(model.hours[first:end].sum())
    limits = replace(search.limits(gap, tuning.long_nodes, lean=True), cutoff=present - gap)
    if (x := solve_program(search.relaxation.completed(part, first), limits).x) is None:
        return None
    search.relaxation.refine(model.table(x, end - first), first, search.allowed_error)
    found = polish_part(model, part, first, x, end - first, gap, search.deadline)
    return found.table if found and found.cost < present else None
