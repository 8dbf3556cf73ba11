"""A first plan of a long horizon, a window at a time, each steered by a guide to the whole."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from chped_gui.formulation.highs import LinearSolver, solve_program
from chped_gui.formulation.linear_model import Block
from chped_gui.formulation.program import Program, ProgramBuilder
from chped_gui.model.arrays import Floats
from chped_gui.planning.methods.diving import WHOLE, dive
from chped_gui.planning.methods.guide import Guide, long_linking_rows
from chped_gui.planning.methods.polish import Polished, checked, polish_part
from chped_gui.planning.methods.search import Search

_SPREADS = ((0.03, 0.3), (1.0, 20.0))
"""What it costs to leave the guide a little and a lot: a share of the multiplier, plus the model's money."""
_LITTLE = 0.2
"""As a share of what the window adds to the row."""
_FIRM = 1e3


@dataclass(frozen=True, eq=False)
class _Attempt:
    found: Polished | None = None
    duals: Floats | None = None
    is_impossible: bool = False


class Rolling:
    """`duals` are those of the windows' relaxations, each for the periods that it decided."""

    def __init__(self, search: Search, guide: Guide) -> None:
        self._search, self._model, self._guide = search, search.model, guide
        model, program = search.model, search.model.program
        self._table = np.zeros_like(guide.table)
        self.duals = guide.duals.copy()
        self._steered, self._firm = long_linking_rows(model), np.zeros(program.row_lower.size, bool)
        if guide.followed:
            self._firm[guide.followed.rows] = True
        # An inequality that the guide keeps with room to spare need not be steered within that room.
        guided, is_equation = program.activity(guide.table.ravel()), program.row_lower == program.row_upper
        self._room = (
            np.where(is_equation, 0.0, program.row_lower - guided),
            np.where(is_equation, 0.0, program.row_upper - guided),
        )
        self._done, self._aimed = np.zeros((2, program.row_lower.size))
        """What the periods so far add to each row, in the plan and in the guide."""
        self._switches = [commitment.on for commitment in model.commitments]

    def run(self, is_needless: Callable[[], bool]) -> bool:
        """Offers the plan to the search, or proves that there is none. False if it came to neither."""
        search, model = self._search, self._model
        kept, ahead = search.tuning.window_of(model)
        first, end, back = 0, min(kept, len(model)), kept
        while first < len(model):
            if search.is_over or is_needless():
                return False
            block = model.block(first, min(end + ahead, len(model)))
            attempt = self._solve(block)
            if (
                attempt.found is None
                and attempt.is_impossible
                and (first == 0 or self._fails_from_any_state(block))
            ):
                search.raise_bound(math.inf)
                return True
            if attempt.found is None:
                if first == 0:
                    return False
                # The earlier windows left too little for this one, so it takes some of them in.
                first, end, back = max(0, first - back), block.end, 2 * back
                self._done[:] = self._aimed[:] = 0.0
                self._commit(0, first)
                continue
            end, back = len(model) if block.end == len(model) else end, kept
            self._table[first:end] = attempt.found.table[: end - first]
            if attempt.duals is not None:
                due = model.row_periods[1][block.rows] < end
                self.duals[block.rows[due]] = attempt.duals[due]
            self._commit(first, end)
            search.passed = max(search.passed, block.end)
            first, end = end, min(end + kept, len(model))
        if found := checked(search.problem, model, self._table):
            search.keep(found)
        else:
            search.offer(self._table)
        return True

    def _commit(self, first: int, end: int) -> None:
        if end > first:
            block = self._model.block(first, end)
            self._done[block.rows] += block.program.activity(self._table[first:end].ravel())
            self._aimed[block.rows] += block.program.activity(self._guide.table[first:end].ravel())

    def _fails_from_any_state(self, block: Block) -> bool:
        program = self._search.relaxation.completed(block.from_any_state(), block.first)
        return solve_program(program, self._search.limits(math.inf, nodes=1)).bound == math.inf

    def _solve(self, block: Block) -> _Attempt:
        """With the guide's on/off values if they will do, else with those of the window's own relaxation."""
        part, held = self._steered_program(block), self._guide.held
        if held is not None:
            on = np.where(
                held[block.first : block.end, None],
                self._guide.table[block.first : block.end, self._switches],
                np.nan,
            )
            if (
                attempt := self._dive(
                    block, self._with_switches(part, on), self._search.tuning.repair_nodes, False
                )
            ).found:
                return replace(attempt, duals=None)
        return self._dive(block, part, self._search.tuning.dive_nodes, True)

    def _dive(self, block: Block, part: Program, nodes: int, may_fix: bool) -> _Attempt:
        search, model, count = self._search, self._model, block.end - block.first
        program = search.relaxation.completed(part, block.first)
        limits = search.limits()
        solver = LinearSolver(program.continuous(), limits.tolerance, plain=True)
        if (relaxed := solver.solve(limits.deadline, is_sure_to_exist=False)).x is None:
            relaxed = solve_program(program.continuous(), limits)
        if relaxed.x is None or relaxed.duals is None:
            return _Attempt(is_impossible=relaxed.bound == math.inf)
        duals = relaxed.duals[: block.rows.size] + self._multipliers(block)
        scale = float(np.abs(model.true_costs(model.table(relaxed.x, count), block.first)).sum())
        gap = max(search.gap, search.tuning.window_gap) * scale if may_fix else 0.1 * search.gap * scale

        def polished(x: Floats, is_optimum: bool) -> Polished | None:
            return polish_part(model, part, block.first, x, count, 0.1 * gap, search.deadline, is_optimum)

        on = model.table(relaxed.x, count)[:, self._switches]
        is_whole = np.abs(on - np.round(on)) < WHOLE
        rounded = polished(relaxed.x, True) if is_whole.all() else None
        if rounded and (rounded.cost <= relaxed.bound + gap or search.relaxation.concavities):
            return _Attempt(rounded, duals)
        x = None if search.relaxation.concavities else dive(solver, program, relaxed.x, limits.deadline)
        if x is not None and (dived := polished(x, True)):
            return _Attempt(dived, duals)
        programs = [self._with_switches(program, np.where(is_whole, np.round(on), np.nan))] if may_fix else []
        for tried, most in (*((fixed, nodes) for fixed in programs), (program, nodes), (program, None)):
            solution = solve_program(
                tried, search.limits(gap if most else math.inf, most, lean=most is not None)
            )
            solved = None if solution.x is None else polished(solution.x, False)
            found = [each for each in (rounded, solved) if each]
            if found or (solution.bound == math.inf and tried is program):
                return _Attempt(min(found, key=lambda each: each.cost, default=None), duals, not found)
        return _Attempt()

    def _with_switches(self, program: Program, on: Floats) -> Program:
        """Those that are not NaN are fixed."""
        lower, upper = program.lower.copy(), program.upper.copy()
        for bounds in (lower, upper):
            table = self._model.table(bounds, len(on))
            table[:, self._switches] = np.where(np.isnan(on), table[:, self._switches], on)
        return replace(program, lower=lower, upper=upper)

    def _multipliers(self, block: Block) -> Floats:
        return np.where(block.to_after & self._steered[block.rows], self._guide.duals[block.rows], 0.0)

    def _steered_program(self, block: Block) -> Program:
        """Rows that reach back count the plan so far. Those that reach on are steered, or else dropped."""
        program, rows = block.program, block.rows
        steered, multipliers = block.to_after & self._steered[rows], self._multipliers(block)
        added = program.activity(self._guide.table[block.first : block.end].ravel())
        target, share = self._aimed[rows] + added, block.end / len(self._model)
        lower, upper = (
            np.where(steered, target + share * room[rows], np.where(block.to_after, none, limit))
            - self._done[rows]
            for room, limit, none in zip(
                self._room, (program.row_lower, program.row_upper), (-np.inf, np.inf), strict=True
            )
        )
        builder = ProgramBuilder(
            replace(program, cost=program.reduced_cost(multipliers), row_lower=lower, row_upper=upper)
        )
        reaches = [_LITTLE * np.abs(added[steered]), np.full(steered.sum(), np.inf)]
        for (part, money), most in zip(_SPREADS, reaches, strict=True):
            spread = part * np.abs(multipliers[steered]) + np.where(self._firm[rows[steered]], _FIRM, money)
            slack = builder.add_columns(np.array([spread, spread]), 0.0, most)
            builder.add_entries(np.flatnonzero(steered), slack, [[1.0], [-1.0]])
        return builder.program()
