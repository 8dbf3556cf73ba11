"""A table as a series file: where its header stands, and what kind of thing each column holds."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from chped_gui.files.series.columns.vocabulary import guess_role, names_time
from chped_gui.files.series.times.stamps import stamps_in
from chped_gui.files.tables.cells import Cell, Table, Unreadable, cell_text, column_letters
from chped_gui.files.tables.encodings import EncodingNeededError
from chped_gui.files.tables.headers import normalise, parse_header, unit_written
from chped_gui.files.tables.numbers import looks_like_number, split_unit
from chped_gui.files.tables.stated_units import row_text, title_units, units_above, units_in_row
from chped_gui.files.tables.units import conversion_factor, is_unit, looks_like_unit
from chped_gui.model.errors import InputError

MAX_SERIES_ROWS = 500_000
MAX_SERIES_COLUMNS = 1000

Kind = Literal["time", "number", "text", "empty"]

_MISSING = {"", "ne", "na", "nan", "null", "none", "nv"}
_TOP_ROWS = 100
_SAMPLE = 40
_OF_A_PLAN = {"time", "heatdemand", "cost", "bought"}
_FOOTNOTES = 5
_LONGEST_PREAMBLE = 20


@dataclass(frozen=True)
class SheetColumn:
    """A column's place, its header, and the kind of thing that it holds."""

    index: int
    written: str
    header: str
    """As it is written, but for `column C` in place of a blank and after one that others share."""
    units_beside: tuple[str, ...]
    """What the rows under and over the header give as its unit."""
    kind: Kind

    @cached_property
    def units(self) -> tuple[str, ...]:
        """The header's too, understood or not."""
        own = parse_header(self.written).unit
        return tuple(
            dict.fromkeys([own, *self.units_beside] if own and looks_like_unit(own) else self.units_beside)
        )

    @property
    def unit(self) -> str:
        return next(iter(self.units), "")


class CodePage(NamedTuple):
    """Of a text that is not Unicode: its bytes, and the user's choice or the question for one."""

    data: bytes
    chosen: str | None
    doubt: EncodingNeededError | None


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table of a series file, with its header and titles found. `name` is short, for messages."""

    name: str
    file: str
    table: Table
    first_row: int
    columns: tuple[SheetColumn, ...]
    title: str
    """The lines above the header, the footnotes, and the sheet's name."""
    top: int = 0
    """The count of rows above the header."""
    notices: tuple[str, ...] = ()
    code_page: CodePage | None = None

    @cached_property
    def title_unit(self) -> str:
        """The unit of a title such as `Prices in EUR/MWh`, if the titles give only one."""
        units = {title.unit for title in title_units(self.title.split("\n")) if title.about != "other"}
        return units.pop() if len(units) == 1 else ""

    @cached_property
    def title_money(self) -> list[str]:
        """As in `Currency: DKK`."""
        units = [title.unit for title in title_units(self.title.split("\n"))]
        return [unit for unit in units if conversion_factor(unit, "¤")]

    @cached_property
    def plan_lengths(self) -> SheetColumn | None:
        """If this is an exported plan, whose other columns are results: that of its periods' lengths."""
        names = {parse_header(column.written).name: column for column in reversed(self.columns)}
        return (names.get("hours") or names.get("length")) if names.keys() >= _OF_A_PLAN else None

    @property
    def headers(self) -> list[str]:
        return [column.header for column in self.columns]

    def labels(self, column: SheetColumn) -> list[Cell]:
        """The first few different cells of a column."""
        return list(
            islice((cell for cell in dict.fromkeys(self.cells(column)) if not is_missing(cell)), _SAMPLE)
        )

    def first_label(self, column: SheetColumn) -> Cell:
        cells = (row[column.index] for row in islice(self.table.rows, self.first_row, None))
        return next((cell for cell in cells if not is_missing(cell)), None)

    def cells(self, column: SheetColumn) -> list[Cell]:
        return [row[column.index] for row in self.table.rows[self.first_row :]]

    def of_kind(self, *kinds: Kind) -> list[SheetColumn]:
        return [column for column in self.columns if column.kind in kinds]


