"""Better multipliers for the rows that dynamic programming only prices, by Dantzig-Wolfe decomposition.

Each pass's trajectory is cut into spans. A linear program mixes the pieces that have been seen so that the
priced rows hold, and its duals, kept in a box around the best so far, are the next multipliers to try.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.formulation.highs import solve_program
from chped_gui.formulation.program import ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.ages import Ages
from chped_gui.planning.methods.dynamic import Outcome, Recursion
from chped_gui.planning.methods.guide import Guide, quota_rows, sums_by
from chped_gui.planning.methods.search import Search
from chped_gui.planning.methods.stores import level_bounds

_NOISE = 1e-6
_SPANS, _KEPT_PASSES = 120, 10
_FIRST_BOX = 0.04
"""Its half width, as a share of what an MWh or a unit of the quota is worth."""
_TYPICAL_COST = 20.0
"""Of an MWh, in the model's money."""


@dataclass(frozen=True, eq=False)
class Trial:
    """A pass at some multipliers. `value` is what its trajectory costs at them, and `x` are its columns."""

    multipliers: Floats
    outcome: Outcome
    x: Floats
    value: float


class Pricing:
    """`best` is the trial with the highest value, and `hope` about what better multipliers could reach."""

    def __init__(self, search: Search, recursion: Recursion, guide: Guide) -> None:
        model, program = search.model, recursion.program
        self._search, self._model, self._program, self._guide = search, model, program, guide
        self.recursion, self.hope = recursion, math.inf
        self.best: Trial | None = None
        self.trials: list[Trial] = []
        span = math.ceil(len(model) / _SPANS)
        self._span_of, self._seams = recursion.period_of // span, np.arange(span - 1, len(model) - 1, span)
        self._priced = recursion.priced.copy()
        for commitment in model.commitments:
            self._priced[commitment.rows] = False
        self._wanted = self._priced & (program.row_lower == program.row_upper)
        self._next = recursion.multipliers(guide.duals) * self._priced
        self._box, self._last_move = self._first_box(), np.zeros(self._next.size)
        self._free_the_levels()

    def _first_box(self) -> Floats:
        model, box = self._model, np.full(self._next.size, _TYPICAL_COST / 2)
        quotas = np.flatnonzero(quota_rows(model))
        box[quotas] = np.maximum(4 * np.abs(self._next[quotas]), box[quotas])
        return np.asarray(_FIRST_BOX * box)

    def _free_the_levels(self) -> None:
        """The levels of priced stores are no part of a piece, but variables of the mix."""
        model, program, recursion = self._model, self._program, self.recursion
        self._free, self._losses = np.zeros(program.cost.size, bool), np.zeros(program.cost.size)
        self._lower, self._upper = program.lower.copy(), program.upper.copy()
        for store in model.stores:
            if self._priced[store.rows].any():
                model.table(self._free)[:, store.level] = True
                bounds = level_bounds(model, store)
                model.table(self._lower)[:, store.level], model.table(self._upper)[:, store.level] = bounds
        is_tying = recursion.own & (np.bincount(program.rows, minlength=recursion.own.size) > 1)
        self._free[program.columns[is_tying[program.rows]]] = False
        # What a pooled store loses is paid for by the pool, so that cost moves with its level.
        for store, weights in zip(recursion.followed[1:], recursion.weights.T[1:], strict=True):
            worth = self._guide.duals[recursion.followed[0].rows]
            model.table(self._losses)[:, store.level] = (weights - 1) * worth

    def proposals(self, count: int) -> list[Floats]:
        """The multipliers to try next, and some on the way to them."""
        if self.best is None:
            return [self._next]
        centre = self.best.multipliers
        return [centre + (self._next - centre) / 2.5**k for k in range(count)]

    def trial(self, multipliers: Floats, ages: Ages, loss: float) -> Trial | None:
        """One pass, which changes nothing here. Several may run at once."""
        outcome = self.recursion.solve(self._guide, ages, loss, multipliers)
        if outcome is None or (x := outcome.columns()) is None:
            return None
        program, used = self._program, multipliers != 0
        limits = np.where(multipliers > 0, program.row_lower, program.row_upper)[used]
        value = program.cost @ x + multipliers[used] @ (limits - program.activity(x)[used])
        return Trial(multipliers, outcome, x, float(value))

    def learn(self, trials: list[Trial]) -> None:
        """Moves the box if one of these is the best yet, and else narrows it."""
        program, before = self._program, self.best
        for trial in trials:
            activity = program.activity(trial.x)
            is_broken = np.maximum(program.row_lower - activity, activity - program.row_upper) > _NOISE
            self._wanted |= self._priced & is_broken
            if self.best is None or trial.value > self.best.value:
                self.best = trial
        if self.best is None:
            return
        older = [trial for trial in self.trials + trials if trial is not self.best]
        self.trials = [*older[1 - _KEPT_PASSES :], self.best]
        if self.best is before:
            self._box *= 0.6
        elif before:
            move = self.best.multipliers - before.multipliers
            goes_on = (np.abs(move) > 0.99 * self._box) & (move * self._last_move >= 0)
            self._box *= np.where(goes_on, 1.6, np.where(move * self._last_move < 0, 0.6, 1.0))
            self._last_move = move
        self._mix(self.best)

    def guide(self) -> Guide:
        """The first guide with the best multipliers."""
        duals, followed = self._guide.duals.copy(), self.recursion.followed
        if self.best:
            priced = self._priced[: duals.size]
            duals[priced] = self.best.multipliers[: duals.size][priced]
            for other in followed[1:]:
                duals[other.rows] += duals[followed[0].rows] * priced[other.rows]
        return replace(self._guide, duals=duals)

    def _mix(self, best: Trial) -> None:
        program, free, centre, count = self._program, self._free, best.multipliers, self._seams.size + 1
        wanted = self._wanted | (centre != 0)
        part, builder = program.with_rows(wanted), ProgramBuilder()
        rows, sums = builder.add_rows(part.row_lower, part.row_upper), builder.add_rows(np.ones(count), 1.0)
        switches = [commitment.on for commitment in self._model.commitments]
        seams = builder.add_rows(np.zeros((count - 1) * (len(switches) + 1)), 0.0)
        seams, is_free = seams.reshape(count - 1, len(switches) + 1), free[part.columns]
        levels = builder.add_columns(
            (program.cost + self._losses)[free], self._lower[free], self._upper[free]
        )
        places = (np.cumsum(free) - 1)[part.columns[is_free]]
        builder.add_entries(part.rows[is_free], levels[places], part.values[is_free])
        for sign in (1.0, -1.0):
            builder.add_entries(
                rows, builder.add_columns((sign * centre + self._box)[wanted], 0, np.inf), sign
            )
        columns, values = part.columns[~is_free], part.values[~is_free]
        keys, entry = np.unique(part.rows[~is_free] * count + self._span_of[columns], return_inverse=True)
        cost = np.where(free, -self._losses, program.cost)
        for trial in self.trials:
            pieces = builder.add_columns(sums_by(self._span_of, cost * trial.x), 0.0, np.inf)
            added = _without_noise(sums_by(entry, values * trial.x[columns]))
            builder.add_entries(keys // count, pieces[keys % count], added)
            builder.add_entries(sums, pieces, 1.0)
            states = np.column_stack([self._model.table(trial.x)[:, switches], trial.outcome.levels])
            for neighbours, sign in ((pieces[:-1], 1.0), (pieces[1:], -1.0)):
                builder.add_entries(seams, neighbours[:, None], sign * _without_noise(states[self._seams]))
        found, self._next = solve_program(builder.program(), self._search.limits()), centre.copy()
        self.hope = best.value + 3 * max(0.0, found.bound - best.value)
        if found.duals is not None:
            self._next[wanted] = found.duals[rows]
            self._next[np.isinf(np.where(self._next > 0, program.row_lower, program.row_upper))] = 0.0


def _without_noise(values: Floats) -> Floats:
    return np.where(np.abs(values) > _NOISE, values, 0.0)
