"""Measured points pasted from a spreadsheet: a unit's output against its fuel use or its cost."""

import re
from dataclasses import dataclass, replace

from chped_gui.files.results.dispatch_table import HEAT, POWER
from chped_gui.files.tables.cells import Table
from chped_gui.files.tables.columns import MAX_TITLE_ROWS, Column, Match, TableBlock, Vocabulary
from chped_gui.files.tables.headers import currency_in, is_unit, normalise, parse_header
from chped_gui.files.tables.numbers import looks_like_number
from chped_gui.files.tables.reader import table_from_text
from chped_gui.files.tables.remarks import is_remark
from chped_gui.model.errors import InputError

MAX_POINTS = 100_000

_OUTPUTS = {"power": (POWER,), "chp": (POWER, HEAT), "heat": (HEAT,)}
_COST = re.compile("cost|kosten")
_FUEL = re.compile("fuel|gas|coal|oil|input|consumption|brennstoff|verbrauch")
_RATIO = re.compile("price|preis|efficiency|wirkungsgrad|heatrate|specific")


@dataclass(frozen=True)
class Measurements:
    """Outputs in MW and MWth, with zeros for the one that the kind lacks.

    `values` are costs per hour, or fuel use in the unit of `value_header`; `is_cost` is None if nothing says.
    """

    power: tuple[float, ...]
    heat: tuple[float, ...]
    values: tuple[float, ...]
    is_cost: bool | None
    value_header: str


def measurements_from_text(text: str, kind: str) -> Measurements:
    """With no header, the columns are the outputs (power before heat), then the fuel use or cost."""
    table = table_from_text(text)
    if table.width == 1:
        table = table_from_text(text, separator=",")  # "10,100" is a point here, not a number.
    if len(table.rows) > MAX_POINTS:
        raise InputError(f"There are more than {MAX_POINTS:,} rows of measurements. Paste fewer.")
    outputs = _OUTPUTS[kind]
    wanted = ", ".join(column.key for column in outputs) + " and fuel use or cost"
    start = _first_data_row(table)
    if start is None:
        raise InputError(f"The pasted text holds no measurements. Copy columns of {wanted}.")
    numeric = [k for k in range(table.width) if any(looks_like_number(row[k]) for row in table.rows[start:])]
    table, header_row = _with_header(table, start, numeric)
    matches = _matches(table, header_row, numeric, outputs)
    if matches is None:
        raise InputError(
            f"The pasted text has {len(numeric)} columns of numbers. Copy only {wanted}, "
            "or head them Power, Heat, and Fuel or Cost."
        )
    block = TableBlock(table, header_row, len(table.rows), matches)
    value = block.columns["value"]
    is_cost = _says_cost(table, header_row, value)
    block.columns["value"] = replace(value, unit=value.unit if is_cost else "")
    series: dict[str, list[float]] = {"power": [], "heat": [], "value": []}
    for row in block.rows:
        if not is_remark(block, row):
            for key, values in series.items():
                number = block.number(row, key) if key in block.columns else 0.0
                if number is None:
                    block.fail(row, key, "it is empty. Enter the value or remove the row.")
                values.append(number)
    header = table.text(header_row, value.index)
    if value.unit and value.unit not in header:
        header += f" ({value.unit})"
    return Measurements(
        tuple(series["power"]), tuple(series["heat"]), tuple(series["value"]), is_cost, header
    )


def _first_data_row(table: Table) -> int | None:
    for row, cells in enumerate(table.rows[:MAX_TITLE_ROWS]):
        numbers = sum(map(looks_like_number, cells))
        if numbers > 1 or (
            numbers and table.width > 1 and all(cell is None or looks_like_number(cell) for cell in cells)
        ):
            return row
    return None


def _with_header(table: Table, start: int, numeric: list[int]) -> tuple[Table, int]:
    """The table and its header row, which is an empty one put in if there was none."""
    above = range(max(0, start - 2), start)
    headers = [row for row in above if all(table.rows[row][k] for k in numeric[-2:])]
    if not headers:
        return table.headed([None] * table.width, start), 0
    has_unit_row = any(is_unit(table.text(headers[-1], k).strip("()[]")) for k in numeric)
    return table, headers[0] if has_unit_row else headers[-1]


def _unit_in(header: str) -> str:
    return (
        header if is_unit(header) and (len(header) > 1 or currency_in(header)) else parse_header(header).unit
    )


def _matches(
    table: Table, header_row: int, numeric: list[int], outputs: tuple[Column, ...]
) -> list[Match] | None:
    """By header where one is known, and the rest in order. None if that leaves a choice."""
    headers = {index: table.text(header_row, index) for index in numeric}
    value = Column("value", "Fuel use or cost", ("¤/h", "¤"), ())
    vocabulary = Vocabulary([POWER, HEAT])
    named = [match for index, header in headers.items() if (match := vocabulary.match(header, index))]
    if len(outputs) == 1 and len(named) == 1:
        named = [replace(named[0], column=outputs[0])]  # A boiler's output is often headed "Power" or "MW".
    found = {match.column.key: match.index for match in reversed(named) if match.column in outputs}
    free = [index for index in numeric if index not in found.values()]
    for words in (_COST, _FUEL):
        for index in free:
            name = normalise(headers[index])
            if words.search(name) and not _RATIO.search(name):
                found.setdefault("value", index)
    free = [index for index in free if index not in found.values()]
    missing = [column for column in (*outputs, value) if column.key not in found]
    if missing and len(missing) != len(free):
        return None
    found |= {column.key: index for column, index in zip(missing, free, strict=False)}
    units = {index: _unit_in(header) for index, header in headers.items()}
    units |= {match.index: match.unit for match in named if not is_unit(match.header)}
    return [
        Match(column, found[column.key], headers[found[column.key]] or column.key, units[found[column.key]])
        for column in (*outputs, value)
    ]


def _says_cost(table: Table, header_row: int, value: Match) -> bool | None:
    name = normalise(table.text(header_row, value.index))
    if _RATIO.search(name) or re.search(r"(?i)/\s*[kmg]wh|%", value.unit):
        raise InputError(
            f"The column {value.header!r} holds a ratio. Paste the fuel use or cost per hour instead."
        )
    if _COST.search(name) or currency_in(value.unit):
        return True
    return False if _FUEL.search(name) or value.unit else None
