"""A whole case from a CSV file or from the sheets of a workbook."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from chped_gui.equipment.demand import Demand
from chped_gui.equipment.losses import Losses
from chped_gui.files.case.day_sheets import (
    SAVED,
    TIMETABLE,
    saved_text,
    timetable_from_sheet,
    timetable_header,
)
from chped_gui.files.case.list_sheets import LIST_SHEETS, ListSheet
from chped_gui.files.case.loss_table import losses_beside_units, losses_from_sheet
from chped_gui.files.case.migrate import FORMAT, migrate
from chped_gui.files.case.records import SECTIONS, TABLE_SECTIONS, built, by_section
from chped_gui.files.case.row_kinds import is_whole_in_format_1
from chped_gui.files.case.settings import Settings
from chped_gui.files.case.times import WITHOUT_THE_DAY
from chped_gui.files.case.unit_blocks import find_blocks, later_headers, loss_column
from chped_gui.files.case.unit_table import RowContext, no_header_error, read_records
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import Notify, TableBlock, cell_error
from chped_gui.files.tables.headers import currency_in, normalise, same_currency
from chped_gui.files.tables.hints import listed, quoted, suggestion
from chped_gui.model.errors import InputError
from chped_gui.model.fields import declared
from chped_gui.plant.case import Case

_CASE_SHEETS = ("case", "settings", "demand")
_LOSS_SHEETS = ("losses", "loss", "lossmatrix", "b", "bmatrix")
_RECORD_SHEETS = [normalise(SECTIONS[key].label) for key in TABLE_SECTIONS]
_LATER_TITLES = [*(sheet.title for sheet in LIST_SHEETS), TIMETABLE, SAVED]
_TITLES = ["Case", "Losses", *(SECTIONS[key].label for key in TABLE_SECTIONS), *_LATER_TITLES]
_HOW_TO_MARK = "Format 2 reads them: state Format as 2, on the sheet Case or in a row above the table."


class DemandMissingError(InputError):
    """A unit table that gives no demand. `power` and `heat` are what it does give."""

    def __init__(self, message: str, power: float | None = None, heat: float | None = None) -> None:
        super().__init__(message)
        self.power, self.heat = power, heat


def case_from_tables(
    tables: list[Table], source: str, name: str, demand: dict[str, float], notify: Notify
) -> Case:
    """The case, not yet validated. `demand` overrules the file's; `name` serves where it gives none."""
    settings = Settings()
    tables = [part for table in tables for part in _parts(table)]
    for table in _take(tables, _is_case_sheet):  # First, since a newer version's sheets may hold anything.
        settings.take_sheet(table)
    loss_sheets = _take(tables, _is_loss_sheet)
    reading = _reading(tables, settings, notify)
    later = tables if reading.file_format > 1 else []
    saved = _take(later, lambda table: normalise(table.sheet) == normalise(SAVED))
    lists = {sheet: _take(later, partial(_is_list, sheet)) for sheet in LIST_SHEETS}
    timetables = _take(later, _is_timetable)

    sections: dict[str, Any] = {}
    _read_lists(lists, sections, reading, before_units=True)
    blocks = _blocks(tables, source, reading)
    found_losses = _read_blocks(blocks, sections, settings, reading)
    if not any(sections.values()) and not settings.values:
        raise InputError(f"{source} has no units under its header. Add a row for each unit.")
    _read_lists(lists, sections, reading, before_units=False)
    found_losses += [_loss_sheet(table, reading.named.get("units", [])) for table in loss_sheets]

    values = {"name": "" if settings.name_is_given else name, "currency": _currency(blocks)} | sections
    values |= {
        "demand": _demand(settings.group("demand") | demand, source),
        "losses": _one_matrix(found_losses, settings.group("losses"), source),
    }
    for info in declared(Case):
        if info.kind == "record" and info.key not in values and (stated := settings.group(info.key)):
            values[info.key] = built(info.types[0], stated)
    values = migrate(values | settings.group("case"), settings.format)
    return _with_day(Case(**values), timetables, saved, notify)


