"""Another value for something that varies, in every period of a timetable."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Self

import numpy as np

from chped_gui.model.arrays import Floats
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import USABLE, InputError, is_usable
from chped_gui.model.timetable import Timetable, time_label
from chped_gui.plant.case import Case
from chped_gui.plant.varying import Names, Varying

_FLAGS = {"yes": 1.0, "true": 1.0, "on": 1.0, "no": 0.0, "false": 0.0, "off": 0.0}
_NUMBER = re.compile(r"([-+]?)\s*((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(%?)", re.ASCII)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?!\d{3}(?!\d))")
"""1,500 could be either, so it is refused."""


@dataclass(frozen=True)
class Change:
    """A new value or, if `is_relative`, a rise in per cent."""

    amount: float
    is_relative: bool = False

    @classmethod
    def parse(cls, text: str) -> Self:
        """From `45`, `+10%`, `-10%`, `yes` or `no`."""
        plain = _DECIMAL_COMMA.sub(".", text[:100].strip().casefold().replace("−", "-"))
        if plain in _FLAGS:
            return cls(_FLAGS[plain])
        match = _NUMBER.fullmatch(plain)
        if match is None:
            raise InputError(f"{text[:60]!r} is not a value. Give one such as 45.5, +10%, yes or no.")
        sign, digits, percent = match.groups()
        if not is_usable(amount := float(sign + digits)):
            raise InputError(f"{text[:60]} is too large. {USABLE}")
        if percent and amount and not sign:
            raise InputError(f"{text} could be a rise or a share. Give its sign: +10% or -10%.")
        return cls(amount, bool(percent))

    @property
    def text(self) -> str:
        return f"{self.amount:+z.12g}%" if self.is_relative else f"{self.amount:z.12g}"

    def applied_to(self, values: Floats) -> Floats:
        return values * (100 + self.amount) / 100 if self.is_relative else np.full(values.shape, self.amount)


def steps(low: float, high: float, count: int) -> list[Change]:
    """Evenly spaced values, both ends among them."""
    return [Change(float(f"{value:.12g}")) for value in np.linspace(low, high, count)]


def changed(case: Case, timetable: Timetable, name: str, change: Change) -> tuple[Case, Timetable]:
    """The change goes into a column. Rules win over that, so each gets a changed twin for these periods."""
    varying = Names(case)[name]
    if change.is_relative and varying.info.kind == "flag":
        raise InputError(f"{name} is yes or no, so it cannot change by {change.text}. Give yes or no.")
    rules = [rule for rule in case.calendar if rule.set == name and rule.matches(timetable).any()]
    own = timetable.columns.get(name, varying.value)
    column = change.applied_to(np.broadcast_to(np.array(own, np.float64), len(timetable)))
    if np.isnan(column).any():
        if not rules:
            raise InputError(f"{name} has no value to change by {change.text}. Give a number instead.")
    else:
        for t in (int(column.argmin()), int(column.argmax())):
            _require_allowed(varying, column[t], timetable.times[t] if change.is_relative else None)
        timetable = replace(timetable, columns={**timetable.columns, name: tuple(column.tolist())})
    twins = [_twin(rule, timetable, change) for rule in rules]
    for twin in twins:
        _require_allowed(varying, twin.value, None)
    return replace(case, calendar=(*case.calendar, *twins)), timetable


def _twin(rule: Rule, timetable: Timetable, change: Change) -> Rule:
    first, last = np.flatnonzero(rule.matches(timetable))[[0, -1]]
    value = float(change.applied_to(np.array([float(rule.value)]))[0])
    return replace(rule, value=value, from_=timetable.edge(first), until=timetable.edge(last + 1))


def _require_allowed(varying: Varying, value: float, time: datetime | None) -> None:
    if remedy := (varying.fault(value) if is_usable(value) else USABLE):
        when = f" at {time_label(time)}" if time else ""
        raise InputError(f"{varying.name} cannot be {value:g}{when}. {remedy}")
