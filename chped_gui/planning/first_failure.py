"""Where a horizon that has no plan first fails."""

import math
import time
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.planning.methods.relaxation import Relaxation
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.strategy import prove
from chped_gui.planning.methods.tuning import TUNING
from chped_gui.planning.presolve import presolved
from chped_gui.plant.problem import Problem

_WINDOW_COLUMNS = 8000


@dataclass(frozen=True)
class Failure:
    """`problem` has no plan, whatever is done before its period `first`."""

    problem: Problem
    first: int = 0


def failures(problem: Problem, passed: int, deadline: float) -> Iterator[Failure]:
    """Ever shorter beginnings with no plan, though `passed` periods have one.

    The last is the shortest if time allows; the whole if only what is due at its end is to blame.
    """
    if local := _local_failure(problem, passed, deadline):
        yield local
        end = len(local.problem) - 1
        if end <= passed or not _fails(problem, end, deadline):
            return
    else:
        step = 32
        end = min(len(problem), passed + step)
        while not _fails(problem, end, deadline):
            if time.monotonic() >= deadline:
                return
            if end == len(problem):
                yield Failure(problem)
                return
            passed, step = end, 4 * step
            end = min(len(problem), passed + step)
    end = bisect_left(range(end), True, passed + 1, key=lambda end: _fails(problem, end, deadline))
    if time.monotonic() < deadline:
        yield Failure(problem.beginning(end))


def _fails(problem: Problem, end: int, deadline: float) -> bool:
    """Whether the first `end` periods are proved to have no plan."""
    if time.monotonic() >= deadline:
        return False
    beginning = problem.beginning(end)
    model = presolved(beginning)
    if model.program.cost.size > _WINDOW_COLUMNS:  # Without costs a large program is slow, being all ties.
        search = Search(beginning, model, 1e9, deadline)
        prove(search)
        search.close()
    else:
        search = Search(beginning, model.without_costs(), 0.5, deadline)
        search.relax()
        search.solve_whole(until_any_plan=True)
    return search.is_infeasible


def _local_failure(problem: Problem, passed: int, deadline: float) -> Failure | None:
    """In a long horizon, the first window whose relaxation fails from any state."""
    model = presolved(problem.beginning(len(problem)))
    relaxation, size = Relaxation(model), max(_WINDOW_COLUMNS // model.width, TUNING.one_day)

    def fails(end: int) -> bool:
        block = model.block(max(0, end - size), end)
        program = relaxation.completed(block.from_any_state(), block.first)
        return solve_program(program.continuous(), SolverLimits(deadline=deadline)).bound == math.inf

    ends = range(passed + 1, len(model) + size // 2, size // 2) if len(model) > 2 * size else ()
    for end in (min(end, len(model)) for end in ends):
        if fails(end):
            end = bisect_left(range(end), True, passed + 1, key=fails)
            return Failure(problem.beginning(end), max(0, end - size))
        passed = end
    return None
