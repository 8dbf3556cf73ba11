"""A sheet's rows in real time: daylight saving resolved, oldest first, with faults kept for later."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

from chped_gui.files.series.choices import ChoiceNeededError, Choices, Note, SeriesError, Topic
from chped_gui.files.series.columns.filters import kept_rows, other_auctions
from chped_gui.files.series.sheet import Sheet, SheetColumn, is_missing
from chped_gui.files.series.times.clock_times import ClockReader, ClockTime, usual_step
from chped_gui.files.series.times.period_ends import begins_a_step_late
from chped_gui.files.series.times.rows import data_rows
from chped_gui.files.series.times.stamps import DAY_SECONDS, HOUR_SECONDS
from chped_gui.files.series.times.time_columns import TimeColumns, choose_time, local_beside
from chped_gui.files.series.times.zones import COMMON_ZONES, clock_change, zone_named
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import NumberReader
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import time_label

_MARKET_STEPS = (300, 600, 900, 1800, 3600)
_EPOCH = datetime(1970, 1, 1)
_EPOCH_DAY = _EPOCH.toordinal()

Fault = Literal["", "unreadable", "skipped", "repeated"]


class TimedRow(NamedTuple):
    """A row in time. `start` counts seconds from 1970: in UTC, or on the file's clock if it has no zone."""

    start: int
    row: int
    length: int | None = None
    """In seconds, where the row states its end."""
    offset: int | None = None
    fault: Fault = ""
    """It counts only if the row is among those chosen."""


class Slot(NamedTuple):
    """A period, in seconds, and the row that gives it."""

    start: int
    length: int
    row: int


@dataclass(frozen=True, eq=False)
class SheetTimeline:
    """A sheet's rows in time. They are shown in `zone`; without it each row's own offset serves."""

    sheet: Sheet
    timing: TimeColumns
    entries: list[TimedRow]
    step: int
    zone: tzinfo | None
    notes: tuple[Note, ...]
    used: frozenset[Topic]
    has_ends: bool = False
    """Whether the rows tell where their periods end."""

    @cached_property
    def is_daily(self) -> bool:
        """Whether the rows have dates and no time of day."""
        stamps = [stamp for stamp in self.timing.stamps or () if stamp]
        return bool(stamps) and not self.timing.counts and all(s.start.seconds is None for s in stamps)

    def on_clock_of(self, other: "SheetTimeline") -> "SheetTimeline":
        """Days without a zone, as those of a timeline that has one."""
        entries = []
        for entry in self.entries:
            start = other.instant_of(self.time_at(entry.start))
            length = entry.length and other.instant_of(self.time_at(entry.start + entry.length)) - start
            entries.append(entry._replace(start=start, length=length, offset=entry.start - start))
        return replace(self, entries=entries, zone=other.zone)

    @cached_property
    def slots(self) -> dict[tuple[int, int, bool], list[Slot]]:
        """Kept by `slots_between`."""
        return {}

    @cached_property
    def starts(self) -> list[int]:
        return [entry.start for entry in self.entries]

    @cached_property
    def aware(self) -> bool:
        return any(entry.offset is not None for entry in self.entries)

    @property
    def span(self) -> tuple[int, int]:
        last = self.entries[-1]
        near_end = usual_step(later - earlier for earlier, later in pairwise(self.starts[-4:]))
        return self.starts[0], last.start + (last.length or min(near_end or self.step, self.step))

    def time_at(self, instant: int) -> datetime:
        """With a fixed offset, so that the two readings of a repeated hour differ in every comparison."""
        wall = _EPOCH + timedelta(seconds=instant)
        if not self.aware:
            return wall
        offset = wall.replace(tzinfo=UTC).astimezone(self.zone).utcoffset() if self.zone else None
        offset = timedelta(seconds=self._offset_near(instant)) if offset is None else offset
        return (wall + offset).replace(tzinfo=timezone(offset))

    def label(self, instant: int) -> str:
        return time_label(self.time_at(instant))

    def instant_of(self, wall: datetime) -> int:
        seconds = _seconds(wall)
        if self.zone:
            return seconds - _offset(wall, self.zone)
        return seconds - self._offset_near(seconds - self._offset_near(seconds))

    def _offset_near(self, instant: int) -> int:
        return self.entries[max(bisect_right(self.starts, instant) - 1, 0)].offset or 0


