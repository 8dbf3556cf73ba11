"""Marginal prices: what one more MWh costs in each period, with every on/off and mode held.

At a kink a linear program has many duals. Raising the demand by a hair picks the one for more.
"""

import numpy as np

from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.schedule.methods.polish import local_program

_HAIR_MW = 1e-5
_STEP = 0.02
"""The share of each curve's range over which it is followed."""
_IMPOSSIBLE = 1e7
"""What an MWh from nowhere costs, in the model's money."""
_WORK = 3_000_000
"""Periods are raised one at a time while that takes no more than this many columns in all, else in sets."""
_NOISE = 1e-9


def marginal_prices(model: LinearModel, table: Floats, deadline: float) -> dict[str, Floats]:
    """By network, in the case's money; NaN where no more is to be had. Empty if time ran out."""
    first, last = model.settled(table), model.settled(table, last=True)
    prices = np.full((len(model.balances), len(model)), np.nan)
    # A point between two pieces of a region may move into either.
    for settled in (first,) if np.array_equal(first, last) else (first, last):
        if (found := _prices(model, settled, deadline)) is None:
            return {}
        prices = np.fmin(prices, found)
    prices = np.where(np.abs(prices) < _NOISE, 0.0, prices) * model.money / model.hours
    rounded = np.array([float(f"{price:.10g}") for price in prices.ravel().tolist()]).reshape(prices.shape)
    return dict(zip(model.balances, rounded, strict=True))


def _prices(model: LinearModel, table: Floats, deadline: float) -> Floats | None:
    builder, balances = (
        ProgramBuilder(local_program(model, table, _STEP)),
        np.array([*model.balances.values()]),
    )
    missing = builder.add_columns(np.full(balances.shape, _IMPOSSIBLE), 0.0, np.inf)
    builder.add_entries(balances, missing, 1.0)
    program = builder.program()
    solver, prices = LinearSolver(program, tolerance=1e-9), np.full(balances.shape, np.nan)
    sets = min(len(model), max(1, _WORK // (program.cost.size * len(balances))))
    for network, rows in enumerate(balances):
        for first in range(sets):
            raised = rows[first::sets]
            demand = program.row_lower[raised]
            solver.set_row_bounds(raised, demand + _HAIR_MW, demand + _HAIR_MW)
            if (duals := solver.solve(deadline).duals) is None:
                return None
            prices[network, first::sets] = duals[raised]
            solver.set_row_bounds(raised, demand, demand)
    return np.where(np.abs(prices) < _IMPOSSIBLE / 1e3, prices, np.nan)
