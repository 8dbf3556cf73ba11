"""Dynamic programming over one store's level and the units that are on: a bound, and a trajectory to follow.

Every other linking constraint is priced, and each period's other binaries are relaxed, so the bound is true
for any plant. It is all but exact for one with a single store and few units that stop.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.formulation.structure import Store, Switching
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.model.timetable import ROUNDING_H
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.polish import EXACT
from chped_gui.planning.methods.rolling import Rolling
from chped_gui.planning.methods.search import Search

_LARGEST_LIMIT = 1e6
"""The kernels' arithmetic is trusted up to this many MW or MWh."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """`misjudged` counts, for each unit, the starts and stops at which its age would have mattered.

    `too_short` says for each whether that was so after a stop, and after a start. `dispatched` gives the
    cheapest table with the guide's units on, which may break the rows that were only priced.
    """

    guide: Guide
    misjudged: list[int]
    too_short: list[tuple[bool, bool]]
    dispatched: Callable[[], Floats | None]


def work_of(search: Search, ages: list[tuple[int, int]] | None = None) -> float:
    """About how many seconds a pass takes; infinite if the kernels cannot be trusted with the model."""
    model, program = search.model, search.model.program
    if model.largest_limit > _LARGEST_LIMIT or len(model.commitments) > 20:
        return math.inf
    patterns, width = 2.0 ** len(model.commitments), model.width + 15 * len(model.nonlinear)
    height = program.row_lower.size / len(model) + 2 * len(model.nonlinear)
    states = patterns if ages is None else math.prod(map(sum, ages))
    return len(model) * (patterns * 1.5e-10 * width * height**2 + states * 8e-6)


def ages_of(model: LinearModel) -> list[tuple[int, int]]:
    """For each unit, the periods off and on after which it no longer matters how long it has been so."""
    return [
        (
            max(_periods_in(model, rules.min_down_h), _until_cold(model, rules)),
            _periods_in(model, rules.min_up_h),
        )
        for rules in (commitment.rules for commitment in model.commitments)
    ]


def _periods_in(model: LinearModel, hours: float) -> int:
    """So many are sure to begin within these hours."""
    return max(1, math.ceil((hours - ROUNDING_H) / float(model.hours.max())))


def _until_cold(model: LinearModel, rules: Switching) -> int:
    """The periods off after which a start is sure to be cold, or 0."""
    if rules.cold_after_h is None:
        return 0
    return math.floor((rules.cold_after_h + 2 * ROUNDING_H) / float(model.hours.min())) + 1


def main_store(model: LinearModel) -> Store | None:
    """The one whose level is the state."""
    stores = filter(lambda store: _stands_alone(model, store), model.stores)
    return max(stores, key=lambda store: _size(model, store), default=None)


def solve_dynamically(
    search: Search, guide: Guide, ages: list[tuple[int, int]], loss: float, *, hold_others: bool = False
) -> Outcome | None:
    """Raises the bound. `loss` is about how much of it may be given away for speed.

    With `hold_others`, further stores keep the guide's levels. That gives no bound, but a better trajectory.
    """
    # Importing numba takes longer than planning a day.
    from chped_gui.solvers.dynamic.period_costs import Periods
    from chped_gui.solvers.dynamic.search import DynamicSearch, Stages, best_dispatch

    model, count, store = search.model, len(search.model), main_store(search.model)
    program, period_of = search.relaxation.by_period()
    priced, own = _rows(model, program, store)
    if hold_others:
        fixed = np.zeros(program.cost.size, bool)
        for other in (each for each in model.stores if each is not store):
            model.table(fixed)[:, other.level] = own[other.rows] = True
        program = program.with_fixed(fixed, np.pad(guide.table.ravel(), (0, fixed.size - guide.table.size)))
        priced &= ~own
    cold = _cold_surcharges(model, ages, priced)
    multipliers = np.pad(guide.duals, (0, own.size - guide.duals.size))
    limit = np.where(multipliers > 0, program.row_lower, program.row_upper)
    multipliers[~priced | np.isinf(limit)] = 0.0
    if store and multipliers[_shared_rows(model, store)].any():
        multipliers[store.rows] = _passed_to_flows(model, store, program.reduced_cost(multipliers))
    constant = float(multipliers[multipliers != 0] @ limit[multipliers != 0])
    cost, switching = program.reduced_cost(multipliers), np.zeros((count, len(model.commitments), 4))
    lower, upper = program.lower.copy(), program.upper.copy()
    for unit, commitment in enumerate(model.commitments):
        changes = [commitment.stop, commitment.start]
        stop, start = model.table(cost)[:, changes].T
        switching[:, unit] = np.transpose([stop, start, start + cold[unit], ~commitment.rules.available])
        model.table(upper)[:, changes] = 0.0
    gain, chain, levels = np.zeros(cost.size), np.zeros((count, 4)), np.zeros((2, count))
    chain[:, 0] = 1.0
    if store:
        levels = _level_bounds(model, store)
        gain, chain = _level_rows(model, store, cost.size, levels)
        model.table(lower)[:, store.level] = model.table(upper)[:, store.level] = 0.0
    own_program = replace(program, cost=cost, lower=lower, upper=upper).with_rows(own)
    switches = np.array([commitment.on for commitment in model.commitments], np.int64)
    stages = Stages(
        periods=Periods(*_end_to_end(own_program, gain, period_of, count), switches),
        store=chain,
        final_levels=(levels[0, -1], levels[1, -1]),
        switching=switching,
        initially_on=[commitment.rules.initially_on for commitment in model.commitments],
        least_off=[_periods_in(model, commitment.rules.min_down_h) for commitment in model.commitments],
    )
    dynamic = DynamicSearch(stages, ages, loss / count, search.tuning.polyline_points, lambda: search.is_over)
    if (levels[0] > levels[1]).any() or (bound := dynamic.bound()) is None:
        return None
    if not hold_others:
        search.raise_bound(bound + constant)
    if (trajectory := dynamic.trajectory()) is None:
        return None
    table = guide.table.copy()
    table[:, switches] = trajectory.on
    if store:
        table[:, store.level] = trajectory.levels
    held, misjudged, too_short = np.ones(count, bool), [], []
    for commitment, (too_soon, cold_starts) in zip(
        model.commitments, _awkward_periods(model, table), strict=True
    ):
        reach = 2 * _periods_in(model, max(commitment.rules.min_down_h, commitment.rules.min_up_h))
        for t in too_soon.tolist():
            held[max(0, t - reach) : t + reach] = False
        misjudged.append(too_soon.size + cold_starts.size)
        starts = table[too_soon, commitment.on] > 0.5
        too_short.append((bool(starts.any() or cold_starts.size), not starts.all()))

    def dispatched() -> Floats | None:
        found = best_dispatch(stages, trajectory.on, search.tuning.polyline_points, lambda: search.is_over)
        if found is None:
            return None
        own_table: Floats = found[0][stages.periods.starts[:-1, :1] + np.arange(model.width)]
        if store:
            own_table[:, store.level] = found[1]
        _fill_in_switching(model, own_table)
        return own_table

    return Outcome(replace(guide, table=table, held=held, followed=store), misjudged, too_short, dispatched)


def follow_trajectory(search: Search, outcome: Outcome) -> None:
    """Offers the plan with the trajectory's units on: as it is if it keeps every rule, else by windows."""
    model, held = search.model, outcome.guide.held
    if held is not None and held.all() and (table := outcome.dispatched()) is not None:
        program = model.program
        if (
            not model.nonlinear
            and program.row_violation(program.activity(model.settled(table).ravel())) < EXACT
        ):
            search.offer(table, is_relaxed_optimum=True)
            if search.best:
                return
    Rolling(search, outcome.guide).run(lambda: False)


