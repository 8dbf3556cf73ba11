"""From files to one series: the chosen columns, over the chosen days, on the finest step among them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, time, timedelta
from itertools import pairwise
from pathlib import Path

from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    MAX_STEP_MINUTES,
    ROLES,
    ChoiceNeededError,
    Choices,
    Note,
    Role,
    Topic,
)
from chped_gui.files.series.clock_times import USUAL_STEPS
from chped_gui.files.series.filters import possible_filters, split_filter
from chped_gui.files.series.periods import Slot, slots_between, values_in
from chped_gui.files.series.roles import Offer, cast_roles, scale_of
from chped_gui.files.series.sheet import Sheet, columns_named, sheet_of
from chped_gui.files.series.stamps import HOUR_SECONDS, YEARS
from chped_gui.files.series.time_columns import time_options
from chped_gui.files.series.timeline import Timeline, timeline_of
from chped_gui.files.series.zones import COMMON_ZONES
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.headers import convert, currency_in
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import NumberReader
from chped_gui.files.tables.reader import read_tables, table_from_text
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import MAX_PERIODS, Timetable, require_valid_timetable

MAX_FILES = 10


@dataclass
class Reading:
    """A series, or the `problem` in its way. The rest is what was learnt until then, for a form to show."""

    series: Timetable | None = None
    problem: InputError | None = None
    notes: list[Note] = field(default_factory=list)
    offers: tuple[Offer, ...] = ()
    columns: dict[Role, Offer] = field(default_factory=dict)
    days: tuple[date, date] | None = None
    """The first and last day that all files reach into."""
    topics: set[Topic] = field(default_factory=set)
    """The choices that had a say."""
    filters: list[str] = field(default_factory=list)
    time_columns: list[str] = field(default_factory=list)

    @property
    def currency(self) -> str | None:
        return currency_in(self.columns["price"].unit) if "price" in self.columns else None

    def required(self) -> Timetable:
        if self.series is None:
            raise self.problem or InputError("No series has been loaded.")
        return self.series


def open_sheets(paths: Sequence[str | Path]) -> list[Sheet]:
    if len(paths) > MAX_FILES:
        raise InputError(
            f"There are {len(paths):,} series files, and the limit is {MAX_FILES}. Leave some out."
        )
    files = list(dict.fromkeys(map(str, paths)))
    return told_apart([sheet for file in files for sheet in _sheets(read_tables(file), file)])


def told_apart(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Files of one name in different folders go by their whole paths."""
    names = [sheet.name for sheet in sheets]
    return [
        sheet if names.count(sheet.name) == 1 else replace(sheet, name=sheet.table.source) for sheet in sheets
    ]


def pasted_sheets(text: str, name: str = "pasted text") -> list[Sheet]:
    table = table_from_text(text, name)
    if not table.rows:
        raise InputError("There is no text to paste. Copy the cells with their header row first.")
    return _sheets([table], name)


def read_series(sheets: Sequence[Sheet], choices: Choices) -> Reading:
    """Raises nothing: what is wrong or still to be chosen is the reading's `problem`."""
    reading = Reading()
    try:
        reading.series = _read(sheets, choices, reading)
    except InputError as error:
        reading.problem = error
    return reading


def _sheets(tables: Sequence[Table], file: str) -> list[Sheet]:
    """Of a workbook, the sheets with times; a cover sheet or a list of sources is passed over."""
    sheets = [sheet_of(table, file) for table in tables]
    if len(sheets) > 1:
        timed = [sheet for sheet in sheets if time_options(sheet)[0].columns and sheet.of_kind("number")]
        sheets = timed or [sheet for sheet in sheets if sheet.of_kind("number")] or sheets[:1]
    return [replace(sheets[0], name=Path(file).name)] if len(sheets) == 1 else sheets


