"""A table of cells as a file holds it, and how a user's text is kept as text in one."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time

from chped_gui.model.errors import InputError

MAX_ROWS = 1_048_576
MAX_CELLS = 5_000_000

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

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int | None = None) -> str:
        """Where `rows[row][column]` stands, as a spreadsheet would name it."""
        number = self.row_numbers[row]
        if column is None:
            return f"{self.source}, row {number}"
        return f"{self.source}, row {number}, cell {column_letters(column)}{number}"

    def text(self, row: int, column: int) -> str:
        return cell_text(self.rows[row][column])

    def headed(self, header: list[Cell], start: int = 0) -> "Table":
        """The rows from `start` on, under a header that the file lacks."""
        return replace(self, rows=[header, *self.rows[start:]], row_numbers=[0, *self.row_numbers[start:]])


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
