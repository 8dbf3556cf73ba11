"""From a solution of the relaxation to a plan that holds on the true model, losses included.

Sequential linear programming: on and off, zones and region pieces stay as chosen, and the steps shrink.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.model.geometry import distance_outside
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.schedule.check import audit
from chped_gui.schedule.choices import add_choices
from chped_gui.schedule.horizon import Decisions, Floats
from chped_gui.schedule.program import Builder, Effort, Program, solve_program
from chped_gui.schedule.relaxation import Relaxation
from chped_gui.schedule.terms import Area, Term

_FIRST_STEP = 0.5
"""As a share of each curve's range."""
_SHRINK = 12.0
_MOST_STEPS = 9
_SAMPLES = np.array([0.0, 0.02, 0.1, 0.3, 0.6, 1.0])
_ACCEPTED_MW = FEASIBLE_MW / 2
"""A margin for the rounding of whoever checks the plan again, and of the next rolling window."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A plan that passed the plain check, with its true cost and its table of slots."""

    cost: float
    decisions: Decisions
    table: Floats


def polish(relaxation: Relaxation, table: Floats, precision: float, deadline: float) -> Incumbent | None:
    """The best true plan found near `table`. The search ends when a step gains less than `precision`."""
    skeleton = relaxation.skeleton
    frame = _frame(relaxation, table)
    best, last_cost = None, math.inf
    for number in range(_MOST_STEPS):
        builder = Builder(frame)
        for term in relaxation.terms:
            add = _add_local_cost if term.loss is None else _add_local_loss
            add(builder, relaxation, term, table, _FIRST_STEP / _SHRINK**number)
        solution = solve_program(builder.program(), Effort(deadline=deadline, tolerance=1e-8))
        if solution.x is None:
            break
        table = skeleton.table(solution.x)
        cost = float(relaxation.true_costs(table, 0).sum())
        if _loss_error(relaxation, table) <= _ACCEPTED_MW:
            decisions = skeleton.decisions(table)
            checked = audit(skeleton.horizon, decisions)
            if checked.max_violation <= _ACCEPTED_MW and (best is None or checked.totals.cost < best.cost):
                best = Incumbent(checked.totals.cost, decisions, table)
        if not relaxation.terms or (best and last_cost - cost <= precision):
            break
        last_cost = cost
    return best


def _loss_error(relaxation: Relaxation, table: Floats) -> float:
    errors = [
        np.abs(table[:, term.loss] - term.curve.shape.over(term.argument(table)))
        for term in relaxation.terms
        if term.loss is not None
    ]
    return float(np.max(errors, initial=0.0))


def _frame(relaxation: Relaxation, table: Floats) -> Program:
    """The skeleton with every whole-number choice fixed as it is in `table`."""
    skeleton = relaxation.skeleton
    program = skeleton.program
    chosen = np.round(table).ravel()
    lower, upper = (np.where(program.integer, chosen, limit) for limit in (program.lower, program.upper))
    for term in relaxation.terms:
        if term.loss is not None:
            skeleton.table(lower)[:, term.loss] = -np.inf  # A square's tangent dips below zero.
    builder = Builder(replace(program, lower=lower, upper=upper).continuous())
    for t, row in enumerate(table):
        choices = [area.piece_choices[_nearest_piece(area, row)] for area in relaxation.areas]
        add_choices(builder, choices, t * skeleton.width, 0.0)
    return builder.program()


def _nearest_piece(area: Area, row: Floats) -> int:
    if len(area.pieces) == 1:
        return 0
    heat, power = float(row[area.heat]), float(row[area.power])
    return int(np.argmin([distance_outside(piece, heat, power) for piece in area.pieces]))


def _add_local_loss(
    builder: Builder, relaxation: Relaxation, term: Term, table: Floats, share: float
) -> None:
    """The square's tangent, trusted for one step either way."""
    shape, knots = term.curve.shape, term.curve.knots
    x = term.argument(table)
    starts = np.arange(len(table)) * relaxation.skeleton.width
    # Past this step the tangent's error, square·step², is too large for the next steps to mend.
    step = share * min(knots[-1] - knots[0] + 1.0, 0.25 / shape.square)
    moves = builder.add_columns(np.zeros(x.size), -step, step)
    rows = builder.add_rows(x, x)
    builder.add_entries(rows[:, None], starts[:, None] + list(term.weights), list(term.weights.values()))
    builder.add_entries(rows, moves, -1.0)
    rows = builder.add_rows(shape.over(x), shape.over(x))
    builder.add_entries(rows, starts + (term.loss or 0), 1.0)
    builder.add_entries(rows, moves, -2 * shape.square * x)


def _add_local_cost(
    builder: Builder, relaxation: Relaxation, term: Term, table: Floats, share: float
) -> None:
    """A convex broken line through the true cost at the present point, up to the next valve point or zone."""
    shape, knots = term.curve.shape, term.curve.knots
    periods = np.flatnonzero(table[:, term.switch] > 0.5)
    x, low, high = _smooth_stretch(term, term.argument(table)[periods])
    steps = share * min(knots[-1] - knots[0], 3 * shape.spacing) * _SAMPLES
    widths, slopes = [], []
    for sign in (1.0, -1.0):
        points = np.clip(x[:, None] + sign * steps, low[:, None], high[:, None])
        width = np.abs(np.diff(points))
        widths.append(width)
        slopes.append(np.where(width > 1e-9, np.diff(shape.over(points)) / np.maximum(width, 1e-9), 0.0))
    # Where the curve is concave, going both ways at once would seem to pay: use the tangent there.
    both_ways = (widths[0][:, 0] > 1e-9) & (widths[1][:, 0] > 1e-9)
    gain = np.where(both_ways, np.minimum(slopes[0][:, 0] + slopes[1][:, 0], 0.0), 0.0)
    rows = builder.add_rows(x, x)
    starts = periods * relaxation.skeleton.width
    builder.add_entries(rows[:, None], starts[:, None] + list(term.weights), list(term.weights.values()))
    hours = relaxation.skeleton.horizon.hours[periods, None]
    for sign, width, slope in zip((1.0, -1.0), widths, slopes, strict=True):
        slope[:, 0] -= gain / 2
        moves = builder.add_columns(hours * np.maximum.accumulate(slope, axis=1), 0.0, width)
        builder.add_entries(rows[:, None], moves, -sign)


def _smooth_stretch(term: Term, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The nearest allowed points, and the zone edges or valve points on either side of each."""
    shape, intervals = term.curve.shape, np.array(term.curve.intervals)
    distances = np.maximum(intervals[:, 0] - x[:, None], x[:, None] - intervals[:, 1])
    low, high = intervals[distances.argmin(axis=1)].T
    x = np.clip(x, low, high)
    if not math.isinf(shape.spacing):
        arcs = (x - shape.origin) / shape.spacing
        low = np.maximum(low, shape.origin + shape.spacing * (np.ceil(arcs - 1e-7) - 1))
        high = np.minimum(high, shape.origin + shape.spacing * (np.floor(arcs + 1e-7) + 1))
    return x, low, high
