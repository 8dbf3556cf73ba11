"""XLSX sheets, Strict Open XML too. openpyxl's own rows fill every gap and hide uncalculated formulas."""

import posixpath
import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from zipfile import ZipFile

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from chped_gui.files.tables.cells import Cell, Table, Unreadable
from chped_gui.files.tables.grid import MAX_SHEETS, WorkbookGrid, duration_text, number_reader
from chped_gui.files.tables.markup import Attributes, local_name, walk

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_ASIAN_DATES = (*range(27, 37), *range(50, 59))
_LONGEST_RUN_DAYS = 400
_TRUE = ("1", "true")

NumberStyle = Callable[[float], Cell]


def read_xlsx(archive: ZipFile, source: str) -> list[Table]:
    book = next(path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    relations = _relations(archive, book)
    parts = dict(relations.values())
    elements = _elements(archive, book, "sheet", "workbookPr", "calcPr")
    settings = {key: value for tag, found in elements if tag != "sheet" for key, value in found.items()}
    epoch = MAC_EPOCH if settings.get("date1904") in _TRUE else WINDOWS_EPOCH
    styles = [number_style(code, epoch) for code in _formats(archive, parts.get("styles"))]
    strings = _strings(archive, parts.get("sharedStrings"))
    # Programs that cannot calculate store 0 for each formula and ask for a calculation on opening.
    stale = settings.get("fullCalcOnLoad") in _TRUE
    grid = WorkbookGrid(source, epoch.date())
    unread = {path for kind, path in relations.values() if kind == "worksheet"}
    for sheet in [found for tag, found in elements if tag == "sheet"][: 25 * MAX_SHEETS]:
        if (path := relations[sheet["id"]][1]) in unread:
            unread.remove(path)
            reader = _SheetReader(grid, strings, styles, stale)
            with archive.open(path) as stream:
                walk(stream, reader.opened, reader.closed)
            grid.end_sheet(sheet["name"], hidden=sheet.get("state", "visible") != "visible")
    return grid.tables


def number_style(code: str, epoch: datetime) -> NumberStyle:
    """What a stored number is under this format: a date, a time, or a number with any unit shown."""
    bare = re.sub(r'"[^"]*"|\\.', "", code[:255])
    if not is_date_format(bare) or re.search(r"[#?]|^[^:s]*0", re.sub(r"\[[^\]]*\]", "", bare.split(";")[0])):
        return number_reader(code)

    is_clock = not re.search("(?i)[dy]", re.sub(r"\[[^\]]*\]", "", bare))

    def moment(number: float) -> Cell:
        if is_clock and 1 <= number < _LONGEST_RUN_DAYS:
            return duration_text(timedelta(number))  # Times of day that run on past midnight.
        try:
            return _plain(from_excel(number, epoch, timedelta=is_timedelta_format(bare)))
        except (OverflowError, ValueError):
            return Unreadable("#VALUE!")

    return moment


class _SheetReader:
    def __init__(
        self, grid: WorkbookGrid, strings: list[str], styles: list[NumberStyle], stale: bool
    ) -> None:
        self._grid, self._strings, self._styles, self._stale = grid, strings, styles, stale
        self._number, self._column = 0, -1
        self._cells: dict[int, Cell] = {}
        self._cell: Attributes = {}
        self._texts: list[str] = []
        self._formula: str | None = None

    def opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) - 1 if letters else self._column + 1
            self._cell, self._texts, self._formula = attributes, [], None
        elif tag == "row":
            self._number = int(float(attributes.get("r", self._number + 1)))
            self._cells, self._column = {}, -1
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top and right >= left and bottom >= top:
                self._grid.merge(range(top, bottom + 1), range(left - 1, right))

    def closed(self, tag: str, text: str) -> None:
        if tag in ("v", "t"):
            self._texts.append(text)
        elif tag == "c":
            self._cells[self._column] = self._value("".join(self._texts), self._cell.get("t", "n"))
        elif tag == "f":
            self._formula = text
        elif tag == "rPh":
            self._texts.pop()  # A guide to pronouncing the text.
        elif tag == "row":
            self._grid.add_row(self._number, self._cells)

    def _value(self, text: str, kind: str) -> Cell:
        if self._formula is not None and kind != "str":
            zero = kind == "n" and text and float(text) == 0
            if not text or (self._stale and zero):
                return Unreadable(f"={self._formula}")
        if not text:
            return None
        if kind == "n":
            style = int(self._cell.get("s") or 0)
            return self._styles[style](float(text)) if style < len(self._styles) else float(text)
        if kind == "b":
            return text in _TRUE
        if kind == "e":
            return Unreadable(text)
        if kind == "d":
            return _plain(from_ISO8601(text))
        return (self._strings[int(text)] if kind == "s" else _unescaped(text)) or None


def _plain(moment: datetime | time | timedelta) -> Cell:
    return duration_text(moment) if isinstance(moment, timedelta) else moment


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text).strip()


def _elements(archive: ZipFile, part: str, *tags: str) -> list[tuple[str, Attributes]]:
    found = []

    def opened(tag: str, attributes: Attributes) -> None:
        if tag in tags:
            found.append((tag, {local_name(key): value for key, value in attributes.items()}))

    with archive.open(part) as stream:
        walk(stream, opened)
    return found


def _relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that this one refers to, by its id."""
    folder, name = posixpath.split(part)
    paths = {path.casefold(): path for path in archive.namelist()}
    found = {}
    for _, link in _elements(archive, posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
        path = posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/")
        kind = link["Type"].rpartition("/")[2]
        if path.casefold() in paths or kind == "worksheet":
            found[link["Id"]] = kind, paths[path.casefold()]
    return found


def _formats(archive: ZipFile, part: str | None) -> list[str]:
    """The number format of each cell style."""
    codes = dict.fromkeys(_ASIAN_DATES, "yyyy-mm-dd") | BUILTIN_FORMATS
    formats: list[str] = []
    section = ""
    sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
    for tag, found in _elements(archive, part, "numFmt", "xf", *sections) if part else ():
        if tag in sections:
            section = tag
        elif section == "numFmts":
            codes[int(found["numFmtId"])] = found.get("formatCode", "")
        elif section == "cellXfs":
            formats.append(codes.get(int(found.get("numFmtId", 0)), ""))
    return formats


def _strings(archive: ZipFile, part: str | None) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []

    def closed(tag: str, text: str) -> None:
        if tag == "t":
            runs.append(text)
        elif tag == "rPh":
            runs.pop()
        elif tag == "si":
            strings.append(_unescaped("".join(runs)))
            runs.clear()

    if part:
        with archive.open(part) as stream:
            walk(stream, lambda tag, attributes: None, closed)
    return strings
