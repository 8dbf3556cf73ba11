"""Bellman's recursion. The cost to go is a polyline in the store's level for each state of the units.

A unit's state counts the periods for which it has been off, and then those for which it has been on, as far
as its minimum times and cold starts go. The plant's state has a digit for each unit.
"""

from typing import NamedTuple

from chped_gui.model.arrays import Floats, Ints
from chped_gui.solvers.dynamic.polyline import cut, least_ahead, lower_of, thinned, value_at
from chped_gui.solvers.kernel import inner, kernel

_INNER_SHARE = 0.03
"""Of the tolerance, for a step within a period that leaves too many points."""


class Chain(NamedTuple):
    """What links some periods, with a row for each."""

    store: Floats
    """The share of the level that is kept, a gain that comes by itself, and the level's bounds before."""
    switching: Floats
    """For each unit the cost of a stop, of a start and of one from its last state off, and whether an outage
    lets it stop early."""
    ages: Ints
    """For each unit, its states when off and in all, and the periods that it must stay off."""
    costs: Floats
    cost_counts: Ints
    slack: float
    """By how much a level may pass its bounds, so that rounding never closes a way that is open."""


class Lines(NamedTuple):
    """Polylines end to end. Row t of `places` has, for each state, the first point and the count."""

    points: Floats
    places: Ints


@inner
def _next_age(chain: Chain, t: int, unit: int, age: int, on: bool) -> int:
    """Or -1 if its minimum times forbid that."""
    off_ages, ages = chain.ages[unit, 0], chain.ages[unit, 1]
    last = ages - 1 if age >= off_ages else off_ages - 1
    if on == (age >= off_ages):
        return min(age + 1, last)
    if on:
        return off_ages if age + 1 >= chain.ages[unit, 2] else -1
    return 0 if age == last or chain.switching[t, unit, 3] > 0 else -1


@inner
def _switching_cost(chain: Chain, t: int, unit: int, age: int) -> float:
    off_ages = chain.ages[unit, 0]
    return chain.switching[t, unit, 0 if age >= off_ages else 1 + (age == off_ages - 1)]


@kernel
def step_back(
    chain: Chain, tolerance: float, values: Floats, counts: Ints, work: Floats, kept: Lines
) -> None:
    """Turns `values[0]`, the cost to go after the chain's periods, into that before them.

    `kept` gets the cost to go after each period. A state with no points cannot go on.
    """
    used, small = 0, tolerance * _INNER_SHARE
    line, spare, most = work[0], work[1], 2 * values.shape[2]
    for t in range(chain.store.shape[0] - 1, -1, -1):
        share, inflow = chain.store[t, 0], chain.store[t, 1]
        low, high = chain.store[t, 2] - chain.slack, chain.store[t, 3] + chain.slack
        for state in range(counts.shape[1]):
            count = counts[0, state]
            kept.places[t, state, 0], kept.places[t, state, 1] = used, count
            for k in range(count):
                kept.points[used + k, 0], kept.points[used + k, 1] = (
                    values[0, state, k, 0],
                    values[0, state, k, 1],
                )
            used += count
            pattern, rest = 0, state
            for unit in range(chain.ages.shape[0]):
                pattern |= (rest % chain.ages[unit, 1] >= chain.ages[unit, 0]) << unit
                rest //= chain.ages[unit, 1]
            cost, corners = chain.costs[t, pattern], chain.cost_counts[t, pattern]
            if count == 0 or corners == 0:
                counts[0, state] = 0
                continue
            start = inflow + cost[0, 0]
            source = values[0, state]
            for k in range(1, corners):
                width = cost[k, 0] - cost[k - 1, 0]
                slope, target = (cost[k, 1] - cost[k - 1, 1]) / width, work[k % 2]
                count, source = least_ahead(source, count, slope, width, target), target
                if count > most:
                    count = thinned(source, count, small, source[:most])
            for k in range(count):
                line[k, 0], line[k, 1] = (source[k, 0] - start) / share, source[k, 1] + cost[0, 1]
            counts[0, state] = thinned(spare, cut(line, count, low, high, spare), tolerance, values[0, state])
        side, stride = 0, 1
        for unit in range(chain.ages.shape[0]):
            for state in range(counts.shape[1]):
                age = state // stride % chain.ages[unit, 1]
                on = age >= chain.ages[unit, 0]
                stay = state + stride * (_next_age(chain, t, unit, age, on) - age)
                changed = _next_age(chain, t, unit, age, not on)
                switch, price = state + stride * (changed - age), _switching_cost(chain, t, unit, age)
                count, others = counts[side, stay], counts[side, switch] if changed >= 0 else 0
                out = values[1 - side, state]
                if count > 0 and others > 0 and 2 * (count + others) <= out.shape[0]:
                    count = lower_of(values[side, stay], count, values[side, switch], others, price, out)
                elif count > 0 and others > 0:
                    count = lower_of(values[side, stay], count, values[side, switch], others, price, spare)
                    count = thinned(spare, count, small, out)
                else:
                    only, price = (stay, 0.0) if count > 0 else (switch, price)
                    count += others
                    for k in range(count):
                        out[k, 0], out[k, 1] = values[side, only, k, 0], values[side, only, k, 1] + price
                counts[1 - side, state] = count
            side, stride = 1 - side, stride * chain.ages[unit, 1]
        for state in range(counts.shape[1] * side):
            counts[0, state] = counts[1, state]
            for k in range(counts[1, state]):
                values[0, state, k, 0], values[0, state, k, 1] = (
                    values[1, state, k, 0],
                    values[1, state, k, 1],
                )


@kernel
def follow(chain: Chain, kept: Lines, state: int, level: float, patterns: Ints, levels: Floats) -> int:
    """The cheapest way on from a state and a level. Returns the state that it ends in."""
    for t in range(chain.store.shape[0]):
        drifted = chain.store[t, 0] * level + chain.store[t, 1]
        least, chosen = 1e300, state
        for pattern in range(chain.cost_counts.shape[1]):
            after, stride, paid, corners = 0, 1, 0.0, chain.cost_counts[t, pattern]
            for unit in range(chain.ages.shape[0]):
                age, on = state // stride % chain.ages[unit, 1], (pattern >> unit) & 1 == 1
                next_age = _next_age(chain, t, unit, age, on)
                if next_age < 0:
                    corners = 0
                if on != (age >= chain.ages[unit, 0]):
                    paid += _switching_cost(chain, t, unit, age)
                after, stride = after + stride * next_age, stride * chain.ages[unit, 1]
            if corners == 0 or kept.places[t, after, 1] == 0:
                continue
            cost, count = chain.costs[t, pattern], kept.places[t, after, 1]
            line = kept.points[kept.places[t, after, 0] :]
            # The sum of two polylines is least at a corner of one of them.
            for k in range(corners + count):
                gain = cost[k, 0] if k < corners else line[k - corners, 0] - drifted
                if cost[0, 0] <= gain <= cost[corners - 1, 0]:
                    total = paid + value_at(cost, corners, gain) + value_at(line, count, drifted + gain)
                    if total < least:
                        least, chosen, patterns[t] = total, after, pattern
                        levels[t] = min(
                            max(drifted + gain, line[0, 0] + chain.slack), line[count - 1, 0] - chain.slack
                        )
        state, level = chosen, levels[t]
    return state
