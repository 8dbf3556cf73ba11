"""Lining files up: the clock that they are shown on, and the range of time to plan."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from chped_gui.files.series.choices import ChoiceNeededError, Choices, Note
from chped_gui.files.series.times.timeline import SheetTimeline
from chped_gui.files.series.times.zones import COMMON_ZONES
from chped_gui.model.errors import InputError


class Coverage(NamedTuple):
    """The time that one value's files cover. Those whose values `hold` may well reach past the others."""

    name: str
    start: int
    end: int
    holds: bool
    value: str = ""


def on_one_clock(
    lines: Sequence[SheetTimeline], choices: Choices
) -> tuple[list[SheetTimeline], SheetTimeline]:
    """The timelines, and the one whose clock the series is shown on: a local one before one in UTC."""
    dated = [line for line in lines if line.timing.dated]
    if dated and len(dated) < len(lines) and not (choices.start or choices.first_day):
        undated = next(line for line in lines if line not in dated)
        problem = (
            f"{undated.sheet.table.source} has no dates, so it cannot be lined up with {dated[0].sheet.name}."
        )
        example = [f"{dated[0].time_at(dated[0].starts[0]):%Y-%m-%d %H:%M}"]
        raise ChoiceNeededError("start", problem, "Give the time of its first row", example, closed=False)
    aware = [line for line in lines if line.aware]
    clock = min(aware or lines, key=_in_utc)
    if aware and clock.zone is None and len(aware) > 1:
        # The rows' offsets tell the clock only as far as they reach, so a later file carries it on.
        before, after = clock.span
        others = (entry for line in aware if not _in_utc(line) for entry in line.entries)
        further = [entry for entry in others if not before <= entry.start < after]
        clock = replace(clock, entries=sorted([*clock.entries, *further], key=lambda entry: entry.start))
    for line in lines if aware else ():
        if not line.aware and (not line.is_daily or _in_utc(clock)):
            source = line.sheet.table.source
            problem = f"The times in {source} carry no zone, but those in {aware[0].sheet.name} do."
            request = "To line them up, give its time zone"
            raise ChoiceNeededError("timezone", problem, request, (COMMON_ZONES[0], "UTC"), closed=False)
    return [line.on_clock_of(clock) if aware and not line.aware else line for line in lines], clock


def common_days(reaches: Sequence[Coverage], clock: SheetTimeline) -> tuple[date, date]:
    first, last = _shared(reaches)
    if first >= last:
        covers = _covers(reaches, clock)
        raise InputError(f"The files have no time in common: {covers}. Choose files for the same days.")
    return clock.time_at(first).date(), clock.time_at(last - 1).date()


def chosen_range(
    reaches: Sequence[Coverage],
    lines: Sequence[SheetTimeline],
    clock: SheetTimeline,
    choices: Choices,
    notes: list[Note],
) -> tuple[int, int]:
    (first, last), covers = _shared(reaches), _covers(reaches, clock)
    days = choices.first_day, choices.last_day and choices.last_day + timedelta(days=1)
    wanted = [midnight_of(day, lines, clock) if day else None for day in days]
    leading = [reach for reach in reaches if not reach.holds] or reaches
    low = min(reach.start for reach in leading) if wanted[0] is None else wanted[0]
    high = max(reach.end for reach in leading) if wanted[1] is None else wanted[1]
    chosen = " to ".join(dict.fromkeys(str(day) for day in (choices.first_day, choices.last_day) if day))
    if low >= last or high <= first:
        raise ChoiceNeededError(
            "days", f"There are no values for {chosen}: {covers}.", "Choose days in that range"
        )
    if any(days) and _in_utc(clock) and not choices.timezone:
        text = "Days run from midnight UTC, as in the file. Give a time zone for local days."
        notes.append(Note(text, "warning", "timezone"))
    if low < first or high > last:
        kept = f"{clock.label(max(low, first))} to {clock.label(min(high, last))}"
        short = (days[0] and low < first) or (days[1] and high > last)
        if short and not choices.partial:
            problem = f"Part of {chosen} is missing: {covers}."
            if _in_utc(clock) and not choices.timezone:
                problem += " Days run from midnight UTC unless a time zone is given."
                request = f"Give one, choose other days, or plan only {kept}"
                raise ChoiceNeededError("partial", problem, request, also=["timezone"])
            raise ChoiceNeededError("partial", problem, f"Choose other days, or plan only {kept}")
        limits = [reach for reach in reaches if reach.start == first > low or reach.end == last < high]
        values = ", ".join(reach.value for reach in limits[:4]) + (", …" if len(limits) > 4 else "")
        lack = f", for want of more {values}" if values else ""
        notes.append(Note(f"Only {kept} is planned{lack}: {_covers(limits, clock)}.", "warning"))
    return max(low, first), min(high, last)


def _shared(reaches: Sequence[Coverage]) -> tuple[int, int]:
    return max(reach.start for reach in reaches), min(reach.end for reach in reaches)


def _covers(reaches: Sequence[Coverage], clock: SheetTimeline) -> str:
    spans = (
        f"{reach.name} covers {clock.label(reach.start)} to {clock.label(reach.end)}" for reach in reaches
    )
    return "; ".join(dict.fromkeys(spans))


def _in_utc(line: SheetTimeline) -> bool:
    return line.aware and (line.zone == UTC if line.zone else not any(entry.offset for entry in line.entries))


def midnight_of(day: date, lines: Sequence[SheetTimeline], clock: SheetTimeline) -> int:
    wall = datetime.combine(day, time())
    instant = clock.instant_of(wall)
    covering = [line for line in lines if line.span[0] <= line.instant_of(wall) <= line.span[1]]
    if len({line.instant_of(wall) for line in covering if not _in_utc(line)}) > 1:
        problem = f"The files are in different time zones, so {day} begins at different times in them."
        raise ChoiceNeededError(
            "timezone", problem, "Give the zone of the days", COMMON_ZONES[:2], closed=False
        )
    return instant
