"""The running day: what was measured since yesterday, the plan from now on, and where each step stands."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import numpy as np

from chped_gui.files.logbook import actions
from chped_gui.logbook.changes import PlanChange, changes_against
from chped_gui.logbook.course import Course, course_of
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.replanning import Outset, Proposal, outset_of, propose
from chped_gui.logbook.routine import Step, StepName, steps_of
from chped_gui.logbook.state import state_at
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import spans_of
from chped_gui.model.words import amount_text
from chped_gui.operations.measured import MARKET
from chped_gui.planning.plan import Plan

_VERBS = {"short": "buy back", "long": "sell"}


@dataclass(frozen=True, kw_only=True, eq=False)
class RunningDay:
    """`plan` is the one in force or, while that is stale or missing, that of the `draft`.

    Without an `outset`, `problem` says what is lacking.
    """

    memory: Memory
    steps: Mapping[StepName, Step]
    outset: Outset | None = None
    plan: Plan | None = None
    draft: Proposal | None = None
    past: Course | None = None
    misses: tuple[PlanChange, ...] = ()
    """What is still to be bought back or sold."""
    problem: str = ""

    @property
    def next_step(self) -> StepName | None:
        return next((name for name, step in self.steps.items() if step.is_due), None)

    @property
    def misses_in_brief(self) -> list[str]:
        """At most two sentences, which leave no MWh out."""
        if len(self.misses) <= 2:
            return [miss.text for miss in self.misses]
        first, *later = self.misses
        sums = {verb: sum(m.amount for m in later if m.kind == kind) for kind, verb in _VERBS.items()}
        amounts = " and ".join(f"{amount_text(mwh)} MWh to {verb}" for verb, mwh in sums.items() if mwh)
        return [first.text, f"In {len(later)} later stretches, {amounts}."]

    @property
    def start(self) -> int:
        """Of yesterday."""
        return self.memory.clock.seconds(self.memory.now.date() - timedelta(days=1))

    def periods(self, start: int, end: int) -> slice:
        """Those of the plan that reach into this time."""
        assert self.plan is not None
        starts, ends = spans_of(self.plan.problem.timetable)
        return slice(int(np.searchsorted(ends, start, "right")), int(np.searchsorted(starts, end)))


def running_day(memory: Memory, fetched_s: int = 0, **options: Any) -> RunningDay:
    """`options` are those of `plan_schedule`, for a draft."""
    day = RunningDay(memory=memory, steps=steps_of(memory, fetched_s))
    try:
        return _planned(day, outset_of(memory), options)
    except InputError as error:
        problem = str(error).replace(str(memory.path), "The logbook")
        return replace(day, problem=problem if memory.snapshot.names else day.steps["Data"].reason)


def _planned(day: RunningDay, outset: Outset, options: Mapping[str, Any]) -> RunningDay:
    memory, plan, draft = day.memory, None, None
    if day.steps["Plan"].standing == "done":
        with suppress(InputError):  # One that cannot be read back is planned anew.
            plan = actions.plan_in_force(memory)
        if plan is None:
            stale = Step("stale", "The plan in force cannot be read back.")
            day = replace(day, steps={**day.steps, "Plan": stale})
    if plan is None:
        draft = propose(memory, outset, **options)
        plan = draft.plan
    changes = draft.changes if draft else changes_against(memory, plan)
    misses = (
        c for c in changes if c.kind in ("short", "long") and memory.clock.seconds(c.end) > memory.now_s
    )
    plan = _without_sale_warnings(plan)
    present = memory.clock.seconds(outset.situation.timetable.times[0])
    past = course_of(memory, state_at(memory, day.start).case, day.start, present)
    return replace(day, outset=outset, plan=plan, draft=draft, past=past, misses=tuple(misses))


def _without_sale_warnings(plan: Plan) -> Plan:
    """The day's `misses` say the same, less what is past or too small to trade."""
    if plan.ledger is None:
        return plan
    plan.ledger.owner = MARKET
    item, values = next(part for part in plan.problem.parts if part[0].section == MARKET.section)
    told = set(item.record.misses(plan.ledger, values))
    return replace(plan, warnings=tuple(text for text in plan.warnings if text not in told))
