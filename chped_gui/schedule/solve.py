"""Plans a run of periods: picks the approach, minds Stop and the time limit, and checks what comes back."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import timezone
from typing import Any

from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable, require_valid_timetable
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.schedule.check import audit
from chped_gui.schedule.horizon import Horizon
from chped_gui.schedule.plan import DEFAULT_PLAN_GAP, Approach, Ending, Plan, PlanProgress
from chped_gui.schedule.process import JobFailedError, run_job
from chped_gui.schedule.separate import is_separable, plan_separately
from chped_gui.schedule.standing import DIAGNOSING, Standing
from chped_gui.solvers.compiling import wait_until_compiled
from chped_gui.solvers.interface import ShouldStop, check_limits, relative_gap

MOST_PERIODS_IN_ONE_MODEL = 100
"""The longest day, that on which the clocks go back, in quarter-hours."""
ONE_MODEL_LIMIT_S = 120.0
MAX_UNIT_PERIODS = 20_000_000
COMPILING = "Compiling the solver, once only"

_GRACE_S = 0.3
"""How long past the time limit the solver has to hand in its last plan."""
_HEARTBEAT_S = 0.25
_ROUNDING = 1e-9


def plan_schedule(
    case: Case,
    series: Timetable,
    *,
    gap: float = DEFAULT_PLAN_GAP,
    time_limit: float | None = None,
    on_progress: Callable[[PlanProgress], None] | None = None,
    should_stop: ShouldStop | None = None,
) -> Plan:
    """The cheapest plan to within the relative `gap`, or the best one found by Stop or the time limit.

    Without a `time_limit`, one model gets two minutes and the other approaches as long as they need.
    Both callbacks are called in the calling thread. Raises InputError for a bad case, series or setting.
    """
    _require_valid_request(case, series, gap, time_limit)
    horizon = Horizon.of(case, series)
    run = _Run(time_limit, on_progress, should_stop)
    if is_separable(horizon):
        run.wait_for_compiler()
        failed = None if run.is_over() else plan_separately(horizon, gap, run.deadline, run.note, run.is_over)
        if failed is not None:
            reason = f"Period {failed + 1:,} has no feasible dispatch."
            run.note(Standing(text=DIAGNOSING, infeasible=True, reason=reason, first_short=failed))
            run.delegate("explain_failure", horizon.part(failed, failed + 1, case), failed)
        plan = run.plan(horizon, "separate periods", gap)
        # The mixed-integer model gets its turn at whatever `exact` could not settle.
        if plan.status != "unknown" or plan.ended != "finished":
            return plan
    if len(horizon) > MOST_PERIODS_IN_ONE_MODEL:
        run.delegate("plan_rolling", horizon, gap)
        return run.plan(horizon, "rolling windows", gap)
    if time_limit is None:
        run.deadline = time.monotonic() + ONE_MODEL_LIMIT_S
    run.delegate("plan_whole", horizon, gap)
    return run.plan(horizon, "one model", gap)


def _require_valid_request(case: Case, series: Timetable, gap: float, time_limit: float | None) -> None:
    require_valid(case)
    require_valid_timetable(series)
    check_limits(time_limit, gap)
    size = len(case.units) + len(case.storages) + len(case.heat_pumps)
    if size * len(series) > MAX_UNIT_PERIODS:
        raise InputError(
            f"{len(series):,} periods are too many for a plant of this size. "
            f"Plan at most {MAX_UNIT_PERIODS // size:,} at a time."
        )


class _Run:
    """The clock, the listener and the latest standing of one call."""

    def __init__(
        self,
        time_limit: float | None,
        on_progress: Callable[[PlanProgress], None] | None,
        should_stop: ShouldStop | None,
    ) -> None:
        self._began = self._last_told = time.monotonic()
        self.deadline = self._began + (time_limit or math.inf)
        self._on_progress = on_progress
        self._should_stop = should_stop
        self._standing = Standing(text="Building the model")
        self._stopped = False

    def note(self, standing: Standing) -> None:
        self._standing, self._last_told = standing, time.monotonic()
        if self._on_progress:
            self._on_progress(
                PlanProgress(
                    fraction=standing.fraction,
                    seconds=self._last_told - self._began,
                    cost=standing.cost,
                    lower_bound=_at_most(standing.bound, standing.cost),
                    text=standing.text,
                )
            )

    def is_stopped(self) -> bool:
        self._stopped = self._stopped or bool(self._should_stop and self._should_stop())
        return self._stopped

    def is_over(self) -> bool:
        if time.monotonic() > self._last_told + _HEARTBEAT_S:
            self.note(self._standing)
        return self.is_stopped() or time.monotonic() > self.deadline + _GRACE_S

    def wait_for_compiler(self) -> None:
        """As for a single dispatch, this counts neither to the time limit nor to `seconds`."""
        began = time.monotonic()
        wait_until_compiled(self.is_stopped, lambda: self.note(Standing(text=COMPILING)))
        waited = time.monotonic() - began
        self._began += waited
        self.deadline += waited

    def delegate(self, job: str, horizon: Horizon, setting: Any) -> None:
        # The child could not load a time zone class that the user's script defines.
        offsets = [(start, start.utcoffset()) for start in horizon.times]
        times = tuple(
            start if shift is None else start.replace(tzinfo=timezone(shift)) for start, shift in offsets
        )
        self.note(self._standing)
        try:
            run_job(job, (replace(horizon, times=times), setting, self.deadline), self.note, self.is_over)
        except JobFailedError as error:
            reason = " ".join(filter(None, (self._standing.reason, f"The solver's process failed: {error}.")))
            self._standing = replace(self._standing, reason=reason)

    def plan(self, horizon: Horizon, approach: Approach, gap: float) -> Plan:
        standing = self._standing
        ended: Ending = "finished"
        if self._stopped or time.monotonic() > self.deadline or standing.timed_out:
            ended = "stopped" if self._stopped else "time limit"
        cut_short = {"stopped": "The search was stopped", "time limit": "The time limit ran out"}.get(ended)
        checked = standing.decisions and audit(horizon, standing.decisions)
        plan = Plan(status="unknown", approach=approach, ended=ended, seconds=time.monotonic() - self._began)
        if standing.infeasible:
            return replace(
                plan, status="infeasible", reason=standing.reason, first_short=standing.first_short
            )
        if not checked:
            opening = f"{cut_short} before a plan was found." if cut_short else "No plan was found."
            reason = " ".join(filter(None, (opening, standing.reason)))
            return replace(plan, reason=reason, lower_bound=standing.bound)
        if not checked.feasible:
            miss = f"{checked.worst} by {checked.max_violation:.3g}"
            return replace(plan, reason=f"The solver's plan missed {miss}, and was rejected.")
        bound = _at_most(standing.bound, checked.totals.cost)
        proved = bound is not None and relative_gap(checked.totals.cost, bound) <= max(gap, _ROUNDING)
        is_done = proved or (approach == "rolling windows")
        notes = [standing.reason] if standing.reason else []
        if approach == "rolling windows":
            notes.append(
                f"The {len(horizon):,} periods were planned in overlapping windows, so no bound is claimed."
            )
        elif cut_short and not proved:
            notes.append(f"{cut_short}; this is the best plan found by then.")
        if horizon.price is None and (horizon.case.market.buy_mw or horizon.case.market.sell_mw):
            notes.append("The series has no price, so nothing is traded.")
        return replace(
            plan,
            status="optimal" if proved else "feasible",
            periods=checked.periods,
            totals=checked.totals,
            lower_bound=bound,
            max_violation=checked.max_violation,
            notes=tuple(notes),
            ended="finished" if is_done else ended,
        )


def _at_most(bound: float | None, cost: float | None) -> float | None:
    """The solver's tolerances can leave a bound a hair above the cost of a checked plan."""
    return bound if bound is None or cost is None else min(bound, cost)
