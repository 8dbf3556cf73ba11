"""The sheets of an OpenDocument spreadsheet."""

import re
from datetime import datetime, timedelta
from zipfile import ZipFile

from chped_gui.files.tables.cells import Cell, Formatted, Table, Unreadable, require_cells
from chped_gui.files.tables.grid import WorkbookGrid, duration_text
from chped_gui.files.tables.headers import unit_written
from chped_gui.files.tables.markup import Attributes, local_name, walk

_CELLS = ("table-cell", "covered-table-cell")
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-ZÄÖÜÅÆØÉ¡¿][A-ZÄÖÜÅÆØÉ/.0]{1,14}[!?]|#N/?[AVDB]|(?:Err|Fehler|Fejl|Fel|Fout):\d{3}")
_SHOWN_NUMBER = re.compile(r"[-−+(]?\d[\d\s.,'’]*(?:[eE][+-]\d+)?\)?")


def read_ods(archive: ZipFile, source: str) -> list[Table]:
    reader = _Reader(source)
    with archive.open("content.xml") as stream:
        walk(stream, reader.opened, reader.closed, reader.text)
    return reader.grid.tables


class _Reader:
    def __init__(self, source: str) -> None:
        self.grid = WorkbookGrid(source)
        self._source = source
        self._hiding: set[str] = set()
        self._open: dict[str, Attributes] = {}
        self._number = self._column = self._asides = self._paragraphs = 0
        self._cells: dict[int, Cell] = {}
        self._texts: list[str] = []

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag in ("annotation", "frame"):
            self._asides += 1
        if self._asides:
            return
        # LibreOffice marks an error in a second `value-type`, of its own namespace, which comes later.
        self._open[tag] = found = {local_name(key): value for key, value in attributes.items()}
        if tag == "table-properties" and found.get("display") == "false":
            self._hiding.add(self._open["style"]["name"])
        elif tag == "null-date" and "date-value" in found:
            self.grid.day_zero = datetime.fromisoformat(found["date-value"]).date()
        elif tag == "table":
            self._number = 1
        elif tag == "table-row":
            self._cells, self._column = {}, 0
        elif tag in _CELLS:
            self._texts = []
        elif tag == "p":
            self._paragraphs += 1
            self._texts.append("\n")
        elif tag in ("s", "tab", "line-break"):
            self._texts.append(" " * min(int(found.get("c", 1)), 20))

    def text(self, text: str) -> None:
        if self._paragraphs and not self._asides:
            self._texts.append(text)

    def closed(self, tag: str, _: str) -> None:
        if self._asides:
            self._asides -= tag in ("annotation", "frame")
        elif tag == "p":
            self._paragraphs -= 1
        elif tag in _CELLS:
            self._end_cell(self._open[tag], covered=tag != _CELLS[0])
        elif tag == "table-row":
            count = _count(self._open[tag], "number-rows-repeated")
            require_cells(count * len(self._cells), self._source)
            for number in range(self._number, self._number + count) if self._cells else ():
                self.grid.add_row(number, self._cells)
            self._number += count
        elif tag == "table":
            sheet = self._open[tag]
            self.grid.end_sheet(sheet.get("name", ""), hidden=sheet.get("style-name") in self._hiding)

    def _end_cell(self, cell: Attributes, covered: bool) -> None:
        count = _count(cell, "number-columns-repeated")
        if not covered and (value := _value(cell, "".join(self._texts).strip())) is not None:
            require_cells(self._column + count, self._source)
            self._cells |= dict.fromkeys(range(self._column, self._column + count), value)
            down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
            if down * across > 1:
                self.grid.merge(
                    range(self._number, self._number + down), range(self._column, self._column + across)
                )
        self._column += count


def _count(attributes: Attributes, key: str) -> int:
    return max(int(attributes.get(key, 1)), 1)


def _value(cell: Attributes, shown: str) -> Cell:
    kind = cell.get("value-type")
    if kind == "error" or _ERROR.fullmatch(shown):  # Some programs store 0 as an error's value.
        return Unreadable(shown or "#VALUE!")
    if kind == "percentage":
        return Formatted(float(cell["value"]), Formatted.SHARE)
    if kind in ("float", "currency"):
        unit = unit_written(_SHOWN_NUMBER.sub("", shown[:100], count=1).strip("-− "))
        return Formatted(float(cell["value"]), unit) if unit else float(cell["value"])
    if kind == "date":
        return datetime.fromisoformat(cell["date-value"])
    if kind == "time" and (parts := _DURATION.fullmatch(cell["time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return duration_text(timedelta(days, seconds, hours=hours, minutes=minutes))
    if kind == "boolean":
        return cell["boolean-value"] == "true"
    if kind is None and not shown and "formula" in cell:
        return Unreadable("=" + cell["formula"].partition("=")[2])
    return shown or cell.get("string-value", "").strip() or None
