"""Finds the prices that give the best bound, by cutting planes inside a moving price window.

The master problem blends the plant's responses (columns) to meet both demands at the least cost: a
linear programme of three rows. The bound never depends on it being solved well, only on `respond`.
"""

import math

from chped_gui.solvers.exact.relaxation import respond
from chped_gui.solvers.exact.workspace import MAX_COLUMNS, SLACKS, Workspace
from chped_gui.solvers.kernel import inner
from chped_gui.solvers.plant import Ints, Plant, Record, Records
from chped_gui.solvers.repair import balance_tolerance

_WINDOW_GROWTH = 4.0
_LARGEST_WINDOW = 1e30
_SMALLEST_PIVOT = 1e-11


@inner
def _relative(column: Record, origin: Record) -> tuple[float, float, float]:
    real = column.real
    return (
        column.power - real * origin.power,
        column.heat - real * origin.heat,
        column.cost - real * origin.cost,
    )


@inner
def _solve_master(columns: Records, count: int, basis: Ints, noise: float) -> tuple[float, float]:
    """The simplex method. Sets the basic columns' weights and returns the two prices.

    `basis[0]` is always a response; measuring from it leaves 2-by-2 systems that round well.
    """
    power_price = heat_price = 0.0
    for pivots_left in range(40, -1, -1):
        origin, first, second = columns[basis[0]], columns[basis[1]], columns[basis[2]]
        p1, h1, c1 = _relative(first, origin)
        p2, h2, c2 = _relative(second, origin)
        inverse = 1.0 / (p1 * h2 - p2 * h1)
        power_price, heat_price = (c1 * h2 - c2 * h1) * inverse, (p1 * c2 - p2 * c1) * inverse
        first.weight = (p2 * origin.heat - h2 * origin.power) * inverse
        second.weight = (h1 * origin.power - p1 * origin.heat) * inverse
        origin.weight = 1.0 - first.real * first.weight - second.real * second.weight
        entering, steepest = -1, 0.0
        for k in range(count):
            p, h, c = _relative(columns[k], origin)
            reduced = c - power_price * p - heat_price * h
            reduced += 0.25 * noise if k >= SLACKS else 1e-12 * abs(c)
            if reduced < steepest and k != basis[1] and k != basis[2]:
                entering, steepest = k, reduced
        if entering < 0 or pivots_left == 0:
            break
        p, h, _ = _relative(columns[entering], origin)
        d1, d2 = (p * h2 - p2 * h) * inverse, (p1 * h - p * h1) * inverse
        d0 = columns[entering].real - first.real * d1 - second.real * d2
        leaving, shortest = -1, math.inf
        for place in range(3):
            column = columns[basis[place]]
            rate = d0 if place == 0 else d1 if place == 1 else d2
            ratio = (max(column.weight, 0.0) + 1e-16) / rate
            smallest = _SMALLEST_PIVOT * (1.0 if column.real else 1.0 + 1e-3 * (abs(p) + abs(h)))
            if rate > smallest and ratio < shortest:
                leaving, shortest = place, ratio
        if leaving < 0 or (leaving == 0 and columns[entering].real + first.real + second.real == 0.0):
            break
        basis[leaving] = entering
        if not columns[basis[0]].real:
            other = 1 if columns[basis[1]].real else 2
            basis[0], basis[other] = basis[other], basis[0]
    return power_price, heat_price


@inner
def _centre_window(state: Record, columns: Records) -> None:
    for k in range(SLACKS):
        column, sign = columns[k], -1.0 if k % 2 else 1.0
        column.power, column.heat = (sign, 0.0) if k < 2 else (0.0, sign)
        column.cost = (
            sign * state.power_price + state.power_window
            if k < 2
            else sign * state.heat_price + state.heat_window
        )


@inner
def is_accurate(state: Record, cutoff: float) -> bool:
    """Whether more work on the prices could not change what is done with the node."""
    scale = max(state.measure, abs(state.primal))
    enough = min(0.02 * (cutoff - state.primal), 1e-6 * scale) if state.processed > 1 else 0.0
    enough = max(enough, 0.01 * state.gap * scale)
    return bool(state.primal - state.dual <= max(enough, 2.0 * state.tolerance))


@inner
def maximise(plant: Plant, work: Workspace, cutoff: float) -> None:
    """Raise `state.dual` from the state's prices, going on from earlier columns if there are any.

    Ends with the best prices in the state, and `balanced` if the blend meets both demands.
    """
    state, columns, basis = work.state[0], work.columns, work.basis
    tolerance = 0.5 * balance_tolerance(plant)
    if state.columns == 0:
        state.columns = SLACKS + 1
        state.dual = respond(plant, work, state.columns - 1, state.power_price, state.heat_price)
        basis[0] = SLACKS
        basis[1] = 1 if columns[SLACKS].power > 0.0 else 0
        basis[2] = 3 if columns[SLACKS].heat > 0.0 else 2
        _centre_window(state, columns)
    while state.dual < cutoff:
        power_price, heat_price = _solve_master(columns, state.columns, basis, state.tolerance)
        state.primal = 0.0
        power_short = heat_short = False
        for k in basis:
            state.primal += columns[k].weight * columns[k].cost
            if k < SLACKS and columns[k].weight > tolerance:
                power_short, heat_short = power_short or k < 2, heat_short or k >= 2
        state.balanced = not (power_short or heat_short)
        accurate = is_accurate(state, cutoff)
        if (state.balanced and accurate) or state.columns == MAX_COLUMNS:
            break
        if (
            not max(abs(power_price), abs(heat_price), state.power_window, state.heat_window)
            < _LARGEST_WINDOW
        ):
            break
        value = respond(plant, work, state.columns, power_price, heat_price)
        state.columns += 1
        improved = value > state.dual
        if improved:
            state.dual, state.power_price, state.heat_price = value, power_price, heat_price
        if not state.balanced and (improved or accurate):
            growth = _WINDOW_GROWTH if state.columns < MAX_COLUMNS // 2 else _WINDOW_GROWTH**2
            state.power_window *= growth if power_short else 1.0
            state.heat_window *= growth if heat_short else 1.0
            _centre_window(state, columns)
