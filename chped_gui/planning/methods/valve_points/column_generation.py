"""The search for the multipliers that give single periods their best bound."""

import numpy as np

from chped_gui.formulation.highs import LinearSolver
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.relaxation import Relaxation
from chped_gui.planning.methods.valve_points.ramp_cuts import CutMultipliers, RampCuts
from chped_gui.planning.methods.valve_points.swaps import sources_of, swaps_around

_FIRST_REGION = 2.5
"""How far a cut's multiplier may move in one round, as a share of the steepness of the cost's bulges."""
_ROW_REGION = 0.2
"""The same for a linking constraint, as a share of a cut's."""
_SHRINK = 0.85
"""What is left of the trust region after multipliers that were no better."""
_SMOOTHING = 0.2
"""The share of the best multipliers so far in the next ones."""
_SWAP_ROUNDS, _SWAP_BASES, _SWAPS_KEPT = 3, 6, 4
"""Rounds of swaps for each set of multipliers; by period, how many dispatches they start from and add."""


class MasterProblem:
    """Dantzig-Wolfe decomposition: mixes each period's dispatches so far to keep the linking constraints.

    Its duals are the next multipliers to try. A trust region around the best so far keeps them from swinging.
    """

    def __init__(self, relaxation: Relaxation, cuts: list[RampCuts], duals: Floats) -> None:
        model, program = relaxation.model, relaxation.model.program
        self._relaxation, self._model, self._cuts = relaxation, model, tuple(cuts)
        self._sources = sources_of(relaxation)
        self._periods = [model.block(t, t + 1) for t in range(len(model))]
        self.dispatches: list[list[Floats]] = [[] for _ in self._periods]
        self._seen: set[tuple[int, bytes]] = set()
        self._linking = np.flatnonzero(model.is_linking)
        builder = ProgramBuilder()
        builder.add_rows(program.row_lower[self._linking], program.row_upper[self._linking])
        shapes = [(2, len(model) - 1, family.levels.size) for family in cuts]
        self._cut_rows = [
            builder.add_rows(np.full(np.prod(shape), -np.inf), family.width).reshape(shape)
            for family, shape in zip(cuts, shapes, strict=True)
        ]
        priced = np.arange(builder.row_count)
        self._convexity_rows = builder.add_rows(np.ones(len(model)), 1.0)
        for sign in (1.0, -1.0):
            builder.add_entries(priced, builder.add_columns(np.zeros(priced.size), 0.0, np.inf), sign)
        master = builder.program()
        # Most cuts hold with equality, which stalls the simplex method. The mix is only a guide, so a
        # little uneven room costs nothing.
        room = np.random.default_rng(0).uniform(1e-3, 1e-2, master.row_upper.size)
        master.row_upper[master.row_lower < master.row_upper] += room[master.row_lower < master.row_upper]
        self._solver = LinearSolver(master)
        self._region = np.full(priced.size, _FIRST_REGION * relaxation.steepness * model.hours.mean())
        self._region[: self._linking.size] *= _ROW_REGION * self._megawatts()
        self._centre = self._trial = np.append(
            duals[self._linking], np.zeros(priced.size - self._linking.size)
        )

    def _megawatts(self) -> Floats:
        """How many MW one unit of each linking constraint stands for: rows of switches move whole units."""
        model, program = self._model, self._model.program
        has_output = np.bincount(program.rows, program.upper[program.columns] > 1)[self._linking] > 0
        return np.where(has_output, 1.0, model.table(program.upper)[:, model.sizing].mean() / 2)

    def add(self, t: int, dispatch: Floats) -> None:
        """Let the mix draw on one period's row of a table."""
        key = t, np.round(dispatch, 5).tobytes()
        if key in self._seen:
            return
        self._seen.add(key)
        self.dispatches[t].append(dispatch)
        period = self._periods[t]
        linking = period.from_before | period.to_after
        rows = [np.searchsorted(self._linking, period.rows[linking]), self._convexity_rows[t : t + 1]]
        values = [period.program.activity(dispatch)[linking], np.ones(1)]
        for cuts, cut_rows in zip(self._cuts, self._cut_rows, strict=True):
            of = self._model.nonlinear[cuts.curve]
            output, on = of.argument(dispatch[None]), dispatch[of.switch]
            sides = cuts.above(output)[0] * on, cuts.below(output)[0] * on
            for border, order in ((t, sides), (t - 1, sides[::-1])):
                if 0 <= border < len(self._model) - 1:
                    rows += list(cut_rows[:, border])
                    values += order
        cost = float(self._model.true_costs(dispatch[None], t)[0])
        self._solver.add_column(cost, np.concatenate(rows), np.concatenate(values))

    def next_multipliers(self, improved: bool, deadline: float) -> tuple[CutMultipliers, float] | None:
        """Given whether the last were the best yet: new ones, and the most that the region could give."""
        if improved:
            self._centre = self._trial
        else:
            self._region *= _SHRINK
        costs = np.concatenate([self._centre + self._region, self._region - self._centre])
        self._solver.set_costs(np.arange(costs.size), costs)
        solution = self._solver.solve(deadline)
        for _ in range(_SWAP_ROUNDS if self._sources else 0):
            if solution.duals is not None:
                self._add_swaps(self._multipliers(solution.duals))
                solution = self._solver.solve(deadline)
        if solution.duals is None:
            return None
        self._trial = _SMOOTHING * self._centre + (1 - _SMOOTHING) * solution.duals[: self._centre.size]
        return self._multipliers(self._trial), solution.bound

    def _multipliers(self, duals: Floats) -> CutMultipliers:
        rows = np.zeros(self._model.program.row_lower.size)
        rows[self._linking] = duals[: self._linking.size]
        return CutMultipliers(
            rows, self._cuts, tuple(np.maximum(0.0, -duals[bands]) for bands in self._cut_rows)
        )

    def _add_swaps(self, multipliers: CutMultipliers) -> None:
        """Show the mix what these multipliers would make attractive, for far less than solving costs."""
        model = self._model
        added = model.table(model.program.reduced_cost(multipliers.rows) - model.program.cost)

        def priced(t: int, rows: Floats) -> Floats:
            costs: Floats = model.true_costs(rows, np.full(len(rows), t)) + rows @ added[t]
            return costs + multipliers.cut_charges(self._relaxation, t, rows)

        for t, dispatches in enumerate(self.dispatches):
            known = np.array(dispatches)
            costs = priced(t, known)
            swaps = swaps_around(self._sources, known[np.argsort(costs)[:_SWAP_BASES]])
            swap_costs = priced(t, swaps)
            for k in np.argsort(swap_costs)[:_SWAPS_KEPT]:
                if swap_costs[k] < costs.min():
                    self.add(t, swaps[k].copy())
