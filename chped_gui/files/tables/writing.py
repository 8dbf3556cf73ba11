"""Writing rows as CSV or XLSX: numbers keep every bit, and text stays text."""

import contextlib
import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, Self

from chped_gui.files.atomic import write_bytes
from chped_gui.files.tables.cells import Cell, cell_text, column_letters, guard
from chped_gui.files.tables.numbers import format_number
from chped_gui.model.errors import InputError

Rows = Iterable[Sequence[Cell]]

_NEEDS_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_HIDDEN_FORMULA = re.compile(r"[,;\t][\s\"]*[=+\-@]")
_WIDTH_SAMPLE_ROWS = 50


class FormattedNumber(float):
    """A number that a workbook shows to `decimals` places, with its thousands marked."""

    __slots__ = ("decimals",)
    decimals: int

    def __new__(cls, value: float, decimals: int) -> Self:
        number = super().__new__(cls, value)
        number.decimals = decimals
        return number


def write_csv(path: str | Path, rows: Rows, *, european: bool = False) -> None:
    """`european` gives semicolons and decimal commas. Pass numbers as numbers: the text "-5" is guarded."""
    write_bytes(path, csv_bytes(rows, european=european))


def write_xlsx(path: str | Path, sheets: Mapping[str, Rows]) -> None:
    """Each sheet's first row is its header. A time with a zone is written as ISO text."""
    write_bytes(path, xlsx_bytes(sheets, str(path)))


def csv_bytes(rows: Rows, *, european: bool = False) -> bytes:
    stream = io.StringIO()
    separator, decimal = ";," if european else ",."
    plain = csv.writer(stream, delimiter=separator)
    # A spreadsheet set to the other separator would cut `x;=1+1` in two and run the second half.
    cautious = csv.writer(stream, delimiter=separator, quoting=csv.QUOTE_ALL)
    for row in rows:
        risky = any(isinstance(cell, str) and _HIDDEN_FORMULA.search(cell) for cell in row)
        (cautious if risky else plain).writerow(_csv_text(cell, decimal) for cell in row)
    text = stream.getvalue()
    # Excel takes a file for UTF-8 only by its mark; plain ASCII goes without, which suits scripts.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def xlsx_bytes(sheets: Mapping[str, Rows], target: str) -> bytes:
    from openpyxl import Workbook  # Slow to import.
    from openpyxl.styles import Font

    book = Workbook(write_only=True)
    book.properties.creator = "CHPED"
    stream = io.BytesIO()
    try:
        for title, content in sheets.items():
            rows = list(content)
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "A2"
            for column, width in _widths(rows[:_WIDTH_SAMPLE_ROWS]).items():
                sheet.column_dimensions[column_letters(column)].width = width
            for number, row in enumerate(rows):
                cells = [None if value is None else _xlsx_cell(sheet, value) for value in row]
                for cell in filter(None, cells if number == 0 else ()):
                    cell.font = Font(name="Calibri", size=11, bold=True)
                sheet.append(cells)
        book.save(stream)
    except OSError as error:  # openpyxl drafts each sheet in the system's temporary folder.
        _discard(book)
        raise InputError(
            f"Cannot write {target}: the folder for temporary files is full or read-only. Free some space."
        ) from error
    return stream.getvalue()


def _discard(book: Any) -> None:
    """Close the drafts now; left to the garbage collector, they fail again and print a traceback."""
    for sheet in book.worksheets:
        if sheet._writer is not None:
            for close in (getattr(sheet._rows, "close", None), sheet._writer.close, sheet._writer.cleanup):
                with contextlib.suppress(Exception):
                    if close is not None:
                        close()


def _csv_text(cell: Cell, decimal: str) -> str:
    if isinstance(cell, str):
        return guard(cell)
    if isinstance(cell, date | time):
        return cell.isoformat()
    return cell_text(cell) if cell is None or isinstance(cell, bool) else format_number(cell, decimal)


def _xlsx_cell(sheet: Any, value: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if isinstance(value, datetime | time) and value.tzinfo is not None:
        value = value.isoformat()
    if isinstance(value, bool | date | time) or value is None:
        return WriteOnlyCell(sheet, value)
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        cell.data_type = "s"
        cell.number_format = "@"  # Still text after the user edits it.
    else:
        cell = WriteOnlyCell(sheet, repr(float(value)))  # openpyxl itself keeps 16 digits; a float needs 17.
        cell.data_type = "n" if math.isfinite(value) else "s"
        if isinstance(value, FormattedNumber):
            cell.number_format = f"#,##0.{'0' * value.decimals}".rstrip(".")
    return cell


def _widths(rows: list[Sequence[Cell]]) -> dict[int, int]:
    widths: dict[int, int] = {}
    for row in rows:
        for column, cell in enumerate(row):
            length = len(cell_text(cell))
            wanted = min(length, 12 if isinstance(cell, float) else 70) + 3
            widths[column] = max(widths.get(column, 9), wanted)
    return widths
