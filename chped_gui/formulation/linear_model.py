"""The model of a horizon, less its curves.

Every period has the same variables, so a solution is a table with a row for each period.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chped_gui.formulation.accounts import Flow, Owner
from chped_gui.formulation.expression import Expression
from chped_gui.formulation.ledger import Decisions
from chped_gui.formulation.program import Program
from chped_gui.formulation.structure import (
    Commitment,
    Constraint,
    Disjunction,
    Nonlinear,
    Ramp,
    Store,
    Variable,
)
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.curves import Shape

ONE = 0
"""The variable that is 1 in every period."""
Reading = Callable[[Callable[[Expression], Floats]], Mapping[str, Floats]]
"""Decisions by name, given a way to evaluate expressions."""

_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Block:
    """Some periods' columns with every row that they enter. `rows` are the numbers of those in the model."""

    first: int
    end: int
    program: Program
    rows: Ints
    from_before: Flags
    """The rows that earlier periods enter too."""
    to_after: Flags

    def among(self, table: Floats, activity: Floats) -> Program:
        """With all other periods as in the whole `table`, whose rows have this `activity`."""
        program = self.program
        outside = activity[self.rows] - program.activity(table[self.first : self.end].ravel())
        outside[~(self.from_before | self.to_after)] = 0.0
        return replace(program, row_lower=program.row_lower - outside, row_upper=program.row_upper - outside)

    def from_any_state(self) -> Program:
        """Without costs or linking constraints. If even this has no solution, the whole has none."""
        own = ~(self.from_before | self.to_after)
        return replace(self.program, cost=0 * self.program.cost).with_rows(own)

    def priced(self, multipliers: Floats) -> tuple[Program, float]:
        """With its linking constraints priced instead of kept, and a constant to add.

        Over any split of the horizon, these minima add up to a lower bound: Lagrangian relaxation.
        """
        program, linking, mine = self.program, self.from_before | self.to_after, multipliers[self.rows]
        limit = np.where(mine > 0, program.row_lower, program.row_upper)
        mine = np.where(linking & np.isfinite(limit), mine, 0.0)
        due = (mine != 0) & ~self.to_after
        return replace(program, cost=program.reduced_cost(mine)).with_rows(~linking), float(
            mine[due] @ limit[due]
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class LinearModel:
    """Its costs are in a unit of its own, which is worth `money` in the case's."""

    program: Program
    hours: Floats
    money: float
    variables: list[Variable]
    constraints: list[Constraint]
    balances: dict[str, Ints]
    sizing: list[int]
    """The variables whose bounds have become coefficients."""
    nonlinear: list[Nonlinear]
    disjunctions: list[Disjunction]
    commitments: list[Commitment]
    ramps: list[Ramp]
    stores: list[Store]
    flows: Mapping[str, list[Flow[Expression]]]
    readings: list[tuple[Owner, Reading]]

    def __len__(self) -> int:
        return self.hours.size

    @property
    def width(self) -> int:
        return len(self.variables)

    def table(self, values: Floats, periods: int | None = None) -> Floats:
        """The model's part of a program's columns, one row a period."""
        periods = len(self) if periods is None else periods
        return values[: periods * self.width].reshape(periods, self.width)

    @cached_property
    def largest_limit(self) -> float:
        """Of those that have become coefficients."""
        ends = (
            np.abs(self.table(bounds)[:, self.sizing]) for bounds in (self.program.lower, self.program.upper)
        )
        return max(float(end.max(initial=0.0)) for end in ends)

    @property
    def highest_demand(self) -> float:
        """Or 1."""
        return max(
            1.0, *(float(np.abs(self.program.row_upper[rows]).max()) for rows in self.balances.values())
        )

    def true_costs(self, table: Floats, first: int | Ints) -> Floats:
        """Each row's cost on the true curves, given the first row's period or that of every row."""
        periods = np.arange(first, first + len(table)) if isinstance(first, int) else first
        costs: Floats = (self.table(self.program.cost)[periods] * table).sum(axis=1)
        return costs + self.curve_costs(table, periods)

    def curve_costs(self, table: Floats, first: int | Ints) -> Floats:
        periods = np.arange(first, first + len(table)) if isinstance(first, int) else first
        costs = np.zeros(len(table))
        for of in self.nonlinear:
            if of.price is not None:
                costs += of.shape.over(of.argument(table)) * table[:, of.switch] * of.price[periods]
        return costs

    @cached_property
    def entry_variables(self) -> Ints:
        """The variable of each entry of the matrix."""
        return self.program.columns % self.width

    @cached_property
    def row_periods(self) -> tuple[Ints, Ints]:
        """The earliest and the latest period in each row."""
        program, periods = self.program, self.program.columns // self.width
        earliest, latest = (
            np.full(program.row_lower.size, len(self)),
            np.zeros(program.row_lower.size, np.int64),
        )
        np.minimum.at(earliest, program.rows, periods)
        np.maximum.at(latest, program.rows, periods)
        return earliest, latest

    def column_periods(self, completed: Program) -> Ints:
        """Of the model's program with further columns, each of which shares rows with one period only."""
        periods, own = np.zeros(completed.cost.size, np.int64), self.program.cost.size
        periods[:own] = np.arange(own) // self.width
        of_rows, is_further = np.zeros(completed.row_lower.size, np.int64), completed.columns >= own
        for _ in range(2):
            np.maximum.at(of_rows, completed.rows, periods[completed.columns])
            np.maximum.at(periods, completed.columns[is_further], of_rows[completed.rows[is_further]])
        return periods

    @cached_property
    def is_linking(self) -> Flags:
        return self.row_periods[0] < self.row_periods[1]

    @cached_property
    def _first_entries(self) -> Ints:
        return np.searchsorted(self.program.columns, self.width * np.arange(len(self) + 1))

    def block(self, first: int, end: int) -> Block:
        """Takes time in proportion to its own size."""
        program, (earliest, latest) = self.program, self.row_periods
        entries = slice(self._first_entries[first], self._first_entries[end])
        columns = slice(first * self.width, end * self.width)
        rows, local = np.unique(program.rows[entries], return_inverse=True)
        part = Program(
            program.cost[columns],
            program.lower[columns],
            program.upper[columns],
            program.integer[columns],
            program.row_lower[rows],
            program.row_upper[rows],
            local,
            program.columns[entries] - columns.start,
            program.values[entries],
        )
        return Block(first, end, part, rows, earliest[rows] < first, latest[rows] >= end)

    def settled(self, table: Floats, first: int = 0, *, last: bool = False) -> Floats:
        """The table with whole binaries that match its other variables as well as they can."""
        table, periods = table.copy(), slice(first, first + len(table))
        for commitment in self.commitments:
            table[:, commitment.on] = np.round(table[:, commitment.on])
        for disjunction in self.disjunctions:
            disjunction.settle(table, periods, last)
        return table

    def decisions(self, table: Floats) -> Decisions:
        table = np.clip(table, self.table(self.program.lower), self.table(self.program.upper))
        table = np.where(np.abs(table) < _NOISE, 0.0, table)
        return {
            (owner, name): np.asarray(values, np.float64) + 0.0
            for owner, reading in self.readings
            for name, values in reading(lambda expression: expression.at(table)).items()
        }

    def without_costs(self) -> "LinearModel":
        """For asking only whether there is a plan."""
        flat = Shape(square=0.0)
        nonlinear = [of if of.price is None else replace(of, shape=flat) for of in self.nonlinear]
        program = replace(self.program, cost=np.zeros_like(self.program.cost))
        return replace(self, program=program, nonlinear=nonlinear)
