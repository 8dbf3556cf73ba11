"""Looks for a good dispatch by moving many units between valve points at once.

In a large fleet the optimum is a combination of cheap jumps whose sizes add up to the demand almost
exactly. That is a knapsack problem, which dynamic programming solves far sooner than a tree stumbles on it.
"""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from chped_gui.solvers.plant import POWER, Floats, Ints, Plant
from chped_gui.solvers.repair import repair

_JUMPS = 96
_JUMPS_OF_ONE_SIZE = 4
_BUCKETS = 8192
_WINDOW_IN_JUMPS = 4
_RATES = (0.01, 0.1, 0.3, 1.0, 3.0, 30.0)
"""Guesses at what it costs to absorb a MW of mismatch, as multiples of the power price."""


def exchanges(
    plant: Plant, start: Floats, power_price: float, shares: Floats
) -> Iterator[tuple[Floats, float]]:
    """Repaired points near `start`, with their costs. `shares` is what each unit's next MW delivers."""
    owners, targets = _resting_points(plant, start)
    if not len(owners):
        return
    prices = power_price * shares[owners]
    extra = _cost(plant, owners, targets) - prices * targets
    # A unit that some resting point would serve better than its present output begins from the nearest one.
    base = start.copy()
    present = _cost(plant, owners, start[owners, 0]) - prices * start[owners, 0]
    restless = np.isin(owners, owners[extra < present])
    for k in np.argsort(-np.abs(targets - start[owners, 0])).tolist():
        if restless[k]:
            base[owners[k], 0] = targets[k]
    extra -= _cost(plant, owners, base[owners, 0]) - prices * base[owners, 0]
    sizes = (targets - base[owners, 0]) * shares[owners]
    jumps = _cheapest_jumps(owners, sizes, extra)
    if not jumps:
        return
    width = 2 * _WINDOW_IN_JUMPS * max(abs(sizes[k]) for group in jumps for k in group) / _BUCKETS
    totals, costs, choices = _knapsack(jumps, sizes, extra, width)
    mismatch = totals - (start[:, 0] - base[:, 0]) @ shares
    ends = {
        int(np.argmin(costs + rate * (abs(power_price) + 1e-3) * np.abs(mismatch) * np.where(side, 1, 30)))
        for rate in _RATES
        for side in (mismatch > 0, mismatch <= 0)
    }
    for bucket in sorted(ends):
        point = base.copy()
        for choice in reversed(choices):
            if (k := choice[bucket]) >= 0:
                point[owners[k], 0] = targets[k]
                bucket -= round(sizes[k] / width)
        yield point, repair(plant, point)


def _cost(plant: Plant, owners: Ints, power: Floats) -> Floats:
    own = plant.units["first"][owners]
    b, c, cubic, e, f, origin = (plant.parts[key][own] for key in ("b", "c", "cubic", "e", "f", "origin"))
    cost: Floats = power * (b + power * (c + power * cubic)) + e * np.abs(np.sin(f * (power - origin)))
    return cost


def _resting_points(plant: Plant, start: Floats) -> tuple[Ints, Floats]:
    """The limits, zone ends and nearby valve points of each plain power unit, as (unit, power)."""
    owners: list[int] = []
    targets: list[float] = []
    intervals, ripples = plant.parts[["low", "high"]].tolist(), plant.parts[["f", "origin"]].tolist()
    outputs = start[:, 0].tolist()
    for i, (kind, plain, first, end) in enumerate(plant.units[["kind", "plain", "first", "end"]].tolist()):
        if kind == POWER and plain:
            allowed, (f, origin) = intervals[first:end], ripples[first]
            points = {limit for interval in allowed for limit in interval}
            if f:
                nearest = round((outputs[i] - origin) * f / math.pi)
                valves = (origin + k * math.pi / f for k in range(nearest - 2, nearest + 3))
                points.update(x for x in valves if any(low < x < high for low, high in allowed))
            owners += [i] * len(points)
            targets += points
    return np.array(owners, dtype=np.int64), np.array(targets)


def _cheapest_jumps(owners: Ints, sizes: Floats, extra: Floats) -> list[list[int]]:
    """A varied choice of the cheapest jumps, grouped by unit."""
    by_unit: dict[int, list[int]] = {}
    taken: Counter[float] = Counter()
    for k in np.argsort(extra).tolist():
        size = round(float(sizes[k]), 1)
        if size and taken[size] < _JUMPS_OF_ONE_SIZE:
            taken[size] += 1
            by_unit.setdefault(owners[k], []).append(k)
            if taken.total() == _JUMPS:
                break
    return list(by_unit.values())


def _knapsack(
    jumps: list[list[int]], sizes: Floats, extra: Floats, width: float
) -> tuple[Floats, Floats, Ints]:
    """For each bucket of net size, the cheapest set of jumps: its size, its cost, each unit's choice."""
    totals, costs = np.zeros(_BUCKETS), np.full(_BUCKETS, np.inf)
    costs[_BUCKETS // 2] = 0.0
    choices = np.full((len(jumps), _BUCKETS), -1, dtype=np.int64)
    for choice, group in zip(choices, jumps, strict=True):
        old_totals, old_costs = totals.copy(), costs.copy()
        for k in group:
            shift = round(sizes[k] / width)
            source = np.arange(max(0, -shift), min(_BUCKETS, _BUCKETS - shift))
            source = source[old_costs[source] + extra[k] < costs[source + shift]]
            costs[source + shift] = old_costs[source] + extra[k]
            totals[source + shift] = old_totals[source] + sizes[k]
            choice[source + shift] = k
    return totals, costs, choices
