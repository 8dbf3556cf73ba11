"""The saved day in tables: the timetable, a row for each period, and the texts that only CHPED reads."""

import base64
import math
import zlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise

from chped_gui.files.case.cell_values import keep_edges, restore_edges, time_in
from chped_gui.files.case.times import in_zone, time_text, zone_from_name, zone_name
from chped_gui.files.series.columns.targets import Targets
from chped_gui.files.series.origin import with_saved_origin
from chped_gui.files.tables.cells import Cell, Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Column, Match, Notify, TableBlock
from chped_gui.files.tables.headers import normalise
from chped_gui.files.tables.reading import MAX_FILE_BYTES
from chped_gui.model.errors import InputError
from chped_gui.model.timetable import MAX_PERIODS, Timetable, time_label
from chped_gui.plant.case import Case

TIMETABLE = "Timetable"
SAVED = "Saved plan"

_TIME = Column("time", "Time", (), ())
_ZONE = Column("zone", "Time zone", (), ())
_LENGTH = Column("hours", "Length (h)", ("h",), ())
_OWN = {normalise(column.label): column for column in (_TIME, _ZONE, _LENGTH)}
_NO_ZONE = "as written"
_PIECE = 30_000
_CLOCK_CHANGE = timedelta(hours=1)
_SLACK = timedelta(seconds=1)


def timetable_rows(timetable: Timetable) -> list[list[Cell]]:
    """A zone is named in the row from which it holds."""
    zones = [zone_name(time) for time in timetable.times]
    columns: dict[str, list[Cell]] = {_TIME.label: [*map(time_text, timetable.times)]}
    if any(zones):
        changes = pairwise([None, *zones])
        columns[_ZONE.label] = [None if zone == before else zone or _NO_ZONE for before, zone in changes]
    columns[_LENGTH.label] = [*map(float, timetable.hours)]
    for name, values in timetable.columns.items():
        columns[keep_edges(name)] = [None if math.isnan(value) else float(value) for value in values]
    return [[*columns], *map(list, zip(*columns.values(), strict=True))]


def timetable_header(table: Table) -> int | None:
    for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
        if {_TIME, _LENGTH} <= {_OWN.get(normalise(cell)) for cell in cells if isinstance(cell, str)}:
            return row
    return None


def timetable_from_sheet(table: Table, case: Case, origin: str, notify: Notify) -> Timetable:
    header = timetable_header(table)
    if header is None:
        labels = f"{_TIME.label!r}, {_LENGTH.label!r}"
        raise InputError(f"{table.source} has no header row. Head the columns {labels} and such as 'price'.")
    if len(table.rows) - header - 1 > MAX_PERIODS:
        raise InputError(f"{table.source} has more than the limit of {MAX_PERIODS:,} periods. Remove some.")
    targets = Targets(case)
    matches = list(_matches(table, header, targets, notify))
    block = TableBlock(table, header, len(table.rows), matches, unit_row=False)
    for row in block.rows:
        block.require_aligned(row)
    names = [key for key in block.columns if block.columns[key].column not in _OWN.values()]
    open_ones = {name for name, target in targets.all.items() if target.may_be_blank}
    timetable = Timetable(
        times=tuple(_times(block)),
        hours=_values(block, _LENGTH.key),
        columns={key[1:]: _values(block, key, key[1:] in open_ones) for key in names},
    )
    _check_order(block, timetable, notify)
    return with_saved_origin(timetable, origin)


def saved_rows(texts: dict[str, str]) -> list[list[Cell]]:
    """Packed, so that no spreadsheet or separator can change a character."""
    rows: list[list[Cell]] = [["Part", "Packed text (leave it as it is)"]]
    for part, text in texts.items():
        packed = base64.b64encode(zlib.compress(text.encode("utf-8", "surrogatepass"))).decode()
        rows += [[part, f"~{packed[k : k + _PIECE]}"] for k in range(0, len(packed), _PIECE)]
    return rows


