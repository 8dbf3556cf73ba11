"""Which columns of a sheet tell the time: one of stamps, a date and an hour, a from and a to, or a count."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, tzinfo
from functools import cached_property
from itertools import groupby, pairwise
from weakref import WeakKeyDictionary

from chped_gui.files.series.choices import ChoiceNeededError
from chped_gui.files.series.columns.vocabulary import (
    DATE_PARTS,
    guess_role,
    names_end,
    names_identifier,
    names_time,
)
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named
from chped_gui.files.series.times.numbering import numbered
from chped_gui.files.series.times.stamps import DAY_SECONDS, Moment, Stamp, stamp_of_number, stamps_in
from chped_gui.files.series.times.titles import TitleDay, gives_zone, offsets_above, title_days
from chped_gui.files.series.times.zones import fixed_offset, is_zone, zone_stated
from chped_gui.files.tables.cells import Cell, cell_text
from chped_gui.files.tables.headers import parse_header
from chped_gui.files.tables.numbers import parse_number
from chped_gui.model.errors import InputError

_LARGEST_COUNT = 10**7


@dataclass(frozen=True)
class TimeColumns:
    """One way to time a sheet's rows. `stamps` and `counts` have an entry for each row of the body.

    With both, a count numbers the periods of its stamp's day. With neither, the rows just follow each other.
    """

    columns: tuple[SheetColumn, ...]
    stamps: list[Stamp | None] | None = field(default=None, repr=False)
    counts: list[int | None] | None = field(default=None, repr=False)
    zone: tzinfo | None = None
    marks_end: bool = False
    days_above: tuple[TitleDay, ...] = ()
    """What the titles give as the day, for rows that have none."""

    @property
    def name(self) -> str:
        return self.columns[0].header if self.columns else ""

    @property
    def dated(self) -> bool:
        return self.has_days or bool(self.days_above)

    @cached_property
    def has_days(self) -> bool:
        return any(stamp and stamp.start.day for stamp in self.stamps or ())

    @property
    def stated_zone(self) -> tzinfo | None:
        first = next(filter(None, self.stamps or ()), None)
        return self.zone or (first.start.offset if first else None)


_OPTIONS: WeakKeyDictionary[Sheet, tuple[TimeColumns, ...]] = WeakKeyDictionary()


def time_options(sheet: Sheet) -> tuple[TimeColumns, ...]:
    """Never empty. They are kept: each new choice reads the sheets again, and this is most of that work."""
    if sheet not in _OPTIONS:
        options = [_with_zone(sheet, option) for option in _options(sheet)]
        above = () if options[0].has_days else tuple(title_days(sheet))
        _OPTIONS[sheet] = tuple(replace(option, days_above=above) for option in options)
    return _OPTIONS[sheet]


def _options(sheet: Sheet) -> list[TimeColumns]:
    stamped = [_alone(column, _dated_on(stamps_in(sheet.cells(column)))) for column in sheet.of_kind("time")]
    counters = []
    for column in sheet.of_kind("number", "text"):
        if _tells_time(sheet, column, alone=not stamped):
            numbers = [_number(cell) for cell in sheet.cells(column)]
            if stamps := _numbers_as_stamps(numbers, sheet.table.day_zero):
                stamped.append(_alone(column, stamps))
            elif not _is_date_part(column):
                counters.append(TimeColumns((column,), counts=list(map(_count, numbers))))
    stamped += _date_from_parts(sheet)
    dates = [option for option in stamped if option.dated and not _has_clock(option)]
    clocks = _paired([option for option in stamped if not option.dated])
    whole = _paired([option for option in stamped if option.dated and _has_clock(option)])
    whole = [_ending(option, clocks) for option in whole]
    if dates and not whole:
        dates[0] = _carried_down(sheet, dates[0])
        if not (clocks or counters):
            counters = _counting_each_day(sheet, dates[0])
    # With each date once, a column of numbers beside it is a row count, not the hour.
    repeating = dates and len(set(dates[0].stamps or ())) < len(dates[0].stamps or ())
    if len(dates) == 2 and len(clocks) == 1 and len(clocks[0].columns) == 2:
        clocks[0] = replace(clocks[0], columns=clocks[0].columns + dates[1].columns)  # The day of each end.
    if dates and (clocks or (counters and (repeating or parse_header(counters[0].name).name == "hour"))):
        whole.append(_on_day(dates[0], clocks[0] if clocks else _within_day(sheet, counters)))
    garbled = [
        c for c in sheet.of_kind("text") if parse_header(c.header).name in ("time", "timestamp", "date")
    ]
    return (
        whole
        or dates
        or clocks
        or counters[:1]
        or [_alone(c, stamps_in(sheet.cells(c))) for c in garbled[:1]]
    ) or [TimeColumns(())]


def _tells_time(sheet: Sheet, column: SheetColumn, *, alone: bool) -> bool:
    """By its header, or where nothing else does, by numbers that spell dates such as 20260114."""
    if column.kind == "text":
        return names_time(column.header) and all(map(numbered, sheet.labels(column)[:20]))
    if names_time(column.header):
        return True
    if not alone or column.unit or guess_role(column.header) or names_identifier(column.header):
        return False
    texts = [cell_text(cell) for cell in sheet.cells(column)[:20] if cell is not None]
    return (
        bool(texts)
        and all(re.fullmatch(r"20\d{6}(\d{4})?", text) for text in texts)
        and all(stamps_in(texts))
    )


def _dated_on(stamps: list[Stamp | None]) -> list[Stamp | None]:
    """Where only a day's first time has the date, the times after it have it too."""
    found, day = [], None
    for stamp in stamps:
        day = stamp.start.day or day if stamp else day
        undated = stamp and day and not stamp.start.day
        found.append(Stamp(stamp.start._replace(day=day), stamp.end) if stamp and undated else stamp)
    return found