def timeline_of(
    sheet: Sheet, values: Sequence[SheetColumn], choices: Choices, plant_zone: tzinfo | None = None
) -> SheetTimeline:
    """The sheet's rows in time. They are shown on the plant's clock, which is also that of times without one.

    `values` are the columns in use: a row with nothing in them may stand for an hour that never was.
    """
    timing = choose_time(sheet, choices.time_columns)
    chosen = zone_named(choices.timezone) if choices.timezone else plant_zone
    zone = timing.zone or chosen
    rows, notes = data_rows(sheet, timing, kept_rows(sheet, choices.where), values)
    notes += other_auctions(sheet, rows)
    reader = ClockReader(sheet, timing, rows, choices, zone)
    times = reader.read()
    notes += reader.notes
    rows = [sheet.first_row + row for row in rows]
    if not any(times):
        raise unreadable_time(sheet, timing, rows[0])
    if zone is None and len({clock.start.tzinfo is None for clock in times if clock}) > 1:
        row = next(row for row, clock in zip(rows, times, strict=True) if clock and not clock.start.tzinfo)
        problem = (
            f"{sheet.table.place(row)}: this time has no UTC offset, though others in the file have one."
        )
        raise ChoiceNeededError("timezone", problem, "Give its time zone", COMMON_ZONES[:2], closed=False)
    entries = _entries(sheet, values, rows, times, zone)
    if not entries:
        raise InputError(f"{sheet.table.source} holds only times that the clocks skip. Check the file.")
    local = ""
    if timing.zone and _contradict(times, timing.zone):
        zone = None
        notes.append(Note(f"The offsets in the rows of {sheet.name} count, and not the zone in its header."))
    elif timing.stated_zone == UTC:
        entries, local = _with_local_offsets(sheet, timing, entries, choices)
        if local and not chosen:
            zone = None
            notes.append(Note(f"The days and times of {sheet.name} are those of {quoted(local)}."))
    has_ends = timing.counts is None and any(clock and clock.end for clock in times) and bool(timing.stamps)
    if sheet.plan_lengths and not has_ends:
        entries, has_ends = _with_lengths(sheet, sheet.plan_lengths, entries), True
    if not has_ends:
        entries = _with_changes_of_step(sheet, entries, notes)
    used = set(reader.used)
    step = usual_step(later - earlier for earlier, later in pairwise(sorted(e.start for e in entries)))
    if step is None:
        step = entries[0].length or round((choices.step_minutes or 60) * 60)
        if not entries[0].length:
            used.add("step")
            notes.append(
                Note(
                    f"{sheet.name} has only one time; its period is taken as {step / 60:g} minutes.",
                    "note" if choices.step_minutes else "warning",
                    "step",
                )
            )
    entries += _unreadable_entries(rows, times, entries, step)
    line = SheetTimeline(
        sheet,
        timing,
        sorted(entries, key=lambda e: e[:2]),
        step,
        plant_zone or chosen or zone,
        tuple(notes),
        frozenset(used),
        has_ends,
    )
    return (
        line
        if has_ends or timing.counts or not timing.stamps or "mark" in used
        else _with_doubt(line, bool(local))
    )


def _contradict(times: Sequence[ClockTime | None], zone: tzinfo) -> bool:
    """Whether rows state local offsets that the zone does not have then."""
    stated = (clock.start for clock in times if clock and clock.start.utcoffset())
    return any(start.astimezone(zone).utcoffset() != start.utcoffset() for start in stated)


