"""What a model knows of itself besides its matrix. The methods read this, and never the equipment."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from chped_gui.formulation.accounts import Owner
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.curves import Shape
from chped_gui.model.geometry import Interval
from chped_gui.model.words import amount_text


class MissedBy(str):
    """The size of a miss as text within a sentence. With `is_least`, it may be larger than `value`."""

    value: float
    is_least: bool

    def __new__(cls, value: float, is_least: bool = False) -> "MissedBy":
        text = super().__new__(cls, f"at least {amount_text(value)}" if is_least else amount_text(value))
        text.value, text.is_least = value, is_least
        return text


Wording = Callable[[MissedBy, bool, int], str]
"""A phrase for a missed constraint, from the amount, whether it falls short, and the period."""


class Variable(NamedTuple):
    owner: Owner
    name: str


@dataclass(frozen=True, eq=False)
class Constraint:
    """Its rows, with the period in which each is due. One with a `wording` may be missed in a diagnosis."""

    owner: Owner
    name: str
    rows: Ints
    periods: Ints
    wording: Wording | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Nonlinear:
    """While `switch` is 1, the variable `value` is a shape of a weighted sum that keeps to `intervals`.

    Where the value only ever adds to the cost, it has a `price` for each period, and is left at zero in
    the table: an estimate from below will do. Otherwise it must be held from both sides.
    """

    shape: Shape
    intervals: tuple[Interval, ...]
    weights: dict[int, float]
    switch: int
    value: int
    price: Floats | None = None

    def argument(self, table: Floats) -> Floats:
        weights: Floats = np.array(list(self.weights.values()))
        return table[:, list(self.weights)] @ weights


class Disjunction(Protocol):
    """Binaries that say which of several convex parts the other variables are in."""

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        """Set them to match the other variables: to the `last` part or the first, where several fit."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Switching:
    """The rules for on and off. Minimum times count `initial_h`, which is infinite for "long enough"."""

    available: Flags
    must_run: Flags
    initially_on: bool
    initial_h: float
    min_up_h: float = 0.0
    min_down_h: float = 0.0
    cold_after_h: float | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Commitment:
    """The variables of a free choice of on and off, and the rows that hold it to its `rules`."""

    rules: Switching
    on: int
    start: int
    stop: int
    cold: int | None
    rows: Ints


class Ramp(NamedTuple):
    output: int
    on: int
    mw_per_h: float
    initial: float | None


class Store(NamedTuple):
    """`rows` carry the variable `level` from each period to the next."""

    level: int
    rows: Ints
