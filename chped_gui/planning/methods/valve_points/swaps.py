"""Cheap new dispatches of one period: a unit moves to a kink of its curve, and another makes up for it.

They ignore the small change in the loss. They only guide the search, and never count towards a bound.
"""

from typing import NamedTuple

import numpy as np

from chped_gui.formulation.linear_model import ONE
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.relaxation import Relaxation

_MOST_SOURCES = 11
"""The number of pairs grows as the square."""


class Substitute(NamedTuple):
    """A variable that can stand in for others in a balance."""

    variable: int
    switch: int
    allowed: Floats
    kinks: Floats


def sources_of(relaxation: Relaxation) -> list[Substitute]:
    """Those of the balance that has most with a cost curve. Empty if they are too few or too many."""
    model, program = relaxation.model, relaxation.model.program
    is_local_equation = (program.row_lower == program.row_upper) & ~model.is_linking
    mine = (program.columns < model.width) & is_local_equation[program.rows]
    is_free = np.bincount(program.columns[mine], minlength=model.width) == 1
    is_alone = np.bincount(program.columns % model.width, minlength=model.width) == len(model)
    lower, upper = model.table(program.lower).max(axis=0), model.table(program.upper).min(axis=0)
    best: list[Substitute] = []
    for rows in model.balances.values():
        feeding = program.columns[(program.rows == rows[0]) & (program.values > 0)]
        unclaimed, sources = {int(variable) for variable in feeding if is_free[variable]} - {ONE}, []
        for k, of in enumerate(model.nonlinear):
            variable = next(iter(of.weights))
            if of.price is not None and of.weights == {variable: 1.0} and variable in unclaimed:
                unclaimed.remove(variable)
                curve = np.array(of.intervals), np.array(relaxation.piece_ends(k))
                sources.append(Substitute(variable, of.switch, *curve))
        for variable in sorted(unclaimed) if sources else ():
            if is_alone[variable] and lower[variable] < upper[variable]:
                limits = np.array([(lower[variable], upper[variable])])
                sources.append(Substitute(variable, ONE, limits, limits.ravel()))
        best = max(best, sources, key=len)
    return best if 1 < len(best) <= _MOST_SOURCES else []


def swaps_around(sources: list[Substitute], dispatches: Floats) -> Floats:
    """Every swap from each of these rows of a table, and the rows themselves."""
    found = [dispatches]
    for source in sources:
        moved = np.repeat(dispatches[dispatches[:, source.switch] > 0.5], source.kinks.size, axis=0)
        change = np.resize(source.kinks, len(moved)) - moved[:, source.variable]
        moved[:, source.variable] += change
        for other in sources:
            if other is not source:
                output, (low, high) = moved[:, other.variable] - change, other.allowed.T
                fits = ((low <= output[:, None]) & (output[:, None] <= high)).any(axis=1)
                fits &= moved[:, other.switch] > 0.5
                found.append(moved[fits])
                found[-1][:, other.variable] = output[fits]
    return np.concatenate(found)