def _read(sheets: Sequence[Sheet], choices: Choices, reading: Reading) -> Timetable:
    casting = cast_roles(sheets, choices)
    reading.offers, reading.columns = casting.offers, casting.columns
    reading.filters = [condition for sheet in sheets for condition in possible_filters(sheet)]
    reading.time_columns = [o.name for sheet in sheets for o in time_options(sheet) if o.name]
    _check_choices(sheets, choices)
    if casting.question:
        raise casting.question
    reading.notes += casting.notes
    timelines = {
        sheet: timeline_of(sheet, [o.column for o in casting.columns.values() if o.sheet is sheet], choices)
        for sheet in dict.fromkeys(offer.sheet for offer in casting.columns.values()) or sheets[:1]
    }
    lines = list(timelines.values())
    for line in lines:
        reading.notes += line.notes
        reading.topics |= line.used
    lead = _lead(lines, choices)
    low, high = _range(lines, lead, choices, reading)
    slots = {sheet: slots_between(line, low, high) for sheet, line in timelines.items()}
    _check_step(slots, choices, reading)
    edges = [*sorted({max(slot.start, low) for own in slots.values() for slot in own}), high]
    if len(edges) - 1 > MAX_PERIODS:
        problem = f"The series has {len(edges) - 1:,} periods, and the limit is {MAX_PERIODS:,}."
        raise ChoiceNeededError("days", problem, "Choose fewer days")
    values = {
        role: _values(role, offer, timelines[offer.sheet], slots[offer.sheet], edges, choices, reading)
        for role, offer in casting.columns.items()
    }
    times = tuple(map(lead.time_at, edges[:-1]))
    hours = tuple((end - start) / HOUR_SECONDS for start, end in pairwise(edges))
    return require_valid_timetable(
        Timetable(times, hours, {role: values[role] for role in ROLES if role in values})
    )


def _check_choices(sheets: Sequence[Sheet], choices: Choices) -> None:
    """A choice that fits no file is a slip, and must not pass unseen."""
    for condition in choices.where:
        if not any(split_filter(condition, sheet) for sheet in sheets):
            labels = [
                f"{c.header}={s.table.text(s.first_row, c.index)}" for s in sheets for c in s.of_kind("text")
            ]
            problem = f"The filter {quoted(condition)} names no column of the files."
            raise ChoiceNeededError("where", problem, "Give header=value", labels[:3], closed=False)
    timed = [column for sheet in sheets for option in time_options(sheet) for column in option.columns]
    for name in choices.time_columns:
        if not columns_named(name, timed):
            problem = f"No column of times is named {quoted(name)}."
            raise ChoiceNeededError("time_column", problem, "Choose one", [column.header for column in timed])
    if choices.step_minutes is not None and not 1 <= choices.step_minutes <= MAX_STEP_MINUTES:
        problem = f"A step of {choices.step_minutes:g} minutes cannot be planned."
        request = f"Give one from 1 to {MAX_STEP_MINUTES:,} minutes"
        raise ChoiceNeededError("step", problem, request, USUAL_STEPS, closed=False)
    dates: tuple[tuple[Topic, date | None], ...]
    dates = (("start", choices.start), ("days", choices.first_day), ("days", choices.last_day))
    for topic, day in dates:
        if day and day.year not in YEARS:
            request = f"Give a date from {YEARS[0]} to {YEARS[-1]}"
            raise ChoiceNeededError(topic, f"The year {day.year} is out of range.", request)
    if choices.first_day and choices.last_day and choices.first_day > choices.last_day:
        problem = f"The first day, {choices.first_day}, is after the last, {choices.last_day}."
        raise ChoiceNeededError("days", problem, "Choose them again")


def _lead(lines: Sequence[Timeline], choices: Choices) -> Timeline:
    """The timeline whose clock the series is shown on: a local one before one in UTC."""
    dated = [line for line in lines if line.timing.dated]
    if dated and len(dated) < len(lines) and not (choices.start or choices.first_day):
        undated = next(line for line in lines if line not in dated)
        problem = (
            f"{undated.sheet.table.source} has no dates, so it cannot be lined up with {dated[0].sheet.name}."
        )
        example = [f"{dated[0].time_at(dated[0].starts[0]):%Y-%m-%d %H:%M}"]
        raise ChoiceNeededError("start", problem, "Give the time of its first row", example, closed=False)
    aware = [line for line in lines if line.aware]
    if aware and len(aware) < len(lines):
        naive = next(line for line in lines if not line.aware)
        problem = (
            f"The times in {naive.sheet.table.source} carry no zone, but those in {aware[0].sheet.name} do."
        )
        request = "To line them up, give its time zone"
        raise ChoiceNeededError("timezone", problem, request, (COMMON_ZONES[0], "UTC"), closed=False)
    return min(lines, key=_in_utc)


