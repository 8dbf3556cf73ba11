"""Choices among convex parts: one of several modes, pieces of a region, or two directions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import ZERO, Expression, total
from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.geometry import Region, distances_outside

_NEAR_MW = 1e-7


@dataclass(frozen=True, eq=False)
class _OneOf:
    binaries: list[int]
    switch: int

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        chosen = table[:, self.binaries].argmax(axis=1)
        table[:, self.binaries] = (chosen[:, None] == np.arange(len(self.binaries))) * table[:, [self.switch]]


@dataclass(frozen=True, eq=False)
class _Pieces:
    pieces: Sequence[Region]
    heat: Expression
    power: Expression
    switch: int
    beyond: list[int]

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        heat, power = self.heat.at(table, periods), self.power.at(table, periods)
        distances = np.array([distances_outside(piece, heat, power) for piece in self.pieces])
        fits = distances <= distances.min(axis=0) + _NEAR_MW
        chosen = len(fits) - 1 - fits[::-1].argmax(axis=0) if last else fits.argmax(axis=0)
        table[:, self.beyond] = (chosen[:, None] > np.arange(len(self.beyond))) * table[:, [self.switch]]


@dataclass(frozen=True, eq=False)
class _Direction:
    net: int
    is_forward: int

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        table[:, self.is_forward] = table[:, self.net] > (-_NEAR_MW if last else _NEAR_MW)


@dataclass(frozen=True, eq=False)
class Threshold:
    """A binary that is 1 where an expression reaches a level."""

    binary: int
    expression: Expression
    level: float
    may_be_on: Flags

    def settle(self, table: Floats, periods: slice, last: bool) -> None:
        table[:, self.binary] = self.expression.at(table, periods) >= self.level - _NEAR_MW
        table[:, self.binary] *= self.may_be_on[periods]


def zero_or_at_least(m: Builder, name: str, net: Expression, least: float) -> None:
    """Keeps a variable at 0, or at least so far from it on either side."""
    m.span(net)
    low, high = m.bounds(net)
    sides = []
    for label, sign, most in (("forward", 1.0, high), ("back", -1.0, -low)):
        if (most >= least).any():
            sides.append(m.variable(f"{name}, runs {label}", 0.0, (most >= least) * 1.0, integer=True))
            m.disjunctions.append(Threshold(sides[-1].variable, net * sign, least / 2, most >= least))
        else:
            sides.append(ZERO)
    forward, back = sides
    m.constrain(f"least {name} forward", net - forward * least - back * low, 0.0)
    m.constrain(f"least {name} back", net + back * least - forward * high, high=0.0)
    if forward.terms and back.terms:
        m.constrain(f"{name} one way", forward + back, high=1.0)


def one_of(m: Builder, name: str, count: int, switch: Expression) -> list[Expression]:
    """Binaries of which one is 1 while the switch is."""
    if count == 1:
        return [switch]
    binaries = [m.variable(f"{name} {k + 1}", 0.0, m.bounds(switch)[1], integer=True) for k in range(count)]
    m.constrain(f"one {name}", total(binaries) - switch, 0.0, 0.0)
    m.disjunctions.append(_OneOf([binary.variable for binary in binaries], switch.variable))
    return binaries


def in_pieces(
    m: Builder, name: str, pieces: Sequence[Region], heat: Expression, power: Expression, switch: Expression
) -> list[Expression]:
    """Keeps the point in one of some convex pieces while the switch is on, and at zero otherwise.

    Returns the convex weights of all their corners. A binary at each border says that the piece lies
    beyond it, so that a branch halves the range instead of ruling out one piece.
    """
    corners = [corner for piece in pieces for corner in piece]
    weights = [m.variable(f"{name}, corner {k + 1}", 0.0, 1.0) for k in range(len(corners))]
    borders = [m.variable(f"{name}, beyond {k}", 0.0, 1.0, integer=True) for k in range(1, len(pieces))]
    for axis, (label, output) in enumerate((("heat", heat), ("power", power))):
        if output.terms:
            origin = corners[0][axis]  # Measuring from here keeps the coefficients small.
            mix = total(
                weight * (corner[axis] - origin) for weight, corner in zip(weights, corners, strict=True)
            )
            m.constrain(f"{name}, {label}", mix + switch * origin - output, 0.0, 0.0)
    reached, first = [switch, *borders, ZERO], 0
    for k, piece in enumerate(pieces):
        share = total(weights[first : first + len(piece)])
        m.constrain(f"{name}, piece {k + 1}", share - reached[k] + reached[k + 1], 0.0, 0.0)
        first += len(piece)
    if borders:
        m.disjunctions.append(_Pieces(pieces, heat, power, switch.variable, [b.variable for b in borders]))
    return weights


def directions(
    m: Builder, name: str, net: Expression, exclusive: Flags | bool
) -> tuple[Expression, Expression]:
    """A variable's parts above and below zero. `exclusive` says where having both at once could pay."""
    low, high = m.bounds(net)
    if low.min() >= 0 or high.max() <= 0:
        return (net, ZERO) if low.min() >= 0 else (ZERO, -net)
    most_forward, most_back = np.maximum(high, 0.0), np.maximum(-low, 0.0)
    forward = m.variable(f"{name}, forward", 0.0, most_forward)
    back = m.variable(f"{name}, back", 0.0, most_back)
    m.constrain(f"{name}, net", forward - back - net, 0.0, 0.0)
    exclusive = exclusive & (most_forward > 0) & (most_back > 0)
    if exclusive.any():
        m.span(net)
        is_forward = m.variable(f"{name}, direction", 0.0, exclusive * 1.0, integer=True)
        m.constrain(f"{name}, forward only", forward - is_forward * most_forward, high=0.0, where=exclusive)
        m.constrain(f"{name}, back only", back + is_forward * most_back, high=most_back, where=exclusive)
        m.disjunctions.append(_Direction(net.variable, is_forward.variable))
    return forward, back
