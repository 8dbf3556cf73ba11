"""Better plans from solving a few periods at a time while the others stay as they are."""

from dataclasses import replace

from chped_gui.schedule.choices import Strictness
from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.program import Effort, solve_program
from chped_gui.schedule.relaxation import Relaxation


def settle(
    relaxation: Relaxation, table: Floats, size: int, ahead: int, effort: Effort, tolerance: float
) -> Floats:
    """Relax and fix: go forward, choosing curve pieces for `size` periods while those `ahead` adapt."""
    table = table.copy()
    for first in range(0, len(table), max(1, size - 1)):
        strictness = ([Strictness.ALL] * size + [Strictness.LIMITS] * ahead)[: len(table) - first]
        found = _solve_between(relaxation, table, first, strictness, effort)
        if found is not None:
            table[first : first + len(found)] = found
            relaxation.refine(found[:size], first, tolerance)
        if first + size >= len(table):
            break
    return table


def improve(
    relaxation: Relaxation, table: Floats, span: tuple[int, int], effort: Effort, tolerance: float
) -> float:
    """Fix and optimise: solve one span afresh and keep the outcome in `table` if it is cheaper. Returns the gain."""
    first, end = span
    found = _solve_between(relaxation, table, first, [Strictness.ALL] * (end - first), effort)
    if found is None:
        return 0.0
    relaxation.refine(found, first, tolerance)
    gain = float((relaxation.true_costs(table[first:end], first) - relaxation.true_costs(found, first)).sum())
    if gain > 0:
        table[first:end] = found
    return max(0.0, gain)


def _solve_between(
    relaxation: Relaxation, table: Floats, first: int, strictness: list[Strictness], effort: Effort
) -> Floats | None:
    """`effort.gap` is for each hour."""
    skeleton, end = relaxation.skeleton, first + len(strictness)
    program = relaxation.completed(skeleton.between(first, end, table), first, strictness)
    hours = skeleton.horizon.hours[first : first + strictness.count(Strictness.ALL)].sum()
    solution = solve_program(program, replace(effort, gap=effort.gap * hours))
    return None if solution.x is None else skeleton.table(solution.x, end - first)
