"""Brings limits that stand for "no limit" down to what the rows allow.

A limit of 1e9 beside a binary would let a unit that is off give 1,000 MW within the solver's tolerance.
"""

from collections.abc import Mapping

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.formulation.structure import Variable
from chped_gui.model.arrays import Floats
from chped_gui.model.geometry import Interval
from chped_gui.planning.drafts import Drafts
from chped_gui.plant.problem import Problem

_HUGE = 20.0
"""Times the highest demand."""
_BUILDS, _SWEEPS = 16, 6


def presolved(
    problem: Problem, known: Mapping[Variable, Interval] | None = None, drafts: Drafts | None = None
) -> LinearModel:
    """The model, built again for as long as its rows prove much tighter bounds than it was built with."""
    bounds = dict(known or {})
    model = drafts.model(problem) if drafts and not bounds else problem.model(bounds)
    for _ in range(_BUILDS):
        if model.largest_limit <= _HUGE * model.highest_demand or not (tighter := _tighter(model)):
            break
        bounds |= tighter
        model = problem.model(bounds)
    return model


def _tighter(model: LinearModel) -> dict[Variable, Interval]:
    program = model.program
    lower, upper = _propagated(_with_curve_limits(model))
    if (lower > upper + 1.0).any():  # There is no plan, which the solver will prove.
        return {}
    tighter = {}
    for k in model.sizing:
        low, high = model.table(program.lower)[:, k].min(), model.table(program.upper)[:, k].max()
        # The margin is far above any rounding, and keeps a made-up limit from ever setting a price.
        least = max(low, 1.25 * min(model.table(lower)[:, k].min(), 0.0) - 1)
        most = min(high, 1.25 * max(model.table(upper)[:, k].max(), 0.0) + 1)
        if most - least < (high - low) / 2:
            tighter[model.variables[k]] = float(least), float(most)
    return tighter


def _with_curve_limits(model: LinearModel) -> Program:
    """A square that the rows keep small, such as a loss, keeps its argument small."""
    squares = [
        of for of in model.nonlinear if of.price is None and of.shape.square > 0 and not of.shape.cubic
    ]
    builder, starts = ProgramBuilder(model.program), model.width * np.arange(len(model))[:, None]
    upper = model.table(_propagated(model.program)[1]) if squares else np.empty(0)
    for of in squares:
        reach = np.sqrt(np.maximum(upper[:, of.value], 0.0) / of.shape.square)
        builder.add_entries(
            builder.add_rows(-reach, reach)[:, None], starts + list(of.weights), list(of.weights.values())
        )
    return builder.program()


def _propagated(program: Program) -> tuple[Floats, Floats]:
    """Each variable's bounds, given those of the others in each of its rows."""
    lower, upper = program.lower.copy(), program.upper.copy()
    rows, columns, values = program.rows, program.columns, program.values
    for _ in range(_SWEEPS):
        ends = values * lower[columns], values * upper[columns]
        least, most = np.minimum(*ends), np.maximum(*ends)
        rounding = 1e-14 * np.bincount(rows, np.abs(least) + np.abs(most))[rows]
        floor = program.row_lower[rows] - (np.bincount(rows, most)[rows] - most) - rounding
        ceiling = program.row_upper[rows] - (np.bincount(rows, least)[rows] - least) + rounding
        np.maximum.at(lower, columns, np.where(values > 0, floor, ceiling) / values)
        np.minimum.at(upper, columns, np.where(values > 0, ceiling, floor) / values)
        if (lower > upper + 1.0).any():
            break
    return lower, upper
