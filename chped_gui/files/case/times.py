"""The times of a case file as text, and a timetable's periods as a few runs of equal steps."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from chped_gui.files.tables.hints import quoted
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import Timetable, time_label

WITHOUT_THE_DAY = "The plant is opened without its saved timetable and plan."

_EPOCH = datetime(1970, 1, 1)
_UTC_EPOCH = _EPOCH.replace(tzinfo=UTC)
_END_OF_DAY = re.compile(r"(?<=[ T])24:00")
_DOTTED = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})")
_SHORT_HOUR = re.compile(r" (\d:)")


class PeriodRun(NamedTuple):
    """Periods of one length that follow one another, on one clock."""

    start: datetime
    hours: float
    periods: int

    def times(self) -> Iterable[datetime]:
        zone, step = self.start.tzinfo, timedelta(hours=self.hours)
        if not isinstance(zone, ZoneInfo):
            return (self.start + k * step for k in range(self.periods))
        start = self.start.astimezone(UTC)
        return ((start + k * step).astimezone(zone) for k in range(self.periods))


def runs_of(timetable: Timetable) -> list[PeriodRun]:
    firsts, expected = [], None
    for index, (time, hours) in enumerate(zip(timetable.times, timetable.hours, strict=True)):
        instant = time - (_UTC_EPOCH if time.tzinfo else _EPOCH)
        if (instant, hours, time.tzinfo) != expected:
            firsts.append(index)
            step = timedelta(hours=hours)
        expected = instant + step, hours, time.tzinfo
    return [
        PeriodRun(timetable.times[first], timetable.hours[first], end - first)
        for first, end in zip(firsts, [*firsts[1:], len(timetable)], strict=False)
    ]


def time_text(time: datetime) -> str:
    return time.isoformat(" ") if time.microsecond else time_label(time)


def time_from_text(text: str) -> datetime:
    """ISO's form, or the dotted one in which a spreadsheet may save it again."""
    iso = _SHORT_HOUR.sub(r" 0\1", _DOTTED.sub(_iso_date, text.strip()))
    iso, ends_day = _END_OF_DAY.subn("00:00", iso)
    try:
        time = datetime.fromisoformat(iso) + timedelta(days=ends_day)
    except (ValueError, OverflowError):
        raise InputError(f"{quoted(text)} is not a time. Write it as 2026-01-16 08:00.") from None
    if not 1 < time.year < 9999:
        raise InputError(f"{quoted(text)} is out of range. Check its year.")
    return time


def _iso_date(dotted: re.Match[str]) -> str:
    return f"{dotted[3]}-{dotted[2]:0>2}-{dotted[1]:0>2}"


def zone_name(time: datetime) -> str | None:
    """None for a fixed offset, which the time's text holds."""
    return time.tzinfo.key if isinstance(time.tzinfo, ZoneInfo) else None


def zone_from_name(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        problem = f"there is no time zone named {quoted(name)}."
        raise InputError(f"{problem} Write one such as Europe/Berlin.") from None


def in_zone(time: datetime, zone: tzinfo) -> datetime:
    return time.astimezone(zone) if time.tzinfo else time.replace(tzinfo=zone)