def is_missing(cell: Cell) -> bool:
    """Blank, or what exports write for a value that they do not have: `-`, `n/e`, `N/A`."""
    if not isinstance(cell, str):
        return cell is None
    return len(cell) < 8 and not cell[-1:].isdigit() and normalise(cell) in _MISSING


def sheet_of(table: Table, file: str) -> Sheet:
    if len(table.rows) > MAX_SERIES_ROWS or table.width > MAX_SERIES_COLUMNS:
        raise InputError(
            f"{table.source} has {len(table.rows):,} rows of {table.width:,} columns; a series file may have "
            f"{MAX_SERIES_ROWS:,} rows and {MAX_SERIES_COLUMNS:,} columns. Remove those that are not needed."
        )
    kinds = [[_kind_of(cell) for cell in row] for row in table.rows[:_TOP_ROWS]]
    header_row = _header_row(table, kinds)
    first_row = 0 if header_row is None else header_row + 1
    headers = [""] * table.width if header_row is None else _headers(table, header_row)
    above = units_above(table, header_row) if header_row else {}
    below: dict[int, str] = {}
    # A unit may have a row of its own, and a remark another.
    while header_row is not None and first_row < min(len(kinds), header_row + 4):
        if "time" in kinds[first_row] or "number" in kinds[first_row]:
            break
        if found := units_in_row(table, first_row) or _odd_units(table, first_row, headers):
            below = found | below
        elif not any(units_in_row(table, row) for row in range(first_row, min(len(kinds), header_row + 4))):
            break
        first_row += 1
    body = table.rows[first_row:]
    headers = [" ".join(header.split()) for header in headers]  # So that each can be typed as it is shown.
    counts = Counter(headers)
    columns = []
    for index, written in enumerate(headers):
        header, beside = written, tuple(filter(None, (below.get(index), above.get(index))))
        kind = _column_kind(row[index] for row in body)
        if kind == "time" and (guess := guess_role(written)) and guess.certainty == "exact":
            kind = "number"  # A spreadsheet has turned 12.5 into 12 May; say so at that cell.
        if not header or counts[header] > 1:
            letters = f"column {column_letters(index)}"
            header = f"{header} ({letters})" if header else letters
        columns.append(SheetColumn(index, written, header, beside, kind))
    last = range(max(first_row, len(table.rows) - _FOOTNOTES), len(table.rows))
    footnotes = [row for row in last if set(map(_kind_of, table.rows[row])) <= {"text", "empty"}]
    top = header_row or 0
    lines = [row_text(table, row) for row in (*range(top - bool(above)), *footnotes)]
    title = "\n".join([*lines, table.sheet] if table.sheet else lines)
    name = Path(file).name + (f" [{table.sheet}]" if table.sheet else "")
    return Sheet(name, file, table, first_row, tuple(columns), title, top)


def columns_named(name: str, columns: Sequence[SheetColumn]) -> list[SheetColumn]:
    """By the header as it stands; failing that, whatever the case and spacing; failing that, without unit."""
    loose = " ".join(name.casefold().split())
    bare = normalise(name)
    return (
        [column for column in columns if column.header == name]
        or [column for column in columns if " ".join(column.header.casefold().split()) == loose]
        or [column for column in columns if bare and normalise(column.header) == bare]
        or [column for column in columns if bare and parse_header(column.header).name == bare]
    )


def _kind_of(cell: Cell) -> Kind:
    if is_missing(cell):
        return "empty"
    if looks_like_number(cell) or isinstance(cell, Unreadable):
        return "number"
    if stamps_in([cell])[0]:
        return "time"
    return "number" if split_unit(cell)[1] else "text"


def _column_kind(cells: Iterable[Cell]) -> Kind:
    kinds = Counter(map(_kind_of, islice((cell for cell in cells if not is_missing(cell)), _SAMPLE)))
    order: tuple[Kind, ...] = ("time", "number", "text")
    return max(order, key=kinds.__getitem__) if kinds else "empty"