def needs_multipliers(model: LinearModel) -> bool:
    """Whether anything but the main store and the units' starts and stops ties the periods together."""
    priced, _ = _rows(model, model.program, main_store(model))
    for commitment in model.commitments:
        priced[commitment.rows] = False
    return bool(priced.any())


def _fill_in_switching(model: LinearModel, table: Floats) -> None:
    for commitment in model.commitments:
        on = table[:, commitment.on]
        change = on - np.append(commitment.rules.initially_on, on[:-1])
        table[:, commitment.start], table[:, commitment.stop] = change > 0.5, change < -0.5


def _cold_surcharges(model: LinearModel, ages: list[tuple[int, int]], priced: Flags) -> Floats:
    """By unit and period. Where the ages go far enough to charge them, their rows are no longer `priced`."""
    program, surcharges = model.program, np.zeros((len(ages), len(model)))
    for unit, commitment in enumerate(model.commitments):
        if commitment.cold is not None and ages[unit][0] >= _until_cold(model, commitment.rules):
            entries = _entries_of(model, commitment.cold) & _entries_in(model, commitment.rows)
            columns = program.columns[entries]
            surcharges[unit, columns // model.width] = np.maximum(program.cost[columns], 0.0)
            priced[program.rows[entries]] = False
    return surcharges


def _entries_of(model: LinearModel, variable: int) -> Flags:
    found: Flags = model.entry_variables == variable
    return found


def _entries_in(model: LinearModel, rows: Ints) -> Flags:
    chosen = np.zeros(model.program.row_lower.size, bool)
    chosen[rows] = True
    return chosen[model.program.rows]


def _stands_alone(model: LinearModel, store: Store) -> bool:
    """Whether its level costs nothing, is carried over, and is of a size that the kernels can bear."""
    program, mine = model.program, _entries_of(model, store.level)
    others = program.rows[mine & ~_entries_in(model, store.rows)]
    is_carried = mine.sum() - others.size == 2 * len(model) - 1 and np.abs(program.values[mine]).min() > 1e-3
    is_free = not model.table(program.cost)[:, store.level].any()
    is_small = _size(model, store) <= 10 * _LARGEST_LIMIT and _reach(model, store) <= _LARGEST_LIMIT
    return bool(is_carried and is_free and is_small)


def _shared_rows(model: LinearModel, store: Store) -> Ints:
    """Those besides its own that hold its level and more, such as the room for a call of reserve."""
    program = model.program
    others = program.rows[_entries_of(model, store.level) & ~_entries_in(model, store.rows)]
    return others[np.bincount(program.rows)[others] > 1]


def _passed_to_flows(model: LinearModel, store: Store, cost: Floats) -> Floats:
    """Multipliers for a store's own rows that move the cost of its level onto what fills and empties it."""
    on_level, program = model.table(cost)[:, store.level].tolist(), model.program
    is_carry = _entries_in(model, store.rows) & _entries_of(model, store.level) & (program.values < 0)
    for t, kept in reversed(list(enumerate((-program.values[is_carry]).tolist()))):
        on_level[t] += kept * on_level[t + 1]
    return np.array(on_level)


def _size(model: LinearModel, store: Store) -> float:
    return float(model.table(model.program.upper)[:, store.level].max())


def _reach(model: LinearModel, store: Store) -> float:
    program = model.program
    moving = program.columns[_entries_in(model, store.rows) & ~_entries_of(model, store.level)]
    return float((program.upper - program.lower)[moving].max(initial=0.0))


def _rows(model: LinearModel, program: Program, store: Store | None) -> tuple[Flags, Flags]:
    """The rows to price, and those that stay with a period. The recursion itself keeps the rest."""
    size = model.program.row_lower.size
    priced, kept = np.zeros(program.row_lower.size, bool), np.zeros(program.row_lower.size, bool)
    priced[:size] = model.is_linking
    for commitment in model.commitments:
        priced[
            model.program.rows[_entries_of(model, commitment.start) | _entries_of(model, commitment.stop)]
        ] = True
        kept[commitment.rows[: len(model)]] = True
    if store:
        kept[model.program.rows[_entries_of(model, store.level)]] = True
        shared = _shared_rows(model, store)
        kept[shared], priced[shared] = False, True
    return priced & ~kept, ~priced & ~kept


def _level_bounds(model: LinearModel, store: Store) -> Floats:
    program = model.program
    bounds = np.array([model.table(limit)[:, store.level] for limit in (program.lower, program.upper)])
    is_bound = ~_entries_in(model, np.concatenate([store.rows, _shared_rows(model, store)]))
    for entry in np.flatnonzero(_entries_of(model, store.level) & is_bound):
        row, t = program.rows[entry], program.columns[entry] // model.width
        low, high = sorted(
            limit[row] / program.values[entry] for limit in (program.row_lower, program.row_upper)
        )
        bounds[:, t] = max(bounds[0, t], low), min(bounds[1, t], high)
    return bounds


def _level_rows(model: LinearModel, store: Store, columns: int, levels: Floats) -> tuple[Floats, Floats]:
    """What each column adds to the level, and the rest of each period's row as the kernels take it."""
    program, gain, chain = model.program, np.zeros(columns), np.zeros((len(model), 4))
    inside, is_level = _entries_in(model, store.rows), _entries_of(model, store.level)
    gain[program.columns[inside & ~is_level]] = -program.values[inside & ~is_level]
    chain[:, 0] = np.append(1.0, -program.values[inside & is_level & (program.values < 0)])
    chain[:, 1], chain[1:, 2:] = program.row_lower[store.rows], levels[:, :-1].T
    return gain, chain


def _end_to_end(
    program: Program, gain: Floats, period_of: Ints, count: int
) -> tuple[Ints, Floats, Floats, Ints, Floats]:
    """A program with no linking constraint, sorted by period."""
    row_period = np.zeros(program.row_lower.size, np.int64)
    row_period[program.rows] = period_of[program.columns]
    orders, starts, places = [], [], []
    for periods in (period_of, row_period, row_period[program.rows]):
        orders.append(np.argsort(periods, kind="stable"))
        starts.append(np.searchsorted(periods[orders[-1]], np.arange(count + 1)))
        ranks = np.empty_like(periods)
        ranks[orders[-1]] = np.arange(periods.size)
        places.append(ranks - starts[-1][periods])
    return (
        np.stack(starts, axis=1),
        np.stack([program.lower, program.upper, program.cost, gain], axis=1)[orders[0]],
        np.stack([program.row_lower, program.row_upper], axis=1)[orders[1]],
        np.stack([places[1][program.rows], places[0][program.columns]], axis=1)[orders[2]],
        program.values[orders[2]],
    )


def _awkward_periods(model: LinearModel, table: Floats) -> Iterator[tuple[Ints, Ints]]:
    """For each unit, the periods in which it switches sooner than it may, and those of its cold starts."""
    clock = np.cumsum(model.hours) - model.hours
    for commitment in model.commitments:
        rules, on = commitment.rules, table[:, commitment.on]
        changes = np.flatnonzero(on != np.append(rules.initially_on, on[:-1]))
        changes, spells = changes[1:], np.diff(clock[changes])
        starts = on[changes] > 0.5
        least = np.where(starts, rules.min_down_h, rules.min_up_h * rules.available[changes])
        warm_h = math.inf if rules.cold_after_h is None else rules.cold_after_h
        yield changes[spells < least - ROUNDING_H], changes[starts & (spells > warm_h)]
