"""What a period costs for each gain of the store, with given units on: a small parametric linear program.

The tableau gives each basic variable, then the cost and the gain, in terms of the variables at a bound.
A row's activity is a variable too, numbered after the columns.
"""

from typing import NamedTuple

from chped_gui.model.arrays import Floats, Ints
from chped_gui.solvers.dynamic.polyline import STEEP, append, thinned
from chped_gui.solvers.kernel import inner, kernel

FAILED = -1
_PIVOT, _FEASIBLE, _RESIDUAL = 1e-9, 1e-8, 1e-6
_PATTERNS_A_TABLEAU = 16
"""Rounding errors gather in a tableau, so it is set up afresh after so many."""


class Periods(NamedTuple):
    """The periods' own programs, end to end. Row t of `starts` has period t's first column, row and entry."""

    starts: Ints
    columns: Floats
    """Lower bound, upper bound, cost and gain."""
    rows: Floats
    places: Ints
    """Each entry's row and column, counted within its period."""
    values: Floats
    switches: Ints
    """The columns of the on/off variables."""


class Tableau(NamedTuple):
    matrix: Floats
    variables: Floats
    """Lower bound, upper bound and value."""
    basic: Ints
    nonbasic: Ints
    vertices: Floats


@kernel
def period_costs(
    periods: Periods, first: int, tolerance: float, base: Tableau, work: Tableau, out: Floats, counts: Ints
) -> bool:
    """For each period and on/off pattern, a convex polyline; with no points if the pattern is infeasible.

    The patterns come in Gray code, each one switch from the last, so `base` needs few pivots to follow.
    """
    free = 0
    for k in range(counts.shape[0]):
        t = first + k
        for number in range(counts.shape[1]):
            pattern = number ^ (number >> 1)
            if number % _PATTERNS_A_TABLEAU == 0:
                free = _load(periods, t, base)
            count = _make_feasible(periods, t, base, free) if _switch(periods, t, pattern, base, free) else 0
            if count > 0:
                count = _vertices(periods, t, 1e300, work, _copy_movable(periods, t, base, free, work))
            if count == FAILED:
                return False
            counts[k, pattern] = thinned(work.vertices, count, tolerance, out[k, pattern]) if count else 0
    return True


@kernel
def operating_points(periods: Periods, gains: Floats, work: Tableau, out: Floats) -> bool:
    """The cheapest values of every period's columns for a given gain. No unit may be left to switch."""
    for t in range(gains.size):
        free = _load(periods, t, work)
        if _make_feasible(periods, t, work, free) <= 0 or _vertices(periods, t, gains[t], work, free) <= 0:
            return False
        for j in range(periods.starts[t + 1, 0] - periods.starts[t, 0]):
            out[periods.starts[t, 0] + j] = work.variables[j, 2]
    return True


@inner
def _shape(periods: Periods, t: int) -> tuple[int, int]:
    return periods.starts[t + 1, 0] - periods.starts[t, 0], periods.starts[t + 1, 1] - periods.starts[t, 1]