def _carried_down(sheet: Sheet, dates: TimeColumns) -> TimeColumns:
    """A date that is written once a day counts for the empty cells under it, in rows with times of day."""
    if len(sheet.of_kind("time")) < 2 and not any(names_time(c.header) for c in sheet.of_kind("number")):
        return dates
    stamps: list[Stamp | None] = []
    for cell, stamp in zip(sheet.cells(dates.columns[0]), dates.stamps or (), strict=True):
        stamps.append(stamps[-1] if stamps and cell in (None, '"', '-"-', "〃") else stamp)
    return replace(dates, stamps=stamps)


def _counting_each_day(sheet: Sheet, dates: TimeColumns) -> list[TimeColumns]:
    """A column that counts through each day numbers its periods, whatever the language of its header."""
    days = dates.stamps or []
    if len(set(days)) * 12 > len(days):
        return []
    for column in sheet.of_kind("number"):
        if column not in dates.columns and not column.unit and not guess_role(column.header):
            counts = _counts(sheet, column)
            runs = [
                [count for _, count in run]
                for day, run in groupby(zip(days, counts, strict=True), lambda pair: pair[0])
                if day
            ]
            if runs[-1][0] in (0, 1) and all(
                a is not None and b == a + 1 for run in runs for a, b in pairwise(run)
            ):
                return [TimeColumns((column,), counts=counts)]
    return []


def local_beside(sheet: Sheet, utc: TimeColumns) -> list[TimeColumns]:
    """The other columns that may give the same instants on a local clock."""
    if utc.stated_zone != UTC:
        return []
    others = (option for option in time_options(sheet) if option is not utc and option.has_days)
    return [option for option in others if option.stated_zone is None and option.marks_end == utc.marks_end]


def choose_time(sheet: Sheet, names: Sequence[str]) -> TimeColumns:
    """The columns that the user named; else those that state their zone, which leave no hour in doubt."""
    options = time_options(sheet)
    if named := [option for name in names for option in options if columns_named(name, option.columns)]:
        return named[0]
    if len(options) == 1:
        return options[0]
    # A column such as "last updated" hardly changes from row to row.
    variety = [len(set(option.stamps or ())) for option in options]
    varied = [option for option, count in zip(options, variety, strict=True) if count > max(variety) / 2]
    zoned = sorted((o for o in varied if o.stated_zone), key=lambda option: option.stated_zone == UTC)
    plain = [option for option in varied if parse_header(option.name).name == "time"]
    if found := zoned or plain or (varied if len(varied) == 1 else []):
        return found[0]
    raise ChoiceNeededError(
        "time_column",
        f"{sheet.table.source} has {len(options)} columns of times.",
        "Choose the one that starts each period",
        [option.name for option in options],
    )


