"""A field's value as one cell of a table, and back."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Any

from chped_gui.files.case import alternative_text, shape_text
from chped_gui.files.case.records import Named
from chped_gui.files.case.times import time_from_text, time_text
from chped_gui.files.series.times.stamps import stamp_of_number, stamps_in
from chped_gui.files.tables.cells import Cell, cell_text
from chped_gui.files.tables.columns import TableBlock, is_blank, require_factor
from chped_gui.files.tables.headers import convert, is_unit
from chped_gui.files.tables.hints import name_finder, quoted
from chped_gui.files.tables.numbers import format_number
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo

LONGEST_CELL = 32_767
"""Of a spreadsheet, in characters."""
_CALENDAR_LISTS = ("months", "weekdays")
NO_ZONES = "no zones"
"""A mode that leaves the cell empty has its unit's."""


def to_cell(info: FieldInfo, value: Any, decimal: str = ".") -> Cell:
    if value is None or (value in ("", (), {}) and value == info.default):
        return None
    if isinstance(value, bool):
        return "yes" if value else "no"
    if info.kind == "reference":
        return value if _is_plain(value) else f"“{value}”"
    if info.kind == "references" or info.shape == "names":
        return shape_text.names_to_text(value, _is_plain)
    if info.shape == "settings":
        return alternative_text.settings_to_text(value)
    if info.shape == "additions":
        return alternative_text.additions_to_text(value)
    if isinstance(value, str):
        return keep_edges(value)
    if isinstance(value, datetime):
        return time_text(value)
    if info.shape == "vector":
        return (" to " if _is_span(info) else " | ").join(format_number(each, decimal) for each in value)
    if info.shape == "zones":
        return shape_text.zones_to_text(value, decimal) or NO_ZONES
    if info.shape == "curve":
        return shape_text.curve_to_text(value, decimal)
    if info.shape == "region":
        return shape_text.region_to_text(value, decimal)
    if info.shape == "load_points":
        return shape_text.load_points_to_text(value, decimal)
    return float(value)


def row_values(block: TableBlock, row: int, fields: Mapping[str, FieldInfo], named: Named) -> dict[str, Any]:
    """What the row gives for these fields, by their paths."""
    values = ((key, from_cell(block, row, key, fields[key], named)) for key in block.columns if key in fields)
    return {key: value for key, value in values if value is not None}


def from_cell(block: TableBlock, row: int, key: str, info: FieldInfo, named: Named) -> Any:
    """None for a cell that is empty."""
    text = block.text(row, key)
    if info.kind == "text":
        return restore_edges(text) or None
    if not block.has(row, key):
        return None
    if info.kind == "number":
        return block.number(row, key)
    if info.kind == "flag":
        return block.flag(row, key)
    if info.shape == "value":
        return block.number(row, key) if re.search(r"\d", text) else block.flag(row, key)
    if len(text) > LONGEST_CELL:
        block.fail(row, key, f"it has more than {LONGEST_CELL:,} characters. Shorten it.")
    try:
        return _from_text(block, row, key, info, named)
    except InputError as error:
        block.fail(row, key, str(error))


def is_set(block: TableBlock, row: int, key: str) -> bool:
    """People fill the cells that do not apply with 0 as often as they leave them empty."""
    return block.has(row, key) and not re.fullmatch(r"(?i)-?0([.,]0*)?|no|false", block.text(row, key))


def names_for(info: FieldInfo, named: Named) -> list[str]:
    return [*info.choices, *(name for section in info.refers_to for name in named.get(section, ()))]


def meant(text: str, known: Iterable[str]) -> str:
    """The known name that the text stands for, whatever its letter case; or the text."""
    known = list(known)
    return text if text in known else name_finder(known)(text) or text


def time_in(cell: Cell) -> datetime:
    """Also in the forms in which a spreadsheet saves a time again, if only one date can be meant."""
    if isinstance(cell, str):
        with suppress(InputError):
            return time_from_text(cell)
    text = cell_text(cell)
    stamp = (
        stamp_of_number(float(text)) if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", text) else stamps_in([cell])[0]
    )
    if stamp is None or stamp.end or stamp.start.day is None:
        raise InputError(f"{quoted(text)} is not a time. Write it as 2026-01-16 08:00.")
    day, seconds, offset = stamp.start
    assert day is not None
    dates = {date for date in (day.day_first, day.month_first, day.year_first) if date}
    if len(dates) > 1:
        raise InputError(f"{quoted(text)} can be read as more than one date. Write it as 2026-01-16 08:00.")
    return datetime.combine(dates.pop(), time(), offset) + timedelta(seconds=seconds or 0)


