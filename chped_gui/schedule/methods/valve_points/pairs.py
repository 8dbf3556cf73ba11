"""A better plan by giving two sources at a time their best joint trajectory through the horizon.

With ramps, moving a unit to another valve point takes many periods, which no local step discovers. Dynamic
programming over the output does. The small change in the loss is left to the polish.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.model.arrays import Floats
from chped_gui.schedule.methods.relaxation import Relaxation
from chped_gui.schedule.methods.valve_points.sources import Source, sources_of

_LEVELS = 100
_SWEEPS = 3
_ROUNDING_MW = 1e-6


def steer_pairs(relaxation: Relaxation, plan: Floats, is_over: Callable[[], bool]) -> Floats:
    """A table to polish, with the same units running."""
    sources, table = sources_of(relaxation), plan.copy()
    if relaxation.model.ramps:
        for _ in range(_SWEEPS):
            for pair in combinations(sources, 2):
                if not is_over():
                    _steer(relaxation.model, table, *pair)
    return table


def _steer(model: LinearModel, table: Floats, unit: Source, other: Source) -> None:
    """Share the pair's output anew in every period in which both run."""
    hours = model.hours
    present, total = table[:, [unit.variable]], table[:, [unit.variable]] + table[:, [other.variable]]
    levels = np.tile(_levels(unit, float(hours.min())), (len(table), 1))
    own = np.hstack([present, total - other.kinks, levels])
    both_run = (table[:, [unit.switch]] > 0.5) & (table[:, [other.switch]] > 0.5)
    own = np.where(both_run, own, present)
    pair = (unit, own), (other, total - own)
    costs = _costs(model, table, *pair[0]) + _costs(model, table, *pair[1])
    totals, origins = costs[0], []
    for t in range(1, len(table)):
        steps = np.broadcast_to(totals[:, None], (totals.size, totals.size))
        for source, outputs in pair:
            if table[t - 1 : t + 1, source.switch].min() > 0.5 and source.ramp < np.inf:
                moves = np.abs(outputs[t] - outputs[t - 1, :, None])
                steps = np.where(moves <= source.ramp * hours[t] + _ROUNDING_MW, steps, np.inf)
        origins.append(steps.argmin(axis=0))
        totals = steps[origins[-1], np.arange(totals.size)] + costs[t]
    path = [int(totals.argmin())]
    if np.isfinite(totals[path[0]]):
        for origin in reversed(origins):
            path.append(int(origin[path[-1]]))
        for source, outputs in pair:
            table[:, source.variable] = outputs[np.arange(len(table)), path[::-1]]


def _levels(unit: Source, hours: float) -> Floats:
    """The kinks, and even steps that divide the ramp so that the unit can climb at its full rate."""
    low, high = unit.allowed.min(), unit.allowed.max()
    step, climb = max(high - low, _ROUNDING_MW) / _LEVELS, unit.ramp * hours
    if step < climb < np.inf:
        step = climb / round(climb / step)
    return np.unique(np.concatenate([unit.kinks, np.arange(low, high, step)]))


def _costs(model: LinearModel, table: Floats, source: Source, outputs: Floats) -> Floats:
    hours = model.hours[:, None]
    price = 0.0 if source.price is None else source.price[:, None]
    costs: Floats = model.table(model.program.cost)[:, [source.variable]] * outputs
    low, high = source.allowed.T
    outside = np.maximum(low - outputs[..., None], outputs[..., None] - high).min(axis=-1)
    if source.initial is not None:
        outside[0] = np.maximum(outside[0], np.abs(outputs[0] - source.initial) - source.ramp * hours[0])
    costs = np.where(outside > _ROUNDING_MW, np.inf, costs + price * source.curve(outputs))
    return np.where(table[:, [source.switch]] > 0.5, costs, 0.0)
