"""One period of a small plant without curves, solved by HiGHS in this process within milliseconds."""

import math
from typing import NamedTuple

import numpy as np

from chped_gui.formulation.highs import LinearSolver, SolverLimits, solve_program
from chped_gui.formulation.ledger import Decisions
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.model.arrays import Floats
from chped_gui.plant.problem import Problem

_MOST_BINARIES, _MOST_COLUMNS, _MOST_NODES = 60, 2000, 200
"""So that it ends before anyone could press Stop."""
_HUGE = 1e4
"""Times the highest demand. A larger limit needs presolve before the solver can be trusted with it."""
_TOLERANCE = 1e-9
_HAIR_MW = 1e-5
_ROUNDING = 1e-7
"""In the model's money: a bound this near to the cost has reached it."""


class LinearAnswer(NamedTuple):
    """Not yet checked. `prices` are those of one more MWh by network, NaN where there is none to be had."""

    decisions: Decisions
    lower_bound: float
    prices: dict[str, float]


def solve_linear_hour(problem: Problem, deadline: float) -> LinearAnswer | None:
    """The optimum; None for a model that is large or curved, or that has no optimum to be found at once."""
    model = problem.model()
    program = model.program
    if model.nonlinear or program.integer.sum() > _MOST_BINARIES or program.cost.size > _MOST_COLUMNS:
        return None
    if model.largest_limit > _HUGE * model.highest_demand:
        return None
    solver, binaries = (
        LinearSolver(program.continuous(), _TOLERANCE, plain=True),
        np.flatnonzero(program.integer),
    )

    def hold_binaries(table: Floats) -> None:
        values = np.round(table.ravel()[binaries])
        solver.set_bounds(binaries, values, values)

    bounding = solver.solve(deadline, is_sure_to_exist=False)
    for is_relaxed in (True, False):
        if not is_relaxed:
            limits = SolverLimits(deadline=deadline, nodes=_MOST_NODES, lean=True, tolerance=_TOLERANCE)
            bounding = solve_program(program, limits)
        if bounding.x is None:
            return None
        hold_binaries(model.settled(model.table(bounding.x)))
        found = solver.solve(deadline, is_sure_to_exist=False)
        if found.x is not None and found.bound <= bounding.bound + _ROUNDING:
            table = model.table(found.x)
            prices = _prices(model, solver, deadline)
            # A point between two pieces of a region may move into either.
            for variant in (model.settled(table), model.settled(table, last=True)):
                if np.abs(variant - table).max() > 0.5:
                    hold_binaries(variant)
                    prices = np.fmin(prices, _prices(model, solver, deadline))
            by_network = dict(zip(model.balances, prices.tolist(), strict=True))
            return LinearAnswer(model.decisions(table), found.bound * model.money, by_network)
    return None


def _prices(model: LinearModel, solver: LinearSolver, deadline: float) -> Floats:
    """At a kink a linear program has many duals. Raising the demand by a hair picks the one for more."""
    prices = []
    for row in model.balances.values():
        demand = model.program.row_lower[row]
        solver.set_row_bounds(row, demand + _HAIR_MW, demand + _HAIR_MW)
        duals = solver.solve(deadline, is_sure_to_exist=False).duals
        prices.append(math.nan if duals is None else round(float(duals[row[0]]), 9) * model.money + 0.0)
        solver.set_row_bounds(row, demand, demand)
    return np.array(prices)
