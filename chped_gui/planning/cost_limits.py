"""Presolve by cost, for a huge limit that no row brings down, as when a huge unit can sell without end.

Any plan will do to show that output beyond some level costs more than the optimum.
"""

import time
from dataclasses import replace

import numpy as np

from chped_gui.formulation.highs import SolverLimits, solve_program
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.planning.methods.search import Search
from chped_gui.planning.presolve import presolved
from chped_gui.plant.problem import Problem

_HUGE, _MODEST = 1e5, 100.0
"""Times the highest demand."""
_LIMIT_S = 10.0


def within_cost(problem: Problem, model: LinearModel, deadline: float) -> LinearModel:
    """A model that still holds the optimum."""
    modest, program = _MODEST * model.highest_demand, model.program
    lower, upper = model.table(program.lower).min(axis=0), model.table(program.upper).max(axis=0)
    huge = [k for k in model.sizing if lower[k] >= 0 and upper[k] > _HUGE * model.highest_demand]
    shapes = [(of.shape, of.intervals[0][0]) for of in model.nonlinear if of.price is not None]
    if not huge or any(min(shape.square, shape.cubic, shape.cubic * low) < 0 for shape, low in shapes):
        return model
    deadline = min(deadline, time.monotonic() + _LIMIT_S)
    restricted = presolved(problem, {model.variables[k]: (0.0, modest) for k in huge})
    search = Search(problem, restricted, 0.5, deadline)
    search.solve_whole(until_any_plan=True)
    if search.best is None:
        return model
    relaxed = _with_tangents(model, modest)
    builder, columns = ProgramBuilder(relaxed), np.flatnonzero(relaxed.cost)
    cost = (search.best.cost + 1e-6 * search.best.turnover) * restricted.money / model.money
    builder.add_entries(builder.add_rows(np.array([-np.inf]), cost), columns, relaxed.cost[columns])
    outputs = np.zeros(relaxed.cost.size)
    model.table(outputs)[:, huge] = -1.0
    most = -solve_program(replace(builder.program(), cost=outputs), SolverLimits(deadline=deadline)).bound
    if not 0 <= most < upper[huge].max() / 2:
        return model
    return presolved(problem, {model.variables[k]: (0.0, 1.25 * most + 1) for k in huge})


def _with_tangents(model: LinearModel, at: float) -> Program:
    """A linear relaxation without the rows that hold huge numbers, with each square above two tangents."""
    program = model.program.continuous()
    is_huge = np.bincount(program.rows, np.abs(program.values) > _HUGE * model.highest_demand) > 0
    builder, starts = (
        ProgramBuilder(program.with_rows(~is_huge)),
        model.width * np.arange(len(model))[:, None],
    )
    for of in model.nonlinear:
        if of.price is not None:
            heights = builder.add_columns(of.price, 0.0, np.inf)
            for x in (at, -at):
                rows = builder.add_rows(np.full(len(model), -of.shape.square * x * x), np.inf)
                builder.add_entries(rows, heights, 1.0)
                slopes = -2 * of.shape.square * x * np.array(list(of.weights.values()))
                builder.add_entries(rows[:, None], starts + list(of.weights), slopes)
    return builder.program()
