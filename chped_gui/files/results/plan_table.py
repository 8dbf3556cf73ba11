"""A table with a row a period, exported or measured. Its times are read as a series file's are."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from chped_gui.files.results.plan_headers import Headers, Meaning
from chped_gui.files.series.choices import DECIMAL_MARKS, Choices
from chped_gui.files.series.origin import Origin
from chped_gui.files.series.sheet import Sheet, SheetColumn, columns_named, is_missing, sheet_of
from chped_gui.files.series.times.periods import Slot, slots_between
from chped_gui.files.series.times.stamps import HOUR_SECONDS
from chped_gui.files.series.times.timeline import SheetTimeline, timeline_of
from chped_gui.files.tables.cells import Table, cell_text
from chped_gui.files.tables.currencies import currency_in, same_currency
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.hints import listed, name_finder, quoted
from chped_gui.files.tables.numbers import NumberReader
from chped_gui.files.tables.units import conversion_factor
from chped_gui.formulation.accounts import Owner
from chped_gui.model.arrays import Floats
from chped_gui.model.errors import USABLE, InputError, is_usable
from chped_gui.model.timetable import Timetable, require_valid_timetable
from chped_gui.operations.measured import Readings
from chped_gui.plant.case import Case

_FLAGS = {"1": 1.0, "yes": 1.0, "true": 1.0, "on": 1.0, "0": 0.0, "no": 0.0, "false": 0.0, "off": 0.0}


def sheet_by_period(tables: Sequence[Table], case: Case) -> Sheet | None:
    """The table that has a row for each period, if there is one. A dispatch has one for each unit."""
    headers, best, most = Headers(case), None, 0
    find_unit = name_finder(unit.name for unit in case.units)
    for table in tables:
        try:
            sheet = sheet_of(table, table.source)
        except InputError:
            continue
        texts = (column for column in sheet.of_kind("text") if not headers.meaning_of(column.written))
        if any(find_unit(cell_text(cell)) for column in texts for cell in sheet.labels(column)):
            continue
        meanings = [
            headers.meaning_of(column.written) for column in sheet.of_kind("number") if column.written
        ]
        named = sum(
            1 for meaning in meanings if meaning and isinstance(meaning.key, tuple) and meaning.key[0].name
        )
        is_timed = any(len(set(sheet.cells(column))) > 1 for column in sheet.of_kind("time"))
        if (merit := named + (is_timed and len(tables) == 1) + bool(sheet.plan_lengths)) > most:
            best, most = sheet, merit
    return best


def read_readings(sheet: Sheet, case: Case, choices: Choices | None = None) -> Readings:
    """`choices.columns` gives the file's header for a name such as `Engine power` or `Gas.price`."""
    headers, choices = Headers(case), choices or Choices()
    meanings = _meanings(sheet, headers, choices.columns)
    is_export = sheet.plan_lengths is not None and any(
        meaning.key == "heat_demand" for meaning in meanings.values()
    )
    numbers = NumberReader(
        sheet.table,
        [column.index for column in sheet.of_kind("number") if column in meanings or is_export],
        sheet.first_row,
        decimal=DECIMAL_MARKS.get(choices.decimal or ""),
    )
    line = timeline_of(sheet, list(meanings), _in_saved_zone(choices, case, is_export))
    notes = [] if is_export else [note.text for note in line.notes]
    slots = _chosen_slots(line, choices)
    times = tuple(line.time_at(slot.start) for slot in slots)
    periods = require_valid_timetable(Timetable(times, tuple(slot.length / HOUR_SECONDS for slot in slots)))
    values: dict[str, Floats] = {}
    quantities: dict[tuple[Owner, str], Floats] = {}
    for column, meaning in meanings.items():
        key = meaning.key
        if meaning.choices or meaning.is_flag:
            read = _words(sheet, slots, column, meaning)
        else:
            may_be_empty = is_export and isinstance(key, str) and headers.names[key].value is None
            read = np.array([_number(sheet, slot.row, column, numbers, may_be_empty) for slot in slots])
            read *= _factor(sheet, column, meaning, periods.lengths, case.currency, notes)
        if isinstance(key, str):
            values[key] = read
        else:  # Some meters write what is sold as negative, and others as positive.
            sign = 1 if read.max() <= 0 else meaning.sign
            quantities[key] = quantities.get(key, 0.0) + sign * read
    unused = [
        column.header
        for column in sheet.of_kind("number")
        if column not in (*meanings, *line.timing.columns) and not headers.is_derived(column.written)
    ]
    return Readings(sheet.name, periods, values, quantities, is_export, tuple(notes), listed(unused))


