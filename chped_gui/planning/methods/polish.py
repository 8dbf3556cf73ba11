"""From a solution of the relaxation to a plan that holds on the true curves.

Sequential linear programming: every binary stays as chosen, and the steps shrink.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.formulation.highs import SimilarPrograms, SolverLimits
from chped_gui.formulation.ledger import Decisions
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.formulation.structure import Nonlinear
from chped_gui.model.arrays import Floats, Ints
from chped_gui.model.networks import FEASIBLE_MW
from chped_gui.plant.problem import Problem
from chped_gui.plant.replay import replay

_FIRST_STEP = 0.5
"""As a share of each curve's range."""
_SHRINK = 12.0
_MOST_STEPS = 9
_SHORT_STEP = 3
_SAMPLES = np.array([0.0, 0.02, 0.1, 0.3, 0.6, 1.0])
EXACT = 1e-9
_ON_CURVE = 1e-7
_ACCEPTED_MW = FEASIBLE_MW / 2
"""A margin for the rounding of whoever checks the plan again."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A plan that passed the plain check. Its true cost and turnover are in the model's money."""

    cost: float
    turnover: float
    decisions: Decisions
    table: Floats


@dataclass(frozen=True, eq=False)
class Polished:
    """Some periods' table, and its cost in their program."""

    table: Floats
    cost: float


def checked(problem: Problem, model: LinearModel, table: Floats) -> Incumbent | None:
    decisions = model.decisions(table)
    book = replay(problem, decisions)
    if book.max_violation > _ACCEPTED_MW:
        return None
    return Incumbent(book.cost / model.money, book.turnover / model.money, decisions, table)


def polish(
    problem: Problem,
    model: LinearModel,
    table: Floats,
    precision: float,
    deadline: float,
    is_relaxed_optimum: bool = False,
) -> Incumbent | None:
    """The best true plan found near a table of the whole horizon."""
    found = polish_part(
        model, model.program, 0, table.ravel(), len(model), precision, deadline, is_relaxed_optimum
    )
    return checked(problem, model, found.table) if found else None


def polish_part(
    model: LinearModel,
    part: Program,
    first: int,
    x: Floats,
    count: int,
    precision: float,
    deadline: float,
    is_relaxed_optimum: bool = False,
) -> Polished | None:
    """`part` begins with `count` periods' columns. It ends when a step gains less than `precision`."""
    table = model.settled(model.table(x, count), first)
    if is_relaxed_optimum and not model.nonlinear:
        settled = np.append(table, x[table.size :])
        if part.row_violation(part.activity(settled)) < EXACT:
            return Polished(table, float(part.cost @ settled))
    best = _descend(model, part, first, table, precision, deadline, 0)
    cost = part.cost @ x[: part.cost.size] + model.curve_costs(table, first).sum()
    if (best is None or best.cost > cost + precision) and any(of.price is None for of in model.nonlinear):
        # A long step along a tangent can overshoot by more than the shorter ones take back.
        near = _descend(model, part, first, table, precision, deadline, _SHORT_STEP)
        best = min(filter(None, (best, near)), key=lambda found: found.cost, default=None)
    return best


def _descend(
    model: LinearModel, part: Program, first: int, table: Floats, precision: float, deadline: float, step: int
) -> Polished | None:
    best, last_cost, count = None, math.inf, len(table)
    solver = SimilarPrograms(SolverLimits(deadline=deadline, tolerance=1e-8))
    for number in range(step, _MOST_STEPS):
        program = local_program(model, part, first, table, _FIRST_STEP / _SHRINK**number)
        if (found := solver.solve(program).x) is None:
            break
        table = model.table(found, count)
        cost = float(part.cost @ found[: part.cost.size] + model.curve_costs(table, first).sum())
        if _curve_error(model, table) <= _ON_CURVE and (best is None or cost < best.cost):
            best = Polished(table, cost)
        if not model.nonlinear or (best and last_cost - cost <= precision):
            break
        last_cost = cost
    return best


def _curve_error(model: LinearModel, table: Floats) -> float:
    """Of the curves that enter rows. A quota adds up the errors of all periods."""
    errors = np.zeros(len(table))
    for of in model.nonlinear:
        if of.price is None:
            errors += np.abs(table[:, of.value] - table[:, of.switch] * of.shape.over(of.argument(table)))
    return float(errors.sum())


