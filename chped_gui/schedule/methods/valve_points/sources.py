"""The variables that can stand in for one another in a balance, which the heuristics move in pairs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.linear_model import ONE
from chped_gui.model.arrays import Floats
from chped_gui.schedule.methods.relaxation import Relaxation

_MOST_SOURCES = 11
"""The number of pairs grows as the square."""


@dataclass(frozen=True)
class Source:
    variable: int
    switch: int
    allowed: Floats
    kinks: Floats
    curve: Callable[[Floats], Floats] = np.zeros_like
    price: Floats | None = None
    """Of its curve's value, in each period."""
    ramp: float = np.inf
    initial: float | None = None


def sources_of(relaxation: Relaxation) -> list[Source]:
    """Those of the balance that has most with a cost curve. Empty if they are too few or too many."""
    model, program = relaxation.model, relaxation.model.program
    is_local_equation = (program.row_lower == program.row_upper) & ~model.is_linking
    mine = (program.columns < model.width) & is_local_equation[program.rows]
    is_free = np.bincount(program.columns[mine], minlength=model.width) == 1
    is_alone = np.bincount(program.columns % model.width, minlength=model.width) == len(model)
    lower, upper = model.table(program.lower).max(axis=0), model.table(program.upper).min(axis=0)
    ramps = {ramp.output: (ramp.mw_per_h, ramp.initial) for ramp in model.ramps}
    best: list[Source] = []
    for rows in model.balances.values():
        feeding = program.columns[(program.rows == rows[0]) & (program.values > 0)]
        unclaimed, sources = {int(variable) for variable in feeding if is_free[variable]} - {ONE}, []
        for k, of in enumerate(model.nonlinear):
            variable = next(iter(of.weights))
            if of.price is not None and of.weights == {variable: 1.0} and variable in unclaimed:
                unclaimed.remove(variable)
                curve = np.array(of.intervals), np.array(relaxation.piece_ends(k)), of.shape.over, of.price
                sources.append(Source(variable, of.switch, *curve, *ramps.get(variable, (np.inf, None))))
        for variable in sorted(unclaimed) if sources else ():
            if is_alone[variable] and lower[variable] < upper[variable]:
                limits = np.array([(lower[variable], upper[variable])])
                sources.append(Source(variable, ONE, limits, limits.ravel()))
        best = max(best, sources, key=len)
    return best if 1 < len(best) <= _MOST_SOURCES else []
