"""A better plan by giving two sources of power at a time their best joint course through the horizon.

With ramps, moving a unit to another valve point takes many periods, which no local step discovers. Dynamic
programming over the output does. The small change in the loss is left to the polish.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from chped_gui.schedule.horizon import Floats, initial_output
from chped_gui.schedule.relaxation import Relaxation

_MOST_UNITS = 8
_LEVELS = 100
_SWEEPS = 3
_ROUNDING_MW = 1e-6


@dataclass(frozen=True)
class _Source:
    slot: int
    switch: int
    allowed: Floats
    kinks: Floats
    curve: Callable[[Floats], Floats]
    """The part of the hourly cost that the slot's own price leaves out."""
    ramp: float = np.inf
    initial: float | None = None


def better_courses(relaxation: Relaxation, plan: Floats, is_over: Callable[[], bool]) -> Floats:
    """A table of slots to polish, with the same units running."""
    sources, table = _sources(relaxation), plan.copy()
    if relaxation.skeleton.ramps and len(sources) <= 1 + _MOST_UNITS:
        for _ in range(_SWEEPS):
            for pair in combinations(sources, 2):
                if not is_over():
                    _steer(relaxation, table, *pair)
    return table


def _sources(relaxation: Relaxation) -> list[_Source]:
    skeleton = relaxation.skeleton
    horizon = skeleton.horizon
    units = {slot: horizon.case.units[index] for index, slot in skeleton.power.items()}
    sources = []
    for k, term in enumerate(relaxation.terms):
        slot, *others = term.weights
        if not others and term.loss is None and slot in units and units[slot].kind == "power":
            ramp = units[slot].ramp_mw_per_h
            shape = np.array(term.curve.intervals), np.array(relaxation.piece_ends(k)), term.curve.shape.over
            motion = np.inf if ramp is None else ramp, initial_output(units[slot])
            sources.append(_Source(slot, term.switch, *shape, *motion))
    limits = np.array([(-horizon.sell_mw, horizon.buy_mw)])
    return [*sources, _Source(skeleton.bought, skeleton.one, limits, limits.ravel(), np.zeros_like)]


def _steer(relaxation: Relaxation, table: Floats, unit: _Source, other: _Source) -> None:
    """Share the pair's power anew in every period in which both run."""
    hours = relaxation.skeleton.horizon.hours
    present, total = table[:, [unit.slot]], table[:, [unit.slot]] + table[:, [other.slot]]
    levels = np.tile(_levels(unit, float(hours.min())), (len(table), 1))
    own = np.hstack([present, total - other.kinks, levels])
    both_run = (table[:, [unit.switch]] > 0.5) & (table[:, [other.switch]] > 0.5)
    own = np.where(both_run, own, present)
    pair = (unit, own), (other, total - own)
    costs = _costs(relaxation, table, *pair[0]) + _costs(relaxation, table, *pair[1])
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
            table[:, source.slot] = outputs[np.arange(len(table)), path[::-1]]


def _levels(unit: _Source, hours: float) -> Floats:
    """The kinks, and even steps that divide the ramp so that the unit can climb at its full rate."""
    low, high = unit.allowed.min(), unit.allowed.max()
    step, climb = max(high - low, _ROUNDING_MW) / _LEVELS, unit.ramp * hours
    if step < climb < np.inf:
        step = climb / round(climb / step)
    return np.unique(np.concatenate([unit.kinks, np.arange(low, high, step)]))


def _costs(relaxation: Relaxation, table: Floats, source: _Source, outputs: Floats) -> Floats:
    skeleton = relaxation.skeleton
    hours = skeleton.horizon.hours[:, None]
    costs: Floats = skeleton.table(skeleton.program.cost)[:, [source.slot]] * outputs
    low, high = source.allowed.T
    outside = np.maximum(low - outputs[..., None], outputs[..., None] - high).min(axis=-1)
    if source.initial is not None:
        outside[0] = np.maximum(outside[0], np.abs(outputs[0] - source.initial) - source.ramp * hours[0])
    costs = np.where(outside > _ROUNDING_MW, np.inf, costs + hours * source.curve(outputs))
    return np.where(table[:, [source.switch]] > 0.5, costs, 0.0)