def _header_row(table: Table, kinds: list[list[Kind]]) -> int | None:
    """The most header-like row above the data. Titles may hold dates and numbers, but seldom in a run."""
    start = _data_start(kinds)
    width = min(2, table.width)

    def merit(row: int) -> tuple[int, int, int, int]:
        texts = [table.text(row, k) for k, kind in enumerate(kinds[row]) if kind == "text"]
        filled = sum(cell is not None for cell in table.rows[row])
        names = [text for text in texts if text.casefold() in ("hour", "stunde") or not is_unit(text)]
        known = sum(names_time(text) + bool(guess_role(text)) for text in names)
        return filled >= width and "time" not in kinds[row], len(names), known, row

    first = max((row for row in range(start) if "text" in kinds[row]), key=merit, default=None)
    if first is None:
        return None
    # A few rows about the station or the meter may stand above, as a table of their own.
    for row in range(first + 1, min(start + _LONGEST_PREAMBLE, len(kinds) - 1)):
        is_apart = table.row_numbers[row] > table.row_numbers[row - 1] + 1 or "number" in kinds[row - 1]
        heads_times = {"text", "empty"} >= set(kinds[row]) and any(
            kind in ("time", "number") and names_time(table.text(row, k))
            for k, kind in enumerate(kinds[row + 1])
        )
        is_other = not set(table.rows[row]) & set(table.rows[first]) - {None}
        if is_apart and heads_times and is_other and merit(row)[0] and len(table.rows) - row > row - start:
            return row
    # A record such as `HDR,Market data`, which stands over no time and no number, is no header.
    below = (
        [kind for kind, own in zip(kinds[start], kinds[first], strict=True) if own != "empty"]
        if kinds[start:]
        else []
    )
    return None if len(below) > 1 and set(below) == {"text"} and not merit(first)[2] else first


def _headers(table: Table, row: int) -> list[str]:
    """A header merged over several columns heads the later ones too, with the word under it."""
    headers = list(map(cell_text, table.rows[row]))
    for index in range(1, table.width):
        if (spread := table.merged.get((row, index))) and headers[index - 1]:
            under = [
                str(cells[index])
                for cells in table.rows[row + 1 : row + 2]
                if _kind_of(cells[index]) == "text"
            ]
            headers[index] = " ".join([cell_text(spread), *under])
    return headers


def _odd_units(table: Table, row: int, headers: Sequence[str]) -> dict[int, str]:
    """Those of a row in which none is understood, such as `bbl` under a demand."""
    units = {k: unit_written(cell) for k, cell in enumerate(table.rows[row]) if k and not is_missing(cell)}
    return {k: unit for k, unit in units.items() if unit and not names_time(headers[k])}


def _data_start(kinds: list[list[Kind]]) -> int:
    """The first row that has the commonest shape among rows with times or numbers."""
    shapes = [
        ("time", row.index("time"))
        if "time" in row
        else ("number", row.index("number"))
        if "number" in row
        else None
        for row in kinds
    ]
    counts = Counter(shape for shape in reversed(shapes) if shape)  # A tie goes to the lower rows.
    if not counts:
        return len(kinds)
    commonest = max(counts, key=lambda shape: counts[shape] * (2 if shape[0] == "time" else 1))
    start = shapes.index(commonest)
    first, second = kinds[start], kinds[min(start + 1, len(kinds) - 1)]
    heads_numbers = "number" not in first and ("text", "number") in zip(first, second, strict=True)
    if heads_numbers and all(row.count("text") <= first.count("text") for row in kinds[:start]):
        return start + 1  # The day heads the column of times.
    # A lone date above the header, as in `2026-01-12` on a line of its own, is a title.
    for row in range(start + 1, min(start + 4, len(kinds) - 1)):
        wordy = kinds[row].count("text") > max(1, kinds[start].count("text")) and shapes[row] is None
        if wordy and not any(other.count("text") >= kinds[row].count("text") for other in kinds[:start]):
            return row + 1
    return start
