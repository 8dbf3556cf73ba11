"""Outages, tariffs and corrections: rules that set a value in the periods that they match."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.errors import USABLE, Fault, is_usable
from chped_gui.model.fields import choice, shape, text
from chped_gui.model.freezing import Freezing
from chped_gui.model.remembering import remembered
from chped_gui.model.timetable import Timetable, time_label

MAX_CURVE_POINTS = 1000

_THURSDAY = 4
"""The weekday of numpy's day 0."""
_EVERY_KIND_OF_DAY = 400
"""So many days in a row hold each weekday of each month."""


@dataclass(frozen=True, kw_only=True)
class Rule(Freezing):
    """Sets one value, such as a tariff or an outage, in the periods that match.

    A period matches if its start, on the plant's clock, meets all the conditions. In place of a `value` it
    may give a curve: `points` of another value, `of`.
    """

    noun: ClassVar[str] = "Calendar rule"
    set: str = text("Set", "The value to replace, such as Gas.price or Engine.available.", most=300)
    value: float | bool | None = shape(
        "Value", "What it is in those periods.", "value", None, optional_since=3
    )
    of: str | None = text(
        "Follows", "The value that its curve reads, such as temperature.", None, most=300, since=3
    )
    points: tuple[tuple[float, ...], ...] = shape(
        "Curve",
        "Pairs of what it follows and what it is: linear between them, level beyond.",
        "curve",
        (),
        since=3,
    )
    from_: datetime | None = shape("From", "The first time at which it applies.", "time", None)
    until: datetime | None = shape("Until", "The first time at which it no longer applies.", "time", None)
    months: tuple[float, ...] = shape("Months", "1 is January. Empty: all.", "vector", ())
    weekdays: tuple[float, ...] = shape("Weekdays", "1 is Monday. Empty: all.", "vector", ())
    hours: tuple[float, ...] = shape("Hours", "From and until; 22, 6 passes midnight.", "vector", ())
    instruction: str | None = choice(
        "Instruction",
        "The operator's instruction to a unit that this rule is part of. It changes no plan.",
        ("outage", "must_run", "fixed_output"),
        None,
        since=3,
    )

    @property
    def outcomes(self) -> tuple[float, ...]:
        """Its value, or those of its curve's points."""
        return tuple(point[-1] for point in self.points if point) if self.value is None else (self.value,)

    def curve_at(self, argument: Floats) -> Floats:
        arguments, values = zip(*self.points, strict=True)
        found: Floats = np.interp(argument, arguments, values)
        return found

    def _curve_faults(self) -> Iterator[Fault]:
        if self.of is None and not self.points:
            if self.value is None:
                yield "value", "it is empty.", "Enter it, or give a curve with of and points."
        elif self.value is not None:
            yield "value", "the rule has a curve too.", "Keep either value, or of and points."
        elif self.of is None:
            yield (
                "of",
                "it is empty, but points are given.",
                "Name what the curve follows, such as temperature.",
            )
        elif not 0 < len(self.points) <= MAX_CURVE_POINTS:
            problem = f"the curve has {len(self.points):,}."
            yield "points", problem, f"Give from 1 to {MAX_CURVE_POINTS:,}, such as [[-10, 2.4], [10, 3.7]]."
        elif not all(len(point) == 2 and all(map(is_usable, point)) for point in self.points):
            yield "points", "not every point is a pair of usable numbers.", USABLE
        elif falls := [
            k for k, (first, second) in enumerate(pairwise(self.points), 2) if second[0] <= first[0]
        ]:
            problem = f"point {falls[0]} is at no higher a {self.of} than point {falls[0] - 1}."
            yield "points", problem, f"List the points by rising {self.of}, each once."

    def faults(self) -> Iterator[Fault]:
        yield from self._curve_faults()
        for key, most in (("months", 12), ("weekdays", 7)):
            for value in getattr(self, key):
                if value not in range(1, most + 1):
                    yield key, f"{value:g} is not one of them.", f"Enter whole numbers from 1 to {most}."
        if self.hours:
            if len(self.hours) != 2 or not all(0 <= hour <= 24 for hour in self.hours):
                yield "hours", "it is not a pair of hours.", "Enter from and until, each from 0 to 24."
            elif self.hours[0] == self.hours[1] or tuple(self.hours) == (24, 0):
                yield "hours", "it matches no period.", "Let it end at another hour than it begins."
        if self.from_ and self.until:
            start, end = self.from_, self.until
            if None in (start.tzinfo, end.tzinfo):
                start, end = start.replace(tzinfo=None), end.replace(tzinfo=None)
            if start >= end:
                problem = f"{time_label(end)} is not after {time_label(start)}, so it matches no period."
                yield "until", problem, "Enter a later time."

    def doubts(self) -> Iterator[Fault]:
        if not (self.from_ and self.until and (self.months or self.weekdays or self.hours)):
            return
        start, end = (np.datetime64(time.replace(tzinfo=None), "s") for time in (self.from_, self.until))
        # If any moment meets the conditions, then `from` does, or a midnight, or the hour that they begin at.
        days = np.arange(_EVERY_KIND_OF_DAY) * 86_400 + start.astype("datetime64[D]").astype("datetime64[s]")
        moments = np.concatenate([[start], days, *(days + round(3600 * hour) for hour in self.hours[:1])])
        if not self._recurs(moments[(start <= moments) & (moments < end)]).any():
            problem = "no time before it meets the other conditions, so the rule matches no period."
            yield "until", problem, "Widen the dates, or clear the months, weekdays or hours."

    @property
    def reads_the_clock(self) -> bool:
        """Whether the periods that it matches depend on the time zone."""
        dates = [time for time in (self.from_, self.until) if time and time.tzinfo is None]
        return bool(dates or self.months or self.weekdays or self.hours)

    def matches(self, timetable: Timetable) -> Flags:
        found = np.zeros(len(timetable), np.bool_)
        if (periods := self.periods(timetable)) is not None:
            found[periods] = True
        return found

    @remembered
    def periods(self, timetable: Timetable) -> slice | Flags | None:
        """An index to those that it matches, if any. A plain span takes no longer in a year than in a day."""
        first = timetable.first_from(self.from_) if self.from_ else 0
        end = timetable.first_from(self.until) if self.until else len(timetable)
        if first is not None and end is not None and not (self.months or self.weekdays or self.hours):
            return slice(first, end) if first < end else None
        found = self._recurs(timetable.clock)
        if self.from_:
            found &= timetable.is_from(self.from_)
        if self.until:
            found &= ~timetable.is_from(self.until)
        found.flags.writeable = False
        return found if found.any() else None

    def _recurs(self, clock: NDArray[np.datetime64]) -> Flags:
        """Which of the times meet the months, weekdays and hours."""
        found = np.ones(clock.size, np.bool_)
        if self.months:
            found &= np.isin(clock.astype("datetime64[M]").astype(np.int64) % 12 + 1, self.months)
        if self.weekdays:
            found &= np.isin((clock.astype(np.int64) // 86_400 + _THURSDAY - 1) % 7 + 1, self.weekdays)
        if self.hours:
            seconds = clock.astype(np.int64) % 86_400
            start, end = (round(3600 * hour) for hour in self.hours)
            begun, running = seconds >= start, seconds < end
            found &= begun & running if start < end else begun | running
        return found
