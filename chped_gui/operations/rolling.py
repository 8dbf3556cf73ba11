"""From one plan to the next: the state that it leaves, and what was measured in its place."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import numpy as np

from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.operations.sums import ledger_of
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.plant.checks import require_valid
from chped_gui.plant.edits import with_value
from chped_gui.plant.naming import CaseValues, NamedValue
from chped_gui.plant.replay import rolled_on

Measured = Mapping[str, float | bool | None]
_LONGEST_DAY_H = 25


@dataclass(frozen=True)
class StateValue:
    """Something that a plan starts from, named like `Tank.initial_mwh` or `Engine.initial.on`."""

    name: str
    owner: str
    info: FieldInfo
    value: Any


def roll_on(plan: Plan, at: int | date | str | None = None, measured: Measured | None = None) -> Case:
    """The case as the plan leaves it at its end, at a time or after `at` periods, with the periods left.

    `measured` replaces states by name, such as `Tank.initial_mwh` or `Engine 1.initial.on`.

    >>> later = roll_on(schedule(load_case("engine-town")), "2026-01-13 00:00", {"Tank.initial_mwh": 41})
    >>> later.get("Tank.initial_mwh"), len(later.timetable)
    (41, 48)
    """
    ledger, timetable = ledger_of(plan), plan.problem.timetable
    if not isinstance(at, int | np.integer | datetime | None):
        try:
            at = datetime.fromisoformat(str(at))
        except ValueError:
            raise InputError(f"{at!r} is not a time. Write it as '2026-01-13 00:00'.") from None
    end = len(timetable) if at is None else edge_at(timetable, at) if isinstance(at, datetime) else at
    if not 0 <= end <= len(timetable):
        raise InputError(f"The plan has {len(timetable):,} periods, so it cannot roll on after {end:,}.")
    case = with_periods_after(rolled_on(plan.problem, ledger, end), timetable, end)
    return with_state(case, measured or {})


def with_periods_after(case: Case, timetable: Timetable, end: int) -> Case:
    """With what is left of the timetable, and without the plan and the rules that are over."""
    now = timetable.edge(end)
    return replace(
        case,
        timetable=timetable.part(end, len(timetable)) if end < len(timetable) else None,
        calendar=tuple(rule for rule in case.calendar if not _is_over(rule, now)),
        plan="",
    )


def _is_over(rule: Rule, now: datetime) -> bool:
    return rule.until is not None and seconds_between(rule.until, now) >= 0


def seconds_between(first: datetime, second: datetime) -> float:
    """On the clock, unless both have an offset."""
    if first.tzinfo is None or second.tzinfo is None:
        return (second.replace(tzinfo=None) - first.replace(tzinfo=None)).total_seconds()
    return second.timestamp() - first.timestamp()


def edge_at(timetable: Timetable, time: datetime) -> int:
    """The number of periods that are over at this time, which must lie between two or at either end."""
    edges = [*timetable.times, timetable.edge(len(timetable))]
    if time.tzinfo and not edges[0].tzinfo:
        raise InputError(f"The plan's times have no offset. Give {time_label(time)} without one too.")
    after = [seconds_between(time, edge) for edge in edges]
    found = [k for k, seconds in enumerate(after) if not seconds]
    if len(found) == 1:
        return found[0]
    if found:
        twins = " or ".join(time_label(edges[k]) for k in found)
        raise InputError(f"{time_label(time)} comes twice, as the clocks go back. Give {twins}.")
    if after[0] > 0 or after[-1] < 0:
        span = f"{time_label(edges[0])} to {time_label(edges[-1])}"
        raise InputError(f"{time_label(time)} is outside the plan. Give a time from {span}.")
    later = next(k for k, seconds in enumerate(after) if seconds > 0)
    nearest = f"{time_label(edges[later - 1])} or {time_label(edges[later])}"
    raise InputError(f"No period begins at {time_label(time)}. Give {nearest}.")


def periods_of(timetable: Timetable, first: date | None, last: date | None = None) -> slice:
    """Those that begin from the day `first` to the day `last`, which is the same unless it is given."""
    days = timetable.clock.astype("datetime64[D]")
    low, high = (np.datetime64(day) for day in (first or date.min, last or first or date.max))
    found = np.flatnonzero((low <= days) & (days <= high))
    if not found.size:
        raise InputError(f"The timetable runs from {days[0]} to {days[-1]}. Choose days in that range.")
    return slice(int(found[0]), int(found[-1]) + 1)


def shift_of(timetable: Timetable, day: date | None = None) -> slice:
    """The periods of one sheet: the day's or, by default, all if they last no longer than a day."""
    if day is None and timetable.lengths.sum() <= _LONGEST_DAY_H + 1e-6:
        return slice(0, len(timetable))
    return periods_of(timetable, day or timetable.times[0].date())


def state_of(case: Case) -> list[StateValue]:
    values = CaseValues(case).within(*(item for item in case.items(calendar=False) if item.name))
    return [StateValue(v.name, v.item.name, v.info, v.value) for v in values if _is_state(v)]


def _is_state(value: NamedValue) -> bool:
    not_made = {"heat": "power", "power": "heat"}.get(getattr(value.item.record, "kind", ""))
    return value.steps[0].startswith("initial") and value.steps[-1] != not_made


def with_state(case: Case, measured: Measured) -> Case:
    """One that is found on or off against the plan has only just switched, unless its hours are given too."""
    values, changes = CaseValues(case), []
    for name, given in measured.items():
        if not _is_state(state := values[name]):
            raise InputError(f"{name!r} is not a state that a plan starts from, such as an initial level.")
        if state.info.kind == "flag" and given not in (0, 1):
            raise InputError(f"{name} cannot be {given}. Enter yes or no.")
        if given != state.value:
            changes.append((state, bool(given) if state.info.kind == "flag" else given))
    for state, _ in changes:
        if state.steps == ("initial", "on"):
            just_switched = type(state.item.record.initial)(hours=0.0)
            case = with_value(case, state.path.removesuffix(".on"), just_switched)
    for state, given in changes:
        case = with_value(case, state.path, given)
    return require_valid(case) if changes else case
