"""The plant's state at a time: as measured, else as the plan in force leaves it, else the case's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from chped_gui.equipment.switchable import Initial
from chped_gui.formulation.accounts import Owner
from chped_gui.logbook.clock import DAY, HOUR
from chped_gui.logbook.course import course_of, is_running, level_after
from chped_gui.logbook.memory import Memory
from chped_gui.logbook.names import Measure
from chped_gui.logbook.spans import overlaid, within
from chped_gui.model.timeseries import NO_VALUES, TimeSeries
from chped_gui.model.words import amount_text
from chped_gui.operations.set_points import OUTPUTS
from chped_gui.plant.case import Case
from chped_gui.plant.problem import owner_of
from chped_gui.plant.replay import rolled_on

Basis = Literal["measured", "plan", "case", "typed"]

_LOOK_BACK_S = 35 * DAY
"""Longer than any minimum time or cooling."""
_FRESH_S = HOUR
GAUGE_NOISE = 0.02
"""The share of its capacity by which a store's gauge may read beyond full or empty without a word."""


@dataclass(frozen=True)
class StateBasis:
    """What an item's state rests on. `age_h` is the time since its last measurement or plan.

    `is_known` is False where nothing says what it did until now, so that the operator should be asked.
    """

    owner: Owner
    basis: Basis
    age_h: float = 0.0
    is_known: bool = True
    is_carried: bool = False
    """Whether the plan in force has moved a reading on."""


