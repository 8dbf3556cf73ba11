"""One horizon's best plan and bound so far, and the steps that work on the whole model."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chped_gui.schedule.horizon import Floats, Horizon
from chped_gui.schedule.polish import Incumbent, polish
from chped_gui.schedule.program import Effort, solve_program
from chped_gui.schedule.relaxation import Relaxation
from chped_gui.solvers.interface import relative_gap

# How far an estimate may lie below its curve, as shares of the gap that is allowed in one hour.
_FIRST_ERROR = 1.5
_REFINED_ERROR = 0.1

_COMMITMENT_GAP, _HURRIED_GAP = 0.003, 0.02
"""The relative gap at which the first choice of starts and stops is good enough."""
SHORT_HORIZON = 4
_FEW_BINARIES = 600
_TANGENT_ROUNDS = 8
_SMALLEST_GAP = 1e-9
_SMALLEST_ERROR = 1e-10


class Search:
    """`best` and `bound` hold what is known; an infinite bound proves that there is no plan."""

    def __init__(
        self,
        horizon: Horizon,
        gap: float,
        deadline: float,
        on_change: Callable[["Search"], None] = lambda _: None,
    ) -> None:
        self.horizon = horizon
        self.relaxation = Relaxation(horizon)
        self.best: Incumbent | None = None
        self.bound = -math.inf
        self._gap = max(gap, _SMALLEST_GAP)
        self._deadline = deadline
        self._on_change = on_change
        self._polish_s = 0.0
        self._offered: Floats | None = None

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self.effort().deadline

    @property
    def is_over(self) -> bool:
        is_proved = self.best is not None and relative_gap(self.best.cost, self.bound) <= self._gap
        return is_proved or self.is_infeasible or self.is_out_of_time

    @property
    def allowance(self) -> float:
        """The gap that is allowed, in money."""
        cost = self.best.cost if self.best else self.bound if math.isfinite(self.bound) else 0.0
        return self._gap * max(1.0, abs(cost))

    @property
    def hourly_allowance(self) -> float:
        return self.allowance / float(self.horizon.hours.sum())

    @property
    def allowed_error(self) -> float:
        """How far an estimate may lie below its curve at a solution, per hour."""
        return _REFINED_ERROR * self.hourly_allowance

    def effort(self, gap: float = 0.0, nodes: int | None = None, lean: bool = False) -> Effort:
        """Time is kept back for polishing the last solution."""
        deadline = self._deadline - 2 * self._polish_s
        return Effort(deadline=deadline, gap=gap, nodes=nodes, lean=lean, tolerance=self.relaxation.tolerance)

    def raise_bound(self, bound: float) -> None:
        # A checked plan outweighs a solver's word that there is none.
        if bound > self.bound and not (self.best and bound == math.inf):
            self.bound = bound
            self._on_change(self)

    def offer(self, table: Floats) -> None:
        """Polish a table of slots, and keep the plan if it is the best yet."""
        if self._offered is not None and np.array_equal(table, self._offered):
            return
        self._offered, began = table.copy(), time.monotonic()
        found = polish(self.relaxation, table, 0.01 * self.allowance, self._deadline)
        self._polish_s = time.monotonic() - began
        if found and (self.best is None or found.cost < self.best.cost):
            self.best = found
            self._on_change(self)

    def begin(self, hurry: bool = False) -> Floats | None:
        """Solve with every cost made convex, for a first bound and plan. Returns the skeleton's duals."""
        relaxation, skeleton = self.relaxation, self.relaxation.skeleton
        for _ in range(_TANGENT_ROUNDS):
            solution = solve_program(relaxation.program().continuous(), self.effort())
            self.raise_bound(solution.bound)
            if solution.x is None or solution.duals is None:
                return None
            table, duals = skeleton.table(solution.x), solution.duals[: skeleton.program.row_lower.size]
            worth = np.abs(duals[skeleton.power_rows]) / self.horizon.hours
            relaxation.power_worth = np.maximum(worth, max(1.0, 0.2 * worth.mean()))
            if relaxation.refine(table, 0, self.allowed_error, may_cut=False) < 0.1 * self.allowance:
                break
        switches = table.ravel()[skeleton.program.integer]
        if np.abs(switches - np.round(switches)).max(initial=0.0) < 1e-9:
            self.offer(table)
        if self.best is None:
            # Starts and stops are settled here, since the later steps change them only locally.
            gap = max(2 * self.allowance, (_HURRIED_GAP if hurry else _COMMITMENT_GAP) * abs(self.bound))
            self.solve_once(self.effort(gap, nodes=50))
        relaxation.cut_evenly(_FIRST_ERROR * self.hourly_allowance)
        return duals

    def solve_once(self, effort: Effort) -> Floats | None:
        """One search of the whole model, its plans and bound passed on as they come."""
        skeleton = self.relaxation.skeleton
        waiting: list[Floats] = []
        next_offer = time.monotonic() + 1.0

        def is_enough(bound: float) -> bool:
            nonlocal next_offer
            if bound < math.inf:
                self.raise_bound(bound)
            if waiting and time.monotonic() > next_offer:
                self.offer(skeleton.table(waiting[-1]))
                waiting.clear()
                next_offer = time.monotonic() + 10 * self._polish_s
            return self.is_over

        if self.best:
            effort = replace(effort, cutoff=self.best.cost - 0.99 * self.allowance)
        program = self.relaxation.program()
        is_plain = not self.relaxation.bulges and program.integer.sum() <= _FEW_BINARIES
        effort = replace(effort, lean=is_plain or len(self.horizon) <= SHORT_HORIZON)
        solution = solve_program(program, effort, on_solution=waiting.append, is_enough=is_enough)
        table = None if solution.x is None else skeleton.table(solution.x)
        if table is not None:
            self.offer(table)
        self.raise_bound(solution.bound)
        return table

    def solve_whole(self, *, until_any_plan: bool = False) -> None:
        """Solve, refine where the solution lies, and solve again."""
        share, error = 0.5, self.allowed_error
        while not (self.is_over or (until_any_plan and self.best)):
            before = self.best
            table = self.solve_once(self.effort(share * self.allowance))
            if self.best and self.best is not before:
                self.relaxation.refine(self.best.table, 0, error)
            elif table is None:
                return
            while table is not None and not self.is_over and not self.relaxation.refine(table, 0, error):
                error /= 4
                if error < _SMALLEST_ERROR:  # The estimates are exact here, so the gap is the solver's own.
                    if share < 0.01:
                        return
                    share, error = share / 10, self.allowed_error
                    break
