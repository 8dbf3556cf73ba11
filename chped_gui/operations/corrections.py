"""Corrected inputs and orders to units. Both are calendar rules over a span, and so outlive a reload."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np

from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import MAX_RULES, Case

Value = float | bool | None
"""None takes a correction back."""

OUTAGE, MUST_RUN, FLOOR, CAP = "available", "must_run", "min_mw", "max_mw"


def is_correction(rule: Rule) -> bool:
    """Not a tariff or any other rule that comes round again."""
    return bool(rule.from_ and rule.until) and not (rule.months or rule.weekdays or rule.hours)


def corrected(case: Case, name: str, values: Mapping[int, Value]) -> Case:
    """The case with a value set in these periods, in place of any earlier correction there."""
    timetable = case.timetable
    assert timetable is not None
    touched = np.zeros(len(timetable) + 1, np.bool_)
    touched[list(values)] = True
    edges = np.flatnonzero(np.diff(touched, prepend=False)).tolist()
    spans = [(_time(timetable, a), _time(timetable, b)) for a, b in zip(edges[::2], edges[1::2], strict=True)]
    rules: list[Rule] = []
    for rule in case.calendar:
        if rule.set == name and _may_meet(rule, spans) and is_correction(rule):
            rules += _outside(rule, spans)
        else:
            rules.append(rule)
    first = None
    for period in sorted(values):
        first = period if first is None else first
        value = values[period]
        if period + 1 not in values or values[period + 1] != value:
            if value is not None:
                span = _time(timetable, first), _time(timetable, period + 1)
                rules.append(Rule(set=name, value=value, from_=span[0], until=span[1]))
            first = None
    if len(rules) > MAX_RULES:
        raise InputError(
            f"That would make {len(rules):,} calendar rules, and the limit is {MAX_RULES:,}. "
            "Correct fewer periods, or correct the file."
        )
    return replace(case, calendar=tuple(rules))


def ordered(case: Case, unit: str, periods: range, order: Mapping[str, Value]) -> Case:
    """`order` sets some of the unit's fields. Whatever it was ordered before in these periods is void."""
    assert case.timetable is not None
    fixed = np.zeros(len(case.timetable), np.bool_)
    for rule in orders(case):
        if rule.set == f"{unit}.{CAP}":
            fixed |= rule.matches(case.timetable)
    for key in (OUTAGE, MUST_RUN, FLOOR, CAP):
        # A cap that is no part of a fixed output is a corrected forecast, as of sunshine.
        own = periods if key != CAP or key in order else [period for period in periods if fixed[period]]
        case = corrected(case, f"{unit}.{key}", dict.fromkeys(own, order.get(key)))
    return case


def fixed_output(output: float) -> dict[str, Value]:
    return {MUST_RUN: True, FLOOR: output, CAP: output}


def orders(case: Case) -> list[Rule]:
    """The outages, forced runs and fixed outputs that bear on the timetable."""
    rules = [rule for rule in case.calendar if rule.set.endswith((OUTAGE, MUST_RUN, FLOOR, CAP))]
    spans = [(*rule.set.rpartition(".")[::2], rule) for rule in rules if is_correction(rule)]
    floors = {(unit, rule.from_, rule.until) for unit, key, rule in spans if key == FLOOR}
    return [
        rule
        for unit, key, rule in spans
        if key == FLOOR
        or (key, rule.value) in ((OUTAGE, False), (MUST_RUN, True))
        or (key == CAP and (unit, rule.from_, rule.until) in floors)
        if case.timetable and rule.periods(case.timetable) is not None
    ]


def without_orders(case: Case) -> Case:
    given = set(map(id, orders(case)))
    return replace(case, calendar=tuple(rule for rule in case.calendar if id(rule) not in given))


def is_order(name: str) -> bool:
    return name.rpartition(".")[2] in (OUTAGE, MUST_RUN, FLOOR)


def first_difference(before: Case, after: Case) -> tuple[str, range] | None:
    """The value and the periods of a correction that only one of the two has."""
    if after.timetable is None or before.calendar is after.calendar:
        return None
    shared = set(map(id, before.calendar)) & set(map(id, after.calendar))
    rules = [rule for rule in (*before.calendar, *after.calendar) if id(rule) not in shared]
    for rule in filter(is_correction, rules):
        if (periods := np.flatnonzero(rule.matches(after.timetable))).size:
            return rule.set, range(periods[0], periods[-1] + 1)
    return None


def is_before(first: datetime, second: datetime) -> bool:
    """By the clock, unless both are instants."""
    if first.tzinfo is None and second.tzinfo is None:
        return first < second
    if first.tzinfo is None or second.tzinfo is None:
        return first.replace(tzinfo=None) < second.replace(tzinfo=None)
    return first.timestamp() < second.timestamp()


def _time(timetable: Timetable, edge: int) -> datetime:
    """With a fixed offset, since the two 02:00 of an autumn night are equal in a named zone."""
    time = timetable.edge(edge)
    offset = time.utcoffset()
    return time if offset is None else time.replace(tzinfo=timezone(offset), fold=0)


def _may_meet(rule: Rule, spans: list[tuple[datetime, datetime]]) -> bool:
    if not (spans and rule.from_ and rule.until):
        return False
    return is_before(spans[0][0], rule.until) and is_before(rule.from_, spans[-1][1])


def _outside(rule: Rule, spans: list[tuple[datetime, datetime]]) -> list[Rule]:
    """What is left of a rule when these spans, which are in order, are cut out of it."""
    assert rule.from_ and rule.until
    parts, start = [], rule.from_
    for low, high in spans:
        if is_before(low, rule.until) and is_before(start, high):
            if is_before(start, low):
                parts.append(replace(rule, from_=start, until=low))
            start = high
    if is_before(start, rule.until):
        parts.append(rule if start is rule.from_ else replace(rule, from_=start))
    return parts