def _is_row_count(counter: TimeColumns) -> bool:
    return parse_header(counter.name).name in ("index", "nr")


def _alone(column: SheetColumn, stamps: list[Stamp | None]) -> TimeColumns:
    return TimeColumns((column,), stamps, marks_end=names_end(column.header))


def _number(cell: Cell) -> float | None:
    try:
        return parse_number(cell_text(cell), ".") if cell is not None else None
    except InputError:
        return float(found.number) if (found := numbered(cell)) else None


def _count(number: float | None) -> int | None:
    return int(number) if number is not None and number % 1 == 0 and abs(number) < _LARGEST_COUNT else None


def _numbers_as_stamps(numbers: list[float | None], day_zero: date) -> list[Stamp | None] | None:
    known = [number for number in numbers if number is not None]
    counting = len(known) > 1 and all(n % 1 == 0 for n in known) and len(set(known)) == len(known)
    if not known or not stamp_of_number(known[0]) or (counting and known[0] < _LARGEST_COUNT):
        return None
    return [None if number is None else stamp_of_number(number, day_zero) for number in numbers]


def _has_clock(option: TimeColumns) -> bool:
    """A spreadsheet gives a bare date the time 00:00, so midnight alone proves nothing."""
    stamps = [stamp for stamp in option.stamps or () if stamp]
    return any(stamp.start.seconds or stamp.end or stamp.start.offset for stamp in stamps)


def _meet(ends: TimeColumns, starts: TimeColumns) -> bool:
    """Whether each end is the start in the row below, as they are where "to" stands before "from"."""
    return bool(ends.stamps and starts.stamps and ends.stamps[:-1][:10] == starts.stamps[1:11] != [])


def _paired(options: list[TimeColumns]) -> list[TimeColumns]:
    """Join each "to" column to the "from" column before it."""
    joined: list[TimeColumns] = []
    if [option.marks_end for option in options] == [True, False] and _meet(*options):
        options = options[::-1]
    for option in options:
        if joined and option.marks_end and not joined[-1].marks_end and len(joined[-1].columns) == 1:
            first = joined[-1]
            stamps = [
                Stamp(start.start, end.start if end else None) if start else None
                for start, end in zip(first.stamps or (), option.stamps or (), strict=True)
            ]
            joined[-1] = TimeColumns(first.columns + option.columns, stamps)
        else:
            joined.append(option)
    return joined


def _ending(option: TimeColumns, clocks: Sequence[TimeColumns]) -> TimeColumns:
    """Times end their periods if each is the end of an interval that stands beside it."""

    def ends(stamp: Stamp | None, interval: Stamp | None) -> bool:
        if not (stamp and interval):
            return stamp is interval
        end = interval.end.seconds if interval.end and not stamp.end else None
        return end is not None and (end - (stamp.start.seconds or 0)) % DAY_SECONDS == 0

    is_end = any(all(map(ends, option.stamps or (), clock.stamps or ())) for clock in clocks)
    return replace(option, marks_end=True) if is_end else option


def _within_their_days(days: Sequence[Stamp | None], clocks: list[Stamp | None]) -> list[Stamp | None]:
    """Times that run on past 24:00, beside dates that move on with them, as times of day."""
    late = [k for k, clock in enumerate(clocks) if clock and (clock.start.seconds or 0) > DAY_SECONDS]
    first = next(filter(None, days), None)
    if (
        not late
        or days[late[0]] == first
        or any(c and (c.start.seconds or 0) < DAY_SECONDS for c in clocks[late[0] :])
    ):
        return clocks
    return [
        Stamp(clock.start._replace(seconds=(clock.start.seconds or 0) % DAY_SECONDS), clock.end)
        if clock and day != first
        else clock
        for day, clock in zip(days, clocks, strict=True)
    ]


