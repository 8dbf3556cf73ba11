"""Cells to and from the text that spreadsheets put on the clipboard."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from PySide6.QtCore import QLocale

from chped_gui.files.tables.cells import Table, cell_text, guard
from chped_gui.files.tables.numbers import detect_decimal, format_number, looks_like_number, parse_number
from chped_gui.files.tables.reader import table_from_text
from chped_gui.model.errors import InputError
from chped_gui.model.fields import FieldInfo
from chped_gui.ui.widgets.text import exact

_YES = ("yes", "y", "true", "on", "x", "1")
_NO = ("no", "n", "false", "off", "0")
_OFTEN_THOUSANDS = ("m³", "¤", "¤/year")
"""The units in which 2.500 is as likely to be thousands as 2,500 is."""


@dataclass(frozen=True)
class PastedCells:
    """Pasted cells, empty ones in their places, and the decimal mark that they prove."""

    rows: list[list[str]]
    decimal: str | None


def pasted_table(text: str) -> Table:
    """Cut at tabs. Text from elsewhere, such as a paper, is cut where that gives numbers."""
    if "\t" not in text:
        table = table_from_text(text)
        cells = [cell for row in table.rows for cell in row]
        if 2 * sum(map(looks_like_number, cells)) > len(cells) or (len(table.rows) > 1 and table.width > 3):
            return table
    return table_from_text(text, separator="\t")


def read_block(text: str) -> PastedCells:
    table = pasted_table(text)
    if not table.rows:
        raise InputError("The clipboard holds no cells. Copy some first.")
    # The reader drops empty rows and last columns, but here they say where the other cells go.
    first_line = text.partition("\n")[0]
    width = max(table.width, 0 if '"' in first_line else first_line.count("\t") + 1)
    rows = [[""] * width for _ in range(table.row_numbers[-1])]
    for number, cells in zip(table.row_numbers, table.rows, strict=True):
        rows[number - 1][: len(cells)] = map(cell_text, cells)
    return PastedCells(rows, detect_decimal({cell for row in table.rows for cell in row}))


def read_value(text: str, info: FieldInfo, decimal: str | None = None) -> Any:
    """A typed or pasted cell as its field's value; None for an empty number or flag."""
    text = text.strip()
    if info.kind == "text":
        return text
    if info.kind == "reference":
        return text or None
    if text in ("", "-", "–"):
        return None
    if info.kind == "flag":
        if text.lower() not in _YES + _NO:
            raise InputError(f"{text[:40]!r} is neither yes nor no. Write one of them.")
        return text.lower() in _YES
    if not info.share:
        return parse_number(text, decimal) if info.unit in _OFTEN_THOUSANDS else typed_number(text, decimal)
    share = float(Decimal(repr(typed_number(text.removesuffix("%"), decimal))) / 100)
    low, high = info.minimum or 0.0, math.inf if info.maximum is None else info.maximum
    if low and share <= low:
        raise InputError(f"{text[:40]} is too low. Enter it in per cent: 96, not 0.96.")
    if not low <= share <= high:
        raise InputError(f"{text[:40]} is out of range. Enter from {100 * low:g} to {100 * high:g} %.")
    return share


def read_rows(text: str) -> tuple[tuple[float, ...], ...]:
    """A small table of numbers, typed or pasted. Words are its headers, and one that lies is stood up."""
    lines = [
        re.split(r"\t|;" if re.search(r"\t|;", line) else r",? +", line.strip()) for line in text.splitlines()
    ]
    rows = [[cell.strip() for cell in line if re.match(r"\s*[-−+.,]?\d", cell)] for line in lines]
    decimal = detect_decimal({cell for row in rows for cell in row})
    numbers = [tuple(typed_number(cell.removesuffix("°C"), decimal) for cell in row) for row in rows if row]
    if len({len(row) for row in numbers}) == 1 and len(numbers) <= 3 < len(numbers[0]):
        return tuple(zip(*numbers, strict=True))
    return tuple(numbers)


def as_shown(value: Any, info: FieldInfo) -> Any:
    """A share in per cent; any other value as it is."""
    return float(Decimal(repr(float(value))) * 100) if info.share and value is not None else value


def typed_text(value: Any, info: FieldInfo) -> str:
    """What `read_value` reads back as this value."""
    return "" if value is None else value if isinstance(value, str) else exact(as_shown(value, info))


def shown_unit(info: FieldInfo, currency: str) -> str:
    return "%" + info.unit.removeprefix("1") if info.share else info.unit.replace("¤", currency)


def shown_header(info: FieldInfo, currency: str) -> str:
    return f"{info.label} ({unit})" if (unit := shown_unit(info, currency)) else info.label


def typed_number(text: str, decimal: str | None = None) -> float:
    # The window writes decimal points, so with nothing else to go by 1.234 is one and a bit. The user's
    # own mark is trusted likewise; what could be thousands in that language is refused, never guessed.
    own = QLocale().decimalPoint()
    return parse_number(text, decimal or (own if own in text else None))


def block_text(rows: Iterable[Sequence[Any]]) -> str:
    """Tab-separated, with the decimal mark that the user's spreadsheet expects."""
    decimal = "," if QLocale().decimalPoint() == "," else "."

    def text(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return guard(value)
        return "" if value is None else format_number(value, decimal)

    stream = io.StringIO()
    csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(map(text, row) for row in rows)
    return stream.getvalue()
