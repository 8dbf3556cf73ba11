"""Polynomials and quadratic forms as linear terms plus curves in one variable each."""

from collections.abc import Sequence

import numpy as np

from chped_gui.formulation.builder import Builder
from chped_gui.formulation.expression import Expression, total
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats
from chped_gui.model.curves import Shape
from chped_gui.model.geometry import Interval, Region
from chped_gui.model.polynomial import Polynomial


def curve(
    m: Builder,
    name: str,
    shape: Shape,
    argument: Expression,
    intervals: Sequence[Interval],
    switch: Expression,
) -> Expression:
    """A variable for the shape's value. While the switch is on, the argument keeps to the intervals."""
    low, high = intervals[0][0], intervals[-1][1]
    parts = (
        [[0.0, shape.square * x * x] for x in (low, high)],
        [[0.0, shape.cubic * x**3] for x in (low, high)],
    )
    least, most = sum(np.min(part) for part in parts), sum(np.max(part) for part in parts) + shape.height
    value = m.variable(name, least, most)
    m.nonlinear.append(
        Nonlinear(
            shape=shape,
            intervals=tuple(intervals),
            weights=argument.weights,
            switch=switch.variable,
            value=value.variable,
        )
    )
    return value


def polynomial(
    m: Builder,
    name: str,
    of: Polynomial,
    point: tuple[Expression, Expression],
    domain: Region | Sequence[Interval],
    switch: Expression,
) -> Expression:
    """Its value at (heat, power). `domain` is the corners of a CHP unit, or the intervals of one output."""
    heat, power = point
    linear = switch * of.a + power * of.b + heat * of.r
    if of.is_linear:
        return linear
    if heat.terms and power.terms:
        matrix = np.array([[of.d, of.w / 2], [of.w / 2, of.c]])
        return linear + quadratic(m, name, matrix, point, switch, np.array(domain, np.float64))
    shape = Shape(square=of.c + of.d, cubic=of.cubic, height=abs(of.e), frequency=abs(of.f), origin=of.origin)
    return linear + curve(m, name, shape, power + heat, domain, switch)


def quadratic(
    m: Builder,
    name: str,
    matrix: Floats,
    outputs: Sequence[Expression],
    switch: Expression,
    corners: Floats | None = None,
) -> Expression:
    """Along its principal directions a quadratic form is a sum of squares, convex or concave."""
    sizes, directions = np.linalg.eigh(matrix)
    squares = []
    for k, (size, direction) in enumerate(zip(sizes.tolist(), directions.T, strict=True)):
        if abs(size) > 1e-14 * np.abs(sizes).max():
            argument = total(
                output * weight for output, weight in zip(outputs, direction.tolist(), strict=True)
            )
            reach = m.span(argument) if corners is None else (corners @ direction).tolist()
            span = min(reach), max(reach)
            squares.append(curve(m, f"{name}, square {k + 1}", Shape(square=size), argument, [span], switch))
    return total(squares)