def local_program(model: LinearModel, program: Program, first: int, table: Floats, share: float) -> Program:
    """Every binary fixed as it is in `table`, and each curve followed for this share of its range."""
    chosen = np.append(np.round(table), np.zeros(program.cost.size - table.size))
    lower, upper = (np.where(program.integer, chosen, limit) for limit in (program.lower, program.upper))
    for of in model.nonlinear:
        if of.price is None:  # A tangent leaves the range of its curve's values.
            runs = table[:, of.switch] > 0.5
            model.table(lower, len(table))[:, of.value] = np.where(runs, -np.inf, 0.0)
            model.table(upper, len(table))[:, of.value] = np.where(runs, np.inf, 0.0)
    builder = ProgramBuilder(replace(program, lower=lower, upper=upper).continuous())
    for of in model.nonlinear:
        periods = np.flatnonzero(table[:, of.switch] > 0.5)
        x, low, high = _smooth_stretch(of, of.argument(table)[periods])
        rows, starts = builder.add_rows(x, x), periods * model.width
        builder.add_entries(rows[:, None], starts[:, None] + list(of.weights), list(of.weights.values()))
        extent = of.intervals[-1][1] - of.intervals[0][0]
        if of.price is None:
            _add_tangent(builder, of, rows, starts, (x, low, high), share, extent)
        else:
            steps = share * min(extent, 3 * of.shape.spacing) * _SAMPLES
            _add_broken_line(builder, of, rows, of.price[first + periods], (x, low, high), steps)
    return builder.program()


def _add_tangent(
    builder: ProgramBuilder,
    of: Nonlinear,
    rows: Ints,
    starts: Ints,
    stretch: tuple[Floats, Floats, Floats],
    share: float,
    extent: float,
) -> None:
    (x, low, high), shape = stretch, of.shape
    # Past this step the tangent's error, curvature·step²/2, is too large for the next steps to mend.
    curvature = max(abs(shape.curvature(end)) for end in (of.intervals[0][0], of.intervals[-1][1]))
    step = share * min(extent + 1.0, 0.5 / max(curvature, 1e-300))
    moves = builder.add_columns(np.zeros(x.size), np.maximum(-step, low - x), np.minimum(step, high - x))
    builder.add_entries(rows, moves, -1.0)
    rows = builder.add_rows(shape.over(x), shape.over(x))
    builder.add_entries(rows, starts + of.value, 1.0)
    builder.add_entries(rows, moves, -x * (2 * shape.square + 3 * shape.cubic * x))


def _add_broken_line(
    builder: ProgramBuilder,
    of: Nonlinear,
    rows: Ints,
    price: Floats,
    stretch: tuple[Floats, Floats, Floats],
    steps: Floats,
) -> None:
    """A convex broken line through the true cost at the present point, up to the next valve point or zone."""
    (x, low, high), shape = stretch, of.shape
    widths, slopes = [], []
    for sign in (1.0, -1.0):
        points = np.clip(x[:, None] + sign * steps, low[:, None], high[:, None])
        width = np.abs(np.diff(points))
        widths.append(width)
        slopes.append(np.where(width > 1e-9, np.diff(shape.over(points)) / np.maximum(width, 1e-9), 0.0))
    # Where the curve is concave, going both ways at once would seem to pay: use the tangent there.
    both_ways = (widths[0][:, 0] > 1e-9) & (widths[1][:, 0] > 1e-9)
    gain = np.where(both_ways, np.minimum(slopes[0][:, 0] + slopes[1][:, 0], 0.0), 0.0)
    for sign, width, slope in zip((1.0, -1.0), widths, slopes, strict=True):
        slope[:, 0] -= gain / 2
        moves = builder.add_columns(price[:, None] * np.maximum.accumulate(slope, axis=1), 0.0, width)
        builder.add_entries(rows[:, None], moves, -sign)


def _smooth_stretch(of: Nonlinear, x: Floats) -> tuple[Floats, Floats, Floats]:
    """The nearest allowed points, and the zone edges or valve points on either side of each."""
    shape, intervals = of.shape, np.array(of.intervals)
    distances = np.maximum(intervals[:, 0] - x[:, None], x[:, None] - intervals[:, 1])
    low, high = intervals[distances.argmin(axis=1)].T
    x = np.clip(x, low, high)
    if not math.isinf(shape.spacing):
        arcs = (x - shape.origin) / shape.spacing
        low = np.maximum(low, shape.origin + shape.spacing * (np.ceil(arcs - 1e-7) - 1))
        high = np.minimum(high, shape.origin + shape.spacing * (np.floor(arcs + 1e-7) + 1))
    return x, low, high
