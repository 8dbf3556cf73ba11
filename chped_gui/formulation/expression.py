"""A linear expression with a value in every period."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Flags, Floats, Ints

Values = float | NDArray[np.floating[Any]]


class Term(NamedTuple):
    """A variable as it was `lag` periods earlier; nothing where that is before the horizon."""

    variable: int
    coefficient: Values
    lag: int | Ints = 0


@dataclass(frozen=True, eq=False)
class Expression:
    terms: tuple[Term, ...] = ()
    constant: Values = 0.0

    __array_ufunc__ = None  # So that an array times an expression comes here.

    def __add__(self, other: "Expression | Values") -> "Expression":
        if isinstance(other, Expression):
            return Expression(self.terms + other.terms, self.constant + other.constant)
        return Expression(self.terms, self.constant + other)

    def __sub__(self, other: "Expression | Values") -> "Expression":
        return self + -other

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __mul__(self, factor: Values | Flags) -> "Expression":
        if not (factor.any() if isinstance(factor, np.ndarray) else factor):
            return ZERO
        terms = tuple(Term(variable, coefficient * factor, lag) for variable, coefficient, lag in self.terms)
        return Expression(terms, self.constant * factor)

    def previous(self, count: int, before: float = 0.0) -> "Expression":
        """As it was one period earlier. `before` stands in for it in the first of the `count` periods."""

        def delayed(values: Values, first: float) -> Floats:
            return np.concatenate(([first], np.broadcast_to(values, count)[:-1]))

        terms = tuple(Term(variable, delayed(factor, 0.0), lag + 1) for variable, factor, lag in self.terms)
        return Expression(terms, delayed(self.constant, before))

    @property
    def variable(self) -> int:
        """The variable that it is."""
        (term,) = self.terms
        return term.variable

    @property
    def weights(self) -> dict[int, float]:
        """Its coefficients, where they are the same in every period."""
        weights: dict[int, float] = {}
        for variable, coefficient, _ in self.terms:
            weights[variable] = weights.get(variable, 0.0) + float(coefficient)
        return weights

    def at(self, table: Floats, periods: slice = slice(None)) -> Floats:
        """Its value in a table with a row for each of `periods`, and a column a variable. It must not lag."""

        def within(values: Values) -> Values:
            return values[periods] if isinstance(values, np.ndarray) else values

        values = np.zeros(len(table)) + within(self.constant)
        for variable, coefficient, _ in self.terms:
            values += within(coefficient) * table[:, variable]
        return values


ZERO = Expression()


def total(parts: Iterable[Expression]) -> Expression:
    terms: list[Term] = []
    constant: Values = 0.0
    for part in parts:
        terms += part.terms
        constant = constant + part.constant
    return Expression(tuple(terms), constant)
