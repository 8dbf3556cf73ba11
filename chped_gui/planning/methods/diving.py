"""A quick solution of a mixed-integer program: round a few binaries of its relaxation, and solve again."""

import math

import numpy as np

from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats

WHOLE = 1e-6
_ROUNDED_UP_FROM = 0.1
"""A unit that runs too much is more easily made up for than one that is missing."""
_SHARE_AT_ONCE = 0.5


def dive(solver: LinearSolver, program: Program, x: Floats, deadline: float) -> Floats | None:
    """`solver` holds the program's relaxation, and `x` is its solution. None at a dead end."""
    integers, share = np.flatnonzero(program.integer), _SHARE_AT_ONCE
    while (open_ := integers[np.abs(x[integers] - np.round(x[integers])) > WHOLE]).size:
        part = x[open_] - np.floor(x[open_])
        doubt = np.minimum(part / _ROUNDED_UP_FROM, (1 - part) / (1 - _ROUNDED_UP_FROM))
        chosen = open_[np.argsort(doubt, kind="stable")[: math.ceil(share * open_.size)]]
        values = np.floor(x[chosen] + 1 - _ROUNDED_UP_FROM)
        solver.set_bounds(chosen, values, values)
        found = solver.solve(deadline, is_sure_to_exist=False).x
        if found is None and chosen.size == 1:
            values += np.where(values > x[chosen], -1, 1)
            solver.set_bounds(chosen, values, values)
            if (found := solver.solve(deadline, is_sure_to_exist=False).x) is None:
                return None
        if found is None:
            solver.set_bounds(chosen, program.lower[chosen], program.upper[chosen])
            share /= 4
        else:
            x, share = found, min(_SHARE_AT_ONCE, 2 * share)
    return x
