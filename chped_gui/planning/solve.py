"""Plans a run of periods: picks the approach, minds Stop and the time limit, and checks what comes back."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime, timezone
from typing import Any

from chped_gui.model.arrays import Floats
from chped_gui.model.errors import InputError
from chped_gui.model.remembering import remembering_the_last
from chped_gui.model.timetable import Timetable
from chped_gui.planning.methods.separable import is_separable, plan_separately
from chped_gui.planning.orders import Wishes
from chped_gui.planning.plan import DEFAULT_PLAN_GAP, Approach, Ending, Plan, PlanProgress, plan_of
from chped_gui.planning.presolve import presolved
from chped_gui.planning.prices import PricesOnDemand, marginal_prices
from chped_gui.planning.progress import DIAGNOSING, JobProgress, ReportedPlan
from chped_gui.planning.workers import JobFailedError, run_job
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.problem import Problem
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.interface import ShouldStop, check_limits

DEFAULT_LIMIT_S = 120.0
MAX_UNIT_PERIODS = 20_000_000
COMPILING = "Compiling the solver, once only"

_GRACE_S = 0.3
"""How long past the time limit the solver has to hand in its last plan."""
_LATE_PRICES_S = 0.4
_HEARTBEAT_S = 0.25


def plan_schedule(
    case: Case,
    series: Timetable,
    *,
    gap: float = DEFAULT_PLAN_GAP,
    time_limit: float | None = None,
    on_progress: Callable[[PlanProgress], None] | None = None,
    should_stop: ShouldStop | None = None,
    with_prices: bool = False,
    steady: bool = True,
) -> Plan:
    """The cheapest plan to within the relative `gap`, or the best one found by Stop or the time limit.

    Without a `time_limit`, separate periods get as long as they need. Any other search gets two minutes.
    The marginal prices are worked out when first read or, `with_prices`, at once and within the time limit.
    Among plans that cost the same it is a `steady` one; a plan that nobody runs comes sooner without.
    Both callbacks are called in the calling thread. Raises InputError for a bad case, series or setting.
    """
    check_limits(time_limit, gap)
    problem = Problem.of(_valid(case), series)
    size = sum(item.position is not None for item, _ in problem.parts)
    if size * len(series) > MAX_UNIT_PERIODS:
        raise InputError(
            f"{len(series):,} periods are too many for a plant of this size. "
            f"Plan at most {MAX_UNIT_PERIODS // size:,} at a time."
        )
    run = _Run(time_limit, on_progress, should_stop, with_prices)
    if is_separable(problem):
        run.wait_for_compiler()
        failed = None if run.is_over() else plan_separately(problem, gap, run.deadline, run.note, run.is_over)
        if failed is not None:
            reason = f"Period {failed + 1:,} has no feasible dispatch."
            run.note(JobProgress(text=DIAGNOSING, infeasible=True, reason=reason, first_short=failed))
            run.delegate(
                "explain_failure", Problem.of(case, series.part(failed, failed + 1)).beginning(1), failed
            )
        plan = run.plan(problem, gap, "separate periods")
        # The mixed-integer model gets its turn at whatever `exact` could not settle.
        if plan.status != "unknown" or plan.ended != "finished":
            return plan
    if time_limit is None:
        run.deadline = time.monotonic() + DEFAULT_LIMIT_S
    run.delegate("plan_horizon", problem, Wishes(gap, with_prices, steady))
    return run.plan(problem, gap)


_valid = remembering_the_last(require_valid)


@remembering_the_last
def _plant_alone(case: Case) -> Case:
    return replace(case, timetable=None, plan="")


@remembering_the_last
def _with_plain_offsets(times: tuple[datetime, ...]) -> tuple[datetime, ...]:
    """A worker could not load a time zone class that the user's script defines."""
    offsets = [start.utcoffset() for start in times]
    zones = {offset: None if offset is None else timezone(offset) for offset in set(offsets)}
    return tuple(start.replace(tzinfo=zones[offset]) for start, offset in zip(times, offsets, strict=True))


