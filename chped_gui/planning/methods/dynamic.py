"""Dynamic programming over one store's level and the units that are on: a bound, and a trajectory to follow.

Every other linking constraint is priced, and each period's other binaries are relaxed, so the bound is true
for any plant. It is all but exact for one with a single store and few units that stop.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.formulation.structure import Store
from chped_gui.model.arrays import Flags, Floats, Ints
from chped_gui.planning.methods.ages import Ages, cold_surcharges, fill_in_switching, judged, periods_in
from chped_gui.planning.methods.guide import Guide
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.stores import (
    LARGEST_LIMIT,
    entries_of,
    main_store,
    passed_to_flows,
    pooled,
    shared_rows,
)

if TYPE_CHECKING:
    from chped_gui.solvers.dynamic.search import Stages


@dataclass(frozen=True, eq=False)
class Outcome:
    """`misjudged` counts, for each unit, the starts and stops at which its age would have mattered.

    `too_short` says for each whether that was so after a stop, and after a start. `dispatched` gives the
    cheapest table with the guide's units on, which may break the rows that were only priced, and `columns`
    those along the trajectory's own `levels`, with the curves' columns after the table's.
    """

    guide: Guide
    bound: float
    levels: Floats
    points_a_period: float
    misjudged: list[int]
    too_short: list[tuple[bool, bool]]
    dispatched: Callable[[], Floats | None]
    columns: Callable[[], Floats | None]


def work_of(search: Search, ages: Ages | None = None) -> float:
    """About how many seconds a pass takes; infinite if the kernels cannot be trusted with the model."""
    model, program = search.model, search.model.program
    if model.largest_limit > LARGEST_LIMIT or len(model.commitments) > 20:
        return math.inf
    patterns, width = 2.0 ** len(model.commitments), model.width + 15 * len(model.nonlinear)
    height = program.row_lower.size / len(model) + 2 * len(model.nonlinear)
    states = patterns if ages is None else math.prod(map(sum, ages))
    return len(model) * (patterns * 1.5e-10 * width * height**2 + states * 8e-6)


def solve_dynamically(search: Search, guide: Guide, ages: Ages, loss: float) -> Outcome | None:
    """One pass over the main store's level. It raises the bound."""
    store = main_store(search.model)
    return Recursion(search, [store] if store else []).solve(guide, ages, loss)


