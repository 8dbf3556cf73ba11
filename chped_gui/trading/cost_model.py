"""What it costs to deliver any sale, learnt from a few scenario plans and quick enough for thousands more.

The equipment that trades runs, in each period, at one of the points at which some plan ran it. Its starts are
counted. The rest of the plant and the days ahead cost the highest of the plans' Benders cuts: each plan's
duals say what heat, stored energy and quotas were worth in it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.structure import Commitment
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.networks import POWER
from chped_gui.trading.scenario_plans import ScenarioPlan, ScenarioSolver

_MOST_POINTS = 12
_MOSTLY_PARTLY_ON = 0.2
"""A plan with units on in part in this share of its periods is rounded, so that it still gives points."""
_LONGEST_SPELL_H = 4.0
"""Minimum times are followed this far."""


@dataclass(frozen=True, eq=False)
class Points:
    """The ways in which the plant can run in one period, by rising net sale."""

    mw: Floats
    on: Flags
    """By point and unit."""
    costs: Floats
    """By point and cut."""
    planned: Ints
    """For each plan, the point nearest to it."""
    outputs: Floats
    """By point and giver: the MW that each gives to the power network."""


@dataclass(frozen=True, eq=False)
class SwitchingCosts:
    """What starts, stops and broken minimum times cost. Arrays are by unit; spells are in periods."""

    start_cost: Floats
    stop_cost: Floats
    up_spell: Ints
    down_spell: Ints
    miss_cost: Floats
    """Of one period against a minimum time."""
    before: Flags
    """By period and unit: `reach` periods before the day."""

    @property
    def reach(self) -> int:
        return len(self.before)

    def cost(self, on: Flags) -> Floats:
        """For spells on and off whose first axis is the period and whose last the unit."""
        total = np.zeros(on.shape[1:-1])
        for unit in range(on.shape[-1]):
            runs = np.ascontiguousarray(on[..., unit])
            starts, stops = runs[1:] & ~runs[:-1], runs[:-1] & ~runs[1:]
            for changes, undone, spell, price in (
                (starts, ~runs[1:], self.up_spell[unit], self.start_cost[unit]),
                (stops, runs[1:], self.down_spell[unit], self.stop_cost[unit]),
            ):
                if price:
                    total += price * changes.sum(axis=0, dtype=np.int16)
                if spell > 1:
                    owed = changes.copy()
                    for lag in range(1, spell):
                        owed[lag:] |= changes[:-lag]
                    total += self.miss_cost[unit] * (owed & undone).sum(axis=0, dtype=np.int16)
        return total


class CostModel:
    """The cost of a day's sales, in the case's money.

    `cuts` are the plans whose duals count, and `others` only add points. `miss_fee` is per MWh of imbalance.
    """

    def __init__(
        self,
        solver: ScenarioSolver,
        cuts: Sequence[ScenarioPlan],
        others: Sequence[ScenarioPlan],
        miss_fee: float,
    ) -> None:
        self._solver, self.cuts, self.miss_fee = solver, cuts, miss_fee
        model, program, count = solver.model, solver.program, solver.periods
        self.hours = solver.hours
        self._owners = list(dict.fromkeys(variable.owner for variable in model.variables))
        self._owner_of = self._column_owners()
        in_balance = np.isin(program.rows, model.balances[POWER][:count])
        self._power = np.bincount(program.columns[in_balance], program.values[in_balance], program.cost.size)
        self._power[solver.bought] = 0.0
        own = self._trading_owners()
        self._is_own = np.isin(self._owner_of, own) & (solver.column_periods < count)
        every = model.width * np.arange(count)
        for store in model.stores:
            self._is_own[store.level + every] = False
        self._units = [each for each in model.commitments if self._is_own[each.on]]
        self._is_counted = np.zeros(program.cost.size, np.bool_)
        for unit in self._units:
            self._is_counted[unit.start + every] = self._is_counted[unit.stop + every] = True
        self._x, self._is_whole = self._solutions(others)
        self._reduced = self._reduced_costs()
        self._constants = self._cut_constants()
        self._givers = [k for k in own if self._power[self._owner_of == k].any()]
        self.givers = [self._owners[k] for k in self._givers]
        """Those whose `outputs` the points have."""
        self._units = [unit for unit in self._units if self._switching_matters(unit)]
        self.points = [self._points(t) for t in range(count)]
        self.switching = self._switching()

    def constants(self, extra_demand: Mapping[str, Floats], count: int) -> Floats:
        """By scenario and cut: what no point changes. Demands are by scenario and period."""
        model, constants = self._solver.model, np.tile(self._constants, (count, 1))
        for network, extra in extra_demand.items():
            rows = model.balances[network][: self.hours.size]
            worth = np.array([plan.duals[rows] for plan in self.cuts]) * model.money
            own = np.array([plan.extra_demand.get(network, 0.0 * self.hours) for plan in self.cuts])
            constants += extra @ worth.T - (own * worth).sum(axis=1)
        return constants

    def cost_as_planned(self, sold: Floats, prices: Floats) -> Floats:
        """By scenario, the least cost of running one of the plans as it is and missing the sale."""
        planned = -self._x[: len(self.cuts), self._solver.bought]
        misses = np.abs(sold[:, None] - planned) @ self.hours
        costs = [plan.cost for plan in self.cuts] - prices @ (planned * self.hours).T + self.miss_fee * misses
        least: Floats = costs.min(axis=1)
        return least

    def _column_owners(self) -> Ints:
        """A curve's own columns belong to whoever shares its rows."""
        model, program = self._solver.model, self._solver.program
        owners, own = np.zeros(program.cost.size, np.int64), model.program.cost.size
        owners[:own] = np.tile([self._owners.index(v.owner) for v in model.variables], len(model))
        of_rows, is_further = np.zeros(program.row_lower.size, np.int64), program.columns >= own
        for _ in range(2 if is_further.any() else 0):
            np.maximum.at(of_rows, program.rows, owners[program.columns])
            np.maximum.at(owners, program.columns[is_further], of_rows[program.rows[is_further]])
        return owners

    def _trading_owners(self) -> list[int]:
        """Those on the power network, and all that must follow them at once, for want of a store."""
        model, program = self._solver.model, self._solver.program
        stores = {int(self._owner_of[store.level]) for store in model.stores}
        members = {
            network: set(self._owner_of[program.columns[np.isin(program.rows, rows)]].tolist())
            for network, rows in model.balances.items()
        }
        trading = members.pop(POWER)
        return sorted(trading.union(*(owners for owners in members.values() if not owners & stores)))

    def _solutions(self, others: Sequence[ScenarioPlan]) -> tuple[Floats, Flags]:
        """By plan, the cuts' first: its columns, and the periods in which no unit is on in part."""
        solver, plans = self._solver, [*self.cuts, *others]
        partly = [solver.partly_on(plan, self._units).any(axis=1) for plan in plans]
        for place, plan in enumerate(tuple(plans)):
            is_wanted = partly[place].mean() > (_MOSTLY_PARTLY_ON if place < len(self.cuts) else 0.0)
            if is_wanted and (rounded := solver.rounded_up(plan, self._units)):
                plans.append(rounded)
                partly.append(solver.partly_on(rounded, self._units).any(axis=1))
        return np.array([plan.x for plan in plans]), ~np.array(partly)

    def _reduced_costs(self) -> Floats:
        """By cut and column, with each row priced that the points and their starts do not keep."""
        solver, program = self._solver, self._solver.program
        model, size = solver.model, solver.program.row_lower.size
        is_foreign = np.bincount(program.rows, ~self._is_own[program.columns], size) > 0
        is_priced = is_foreign | np.pad(model.is_linking, (0, size - model.is_linking.size))
        for rows in model.balances.values():  # A point may come from a plan with another demand.
            is_priced[rows] |= bool(self.cuts[0].extra_demand)
        for unit in self._units:
            is_priced[unit.rows] &= is_foreign[unit.rows]
        is_priced[model.balances[POWER][: solver.periods]] = False
        reduced = np.array([program.reduced_cost(plan.duals * is_priced) for plan in self.cuts])
        costs: Floats = (reduced + solver.costs - program.cost) * (self._is_own & ~self._is_counted)
        return costs * model.money

    def _cut_constants(self) -> Floats:
        solver, x = self._solver, self._x[: len(self.cuts)]
        starts = x @ (solver.costs * self._is_counted) * solver.model.money
        constants: Floats = [plan.cost for plan in self.cuts] - starts - (self._reduced * x).sum(axis=1)
        return constants

    def _switching_matters(self, unit: Commitment) -> bool:
        costs = self._solver.model.table(self._solver.costs)[:, [unit.start, unit.stop]]
        return bool(costs.any() or unit.rules.min_up_h or unit.rules.min_down_h)

    def _points(self, period: int) -> Points:
        solver = self._solver
        columns = np.flatnonzero(self._is_own & (solver.column_periods == period))
        x, sold = self._x[:, columns], -self._x[:, solver.bought[period]]
        on = self._x[:, [period * solver.model.width + unit.on for unit in self._units]]
        mw = solver.on_tick(sold, period)
        is_whole = self._is_whole[:, period]
        found: dict[tuple[float, bytes], list[int]] = {}
        for plan in np.flatnonzero(is_whole | ~is_whole.any()).tolist():
            found.setdefault((float(mw[plan]), (on[plan] > 0.5).tobytes()), []).append(plan)
        ranked = sorted(found, key=lambda key: -len(found[key]))
        kept = [found[key][0] for key in sorted({min(found), max(found), *_spread_out(ranked)})]
        # What the tick adds to a sale has to be made up, at about the usual price.
        rounding = (mw - sold)[kept] * self.hours[period] * self.cuts[0].prices[period]
        outputs = x @ (self._power[columns, None] * (self._owner_of[columns, None] == self._givers))
        nearest = np.abs(outputs[:, None] - outputs[kept]).sum(axis=2).argmin(axis=1)
        costs = x[kept] @ self._reduced[:, columns].T + rounding[:, None]
        return Points(mw[kept], on[kept] > 0.5, costs, nearest, outputs[kept])

    def _switching(self) -> SwitchingCosts:
        solver, step, rules = self._solver, float(self.hours[0]), [unit.rules for unit in self._units]
        costs = solver.model.table(solver.costs)[: solver.periods].mean(axis=0) * solver.model.money
        spells = np.array([[each.min_up_h, each.min_down_h] for each in rules]).reshape(-1, 2)
        up, down = np.ceil(np.minimum(spells, _LONGEST_SPELL_H) / step - 1e-9).astype(np.int64).T
        ago = step * np.arange(max(up.max(initial=1), down.max(initial=1)), 0, -1)
        before = [[each.initially_on == (h <= max(each.initial_h, step)) for each in rules] for h in ago]
        largest = np.abs(np.vstack([points.outputs for points in self.points])).max(axis=0)
        sizes = dict(zip(self._givers, largest.tolist(), strict=True))
        # Against a minimum time, a unit runs at about half load that nobody has bought.
        missed_mwh = np.array([0.5 * step * sizes.get(self._owner_of[unit.on], 0.0) for unit in self._units])
        return SwitchingCosts(
            costs[[unit.start for unit in self._units]],
            costs[[unit.stop for unit in self._units]],
            up,
            down,
            missed_mwh * self.miss_fee,
            np.array(before, np.bool_).reshape(ago.size, -1),
        )


def _spread_out(ranked: list[tuple[float, bytes]]) -> list[tuple[float, bytes]]:
    """The commonest points, and then those that fill the widest gaps between them."""
    kept, rest = ranked[: _MOST_POINTS // 2], ranked[_MOST_POINTS // 2 :]
    while rest and len(kept) < _MOST_POINTS:
        kept.append(max(rest, key=lambda key: min(abs(key[0] - other[0]) for other in kept)))
        rest.remove(kept[-1])
    return kept
