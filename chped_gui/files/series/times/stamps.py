"""One cell as a date, a time of day or an interval, before the order of day and month is known."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from chped_gui.files.series.times.months import worded_date
from chped_gui.files.series.times.zones import fixed_offset
from chped_gui.files.tables.cells import DAY_ZERO, Cell
from chped_gui.files.tables.summaries import may_be_summary

HOUR_SECONDS, DAY_SECONDS = 3600, 86_400
YEARS = range(1900, 2200)
_LONGEST_CELL = 120


class Day(NamedTuple):
    """A written date in each order that it can be read in. An unmistakable one is the same in all."""

    day_first: date | None
    month_first: date | None
    year_first: date | None
    separator: str = ""


class Moment(NamedTuple):
    """A day, a time of day, or both."""

    day: Day | None
    seconds: int | None
    """Since midnight; 24:00 is a whole day."""
    offset: tzinfo | None = None


class Stamp(NamedTuple):
    """What one cell says: a moment, or an interval."""

    start: Moment
    end: Moment | None = None


_NUMERIC = r"\d{1,4} ?[-./] ?\d\d? ?[-./] ?\d{1,4}\.?"
_NUMERIC_DAY = re.compile(r"(?:[^\W\d]{2,10}[.,]{0,2} )?(\d{1,4}) ?([-./]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_REST = (
    r"(?: ?(?P<half>[ap])\.?m\.?| ?uhr| ?h)?(?: ?\(?(?P<zone>[a-z]{1,4}|(?:utc|gmt)?[+\-−][\d:]{1,5})\)?)?"
)
_MINUTES = r"(?P<minute>[0-5]\d)(?:[:.](?P<second>[0-5]\d(?:[.,]\d{1,9})?))?"
_MOMENTS = [
    re.compile(pattern + _REST, re.IGNORECASE)
    for pattern in (
        rf"(?:(?P<day>.+?),?[ T_])??(?P<hour>\d\d?):{_MINUTES}",
        rf"(?P<day>{_NUMERIC}),?[ T_](?:klo?\.? ?)?(?P<hour>\d\d?)(?:[.h]?{_MINUTES})?",
        rf"(?P<day>\d{{8}})[ T_:]?(?P<hour>\d\d){_MINUTES.replace('[:.]', '')}",
    )
]
# Other ways to write a time of day. Without its mark, `13.30` would be a number and `13h` a duration.
_CLOCK_SPELLINGS = [
    (re.compile(pattern, re.IGNORECASE), plain)
    for pattern, plain in (
        (r"([+-]\d\d:\d\d|Z)\[[\w/+-]+\]$", r"\1"),  # A zone's name after its offset.
        (r"^(?:[a-z]{2,8}_){1,2}(\d\d)_(\d\d)$", r"\1-\2"),  # A reserve's block, as in POS_00_04.
        (r" ?[~～〜] ?", " - "),
        (
            r"^[a-z]{3} ([a-z]{3}) (\d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$",
            r"\2 \1 \4 \3",
        ),  # C's and Java's.
        (r"^(\d\d[a-z]{3}\d{4}):", r"\1 "),  # SAS's.
        (r"^(\d\d?) ?h ?[-–] ?(\d\d?) ?h$", r"\1-\2"),
        (rf"^(\d\d?:\d\d(?::\d\d)?),? ({_NUMERIC})$", r"\2 \1"),
        (r"(?<![^\W\d])klo?\.? ?(\d\d?)[.:](\d\d)", r"\1:\2"),
        (r"(?<![\d:.])(\d\d?)(?: ?h ?|[時时시] ?)(\d\d)[分분]?(?!\d)", r"\1:\2"),
        (r"(?<![\d:.])(\d\d?)\.(\d\d) ?uhr", r"\1:\2"),
        (r"(?<=[日일]) ?(\d\d?)[時时시]$", r" \1:00"),
        (r"(?<![\d:.])(\d\d?) ?([ap]\.?m\.?|uhr)(?!\w)", r"\1:00 \2"),
    )
]
_BETWEEN = re.compile(r" (?:-|to|bis|til) | ?[–—] ?|(?<=[\dZ])/(?=\d{4}-)|(?<=:\d\d)-(?=\d\d?[./]\d\d?[./])")
_HOUR_RANGE = re.compile(r"(?:(.+?) )??(?:klo?\.? ?)?(\d\d?) ?[-–] ?(\d\d?)", re.IGNORECASE)
_ISO = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d[-./]\d\d[-./]\d{4})[ T]\d\d:\d\d(?::\d\d)?(?:Z|\+\d\d:\d\d)?", re.ASCII
)
_RUNNING_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
"""A time of day, which may run on past 24:00."""
_TIGHT_RANGE = re.compile(r"(.* )?(\d\d?):(\d\d)-(\d\d?):(\d\d)")


def certain_day(day: date) -> Day:
    return Day(day, day, day)


def stamps_in(cells: Sequence[Cell]) -> list[Stamp | None]:
    """A column's cells, None where one is no date or time."""
    texts = [cell for cell in cells if isinstance(cell, str) and len(cell) <= _LONGEST_CELL]
    tight = [match for text in texts[:100] if (match := _TIGHT_RANGE.fullmatch(text))]
    # "… 04:00-05:00" alone could be New York's offset; in a column of intervals every cell is that short.
    ranges = bool(tight) and all(0 < _minutes_spanned(match) <= 60 for match in tight[:3])
    return [_stamp(cell, ranges) for cell in cells]


