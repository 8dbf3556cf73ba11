"""Collects named variables and constraints, each an array over all periods."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chped_gui.formulation.accounts import MONEY, Books, Owner
from chped_gui.formulation.expression import Expression, Term, Values, total
from chped_gui.formulation.linear_model import LinearModel, Reading
from chped_gui.formulation.program import Program
from chped_gui.formulation.structure import (
    Commitment,
    Constraint,
    Disjunction,
    Nonlinear,
    Ramp,
    Store,
    Variable,
    Wording,
)
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.geometry import Interval
from chped_gui.model.networks import balance_name, flow_unit
from chped_gui.model.words import amount_text

_TYPICAL_COST = 20.0
"""What an MWh costs in the model's own unit of money, which the solver's tolerances suit."""


class Builder(Books[Expression]):
    """`bounds` are those that presolve has found for an earlier build of the same problem."""

    def __init__(self, networks: tuple[str, ...], hours: Floats, bounds: Mapping[Variable, Interval]) -> None:
        super().__init__(networks)
        self.hours, self.count = hours, hours.size
        self.nonlinear: list[Nonlinear] = []
        self.disjunctions: list[Disjunction] = []
        self.commitments: list[Commitment] = []
        self.ramps: list[Ramp] = []
        self.stores: list[Store] = []
        self._bounds = bounds
        self._every = np.arange(self.count)
        self._variables: list[Variable] = []
        self._columns: list[tuple[Values, Values, bool]] = []
        self._sizing: set[int] = set()
        self._constraints: list[Constraint] = []
        self._row_bounds: list[tuple[Floats, Floats]] = []
        self._row_count = 0
        self._entries: list[tuple[Ints, Ints, int, Floats]] = []
        self._readings: list[tuple[Owner, Reading]] = []
        self.one = self.variable("one", 1.0, 1.0)

    def branch(self) -> "Builder":
        """A builder that holds all that was written so far, and goes on apart from this one."""
        other = copy.copy(self)
        for name, value in vars(self).items():  # Only containers are ever changed, not what they hold.
            if isinstance(value, (list, set, dict)):
                setattr(other, name, value.copy())
            if isinstance(value, dict):
                getattr(other, name).update({k: v.copy() for k, v in value.items() if isinstance(v, list)})
        return other

    def variable(self, name: str, low: Values, high: Values, *, integer: bool = False) -> Expression:
        variable = Variable(self.owner, name)
        if variable in self._bounds:
            least, most = self._bounds[variable]
            low, high = np.maximum(low, least), np.minimum(high, most)
        self._variables.append(variable)
        self._columns.append((low, high, integer))
        return Expression((Term(len(self._variables) - 1, 1.0),))

    def bounds(self, variable: Expression) -> tuple[Floats, Floats]:
        low, high, _ = self._columns[variable.variable]
        return np.broadcast_to(low, self.count), np.broadcast_to(high, self.count)

    def span(self, expression: Expression) -> Interval:
        """The least and the most that it is in any period. Limits that enter the matrix come from here."""
        least = most = 0.0
        for variable, weight in expression.weights.items():
            self._sizing.add(variable)
            low, high, _ = self._columns[variable]
            ends = weight * float(np.min(low)), weight * float(np.max(high))
            least, most = least + min(ends), most + max(ends)
        return least, most

    def constrain(
        self,
        name: str,
        expression: Expression,
        low: Values = -np.inf,
        high: Values = np.inf,
        *,
        where: Flags | None = None,
        wording: Wording | None = None,
    ) -> Ints:
        """A row for each period, or for those `where` says. Returns the rows."""
        periods = self._every if where is None else np.flatnonzero(where)
        constant = self._in(periods, expression.constant)
        limits = self._in(periods, low) - constant, self._in(periods, high) - constant
        rows = self._add_rows(name, periods, *limits, wording)
        self._add_entries(rows, periods, expression)
        return rows

    def constrain_sums(
        self, name: str, expression: Expression, ends: Ints, low: Floats, high: Floats, wording: Wording
    ) -> None:
        """A row for each run of periods. `ends` are their last periods, the horizon's among them."""
        run = np.searchsorted(ends, self._every)
        constant = np.bincount(run, self._in(self._every, expression.constant))
        rows = self._add_rows(name, ends, low - constant, high - constant, wording)
        self._add_entries(rows[run], self._every, expression)

    def decide(self, reading: Reading) -> None:
        """How to read the present owner's decisions off a solution."""
        self._readings.append((self.owner, reading))

    def _in(self, periods: Ints, values: Values | Ints) -> NDArray[Any]:
        if isinstance(values, np.ndarray):
            return values[periods]
        spread = np.empty(periods.size)
        spread.fill(values)
        return spread

    def _add_rows(self, name: str, periods: Ints, low: Floats, high: Floats, wording: Wording | None) -> Ints:
        rows = np.arange(self._row_count, self._row_count + periods.size)
        self._row_count += periods.size
        self._row_bounds.append((low, high))
        if periods.size:
            self._constraints.append(Constraint(self.owner, name, rows, periods, wording))
        return rows

    def _add_entries(self, rows: Ints, periods: Ints, expression: Expression) -> None:
        for variable, coefficient, lag in expression.terms:
            values = self._in(periods, coefficient)
            if isinstance(lag, np.ndarray) or lag:
                earlier = periods - (lag[periods] if isinstance(lag, np.ndarray) else lag)
                kept = (earlier >= 0) & (values != 0)
                self._entries.append((rows[kept], earlier[kept], variable, values[kept]))
            else:
                self._entries.append((rows, periods, variable, values))

    def model(self) -> LinearModel:
        """Balances every network, and makes the money the objective."""
        balances = {}
        for network, flows in self.flows.items():
            self.owner, demand = Owner("networks", network), self.demands[network]
            supply, wording = total(flow.amount for flow in flows), _balance_wording(network, demand)
            balances[network] = self.constrain(balance_name(network), supply, demand, demand, wording=wording)
        cost, integer = self._costs(), np.array([column[2] for column in self._columns])
        lower, upper = np.empty_like(cost), np.empty_like(cost)
        for variable, (low, high, _) in enumerate(self._columns):
            lower[:, variable], upper[:, variable] = low, high
        matrix = self._matrix()
        in_rows = np.bincount(matrix[3] % len(self._variables), minlength=len(self._variables)) > 0
        money = self._unit_of_money(cost, upper)
        cost /= money
        nonlinear = []
        for curve in self.nonlinear:
            if not in_rows[curve.value] and cost[:, curve.value].min() >= 0:
                curve = replace(curve, price=cost[:, curve.value].copy())
                cost[:, curve.value] = lower[:, curve.value] = upper[:, curve.value] = 0.0
            nonlinear.append(curve)
        whole = (integer & (lower < upper)).ravel()
        return LinearModel(
            program=Program(cost.ravel(), lower.ravel(), upper.ravel(), whole, *matrix),
            hours=self.hours,
            money=money,
            variables=self._variables,
            constraints=self._constraints,
            balances=balances,
            sizing=sorted(self._sizing),
            nonlinear=nonlinear,
            disjunctions=self.disjunctions,
            commitments=self.commitments,
            ramps=self.ramps,
            stores=self.stores,
            flows=self.flows,
            readings=self._readings,
        )

    def _costs(self) -> Floats:
        objective = total(booking.amount for account in MONEY for booking in self.booked(account))
        cost = np.zeros((self.count, len(self._variables)))
        cost[:, self.one.variable] = objective.constant
        for variable, coefficient, lag in objective.terms:
            assert isinstance(lag, int) and not lag, "Money is booked in the period that it is for."
            cost[:, variable] += coefficient
        return cost

    def _unit_of_money(self, cost: Floats, upper: Floats) -> float:
        """In proportion to the costs, so that the case's own unit of money has no effect on the search."""
        rates = np.abs(cost).mean(axis=0) / self.hours.mean()
        is_energy = upper.max(axis=0) != 1
        for curve in self.nonlinear:
            low, high = curve.intervals[0][0], min(curve.intervals[-1][1], curve.intervals[0][0] + 1e3)
            heights = curve.shape.over(np.linspace(low, high, 9))
            rates[curve.value] *= np.ptp(heights) / (high - low) if high > low else 0.0
        rates = rates[is_energy] if rates[is_energy].any() else rates
        # The dear items decide: a token cost beside them must not blow them up.
        return float(np.quantile(rates[rates > 0], 0.75)) / _TYPICAL_COST if rates.any() else 1.0

    def _matrix(self) -> tuple[Floats, Floats, Ints, Ints, Floats]:
        """Sorted by column, with each place once, and with an entry in every row."""
        width, size = len(self._variables), self._row_count
        row_lower, row_upper = (
            np.concatenate(part).astype(np.float64) for part in zip(*self._row_bounds, strict=True)
        )
        none = self._every[:0]
        rows, earlier, variables, parts = zip((none, none, 0, none), *self._entries, strict=True)
        columns = np.concatenate(earlier) * width + np.repeat(variables, [part.size for part in parts])
        keys, inverse = np.unique(columns * size + np.concatenate(rows), return_inverse=True)
        values = np.bincount(inverse, np.concatenate(parts))
        keys, values = keys[values != 0], values[values != 0]
        empty = np.flatnonzero(np.bincount(keys % size, minlength=size) == 0)
        periods = np.concatenate([constraint.periods for constraint in self._constraints])[empty]
        row_lower[empty] += 1.0
        row_upper[empty] += 1.0
        added = np.sort((periods * width + self.one.variable) * size + empty)
        at = np.searchsorted(keys, added)
        keys = np.insert(keys, at, added)
        return row_lower, row_upper, keys % size, keys // size, np.insert(values.astype(np.float64), at, 1.0)


def _balance_wording(network: str, demand: Floats) -> Callable[[str, bool, int], str]:
    unit = flow_unit(network)
    return lambda amount, is_short, t: (
        f"{balance_name(network)} is {amount} {unit} {'short of' if is_short else 'over'} "
        f"the demand of {amount_text(demand[t])} {unit}"
    )