@inner
def _load(periods: Periods, t: int, work: Tableau) -> int:
    """Sets a period's tableau up, with the switches first and off. Returns the count of its columns."""
    matrix, variables, basic, nonbasic, _ = work
    width, height = _shape(periods, t)
    column, row = periods.starts[t, 0], periods.starts[t, 1]
    cost, gain = width + height, width + height + 1
    place = nonbasic[width:]
    for j in range(width):
        variables[j, 0], variables[j, 1] = periods.columns[column + j, 0], periods.columns[column + j, 1]
        place[j] = -1
    free = periods.switches.size
    for unit in range(free):
        j = periods.switches[unit]
        variables[j, 0] = variables[j, 1] = 0.0
        place[j] = unit
    for i in range(height + 2):
        basic[i], variables[width + i, 2] = width + i, 0.0
        if i < height:
            variables[width + i, 0] = periods.rows[row + i, 0]
            variables[width + i, 1] = periods.rows[row + i, 1]
    # Every column starts at the bound that is best when gain is worth least, which is dual feasible.
    for j in range(width):
        rate, yield_ = periods.columns[column + j, 2], periods.columns[column + j, 3]
        value = variables[j, 2] = variables[j, 0] if rate + STEEP * yield_ >= 0 else variables[j, 1]
        variables[cost, 2] += rate * value
        variables[gain, 2] += yield_ * value
        if variables[j, 0] < variables[j, 1]:
            place[j], free = free, free + 1
        k = place[j]
        if k >= 0:
            for i in range(height):
                matrix[i, k] = 0.0
            matrix[height, k], matrix[height + 1, k], nonbasic[k] = rate, yield_, j
    for entry in range(periods.starts[t, 2], periods.starts[t + 1, 2]):
        i, j = periods.places[entry, 0], periods.places[entry, 1]
        variables[width + i, 2] += periods.values[entry] * variables[j, 2]
        if place[j] >= 0:
            matrix[i, place[j]] = periods.values[entry]
    return free


@inner
def _switch(periods: Periods, t: int, pattern: int, work: Tableau, free: int) -> bool:
    """False if the period does not allow the pattern. Switches never enter the basis."""
    variables, height = work.variables, _shape(periods, t)[1]
    for unit in range(periods.switches.size):
        j, on = periods.switches[unit], float((pattern >> unit) & 1)
        column = periods.starts[t, 0] + j
        if not periods.columns[column, 0] <= on <= periods.columns[column, 1]:
            return False
        if on != variables[j, 2]:
            _pivot(work, height + 2, free, -1, unit, on - variables[j, 2])
            variables[j, 0] = variables[j, 1] = on
    return True


@inner
def _make_feasible(periods: Periods, t: int, work: Tableau, free: int) -> int:
    """The dual simplex method, to the least gain. 1 if that is reached, 0 if there is no way, or FAILED."""
    height = _shape(periods, t)[1]
    for _ in range(work.vertices.shape[0]):
        leaving, entering, step = _dual_step(work, height, free)
        if leaving == -1:
            return 1
        if leaving >= 0 > entering:
            return 0
        _pivot(work, height + 2, free, leaving, entering, step)
    return FAILED


@inner
def _copy_movable(periods: Periods, t: int, base: Tableau, free: int, work: Tableau) -> int:
    """Copies a tableau without the columns that are fixed, and returns the count of the others."""
    width, height = _shape(periods, t)
    kept = 0
    for j in range(width + height + 2):
        for k in range(3):
            work.variables[j, k] = base.variables[j, k]
    for i in range(height + 2):
        work.basic[i] = base.basic[i]
    for k in range(free):
        if _direction(base.variables, base.nonbasic[k]) != 0.0:
            for i in range(height + 2):
                work.matrix[i, kept] = base.matrix[i, k]
            work.nonbasic[kept], kept = base.nonbasic[k], kept + 1
    return kept


@inner
def _vertices(periods: Periods, t: int, until: float, work: Tableau, free: int) -> int:
    """Raises the gain from its least to `until`, or to its most, and counts the corners on the way."""
    width, height = _shape(periods, t)
    variables, count = work.variables, 0
    cost, gain = width + height, width + height + 1
    for _ in range(work.vertices.shape[0] - 1):
        count = append(work.vertices, count, variables[gain, 2], variables[cost, 2])
        leaving, entering, step = _parametric_step(work, height, free)
        if entering >= 0:
            wanted, more = max(0.0, until - variables[gain, 2]), step * work.matrix[height + 1, entering]
            if wanted >= more:
                _pivot(work, height + 2, free, leaving, entering, step)
                continue
            _pivot(work, height + 2, free, -1, entering, step * wanted / more)
        for entry in range(periods.starts[t, 2], periods.starts[t + 1, 2]):
            i, j = periods.places[entry, 0], periods.places[entry, 1]
            variables[width + i, 2] -= periods.values[entry] * variables[j, 2]
        for i in range(height):
            if not abs(variables[width + i, 2]) <= _RESIDUAL:
                return FAILED
        return count
    return FAILED


