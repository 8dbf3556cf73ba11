"""A case over a timetable, with every value that varies resolved to an array."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property, lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from chped_gui.equipment.base import Equipment
from chped_gui.formulation.accounts import Owner
from chped_gui.formulation.builder import Builder
from chped_gui.formulation.inputs import Inputs
from chped_gui.formulation.ledger import Ledger
from chped_gui.formulation.linear_model import LinearModel
from chped_gui.formulation.structure import Variable
from chped_gui.model.arrays import Floats
from chped_gui.model.calendar import Rule
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.model.geometry import Interval
from chped_gui.model.remembering import remembering_the_last
from chped_gui.model.timetable import Timetable, require_valid_timetable, time_label
from chped_gui.model.words import amount_text, counted
from chped_gui.plant.case import Case, Item
from chped_gui.plant.idle_reserves import idle_reserve_warnings
from chped_gui.plant.varying import Names, names_in, overrides, varying_fields

_MOST_RULES_NAMED = 3
_HOTTEST_C = 60
_JUST_OVER = timedelta(days=2)

_VaryingField = tuple[str, str, str, float | None]
"""Its key, its usual name, the long one that tells two items of one name apart, and the case's value."""
_GAP_H = 1 / 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """`values` are those that a column or a calendar rule sets, by name."""

    case: Case
    timetable: Timetable
    values: Mapping[str, Floats]
    is_whole: bool = True
    """False for the beginning of a plan, at whose end no final level or quota is due."""

    @classmethod
    def of(cls, case: Case, timetable: Timetable) -> "Problem":
        """For a valid case. Raises InputError for a timetable that does not suit it."""
        names = names_in(case)
        _require_suitable(names, require_valid_timetable(timetable, names.may_be_blank))
        timetable = timetable.on_clock(case.zone)
        problem = cls(case=case, timetable=timetable, values=overrides(case, timetable, strict=True))
        for item, p in problem.parts:
            if refusal := item.record.refusal(p):
                raise InputError(refusal)
        return problem

    @classmethod
    def of_any_hour(cls, case: Case) -> "Problem":
        """With the case's own values, which need not be enough for a plan: it shows what one would hold."""
        return cls(
            case=replace(case, calendar=()), timetable=Timetable((datetime(2001, 1, 1),), (1.0,)), values={}
        )

    def __len__(self) -> int:
        return len(self.timetable)

    def beginning(self, end: int) -> "Problem":
        values = {name: array[:end] for name, array in self.values.items()}
        timetable = self.timetable.part(0, end)
        return replace(self, timetable=timetable, values=values, is_whole=False)

    @cached_property
    def parts(self) -> list[tuple[Item, Inputs]]:
        """Each piece of equipment with its inputs, in the order in which they write."""
        hours, count = self.timetable.lengths, len(self)
        end = self.timetable.edge(count).replace(tzinfo=None, microsecond=0)
        common = Inputs(
            values={},
            hours=hours,
            elapsed_h=np.cumsum(hours) - hours,
            clock=np.append(self.timetable.clock, np.datetime64(end, "s")),
            ends_plan=(np.arange(count) == count - 1) & self.is_whole,
            watched=frozenset(),
        )
        parts = [(item, replace(common, values=self._values_of(own))) for item, own in _equipment(self.case)]
        watched = frozenset(account for item, p in parts for account in item.record.watches(p))
        calls = tuple(call for item, p in parts for call in item.record.calls(p))
        if not (watched or calls):
            return parts
        return [(item, replace(p, watched=watched, calls=calls)) for item, p in parts]

    def _values_of(self, fields: list[_VaryingField]) -> dict[str, Floats]:
        values, given, count = {}, self.values, len(self)
        for key, usual, long, own in fields:
            column = given.get(long if long in given else usual)
            values[key] = _constant(own, count) if column is None else column
        return values

    def column(self, name: str) -> Floats:
        """A value such as `price` or `Gas.price` in every period, whether or not anything sets it."""
        if name in self.values:
            return self.values[name]
        varying = names_in(self.case)[name]
        return self.values.get(varying.name, np.full(len(self), varying.value, np.float64))

    def model(self, bounds: Mapping[Variable, Interval] | None = None) -> LinearModel:
        builder = Builder(self.case.network_names, self.timetable.lengths, bounds or {})
        for item, p in self.parts:
            builder.owner = owner_of(item)
            item.record.formulate(builder, p)
        return builder.model()

    def warnings(self) -> Iterator[str]:
        """What the operator may not have meant, and that changes the plan."""
        yield from self.timetable.warnings
        for item, p in self.parts:
            yield from item.record.warnings(p)
        yield from idle_reserve_warnings(self.case, self.parts)
        if "temperature" in self.case.weather_in_use and (self.column("temperature") > _HOTTEST_C).any():
            yield (
                f"The temperature reaches {amount_text(float(np.nanmax(self.column('temperature'))))}, "
                "which is no outdoor temperature in °C. Give it in °C, or name its unit in the header."
            )
        by_the_clock = [rule for rule in self.case.calendar if rule.reads_the_clock]
        times = self.timetable.times
        if by_the_clock and not self.case.timezone and all(map(_is_in_utc, times)):
            yield (
                f"The series is in UTC and the plant has no timezone, so the calendar's hours and dates "
                f"({by_the_clock[0].set}) are taken as UTC. Give the plant a timezone, such as Europe/Berlin."
            )

    def misses(self, book: Ledger) -> Iterator[str]:
        """What a plan does not deliver of the power and the reserves that were sold."""
        for item, p in self.parts:
            book.owner = owner_of(item)
            yield from item.record.misses(book, p)

    def remarks(self) -> Iterator[str]:
        """What the operator may like to know of the inputs."""
        for item, p in self.parts:
            yield from item.record.remarks(p)
        yield from _gaps(self.timetable)
        idle = [
            f"{number} ({rule.set})"
            for number, rule in enumerate(self.case.calendar, 1)
            if rule.periods(self.timetable) is None and not _is_just_over(rule, self.timetable.times[0])
        ]
        if idle:
            more = f" and {len(idle) - _MOST_RULES_NAMED:,} more" if len(idle) > _MOST_RULES_NAMED else ""
            subject = (
                f"rules {', '.join(idle[:_MOST_RULES_NAMED])}{more} match"
                if idle[1:]
                else f"rule {idle[0]} matches"
            )
            yield (
                f"Calendar {subject} no period of this plan. If that is not meant, check from, until, "
                "months, weekdays and hours."
            )