def _with_day(case: Case, timetables: list[Table], saved: list[Table], notify: Notify) -> Case:
    """A damaged timetable is an error, unless it belongs to a saved plan."""
    plan, origin = (saved_text(saved[0], part, notify) if saved else "" for part in ("plan", "origin"))
    for table in timetables[1:]:
        raise InputError(f"{table.source} is a second timetable. Keep one.")
    try:
        timetable = timetable_from_sheet(timetables[0], case, origin, notify) if timetables else None
    except InputError as damage:
        if not plan:
            raise
        notify(f"{damage} {WITHOUT_THE_DAY}")
        return case
    return replace(case, timetable=timetable, plan=plan)


def _parts(table: Table) -> list[Table]:
    """A text file has no sheets, so it holds them one below the other, each under its `[Title]`."""
    titles = {normalise(title): title for title in _TITLES}
    marks = {
        row: found[1]
        for row, cells in enumerate(table.rows)
        if isinstance(cells[0], str) and (found := re.fullmatch(r"\[(.{1,60})\]", cells[0]))
        if cells.count(None) == table.width - 1
    }
    if {"Case", *_LATER_TITLES}.isdisjoint(titles.get(normalise(mark)) for mark in marks.values()):
        return [table]
    parts = []
    for (start, mark), end in zip(marks.items(), [*list(marks)[1:], len(table.rows)], strict=True):
        if (title := titles.get(normalise(mark))) is None:
            problem = f"the part {quoted(mark)} is not known.{suggestion(mark, _TITLES)}"
            raise InputError(f"{table.place(start)}: {problem} Rename it, or remove it with its rows.")
        parts.append(_part(table, start + 1, end, title))
    return [part for part in (_part(table, 0, next(iter(marks)), table.sheet), *parts) if part.rows]


def _part(table: Table, start: int, end: int, title: str) -> Table:
    source = f"{table.source}, [{title}]" if title != table.sheet else table.source
    return Table(source, table.rows[start:end], table.row_numbers[start:end], title, table.separator)


def _take(tables: list[Table], fits: Callable[[Table], bool]) -> list[Table]:
    """Those that fit, which leave the list."""
    verdicts = [(table, fits(table)) for table in tables]
    tables[:] = [table for table, taken in verdicts if not taken]
    return [table for table, taken in verdicts if taken]


def _reading(tables: list[Table], settings: Settings, notify: Notify) -> RowContext:
    """A file that states no format is of the first if it can be, so that it means what it always did."""
    own = [table for table in tables if not _has_later_title(table)]
    for table in own if settings.format is None else ():
        settings.take_format(table)
    file_format = settings.format or 1
    in_parts = any(table.separator and table.sheet for table in tables)
    deciding = [table for table in own if find_blocks(table, 1)] or own
    if file_format == 1 and (in_parts or not all(map(is_whole_in_format_1, deciding))):
        file_format = FORMAT
    if file_format == 1:
        unread = [header for table in own for header in later_headers(table)]
        unread += [table.sheet for table in tables if _has_later_title(table)]
        if unread:
            notify(
                f"This file is read as format 1, which has no {listed(dict.fromkeys(unread))}. {_HOW_TO_MARK}"
            )
    return RowContext(notify, file_format=file_format, is_marked=(settings.format or 1) > 1)


def _has_later_title(table: Table) -> bool:
    return normalise(table.sheet) in map(normalise, _LATER_TITLES)


def _is_list(sheet: ListSheet, table: Table) -> bool:
    is_free = normalise(table.sheet) not in map(normalise, _TITLES) and not _is_copy(table)
    return sheet.is_titled(table) or (is_free and sheet.is_headed(table))


def _is_timetable(table: Table) -> bool:
    renamed = bool(table.sheet) and not _is_copy(table) and timetable_header(table) == 0
    return renamed or normalise(table.sheet) == normalise(TIMETABLE)


def _is_copy(table: Table) -> bool:
    """As a spreadsheet program names one: `Units (2)`, `Units_2` or `Copy of Units`."""
    title, known = normalise(table.sheet), [normalise(title) for title in _TITLES]
    return title not in known and title.startswith((*known, "copyof"))


def _read_lists(
    lists: dict[ListSheet, list[Table]], sections: dict[str, Any], reading: RowContext, *, before_units: bool
) -> None:
    """What units can refer to comes before them, and what can refer to units after."""
    for sheet, tables in lists.items():
        refers = any(info.refers_to for info in sheet.fields.values())
        for table in tables if refers != before_units else ():
            sheet.read_into(sections, table, reading.named, reading.notify)


