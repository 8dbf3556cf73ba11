"""The search for one horizon's best plan, and for a bound that proves it."""

import math
import os
import time
from collections.abc import Callable

import numpy as np

from chped_gui.schedule.blocks import Blocks
from chped_gui.schedule.choices import Strictness
from chped_gui.schedule.horizon import Floats, Horizon
from chped_gui.schedule.polish import Incumbent, polish
from chped_gui.schedule.program import Effort, solve_program
from chped_gui.schedule.relaxation import Relaxation
from chped_gui.schedule.sweeps import improve, settle
from chped_gui.solvers.interface import relative_gap

# Shares of the gap that is allowed in one hour.
_FIRST_CUTS = float(os.environ.get("FC", 1.0))
_REFINEMENT = float(os.environ.get("RF", 0.1))
_BLOCK_GAP = float(os.environ.get("BG", 0.05))
_SWEEP_GAP = float(os.environ.get("SG", 0.1))

_BLOCK_SIZES = (2, 3, 4, 6, 8, 12)
_SHORT_HORIZON = 4
_SMALLEST_GAP = 1e-9


class Search:
    """`best` and `bound` hold what is known so far; an infinite bound proves that there is no plan."""

    def __init__(
        self,
        horizon: Horizon,
        gap: float,
        deadline: float,
        on_change: Callable[["Search"], None] | None = None,
    ) -> None:
        self.relaxation = Relaxation(horizon)
        self.best: Incumbent | None = None
        self.bound = -math.inf
        self._horizon = horizon
        self._skeleton = self.relaxation.skeleton
        self._gap = max(gap, _SMALLEST_GAP)
        self._deadline = deadline
        self._on_change = on_change
        self._polish_s = 0.0

    @property
    def is_infeasible(self) -> bool:
        return self.best is None and self.bound == math.inf

    @property
    def is_out_of_time(self) -> bool:
        """Time is kept back for polishing the last solution."""
        return time.monotonic() >= self._deadline - self._polish_s

    def prove(self) -> None:
        """Search until the gap is closed, or time is up."""
        duals = self._begin()
        if duals is not None and len(self._horizon) > _SHORT_HORIZON and self.relaxation.has_cuts:
            self._work_in_blocks(duals)
        self._solve_whole(until=lambda: False)

    def find(self, hurry: bool) -> None:
        """Find a good plan with an effort that is about linear in the periods, and no proof."""
        self._begin()
        if self.best is None and not (self.relaxation.has_cuts or self._is_over()):
            self._solve_once(Strictness.ALL, self._effort(self._allowance, nodes=1 if hurry else 200))
        if self.relaxation.has_cuts and self.best and not hurry:
            self._settle(self.best.table, 3)
        self._solve_whole(until=lambda: self.best is not None)

    def _is_over(self) -> bool:
        if self.best and relative_gap(self.best.cost, self.bound) <= self._gap:
            return True
        return self.bound == math.inf or self.is_out_of_time

    @property
    def _allowance(self) -> float:
        """The gap in money."""
        sizes = [
            abs(cost)
            for cost in (self.best.cost if self.best else math.inf, self.bound)
            if abs(cost) < math.inf
        ]
        return self._gap * max(1.0, sizes[0] if sizes else 1.0)

    @property
    def _hourly(self) -> float:
        return self._allowance / float(self._horizon.hours.sum())

    def _effort(self, gap: float = 0.0, nodes: int | None = None, lean: bool = False) -> Effort:
        deadline = self._deadline - self._polish_s
        return Effort(deadline=deadline, gap=gap, nodes=nodes, lean=lean, tolerance=self.relaxation.tolerance)

    def _raise_bound(self, bound: float) -> None:
        # A plan in hand outweighs a solver's word that there is none.
        if bound > self.bound and not (self.best and bound == math.inf):
            self.bound = bound
            if self._on_change:
                self._on_change(self)

    def _offer(self, table: Floats) -> None:
        began = time.monotonic()
        found = polish(self.relaxation, table, 0.01 * self._allowance, self._deadline)
        self._polish_s = 1.5 * (time.monotonic() - began)
        if found and (self.best is None or found.cost < self.best.cost):
            self.best = found
            if self._on_change:
                self._on_change(self)

    def _begin(self) -> Floats | None:
        """Solve with every curve made convex, for a first bound and plan. Returns the prices of the rows."""
        relaxation, skeleton = self.relaxation, self._skeleton
        for _ in range(8):
            solution = solve_program(relaxation.program(Strictness.NONE), self._effort())
            self._raise_bound(solution.bound)
            if solution.x is None or solution.duals is None:
                return None
            table, duals = skeleton.table(solution.x), solution.duals[: skeleton.program.row_lower.size]
            worth = np.abs(duals[skeleton.power_rows]) / self._horizon.hours
            relaxation.power_worth = np.maximum(worth, max(1.0, 0.2 * worth.mean()))
            if relaxation.refine(table, 0, _REFINEMENT * self._hourly, may_cut=False) < 0.1 * self._allowance:
                break
        switches = table.ravel()[skeleton.program.integer]
        if np.abs(switches - np.round(switches)).max(initial=0.0) < 1e-9:
            self._offer(table)
        relaxation.cut_evenly(_FIRST_CUTS * self._hourly)
        if self.best is None and relaxation.has_cuts:
            self._solve_once(Strictness.LIMITS, self._effort(self._allowance, nodes=200))
        return duals

    def _settle(self, table: Floats, size: int) -> None:
        if not self._is_over():
            effort = self._effort(_SWEEP_GAP * self._hourly, nodes=100 * size, lean=True)
            self._offer(settle(self.relaxation, table, size, 4, effort, _REFINEMENT * self._hourly))

    def _solve_blocks(self, blocks: Blocks, spans: list[tuple[int, int]]) -> None:
        effort = self._effort(_BLOCK_GAP * self._hourly, nodes=3000, lean=True)
        blocks.solve(spans, effort, _REFINEMENT * self._hourly)
        self._raise_bound(blocks.bound)

    def _work_in_blocks(self, duals: Floats) -> None:
        if self._is_over():
            return
        blocks = Blocks(self.relaxation, duals)
        self._solve_blocks(blocks, blocks.split)
        for _ in range(3):
            if not self._is_over():
                self._solve_blocks(blocks, blocks.loose(2 * _REFINEMENT * self._hourly))
        if self.best:
            self._settle(self.best.table, 3)
        for size in _BLOCK_SIZES:
            if size >= len(self._horizon):
                break
            while not self._is_over() and (joins := blocks.joins(size)):
                self._solve_blocks(blocks, joins)
            if size > 2:
                self._improve(size + 1)

    def _improve(self, size: int) -> None:
        if self.best is None:
            return
        table, gain, count = self.best.table.copy(), 0.0, len(self._horizon)
        effort = self._effort(_SWEEP_GAP * self._hourly, nodes=100 * size, lean=True)
        for first in range(0, count - size // 2, (size + 1) // 2):
            if self._is_over() or self.best.cost - gain - self.bound < 0.95 * self._allowance:
                break
            span = first, min(count, first + size)
            gain += improve(self.relaxation, table, span, effort, _REFINEMENT * self._hourly)
        if gain:
            self._offer(table)

    def _solve_once(self, strictness: Strictness, effort: Effort) -> Floats | None:
        """One search of the whole model, its plans and bound passed on as they come."""
        offered: list[Floats] = []
        waiting: list[Floats] = []
        next_offer = time.monotonic() + 1.0

        def offer(table: Floats) -> None:
            if not any(np.array_equal(table, old) for old in offered[-1:]):
                offered.append(table)
                self._offer(table)

        def is_enough(bound: float) -> bool:
            nonlocal next_offer
            if bound < math.inf:
                self._raise_bound(bound)
            if waiting and time.monotonic() > next_offer:
                offer(self._skeleton.table(waiting[-1]))
                waiting.clear()
                next_offer = time.monotonic() + 5 * self._polish_s
            return self._is_over()

        solution = solve_program(
            self.relaxation.program(strictness),
            effort,
            start=self.best.table.ravel() if self.best else None,
            on_solution=waiting.append,
            is_enough=is_enough,
        )
        table = None if solution.x is None else self._skeleton.table(solution.x)
        self._raise_bound(solution.bound)
        if table is not None:
            offer(table)
        return table

    def _solve_whole(self, until: Callable[[], bool]) -> None:
        """Solve, refine where the solution lies, and solve again."""
        share, refinement = 0.5, _REFINEMENT
        while not (self._is_over() or until()):
            table = self._solve_once(Strictness.ALL, self._effort(share * self._allowance))
            if table is None or self._is_over():
                return
            while not self.relaxation.refine(table, 0, refinement * self._hourly):
                refinement /= 4
                if refinement * self._hourly < 1e-10:
                    if share < 0.01:
                        return
                    share, refinement = share / 10, _REFINEMENT
                    break