def _on_day(days: TimeColumns, within: TimeColumns) -> TimeColumns:
    columns = days.columns + within.columns
    if within.stamps is None:
        return TimeColumns(columns, days.stamps, within.counts, marks_end=names_end(within.name))
    stamps = [
        Stamp(clock.start._replace(day=day.start.day), clock.end) if day and clock else None
        for day, clock in zip(
            days.stamps or (), _within_their_days(days.stamps or (), within.stamps), strict=True
        )
    ]
    return TimeColumns(columns, stamps, marks_end=within.marks_end)


def _part(sheet: Sheet, names: Sequence[str]) -> SheetColumn | None:
    return next((c for c in sheet.of_kind("number") if parse_header(c.header).name in names), None)


def _is_date_part(column: SheetColumn) -> bool:
    return any(parse_header(column.header).name in names for names in DATE_PARTS)


def _counts(sheet: Sheet, column: SheetColumn) -> list[int | None]:
    return [_count(_number(cell)) for cell in sheet.cells(column)]


def _date_from_parts(sheet: Sheet) -> list[TimeColumns]:
    columns = tuple(filter(None, (_part(sheet, names) for names in DATE_PARTS)))
    if len(columns) < len(DATE_PARTS):
        return []
    stamps: list[Stamp | None] = []
    for year, month, day in zip(*(_counts(sheet, column) for column in columns), strict=True):
        try:
            stamps += stamps_in([date(year or 0, month or 0, day or 0)])
        except ValueError:
            stamps.append(None)
    return [TimeColumns(columns, stamps)]


def _within_day(sheet: Sheet, counters: Sequence[TimeColumns]) -> TimeColumns:
    """Numbered periods, times such as 1330, or hours beside their minutes or their numbered quarters."""
    # A tariff's periods may stand before the hours.
    hours = min(counters, key=lambda counter: (_is_row_count(counter), len(set(counter.counts or ())) < 7))
    counts = hours.counts or []
    known = {count for count in counts if count is not None}
    if column := _part(sheet, ("minute", "minutes")):
        clocks = [f"{h}:{m or 0:02}" for h, m in zip(counts, _counts(sheet, column), strict=True)]
        return TimeColumns((*hours.columns, column), stamps_in(clocks))
    seconds = 100 if max(known, default=0) >= 10_000 else 1
    if max(known, default=0) >= 100 and all(count / seconds % 100 in range(0, 60, 5) for count in known):
        clocks = ["" if c is None else "{}:{:02}".format(*divmod(c // seconds, 100)) for c in counts]
        return _alone(hours.columns[0], stamps_in(clocks))
    for other in counters if known and (0 in known or 24 in known) and max(known) <= 25 else ():
        parts = other.counts or []
        each = len(set(parts) - {None})
        divides = len(set(zip(counts, parts, strict=True))) > (each - 1) * len(known)
        if divides and each in (2, 4, 12) and set(parts) - {None} == set(range(1, each + 1)):
            pairs = zip(counts, parts, strict=True)
            joined = [None if h is None or p is None else (h - (0 not in known)) * each + p for h, p in pairs]
            return TimeColumns(hours.columns + other.columns, counts=joined)
    return hours


def _with_zone(sheet: Sheet, option: TimeColumns) -> TimeColumns:
    """Take the zone from the headers, from a title that is about it, or from a column of its own."""
    titles = [line for line in sheet.title.split("\n") if gives_zone(line)]
    texts = [f"{column.header} {column.unit}" for column in option.columns] + offsets_above(sheet) + titles
    option = replace(option, zone=next(filter(None, map(zone_stated, texts)), None))
    for column in sheet.of_kind("text") if option.stamps else ():
        headed = re.search("timezone|zeitzone|^tz$|offset", parse_header(column.header).name)
        if headed or all(is_zone(cell_text(cell)) for cell in sheet.labels(column)):
            names = [cell_text(cell) for cell in sheet.cells(column)]
            if len(set(names)) == 1:
                return replace(option, zone=fixed_offset(names[0]) or zone_stated(names[0]) or option.zone)
            stamps = [
                Stamp(Moment(*stamp.start[:2], stamp.start.offset or fixed_offset(name)), stamp.end)
                if stamp
                else None
                for stamp, name in zip(option.stamps or (), names, strict=True)
            ]
            return replace(option, stamps=stamps)
    return option
