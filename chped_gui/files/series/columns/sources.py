"""One column on its sheet's timeline: its values in the case's units, period by period."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise, takewhile
from typing import NamedTuple

from chped_gui.equipment.fuel import Fuel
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
from chped_gui.files.series.columns.measures import (
    ColumnUnits,
    exchange_rate,
    notes_on,
    number_and_unit,
    unit_in,
    usual_units,
)
from chped_gui.files.series.columns.meters import marks_a_fault, running_total
from chped_gui.files.series.columns.targets import Target
from chped_gui.files.series.columns.weather import POSSIBLE, looks_back, stands_for_missing
from chped_gui.files.series.sheet import is_missing
from chped_gui.files.series.times.periods import blank_error, number_error, slots_between
from chped_gui.files.series.times.stamps import DAY_SECONDS, HOUR_SECONDS
from chped_gui.files.series.times.timeline import SheetTimeline, Slot
from chped_gui.files.tables.cells import Cell, cell_text
from chped_gui.files.tables.columns import flag_in
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import listed, name_finder, quoted
from chped_gui.files.tables.numbers import NumberReader
from chped_gui.files.tables.units import convert, heating_value_warning, higher_heating_value_in
from chped_gui.model.errors import MAX_MAGNITUDE, InputError

_METER_SAMPLE = 2000
_LEAST_KELVIN = 200
_SPIKE_SHARE = 0.005
"""Where more of the weather than this is impossible, the fault is its unit's and not a sensor's."""
_LONGEST_WEATHER_STEP = 12 * HOUR_SECONDS
_LONG_HOLD = 5
"""Steps. A market is shut for up to four days on end."""


class Piece(NamedTuple):
    """A value from one instant to another, in seconds."""

    start: int
    end: int
    value: float


class ColumnSource:
    """A column as the values of one target. In a history, a meter's faults are gaps, with a warning."""

    def __init__(
        self,
        candidate: CandidateColumn,
        line: SheetTimeline,
        target: Target,
        choices: Choices,
        currency: str,
        *,
        is_history: bool = False,
    ) -> None:
        self.candidate, self.line, self.target = candidate, line, target
        self.units = ColumnUnits(candidate, [entry.row for entry in line.entries], target, choices, currency)
        self.used: set[Topic] = set()
        self.weather_step = HOUR_SECONDS
        """Weather that comes in longer steps is interpolated to this one."""
        self._choices, self._currency = choices, currency
        self._notes: list[Note] = []
        sheet = candidate.sheet
        numeric = [column.index for column in sheet.of_kind("number") if column not in line.timing.columns]
        decimal = DECIMAL_MARKS.get(choices.decimal or "")
        self._numbers = NumberReader(sheet.table, numeric, sheet.first_row, decimal=decimal)
        self._offset = 0.0
        is_measured = target.varying is None and not (target.is_money or target.is_flag or target.choices)
        self._is_meter = is_history and (target.is_demand or target.is_weather or is_measured)
        self._faults: set[int] = set()
        self._spikes: dict[int, SeriesError] = {}
        self._next_row: dict[int, int] = {}
        """Of a sum over the period before each time, the row that holds each period's own."""
        self._readings: dict[int, tuple[int, int]] | None = None
        """Of a running total, the rows before and after each period."""
        # A missing day of demand or of the power price is a gap. A fuel's price stands over the weekend.
        standing = target.varying is not None and not (
            target.is_demand
            or target.name == "price"
            or target.may_be_blank
            or target.is_weather
            or target.is_reserve
        )
        self.holds = line.step >= 28 * DAY_SECONDS or (
            standing and (line.step > HOUR_SECONDS or line.is_daily)
        )
        if self.holds:
            self._hold_until_next()
        elif target.is_weather:
            self._prepare_weather()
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
        if unit := self.units.passed_over:
            text = f"The {self.target.noun} is read in MW, though a column beside it says {unit}."
            notes.append(Note(text, "warning", unit_topic(self.target.name)))
        if unit := self.units.shared_with_price:
            text = f"The {self.target.noun} is read in {unit}, though that column may be the price's alone."
            notes.append(Note(text, "warning", unit_topic(self.target.name)))
        fuel = self.target.varying.item.record if self.target.varying else None
        if isinstance(fuel, Fuel) and fuel.price_factor == 1 and self.target.name.endswith(".price"):
            word = higher_heating_value_in(self.units.wording)
            notes += [Note(heating_value_warning(f"The {self.target.noun}", word), "warning")] if word else []
        for measure in self.units.met:
            if measure.is_energy and self.target.is_money:
                if self.line.step != HOUR_SECONDS:
                    text = (
                        f"The {self.target.noun} is in {measure.unit}. That is taken as the price of a whole "
                        f"period of {self.line.step / 60:g} minutes, not of each hour."
                    )
                    notes.append(Note(text, "warning", unit_topic(self.target.name)))
                measure = measure._replace(is_energy=False)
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
        rows, index = self.candidate.sheet.table.rows, self.candidate.column.index
        # Most columns repeat their values, and the same text is the same value unless other cells have a say.
        stands_alone = not (self.units.vary_by_row or self._readings is not None or self._next_row)
        known: dict[tuple[Cell, int], float | None] = {}
        slots = slots_between(self.line, low, high, gaps=gaps)
        for slot in slots:
            key = rows[slot.row][index], slot.length
            if (value := known.get(key)) is None:
                value = self._value(slot)
                if stands_alone and type(key[0]) is str:
                    known[key] = value
            if value is not None:
                found.append(Piece(slot.start, slot.start + slot.length, value))
                continue
            need = blank_error(self.line, slot, self.candidate.column, self.target.noun)
            if not gaps or need.topic == "timezone":
                raise need
        if gaps:
            self._mention_left_out(slots)
        if self.target.is_weather and found and not self.line.has_ends:
            return self._interpolated(found)
        if self.holds and found:
            self._mention_long_hold(max(found, key=lambda piece: min(piece.end, high) - piece.start), high)
        return found

    def _mention_left_out(self, slots: list[Slot]) -> None:
        table, starts = self.candidate.sheet.table, self.line.starts
        if slots and bisect_right(starts, slots[-1].start) - bisect_left(starts, slots[0].start) > len(slots):
            self._notes.append(Note(f"Rows that stand twice in {self.candidate.sheet.name} are read once."))
        spikes = [self._spikes[slot.row] for slot in slots if slot.row in self._spikes]
        if len(spikes) > _SPIKE_SHARE * len(slots):
            raise spikes[0]
        if rows := [slot.row for slot in slots if slot.row in self._faults or slot.row in self._spikes]:
            index = self.candidate.column.index
            more = f" Its column has {len(rows):,} such cells." if rows[1:] else ""
            text = f"{table.place(rows[0], index)}: {quoted(table.text(rows[0], index))} is no reading"
            self._notes.append(Note(f"{text}, and is left out as a gap.{more}", "warning"))

    def nearest(self, instant: int, *, after: bool) -> Piece | None:
        """The last value that starts before the instant, or the first from it on."""
        line = self.line
        place = bisect_left(line.starts, instant)
        for entry in line.entries[place:] if after else reversed(line.entries[:place]):
            slot = Slot(entry.start, entry.length or line.step, entry.row)
            if not entry.fault and (value := self._value(slot)) is not None:
                return Piece(slot.start, slot.start + slot.length, value)
        return None

    def _prepare_weather(self) -> None:
        """Forecasts end in ever longer steps, and some services state kelvin by no word."""
        line, name, header = self.line, self.target.name, quoted(self.candidate.column.header)
        if name == "sun" and looks_back(self.candidate.column.header):
            self._next_row = {entry.row: later.row for entry, later in pairwise(line.entries)}
            self._notes.append(Note(f"Each value of {header} is for the period before its time."))
        if name == "temperature" and not self.units.at(line.entries[0].row).unit:
            values, _ = self._sample()
            if values and min(values) > _LEAST_KELVIN:
                self._offset = -273.15
                self._notes.append(Note(f"{header} has no unit. Its values can only be in kelvin."))
        steps = [later - earlier for earlier, later in pairwise(line.starts)]
        tail = list(takewhile(lambda step: HOUR_SECONDS < step <= _LONGEST_WEATHER_STEP, reversed(steps)))[
            ::-1
        ]
        if tail and not line.has_ends:
            entries = line.entries[-len(tail) - 1 :]
            longer = [e._replace(length=step) for e, step in zip(entries, [*tail, tail[-1]], strict=True)]
            self.line = replace(line, entries=[*line.entries[: -len(longer)], *longer])

    def _interpolated(self, pieces: list[Piece]) -> list[Piece]:
        """Weather that is given every few hours, on a straight line from each value to the next."""
        finer, step = [], self.weather_step
        for piece, later in zip(pieces, [*pieces[1:], self.nearest(pieces[-1].end, after=True)], strict=True):
            start, end, value = piece
            if not step < end - start <= _LONGEST_WEATHER_STEP:
                finer.append(piece)
                continue
            slope = (later.value - value) / (end - start) if later and later.start == end else 0.0
            finer += [
                Piece(edge, min(edge + step, end), round(value + slope * (edge - start), 9))
                for edge in range(start, end, step)
            ]
        if len(finer) > len(pieces):
            text = f"The weather in {self.candidate.sheet.name} is interpolated where it is hours apart."
            self._notes.append(Note(text))
        return finer

    def valued_span(self) -> tuple[int, int]:
        """From its first value to its last, without the blank rows around them."""
        low, high = self.line.span
        first, last = self.nearest(low, after=True), self.nearest(high, after=False)
        return (first.start, last.end) if first and last else (low, low)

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

    def _sample(self) -> tuple[list[float], list[int]]:
        """The first numbers, with their rows."""
        values, rows = [], []
        for entry in self.line.entries[:_METER_SAMPLE]:
            try:
                value = self._number(entry.row)
            except InputError:
                continue  # A fault counts only in the chosen days.
            if value is not None:
                values.append(value)
                rows.append(entry.row)
        return values, rows

    def _meter(self) -> str:
        values, rows = self._sample()
        return running_total(self.candidate.column.header, self.units.at(rows[0]), values) if rows else "no"

    def _value(self, slot: Slot) -> float | None:
        row = self._next_row.get(slot.row, slot.row)
        value = self._number(row) if self._readings is None else self._rise(slot)
        if value is None:
            return None
        measure = self.units.at(row)
        factor = measure.factor
        if measure.is_energy or self._readings is not None:
            factor *= HOUR_SECONDS / slot.length
        if self._choices.exchange_rates:
            factor *= exchange_rate(measure, self.target, self._choices, self._currency) or 1.0
        value = convert(value, factor)
        if self.target.is_weather:
            return self._possible(round(value + measure.offset + self._offset, 9), row)
        if self.target.varying and (remedy := self.target.varying.fault(value)):
            raise self._error(slot.row, f"the {self.target.noun} cannot be {value:g}. {remedy}")
        return value

    def _possible(self, value: float, row: int) -> float | None:
        low, high = POSSIBLE[self.target.name]
        if low <= value <= high:
            return value
        table, name = self.candidate.sheet.table, self.target.name
        place = table.place(row, self.candidate.column.index)
        problem = f"{place}: the {name} cannot be {value:g} {self.target.unit}."
        units = usual_units(self.target, "")
        need = ChoiceNeededError(unit_topic(name), problem, "Correct it, or give its unit", units)
        if not self._is_meter:
            raise need.at(table, row)
        self._spikes[row] = need.at(table, row)
        return None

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
        if self.target.choices:
            return self._choice(cell_text(cell), row)
        if is_missing(cell):
            return None
        if self._is_meter and marks_a_fault(cell, signed=not self.target.is_weather):
            self._faults.add(row)
            return None
        if self.target.is_flag:
            if (flag := flag_in(cell_text(cell))) is None:
                raise self._error(row, f"{quoted(cell_text(cell))} is neither yes nor no. Write 1 or 0.")
            return float(flag)
        cell, shown = number_and_unit(cell, self.target)
        if shown and not unit_in(shown, self.target):
            raise self._error(row, f"{quoted(shown)} after the number is no unit. Write the number alone.")
        try:
            value = self._numbers.value(cell, column.index) or 0.0
        except InputError as error:
            raise number_error(self.candidate.sheet, row, column, cell, str(error)) from None
        if abs(value) > MAX_MAGNITUDE:
            raise self._error(row, f"{value:g} is too large. Enter a number up to {MAX_MAGNITUDE:g} in size.")
        return None if self.target.is_weather and stands_for_missing(value, self.target.name) else value

    def _choice(self, text: str, row: int) -> float | None:
        """The place of a word, such as a mode's name, among those allowed."""
        if word := name_finder(self.target.choices)(text):
            return float(self.target.choices.index(word))
        if is_missing(text) or normalise(text) == "off":
            return None
        raise self._error(row, f"{quoted(text)} cannot be used. Enter {listed(self.target.choices)}.")

    def _error(self, row: int, problem: str) -> SeriesError:
        return number_error(self.candidate.sheet, row, self.candidate.column, None, problem)
