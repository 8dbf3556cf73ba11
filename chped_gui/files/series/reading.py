"""From files to one series: the chosen columns, over the chosen days, on the finest step among them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from itertools import pairwise
from typing import NamedTuple, get_args

from chped_gui.files.series.choices import (
    FILLS,
    MAX_STEP_MINUTES,
    ChoiceNeededError,
    Choices,
    DateOrder,
    Note,
    Role,
    Topic,
)
from chped_gui.files.series.columns.candidates import CandidateColumn
from chped_gui.files.series.columns.filters import possible_filters, split_filter
from chped_gui.files.series.columns.mapping import map_columns
from chped_gui.files.series.columns.measures import exchange_rate, money_name
from chped_gui.files.series.columns.reserves import rows_for
from chped_gui.files.series.columns.scale import out_of_scale
from chped_gui.files.series.columns.sources import ColumnSource
from chped_gui.files.series.columns.targets import PRICE_FORECAST, Target, Targets
from chped_gui.files.series.columns.tracks import Track, values_at, with_blanks
from chped_gui.files.series.formats.opening import open_sheets, pasted_sheets, told_apart
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named
from chped_gui.files.series.times.clock_times import USUAL_STEPS
from chped_gui.files.series.times.periods import slots_between
from chped_gui.files.series.times.ranges import Coverage, chosen_range, common_days, on_one_clock
from chped_gui.files.series.times.stamps import HOUR_SECONDS, YEARS
from chped_gui.files.series.times.time_columns import time_options
from chped_gui.files.series.times.timeline import SheetTimeline, timeline_of
from chped_gui.files.tables.currencies import same_currency
from chped_gui.files.tables.hints import quoted
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import MAX_PERIODS, Timetable, require_valid_timetable
from chped_gui.plant.case import Case

__all__ = ["Reading", "open_sheets", "pasted_sheets", "read_series", "told_apart"]
_NEAR = 24 * HOUR_SECONDS


@dataclass
class Reading:
    """A series, or the `problem` in its way. The rest is what was learnt until then, for a form to show."""

    series: Timetable | None = None
    problem: InputError | None = None
    notes: list[Note] = field(default_factory=list)
    candidates: tuple[CandidateColumn, ...] = ()
    parts: dict[Role, list[CandidateColumn]] = field(default_factory=dict)
    """Each value's columns: one, or those that are joined."""
    targets: dict[Role, Target] = field(default_factory=dict)
    """Every value that a column could give."""
    spans: dict[Sheet, tuple[int, int]] = field(default_factory=dict)
    """The time that each sheet in use covers, in seconds."""
    currency: str = ""
    """The case's."""
    filled: dict[Role, list[tuple[datetime, datetime]]] = field(default_factory=dict)
    """The start and end of each period that was filled."""
    days: tuple[date, date] | None = None
    """The first and last day that all files reach into."""
    topics: set[Topic] = field(default_factory=set)
    """The choices that had a say."""
    filters: list[str] = field(default_factory=list)
    time_columns: list[str] = field(default_factory=list)

    @property
    def columns(self) -> dict[Role, CandidateColumn]:
        return {role: parts[-1] for role, parts in self.parts.items()}

    def required(self) -> Timetable:
        if self.series is None:
            raise self.problem or InputError("No series has been loaded.")
        return self.series


def read_series(sheets: Sequence[Sheet], choices: Choices, case: Case | None = None) -> Reading:
    """Raises nothing: what is wrong or still to be chosen is the reading's `problem`."""
    reading = Reading(currency=case.currency if case else "")
    try:
        reading.series = _read(sheets, choices, case, reading)
    except InputError as error:
        reading.problem = error
    reading.notes = list(dict.fromkeys(reading.notes))
    return reading


class Tracks(NamedTuple):
    """Each value that the files give, their sheets' timelines, and the one that times are shown on."""

    tracks: list[Track]
    lines: list[SheetTimeline]
    clock: SheetTimeline