def _is_in_utc(time: datetime) -> bool:
    """Not so for London in winter, whose zone is known."""
    return time.utcoffset() == timedelta(0) and (
        time.tzname() == "UTC" or not isinstance(time.tzinfo, ZoneInfo)
    )


def _is_just_over(rule: Rule, start: datetime) -> bool:
    """Such as the part of an instruction that a replan has left behind."""
    if rule.until is None:
        return False
    return abs(start.replace(tzinfo=None) - rule.until.replace(tzinfo=None)) <= _JUST_OVER and (
        rule.from_ is None or rule.from_.replace(tzinfo=None) < start.replace(tzinfo=None)
    )


def _gaps(timetable: Timetable) -> Iterator[str]:
    is_aware, gaps = timetable.times[0].tzinfo is not None, {}
    starts = [time.timestamp() for time in timetable.times] if is_aware else timetable.clock.astype(np.int64)
    missing_h = np.diff(starts) / 3600 - timetable.lengths[:-1]
    for t in np.flatnonzero(missing_h > _GAP_H).tolist():
        second, missing = timetable.times[t + 1], float(missing_h[t])
        # Times without an offset skip an hour on the Sunday night on which the clocks go forward.
        is_spring = not is_aware and abs(missing - 1) < _GAP_H and second.isoweekday() == 7
        if not (is_spring and second.hour <= 4 and second.month in (3, 4, 9, 10)):
            gaps[t + 1] = missing
    if gaps:
        yield (
            f"The series has {counted(len(gaps), 'gap')}, of {amount_text(sum(gaps.values()))} h in all, "
            f"the first before {time_label(timetable.times[min(gaps)])}. That time is not planned or costed: "
            "levels, ramps and minimum times pass straight from one period to the next."
        )


@remembering_the_last
def _equipment(case: Case) -> list[tuple[Item, list[_VaryingField]]]:
    items = [item for item in case.items() if isinstance(item.record, Equipment)]
    items.sort(key=lambda item: item.record.stage)
    return [(item, [_varying_field(item, info) for info in varying_fields(item.record)]) for item in items]


def _varying_field(item: Item, info: FieldInfo) -> _VaryingField:
    forms = item.forms(info)
    return info.key, forms[0], forms[-1], getattr(item.record, info.key)


@lru_cache(maxsize=1024)
def _constant(value: float | None, count: int) -> Floats:
    """It takes no memory, and cannot be written to."""
    return np.broadcast_to(np.array(value, np.float64) + 0.0, count)


def owner_of(item: Item) -> Owner:
    return Owner(item.section, item.name)


def _require_suitable(names: Names, timetable: Timetable) -> None:
    for name, column in timetable.columns.items():
        if fault := names.fault(name):
            raise InputError(f"The series has a column that cannot be used: {' '.join(fault)}")
        varying = names[name]
        given = [value for value in column if not math.isnan(value)] if varying.info.may_be_blank else column
        for value in set(given) if varying.info.kind == "flag" or not given else (min(given), max(given)):
            if remedy := varying.fault(value):
                time = time_label(timetable.times[column.index(value)])
                raise InputError(f"In the series, {name} is {value:g} at {time}. {remedy}")
