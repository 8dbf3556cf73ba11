"""Time zones: by name, as a header states them, and at the hours that daylight saving skips or repeats."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.files.tables.hints import quoted
from chped_gui.model.zones import find_zone, nearest_zone
from chped_gui.model.zones import zone_names as zone_names

COMMON_ZONES = (
    "Europe/Berlin",
    "Europe/Helsinki",
    "Europe/London",
    "America/New_York",
    "America/Chicago",
    "America/Los_Angeles",
    "Australia/Sydney",
)

# Beside one time an abbreviation is a fixed offset. CST is left out: it is also China's and Cuba's.
_HOURS_AHEAD = {
    **dict.fromkeys(("Z", "UTC", "GMT", "WET"), 0),
    **dict.fromkeys(("CET", "MEZ", "WEST", "BST"), 1),
    **dict.fromkeys(("CEST", "MESZ", "EET"), 2),
    **{"EEST": 3, "EDT": -4, "EST": -5, "CDT": -5, "MDT": -6, "MST": -7, "PDT": -7, "PST": -8},
}
# Over a whole column it names the region's clock, summer time included, as exchanges use the word.
_CLOCKS = {
    "Europe/Brussels": ("CET", "CEST", "MEZ", "MESZ"),
    "Europe/Helsinki": ("EET", "EEST"),
    "Europe/Lisbon": ("WET", "WEST"),
    "Europe/London": ("BST",),
    "America/New_York": ("EDT", "EPT"),
    "America/Chicago": ("CDT", "CPT"),
    "America/Los_Angeles": ("PDT", "PPT"),
}
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+\-−])(\d\d?)(?::?([0-5]\d))?", re.ASCII | re.IGNORECASE)
_HEADER_OFFSET = re.compile(r"(?:UTC|GMT) ?[+\-−]\d\d?(?::?[0-5]\d)?", re.ASCII | re.IGNORECASE)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")


def fixed_offset(text: str) -> timezone | None:
    """The offset that `+01:00`, `UTC+1` or `CEST` stands for."""
    if text.upper() in _HOURS_AHEAD:
        return timezone(timedelta(hours=_HOURS_AHEAD[text.upper()]))
    match = _OFFSET.fullmatch(text)
    if match is None or int(match[2]) > 14:
        return None
    offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(offset if match[1] == "+" else -offset)


def offset_text(seconds: int) -> str:
    """As `UTC+01:00`."""
    hours, minutes = divmod(abs(seconds) // 60, 60)
    return f"UTC{'-' if seconds < 0 else '+'}{hours:02}:{minutes:02}" if seconds else "UTC"


def is_zone(text: str) -> bool:
    """Whether it can be nothing else, unlike `WEST`, which is also a market's area."""
    if "/" in text:
        return find_zone(text) is not None
    return (
        len(text) > 2
        and text not in ("WEST", "WET")
        and bool(text in _HOURS_AHEAD or _HEADER_OFFSET.fullmatch(text))
    )


def zone_named(name: str) -> tzinfo:
    """The zone that a user typed, in any letter case."""
    if zone := find_zone(name) or fixed_offset(name.strip()):
        return zone
    raise ChoiceNeededError(
        "timezone",
        f"There is no time zone named {quoted(name)}.",
        "Give a zone's name or an offset",
        (nearest_zone(name), "UTC", "UTC+1"),
        closed=False,
    )


def zone_stated(header: str) -> tzinfo | None:
    """The zone in a header such as `HourUTC`, `MTU (CET/CEST)` or `Time [Europe/Oslo]`."""
    for name in re.findall(r"[A-Za-z]{3,12}(?:/[A-Za-z_\-]{1,20}){1,2}", header):
        if zone := find_zone(name):
            return zone
    if match := _HEADER_OFFSET.search(header):
        return fixed_offset(match[0])
    words = set(_WORD.findall(header))
    upper = {word.upper() for word in words}
    for name, abbreviations in _CLOCKS.items():
        if (words | (upper - {"WEST", "WET"})).intersection(abbreviations):
            return ZoneInfo(name)
    if upper & {"UTC", "GMT"}:
        return UTC
    return next((fixed_offset(word) for word in ("EST", "MST", "PST") if word in words), None)


def clock_change(wall: datetime, zone: tzinfo) -> int:
    """Seconds by which the clock jumps over this time: above 0 if it is skipped, below 0 if repeated."""
    before, after = zone.utcoffset(wall), zone.utcoffset(wall.replace(fold=1))
    return 0 if before is None or after is None else int((after - before).total_seconds())


def zones_changing_at(wall: datetime, *, skipped: bool) -> list[str]:
    """The common zones in which daylight saving explains why this time is absent, or there twice."""
    sign = 1 if skipped else -1
    return [name for name in COMMON_ZONES if sign * clock_change(wall, ZoneInfo(name)) > 0]


def zones_skipping_on(day: date) -> list[str]:
    """The common zones in which that day has 23 hours."""
    hours = (datetime(day.year, day.month, day.day, hour) for hour in range(4))
    return sorted(
        {name for wall in hours for name in zones_changing_at(wall, skipped=True)}, key=COMMON_ZONES.index
    )


def zone_with(offsets: Mapping[int, int]) -> tzinfo:
    """A common zone that has these offsets at these instants, all in seconds; else the last offset."""
    last = timezone(timedelta(seconds=offsets[max(offsets)]))
    for zone in map(ZoneInfo, COMMON_ZONES if any(offsets.values()) else ()):
        if all(
            datetime.fromtimestamp(max(instant, 0), zone).utcoffset() == timedelta(seconds=offset)
            for instant, offset in offsets.items()
        ):
            return zone
    return last
