"""Prices on the ties between periods, and the search for those that give the best bound."""

from dataclasses import dataclass

import numpy as np

from chped_gui.schedule.horizon import Floats
from chped_gui.schedule.ladders import Ladder
from chped_gui.schedule.program import Builder, GrowingProgram, Program
from chped_gui.schedule.relaxation import Relaxation
from chped_gui.schedule.swaps import Swaps

_FIRST_BOX = 2.5
"""How far a rung's price may move in one round, as a share of the steepness of the cost's bulges."""
_ROW_BOX = 0.2
"""The same for a row of the skeleton, as a share of a rung's."""
_SHRINK = 0.85
"""What is left of the box after prices that were no better."""
_SMOOTHING = 0.2
"""The share of the best prices so far in the next ones."""
_SWAP_ROUNDS, _SWAP_BASES, _SWAPS_KEPT = 3, 6, 4
"""Rounds of swaps for each set of prices; in each period, how many dispatches they start from and add."""


@dataclass(frozen=True, eq=False)
class Prices:
    """`rows` are the skeleton's duals. `rungs` are, for each ladder, indexed by direction, border and rung.

    Direction 0 limits a fall from period t to t + 1, across border t; direction 1 limits a rise.
    """

    rows: Floats
    ladders: tuple[Ladder, ...] = ()
    rungs: tuple[Floats, ...] = ()

    def block(self, relaxation: Relaxation, first: int, end: int) -> tuple[Program, float]:
        """The program of some periods, and a constant. Over any split, these minima sum to a lower bound."""
        part, constant = relaxation.skeleton.apart(first, end, self.rows)
        program = relaxation.completed(part, first)
        for t in {first, end - 1} if self.ladders else ():
            corners = relaxation.corner_columns(first, end, t)
            for k, ladder in enumerate(self.ladders):
                columns, outputs = corners[ladder.term]
                program.cost[columns] += self._toll(k, outputs, t, t == first, t == end - 1)
        return program, constant + self._rung_constant(first)

    def tolls(self, relaxation: Relaxation, first: int, end: int, table: Floats) -> float:
        """What the prices add to the cost of these periods of a plan's table, the constant included."""
        skeleton = relaxation.skeleton
        part, total = skeleton.apart(first, end, self.rows)
        added = skeleton.table(part.cost, end - first) - skeleton.table(skeleton.program.cost)[first:end]
        total += float((added * table[first:end]).sum())
        for t in {first, end - 1}:
            for k, ladder in enumerate(self.ladders):
                term = relaxation.terms[ladder.term]
                toll = self._toll(k, term.argument(table[t : t + 1]), t, t == first, t == end - 1)
                total += toll[0] * table[t, term.switch]
        return float(total) + self._rung_constant(first)

    def costs(self, relaxation: Relaxation, t: int, dispatches: Floats) -> Floats:
        """The priced cost of each row of slots in period t alone, less a constant."""
        skeleton = relaxation.skeleton
        added = skeleton.table(skeleton.priced_cost(self.rows) - skeleton.program.cost)[t]
        costs: Floats = relaxation.true_costs(dispatches, np.full(len(dispatches), t)) + dispatches @ added
        for k, ladder in enumerate(self.ladders):
            term = relaxation.terms[ladder.term]
            costs += self._toll(k, term.argument(dispatches), t, True, True) * dispatches[:, term.switch]
        return costs

    def _toll(self, k: int, outputs: Floats, t: int, before: bool, after: bool) -> Floats:
        ladder, (falls, rises) = self.ladders[k], self.rungs[k]
        above, below, toll = ladder.above(outputs), ladder.below(outputs), np.zeros(outputs.size)
        if before and t > 0:
            toll += below @ falls[t - 1] + above @ rises[t - 1]
        if after and t < len(falls):
            toll += above @ falls[t] + below @ rises[t]
        return toll

    def _rung_constant(self, first: int) -> float:
        pairs = zip(self.ladders, self.rungs, strict=True)
        return (
            -sum(ladder.width * float(rungs[:, first - 1].sum()) for ladder, rungs in pairs) if first else 0.0
        )


