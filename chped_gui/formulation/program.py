"""A mixed-integer linear program as plain arrays."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chped_gui.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise cost·x with x and A·x within their limits. A's entries are (`rows`, `columns`, `values`)."""

    cost: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    row_lower: Floats
    row_upper: Floats
    rows: Ints
    columns: Ints
    values: Floats

    def continuous(self) -> "Program":
        return replace(self, integer=np.zeros_like(self.integer))

    def activity(self, x: Floats) -> Floats:
        return np.bincount(self.rows, self.values * x[self.columns], self.row_lower.size).astype(np.float64)

    def row_violation(self, activity: Floats) -> float:
        return float(np.maximum(self.row_lower - activity, activity - self.row_upper).max(initial=0.0))

    def reduced_cost(self, multipliers: Floats) -> Floats:
        return self.cost - np.bincount(self.columns, multipliers[self.rows] * self.values, self.cost.size)

    def with_rows(self, kept: NDArray[np.bool_]) -> "Program":
        entries = kept[self.rows]
        return replace(
            self,
            row_lower=self.row_lower[kept],
            row_upper=self.row_upper[kept],
            rows=(np.cumsum(kept) - 1)[self.rows[entries]],
            columns=self.columns[entries],
            values=self.values[entries],
        )

    def with_fixed(self, fixed: NDArray[np.bool_], x: Floats) -> "Program":
        """Some columns held at their values in `x`, which go into the rows' limits."""
        constant, entries = self.activity(x * fixed), ~fixed[self.columns]
        return replace(
            self,
            lower=np.where(fixed, x, self.lower),
            upper=np.where(fixed, x, self.upper),
            row_lower=self.row_lower - constant,
            row_upper=self.row_upper - constant,
            rows=self.rows[entries],
            columns=self.columns[entries],
            values=self.values[entries],
        )

    def without(self, fixed: NDArray[np.bool_], x: Floats) -> "Program":
        """As `with_fixed`, but those columns are left out, and so are the rows that have no others."""
        held, free = self.with_fixed(fixed, x), ~fixed
        rest = replace(
            held,
            cost=self.cost[free],
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
            columns=(np.cumsum(free) - 1)[held.columns],
        )
        return rest.with_rows(np.bincount(held.rows, minlength=self.row_lower.size) > 0)

    def shifted(self, multipliers: Floats) -> "Program":
        """The same program, but for a constant, with duals that are smaller by `multipliers`.

        An inequality that has one gets a slack, as a further column. Their signs must suit the rows.
        """
        rows = np.flatnonzero((multipliers != 0) & (self.row_lower < self.row_upper))
        lower, upper = self.row_lower.copy(), self.row_upper.copy()
        lower[rows] = upper[rows] = limits = np.where(multipliers > 0, lower, upper)[rows]
        cost = self.reduced_cost(multipliers)
        builder = ProgramBuilder(replace(self, cost=cost, row_lower=lower, row_upper=upper))
        room = self.row_lower[rows] - limits, self.row_upper[rows] - limits
        builder.add_entries(rows, builder.add_columns(multipliers[rows], *room), -1.0)
        return builder.program()

    def row_parts(self, parts: Ints) -> Ints:
        """Given each column's part, each row's; one past the last for a row between parts."""
        between, of_entries = int(parts.max()) + 1, parts[self.columns]
        of_rows = np.full(self.row_lower.size, between)
        of_rows[self.rows] = of_entries
        of_rows[self.rows[of_rows[self.rows] != of_entries]] = between
        return of_rows

    def split(self, parts: Ints) -> Iterator[tuple["Program", Ints, Ints]]:
        """Given each column's part: every part with the rows that are its alone, and their numbers here."""
        count, part_of_row = int(parts.max()) + 1, self.row_parts(parts)
        groups = (_members(of, count) for of in (parts, part_of_row, part_of_row[self.rows]))
        for columns, rows, entries in zip(*groups, strict=True):
            part = Program(
                self.cost[columns],
                self.lower[columns],
                self.upper[columns],
                self.integer[columns],
                self.row_lower[rows],
                self.row_upper[rows],
                np.searchsorted(rows, self.rows[entries]),
                np.searchsorted(columns, self.columns[entries]),
                self.values[entries],
            )
            yield part, columns, rows


def _members(groups: Ints, count: int) -> list[Ints]:
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.searchsorted(groups[order], np.arange(1, count + 1)))[:count]


class ProgramBuilder:
    """Collects a program's columns, rows and entries, many at a time."""

    def __init__(self, start: Program | None = None) -> None:
        self.column_count = start.cost.size if start else 0
        self.row_count = start.row_lower.size if start else 0
        self._parts: list[list[NDArray[Any]]] = [
            [getattr(start, field.name)] if start else [] for field in fields(Program)
        ]

    def add_columns(
        self, cost: Floats, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike = False
    ) -> Ints:
        """Returns their numbers, in the shape of `cost`."""
        self._append(0, cost.shape, cost, lower, upper, integer)
        self.column_count += cost.size
        return np.arange(self.column_count - cost.size, self.column_count).reshape(cost.shape)

    def add_rows(self, lower: Floats, upper: ArrayLike) -> Ints:
        self._append(4, lower.shape, lower, upper)
        self.row_count += lower.size
        return np.arange(self.row_count - lower.size, self.row_count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """The arguments are broadcast together. No place may be given twice."""
        self._append(6, np.broadcast(rows, columns, values).shape, rows, columns, values)

    def _append(self, first: int, shape: tuple[int, ...], *arrays: ArrayLike) -> None:
        for part, array in zip(self._parts[first:], map(np.asarray, arrays), strict=False):
            part.append((array if array.shape == shape else np.full(shape, array)).ravel())

    def program(self) -> Program:
        kinds = (float, float, float, bool, float, float, np.int64, np.int64, float)
        joined = (
            np.concatenate(part or [np.empty(0)]).astype(kind, copy=False)
            for part, kind in zip(self._parts, kinds, strict=True)
        )
        return Program(*joined)
