"""The periods to plan, and the values that change from one to the next."""

import math
from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cached_property
from typing import cast

import numpy as np
from numpy.typing import NDArray

from chped_gui.model.arrays import Flags, Floats
from chped_gui.model.errors import MAX_MAGNITUDE, InputError

MAX_PERIODS = 200_000
ROUNDING_H = 1e-9
"""Three periods of 20 minutes make an hour, although their sum in floating point may not."""

_SHORTEST_H = 1e-4
_SLACK_H = 1 / 60
_EPOCH = datetime(1970, 1, 1).toordinal()


@dataclass(frozen=True, repr=False)
class Timetable:
    """The periods to plan, and the values that change from one to the next.

    Each of `times` starts a period of `hours` length. They are all aware or all naive.

    A column such as `heat_demand` or `Gas.price` replaces the case's value in each period; a flag is 1 or 0.
    NaN or None is a blank, which values such as `market.sold_mw` allow.
    """

    times: tuple[datetime, ...]
    hours: tuple[float, ...]
    columns: Mapping[str, tuple[float, ...]] = field(default_factory=dict, hash=False)
    origin: str = ""
    """The files that it was read from and the choices about them, as JSON text."""
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """What was picked, converted, skipped or assumed in reading it. Only the warnings are saved."""
    warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)
    """Those of the notes that put it in doubt. A plan of it has them too."""

    def __post_init__(self) -> None:
        """A program may give lists or arrays, times as ISO text, and one length for all periods."""
        object.__setattr__(self, "times", _times(self.times))
        hours = self.hours if isinstance(self.hours, Iterable) else [self.hours] * len(self)
        object.__setattr__(self, "hours", _floats("hours", hours))
        if not hasattr(self.columns, "items"):
            raise InputError("Timetable, columns: give a dictionary such as {'price': [20, 100]}.")
        columns = {name: _floats(name, values) for name, values in self.columns.items()}
        object.__setattr__(self, "columns", columns)

    def __len__(self) -> int:
        return len(self.times)

    def __repr__(self) -> str:
        start = f" from {time_label(self.times[0])}" if self.times else ""
        names = ", ".join(map(str, self.columns)) or "no columns"
        return f"<Timetable of {len(self):,} periods{start}: {names}>"

    def part(self, first: int, end: int) -> "Timetable":
        columns = {name: values[first:end] for name, values in self.columns.items()}
        return replace(self, times=self.times[first:end], hours=self.hours[first:end], columns=columns)

    def on_clock(self, zone: tzinfo | None) -> "Timetable":
        """The same periods with their times in this zone. Times without a zone are on it already."""
        if zone is None or not self.times or self.times[0].tzinfo is None:
            return self
        if zone not in self._on_clocks:
            times = tuple(time.astimezone(zone) for time in self.times)
            is_same = all(
                new.utcoffset() == old.utcoffset() for new, old in zip(times, self.times, strict=True)
            )
            self._on_clocks[zone] = None if is_same else replace(self, times=times)
        return self._on_clocks[zone] or self

    @cached_property
    def _on_clocks(self) -> dict[tzinfo, "Timetable | None"]:
        return {}

    def edge(self, index: int) -> datetime:
        """The start of a period or, one past the last, that period's end."""
        if index < len(self):
            return self.times[index]
        last, length = self.times[-1], timedelta(hours=self.hours[-1])
        return (
            last + length if last.tzinfo is None else (last.astimezone(UTC) + length).astimezone(last.tzinfo)
        )

    def first_from(self, time: datetime) -> int | None:
        """How many periods start before it. None if it is a time on the clock, and the clock ever goes back.

        A time with an offset is an instant, which tells the repeated hour of autumn from its twin.
        """
        if time.tzinfo is None:
            return None if self._rising is None else bisect_left(self._rising, time)
        if self.times and self.times[0].tzinfo is not None:
            return bisect_left(self._instants, time.timestamp())
        return self.first_from(time.replace(tzinfo=None))

    def is_from(self, time: datetime) -> Flags:
        if (first := self.first_from(time)) is None:
            return self.clock >= np.datetime64(time.replace(tzinfo=None))
        return np.arange(len(self)) >= first

    @cached_property
    def _instants(self) -> list[float]:
        return [time.timestamp() for time in self.times]

    @cached_property
    def _rising(self) -> list[datetime] | None:
        """The clock, unless it goes back."""
        return None if (self.clock[1:] < self.clock[:-1]).any() else self.clock.tolist()

    @cached_property
    def clock(self) -> NDArray[np.datetime64]:
        """Each period's start on the plan's own clock."""
        seconds = [
            (time.toordinal() - _EPOCH) * 86_400 + time.hour * 3600 + time.minute * 60 + time.second
            for time in self.times
        ]
        return np.array(seconds, np.int64).astype("datetime64[s]")

    @cached_property
    def lengths(self) -> Floats:
        return np.array(self.hours, np.float64)

    def copy_of(self, name: str) -> Floats:
        """A column, as an array that may be changed."""
        return self._arrays[name].copy()

    @cached_property
    def _arrays(self) -> dict[str, Floats]:
        return {name: np.array(column, np.float64) for name, column in self.columns.items()}


