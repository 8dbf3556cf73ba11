"""A plan's inputs with other values, as `--set`, `--vary` and alternatives give them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from chped_gui.model.calendar import Rule
from chped_gui.model.change import Change
from chped_gui.model.errors import USABLE, InputError, is_usable
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.plant.case import Case
from chped_gui.plant.changing import Changes, changes_of, require_valid_with, with_changes, without_overrides
from chped_gui.plant.naming import CaseValues
from chped_gui.plant.scaling import scaled_rule
from chped_gui.plant.varying import Names, Varying


def with_settings(case: Case, timetable: Timetable, settings: Mapping[str, object]) -> tuple[Case, Timetable]:
    """With each of these values in every period, whatever the series and the calendar gave for it."""
    changes = changes_of(case, settings)
    fixed = lasting(case, changes)
    case, timetable = with_lasting(case, timetable, fixed)
    if fixed:
        require_valid_with(case, fixed)
    for name, change in changes.items():
        if name not in fixed:
            case, timetable = _by_period(case, timetable, Names(case)[name], change)
    return case, timetable


def lasting(case: Case, changes: Changes) -> dict[str, Change]:
    """Those that change the plant itself, and not only the periods that are planned."""
    values = CaseValues(case)
    return {name: change for name, change in changes.items() if change.is_empty or not values[name].varies}


def with_lasting(case: Case, timetable: Timetable, changes: Changes) -> tuple[Case, Timetable]:
    """With changes of the plant itself, not yet checked. The timetable becomes the case's own."""
    if not changes:
        return case, timetable
    case = with_changes(replace(case, timetable=timetable, plan=""), changes)
    for name, change in changes.items():
        if change.is_empty:
            case = without_overrides(case, name)
    assert case.timetable is not None
    return case, case.timetable


def _by_period(case: Case, timetable: Timetable, varying: Varying, change: Change) -> tuple[Case, Timetable]:
    """The change goes into a column. Rules win over that, so each is followed by a changed twin."""
    names, name, on_clock = Names(case), varying.name, timetable.on_clock(case.zone)
    calendar, is_ruled = [], False
    for rule in case.calendar:
        if names.usual(rule.set) != name or rule.periods(on_clock) is None:
            calendar.append(rule)
            continue
        is_ruled = True
        if change.is_relative and rule.of is not None:
            growth = change.new_value(1.0)
            calendar.append(scaled_rule(rule, growth, growth if names.usual(rule.of) == name else 1.0))
            for outcome in calendar[-1].outcomes:
                _require_allowed(varying, outcome, None)
        else:
            calendar += [rule, _twin(rule, on_clock, varying, change)]
    columns = {names.usual(key): column for key, column in timetable.columns.items()}
    own = np.broadcast_to(np.array(columns.get(name, varying.value), np.float64), len(timetable))
    column = change.applied_to(own)
    if not np.isnan(column).all():
        for t in (int(np.nanargmin(column)), int(np.nanargmax(column))):
            _require_allowed(varying, column[t], timetable.times[t] if change.is_relative else None)
        timetable = replace(timetable, columns={**columns, name: tuple(column.tolist())})
    elif not is_ruled:
        raise InputError(f"{name} has no value to change by {change.text}. Give a number instead.")
    return replace(case, calendar=tuple(calendar)), timetable


def _twin(rule: Rule, timetable: Timetable, varying: Varying, change: Change) -> Rule:
    """It holds in the planned periods only, so a case that is saved keeps its calendar for the others."""
    first, last = np.flatnonzero(rule.matches(timetable))[[0, -1]]
    value = change.new_value(float(rule.value or 0.0))
    _require_allowed(varying, value, None)
    start, end = timetable.edge(first), timetable.edge(last + 1)
    return replace(rule, value=value, of=None, points=(), from_=start, until=end)


def _require_allowed(varying: Varying, value: float, time: datetime | None) -> None:
    if remedy := (varying.fault(value) if is_usable(value) else USABLE):
        when = f" at {time_label(time)}" if time else ""
        raise InputError(f"{varying.name} cannot be {value:g}{when}. {remedy}")