def _in_utc(line: Timeline) -> bool:
    return line.aware and (line.zone == UTC if line.zone else not any(entry.offset for entry in line.entries))


def _range(lines: Sequence[Timeline], lead: Timeline, choices: Choices, reading: Reading) -> tuple[int, int]:
    spans = [line.span for line in lines]
    first, last = max(span[0] for span in spans), min(span[1] for span in spans)
    covers = "; ".join(
        f"{line.sheet.name} covers {lead.label(start)} to {lead.label(end)}"
        for line, (start, end) in zip(lines, spans, strict=True)
    )
    if first >= last:
        raise InputError(f"The files have no time in common: {covers}. Choose files for the same days.")
    reading.days = lead.time_at(first).date(), lead.time_at(last - 1).date()
    days = choices.first_day, choices.last_day and choices.last_day + timedelta(days=1)
    wanted = [_midnight(day, lines, lead) if day else None for day in days]
    low = min(span[0] for span in spans) if wanted[0] is None else wanted[0]
    high = max(span[1] for span in spans) if wanted[1] is None else wanted[1]
    chosen = " to ".join(dict.fromkeys(str(day) for day in (choices.first_day, choices.last_day) if day))
    if low >= last or high <= first:
        raise ChoiceNeededError(
            "days", f"There are no values for {chosen}: {covers}.", "Choose days in that range"
        )
    if any(days) and _in_utc(lead) and not choices.timezone:
        reading.notes.append(
            Note("Days run from midnight UTC, as in the file. Give a time zone for local days.", "warning")
        )
    if low < first or high > last:
        kept = f"{lead.label(max(low, first))} to {lead.label(min(high, last))}"
        short = (days[0] and low < first) or (days[1] and high > last)
        if short and not choices.partial:
            problem = f"Part of {chosen} is missing: {covers}."
            raise ChoiceNeededError("partial", problem, f"Choose other days, or plan only {kept}")
        reading.notes.append(Note(f"Only {kept} is planned: {covers}.", "warning"))
    return max(low, first), min(high, last)


def _midnight(day: date, lines: Sequence[Timeline], lead: Timeline) -> int:
    wall = datetime.combine(day, time())
    if len({line.instant_of(wall) for line in lines if not _in_utc(line)}) > 1:
        problem = f"The files are in different time zones, so {day} begins at different times in them."
        raise ChoiceNeededError(
            "timezone", problem, "Give the zone of the days", COMMON_ZONES[:2], closed=False
        )
    return lead.instant_of(wall)


def _check_step(slots: dict[Sheet, list[Slot]], choices: Choices, reading: Reading) -> None:
    steps = {slot.length / 60 for own in slots.values() for slot in own}
    if choices.step_minutes and "step" not in reading.topics and choices.step_minutes not in steps:
        problem = f"The times give a step of {min(steps):g} minutes, not {choices.step_minutes:g}."
        raise ChoiceNeededError("step", problem, "Drop the step given")
    if choices.start and "start" not in reading.topics:
        raise ChoiceNeededError("start", "The files have dates of their own.", "Drop the start given")


def _values(
    role: Role,
    offer: Offer,
    line: Timeline,
    slots: list[Slot],
    edges: list[int],
    choices: Choices,
    reading: Reading,
) -> tuple[float, ...]:
    """One value for each of the series' periods: that of the file's period in which it lies."""
    sheet = offer.sheet
    numeric = [column.index for column in sheet.of_kind("number") if column not in line.timing.columns]
    numbers = NumberReader(
        sheet.table, numeric, sheet.first_row, decimal=DECIMAL_MARKS.get(choices.decimal or "")
    )
    values = values_in(line, slots, offer.column, ROLES[role], numbers)
    factor, energy, note = scale_of(role, offer, choices)
    if note:
        reading.notes.append(note)
    values = [
        convert(value, factor * HOUR_SECONDS / slot.length if energy else factor)
        for value, slot in zip(values, slots, strict=True)
    ]
    if len(slots) == len(edges) - 1:
        return tuple(values)
    longest = max(slot.length for slot in slots) / 60
    reading.notes.append(
        Note(f"Each {longest:g}-minute {ROLES[role]} holds for all the shorter periods in it.")
    )
    starts = [slot.start for slot in slots]
    return tuple(values[bisect_right(starts, edge) - 1] for edge in edges[:-1])
