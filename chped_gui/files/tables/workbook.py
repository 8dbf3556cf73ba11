"""XLSX sheets as tables. Only cells that exist are visited, so a sparse sheet costs little."""

import io
import re
import warnings
import zipfile
from datetime import timedelta
from typing import Any

from chped_gui.files.tables.cells import Cell, Table, Unreadable, padded, require_cells
from chped_gui.model.errors import InputError

MAX_UNPACKED_BYTES = 200_000_000
MAX_SHEETS = 200

# Real sheets pack about one XML tag into a byte; a file made to stall a reader packs hundreds.
_MAX_TAGS_PER_BYTE = 20
_FEW_TAGS = 100_000
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_CONTROL_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")


def read_workbook(data: bytes, source: str) -> list[Table]:
    """Every sheet, hidden ones last."""
    try:
        require_modest(data, source)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions it drops.
            return _tables(data, source)
    except InputError:
        raise
    except Exception as error:  # A damaged archive raises nearly anything from zipfile, zlib and openpyxl.
        raise InputError(
            f"{source} is damaged or is not an XLSX workbook. Open it in a spreadsheet program "
            "and save it again as .xlsx or CSV."
        ) from error


def require_modest(data: bytes, source: str) -> None:
    """Refuse a workbook past the limits without parsing it."""
    too_large = InputError(
        f"{source} unpacks to more than a table can need (the limit is {MAX_UNPACKED_BYTES // 10**6} MB "
        f"and {MAX_SHEETS} sheets). Copy the cells that matter into a new workbook."
    )
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES or len(parts) > 25 * MAX_SHEETS:
            raise too_large
        tags = cells = 0
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("XLSX allows only deflate.")
            with archive.open(part) as stream:
                while chunk := stream.read(1 << 20):
                    tags += chunk.count(b"<")
                    cells += chunk.count(b"<c ")
                    if tags > _FEW_TAGS + _MAX_TAGS_PER_BYTE * len(data):
                        raise too_large
                    require_cells(cells, source)


def _tables(data: bytes, source: str) -> list[Table]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    try:
        if len(book.worksheets) > MAX_SHEETS:
            raise InputError(f"{source} has more than the limit of {MAX_SHEETS} sheets. Remove some.")
        # Programs that cannot calculate store 0 for each formula and ask for a calculation on opening.
        parts = book._archive.namelist()
        stale = "xl/workbook.xml" in parts and b'fullCalcOnLoad="1"' in book._archive.read("xl/workbook.xml")
        tables, cells = [], 0
        for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            tables.append(_table(book, sheet, f"{source}, sheet {sheet.title!r}", stale))
            cells += tables[-1].width * len(tables[-1].rows)
            require_cells(cells, source)
        return tables
    finally:
        book.close()


def _table(book: Any, sheet: Any, source: str, stale: bool) -> Table:
    # openpyxl's public rows fill every gap and show an uncalculated formula as empty, hence its parser.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> tuple[int, Cell]:
            cell = super().parse_cell(element)
            value, stored_as = cell["value"], element.get("t")
            formula = element.find(FORMULA_TAG)
            if formula is not None and ((value is None and stored_as != "str") or (stale and value == 0)):
                return cell["column"], Unreadable(f"={formula.text or ''}")
            if cell["data_type"] == "e" and value is not None:
                return cell["column"], Unreadable(value)
            return cell["column"], _plain(value, shared=stored_as == "s")

    rows: list[list[Cell]] = []
    numbers = []
    width = 0
    with sheet._get_source() as stream:
        parser = Parser(
            stream, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            if filled := {column: value for column, value in cells if value is not None}:
                width = max(width, *filled)
                require_cells(width * (len(rows) + 1), source)
                rows.append([filled.get(column) for column in range(1, max(filled) + 1)])
                numbers.append(number)
    return Table(source, padded(source, rows), numbers, sheet=sheet.title)


def _plain(value: Any, shared: bool) -> Cell:
    if isinstance(value, str):
        # openpyxl has already taken the escaped underscores out of shared text, and only out of that.
        escape = _CONTROL_ESCAPE if shared else _ESCAPE
        return escape.sub(lambda match: chr(int(match[1], 16)), value).strip() or None
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    cell: Cell = float(value) if type(value) is int else value
    return cell
