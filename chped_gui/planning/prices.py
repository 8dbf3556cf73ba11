"""Marginal prices: what one more MWh costs in each period, with every on/off and mode held.

At a kink a linear program has many duals. Raising the demand by a hair picks the one for more.
A long plan is priced some weeks at a time, with the periods around them as planned.
"""

import math
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import product

import numpy as np

from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.cores import cores
from chped_gui.planning.methods.polish import local_program
from chped_gui.planning.presolve import presolved
from chped_gui.plant.problem import Problem

_HAIR_MW = 1e-5
_STEP = 0.02
"""The share of each curve's range over which it is followed."""
_IMPOSSIBLE = 1e7
"""What an MWh from nowhere costs, in the model's money."""
_WORK = 1_200_000
"""Periods are raised one at a time while that takes no more than this many columns in all, else in sets."""
_BLOCK_COLUMNS, _LEAST_BLOCK = 30_000, 200
_NOISE = 1e-9


class PricesOnDemand(Mapping[str, Floats]):
    """A plan's marginal prices by network, worked out when one is first read."""

    def __init__(self, problem: Problem, table: Floats) -> None:
        self._problem, self._table = problem, table

    @cached_property
    def _prices(self) -> dict[str, Floats]:
        return marginal_prices(presolved(self._problem), self._table, math.inf)

    def __getitem__(self, network: str) -> Floats:
        return self._prices[network]

    def __iter__(self) -> Iterator[str]:
        return iter(self._prices)

    def __len__(self) -> int:
        return len(self._prices)


def marginal_prices(model: LinearModel, table: Floats, deadline: float) -> dict[str, Floats]:
    """By network, in the case's money; NaN where no more is to be had. Empty if time ran out."""
    balances, activity = np.array([*model.balances.values()]), model.program.activity(table.ravel())
    size = max(_BLOCK_COLUMNS // model.width, _LEAST_BLOCK)
    sets = max(1, _WORK // (table.size * len(balances)))

    def of_block(start: int) -> Floats | None:
        first, end = max(0, start - size // 10), min(len(model), start + size + size // 10)
        block, own = model.block(first, end), table[first:end]
        rows = np.searchsorted(block.rows, balances[:, start : start + size])
        # A point between two pieces of a region may move into either.
        variants = model.settled(own, first), model.settled(own, first, last=True)
        prices = np.full(rows.shape, np.nan)
        for settled in variants[: 1 if np.array_equal(*variants) else 2]:
            program = local_program(model, block.among(table, activity), first, settled, _STEP)
            if (found := _duals_for_more(program, rows, sets, deadline)) is None:
                return None
            prices = np.fmin(prices, found)
        return prices

    with ThreadPoolExecutor(cores()) as pool:
        blocks = list(pool.map(of_block, range(0, len(model), size)))
    if any(block is None for block in blocks):
        return {}
    prices = np.hstack([block for block in blocks if block is not None])
    prices = np.where(np.abs(prices) < _NOISE, 0.0, prices) * model.money / model.hours
    rounded = np.array([float(f"{price:.10g}") for price in prices.ravel().tolist()]).reshape(prices.shape)
    return dict(zip(model.balances, rounded, strict=True))


def _duals_for_more(program: Program, balances: Ints, sets: int, deadline: float) -> Floats | None:
    halfway = (time.monotonic() + deadline) / 2
    builder, sets = ProgramBuilder(program), min(sets, balances.shape[1])
    builder.add_entries(balances, builder.add_columns(np.full(balances.shape, _IMPOSSIBLE), 0.0, np.inf), 1.0)
    solver, prices = LinearSolver(builder.program(), tolerance=1e-9), np.full(balances.shape, np.nan)
    for step in sorted({1, sets}):  # All periods at once first, so that there are prices if time runs out.
        for network, first in product(range(len(balances)), range(step)):
            if step > 1 and time.monotonic() > halfway:
                break
            raised = balances[network, first::step]
            demand = program.row_lower[raised]
            solver.set_row_bounds(raised, demand + _HAIR_MW, demand + _HAIR_MW)
            if (duals := solver.solve(deadline).duals) is None:
                return None
            prices[network, first::step] = duals[raised]
            solver.set_row_bounds(raised, demand, demand)
    return np.where(np.abs(prices) < _IMPOSSIBLE / 1e3, prices, np.nan)