def saved_text(table: Table, part: str, notify: Notify) -> str:
    """Empty if it is damaged: the plant opens all the same."""
    pieces = [str(row[1]).removeprefix("~") for row in table.rows if row[0] == part and len(row) > 1]
    try:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(base64.b64decode("".join(pieces)), MAX_FILE_BYTES)
        if unpacker.eof or not pieces:
            return data.decode("utf-8", "surrogatepass")
    except (ValueError, zlib.error):
        pass
    notify(f"{table.source}: skipped the {part}, which is damaged.")
    return ""


def _matches(table: Table, header: int, targets: Targets, notify: Notify) -> Iterator[Match]:
    """A column of values is keyed `=name`. One that the case does not know is kept, as JSON keeps it."""
    names = targets.names
    assert names is not None
    for index in range(table.width):
        text = table.text(header, index)
        if normalise(text) in _OWN and restore_edges(text) not in names:
            yield Match(_OWN[normalise(text)], index, text, "")
        elif text:
            name = restore_edges(text)
            name = name if name in names else targets.named(name) or name
            if fault := names.fault(name):
                notify(f"{table.place(header, index)}: {' '.join(fault)}")
            unit = "" if fault else names[name].info.unit
            # The header is a name, so its unit is the field's, whatever a title may say.
            yield Match(Column(f"={name}", name, (unit or "1",), ()), index, text, unit or "1")
        elif any(row[index] is not None for row in table.rows[header:]):
            raise InputError(f"{table.place(header, index)}: this column has no header. Give it one.")


def _times(block: TableBlock) -> Iterator[datetime]:
    zone: tzinfo | None = None
    before = None
    for row in block.rows:
        name, key = block.text(row, _ZONE.key), _ZONE.key
        try:
            zone = None if name == _NO_ZONE else zone_from_name(name) if name else zone
            key = _TIME.key
            time = time_in(block.table.rows[row][block.columns[key].index] or "")
        except InputError as error:
            block.fail(row, key, str(error))
        time = in_zone(time, zone) if zone else time
        if before and (before.tzinfo is None) != (time.tzinfo is None):
            block.fail(row, key, "only some times have an offset or a zone. Give all of them one, or none.")
        yield (before := time)


def _values(block: TableBlock, key: str, may_be_blank: bool = False) -> tuple[float, ...]:
    index = block.columns[key].index
    return tuple(
        cell if type(cell := block.table.rows[row][index]) is float else _value(block, row, key, may_be_blank)
        for row in block.rows
    )


def _value(block: TableBlock, row: int, key: str, may_be_blank: bool) -> float:
    if may_be_blank and not block.has(row, key):
        return math.nan
    is_word = block.text(row, key).isalpha() and block.columns[key].unit == "1"
    value = block.flag(row, key) if is_word else block.number(row, key)
    if value is None:
        block.fail(row, key, "it is empty. Enter the value for this period.")
    return float(value)


def _check_order(block: TableBlock, timetable: Timetable, notify: Notify) -> None:
    """Rows that were sorted, copied or deleted would be planned as if each followed the last."""
    for row, hours in zip(block.rows, timetable.hours, strict=True):
        if not 0 < hours <= 1e6:
            block.fail(row, _LENGTH.key, f"it is {hours:g}. Enter the length of the period, such as 0.25.")
    instants = [time.astimezone(UTC) if time.tzinfo else time for time in timetable.times]
    gaps = []
    for row, hours, (before, time) in zip(block.rows[1:], timetable.hours, pairwise(instants), strict=False):
        gap = time - before - timedelta(hours=hours)
        if gap > _SLACK:
            gaps.append(row)
        elif gap < -_SLACK and (time.tzinfo or gap != -_CLOCK_CHANGE):
            label = time_label(timetable.times[row - block.rows.start])
            block.fail(row, _TIME.key, f"{label} is before the last period ends. List the periods in order.")
    if gaps:
        notify(f"{block.table.place(gaps[0])}: some time is missing before this period.")
