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

    def split(self, parts: Ints) -> Iterator[tuple["Program", Ints, Ints]]:
        """Given each column's part: every part with the rows that are its alone, and their numbers here."""
        count, part_of_entry = int(parts.max()) + 1, parts[self.columns]
        part_of_row = np.full(self.row_lower.size, count)
        part_of_row[self.rows] = part_of_entry
        part_of_row[self.rows[part_of_row[self.rows] != part_of_entry]] = count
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
