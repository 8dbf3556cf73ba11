"""Each row's start as its file's clock shows it, from stamps, numbered hours or the order of the rows."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from itertools import pairwise
from typing import NamedTuple

from chped_gui.files.series.choices import ChoiceNeededError, Choices, DateOrder, Note, Topic
from chped_gui.files.series.columns.vocabulary import (
    minutes_named,
    names_end,
    names_gas_day,
    names_hours,
    names_settlement_period,
    says_times_end,
)
from chped_gui.files.series.sheet import Sheet
from chped_gui.files.series.times.months import mentions_date
from chped_gui.files.series.times.period_ends import (
    short_of_the_end,
    snapped,
    starts_before,
    with_midnight_last,
)
from chped_gui.files.series.times.stamps import DAY_SECONDS, HOUR_SECONDS, Day, Stamp
from chped_gui.files.series.times.time_columns import TimeColumns
from chped_gui.files.series.times.zones import COMMON_ZONES, zones_skipping_on
from chped_gui.files.tables.hints import quoted
from chped_gui.model.errors import InputError

STAND_IN_DAY = date(2001, 1, 1)
USUAL_STEPS = ("15", "30", "60")
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first", "year-first")
_YEAR_FIRST = _ORDERS.index("year-first")
_AHEAD, _SLACK = timedelta(days=60), timedelta(days=400)
_GAS_DAY = timedelta(hours=6)
_LONGEST_SPAN = timedelta(days=366 * 200)


class ClockTime(NamedTuple):
    """A row's start, and its end where it gives one. Naive where the file gives no offset."""

    start: datetime
    end: datetime | None = None