@inner
def _direction(variables: Floats, j: int) -> float:
    """The way in which a variable can leave its bound."""
    if variables[j, 0] == variables[j, 1]:
        return 0.0
    return 1.0 if variables[j, 2] - variables[j, 0] < variables[j, 1] - variables[j, 2] else -1.0


@inner
def _dual_step(work: Tableau, height: int, free: int) -> tuple[int, int, float]:
    """The row furthest out of its bounds, the column that brings it back, and how far that moves."""
    matrix, variables, basic, nonbasic, _ = work
    leaving, miss = -1, _FEASIBLE
    for i in range(height):
        j = basic[i]
        if variables[j, 0] - variables[j, 2] > abs(miss):
            leaving, miss = i, variables[j, 0] - variables[j, 2]
        elif variables[j, 2] - variables[j, 1] > abs(miss):
            leaving, miss = i, variables[j, 1] - variables[j, 2]
    entering, least, size = -1, 1e300, 0.0
    for k in range(free if leaving >= 0 else 0):
        entry = matrix[leaving, k]
        if abs(entry) > _PIVOT and entry * miss * _direction(variables, nonbasic[k]) > 0:
            ratio = abs((matrix[height, k] + STEEP * matrix[height + 1, k]) / entry)
            if ratio < least - _PIVOT or (ratio < least + _PIVOT and abs(entry) > size):
                entering, least, size = k, ratio, abs(entry)
    if leaving >= 0 > entering and abs(miss) < _RESIDUAL:  # Too near to call infeasible: give way.
        j = basic[leaving]
        variables[j, 0], variables[j, 1] = (
            min(variables[j, 0], variables[j, 2]),
            max(variables[j, 1], variables[j, 2]),
        )
        return -2, -2, 0.0
    return leaving, entering, miss / matrix[leaving, entering] if entering >= 0 else 0.0


@inner
def _parametric_step(work: Tableau, height: int, free: int) -> tuple[int, int, float]:
    """The column that adds gain most cheaply, how far it can move, and the row that stops it, if one does."""
    matrix, variables, basic, nonbasic, _ = work
    entering, least = -1, STEEP
    for k in range(free):
        more = matrix[height + 1, k]
        if more * _direction(variables, nonbasic[k]) > _PIVOT and matrix[height, k] / more < least:
            entering, least = k, matrix[height, k] / more
    if entering < 0:
        return -1, -1, 0.0
    j = nonbasic[entering]
    direction, leaving, step, size = _direction(variables, j), -1, variables[j, 1] - variables[j, 0], 1e300
    for i in range(height):
        rate, j = direction * matrix[i, entering], basic[i]
        if abs(rate) > _PIVOT:
            room = max(0.0, (variables[j, 1 if rate > 0 else 0] - variables[j, 2]) / rate)
            if room < step - 1e-12 or (room < step + 1e-12 and abs(rate) > size):
                leaving, step, size = i, room, abs(rate)
    return leaving, entering, direction * step


@inner
def _pivot(work: Tableau, rows: int, free: int, leaving: int, entering: int, step: float) -> None:
    matrix, variables, basic, nonbasic, _ = work
    if entering < 0:
        return
    variables[nonbasic[entering], 2] += step
    for i in range(rows):
        variables[basic[i], 2] += step * matrix[i, entering]
    if leaving < 0:
        return
    inverse = 1.0 / matrix[leaving, entering]
    for k in range(free):
        matrix[leaving, k] *= -inverse
    matrix[leaving, entering] = inverse
    for i in range(rows):
        factor = matrix[i, entering]
        if i != leaving and factor != 0.0:
            matrix[i, entering] = 0.0
            for k in range(free):
                matrix[i, k] += factor * matrix[leaving, k]
    basic[leaving], nonbasic[entering] = nonbasic[entering], basic[leaving]