def _read_blocks(
    blocks: list[TableBlock], sections: dict[str, Any], settings: Settings, reading: RowContext
) -> list[Losses]:
    """Add their records and settings, and return the loss matrices that stand beside them."""
    records: list[Any] = []
    found_losses = []
    for before, block in pairwise([None, *blocks]):
        assert block is not None
        by_row = read_records(block, reading)
        records += by_row.values()
        first = before is None or before.table is not block.table
        settings.take_around(block, by_row, first, reading.file_format)
        names = {row: item.name for row, item in by_row.items() if isinstance(item, SECTIONS["units"].types)}  # type: ignore[attr-defined]
        found_losses.append(losses_beside_units(block, names))
    for key, items in by_section([*records, *reading.new_fuels(records)]).items():
        sections[key] = (*sections.get(key, ()), *items)
        reading.named[key] = [item.name for item in sections[key]]
    return [losses for losses in found_losses if losses]


def _is_case_sheet(table: Table) -> bool:
    if not table.sheet:
        return False
    if [normalise(table.text(0, k)) for k in range(min(2, table.width))] == ["setting", "value"]:
        return True
    return normalise(table.sheet) in _CASE_SHEETS and not find_blocks(table, 1)


def _is_loss_sheet(table: Table) -> bool:
    """By its name or, once renamed, by holding nothing but the matrix."""
    if not table.sheet:
        return False
    headers = [cell for cell in table.rows[0] if cell is not None]
    if any(map(loss_column, headers)):
        return sum(not loss_column(cell) for cell in headers) <= 2 or normalise(table.sheet) in _LOSS_SHEETS
    return normalise(table.sheet) in _LOSS_SHEETS and not find_blocks(table, 1)


def _blocks(tables: list[Table], source: str, reading: RowContext) -> list[TableBlock]:
    """Beside a sheet named Units, other sheets of units are taken for copies; else all are read."""
    has_main = any(normalise(table.sheet) == "units" for table in tables)
    blocks, skipped = [], []
    for table in tables:
        named = normalise(table.sheet) in _RECORD_SHEETS
        is_copy = _is_copy(table) and (
            reading.is_marked or normalise(table.sheet).startswith(("units", "copyof"))
        )
        found = [] if has_main and is_copy else find_blocks(table, reading.file_format)
        if named and not found:
            raise no_header_error(table.source)
        blocks += found
        skipped += [] if found else [table]
    if not blocks and not reading.is_marked:
        raise no_header_error(source)
    for table in skipped:
        reading.notify(
            f"{table.source}: skipped {'the sheet' if table.sheet else 'the rows above its first part'}."
        )
    return blocks


def _loss_sheet(table: Table, names: list[str]) -> Losses:
    losses = losses_from_sheet(table, names)
    if losses is None:
        raise InputError(
            f"{table.source} has no header row of units' names. Put the names above the loss matrix "
            "and to its left, or remove the sheet."
        )
    return losses


def _one_matrix(found: list[Losses], constant: dict[str, Any], source: str) -> Losses | None:
    if len(found) > 1:
        raise InputError(f"{source} holds more than one loss matrix. Keep one.")
    if not found and not constant:
        return None
    return replace(found[0] if found else Losses(units=(), B=()), **constant)


def _demand(given: dict[str, float], source: str) -> Demand:
    if missing := [key for key in ("power", "heat") if key not in given]:
        headers = " and ".join(f"'{key.title()} demand'" for key in missing)
        raise DemandMissingError(
            f"{source} gives no {' or '.join(missing)} demand. Add {headers} to the table as "
            f"{'a column' if len(missing) == 1 else 'columns'}, filled in one row.",
            given.get("power"),
            given.get("heat"),
        )
    return Demand(**given)


def _currency(blocks: list[TableBlock]) -> str:
    """The one that the headers name."""
    chosen = None
    for block in blocks:
        for match in block.columns.values():
            if match.column.units and (currency := currency_in(match.unit)):
                chosen = chosen or currency
                if not same_currency(chosen, currency):
                    problem = f"it is in {currency}, but another column is in {chosen}. Use one currency."
                    raise cell_error(block.table, block.header_row, match, problem)
    return chosen or "$"
