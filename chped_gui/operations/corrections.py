"""Corrected inputs and instructions to units, as calendar rules over a span: these outlive a reload."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timezone
from typing import Literal

import numpy as np

from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable
from chped_gui.plant.case import MAX_RULES, Case

Value = float | bool | None
"""None takes a correction back."""

OUTAGE, MUST_RUN, FLOOR, CAP = "available", "must_run", "min_mw", "max_mw"

Instruction = Literal["outage", "must_run", "fixed_output"]


def is_correction(rule: Rule) -> bool:
    """Whether it sets one value for one span, unlike a tariff, which comes round again."""
    return bool(rule.from_ and rule.until) and not (rule.months or rule.weekdays or rule.hours)


def corrected(
    case: Case, name: str, values: Mapping[int, Value], instruction: Instruction | None = None
) -> Case:
    """The case with a value set in these periods, in place of any earlier correction there."""
    assert case.timetable is not None
    timetable = case.timetable.on_clock(case.zone)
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
                rules.append(
                    Rule(set=name, value=value, from_=span[0], until=span[1], instruction=instruction)
                )
            first = None
    if len(rules) > MAX_RULES:
        raise InputError(
            f"That would make {len(rules):,} calendar rules, and the limit is {MAX_RULES:,}. "
            "Correct fewer periods, or correct the file."
        )
    return replace(case, calendar=tuple(rules))


def instructed(
    case: Case, unit: str, periods: range, instruction: Instruction | None, output: float | None = None
) -> Case:
    """The case with an instruction to a unit, in place of its earlier ones in these periods. None frees it.

    `output` is that of a fixed output.
    """
    assert case.timetable is not None
    settings: dict[Instruction | None, dict[str, Value]] = {
        "outage": {OUTAGE: False},
        "must_run": {MUST_RUN: True},
        "fixed_output": {MUST_RUN: True, FLOOR: output, CAP: output},
        None: {},
    }
    values, was_fixed = settings[instruction], np.zeros(len(case.timetable), np.bool_)
    for rule in instructions(case):
        if rule.set == f"{unit}.{CAP}":
            was_fixed |= rule.matches(case.timetable.on_clock(case.zone))
    for key in (OUTAGE, MUST_RUN, FLOOR, CAP):
        # A cap that is no part of a fixed output is a corrected forecast, as of sunshine.
        own = periods if key != CAP or key in values else [period for period in periods if was_fixed[period]]
        case = corrected(case, f"{unit}.{key}", dict.fromkeys(own, values.get(key)), instruction)
    return case


def instructions(case: Case) -> list[Rule]:
    """The rules of the outages, forced runs and fixed outputs that bear on the timetable."""
    if case.timetable is None:
        return []
    timetable = case.timetable.on_clock(case.zone)
    return [rule for rule in case.calendar if rule.instruction and rule.periods(timetable) is not None]


def without_instructions(case: Case) -> Case:
    given = set(map(id, instructions(case)))
    return replace(case, calendar=tuple(rule for rule in case.calendar if id(rule) not in given))


def first_difference(before: Case, after: Case) -> tuple[Rule, range] | None:
    """A correction that only one of the two has, and its periods."""
    if after.timetable is None or before.calendar is after.calendar:
        return None
    shared = set(map(id, before.calendar)) & set(map(id, after.calendar))
    rules = [rule for rule in (*before.calendar, *after.calendar) if id(rule) not in shared]
    for rule in filter(is_correction, rules):
        if (periods := np.flatnonzero(rule.matches(after.timetable.on_clock(after.zone)))).size:
            return rule, range(periods[0], periods[-1] + 1)
    return None


def is_before(first: datetime, second: datetime) -> bool:
    """Whether `first` is earlier: by the clock, unless both are instants."""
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