def _read(sheets: Sequence[Sheet], choices: Choices, case: Case | None, reading: Reading) -> Timetable:
    tracks, lines, clock = tracks_in(sheets, choices, Targets(case), reading)
    series = _timetable(tracks, lines, clock, choices, reading)
    earlier = case.timetable.columns if case and case.timetable else {}
    check_values(tracks, earlier, choices, case, reading)
    return series


def tracks_in(sheets: Sequence[Sheet], choices: Choices, targets: Targets, reading: Reading) -> Tracks:
    """The columns chosen and set in time. What is learnt on the way goes into `reading`."""
    mapping = map_columns(sheets, choices, targets)
    reading.candidates, reading.parts, reading.targets = mapping.candidates, mapping.parts, targets.all
    reading.filters = [condition for sheet in sheets for condition in possible_filters(sheet)]
    reading.time_columns = list(
        dict.fromkeys(o.name for sheet in sheets for o in time_options(sheet) if o.name)
    )
    for sheet in sheets:
        if sheet.code_page and (doubt := sheet.code_page.doubt):
            raise ChoiceNeededError("encoding", doubt.problem, "Choose it", doubt.options).at(sheet.table)
    _check_choices(sheets, choices)
    if mapping.question:
        raise mapping.question
    choices = replace(
        choices, units={targets[role].name: unit for role, unit in choices.units.items() if unit}
    )
    reading.notes += [*(Note(text) for sheet in sheets for text in sheet.notices), *mapping.notes]
    # A file may list several reserves, each in rows of its own.
    rows = {
        (role, candidate.sheet): (
            candidate.sheet,
            rows_for(candidate.sheet, targets.all[role], choices.where),
        )
        for role, parts in mapping.parts.items()
        for candidate in parts
    }
    columns: dict[tuple[Sheet, tuple[str, ...]], list[SheetColumn]] = {} if rows else {(sheets[0], ()): []}
    for role, parts in mapping.parts.items():
        for candidate in parts:
            columns.setdefault(rows[role, candidate.sheet], []).append(candidate.column)
    lines = _timelines(columns, choices, targets.case.zone if targets.case else None)
    for line in lines:
        reading.topics |= line.used
    lines, clock = on_one_clock(lines, choices)
    reading.spans = {line.sheet: line.span for line in lines}
    line_of = dict(zip(columns, lines, strict=True))

    def sources_of(role: Role, target: Target) -> list[ColumnSource]:
        unit = choices.units.get(role) or (
            "" if target.name in mapping.parts else choices.units.get(target.name)
        )
        own = replace(choices, units={target.name: unit} if unit else {})
        return [
            ColumnSource(
                candidate,
                line_of[rows[role, candidate.sheet]],
                target,
                own,
                reading.currency,
                is_history=targets.is_history,
            )
            for candidate in mapping.parts.get(role, ())
        ]

    sources = {
        role: sources_of(role, targets.all[role])
        for role in mapping.parts
        if targets.is_history or role != PRICE_FORECAST
    }
    forecasts = [] if targets.is_history else sources_of(PRICE_FORECAST, targets.all["price"])
    if forecasts:
        sources.setdefault("price", [])
    every = [*forecasts, *(source for own in sources.values() for source in own)]
    holding = {source.candidate.sheet for source in every if source.holds}
    for line in lines:
        reading.notes += [note for note in line.notes if note.topic != "step" or line.sheet not in holding]
    _settle_meters(every, choices, reading)
    _settle_weather_step(every)
    tracks = [
        Track(own, clock, choices, forecasts if role == "price" else ()) for role, own in sources.items()
    ]
    return Tracks(tracks, lines, clock)