def _number(sheet: Sheet, row: int, column: SheetColumn, numbers: NumberReader, may_be_empty: bool) -> float:
    cell = sheet.table.rows[row][column.index]
    try:
        if is_missing(cell):
            if may_be_empty:
                return np.nan
            raise InputError("the value is missing. Enter it, or 0.")
        if not is_usable(value := numbers.value(cell, column.index) or 0.0):
            raise InputError(f"{value:g} is too large. {USABLE}")
    except InputError as error:
        raise InputError(
            f"{sheet.table.place(row, column.index)}, {quoted(column.header)}: {error}"
        ) from None
    return value


def _in_saved_zone(choices: Choices, case: Case, is_export: bool) -> Choices:
    """A meter at the plant keeps the plant's time."""
    if choices.timezone or is_export or case.timetable is None:
        return choices
    zone = Origin.parse(case.timetable.origin).choices.get("timezone")
    return replace(choices, timezone=zone) if isinstance(zone, str) else choices


def _meanings(sheet: Sheet, headers: Headers, renamed: Mapping[str, str]) -> dict[SheetColumn, Meaning]:
    columns, chosen = sheet.of_kind("number", "text", "empty"), {}
    for name, header in renamed.items():
        if len(found := columns_named(header, columns)) != 1:
            options = listed(column.header for column in sheet.of_kind("number"))
            raise InputError(f"{sheet.table.source} has no one column {quoted(header)}. It has {options}.")
        if (meaning := headers.meaning_of(name)) is None:
            raise InputError(
                f"The case has no {quoted(name)}. Give a name such as 'Engine power' or 'Gas.price'."
            )
        chosen[found[0]] = meaning._replace(stated=found[0].unit or meaning.stated)
    seen = {(meaning.key, meaning.sign): column for column, meaning in chosen.items()}
    meanings = dict(chosen)
    for column in columns:
        if sheet.plan_lengths and headers.is_derived(column.written):
            continue
        meaning = headers.meaning_of(column.written, column.unit) if column.written else None
        if meaning is None or column in chosen or seen.get((meaning.key, meaning.sign)) in chosen:
            continue
        if twin := seen.get((meaning.key, meaning.sign)):
            both = f"{quoted(twin.header)} and {quoted(column.header)}"
            raise InputError(f"{sheet.table.source}: {both} give the same thing. Remove or rename one.")
        seen[meaning.key, meaning.sign], meanings[column] = column, meaning
    return meanings


def _chosen_slots(line: SheetTimeline, choices: Choices) -> list[Slot]:
    low, high = line.span
    if choices.first_day or choices.last_day:
        days = [(entry.start, line.time_at(entry.start).date()) for entry in line.entries]
        starts = [
            start for start, day in days if (choices.first_day or day) <= day <= (choices.last_day or day)
        ]
        if not starts:
            span = f"{line.label(low)} to {line.label(high)}"
            raise InputError(f"{line.sheet.table.source} runs from {span}. Choose a day in that range.")
        low, high = starts[0], next((start for start, _ in days if start > starts[-1]), high)
    return slots_between(line, low, high)


def _words(sheet: Sheet, slots: Sequence[Slot], column: SheetColumn, meaning: Meaning) -> Floats:
    """Yes or no, or a mode's name. No mode is -1, which breaks a rule if the unit is on."""
    find, values = name_finder(meaning.choices), []
    value: float | None
    for slot in slots:
        text = sheet.table.text(slot.row, column.index)
        if meaning.choices:
            mode = find(text)
            value = meaning.choices.index(mode) if mode else -1 if normalise(text) in ("", "off") else None
        else:
            value = _FLAGS.get(re.sub(r"[.,]0+$", "", text).casefold())
        if value is None:
            place, allowed = sheet.table.place(slot.row, column.index), listed(meaning.choices) or "1 or 0"
            raise InputError(
                f"{place}, {quoted(column.header)}: {quoted(text)} cannot be used. Enter {allowed}."
            )
        values.append(value)
    return np.array(values, np.float64)


def _factor(
    sheet: Sheet, column: SheetColumn, meaning: Meaning, hours: Floats, currency: str, notes: list[str]
) -> Floats | float:
    """A meter often gives the energy of each period in place of the mean flow."""
    stated, place = meaning.stated, f"{sheet.table.source}, {quoted(column.header)}"
    stated = stated or (sheet.title_unit if meaning.unit.startswith("MW") else "")
    if (money := currency_in(stated)) and currency_in(currency) and not same_currency(money, currency):
        notes.append(
            f"{quoted(column.header)} is in {money} and the case in {currency}. Nothing is exchanged."
        )
    if stated == meaning.unit.replace("¤", currency):
        return 1.0
    if (factor := conversion_factor(stated, meaning.unit or "1")) is not None:
        return factor
    if meaning.unit in ("MW", "MWth") and (factor := conversion_factor(stated, "MWh")) is not None:
        return factor / hours
    wanted = meaning.unit.replace("¤", currency) or "no unit"
    raise InputError(f"{place}: {quoted(stated)} cannot be converted. Give it in {wanted}.")
