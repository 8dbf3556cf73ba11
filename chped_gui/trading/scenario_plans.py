"""One plant planned at many prices, quickly: its linear relaxation, solved each time from the last basis.

Starts and stops may come out as fractions, so these plans guide a bid and are never shown.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.structure import Commitment, Variable
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.planning.methods.relaxation import Relaxation
from chped_gui.planning.presolve import presolved
from chped_gui.plant.problem import Problem
from chped_gui.trading.rules import down_to_tick, on_tick

_BOUGHT = Variable(Owner("market"), "bought")
_LONGEST_SOLVE_S = 120.0
_WHOLE = 0.02
"""How far from 0 or 1 a unit's `on` may be."""
_ROUNDINGS = 2
_TIE_BREAK = 1e-6
"""In the model's money: of two like units, the first is the one that runs."""


class BidStoppedError(Exception):
    """Stop was pressed while a bid was being made."""


@dataclass(frozen=True, eq=False)
class ScenarioPlan:
    """A solution and its duals. `cost`, in the case's money, leaves out the day's trade at `prices`."""

    prices: Floats
    extra_demand: Mapping[str, Floats]
    x: Floats
    duals: Floats
    cost: float


class ScenarioSolver:
    """A problem whose first `periods` are bid for. The rest look ahead, at the prices that they have."""

    def __init__(self, problem: Problem, periods: int, should_stop: Callable[[], bool] | None = None) -> None:
        self.problem, self.periods, self._should_stop = problem, periods, should_stop
        self.model = model = presolved(problem)
        self.program, self.column_periods = Relaxation(model).by_period()
        self.hours = model.hours[:periods]
        self.bought = self._columns(_BOUGHT)
        self.costs = self.program.cost.copy()
        """Of each column, with the bid periods' prices at 0."""
        self.costs[self.bought] -= problem.column("price")[:periods] * self.hours / model.money
        for rank, commitment in enumerate(model.commitments):
            model.table(self.costs)[:, commitment.on] += rank * _TIE_BREAK
        self._solver = LinearSolver(self.program.continuous(), plain=True)
        self._solver.set_costs(np.arange(self.costs.size), self.costs)

    def on_tick(self, sold: Floats, period: int | slice) -> Floats:
        """Net sales in a period, or in some, as the nearest volumes that the market and the grid allow."""
        tick, columns = self.problem.case.market.auction.volume_tick, self.bought[period]
        most_sold, most_bought = -self.program.lower[columns], self.program.upper[columns]
        return on_tick(np.clip(sold, -down_to_tick(most_bought, tick), down_to_tick(most_sold, tick)), tick)

    def hold(self, reserve: str, mw: Floats, shortfall_cost: float) -> None:
        """From now on so much of a reserve is sold in the day. The case must let it fall short."""
        self._solver.set_row_bounds(self._sale_rows(reserve), mw, mw)
        self._solver.set_costs(self._shortfall(reserve), shortfall_cost * self.hours / self.model.money)

    def shortfall(self, reserve: str, plan: ScenarioPlan) -> Floats:
        """The MW of a reserve's sale that a plan does not hold."""
        return plan.x[self._shortfall(reserve)]

    def holding_cost(self, reserve: str, plan: ScenarioPlan) -> Floats:
        """What one more MW of a reserve would cost a plan in an hour."""
        return plan.duals[self._sale_rows(reserve)] * self.model.money / self.hours

    def _columns(self, variable: Variable) -> Ints:
        """In the day's periods."""
        return self.model.variables.index(variable) + self.model.width * np.arange(self.periods)

    def _shortfall(self, reserve: str) -> Ints:
        return self._columns(Variable(Owner("reserves", reserve), "shortfall"))

    def _sale_rows(self, reserve: str) -> Ints:
        owner = Owner("reserves", reserve)
        sale = next(each for each in self.model.constraints if (each.owner, each.name) == (owner, "sale"))
        return sale.rows[sale.periods < self.periods]

    def plan(self, prices: Floats, extra_demand: Mapping[str, Floats] | None = None) -> ScenarioPlan | None:
        """At these prices, with so many MW more in each network's demand. None if there is no plan."""
        if self._should_stop and self._should_stop():
            raise BidStoppedError
        extra_demand, per_mw = extra_demand or {}, prices * self.hours / self.model.money
        self._solver.set_costs(self.bought, self.costs[self.bought] + per_mw)
        self._shift_demand(extra_demand, 1.0)
        found = self._solver.solve(time.monotonic() + _LONGEST_SOLVE_S, is_sure_to_exist=False)
        self._shift_demand(extra_demand, 0.0)
        if found.x is None or found.duals is None:
            return None
        return ScenarioPlan(
            prices, extra_demand, found.x, found.duals, float(self.costs @ found.x) * self.model.money
        )

    def partly_on(self, plan: ScenarioPlan, units: Sequence[Commitment]) -> Flags:
        """By period of the day and unit: whether it is on in part, and could not do the same if wholly on."""
        program, columns = self.program, self._on_columns(units)
        on, lift = plan.x[columns], np.zeros(plan.x.size)
        lift[columns] = np.where(np.abs(on - np.round(on)) > _WHOLE, 1 - on, 0.0)
        entries = np.flatnonzero(lift[program.columns])
        if not entries.size:
            return np.zeros(columns.shape, np.bool_)
        rows, lifted = program.rows[entries], program.columns[entries]
        activity = program.activity(plan.x)[rows] + program.values[entries] * lift[lifted]
        is_broken = np.maximum(program.row_lower[rows] - activity, activity - program.row_upper[rows]) > 1e-6
        return np.isin(columns, lifted[is_broken])

    def rounded_up(self, plan: ScenarioPlan, units: Sequence[Commitment]) -> ScenarioPlan | None:
        """The plan again with these units wholly on where they were in part. Its duals hold only for that."""
        columns, found = self._on_columns(units), None
        for _ in range(_ROUNDINGS):
            if not (forced := columns[self.partly_on(found or plan, units)]).size:
                break
            self._solver.set_bounds(forced, np.ones(forced.size), np.ones(forced.size))
            if (again := self.plan(plan.prices, plan.extra_demand)) is None:
                break
            found = again
        columns = columns.ravel()
        self._solver.set_bounds(columns, self.program.lower[columns], self.program.upper[columns])
        return found

    def _on_columns(self, units: Sequence[Commitment]) -> Ints:
        return self.model.width * np.arange(self.periods)[:, None] + np.array([u.on for u in units], np.int64)

    def _shift_demand(self, extra_demand: Mapping[str, Floats], share: float) -> None:
        for network, extra in extra_demand.items():
            rows = self.model.balances[network][: self.periods]
            lower, upper = self.program.row_lower[rows], self.program.row_upper[rows]
            self._solver.set_row_bounds(rows, lower + share * extra, upper + share * extra)

    def later_cost(self, plan: ScenarioPlan) -> float:
        """What the periods after the bid's cost in a plan."""
        later = self.column_periods >= self.periods
        return float(self.costs[later] @ plan.x[later]) * self.model.money