def _timelines(
    columns: Mapping[tuple[Sheet, tuple[str, ...]], Sequence[SheetColumn]],
    choices: Choices,
    zone: tzinfo | None,
) -> list[SheetTimeline]:
    """Of each sheet with its further filters. The other files' days may settle the order of day and month."""

    def timeline(key: tuple[Sheet, tuple[str, ...]], order: DateOrder | None) -> SheetTimeline:
        own = replace(choices, where=(*choices.where, *key[1]), date_order=order)
        return timeline_of(key[0], columns[key], own, zone)

    lines, doubts = {}, {}
    for key in columns:
        try:
            lines[key] = timeline(key, choices.date_order)
        except ChoiceNeededError as need:
            if need.topic != "date_order":
                raise
            doubts[key] = need
    spans = [line.span for line in lines.values()]
    for key, doubt in doubts.items():
        readings = {
            order: timeline(key, order) for order in get_args(DateOrder) if spans and order in doubt.options
        }
        meeting = [
            order
            for order, line in readings.items()
            if any(line.span[0] < end + _NEAR and start - _NEAR < line.span[1] for start, end in spans)
        ]
        if len(meeting) != 1:
            raise doubt
        line = readings[meeting[0]]
        text = f"The dates in {line.sheet.name} are read {meeting[0]}: only so do they meet the other files'."
        lines[key] = replace(line, notes=(*line.notes, Note(text)))
    return [lines[key] for key in columns]


def check_values(
    tracks: Sequence[Track],
    earlier: Mapping[Role, Sequence[float]],
    choices: Choices,
    case: Case | None,
    reading: Reading,
) -> None:
    """Hold what was read against the exchange rates given, the plant, and the values known `earlier`."""
    _check_rates([source for track in tracks for source in track.sources], choices, reading)
    for track in tracks:
        reading.notes += out_of_scale(track, earlier.get(track.target.name, ()), case)


def _timetable(
    tracks: Sequence[Track],
    lines: Sequence[SheetTimeline],
    clock: SheetTimeline,
    choices: Choices,
    reading: Reading,
) -> Timetable:
    reaches = [
        Coverage(
            " with ".join(source.candidate.sheet.name for source in track.sources[:4]),
            *track.span,
            track.holds,
            track.target.name,
        )
        for track in [track for track in tracks if not track.target.may_be_blank] or tracks
    ] or [Coverage(clock.sheet.name, *clock.span, False)]
    reading.days = common_days(reaches, clock)
    low, high = chosen_range(reaches, lines, clock, choices, reading.notes)
    pieces = [
        with_blanks(track.pieces(low, high, gaps=True), low, high)
        if track.target.may_be_blank
        else track.pieces(low, high)
        for track in tracks
    ]
    spans = [piece[:2] for own in pieces for piece in own] or [
        (max(slot.start, low), slot.start + slot.length) for slot in slots_between(clock, low, high)
    ]
    _check_step({(end - start) / 60 for start, end in spans}, choices, reading)
    edges = sorted({start for start, _ in spans})
    if len(edges) > MAX_PERIODS:
        problem = f"The series has {len(edges):,} periods, and the limit is {MAX_PERIODS:,}."
        raise ChoiceNeededError("days", problem, "Choose fewer days")
    columns = {}
    for track, own in zip(tracks, pieces, strict=True):
        name, noun = track.target.name, track.target.noun
        columns[name] = values_at(own, edges)
        reading.notes += [*(note for source in track.sources for note in source.notes), *track.notes]
        if track.filled:
            reading.filled[name] = [
                (clock.time_at(start), clock.time_at(end)) for start, end, _ in track.filled
            ]
        if track.holds:
            reading.notes.append(Note(f"Each {noun} holds until the next."))
        elif not (valued := [piece for piece in own if not math.isnan(piece.value)]):
            covers = f"no file gives it from {clock.label(low)} to {clock.label(high)}"
            reading.notes.append(Note(f"The {noun} is open throughout: {covers}.", "warning"))
        elif len(valued) < sum(not math.isnan(value) for value in columns[name]):
            longest = max(piece.end - piece.start for piece in valued) / 60
            reading.notes.append(
                Note(f"Each {longest:g}-minute {noun} holds for all the shorter periods in it.")
            )
    hours = tuple((end - start) / HOUR_SECONDS for start, end in pairwise([*edges, high]))
    may_be_blank = {track.target.name for track in tracks if track.target.may_be_blank}
    return require_valid_timetable(Timetable(tuple(map(clock.time_at, edges)), hours, columns), may_be_blank)


