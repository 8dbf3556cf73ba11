"""Planning from the present period: the situation with what the operator typed, the plan, and issuing it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from chped_gui.formulation import accounts
from chped_gui.logbook.changes import PlanChange, changes_against
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import COST, measures_in, plant_digest
from chped_gui.logbook.spans import overlaid
from chped_gui.logbook.state import GAUGE_NOISE, State, StateBasis, describe, state_at
from chped_gui.logbook.store import Draft
from chped_gui.model.errors import InputError
from chped_gui.model.timeseries import NO_VALUES, TimeSeries, spans_of
from chped_gui.model.words import amount_text, counted
from chped_gui.operations.operating import operating_plan
from chped_gui.operations.rolling import Measured, state_of, with_state
from chped_gui.planning.plan import Plan
from chped_gui.plant.case import Case
from chped_gui.trading.situation import Situation, situation_at, without_gaps

DEFAULT_DAYS = 3
MOST_DAYS = 366
_REFILL_SHARE = 0.25
"""Of a store's fastest charging: the least at which it returns to its least level."""
_HALVINGS = 4
"""Of the way between a final level that cannot be reached and one that can."""


@dataclass(frozen=True)
class Override:
    """A value that the operator sets for a while, such as `Engine.available` to 0 for an outage.

    It holds in every period that it touches: from now, and to the plan's end, unless it says otherwise.
    """

    name: str
    value: float
    until: datetime | None = None
    from_: datetime | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Outset:
    """What a plan starts from. `typed` is what the operator gave, which is logged if the plan is issued."""

    situation: Situation
    bases: tuple[StateBasis, ...]
    typed: dict[str, TimeSeries]


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposal:
    """A plan from the present period, with what it rests on and how it differs from the plan in force."""

    plan: Plan
    outset: Outset
    changes: tuple[PlanChange, ...] = ()
    entry: int | None = None
    """Its number in the logbook, once it is issued."""

    @property
    def forecast(self) -> list[list[str]]:
        """For each period, the names whose values are not actual."""
        flags = self.outset.situation.forecast
        return [[name for name in flags if flags[name][t]] for t in range(len(self.plan.problem))]


def outset_of(
    memory: Memory,
    until: int | datetime = DEFAULT_DAYS,
    state: Measured | None = None,
    overrides: Sequence[Override] = (),
) -> Outset:
    """To a time, or to the end of so many days, today the first."""
    if not isinstance(until, datetime):
        if not 1 <= until <= MOST_DAYS:
            raise InputError(f"{until} days cannot be planned. Choose from 1 to {MOST_DAYS}.")
        until = memory.clock.time(memory.clock.seconds(memory.now.date() + timedelta(days=until)))
    plant = replace(memory.case, timetable=None, plan="")
    situation = situation_at(plant, memory.known, memory.now, memory.clock.local(until))
    warnings = _doubts(memory, situation)
    start = memory.clock.seconds(situation.timetable.times[0])
    found = state_at(memory, start)
    case, bases, typed = _with_typed(memory, found, state or {}, start)
    for override in overrides:
        situation, series = _overridden(memory, situation, override)
        name = memory.names.usual(override.name)
        typed[name] = overlaid([typed.get(name, NO_VALUES), series])
    situation = replace(
        situation,
        case=replace(case, timetable=None, plan=""),
        notes=(*describe(bases), *situation.notes),
        warnings=(*warnings, *found.warnings, *situation.warnings),
    )
    return Outset(situation=_refilling(memory, situation), bases=tuple(bases), typed=typed)


