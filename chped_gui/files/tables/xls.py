"""The sheets of an old .xls workbook, through xlrd, which also tells each cell's number format."""

import io
from typing import Any

import olefile
import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from chped_gui.files.tables.cells import Cell, Table, Unreadable
from chped_gui.files.tables.grid import WorkbookGrid
from chped_gui.files.tables.xlsx import NumberStyle, number_style


def read_xls(data: bytes, source: str) -> list[Table]:
    # xlrd's own reader of the container follows a damaged chain of sectors for ever.
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        name = "Workbook" if container.exists("Workbook") else "Book"
        if max(container.get_size(name), container.root.size) > len(data):
            raise ValueError("A stream is longer than its file.")
        content = container.openstream(name).read()
    grid = WorkbookGrid(source)
    with xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    ) as book:
        epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        grid.day_zero = epoch.date()
        styles = [number_style(book.format_map[xf.format_key].format_str or "", epoch) for xf in book.xf_list]
        for index in range(book.nsheets):
            sheet = book.sheet_by_index(index)
            for row in range(sheet.nrows):
                grid.add_row(row + 1, {k: _value(cell, styles) for k, cell in enumerate(sheet.row(row))})
            for top, bottom, left, right in sheet.merged_cells:
                grid.merge(range(top + 1, bottom + 1), range(left, right))
            grid.end_sheet(sheet.name, hidden=bool(sheet.visibility))
            book.unload_sheet(index)
    return grid.tables


def _value(cell: Any, styles: list[NumberStyle]) -> Cell:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return styles[int(cell.xf_index)](float(cell.value))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unreadable(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    return str(cell.value).strip() or None