def _settle_weather_step(sources: Sequence[ColumnSource]) -> None:
    """Interpolated weather never makes the periods shorter than those of the demands and the price."""
    steps = [each.line.step for each in sources if each.target.is_demand or each.target.name == "price"]
    for source in sources:
        source.weather_step = max(HOUR_SECONDS, min(steps, default=0))


def _settle_meters(sources: Sequence[ColumnSource], choices: Choices, reading: Reading) -> None:
    suspects = [source for source in sources if source.meter != "no"]
    if suspects:
        reading.topics.add("running_total")
    if choices.running_total:
        # A short file of a meter's may not show it, though the one that it is joined to does.
        roles = {source.target.name for source in suspects}
        for source in sources:
            if source.target.name in roles if roles else source.target.is_demand:
                source.take_as_running_total()
    for source in suspects if choices.running_total is None else ():
        table, header = source.candidate.sheet.table, quoted(source.candidate.column.header)
        problem = f"{table.source}: {header} keeps rising, like a meter's running total."
        if source.meter == "likely":
            raise ChoiceNeededError("running_total", problem, "Say whether it is one", ("yes", "no")).at(
                table
            )
        reading.notes.append(Note(f"{problem} It is not read as one.", "warning", "running_total"))


def _check_rates(sources: Sequence[ColumnSource], choices: Choices, reading: Reading) -> None:
    """A rate that exchanges nothing, or that would serve two currencies, is a slip."""
    met = [(measure, source.target) for source in sources for measure in source.units.met]
    exchanged = [
        measure.money for measure, to in met if exchange_rate(measure, to, choices, reading.currency)
    ]
    names = [name for name in choices.exchange_rates if name]
    unnamed = [money for money in exchanged if not any(same_currency(money, name) for name in names)]
    for name in choices.exchange_rates:
        if not (any(same_currency(name, money) for money in exchanged) if name else unnamed):
            problem = (
                f"No price is in {name or 'another currency than the case'}, so there is nothing to exchange."
            )
            raise ChoiceNeededError("exchange_rate", problem, "Drop the rate given")
    if any(money and not same_currency(money, unnamed[0]) for money in unnamed):
        foreign = list(dict.fromkeys(money_name(money) for money in unnamed if money))
        kinds = [*foreign, *(["no stated currency"] if "" in unnamed else [])]
        problem = f"One rate cannot serve prices in {' and in '.join(kinds)}."
        raise ChoiceNeededError(
            "exchange_rate", problem, "Give each its own", [f"{foreign[0]}=0.5"], closed=False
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
    if choices.fill not in (None, *FILLS):
        raise ChoiceNeededError(
            "fill", f"{quoted(choices.fill)} is no way to fill a gap.", "Choose one", FILLS
        )
    for rate in choices.exchange_rates.values():
        if not 0 < rate < 1e9:
            raise ChoiceNeededError("exchange_rate", f"{rate:g} is no exchange rate.", "Give one above 0")
    dates: tuple[tuple[Topic, date | None], ...]
    dates = (("start", choices.start), ("days", choices.first_day), ("days", choices.last_day))
    for topic, day in dates:
        if day and day.year not in YEARS:
            request = f"Give a date from {YEARS[0]} to {YEARS[-1]}"
            raise ChoiceNeededError(topic, f"The year {day.year} is out of range.", request)
    if choices.first_day and choices.last_day and choices.first_day > choices.last_day:
        problem = f"The first day, {choices.first_day}, is after the last, {choices.last_day}."
        raise ChoiceNeededError("days", problem, "Choose them again")


def _check_step(steps: set[float], choices: Choices, reading: Reading) -> None:
    if choices.step_minutes and "step" not in reading.topics and choices.step_minutes not in steps:
        problem = f"The times give a step of {min(steps):g} minutes, not {choices.step_minutes:g}."
        raise ChoiceNeededError("step", problem, "Drop the step given")
    if choices.start and "start" not in reading.topics:
        raise ChoiceNeededError("start", "The files have dates of their own.", "Drop the start given")