@dataclass(frozen=True)
class State:
    """A case with each `initial` and `initial_mwh` as they stand at one time."""

    case: Case
    bases: tuple[StateBasis, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def state_at(memory: Memory, time: int) -> State:
    """The time may lie ahead, as the start of tomorrow does for a bid."""
    case, bases, warnings = _with_month_so_far(memory, time), [], list[str]()
    own: dict[Owner, dict[str, Measure]] = {}
    for measure in memory.measures.values():
        own.setdefault(measure.owner, {})[measure.key] = measure
    for item in case.items(calendar=False):
        measures = own.get(owner_of(item), {})
        if "on" in measures:
            record, basis = _switched(memory, item.record, measures, time)
        elif "level" in measures:
            record, basis = _stored(memory, item.record, measures, time, warnings)
        else:
            continue
        case = case.with_record(item.section, item.position, record)
        bases.append(basis)
    return State(case, tuple(bases), tuple(describe(bases)), tuple(warnings))


def describe(bases: list[StateBasis]) -> Iterator[str]:
    """A sentence for each group of items whose state has the same basis."""
    groups: dict[str, list[str]] = {}
    for each in bases:
        age = f"{amount_text(each.age_h)} h"
        if each.basis == "measured" and each.age_h:
            text = f"as measured {age} before"
            if each.is_carried:
                text += (
                    f", and carried {'forward' if each.is_known else 'part of the way'} by the plan in force"
                )
            elif not each.is_known:
                text += ", with no plan since"
        elif each.basis == "plan":
            text = "as the plan in force leaves it" if each.is_known else f"as a plan left it {age} before"
        else:
            text = {"measured": "as measured", "typed": "as typed", "case": "as entered"}[each.basis]
        groups.setdefault(text, []).append(each.owner.name)
    for text, names in groups.items():
        more = f" and {len(names) - 6:,} more" if len(names) > 6 else ""
        yield f"Starts {text}: {', '.join(names[:6])}{more}."


def _recent(memory: Memory, names: list[str], time: int) -> int:
    """Where to look from: some weeks before the last that is known of these names."""
    reaches = (memory.snapshot.reach(name, kind, time) for name in names for kind in ("actual", "plan"))
    return min(time, max((reach[1] for reach in reaches if reach), default=time)) - _LOOK_BACK_S


def _before(series: TimeSeries, time: int) -> TimeSeries:
    found = series[: int(np.searchsorted(series.starts, time))]
    return replace(found, ends=np.minimum(found.ends, time))


def _switched(memory: Memory, record: Any, measures: dict[str, Measure], time: int) -> tuple[Any, StateBasis]:
    keys, owner = OUTPUTS[record.kind], measures["on"].owner
    names = {key: measures[key].name for key in ("on", *keys)}
    start, seen = _recent(memory, list(names.values()), time), min(time, memory.now_s)
    actual = {key: _before(memory.actual(name, start, seen), seen) for key, name in names.items()}
    planned = {key: _before(memory.planned(name, start, time), time) for key, name in names.items()}
    busy = [
        replace(actual[k], values=is_running(record, k, actual[k].values).astype(np.float64))
        for k in reversed(keys)
    ]
    measured = overlaid([*busy, actual["on"]])
    on = overlaid([planned["on"], measured])
    if not len(on):
        return record, StateBasis(owner, "case", is_known=False)
    is_on = bool(on.values[-1] > 0.5)
    hours: float | None
    if (others := np.flatnonzero((on.values > 0.5) != is_on)).size:
        hours = (time - int(on.starts[others[-1] + 1])) / HOUR
    else:  # It has been so for as long as is known; before that, the case tells.
        earlier = record.initial.hours if record.initial.on == is_on else 0.0
        hours = None if earlier is None else earlier + (time - int(on.starts[0])) / HOUR
    outputs: dict[str, float] = {}
    for key in keys if is_on else ():
        last = overlaid([planned[key], actual[key]])[-1:]
        if len(last) and last.ends[0] == time and is_running(record, key, last.values)[0]:
            outputs[key] = float(np.clip(last.values[0], *getattr(record, f"{key}_range")))
    is_measured = len(measured) and measured.ends[-1] == on.ends[-1]
    age = time - int(on.ends[-1])
    basis = StateBasis(owner, "measured" if is_measured else "plan", age / HOUR, age <= _FRESH_S)
    return replace(record, initial=Initial(on=is_on, hours=hours, **outputs)), basis


def _stored(
    memory: Memory, store: Any, measures: dict[str, Measure], time: int, warnings: list[str]
) -> tuple[Any, StateBasis]:
    level, flow, snapshot = measures["level"], measures["flow"], memory.snapshot
    store = replace(store, final_mwh=store.final_level_mwh)  # The aim must not follow the level.
    start = _recent(memory, [level.name], time)
    readings = memory.actual(level.name, start, memory.now_s).until(memory.now_s)
    plans = snapshot.reaching("plan", start, time + 1)
    basis: Basis
    if len(readings):
        # One from within the present period is newer, unless there is one from its very start.
        last = readings.until(time)[-1:] if time in readings.ends else readings[-1:]
        since, mwh, basis = int(last.ends[0]), float(last.values[0]), "measured"
        if not -GAUGE_NOISE <= mwh / (store.capacity_mwh or 1) <= 1 + GAUGE_NOISE:
            warnings.append(
                f"{store.name} reads {amount_text(mwh)} MWh at {memory.clock.label(since)}, but holds from 0 "
                f"to {amount_text(store.capacity_mwh)}. Check the reading's unit, or the capacity."
            )
    elif began := [
        (entry.first or 0, mwh)
        for entry in plans
        for name, mwh in entry.details["levels"].items()
        if snapshot.name_now(name, entry.id) == level.name
    ]:
        (since, mwh), basis = began[-1], "plan"
    else:
        return store, StateBasis(level.owner, "case", is_known=False)
    span = min(since, time), max(since, time)
    flows = overlaid(
        [memory.planned(flow.name, *span), _before(memory.actual(flow.name, *span), memory.now_s)]
    )
    flows = within(flows, *span) if since != time else NO_VALUES
    hours = (np.minimum(flows.ends, span[1]) - np.maximum(flows.starts, span[0])) / HOUR
    steps = list(zip(flows.values.tolist(), hours.tolist(), strict=True))
    for mw, length in steps if since < time else [(mw, -length) for mw, length in reversed(steps)]:
        mwh = level_after(store, mwh, mw, length)
    uncovered_h = max(0.0, (time - since) / HOUR - float(hours.sum()))
    age_h = max(0.0, (time - since) / HOUR) if basis == "measured" else uncovered_h
    mwh = round(min(max(mwh, 0.0), store.capacity_mwh), 9)
    return (
        replace(store, initial_mwh=mwh),
        StateBasis(level.owner, basis, age_h, uncovered_h * HOUR <= _FRESH_S, bool(steps)),
    )


def _with_month_so_far(memory: Memory, time: int) -> Case:
    """With the month's peak so far as paid for, and what the day's and the month's quotas have used."""
    case, clock = memory.case, memory.clock
    has_peak = case.market.peak_cost > 0
    spans = {quota.per for quota in case.quotas} & {"day", "month"}
    if not (has_peak or spans):
        return case
    today = clock.time(time).date()
    first = today.replace(day=1) if has_peak or "month" in spans else today
    course = course_of(memory, case, clock.seconds(first), time)
    if course is None:
        return case
    rolled = rolled_on(course.problem, course.ledger, len(course.problem))
    quotas = (new if old.per in spans else old for old, new in zip(case.quotas, rolled.quotas, strict=True))
    return replace(case, quotas=tuple(quotas), market=rolled.market if has_peak else case.market)