def _doubts(memory: Memory, situation: Situation) -> list[str]:
    """Raises InputError where there is no demand at all, which would give a plan that does nothing."""
    case, later = memory.case, memory.snapshot.later
    hidden = (
        f" The clock hides {counted(later, 'addition')} made after that time: "
        "to plan a past day, add its files with the clock set back too."
        if later
        else ""
    )
    given = [*situation.timetable.columns, *(rule.set for rule in case.calendar)]
    has_demand = any(name.endswith("demand") for name in given) or any(
        varying.value for varying in memory.names.all if varying.name.endswith("demand")
    )
    if not (has_demand or memory.known.names):
        raise InputError(
            f"{memory.path} knows no demand and no price at {memory.clock.label(memory.now_s)}."
            + (hidden or " Add the meter's readings or a forecast first.")
        )
    doubts = []
    if not has_demand and any(m.key == "heat" for m in memory.measures.values()):
        doubts.append("No heat demand is known, so none is planned. Add the meter's readings or a forecast.")
    if hidden and not memory.known.names:
        doubts.append(f"Nothing was known at {memory.clock.label(memory.now_s)}.{hidden}")
    if gone := [name for name in memory.snapshot.names if _is_orphan(memory, name)]:
        doubts.append(
            f"The logbook has values of {', '.join(gone[:4])}, which the case does not have. "
            "If something was renamed, give its history the new name."
        )
    return [*doubts, *_doubtful_imports(memory, situation)]


def _doubtful_imports(memory: Memory, situation: Situation) -> Iterator[str]:
    """What was warned of when a file was added, for as long as the plan uses that file's values."""
    starts, ends = spans_of(situation.timetable)
    snapshot, span = memory.snapshot, (int(starts[0]), int(ends[-1]))
    for entry in snapshot.reaching("import", *span):
        texts = []
        for written, doubts in entry.details.get("doubts", {}).items():
            name = snapshot.name_now(written, entry.id)
            if name in situation.timetable.columns and entry.id in memory.sources_of(name, *span):
                texts += doubts
        for text in dict.fromkeys(texts):
            yield f"Entry {entry.id} ({entry.source}): {text} If it is wrong, take it back."


def _is_orphan(memory: Memory, name: str) -> bool:
    """Whether values that lie ahead go unused."""
    if name in memory.names or name in memory.measures:
        return False
    reaches = (memory.snapshot.reach(name, kind) for kind in ("actual", "forecast"))
    return any(reach[1] > memory.now_s for reach in reaches if reach)


def _with_typed(
    memory: Memory, found: State, state: Measured, start: int
) -> tuple[Case, list[StateBasis], dict[str, TimeSeries]]:
    """The case with the typed state, and that state as the readings that it amounts to."""
    case = with_state(found.case, state)
    owners = {value.owner for value in state_of(case) if value.name in state}
    bases = [StateBasis(b.owner, "typed") if b.owner.name in owners else b for b in found.bases]
    typed = {}
    for measure in (m for m in memory.measures.values() if m.owner.name in owners):
        record = next(
            each for each in getattr(case, measure.owner.section) if each.name == measure.owner.name
        )
        lasted = 1
        if measure.is_level:
            value = record.initial_mwh
        elif measure.key in ("on", "power", "heat") and hasattr(record, "initial"):
            value = getattr(record.initial, measure.key)
            if measure.key == "on" and f"{record.name}.initial.hours" in state:
                lasted = max(1, round((record.initial.hours or 0) * 3600))
        else:
            continue
        if value is not None:
            typed[measure.name] = TimeSeries.of([start - lasted], [start], [value])
    return case, bases, typed


def _overridden(memory: Memory, situation: Situation, override: Override) -> tuple[Situation, TimeSeries]:
    varying, timetable = memory.names[override.name], situation.timetable
    name = varying.name
    if remedy := varying.fault(override.value):
        raise InputError(f"{name} cannot be {override.value:g}. {remedy}")
    starts, ends = spans_of(timetable)
    first, step = int(starts[0]), int(ends[0] - starts[0])
    begin = max(memory.clock.seconds(override.from_), first) if override.from_ else first
    end = memory.clock.seconds(override.until) if override.until else int(ends[-1])
    if end <= begin:
        raise InputError(
            f"{varying.label}: {memory.clock.label(end)} is not after {memory.clock.label(begin)}. "
            "Give a later end."
        )
    begin, end = begin - (begin - first) % step, end + (first - end) % step
    touched = (starts >= begin) & (ends <= end)
    values = without_gaps(varying, np.where(touched, override.value, timetable.columns.get(name, np.nan)))
    forecast = {key: flags & ~touched if key == name else flags for key, flags in situation.forecast.items()}
    timetable = replace(timetable, columns={**timetable.columns, name: tuple(values.tolist())})
    series = TimeSeries.of([begin], [end], [override.value])
    return replace(situation, timetable=timetable, forecast=forecast), series


