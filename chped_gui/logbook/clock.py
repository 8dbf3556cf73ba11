"""The plant's clock. The logbook counts in UTC seconds; a plant without a zone counts its own time as UTC."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cached_property

import numpy as np

from chped_gui.model.timeseries import Instants, TimeSeries, instant
from chped_gui.model.timetable import Timetable
from chped_gui.model.zones import find_zone

HOUR, DAY = 3600, 86_400


@dataclass(frozen=True)
class Clock:
    """A time zone, or None where nothing tells it."""

    zone: tzinfo | None = None

    @classmethod
    def named(cls, name: str) -> "Clock":
        """From its `name`."""
        if name.startswith(("+", "-")):
            return cls(time.fromisoformat(f"00:00{name}").tzinfo)
        return cls(find_zone(name) if name else None)

    @cached_property
    def name(self) -> str:
        """Such as Europe/Berlin, +01:00 or UTC; empty without a zone."""
        if self.zone is None:
            return ""
        offset = time(tzinfo=self.zone).isoformat()[8:]
        return getattr(self.zone, "key", None) or ("UTC" if offset == "+00:00" else offset)

    @cached_property
    def is_local(self) -> bool:
        """Whether it can be a plant's own. UTC is what services deliver in, wherever the plant is."""
        return self.name not in ("", "UTC", "Etc/UTC")

    def local(self, moment: datetime) -> datetime:
        """On this clock. A time without a zone is on it already."""
        if moment.tzinfo and self.zone:
            return moment.astimezone(self.zone)
        return moment.replace(tzinfo=self.zone)

    def seconds(self, moment: datetime | date) -> int:
        """Of a time, or of a day's start."""
        return instant(
            self.local(moment if isinstance(moment, datetime) else datetime.combine(moment, time()))
        )

    def time(self, seconds: int) -> datetime:
        return datetime.fromtimestamp(seconds, self.zone or UTC).replace(tzinfo=self.zone)

    def label(self, seconds: int) -> str:
        return f"{self.time(seconds):%Y-%m-%d %H:%M}"

    def day(self, day: date) -> tuple[int, int]:
        """Its start and its end."""
        return self.seconds(day), self.seconds(day + timedelta(days=1))

    def timetable(self, starts: Instants, ends: Instants) -> Timetable:
        return Timetable(tuple(map(self.time, starts.tolist())), tuple(((ends - starts) / HOUR).tolist()))

    def from_wall(self, seconds: int) -> int:
        """A time that was counted as UTC for want of a zone, read on this clock."""
        return self.seconds(Clock().time(seconds))

    def placed(self, series: TimeSeries) -> TimeSeries:
        """Values that were counted as UTC for want of a zone, on this clock, less spring's lost hour."""
        hours, which = np.unique(series.starts // HOUR * HOUR, return_inverse=True)
        shifts = (np.array([self.from_wall(hour) for hour in hours.tolist()]) - hours)[which]
        starts, ends = series.starts + shifts, series.ends + shifts
        following = np.append(np.minimum.accumulate(starts[:0:-1])[::-1], ends[-1])
        return TimeSeries(starts, np.minimum(ends, following), series.values)[starts < following]