def keep_edges(text: str) -> str:
    """Quote text that trimming would change, such as a name that ends in a space."""
    return f"“{text}”" if _has_edges(text) else text


def restore_edges(text: str) -> str:
    return text[1:-1] if text[:1] == "“" and text[-1:] == "”" and _has_edges(text) else text


def _has_edges(text: str) -> bool:
    depth = min(len(text) - len(text.lstrip("“")), len(text) - len(text.rstrip("”")))
    inner = text[depth : len(text) - depth]
    return not inner or inner != inner.strip()


def _is_plain(name: str) -> bool:
    """Whether it can stand bare where a dash, a 0 or `none` would mean an empty cell."""
    return name == name.strip() and name[:1] != "“" and not is_blank(name) and name != "0"


def _is_span(info: FieldInfo) -> bool:
    """Whether its two numbers are the ends of a stretch of the day, not a list."""
    return info.key == "hours"


def _from_text(block: TableBlock, row: int, key: str, info: FieldInfo, named: Named) -> Any:
    text = block.text(row, key)
    if info.kind == "references":
        return tuple(meant(name, names_for(info, named)) for name in shape_text.names_from_text(text))
    if info.shape == "json object":
        return text
    if info.shape == "names":
        return tuple(shape_text.names_from_text(text))
    if info.shape == "settings":
        return alternative_text.settings_from_text(text)
    if info.shape == "additions":
        return alternative_text.additions_from_text(text)
    if info.kind in ("reference", "choice"):
        name = text[1:-1] if text[0] == "“" and text[-1] == "”" else text
        return (
            None
            if text == "0" and text not in names_for(info, named)
            else meant(name, names_for(info, named))
        )
    if info.shape == "time":
        return time_in(block.table.rows[row][block.columns[key].index])
    if info.shape == "vector":
        if info.key in _CALENDAR_LISTS:
            return _whole_numbers(text)
        read = _piece_reader(block, key)
        return (
            _span(text, read) if _is_span(info) else tuple(read(x.strip()) for x in re.split("[|/;]", text))
        )
    if not is_set(block, row, key):
        return None
    read = _piece_reader(block, key)
    if info.shape == "zones":
        return () if text.casefold() == NO_ZONES else shape_text.zones_from_text(text, read)
    if info.shape == "curve":
        return shape_text.curve_from_text(text, read)
    if info.shape == "region":
        return shape_text.region_from_text(text, read, block.columns[key].header)
    return shape_text.load_points_from_text(text, read)


def _span(text: str, read: Callable[[str], float]) -> tuple[float, ...]:
    hours = re.sub(
        r"\b(\d\d?):([0-5]\d)\b", lambda clock: format_number(int(clock[1]) + int(clock[2]) / 60), text
    )
    try:
        (span,) = shape_text.zones_from_text(hours, read)
    except ValueError:
        raise InputError(f"{quoted(text)} is not one stretch of the day. Write it as 17 to 21.") from None
    return span


def _whole_numbers(text: str) -> tuple[float, ...]:
    """Such as `1 | 2 | 12` or `1-5, 7`."""
    numbers: list[int] = []
    for piece in filter(None, re.split(r"[\s,;|]+", re.sub(r"\s*(?:to|[-–])\s*", "-", text))):
        ends = re.fullmatch(r"([0-9]{1,2})(?:-([0-9]{1,2}))?", piece)
        if not ends or int(ends[1]) > int(ends[2] or ends[1]):
            problem = f"{quoted(piece)} is not a whole number or a rising range."
            raise InputError(f"{problem} Write them as 1 | 2 | 12, or as 1 to 5.")
        numbers += range(int(ends[1]), int(ends[2] or ends[1]) + 1)
    return tuple(map(float, numbers))


def _piece_reader(block: TableBlock, key: str) -> Callable[[str], float]:
    """Reads the numbers within a cell, in the unit that the header gives besides the order of a corner."""
    match = block.columns[key]
    brackets = " ".join([*re.findall(r"[(\[](.*)[)\]]", match.header), match.unit])
    words = re.findall(r"[^\s,;:()\[\]]+", brackets)
    units = [word for word in words if not re.fullmatch(r"(?i)([hqp]([-/][hqp])?|heat|power|in|and)", word)]
    factors = {require_factor(match.column, unit) for unit in units if is_unit(unit) or "/" in unit}
    if len(factors) > 1:
        raise InputError("its header gives two units. Use one, or give corners in columns H1, P1, H2, P2.")
    factor = factors.pop() if factors else 1.0

    def read(text: str) -> float:
        value = block.numbers.value(text, match.index)
        assert value is not None
        return convert(value, factor)

    return read
