"""A rough view of the whole horizon, which tells each window what to leave for the later ones."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from chped_gui.formulation.highs import LinearSolver, solve_program
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.cores import cores
from chped_gui.planning.methods.search import Search


@dataclass(frozen=True, eq=False)
class Guide:
    """A table that need not be a plan, and multipliers for the model's rows."""

    table: Floats
    duals: Floats
    held: Flags | None = None
    """The periods in which its on/off values are to be kept."""
    followed: Store | None = None
    """A store whose levels are to be kept."""


def long_linking_rows(model: LinearModel) -> Flags:
    """The rows through which a choice can matter much later: levels, and sums over many periods."""
    rows = quota_rows(model)
    for store in model.stores:
        rows[store.rows] = True
    return rows & model.is_linking


def quota_rows(model: LinearModel) -> Flags:
    """The rows that limit a sum over several periods."""
    rows = np.zeros(model.program.row_lower.size, bool)
    for constraint in model.constraints:
        rows[constraint.rows] |= bool(constraint.wording)
    return rows & model.is_linking


def coarse_guide(search: Search) -> Guide | None:
    """From the relaxation with runs of periods merged: their variables made equal and their rows added up."""
    model = search.model
    program, period_of = search.relaxation.by_period()
    run = math.ceil(program.cost.size / search.tuning.coarse_columns)
    row_period = np.zeros(program.row_lower.size, np.int64)
    np.maximum.at(row_period, program.rows, period_of[program.columns])
    row_kinds = _places_within(row_period)
    for number, constraint in enumerate(model.constraints):
        row_kinds[constraint.rows] = -1 - number
    size = model.program.row_lower.size
    row_kinds[size:] = _places_within(row_period[size:])
    columns, rows = (
        _groups(period_of // run, _places_within(period_of)),
        _groups(row_period // run, row_kinds),
    )
    height, members = int(rows.max()) + 1, np.bincount(columns)
    keys, entry = np.unique(columns[program.columns] * height + rows[program.rows], return_inverse=True)
    values = np.bincount(entry, program.values)
    merged = Program(
        sums_by(columns, program.cost),
        sums_by(columns, program.lower) / members,
        sums_by(columns, program.upper) / members,
        np.zeros(members.size, bool),
        sums_by(rows, program.row_lower),
        sums_by(rows, program.row_upper),
        keys % height,
        keys // height,
        np.where(np.abs(values) < 1e-10, 0.0, values),
    )
    solution = solve_program(merged, search.limits())
    if solution.x is None or solution.duals is None:
        return None
    return Guide(model.table(solution.x[columns]), solution.duals[rows[:size]] * long_linking_rows(model))


def finer_guide(search: Search, coarse: Guide) -> Guide:
    """Period by period, from relaxed windows that overlap, with their ends priced by the coarse guide."""
    model, (size, overlap) = search.model, search.tuning.window_of(search.model)
    table, duals, due = coarse.table.copy(), coarse.duals.copy(), model.row_periods[1]

    def solve(start: int) -> None:
        first, end = max(0, start - overlap), min(len(model), start + 2 * size + overlap)
        block = model.block(first, end)
        program = search.relaxation.completed(block.priced(coarse.duals)[0], first).continuous()
        found = LinearSolver(program, plain=True).solve(search.limits().deadline, is_sure_to_exist=False)
        if found.x is not None and found.duals is not None:
            rows = block.rows[~(block.from_before | block.to_after)]
            is_mine = (start <= due[rows]) & (due[rows] < start + 2 * size)
            duals[rows[is_mine]] = found.duals[: rows.size][is_mine]
            table[start : start + 2 * size] = model.table(found.x, end - first)[start - first :][: 2 * size]

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(solve, range(0, len(model), 2 * size)))
    return Guide(table, duals)


def sums_by(groups: Ints, values: Floats) -> Floats:
    return np.bincount(groups, values).astype(np.float64)


def _groups(runs: Ints, kinds: Ints) -> Ints:
    return np.unique(runs * (np.ptp(kinds) + 1) + kinds, return_inverse=True)[1]


def _places_within(periods: Ints) -> Ints:
    order = np.argsort(periods, kind="stable")
    places = np.empty_like(order)
    places[order] = np.arange(order.size) - np.searchsorted(periods[order], periods[order])
    return places
