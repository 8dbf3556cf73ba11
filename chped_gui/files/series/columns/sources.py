"""One column on its sheet's timeline: its values in the case's units, period by period."""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from chped_gui.files.series.choices import (
    DECIMAL_MARKS,
    ChoiceNeededError,
    Choices,
    Note,
    SeriesError,
    Topic,
    unit_topic,
)
from chped_gui.files.series.columns.candidates import CandidateColumn
from chped_gui.files.series.columns.measures import ColumnUnits, exchange_rate, notes_on
from chped_gui.files.series.columns.meters import running_total
from chped_gui.files.series.columns.targets import Target
from chped_gui.files.series.sheet import is_missing
from chped_gui.files.series.times.periods import Slot, blank_error, number_error, slots_between
from chped_gui.files.series.times.stamps import DAY_SECONDS, HOUR_SECONDS
from chped_gui.files.series.times.timeline import Timeline
from chped_gui.files.tables.cells import cell_text
from chped_gui.files.tables.columns import flag_in
from chped_gui.files.tables.headers import unit_written
from chped_gui.files.tables.hints import quoted
from chped_gui.files.tables.numbers import NumberReader, split_unit
from chped_gui.files.tables.units import convert
from chped_gui.model.errors import MAX_MAGNITUDE, InputError

_METER_SAMPLE = 2000
_LONG_HOLD = 5
"""Steps. A market is shut for up to four days on end."""


class Piece(NamedTuple):
    start: int
    end: int
    value: float