def _times(given: Iterable[object]) -> tuple[datetime, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError("Timetable, times: give a list of each period's start.")
    times = tuple(given)
    if set(map(type, times)) <= {datetime}:
        return cast("tuple[datetime, ...]", times)
    try:
        return tuple(datetime.fromisoformat(str(time)) for time in times)
    except ValueError as error:
        raise InputError(f"Timetable, times: {error}. Give times such as '2026-01-12 08:00'.") from None


def _floats(name: str, values: Iterable[float]) -> tuple[float, ...]:
    """Each blank is the one object `math.nan`, so that equal columns compare equal."""
    try:
        is_plain = isinstance(values, tuple) and set(map(type, values)) <= {float}
        if is_plain and not math.isnan(sum(values)):
            return cast("tuple[float, ...]", values)
        numbers = (math.nan if value is None else float(value) for value in values)
        return tuple(math.nan if math.isnan(number) else number for number in numbers)
    except (TypeError, ValueError) as error:
        raise InputError(f"Timetable, {name}: {error}. Give a number for each period.") from None


def time_label(time: datetime) -> str:
    """A period's start as messages and tables show it. The offset tells a repeated hour from its twin."""
    return time.isoformat(" ", "seconds" if time.second else "minutes")


def require_valid_timetable(timetable: Timetable, may_be_blank: Container[str] = ()) -> Timetable:
    """Return the timetable, or raise InputError naming the first period that cannot be planned."""
    count = len(timetable)
    if not 0 < count <= MAX_PERIODS:
        raise InputError(f"The series has {count:,} periods. Choose from 1 to {MAX_PERIODS:,}.")
    columns = [("length in hours", timetable.hours, _SHORTEST_H)]
    for name, column in timetable.columns.items():
        if name in may_be_blank:
            column = tuple(0.0 if math.isnan(value) else value for value in column)
        columns.append((name if "." in name else name.replace("_", " "), column, -MAX_MAGNITUDE))
    for label, column, lowest in columns:
        if len(column) != count:
            raise InputError(
                f"The series gives the {label} {len(column):,} times for {count:,} periods. "
                "Give one value for each period."
            )
        values = np.array(column, np.float64)
        for t in np.flatnonzero(~((lowest <= values) & (values <= MAX_MAGNITUDE)))[:1]:
            raise InputError(
                f"The {label} at {time_label(timetable.times[t])} is {values[t]:g}. "
                f"Enter a number from {lowest:g} to {MAX_MAGNITUDE:g}."
            )
    _require_in_turn(timetable)
    return timetable


def _require_in_turn(timetable: Timetable) -> None:
    """Periods that overlap would be paid for twice. Times without an offset may repeat an hour."""
    apart_h = np.diff(timetable.clock) / np.timedelta64(1, "h")
    for t in np.flatnonzero(apart_h < timetable.lengths[:-1] - _SLACK_H):
        (first, second), hours = timetable.times[t : t + 2], timetable.hours[t]
        if first.tzinfo and second.tzinfo:
            if (second.timestamp() - first.timestamp()) / 3600 >= hours - _SLACK_H:
                continue
        elif abs(apart_h[t] + 1 - hours) <= _SLACK_H:
            continue
        raise InputError(
            f"The series has {time_label(second)} after a period of {hours:g} h from {time_label(first)}. "
            "Give the periods in order, each no longer than the time until the next."
        )