def _with_doubt(line: SheetTimeline, has_local_column: bool) -> SheetTimeline:
    """Times that begin one step past midnight may end their periods, on the file's clock or the plant's."""
    step, edges = timedelta(seconds=line.step), (line.entries[0], line.entries[-1])
    own = [_EPOCH + timedelta(seconds=entry.start + (entry.offset or 0)) for entry in edges]
    shown = [line.time_at(entry.start).replace(tzinfo=None) for entry in edges]
    walls = next((walls for walls in (own, shown) if begins_a_step_late(walls[0], walls[1], step)), None)
    # Whole days of UTC look so too, on a clock that is one step ahead.
    is_utc_day = line.aware and line.starts[0] % DAY_SECONDS == 0
    if walls is None or (is_utc_day and not has_local_column):
        return line
    problem = f"The times in {line.sheet.table.source} run from {walls[0]:%H:%M} to {walls[1]:%H:%M}"
    if walls[1].time() == time() and not is_utc_day and (walls is own or line.step < HOUR_SECONDS):
        problem += ", as they do where each ends its period."
        request = "Choose which end of its period a time marks"
        raise ChoiceNeededError("mark", problem, request, ("start", "end")).at(line.sheet.table)
    text = f"{problem}. Each is taken to start its period, but a meter's would end it."
    return replace(line, notes=(*line.notes, Note(text, "warning", "mark")), used=line.used | {"mark"})


def unreadable_time(sheet: Sheet, timing: TimeColumns, row: int) -> SeriesError:
    text = " ".join(filter(None, (sheet.table.text(row, column.index) for column in timing.columns)))
    problem = (
        f"{quoted(text)} is not a time that can be read."
        if sheet.table.text(row, timing.columns[0].index)
        else "the time is missing."
    )
    example = "Write it like the other rows, or as 2026-01-12 13:00."
    place = sheet.table.place(row, timing.columns[0].index)
    return SeriesError(f"{place}: {problem} {example}").at(sheet.table, row)


def _entries(
    sheet: Sheet,
    values: Sequence[SheetColumn],
    rows: list[int],
    times: list[ClockTime | None],
    zone: tzinfo | None,
) -> list[TimedRow]:
    """A repeated hour is told from its twin by the order of the rows, so that order must be sound."""
    timed = [(row, clock, _seconds(clock.start)) for row, clock in zip(rows, times, strict=True) if clock]
    moves = [later[2] - earlier[2] for earlier, later in pairwise(timed)]
    if sum(move < 0 for move in moves) > sum(move > 0 for move in moves):
        timed.reverse()
    whole_days = (
        all(clock.end is None for _, clock, _ in timed) and usual_step(map(abs, moves)) == DAY_SECONDS
    )
    seen: Counter[int] = Counter()
    entries = []
    for place, (row, (start, end), wall) in enumerate(timed):
        fault: Fault = ""
        change = clock_change(start, zone) if zone and start.tzinfo is None else 0
        if change > 0:
            if all(is_missing(sheet.table.rows[row][column.index]) for column in values):
                continue
            fault = "skipped"
        elif change < 0:
            start = start.replace(fold=min(seen[wall], 1))
            seen[wall] += 1
            neighbours = [other[2] for other in timed[max(place - 1, 0) : place + 2]]
            if neighbours[0] > wall - change or neighbours[-1] < wall + change:
                fault = "repeated"
        own_zone = start.tzinfo or zone
        offset = _offset(start, own_zone) if own_zone else None
        end = start + timedelta(days=1) if whole_days else end
        length = _length(start, end, offset or 0, zone, whole_days) if end else None
        entries.append(TimedRow(wall - (offset or 0), row, length, offset, fault))
    return entries


def _length(start: datetime, end: datetime, offset: int, zone: tzinfo | None, whole_days: bool) -> int | None:
    """Where the clock jumps, exports write the end by the old clock or by the new: the shorter is right."""
    on_the_clock = _seconds(end) - _seconds(start)
    end_zone = end.tzinfo or zone
    real = on_the_clock + offset - _offset(end, end_zone) if end_zone else on_the_clock
    readings = [real] if end.tzinfo or whole_days or on_the_clock > 2 * HOUR_SECONDS else [real, on_the_clock]
    length = min((reading for reading in readings if reading > 0), default=None)
    if length is None:
        return None
    # An end may be written as the period's last minute or second, such as 00:59.
    return next((length + short for short in (1, 60) if (length + short) % 900 == 0), length)