class ColumnSource:
    def __init__(
        self, candidate: CandidateColumn, line: Timeline, target: Target, choices: Choices, currency: str
    ) -> None:
        self.candidate, self.line, self.target = candidate, line, target
        self.units = ColumnUnits(candidate, target, choices, currency)
        self.used: set[Topic] = set()
        self._choices, self._currency = choices, currency
        self._notes: list[Note] = []
        sheet = candidate.sheet
        numeric = [column.index for column in sheet.of_kind("number") if column not in line.timing.columns]
        decimal = DECIMAL_MARKS.get(choices.decimal or "")
        self._numbers = NumberReader(sheet.table, numeric, sheet.first_row, decimal=decimal)
        self._readings: dict[int, tuple[int, int]] | None = None
        """Of a running total, the rows before and after each period."""
        # A missing day of demand or of the power price is a gap. A fuel's price stands over the weekend.
        standing = not target.is_demand and target.name != "price"
        self.holds = line.step >= 28 * DAY_SECONDS or (
            standing and (line.step > HOUR_SECONDS or line.is_daily)
        )
        if self.holds:
            self._hold_until_next()
        elif line.step > HOUR_SECONDS and not line.has_ends:
            hours = line.step / HOUR_SECONDS
            self._notes.append(Note(f"The times in {sheet.name} give a step of {hours:g} hours.", "warning"))
        self.meter = self._meter() if target.is_demand else "no"

    @property
    def notes(self) -> list[Note]:
        notes = list(self._notes)
        if remark := self.units.remark:
            unit = self.target.unit.replace("¤", self._currency or "currency")
            text = f"The {self.target.noun} is read in {unit}: {quoted(remark)} is taken for no unit."
            short = self.target.is_power and remark.isalpha() and len(remark) < 3  # An area, or amperes.
            notes.append(Note(text, "warning", unit_topic(self.target.name)) if short else Note(text))
        for measure in self.units.met:
            rate = exchange_rate(measure, self.target, self._choices, self._currency)
            notes += notes_on(measure, self.target, rate, self._currency)
        return notes

    def take_as_running_total(self) -> None:
        """A reading is taken at its time, or at the end of its period where the row has one."""
        line = self.line
        pairs = list(pairwise(line.entries))
        if not pairs:
            raise InputError(
                f"{self.candidate.sheet.table.source} has one reading. A running total needs two."
            )
        entries, self._readings = [], {}
        for before, after in pairs:
            entries.append(after if line.has_ends else before)
            if after.start - before.start <= (entries[-1].length or line.step):
                self._readings[entries[-1].row] = before.row, after.row
        self.line = replace(line, entries=entries)
        header = quoted(self.candidate.column.header)
        self._notes.append(Note(f"{header} is a running total: the {self.target.noun} is its rise."))

    def pieces(self, low: int, high: int, *, gaps: bool) -> list[Piece]:
        """Those that reach into the range. Gaps and blanks are left out with `gaps`, and else refused."""
        found = []
        for slot in slots_between(self.line, low, high, gaps=gaps):
            if (value := self._value(slot)) is not None:
                found.append(Piece(slot.start, slot.start + slot.length, value))
                continue
            need = blank_error(self.line, slot, self.candidate.column, self.target.noun)
            if not gaps or need.topic == "timezone":
                raise need
        if self.holds and found:
            self._mention_long_hold(max(found, key=lambda piece: min(piece.end, high) - piece.start), high)
        return found

    def nearest(self, instant: int, *, after: bool) -> Piece | None:
        """The last value that starts before the instant, or the first from it on."""
        line = self.line
        place = bisect_left(line.starts, instant)
        for entry in line.entries[place:] if after else reversed(line.entries[:place]):
            slot = Slot(entry.start, entry.length or line.step, entry.row)
            if not entry.fault and (value := self._value(slot)) is not None:
                return Piece(slot.start, slot.start + slot.length, value)
        return None

    def _hold_until_next(self) -> None:
        line = self.line
        if line.has_ends:
            return
        last = line.entries[-1]
        length = DAY_SECONDS if line.is_daily and len(line.entries) == 1 else last.length or line.step
        if 28 * DAY_SECONDS <= line.step <= 32 * DAY_SECONDS:
            wall = line.time_at(last.start).replace(tzinfo=None)
            month_on = (wall.replace(day=28) + timedelta(days=4)).replace(day=min(wall.day, 28))
            length = line.instant_of(month_on) - last.start
        entries = [
            entry._replace(length=later.start - entry.start) for entry, later in pairwise(line.entries)
        ]
        self.line = replace(
            line, entries=[*entries, last._replace(length=length)], step=max(line.step, length)
        )

    def _mention_long_hold(self, piece: Piece, high: int) -> None:
        if min(piece.end, high) - piece.start > _LONG_HOLD * self.line.step:
            start, end = map(self.line.label, piece[:2])
            name = self.candidate.sheet.name
            text = f"The {self.target.noun} of {start} holds until {end}, the next in {name}."
            self._notes.append(Note(text, "warning"))

    def _meter(self) -> str:
        values, rows = [], []
        for entry in self.line.entries[:_METER_SAMPLE]:
            with suppress(InputError):  # A fault counts only in the chosen days.
                if (value := self._number(entry.row)) is not None:
                    values.append(value)
                    rows.append(entry.row)
        return running_total(self.candidate.column.header, self.units.at(rows[0]), values) if rows else "no"

    def _value(self, slot: Slot) -> float | None:
        value = self._number(slot.row) if self._readings is None else self._rise(slot)
        if value is None:
            return None
        measure = self.units.at(slot.row)
        factor = measure.factor
        if measure.is_energy or self._readings is not None:
            factor *= HOUR_SECONDS / slot.length
        if self._choices.exchange_rates:
            factor *= exchange_rate(measure, self.target, self._choices, self._currency) or 1.0
        value = convert(value, factor)
        if self.target.varying and (remedy := self.target.varying.fault(value)):
            raise self._error(slot.row, f"the {self.target.noun} cannot be {value:g}. {remedy}")
        return value

    def _rise(self, slot: Slot) -> float | None:
        rows = (self._readings or {}).get(slot.row)
        before, after = map(self._number, rows) if rows else (None, None)
        if rows is None or before is None or after is None:
            return None
        if after < before and not self._choices.fill:
            problem = f"the running total falls from {before:.12g} to {after:.12g}."
            place = self.candidate.sheet.table.place(rows[1], self.candidate.column.index)
            need = ChoiceNeededError(
                "fill", f"{place}: {problem}", "Correct it, or fill that period", ("hold", "linear")
            )
            raise need.at(self.candidate.sheet.table, rows[1])
        return round(after - before, 9) if after >= before else None

    def _number(self, row: int) -> float | None:
        column = self.candidate.column
        cell = self.candidate.sheet.table.rows[row][column.index]
        if is_missing(cell):
            return None
        if self.target.is_flag:
            if (flag := flag_in(cell_text(cell))) is None:
                raise self._error(row, f"{quoted(cell_text(cell))} is neither yes nor no. Write 1 or 0.")
            return float(flag)
        cell, shown = split_unit(cell)
        if shown and not unit_written(shown):
            raise self._error(row, f"{quoted(shown)} after the number is no unit. Write the number alone.")
        try:
            value = self._numbers.value(cell, column.index) or 0.0
        except InputError as error:
            raise number_error(self.candidate.sheet, row, column, cell, str(error)) from None
        if abs(value) > MAX_MAGNITUDE:
            raise self._error(row, f"{value:g} is too large. Enter a number up to {MAX_MAGNITUDE:g} in size.")
        return value

    def _error(self, row: int, problem: str) -> SeriesError:
        return number_error(self.candidate.sheet, row, self.candidate.column, None, problem)