class PriceSearch:
    """Dantzig-Wolfe decomposition by period: mixes the dispatches seen so far so that they keep the ties.

    The mix's duals are the next prices to try. A box around the best prices so far keeps them from swinging.
    """

    def __init__(self, relaxation: Relaxation, ladders: list[Ladder], duals: Floats) -> None:
        skeleton, program = relaxation.skeleton, relaxation.skeleton.program
        self._relaxation, self._ladders = relaxation, tuple(ladders)
        self._swaps = Swaps(relaxation)
        self._count = len(skeleton.horizon)
        self.dispatches: list[list[Floats]] = [[] for _ in range(self._count)]
        self._seen: set[tuple[int, bytes]] = set()
        earliest, latest = skeleton.row_periods()
        self._ties = np.flatnonzero(earliest < latest)
        builder = Builder()
        builder.add_rows(program.row_lower[self._ties], program.row_upper[self._ties])
        shapes = [(2, self._count - 1, ladder.levels.size) for ladder in ladders]
        self._rung_rows = [
            builder.add_rows(np.full(np.prod(shape), -np.inf), ladder.width).reshape(shape)
            for ladder, shape in zip(ladders, shapes, strict=True)
        ]
        priced = np.arange(builder.row_count)
        self._mix_rows = builder.add_rows(np.ones(self._count), 1.0)
        for sign in (1.0, -1.0):
            builder.add_entries(priced, builder.add_columns(np.zeros(priced.size), 0.0, np.inf), sign)
        master = builder.program()
        # Most rungs hold with equality, which stalls the simplex method. The mix is only a guide, so a
        # little uneven room costs nothing.
        room = np.random.default_rng(0).uniform(1e-3, 1e-2, master.row_upper.size)
        master.row_upper[master.row_lower < master.row_upper] += room[master.row_lower < master.row_upper]
        self._master = GrowingProgram(master)
        self._box = np.full(priced.size, _FIRST_BOX * relaxation.steepness * skeleton.horizon.hours.mean())
        self._box[: self._ties.size] *= _ROW_BOX * self._megawatts()
        self._centre = self._trial = np.concatenate(
            [duals[self._ties], np.zeros(priced.size - self._ties.size)]
        )

    def _megawatts(self) -> Floats:
        """How many MW one unit of each tie stands for: rows of switches alone move whole units."""
        skeleton = self._relaxation.skeleton
        program = skeleton.program
        has_output = np.bincount(program.rows, program.upper[program.columns] > 1)[self._ties] > 0
        return np.where(has_output, 1.0, np.mean([box.power[1] + box.heat[1] for box in skeleton.boxes]) / 2)

    def add(self, t: int, dispatch: Floats) -> None:
        """Let the mix draw on one period's row of slots."""
        key = t, np.round(dispatch, 5).tobytes()
        if key in self._seen:
            return
        self._seen.add(key)
        self.dispatches[t].append(dispatch)
        relaxation = self._relaxation
        rows = [np.arange(self._ties.size), self._mix_rows[t : t + 1]]
        values = [relaxation.skeleton.activity(t, dispatch)[self._ties], np.ones(1)]
        for ladder, rung_rows in zip(self._ladders, self._rung_rows, strict=True):
            term = relaxation.terms[ladder.term]
            output = term.argument(dispatch[None])
            sides = (
                ladder.above(output)[0] * dispatch[term.switch],
                ladder.below(output)[0] * dispatch[term.switch],
            )
            for border, order in ((t, sides), (t - 1, sides[::-1])):
                if 0 <= border < self._count - 1:
                    rows += list(rung_rows[:, border])
                    values += order
        cost = float(relaxation.true_costs(dispatch[None], t)[0])
        self._master.add_column(cost, np.concatenate(rows), np.concatenate(values))

    def next_prices(self, improved: bool, deadline: float) -> tuple[Prices, float] | None:
        """Given whether the last prices were the best yet: new ones, and the most that the box could give."""
        if improved:
            self._centre = self._trial
        else:
            self._box *= _SHRINK
        costs = np.concatenate([self._centre + self._box, self._box - self._centre])
        solution = self._master.solve(costs, deadline)
        for _ in range(_SWAP_ROUNDS if self._swaps.are_few else 0):
            if solution.duals is not None:
                self._add_swaps(self._prices(solution.duals))
                solution = self._master.solve(costs, deadline)
        if solution.duals is None:
            return None
        self._trial = _SMOOTHING * self._centre + (1 - _SMOOTHING) * solution.duals[: self._centre.size]
        return self._prices(self._trial), solution.bound

    def _prices(self, duals: Floats) -> Prices:
        rows = np.zeros(self._relaxation.skeleton.program.row_lower.size)
        rows[self._ties] = duals[: self._ties.size]
        return Prices(rows, self._ladders, tuple(np.maximum(0.0, -duals[rungs]) for rungs in self._rung_rows))

    def _add_swaps(self, prices: Prices) -> None:
        """Show the mix what these prices would make attractive, at a small part of the cost of solving."""
        for t, dispatches in enumerate(self.dispatches):
            known = np.array(dispatches)
            costs = prices.costs(self._relaxation, t, known)
            swaps = self._swaps.around(known[np.argsort(costs)[:_SWAP_BASES]])
            swap_costs = prices.costs(self._relaxation, t, swaps)
            for k in np.argsort(swap_costs)[:_SWAPS_KEPT]:
                if swap_costs[k] < costs.min():
                    self.add(t, swaps[k].copy())
