"""What the readers of workbooks share: cells gathered into tables, merged cells, and number formats."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache

from chped_gui.files.tables.cells import DAY_ZERO, Cell, Formatted, Table, padded, require_cells
from chped_gui.files.tables.headers import unit_written
from chped_gui.model.errors import InputError

MAX_SHEETS = 200

_LITERAL = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|[Ee][+-]|([^\d#?.,@+()%-])'
)


class WorkbookGrid:
    """A workbook, sheet by sheet. Only cells that exist are kept, so a sparse sheet costs little."""

    def __init__(self, source: str, day_zero: date = DAY_ZERO) -> None:
        self.tables: list[Table] = []
        self.day_zero = day_zero
        self._source = source
        self._spent = 0
        self._width = 0
        self._begin()

    def add_row(self, number: int, cells: dict[int, Cell]) -> None:
        """`number` counts from 1, and the columns from 0."""
        if filled := {column: cell for column, cell in cells.items() if cell is not None}:
            self._width = max(self._width, max(filled) + 1)
            require_cells(self._spent + self._width * (len(self._rows) + 1), self._source)
            self._rows.append([filled.get(column) for column in range(max(filled) + 1)])
            self._numbers.append(number)

    def merge(self, numbers: range, columns: range) -> None:
        self._merges.append((numbers, columns))

    def end_sheet(self, title: str, hidden: bool) -> None:
        if len(self.tables) == MAX_SHEETS:
            raise InputError(f"{self._source} has more than the limit of {MAX_SHEETS} sheets. Remove some.")
        source = f"{self._source}, sheet {title!r}"
        rows = padded(source, self._rows)
        self._spent += self._width * len(rows)
        self.tables.append(
            Table(
                source,
                rows,
                self._numbers,
                title,
                hidden=hidden,
                merged=self._spread(),
                day_zero=self.day_zero,
            )
        )
        self._begin()

    def _begin(self) -> None:
        self._rows: list[list[Cell]] = []
        self._numbers: list[int] = []
        self._merges: list[tuple[range, range]] = []
        self._width = 0

    def _spread(self) -> dict[tuple[int, int], Cell]:
        """A value merged down a column is each row's. Text is kept aside, or titles would be headers."""
        merged: dict[tuple[int, int], Cell] = {}
        covered = 0
        for numbers, columns in self._merges:
            rows = range(bisect_left(self._numbers, numbers[0]), bisect_right(self._numbers, numbers[-1]))
            if not rows or self._numbers[rows[0]] != numbers[0] or columns[0] >= self._width:
                continue
            columns = range(columns[0], min(columns.stop, self._width))
            covered += len(rows) * len(columns)
            require_cells(covered, self._source)
            value = self._rows[rows[0]][columns[0]]
            for row, column in ((row, column) for row in rows for column in columns):
                if self._rows[row][column] is None and value is not None:
                    if isinstance(value, str) or (column > columns[0] and not isinstance(value, float)):
                        merged[row, column] = value
                    else:
                        self._rows[row][column] = value
        return merged


@lru_cache(maxsize=256)
def number_reader(number_format: str) -> Callable[[float], float]:
    """Gives a number the unit that its format shows, as `0.0 "kW"` and `0%` do."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', number_format[:255])
    assert section is not None
    digits = _LITERAL.sub("", section[0])
    unit = unit_written("".join("".join(parts) for parts in _LITERAL.findall(section[0])))
    if "%" in digits:
        unit = Formatted.SHARE
    elif unit and (thousands := re.search(r"[0#](,{1,2})(?![0#,])", digits)):
        unit += f"/{1000 ** len(thousands[1])}"  # Each comma after the digits shows the number in thousands.
    return (lambda value: Formatted(value, unit)) if unit else float


def duration_text(duration: timedelta) -> str:
    minutes, seconds = divmod(round(duration.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