class Recursion:
    """The model in the kernels' terms, for passes at one set of multipliers after another.

    The state is the sum of the levels of the `followed` stores. All but the first are priced as well, at
    the difference from the first. With stores that are `fixed` at a table's levels, a pass gives no bound.
    """

    def __init__(
        self, search: Search, followed: Sequence[Store], fixed: tuple[list[Store], Floats] | None = None
    ) -> None:
        model, count = search.model, len(search.model)
        self._search, self._model, self.followed, self._is_bound = search, model, followed, fixed is None
        program, self.period_of = search.relaxation.by_period()
        self.priced, self.own = _rows(model, program, followed[0] if followed else None)
        if fixed:
            is_fixed = np.zeros(program.cost.size, bool)
            for store in fixed[0]:
                model.table(is_fixed)[:, store.level] = True
                self.own[store.rows] = True
            program = program.with_fixed(
                is_fixed, np.pad(fixed[1].ravel(), (0, is_fixed.size - fixed[1].size))
            )
            self.priced &= ~self.own
        self.program = program
        lower, upper = program.lower.copy(), program.upper.copy()
        for commitment in model.commitments:
            model.table(upper)[:, [commitment.stop, commitment.start]] = 0.0
        gain, self._chain, self._levels, self.weights = pooled(model, followed, program.cost.size)
        if followed:
            model.table(lower)[:, followed[0].level] = model.table(upper)[:, followed[0].level] = 0.0
        own_program = replace(program, lower=lower, upper=upper).with_rows(self.own)
        self._order, self._arrays = _end_to_end(own_program, gain, self.period_of, count)
        self._switches = np.array([commitment.on for commitment in model.commitments], np.int64)

    def tie(self, table: Floats, every: int) -> None:
        """Holds a lone followed store at the table's level every so many periods, and so gives no bound."""
        self._is_bound = False
        for store in self.followed:
            self._chain[every::every, 2:] = table[every - 1 : -1 : every, [store.level]]

    def multipliers(self, duals: Floats) -> Floats:
        """Those of the rows that a pass prices, and 0 for the rest."""
        program, priced = self.program, self.priced
        multipliers = np.pad(duals, (0, priced.size - duals.size))
        for other in self.followed[1:]:
            multipliers[other.rows] -= multipliers[self.followed[0].rows]
        multipliers[~priced | np.isinf(np.where(multipliers > 0, program.row_lower, program.row_upper))] = 0.0
        return multipliers

    def solve(
        self, guide: Guide, ages: Ages, loss: float, multipliers: Floats | None = None
    ) -> Outcome | None:
        """Raises the bound. Up to about `loss` is given away for speed, and mostly a fifth of it."""
        # Importing numba takes longer than planning a day.
        from chped_gui.solvers.dynamic.search import DynamicSearch, best_dispatch, dispatch_along

        search, model, points = self._search, self._model, self._search.tuning.polyline_points
        stages, constant = self.stages(
            self.multipliers(guide.duals) if multipliers is None else multipliers, ages
        )
        dynamic = DynamicSearch(stages, ages, loss / len(model), points, lambda: search.is_out_of_time)
        if (self._levels[0] > self._levels[1]).any() or (bound := dynamic.bound()) is None:
            return None
        if self._is_bound:
            search.raise_bound(bound + constant)
        if (trajectory := dynamic.trajectory()) is None:
            return None
        table = guide.table.copy()
        table[:, self._switches] = trajectory.on
        self._share_out(table, trajectory.levels)
        held, misjudged, too_short = judged(model, table)

        def dispatched() -> Floats | None:
            found = best_dispatch(stages, trajectory.on, points, lambda: search.is_out_of_time)
            return None if found is None else model.table(self._columns(*found))

        def columns() -> Floats | None:
            x = dispatch_along(stages, trajectory)
            return None if x is None else self._columns(x, trajectory.levels)

        store = self.followed[0] if self.followed else None
        guide = replace(guide, table=table, held=held, followed=store)
        found = bound + constant, trajectory.levels, dynamic.points_a_period
        return Outcome(guide, *found, misjudged, too_short, dispatched, columns)

    def stages(self, multipliers: Floats, ages: Ages) -> tuple["Stages", float]:
        """With these rows priced, and the constant that this adds to the cost."""
        from chped_gui.solvers.dynamic.period_costs import Periods
        from chped_gui.solvers.dynamic.search import Stages

        model, program, commitments = self._model, self.program, self._model.commitments
        priced = self.priced.copy()
        cold, multipliers = cold_surcharges(model, ages, priced), multipliers * priced
        cost, constant = program.reduced_cost(multipliers), 0.0
        if self.followed and model.table(cost)[:, self.followed[0].level].any():
            multipliers[self.followed[0].rows] = passed_to_flows(model, self.followed[0], cost)
            cost = program.reduced_cost(multipliers)
        if (used := multipliers != 0).any():
            constant = (
                multipliers[used] @ np.where(multipliers > 0, program.row_lower, program.row_upper)[used]
            )
        switching = np.zeros((len(model), len(commitments), 4))
        for unit, commitment in enumerate(commitments):
            stop, start = model.table(cost)[:, [commitment.stop, commitment.start]].T
            switching[:, unit] = np.transpose([stop, start, start + cold[unit], ~commitment.rules.available])
        starts, columns, rows, places, values = self._arrays
        columns = columns.copy()
        columns[:, 2] = cost[self._order]
        stages = Stages(
            periods=Periods(starts, columns, rows, places, values, self._switches),
            store=self._chain,
            final_levels=(self._levels[0, -1], self._levels[1, -1]),
            switching=switching,
            initially_on=[commitment.rules.initially_on for commitment in commitments],
            least_off=[periods_in(model, commitment.rules.min_down_h) for commitment in commitments],
        )
        return stages, float(constant)

    def _columns(self, by_period: Floats, levels: Floats) -> Floats:
        """The program's columns from the kernels'."""
        x = np.empty_like(by_period)
        x[self._order] = by_period
        self._share_out(self._model.table(x), levels)
        fill_in_switching(self._model, self._model.table(x))
        return x

    def _share_out(self, table: Floats, levels: Floats) -> None:
        """The first store gets what the table's other stores leave of the sum."""
        if self.followed:
            first, *others = (store.level for store in self.followed)
            table[:, first] = levels - (self.weights[:, 1:] * table[:, others]).sum(axis=1)


def needs_multipliers(model: LinearModel, but: Store | None = None) -> bool:
    """Whether anything but the main store and the units' starts and stops ties the periods together."""
    priced, _ = _rows(model, model.program, main_store(model))
    for commitment in model.commitments:
        priced[commitment.rows] = False
    if but:
        priced[but.rows] = False
    return bool(priced.any())


def _rows(model: LinearModel, program: Program, store: Store | None) -> tuple[Flags, Flags]:
    """The rows to price, and those that stay with a period. The recursion itself keeps the rest."""
    size = model.program.row_lower.size
    priced, kept = np.zeros(program.row_lower.size, bool), np.zeros(program.row_lower.size, bool)
    priced[:size] = model.is_linking
    for commitment in model.commitments:
        priced[
            model.program.rows[entries_of(model, commitment.start) | entries_of(model, commitment.stop)]
        ] = True
        kept[commitment.rows[: len(model)]] = True
    if store:
        kept[model.program.rows[entries_of(model, store.level)]] = True
        shared = shared_rows(model, store)
        kept[shared], priced[shared] = False, True
    return priced & ~kept, ~priced & ~kept


def _end_to_end(
    program: Program, gain: Floats, period_of: Ints, count: int
) -> tuple[Ints, tuple[Ints, Floats, Floats, Ints, Floats]]:
    """A program with no linking constraint, sorted by period, and before it the order of its columns."""
    row_period = np.zeros(program.row_lower.size, np.int64)
    row_period[program.rows] = period_of[program.columns]
    orders, starts, places = [], [], []
    for periods in (period_of, row_period, row_period[program.rows]):
        orders.append(np.argsort(periods, kind="stable"))
        starts.append(np.searchsorted(periods[orders[-1]], np.arange(count + 1)))
        ranks = np.empty_like(periods)
        ranks[orders[-1]] = np.arange(periods.size)
        places.append(ranks - starts[-1][periods])
    return orders[0], (
        np.stack(starts, axis=1),
        np.stack([program.lower, program.upper, program.cost, gain], axis=1)[orders[0]],
        np.stack([program.row_lower, program.row_upper], axis=1)[orders[1]],
        np.stack([places[1][program.rows], places[0][program.columns]], axis=1)[orders[2]],
        program.values[orders[2]],
    )
