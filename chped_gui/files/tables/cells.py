"""A table of cells as a file holds it, and how a user's text is kept as text in one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from typing import Self

from chped_gui.model.errors import InputError

MAX_ROWS = 1_048_576
MAX_CELLS = 5_000_000

DAY_ZERO = date(1899, 12, 30)

Cell = str | float | bool | datetime | date | time | None

_FORMULA_START = re.compile(r"['\s]*[=+\-@]")


class Unreadable(str):
    """A spreadsheet cell that has no value: an error such as #REF!, or a formula never calculated."""

    @property
    def problem(self) -> str:
        if self.startswith("="):
            return (
                "it is a formula with no saved result. Open the file in a spreadsheet program "
                "and save it again, or type the value."
            )
        return f"it holds the spreadsheet error {self}. Correct the formula or type the value."


class Formatted(float):
    """A spreadsheet's number whose format shows a unit. One shown as 40 % is 0.4 of the unit `SHARE`."""

    SHARE = "1"
    unit: str

    def __new__(cls, value: float, unit: str = "") -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, all of one width. Text is trimmed, and an empty cell is None.

    Every cell of a text file is text; `separator` is what parted them. `row_numbers` count from 1.
    """

    source: str
    rows: list[list[Cell]]
    row_numbers: list[int]
    sheet: str = ""
    separator: str = ""
    hidden: bool = False
    merged: Mapping[tuple[int, int], Cell] = field(default_factory=dict)
    """Text that a merged cell spreads over further places, which are empty in `rows`."""
    origins: Mapping[tuple[int, int], tuple[int, int]] = field(default_factory=dict)
    """In a table that was rearranged, the row number and column that a cell came from."""
    notices: tuple[str, ...] = ()
    """What was assumed in making it."""
    day_zero: date = DAY_ZERO
    """The day from which its workbook counts."""

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int | None = None) -> str:
        """Where `rows[row][column]` stands, as a spreadsheet would name it."""
        number = self.row_numbers[row]
        if column is None:
            return f"{self.source}, row {number}"
        number, column = self.origins.get((row, column), (number, column))
        return f"{self.source}, row {number}, cell {column_letters(column)}{number}"

    def text(self, row: int, column: int) -> str:
        return cell_text(self.rows[row][column])

    def shown(self, row: int, column: int) -> Cell:
        """The cell, or the merged one that covers it."""
        return self.merged.get((row, column), self.rows[row][column])

    def headed(self, header: list[Cell], start: int = 0) -> "Table":
        """The rows from `start` on, under a header that the file lacks."""
        rows, numbers = [header, *self.rows[start:]], [0, *self.row_numbers[start:]]
        return replace(self, rows=rows, row_numbers=numbers, merged={}, origins={})


def padded(source: str, rows: list[list[Cell]]) -> list[list[Cell]]:
    """The rows, filled out in place to the width of the widest."""
    width = max(map(len, rows), default=0)
    require_cells(width * len(rows), source)
    for row in rows:
        row.extend([None] * (width - len(row)))
    return rows


def require_cells(count: int, source: str) -> None:
    if count > MAX_CELLS:
        raise InputError(
            f"{source} spans more than the limit of {MAX_CELLS:,} cells. "
            "Remove the rows and columns that are not needed."
        )


def cell_text(cell: Cell) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell)


def column_letters(column: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def guard(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run, or that `unguard` would cut."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def unguard(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text