class ClockReader:
    """Reads some `rows` of a sheet's body. `notes` say what it did, and `used` which choices had a say."""

    def __init__(
        self, sheet: Sheet, timing: TimeColumns, rows: Sequence[int], choices: Choices, zone: tzinfo | None
    ) -> None:
        self._sheet, self._timing, self._rows, self._choices, self._zone = sheet, timing, rows, choices, zone
        self._source = sheet.table.source
        self._is_gas = any(names_gas_day(column.header) for column in timing.columns)
        self.notes: list[Note] = []
        self.used: set[Topic] = set()

    def read(self) -> list[ClockTime | None]:
        """None for a row whose time cannot be read."""
        times = self._as_written()
        if not self._is_gas:
            return times
        if self._timing.counts or all(clock.start.time() == time() for clock in times if clock):
            times = [clock and _later(clock, _GAS_DAY) for clock in times]
        elif not self._has_gas_nights:
            return times
        self.notes.append(Note(f"Each gas day in {self._sheet.name} starts at 06:00."))
        return times

    @property
    def _has_gas_nights(self) -> bool:
        """Whether times of day stand beside a gas day, so that those before 06:00 are of the next date."""
        timing = self._timing
        is_apart = self._is_gas and timing.has_days and len(timing.columns) > 1
        return is_apart and any(stamp and stamp.start.seconds for stamp in timing.stamps or ())

    def _as_written(self) -> list[ClockTime | None]:
        timing = self._timing
        stamps = [timing.stamps[row] for row in self._rows] if timing.stamps else None
        counts = [timing.counts[row] for row in self._rows] if timing.counts else None
        if stamps is None:
            known = [count for count in counts or () if count is not None]
            if counts and known and timing.days_above and _periods_a_day(set(known)) and max(known) <= 100:
                return self._numbered([self._origin().date()] * len(counts), counts)
            return self._counted(list(range(len(self._rows))) if counts is None else counts)
        days = self._days(stamps) if timing.has_days else self._running_days(stamps)
        if counts is not None:
            return self._numbered(days, counts)
        times = [
            _clock_time(stamp, day) if stamp and day else None
            for stamp, day in zip(stamps, days, strict=True)
        ]
        if self._has_gas_nights:
            nights = (stamp and (stamp.start.seconds or 0) < _GAS_DAY.seconds for stamp in stamps)
            times = [
                clock and _later(clock, timedelta(days=bool(night)))
                for clock, night in zip(times, nights, strict=True)
            ]
        if not any(stamp and stamp.end for stamp in stamps):
            return self._as_starts(times, stamps)
        starts = self._snapped([clock.start if clock else None for clock in times])
        ends = [clock.end if clock else None for clock in times]
        ends = snapped(ends) or ends
        return [ClockTime(start, end) if start else None for start, end in zip(starts, ends, strict=True)]

    def _snapped(self, times: list[datetime | None]) -> list[datetime | None]:
        if (regular := snapped(times)) is None:
            return times
        self.notes.append(
            Note(f"The times in {self._sheet.name} are seconds off a regular step, and are put on it.")
        )
        return regular

    def _step(self, problem: str) -> timedelta:
        self.used.add("step")
        if self._choices.step_minutes is None:
            request = "Give the length of a period in minutes"
            need = ChoiceNeededError("step", f"{self._source} {problem}", request, USUAL_STEPS, closed=False)
            raise need.at(self._sheet.table)
        return timedelta(seconds=round(self._choices.step_minutes * 60))

    def _origin(self) -> datetime:
        self.used.add("start")
        if self._timing.days_above:
            return self._day_above()
        start = self._choices.start or datetime.combine(self._choices.first_day or STAND_IN_DAY, time())
        if self._choices.start is None:
            stand_in = "" if self._choices.first_day else "the stand-in date "
            text = f"{self._sheet.name} has no dates; it is taken to start on {stand_in}{start:%Y-%m-%d}."
            doubtful = mentions_date(self._sheet.title[:5000])  # Perhaps its day, not understood.
            self.notes.append(Note(text, "warning", "start") if doubtful else Note(text))
        return start

    def _day_above(self) -> datetime:
        titles, start = self._timing.days_above, self._choices.start
        written = " and ".join(title.written for title in titles[:3])
        if start:
            if all(start.date() not in title.day for title in titles):
                text = f"{self._sheet.name} is taken to start on {start:%Y-%m-%d}, though it says {written}."
                self.notes.append(Note(text, "warning", "start"))
            return start
        if titles[1:]:
            problem = f"{self._source} has no dates in its rows, and several above them: {written}."
            raise ChoiceNeededError("start", problem, "Give the time of its first row").at(self._sheet.table)
        day = titles[0].day[self._date_order([titles[0].day])]
        assert isinstance(day, date)
        self.notes.append(Note(f"{self._sheet.name} is for {day}, the day that stands above its table."))
        return datetime.combine(day, time())

    def _counted(self, counts: Sequence[int | None]) -> list[ClockTime | None]:
        name = self._timing.name
        if (minutes := minutes_named(name) or 60 * names_hours(name)) and self._choices.step_minutes is None:
            self.used.add("step")
            step = timedelta(minutes=minutes)
        else:
            step = self._step(
                f"has step numbers in {quoted(name)}, not times." if name else "has no column of times."
            )
        origin = self._origin()
        if self._zone and origin.tzinfo is None:
            # Counted steps follow each other in real time, whatever the clock does.
            origin = _fixed(origin, self._zone)
        known = [count for count in counts if count is not None]
        first = min(known, default=0)
        if (max(known, default=0) - first) * step.total_seconds() > _LONGEST_SPAN.total_seconds():
            raise InputError(
                f"{self._source}: the steps in {quoted(name)} span centuries. Number them 1, 2, 3."
            )
        starts = [None if count is None else origin + (count - first) * step for count in counts]
        return [ClockTime(start, start + step) if start else None for start in starts]

    def _running_days(self, stamps: Sequence[Stamp | None]) -> list[date | None]:
        """For times of day without a date: a new day begins where the clock passes midnight."""
        day = self._origin().date()
        seconds = [stamp.start.seconds or 0 for stamp in stamps if stamp]
        backwards = 2 * sum(later < earlier for earlier, later in pairwise(seconds)) > len(seconds) - 1
        days: list[date | None] = []
        before = 0
        for stamp in stamps:
            now = (stamp.start.seconds or 0) if stamp else before
            if before - now > DAY_SECONDS / 2 and not backwards:
                day += timedelta(days=1)
            days.append(day)
            before = now
        return days

    def _days(self, stamps: Sequence[Stamp | None]) -> list[date | None]:
        written = [stamp.start.day if stamp else None for stamp in stamps]
        order = self._date_order(written)
        return [day[:3][order] if day else None for day in written]

    def _date_order(self, written: Sequence[Day | None]) -> int:
        """An index into `Day`. One date past the 12th settles it, and so do days that follow each other."""
        days = list(dict.fromkeys(filter(None, written)))
        if all(day[0] == day[1] == day[2] for day in days):
            return 0
        if self._choices.date_order:
            self.used.add("date_order")
        readable = [sum(day[order] is not None for day in days) for order in range(len(_ORDERS))]
        orders = [order for order, count in enumerate(readable) if count == max(readable)]
        chosen = _ORDERS.index(self._choices.date_order) if self._choices.date_order else None
        if (
            chosen != _YEAR_FIRST
            and orders[1:]
            and _YEAR_FIRST in orders
            and not _may_be_year_first(days, orders)
        ):
            orders.remove(_YEAR_FIRST)
        doubtful = next((day for day in days if len({day[order] for order in orders}) > 1), None)
        if chosen is not None and chosen in orders:
            return chosen
        if doubtful is None:
            if self._choices.date_order:
                self.notes.append(
                    Note(f"The dates in {self._sheet.name} can only be {_ORDERS[orders[0]]}.", "warning")
                )
            return orders[0]
        self.used.add("date_order")
        unbroken = [order for order in orders if len(days) > 1 and _follow(day[order] for day in days)]
        if len(unbroken) == 1 or (doubtful.separator == "." and _YEAR_FIRST not in orders):
            order = unbroken[0] if len(unbroken) == 1 else orders[0]
            why = (
                "only so do they follow each other"
                if len(unbroken) == 1
                else "dates with dots are written so"
            )
            self.notes.append(Note(f"The dates in {self._sheet.name} are read {_ORDERS[order]}: {why}."))
            return order
        table, row = self._sheet.table, None
        if self._timing.days_above:
            place, text = table.source, self._timing.days_above[0].written
        else:
            row, column = (
                self._sheet.first_row + self._rows[written.index(doubtful)],
                self._timing.columns[0].index,
            )
            place, text = table.place(row, column), table.text(row, column)
        meanings = [f"{day.day} {day:%B %Y}" for order in orders if isinstance(day := doubtful[order], date)]
        doubt = f"it could be {' or '.join(meanings)}" if meanings[1:] else "other rows use another order"
        raise ChoiceNeededError(
            "date_order",
            f"{place}: the date {quoted(text)} is ambiguous: {doubt}.",
            "Choose the order of day and month",
            [_ORDERS[order] for order in orders],
        ).at(table, row)

    def _numbered(self, days: Sequence[date | None], counts: Sequence[int | None]) -> list[ClockTime | None]:
        """A date and the number of a period in it, from 0 or from 1."""
        header = self._timing.columns[-1].header
        name = quoted(header)
        known = {count for count in counts if count is not None and 0 <= count <= 24 * 60} or {0}
        per_day = _periods_a_day(known)
        if per_day == 24 and names_settlement_period(header):
            per_day = None
        if (minutes := minutes_named(header) or 60 * names_hours(header)) and max(known) * minutes <= 25 * 60:
            step = timedelta(minutes=minutes)
        elif self._choices.step_minutes is None and per_day:
            step = timedelta(days=1) / per_day
        else:
            step = self._step(
                f"numbers the periods of each day in {name}, but does not say how long they are."
            )
        first = self._first_number(known, timedelta(days=1) // step, name)
        last: dict[date | None, int] = {}
        for day, count in zip(days, counts, strict=True):
            last[day] = max(last.get(day, 0), count if count is not None and count in known else 0)
        times: list[ClockTime | None] = []
        for day, count in zip(days, counts, strict=True):
            if day is None or count is None or count not in known:
                times.append(None)
                continue
            midnight, length = datetime.combine(day, time()), (last[day] + 1 - first) * step
            if self._zone and _fixed(midnight, self._zone) + length == _fixed(
                midnight + timedelta(1), self._zone
            ):
                midnight = _fixed(midnight, self._zone)  # Numbered straight through a 23- or 25-hour day.
            elif length > timedelta(days=1) and self._zone is None:
                problem = f"{self._source}: {name} counts to {last[day]} on {day}, which is past 24 hours."
                request = "If the clocks went back that day, give the time zone"
                raise ChoiceNeededError("timezone", problem, request, COMMON_ZONES[:2], closed=False)
            elif length == timedelta(hours=23) and self._zone is None and (zones := zones_skipping_on(day)):
                problem = (
                    f"{self._source}: {name} counts only 23 hours on {day}, when the clocks went forward."
                )
                raise ChoiceNeededError("timezone", problem, "Give the time zone", zones, closed=False)
            elif (count - first) * step >= timedelta(days=1):
                times.append(None)
                continue
            start = midnight + (count - first) * step
            times.append(ClockTime(start, start + step))
        return times

    def _first_number(self, known: set[int], per_day: int, name: str) -> int:
        mark = self._choices.mark or ("end" if self._timing.marks_end else None)
        if 0 in known:
            return 0
        self.used.add("mark")
        fills_a_day = len(known) >= per_day - 1 or 24 * max(known) == 24 * len(known) == 23 * per_day
        if mark is None and max(known) < per_day and not fills_a_day:
            raise ChoiceNeededError(
                "mark",
                f"{self._source}: {name} has no 0 and no {per_day}, so 1 could be a day's first period "
                "or its second.",
                "Choose which end of its period a time marks",
                ("start", "end"),
            )
        if mark is None:
            self.notes.append(Note(f"In {self._sheet.name}, {name} counts from 1: period 1 starts the day."))
        return 0 if mark == "start" else 1

    def _as_starts(
        self, times: list[ClockTime | None], stamps: Sequence[Stamp | None]
    ) -> list[ClockTime | None]:
        """The times as they are, unless they end their periods."""
        ends = [clock.start if clock else None for clock in times]
        seconds = {stamp.start.seconds for stamp in stamps if stamp}
        short = short_of_the_end([end for end in ends if end]) if self._choices.mark != "start" else None
        ends = ends if short else self._snapped(ends)
        dawn = _GAS_DAY if self._has_gas_nights else timedelta()
        wrapped = with_midnight_last([end and end - dawn for end in ends]) if self._timing.has_days else None
        ends = [end and end + dawn for end in wrapped] if wrapped else ends
        why = ""
        if short:
            ends, why = [end + short if end else None for end in ends], "each is its period's last moment"
        elif self._timing.marks_end:
            by_header = any(names_end(column.header) for column in self._timing.columns)
            why = "its header says so" if by_header else "an interval beside it says so"
        elif says_times_end(self._sheet.title):
            why = "a title says so"
        elif wrapped or (DAY_SECONDS in seconds and 0 not in seconds and not dawn):
            why = f"its days run to {'06:00' if dawn else '24:00'}"
        if why or self._choices.mark:
            self.used.add("mark")
        if why and self._choices.mark is None:
            text = f"Each time in {self._sheet.name} is taken to end its period: {why}."
            self.notes.append(Note(text, "warning", "mark"))
        if self._choices.mark == "start" or not (why or self._choices.mark):
            return [ClockTime(end) if end else None for end in ends]
        ordered = sorted({end.replace(tzinfo=None) for end in ends if end})
        usual = usual_step(int((later - earlier).total_seconds()) for earlier, later in pairwise(ordered))
        step = timedelta(seconds=usual) if usual else self._step("has only one time, which ends its period.")
        return [
            ClockTime(start, start + step) if start else None
            for start in starts_before(ends, step, self._zone)
        ]


def _later(clock: ClockTime, by: timedelta) -> ClockTime:
    return ClockTime(clock.start + by, clock.end and clock.end + by)


def _may_be_year_first(days: Sequence[Day], orders: Sequence[int]) -> bool:
    """Nearly any `13/01/26` could be of 2013. That counts only where it is about as near to today."""
    if days[0].separator == "-":
        return True
    following = [order for order in orders if len(days) > 1 and _follow(day[order] for day in days)]
    if following:
        return _YEAR_FIRST in following
    today = date.today()
    for day in days:
        usual = [each for each in day[:_YEAR_FIRST] if isinstance(each, date)]
        if day.year_first and usual:
            away = [max(today - each, each - today) for each in (day.year_first, *usual)]
            return day.year_first <= today + _AHEAD and away[0] < min(away[1:]) + _SLACK
    return True


def usual_step(differences: Iterable[int]) -> int | None:
    """The commonest difference, of an hour or less if there are such; of two as common, the shorter."""
    counts = Counter(difference for difference in differences if difference > 0)
    return max(counts, key=lambda step: (step <= HOUR_SECONDS, counts[step], -step), default=None)


def _fixed(wall: datetime, zone: tzinfo) -> datetime:
    """The time with the offset that the zone has then, so that adding to it adds real time."""
    return wall.replace(tzinfo=timezone(zone.utcoffset(wall) or timedelta()))


def _follow(days: Iterable[object]) -> bool:
    ordinals = {day.toordinal() for day in days if isinstance(day, date)}
    return max(ordinals) - min(ordinals) < len(ordinals)


def _periods_a_day(known: set[int]) -> int | None:
    """Hours, half-hours or quarter-hours, if the numbers fill a day, be it one of 23 or 25 hours."""
    return next((24 * each for each in (1, 2, 4, 6, 12) if 23 * each <= len(known) <= 25 * each), None)


def _clock_time(stamp: Stamp, day: date) -> ClockTime:
    midnight = datetime(day.year, day.month, day.day, tzinfo=stamp.start.offset)
    start = midnight + timedelta(seconds=stamp.start.seconds or 0)
    if stamp.end is None or stamp.end.seconds is None:
        return ClockTime(start)
    # No period is longer than a day, so the end's own date adds nothing, and exports get it wrong.
    end = midnight.replace(tzinfo=stamp.end.offset) + timedelta(seconds=stamp.end.seconds)
    both = stamp.start.offset and stamp.end.offset
    overnight = end <= start if both else (stamp.start.seconds or 0) - stamp.end.seconds > DAY_SECONDS / 2
    return ClockTime(start, end + timedelta(days=1) if overnight else end)