class _Run:
    """The clock, the listener and the latest progress of one call."""

    def __init__(
        self,
        time_limit: float | None,
        on_progress: Callable[[PlanProgress], None] | None,
        should_stop: ShouldStop | None,
        with_prices: bool,
    ) -> None:
        self._with_prices = with_prices
        self._began = self._last_told = time.monotonic()
        self.deadline = self._began + (time_limit or math.inf)
        self._on_progress = on_progress
        self._should_stop = should_stop
        self._progress = JobProgress(text="Building the model")
        self._found: ReportedPlan | None = None
        self._stopped = False

    def note(self, progress: JobProgress) -> None:
        self._progress, self._last_told = progress, time.monotonic()
        self._found = progress.found or self._found
        if self._on_progress:
            self._on_progress(
                PlanProgress(
                    fraction=progress.fraction,
                    seconds=self._last_told - self._began,
                    cost=progress.cost,
                    lower_bound=progress.bound
                    if progress.bound is None or progress.cost is None
                    else min(progress.bound, progress.cost),
                    text=progress.text,
                )
            )

    def is_stopped(self) -> bool:
        self._stopped = self._stopped or bool(self._should_stop and self._should_stop())
        return self._stopped

    def is_over(self) -> bool:
        if time.monotonic() > self._last_told + _HEARTBEAT_S:
            self.note(self._progress)
        return self.is_stopped() or time.monotonic() > self.deadline + _GRACE_S

    def wait_for_compiler(self) -> None:
        """As for a single dispatch, this counts neither to the time limit nor to `seconds`."""
        began = time.monotonic()
        wait_until_compiled(self.is_stopped, lambda: self.note(JobProgress(text=COMPILING)))
        waited = time.monotonic() - began
        self._began += waited
        self.deadline += waited

    def delegate(self, job: str, problem: Problem, setting: Any) -> None:
        timetable = Timetable(_with_plain_offsets(problem.timetable.times), problem.timetable.hours)
        problem = replace(problem, case=_plant_alone(problem.case), timetable=timetable)
        self.note(self._progress)
        for is_last_try in (False, True):
            try:
                run_job(job, (problem, setting, self.deadline), self.note, self.is_over)
            except JobFailedError as error:
                if not (is_last_try or self._found or self._progress.infeasible):
                    continue  # There is no answer to lose, so another worker begins again.
                failure = f"The solver's process failed: {error}."
                reason = " ".join(filter(None, (self._progress.reason, failure)))
                self._progress = replace(self._progress, reason=reason)
            return

    def plan(self, problem: Problem, gap: float, approach: Approach | None = None) -> Plan:
        progress, found = self._progress, self._found
        ended: Ending = "finished"
        if self._stopped or time.monotonic() > self.deadline or progress.timed_out:
            ended = "stopped" if self._stopped else "time limit"
        cut_short = {"stopped": "The search was stopped", "time limit": "The time limit ran out"}.get(ended)
        if progress.infeasible:
            plan = Plan(
                status="infeasible", problem=problem, reason=progress.reason, first_short=progress.first_short
            )
        elif found is None:
            opening = f"{cut_short} before a plan was found." if cut_short else "No plan was found."
            reason = " ".join(filter(None, (opening, progress.reason)))
            plan = Plan(status="unknown", problem=problem, reason=reason, lower_bound=progress.bound)
        else:
            plan = plan_of(problem, found.decisions, progress.bound, self._prices(problem, found), gap)
            notes = [progress.reason] if progress.reason else []
            if plan.status == "optimal":
                ended = "finished"
            elif cut_short and plan.ledger:
                notes.append(f"{cut_short}; this is the best plan found by then.")
            if plan.ledger and not isinstance(plan.prices, PricesOnDemand) and not plan.prices:
                notes.append("There was no time left to work out the marginal prices.")
            plan = replace(plan, notes=(*notes, *plan.notes))
        approach = approach or ("blocks of periods" if progress.in_blocks else "one model")
        return replace(plan, approach=approach, ended=ended, seconds=time.monotonic() - self._began)

    def _prices(self, problem: Problem, found: ReportedPlan) -> Mapping[str, Floats]:
        if found.table is None:
            return found.prices
        if not self._with_prices:
            return PricesOnDemand(problem, found.table)
        return marginal_prices(presolved(problem), found.table, time.monotonic() + _LATE_PRICES_S)