def _with_local_offsets(
    sheet: Sheet, timing: TimeColumns, entries: list[TimedRow], choices: Choices
) -> tuple[list[TimedRow], str]:
    """With the offsets that a local column beside the one in UTC shows, and its name, if there is one."""
    rows = [entry.row - sheet.first_row for entry in entries]
    mark = choices.mark or ("end" if timing.marks_end else "start")
    for local in local_beside(sheet, timing):
        try:
            times = ClockReader(
                sheet, local, rows, replace(choices, mark=None if local.counts else mark), None
            ).read()
        except InputError:
            continue
        offsets = [
            _seconds(clock.start) - entry.start if clock else 1
            for entry, clock in zip(entries, times, strict=True)
        ]
        if all(offset % 900 == 0 and abs(offset) <= 14 * HOUR_SECONDS for offset in set(offsets)):
            changes = sum(earlier != later for earlier, later in pairwise(offsets))
            days = (max(entries).start - min(entries).start) / DAY_SECONDS
            if max(offsets) - min(offsets) <= HOUR_SECONDS and changes <= 1 + days / 60:
                return [
                    e._replace(offset=offset) for e, offset in zip(entries, offsets, strict=True)
                ], local.name
    return entries, ""


def _with_lengths(sheet: Sheet, hours: SheetColumn, entries: list[TimedRow]) -> list[TimedRow]:
    numbers = NumberReader(sheet.table, [hours.index], sheet.first_row)
    lengths = (min(numbers.read(entry.row, hours.index) or 0, 24 * 366) for entry in entries)
    return [
        entry._replace(length=max(round(length * HOUR_SECONDS), 0) or None)
        for entry, length in zip(entries, lengths, strict=True)
    ]


def _with_changes_of_step(sheet: Sheet, entries: list[TimedRow], notes: list[Note]) -> list[TimedRow]:
    """Hours may turn into quarter-hours. A few hours of the longer step amid the shorter are gaps instead."""
    starts = sorted({entry.start for entry in entries})
    runs, place = [], 0
    for step, run in groupby(later - earlier for earlier, later in pairwise(starts)):
        count = len(list(run))
        if count > 1 and step in _MARKET_STEPS:
            runs.append((starts[place], step, count, place == 0 or place + count == len(starts) - 1))
        place += count
    finest = min((step for _, step, _, _ in runs), default=0)
    steps = [
        (start, step)
        for start, step, count, is_outer in runs
        if step == finest or (start % step == 0 and (is_outer or count * step >= DAY_SECONDS / 2))
    ]
    changes = [next(run) for _, run in groupby(steps, lambda change: change[1])]
    if len(changes) < 2:
        return entries
    edges = [start for start, _ in changes]
    row = next(entry.row for entry in entries if entry.start == edges[1])
    before, after = (step // 60 for _, step in changes[:2])
    text = f"{sheet.table.place(row)}: the step changes from {before} to {after} minutes."
    # Exchanges move to shorter periods. Longer ones may be rows that were lost.
    notes.append(Note(text, "note" if after < before and not changes[2:] else "warning"))
    return [
        entry._replace(length=entry.length or changes[max(bisect_right(edges, entry.start) - 1, 0)][1])
        for entry in entries
    ]


def _unreadable_entries(
    rows: list[int], times: list[ClockTime | None], entries: list[TimedRow], step: int
) -> list[TimedRow]:
    """Put each such row where its neighbours suggest, so that it blocks only the days that it may be in."""
    if all(times):
        return []
    place_of = {row: place for place, row in enumerate(rows)}
    known = sorted(entries, key=lambda entry: entry.row)
    known_rows = [entry.row for entry in known]
    step = step if known[0].start <= known[-1].start else -step
    found = []
    for row in (row for row, clock in zip(rows, times, strict=True) if clock is None):
        near = known[max(bisect_right(known_rows, row) - 1, 0)]
        away = max(-DAY_SECONDS * 366, min(DAY_SECONDS * 366, (place_of[row] - place_of[near.row]) * step))
        found.append(TimedRow(near.start + away, row, None, near.offset, "unreadable"))
    return found


def _seconds(wall: datetime) -> int:
    """On the clock, whatever the offset."""
    return (wall.toordinal() - _EPOCH_DAY) * DAY_SECONDS + wall.hour * 3600 + wall.minute * 60 + wall.second


def _offset(wall: datetime, zone: tzinfo) -> int:
    return int((zone.utcoffset(wall) or timedelta()).total_seconds())
