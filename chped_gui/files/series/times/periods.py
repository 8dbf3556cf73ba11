"""The unbroken run of periods that a timeline has in a range, or the gap or duplicate that breaks it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from chped_gui.files.series.choices import DECIMAL_MARKS, ChoiceNeededError, SeriesError
from chped_gui.files.series.columns.filters import filters_telling_apart
from chped_gui.files.series.sheet import Sheet, SheetColumn
from chped_gui.files.series.times.clock_times import usual_step
from chped_gui.files.series.times.stamps import HOUR_SECONDS
from chped_gui.files.series.times.timeline import SheetTimeline, TimedRow, unreadable_time
from chped_gui.files.series.times.timeline import Slot as Slot
from chped_gui.files.series.times.zones import zones_changing_at
from chped_gui.files.tables.cells import Cell
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import looks_like_number

_TWO_READINGS = re.compile(r"[^\d.,]?\d{1,3}[.,]\d{3}\)?")


def slots_between(timeline: SheetTimeline, low: int, high: int, *, gaps: bool = False) -> list[Slot]:
    """The periods that cover `low` to `high`, which must lie within the timeline's span.

    With `gaps`, a gap or a row that stands twice is a fault only where daylight saving explains it.
    """
    if (low, high, gaps) not in timeline.slots:  # Each column of the sheet asks for the same.
        timeline.slots.clear()
        timeline.slots[low, high, gaps] = _slots(timeline, low, high, gaps)
    return timeline.slots[low, high, gaps]


def _slots(timeline: SheetTimeline, low: int, high: int, gaps: bool) -> list[Slot]:
    starts = timeline.starts
    first, stop = bisect_left(starts, low), bisect_left(starts, high)
    # A file's step may change, as exchanges went from hours to quarter-hours, so the range's own counts.
    local = usual_step(later - earlier for earlier, later in pairwise(starts[first : stop + 1]))
    step = local if local and local <= HOUR_SECONDS and stop - first > 2 else timeline.step
    if first and (first == len(starts) or starts[first] > low):
        before = timeline.entries[first - 1]
        if before.start + (before.length or step) > low:
            first = bisect_left(starts, before.start)
    entries, table = timeline.entries[first:stop], timeline.sheet.table
    for entry in entries:
        if entry.fault:
            raise _fault(timeline, entry).at(table, entry.row)
    slots: list[Slot] = []
    reached = low
    for entry in entries:
        if slots and entry.start == slots[-1].start:
            is_copy = gaps and table.rows[entry.row] == table.rows[slots[-1].row]
            if is_copy and not _daylight_saving(timeline, entry.start, "", skipped=False):
                continue
            raise _duplicate(timeline, entry).at(table, entry.row)
        if slots and entry.start < reached:
            raise _overlap(timeline, slots[-1], entry).at(table, entry.row)
        if entry.start > reached:
            _refuse_gap(timeline, reached, entry.start, entry.row, gaps)
        slots.append(Slot(entry.start, entry.length or step, entry.row))
        reached = entry.start + slots[-1].length
    if reached < high:
        row = timeline.entries[min(stop, len(starts) - 1)].row
        _refuse_gap(timeline, reached, high, row, gaps)
    _require_whole_cells(timeline.sheet, slots)
    return slots


def number_error(sheet: Sheet, row: int, column: SheetColumn, cell: Cell, problem: str) -> SeriesError:
    problem = f"{sheet.table.place(row, column.index)}, {quoted(column.header)}: {problem}"
    if isinstance(cell, str) and _TWO_READINGS.fullmatch(cell):
        need = ChoiceNeededError("decimal", problem, "Or choose the decimal mark", list(DECIMAL_MARKS))
        return need.at(sheet.table, row)
    return SeriesError(problem).at(sheet.table, row)


def _require_whole_cells(sheet: Sheet, slots: Sequence[Slot]) -> None:
    """A bare 12,5 between commas becomes two cells, and shifts the rest of its row."""
    headed = max((column.index + 1 for column in sheet.columns if column.written), default=sheet.table.width)
    for slot in slots if sheet.table.separator == "," and headed < sheet.table.width else ():
        if looks_like_number(sheet.table.rows[slot.row][headed]):
            raise SeriesError(
                f"{sheet.table.place(slot.row)}: it has more values than the header has names. "
                "Write decimals with a point and no thousands separator, or give the last column a header."
            ).at(sheet.table, slot.row)


def _daylight_saving(
    timeline: SheetTimeline, instant: int, problem: str, *, skipped: bool
) -> ChoiceNeededError | None:
    zones = [] if timeline.aware else zones_changing_at(timeline.time_at(instant), skipped=skipped)
    if not zones:
        return None
    problem += f" Daylight saving {'skips' if skipped else 'repeats'} that hour."
    return ChoiceNeededError(
        "timezone", problem, "If these are local times, give their time zone", zones, closed=False
    )


def _avoidable(
    timeline: SheetTimeline, instant: int, problem: str, remedy: str, *, fillable: bool = False
) -> ChoiceNeededError:
    day_before = timeline.time_at(instant).date() - timedelta(days=1)
    request = f"{remedy}, or choose days that leave it out{' or how to fill it' if fillable else ''}"
    return ChoiceNeededError(
        "days", problem, request, also=(["fill"] if fillable else []), day_before=day_before
    )


def _fault(timeline: SheetTimeline, entry: TimedRow) -> SeriesError:
    sheet, timing = timeline.sheet, timeline.timing
    if entry.fault == "unreadable":
        return unreadable_time(sheet, timing, entry.row)
    written = quoted(" ".join(sheet.table.text(entry.row, column.index) for column in timing.columns[:2]))
    place, zone = sheet.table.place(entry.row), timing.zone or timeline.zone
    if entry.fault == "repeated":
        return SeriesError(
            f"{place}: {written} comes twice in {zone} as the clocks go back, and the rows are not in order, "
            "so it is ambiguous. Sort the rows by time, or write UTC offsets."
        )
    problem = f"{place}: {written} does not exist in {zone}; the clocks skip that hour."
    if timing.zone:
        return SeriesError(f"{problem} Remove the row, or name the right zone in the header, such as UTC+1.")
    request = "Remove the row or, if the file keeps no summer time, give its fixed offset"
    return ChoiceNeededError(
        "timezone", problem, request, [f"UTC{(entry.offset or 0) / 3600:+g}"], closed=False
    )


def _duplicate(timeline: SheetTimeline, entry: TimedRow) -> SeriesError:
    table, starts = timeline.sheet.table, timeline.starts
    twins = [
        twin.row
        for twin in timeline.entries[bisect_left(starts, entry.start) : bisect_right(starts, entry.start)]
    ]
    rows = f"rows {table.row_numbers[twins[0]]} and {table.row_numbers[twins[1]]}"
    problem = f"{table.source}, {rows}: {timeline.label(entry.start)} is a duplicate."
    if len(set(starts)) <= 0.9 * len(starts) and (filters := filters_telling_apart(timeline.sheet, twins)):
        problem += " Times are listed more than once, told apart by another column."
        if filters[0].casefold().startswith("sequence="):
            problem += " Sequence 1 is the main day-ahead auction."
        return ChoiceNeededError("where", problem, "Choose the rows to keep", filters)
    return _daylight_saving(timeline, entry.start, problem, skipped=False) or _avoidable(
        timeline, entry.start, problem, "Remove one of the rows"
    )


def _overlap(timeline: SheetTimeline, before: Slot, entry: TimedRow) -> SeriesError:
    problem = (
        f"{timeline.sheet.table.place(entry.row)}: {timeline.label(entry.start)} falls inside the "
        f"{before.length / 60:g}-minute period from {timeline.label(before.start)}."
    )
    return _avoidable(timeline, before.start, problem, "Give the rows one step or an end each")


def _refuse_gap(timeline: SheetTimeline, start: int, end: int, row: int, allowed: bool) -> None:
    problem = (
        f"{timeline.sheet.table.place(row)}: there is a gap; no row covers "
        f"{timeline.label(start)} to {timeline.label(end)}."
    )
    explained = (
        _daylight_saving(timeline, start, problem, skipped=True) if end - start == HOUR_SECONDS else None
    )
    if explained or not allowed:
        need = explained or _avoidable(timeline, start, problem, "Add what is missing", fillable=True)
        raise need.at(timeline.sheet.table, row)


def blank_error(timeline: SheetTimeline, slot: Slot, column: SheetColumn, what: str) -> ChoiceNeededError:
    table = timeline.sheet.table
    text = table.text(slot.row, column.index)
    problem = (
        f"{table.place(slot.row, column.index)}: the {what} for {timeline.label(slot.start)} is missing; "
        f"{quoted(column.header)} {f'holds {quoted(text)}' if text else 'is blank'} there."
    )
    need = _daylight_saving(timeline, slot.start, problem, skipped=True) or _avoidable(
        timeline, slot.start, problem, "Enter it", fillable=True
    )
    return need.at(table, slot.row)