def _refilling(memory: Memory, situation: Situation) -> Situation:
    """A store that is found below its least level cannot jump back: that level climbs from where it is."""
    timetable = situation.timetable
    elapsed_h = np.cumsum(timetable.lengths) - timetable.lengths
    columns, warnings = dict(timetable.columns), list(situation.warnings)
    for store in situation.case.storages:
        name = memory.names.usual(f"storages.{store.name}.min_mwh")
        least = np.broadcast_to(columns.get(name, store.min_mwh), len(timetable))
        if store.initial_mwh < least[0]:
            climb = store.initial_mwh + _REFILL_SHARE * store.charge_mw * store.charge_efficiency * elapsed_h
            columns[name] = tuple(np.minimum(least, climb).tolist())
            if least[0] - store.initial_mwh > GAUGE_NOISE * store.capacity_mwh:
                warnings.append(
                    f"{store.name} holds {amount_text(store.initial_mwh)} MWh, below its least level of "
                    f"{amount_text(least[0])}, and is filled up to that first."
                )
    return replace(situation, timetable=replace(timetable, columns=columns), warnings=tuple(warnings))


def propose(memory: Memory, outset: Outset, **options: Any) -> Proposal:
    """`options` are those of `plan_schedule`."""
    situation = outset.situation
    plan = _reaching(situation.case, lambda case: operating_plan(case, situation.timetable, **options))
    # Rules that are over stay in the calendar, for the review's sake.
    notes = (note for note in plan.notes if not note.startswith("Calendar rule"))
    plan = replace(plan, notes=(*notes, *situation.notes)).with_warnings(situation.warnings)
    return Proposal(plan=plan, outset=outset, changes=tuple(changes_against(memory, plan)))


def _reaching(case: Case, plan_for: Callable[[Case], Plan]) -> Plan:
    """A store's final level is an aim, not a duty: where it is out of reach, the plan comes near it."""
    first = plan_for(case)
    if first.status != "infeasible" or not case.storages:
        return first
    best = plan_for(_aiming(case, 0.0))
    if best.ledger is None:
        return best
    low, high = 0.0, 1.0
    for _ in range(_HALVINGS):
        share = (low + high) / 2
        plan = plan_for(_aiming(case, share))
        best, low, high = (plan, share, high) if plan.ledger else (best, low, share)
    assert best.ledger is not None
    ends = {owner.name: q.values[-1] for (owner, key), q in best.ledger.quantities.items() if key == "level"}
    return best.with_warnings(
        f"{store.name} cannot reach its final level of {amount_text(store.final_level_mwh)} MWh in time, "
        f"and ends at {amount_text(ends[store.name])}."
        for store in case.storages
        if not store.final_level_mwh - 1e-6 <= ends[store.name] <= (store.final_max_mwh or np.inf) + 1e-6
    )


def _aiming(case: Case, share: float) -> Case:
    stores = (replace(s, final_mwh=share * s.final_level_mwh, final_max_mwh=None) for s in case.storages)
    return replace(case, storages=tuple(stores))


def drafts_of(memory: Memory, proposal: Proposal, document: str) -> list[Draft]:
    """What was typed, and then the plan."""
    issued, typed = plan_draft(memory, proposal.plan, document), proposal.outset.typed
    return [Draft("import", "typed", {"actual": typed}), issued] if typed else [issued]


def plan_draft(memory: Memory, plan: Plan, document: str) -> Draft:
    """All that a plan chose and assumed, and `document` to restore it from."""
    if (ledger := plan.ledger) is None:
        raise InputError(f"There is no plan to issue. {plan.reason}")
    spans, measures = spans_of(plan.problem.timetable), measures_in(plan.problem.case, ledger)
    columns = {name: measure.quantity.values for name, measure in measures.items()}
    columns |= {varying.name: plan.problem.column(varying.name) for varying in memory.names.all}
    columns[COST] = ledger.per_period(*accounts.MONEY) / ledger.hours
    details = {
        "cost": plan.cost,
        "plant": plant_digest(memory.case),
        "levels": {name: measure.quantity.before for name, measure in measures.items() if measure.is_level},
    }
    values = {name: TimeSeries.of(*spans, column) for name, column in columns.items()}
    return Draft("plan", values={"plan": values}, details=details, document=document)
