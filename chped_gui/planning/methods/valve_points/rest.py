"""All of the plant but some sources, seen as one more source: its least cost for what they give together."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.relaxation import Relaxation

_MOST_TANGENTS = 40
_FAR_ERROR = 0.02
"""Away from the plan, the line may be too low by this share of what it costs to go there."""
_SAME_MW = 1e-7


class RestCost(NamedTuple):
    line: Floats
    """The corners of a convex broken line: sums of the sources' outputs, and costs."""
    prices: Floats
    """For each source, what a MW of its own adds to that: its linear cost, and its part in the losses."""


class Rest:
    """With choices and costs made convex and linking constraints priced, its cost is never too high."""

    def __init__(self, model: LinearModel, variables: list[int], plan: Floats, duals: Floats) -> None:
        """The cost curves and the ramps of these `variables` are left out. It is closest near `plan`."""
        program, self._variables, self._plan = model.program, np.array(variables), plan
        own = [{variable: 1.0} for variable in variables]
        others = [of for of in model.nonlinear if of.price is None or of.weights not in own]
        self._relaxation = Relaxation(replace(model, nonlinear=others))
        self._relaxation.surround(plan)
        has_others = np.bincount(program.rows, ~np.isin(program.columns % model.width, variables)) > 0
        self._duals = np.where(has_others, duals, 0.0)

    def cost(self, t: int, tolerance: float, deadline: float) -> RestCost | None:
        """None if the solver fails, or time is up."""
        part, constant = self._relaxation.model.block(t, t + 1).priced(self._duals)
        builder, variables = ProgramBuilder(self._relaxation.completed(part, t)), self._variables
        total, row = builder.add_columns(np.zeros(1), -np.inf, np.inf), builder.add_rows(np.zeros(1), 0.0)
        builder.add_entries(row, np.append(variables, total), np.append(np.ones(variables.size), -1.0))
        program, outputs = builder.program().continuous(), self._plan[t, variables]
        # The rest may share the sum among the sources as it likes. At these prices it likes the plan's way.
        solver = LinearSolver(program)
        solver.set_bounds(variables, outputs, outputs)
        duals = solver.solve(deadline).duals
        prices = (program.cost if duals is None else program.reduced_cost(duals))[variables]
        slope = float(np.mean(prices - program.cost[variables]))
        program.cost[variables] -= prices - slope
        solver.set_bounds(variables, program.lower[variables], program.upper[variables])
        line = _least_costs(solver, program, slope, tolerance, deadline)
        return None if line is None else RestCost(line + np.array([[0.0], [constant]]), prices - slope)


def _least_costs(
    solver: LinearSolver, program: Program, usual: float, tolerance: float, deadline: float
) -> Floats | None:
    """Against the last column. From the `usual` slope on, tangents are added where chords lie far off."""
    every, ends, tangents = np.arange(program.cost.size), [], []
    for sign in (1.0, -1.0):
        solver.set_costs(every, sign * (every == every[-1]))
        if (x := solver.solve(deadline).x) is None:
            return None
        ends.append(x[-1])
    solver.set_costs(every, program.cost)
    steep = 1e3 * max(1.0, abs(usual))
    wanted = [-steep, usual, steep] if ends[1] > ends[0] + _SAME_MW else [usual]
    while True:
        for slope in wanted:
            solver.set_costs(every[-1:], np.array([-slope]))
            if (x := solver.solve(deadline).x) is None:
                return None
            tangents.append((slope, x[-1], program.cost @ x))
        slopes, xs, ys = np.array(sorted(tangents)).T
        run, heights, above = np.diff(xs), ys - slopes * xs, ys - usual * xs
        meetings = np.clip(-np.diff(heights) / np.maximum(np.diff(slopes), 1e-12), xs[:-1], xs[1:])
        chords = np.diff(ys) / np.maximum(run, _SAME_MW)
        errors = (chords - slopes[:-1]) * (meetings - xs[:-1])
        allowed = tolerance + _FAR_ERROR * (np.minimum(above[1:], above[:-1]) - above.min())
        wanted = chords[(run > _SAME_MW) & (errors > allowed)].tolist()
        if not wanted or len(tangents) > _MOST_TANGENTS:
            corners = np.unique(np.clip([*ends, *meetings], min(ends), max(ends)))
            return np.array([corners, (heights + slopes * corners[:, None]).max(axis=1)])
