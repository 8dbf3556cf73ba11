"""One horizon's best plan and bound so far, and the steps that work on the whole model."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from chped_gui.formulation.highs import Solution, SolverLimits, solve_from_parts, solve_program
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.program import Program
from chped_gui.model.arrays import Floats
from chped_gui.model.proof import Proof
from chped_gui.planning.methods.polish import Incumbent, polish
from chped_gui.planning.methods.relaxation import Relaxation
from chped_gui.planning.methods.tuning import TUNING, Tuning
from chped_gui.plant.problem import Problem

_SMALLEST_GAP = 1e-9
_SMALLEST_ERROR = 1e-10
_ENTRY_POLLS = 5e6
"""Divided by a program's entries, about how often HiGHS asks in a second whether to go on."""
_SOLVER_ROUNDING = 1e-7
"""In the model's money: a bound this near to the cost has reached it."""


class Search:
    """`best` and `bound` are in the model's money. An infinite bound proves that there is no plan."""

    def __init__(
        self,
        problem: Problem,
        model: LinearModel,
        gap: float,
        deadline: float,
        on_change: Callable[["Search"], None] = lambda _: None,
        tuning: Tuning = TUNING,
    ) -> None:
        self.problem, self.model, self.tuning = problem, model, tuning
        self.relaxation = Relaxation(model)
        self.best: Incumbent | None = None
        self.bound = -math.inf
        self.gap = max(gap, _SMALLEST_GAP)
        self.deadline = deadline
        self.in_blocks = False
        self.passed = 0
        """So many periods from the start are known to have a plan."""
        self._lock = threading.RLock()
        self._on_change = on_change
        self._reserve_s = min(0.1 * (deadline - time.monotonic()), 0.3 + 4e-5 * model.program.cost.size)
        self._offered: Floats | None = None
        self._is_out_of_nodes = False

    @property
    def is_infeasible(self) -> bool:
        return self.bound == math.inf

    @property
    def is_out_of_time(self) -> bool:
        return time.monotonic() >= self.limits().deadline

    @property
    def proof(self) -> Proof | None:
        if self.best is None or not math.isfinite(self.bound):
            return None
        reached = self.bound > self.best.cost - _SOLVER_ROUNDING
        return Proof(
            self.best.cost, max(self.bound, self.best.cost) if reached else self.bound, self.best.turnover
        )

    @property
    def is_over(self) -> bool:
        is_proved = (proof := self.proof) is not None and proof.is_within(self.gap)
        return is_proved or self.is_infeasible or self.is_out_of_time

    @property
    def allowance(self) -> float:
        """The absolute gap that is allowed."""
        if self.best:
            measure = Proof(self.best.cost, self.bound, self.best.turnover).measure
        else:
            measure = abs(self.bound) if math.isfinite(self.bound) else 0.0
        return max(self.gap * measure, _SOLVER_ROUNDING)

    @property
    def hourly_allowance(self) -> float:
        return self.allowance / float(self.model.hours.sum())

    @property
    def allowed_error(self) -> float:
        """How far an estimate may lie below its curve at a solution, per hour."""
        return self.tuning.refined_error * self.hourly_allowance

    def limits(self, gap: float = 0.0, nodes: int | None = None, lean: bool = False) -> SolverLimits:
        """Time is kept back for polishing the last solution, and for its prices."""
        deadline, tolerance = self.deadline - self._reserve_s, self.relaxation.tolerance
        return SolverLimits(deadline=deadline, gap=gap, nodes=nodes, lean=lean, tolerance=tolerance)

    def raise_bound(self, bound: float) -> None:
        # A checked plan outweighs a solver's word that there is none.
        with self._lock:
            if bound > self.bound and not (self.best and bound == math.inf):
                self.bound = bound
                self._on_change(self)

    def keep(self, found: Incumbent | None, extra: float = 0.0) -> None:
        """Make it the best plan if it is cheaper, or dearer by less than `extra`."""
        with self._lock:
            if found and (self.best is None or found.cost < self.best.cost + extra):
                self.best = found
                self._on_change(self)

    def close(self) -> None:
        """Threads that are still at work end as soon as they can, and are no longer heard."""
        with self._lock:
            self._on_change, self.deadline = lambda _: None, -math.inf

    def offer(self, table: Floats, precision: float = 0.01, *, is_relaxed_optimum: bool = False) -> None:
        """Polish a table to this share of the allowance, and keep the plan if it is the best yet."""
        if self._offered is None or not np.array_equal(table, self._offered):
            self._offered = table.copy()
            found = polish(
                self.problem, self.model, table, precision * self.allowance, self.deadline, is_relaxed_optimum
            )
            self.keep(found)

    def relax(self, guess: Floats | None = None) -> tuple[Floats, Floats] | None:
        """Solve with every choice and cost made convex, for a first bound. Returns the table and duals.

        A `guess` at the duals speeds up a long horizon.
        """
        relaxation, model = self.relaxation, self.model
        # Concave stretches hide far more than a few more tangents would uncover.
        enough = 1.0 if relaxation.concavities else 0.1
        for _ in range(self.tuning.tangent_rounds):
            solution = self._solve_linear(relaxation.program().continuous(), guess)
            self.raise_bound(solution.bound)
            if solution.x is None or solution.duals is None:
                return None
            table, duals = model.table(solution.x), solution.duals[: model.program.row_lower.size]
            relaxation.weigh_errors(guess := duals)
            if relaxation.refine(table, 0, self.allowed_error, may_break=False) < enough * self.allowance:
                break
        switches = table[:, [commitment.on for commitment in model.commitments]]
        if np.abs(switches - np.round(switches)).max(initial=0.0) < 1e-9:
            self.offer(table, is_relaxed_optimum=True)
        return table, duals

    def _solve_linear(self, program: Program, guess: Floats | None) -> Solution:
        if self.model.program.cost.size <= self.tuning.whole_columns:
            return solve_program(program, self.limits())
        periods = max(self.tuning.part_columns // self.model.width, 2 * self.tuning.window_of(self.model)[1])
        guess = np.zeros(0) if guess is None else guess
        guess = np.pad(guess, (0, program.row_lower.size - guess.size))
        return solve_from_parts(program, self.model.column_periods(program) // periods, guess, self.limits())

    def solve_once(self, limits: SolverLimits) -> Floats | None:
        """One search of the whole model, its plans and bound passed on as they come."""
        program = self.relaxation.program()
        waiting: list[Floats] = []
        # Polls are counted rather than seconds, so that the same input ends with the same plan.
        polls, first_offer = 0, _ENTRY_POLLS / max(1, program.values.size)
        next_offer = first_offer

        def is_enough(bound: float) -> bool:
            nonlocal polls, next_offer
            polls += 1
            if bound < math.inf:
                self.raise_bound(bound)
            if waiting and (self.best is None or polls > next_offer or closes_gap(waiting[-1])):
                self.offer(self.model.table(waiting[-1]))
                waiting.clear()
                next_offer = 1.1 * polls + first_offer
            return self.is_over

        def closes_gap(x: Floats) -> bool:
            """With a bound from another method, which HiGHS does not know of."""
            return bool(program.cost @ x < self.bound + 0.9 * self.allowance) and not self.model.nonlinear

        if self.best:
            limits = replace(limits, cutoff=self.best.cost - 0.99 * self.allowance)
        # With a plan in hand, the heuristics of HiGHS are worth their time only in a larger model.
        few = self.tuning.few_binaries * (2 if self.best else 1)
        is_plain = not self.relaxation.concavities and program.integer.sum() <= few
        limits = replace(limits, lean=is_plain or len(self.model) <= self.tuning.short_horizon)
        solution = solve_program(program, limits, on_solution=waiting.append, is_enough=is_enough)
        table = None if solution.x is None else self.model.table(solution.x)
        if table is not None:
            self.offer(table)
        self.raise_bound(solution.bound)
        self._is_out_of_nodes = solution.is_out_of_nodes
        return table

    def solve_whole(self, nodes: int | None = None, *, until_any_plan: bool = False) -> None:
        """Solve, refine where the solution lies, and solve again, unless a search runs out of `nodes`."""
        share, error = 0.5 if self.model.nonlinear else 0.95, self.allowed_error
        while not (self.is_over or (until_any_plan and self.best)):
            before = self.best
            table = self.solve_once(self.limits(share * self.allowance, nodes))
            if self._is_out_of_nodes:
                return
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
