"""The planner beside SCIP and plain HiGHS, each given the planner's own mixed-integer model whole."""

import math
import time

import numpy as np
import pyscipopt as scip

from benchmarks.schedule_days import DOC, HEADER, Day
from benchmarks.schedule_speed import DAYS, TARGET_S
from benchmarks.tables import write_table
from chped_gui.schedule.horizon import Horizon
from chped_gui.schedule.plan import DEFAULT_PLAN_GAP
from chped_gui.schedule.program import Effort, Program, solve_program
from chped_gui.schedule.search import Search
from chped_gui.schedule.solve import plan_schedule
from chped_gui.solvers.interface import relative_gap


def outcome(seconds: float, cost: float | None, bound: float | None) -> str:
    if cost is None or bound is None:
        return f"no plan in {seconds:.0f} s"
    return f"{100 * relative_gap(cost, bound):.3f} % in {seconds:.1f} s"


def by_scip(program: Program, limit: float) -> str:
    model = scip.Model()
    model.hideOutput()
    model.setParam("limits/time", limit)
    model.setParam("limits/gap", DEFAULT_PLAN_GAP)
    columns = zip(program.cost, program.lower, program.upper, program.integer, strict=True)
    x = [
        model.addVar(obj=cost, lb=low, ub=high, vtype="I" if whole else "C")
        for cost, low, high, whole in columns
    ]
    sums: list[list[scip.Expr]] = [[] for _ in program.row_lower]
    for row, column, value in zip(program.rows, program.columns, program.values.tolist(), strict=True):
        sums[row].append(value * x[column])
    for terms, *limits in zip(sums, program.row_lower, program.row_upper, strict=True):
        low, high = (limit if np.isfinite(limit) else None for limit in limits)
        model.addCons(scip.ExprCons(scip.quicksum(terms), lhs=low, rhs=high))
    model.optimize()
    return outcome(
        model.getSolvingTime(), model.getPrimalbound() if model.getNSols() else None, model.getDualbound()
    )


def by_highs(program: Program, limit: float, allowance: float) -> str:
    began = time.monotonic()
    solution = solve_program(program, Effort(deadline=began + limit, gap=allowance))
    return outcome(
        time.monotonic() - began, None if solution.x is None else program.cost @ solution.x, solution.bound
    )


def row(day: Day) -> list[str]:
    case, series = day.problem()
    limit = TARGET_S[day.periods]
    plan = plan_schedule(case, series, time_limit=limit)
    search = Search(Horizon.of(case, series), DEFAULT_PLAN_GAP, math.inf)
    search.begin()
    program = search.relaxation.program()
    ours = outcome(plan.seconds, plan.cost, plan.lower_bound)
    return [*day.cells(), ours, by_scip(program, limit), by_highs(program, limit, search.allowance)]


def main() -> None:
    rows = [row(DAYS[k]) for k in (0, 1, 2, 6, 7)]
    write_table(DOC, "schedule-scip", [*HEADER, "CHPED", "SCIP", "HiGHS alone"], rows)


if __name__ == "__main__":
    main()