def stamp_of_number(number: float, day_zero: date = DAY_ZERO) -> Stamp | None:
    """A time kept as a number: a spreadsheet's days, 2026011213(00), or (milli)seconds since 1970."""
    if 30_000 < number < 70_000:
        return _stamp(datetime.combine(day_zero, time()) + timedelta(minutes=round(number * 24 * 60)), False)
    if number % 1:
        return None
    digits = f"{number:.0f}"
    if stamp := _stamp(digits + ("00" if len(digits) == 10 and digits.startswith("20") else ""), False):
        return stamp
    seconds = number / 1000 if number >= 1e12 else number
    return _stamp(datetime.fromtimestamp(seconds, UTC), False) if 1e9 <= seconds < 4e9 else None


def _minutes_spanned(match: re.Match[str]) -> int:
    from_hour, from_minute, to_hour, to_minute = map(int, match.groups()[1:])
    return ((to_hour - from_hour) * 60 + to_minute - from_minute) % (24 * 60)


def _stamp(cell: Cell, ranges: bool) -> Stamp | None:
    if isinstance(cell, datetime):
        if cell.year not in YEARS:
            return None
        days, seconds = divmod(_seconds_of(cell.time()), DAY_SECONDS)
        return Stamp(Moment(certain_day(cell.date() + timedelta(days)), seconds, cell.tzinfo))
    if isinstance(cell, date):
        return Stamp(Moment(certain_day(cell), None)) if cell.year in YEARS else None
    if isinstance(cell, time):
        return Stamp(Moment(None, _seconds_of(cell)))
    if not isinstance(cell, str) or len(cell) > _LONGEST_CELL:
        return None
    if _ISO.fullmatch(cell) and (stamp := _iso_stamp(cell)):
        return stamp
    if running := _RUNNING_CLOCK.fullmatch(cell):
        hours, minutes, seconds = (int(part or 0) for part in running.groups())
        return Stamp(Moment(None, hours * HOUR_SECONDS + minutes * 60 + seconds))
    text = " ".join(cell.split()).lstrip("'")
    found = _written_stamp(text, ranges)
    if found is None:
        for pattern, plain in _CLOCK_SPELLINGS:
            text = pattern.sub(plain, text)
    return found or (_written_stamp(text, ranges) if text != cell else None)


def _iso_stamp(text: str) -> Stamp | None:
    """The commonest form, by a quick way."""
    day, clock = _day(text[:10]), _iso_clock(text[11:])
    return Stamp(Moment(day, *clock)) if day and clock else None


@lru_cache(maxsize=4096)
def _iso_clock(text: str) -> tuple[int | None, tzinfo | None] | None:
    moment = _moment(text)
    return moment[1:] if moment and moment.day is None else None


def _written_stamp(text: str, ranges: bool) -> Stamp | None:
    if (tight := _TIGHT_RANGE.fullmatch(text)) and (ranges or not tight[1]):
        text = " - ".join(text.rsplit("-", 1))
    if start := _moment(text):
        return Stamp(start)
    if (
        len(parts := _BETWEEN.split(text)) == 2
        and (start := _moment(parts[0]))
        and (end := _moment(parts[1]))
    ):
        return Stamp(start, end)
    if (match := _HOUR_RANGE.fullmatch(text)) and max(int(match[2]), int(match[3])) <= 24:
        day = _day(match[1]) if match[1] else None
        if day or not match[1]:
            return Stamp(Moment(day, int(match[2]) * 3600), Moment(None, int(match[3]) * 3600))
    return None


def _seconds_of(clock: time) -> int:
    # A spreadsheet keeps times as fractions of a day, so 01:00 can come back as 00:59:59.997.
    return round(clock.hour * 3600 + clock.minute * 60 + clock.second + clock.microsecond / 1e6)


def _moment(text: str) -> Moment | None:
    for pattern in _MOMENTS:
        if (match := pattern.fullmatch(text)) and (moment := _matched_moment(match)):
            return moment
    day = _day(text)
    return Moment(day, None) if day else None


def _matched_moment(match: re.Match[str]) -> Moment | None:
    hour = int(match["hour"])
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    seconds = hour * 3600 + int(match["minute"] or 0) * 60
    seconds += round(float((match["second"] or "0").replace(",", ".")))
    day = _day(match["day"]) if match["day"] else None
    offset = fixed_offset(match["zone"]) if match["zone"] else None
    if seconds > DAY_SECONDS or (match["day"] and not day) or (match["zone"] and not offset):
        return None
    if offset and match["minute"] is None and match["zone"][0] == "-":
        return None  # "2026-01-12 11-12" is an interval.
    return Moment(day, seconds, offset)


@lru_cache(maxsize=4096)
def _day(text: str) -> Day | None:
    text = re.sub(r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일]$", r"\1-\2-\3", text)
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if text[:1].isalpha() and may_be_summary(text):
        return None  # The word before a date is taken for its weekday, but not in `Total 14.01.2026`.
    match = _NUMERIC_DAY.fullmatch(text)
    if match is None:
        day = worded_date(text)
        return certain_day(day) if day and day.year in YEARS else None
    first, separator, middle, last = match.groups()
    if len(first) == 4:
        day = _date(first, middle, last)
        return certain_day(day) if day else None
    usual = _date(last, middle, first), _date(last, first, middle)
    year_first = _date(first, middle, last) if len(last) == 2 else None
    if not any((*usual, year_first)):
        return None
    return Day(*usual, year_first, separator)


def _date(year: str, month: str, day: str) -> date | None:
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 70 else 1900)
    try:
        return date(number, int(month), int(day)) if number in YEARS else None
    except ValueError:
        return None
