"""The costs of the units that have no choice to stop, as broken lines that lie just below the true ones."""

import math
from dataclasses import replace

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats
from chped_gui.model.curves import Curve

_LARGEST_MW = 1e5
"""The kernels' arithmetic is trusted up to this."""
_MOST_KNOTS = 1000


def steady_units(model: LinearModel) -> dict[int, Nonlinear]:
    """By variable, the cost curves of outputs that enter no equation but one balance: that with most."""
    program, best = model.program, dict[int, Nonlinear]()
    is_fixed = model.table(program.lower) == model.table(program.upper)
    is_equation = (program.row_lower == program.row_upper)[program.rows]
    equations = np.bincount(program.columns[is_equation], minlength=model.width)
    for rows in model.balances.values():
        units = {}
        for variable in program.columns[(program.rows == rows[0]) & (program.values > 0)].tolist():
            costs = [of for of in model.nonlinear if of.price is not None and of.weights == {variable: 1.0}]
            is_steady = len(costs) == 1 == equations[variable] and is_fixed[:, costs[0].switch].all()
            if is_steady and np.abs(costs[0].intervals).max() <= _LARGEST_MW:
                units[variable] = costs[0]
        best = max(best, units, key=len)
    return best


def ramps_of(model: LinearModel, variable: int) -> Floats:
    """How far it may move into each period from the one before."""
    for ramp in model.ramps:
        if ramp.output == variable:
            runs = model.table(model.program.lower)[:, ramp.on] > 0
            return np.where(runs & np.roll(runs, 1), ramp.mw_per_h * model.hours, np.inf)
    return np.full(len(model), np.inf)


def lines_of(model: LinearModel, variable: int, of: Nonlinear, error: float, steep: float) -> list[Floats]:
    """For each period, the knots' outputs and costs. Into a zone the line climbs at the slope `steep`."""
    assert of.price is not None
    lower, upper = model.table(model.program.lower), model.table(model.program.upper)
    xs, ys, in_zone = _knots(of, float(of.price.mean()) / error)
    runs = lower[:, of.switch]
    low = np.where(runs, np.maximum(lower[:, variable], xs[0]), 0.0)
    high = np.where(runs, np.minimum(upper[:, variable], xs[-1]), 0.0)
    for ramp in model.ramps:
        if ramp.output == variable and ramp.initial is not None and lower[0, ramp.on]:
            step = ramp.mw_per_h * model.hours[0]
            low[0], high[0] = max(low[0], ramp.initial - step), min(high[0], ramp.initial + step)
    outputs = (np.unique(np.clip(np.append(xs, ends), *ends)) for ends in zip(low, high, strict=True))
    return [
        np.array([x, on * np.interp(x, xs, price * ys + steep * in_zone)])
        for x, on, price in zip(outputs, runs, of.price, strict=True)
    ]


def _knots(of: Nonlinear, precision: float) -> Floats:
    """Within 1 / `precision` of the curve: outputs, values, and how far each lies within a zone."""
    low, high = of.intervals[0][0], of.intervals[-1][1]
    curvature = max(abs(of.shape.curvature(x)) for x in np.linspace(low, high, 50).tolist())
    count = min(_MOST_KNOTS, math.ceil((high - low) * math.sqrt(curvature * precision / 8)))
    curve = Curve.of(of.shape, of.intervals).with_knots(np.linspace(low, high, count + 1).tolist())
    knots: list[tuple[float, float, float]] = []
    for piece in replace(curve, breakpoints=curve.knots).pieces:
        if knots and (width := piece[0][0] - knots[-1][0]) > 0:
            knots.append((piece[0][0] - width / 2, piece[0][1], width / 2))
        knots += [(x, y, 0.0) for x, y in piece if not knots or x > knots[-1][0]]
    return np.array(knots).T
